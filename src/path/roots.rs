//! Roots and peaks of functions of one variable.

use crate::portable::powi;
use std::ops::{AddAssign, Mul};

/// Enough halvings to exhaust an `f64`.
const HALVINGS: usize = 64;

/// Turns the rising coefficients of p(x) into those of p(origin + width × x).
pub(super) fn reparametrize<T: Copy + AddAssign + Mul<f64, Output = T>>(
    coefficients: &mut [T],
    origin: f64,
    width: f64,
) {
    for power in 0..coefficients.len() {
        for lower in (power..coefficients.len() - 1).rev() {
            coefficients[lower] += coefficients[lower + 1] * origin;
        }
        coefficients[power] = coefficients[power] * powi(width, power as i32);
    }
}

/// The value of a polynomial whose coefficients rise in degree.
pub(super) fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Where `holds` first becomes true, given that it is false at `low` and true at `high`.
pub(crate) fn bisect(mut low: f64, mut high: f64, mut holds: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..HALVINGS {
        let middle = 0.5 * (low + high);
        if middle == low || middle == high {
            break;
        }
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// Where a function with a single peak between `low` and `high` has it.
pub(crate) fn peak(mut low: f64, mut high: f64, mut height: impl FnMut(f64) -> f64) -> f64 {
    for _ in 0..HALVINGS {
        let (left, right) = (low + 0.45 * (high - low), low + 0.55 * (high - low));
        if height(left) < height(right) {
            low = left;
        } else {
            high = right;
        }
    }
    0.5 * (low + high)
}

/// Where a polynomial of degree 7 at most changes sign inside (0, 1), in rising order.
pub(super) fn sign_changes(coefficients: &[f64]) -> Vec<f64> {
    let Some(degree @ 1..) = coefficients.iter().rposition(|&coefficient| coefficient != 0.0) else {
        return Vec::new();
    };
    let coefficients = &coefficients[..=degree];
    let slope: [f64; 7] =
        std::array::from_fn(|power| coefficients.get(power + 1).map_or(0.0, |c| c * (power + 1) as f64));
    let slope = &slope[..degree];

    // Between its turning points a polynomial is monotone, so each stretch holds one root at most.
    let mut roots = Vec::new();
    let (mut low, mut at_low) = (0.0, coefficients[0]);
    for high in sign_changes(slope).into_iter().chain([1.0]) {
        let at_high = horner(coefficients, high);
        if at_high == 0.0 {
            continue;
        }
        if at_low != 0.0 && (at_low < 0.0) != (at_high < 0.0) {
            let sign = at_high.signum();
            let guess = low + (high - low) * at_low / (at_low - at_high);
            roots.push(newton(low, high, guess, 1e-14, |x| (sign * horner(coefficients, x), sign * horner(slope, x))));
        }
        (low, at_low) = (high, at_high);
    }
    roots
}

/// The root of a rising function, given with its slope. Stops after a Newton step below `last_step`.
#[inline(always)]
pub(crate) fn newton(
    mut low: f64,
    mut high: f64,
    guess: f64,
    last_step: f64,
    value_and_slope: impl Fn(f64) -> (f64, f64),
) -> f64 {
    let mut x = guess;
    for _ in 0..HALVINGS {
        let (value, slope) = value_and_slope(x);
        if value == 0.0 {
            break;
        }
        *(if value < 0.0 { &mut low } else { &mut high }) = x;
        let step = value / slope;
        if step.abs() <= last_step {
            return (x - step).max(low).min(high);
        }
        x = if low < x - step && x - step < high { x - step } else { 0.5 * (low + high) };
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_roots_that_a_polynomial_was_built_from() {
        let mut coefficients = vec![1.0];
        for root in [0.7, -3.0, 0.1, 0.5, 0.1001, 1.5] {
            coefficients.insert(0, 0.0);
            for power in 0..coefficients.len() - 1 {
                coefficients[power] -= root * coefficients[power + 1];
            }
        }
        let found = sign_changes(&coefficients);
        assert_eq!(found.len(), 4);
        for (found, root) in found.iter().zip([0.1, 0.1001, 0.5, 0.7]) {
            assert!((found - root).abs() < 1e-11);
        }
    }

    #[test]
    fn finds_a_triple_root_and_skips_a_double_one() {
        assert!((sign_changes(&[-0.125, 0.75, -1.5, 1.0])[0] - 0.5).abs() < 1e-5);
        assert!(sign_changes(&[0.25, -1.0, 1.0]).is_empty());
    }
}
