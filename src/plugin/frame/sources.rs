//! What the survey reads, and what it asks of that.

use super::{
    couplings::Couplings,
    outbox::Pending,
    query::{FollowerColumns, LeaderColumns},
    stepper::Seconds,
};
use crate::{
    follow::{Assignment, Playback},
    path::Path,
    plugin::{
        components::{Behind, Follows, Trailers},
        placing::{FollowerPose, LookAt, PathOrigin, PoseOnly},
        timetables::Timetables,
    },
};
use bevy::{
    ecs::{query::QueryData, system::SystemParam},
    prelude::*,
};

/// Which followers a step is for.
#[derive(Clone, Copy)]
pub(super) enum Occasion<'a> {
    /// All of them.
    Tick,
    /// Between two ticks, for these alone. They are sorted.
    BetweenTicks { movers: &'a [Entity], seconds: Seconds },
}

/// The paths that engines have left and their carriages may be on.
#[derive(Resource, Default)]
pub(crate) struct PathsLeft(pub Vec<PathLeft>);

pub(crate) struct PathLeft {
    pub engine: Entity,
    pub path: Entity,
}

type PlacedPath = (Entity, &'static Transform, Option<&'static ChildOf>);

#[derive(SystemParam)]
pub(crate) struct Scene<'w, 's> {
    pub time: Res<'w, Time>,
    pub real_time: Option<Res<'w, Time<Real>>>,
    pub timetables: Res<'w, Timetables>,
    pub couplings: Res<'w, Couplings>,
    pub paths_left: Res<'w, PathsLeft>,
    pub pending: Res<'w, Pending>,
    pub lineage: Query<'w, 's, (&'static Transform, Option<&'static ChildOf>, Has<Assignment>)>,
    pub followers: Query<'w, 's, (<FollowerColumns as QueryData>::ReadOnly, Ref<'static, Playback>)>,
    pub leaders: Query<'w, 's, LeaderColumns>,
    roles: Query<'w, 's, Role>,
    pub parents: Query<'w, 's, &'static ChildOf, With<Assignment>>,
    pub targets: Query<'w, 's, &'static LookAt, With<Assignment>>,
    pub plain_paths: Query<'w, 's, PlacedPath, (With<Path>, Without<Assignment>)>,
    pub paths_that_follow: Query<'w, 's, Entity, (With<Path>, With<Assignment>)>,
    pub false_leaders: Query<'w, 's, Entity, (With<Trailers>, Without<Playback>)>,
}

#[derive(QueryData)]
struct Role {
    assignment: &'static Assignment,
    follows: Has<Follows>,
    is_behind: Has<Behind>,
    is_pose_only: Has<PoseOnly>,
}

/// All that a survey reads.
#[derive(Clone, Copy)]
pub(super) struct Sources<'a> {
    /// It is needed only for the transforms of disabled entities.
    pub world: &'a World,
    pub scene: &'a Scene<'a, 'a>,
    pub occasion: Occasion<'a>,
}

impl Sources<'_> {
    pub fn takes_part(self, follower: Entity) -> bool {
        match self.occasion {
            Occasion::Tick => true,
            Occasion::BetweenTicks { movers, .. } => movers.binary_search(&follower).is_ok(),
        }
    }

    /// The path that will set a follower's transform in this step, if any.
    pub fn path_of(self, follower: Entity) -> Option<Entity> {
        let role =
            self.scene.roles.get(follower).ok().filter(|role| !role.is_pose_only && self.takes_part(follower))?;
        let engine = if role.is_behind { self.scene.couplings.of(follower)?.engine } else { follower };
        let engine = self.scene.roles.get(engine).ok().filter(|engine| engine.follows)?;
        let slot = self.scene.timetables.slot(engine.assignment.slot.index)?;
        slot.timetable.is_some().then_some(slot.path)
    }

    /// Whether a follower that no path moves as yet may be put on one in this step, with its engine or by itself.
    pub fn may_enter_a_path(self, follower: Entity) -> bool {
        let leader = self.scene.couplings.of(follower).map_or(follower, |coupling| coupling.engine);
        self.world.get::<Playback>(leader).is_some_and(Playback::has_plan)
    }

    /// Whether `follower` is a body that jumped in the last step. Its transform, and what rides on it, shows that only now.
    pub fn is_a_moved_body(self, follower: Entity) -> bool {
        let is_a_body = self.scene.roles.get(follower).is_ok_and(|role| role.is_pose_only);
        is_a_body
            && matches!(self.occasion, Occasion::Tick)
            && self.world.get::<Playback>(follower).is_some_and(|playback| !playback.is_new())
            && self.world.get::<FollowerPose>(follower).is_some_and(|pose| pose.has_jumped)
    }
}

/// Whether each of a follower's laps starts where the last ended.
pub(super) fn advances(world: &World, follower: Entity) -> bool {
    let coupling = world.resource::<Couplings>().of(follower);
    let engines = coupling.and_then(|coupling| world.get::<PathOrigin>(coupling.engine));
    engines.or(world.get(follower)).is_some_and(|origin| origin.advance)
}
