//! The controls that bear on a follower's plan, and how they are taken up.

use super::{
    plan::{Activity, Home, Order, Plan, PlanState, Setback, Step},
    playback::Playback,
    reports::{Moment, News, Reporter},
    seek::Seek,
    state::{Duty, Mover, State, Status, Touched, TrailUse},
};
use crate::{
    error::Error,
    motion::{clock::Clock, steering::Ramp},
};
use std::mem::take;

/// Plans, speed and restarts.
///
/// A plan takes over at the start of the next step. If it is given by an observer of the follower's own event, it takes
/// over at the very instant of that event, and gets the rest of the frame. So does every other control.
impl Playback {
    /// Starts, and restarts, with this plan.
    pub fn with_plan(mut self, plan: Plan) -> Self {
        self.adopt_plan(plan);
        self
    }

    pub(super) fn adopt_plan(&mut self, plan: Plan) {
        self.state.plan().home = Some(Box::new(Home { plan: plan.clone(), ..Home::default() }));
        self.order(Order::Replace(plan));
    }

    /// Drops the plan that it has for this one, from its present place and speed. It ends a pause.
    pub fn set_plan(&mut self, plan: Plan) {
        self.state.plan().orders.retain(|order| matches!(order, Order::ChangeSpeed(_)));
        self.order(Order::Replace(plan));
        self.play();
    }

    /// Adds steps after those that it has.
    pub fn extend_plan(&mut self, plan: Plan) {
        self.order(Order::Extend(plan));
    }

    /// Whether it has steps still to take.
    pub fn has_plan(&self) -> bool {
        let Some(plan) = self.active_plan() else { return false };
        let adds_steps =
            |order: &Order| matches!(order, Order::Replace(new) | Order::Extend(new) if !new.steps().is_empty());
        let is_replaced = plan.orders.iter().any(|order| matches!(order, Order::Replace(_)));
        plan.orders.iter().any(adds_steps) || (plan.has_steps() && !is_replaced)
    }

    /// Scales time: 2 is twice as fast, and a negative speed plays backwards. One that is not finite counts as 0.
    ///
    /// At 0 it goes on facing the way that it went. It ends any [smooth change](Self::change_speed).
    #[inline]
    pub fn set_speed(&mut self, speed: f64) {
        self.set_net_speed(speed * self.state.tempo_factor());
    }

    #[inline]
    fn set_net_speed(&mut self, speed: f64) {
        let speed = if speed.is_finite() { speed } else { 0.0 };
        self.state.touched.insert(Touched::SPEED);
        if self.state.duty != Duty::Free || self.state.trail_use != TrailUse::Plain {
            return self.set_speed_within_a_plan(speed);
        }
        if speed == 0.0 {
            self.state.backwards = self.plays_backwards();
        }
        self.speed = speed;
    }

    /// Changes its [speed](Self::set_speed) steadily to `to`, over `seconds`. Its plan goes on meanwhile.
    pub fn change_speed(&mut self, to: f64, seconds: f64) {
        self.order(Order::ChangeSpeed(Ramp { to, seconds }));
    }

    /// Plays from the start, with no laps counted. At a negative speed the start is the path's end.
    ///
    /// It drops its plan, and starts any that it was [made with](Self::with_plan) afresh. A smooth change of speed
    /// is completed at once, unless that plan has made it.
    pub fn restart(&mut self) {
        self.forget_stand();
        self.start_again();
        self.play();
    }

    /// Jumps to where it would be `seconds` after a [restart](Self::restart), with its laps counted and no events.
    ///
    /// That is at its present speed, and through the plan that it was [made with](Self::with_plan). A pause stays.
    pub fn set_elapsed(&mut self, seconds: f64) {
        if seconds.is_nan() {
            let fault = "`set_elapsed` was given NaN; give it a number of seconds";
            return self.order(Order::Replace(Plan::new().then(Step::Fail(fault.into()))));
        }
        self.start_again();
        self.state.plan().skip = seconds.clamp(0.0, 1e30);
        self.note_orders();
    }
}

/// The controls that the game has used on a follower since its last step.
#[derive(Debug, Default)]
pub(crate) struct Requests {
    paused: Option<bool>,
    speed: Option<f64>,
    /// A restart, with the seconds to skip after it.
    restart: Option<f64>,
    forgets_stand: bool,
    seek: Option<Seek>,
    orders: Vec<Order>,
    was_at_rest: bool,
}

impl Requests {
    pub fn restarts(&self) -> bool {
        self.restart.is_some()
    }

    /// The same for a follower that has been put back to an instant of its step, where its clock says how it moves.
    pub fn in_mid_step(self) -> Self {
        Self { was_at_rest: self.restarts(), ..self }
    }
}

impl Playback {
    /// Whether the game has used a control since the last full step.
    pub(crate) fn has_requests(&self) -> bool {
        self.state.touched != Touched::default()
            || (self.state.status != Status::Steady && self.state.rare.as_ref().is_some_and(|rare| rare.seek.is_some()))
            || self.active_plan().is_some_and(|plan| !plan.orders.is_empty())
    }

    /// Takes those controls off the follower, to be [repeated](Self::repeat_requests) on this or an earlier state.
    pub(crate) fn take_requests(&mut self) -> Requests {
        let touched = take(&mut self.state.touched);
        let mut requests = Requests {
            paused: touched.contains(Touched::PAUSE).then_some(self.paused),
            speed: touched.contains(Touched::SPEED).then_some(self.speed),
            restart: touched.contains(Touched::RESTART).then_some(0.0),
            forgets_stand: touched.contains(Touched::STAND),
            seek: self.state.rare.as_mut().and_then(|rare| rare.seek.take()),
            ..Requests::default()
        };
        if let Some(plan) = self.state.plan_mut_if_any() {
            requests.orders = take(&mut plan.orders);
            requests.was_at_rest = take(&mut plan.was_at_rest);
            requests.restart = requests.restart.map(|_| plan.skip);
        }
        requests
    }

    pub(crate) fn repeat_requests(&mut self, requests: Requests) {
        if requests.forgets_stand {
            self.forget_stand();
        }
        if let Some(skip) = requests.restart {
            self.start_again();
            if let Some(plan) = self.state.plan_mut_if_any() {
                // The opening plan is among the requested orders.
                plan.orders.clear();
            }
            if skip > 0.0 {
                self.state.plan().skip = skip;
                self.note_orders();
            }
        }
        if let Some(speed) = requests.speed {
            self.set_net_speed(speed);
        }
        if let Some(paused) = requests.paused {
            self.paused = paused;
            self.state.touched.insert(Touched::PAUSE);
        }
        if let Some(seek) = requests.seek {
            self.seek(seek);
        }
        if !requests.orders.is_empty() {
            let plan = self.state.plan();
            plan.orders.extend(requests.orders);
            plan.was_at_rest |= requests.was_at_rest;
            self.note_orders();
        }
    }

    pub(super) fn order(&mut self, order: Order) {
        let is_stopped = self.state.duty.is_held() || self.state.clock.has_finished_going(!self.plays_backwards());
        let is_at_rest =
            self.is_paused() || self.net_speed() == 0.0 || self.is_new() || (is_stopped && !self.is_gliding());
        let plan = self.state.plan();
        plan.was_at_rest |= is_at_rest;
        plan.orders.push(order);
        self.note_orders();
    }

    pub(super) fn note_orders(&mut self) {
        self.set_held(self.state.duty.is_held());
        self.state.note_control();
    }

    /// Marks the follower as busy, and as standing still or not. The end of the step finds out whether it still is busy.
    pub(super) fn set_held(&mut self, is_held: bool) {
        self.state.duty = Duty::new(true, is_held);
    }

    /// Carries out the orders that are waiting.
    pub(super) fn take_orders(&mut self, reporter: &mut Reporter) {
        let plan = self.state.plan();
        let had_dead_steps = plan.script.has_dead_steps;
        let was_at_rest = take(&mut plan.was_at_rest);
        for order in take(&mut plan.orders) {
            match order {
                Order::Replace(new) => self.state.plan().take_over(new.checked(), was_at_rest),
                Order::Extend(more) if self.state.plan().has_steps() => self.state.plan().append_steps(&more.checked()),
                Order::Extend(new) => self.state.plan().take_over(new.checked(), was_at_rest),
                Order::ChangeSpeed(ramp) => {
                    let checked = Plan::new().change_speed(ramp.to, ramp.seconds).checked();
                    if matches!(checked.steps(), [Step::Fail(_)]) {
                        self.state.plan().take_over(checked, was_at_rest);
                    } else {
                        self.begin_change_of_speed(ramp);
                    }
                }
            }
        }
        if self.state.plan().script.has_dead_steps && !had_dead_steps {
            reporter.tell(News::DeadSteps, Moment::past(self.state.clock));
        }
    }

    pub(super) fn begin_change_of_speed(&mut self, ramp: Ramp) {
        let factor = self.state.tempo_factor();
        let ramp = Ramp { to: ramp.to * factor, seconds: ramp.seconds / factor };
        self.state.plan().ramp = Some(ramp).filter(|ramp| ramp.seconds > 0.0);
        if ramp.seconds <= 0.0 {
            self.write_speed(ramp.to);
        }
    }

    /// Sets the speed, and leaves any change of speed alone. The way that a trip goes, or went, stays as it is.
    pub(super) fn write_speed(&mut self, speed: f64) {
        let rising = !self.is_reversed();
        self.state.backwards = self.plays_backwards();
        self.speed = speed;
        if self.state.plan().stays && self.state.is_by_time() {
            self.head(rising);
        }
    }

    /// Notes which way the time runs on a trip, whatever the sign of the speed.
    pub(super) fn head(&mut self, rising: bool) {
        self.state.backwards = self.plays_backwards();
        self.state.mover = Mover::Time { returning: self.state.backwards == rising };
    }

    #[inline(never)]
    fn set_speed_within_a_plan(&mut self, speed: f64) {
        if (speed < 0.0) != (self.speed < 0.0) {
            // A trail must see its engine turn round.
            self.state.note_control();
        }
        let plan = self.state.plan();
        plan.orders.retain(|order| !matches!(order, Order::ChangeSpeed(_)));
        plan.ramp = None;
        self.write_speed(speed);
    }

    fn forget_stand(&mut self) {
        if let Some(home) = self.state.plan_mut_if_any().and_then(|plan| plan.home.as_mut()) {
            home.stand = None;
        }
        self.state.touched.insert(Touched::STAND);
    }

    fn start_again(&mut self) {
        self.start_plan_again();
        if let Some(rare) = &mut self.state.rare {
            rare.seek = None;
        }
        self.state.clock = Clock::default();
        self.state.touched.insert(Touched::RESTART);
        self.state.note_control();
    }

    /// Drops all that plans have done to the follower, and gives it the one that it was made with.
    fn start_plan_again(&mut self) {
        // After an observer's restart, carriages have yet to come as far as this on the present path.
        self.log_exit();
        let Some(old) = self.state.plan_mut_if_any().map(take) else { return };
        if matches!(self.state.mover, Mover::Plan { .. }) {
            self.state.stop_driving(None);
        }
        let factor = self.state.tempo_factor();
        let last_asked_for = |speed: f64, order: &Order| match order {
            Order::ChangeSpeed(ramp) if ramp.to.is_finite() => ramp.to * factor,
            _ => speed,
        };
        self.speed = old.orders.iter().fold(old.ramp.map_or(self.speed, |ramp| ramp.to), last_asked_for);
        self.state.duty = Duty::Free;
        self.state.plan().waypoint_path = old.waypoint_path;
        if let Some(mut trail) = old.trail {
            trail.start_again();
            self.state.plan().trail = Some(trail);
            self.state.trail_use = TrailUse::Logged;
        }
        let Some(home) = old.home else { return };
        self.speed = home.speed.unwrap_or(self.speed);
        if home.has_left {
            self.state.plan().waypoint_path = None;
            self.state.timetable = None;
            self.state.rare().path = home.path;
            self.wait();
        }
        let plan = self.state.plan();
        plan.orders = vec![Order::Replace(home.plan.clone())];
        plan.was_at_rest = true;
        plan.home = Some(home);
        self.note_orders();
    }

    /// Gives way to a game that has changed the `Follows`. Waypoints end there, and other steps go on on the new path.
    pub(crate) fn give_way(&mut self) {
        if let Some(home) = self.state.plan_mut_if_any().and_then(|plan| plan.home.as_mut()) {
            home.has_left = false;
            home.path = None;
        }
        self.leave_waypoints();
    }

    /// Ends any waypoints, after which the follower is as new.
    pub(crate) fn leave_waypoints(&mut self) {
        let Some(plan) = self.state.plan_mut_if_any() else { return };
        let Some(made) = plan.waypoint_path.take() else { return };
        plan.last_waypoint = Some(made.position(made.length()).as_vec3().into());
        plan.drop_steps();
        plan.stays = false;
        plan.stop = None;
        plan.glide = None;
        plan.winding = 0;
        plan.trail = None;
        let duty = Duty::new(plan.is_busy(), false);
        let rare = self.state.rare();
        rare.bookmark = None;
        rare.last_path = None;
        let rare = self.state.rare.take();
        self.state = State {
            rare,
            contents: self.state.contents,
            jumps: self.state.jumps,
            duty,
            status: Status::Pathless,
            ..State::default()
        };
    }

    /// Stops at once, and stays until a step sends the follower on.
    pub(super) fn stop(&mut self) {
        let plan = self.state.plan();
        plan.stays = true;
        plan.momentum = None;
        self.set_held(true);
    }

    /// Drops the plan, stops, and remembers why.
    pub(super) fn give_up(&mut self, error: &Error) {
        let plan = self.state.plan();
        let setback = plan
            .is_on_opening_plan()
            .then(|| Setback { step: plan.cursor.next.saturating_sub(1), rounds: plan.rounds.clone() });
        self.stop();
        let plan = self.state.plan();
        plan.drop_steps();
        plan.setback = setback.map(Box::new);
        plan.fault = Some(error.to_string());
    }
}

impl PlanState {
    /// Starts on a new plan.
    fn take_over(&mut self, mut new: Plan, was_at_rest: bool) {
        // Asking for the same place again does not cut short a hold on the way.
        if matches!(self.cursor.activity, Activity::Going { .. })
            && matches!(new.steps().first(), Some(Step::GoTo(trip)) if self.place().as_ref() == Some(&trip.place))
            && let Some(Step::GoTo(trip)) = new.steps_mut().first_mut()
        {
            trip.is_under_way = true;
        }
        self.replace_steps(new);
        self.fault = None;
        self.is_loose = was_at_rest;
        self.played_to.place = false;
        self.momentum = was_at_rest.then_some(0.0);
    }
}
