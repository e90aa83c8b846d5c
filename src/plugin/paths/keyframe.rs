//! Paths made of entities.

use super::source::Source;
use crate::shape::{Ends, IntoPoint, Key, Reach, Spline, key_builders};
use bevy::{math::DVec3, prelude::*};

/// A spline through this entity's [`Keyframe`] children, in their order.
///
/// It is rebuilt when a key is moved, changed, added, removed or reordered. A disabled key is left out. With fewer
/// than two keys, followers wait.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[type_path = "bevy_keypath::plugin::keyframe"]
#[require(Transform, Source)]
#[non_exhaustive]
pub struct MotionPath {
    /// Whether the last key joins the first.
    pub closed: bool,
    /// The kind of curve.
    pub spline: Spline,
    /// How an open path starts and ends.
    pub ends: Ends,
}

impl MotionPath {
    /// A path whose last key joins its first.
    pub fn closed() -> Self {
        Self { closed: true, ..Self::default() }
    }

    /// Sets the kind of curve.
    pub fn with_spline(self, spline: Spline) -> Self {
        Self { spline, ..self }
    }

    /// Sets how the path starts and ends.
    pub fn with_ends(self, ends: Ends) -> Self {
        Self { ends, ..self }
    }
}

/// Makes a child of a [`MotionPath`] one of its keys. The child's `Transform` says where; the rest is as in [`Key`].
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[type_path = "bevy_keypath::plugin::keyframe"]
#[require(Transform)]
pub struct Keyframe {
    /// What events and seeks call it.
    pub name: Option<String>,
    /// When [`Rule::KeyTimes`](crate::Rule::KeyTimes) reaches it, in seconds.
    pub time: Option<f64>,
    /// How long followers wait here, in seconds.
    pub hold: f64,
    /// The follower's scale here.
    pub scale: Option<f64>,
    /// The follower's roll here, in degrees. A positive roll dips the right side.
    pub roll: Option<f64>,
    /// For S and B2 splines, the reach of the segment that starts here.
    pub reach: Option<Reach>,
    /// The place in full precision. It counts until the `Transform` is moved away from it.
    precise: DVec3,
}

/// A [`Keyframe`] with its place.
#[derive(Bundle, Clone, Debug, PartialEq)]
pub struct KeyframeBundle {
    pub(super) keyframe: Keyframe,
    pub(super) transform: Transform,
}

impl Keyframe {
    /// A key at a 2D point.
    pub fn at(x: f32, y: f32) -> KeyframeBundle {
        Self::at_point(Vec2::new(x, y))
    }

    /// A key at a 2D or 3D point.
    pub fn at_point(point: impl IntoPoint) -> KeyframeBundle {
        Key::new(point).into()
    }

    pub(super) fn key(&self, transform: &Transform) -> Key {
        let at = if self.precise.as_vec3() == transform.translation {
            self.precise
        } else {
            transform.translation.as_dvec3()
        };
        Key {
            at,
            name: self.name.clone(),
            time: self.time,
            hold: self.hold,
            scale: self.scale,
            roll: self.roll,
            reach: self.reach,
        }
    }
}

impl KeyframeBundle {
    key_builders!(keyframe);
}

impl From<Key> for KeyframeBundle {
    fn from(Key { at, name, time, hold, scale, roll, reach }: Key) -> Self {
        Self {
            keyframe: Keyframe { name, time, hold, scale, roll, reach, precise: at },
            transform: Transform::from_translation(at.as_vec3()),
        }
    }
}
