//! The quick step of a plan in which nothing happens for a while.

use crate::{
    follow::{
        calm::{Calm, CalmFor},
        plan::{Activity, PlanState, PlayedTo, SHORTEST_ROUND},
        playback::Playback,
        state::Status,
    },
    motion::{Timetable, clock::Course, steering::INSTANT},
};

impl Playback {
    /// Spends `seconds` on a wait, a glide or a trip within limits, if nothing happens in them. Otherwise this returns
    /// false, and leaves the follower as it was for the runner, which gives the same bits.
    #[inline]
    pub(crate) fn coast(&mut self, timetable: &Timetable, seconds: f64) -> bool {
        if self.state.calm_for != CalmFor::plan(self.key_events) || !self.state.is_on(timetable) || self.paused {
            return false;
        }
        let spent = (seconds * self.net_speed()).abs();
        let Some(plan) = self.state.plan_if_any() else { return false };
        let lasts = |seconds_left: f64| seconds_left > spent + 2.0 * INSTANT;
        if spent == 0.0 || !plan.glide.is_none_or(|glide| lasts(glide.seconds_left())) {
            return false;
        }
        match &plan.cursor.activity {
            &(Activity::Waiting { seconds } | Activity::Settling { seconds }) if !lasts(seconds) => return false,
            _ if self.state.duty.is_held() => {}
            Activity::Driving { profile, .. } => {
                let slice = profile.slice(spent);
                let at = self.state.clock.at + slice.distance();
                if !lasts(profile.seconds_left_of_stage()) || !self.state.calm.holds(at) {
                    return false;
                }
                self.state.clock.at = at;
                self.face_along(slice);
            }
            _ => {
                let at = self.state.clock.at + seconds * self.rate();
                if !self.state.calm.holds(at) {
                    return false;
                }
                self.state.clock.at = at;
            }
        }
        self.pass_plan_time(spent);
        self.note_speed();
        true
    }

    /// Notes how far the follower can go on by quick steps.
    pub(super) fn find_calm(&mut self) {
        self.state.forget_calm();
        let Some(plan) = self.state.plan_if_any() else { return };
        if self.state.status != Status::Steady || self.plan_rate() == 0.0 || !is_settled(plan) {
            return;
        }
        let keeps_time = plan.glide.is_some()
            || matches!(
                plan.cursor.activity,
                Activity::Waiting { .. } | Activity::Settling { .. } | Activity::Driving { .. }
            );
        if !self.state.duty.is_held() {
            let Some(calm) = self.calm_of_clock(plan) else { return };
            self.state.calm = calm;
            self.state.calm_for = CalmFor::clock(self.key_events);
        }
        if keeps_time {
            self.state.calm_for = CalmFor::plan(self.key_events);
        }
    }

    fn calm_of_clock(&self, plan: &PlanState) -> Option<Calm> {
        let has_yet_to_move = plan.is_loose || plan.played_to != PlayedTo::default() || plan.momentum.is_some();
        if has_yet_to_move || self.state.has_exceptions() {
            return None;
        }
        let timetable = self.timetable()?;
        let mut clock = self.state.clock;
        let course = if self.is_by_distance() { Course::by_distance(timetable) } else { Course::by_time(timetable) };
        let mut calm = Calm::new(clock.calm_stretch(course.near(clock.near_key), self.key_events)?);
        if !self.is_by_distance() {
            calm = calm.between(timetable.cuts(), clock.at);
        }
        match plan.cursor.activity {
            Activity::Going { time, .. } => calm = calm.short_of(time, clock.at),
            Activity::PlayingTo { times: [come, leave] } => {
                calm = calm.short_of(come, clock.at).short_of(leave, clock.at)
            }
            _ => {}
        }
        // Carriages turn round where their engine passes its entry, so a full step must log that.
        let entry = plan.trail.as_ref().and_then(|trail| trail.entry());
        let entry = entry.map(|total| total - self.lap(timetable) as f64 * timetable.length());
        if let Some(entry) = entry.filter(|&entry| timetable.holds(entry)) {
            calm = calm.short_of(if self.is_by_distance() { entry } else { timetable.time_at(entry) }, clock.at);
        }
        Some(calm)
    }
}

/// Whether nothing is about to begin, and nothing changes in a way that only the runner follows.
fn is_settled(plan: &PlanState) -> bool {
    let is_between_steps = match plan.cursor.activity {
        Activity::Idle => plan.has_steps(),
        Activity::Resuming { .. } | Activity::Tracking { .. } => true,
        _ => false,
    };
    let is_changing = plan.ramp.is_some() || plan.trail.as_ref().is_some_and(|trail| trail.is_gliding());
    !is_between_steps
        && !is_changing
        && !plan.is_halted
        && plan.skip == 0.0
        && plan.cursor.round_seconds >= SHORTEST_ROUND
}
