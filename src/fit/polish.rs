//! Moving a few keys off their samples so that the worst miss near them shrinks.
//!
//! Damped Gauss–Newton on a high power of the misses, which stands in for the largest.

use super::{
    trace::{Knot, Sample, Trace, nearest_on_line},
    window::{Miss, Spline},
};
use crate::{
    path::eliminate,
    portable::{powf, powi},
};
use bevy::math::DVec3;
use std::ops::Range;

/// Each segment is stood for by the worst misses of this many stretches, one to each side.
const STRETCHES: usize = 6;
const POWER: i32 = 6;

/// A run of keys, some of which may move.
pub(super) struct Polish<'a> {
    pub trace: &'a Trace,
    pub knots: Vec<Knot>,
    pub free: Range<usize>,
    /// The segments whose misses count.
    pub scored: Range<usize>,
    /// Roughly the spline evaluations done so far.
    pub work: usize,
}

pub(super) struct Trial {
    pub spline: Spline,
    pub misses: Vec<Miss>,
    pub worst: f64,
    cost: f64,
}

/// How a miss counts in a step.
pub(super) struct Weight {
    /// The cost's second derivative by the miss.
    pub stiffness: f64,
    /// The share of the miss that a full step would take away.
    pub pull: f64,
}

#[derive(Clone, Copy)]
enum Change {
    Place(DVec3),
    Time(f64),
    Slope(DVec3),
}

impl Change {
    fn apply(self, knot: &mut Knot, amount: f64) {
        match self {
            Self::Place(place) => knot.at += place * amount,
            Self::Time(time) => knot.time += time * amount,
            Self::Slope(slope) => knot.slope += slope * amount,
        }
    }
}

impl Polish<'_> {
    /// Whether the worst miss is at most `goal` within `steps` steps. If so, the keys' slopes are up to date.
    pub fn reach(&mut self, goal: f64, steps: usize) -> bool {
        let knots = self.knots.clone();
        let give_up = self.trace.tolerance * if steps == 0 { 1.0 } else { 10.0 * steps as f64 };
        let Some(mut best) = self.try_out(&knots, give_up) else { return false };
        let mut damping = 1e-3;
        for step in 0..steps {
            if best.worst <= goal {
                break;
            }
            // Far from the goal, plain least squares takes longer strides.
            let power = if best.worst > 2.0 * goal { 2 } else { POWER };
            let normal = self.normal_equations(
                &best,
                |miss| Weight { stiffness: powi(miss.size / best.worst, power - 2) + 0.01, pull: 1.0 },
                |_| Vec::new(),
            );
            let before = best.worst;
            let improved = (0..3).find_map(|attempt| {
                let moved = self.moved(&normal, damping, if power == 2 { 1.0 } else { 0.5 } / f64::from(1 << attempt));
                let trial = moved.and_then(|moved| Some((self.try_out(&moved, 2.0 * before)?, moved)));
                let better = trial.filter(|(trial, _)| trial.cost < best.cost);
                damping *= if better.is_some() { 0.4 } else { 8.0 };
                better
            });
            let Some((trial, moved)) = improved else { break };
            let gain = powf(best.cost / trial.cost, 1.0 / f64::from(POWER));
            (best, self.knots) = (trial, moved);
            if step > 1 && best.worst > goal * powi(gain, 2 * (steps - step) as i32) {
                break;
            }
        }
        best.spline.note_slopes(&mut self.knots);
        best.worst <= goal
    }

    /// `None` as soon as a miss is beyond `give_up`.
    pub fn try_out(&mut self, knots: &[Knot], give_up: f64) -> Option<Trial> {
        let spline = self.spline(knots);
        let mut kept: Vec<[Option<(Miss, DVec3)>; 2]> = vec![[None; 2]; STRETCHES * knots.len()];
        let mut worst: f64 = 0.0;
        self.work +=
            4 * spline.measure(self.trace, knots, self.scored.clone(), 0.7 * self.trace.tolerance, |_, miss| {
                worst = worst.max(miss.size);
                let [main, opposite] = &mut kept[(miss.parameter * STRETCHES as f64) as usize];
                let is_beaten = |slot: &Option<(Miss, DVec3)>| slot.is_none_or(|(other, _)| other.size < miss.size);
                if is_beaten(main) || is_beaten(opposite) {
                    let away = spline.position(miss.parameter) - miss.target;
                    let slot = if main.is_none_or(|(_, other)| other.dot(away) >= 0.0) { main } else { opposite };
                    if is_beaten(slot) {
                        *slot = Some((miss, away));
                    }
                }
                worst <= give_up
            });
        let misses: Vec<Miss> = kept.into_iter().flatten().flatten().map(|(miss, _)| miss).collect();
        let cost = misses.iter().map(|miss| powi(miss.size / self.trace.tolerance, POWER)).sum();
        (worst <= give_up).then_some(Trial { spline, misses, worst, cost })
    }

    fn spline(&mut self, knots: &[Knot]) -> Spline {
        self.work += knots.len() * if self.trace.is_timed() { 40 } else { 5 };
        Spline::new(self.trace, knots)
    }

    /// For each unknown: its key, and the change for one unit of it.
    fn unknowns(&self) -> Vec<(usize, Change)> {
        let mut unknowns = Vec::new();
        for index in self.free.clone().filter(|&index| !self.knots[index].pinned) {
            unknowns.extend(self.trace.axes.iter().map(|axis| (index, Change::Place(*axis * self.trace.tolerance))));
            if self.trace.is_timed() {
                let (before, after) = (self.knots[index - 1], self.knots[index + 1]);
                let way = before.at.distance(self.knots[index].at) + after.at.distance(self.knots[index].at);
                unknowns
                    .push((index, Change::Time((after.time - before.time) / (way / self.trace.tolerance).max(4.0))));
            }
        }
        let last = self.knots.len() - 1;
        for (end, next) in [(0, 1), (last, last - 1)] {
            if self.knots[end].is_aimed && self.free.contains(&next) {
                let leg = self.knots[end].at.distance(self.knots[next].at).max(self.trace.tolerance);
                unknowns.extend(
                    self.trace.axes.iter().map(|axis| (end, Change::Slope(*axis * (self.trace.tolerance / leg)))),
                );
            }
        }
        unknowns
    }

    /// The rows of the normal equations, each ending in its right-hand side, for the weighted misses and for `others`.
    pub fn normal_equations(
        &mut self,
        trial: &Trial,
        weight: impl Fn(&Miss) -> Weight,
        others: impl Fn(&Spline) -> Vec<DVec3>,
    ) -> Vec<Vec<f64>> {
        const NUDGE: f64 = 1e-3;
        let trace = self.trace;
        let rows: Vec<(&Miss, Option<f64>, DVec3, f64)> = (trial.misses.iter())
            .map(|miss| {
                let is_knot = miss.parameter.fract() == 0.0;
                let time = (trace.is_timed() && miss.is_sample).then(|| trace.sample(miss.along as usize).time);
                let (segment, t) = trial.spline.split(miss.parameter);
                // Without a time to keep, sliding along the curve is free.
                let at_corner = is_knot
                    && segment.first(t).normalize_or_zero().dot(segment.position(t) - miss.target).abs()
                        > 0.5 * miss.size;
                let slides =
                    if time.is_some() || at_corner { DVec3::ZERO } else { segment.first(t).normalize_or_zero() };
                (miss, time, slides, weight(miss).stiffness.sqrt() / trace.tolerance)
            })
            .collect();
        let residuals = |spline: &Spline| -> Vec<DVec3> {
            let residual = |&(miss, time, slides, weight): &(&Miss, Option<f64>, DVec3, f64)| {
                let parameter = time.and_then(|time| spline.parameter_at(time)).unwrap_or(miss.parameter);
                let away = spline.position(parameter) - miss.target;
                (away - slides * slides.dot(away)) * weight
            };
            rows.iter().map(residual).chain(others(spline)).collect()
        };
        let mut now = residuals(&trial.spline);
        let mut columns: Vec<Vec<DVec3>> = Vec::new();
        for (index, change) in self.unknowns() {
            let mut nudged = self.knots.clone();
            change.apply(&mut nudged[index], NUDGE);
            if let Change::Time(_) = change {
                nudged[index].time = nudged[index].time.min(self.knots[index].time.midpoint(nudged[index + 1].time));
            }
            columns.push(
                residuals(&self.spline(&nudged))
                    .iter()
                    .zip(&now)
                    .map(|(nudged, now)| (*nudged - *now) / NUDGE)
                    .collect(),
            );
        }
        let count = columns.len();
        self.work += now.len() * count * (count / 12 + if trace.is_timed() { 6 } else { 1 });
        let dot = |a: &[DVec3], b: &[DVec3]| a.iter().zip(b).map(|(a, b)| *a * *b).sum::<DVec3>().element_sum();
        let mut normal = vec![vec![0.0; count + 1]; count];
        for (row, column) in (0..count).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let entry = dot(&columns[row], &columns[column]);
            (normal[row][column], normal[column][row]) = (entry, entry);
        }
        now.iter_mut().zip(&trial.misses).for_each(|(residual, miss)| *residual *= weight(miss).pull);
        normal.iter_mut().zip(&columns).for_each(|(row, column)| row[count] = -dot(column, &now));
        normal
    }

    /// The keys after `share` of the damped step, unless that takes them out of order.
    pub fn moved(&self, normal: &[Vec<f64>], damping: f64, share: f64) -> Option<Vec<Knot>> {
        let mut damped = normal.to_vec();
        damped.iter_mut().enumerate().for_each(|(index, row)| row[index] += damping);
        let mut knots = self.knots.clone();
        for ((index, change), step) in self.unknowns().into_iter().zip(eliminate(damped)?) {
            change.apply(&mut knots[index], step * share);
        }
        for index in self.free.clone().filter(|&index| !self.knots[index].pinned) {
            knots[index].along = self.place_among_samples(index, knots[index]);
        }
        let in_order =
            |pair: &[Knot]| pair[0].along < pair[1].along && (!self.trace.is_timed() || pair[0].time < pair[1].time);
        knots.windows(2).all(in_order).then_some(knots)
    }

    /// Where a key that has moved now lies among the samples: by its time, or else the nearest place about where it slid to.
    fn place_among_samples(&self, index: usize, moved: Knot) -> f64 {
        let (trace, old) = (self.trace, self.knots[index]);
        let (low, high) = (self.knots[index - 1].along, self.knots[index + 1].along);
        let find = |value: fn(Sample) -> f64, wanted: f64| trace.along_at(low, high, value, wanted);
        if trace.is_timed() {
            return find(|sample| sample.time, moved.time);
        }
        let travelled = |along: f64| trace.blend(along, |sample| sample.travelled);
        let (before, after) = (self.knots[index - 1].at, self.knots[index + 1].at);
        let winding = (travelled(high) - travelled(low))
            / (old.at.distance(before) + old.at.distance(after)).max(f64::MIN_POSITIVE);
        let slid = (moved.at - old.at).dot(old.slope.normalize_or_zero()) * winding;
        let guess = find(|sample| sample.travelled, travelled(old.along) + slid) as usize;
        let lines = guess.saturating_sub(4).max(low as usize)..(guess + 5).min(high.ceil() as usize);
        let candidates = lines.map(|line| {
            let (point, share) = nearest_on_line(trace.sample(line).at, trace.sample(line + 1).at, moved.at);
            (point.distance_squared(moved.at), line as f64 + share)
        });
        candidates
            .filter(|&(_, along)| low < along && along < high)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(old.along, |best| best.1)
    }
}
