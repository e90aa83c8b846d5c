//! Pairing the keys of the path that a follower had with those of the one that it has now.

use crate::{
    motion::{Timetable, clock::Bookmark},
    path::{KeyMap, Path},
};
use bevy::platform::collections::HashMap;

/// The paths of the timetables that have been replaced since the last step. A state that was loaded in that time has
/// only a bookmark of its own.
#[derive(Default)]
pub(crate) struct RetiredPaths {
    /// By their timetables' owners and signatures.
    paths: HashMap<[u64; 2], Path>,
    have_served: bool,
    /// The timetables that followers have joined since the slots were last given out, and which are in none yet.
    joined: Vec<Timetable>,
}

impl RetiredPaths {
    /// Keeps the first `most`, since a game may go on editing while nothing steps.
    pub fn add(&mut self, timetable: &Timetable, most: usize) {
        if self.paths.len() < most {
            self.paths.entry([timetable.owner(), timetable.signature()]).or_insert_with(|| timetable.path().clone());
        }
    }

    /// Notes that a step has been taken. They still serve those who finish it, or take it again, later in the frame.
    pub fn expire(&mut self) {
        self.have_served = true;
    }

    /// Keeps the path of a timetable that a follower has just joined, which may be edited before it has a slot.
    pub fn add_joined(&mut self, timetable: Timetable) {
        self.joined.push(timetable);
    }

    pub fn drop_expired(&mut self) {
        if std::mem::take(&mut self.have_served) {
            self.paths.clear();
        }
        for timetable in std::mem::take(&mut self.joined) {
            self.add(&timetable, usize::MAX);
        }
    }

    pub(super) fn path_of(&self, bookmark: &Bookmark) -> Option<&Path> {
        self.paths.get(&[bookmark.owner, bookmark.signature])
    }
}

/// The pairings that one batch of followers has needed.
pub(crate) struct KeyMaps<'a> {
    pub(super) retired: &'a RetiredPaths,
    /// By the addresses of the old and the new path. Holding both keeps those from being used again.
    known: HashMap<[usize; 2], (KeyMap, [Path; 2])>,
}

impl<'a> KeyMaps<'a> {
    pub fn new(retired: &'a RetiredPaths) -> Self {
        Self { retired, known: HashMap::default() }
    }

    pub(super) fn between(&mut self, old: &Path, new: &Path) -> &KeyMap {
        if old.is(new) {
            return KeyMap::UNCHANGED;
        }
        let pair = || (KeyMap::between(old, new), [old.clone(), new.clone()]);
        &self.known.entry([old, new].map(Path::address)).or_insert_with(pair).0
    }
}
