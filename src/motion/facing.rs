//! How a follower is turned at each place.

use bevy::{
    math::{DVec3, Quat, Vec3},
    reflect::Reflect,
};
use serde::{Deserialize, Serialize};

/// How a follower turns. The rotation depends on its place in the pass alone, never on how it got there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Facing {
    /// The rotation is left alone. An offset is 2D on a flat path and 3D on any other, and a
    /// [`LookAt`](crate::LookAt) is 3D.
    #[default]
    Fixed,
    /// Turns about Z to point along the path.
    Tangent2d,
    /// Never turns, but mirrors the follower's X scale while the path runs against its forward side.
    Flip2d,
    /// Points along the path in 3D, as upright as it can be. Over a vertical loop it goes upside down, without a spin.
    Upright,
    /// Turns only about the up axis, so it stays level on slopes.
    Yaw,
    /// Points along the path in 3D and twists as little as possible. A closed path's leftover twist is spread out.
    MinimalTwist,
    /// `Fixed` for a sprite: "above" is always +Z, and a [`LookAt`](crate::LookAt) turns it about Z.
    Fixed2d,
    /// `Fixed` for a model: "above" is always as under `Upright`.
    Fixed3d,
    /// Turns about Z by the keys' `rotation` and `look_at`, smoothly in the time between them.
    Keyed2d,
    /// The same in 3D, the short way round.
    Keyed3d,
}

impl Facing {
    pub(crate) fn is_2d(self) -> bool {
        matches!(self, Self::Tangent2d | Self::Flip2d | Self::Fixed2d | Self::Keyed2d)
    }

    pub(crate) fn is_keyed(self) -> bool {
        matches!(self, Self::Keyed2d | Self::Keyed3d)
    }

    /// Whether it sets a follower's rotation.
    pub(crate) fn turns(self) -> bool {
        matches!(self, Self::Tangent2d | Self::Upright | Self::Yaw | Self::MinimalTwist) || self.is_keyed()
    }
}

/// One of a follower's own axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Reflect, Serialize, Deserialize)]
pub enum Forward {
    /// +X: a sprite drawn facing right.
    X,
    /// −X: a sprite drawn facing left.
    NegX,
    /// +Y: a sprite drawn facing up. In 3D, its +Z is then up.
    Y,
    /// −Y: a sprite drawn facing down. In 3D, its +Z is then up.
    NegY,
    /// +Z: the front of a glTF model.
    Z,
    /// −Z: Bevy's forward, the way that cameras look.
    NegZ,
}

impl Forward {
    pub(super) fn axis(self) -> DVec3 {
        match self {
            Self::X => DVec3::X,
            Self::NegX => DVec3::NEG_X,
            Self::Y => DVec3::Y,
            Self::NegY => DVec3::NEG_Y,
            Self::Z => DVec3::Z,
            Self::NegZ => DVec3::NEG_Z,
        }
    }
}

/// A follower's state at one place, in the path's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// How far along the path it is.
    pub distance: f64,
    /// Where it is.
    pub position: Vec3,
    /// Its rotation under the motion's [`Facing`]; the identity for those that do not turn.
    pub rotation: Quat,
    /// The unit direction of the path.
    pub tangent: Vec3,
    /// Its velocity at normal playback speed.
    pub velocity: Vec3,
    /// One over the radius of the bend.
    pub curvature: f32,
    /// The keys' scale.
    pub scale: f32,
}
