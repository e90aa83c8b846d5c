//! The last step of a fit: spending what is left of the tolerance on even curvature.
//!
//! Most rules take their speed from the curvature, and keys that were placed only to be few make it ripple. The cost
//! here is the total variation of its logarithm, and a barrier keeps every miss within the tolerance.

use super::{
    polish::{Polish, Trial, Weight},
    ring::{FREE, Ring},
    trace::{Knot, Trace},
    window::{Miss, Spline},
};
use crate::{
    path::Polynomial,
    portable::{asinh, hypot, ln, powi, square},
};
use bevy::math::DVec3;

const MOST_STEPS: usize = 8;
/// The share of the tolerance at which the barrier stands.
const LIMIT: f64 = 0.99;
/// For each sweep. A strong barrier first draws the path away from the limit, which leaves room to move.
const SWEEPS: [Costs; 3] = [
    Costs { barrier: 0.05, slight: 0.3 },
    Costs { barrier: 0.015, slight: 0.1 },
    Costs { barrier: 0.004, slight: 0.05 },
];
/// The keys beside an open end that are spaced anew.
const NEAR_THE_END: usize = 6;
/// The places on each segment at which curvature is compared.
const SHARES: [f64; 3] = [1.0 / 3.0, 2.0 / 3.0, 1.0];
/// As in the `Curvature` rule, curvature below this share of the mean counts for little.
const FLOOR: f64 = 0.1;
/// The work allowed, in spline evaluations: a fixed part, and a part for each sample.
const BUDGET: (usize, usize) = (20_000_000, 100);

#[derive(Clone, Copy)]
struct Costs {
    /// The barrier's strength.
    barrier: f64,
    /// Changes of the logarithm below about this cost their square, which keeps the cost smooth.
    slight: f64,
}

/// `knots` must be within tolerance, and so is the result. A timed fit has its own speeds, and is left as it is.
pub(super) fn even_out(trace: &Trace, mut knots: Vec<Knot>, progress: &mut dyn FnMut(f64)) -> Vec<Knot> {
    if trace.is_timed() || knots.len() < 3 {
        return knots;
    }
    let floor = FLOOR * mean_curvature(trace, &knots);
    let (budget, most_keys, mut work) = (budget(trace), knots.len() + knots.len() / 20, 0);
    for (sweep, costs) in SWEEPS.into_iter().enumerate() {
        let mut ring = Ring::new(trace, &knots);
        let count = ring.knots.len();
        // A natural end has no curvature, however the points bend there.
        ring.knots.iter_mut().for_each(|knot| knot.is_aimed = knot.pinned && !trace.closed);
        for visited in 0..count {
            let is_end = ring.knots[0].is_aimed;
            let is_affordable = ring.work < budget.saturating_sub(work) / count * (visited + 1);
            if is_end {
                let is_start = visited == 0;
                ring.rework(false, |polish| fair_end(polish, is_start, floor, costs));
            } else if is_affordable && (visited + sweep) % FREE == 0 {
                ring.rework(false, |polish| fair(polish, floor, costs).is_some());
            }
            ring.knots.rotate_left(1);
        }
        knots = ring.verified().filter(|faired| faired.len() <= most_keys).unwrap_or(knots);
        work += ring.work;
        progress((sweep + 1) as f64 / SWEEPS.len() as f64);
        if work > budget {
            break;
        }
    }
    knots
}

/// Never zero: a bend that the tolerance hides counts as none.
fn mean_curvature(trace: &Trace, knots: &[Knot]) -> f64 {
    let turn = |pair: &[Knot]| pair[0].slope.normalize_or_zero().distance(pair[1].slope.normalize_or_zero());
    let length = trace.samples[trace.last()].travelled;
    (knots.windows(2).map(turn).sum::<f64>() + trace.tolerance / length) / length
}

/// From each place to the next, the change in the curvature's logarithm. It is a vector along the binormal, so that
/// a wiggle from left to right counts.
fn ripples(spline: &Spline, floor: f64) -> Vec<DVec3> {
    let inner = spline.segments.iter().flat_map(|segment| SHARES.map(|share| (segment, share)));
    let logarithm = |(segment, share): (&Polynomial, f64)| {
        let first = segment.first(share);
        let curvature = first.cross(segment.second(share)) / (powi(first.length(), 3) * floor);
        curvature.try_normalize().map_or(DVec3::ZERO, |binormal| binormal * asinh(curvature.length()))
    };
    let logarithms: Vec<DVec3> = [(&spline.segments[0], 0.0)].into_iter().chain(inner).map(logarithm).collect();
    logarithms.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn budget(trace: &Trace) -> usize {
    BUDGET.0 + BUDGET.1 * trace.samples.len()
}

/// Keys crowd at an end that had no curvature, and small steps cannot part them. So even spacing is tried too.
fn fair_end(polish: &mut Polish, is_start: bool, floor: f64, costs: Costs) -> bool {
    let (trace, last) = (polish.trace, polish.knots.len() - 1);
    polish.free = if is_start { 1..last.min(1 + NEAR_THE_END) } else { last.saturating_sub(NEAR_THE_END).max(1)..last };
    let Some(as_they_are) = fair(polish, floor, costs) else { return false };
    let (faired, free) = (polish.knots.clone(), polish.free.clone());
    let [from, to] =
        [free.start - 1, free.end].map(|index| trace.blend(faired[index].along, |sample| sample.travelled));
    for (step, knot) in (1..).zip(&mut polish.knots[free.clone()]) {
        let travelled = from + (to - from) * f64::from(step) / (free.len() + 1) as f64;
        knot.along = trace.along_at(0.0, trace.last() as f64, |sample| sample.travelled, travelled);
        knot.at = trace.point(knot.along);
    }
    let is_better = polish.knots.is_sorted_by(|a, b| a.along < b.along)
        && polish.reach(0.95 * trace.tolerance, 2 * MOST_STEPS)
        && fair(polish, floor, costs).is_some_and(|spaced| spaced < as_they_are);
    if !is_better {
        polish.knots = faired;
    }
    true
}

/// Damped Gauss–Newton steps, reweighted each time. Returns the cost reached, unless the keys were out of tolerance.
fn fair(polish: &mut Polish, floor: f64, Costs { barrier, slight }: Costs) -> Option<f64> {
    let tolerance = polish.trace.tolerance;
    let mut best = polish.try_out(&polish.knots.clone(), tolerance)?;
    let size = |ripple: DVec3| hypot(ripple.length(), slight);
    let limit = (LIMIT * tolerance).max(1.0001 * best.worst);
    let room = |miss: f64| 1.0 - square(miss / limit);
    let cost = |trial: &Trial| {
        let of_misses: f64 = trial.misses.iter().map(|miss| -barrier * ln(room(miss.size))).sum();
        of_misses + ripples(&trial.spline, floor).into_iter().map(size).sum::<f64>()
    };
    let (mut lowest, mut damping) = (cost(&best), 1e-5);
    for _ in 0..MOST_STEPS {
        let sizes: Vec<f64> = ripples(&best.spline, floor).into_iter().map(|ripple| size(ripple).sqrt()).collect();
        let weighted = |spline: &Spline| {
            ripples(spline, floor).into_iter().zip(&sizes).map(|(ripple, size)| ripple / size).collect()
        };
        let weight = |miss: &Miss| {
            let room = room(miss.size);
            Weight { stiffness: 2.0 * barrier * (2.0 - room) / (room * room), pull: room / (2.0 - room) }
        };
        let normal = polish.normal_equations(&best, weight, weighted);
        let improved = (0..5).find_map(|attempt| {
            let moved = polish.moved(&normal, damping, powi(0.4, attempt));
            let trial = moved.and_then(|moved| Some((polish.try_out(&moved, limit)?, moved)));
            let better = trial.map(|(trial, moved)| (cost(&trial), trial, moved)).filter(|(cost, ..)| *cost < lowest);
            damping *= if better.is_some() { 0.3 } else { 3.0 };
            better
        });
        let Some(improved) = improved else { break };
        (lowest, best, polish.knots) = improved;
        // A few keys may span all the samples.
        if polish.work > budget(polish.trace) / 2 {
            break;
        }
    }
    best.spline.note_slopes(&mut polish.knots);
    Some(lowest)
}
