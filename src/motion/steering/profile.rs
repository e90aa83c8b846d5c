//! The quickest way to come to rest at a distance, within limits.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub top_speed: f64,
    pub accelerate: f64,
    pub brake: f64,
}

/// A time of steady acceleration in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Stage {
    seconds: f64,
    /// The speeds at its start and its end, with their signs.
    speeds: [f64; 2],
}

/// The stages that are still to come.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Profile {
    stages: Vec<Stage>,
    /// The seconds of the first that have passed.
    elapsed: f64,
}

impl Profile {
    /// From `speed` to rest `to_go` further on. It has only `room` to stop in if it overshoots or must turn back, and
    /// brakes harder than its limit rather than leave the path. It does not turn back for less than `slack`.
    pub fn new(mut speed: f64, mut to_go: f64, [room, slack]: [f64; 2], limits: Limits) -> Self {
        let (Limits { top_speed, accelerate, brake }, mut stages) = (limits, Vec::new());
        let mut add = |distance: f64, speeds: [f64; 2]| {
            let seconds = 2.0 * distance / (speeds[0] + speeds[1]).abs();
            stages.extend((seconds > 0.0 && seconds.is_finite()).then_some(Stage { seconds, speeds }));
        };
        let stopping = speed * speed / (2.0 * brake);
        if speed * to_go < 0.0 || stopping >= to_go.abs() - slack {
            let stopping = stopping.min(room);
            add(stopping, [speed, 0.0]);
            (to_go, speed) = (to_go - stopping.copysign(speed), 0.0);
        }
        if to_go.abs() > slack {
            let (way, distance, speed) = (to_go.signum(), to_go.abs(), speed.abs());
            let peak =
                (brake * (2.0 * accelerate * distance + speed * speed) / (accelerate + brake)).sqrt().min(top_speed);
            let changing = (peak * peak - speed * speed) / (2.0 * if peak >= speed { accelerate } else { -brake });
            let braking = peak * peak / (2.0 * brake);
            add(changing, [way * speed, way * peak]);
            add(distance - changing - braking, [way * peak; 2]);
            add(braking, [way * peak, 0.0]);
        }
        Self { stages, elapsed: 0.0 }
    }

    pub fn is_over(&self) -> bool {
        self.stages.is_empty()
    }

    /// The seconds until it is at rest.
    pub fn seconds(&self) -> f64 {
        self.stages.iter().map(|stage| stage.seconds).sum::<f64>() - self.elapsed
    }

    /// The seconds left of this stage, and whether it is the last.
    pub fn stage(&self) -> (f64, bool) {
        (self.stages.first().map_or(0.0, |stage| stage.seconds - self.elapsed), self.stages.len() <= 1)
    }

    /// The speed `seconds` from now, within this stage.
    pub fn speed(&self, seconds: f64) -> f64 {
        let speed = |Stage { seconds: whole, speeds: [from, to] }: &Stage| {
            from + (to - from) * ((self.elapsed + seconds) / whole).min(1.0)
        };
        self.stages.first().map_or(0.0, speed)
    }

    /// Moves on within this stage, or to the next.
    pub fn spend(&mut self, seconds: f64) {
        let is_spent = seconds >= self.stage().0 && !self.is_over();
        self.elapsed = if is_spent { 0.0 } else { self.elapsed + seconds };
        self.stages.drain(..usize::from(is_spent));
    }
}
