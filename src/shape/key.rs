//! One key of a keyframe path.

use super::{
    builders::{key_builders, mark_builders, mark_of},
    is_default,
    point::{self, Coordinates, IntoPoint},
    reach::Reach,
};
use crate::{
    compat::curve::EaseFunction,
    ease,
    error::{Result, require},
    limits,
    path::{KeyRotation, Mark},
};
use bevy::{math::DVec3, reflect::Reflect};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{MapAccess, SeqAccess, Visitor, value::MapAccessDeserializer},
};
use std::collections::BTreeMap;

/// A point that the path passes through, and what happens there. In files, a bare point will do.
#[derive(Clone, Debug, Default, PartialEq, Reflect)]
#[non_exhaustive]
pub struct Key {
    /// Where it is.
    pub at: DVec3,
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
    /// The follower's rotation here, under a keyed [`Facing`](crate::Facing).
    #[reflect(default)]
    pub rotation: Option<KeyRotation>,
    /// In place of that, a point in the path's space to look at from here.
    #[reflect(default)]
    pub look_at: Option<DVec3>,
    /// Named numbers, which [`Playback::value`](crate::Playback::value) blends by time.
    #[reflect(default)]
    pub values: BTreeMap<String, f64>,
}

impl Key {
    /// A plain key at a point.
    pub fn new(at: impl IntoPoint) -> Self {
        Self { at: at.into_point(), ..Self::default() }
    }

    mark_builders!();
    key_builders!();

    /// The mark that it leaves, if all is well with it.
    pub(super) fn mark(&self) -> Result<Mark> {
        limits::check_point(self.at, "at")?;
        limits::check_point(self.tangent.unwrap_or_default(), "tangent")?;
        limits::check_not_negative(self.radius.unwrap_or(0.0), "radius")?;
        require!(
            !(self.corner && self.tangent.is_some()),
            "tangent",
            "a `corner` has two directions, so it cannot have a `tangent`; keep one of the two"
        );
        self.reach.map_or(Ok(()), |reach| reach.check("reach"))?;
        let mark = mark_of!(self);
        mark.check().map(|()| mark)
    }
}

/// The fields as files have them.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Key", deny_unknown_fields)]
struct Fields {
    #[serde(with = "point")]
    at: DVec3,
    #[serde(default, skip_serializing_if = "is_default")]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    time: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    hold: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    scale: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    roll: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    reach: Option<Reach>,
    #[serde(default, skip_serializing_if = "is_default")]
    corner: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    straight: bool,
    #[serde(default, skip_serializing_if = "is_default", with = "point::optional")]
    tangent: Option<DVec3>,
    #[serde(default, skip_serializing_if = "is_default")]
    radius: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    speed: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default", with = "ease::optional")]
    ease: Option<EaseFunction>,
    #[serde(default, skip_serializing_if = "is_default")]
    rotation: Option<KeyRotation>,
    #[serde(default, skip_serializing_if = "is_default", with = "point::optional")]
    look_at: Option<DVec3>,
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "super::values::deserialize")]
    values: BTreeMap<String, f64>,
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Fields::serialize(self, out)
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() { input.deserialize_any(PointOrFields) } else { Fields::deserialize(input) }
    }
}

struct PointOrFields;

impl<'de> Visitor<'de> for PointOrFields {
    type Value = Key;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a key, such as (0, 0) or (at: (0, 0), hold: 1)")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, numbers: A) -> Result<Key, A::Error> {
        Coordinates.visit_seq(numbers).map(Key::new)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Key, A::Error> {
        Fields::deserialize(MapAccessDeserializer::new(fields))
    }
}
