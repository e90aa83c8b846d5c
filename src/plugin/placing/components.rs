//! The components that say how a follower is placed.

use bevy::{
    ecs::template::{EntityTemplate, Template, TemplateContext},
    prelude::*,
};

/// Where a follower sits relative to its path.
///
/// Under the 2D facings, and under `Fixed` on a flat path, "above" is +Z. Otherwise it is the follower's up.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Default)]
#[non_exhaustive]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct Placement {
    /// How far to the right of the direction of the path, in the path's units.
    pub side: f32,
    /// How far above the path.
    pub above: f32,
    /// Leaves the follower's own z alone, so that a sprite stays on its layer.
    pub keep_z: bool,
    /// What the keys' scale multiplies, under [`Motion::scale_with_keys`](crate::Motion::scale_with_keys).
    pub base_scale: Vec3,
}

impl Default for Placement {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Placement {
    pub(super) const DEFAULT: Self = Self { side: 0.0, above: 0.0, keep_z: false, base_scale: Vec3::ONE };

    /// To the right of the path and above it.
    pub fn offset(side: f32, above: f32) -> Self {
        Self { side, above, ..Self::default() }
    }

    /// Leaves the follower's own z alone.
    pub fn keeping_z(self) -> Self {
        Self { keep_z: true, ..self }
    }

    /// How far from the path it is. An offset that is no number counts as none.
    pub(crate) fn lane(&self) -> f64 {
        let lane = f64::from(Vec2::new(self.side, self.above).length());
        if lane.is_finite() { lane } else { 0.0 }
    }

    /// Sets what the keys' scale multiplies.
    pub fn with_base_scale(self, base_scale: Vec3) -> Self {
        Self { base_scale, ..self }
    }
}

/// Points a follower at a target instead of along its path. A 2D facing stays 2D, and `Yaw` stays level.
///
/// In `bsn!`, name a target with `LookAt::entity(#Name)`.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_keypath::plugin::follower"]
pub enum LookAt {
    /// Another entity, where it is in this frame. While it is missing, the follower faces as its motion says.
    Entity(#[entities] Entity),
    /// A point in world space.
    Point(Vec3),
}

impl LookAt {
    pub(crate) fn target_entity(&self) -> Option<Entity> {
        if let Self::Entity(target) = *self { Some(target) } else { None }
    }
}

/// Add this to a follower to have its state in world space written here on every step.
///
/// Until its path and motion are ready, it holds the place of the follower's `Transform`.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[type_path = "bevy_keypath::plugin::follower"]
#[non_exhaustive]
pub struct FollowerPose {
    /// Where it is.
    pub position: Vec3,
    /// How it is turned.
    pub rotation: Quat,
    /// Its velocity, with the playback speed and the path's own movement in it. It is zero while the follower has
    /// no path.
    pub velocity: Vec3,
    /// How fast it turns: a world axis times radians a second. In 2D that is `z`. A snap, as at a sharp corner with no
    /// turning distance, takes no time and is not in it.
    #[reflect(default)]
    pub angular_velocity: Vec3,
    /// Whether its last step put it here without passing through the places between. A physics body should then be
    /// moved rather than steered, and interpolation should start afresh.
    ///
    /// A start, a seek, a stepped ease, a loop back to the start of an open path and a new path are all jumps. The game's
    /// own moves, such as a new offset, are not. [The manual](crate::manual::physics) lists both kinds.
    #[reflect(default)]
    pub has_jumped: bool,
}

impl FollowerPose {
    pub(crate) fn at_rest(&self) -> Self {
        Self { position: self.position, rotation: self.rotation, ..Self::default() }
    }
}

/// Leaves a follower's `Transform` alone and writes only its [`FollowerPose`], for a physics body to steer by.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[require(FollowerPose)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct PoseOnly;

/// [`LookAt`] in `bsn!`.
#[non_exhaustive]
pub enum LookAtTemplate {
    Entity(EntityTemplate),
    Point(Vec3),
}

impl LookAtTemplate {
    /// Bevy's macro takes a `#Name` in a call, but not in a variant.
    pub fn entity(target: impl Into<EntityTemplate>) -> Self {
        Self::Entity(target.into())
    }

    pub fn default_entity() -> Self {
        Self::Entity(EntityTemplate::None)
    }

    pub fn default_point() -> Self {
        Self::Point(Vec3::ZERO)
    }
}

impl Default for LookAtTemplate {
    fn default() -> Self {
        Self::default_point()
    }
}

impl FromTemplate for LookAt {
    type Template = LookAtTemplate;
}

impl Template for LookAtTemplate {
    type Output = LookAt;

    fn build_template(&self, context: &mut TemplateContext) -> Result<LookAt> {
        match self {
            Self::Entity(target) => target.build_template(context).map(LookAt::Entity),
            Self::Point(point) => Ok(LookAt::Point(*point)),
        }
    }

    fn clone_template(&self) -> Self {
        match *self {
            Self::Entity(target) => Self::Entity(target),
            Self::Point(point) => Self::Point(point),
        }
    }
}
