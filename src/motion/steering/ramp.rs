//! A speed that changes steadily.

use serde::{Deserialize, Serialize};

/// A speed to reach, and the seconds left to reach it in.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ramp {
    pub to: f64,
    pub seconds: f64,
}

/// A time in which a speed changes steadily, if at all, and keeps its sign.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slice {
    pub seconds: f64,
    pub from: f64,
    pub to: f64,
}

impl Slice {
    /// As much of `seconds` as makes a slice.
    pub fn first(seconds: f64, from: f64, ramp: Option<Ramp>) -> Self {
        let Some(ramp) = ramp else { return Self { seconds, from, to: from } };
        let turns = from * ramp.to < 0.0;
        let whole = if turns { ramp.seconds * (from / (from - ramp.to)) } else { ramp.seconds };
        let to = if turns { 0.0 } else { ramp.to };
        match whole <= seconds {
            true => Self { seconds: whole, from, to },
            false => Self { seconds, from, to: from + (to - from) * (seconds / whole) },
        }
    }

    /// How far it gets, with the sign of its speed.
    pub fn distance(self) -> f64 {
        (0.5 * (self.from + self.to) * self.seconds).clamp(-1e300, 1e300)
    }

    /// Its first part, which gets `distance` far.
    pub fn until(self, distance: f64) -> Self {
        let share = distance / self.distance().abs();
        if share >= 1.0 || share.is_nan() {
            return self;
        }
        if self.from == self.to || share <= 0.0 {
            return Self { seconds: distance.max(0.0) / self.from.abs().max(f64::MIN_POSITIVE), to: self.from, ..self };
        }
        let to = (self.from * self.from * (1.0 - share) + self.to * self.to * share).sqrt().copysign(self.distance());
        Self { seconds: (2.0 * distance / (self.from + to).abs()).min(self.seconds), to, ..self }
    }
}
