//! The reach of a segment of an S or B2 spline.

use crate::{
    error::{Result, require},
    limits,
};
use bevy::reflect::Reflect;
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, SeqAccess, Visitor},
};

/// How many keys beyond its own two shape a segment of an S or B2 spline. In files, `2` or `(1, 3)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[type_path = "bevy_keypath::shape::key"]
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
