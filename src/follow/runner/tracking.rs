//! Keeping level with a target.

use super::run::Met;
use crate::{
    follow::{
        plan::{Activity, Step},
        playback::Playback,
    },
    motion::{Timetable, steering::chase},
};
use bevy::math::DVec3;

const STRIDES_A_SECOND: f64 = 60.0;
const MOST_STRIDES: f64 = 600.0;

/// A tracker takes its target to move steadily through a step, so many seconds must be cut into this many steps.
pub(crate) fn strides_for_tracking(seconds: f64) -> u32 {
    (seconds * STRIDES_A_SECOND - 1e-6).ceil().clamp(1.0, MOST_STRIDES) as u32
}

impl Playback {
    /// Spends `seconds` on keeping up with a target that is at `target` by their end.
    pub(super) fn track(&mut self, timetable: &Timetable, target: DVec3, seconds: f64, met: &mut Vec<Met>) {
        let path = timetable.path();
        let here = self.state.clock.at;
        let plan = self.state.plan();
        let (Activity::Tracking { lead }, Some(Step::Track(tracking))) = (plan.cursor.activity, plan.current_step())
        else {
            return;
        };
        // How far ahead the point of the path is that is level with the target.
        let level = match lead {
            Some(lead) => timetable.nearest_from(target, here + lead) - here,
            None => {
                let to_go = path.nearest(target).distance - here;
                to_go + path.short_way(to_go) * path.length()
            }
        };
        let [back, ahead] =
            if path.is_closed() { [f64::NEG_INFINITY, f64::INFINITY] } else { [-here, path.length() - here] };
        let goals = [lead.unwrap_or(level), level].map(|lead| (lead + tracking.ahead).max(back).min(ahead));
        let [free, pace] = chase(plan.pace, goals, tracking.lag, seconds);
        // An ease may have left the follower past an end, from where it comes back at the spring's pace.
        let moved = free.max(back.min(0.0)).min(ahead.max(0.0));
        let moved = if moved.is_finite() { moved } else { 0.0 };
        plan.pace = if moved == free && pace.is_finite() { pace } else { 0.0 };
        plan.cursor.activity = Activity::Tracking { lead: Some(level - moved) };
        // Rounding must not turn round a follower that has come to rest.
        if moved.abs() > 1e-9 * path.length() {
            self.state.backwards = moved < 0.0;
        }
        let seconds_for = |travelled: f64| (seconds * travelled / moved.abs()).min(seconds);
        self.move_to(timetable, here + moved, path.is_closed(), met, seconds_for);
    }
}
