//! Chains of cubic Bézier curves.

use super::{
    is_default,
    marks::{PathMark, measure_with_marks},
    point::{self, IntoPoint},
};
use crate::{
    Error, Mark, Path,
    compat::cubic_splines::CubicCurve,
    error::{Result, require},
    limits,
    path::{Polynomial, Segment},
};
use bevy::{
    math::{DVec3, VectorSpace},
    reflect::Reflect,
};
use serde::{Deserialize, Serialize};

/// Cubic Bézier curves end to end: an anchor, then two handles and an anchor for each curve.
///
/// Corners, cusps and handles of no length are all allowed. The anchors are the path's keys.
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Bezier {
    /// 3n + 1 points for n curves. A closed chain may leave out the last, which is then the first.
    #[serde(with = "point::list")]
    pub points: Vec<DVec3>,
    /// Whether the end joins the start, by a straight line if they differ.
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed: bool,
    /// Places that do what keys do, without shaping the curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[reflect(default)]
    pub marks: Vec<PathMark>,
}

impl Bezier {
    /// An open chain.
    pub fn new(points: impl IntoIterator<Item = impl IntoPoint>) -> Self {
        Self { points: points.into_iter().map(IntoPoint::into_point).collect(), ..Self::default() }
    }

    /// Joins the end to the start.
    pub fn closed(self) -> Self {
        Self { closed: true, ..self }
    }

    /// Sets its marks.
    pub fn with_marks(self, marks: impl IntoIterator<Item = PathMark>) -> Self {
        Self { marks: marks.into_iter().collect(), ..self }
    }

    /// Checks the points and measures the curve.
    pub fn build(&self) -> Result<Path> {
        let count = self.points.len();
        require!(
            count % 3 == 1 || (self.closed && count.is_multiple_of(3) && count > 0),
            "points",
            "a Bézier needs 3n + 1 points (an anchor, then two handles and an anchor for each curve), not {count}"
        );
        limits::check_count(count / 3, "curves")?;
        for (index, &point) in self.points.iter().enumerate() {
            limits::check_point(point, index).map_err(|error| error.within("points"))?;
        }
        let start = self.points[0];
        let mut segments: Vec<Segment> = Vec::with_capacity(count / 3 + 1);
        let mut anchors = vec![0];
        let mut end = start;
        for curve in self.points[1..].chunks(3) {
            let points = [end, curve[0], curve[1], curve.get(2).copied().unwrap_or(start)];
            if !points.iter().all(|&point| point::coincide(point, end)) {
                segments.push(Polynomial::cubic_bezier(points).into());
                end = points[3];
            }
            anchors.push(segments.len());
        }
        if self.closed {
            if point::coincide(end, start) {
                anchors.truncate((anchors.len() - 1).max(1));
            } else {
                segments.push(Polynomial::line(end, start).into());
            }
            end = start;
        }
        let keys = anchors.into_iter().map(|segment| (segment, Mark::default()));
        measure_with_marks(segments, (end, self.closed), keys, &self.marks)
    }
}

/// Any of Bevy's cubic splines becomes a path. It is closed if it ends where it starts.
impl<P: VectorSpace<Scalar = f32> + IntoPoint> TryFrom<&CubicCurve<P>> for Path {
    type Error = Error;

    fn try_from(curve: &CubicCurve<P>) -> Result<Self> {
        let mut points: Vec<DVec3> = Vec::new();
        let mut noise: f64 = 0.0;
        for (index, segment) in curve.segments().iter().enumerate() {
            let [start, a, b, c] = segment.coeff.map(IntoPoint::into_point);
            // Bevy's `f32` coefficients make each segment end only about where the next starts.
            noise = noise.max(1e-5 * (start.length() + a.length() + b.length() + c.length()));
            let gap = points.pop().map_or(0.0, |end| end.distance(start));
            require!(gap <= noise, index, "the curve has a gap before this segment; a path must be in one piece");
            points.extend([start, start + a / 3.0, start + (2.0 * a + b) / 3.0, start + a + b + c]);
        }
        let closed = matches!(points[..], [first, .., last] if first.distance(last) <= noise);
        points.truncate(points.len() - usize::from(closed));
        Bezier { points, closed, marks: Vec::new() }.build()
    }
}
