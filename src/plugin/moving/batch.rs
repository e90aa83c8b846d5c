//! Stepping and placing some followers, block by block.

use crate::{
    motion::Timetable,
    plugin::{
        placing::{BLOCK, Block, Columns, NOWHERE, Spaces, place},
        playback::{Lead, PendingEvent, Playback},
        stepping::{Stepped, Stepper, Trains},
    },
};
use bevy::{
    ecs::{change_detection::Tick, entity::EntityHashSet},
    prelude::*,
};

/// An engine that has had its step: its slot, and where it leads.
pub(super) type Engine = Option<(u32, Lead)>;

/// What is the same for every follower in one step.
#[derive(Clone, Copy)]
pub(super) struct Mover<'a> {
    pub seconds: f64,
    pub now: Tick,
    pub spaces: Spaces<'a>,
    pub trains: &'a Trains,
    /// Followers that are stepped but not placed.
    pub stuck: &'a EntityHashSet,
}

impl<'a> Mover<'a> {
    pub fn run(
        self,
        mut columns: Columns,
        block: &mut Block<'a>,
        find_engine: &dyn Fn(Entity) -> Engine,
        events: &mut Vec<PendingEvent>,
    ) {
        let stepper = &mut Stepper::new(self.spaces.timetables, self.seconds, self.now, events);
        while let Some(mut columns) = columns.split_off(BLOCK) {
            match (columns.is_behind, columns.follows, columns.driven) {
                (true, ..) => self.step_carriages(&mut columns, block, stepper, find_engine),
                (false, true, None) => {
                    self.step_leaders(&mut columns, block, |entity, playback, changed, timetable, _| {
                        stepper.play(entity, playback, changed, timetable)
                    });
                }
                (false, true, Some(driven)) => {
                    self.step_leaders(&mut columns, block, |entity, playback, changed, timetable, index| {
                        let lead = Lead::of_game(driven[index].0, playback);
                        stepper.drive(entity, playback, changed, timetable, &lead, 0.0)
                    })
                }
                (false, false, _) => {
                    columns.playbacks.values.iter_mut().for_each(|playback| playback.let_go());
                    block.slots.fill(NOWHERE);
                }
            }
            for (entity, slot) in columns.entities.iter().zip(&mut block.slots).take_while(|_| !self.stuck.is_empty()) {
                *slot = if self.stuck.contains(entity) { NOWHERE } else { *slot };
            }
            place(block, &mut columns, self.spaces, self.now);
        }
    }

    /// `step` also gets each follower's index.
    #[inline(never)]
    fn step_leaders(
        self,
        columns: &mut Columns,
        block: &mut Block,
        mut step: impl FnMut(&Entity, &mut Playback, &mut Tick, &Timetable, usize) -> Stepped,
    ) {
        let count = columns.entities.len().min(BLOCK);
        let (entities, assignments) = (&columns.entities[..count], &columns.assignments[..count]);
        let (playbacks, changed) = (&mut columns.playbacks.values[..count], &mut columns.playbacks.changed[..count]);
        let (mut slot, mut timetable) = (NOWHERE, None);
        for index in 0..count {
            if assignments[index].slot.index != slot {
                slot = assignments[index].slot.index;
                timetable = self.spaces.timetables.playable(slot);
            }
            block.slots[index] = slot;
            block.stepped[index] = match timetable {
                Some(timetable) => step(&entities[index], &mut playbacks[index], &mut changed[index], timetable, index),
                None => Stepped::waiting(&mut playbacks[index]),
            };
        }
    }

    #[inline(never)]
    fn step_carriages(
        self,
        columns: &mut Columns,
        block: &mut Block,
        stepper: &mut Stepper,
        find_engine: &dyn Fn(Entity) -> Engine,
    ) {
        let count = columns.entities.len().min(BLOCK);
        let (playbacks, changed) = (&mut columns.playbacks.values[..count], &mut columns.playbacks.changed[..count]);
        // The next carriage is most likely behind the same engine as the last.
        let (mut last, mut found, mut timetable) = (Entity::PLACEHOLDER, None, None);
        for (index, entity) in columns.entities[..count].iter().enumerate() {
            let (engine, gap) = self.trains.engine_of(*entity).unwrap_or((Entity::PLACEHOLDER, 0.0));
            if engine != last {
                (last, found) = (engine, find_engine(engine));
                timetable = found.and_then(|(slot, _)| self.spaces.timetables.playable(slot));
            }
            let Some((slot, lead)) = &found else {
                playbacks[index].let_go();
                block.slots[index] = NOWHERE;
                continue;
            };
            block.slots[index] = *slot;
            block.stepped[index] = match timetable {
                Some(timetable) => {
                    stepper.drive(entity, &mut playbacks[index], &mut changed[index], timetable, lead, gap)
                }
                None => Stepped::waiting(&mut playbacks[index]),
            };
        }
    }
}
