//! Where entities are in this very frame, which `GlobalTransform` does not know until the frame's end.

use bevy::{
    math::{DAffine3, DMat3, DQuat},
    prelude::*,
};

/// No real hierarchy is this deep, so one that seems to be has a cycle.
const DEEPEST: usize = 1024;

/// A map between two spaces, with its rotation kept apart from any scaling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Space {
    pub affine: DAffine3,
    pub rotation: DQuat,
}

impl Space {
    pub const IDENTITY: Self = Self { affine: DAffine3::IDENTITY, rotation: DQuat::IDENTITY };

    /// From `entity`'s space to the world. `look_up` gives an entity's transform and parent.
    pub fn of(entity: Entity, mut look_up: impl FnMut(Entity) -> Option<(Transform, Option<Entity>)>) -> Self {
        let mut next = Some(entity);
        let lineage = std::iter::from_fn(|| {
            let (transform, parent) = look_up(next?)?;
            next = parent;
            Some(transform)
        });
        lineage.take(DEEPEST).filter(|transform| *transform != Transform::IDENTITY).fold(
            Self::IDENTITY,
            |inner, transform| {
                let rotation = transform.rotation.as_dquat();
                let affine = DAffine3::from_scale_rotation_translation(
                    transform.scale.as_dvec3(),
                    rotation,
                    transform.translation.as_dvec3(),
                );
                Self { affine, rotation }.after(inner)
            },
        )
    }

    pub fn after(self, inner: Self) -> Self {
        Self { affine: self.affine * inner.affine, rotation: self.rotation * inner.rotation }
    }

    pub fn inverse(self) -> Self {
        Self { affine: self.affine.inverse(), rotation: self.rotation.inverse() }
    }

    /// What it does besides rotating, unless that is only an even scaling, which bends no direction.
    pub fn distortion(&self) -> Option<DMat3> {
        let rest = DMat3::from_quat(self.rotation.inverse()) * self.affine.matrix3;
        let is_even = rest.x_axis.x > 0.0 && rest.abs_diff_eq(DMat3::IDENTITY * rest.x_axis.x, 1e-5 * rest.x_axis.x);
        (!is_even).then_some(rest)
    }
}
