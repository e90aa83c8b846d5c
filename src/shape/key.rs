//! One key of a keyframe path.

use super::{IntoPoint, is_default, point};
use crate::{
    Mark,
    error::{Result, require},
    limits,
};
use bevy::{math::DVec3, reflect::Reflect};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, SeqAccess, Visitor},
};

/// A point that the path passes through, and what happens there.
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Key {
    /// Where it is.
    #[serde(with = "point")]
    pub at: DVec3,
    /// What events and seeks call it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// When [`Rule::KeyTimes`](crate::Rule::KeyTimes) reaches it, in seconds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time: Option<f64>,
    /// How long followers wait here, in seconds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hold: f64,
    /// The follower's scale here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Option<f64>,
    /// The follower's roll here, in degrees. A positive roll dips the right side.
    #[serde(default, skip_serializing_if = "is_default")]
    pub roll: Option<f64>,
    /// For S and B2 splines, the reach of the segment that starts here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reach: Option<Reach>,
}

/// The builder methods that [`Key`] and the keyframe bundle share. `$owner` leads from `self` to the fields.
macro_rules! key_builders {
    ($($owner:ident)?) => {
        /// Names the key, for events and seeks.
        pub fn named(mut self, name: impl Into<String>) -> Self {
            self$(.$owner)?.name = Some(name.into());
            self
        }

        /// Sets when [`Rule::KeyTimes`](crate::Rule::KeyTimes) reaches the key.
        pub fn with_time(mut self, seconds: f64) -> Self {
            self$(.$owner)?.time = Some(seconds);
            self
        }

        /// Makes followers wait at the key.
        pub fn with_hold(mut self, seconds: f64) -> Self {
            self$(.$owner)?.hold = seconds;
            self
        }

        /// Sets the follower's scale at the key.
        pub fn with_scale(mut self, scale: f64) -> Self {
            self$(.$owner)?.scale = Some(scale);
            self
        }

        /// Sets the follower's roll at the key. A positive roll dips the right side.
        pub fn with_roll(mut self, degrees: f64) -> Self {
            self$(.$owner)?.roll = Some(degrees);
            self
        }

        /// Sets the reach of the S or B2 segment that starts at the key.
        pub fn with_reach(mut self, before: u32, after: u32) -> Self {
            self$(.$owner)?.reach = Some($crate::Reach { before, after });
            self
        }
    };
}
pub(crate) use key_builders;

impl Key {
    /// A plain key at a point.
    pub fn new(at: impl IntoPoint) -> Self {
        Self { at: at.into_point(), ..Self::default() }
    }

    key_builders!();

    pub(super) fn check(&self) -> Result<()> {
        limits::check_point(self.at, "at")?;
        self.mark().check()?;
        self.reach.map_or(Ok(()), |reach| reach.check("reach"))
    }

    pub(super) fn mark(&self) -> Mark {
        let name = self.name.as_deref().map(Into::into);
        Mark { distance: 0.0, name, time: self.time, hold: self.hold, scale: self.scale, roll: self.roll }
    }
}

/// How many keys beyond its own two shape a segment of an S or B2 spline. In files, `2` or `(1, 3)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
pub struct Reach {
    /// Keys before the segment.
    pub before: u32,
    /// Keys after the segment.
    pub after: u32,
}

impl Reach {
    pub(super) fn check(self, field: &str) -> Result<()> {
        let most = self.before.max(self.after);
        require!(
            most <= limits::REACH,
            field,
            "a reach of {most} is past the limit of {}; 30 already gives the same curve as Cubic(Uniform)",
            limits::REACH
        );
        Ok(())
    }
}

impl From<u32> for Reach {
    fn from(both: u32) -> Self {
        Self { before: both, after: both }
    }
}

impl Serialize for Reach {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if self.before == self.after { self.before.serialize(out) } else { (self.before, self.after).serialize(out) }
    }
}

impl<'de> Deserialize<'de> for Reach {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(OneOrTwo)
    }
}

struct OneOrTwo;

impl<'de> Visitor<'de> for OneOrTwo {
    type Value = Reach;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a reach: a whole number such as 2, or a pair such as (1, 3)")
    }

    fn visit_u64<E: de::Error>(self, both: u64) -> Result<Reach, E> {
        u32::try_from(both)
            .map(Reach::from)
            .map_err(|_| E::custom(format!("a reach must be at most {}", limits::REACH)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<Reach, A::Error> {
        let before = numbers.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        let after = numbers.next_element()?.ok_or_else(|| de::Error::invalid_length(1, &self))?;
        Ok(Reach { before, after })
    }
}
