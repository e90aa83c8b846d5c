//! The slots that hold the shared timetables.

use crate::{
    error::Error,
    follow::{RetiredPaths, SlotId},
    motion::{Motion, Timetable},
    path::Path,
    plugin::{entity_table::EntityTable, shadow::Shadow},
};
use bevy::{platform::collections::HashMap, prelude::*, tasks::Task};

/// A motion, as a follower asks for it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Wanted<'a> {
    Asset(AssetId<Motion>),
    Value(&'a Motion),
}

pub(super) enum MotionSource {
    /// With the latest revision that its timetable is up to date with, once the asset has been there.
    Asset(AssetId<Motion>, Option<u64>),
    Value(Box<Motion>),
}

/// Enough to tell most motions apart without comparing the whole of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fingerprint {
    Asset(AssetId<Motion>),
    Value(u64),
}

/// What a step needs to know of a slot.
pub(crate) struct Slot {
    pub timetable: Option<Timetable>,
    pub path: Entity,
    /// 0 while it is free.
    serial: u32,
    /// False if its path is one key and nothing more.
    is_playable: bool,
    is_used: bool,
    /// Whether its recipe needs a look in this step. While it is built, has a fault or lacks a motion, it needs one in each.
    pub(super) is_due: bool,
}

/// A timetable, and why it is not the one that was asked for.
pub(super) type Built = (Option<Timetable>, Option<Box<Error>>);

/// What building needs to know of a slot.
pub(super) struct Recipe {
    pub motion: MotionSource,
    /// The path of the latest build, finished or not.
    pub built_on: Option<Path>,
    /// Its last timetable while it has no path, or at first one that a follower brought. It may spare a build.
    pub spare: Option<Timetable>,
    pub task: Option<Task<Built>>,
    pub fault: Option<Box<Error>>,
}

/// The paths and the motion files as they were at the last build.
#[derive(Default)]
pub(super) struct Seen {
    /// Each path entity, with the address of its curve. A slot holds on to its own, so no other can take that address.
    pub paths: Shadow<(Entity, usize)>,
    pub revision: u64,
    pub changed_paths: EntityTable<()>,
}

#[derive(Resource, Default)]
pub(crate) struct Timetables {
    pub slots: Vec<Slot>,
    pub(super) recipes: Vec<Option<Recipe>>,
    pub retired: RetiredPaths,
    free: Vec<usize>,
    index: HashMap<(Entity, Fingerprint), Vec<usize>>,
    last_serial: u32,
    pub(super) seen: Seen,
}

impl Wanted<'_> {
    /// A motion with a NaN in it is not equal to itself, but must still find its slot again.
    fn is(self, other: Self) -> bool {
        let is_unequal_to_itself = |motion: &Motion| !motion.eq(motion);
        match (self, other) {
            (Self::Asset(one), Self::Asset(other)) => one == other,
            (Self::Value(one), Self::Value(other)) => {
                one == other || (is_unequal_to_itself(one) && format!("{one:?}") == format!("{other:?}"))
            }
            _ => false,
        }
    }

    fn fingerprint(self) -> Fingerprint {
        match self {
            Self::Asset(asset) => Fingerprint::Asset(asset),
            Self::Value(motion) => Fingerprint::Value(motion.fingerprint()),
        }
    }
}

impl MotionSource {
    fn wanted(&self) -> Wanted<'_> {
        match self {
            Self::Asset(asset, _) => Wanted::Asset(*asset),
            Self::Value(motion) => Wanted::Value(motion),
        }
    }
}

impl Slot {
    /// One that stands outside the shared ones.
    pub fn of(timetable: Timetable, path: Entity) -> Self {
        Self { timetable: Some(timetable), path, serial: 0, is_playable: true, is_used: true, is_due: false }
    }

    pub(super) fn set(&mut self, timetable: Option<Timetable>) {
        self.is_playable = timetable.as_ref().is_some_and(|timetable| !timetable.path().is_lone_key());
        self.timetable = timetable;
    }
}

impl Timetables {
    #[inline(always)]
    pub fn slot(&self, index: u32) -> Option<&Slot> {
        self.slots.get(index as usize)
    }

    /// What the followers of a slot should play. On a lone key they wait.
    #[inline(always)]
    pub fn playable(&self, index: u32) -> Option<&Timetable> {
        self.slot(index).filter(|slot| slot.is_playable)?.timetable.as_ref()
    }

    /// Keeps a slot for this step. False if it has been dropped.
    #[inline(always)]
    pub(super) fn keep(&mut self, id: SlotId) -> bool {
        let slot = self.slots.get_mut(id.index as usize).filter(|slot| slot.serial == id.serial);
        slot.map(|slot| slot.is_used = true).is_some()
    }

    pub(super) fn is_used(&self, index: usize) -> bool {
        self.slots[index].is_used
    }

    fn slot_for(&self, path: Entity, motion: Wanted) -> Option<usize> {
        let is_it =
            |&index: &usize| self.recipes[index].as_ref().is_some_and(|recipe| recipe.motion.wanted().is(motion));
        self.index.get(&(path, motion.fingerprint()))?.iter().copied().find(is_it)
    }

    /// What other followers of this path play, if they have the same motion or motion file.
    pub fn shared(&self, path: Entity, motion: Result<&Motion, AssetId<Motion>>) -> Option<&Timetable> {
        self.playable(self.slot_for(path, motion.map_or_else(Wanted::Asset, Wanted::Value))? as u32)
    }

    /// The slot for this path and motion, which is kept for this step. A new one is given `spare`.
    pub(super) fn find(&mut self, path: Entity, motion: Wanted, spare: Option<&Timetable>) -> SlotId {
        let index = self.slot_for(path, motion).unwrap_or_else(|| {
            let alike = self.index.entry((path, motion.fingerprint())).or_default();
            self.last_serial = self.last_serial.checked_add(1).unwrap_or(1);
            let slot = Slot {
                timetable: None,
                path,
                serial: self.last_serial,
                is_playable: false,
                is_used: true,
                is_due: true,
            };
            let motion = match motion {
                Wanted::Asset(asset) => MotionSource::Asset(asset, None),
                Wanted::Value(motion) => MotionSource::Value(Box::new(motion.clone())),
            };
            let recipe = Some(Recipe { motion, built_on: None, spare: spare.cloned(), task: None, fault: None });
            let index = self.free.pop().unwrap_or(self.slots.len());
            if index == self.slots.len() {
                self.slots.push(slot);
                self.recipes.push(recipe);
            } else {
                (self.slots[index], self.recipes[index]) = (slot, recipe);
            }
            alike.push(index);
            index
        });
        self.slots[index].is_used = true;
        SlotId { index: index as u32, serial: self.slots[index].serial }
    }

    /// Drops the slots that nothing has kept since the last call.
    pub(super) fn drop_unused(&mut self) {
        let most = 2 * self.slots.len();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if std::mem::take(&mut slot.is_used) || slot.serial == 0 {
                continue;
            }
            let Some(recipe) = self.recipes[index].take() else { continue };
            let key = (slot.path, recipe.motion.wanted().fingerprint());
            let alike = self.index.entry(key).or_default();
            alike.retain(|&other| other != index);
            if alike.is_empty() {
                self.index.remove(&key);
            }
            slot.timetable.take().into_iter().for_each(|timetable| self.retired.add(&timetable, most));
            slot.serial = 0;
            slot.is_due = false;
            self.free.push(index);
        }
    }
}
