//! One span of a TAP curve: a radius of curvature that is a polynomial in the heading.

use super::roots::{bisect, horner, reparametrize};
use bevy::math::{DVec2, DVec3};

/// Terms of e^(iφ)'s series that reach `f64` precision over half of [`Turn::WIDEST`].
const SERIES_TERMS: usize = 18;
/// The closed form serves while its terms exceed the radius by less than this; past that they cancel.
const MOST_CANCELLATION: f64 = 100.0;

/// A planar arc whose heading turns evenly with t, from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Turn {
    start: DVec2,
    middle_heading: f64,
    /// Radians turned, counter-clockwise.
    sweep: f64,
    /// The radius, as a polynomial in t − ½.
    radius: Vec<f64>,
    /// A complex polynomial in t − ½: the antiderivative itself, or its factor before e^(iφ) in the closed form.
    antiderivative: Vec<DVec2>,
    is_closed_form: bool,
    antiderivative_at_start: DVec2,
}

impl Turn {
    /// The most that one span may turn. Wider ones are cut.
    pub const WIDEST: f64 = std::f64::consts::FRAC_PI_2;

    pub fn new(start: DVec2, heading: f64, sweep: f64, radius: Vec<f64>) -> Self {
        Self::from_parts((start, heading + 0.5 * sweep, sweep, radius))
    }

    /// Its start, its heading half-way, its sweep and its radius.
    pub fn parts(&self) -> (DVec2, f64, f64, Vec<f64>) {
        (self.start, self.middle_heading, self.sweep, self.radius.clone())
    }

    pub fn from_parts((start, middle_heading, sweep, radius): (DVec2, f64, f64, Vec<f64>)) -> Self {
        let closed_form = closed_form(&radius, sweep);
        let mut turn = Self {
            start,
            middle_heading,
            sweep,
            is_closed_form: closed_form.is_some(),
            antiderivative: closed_form.unwrap_or_else(|| series(&radius, sweep)),
            radius,
            antiderivative_at_start: DVec2::ZERO,
        };
        turn.antiderivative_at_start = turn.antiderivative(-0.5);
        turn
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        let mut radius = self.radius.clone();
        reparametrize(&mut radius, 0.5 * (from + to) - 0.5, to - from);
        let start = self.start + self.displacement(from).truncate();
        Self::new(start, self.middle_heading + self.sweep * (from - 0.5), self.sweep * (to - from), radius)
    }

    /// The same curve from its end to its start.
    pub fn reversed(&self) -> Self {
        let mut radius = self.radius.clone();
        reparametrize(&mut radius, 0.0, -1.0);
        let end = self.start + self.displacement(1.0).truncate();
        Self::from_parts((end, self.middle_heading + std::f64::consts::PI, -self.sweep, radius))
    }

    fn antiderivative(&self, u: f64) -> DVec2 {
        let value = self.antiderivative.iter().rev().fold(DVec2::ZERO, |sum, term| sum * u + *term);
        if self.is_closed_form { DVec2::from_angle(self.sweep * u).rotate(value) } else { value }
    }

    pub fn start(&self) -> DVec3 {
        self.start.extend(0.0)
    }

    pub fn displacement(&self, t: f64) -> DVec3 {
        let unturned = self.antiderivative(t - 0.5) - self.antiderivative_at_start;
        DVec2::from_angle(self.middle_heading).rotate(unturned).extend(0.0)
    }

    pub fn sweep(&self) -> f64 {
        self.sweep
    }

    /// A tiny radius beside large ones is lost in rounding, so it is kept from reaching zero.
    pub fn radius(&self, t: f64) -> f64 {
        horner(&self.radius, t - 0.5).max(1e-14 * self.radius[0])
    }

    pub fn speed(&self, t: f64) -> f64 {
        (self.radius(t) * self.sweep).abs()
    }

    pub fn tangent(&self, t: f64) -> DVec3 {
        DVec2::from_angle(self.middle_heading + self.sweep * (t - 0.5)).extend(0.0)
    }

    /// Where `measure` changes sign. A span turns so little that a coarse scan brackets every root that matters.
    pub fn roots(measure: impl Fn(f64) -> f64) -> Vec<f64> {
        const STEPS: usize = 16;
        let brackets = (0..STEPS).map(|step| (step as f64 / STEPS as f64, (step + 1) as f64 / STEPS as f64));
        brackets
            .filter_map(|(low, high)| {
                let ends_positive = measure(high) > 0.0;
                ((measure(low) > 0.0) != ends_positive)
                    .then(|| bisect(low, high, |t| (measure(t) > 0.0) == ends_positive))
            })
            .collect()
    }
}

/// −Σ i^(k+1) ρ⁽ᵏ⁾, equation (7) of Yoshida et al., unless its terms would cancel.
fn closed_form(radius: &[f64], sweep: f64) -> Option<Vec<DVec2>> {
    let mut sum = vec![DVec2::ZERO; radius.len()];
    let mut derivative = radius.to_vec();
    let mut unit = -DVec2::Y * sweep.signum();
    let mut largest: f64 = 0.0;
    while !derivative.is_empty() {
        for (total, term) in sum.iter_mut().zip(&derivative) {
            *total += unit * *term;
            largest = largest.max(term.abs());
        }
        derivative = derivative.iter().enumerate().skip(1).map(|(power, term)| term * power as f64 / sweep).collect();
        unit = unit.perp();
    }
    (largest < MOST_CANCELLATION * (radius[0] * sweep).abs()).then_some(sum)
}

/// The radius times the series of e^(iφ), integrated term by term.
fn series(radius: &[f64], sweep: f64) -> Vec<DVec2> {
    let mut sum = vec![DVec2::ZERO; radius.len() + SERIES_TERMS];
    let mut term = DVec2::X * sweep.abs();
    for order in 0..SERIES_TERMS {
        for (power, coefficient) in radius.iter().enumerate() {
            sum[order + power + 1] += term * (coefficient / (order + power + 1) as f64);
        }
        term = term.perp() * (sweep / (order + 1) as f64);
    }
    sum
}
