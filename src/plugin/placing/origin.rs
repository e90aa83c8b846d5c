//! [`PathOrigin`]: one follower's own copy of a shared path.

use super::space::Space;
use crate::{hash::mix, motion::Timetable, portable::compose, shape::IntoPoint};
use bevy::{math::DVec3, prelude::*};

/// Plays the path from this follower's own origin: mirrored, then turned, then moved, within the path entity's space.
///
/// The path's (0, 0, 0) comes to lie at `translation`, so draw a pattern from there. All followers still share one
/// timetable. A carriage takes its engine's origin.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{PathOrigin, prelude::*};
/// fn fire(commands: &mut Commands, weave: Entity, gun: &Transform) {
///     let motion = Motion::default().at_speed(300.0).repeating(Repeat::Loop);
///     commands.spawn((Follows(weave), motion, PathOrigin::from(*gun).advancing()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[type_path = "bevy_keypath::plugin::follower"]
#[non_exhaustive]
pub struct PathOrigin {
    /// Where the path's own origin lies.
    pub translation: Vec3,
    /// How the path is turned about it.
    pub rotation: Quat,
    /// Negates the path's x.
    pub flip_x: bool,
    /// Negates the path's y.
    pub flip_y: bool,
    /// Starts each lap of an open path where the last one ended.
    pub advance: bool,
}

impl PathOrigin {
    /// The path as it is, moved to a 2D or 3D point.
    pub fn at(point: impl IntoPoint) -> Self {
        Self { translation: point.into_point().as_vec3(), ..Self::default() }
    }

    /// Sets how the path is turned.
    pub fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// Sets whether the path's x and y are negated.
    pub fn flipped(self, flip_x: bool, flip_y: bool) -> Self {
        Self { flip_x, flip_y, ..self }
    }

    /// Starts each lap of an open path where the last one ended.
    pub fn advancing(self) -> Self {
        Self { advance: true, ..self }
    }

    #[inline(always)]
    fn flips(&self) -> usize {
        usize::from(self.flip_x) | usize::from(self.flip_y) << 1
    }

    #[inline(always)]
    fn signs(&self) -> Vec3A {
        const SIGNS: [Vec3A; 4] =
            [Vec3A::ONE, Vec3A::new(-1.0, 1.0, 1.0), Vec3A::new(1.0, -1.0, 1.0), Vec3A::new(-1.0, -1.0, 1.0)];
        SIGNS[self.flips()]
    }

    #[inline(always)]
    pub(super) fn vector(&self, vector: Vec3A) -> Vec3A {
        self.rotation * (vector * self.signs())
    }

    /// An angular velocity, which a mirror reverses.
    #[inline(always)]
    pub(super) fn spin(&self, spin: Vec3A) -> Vec3A {
        self.vector(if self.flip_x == self.flip_y { spin } else { -spin })
    }

    /// A mirror image is no rotation, so the follower is mirrored back across its `own_right`. As quaternions, each
    /// mirror is its normal.
    #[inline(always)]
    pub(super) fn turn(&self, rotation: Quat, own_right: Vec3A) -> Quat {
        const MIRRORS: [Quat; 4] = [
            Quat::IDENTITY,
            Quat::from_xyzw(1.0, 0.0, 0.0, 0.0),
            Quat::from_xyzw(0.0, 1.0, 0.0, 0.0),
            Quat::from_xyzw(0.0, 0.0, 1.0, 0.0),
        ];
        let back = [Quat::IDENTITY, Quat::from_vec4(own_right.extend(0.0))][usize::from(self.flip_x != self.flip_y)];
        compose(compose(self.rotation, MIRRORS[self.flips()]), compose(rotation, back))
    }

    /// How far the laps before `lap` have moved the path on, in the pattern's own space.
    #[inline(always)]
    pub(crate) fn advance_by(&self, timetable: &Timetable, lap: i64) -> DVec3 {
        if self.advance && !timetable.is_ping_pong() { timetable.path().stride() * lap as f64 } else { DVec3::ZERO }
    }

    /// From the path entity's space to the pattern's own.
    pub(crate) fn undo_vector(&self, vector: DVec3) -> DVec3 {
        (self.rotation.as_dquat().conjugate() * vector) * self.signs().as_dvec3()
    }

    /// From a point of the world to the pattern's own space, when the path entity's is `space`.
    pub(crate) fn undo_point(&self, space: &Space, point: DVec3) -> DVec3 {
        self.undo_vector(space.vector_from_world(point - space.origin) - self.translation.as_dvec3())
    }

    pub(super) fn stamp(&self) -> u64 {
        let numbers = self.translation.to_array().into_iter().chain(self.rotation.to_array());
        numbers.map(|number| u64::from(number.to_bits())).fold(self.flips() as u64 | u64::from(self.advance) << 2, mix)
    }
}

/// Its translation and its rotation.
impl From<Transform> for PathOrigin {
    fn from(transform: Transform) -> Self {
        Self::at(transform.translation).with_rotation(transform.rotation)
    }
}
