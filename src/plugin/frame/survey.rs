//! Working out each space once a step, before any follower moves.
//!
//! A path, a parent or a target may itself ride on a follower. A copy of that follower is moved here, by the same
//! functions, so that nothing lags by a frame and the real ones can then be moved in any order.

use super::{
    batch::{Leader, StepContext, Task},
    cached::with_state,
    couplings::Couplings,
    outbox::Outbox,
    query::{leader_of, on_a_copy},
    sources::{Occasion, Scene, Sources, advances},
    stepper::Seconds,
    targets::Targets,
};
use crate::{
    error::Error,
    follow::{Audience, Playback, step_after},
    plugin::{
        errors::{Culprit, KeypathErrors, publish},
        events::audience,
        placing::{Anchor, Anchors, Block, LookAt, Spaces},
        timetables::Timetables,
    },
};
use bevy::{
    ecs::{
        change_detection::Tick,
        entity::{EntityHashMap, EntityHashSet},
        system::SystemState,
    },
    prelude::*,
};
use std::{num::NonZeroU16, time::Duration};

/// A follower may look at something that rides on a follower that looks at something, and so on, this deep.
const MOST_ROUNDS: usize = 8;

/// What holds for the step under way, or else for the last.
#[derive(Resource, Default)]
pub(crate) struct Survey {
    /// Whether ticks are not frames, so that real time passes between them instead.
    has_own_ticks: bool,
    seconds: Seconds,
    pub audience: Audience,
    pub now: Anchors,
    last_step: Anchors,
    last_round: Anchors,
    /// The game time of `now`, unless that is from between two ticks.
    time: Option<Duration>,
    time_of_last_step: Option<Duration>,
    /// One over the seconds between those two, if the one came right before the other.
    per_second: Option<f32>,
    step: Option<NonZeroU16>,
    /// Followers that carry their own path, and so cannot be placed on it.
    stuck: EntityHashSet,
    /// Followers whose steps will halt, or whose paths ride on such a one.
    undecided: EntityHashSet,
    /// Whether any space of this round depends on where a follower's target is.
    has_viewers: bool,
    waiting: WaitingSpaces,
}

/// Entities whose spaces wait for those of the entities after them.
#[derive(Default)]
struct WaitingSpaces {
    stack: Vec<Entity>,
    depth_of: EntityHashMap<usize>,
}

/// A follower as this step will leave it.
struct Moved {
    playback: Playback,
    transform: Transform,
    /// Whether its step or its engine's has broken off.
    is_halted: bool,
}

pub(crate) fn survey(world: &mut World) {
    survey_for(world, Occasion::Tick);
}

pub(super) fn survey_for(world: &mut World, occasion: Occasion) {
    let faults = with_state(world, |world, state: &mut SystemState<Scene>| {
        world.resource_scope(|world, mut survey: Mut<Survey>| {
            let scene = state.get(world).ok()?;
            survey.refresh(Sources { world, scene: &scene, occasion });
            Some(survey.faults(&scene))
        })
    });
    publish(
        &mut world.resource_mut::<KeypathErrors>(),
        Culprit::Follower(Entity::PLACEHOLDER),
        faults.unwrap_or_default(),
    );
}

impl Survey {
    pub fn new(has_own_ticks: bool) -> Self {
        Self { has_own_ticks, ..default() }
    }

    pub(super) fn context<'a>(
        &'a self,
        timetables: &'a Timetables,
        couplings: &'a Couplings,
        now: Tick,
    ) -> StepContext<'a> {
        let spaces = Spaces {
            anchors: &self.now,
            sights: &self.now,
            last_step: self.last_step(),
            slots: &timetables.slots,
            extra_slots: &[],
            step: self.step.filter(|_| self.time.is_some()),
        };
        StepContext {
            seconds: self.seconds,
            audience: self.audience,
            now,
            timetables,
            spaces,
            couplings,
            targets: Some(self.targets()),
            stuck: &self.stuck,
        }
    }

    fn targets(&self) -> Targets<'_> {
        Targets { anchors: &self.now, undecided: &self.undecided }
    }

    /// The spaces of the step before, with one over the time since, if that came right before this one.
    pub fn last_step(&self) -> Option<(&Anchors, f32)> {
        self.per_second.map(|per_second| (&self.last_step, per_second))
    }

    /// The followers that can never move.
    fn faults(&self, scene: &Scene) -> Vec<(Culprit, Error)> {
        let mut faults = Vec::new();
        let mut list = |entity: Entity, fault: &str| {
            faults.push((Culprit::Follower(entity), Error::new(format!("{entity} {fault}"))));
        };
        for &carriage in &scene.couplings.circles {
            list(carriage, "is `Behind` itself by way of others, so none of them moves; put one behind a follower");
        }
        for &follower in &self.stuck {
            list(follower, "carries the path that it follows, so it cannot move; give the path another parent");
        }
        for leader in &scene.false_leaders {
            list(leader, "is no follower, so those `Behind` it stand still; give it a `Follows` or a plan");
        }
        faults
    }

    fn refresh(&mut self, sources: Sources) {
        self.begin_step(sources);
        self.stuck.clear();
        self.undecided.clear();
        self.last_round.clear();
        // Two followers may look at each other, so targets are taken from the round before, until they stay put.
        for round in 1..=MOST_ROUNDS {
            self.run_round(sources);
            if !self.has_viewers || round == MOST_ROUNDS || (round > 1 && self.now.spaces == self.last_round.spaces) {
                break;
            }
            std::mem::swap(&mut self.now, &mut self.last_round);
        }
    }

    fn begin_step(&mut self, sources: Sources) {
        let time = &sources.scene.time;
        if self.time.is_some() {
            std::mem::swap(&mut self.now, &mut self.last_step);
            self.time_of_last_step = self.time;
        }
        match sources.occasion {
            Occasion::Tick => {
                let game = time.delta_secs_f64();
                let real = sources.scene.real_time.as_ref().map_or(game, |time| time.delta_secs_f64());
                self.seconds = Seconds { game, real: if self.has_own_ticks { 0.0 } else { real } };
                self.time = Some(time.elapsed());
                self.step = Some(step_after(self.step));
            }
            Occasion::BetweenTicks { seconds, .. } => {
                self.seconds = seconds;
                self.time = None;
            }
        }
        let follows_on = !time.delta().is_zero()
            && self.time_of_last_step.is_some_and(|then| Some(then + time.delta()) == self.time);
        self.per_second = follows_on.then(|| time.delta_secs_f64().recip() as f32);
        self.audience = audience(sources.world);
    }

    fn run_round(&mut self, sources: Sources) {
        let scene = sources.scene;
        self.now.clear();
        self.now.are_plain = false;
        self.has_viewers = false;
        // A carriage may be on a path that its engine has left, so those come first.
        let mut are_plain = self.resolve_all(scene.paths_left.0.iter().map(|left| left.path), sources);

        // A follower may join any path, and must then match its velocity.
        scene.plain_paths.iter().for_each(|(path, transform, child_of)| {
            let parent = child_of.and_then(|child_of| self.anchor(child_of.parent(), sources));
            if self.now.table.row(path).is_none() {
                self.now.add(path, parent.unwrap_or(Anchor::WORLD), Some(transform), None);
            }
        });
        self.resolve_all(scene.paths_that_follow.iter(), sources);
        self.resolve_all(scene.pending.of_leaders.targets.iter().copied(), sources);

        let slots = scene.timetables.slots.iter().filter(|slot| slot.timetable.is_some());
        are_plain &= self.resolve_all(slots.map(|slot| slot.path), sources);
        are_plain &= self.resolve_all(scene.parents.iter().map(ChildOf::parent), sources);
        are_plain &= self.resolve_all(scene.targets.iter().filter_map(LookAt::target_entity), sources);
        self.now.are_plain = are_plain;
    }

    /// Gives each of these entities a space. True if all have the world's.
    fn resolve_all(&mut self, entities: impl Iterator<Item = Entity>, sources: Sources) -> bool {
        let mut are_plain = true;
        let mut last = Entity::PLACEHOLDER;
        // `for_each` goes through a query's tables much faster than a loop does.
        entities.for_each(|entity| {
            if std::mem::replace(&mut last, entity) != entity {
                are_plain &= self.anchor(entity, sources).is_none_or(|anchor| anchor.space == 0);
            }
        });
        are_plain
    }

    /// The anchor of `entity`, which gets one now if it has none and is there.
    #[inline]
    fn anchor(&mut self, entity: Entity, sources: Sources) -> Option<Anchor> {
        // A file may name any entity, and the table takes room by the greatest index.
        if self.now.table.row(entity).is_none() && sources.world.entities().contains_spawned(entity) {
            self.resolve(entity, sources);
        }
        self.now.table.get(entity).copied()
    }

    /// Adds the space of `wanted`, after those that it depends on.
    #[inline(never)]
    fn resolve(&mut self, wanted: Entity, sources: Sources) {
        let Sources { world, scene, .. } = sources;
        let mut next = Some(wanted);
        while let Some(entity) = next {
            // A disabled entity still has its place in the world, though no query sees it.
            let (transform, child_of, is_follower) = match scene.lineage.get(entity) {
                Ok((transform, child_of, is_follower)) => (Some(transform), child_of, is_follower),
                Err(_) => (world.get::<Transform>(entity), world.get::<ChildOf>(entity), false),
            };
            let parent = child_of.map(ChildOf::parent);
            let path = if is_follower && !self.stuck.contains(&entity) { sources.path_of(entity) } else { None };
            if let Some(needed) =
                [parent, path].into_iter().flatten().find(|&needed| self.now.table.row(needed).is_none())
            {
                next = Some(self.descend(entity, needed, world));
                continue;
            }
            self.has_viewers |= path.is_some() && matches!(scene.targets.get(entity), Ok(LookAt::Entity(_)));
            let moved = path.and_then(|_| self.move_a_copy(entity, sources));
            let is_undecided = match moved.as_ref().zip(path) {
                Some((moved, path)) => moved.is_halted || self.targets().space_of(path).is_none(),
                None => is_follower && sources.may_enter_a_path(entity),
            };
            if is_undecided {
                self.undecided.insert(entity);
            }
            let has_jumped = match &moved {
                Some(moved) => moved.playback.has_jumped(advances(world, entity)),
                None => is_follower && sources.is_a_moved_body(entity),
            };
            let parent = parent.and_then(|parent| self.now.table.get(parent)).copied().unwrap_or(Anchor::WORLD);
            let transform = moved.as_ref().map(|moved| &moved.transform).or(transform);
            self.now.add(entity, parent, transform, is_follower.then_some(has_jumped));
            next = self.waiting.pop();
        }
    }

    fn move_a_copy(&self, follower: Entity, sources: Sources) -> Option<Moved> {
        let scene = sources.scene;
        let mut context = self.context(&scene.timetables, &scene.couplings, sources.world.read_change_tick());
        context.spaces.sights = &self.last_round;
        context.audience = Audience::default();
        context.targets = None;
        let engine = scene.couplings.of(follower).map(|coupling| coupling.engine);
        let moved_engine = engine.and_then(|engine| self.move_a_copy(engine, sources));
        let leader = moved_engine.as_ref().and_then(|moved| {
            let columns = scene.leaders.get(engine?).ok()?;
            Some(Leader { playback: &moved.playback, ..leader_of(columns) })
        });
        let (columns, playback) = scene.followers.get(follower).ok()?;
        let (playback, transform) = on_a_copy(columns, playback.last_changed(), |columns| {
            // Between two ticks, an engine may be none of those that move.
            let task = if sources.takes_part(follower) { Task::StepAndPlace } else { Task::Place };
            context.run(task, columns, &mut Block::default(), &|_| leader, &mut Outbox::default());
        });
        let is_halted = playback.is_halted() || moved_engine.is_some_and(|engine| engine.is_halted);
        Some(Moved { playback, transform, is_halted })
    }

    /// Puts `entity` aside until `needed` has its space, and returns the entity to go on with.
    fn descend(&mut self, entity: Entity, needed: Entity, world: &World) -> Entity {
        self.waiting.depth_of.insert(entity, self.waiting.stack.len());
        self.waiting.stack.push(entity);
        let Some(&depth) = self.waiting.depth_of.get(&needed) else { return needed };

        // A circle. It is cut at each follower that waits for its path rather than for its parent.
        let circle = &self.waiting.stack[depth..];
        let needs = circle.iter().zip(circle[1..].iter().chain([&needed]));
        let waits_for_path =
            |(entity, needed): &(&Entity, &Entity)| world.get::<ChildOf>(**entity) != Some(&ChildOf(**needed));
        let earlier = self.stuck.len();
        self.stuck.extend(needs.filter(waits_for_path).map(|(entity, _)| *entity));
        if self.stuck.len() == earlier {
            // One of parents alone is a fault of the game's hierarchy, and any answer will do.
            self.now.add(needed, Anchor::WORLD, None, None);
        }
        while self.waiting.stack.len() > depth {
            self.waiting.pop();
        }
        if self.stuck.len() == earlier { self.waiting.pop().unwrap_or(entity) } else { needed }
    }
}

impl WaitingSpaces {
    fn pop(&mut self) -> Option<Entity> {
        self.stack.pop().inspect(|entity| _ = self.depth_of.remove(entity))
    }
}
