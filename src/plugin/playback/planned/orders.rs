//! The controls that give a follower a plan.

use crate::{
    motion::steering::Ramp,
    plugin::{
        plan::{Activity, Home, Order, Plan, Progress, Step},
        playback::{
            controls::Playback,
            state::{Duty, Mover},
        },
    },
};
use bevy::{ecs::system::EntityCommand, prelude::*};

/// Plans.
///
/// A plan takes over at the start of the next step. If it is given by an observer of the follower's own event, it takes
/// over at the very instant of that event, and gets the rest of the frame. So does a smooth change of speed.
impl Playback {
    /// Starts, and restarts, with this plan.
    pub fn with_plan(mut self, plan: Plan) -> Self {
        self.state.progress().home = Some(Box::new(Home { plan: plan.clone(), ..Home::default() }));
        self.order(Order::Replace(plan));
        self
    }

    /// Drops the plan that it has for this one, from its present place and speed. It ends a pause.
    pub fn set_plan(&mut self, plan: Plan) {
        self.state.progress().orders.retain(|order| matches!(order, Order::ChangeSpeed(_)));
        self.order(Order::Replace(plan));
        self.play();
    }

    /// Adds steps after those that it has.
    pub fn extend_plan(&mut self, plan: Plan) {
        self.order(Order::Extend(plan));
    }

    /// Whether it has steps still to take.
    pub fn has_plan(&self) -> bool {
        let adds_steps =
            |order: &Order| matches!(order, Order::Replace(plan) | Order::Extend(plan) if !plan.steps().is_empty());
        let is_replaced = |progress: &Progress| progress.orders.iter().any(|order| matches!(order, Order::Replace(_)));
        self.active_progress().is_some_and(|progress| {
            progress.orders.iter().any(adds_steps) || (progress.has_steps() && !is_replaced(progress))
        })
    }

    /// Changes its [speed](Self::set_speed) steadily to `to`, over `seconds`. Its plan goes on meanwhile.
    pub fn change_speed(&mut self, to: f64, seconds: f64) {
        self.order(Order::ChangeSpeed(Ramp { to, seconds }));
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
        self.state.progress().skip = seconds.clamp(0.0, 1e30);
        self.note_orders();
    }

    fn order(&mut self, order: Order) {
        let is_stopped = self.state.duty.is_held() || self.state.clock.has_finished_going(!self.plays_backwards());
        let is_at_rest = self.paused || self.speed() == 0.0 || self.is_new() || (is_stopped && self.blend().is_none());
        let progress = self.state.progress();
        progress.was_at_rest |= is_at_rest;
        progress.orders.push(order);
        self.note_orders();
    }

    pub(super) fn note_orders(&mut self) {
        self.state.duty = Duty::new(true, self.state.duty.is_held());
        self.note_control();
    }

    /// Whether the game has asked for something since its last step.
    pub(crate) fn has_orders(&self) -> bool {
        self.active_progress().is_some_and(|progress| !progress.orders.is_empty())
    }

    pub(super) fn take_orders(&mut self) {
        let progress = self.state.progress();
        let (orders, was_at_rest) = (std::mem::take(&mut progress.orders), std::mem::take(&mut progress.was_at_rest));
        for order in orders {
            let (mut plan, replaces) = match order {
                Order::Replace(plan) => (plan.checked(), true),
                Order::Extend(plan) => (plan.checked(), false),
                Order::ChangeSpeed(ramp) => match Plan::new().change_speed(ramp.to, ramp.seconds).checked() {
                    plan if matches!(plan.steps(), [Step::Fail(_)]) => (plan, true),
                    _ => {
                        self.begin_change_of_speed(ramp);
                        continue;
                    }
                },
            };
            let progress = self.state.progress();
            if let (Activity::Going { trip: old, .. }, Some(Step::GoTo(new))) =
                (&progress.activity, plan.steps_mut().first_mut())
            {
                // Asking for the same place again does not cut short a hold on the way.
                new.is_under_way |= replaces && new.place == old.place;
            }
            if replaces || !progress.has_steps() {
                progress.drop_steps();
                (progress.fault, progress.is_loose, progress.has_just_played_to) = (None, was_at_rest, false);
                progress.momentum = was_at_rest.then_some(0.0);
            }
            progress.steps.extend(plan.steps_mut().drain(..));
        }
    }

    pub(super) fn begin_change_of_speed(&mut self, ramp: Ramp) {
        self.state.progress().ramp = Some(ramp).filter(|ramp| ramp.seconds > 0.0);
        if ramp.seconds <= 0.0 {
            self.write_speed(ramp.to);
        }
    }

    /// Sets its speed, and leaves any change of speed alone. The way that a trip goes, or went, stays as it is.
    pub(super) fn write_speed(&mut self, speed: f64) {
        let rising = !self.is_reversed();
        (self.state.backwards, self.speed) = (self.plays_backwards(), speed);
        if self.state.progress().stays && !self.is_driven() {
            self.head(rising);
        }
    }

    #[inline(never)]
    pub(in crate::plugin::playback) fn set_speed_within_a_plan(&mut self, speed: f64) {
        let progress = self.state.progress();
        progress.orders.retain(|order| !matches!(order, Order::ChangeSpeed(_)));
        progress.ramp = None;
        self.write_speed(speed);
    }

    /// Drops all that plans have done to it, and gives it the one that it was made with.
    pub(in crate::plugin::playback) fn start_plan_again(&mut self) {
        let Some(old) = self.state.progress_if_any().map(std::mem::take) else { return };
        if self.state.mover == Mover::Plan {
            self.state.stop_driving(None);
        }
        let progress = self.state.progress();
        (progress.waypoint_path, progress.trail.dropped) =
            (old.waypoint_path, old.trail.dropped.wrapping_add(old.trail.legs.len() as u32));
        self.state.duty = Duty::Free;
        let Some(home) = old.home else { return };
        self.speed = home.speed.unwrap_or(self.speed);
        if home.has_left {
            (self.state.progress().waypoint_path, self.state.timetable) = (None, None);
            self.state.rare().path = home.path;
            self.wait();
        }
        let progress = self.state.progress();
        (progress.orders, progress.was_at_rest) = (vec![Order::Replace(home.plan.clone())], true);
        progress.home = Some(home);
        self.note_orders();
    }
}

/// [Sets](Playback::set_plan) an entity's plan, after giving it a [`Playback`] if it has none.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::Plan;
/// fn send(mut commands: Commands, unit: Single<Entity, With<Name>>) {
///     commands.entity(*unit).queue(Plan::new().go_through([Vec2::new(80.0, 0.0), Vec2::new(80.0, 50.0)]));
/// }
/// ```
impl EntityCommand for Plan {
    type Out = ();

    fn apply(self, mut entity: EntityWorldMut) {
        if !entity.contains::<Playback>() || !entity.contains::<Transform>() {
            entity.insert_if_new((Playback::default(), Transform::default()));
        }
        entity.get_mut::<Playback>().into_iter().zip([self]).for_each(|(mut playback, plan)| playback.set_plan(plan));
    }
}
