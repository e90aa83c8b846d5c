//! What the plugin's systems, and the steps, ask about how a follower stands.

use super::{
    entities::path_entity,
    plan::{Activity, PlanState, Step},
    playback::Playback,
    state::{Duty, Mover, Status},
};
use crate::{
    motion::{
        SharedTime, Timetable,
        clock::{Clock, Continuity},
        steering::Deviation,
    },
    path::Path,
};
use bevy::prelude::Entity;

/// Which path a follower's state is about. Rolling the state back is enough to put the follower there again.
#[derive(Clone, Copy)]
pub(crate) enum Belonging<'a> {
    /// The state has yet to be on any, and takes whatever the entity follows.
    Undecided,
    Nowhere,
    Path(Entity),
    Waypoints(&'a Path),
}

/// A speed as placing takes it.
pub(super) fn narrowed(speed: f64) -> f32 {
    speed.clamp(-1e30, 1e30) as f32
}

impl Playback {
    /// Whether the follower has yet to take its first step, or its first since a restart.
    pub(crate) fn is_new(&self) -> bool {
        self.state.clock.is_unstarted()
    }

    pub(crate) fn clock(&self) -> Clock {
        self.state.clock
    }

    /// A count of the follower's jumps, wrapping round.
    pub(crate) fn jumps(&self) -> u8 {
        self.state.jumps
    }

    /// The plan's state, unless the follower just plays. That is known without a look into the box.
    #[inline(always)]
    pub(super) fn active_plan(&self) -> Option<&PlanState> {
        if self.state.duty == Duty::Free { None } else { self.state.plan_if_any() }
    }

    #[inline(always)]
    pub(crate) fn is_on(&self, timetable: &Timetable) -> bool {
        self.state.is_on(timetable)
    }

    #[inline(always)]
    pub(crate) fn is_on_real_time(&self) -> bool {
        self.real_time
    }

    /// Whether the game or an engine moves the follower.
    pub(crate) fn is_led(&self) -> bool {
        matches!(self.state.mover, Mover::Game { .. } | Mover::Engine { .. })
    }

    /// Whether the follower's point is a distance rather than a time.
    #[inline(always)]
    pub(crate) fn is_by_distance(&self) -> bool {
        !self.state.is_by_time()
    }

    /// Whether the follower had nothing to play on its last step, or has had none.
    #[inline(always)]
    pub(crate) fn is_waiting(&self) -> bool {
        matches!(self.state.status, Status::Waiting | Status::Pathless)
    }

    /// Whether this step has broken off, and is still to be seen to.
    pub(crate) fn is_halted(&self) -> bool {
        self.active_plan().is_some_and(|plan| plan.is_halted)
    }

    /// Whether the follower has yet to be put on any path, and must not be shown at the start of the one that it `Follows`.
    pub(crate) fn is_off_its_path(&self) -> bool {
        let is_kept_off = |plan: &PlanState| plan.due_step().is_some_and(Step::is_entry) || plan.fault.is_some();
        self.is_new() && self.active_plan().is_some_and(is_kept_off)
    }

    /// Whether the follower has jumped in its last step. For one whose origin `advances`, a new lap is no jump.
    #[inline(always)]
    pub(crate) fn has_jumped(&self, advances: bool) -> bool {
        self.state.clock.continuity >= if advances { Continuity::Jumped } else { Continuity::Wrapped }
    }

    /// How many whole lengths of `timetable`'s path lie behind the follower. A ping-pong's passes add none.
    #[inline(always)]
    pub(crate) fn lap(&self, timetable: &Timetable) -> i64 {
        let passes = if timetable.is_ping_pong() && !self.is_led() { 0 } else { self.state.clock.pass };
        passes.wrapping_add(self.state.winding())
    }

    /// The follower's time, or else its distance on `timetable`, which its last step played.
    #[inline(always)]
    pub(crate) fn point(&self, timetable: &Timetable) -> f64 {
        if self.is_by_distance() { self.state.driven_distance(timetable) } else { self.state.clock.at }
    }

    /// How fast that [point](Self::point) is changing.
    #[inline(always)]
    pub(crate) fn rate(&self) -> f64 {
        if self.is_waiting() || self.state.duty.is_held() {
            return 0.0;
        }
        match self.state.mover {
            Mover::Game { speed } | Mover::Plan { speed } | Mover::Engine { speed, .. } => f64::from(speed),
            Mover::Time { .. } if self.paused || self.state.clock.has_finished_going(self.net_speed() > 0.0) => 0.0,
            Mover::Time { returning: true } => -self.net_speed(),
            Mover::Time { returning: false } => self.net_speed(),
        }
    }

    /// How many of the plan's seconds pass in one of the game's.
    pub(super) fn plan_rate(&self) -> f64 {
        if self.paused { 0.0 } else { self.net_speed().abs() }
    }

    #[inline]
    pub(crate) fn distance_per_second(&self) -> f64 {
        match self.timetable() {
            Some(timetable) if self.state.is_by_time() => self.rate() * timetable.speed(self.state.clock.at),
            _ => self.rate(),
        }
    }

    /// The time that keyed rotation goes by. A follower that goes by distance keeps no holds.
    pub(crate) fn keyed_time(&self) -> SharedTime {
        match self.timetable() {
            Some(timetable) if self.is_by_distance() => timetable.keyed_time_without_holds(self.time()),
            _ => SharedTime { time: self.time(), rate: 1.0 },
        }
    }

    /// Whether the follower is going, or last went, against the path's direction.
    #[inline(always)]
    pub(crate) fn is_reversed(&self) -> bool {
        self.plays_backwards() != (self.state.mover == Mover::Time { returning: true })
    }

    #[inline(always)]
    pub(super) fn plays_backwards(&self) -> bool {
        if self.is_by_distance() || self.net_speed() == 0.0 { self.state.backwards } else { self.speed < 0.0 }
    }

    /// The distance for each of the plan's seconds, with its sign.
    pub(super) fn pace(&self) -> f64 {
        let (Some(plan), Some(timetable)) = (self.state.plan_if_any(), self.timetable()) else { return 0.0 };
        match plan.momentum {
            Some(momentum) => momentum,
            None if self.state.duty.is_held() || self.is_finished() => 0.0,
            None if self.is_by_distance() => plan.pace,
            None if self.is_reversed() => -timetable.speed(self.state.clock.at),
            None => timetable.speed(self.state.clock.at),
        }
    }

    /// Whether the follower is not quite at its place on the path.
    pub(crate) fn is_gliding(&self) -> bool {
        match self.state.mover {
            Mover::Engine { .. } => self.state.carriage().is_some_and(|own| own.deviation.is_some()),
            _ => self.active_plan().is_some_and(|plan| plan.glide.is_some()),
        }
    }

    /// How the follower differs from its place on the path, while it glides.
    pub(crate) fn deviation(&self) -> Option<Deviation> {
        match self.state.mover {
            Mover::Engine { .. } => self.state.carriage()?.deviation,
            _ => Some(self.active_plan()?.glide?.now(self.plan_rate())),
        }
    }

    /// Whether neither the follower's point nor its glide moves on.
    pub(crate) fn is_still(&self) -> bool {
        self.rate() == 0.0 && (!self.is_gliding() || (self.plan_rate() == 0.0 && !self.is_led()))
    }

    /// The path that a plan has made for the follower.
    pub(crate) fn waypoint_path(&self) -> Option<&Path> {
        self.state.plan_if_any()?.waypoint_path.as_ref()
    }

    /// The path entity that the clock is about, unless that was made for waypoints.
    pub(crate) fn own_path(&self) -> Option<Entity> {
        let saved = || Some(self.state.rare.as_ref()?.path?.0);
        self.timetable().map_or_else(saved, path_entity).filter(|_| self.waypoint_path().is_none())
    }

    pub(crate) fn belonging(&self) -> Belonging<'_> {
        match (self.waypoint_path(), self.own_path()) {
            (Some(made), _) => Belonging::Waypoints(made),
            (None, Some(path)) => Belonging::Path(path),
            (None, None) if self.state.status == Status::Pathless || self.is_sent_home() => Belonging::Nowhere,
            (None, None) => Belonging::Undecided,
        }
    }

    /// Whether a restart is to take the follower back to where its opening plan took it from.
    pub(crate) fn is_sent_home(&self) -> bool {
        let home = || self.state.plan_if_any()?.home.as_ref();
        self.is_new() && self.state.status == Status::Waiting && home().is_some_and(|home| home.has_left)
    }

    /// Whether the follower has come to its last waypoint, and has nothing more to do there.
    pub(crate) fn is_done_with_its_waypoints(&self) -> bool {
        self.state.duty == Duty::Parked && self.waypoint_path().is_some()
    }

    /// Whether the follower stands still for good: it has finished, or its plan has run out and left it standing.
    pub(crate) fn is_done(&self) -> bool {
        let plan = self.state.plan_if_any();
        if self.has_plan() || plan.is_some_and(|plan| !plan.orders.is_empty()) {
            return false;
        }
        // One whose plan has failed on the way waits for that to be mended.
        let has_failed = plan.is_some_and(|plan| plan.fault.is_some());
        let stands = plan.is_some_and(|plan| plan.stays) || self.state.status == Status::Pathless;
        self.state.clock.has_finished_going(!self.plays_backwards()) || (stands && !has_failed)
    }

    /// Whether the follower's plan has a `forever`.
    pub(crate) fn repeats_for_ever(&self) -> bool {
        self.active_plan().is_some_and(|plan| plan.script.repeat_from.is_some())
    }

    /// Has this frame count as a jump, since far more than its seconds have passed.
    pub(crate) fn note_leap(&mut self) {
        self.state.clock.note(Continuity::Jumped);
    }

    /// The entity that the step under way tracks.
    pub(crate) fn tracked_target(&self) -> Option<Entity> {
        let plan = self.active_plan()?;
        match (plan.current_step()?, plan.cursor.activity) {
            (Step::Track(tracking), Activity::Tracking { .. }) => Some(tracking.target.0),
            _ => None,
        }
    }

    /// The entity that the follower tracks, or will.
    pub(crate) fn target_of_plan(&self) -> Option<Entity> {
        let target = |step: &Step| if let Step::Track(tracking) = step { Some(tracking.target.0) } else { None };
        self.active_plan()?.script.steps().iter().find_map(target)
    }

    /// The step that is due to begin.
    pub(crate) fn due_step(&self) -> Option<&Step> {
        self.active_plan()?.due_step()
    }

    /// The same, without any waypoints that the follower has already been through.
    pub(crate) fn rest_of_due_step(&self) -> Option<Step> {
        let mut step = self.due_step()?.clone();
        if let Step::GoThrough(waypoints) = &mut step {
            let passed = self.active_plan()?.waypoints_passed;
            waypoints.points.drain(..passed.min(waypoints.points.len().saturating_sub(1)));
        }
        Some(step)
    }

    /// A count of the steps begun, wrapping round.
    pub(crate) fn steps_begun(&self) -> u32 {
        self.state.plan_if_any().map_or(0, |plan| plan.cursor.begun)
    }

    /// The plan's seconds until the trip under way is at its goal.
    pub(crate) fn seconds_to_goal(&self) -> Option<f64> {
        match self.state.plan_if_any()?.cursor.activity {
            Activity::Going { goal, time, rising } => {
                let timetable = self.timetable()?;
                let laps = goal.lap.wrapping_sub(self.lap(timetable)) as f64;
                let ahead = time + laps * timetable.duration() - self.state.clock.at;
                Some(if rising { ahead } else { -ahead }.max(0.0))
            }
            Activity::Driving { profile, .. } => Some(profile.seconds()),
            _ => None,
        }
    }

    /// The greatest distance a second at which the follower can go along its path in this step of its plan.
    pub(crate) fn top_speed(&self) -> f64 {
        let Some(timetable) = self.timetable() else { return 0.0 };
        let Some(plan) = self.state.plan_if_any() else {
            let is_at_rest = self.paused || self.state.clock.has_finished_going(self.net_speed() > 0.0);
            return if is_at_rest || self.is_led() { 0.0 } else { timetable.top_speed() * self.net_speed().abs() };
        };
        let pace = match plan.cursor.activity {
            _ if self.paused || (self.is_finished() && !plan.is_busy()) => 0.0,
            Activity::Idle if plan.stays => 0.0,
            Activity::Driving { .. } => plan.trip().and_then(|trip| trip.limits).map_or(0.0, |limits| limits.top_speed),
            _ => timetable.top_speed(),
        };
        pace * self.net_speed().abs().max(plan.ramp.map_or(0.0, |ramp| ramp.to.abs()))
    }

    /// What is wrong with the follower's plan, if anything.
    pub(crate) fn complaint(&self) -> Option<Complaint<'_>> {
        let plan = self.state.plan_if_any()?;
        let dead_steps = plan.script.has_dead_steps.then_some(Complaint::DeadSteps);
        plan.fault.as_deref().map(Complaint::Failed).or(dead_steps)
    }

    /// Stands still, for want of a timetable that may yet come.
    pub(crate) fn wait(&mut self) {
        self.state.set_status(Status::Waiting);
    }

    /// Stands still, as the entity follows nothing.
    pub(crate) fn let_go(&mut self) {
        if self.timetable().is_some() {
            self.state.let_go();
        } else if self.state.status != Status::Pathless {
            self.state.set_status(Status::Pathless);
        }
    }
}

/// Something about a plan that the game's maker should know.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Complaint<'a> {
    Failed(&'a str),
    /// Steps come after a `forever` or a `track`.
    DeadSteps,
}
