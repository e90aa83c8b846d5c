//! The difference between a follower and its place on the path, dying away.

use crate::portable::{compose, short_turn, sin_cos};
use bevy::math::{DVec3, Quat, Vec3, Vec3A};
use serde::{Deserialize, Serialize};

/// How a follower differs from its place on the path, at one instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Deviation {
    /// In the path's space.
    pub offset: Vec3A,
    /// How fast the offset changes.
    pub velocity: Vec3A,
    /// About the follower's own axes.
    pub turn: Quat,
    /// The turn's angular velocity.
    pub spin: Vec3A,
}

impl Deviation {
    pub fn plus(self, other: Self) -> Self {
        Self {
            offset: self.offset + other.offset,
            velocity: self.velocity + other.velocity,
            turn: compose(self.turn, other.turn),
            spin: self.spin + other.spin,
        }
    }

    pub fn is_finite(&self) -> bool {
        self.offset.is_finite() && self.velocity.is_finite() && self.turn.is_finite() && self.spin.is_finite()
    }
}

/// Hermite cubics that take a [`Deviation`] to nothing, with no step in its rates at either end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Glide {
    offset: [f32; 3],
    velocity: [f32; 3],
    /// An axis times radians.
    turn: [f32; 3],
    spin: [f32; 3],
    pub duration: f64,
    pub elapsed: f64,
}

impl Glide {
    /// `None` if the glide would take no time, or is not made of numbers.
    pub fn new(start: Deviation, duration: f64) -> Option<Self> {
        (duration > 0.0 && duration.is_finite() && start.is_finite()).then(|| Self {
            offset: start.offset.into(),
            velocity: start.velocity.into(),
            turn: short_turn(start.turn).into(),
            spin: start.spin.into(),
            duration,
            elapsed: 0.0,
        })
    }

    /// `glide` with `more` added to what is left of it. It lasts as long as it would have, and at least `least_seconds`.
    pub fn adding(glide: Option<Self>, more: Deviation, least_seconds: f64) -> Option<Self> {
        let Some(glide) = glide else { return Self::new(more, least_seconds) };
        Self::new(more.plus(glide.now(1.0)), glide.seconds_left().max(least_seconds))
    }

    /// The same glide `seconds` on, unless it is over by then.
    pub fn after(self, seconds: f64) -> Option<Self> {
        let elapsed = self.elapsed + seconds;
        (elapsed < self.duration).then_some(Self { elapsed, ..self })
    }

    pub fn seconds_left(&self) -> f64 {
        self.duration - self.elapsed
    }

    /// The offset `elapsed` into the glide. It is in `f64`, so that it can be differenced.
    pub fn offset_at(&self, elapsed: f64) -> DVec3 {
        self.cubic(self.offset, self.velocity, elapsed)
    }

    /// How fast that offset changes then, for each of the glide's own seconds.
    pub fn velocity_at(&self, elapsed: f64) -> DVec3 {
        self.slope(self.offset, self.velocity, elapsed)
    }

    /// The deviation `elapsed` into the glide, while `elapsed` grows by `rate` a second.
    pub fn at(&self, elapsed: f64, rate: f64) -> Deviation {
        let turn = self.cubic(self.turn, self.spin, elapsed);
        Deviation {
            offset: self.offset_at(elapsed).as_vec3a(),
            velocity: (self.velocity_at(elapsed) * rate).as_vec3a(),
            turn: Quat::from_scaled_axis(turn.as_vec3()),
            spin: spin_of(turn, self.slope(self.turn, self.spin, elapsed) * rate).as_vec3a(),
        }
    }

    /// The same for as far as the glide has got.
    pub fn now(&self, rate: f64) -> Deviation {
        self.at(self.elapsed, rate)
    }

    fn share(&self, elapsed: f64) -> f64 {
        (elapsed / self.duration).clamp(0.0, 1.0)
    }

    fn cubic(&self, value: [f32; 3], rate: [f32; 3], elapsed: f64) -> DVec3 {
        let share = self.share(elapsed);
        let rest = 1.0 - share;
        (widened(value) * (1.0 + 2.0 * share) + widened(rate) * (self.duration * share)) * (rest * rest)
    }

    fn slope(&self, value: [f32; 3], rate: [f32; 3], elapsed: f64) -> DVec3 {
        let share = self.share(elapsed);
        (widened(rate) * (1.0 - 3.0 * share) - widened(value) * (6.0 * share / self.duration)) * (1.0 - share)
    }
}

/// The angular velocity, about its own axes, of a rotation vector `turn` that changes at `rate`.
fn spin_of(turn: DVec3, rate: DVec3) -> DVec3 {
    let angle = turn.length();
    if angle < 1e-4 {
        return rate;
    }
    let (sin, cos) = sin_cos(angle);
    let axis = turn / angle;
    rate - axis.cross(rate) * ((1.0 - cos) / angle) + axis.cross(axis.cross(rate)) * (1.0 - sin / angle)
}

fn widened(vector: [f32; 3]) -> DVec3 {
    Vec3::from(vector).as_dvec3()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start() -> Deviation {
        Deviation {
            offset: Vec3A::new(3.0, -1.0, 0.5),
            velocity: Vec3A::new(-2.0, 7.0, 0.0),
            turn: Quat::from_rotation_z(1.2),
            spin: Vec3A::Z * -4.0,
        }
    }

    #[test]
    fn a_glide_starts_as_it_is_told_and_ends_at_rest() {
        let glide = Glide::new(start(), 0.5).unwrap();
        let first = glide.now(1.0);
        assert_eq!((first.offset, first.velocity, first.spin), (start().offset, start().velocity, start().spin));
        assert!(first.turn.abs_diff_eq(start().turn, 1e-6));
        assert_eq!(glide.at(0.5, 1.0), Deviation::default());
    }

    #[test]
    fn its_rates_are_the_derivatives_of_its_offset_and_its_turn() {
        let glide = Glide::new(start(), 0.5).unwrap();
        for elapsed in [0.05, 0.2, 0.45] {
            let [before, now, after] = [-1e-3, 0.0, 1e-3].map(|more| glide.at(elapsed + more, 2.0));
            assert!(((after.offset - before.offset) / 1e-3).abs_diff_eq(now.velocity, 2e-3));
            assert!((short_turn(after.turn * before.turn.inverse()) / 1e-3).abs_diff_eq(now.spin, 2e-3));
        }
    }
}
