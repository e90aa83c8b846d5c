//! [`Path`]: segments with their arc lengths.

use super::{
    Accuracy, Integral, Mark, MonotoneCubic, Polynomial, Segment,
    mark::{KeyIds, channel},
    nearest::BoxTree,
};
use crate::{
    compat::curve::{Curve, Interval},
    error::{Error, Result},
};
use bevy::math::{DVec3, Vec3};
use bevy::reflect::{Reflect, ReflectDeserialize, ReflectSerialize};
use std::{
    collections::BTreeSet,
    sync::{Arc, OnceLock},
};

/// The error allowed in the parametric speed. Lengths come out a good deal closer still.
const SPEED_ACCURACY: f64 = 3e-8;
/// A turn of more than 1° at a joint is a corner. Smooth joints in drawings are rarely exact.
const CORNER_COSINE: f64 = 0.999_847_7;
/// A path is straight if it strays from a line by less than this share of its size, as `f32` keys on one do.
const STRAIGHT: f64 = 5e-7;

/// A place on a path: a segment, and a parameter from 0 to 1 in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub segment: usize,
    pub t: f64,
}

/// A curve measured by distance. Build one from a [`Shape`](crate::Shape); cloning it is cheap.
///
/// Distances outside `0..=length` are clamped on an open path and wrap round a closed one.
///
/// ```
/// # use bevy_keypath::prelude::*;
/// let path = Keyframes::through([[0.0, 0.0], [3.0, 4.0]]).build()?;
/// assert!((path.length() - 5.0).abs() < 1e-12);
/// assert!((path.position(2.5).y - 2.0).abs() < 1e-12);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
///
/// As a Bevy [`Curve`] it maps distance to position. The plugin puts one on every path entity. It saves by serde
/// and in scenes, as its curves and marks.
#[derive(Clone, Reflect)]
#[reflect(opaque, Clone, Debug, Serialize, Deserialize)]
pub struct Path(Arc<Measured>);

struct Measured {
    segments: Vec<Segment>,
    arc: Integral,
    closed: bool,
    flat: bool,
    end: DVec3,
    marks: Vec<Mark>,
    key_ids: KeyIds,
    scale: Option<MonotoneCubic>,
    roll: Option<MonotoneCubic>,
    boxes: OnceLock<BoxTree>,
}

impl Path {
    /// Measures `segments`, which run to `end`. Each mark comes with the index of the segment that starts at it.
    pub(crate) fn new(
        segments: Vec<Segment>,
        end: DVec3,
        closed: bool,
        marks: impl IntoIterator<Item = (usize, Mark)>,
    ) -> Result<Self> {
        Self::measure(segments, end, closed, |arc| {
            Ok(marks.into_iter().map(|(segment, mark)| Mark { distance: arc.before(segment), ..mark }).collect())
        })
    }

    /// The same, with marks that are placed by distance once the segments are measured.
    pub(crate) fn measure(
        mut segments: Vec<Segment>,
        end: DVec3,
        closed: bool,
        marks: impl FnOnce(&Integral) -> Result<Vec<Mark>>,
    ) -> Result<Self> {
        if segments.is_empty() {
            segments.push(Polynomial::line(end, end).into());
        }
        if segments.iter().any(|segment| matches!(segment, Segment::Curved(_))) {
            straighten(&mut segments);
        }
        let mut arc = Integral::new(segments.len(), Accuracy { relative: SPEED_ACCURACY, budget: usize::MAX });
        for (index, segment) in segments.iter().enumerate() {
            if let Some(speed) = segment.steady_speed() {
                arc.push_constant(speed);
                continue;
            }
            arc.push(&segment.slow_points(), |t| segment.speed(t)).map_err(|_| {
                Error::new(format!("segment {index} cannot be measured; bring its numbers closer together in size"))
            })?;
        }
        let marks = marks(&arc)?;
        let closed_length = closed.then_some(arc.total());
        Ok(Self(Arc::new(Measured {
            flat: segments.iter().all(Segment::is_flat),
            scale: channel(&marks, closed_length, |mark| mark.scale),
            roll: channel(&marks, closed_length, |mark| mark.roll),
            boxes: OnceLock::new(),
            key_ids: KeyIds::default(),
            segments,
            arc,
            closed,
            end,
            marks,
        })))
    }

    /// Says where the keys of a path that has just been built came from.
    pub(crate) fn with_key_ids(mut self, key_ids: KeyIds) -> Self {
        if let Some(measured) = Arc::get_mut(&mut self.0) {
            measured.key_ids = key_ids;
        }
        self
    }

    pub(crate) fn key_ids(&self) -> &KeyIds {
        &self.0.key_ids
    }

    /// The arc length.
    #[inline]
    pub fn length(&self) -> f64 {
        self.0.arc.total()
    }

    /// Whether the end joins the start.
    pub fn is_closed(&self) -> bool {
        self.0.closed
    }

    /// Whether z is the same everywhere.
    pub fn is_flat(&self) -> bool {
        self.0.flat
    }

    /// The keys, and any marks among them, in order along the path.
    pub fn marks(&self) -> &[Mark] {
        &self.0.marks
    }

    /// The keys alone, each with its index in [`marks`](Self::marks).
    pub(crate) fn keys(&self) -> impl Iterator<Item = (usize, &Mark)> {
        self.marks().iter().enumerate().filter(|(_, mark)| mark.is_key())
    }

    /// The names of the values that its keys carry, in alphabetical order.
    pub fn value_names(&self) -> Vec<&str> {
        let names = self.marks().iter().filter_map(Mark::cues).flat_map(|cues| cues.values.keys().map(String::as_str));
        names.collect::<BTreeSet<&str>>().into_iter().collect()
    }

    /// The distances of its corners of more than 1° and of its cusps, in order. One at a closed path's seam is at 0.
    pub fn corners(&self) -> Vec<f64> {
        self.corner_spots().into_iter().map(|spot| self.distance_of(spot)).collect()
    }

    /// The index in [`marks`](Self::marks) of the first key with this name.
    pub fn key_named(&self, name: &str) -> Option<usize> {
        self.marks().iter().position(|mark| mark.name.as_deref() == Some(name))
    }

    /// The point at `distance`.
    pub fn position(&self, distance: f64) -> DVec3 {
        self.position_of(self.spot(distance))
    }

    /// The unit direction of travel at `distance`. At a corner it is the way out; on a path of no length, +X.
    pub fn tangent(&self, distance: f64) -> DVec3 {
        let Spot { segment, t } = self.spot(distance);
        self.0.segments[segment].tangent(t)
    }

    /// One over the radius of the bend at `distance`. It is never negative, and exactly on a cusp it is 0.
    pub fn curvature(&self, distance: f64) -> f64 {
        let Spot { segment, t } = self.spot(distance);
        self.0.segments[segment].curvature(t)
    }

    /// The vector towards the centre of the bend at `distance`, as long as the curvature.
    pub fn curvature_vector(&self, distance: f64) -> DVec3 {
        let Spot { segment, t } = self.spot(distance);
        self.0.segments[segment].turning(t).cross(self.0.segments[segment].tangent(t))
    }

    /// The scale at `distance`, blended between the keys that give one; 1 if none does.
    pub fn scale(&self, distance: f64) -> f64 {
        self.0.scale.as_ref().map_or(1.0, |scale| scale.value(self.confine(distance)))
    }

    /// The roll at `distance` in degrees, blended between the keys that give one; 0 if none does.
    pub fn roll(&self, distance: f64) -> f64 {
        self.0.roll.as_ref().map_or(0.0, |roll| roll.value(self.confine(distance)))
    }

    /// Points for drawing the path, with every corner among them: `per_segment` for each curved segment, or
    /// fewer if that would make more than `most`.
    pub fn polyline(&self, per_segment: usize, most: usize) -> impl Iterator<Item = DVec3> {
        let segments = self.segments();
        let steps = per_segment.min(most / segments.len()).max(1);
        let kept = segments.iter().step_by(segments.len().div_ceil(most.max(1)));
        let points =
            kept.flat_map(move |segment| (0..steps).map(move |step| segment.position(step as f64 / steps as f64)));
        points.chain([self.0.end])
    }

    /// Whether it is one key and nothing more, as a path that is still being laid is.
    #[inline]
    pub(crate) fn is_lone_key(&self) -> bool {
        self.length() == 0.0 && self.keys().count() == 1
    }

    /// Whether both are handles to one built path.
    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The same for all handles to one built path, and for no other while that lives.
    #[inline]
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    #[inline]
    pub(crate) fn segments(&self) -> &[Segment] {
        &self.0.segments
    }

    #[inline]
    pub(crate) fn arc(&self) -> &Integral {
        &self.0.arc
    }

    /// From its start to its end.
    #[inline]
    pub(crate) fn stride(&self) -> DVec3 {
        self.0.end - self.0.segments[0].start()
    }

    pub(super) fn end(&self) -> DVec3 {
        self.0.end
    }

    pub(super) fn boxes(&self) -> &BoxTree {
        self.0.boxes.get_or_init(|| BoxTree::new(self.segments()))
    }

    /// Wraps or clamps `distance` onto the path. The very end of a closed path stays the end.
    #[inline]
    pub(crate) fn confine(&self, distance: f64) -> f64 {
        let length = self.length();
        if (0.0..=length).contains(&distance) {
            distance
        } else if self.0.closed && length > 0.0 && distance.is_finite() {
            distance.rem_euclid(length)
        } else if distance > length {
            length
        } else {
            0.0
        }
    }

    /// The laps to add to the distance `to_go` for the short way round a closed path. Half a lap goes forwards.
    pub(crate) fn short_way(&self, to_go: f64) -> f64 {
        if self.0.closed && self.length() > 0.0 { (0.5 - to_go / self.length()).floor() } else { 0.0 }
    }

    #[inline]
    pub(crate) fn spot(&self, distance: f64) -> Spot {
        let (segment, t, _) = self.0.arc.invert(self.confine(distance), None);
        Spot { segment, t }
    }

    #[inline]
    pub(crate) fn distance_of(&self, spot: Spot) -> f64 {
        self.0.arc.at(spot.segment, spot.t).0
    }

    /// A segment's end is exactly the next one's start, whatever rounding says.
    #[inline]
    pub(crate) fn position_of(&self, Spot { segment, t }: Spot) -> DVec3 {
        if t < 1.0 {
            self.0.segments[segment].position(t)
        } else {
            self.0.segments.get(segment + 1).map_or(self.0.end, Segment::start)
        }
    }

    /// The point at `distance`, which past the ends of an open path lies on their tangents.
    #[cold]
    pub(crate) fn position_on_tangents(&self, distance: f64) -> DVec3 {
        self.position(distance) + self.tangent(distance) * self.overshoot(distance)
    }

    /// How far `distance` lies past the ends of an open path; negative before its start.
    #[inline]
    pub(crate) fn overshoot(&self, distance: f64) -> f64 {
        if self.0.closed || !distance.is_finite() { 0.0 } else { distance - self.confine(distance) }
    }

    /// The corners and cusps in order. A closed path's corner at the seam is listed at the start.
    pub(crate) fn corner_spots(&self) -> Vec<Spot> {
        /// Far enough in parameter from a cusp for rounding not to decide the direction.
        const BESIDE: f64 = 1e-5;
        let segments = self.segments();
        let mut corners = Vec::new();
        for (index, segment) in segments.iter().enumerate() {
            if index > 0 || self.0.closed {
                let before = &segments[(index + segments.len() - 1) % segments.len()];
                let reverses = before.tangent(1.0 - BESIDE).dot(segment.tangent(BESIDE)) < 0.0;
                if reverses || before.tangent(1.0).dot(segment.tangent(0.0)) < CORNER_COSINE {
                    corners.push(Spot { segment: index, t: 0.0 });
                }
            }
            let reverses = |&t: &f64| segment.tangent(t - BESIDE).dot(segment.tangent(t + BESIDE)) < 0.0;
            corners.extend(segment.slow_points().into_iter().filter(reverses).map(|t| Spot { segment: index, t }));
        }
        corners
    }
}

/// Marks every segment as straight if the whole path lies on one line.
fn straighten(segments: &mut [Segment]) {
    let Some(first) = segments[0].polynomial() else { return };
    let start = first.coefficients[0];
    let ends = segments.iter().map(|segment| segment.position(1.0) - start);
    let reach = super::polynomial::longest(ends.chain([first.main_direction() * first.size()]));
    let (direction, allowed) = (reach.normalize_or_zero(), STRAIGHT * reach.length());
    let on_the_line = |point: &DVec3| (*point - start).cross(direction).length() <= allowed;
    if segments.iter().all(|segment| segment.polynomial().is_some_and(|curve| curve.hull().iter().all(on_the_line))) {
        for segment in segments {
            if let Segment::Curved(polynomial) = segment {
                *segment = Segment::Straight(*polynomial);
            }
        }
    }
}

impl Curve<Vec3> for Path {
    fn domain(&self) -> Interval {
        Interval::new(0.0, (self.length() as f32).max(f32::MIN_POSITIVE)).unwrap_or(Interval::UNIT)
    }

    fn sample_unchecked(&self, distance: f32) -> Vec3 {
        self.position(f64::from(distance).min(self.length())).as_vec3()
    }
}

impl std::fmt::Debug for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Path")
            .field("length", &self.length())
            .field("closed", &self.0.closed)
            .field("keys", &self.0.marks.len())
            .finish_non_exhaustive()
    }
}
