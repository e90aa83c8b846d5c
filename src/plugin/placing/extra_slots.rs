//! Placing followers whose timetables are in no shared slot: those that have changed paths since the slots were given
//! out, and carriages on a path that their engine has left.

use super::{
    block::Block,
    columns::Columns,
    space::{FIRST_EXTRA_SLOT, Spaces},
    writing::place,
};
use crate::{follow::path_entity, motion::Timetable, plugin::timetables::Slot};
use bevy::{ecs::change_detection::Tick, prelude::*};

/// The slots that one block needs besides the shared ones.
#[derive(Default)]
pub(crate) struct ExtraSlots(Vec<Slot>);

impl ExtraSlots {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The index of a slot that holds `timetable`.
    pub fn add(&mut self, timetable: &Timetable) -> u32 {
        if !self.0.last().and_then(|last| last.timetable.as_ref()).is_some_and(|last| last.is(timetable)) {
            self.0.push(Slot::of(timetable.clone(), path_entity(timetable).unwrap_or(Entity::PLACEHOLDER)));
        }
        FIRST_EXTRA_SLOT + self.0.len() as u32 - 1
    }

    /// Places the block that needs them, and lets go of them.
    #[inline(never)]
    pub fn place(&mut self, block: &Block, columns: &mut Columns, spaces: Spaces, now: Tick) {
        // A block borrows from its timetables, so these need one that lives no longer than they do.
        let mut own = Block { slots: block.slots, stepped: block.stepped, origins: block.origins, ..Block::default() };
        place(&mut own, columns, Spaces { extra_slots: &self.0, ..spaces }, now);
        self.0.clear();
    }
}
