//! Harada's selection: keys at equal shares of ∫|g″|^½ dt, his (5).

use super::Recording;
use crate::{
    error::{Result, require},
    limits,
};
use bevy::math::DVec3;
use std::ops::RangeInclusive;

/// Even steps at which a function is sampled.
const FUNCTION_STEPS: usize = 20_000;

/// The `count` places in `range` at which to put keys on the function `g`, both ends included.
///
/// ```
/// let runge = |t: f64| 1.0 / (1.0 + 25.0 * t * t);
/// let places = bevy_keypath::fit::select(runge, -1.0..=1.0, 8)?;
/// assert!((places[6] - 0.41557).abs() < 1e-4);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
pub fn select(g: impl Fn(f64) -> f64, range: RangeInclusive<f64>, count: usize) -> Result<Vec<f64>> {
    let (from, to) = range.into_inner();
    limits::check_finite(from, "range")?;
    limits::check_positive(to - from, "range")?;
    require!((2..=limits::KEYS).contains(&count), "keys", "ask for 2 to {} keys, not {count}", limits::KEYS);
    let place = |step: f64| from + (to - from) * step / FUNCTION_STEPS as f64;
    let steps: Vec<f64> = (0..=FUNCTION_STEPS).map(|step| step as f64).collect();
    let values: Vec<f64> = steps.iter().map(|&step| g(place(step))).collect();
    values.iter().try_for_each(|&value| limits::check_finite(value, "g"))?;
    Ok(equal_shares(&steps, &[(values, 1.0)], count).into_iter().map(place).collect())
}

/// The indices of the `count` points to keep.
pub(super) fn among_samples(recording: &Recording, count: usize) -> Result<Vec<usize>> {
    let Recording { points, times, closed, .. } = recording;
    let travelled = points.iter().scan((0.0, points[0]), |(sum, last): &mut (f64, DVec3), &point| {
        *sum += std::mem::replace(last, point).distance(point);
        Some(*sum)
    });
    let mut parameter: Vec<f64> = times.clone().unwrap_or_else(|| travelled.collect());
    let mut indices: Vec<usize> = (0..points.len()).collect();
    indices.dedup_by(|next, kept| parameter[*next] <= parameter[*kept]);
    let gap = points[points.len() - 1].distance(points[0]);
    if *closed && gap > 0.0 {
        parameter.push(parameter[points.len() - 1] + gap);
        indices.push(points.len());
    }
    let available = indices.len() - usize::from(*closed);
    require!(count >= 2, "keys", "ask for at least 2 keys, not {count}");
    require!(
        count <= available,
        "keys",
        "there are only {available} different points, so ask for at most that many keys"
    );

    let pick = |value: &dyn Fn(usize) -> f64| indices.iter().map(|&index| value(index % points.len())).collect();
    let coordinates = (0..3).map(|axis| (pick(&|index| points[index][axis]), 1.0));
    let others = recording.channels.iter().map(|(values, weight)| (pick(&|index| values[index]), *weight));
    let channels: Vec<(Vec<f64>, f64)> = coordinates.chain(others).collect();
    let parameter: Vec<f64> = indices.iter().map(|&index| parameter[index]).collect();

    // Where two shares fall on one sample, the later moves on, leaving room for those still to come.
    let wanted = count + usize::from(*closed);
    let mut free = 0;
    let chosen = equal_shares(&parameter, &channels, wanted).into_iter().enumerate().map(|(key, ideal)| {
        let sample = (ideal.round() as usize).clamp(free, indices.len() - (wanted - key));
        free = sample + 1;
        indices[sample]
    });
    Ok(chosen.take(count).collect())
}

/// `count` fractional sample indices. g″ is the second divided difference (7), and the channels' sizes are summed (8).
fn equal_shares(parameter: &[f64], channels: &[(Vec<f64>, f64)], count: usize) -> Vec<f64> {
    let last = parameter.len() - 1;
    let width = |index: usize| parameter[index + 1] - parameter[index];
    let density = |index: usize| {
        let at = index.clamp(1, last - 1);
        let second = |(values, weight): &(Vec<f64>, f64)| {
            let (before, after) =
                ((values[at] - values[at - 1]) / width(at - 1), (values[at + 1] - values[at]) / width(at));
            let rounding = 8.0 * f64::EPSILON * values[at].abs().max(parameter[at].abs() * before.abs())
                / width(at - 1).min(width(at));
            weight * 2.0 * ((after - before).abs() - rounding).max(0.0) / (width(at - 1) + width(at))
        };
        channels.iter().map(second).sum::<f64>().sqrt()
    };
    let mut sums = vec![0.0];
    if last > 1 {
        (0..last).for_each(|index| sums.push(sums[index] + 0.5 * (density(index) + density(index + 1)) * width(index)));
    }
    if !sums[sums.len() - 1].is_normal() {
        sums = parameter.iter().map(|value| value - parameter[0]).collect();
    }
    let inner = (1..count - 1).map(|key| {
        let share = sums[last] * key as f64 / (count - 1) as f64;
        let next = sums.partition_point(|&sum| sum < share).clamp(1, last);
        next as f64 - (sums[next] - share) / (sums[next] - sums[next - 1])
    });
    [0.0].into_iter().chain(inner).chain([last as f64]).collect()
}
