//! Paths made of entities.

use super::source::Source;
use crate::{
    path::KeyRotation,
    shape::{Ends, IntoPoint, Key, PathMark, Reach, Spline, key_builders, mark_builders},
};
use bevy::{math::DVec3, prelude::*};
use std::collections::BTreeMap;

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

/// Marks for the [`MotionPath`] or the [`Shape`](crate::Shape) on the same entity, on top of any that a shape has.
///
/// A [`PathHandle`](crate::PathHandle)'s file replaces them with its own whenever it loads.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Default)]
#[type_path = "bevy_keypath::plugin::keyframe"]
pub struct PathMarks(pub Vec<PathMark>);

/// Makes a child of a [`MotionPath`] one of its keys. The child's `Transform` says where; the rest is as in [`Key`].
///
/// Once any key's `Transform` is turned, the rotation of each counts, apart from unturned keys that give their own.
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
    /// Makes it a sharp corner.
    #[reflect(default)]
    pub corner: bool,
    /// Makes the leg that starts here a straight line.
    #[reflect(default)]
    pub straight: bool,
    /// The direction of travel here. Length 1 is the usual strength.
    #[reflect(default)]
    pub tangent: Option<DVec3>,
    /// Under [`Spline::Rounded`](crate::Spline::Rounded), the radius of this corner.
    #[reflect(default)]
    pub radius: Option<f64>,
    /// The speed here under [`Rule::KeySpeeds`](crate::Rule::KeySpeeds), in units a second.
    #[reflect(default)]
    pub speed: Option<f64>,
    /// Under [`Rule::KeyTimes`](crate::Rule::KeyTimes), how it goes from here to the next timed key.
    #[reflect(default)]
    pub ease: Option<EaseFunction>,
    /// The follower's rotation here, under a keyed [`Facing`](crate::Facing). A turned `Transform` wins over it.
    #[reflect(default)]
    pub rotation: Option<KeyRotation>,
    /// In place of that, a point in the path's space to look at from here.
    #[reflect(default)]
    pub look_at: Option<DVec3>,
    /// Named numbers, which [`Playback::value`](crate::Playback::value) blends by time.
    #[reflect(default)]
    pub values: BTreeMap<String, f64>,
    /// The place in full precision. It counts until the `Transform` is moved away from it.
    precise: DVec3,
}

/// A [`Keyframe`] with its place.
#[derive(Bundle, Clone, Debug, PartialEq)]
pub struct KeyframeBundle {
    pub(super) keyframe: Keyframe,
    pub(super) transform: Transform,
}

/// Moves the fields that [`Key`] and [`Keyframe`] share from one to the other. Each names its place differently. A new
/// field of either does not compile until it is listed here.
macro_rules! convert {
    ($value:expr, $from:ident { $($taken:tt)+ } => $to:ident { $($given:tt)+ }) => {
        convert!($value, $from { $($taken)+ } => $to { $($given)+ };
            name, time, hold, scale, roll, reach, corner, straight, tangent, radius, speed, ease, rotation, look_at, values)
    };
    ($value:expr, $from:ident { $($taken:tt)+ } => $to:ident { $($given:tt)+ }; $($field:ident),+) => {{
        let $from { $($field,)+ $($taken)+ } = $value;
        $to { $($field,)+ $($given)+ }
    }};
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
        let key = convert!(self.clone(), Self { precise: _ } => Key { at });
        if is_turned(transform) { Key { rotation: Some(transform.rotation.into()), look_at: None, ..key } } else { key }
    }
}

pub(super) fn is_turned(transform: &Transform) -> bool {
    transform.rotation.xyz() != Vec3::ZERO && transform.rotation.is_finite()
}

impl KeyframeBundle {
    mark_builders!(keyframe);
    key_builders!(keyframe);
}

impl From<Key> for KeyframeBundle {
    fn from(key: Key) -> Self {
        let transform = Transform::from_translation(key.at.as_vec3());
        Self { keyframe: convert!(key, Key { at: place } => Keyframe { precise: place }), transform }
    }
}
