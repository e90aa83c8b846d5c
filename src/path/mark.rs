//! What a key leaves on the path that it made.

use super::{Joints, KeyRotation, MonotoneCubic};
use crate::{
    compat::curve::EaseFunction,
    ease,
    error::{Result, brief, require},
    limits,
};
use bevy::math::DVec3;
use std::{collections::BTreeMap, sync::Arc};

/// A key as it lies on a built [`Path`](crate::Path). A Bézier's anchors and a TAP chain's joints are keys too,
/// and a shape's [`PathMark`](crate::PathMark)s lie among them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// How far along the path it is.
    pub distance: f64,
    /// The key's name.
    pub name: Option<Arc<str>>,
    /// When [`Rule::KeyTimes`](crate::Rule::KeyTimes) reaches it, in seconds.
    pub time: Option<f64>,
    /// How long followers wait here, in seconds.
    pub hold: f64,
    /// The follower's scale here.
    pub scale: Option<f64>,
    /// The follower's roll here, in degrees.
    pub roll: Option<f64>,
    /// Its index among its shape's marks, unless it is a key.
    pub(crate) listed_at: Option<u32>,
    pub(crate) cues: Option<Box<Cues>>,
}

/// What few keys carry.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cues {
    pub speed: Option<f64>,
    pub ease: Option<EaseFunction>,
    pub rotation: Option<KeyRotation>,
    pub look_at: Option<DVec3>,
    pub values: BTreeMap<String, f64>,
}

impl Cues {
    pub fn if_any(self) -> Option<Box<Self>> {
        (self != Self::default()).then(|| Box::new(self))
    }

    fn check(&self) -> Result<()> {
        limits::check_not_negative(self.speed.unwrap_or(0.0), "speed")?;
        self.ease.map_or(Ok(()), ease::check).map_err(|error| error.within("ease"))?;
        self.rotation.map_or(Ok(()), KeyRotation::check)?;
        limits::check_point(self.look_at.unwrap_or_default(), "look_at")?;
        require!(
            self.rotation.is_none() || self.look_at.is_none(),
            "look_at",
            "`rotation` and `look_at` both say which way to face; keep one"
        );
        for (name, &value) in &self.values {
            let is_sound = value.abs() <= limits::MAGNITUDE;
            require!(
                is_sound,
                "values",
                "the value {name:?} is {}; it must be a finite number within ±{:e}",
                brief(value),
                limits::MAGNITUDE
            );
        }
        Ok(())
    }
}

impl Mark {
    /// False for one of a shape's `marks`, which do not shape the curve.
    pub fn is_key(&self) -> bool {
        self.listed_at.is_none()
    }

    /// "key" or "mark", and the place in its shape's list of those, for the one at `index` along the path.
    pub(crate) fn listing(marks: &[Self], index: usize) -> (&'static str, usize) {
        let key = || ("key", marks[..index].iter().filter(|mark| mark.is_key()).count());
        marks[index].listed_at.map_or_else(key, |listed| ("mark", listed as usize))
    }

    pub(crate) fn cues(&self) -> Option<&Cues> {
        self.cues.as_deref()
    }

    pub(crate) fn check(&self) -> Result<()> {
        limits::check_not_negative(self.time.unwrap_or(0.0), "time")?;
        limits::check_not_negative(self.hold, "hold")?;
        limits::check_not_negative(self.scale.unwrap_or(1.0), "scale")?;
        limits::check_finite(self.roll.unwrap_or(0.0), "roll")?;
        self.cues().map_or(Ok(()), Cues::check)
    }
}

/// Where a path's keys came from, which tells them apart from one version of the path to the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct KeyIds {
    /// Stands for the file that held them; 0 for none. Keys of different files are never the same key.
    pub file: u64,
    /// A number for each key, if they have any.
    pub keys: Vec<u64>,
}

/// A value by distance, from the marks that give one. On a closed path it runs on round the seam.
pub(super) fn channel(
    marks: &[Mark],
    closed_length: Option<f64>,
    value: fn(&Mark) -> Option<f64>,
) -> Option<MonotoneCubic> {
    let mut points: Vec<(f64, f64)> = marks.iter().filter_map(|mark| Some((mark.distance, value(mark)?))).collect();
    points.dedup_by(|next, kept| {
        let coincide = next.0 <= kept.0;
        if coincide {
            kept.1 = next.1;
        }
        coincide
    });
    let (&first, &last) = (points.first()?, points.last()?);
    let Some(length) = closed_length.filter(|_| points.len() > 1) else {
        return Some(MonotoneCubic::new(points, Joints::Open));
    };
    if last.0 - first.0 >= length {
        return Some(MonotoneCubic::new(points, if first.1 == last.1 { Joints::Periodic } else { Joints::Open }));
    }
    // Two points of the neighbouring laps on each side give the right slopes at the seam.
    let lap_before = points[points.len() - 2..].iter().map(|&(distance, value)| (distance - length, value));
    let lap_after = points[..2].iter().map(|&(distance, value)| (distance + length, value));
    let mut unrolled: Vec<(f64, f64)> = lap_before.chain(points.iter().copied()).chain(lap_after).collect();
    unrolled.dedup_by(|next, kept| next.0 <= kept.0);
    Some(MonotoneCubic::new(unrolled, Joints::Open))
}
