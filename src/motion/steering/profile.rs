//! The quickest way to come to rest at a distance, within limits.

use super::ramp::Slice;
use serde::{Deserialize, Serialize};

/// A profile brakes to turn back, changes speed, cruises and brakes again.
const MOST_STAGES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Limits {
    pub top_speed: f64,
    pub accelerate: f64,
    pub brake: f64,
}

/// How a trip within limits begins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Approach {
    /// With its sign.
    pub speed: f64,
    /// The distance to the goal, with its sign.
    pub to_go: f64,
    /// How much path lies ahead. The trip brakes harder than its limit rather than go further.
    pub room: f64,
    /// The trip does not turn back for less than this distance.
    pub slack: f64,
}

/// A time of steady acceleration in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Stage {
    seconds: f64,
    /// The speeds at its start and its end, with their signs.
    speeds: [f64; 2],
}

/// The stages that are still to come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "SavedProfile", into = "SavedProfile")]
pub(crate) struct Profile {
    stages: [Stage; MOST_STAGES],
    count: usize,
    /// The seconds of the first stage that have passed.
    elapsed: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Profile")]
struct SavedProfile {
    stages: Vec<Stage>,
    elapsed: f64,
}

impl From<Profile> for SavedProfile {
    fn from(profile: Profile) -> Self {
        Self { stages: profile.stages[..profile.count].to_vec(), elapsed: profile.elapsed }
    }
}

impl From<SavedProfile> for Profile {
    fn from(saved: SavedProfile) -> Self {
        let mut profile = Self { elapsed: saved.elapsed, ..Self::default() };
        for stage in saved.stages.into_iter().take(MOST_STAGES) {
            profile.push(stage);
        }
        profile
    }
}

impl Profile {
    pub fn new(approach: Approach, limits: Limits) -> Self {
        let Approach { mut speed, mut to_go, room, slack } = approach;
        let Limits { top_speed, accelerate, brake } = limits;
        let mut profile = Self::default();
        let stopping = speed * speed / (2.0 * brake);
        if speed * to_go < 0.0 || stopping >= to_go.abs() - slack {
            let stopping = stopping.min(room);
            profile.cover(stopping, [speed, 0.0]);
            to_go -= stopping.copysign(speed);
            speed = 0.0;
        }
        if to_go.abs() > slack {
            let (way, distance, speed) = (to_go.signum(), to_go.abs(), speed.abs());
            let peak =
                (brake * (2.0 * accelerate * distance + speed * speed) / (accelerate + brake)).sqrt().min(top_speed);
            let changing = (peak * peak - speed * speed) / (2.0 * if peak >= speed { accelerate } else { -brake });
            let braking = peak * peak / (2.0 * brake);
            profile.cover(changing, [way * speed, way * peak]);
            profile.cover(distance - changing - braking, [way * peak; 2]);
            profile.cover(braking, [way * peak, 0.0]);
        }
        profile
    }

    fn cover(&mut self, distance: f64, speeds: [f64; 2]) {
        self.push(Stage { seconds: 2.0 * distance / (speeds[0] + speeds[1]).abs(), speeds });
    }

    fn push(&mut self, stage: Stage) {
        if stage.seconds > 0.0 && stage.seconds.is_finite() {
            self.stages[self.count] = stage;
            self.count += 1;
        }
    }

    /// The seconds until the trip is at rest.
    pub fn seconds(&self) -> f64 {
        self.stages[..self.count].iter().map(|stage| stage.seconds).sum::<f64>() - self.elapsed
    }

    pub fn seconds_left_of_stage(&self) -> f64 {
        self.stages[0].seconds - self.elapsed
    }

    pub fn is_in_last_stage(&self) -> bool {
        self.count <= 1
    }

    /// The speed `seconds` from now, within this stage.
    pub fn speed(&self, seconds: f64) -> f64 {
        let Stage { seconds: whole, speeds: [from, to] } = self.stages[0];
        from + (to - from) * ((self.elapsed + seconds) / whole).min(1.0)
    }

    /// The next `seconds` of this stage.
    pub fn slice(&self, seconds: f64) -> Slice {
        Slice { seconds, from: self.speed(0.0), to: self.speed(seconds) }
    }

    /// Moves on within this stage, or to the next.
    pub fn spend(&mut self, seconds: f64) {
        if seconds < self.seconds_left_of_stage() {
            self.elapsed += seconds;
        } else if self.count > 0 {
            self.stages[0] = Stage::default();
            self.stages.rotate_left(1);
            self.count -= 1;
            self.elapsed = 0.0;
        }
    }
}
