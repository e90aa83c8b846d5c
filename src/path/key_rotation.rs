//! The rotation that a key gives.

use crate::{error::Result, limits};
use bevy::{
    math::{DQuat, EulerRot, Quat},
    reflect::Reflect,
};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, MapAccess, SeqAccess, Visitor, value},
};

/// How a follower is turned at a key, in degrees, under [`Facing::Keyed2d`](crate::Facing::Keyed2d) and `Keyed3d`.
///
/// In files it is a number such as `90`, or `(yaw: 90, pitch: -10, roll: 0)` with any of the three left out.
#[derive(Clone, Copy, Debug, PartialEq, Reflect)]
#[non_exhaustive]
pub enum KeyRotation {
    /// Counter-clockwise about Z. In 2D, whole turns count: from 0 to 720 it spins twice.
    Angle(f64),
    /// From looking along −Z with +Y up.
    YawPitchRoll {
        /// To the left, about Y.
        yaw: f64,
        /// Then upwards.
        pitch: f64,
        /// Then dipping the right side.
        roll: f64,
    },
}

impl KeyRotation {
    pub(crate) fn quaternion(self) -> DQuat {
        let radians = |degrees: f64| (degrees % 360.0).to_radians();
        match self {
            Self::Angle(angle) => DQuat::from_rotation_z(radians(angle)),
            Self::YawPitchRoll { yaw, pitch, roll } => {
                DQuat::from_euler(EulerRot::YXZ, radians(yaw), radians(pitch), -radians(roll))
            }
        }
    }

    pub(super) fn check(self) -> Result<()> {
        let angles = match self {
            Self::Angle(angle) => [angle, 0.0, 0.0],
            Self::YawPitchRoll { yaw, pitch, roll } => [yaw, pitch, roll],
        };
        angles.into_iter().try_for_each(|angle| limits::check_finite(angle, "rotation"))
    }
}

impl From<f64> for KeyRotation {
    fn from(degrees: f64) -> Self {
        Self::Angle(degrees)
    }
}

impl From<Quat> for KeyRotation {
    fn from(rotation: Quat) -> Self {
        let rotation = rotation.as_dquat();
        let (yaw, pitch, roll) =
            if rotation.length() == 0.0 { DQuat::IDENTITY } else { rotation.normalize() }.to_euler(EulerRot::YXZ);
        let [yaw, pitch, roll] = [yaw, pitch, -roll].map(|radians| radians.to_degrees() + 0.0);
        Self::YawPitchRoll { yaw, pitch, roll }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Angles {
    #[serde(default)]
    yaw: f64,
    #[serde(default)]
    pitch: f64,
    #[serde(default)]
    roll: f64,
}

/// For formats that do not say what comes next.
#[derive(Serialize, Deserialize)]
#[serde(remote = "KeyRotation")]
enum Tagged {
    Angle(f64),
    YawPitchRoll { yaw: f64, pitch: f64, roll: f64 },
}

impl Serialize for KeyRotation {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match *self {
            _ if !out.is_human_readable() => Tagged::serialize(self, out),
            Self::Angle(angle) => angle.serialize(out),
            Self::YawPitchRoll { yaw, pitch, roll } => Angles { yaw, pitch, roll }.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for KeyRotation {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() { input.deserialize_any(OneOrThree) } else { Tagged::deserialize(input) }
    }
}

struct OneOrThree;

impl<'de> Visitor<'de> for OneOrThree {
    type Value = KeyRotation;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a rotation in degrees: an angle such as 90, or (yaw: 90, pitch: -10, roll: 0)")
    }

    fn visit_f64<E: de::Error>(self, angle: f64) -> Result<KeyRotation, E> {
        Ok(angle.into())
    }

    fn visit_i64<E: de::Error>(self, angle: i64) -> Result<KeyRotation, E> {
        self.visit_f64(angle as f64)
    }

    fn visit_u64<E: de::Error>(self, angle: u64) -> Result<KeyRotation, E> {
        self.visit_f64(angle as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, numbers: A) -> Result<KeyRotation, A::Error> {
        match Vec::<f64>::deserialize(value::SeqAccessDeserializer::new(numbers))?[..] {
            [yaw, pitch, roll] => Ok(KeyRotation::YawPitchRoll { yaw, pitch, roll }),
            ref others => Err(de::Error::invalid_length(others.len(), &self)),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<KeyRotation, A::Error> {
        let Angles { yaw, pitch, roll } = Angles::deserialize(value::MapAccessDeserializer::new(fields))?;
        Ok(KeyRotation::YawPitchRoll { yaw, pitch, roll })
    }
}
