//! Hashimoto and Shinohara's hierarchical B-splines.

use super::{
    IntoPoint, Knots, is_default,
    marks::{PathMark, measure_with_marks},
    point,
};
use crate::{
    Mark, Path,
    error::{Result, require},
    limits,
    path::{Polynomial, Segment, peak},
};
use bevy::{
    math::{DVec2, DVec3},
    reflect::Reflect,
};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// A flat cubic B-spline with levels of detail. Move a coarse point, and the detail stretches and turns with it.
///
/// Level 0 is [`base`](Self::base). Each further level halves every span, so n points become 2n − 3.
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Hierarchy {
    /// The control points of level 0: four or more. The curve runs from the first to the last.
    #[serde(with = "point::list")]
    pub base: Vec<DVec2>,
    /// The finer points that are away from their default places.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub offsets: Vec<Offset>,
    /// What the offsets are measured in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub frame: OffsetFrame,
    /// How many times it has been refined. It matters only for levels that have no offset yet.
    #[serde(default, skip_serializing_if = "is_default")]
    pub refined: usize,
    /// Places that do what keys do, without shaping the curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[reflect(default)]
    pub marks: Vec<PathMark>,
}

/// How far one control point is from its default place, in units of its frame.
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Offset {
    /// The point's level, from 1.
    pub level: usize,
    /// Its index in that level, from 0.
    pub index: usize,
    /// The offset along the frame's axis.
    #[serde(default)]
    pub along: f64,
    /// The offset to the left of it.
    #[serde(default)]
    pub across: f64,
}

impl Offset {
    /// The offset of point `index` of `level`.
    pub fn new(level: usize, index: usize, along: f64, across: f64) -> Self {
        Self { level, index, along, across }
    }
}

/// The axis that offsets are measured along.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OffsetFrame {
    /// Between the point's parents, so detail grows and shrinks with the coarse shape.
    #[default]
    Parents,
    /// The coarser curve's unit tangent, so detail keeps its size. Forsey and Bartels's older method.
    Tangent,
}

/// A control point of one level, with the frame of its offset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ControlPoint {
    /// Where it is.
    pub position: DVec2,
    /// Where it would be with no offset.
    pub origin: DVec2,
    /// What an `along` of 1 adds. An `across` of 1 adds this turned 90° counter-clockwise. Zero on level 0.
    pub axis: DVec2,
}

impl ControlPoint {
    /// The `(along, across)` that would put it at `place`, unless its parents have collapsed.
    pub(super) fn offset_to(&self, place: DVec2) -> Option<DVec2> {
        let away = place - self.origin;
        let offset = DVec2::new(self.axis.dot(away), self.axis.perp_dot(away)) / self.axis.length_squared();
        (offset.is_finite() && offset.abs().max_element() < 1e9).then_some(offset)
    }
}

impl Hierarchy {
    /// A curve on these control points, with no detail yet. Any z is dropped.
    pub fn new(base: impl IntoIterator<Item = impl IntoPoint>) -> Self {
        Self { base: base.into_iter().map(|point| point.into_point().truncate()).collect(), ..Self::default() }
    }

    /// Sets its marks.
    pub fn with_marks(self, marks: impl IntoIterator<Item = PathMark>) -> Self {
        Self { marks: marks.into_iter().collect(), ..self }
    }

    /// The finest level.
    pub fn depth(&self) -> usize {
        self.refined.max(self.finest_offset())
    }

    /// Adds a finer level, which leaves the curve as it is, and returns its number.
    pub fn refine(&mut self) -> Result<usize> {
        let level = self.depth().saturating_add(1);
        self.check_level(level, "refined")?;
        self.refined = level;
        Ok(level)
    }

    /// The control points of `level`, with the offsets of that level and all coarser ones applied.
    pub fn control_points(&self, level: usize) -> Result<Vec<ControlPoint>> {
        self.check()?;
        self.check_level(level, "level")?;
        let plain = |&position: &DVec2| ControlPoint { position, origin: position, axis: DVec2::ZERO };
        let mut points: Vec<ControlPoint> = self.base.iter().map(plain).collect();
        for finer in 1..=level {
            points = subdivide(&points, self.frame);
            for offset in self.offsets.iter().filter(|offset| offset.level == finer) {
                let point = &mut points[offset.index];
                point.position += point.axis.rotate(DVec2::new(offset.along, offset.across));
                limits::check_point(point.position.extend(0.0), "offsets")?;
            }
        }
        Ok(points)
    }

    /// Moves a control point to `place`, storing its offset. Finer detail follows.
    pub fn move_point(&mut self, level: usize, index: usize, place: impl IntoPoint) -> Result<()> {
        let place = place.into_point();
        limits::check_point(place, "place")?;
        let points = self.control_points(level)?;
        self.check_index(level, index)?;
        if level == 0 {
            self.base[index] = place.truncate();
            return Ok(());
        }
        let offset = points[index].offset_to(place.truncate()).unwrap_or(DVec2::NAN);
        require!(
            offset.is_finite(),
            "index",
            "the parents of point {index} of level {level} are at one place, which leaves it no frame; move them apart"
        );
        let moved = Offset::new(level, index, offset.x, offset.y);
        match self.offsets.iter_mut().find(|offset| (offset.level, offset.index) == (level, index)) {
            Some(offset) => *offset = moved,
            None => {
                let before = self.offsets.iter().take_while(|offset| (offset.level, offset.index) < (level, index));
                self.offsets.insert(before.count(), moved);
            }
        }
        Ok(())
    }

    /// Puts a control point back in its default place. The levels stay.
    pub fn reset_point(&mut self, level: usize, index: usize) {
        let depth = self.depth();
        self.offsets.retain(|offset| (offset.level, offset.index) != (level, index));
        if self.depth() < depth {
            self.refined = depth;
        }
    }

    /// Checks the offsets and measures the curve. Its two ends are its keys.
    pub fn build(&self) -> Result<Path> {
        let points = self.control_points(self.finest_offset())?;
        let knots = integer_knots(points.len());
        let mut segments: Vec<Segment> = Vec::with_capacity(points.len() - 3);
        for (first, from, to) in knots.spans() {
            let bezier = [[from, from, from], [from, from, to], [from, to, to], [to, to, to]]
                .map(|arguments| blend(&points[first..], knots.cubic_shares(first, arguments)).extend(0.0));
            if !bezier.iter().all(|&point| point::coincide(point, bezier[0])) {
                segments.push(Polynomial::cubic_bezier(bezier).into());
            }
        }
        let end: DVec3 = points[points.len() - 1].position.extend(0.0);
        let keys = [0, segments.len()].map(|segment| (segment, Mark::default()));
        measure_with_marks(segments, (end, false), keys, &self.marks)
    }

    pub(super) fn finest_offset(&self) -> usize {
        self.offsets.iter().map(|offset| offset.level).max().unwrap_or(0)
    }

    pub(super) fn point_count(&self, level: usize) -> usize {
        self.base.len().saturating_sub(3).saturating_mul(1 << level.min(limits::HIERARCHY_LEVELS + 1)).saturating_add(3)
    }

    pub(super) fn check_level(&self, level: usize, field: &str) -> Result<()> {
        require!(
            level <= limits::HIERARCHY_LEVELS && self.point_count(level) <= limits::KEYS,
            field,
            "level {level} is too deep: the limit is {} levels, and {} points in a level",
            limits::HIERARCHY_LEVELS,
            limits::KEYS
        );
        Ok(())
    }

    fn check_index(&self, level: usize, index: usize) -> Result<()> {
        let count = self.point_count(level);
        require!(index < count, "index", "level {level} has no index {index}; its points are 0 to {}", count - 1);
        Ok(())
    }

    fn check(&self) -> Result<()> {
        require!(self.base.len() >= 4, "base", "a hierarchy needs at least four base points, not {}", self.base.len());
        for (index, point) in self.base.iter().enumerate() {
            limits::check_point(point.extend(0.0), index).map_err(|error| error.within("base"))?;
        }
        self.check_level(self.refined, "refined")?;
        let mut seen = HashSet::new();
        let mut check_offset = |&Offset { level, index, along, across }: &Offset| -> Result<()> {
            require!(level > 0, "level", "offsets start at level 1; to change level 0, move the point in `base`");
            self.check_level(level, "level")?;
            self.check_index(level, index)?;
            require!(seen.insert((level, index)), "index", "level {level}, index {index} has two offsets; keep one");
            limits::check_finite(along, "along")?;
            limits::check_finite(across, "across")
        };
        for (position, offset) in self.offsets.iter().enumerate() {
            check_offset(offset).map_err(|error| error.within(position).within("offsets"))?;
        }
        Ok(())
    }
}

/// Whole numbers keep knot insertion exact, so a weight that should be zero is zero.
fn integer_knots(points: usize) -> Knots {
    Knots::clamped(3, (0..=points - 3).map(|joint| joint as f64))
}

/// Blends from the first point, so that points at one place give exactly that place.
fn blend(points: &[ControlPoint], shares: [f64; 4]) -> DVec2 {
    if let Some(only) = shares.iter().position(|&share| share == 1.0) {
        return points[only].position;
    }
    let first = points[0].position;
    first + points.iter().zip(shares).map(|(point, share)| (point.position - first) * share).sum::<DVec2>()
}

/// The next level's points in their default places.
pub(super) fn subdivide(parents: &[ControlPoint], frame: OffsetFrame) -> Vec<ControlPoint> {
    let count = 2 * parents.len() - 3;
    let (coarse, fine) = (integer_knots(parents.len()), integer_knots(count));
    let child = |index: usize| {
        let arguments = [1, 2, 3].map(|knot| fine.values[index + knot] / 2.0);
        let first = coarse.span_at(arguments[1]);
        let shares = coarse.cubic_shares(first, arguments);
        let origin = blend(&parents[first..], shares);
        let axis = match frame {
            OffsetFrame::Parents => parent_axis(parents, first, shares),
            OffsetFrame::Tangent => unit_tangent(parents, &coarse, basis_peak(&fine, index) / 2.0),
        };
        ControlPoint { position: origin, origin, axis }
    };
    (0..count).map(child).collect()
}

fn parent_axis(parents: &[ControlPoint], first: usize, shares: [f64; 4]) -> DVec2 {
    let lowest = shares.iter().position(|share| share.abs() > 1e-12).unwrap_or(0);
    let highest = shares.iter().rposition(|share| share.abs() > 1e-12).unwrap_or(0);
    let from = (first + lowest).min(parents.len() - 2);
    match highest - lowest {
        2 => (1.0 - shares[lowest + 1]) * (parents[from + 2].position - parents[from].position),
        _ => parents[from + 1].position - parents[from].position,
    }
}

fn basis_peak(knots: &Knots, index: usize) -> f64 {
    let (low, high) = (knots.values[index], knots.values[index + 4]);
    match index {
        0 => low,
        _ if index + 1 == knots.control_count() => high,
        _ if high - low == 4.0 => low + 2.0,
        _ => peak(low, high, |x| {
            let first = knots.span_at(x);
            index.checked_sub(first).and_then(|at| knots.cubic_shares(first, [x; 3]).get(at).copied()).unwrap_or(0.0)
        }),
    }
}

fn unit_tangent(points: &[ControlPoint], knots: &Knots, x: f64) -> DVec2 {
    let first = knots.span_at(x);
    let at = |last: f64| blend(&points[first..], knots.cubic_shares(first, [x, x, last]));
    (at(x + 1.0) - at(x)).normalize_or_zero()
}
