//! Working out each train and each space once a step, before any follower moves.
//!
//! A path, a parent or a target may itself ride on a follower. A copy of that follower is moved here, by the same
//! functions, so that nothing lags by a frame and the real ones can then be moved in any order.

use super::{
    batch::{Engine, Mover},
    occasion::{Occasion, Step},
    query::{Follower, on_a_copy},
};
use crate::{
    error::Error,
    plugin::{
        errors::{Culprit, KeypathErrors, publish},
        placing::{Anchor, Anchors, Block, FollowerPose, LookAt, PathOrigin, Spaces},
        playback::{Assignment, Behind, Playback, step_after},
        stepping::Trains,
        timetables::Timetables,
    },
};
use bevy::{
    ecs::{
        change_detection::Tick,
        entity::{EntityHashMap, EntityHashSet},
        query::QueryData,
        system::{SystemParam, SystemState},
    },
    prelude::*,
};
use std::{num::NonZeroU16, time::Duration};

/// A follower may look at something that rides on a follower that looks at something, and so on, this deep.
const MOST_ROUNDS: usize = 8;

#[derive(Resource, Default)]
pub(crate) struct Survey {
    pub trains: Trains,
    pub now: Anchors,
    last_step: Anchors,
    last_round: Anchors,
    /// The game time of `now`, unless that is from between two ticks, and of `last_step`.
    times: [Option<Duration>; 2],
    per_second: Option<f32>,
    step: Option<NonZeroU16>,
    /// The bodies that jumped in the last step. Their transforms, and so what rides on them, show that only in this one.
    moved_bodies: EntityHashSet,
    /// Followers that carry their own path, and so cannot be placed on it.
    stuck: EntityHashSet,
    pending: Pending,
}

/// Entities whose spaces wait for those of the entities after them.
#[derive(Default)]
struct Pending {
    stack: Vec<Entity>,
    depth_of: EntityHashMap<usize>,
}

#[derive(SystemParam)]
pub(crate) struct Scene<'w, 's> {
    step: Step<'w>,
    timetables: Res<'w, Timetables>,
    lineage: Query<'w, 's, (&'static Transform, Option<&'static ChildOf>, Has<Assignment>)>,
    followers: Query<'w, 's, (<Follower as QueryData>::ReadOnly, Ref<'static, Playback>)>,
    carriages: Query<'w, 's, (Entity, Ref<'static, Behind>)>,
    parents: Query<'w, 's, &'static ChildOf, With<Assignment>>,
    targets: Query<'w, 's, &'static LookAt, With<Assignment>>,
}

pub(crate) fn survey(world: &mut World, scene: &mut SystemState<Scene>) {
    world.resource_scope(|world, mut survey: Mut<Survey>| {
        if let Ok(scene) = scene.get(world) {
            survey.refresh(world, &scene);
        }
        let circles = survey.trains.circles.iter().map(|&carriage| {
            (carriage, "is `Behind` itself by way of others, so none of them moves; put one behind a follower")
        });
        let stuck = survey.stuck.iter().map(|&follower| {
            (follower, "carries the path that it follows, so it cannot move; give the path another parent")
        });
        let faults = circles
            .chain(stuck)
            .map(|(entity, fault)| (Culprit::Follower(entity), Error::new(format!("{entity} {fault}"))));
        publish(&mut world.resource_mut::<KeypathErrors>(), Culprit::Follower(Entity::PLACEHOLDER), faults);
    });
}

impl Survey {
    pub(super) fn mover<'a>(&'a self, step: &Step, timetables: &'a Timetables, now: Tick) -> Mover<'a> {
        let spaces = Spaces {
            anchors: &self.now,
            sights: &self.now,
            last_step: self.last_step(),
            slots: &timetables.slots,
            step: self.step.filter(|_| self.times[0].is_some()),
        };
        let is_amending = step.occasion() == Occasion::Amends;
        Mover {
            seconds: step.seconds(),
            is_amending,
            now,
            timetables,
            spaces,
            trains: &self.trains,
            stuck: &self.stuck,
        }
    }

    /// The spaces of the step before, with one over the time since, if that came right before this one.
    pub fn last_step(&self) -> Option<(&Anchors, f32)> {
        self.per_second.map(|per_second| (&self.last_step, per_second))
    }

    fn refresh(&mut self, world: &World, scene: &Scene) {
        self.trains.refresh(&scene.carriages);
        let (time, occasion) = (&scene.step.time, scene.step.occasion());
        if occasion != Occasion::Amends {
            if self.times[0].is_some() {
                std::mem::swap(&mut self.now, &mut self.last_step);
                self.times[1] = self.times[0];
            }
            self.times[0] = (occasion == Occasion::Tick).then(|| time.elapsed());
            if occasion == Occasion::Tick {
                self.step = Some(step_after(self.step));
            }
            self.moved_bodies.clear();
            let follows_on =
                !time.delta().is_zero() && self.times[1].is_some_and(|then| Some(then + time.delta()) == self.times[0]);
            self.per_second = follows_on.then(|| time.delta_secs_f64().recip() as f32);
        }
        self.stuck.clear();
        self.last_round.clear();
        // Two followers may look at each other, so targets are taken from the round before, until they stay put.
        for round in 1..=MOST_ROUNDS {
            let has_viewers = self.run_round(world, scene);
            if !has_viewers || round == MOST_ROUNDS || (round > 1 && self.now.spaces == self.last_round.spaces) {
                break;
            }
            std::mem::swap(&mut self.now, &mut self.last_round);
        }
    }

    /// True if any of the spaces depends on where a follower's target is.
    fn run_round(&mut self, world: &World, scene: &Scene) -> bool {
        self.now.clear();
        let paths = scene.timetables.slots.iter().filter(|slot| slot.timetable.is_some()).map(|slot| slot.path);
        // A carriage may be on a path that its engine has left, so those come first.
        let paths = scene.timetables.frozen.iter().copied().chain(paths).filter(|&path| path != Entity::PLACEHOLDER);
        let targets = scene
            .targets
            .iter()
            .filter_map(|look_at| if let LookAt::Entity(target) = *look_at { Some(target) } else { None });
        let mut has_viewers = false;
        paths.chain(scene.parents.iter().map(ChildOf::parent)).chain(targets).fold(
            Entity::PLACEHOLDER,
            |last, entity| {
                if entity != last && self.now.table.row(entity).is_none() {
                    has_viewers |= self.resolve(entity, world, scene);
                }
                entity
            },
        );
        has_viewers
    }

    /// Adds the space of `wanted`, after those that it depends on. True if a follower's target is among those.
    #[inline(never)]
    fn resolve(&mut self, wanted: Entity, world: &World, scene: &Scene) -> bool {
        let (mut next, mut has_viewers) = (Some(wanted), false);
        while let Some(entity) = next {
            // A disabled entity still has its place in the world, though no query sees it.
            let (transform, child_of, is_follower) = match scene.lineage.get(entity) {
                Ok((transform, child_of, is_follower)) => (Some(transform), child_of, is_follower),
                Err(_) => (world.get::<Transform>(entity), world.get::<ChildOf>(entity), false),
            };
            let parent = child_of.map(ChildOf::parent);
            let path = (is_follower && !self.stuck.contains(&entity)).then(|| self.path_of(entity, scene)).flatten();
            if let Some(needed) =
                [parent, path].into_iter().flatten().find(|&needed| self.now.table.row(needed).is_none())
            {
                next = Some(self.descend(entity, needed, world));
                continue;
            }
            has_viewers |= path.is_some() && matches!(scene.targets.get(entity), Ok(LookAt::Entity(_)));
            let moved = path.and_then(|_| self.move_a_copy(entity, world, scene));
            let has_jumped = match &moved {
                Some((playback, _)) => playback.has_jumped(self.advances(entity, world)),
                None => is_follower && self.is_a_moved_body(entity, world, scene),
            };
            let moved = moved.map(|(_, transform)| transform);
            let parent = parent.and_then(|parent| self.now.table.get(parent)).copied().unwrap_or(Anchor::WORLD);
            self.now.add(entity, parent, moved.as_ref().or(transform), is_follower.then_some(has_jumped));
            next = self.pending.pop();
        }
        has_viewers
    }

    fn is_a_moved_body(&mut self, follower: Entity, world: &World, scene: &Scene) -> bool {
        let Ok(((_, (.., (.., true))), playback)) = scene.followers.get(follower) else { return false };
        // Amends come after this step has been written to its pose.
        if scene.step.occasion() == Occasion::Tick
            && !playback.is_new()
            && world.get::<FollowerPose>(follower).is_some_and(|pose| pose.has_jumped)
        {
            self.moved_bodies.insert(follower);
        }
        self.moved_bodies.contains(&follower)
    }

    fn advances(&self, follower: Entity, world: &World) -> bool {
        let engines = self.trains.engine_of(follower).and_then(|(engine, _)| world.get::<PathOrigin>(engine));
        engines.or(world.get(follower)).is_some_and(|origin| origin.advance)
    }

    /// The path that will set a follower's transform in this step, if any.
    fn path_of(&self, follower: Entity, scene: &Scene) -> Option<Entity> {
        let ((_, (.., (_, is_behind, is_pose_only))), _) = scene.followers.get(follower).ok()?;
        let takes_part = !is_pose_only && scene.step.cast().is_none_or(|cast| cast.binary_search(&follower).is_ok());
        let engine = if is_behind { self.trains.engine_of(follower)?.0 } else { follower };
        let ((_, (_, assignment, _, (follows, ..))), _) = scene.followers.get(engine).ok()?;
        scene
            .timetables
            .slot(assignment.slot.index)
            .filter(|slot| takes_part && follows && slot.timetable.is_some())
            .map(|slot| slot.path)
    }

    /// The playback and the transform that this step will leave a follower with.
    fn move_a_copy(&self, follower: Entity, world: &World, scene: &Scene) -> Option<(Playback, Transform)> {
        let mut mover = self.mover(&scene.step, &scene.timetables, world.read_change_tick());
        mover.spaces.sights = &self.last_round;
        let find_engine = |engine: Entity| {
            let ((_, (_, assignment, (origin, ..), _)), _) = scene.followers.get(engine).ok()?;
            Engine::new(engine, &self.move_a_copy(engine, world, scene)?.0, Some(assignment.slot.index), origin)
        };
        let (components, playback) = scene.followers.get(follower).ok()?;
        Some(on_a_copy(components, playback.last_changed(), |columns| {
            mover.run(columns, &mut Block::default(), &find_engine, &mut Vec::new())
        }))
    }

    /// Puts `entity` aside until `needed` has its space, and returns the entity to go on with.
    fn descend(&mut self, entity: Entity, needed: Entity, world: &World) -> Entity {
        self.pending.depth_of.insert(entity, self.pending.stack.len());
        self.pending.stack.push(entity);
        let Some(&depth) = self.pending.depth_of.get(&needed) else { return needed };

        // A circle. It is cut at each follower that waits for its path rather than for its parent.
        let circle = &self.pending.stack[depth..];
        let needs = circle.iter().zip(circle[1..].iter().chain([&needed]));
        let waits_for_path =
            |(entity, needed): &(&Entity, &Entity)| world.get::<ChildOf>(**entity) != Some(&ChildOf(**needed));
        let earlier = self.stuck.len();
        self.stuck.extend(needs.filter(waits_for_path).map(|(entity, _)| *entity));
        if self.stuck.len() == earlier {
            // One of parents alone is a fault of the game's hierarchy, and any answer will do.
            self.now.add(needed, Anchor::WORLD, None, None);
        }
        while self.pending.stack.len() > depth {
            self.pending.pop();
        }
        if self.stuck.len() == earlier { self.pending.pop().unwrap_or(entity) } else { needed }
    }
}

impl Pending {
    fn pop(&mut self) -> Option<Entity> {
        self.stack.pop().inspect(|entity| _ = self.depth_of.remove(entity))
    }
}
