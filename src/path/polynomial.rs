//! A cubic or quartic piece of curve.

use super::roots::{reparametrize, sign_changes};
use bevy::math::DVec3;

/// A minimum of the parametric speed below this share of the segment's size gets its own break.
const SLOW: f64 = 0.1;
/// Breaks closer than this to a segment's end are the end itself.
const AT_AN_END: f64 = 1e-8;

/// r(t) for t from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Polynomial {
    /// Rising in degree. The last is zero in a cubic.
    pub coefficients: [DVec3; 5],
    /// How far the spline's knot parameter u runs while t runs from 0 to 1.
    pub knot_step: f64,
}

impl Polynomial {
    pub fn line(from: DVec3, to: DVec3) -> Self {
        Self { coefficients: [from, to - from, DVec3::ZERO, DVec3::ZERO, DVec3::ZERO], knot_step: 1.0 }
    }

    /// The cubic with these end points, and these derivatives by the knot parameter.
    pub fn hermite([from, to]: [DVec3; 2], slopes: [DVec3; 2], knot_step: f64) -> Self {
        let [leaving, arriving] = slopes.map(|slope| slope * knot_step);
        let chord = to - from;
        let (square, cube) = (3.0 * chord - 2.0 * leaving - arriving, leaving + arriving - 2.0 * chord);
        Self { coefficients: [from, leaving, square, cube, DVec3::ZERO], knot_step }
    }

    pub fn cubic_bezier([a, b, c, d]: [DVec3; 4]) -> Self {
        Self::hermite([a, d], [3.0 * (b - a), 3.0 * (d - c)], 1.0)
    }

    pub fn quartic_bezier(points: [DVec3; 5]) -> Self {
        let [_, b, c, d, e] = points.map(|point| point - points[0]);
        let coefficients =
            [points[0], 4.0 * b, 6.0 * c - 12.0 * b, 4.0 * d - 12.0 * c + 12.0 * b, e - 4.0 * d + 6.0 * c - 4.0 * b];
        Self { coefficients, knot_step: 1.0 }
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        let mut coefficients = self.coefficients;
        reparametrize(&mut coefficients, from, to - from);
        Self { coefficients, knot_step: self.knot_step * (to - from) }
    }

    /// r(t) − r(0), which keeps its precision far from the origin.
    #[inline]
    pub fn displacement(&self, t: f64) -> DVec3 {
        let [_, a, b, c, d] = self.coefficients;
        (a + (b + (c + d * t) * t) * t) * t
    }

    #[inline]
    pub fn position(&self, t: f64) -> DVec3 {
        self.coefficients[0] + self.displacement(t)
    }

    #[inline]
    pub fn first(&self, t: f64) -> DVec3 {
        let [_, a, b, c, d] = self.coefficients;
        a + (2.0 * b + (3.0 * c + 4.0 * d * t) * t) * t
    }

    #[inline]
    pub fn second(&self, t: f64) -> DVec3 {
        let [_, _, b, c, d] = self.coefficients;
        2.0 * b + (6.0 * c + 12.0 * d * t) * t
    }

    pub fn third(&self, t: f64) -> DVec3 {
        6.0 * self.coefficients[3] + 24.0 * self.coefficients[4] * t
    }

    /// A measure of the segment against which rounding is judged.
    #[inline]
    pub fn size(&self) -> f64 {
        self.coefficients[1..].iter().map(|coefficient| coefficient.abs()).sum::<DVec3>().max_element()
    }

    /// The control points as a quartic Bézier curve, whose hull holds the segment.
    pub fn hull(&self) -> [DVec3; 5] {
        let [start, a, b, c, d] = self.coefficients;
        [DVec3::ZERO, a / 4.0, a / 2.0 + b / 6.0, 0.75 * a + b / 2.0 + c / 4.0, a + b + c + d]
            .map(|point| start + point)
    }

    /// The longest of the coefficients that give the shape, as a unit vector.
    pub fn main_direction(&self) -> DVec3 {
        longest(self.coefficients[1..].iter().copied()).normalize_or(DVec3::X)
    }

    /// Whether it strays from a line by no more than rounding explains.
    pub fn is_straight(&self) -> bool {
        let direction = self.main_direction();
        let noise = 1e-13 * self.size() + 1e-14 * self.coefficients[0].abs().max_element();
        self.coefficients[1..].iter().all(|coefficient| coefficient.cross(direction).length_squared() <= noise * noise)
    }

    fn first_coefficients(&self) -> [DVec3; 4] {
        let [_, a, b, c, d] = self.coefficients;
        [a, 2.0 * b, 3.0 * c, 4.0 * d]
    }

    pub fn is_flat(&self) -> bool {
        self.coefficients[1..].iter().all(|term| term.z == 0.0)
    }

    /// Whether it is sure to gain ground along its chord all the way, at a fair speed.
    pub fn runs_steadily(&self) -> bool {
        let [a, b, c, d] = self.first_coefficients();
        let chord = self.displacement(1.0);
        let slow = SLOW * self.size() * chord.length();
        let velocity_hull = [a, a + b / 3.0, a + (2.0 * b + c) / 3.0, a + b + c + d];
        velocity_hull.iter().all(|velocity| velocity.dot(chord) > slow)
    }

    /// Where the curve nearly stops: cusps and hairpins, at which the speed has a kink.
    pub fn slow_points(&self) -> Vec<f64> {
        if self.runs_steadily() {
            return Vec::new();
        }
        let ([a, b, c, d], slow) = (self.first_coefficients(), SLOW * self.size());
        let mut points = sign_changes(&dot_product(&[a, b, c, d], &[b, 2.0 * c, 3.0 * d]));
        points.retain(|&t| {
            let (first, second) = (self.first(t), self.second(t));
            let is_minimum = second.length_squared() + first.dot(self.third(t)) >= 0.0;
            is_inside(t) && is_minimum && first.length() < slow
        });
        points
    }

    /// Where the bend changes side, at which the curvature's size has a kink.
    pub fn inflections(&self) -> Vec<f64> {
        let [a, b, c, d] = self.first_coefficients();
        let bend = [a.cross(b), 2.0 * a.cross(c), 3.0 * a.cross(d) + b.cross(c), 2.0 * b.cross(d), c.cross(d)];
        let normal = longest(bend.into_iter());
        let mut points = sign_changes(&bend.map(|coefficient| coefficient.dot(normal)));
        points.retain(|&t| is_inside(t));
        points
    }

    /// Where the coordinate along `axis` turns back.
    pub fn extremes(&self, axis: DVec3) -> Vec<f64> {
        sign_changes(&self.first_coefficients().map(|coefficient| coefficient.dot(axis)))
    }

    /// Where the distance to `point` stops rising or falling.
    pub fn feet(&self, point: DVec3) -> Vec<f64> {
        let mut away = self.coefficients;
        away[0] -= point;
        sign_changes(&dot_product(&away, &self.first_coefficients()))
    }
}

fn is_inside(t: f64) -> bool {
    (AT_AN_END..1.0 - AT_AN_END).contains(&t)
}

pub(crate) fn longest(vectors: impl Iterator<Item = DVec3>) -> DVec3 {
    vectors.fold(DVec3::ZERO, |best, next| if next.length_squared() > best.length_squared() { next } else { best })
}

fn dot_product(left: &[DVec3], right: &[DVec3]) -> [f64; 8] {
    let mut coefficients = [0.0; 8];
    for (i, a) in left.iter().enumerate() {
        for (j, b) in right.iter().enumerate() {
            coefficients[i + j] += a.dot(*b);
        }
    }
    coefficients
}
