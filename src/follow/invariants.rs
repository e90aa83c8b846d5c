//! What is true of every follower's state between two steps.

use super::{
    calm::CalmFor,
    plan::{Activity, PlanState, Step},
    playback::Playback,
    state::{Duty, Mover, State, Status, TrailUse},
};
use crate::limits;

impl Playback {
    /// Panics in a debug build if a step has left the state unsound.
    #[inline]
    #[track_caller]
    pub(super) fn check_invariants(&self) {
        debug_assert_eq!(self.state.broken_invariant(), None, "{self:#?}");
    }
}

impl State {
    /// The first thing that is wrong, if any.
    pub fn broken_invariant(&self) -> Option<&'static str> {
        let is_calm = !self.calm.is_none() || self.calm_for != CalmFor::Clock;
        if !self.clock.at.is_finite() {
            return Some("its clock is no number");
        }
        if is_calm && (self.status != Status::Steady || self.timetable.is_none()) {
            return Some("it is calm although its next step must be a full one");
        }
        if !self.calm.is_none() && self.has_exceptions() {
            return Some("it is calm although an edit has left it keys to see to");
        }
        if self.rare.as_ref().is_some_and(|rare| rare.plan.is_some() != self.plan_if_any().is_some()) {
            return Some("it has a plan that it does not know of");
        }
        if !(limits::SMALLEST..=limits::MAGNITUDE).contains(&self.tempo_factor()) {
            return Some("its sequence's speed is out of range");
        }
        if self.carriage().is_some() && !matches!(self.mover, Mover::Engine { .. }) {
            return Some("it has a carriage's state but no engine");
        }
        match self.plan_if_any() {
            Some(plan) => self.broken_invariant_of(plan),
            None if self.duty != Duty::Free || self.trail_use != TrailUse::Plain => {
                Some("it speaks of a plan that it does not have")
            }
            None => None,
        }
    }

    fn broken_invariant_of(&self, plan: &PlanState) -> Option<&'static str> {
        let activity = plan.cursor.activity;
        let steps = plan.script.steps();
        if plan.cursor.next > steps.len() || plan.script.repeat_from.is_some_and(|index| index > steps.len()) {
            return Some("its cursor lies beyond its steps");
        }
        if !suits(activity, plan.current_step()) {
            return Some("what it is doing does not suit its step");
        }
        let is_timed = matches!(activity, Activity::Going { .. } | Activity::PlayingTo { .. } | Activity::PlayingToEnd);
        if (activity.is_by_distance() && !matches!(self.mover, Mover::Plan { .. })) || (is_timed && !self.is_by_time())
        {
            return Some("its clock and its step disagree on whether it goes by time");
        }
        if plan.is_busy() && matches!(self.duty, Duty::Free | Duty::Parked) {
            return Some("it has something to do but is marked as idle");
        }
        if self.winding() != plan.winding {
            return Some("its laps are miscounted");
        }
        let trail = plan.trail.as_ref()?;
        if self.trail_use == TrailUse::Plain && !trail.is_plain() {
            return Some("its trail is marked as plain");
        }
        trail.broken_invariant()
    }
}

fn suits(activity: Activity, step: Option<&Step>) -> bool {
    let is_trip = matches!(step, Some(Step::GoTo(_) | Step::GoThrough(_)));
    match activity {
        Activity::Idle => true,
        Activity::Waiting { .. } => matches!(step, Some(Step::Wait(_))),
        Activity::PlayingTo { .. } => matches!(step, Some(Step::PlayTo(Some(_)))),
        Activity::PlayingToEnd => matches!(step, Some(Step::PlayTo(None))),
        Activity::Going { .. } | Activity::Driving { .. } | Activity::Settling { .. } => is_trip,
        Activity::Tracking { .. } => matches!(step, Some(Step::Track(_))),
        Activity::Resuming { .. } => is_trip || matches!(step, Some(Step::PlayTo(_) | Step::Track(_))),
    }
}
