//! The components of a follower, apart from its [`Playback`].

use super::{Playback, tracks::Ticket};
use crate::Motion;
use bevy::{
    ecs::component::{Mutable, StorageType},
    math::DAffine3,
    prelude::*,
};

/// Moves this entity along the path entity that it names.
///
/// Its motion is its [`Motion`] or [`MotionHandle`](crate::MotionHandle), or else the default one. It lands on the
/// path in world space, wherever it is parented.
///
/// If its path or its motion is changed or replaced under way, it keeps its share of the distance and its lap, and
/// no events fire for the jump. If the path is despawned, it stays where it is.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[relationship(relationship_target = Followers)]
#[require(Playback, Transform, Ticket)]
pub struct Follows(#[entities] pub Entity);

/// The entities that follow this path. They are not despawned with it.
#[derive(Component, Debug, Default, PartialEq, Eq, Reflect)]
#[relationship_target(relationship = Follows)]
pub struct Followers(Vec<Entity>);

/// A follower's motion. Followers of one path with equal motions share a timetable.
impl Component for Motion {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;
}

/// Keeps this entity a fixed distance behind a follower, as a carriage is behind an engine.
///
/// It takes the leader's path and motion, and needs no [`Follows`]. The leader may itself be behind another.
/// Until it first enters an open path, it lies on the start's tangent. It gets its own key and lap events.
/// To change the gap, insert a new one.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[relationship(relationship_target = Trailers)]
#[require(Playback, Transform, Ticket)]
pub struct Behind {
    #[relationship]
    #[entities]
    leader: Entity,
    gap: f64,
}

impl Behind {
    /// `gap` is measured along the path. A negative one puts the entity ahead.
    pub fn new(leader: Entity, gap: f64) -> Self {
        Self { leader, gap: if gap.is_finite() { gap } else { 0.0 } }
    }

    /// The entity that it is behind.
    pub fn leader(&self) -> Entity {
        self.leader
    }

    /// How far behind it is.
    pub fn gap(&self) -> f64 {
        self.gap
    }
}

/// The entities that are directly [`Behind`] this one.
#[derive(Component, Debug, Default, PartialEq, Eq, Reflect)]
#[relationship_target(relationship = Behind)]
pub struct Trailers(Vec<Entity>);

/// Puts a follower at this distance along its path, in place of the clock. Events fire for what it passes.
///
/// Under [`Repeat::Loop`](crate::Repeat::Loop) and `Times`, distances past the length are further laps.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
pub struct DrivenDistance(pub f64);

/// Where a follower sits relative to its path.
///
/// Under the 2D facings, and under `Fixed` on a flat path, "above" is +Z. Otherwise it is the follower's up.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Default)]
#[non_exhaustive]
pub struct Placement {
    /// How far to the right of the direction of the path, in the path's units.
    pub side: f32,
    /// How far above the path.
    pub above: f32,
    /// Leaves the follower's own z alone, so that a sprite stays on its layer.
    pub keep_z: bool,
    /// What the keys' scale multiplies, under [`Motion::scale_with_keys`].
    pub base_scale: Vec3,
}

impl Default for Placement {
    fn default() -> Self {
        Self { side: 0.0, above: 0.0, keep_z: false, base_scale: Vec3::ONE }
    }
}

impl Placement {
    /// To the right of the path and above it.
    pub fn offset(side: f32, above: f32) -> Self {
        Self { side, above, ..Self::default() }
    }

    /// Leaves the follower's own z alone.
    pub fn keeping_z(self) -> Self {
        Self { keep_z: true, ..self }
    }

    /// Sets what the keys' scale multiplies.
    pub fn with_base_scale(self, base_scale: Vec3) -> Self {
        Self { base_scale, ..self }
    }
}

/// Points a follower at a target instead of along its path. A 2D facing stays 2D, and `Yaw` stays level.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[non_exhaustive]
pub enum LookAt {
    /// Another entity, where it is in this frame. While it is missing, the follower faces as its motion says.
    Entity(#[entities] Entity),
    /// A point in world space.
    Point(Vec3),
}

/// Add this to a follower to have its state in world space written here on every step.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
pub struct FollowerPose {
    /// Where it is.
    pub position: Vec3,
    /// How it is turned.
    pub rotation: Quat,
    /// Its velocity, with the playback speed and the path's own movement in it.
    pub velocity: Vec3,
    /// The path and its place in the world on the last step.
    #[reflect(ignore)]
    pub(super) last_space: Option<(Entity, DAffine3)>,
}

/// Leaves a follower's `Transform` alone and writes only its [`FollowerPose`], for a physics body to steer by.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[require(FollowerPose)]
pub struct PoseOnly;
