//! One smooth piece of a path, whatever shape made it.

use super::{Coil, Polynomial, Turn};
use crate::portable::{atan2, square};
use bevy::math::DVec3;

/// A derivative below this share of the segment's size is rounding, not a direction.
const STOPPED: f64 = 1e-10;
/// The same for r′ × r″, against the size squared.
const UNBENT: f64 = 1e-13;

/// A piece of curve with a parameter t from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Segment {
    Curved(Polynomial),
    /// Its curvature is zero by decree: rounding would otherwise give it a random one.
    Straight(Polynomial),
    Turn(Box<Turn>),
    Coil(Coil),
}

impl From<Polynomial> for Segment {
    fn from(polynomial: Polynomial) -> Self {
        if polynomial.is_straight() { Self::Straight(polynomial) } else { Self::Curved(polynomial) }
    }
}

impl Segment {
    /// A straight leg, which runs evenly.
    pub fn line(from: DVec3, step: DVec3) -> Self {
        Self::Straight(Polynomial { coefficients: [from, step, DVec3::ZERO, DVec3::ZERO, DVec3::ZERO], knot_step: 1.0 })
    }

    /// The way from its start to its end, if it is such a leg.
    #[inline]
    pub fn as_a_line(&self) -> Option<DVec3> {
        let Self::Straight(Polynomial { coefficients: [_, step, higher @ ..], .. }) = self else { return None };
        (*higher == [DVec3::ZERO; 3]).then_some(*step)
    }

    /// Distance covered per unit of t, if that is the same all the way.
    pub fn steady_speed(&self) -> Option<f64> {
        if let Self::Coil(coil) = self { Some(coil.speed()) } else { self.as_a_line().map(DVec3::length) }
    }

    pub fn is_flat(&self) -> bool {
        if let Self::Coil(coil) = self { coil.is_flat() } else { self.polynomial().is_none_or(Polynomial::is_flat) }
    }

    /// The same curve between two parameters.
    pub fn part(&self, from: f64, to: f64) -> Self {
        match self {
            _ if (from, to) == (0.0, 1.0) => self.clone(),
            Self::Curved(polynomial) => Self::Curved(polynomial.part(from, to)),
            Self::Straight(polynomial) => Self::Straight(polynomial.part(from, to)),
            Self::Turn(turn) => Self::Turn(Box::new(turn.part(from, to))),
            Self::Coil(coil) => Self::Coil(coil.part(from, to)),
        }
    }

    pub fn polynomial(&self) -> Option<&Polynomial> {
        match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => Some(polynomial),
            Self::Turn(_) | Self::Coil(_) => None,
        }
    }

    #[inline]
    pub fn start(&self) -> DVec3 {
        match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => polynomial.coefficients[0],
            Self::Turn(turn) => turn.start(),
            Self::Coil(coil) => coil.start,
        }
    }

    #[inline]
    pub fn displacement(&self, t: f64) -> DVec3 {
        match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => polynomial.displacement(t),
            Self::Turn(turn) => turn.displacement(t),
            Self::Coil(coil) => coil.displacement(t),
        }
    }

    #[inline]
    pub fn position(&self, t: f64) -> DVec3 {
        self.start() + self.displacement(t)
    }

    /// Distance covered per unit of t.
    #[inline]
    pub fn speed(&self, t: f64) -> f64 {
        match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => polynomial.first(t).length(),
            Self::Turn(turn) => turn.speed(t),
            Self::Coil(coil) => coil.speed(),
        }
    }

    /// Whether the curve stands still at `t`, as at a cusp or a handle of no length.
    pub fn is_stopped(&self, t: f64) -> bool {
        self.polynomial().is_some_and(|curve| curve.first(t).abs().max_element() <= STOPPED * curve.size())
    }

    /// The unit direction of travel. At a cusp it is the way out, or at the segment's end the way in.
    #[inline]
    pub fn tangent(&self, t: f64) -> DVec3 {
        match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => {
                let noise = STOPPED * polynomial.size();
                let first = polynomial.first(t);
                let speed = first.length();
                if speed > noise {
                    return first / speed;
                }
                let side = if t > 1.0 - 1e-4 { -1.0 } else { 1.0 };
                let higher = [polynomial.second(t) * side, polynomial.third(t), polynomial.coefficients[4] * side];
                // Beside a double zero the second derivative is small but not yet noise, and still points the right way.
                higher.into_iter().find(|derivative| derivative.length() > noise).map_or(DVec3::X, DVec3::normalize)
            }
            Self::Turn(turn) => turn.tangent(t),
            Self::Coil(coil) => coil.tangent(t),
        }
    }

    /// The axis about which the tangent turns, as long as the curvature: r′ × r″ / |r′|³.
    #[inline]
    pub fn turning(&self, t: f64) -> DVec3 {
        match self {
            Self::Curved(polynomial) => {
                let first = polynomial.first(t);
                let bend = first.cross(polynomial.second(t));
                let noise = UNBENT * square(polynomial.size());
                if bend.abs().max_element() <= noise {
                    return DVec3::ZERO;
                }
                let speed_squared = first.length_squared();
                bend * (speed_squared * speed_squared.sqrt()).recip()
            }
            Self::Straight(_) => DVec3::ZERO,
            Self::Turn(turn) => DVec3::Z * (turn.sweep().signum() / turn.radius(t)),
            Self::Coil(coil) => coil.turning(t),
        }
    }

    #[inline]
    pub fn curvature(&self, t: f64) -> f64 {
        self.turning(t).length()
    }

    /// Radians turned per unit of t.
    #[inline]
    pub fn turning_rate(&self, t: f64) -> f64 {
        self.curvature(t) * self.speed(t)
    }

    /// The radians turned in all, given its [`kinks`](Self::kinks), if it is flat and runs steadily forwards.
    /// Between inflections it then turns one way, by less than half a turn, so its end tangents tell how far.
    pub fn flat_turning(&self, kinks: &[f64]) -> Option<f64> {
        let Self::Curved(curve) = self else { return None };
        let mut last = curve.first(0.0).truncate();
        let turned = kinks.iter().chain(&[1.0]).map(|&t| {
            let next = curve.first(t).truncate();
            let before = std::mem::replace(&mut last, next);
            atan2(before.perp_dot(next), before.dot(next)).abs()
        });
        (curve.is_flat() && curve.runs_steadily()).then(|| turned.sum())
    }

    /// K du/dt, where K = |d²r/du²| is Harada and Nakamae's (5). For a TAP curve or an arc, u is the length.
    pub fn bend(&self, t: f64) -> f64 {
        match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => {
                polynomial.second(t).length() / polynomial.knot_step
            }
            Self::Turn(turn) => turn.sweep().abs(),
            Self::Coil(coil) => coil.turning(t).length() * coil.speed(),
        }
    }

    pub fn slow_points(&self) -> Vec<f64> {
        self.polynomial().map_or(Vec::new(), Polynomial::slow_points)
    }

    /// The inner parameters at which speed or curvature has a kink, in rising order.
    pub fn kinks(&self) -> Vec<f64> {
        let mut kinks = self.slow_points();
        if let Self::Curved(polynomial) = self {
            kinks.extend(polynomial.inflections());
            kinks.sort_by(f64::total_cmp);
            kinks.dedup_by(|next, kept| *next - *kept < 1e-7);
        }
        kinks
    }

    /// The smallest box that holds the segment.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        let extremes = DVec3::AXES.into_iter().flat_map(|axis| match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => polynomial.extremes(axis),
            Self::Turn(_) | Self::Coil(_) => Turn::roots(|t| self.tangent(t).dot(axis)),
        });
        let points = extremes.chain([1.0]).map(|t| self.position(t));
        points.fold((self.start(), self.start()), |(low, high), point| (low.min(point), high.max(point)))
    }

    /// The parameter nearest to `point`, and the squared gap to it.
    pub fn nearest(&self, point: DVec3) -> (f64, f64) {
        let feet = match self {
            Self::Curved(polynomial) | Self::Straight(polynomial) => polynomial.feet(point),
            Self::Turn(_) | Self::Coil(_) => Turn::roots(|t| self.tangent(t).dot(self.position(t) - point)),
        };
        let with_gap = |t: f64| (t, self.position(t).distance_squared(point));
        feet.into_iter()
            .chain([1.0])
            .map(with_gap)
            .fold(with_gap(0.0), |best, next| if next.1 < best.1 { next } else { best })
    }
}
