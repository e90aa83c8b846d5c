//! How a follower is turned at each place.

use super::Motion;
use crate::{
    Path,
    path::{Frames, Spot, UpPolicy},
};
use bevy::{
    math::{DMat3, DQuat, DVec3, Quat, Vec2, Vec3},
    reflect::Reflect,
};
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

/// How a follower turns. The rotation depends on the place alone, never on how the follower got there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Facing {
    /// The rotation is left alone.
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
}

impl Facing {
    pub(crate) fn is_2d(self) -> bool {
        matches!(self, Self::Tangent2d | Self::Flip2d)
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
    fn axis(self) -> DVec3 {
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

/// A place with its three directions, and the rotation that a facing makes of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stance {
    pub position: DVec3,
    pub tangent: DVec3,
    pub right: DVec3,
    pub up: DVec3,
    pub curvature: f64,
    /// `None` if the facing leaves the rotation alone.
    pub rotation: Option<Quat>,
}

/// A motion's facing, ready for one path.
pub(super) struct Orientation {
    facing: Facing,
    up: DVec3,
    bank: f64,
    forward_x: f64,
    /// The cosine and sine of the turn that follows the tangent's own, in 2D.
    flat_turn: Vec2,
    /// Takes the follower's own axes to Bevy's, in 3D.
    model: DQuat,
    frames: OnceLock<Frames>,
}

impl Orientation {
    pub fn new(path: &Path, motion: &Motion) -> Self {
        let angle = (motion.angle_offset % 360.0).to_radians();
        let flat_forward = motion.forward.unwrap_or(Forward::X).axis();
        let forward = motion.forward.unwrap_or(Forward::NegZ).axis();
        let own_up = if forward.y == 0.0 { DVec3::Y } else { DVec3::Z };
        let orientation = Self {
            facing: motion.facing,
            up: motion.up.normalize(),
            bank: motion.bank,
            forward_x: flat_forward.x,
            flat_turn: Vec2::from_angle((angle - flat_forward.truncate().to_angle()) as f32),
            model: DQuat::from_rotation_y(angle) * looking(forward, own_up).inverse(),
            frames: OnceLock::new(),
        };
        if !motion.facing.is_2d() && motion.facing != Facing::Fixed {
            orientation.frames(path);
        }
        orientation
    }

    pub fn bytes(&self) -> usize {
        self.frames.get().map_or(0, Frames::bytes)
    }

    fn frames(&self, path: &Path) -> &Frames {
        let policy = if self.facing == Facing::MinimalTwist { UpPolicy::Transported } else { UpPolicy::Upright };
        self.frames.get_or_init(|| Frames::new(path, policy, self.up))
    }

    /// The z and w of the 2D rotation for travel along (x, y), which must not be zero. It needs no trigonometry.
    #[inline(always)]
    pub fn half_angle(&self, x: f32, y: f32) -> [f32; 2] {
        let Vec2 { x, y } = self.flat_turn.rotate(Vec2::new(x, y));
        let long = x.abs() + (x * x + y * y).sqrt();
        let unit = (long * long + y * y).sqrt().recip();
        // Of the two half-angle formulas this picks the one that does not cancel, by bits so that there is no branch.
        let swap = (long.to_bits() ^ y.to_bits()) & (x.to_bits() as i32 >> 31) as u32;
        [y, long].map(|part| f32::from_bits(part.to_bits() ^ swap) * unit)
    }

    #[inline(always)]
    pub fn flat_rotation(&self, direction: Vec2) -> Quat {
        let [z, w] = self.half_angle(direction.x, direction.y);
        Quat::from_xyzw(0.0, 0.0, z, w)
    }

    /// The rotation that points the follower's forward axis along `direction`, with its up as near `up` as can be.
    pub fn aim(&self, direction: DVec3, up: DVec3) -> Option<Quat> {
        if self.facing.is_2d() {
            return direction.truncate().try_normalize().map(|direction| self.flat_rotation(direction.as_vec2()));
        }
        let direction = if self.facing == Facing::Yaw { direction.reject_from_normalized(up) } else { direction };
        let forward = direction.try_normalize()?;
        let up = up.reject_from_normalized(forward).try_normalize().unwrap_or_else(|| forward.any_orthonormal_vector());
        Some((looking(forward, up) * self.model).normalize().as_quat())
    }

    /// `reversed` turns the follower round. The three directions are the path's either way.
    pub fn stance(&self, path: &Path, distance: f64, reversed: bool) -> Stance {
        let spot @ Spot { segment, t } = path.spot(distance);
        let segment = &path.segments()[segment];
        let (tangent, turning) = (segment.tangent(t), segment.turning(t));
        let sign = if reversed { -1.0 } else { 1.0 };
        let (forward, up) = if self.facing.is_2d() || (self.facing == Facing::Fixed && path.is_flat()) {
            (tangent.with_z(0.0).normalize_or(DVec3::X), DVec3::Z)
        } else {
            let up = self.frames(path).up(path.confine(distance), tangent);
            if self.facing == Facing::Yaw {
                // On a vertical stretch, the follower's belly still points the way that it was going.
                let level = tangent.reject_from_normalized(self.up);
                let level = if level.length() > 1e-6 { level } else { -up * tangent.dot(self.up) };
                (level.reject_from_normalized(self.up).normalize_or(self.up.any_orthonormal_vector()), self.up)
            } else {
                let lean = if self.bank == 0.0 { 0.0 } else { (self.bank * turning.dot(up)).atan() };
                let roll = path.roll(distance).to_radians() - lean;
                (tangent, if roll == 0.0 { up } else { DQuat::from_axis_angle(tangent, roll) * up })
            }
        };
        let turns = !matches!(self.facing, Facing::Fixed | Facing::Flip2d);
        Stance {
            position: path.position_of(spot) + tangent * path.overshoot(distance),
            tangent,
            right: forward.cross(up),
            up,
            curvature: turning.length(),
            rotation: if turns { self.aim(forward * sign, up) } else { None },
        }
    }

    /// Whether `Flip2d` mirrors a follower that faces along a unit vector with this x. Straight up and down do not.
    pub fn is_mirrored(&self, x: f64) -> bool {
        (x < -1e-6) != (self.forward_x < 0.0)
    }
}

/// The rotation that takes −Z to `forward` and +Y to `up`.
fn looking(forward: DVec3, up: DVec3) -> DQuat {
    DQuat::from_mat3(&DMat3::from_cols(forward.cross(up), up, -forward))
}
