//! A schedule in which some stretches follow an easing function instead.

use super::schedule::Schedule;
use crate::{compat::curve::EaseFunction, ease, path::bisect};

/// Fine enough to see every swing of the springiest easing function.
pub(super) const EASE_SAMPLES: usize = 2048;

/// The way from one timed key to the next, or the part of it between two holds.
#[derive(Clone, Copy, Debug)]
pub(super) struct EasedStretch {
    pub function: EaseFunction,
    /// When this part starts and ends, and the same as shares of the function's own time.
    pub times: [f64; 2],
    pub shares: [f64; 2],
    /// The distances at which the function is 0 and 1.
    pub distances: [f64; 2],
    /// The distance at which this part ends.
    pub reaches: f64,
}

/// The stretches are in order of time, and the schedule has a moment at each end of each.
pub(crate) struct Eased {
    pub(super) schedule: Schedule,
    stretches: Vec<EasedStretch>,
}

/// The share of the time at which `function` first reaches `share`.
pub(super) fn first_reach(function: EaseFunction, share: f64) -> f64 {
    let has_reached = |t: f64| ease::evaluate(function, t, t).0 >= share;
    let steps = if ease::may_run_backwards(function) { EASE_SAMPLES } else { 1 };
    let step = (1..steps).find(|&step| has_reached(step as f64 / steps as f64)).unwrap_or(steps);
    if share <= 0.0 { 0.0 } else { bisect((step - 1) as f64 / steps as f64, step as f64 / steps as f64, has_reached) }
}

impl EasedStretch {
    fn shares_per_second(&self) -> f64 {
        (self.shares[1] - self.shares[0]) / (self.times[1] - self.times[0])
    }

    fn time_of(&self, share: f64) -> f64 {
        (self.times[0] + (share - self.shares[0]) / self.shares_per_second()).clamp(self.times[0], self.times[1])
    }

    /// Distance and speed, on the function's branch that holds the time `side`.
    fn read(&self, time: f64, side: f64) -> (f64, f64) {
        let share = |time: f64| (self.shares[0] + (time - self.times[0]) * self.shares_per_second()).clamp(0.0, 1.0);
        let ((value, slope), [from, to]) = (ease::evaluate(self.function, share(time), share(side)), self.distances);
        (from + value * (to - from), slope * (to - from) * self.shares_per_second())
    }
}

impl Eased {
    /// The stretches beside an eased one take up its speed, as far as they can without running backwards.
    pub(super) fn new(mut schedule: Schedule, stretches: Vec<EasedStretch>) -> Self {
        let moments = &mut schedule.0;
        for stretch in &stretches {
            for (time, outwards) in stretch.times.into_iter().zip([-1, 1]) {
                let index = moments.partition_point(|moment| moment.time < time * (1.0 - 2e-14)).min(moments.len() - 1);
                let Some(&other) = moments.get(index.wrapping_add_signed(outwards)) else { continue };
                let mean = (other.distance - moments[index].distance) / (other.time - moments[index].time);
                moments[index].speed = stretch.read(time, time).1.max(0.0).min(3.0 * mean);
            }
        }
        Self { schedule, stretches }
    }

    pub(super) fn only_forwards(&self) -> bool {
        !self.stretches.iter().any(|stretch| ease::may_run_backwards(stretch.function))
    }

    /// Distance and speed at `time`, on the branch that holds the time `side`.
    pub(super) fn read(&self, time: f64, side: f64) -> (f64, f64) {
        // The pass's last instant belongs to the stretch that ends there.
        let is_over = |stretch: &EasedStretch| stretch.times[1] <= side && stretch.times[1] < self.schedule.last().time;
        let next = self.stretches.get(self.stretches.partition_point(is_over));
        match next.filter(|stretch| stretch.times[0] <= side) {
            Some(stretch) => stretch.read(time, side),
            None => self.schedule.read(self.schedule.piece_near(self.schedule.piece_at(side), time), time),
        }
    }

    /// When `distance` is first reached in the stretch that it belongs to.
    pub(super) fn time_at(&self, distance: f64) -> f64 {
        let next = self.stretches.get(self.stretches.partition_point(|stretch| stretch.reaches <= distance));
        let planned = self.schedule.time_at(distance);
        match next.filter(|stretch| stretch.times[0] < planned) {
            Some(stretch @ &EasedStretch { function, distances: [from, to], .. }) => {
                stretch.time_of(first_reach(function, (distance - from) / (to - from)))
            }
            None => planned,
        }
    }

    /// The times of the shares that `of` gives for each stretch's function.
    pub(super) fn times_of(&self, of: fn(EaseFunction) -> Vec<f64>) -> impl Iterator<Item = f64> {
        self.stretches.iter().flat_map(move |stretch| {
            let inside = of(stretch.function)
                .into_iter()
                .filter(|&share| stretch.shares[0] < share && share < stretch.shares[1]);
            inside.map(|share| stretch.time_of(share))
        })
    }
}
