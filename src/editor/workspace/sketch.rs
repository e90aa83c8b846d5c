//! What is drawn, worked out once for each change rather than for each frame.

use super::view::View;
use crate::{
    editor::document::{
        Document,
        handles::{Handle, handles},
        stops,
    },
    fit,
    path::{Path, Spot},
    shape::{ControlPoint, Shape},
};
use bevy::math::DVec3;
use bevy_egui::egui::Pos2;

/// How near the pointer must be to a point or the curve, in pixels.
pub const REACH: f32 = 10.0;
const HEADING_ARM_PIXELS: f64 = 45.0;
/// A path of more segments than this is drawn only as finely as the zoom shows.
const MOST_SEGMENTS_IN_FULL: usize = 200;
const STEPS_PER_SEGMENT: usize = 32;
const PIXELS_PER_STEP: f64 = 4.0;
/// A tangle that is longer on screen than this many steps is drawn more coarsely.
const MOST_STEPS: f64 = 30_000.0;

pub struct CurvePoint {
    pub place: DVec3,
    pub distance: f64,
}

/// A key or a mark on the timeline.
#[derive(Clone, Copy)]
pub struct TimedStop {
    pub handle: Option<Handle>,
    /// Among the timetable's keys and marks.
    pub index: usize,
    /// Among the keys alone.
    pub key: Option<usize>,
    pub time: f64,
}

#[derive(Default)]
pub struct Sketch {
    handles_for: (u64, usize, f64),
    built_for: u64,
    curve_for: (u64, Option<View>),
    /// Sorted by handle.
    pub handles: Vec<(Handle, DVec3)>,
    pub curve: Vec<CurvePoint>,
    /// The keys after which the curve may wobble.
    pub wobbly: Vec<usize>,
    pub stops: Vec<TimedStop>,
    /// Round the curve and its handles.
    pub bounds: (DVec3, DVec3),
    pub control_points: Vec<ControlPoint>,
}

impl Sketch {
    /// True if the handles had to be made anew.
    pub fn update(&mut self, document: &Document, level: usize, view: Option<View>) -> bool {
        let (shape, path) = (&**document.shape(), &document.path);
        if std::mem::replace(&mut self.built_for, document.build_revision) != self.built_for {
            self.wobbly = match shape {
                Shape::Keyframes(keyframes) if !document.is_long() => {
                    fit::wobbly_segments(keyframes).unwrap_or_default()
                }
                _ => Vec::new(),
            };
            self.stops = timed_stops(document);
        }
        if std::mem::replace(&mut self.curve_for, (document.build_revision, view)) != self.curve_for {
            self.curve = view.map(|view| curve(path, view)).unwrap_or_default();
        }
        let arm = view
            .filter(|_| matches!(shape, Shape::Tap(_)))
            .map_or(0.0, |view| HEADING_ARM_PIXELS * view.pixel(path.position(0.0)));
        if std::mem::replace(&mut self.handles_for, (document.revision, level, arm)) == self.handles_for {
            return false;
        }
        self.handles = handles(shape, path, level, arm);
        self.bounds = self.points().fold(path.bounds(), |(low, high), (_, place)| (low.min(place), high.max(place)));
        self.control_points = match shape {
            Shape::Hierarchy(hierarchy) => hierarchy.control_points(level).unwrap_or_default(),
            _ => Vec::new(),
        };
        true
    }

    pub fn points(&self) -> impl Iterator<Item = (Handle, DVec3)> {
        self.handles.iter().copied().filter(|(handle, _)| handle.point().is_some())
    }

    pub fn place_of(&self, handle: Handle) -> Option<DVec3> {
        self.handles.binary_search_by_key(&handle, |found| found.0).ok().map(|index| self.handles[index].1)
    }

    pub fn centre(&self) -> DVec3 {
        self.bounds.0.midpoint(self.bounds.1)
    }

    /// The distance along the path of the place nearest to the pointer, if that is within `reach` pixels.
    pub fn curve_at(&self, view: View, pointer: Pos2, reach: f32) -> Option<f64> {
        let lines = self.curve.windows(2).filter_map(|pair| {
            let (from, to) = (view.project(pair[0].place)?, view.project(pair[1].place)?);
            let share = ((pointer - from).dot(to - from) / from.distance_sq(to).max(1e-9)).clamp(0.0, 1.0);
            let distance = pair[0].distance + f64::from(share) * (pair[1].distance - pair[0].distance);
            Some((from.lerp(to, share).distance(pointer), distance))
        });
        lines.filter(|line| line.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0)).map(|line| line.1)
    }
}

fn timed_stops(document: &Document) -> Vec<TimedStop> {
    let Some(timetable) = document.shown_timetable().filter(|_| !document.is_blank()) else { return Vec::new() };
    let mut keys = 0..;
    let stops = stops::along(document.shape(), timetable.path()).enumerate().map(|(index, (handle, mark))| TimedStop {
        handle,
        index,
        key: mark.is_key().then(|| keys.next()).flatten(),
        time: timetable.key_time(index).unwrap_or(0.0),
    });
    stops.collect()
}

/// Points along `path`, as close together as `view` needs them.
pub fn curve(path: &Path, view: View) -> Vec<CurvePoint> {
    let count = path.segments().len();
    let pixels_along = |segment: usize| {
        let start = path.position_of(Spot { segment, t: 0.0 });
        let pixels = (path.arc().before(segment + 1) - path.arc().before(segment)) * view.magnification(start);
        let is_seen =
            view.project(start).is_some_and(|at| f64::from(view.viewport.distance_to_pos(at)) <= pixels + 50.0);
        // Out of sight, it is only followed closely enough never to cut across the screen.
        if is_seen { pixels } else { (pixels / 10.0).min(PIXELS_PER_STEP) }
    };
    let pixels: Vec<f64> = (0..count).map(pixels_along).collect();
    let most = STEPS_PER_SEGMENT as f64;
    let step =
        PIXELS_PER_STEP.max(pixels.iter().map(|pixels| pixels.min(most * PIXELS_PER_STEP)).sum::<f64>() / MOST_STEPS);
    let (mut spots, mut owed) = (Vec::new(), 1.0);
    for (segment, pixels) in pixels.into_iter().enumerate() {
        owed += if count <= MOST_SEGMENTS_IN_FULL { most } else { pixels / step };
        if owed >= 1.0 {
            let steps = std::mem::take(&mut owed).min(most) as usize;
            spots.extend((0..steps).map(|index| Spot { segment, t: index as f64 / steps as f64 }));
        }
    }
    spots.push(Spot { segment: count - 1, t: 1.0 });
    spots
        .into_iter()
        .map(|spot| CurvePoint { place: path.position_of(spot), distance: path.distance_of(spot) })
        .collect()
}
