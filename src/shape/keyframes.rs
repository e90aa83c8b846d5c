//! A spline through keys.

use super::{
    is_default,
    key::Key,
    layout::Layout,
    marks::{PathMark, measure_with_marks},
    point::{self, IntoPoint},
    reach::Reach,
    rounded, runs,
    spline::{Ends, Spline},
};
use crate::{
    error::{Result, require},
    limits,
    path::{Mark, Path},
};
use bevy::{
    math::{DVec2, DVec3},
    reflect::Reflect,
};
use serde::{Deserialize, Serialize};

/// A curve through keys: smooth, or of straight legs.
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
    /// Places that do what keys do, without shaping the curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[reflect(default)]
    pub marks: Vec<PathMark>,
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

    /// A closed regular polygon of straight legs, counter-clockwise from its corner at (`radius`, 0).
    pub fn polygon(radius: f64, sides: usize) -> Self {
        // One more than the limit is enough to be refused.
        let corners =
            (0..sides.min(limits::KEYS + 1)).map(|corner| std::f64::consts::TAU * corner as f64 / sides as f64);
        Self::through(corners.map(|angle| DVec2::from_angle(angle) * radius)).closed().with_spline(Spline::Linear)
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

    /// Sets its marks.
    pub fn with_marks(self, marks: impl IntoIterator<Item = PathMark>) -> Self {
        Self { marks: marks.into_iter().collect(), ..self }
    }

    /// Checks the keys and measures the curve, in linear time.
    pub fn build(&self) -> Result<Path> {
        self.check()?;
        let mut marks: Vec<Mark> = Vec::with_capacity(self.keys.len());
        for (index, key) in self.keys.iter().enumerate() {
            marks.push(key.mark().map_err(|error| error.within(index).within("keys"))?);
        }
        let (points, point_of_key) = self.distinct_points();
        let mut layout = Layout::new(&points, self.closed, self.keys.iter().zip(point_of_key.iter().copied()));
        match self.spline {
            _ if points.len() < 2 => {}
            Spline::Rounded(radius) => rounded::lay(&mut layout, radius),
            spline => runs::lay(&mut layout, spline, self.ends),
        }
        let (segments, starts) = layout.finish();
        let end = if self.closed {
            segments.first().map_or(points[0], |first| first.start())
        } else {
            points[points.len() - 1]
        };
        let keys = point_of_key.into_iter().map(|point| starts[point]).zip(marks);
        measure_with_marks(segments, (end, self.closed), keys, &self.marks)
    }

    fn check(&self) -> Result<()> {
        require!(!self.keys.is_empty(), "keys", "a path needs at least one key, such as `(at: (0, 0))`");
        limits::check_count(self.keys.len(), "keys")?;
        if let Ends::Tangents { start, end } = self.ends {
            limits::check_point(start, "ends.start")?;
            limits::check_point(end, "ends.end")?;
        }
        match self.spline {
            Spline::S(reach) | Spline::B2(reach) => Reach::from(reach).check("spline"),
            Spline::Rounded(radius) => {
                limits::check_not_negative(radius, "radius").map_err(|error| error.within("spline"))
            }
            Spline::Cubic(_) | Spline::Linear => Ok(()),
        }
    }

    /// The places that shape the curve, and each key's index among them. A key that closes the loop gets one past
    /// the last.
    fn distinct_points(&self) -> (Vec<DVec3>, Vec<usize>) {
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
