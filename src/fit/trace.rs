//! A recording made ready for fitting, and the keys that are tried on it.

use super::Recording;
use crate::{
    error::{Result, brief, require},
    shape::point::coincide,
};
use bevy::math::DVec3;

/// The samples, without repeats. A closed trace ends on its first point, and indices past the end wrap.
pub(super) struct Trace {
    pub samples: Vec<Sample>,
    pub closed: bool,
    pub tolerance: f64,
    /// The axes along which the points differ. Keys are moved along no others.
    pub axes: Vec<DVec3>,
    timed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub at: DVec3,
    pub time: f64,
    /// The length of the lines up to here.
    pub travelled: f64,
    /// How far from `at` lie the points of one time that it stands for.
    pub spread: f64,
}

/// A key being tried.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub at: DVec3,
    pub time: f64,
    /// Its place among the samples, as a fractional index.
    pub along: f64,
    /// The spline's slope here, which lets a stretch be solved without the rest.
    pub slope: DVec3,
    /// It is an end of the trace.
    pub pinned: bool,
    /// It is an end of an open trace, where the spline keeps to `slope` instead of straightening out.
    pub is_aimed: bool,
    /// It could not be removed, and nothing near it has changed since.
    pub settled: bool,
}

impl Trace {
    pub fn new(recording: &Recording, tolerance: f64) -> Result<Self> {
        let Recording { points, times, closed, .. } = recording;
        let (low, high) =
            points.iter().fold((points[0], points[0]), |(low, high), point| (low.min(*point), high.max(*point)));
        let finest = 1e-12 * low.abs().max(high.abs()).max_element();
        require!(
            tolerance >= finest,
            "tolerance",
            "the tolerance is below the points' own precision; use {} or more",
            brief(finest)
        );

        let mut samples: Vec<Sample> = Vec::with_capacity(points.len() + 1);
        let mut push = |at: DVec3, time: f64, spread: f64| match samples.last() {
            Some(last) if times.is_none() && coincide(last.at, at) => {}
            last => {
                let travelled = last.map_or(0.0, |last| last.travelled + last.at.distance(at));
                samples.push(Sample { at, time, travelled, spread });
            }
        };
        match times {
            None => points.iter().chain(closed.then_some(&points[0])).for_each(|&point| push(point, 0.0, 0.0)),
            Some(times) => {
                let mut first = 0;
                for moment in times.chunk_by(|a, b| (b - a) <= 1e-12 * (b - times[0])) {
                    let (centre, spread) = enclose(&points[first..first + moment.len()]);
                    require!(
                        spread < 0.98 * tolerance,
                        format!("points.{first}"),
                        "{} points here have the same time but lie up to {} apart; use a tolerance above {}, or fit without times",
                        moment.len(),
                        brief(2.0 * spread),
                        brief(spread / 0.97)
                    );
                    push(centre, moment[0] - times[0], spread);
                    first += moment.len();
                }
            }
        }
        let axes = DVec3::AXES.into_iter().filter(|axis| (high - low).dot(*axis) > 0.0).collect();
        Ok(Self { samples, closed: *closed, tolerance, axes, timed: times.is_some() })
    }

    pub fn is_timed(&self) -> bool {
        self.timed
    }

    /// The index of the last sample, which is also a closed trace's period.
    pub fn last(&self) -> usize {
        self.samples.len() - 1
    }

    #[inline]
    pub fn sample(&self, index: usize) -> Sample {
        self.samples.get(index).copied().unwrap_or_else(|| {
            let sample = self.samples[index - self.last()];
            Sample { travelled: sample.travelled + self.samples[self.last()].travelled, ..sample }
        })
    }

    /// The point at a fractional index.
    pub fn point(&self, along: f64) -> DVec3 {
        let (before, after) = (self.sample(along as usize).at, self.sample(along.ceil() as usize).at);
        before + (after - before) * along.fract()
    }

    /// The fractional index, about `low` to `high`, at which a rising value of the samples is `wanted`.
    pub fn along_at(&self, low: f64, high: f64, value: fn(Sample) -> f64, wanted: f64) -> f64 {
        let (mut from, mut to) = (low as usize, high.ceil() as usize);
        while to - from > 1 {
            let middle = (from + to) / 2;
            *(if value(self.sample(middle)) <= wanted { &mut from } else { &mut to }) = middle;
        }
        let (before, after) = (value(self.sample(from)), value(self.sample(to)));
        from as f64 + ((wanted - before) / (after - before)).clamp(0.0, 1.0)
    }

    /// Blends a value of the two samples on either side of `along`.
    pub fn blend(&self, along: f64, value: impl Fn(Sample) -> f64) -> f64 {
        let (before, after) = (value(self.sample(along as usize)), value(self.sample(along.ceil() as usize)));
        before + (after - before) * along.fract()
    }
}

/// The centre and radius of nearly the smallest ball round the points, by stepping ever less towards the furthest.
fn enclose(points: &[DVec3]) -> (DVec3, f64) {
    let furthest = |from: DVec3| {
        points.iter().copied().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from))).unwrap_or(from)
    };
    let steps = if points.len() > 2 { 100 } else { points.len() - 1 };
    let centre = (0..steps).fold(points[0], |centre, step| centre + (furthest(centre) - centre) / (step + 2) as f64);
    (centre, furthest(centre).distance(centre))
}

/// The point of the line from `from` to `to` that is nearest to `point`, and its share of the line.
#[inline]
pub(super) fn nearest_on_line(from: DVec3, to: DVec3, point: DVec3) -> (DVec3, f64) {
    let line = to - from;
    let share = ((point - from).dot(line) / line.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (from + line * share, share)
}
