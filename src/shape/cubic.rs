//! The C² cubic spline: one tridiagonal solve for the slope at every key.

use super::spline::{End, KnotSpacing};
use crate::path::Polynomial;
use bevy::math::DVec3;
use std::ops::{Mul, Sub};

/// The segments through two or more points, no neighbours of which coincide. With no `ends` they close.
pub(super) fn cubic_segments(
    points: &[DVec3],
    spacing: KnotSpacing,
    ends: Option<[End; 2]>,
) -> impl Iterator<Item = Polynomial> {
    segments_with(points, ends.is_none(), spacing, move |legs| ends.map_or([None; 2], |ends| end_slopes(legs, ends)))
}

/// The same, with the slope at each end given by `fixed`, or natural where it gives none.
pub(crate) fn segments_with(
    points: &[DVec3],
    closed: bool,
    spacing: KnotSpacing,
    fixed: impl FnOnce(&[Leg]) -> [Option<DVec3>; 2],
) -> impl Iterator<Item = Polynomial> {
    let next = |index: usize| if index + 1 == points.len() { 0 } else { index + 1 };
    let legs: Vec<Leg> = (0..points.len() - usize::from(!closed))
        .map(|index| Leg::new(points[next(index)] - points[index], spacing))
        .collect();
    let slopes = if closed { closed_slopes(&legs) } else { open_slopes(&legs, fixed(&legs)) };
    legs.into_iter().enumerate().map(move |(from, leg)| {
        let to = next(from);
        Polynomial::hermite([points[from], points[to]], [slopes[from], slopes[to]], leg.step)
    })
}

/// The straight way from one key to the next.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    step: f64,
    slope: DVec3,
}

impl Leg {
    pub fn new(chord: DVec3, spacing: KnotSpacing) -> Self {
        let step = match spacing {
            KnotSpacing::Uniform => 1.0,
            KnotSpacing::Centripetal => chord.length().sqrt(),
            KnotSpacing::Chord => chord.length(),
        };
        Self { step, slope: chord / step }
    }
}

/// The slopes that `ends` fix at the first and last key, where they fix any.
pub(super) fn end_slopes(legs: &[Leg], [start, end]: [End; 2]) -> [Option<DVec3>; 2] {
    let last = legs.len() - 1;
    let slope = |end: End, outer: Leg, inner: Leg| match end {
        End::Natural => None,
        End::Bessel => Some(outer.slope + (outer.slope - inner.slope) * (outer.step / (outer.step + inner.step))),
        End::Tangent(tangent) => Some(tangent * outer.slope.length()),
    };
    [slope(start, legs[0], legs[last.min(1)]), slope(end, legs[last], legs[last.saturating_sub(1)])]
}

/// The row that makes the second derivative continuous between two legs, scaled to a diagonal of 2.
fn joint(before: Leg, after: Leg) -> ([f64; 3], DVec3) {
    let lower = after.step / (before.step + after.step);
    let upper = before.step / (before.step + after.step);
    ([lower, 2.0, upper], 3.0 * (lower * before.slope + upper * after.slope))
}

fn open_slopes(legs: &[Leg], [start, end]: [Option<DVec3>; 2]) -> Vec<DVec3> {
    let fixed = |slope: DVec3| ([0.0, 1.0, 0.0], slope);
    let first = start.map_or(([0.0, 2.0, 1.0], 3.0 * legs[0].slope), fixed);
    let last = end.map_or(([1.0, 2.0, 0.0], 3.0 * legs[legs.len() - 1].slope), fixed);
    let inner = legs.windows(2).map(|pair| joint(pair[0], pair[1]));
    let (rows, right): (Vec<[f64; 3]>, Vec<DVec3>) = [first].into_iter().chain(inner).chain([last]).unzip();
    solve_tridiagonal(&rows, right)
}

/// Solves for the other slopes in terms of the first, then for the first.
fn closed_slopes(legs: &[Leg]) -> Vec<DVec3> {
    let (rows, right): (Vec<[f64; 3]>, Vec<DVec3>) = legs.windows(2).map(|pair| joint(pair[0], pair[1])).unzip();
    let last = rows.len() - 1;
    let mut coupling = vec![0.0; rows.len()];
    coupling[0] += rows[0][0];
    coupling[last] += rows[last][2];
    let (free, coupling) = (solve_tridiagonal(&rows, right), solve_tridiagonal(&rows, coupling));

    let ([lower, diagonal, upper], right) = joint(legs[legs.len() - 1], legs[0]);
    let first =
        (right - lower * free[last] - upper * free[0]) / (diagonal - lower * coupling[last] - upper * coupling[0]);
    [first].into_iter().chain(free.iter().zip(coupling).map(|(free, share)| *free - first * share)).collect()
}

/// Thomas's algorithm. The rows are diagonally dominant, so it needs no pivoting.
fn solve_tridiagonal<T>(rows: &[[f64; 3]], mut right: Vec<T>) -> Vec<T>
where
    T: Copy + Sub<Output = T> + Mul<f64, Output = T>,
{
    let mut uppers = vec![rows[0][2] / rows[0][1]; rows.len()];
    right[0] = right[0] * rows[0][1].recip();
    for (index, &[lower, diagonal, upper]) in rows.iter().enumerate().skip(1) {
        let unit = (diagonal - lower * uppers[index - 1]).recip();
        uppers[index] = upper * unit;
        right[index] = (right[index] - right[index - 1] * lower) * unit;
    }
    for index in (1..rows.len()).rev() {
        right[index - 1] = right[index - 1] - right[index] * uppers[index - 1];
    }
    right
}
