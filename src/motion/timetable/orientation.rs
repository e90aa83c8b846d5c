//! A motion's facing as geometry: from two directions to a rotation, and the exact rotation at a place.

use crate::{
    motion::{
        facing::{Facing, Forward},
        settings::Motion,
    },
    path::{Frames, Path, Spot, UpPolicy},
    portable::{atan, compose},
};
use bevy::math::{DMat3, DQuat, DVec2, DVec3, Quat, Vec3A};

/// A motion's facing, ready for one path.
pub(crate) struct Orientation {
    pub facing: Facing,
    /// The follower's own axes that point along the path, to its right and above it.
    pub own_forward: Vec3A,
    pub own_right: Vec3A,
    pub own_up: Vec3A,
    /// The motion's up, as a unit vector.
    pub up: DVec3,
    /// Whether "above" is +Z.
    pub(super) is_flat: bool,
    bank: f64,
    faces_left: bool,
    /// The cosine and sine of the turn that follows the tangent's own, in 2D.
    pub(super) flat_turn: DVec2,
    /// Takes the follower's own axes to Bevy's, in 3D.
    pub(super) model: DQuat,
}

impl Orientation {
    pub(super) fn new(path: &Path, motion: &Motion) -> Self {
        let angle = (motion.angle_offset % 360.0).to_radians();
        let flat_forward = motion.forward.unwrap_or(Forward::X).axis();
        let flat_turn = DVec2::from_angle(angle - flat_forward.truncate().to_angle());
        let forward = motion.forward.unwrap_or(Forward::NegZ).axis();
        let model_up = if forward.y == 0.0 { DVec3::Y } else { DVec3::Z };
        let model = DQuat::from_rotation_y(angle) * looking(forward, model_up).inverse();
        let is_flat = motion.facing.is_2d() || (motion.facing == Facing::Fixed && path.is_flat());
        let [own_forward, own_up] = match is_flat {
            true => [DVec3::new(flat_turn.x, -flat_turn.y, 0.0), DVec3::Z],
            false => [DVec3::NEG_Z, DVec3::Y].map(|axis| model.inverse() * axis),
        };
        Self {
            facing: motion.facing,
            own_forward: own_forward.as_vec3().into(),
            own_right: own_forward.cross(own_up).as_vec3().into(),
            own_up: own_up.as_vec3().into(),
            up: motion.up.normalize(),
            bank: if motion.facing.is_keyed() { 0.0 } else { motion.bank },
            faces_left: flat_forward.x < 0.0,
            is_flat,
            flat_turn,
            model,
        }
    }

    /// `rotation`, or else that turned round to face the other way.
    #[inline(always)]
    pub fn reversed_if(&self, is_reversed: bool, rotation: Quat) -> Quat {
        // In a crowd the way is as good as random, so this picks by index rather than by a branch.
        compose(rotation, [Quat::IDENTITY, Quat::from_vec4(self.own_up.extend(0.0))][usize::from(is_reversed)])
    }

    /// The x of the way that a follower with this 2D rotation faces.
    #[inline(always)]
    pub fn flat_forward_x(&self, rotation: Quat) -> f32 {
        let [_, _, z, w] = rotation.to_array();
        (w * w - z * z) * self.own_forward.x - 2.0 * w * z * self.own_forward.y
    }

    /// Whether `Flip2d` mirrors a follower that faces along a unit vector with this x. Straight up and down do not.
    #[inline]
    pub fn is_mirrored(&self, x: f32) -> bool {
        (x < -1e-6) != self.faces_left
    }

    /// The rotation that points the follower's forward axis along `direction`, with its up as near `up` as can be.
    pub fn aim(&self, direction: DVec3, up: DVec3) -> Option<DQuat> {
        if self.facing.is_2d() {
            return direction.truncate().try_normalize().map(|direction| self.flat_rotation(direction));
        }
        let direction = if self.facing == Facing::Yaw { direction.reject_from_normalized(up) } else { direction };
        Some(self.solid_rotation(direction.try_normalize()?, up))
    }

    /// The 2D rotation for travel in a direction. It needs no trigonometry.
    #[inline]
    pub(super) fn flat_rotation(&self, direction: DVec2) -> DQuat {
        let turned @ DVec2 { x, y } = self.flat_turn.rotate(direction);
        // Of the two half-angle formulas, this picks the one that does not cancel.
        let long = turned.length() + x.abs();
        let half = if x >= 0.0 { DVec2::new(long, y) } else { DVec2::new(y, long) };
        half.try_normalize()
            .map_or_else(|| self.flat_rotation(DVec2::X), |half| DQuat::from_xyzw(0.0, 0.0, half.y, half.x))
    }

    fn solid_rotation(&self, forward: DVec3, up: DVec3) -> DQuat {
        let up = up.reject_from_normalized(forward).try_normalize().unwrap_or_else(|| forward.any_orthonormal_vector());
        (looking(forward, up) * self.model).normalize()
    }

    /// What [`exact`](Self::exact) needs in 3D.
    pub(super) fn frames(&self, path: &Path) -> Option<Frames> {
        let policy = if self.facing == Facing::MinimalTwist { UpPolicy::Transported } else { UpPolicy::Upright };
        (!self.is_flat).then(|| Frames::new(path, policy, self.up))
    }

    /// The rotation at a place. For a facing that does not turn, it gives only the directions of offsets.
    #[inline]
    pub(super) fn exact(&self, path: &Path, frames: Option<&Frames>, spot: Spot, distance: f64) -> DQuat {
        let segment = &path.segments()[spot.segment];
        let tangent = segment.tangent(spot.t);
        let Some(frames) = frames else { return self.flat_rotation(tangent.truncate()) };
        let up = frames.up(spot.segment, distance, tangent);
        if self.facing == Facing::Yaw {
            // On a vertical stretch, the follower's belly still points the way that it was going.
            return self.level_rotation(tangent, -up * tangent.dot(self.up));
        }
        let lean = if self.bank == 0.0 { 0.0 } else { atan(self.bank * segment.turning(spot.t).dot(up)) };
        let roll = path.roll(distance).to_radians() - lean;
        self.solid_rotation(tangent, if roll == 0.0 { up } else { DQuat::from_axis_angle(tangent, roll) * up })
    }

    /// A fitted rotation, made to point exactly along `tangent`.
    pub(super) fn sharpened(&self, fitted: impl Fn() -> Quat, tangent: DVec3) -> DQuat {
        match self.facing {
            _ if self.is_flat => self.flat_rotation(tangent.truncate()),
            Facing::Yaw => self.level_rotation(tangent, (fitted() * self.own_forward).as_dvec3()),
            _ => self.solid_rotation(tangent, (fitted() * self.own_up).as_dvec3()),
        }
    }

    fn level_rotation(&self, tangent: DVec3, if_vertical: DVec3) -> DQuat {
        let level = tangent.reject_from_normalized(self.up);
        let level = if level.length() > 1e-6 { level } else { if_vertical }.reject_from_normalized(self.up);
        self.solid_rotation(level.normalize_or(self.up.any_orthonormal_vector()), self.up)
    }
}

/// The rotation that takes −Z to `forward` and +Y to `up`.
pub(super) fn looking(forward: DVec3, up: DVec3) -> DQuat {
    DQuat::from_mat3(&DMat3::from_cols(forward.cross(up), up, -forward))
}
