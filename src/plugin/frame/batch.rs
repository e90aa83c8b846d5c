//! Stepping and placing some followers, block by block.

use super::{
    couplings::{Coupling, Couplings},
    outbox::Outbox,
    stepper::{Follower, Seconds, Stepper},
    targets::Targets,
};
use crate::{
    follow::{Audience, Engine, KeyMaps, Playback},
    motion::Timetable,
    plugin::{
        placing::{BLOCK, Block, Columns, ExtraSlots, NOWHERE, PathOrigin, Spaces, Stepped, place},
        timetables::Timetables,
    },
};
use bevy::{
    ecs::{change_detection::Tick, entity::EntityHashSet},
    prelude::*,
};

/// The entity at the head of a train, after its step.
#[derive(Clone, Copy)]
pub(super) struct Leader<'a> {
    pub playback: &'a Playback,
    /// That of its `Follows` at the start of the step, if it had one.
    pub slot: Option<u32>,
    pub origin: Option<&'a PathOrigin>,
}

/// Finds a leader, unless it is disabled or is no follower.
pub(super) type FindLeader<'a, 'w> = &'a (dyn Fn(Entity) -> Option<Leader<'w>> + Sync);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Task {
    StepAndPlace,
    /// For followers that have had their step.
    Place,
}

/// What is the same for every follower in one step.
#[derive(Clone, Copy)]
pub(super) struct StepContext<'a> {
    pub seconds: Seconds,
    pub audience: Audience,
    pub now: Tick,
    pub timetables: &'a Timetables,
    pub spaces: Spaces<'a>,
    pub couplings: &'a Couplings,
    /// `None` for a step that the survey itself takes, or has not foreseen.
    pub targets: Option<Targets<'a>>,
    /// Followers that are stepped but not placed.
    pub stuck: &'a EntityHashSet,
}

/// A leader as its carriages need it. Neighbouring carriages mostly share one.
struct Train<'w> {
    leader: Option<Leader<'w>>,
    /// `None` unless the leader has a place.
    engine: Option<Engine<'w>>,
    /// The slot that holds the engine's timetable, if one does.
    slot: Option<u32>,
}

impl<'a> StepContext<'a> {
    pub fn run(
        self,
        task: Task,
        mut columns: Columns,
        block: &mut Block<'a>,
        find_leader: FindLeader,
        outbox: &mut Outbox,
    ) {
        let stepper = &mut Stepper {
            seconds: self.seconds,
            per_second: if self.seconds.game > 0.0 { self.seconds.game.recip() } else { 0.0 },
            now: self.now,
            audience: self.audience,
            couplings: self.couplings,
            targets: self.targets,
            key_maps: KeyMaps::new(&self.timetables.retired),
            outbox,
        };
        let mut extras = ExtraSlots::default();
        while let Some(mut columns) = columns.split_off(BLOCK) {
            if block.origins.is_some() {
                block.origins = None;
            }
            match (task, columns.driven) {
                _ if columns.is_behind => {
                    self.move_carriages(task, &mut columns, block, stepper, find_leader, &mut extras)
                }
                (Task::Place, _) => self.leave_as_they_are(&columns, block, &mut extras),
                _ if !columns.follows => step_the_pathless(&mut columns, block, stepper),
                (_, None) => {
                    let origins = columns.origins;
                    self.step_leaders(&mut columns, block, stepper, |stepper, follower, timetable, index| {
                        stepper.play(follower, timetable, || origins?.get(index))
                    });
                }
                (_, Some(driven)) => {
                    self.step_leaders(&mut columns, block, stepper, |stepper, follower, timetable, index| {
                        stepper.drive(follower, timetable, driven[index].0)
                    });
                }
            }
            self.place(&mut columns, block, &mut extras);
        }
    }

    #[inline(always)]
    fn place(self, columns: &mut Columns, block: &mut Block<'a>, extras: &mut ExtraSlots) {
        if !self.stuck.is_empty() {
            for (entity, slot) in columns.entities.iter().zip(&mut block.slots) {
                if self.stuck.contains(entity) {
                    *slot = NOWHERE;
                }
            }
        }
        if extras.is_empty() {
            place(block, columns, self.spaces, self.now);
        } else {
            extras.place(block, columns, self.spaces, self.now);
        }
    }

    /// `step` also gets each follower's index.
    #[inline(never)]
    fn step_leaders(
        self,
        columns: &mut Columns,
        block: &mut Block,
        stepper: &mut Stepper,
        step: impl Fn(&mut Stepper, Follower, &Timetable, usize) -> Stepped,
    ) {
        // Slices of one known length spare the loop its bounds checks.
        let count = columns.entities.len().min(BLOCK);
        let entities = &columns.entities[..count];
        let assignments = &columns.assignments[..count];
        let playbacks = &mut columns.playbacks.values[..count];
        let changed = &mut columns.playbacks.changed[..count];
        let mut slot = NOWHERE;
        let mut timetable = None;
        for index in 0..count {
            if assignments[index].slot.index != slot {
                slot = assignments[index].slot.index;
                timetable = self.timetables.playable(slot);
            }
            playbacks[index].begin_frame();
            let entity = &entities[index];
            let playback = &mut playbacks[index];
            let changed = &mut changed[index];
            // One `Follower` for both arms would be written to the stack on the quick way too.
            let stepped = match timetable {
                Some(timetable) => step(stepper, Follower { entity, playback, changed }, timetable, index),
                None => stepper.idle(Follower { entity, playback, changed }, true),
            };
            block.slots[index] = if stepped.is_absent() { NOWHERE } else { slot };
            block.stepped[index] = stepped;
        }
    }

    fn leave_as_they_are(self, columns: &Columns, block: &mut Block, extras: &mut ExtraSlots) {
        for (index, playback) in columns.playbacks.values.iter().enumerate() {
            self.note_place(block, index, playback, columns.assignments[index].slot.index, extras);
        }
    }

    /// Notes where a follower is as it stands. Its timetable may be another than that in the slot `assigned`.
    fn note_place(self, block: &mut Block, index: usize, playback: &Playback, assigned: u32, extras: &mut ExtraSlots) {
        block.slots[index] = NOWHERE;
        block.stepped[index] = Stepped::ABSENT;
        let Some(timetable) = playback.timetable().filter(|_| !playback.is_waiting()) else { return };
        block.stepped[index] = Stepped::of(playback, timetable);
        if !block.stepped[index].is_absent() {
            block.slots[index] = if self.holds(assigned, timetable) { assigned } else { extras.add(timetable) };
        }
    }

    fn holds(self, slot: u32, timetable: &Timetable) -> bool {
        self.timetables.playable(slot).is_some_and(|shared| shared.is(timetable))
    }

    #[inline(never)]
    fn move_carriages(
        self,
        task: Task,
        columns: &mut Columns,
        block: &mut Block,
        stepper: &mut Stepper,
        find_leader: FindLeader,
        extras: &mut ExtraSlots,
    ) {
        let count = columns.entities.len().min(BLOCK);
        let playbacks = &mut columns.playbacks.values[..count];
        let changed = &mut columns.playbacks.changed[..count];
        let mut last_engine = Entity::PLACEHOLDER;
        let mut train = Train { leader: None, engine: None, slot: None };
        for (index, entity) in columns.entities[..count].iter().enumerate() {
            let uncoupled = Coupling { engine: Entity::PLACEHOLDER, gap: 0.0 };
            let Coupling { engine, gap } = self.couplings.of(*entity).unwrap_or(uncoupled);
            if engine != last_engine {
                last_engine = engine;
                train = self.train(find_leader(engine));
            }
            let engines_origin = train.leader.and_then(|leader| leader.origin);
            if let Some(origin) = engines_origin {
                block.set_origin(index, *origin, columns.origins);
            }
            let playback = &mut playbacks[index];
            if task == Task::StepAndPlace {
                playback.begin_frame();
                let Some(engine) = &train.engine else {
                    wait_for(train.leader, playback, block, index);
                    continue;
                };
                if let Some(slot) = train.slot
                    && let Some(at) = playback.follow_calmly(engine, gap)
                {
                    block.slots[index] = slot;
                    block.stepped[index] = Stepped::at_distance(at, engine.is_still());
                    continue;
                }
                std::hint::cold_path();
                let placement = columns.placements.map(|placements| placements[index]);
                let origin = engines_origin.or(columns.origins.map(|origins| &origins[index])).copied();
                let follower = Follower { entity, playback, changed: &mut changed[index] };
                self.spaces.with_ground(placement, origin, |ground| stepper.follow(follower, engine, gap, ground));
            }
            self.note_place(block, index, playback, train.slot.unwrap_or(NOWHERE), extras);
        }
    }

    #[inline]
    fn train<'w>(self, leader: Option<Leader<'w>>) -> Train<'w> {
        let engine = leader.and_then(|leader| Engine::new(leader.playback));
        let assigned = leader.and_then(|leader| leader.slot);
        let slot = assigned.filter(|&slot| engine.is_some_and(|engine| self.holds(slot, engine.timetable)));
        Train { leader, engine, slot }
    }
}

fn step_the_pathless(columns: &mut Columns, block: &mut Block, stepper: &mut Stepper) {
    for (index, entity) in columns.entities.iter().enumerate() {
        let playback = &mut columns.playbacks.values[index];
        playback.begin_frame();
        stepper.idle(Follower { entity, playback, changed: &mut columns.playbacks.changed[index] }, false);
    }
    block.slots.fill(NOWHERE);
}

/// What a carriage does while its leader has no place.
fn wait_for(leader: Option<Leader>, carriage: &mut Playback, block: &mut Block, index: usize) {
    block.slots[index] = NOWHERE;
    block.stepped[index] = Stepped::WAITING;
    match leader {
        // The carriage takes its step once its leader's has been finished.
        Some(leader) if leader.playback.is_halted() => {}
        Some(Leader { slot: None, .. }) => carriage.let_go(),
        Some(Leader { slot: Some(slot), playback, .. }) if !playback.is_off_its_path() => {
            carriage.wait();
            block.slots[index] = slot;
        }
        _ => carriage.wait(),
    }
}
