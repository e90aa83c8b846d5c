//! Clamped B-splines of any degree.

use std::ops::{Add, Mul};

/// A clamped knot vector and its degree.
#[derive(Clone, Debug)]
pub(crate) struct Knots {
    pub degree: usize,
    pub values: Vec<f64>,
}

impl Knots {
    /// Knots whose spans meet at `joints`, which include both ends.
    pub fn clamped(degree: usize, joints: impl IntoIterator<Item = f64>) -> Self {
        let joints: Vec<f64> = joints.into_iter().collect();
        let (first, last) = (vec![joints[0]; degree], vec![joints[joints.len() - 1]; degree]);
        Self { degree, values: [first, joints, last].concat() }
    }

    /// `spans` even spans from 0 to 1.
    pub fn uniform(degree: usize, spans: usize) -> Self {
        Self::clamped(degree, (0..=spans).map(|joint| joint as f64 / spans as f64))
    }

    pub fn control_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The spans of some width: each one's first control point, and where it starts and ends.
    pub fn spans(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let spans = self.values[self.degree..=self.control_count()].windows(2).enumerate();
        spans.filter(|(_, ends)| ends[1] > ends[0]).map(|(first, ends)| (first, ends[0], ends[1]))
    }

    /// The first control point of the span that holds `x`.
    pub fn span_at(&self, x: f64) -> usize {
        self.values[self.degree + 1..self.control_count()].partition_point(|&knot| knot <= x)
    }

    /// De Boor's algorithm on one span, with its own argument for each round: the span's blossom.
    /// `controls` holds the span's control points, and is used up.
    #[inline]
    pub fn blossom<T>(&self, first: usize, controls: &mut [T], argument: impl Fn(usize) -> f64) -> T
    where
        T: Copy + Add<Output = T> + Mul<f64, Output = T>,
    {
        for round in 0..self.degree {
            for index in 0..self.degree - round {
                let (low, high) =
                    (self.values[first + index + round + 1], self.values[first + index + self.degree + 1]);
                let share = (argument(round) - low) / (high - low);
                controls[index] = controls[index] * (1.0 - share) + controls[index + 1] * share;
            }
        }
        controls[0]
    }

    /// For a cubic: what each of a span's four control points gives to its blossom.
    #[inline]
    pub fn cubic_shares(&self, first: usize, arguments: [f64; 3]) -> [f64; 4] {
        let mut units = bevy::math::DVec4::AXES;
        self.blossom(first, &mut units, |round| arguments[round]).to_array()
    }

    /// The stretch of a span from `from` to `to`, as a polynomial in a variable that runs from −½ to ½.
    pub fn centred_polynomial(&self, first: usize, controls: &[f64], from: f64, to: f64) -> Vec<f64> {
        let degree = self.degree;
        let mut derivative = controls[first..=first + degree].to_vec();
        let mut lower = Self { degree, values: self.values[first..first + 2 * degree + 2].to_vec() };
        let mut polynomial = Vec::with_capacity(degree + 1);
        for order in 1..=degree + 1 {
            polynomial.push(lower.blossom(0, &mut derivative.clone(), |_| 0.5 * (from + to)));
            let factor = lower.degree as f64 * (to - from) / order as f64;
            let width = |index: usize| lower.values[index + lower.degree + 1] - lower.values[index + 1];
            derivative =
                (0..lower.degree).map(|at| (derivative[at + 1] - derivative[at]) * factor / width(at)).collect();
            lower.values.remove(0);
            lower.degree = lower.degree.saturating_sub(1);
        }
        polynomial
    }
}
