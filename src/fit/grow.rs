//! The first step of a fit: adding keys where the spline misses most, until it is within tolerance.

use super::{
    denoise::denoised,
    trace::{Knot, Trace},
    window::{Miss, Spline},
};
use crate::{
    error::{Error, Result},
    limits,
    portable::powi,
};
use bevy::math::DVec3;

/// The share of the tolerance that a fit may use where it is measured. The rest covers the gaps between measurements.
pub(super) const USABLE: f64 = 0.995;
const MOST_ROUNDS: usize = 300;

pub(super) fn until_within_tolerance(trace: &Trace, progress: &mut dyn FnMut(f64)) -> Result<Vec<Knot>> {
    let points: Vec<DVec3> = trace.samples.iter().map(|sample| sample.at).collect();
    let guide = denoised(&points, |index| 0.9 * (0.98 * trace.tolerance - trace.samples[index].spread));
    let knot = |along: f64| Knot {
        at: guide[along as usize] + (guide[along.ceil() as usize] - guide[along as usize]) * along.fract(),
        time: trace.blend(along, |sample| sample.time),
        along,
        slope: DVec3::ZERO,
        pinned: along == 0.0 || along == trace.last() as f64,
        is_aimed: false,
        settled: false,
    };
    if trace.last() == 0 {
        return Ok(vec![knot(0.0)]);
    }
    let allowed = USABLE * trace.tolerance;
    let mut knots = vec![knot(0.0), knot(trace.last() as f64)];
    for round in 0..MOST_ROUNDS {
        let spline = Spline::new(trace, &knots);
        let misses = spline.worst_misses(trace, &knots, allowed);
        if misses.iter().all(|miss| miss.size <= allowed) {
            spline.note_slopes(&mut knots);
            return Ok(knots);
        }
        let mut grown = Vec::with_capacity(2 * knots.len());
        for (index, miss) in misses.iter().enumerate() {
            grown.push(knots[index]);
            // A neighbour's new key often cures this segment too.
            let neighbours = &misses[index.saturating_sub(1)..(index + 2).min(misses.len())];
            if miss.size > allowed && (round > 40 || neighbours.iter().all(|other| 0.7 * other.size <= miss.size)) {
                let new = knot(where_to_add(miss, knots[index].along, knots[index + 1].along));
                let in_time = !trace.is_timed() || (knots[index].time < new.time && new.time < knots[index + 1].time);
                grown.extend(in_time.then_some(new));
            }
        }
        grown.push(knots[knots.len() - 1]);
        if grown.len() == knots.len() || grown.len() > limits::KEYS {
            break;
        }
        knots = grown;
        progress(1.0 - powi(0.9, round as i32 + 1));
    }
    Err(Error::new(format!(
        "no path of up to {} keys is that close to the points; allow a larger tolerance",
        limits::KEYS
    )))
}

/// On the sample that was missed, since it may be a corner. Otherwise well inside the segment, so that it shrinks.
fn where_to_add(miss: &Miss, from: f64, to: f64) -> f64 {
    if miss.is_sample && from < miss.along && miss.along < to {
        return miss.along;
    }
    let inside = miss.along.clamp(from + 0.1 * (to - from), to - 0.1 * (to - from));
    if to - from > 3.0 { inside.round().clamp(from.floor() + 1.0, to.ceil() - 1.0) } else { inside }
}
