//! What a slice of a frame changes besides the clock. Real steps and rewinds to an event both come through here.

use super::{
    plan::{Activity, PlayedTo, SHORTEST_ROUND},
    playback::Playback,
    reports::SliceStart,
    state::Mover,
    trail::Passage,
    trailing::Travel,
};
use crate::motion::{
    Repeat, Timetable,
    steering::{INSTANT, Slice},
};

impl Playback {
    /// Catches up with a clock that has been moved through `spent` of the plan's seconds since `start`.
    pub(super) fn finish_slice(&mut self, timetable: Option<&Timetable>, start: &SliceStart, spent: f64) {
        let clock = self.state.clock;
        let plan = self.state.plan();
        if clock.at != start.clock.at || clock.pass != start.clock.pass {
            plan.is_loose = false;
            plan.played_to = PlayedTo::default();
        }
        if let Some(timetable) = timetable {
            if plan.plays() {
                self.state.mover = Mover::Time { returning: clock.is_returning(timetable.motion().repeat) };
            } else {
                self.state.clock.pass = start.clock.pass;
                self.add_laps(timetable, clock.pass.wrapping_sub(start.clock.pass));
            }
            if self.trail().is_some() {
                let travel = Travel {
                    from: start.total,
                    before: start.clock,
                    forwards: start.slice.distance() >= 0.0,
                    seconds: spent,
                    passage: if start.is_quiet { Passage::Skipped } else { Passage::Moved },
                };
                self.log_travel(timetable, travel);
            }
        } else if let Some(trail) = self.trail_mut() {
            trail.forget();
        }
        self.pass_plan_time(spent);
        self.ramp_through(start.slice.until(spent));
    }

    /// Notes that a trip has gone over the seam. Only an endless loop counts that as a pass.
    pub(super) fn add_laps(&mut self, timetable: &Timetable, laps: i64) {
        if timetable.motion().repeat == Repeat::Loop {
            self.state.clock.pass = self.state.clock.pass.wrapping_add(laps);
        } else {
            self.state.set_winding(self.state.winding().wrapping_add(laps));
        }
    }

    /// Moves on all that goes by the plan's seconds.
    pub(super) fn pass_plan_time(&mut self, spent: f64) {
        let plan = self.state.plan();
        match &mut plan.cursor.activity {
            Activity::Waiting { seconds } | Activity::Settling { seconds } => *seconds -= spent,
            Activity::Driving { profile, .. } => {
                plan.pace = profile.speed(spent);
                profile.spend(spent);
            }
            _ => {}
        }
        if !plan.cursor.activity.goal().is_some_and(|goal| goal.is_negligible) {
            plan.cursor.round_seconds = (plan.cursor.round_seconds + spent).min(SHORTEST_ROUND);
        }
        if let Some(glide) = &mut plan.glide {
            glide.elapsed += spent;
            if glide.seconds_left() <= INSTANT {
                plan.glide = None;
            }
        }
    }

    /// Moves a change of speed on through `part` of the frame.
    fn ramp_through(&mut self, part: Slice) {
        let plan = self.state.plan();
        let Some(ramp) = &mut plan.ramp else { return };
        ramp.seconds -= part.seconds;
        if ramp.seconds > INSTANT {
            return self.write_speed(part.to);
        }
        let speed = ramp.to;
        plan.ramp = None;
        self.write_speed(speed);
    }
}
