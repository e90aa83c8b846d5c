//! Stepping and placing some followers, block by block.

use crate::{
    motion::Timetable,
    plugin::{
        placing::{BLOCK, Block, Column, Columns, NOWHERE, PathOrigin, Spaces, place},
        plan::Trail,
        playback::{Lead, PendingEvent, Playback},
        stepping::{Stepped, Stepper, Trains},
        timetables::Timetables,
    },
};
use bevy::{
    ecs::{change_detection::Tick, entity::EntityHashSet},
    prelude::*,
};

/// An engine that has had its step.
pub(super) struct Engine {
    slot: u32,
    lead: Lead,
    origin: Option<PathOrigin>,
    trail: Option<Box<Trail>>,
}

impl Engine {
    /// One whose step has broken off keeps its carriages waiting. One that follows nothing leads nowhere.
    #[inline]
    pub fn new(entity: Entity, playback: &Playback, slot: Option<u32>, origin: Option<&PathOrigin>) -> Option<Self> {
        let trail = playback.active_progress().map(|progress| &progress.trail).filter(|trail| !trail.legs.is_empty());
        Some(Self {
            slot: if playback.is_halted() || playback.is_off_its_path() { NOWHERE } else { slot? },
            lead: Lead::of_engine(entity, playback),
            origin: origin.copied(),
            trail: trail.cloned().map(Box::new),
        })
    }
}

/// What is the same for every follower in one step.
#[derive(Clone, Copy)]
pub(super) struct Mover<'a> {
    /// Of the game's time, and of real time.
    pub seconds: [f64; 2],
    /// Whether all but carriages have had their step, and are only to be placed again.
    pub is_amending: bool,
    pub now: Tick,
    pub timetables: &'a Timetables,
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
        find_engine: &dyn Fn(Entity) -> Option<Engine>,
        events: &mut Vec<PendingEvent>,
    ) {
        let stepper = &mut Stepper::new(&self.timetables.retired, self.seconds, self.now, events);
        while let Some(mut columns) = columns.split_off(BLOCK) {
            if block.origins.is_some() {
                block.origins = None;
            }
            match (columns.is_behind, columns.follows, columns.driven) {
                (true, ..) => self.step_carriages(&mut columns, block, stepper, find_engine),
                (false, true, None) if !self.is_amending => {
                    self.step_leaders(
                        &mut columns,
                        block,
                        stepper,
                        |stepper, (entity, playback, changed), timetable, _| {
                            stepper.play(entity, playback, changed, timetable)
                        },
                    );
                }
                (false, true, Some(driven)) if !self.is_amending => self.step_leaders(
                    &mut columns,
                    block,
                    stepper,
                    |stepper, (entity, playback, changed), timetable, index| {
                        let lead = Lead::of_game(driven[index].0, playback);
                        stepper.drive(entity, playback, changed, timetable, &lead, 0.0)
                    },
                ),
                (false, true, driven) => self.step_leaders(
                    &mut columns,
                    block,
                    stepper,
                    |stepper, (entity, playback, changed), timetable, _| match playback.is_on(timetable)
                        || driven.is_some()
                    {
                        true => Stepped::of(playback, timetable),
                        false => stepper.play(entity, playback, changed, timetable),
                    },
                ),
                (false, false, _) => {
                    let Column { values, changed } = &mut columns.playbacks;
                    for (index, entity) in columns.entities.iter().enumerate().filter(|_| !self.is_amending) {
                        values[index].forget_jump();
                        stepper.idle(*entity, &mut values[index], &mut changed[index], false);
                    }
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
        stepper: &mut Stepper,
        step: impl Fn(&mut Stepper, (&Entity, &mut Playback, &mut Tick), &Timetable, usize) -> Stepped,
    ) {
        let count = columns.entities.len().min(BLOCK);
        let (entities, assignments) = (&columns.entities[..count], &columns.assignments[..count]);
        let (playbacks, changed) = (&mut columns.playbacks.values[..count], &mut columns.playbacks.changed[..count]);
        let (mut slot, mut timetable) = (NOWHERE, None);
        for index in 0..count {
            if assignments[index].slot.index != slot {
                slot = assignments[index].slot.index;
                timetable = self.timetables.playable(slot);
            }
            let (entity, playback, changed) = (&entities[index], &mut playbacks[index], &mut changed[index]);
            if !self.is_amending {
                playback.forget_jump();
            }
            let stepped = match timetable {
                Some(timetable) => step(stepper, (entity, playback, changed), timetable, index),
                None if self.is_amending => Stepped::ABSENT,
                None => stepper.idle(*entity, playback, changed, true),
            };
            (block.slots[index], block.stepped[index]) = (if stepped.is_absent() { NOWHERE } else { slot }, stepped);
        }
    }

    #[inline(never)]
    fn step_carriages(
        self,
        columns: &mut Columns,
        block: &mut Block,
        stepper: &mut Stepper,
        find_engine: &dyn Fn(Entity) -> Option<Engine>,
    ) {
        let count = columns.entities.len().min(BLOCK);
        let (playbacks, changed) = (&mut columns.playbacks.values[..count], &mut columns.playbacks.changed[..count]);
        // The next carriage is most likely behind the same engine as the last.
        let (mut last, mut found, mut timetable) = (Entity::PLACEHOLDER, None::<Engine>, None);
        for (index, entity) in columns.entities[..count].iter().enumerate() {
            let (engine, gap) = self.trains.engine_of(*entity).unwrap_or((Entity::PLACEHOLDER, 0.0));
            if engine != last {
                (last, found) = (engine, find_engine(engine));
                found.iter_mut().filter(|_| self.is_amending).for_each(|found| found.lead = found.lead.landed());
                timetable = found.as_ref().and_then(|found| self.timetables.playable(found.slot));
            }
            let (playback, changed) = (&mut playbacks[index], &mut changed[index]);
            if !self.is_amending {
                playback.forget_jump();
            }
            let Some(Engine { slot, lead, origin, trail }) = &found else {
                playback.let_go();
                block.slots[index] = NOWHERE;
                continue;
            };
            if let Some(origin) = origin {
                let own = || {
                    std::array::from_fn(|index| {
                        columns.origins.and_then(|own| own.get(index).copied()).unwrap_or_default()
                    })
                };
                block.origins.get_or_insert_with(own)[index] = *origin;
            }
            let (stepped, leg) = match (timetable, trail) {
                (Some(timetable), None) => (stepper.drive(entity, playback, changed, timetable, lead, gap), None),
                (Some(timetable), Some(trail)) => {
                    stepper.drive_along((*entity, playback, changed), (trail, timetable), (lead, gap))
                }
                (None, _) => (Stepped::waiting(playback), None),
            };
            (block.slots[index], block.stepped[index]) = (leg.unwrap_or(*slot), stepped);
        }
    }
}
