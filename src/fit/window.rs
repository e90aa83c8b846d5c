//! The spline through a run of keys, and how far it is from the samples that they span.

use super::trace::{Knot, Trace, nearest_on_line};
use crate::{
    KnotSpacing,
    motion::Schedule,
    path::{Accuracy, Integral, Polynomial},
    shape::{point::coincide, segments_with},
};
use bevy::math::DVec3;

/// The spline through some keys. Its parameter is a segment's index plus the share of that segment.
pub(super) struct Spline {
    pub segments: Vec<Polynomial>,
    /// The arc lengths and the `KeyTimes` schedule, if the trace is timed.
    timing: Option<(Integral, Schedule)>,
}

/// A place where the spline and the trace differ.
#[derive(Clone, Copy, Debug)]
pub(super) struct Miss {
    pub size: f64,
    /// The spline's parameter there.
    pub parameter: f64,
    /// The trace's point there, and its fractional index.
    pub target: DVec3,
    pub along: f64,
    /// Whether it is a sample, rather than a place between two.
    pub is_sample: bool,
}

impl Spline {
    /// A run that stops short of the trace's ends keeps the slopes that its end keys have.
    pub fn new(trace: &Trace, knots: &[Knot]) -> Self {
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        let is_ring = trace.closed && first.pinned && last.pinned;
        let mut points: Vec<DVec3> = knots.iter().map(|knot| knot.at).collect();
        points.dedup_by(|next, kept| coincide(*kept, *next));
        points.truncate(points.len() - usize::from(is_ring && points.len() > 1));
        let slopes = [first, last].map(|knot| (trace.closed || !knot.pinned || knot.is_aimed).then_some(knot.slope));
        let mut curves = (points.len() > 1).then(|| segments_with(&points, is_ring, KnotSpacing::Chord, |_| slopes));
        let segment = |pair: &[Knot]| {
            let curve = curves.as_mut().filter(|_| !coincide(pair[0].at, pair[1].at)).and_then(Iterator::next);
            curve.unwrap_or(Polynomial::line(pair[0].at, pair[0].at))
        };
        let segments: Vec<Polynomial> = knots.windows(2).map(segment).collect();

        let timing = trace.is_timed().then(|| {
            let mut arc = Integral::new(segments.len(), Accuracy { relative: 1e-6, budget: usize::MAX });
            for segment in &segments {
                // The speed of a finite cubic is finite and never negative, so this cannot fail.
                arc.push(&segment.slow_points(), |t| segment.first(t).length()).ok();
            }
            let moments = knots.iter().enumerate().map(|(index, knot)| (knot.time, arc.before(index))).collect();
            let schedule = Schedule::through(moments, false);
            (arc, schedule)
        });
        Self { segments, timing }
    }

    /// Writes the slopes into the keys that it was made from.
    pub fn note_slopes(&self, knots: &mut [Knot]) {
        let mut slope = knots[0].slope;
        for (pair, segment) in self.segments.iter().enumerate() {
            if segment.size() > 0.0 {
                knots[pair].slope = segment.first(0.0) / segment.knot_step;
                slope = segment.first(1.0) / segment.knot_step;
            }
            knots[pair + 1].slope = slope;
        }
    }

    #[inline]
    pub fn split(&self, parameter: f64) -> (&Polynomial, f64) {
        let index = (parameter as usize).min(self.segments.len() - 1);
        (&self.segments[index], parameter - index as f64)
    }

    #[inline]
    pub fn position(&self, parameter: f64) -> DVec3 {
        let (segment, t) = self.split(parameter);
        segment.position(t)
    }

    /// Where a `KeyTimes` follower is at `time`, if the trace is timed.
    #[inline]
    pub fn parameter_at(&self, time: f64) -> Option<f64> {
        let (arc, schedule) = self.timing.as_ref()?;
        let piece = schedule.piece_at(time);
        Some(piece as f64 + arc.invert(schedule.read(piece, time).0, Some(piece)).1)
    }

    /// Slides downhill from `guess` towards the parameter nearest to `point`, staying within `range`.
    #[inline]
    fn foot(&self, point: DVec3, guess: f64, range: [f64; 2], close_enough: f64) -> f64 {
        let (mut best, mut away) = (guess, self.position(guess) - point);
        let mut caution = 1.0;
        for _ in 0..8 {
            let (segment, t) = self.split(best);
            let first = segment.first(t);
            let (pull, speed_squared) = (first.dot(away), first.length_squared());
            if pull * pull <= close_enough * close_enough * speed_squared {
                break;
            }
            let stiffness = (speed_squared + segment.second(t).dot(away)).max(0.5 * speed_squared);
            // A step never runs far into a neighbour, whose parameter has another scale.
            let next =
                (best - caution * pull / stiffness).clamp(best - t - 0.02, best - t + 1.02).clamp(range[0], range[1]);
            let next_away = self.position(next) - point;
            if next_away.length_squared() < away.length_squared() {
                (best, away, caution) = (next, next_away, 1.0);
            } else {
                caution *= 0.3;
            }
        }
        best
    }

    /// Reports every sample that the `segments` span, and the places between samples where the spline strays
    /// further than `watch`. Stops when `report` returns false. Returns the number of samples looked at.
    pub fn measure(
        &self,
        trace: &Trace,
        knots: &[Knot],
        segments: std::ops::Range<usize>,
        watch: f64,
        mut report: impl FnMut(usize, Miss) -> bool,
    ) -> usize {
        let mut looked_at = 0;
        for index in segments {
            let (from, to) = (knots[index].along, knots[index + 1].along);
            let [start, end] = [from, to].map(|along| trace.blend(along, |sample| sample.travelled));
            let range = [index.saturating_sub(1) as f64, (index + 2).min(self.segments.len()) as f64];
            let at_knot = |index: usize| {
                let (along, parameter) = (knots[index].along, index as f64);
                let target = trace.point(along);
                let is_sample = along.fract() == 0.0;
                let size = target.distance(knots[index].at)
                    + if is_sample { trace.sample(along as usize).spread } else { 0.0 };
                Miss { size, parameter, target, along, is_sample }
            };
            let mut previous = at_knot(index);
            let (mut lead, mut furthest) = (0.0, previous);
            let samples = (from as usize + 1..to.ceil() as usize).map(|along| {
                let sample = trace.sample(along);
                let parameter = self.parameter_at(sample.time).unwrap_or_else(|| {
                    let even = index as f64 + (sample.travelled - start) / (end - start).max(f64::MIN_POSITIVE);
                    let foot = self.foot(
                        sample.at,
                        (even + lead).clamp(index as f64, index as f64 + 1.0),
                        range,
                        0.02 * trace.tolerance,
                    );
                    lead = foot - even;
                    foot
                });
                let size = self.position(parameter).distance(sample.at) + sample.spread;
                Miss { size, parameter, target: sample.at, along: along as f64, is_sample: true }
            });
            if index == 0 && !report(index, previous) {
                return looked_at;
            }
            for miss in samples.chain([at_knot(index + 1)]) {
                looked_at += 1;
                let stray = self.stray([previous, miss], watch, trace.tolerance);
                let mut retreat = None;
                if miss.parameter >= furthest.parameter {
                    furthest = miss;
                } else {
                    // Points that go back the way they came all lie on a path that does not. Noise does not count.
                    let size = self.position(miss.parameter).distance(self.position(furthest.parameter)) / 4.0;
                    let turn = if furthest.along > from { furthest } else { miss };
                    retreat = (size > trace.tolerance && turn.along < to).then_some(Miss { size, ..turn });
                }
                if !report(index, miss) || ![stray, retreat].into_iter().flatten().all(|miss| report(index, miss)) {
                    return looked_at;
                }
                previous = miss;
            }
        }
        looked_at
    }

    /// The spline's furthest place from the line between two neighbouring targets, if that may be beyond `watch`.
    #[inline]
    fn stray(&self, [from, to]: [Miss; 2], watch: f64, tolerance: f64) -> Option<Miss> {
        let (low, high) = (from.parameter.min(to.parameter), from.parameter.max(to.parameter));
        let mut worst: Option<Miss> = None;
        for index in low as usize..(high.ceil() as usize).min(self.segments.len()) {
            let (segment, base) = (&self.segments[index], index as f64);
            let (start, end) = ((low - base).max(0.0), (high - base).min(1.0));
            // A curve leaves its chord by at most an eighth of its second derivative times the step squared.
            let bend = segment.second(start).length_squared().max(segment.second(end).length_squared()).sqrt();
            let sag = bend * (end - start) * (end - start) / 8.0;
            let is_all = low >= base && high <= base + 1.0;
            if is_all && (from.size.max(to.size) + sag <= watch || sag <= 1e-3 * tolerance) {
                continue;
            }
            let steps = (sag / (4e-3 * tolerance)).sqrt().ceil().clamp(1.0, 200.0);
            for step in 0..=steps as usize {
                let t = start + (end - start) * step as f64 / steps;
                let point = segment.position(t);
                let (target, share) = nearest_on_line(from.target, to.target, point);
                let size = point.distance(target);
                if size > worst.map_or(watch, |worst| worst.size) && low < base + t && base + t < high {
                    let along = from.along + share * (to.along - from.along);
                    worst = Some(Miss { size, parameter: base + t, target, along, is_sample: false });
                }
            }
        }
        worst
    }

    /// Each segment's worst miss.
    pub fn worst_misses(&self, trace: &Trace, knots: &[Knot], watch: f64) -> Vec<Miss> {
        let nothing = Miss { size: 0.0, parameter: 0.0, target: DVec3::ZERO, along: 0.0, is_sample: false };
        let mut worst = vec![nothing; self.segments.len()];
        self.measure(trace, knots, 0..worst.len(), watch, |segment, miss| {
            if miss.size > worst[segment].size {
                worst[segment] = miss;
            }
            true
        });
        worst
    }
}
