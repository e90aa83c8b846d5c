//! A spline through keys.

use super::{IntoPoint, Key, Reach, cubic::cubic_segments, is_default, local, point};
use crate::{
    Path,
    error::{Result, require},
    limits,
    path::Segment,
};
use bevy::{math::DVec3, reflect::Reflect};
use serde::{Deserialize, Serialize};

/// A smooth curve through every key.
///
/// Neighbouring keys at one place count once for the geometry, as does a closed path's last key when it repeats
/// the first. Each keeps its name, time and hold.
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Keyframes {
    /// The keys, in order of travel.
    pub keys: Vec<Key>,
    /// Whether the last key joins the first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed: bool,
    /// The kind of curve.
    #[serde(default, skip_serializing_if = "is_default")]
    pub spline: Spline,
    /// How an open path starts and ends.
    #[serde(default, skip_serializing_if = "is_default")]
    pub ends: Ends,
}

/// The kind of curve through the keys. All are C².
#[derive(Clone, Copy, Debug, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Spline {
    /// The smoothest. Every key has some effect everywhere.
    Cubic(KnotSpacing),
    /// Quartic, with this reach: moving a key changes only reach + 2 segments on each side.
    S(u32),
    /// As [`S`](Self::S), but from two cubics a segment.
    B2(u32),
}

impl Default for Spline {
    fn default() -> Self {
        Self::Cubic(KnotSpacing::default())
    }
}

/// How a cubic spline allows for uneven gaps between keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum KnotSpacing {
    /// Not at all. Short gaps beside long ones can loop.
    Uniform,
    /// By the root of each gap. It stays closest to the keys.
    Centripetal,
    /// By each gap. It gives the roundest bends.
    #[default]
    Chord,
}

/// How an open path starts and ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Ends {
    /// Straightening out.
    #[default]
    Natural,
    /// Along the parabola through the three end keys.
    Bessel,
    /// In given directions. Length 1 is the usual strength.
    Tangents {
        /// The direction of travel at the first key.
        #[serde(with = "point")]
        start: DVec3,
        /// The direction of travel at the last key.
        #[serde(with = "point")]
        end: DVec3,
    },
}

impl Keyframes {
    /// An open cubic spline through `keys`.
    pub fn new(keys: impl IntoIterator<Item = Key>) -> Self {
        Self { keys: keys.into_iter().collect(), ..Self::default() }
    }

    /// An open cubic spline through plain points.
    pub fn through(points: impl IntoIterator<Item = impl IntoPoint>) -> Self {
        Self::new(points.into_iter().map(Key::new))
    }

    /// Joins the last key to the first.
    pub fn closed(self) -> Self {
        Self { closed: true, ..self }
    }

    /// Sets the kind of curve.
    pub fn with_spline(self, spline: Spline) -> Self {
        Self { spline, ..self }
    }

    /// Sets how the path starts and ends.
    pub fn with_ends(self, ends: Ends) -> Self {
        Self { ends, ..self }
    }

    /// Checks the keys and measures the curve, in linear time.
    pub fn build(&self) -> Result<Path> {
        self.check()?;
        let (points, point_of_key) = self.distinct_points();
        let mut segments_per_gap = 1;
        let segments = match self.spline {
            _ if points.len() < 2 => Vec::new(),
            Spline::Cubic(spacing) => {
                cubic_segments(&points, self.closed, spacing, self.ends).map(Segment::from).collect()
            }
            Spline::S(reach) | Spline::B2(reach) => {
                let mut reaches = vec![Reach::from(reach); points.len()];
                for (key, &point) in self.keys.iter().zip(&point_of_key) {
                    if let (Some(own), Some(reach)) = (key.reach, reaches.get_mut(point)) {
                        *reach = own;
                    }
                }
                let gaps = local::gaps(&points, &reaches, self.closed, self.ends);
                if matches!(self.spline, Spline::S(_)) {
                    gaps.map(|gap| gap.quartic().into()).collect()
                } else {
                    segments_per_gap = 2;
                    gaps.flat_map(|gap| gap.two_cubics().map(Segment::from)).collect()
                }
            }
        };
        let end = points[if self.closed { 0 } else { points.len() - 1 }];
        let marks = self.keys.iter().zip(point_of_key).map(|(key, point)| (point * segments_per_gap, key.mark()));
        Path::new(segments, end, self.closed, marks)
    }

    fn check(&self) -> Result<()> {
        require!(!self.keys.is_empty(), "keys", "a path needs at least one key, such as `(at: (0, 0))`");
        limits::check_count(self.keys.len(), "keys")?;
        for (index, key) in self.keys.iter().enumerate() {
            key.check().map_err(|error| error.within(index).within("keys"))?;
        }
        if let Ends::Tangents { start, end } = self.ends {
            limits::check_point(start, "ends.start")?;
            limits::check_point(end, "ends.end")?;
        }
        match self.spline {
            Spline::S(reach) | Spline::B2(reach) => Reach::from(reach).check("spline"),
            Spline::Cubic(_) => Ok(()),
        }
    }

    /// The places that shape the curve, and each key's index among them. A key that closes the loop gets one past
    /// the last.
    pub(crate) fn distinct_points(&self) -> (Vec<DVec3>, Vec<usize>) {
        let mut points: Vec<DVec3> = Vec::with_capacity(self.keys.len());
        let mut point_of_key = Vec::with_capacity(self.keys.len());
        for key in &self.keys {
            if points.last().is_none_or(|&last| !point::coincide(last, key.at)) {
                points.push(key.at);
            }
            point_of_key.push(points.len() - 1);
        }
        // A loop computed with `f32` sines closes only roughly, and so tiny a gap would kink the curve.
        if let [first, .., before, last] = points[..]
            && self.closed
            && (point::coincide(first, last) || first.distance(last) <= 1e-5 * before.distance(last))
        {
            points.pop();
        }
        (points, point_of_key)
    }
}
