//! The difference between a follower and its place on the path, dying away.

use crate::portable::short_turn;
use bevy::math::{Quat, Vec3A};
use serde::{Deserialize, Serialize};

/// A cubic that takes an offset and its rate to nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Blend {
    /// In the path's space.
    offset: [f32; 3],
    velocity: [f32; 3],
    /// About the follower's own axes.
    turn: [f32; 4],
    pub duration: f64,
    pub elapsed: f64,
    /// How fast `elapsed` is growing.
    pub rate: f32,
}

impl Blend {
    /// `None` if it would take no time, or is not made of numbers.
    pub fn new(offset: Vec3A, velocity: Vec3A, turn: Quat, duration: f64) -> Option<Self> {
        (duration > 0.0 && offset.is_finite() && velocity.is_finite() && turn.is_finite()).then(|| Self {
            offset: offset.into(),
            velocity: velocity.into(),
            turn: turn.into(),
            duration,
            elapsed: 0.0,
            rate: 0.0,
        })
    }

    fn share(&self) -> f32 {
        (self.elapsed / self.duration).clamp(0.0, 1.0) as f32
    }

    /// The offset now, and its change for each unit of `elapsed`.
    pub fn offset(&self) -> [Vec3A; 2] {
        let (share, duration, offset, velocity) =
            (self.share(), self.duration as f32, Vec3A::from(self.offset), Vec3A::from(self.velocity));
        let rest = 1.0 - share;
        [
            (offset * (1.0 + 2.0 * share) + velocity * (duration * share)) * (rest * rest),
            (velocity * (1.0 - 3.0 * share) - offset * (6.0 * share / duration)) * rest,
        ]
    }

    pub fn turn(&self) -> Quat {
        let share = self.share();
        Quat::from_scaled_axis((self.whole_turn() * (1.0 - share * share * (3.0 - 2.0 * share))).into())
    }

    /// The angular velocity of that turn.
    pub fn spin(&self) -> Vec3A {
        self.whole_turn() * (-6.0 * self.share() * (1.0 - self.share()) * self.rate / self.duration as f32)
    }

    fn whole_turn(&self) -> Vec3A {
        short_turn(Quat::from_array(self.turn))
    }

    /// The same curve by distance, for a follower that goes at `speed`.
    pub fn by_distance(&self, speed: f64) -> Option<Self> {
        let (offset, turn) = (Vec3A::from(self.offset), Quat::from_array(self.turn));
        let length = (self.duration * speed).max(offset.length().into());
        Self::new(offset, Vec3A::from(self.velocity) * (self.duration / length) as f32, turn, length)
    }
}
