//! Taking a follower over to a new version of the plan that it was made with.

use super::{
    plan::{Activity, Order, Plan, PlanState, RoundsDone, Script, Step, pair_steps},
    playback::Playback,
};

/// A new version of a plan. The followers that are given one mostly had the same version before, so they share the pairing.
pub(crate) struct Revision {
    plan: Plan,
    script: Script,
    from: Option<OldVersion>,
}

struct OldVersion {
    plan: Plan,
    script: Script,
    /// For each of its steps, the index in the new script.
    pairs: Vec<Option<usize>>,
}

impl Revision {
    pub fn new(plan: Plan) -> Self {
        Self { script: Script::new(plan.clone()), plan, from: None }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    fn pair_with(&mut self, plan: &Plan) {
        if self.from.as_ref().is_none_or(|old| !old.plan.is_same_as(plan)) {
            let script = Script::new(plan.clone());
            let pairs = pair_steps(script.steps(), self.script.steps());
            self.from = Some(OldVersion { plan: plan.clone(), script, pairs });
        }
    }
}

impl OldVersion {
    fn new_index(&self, step: usize) -> Option<usize> {
        *self.pairs.get(step)?
    }

    /// The new index to go on from, for a follower that has taken the old steps before `step`.
    fn index_after(&self, step: usize) -> usize {
        (0..step).rev().find_map(|earlier| self.new_index(earlier)).map_or(0, |index| index + 1)
    }
}

impl Playback {
    /// The plan that the follower starts, and restarts, with.
    pub(crate) fn opening_plan(&self) -> Option<&Plan> {
        Some(&self.state.plan_if_any()?.home.as_ref()?.plan)
    }

    /// Makes `revision` the opening plan. A follower in the middle of the old one keeps its step, and one that
    /// has been given other steps since keeps those. One whose plan has failed tries again, if that has changed or
    /// something else `may_be_mended`.
    pub(crate) fn revise_plan(&mut self, revision: &mut Revision, may_be_mended: bool) {
        let Some(old_plan) = self.opening_plan().cloned() else { return self.adopt_plan(revision.plan.clone()) };
        let here = self.distance();
        let waypoints_ahead =
            self.waypoint_path().map_or(0, |made| made.marks().iter().filter(|mark| mark.distance > here).count());
        let state = self.state.plan();
        if let Some(home) = &mut state.home {
            home.plan = revision.plan.clone();
        }
        if old_plan.is_same_as(&revision.plan) && !(may_be_mended && state.setback.is_some()) {
            return;
        }
        if let Some(Order::Replace(waiting)) = state.orders.iter_mut().find(|order| matches!(order, Order::Replace(_)))
        {
            if waiting.is_same_as(&old_plan) {
                *waiting = revision.plan.clone();
            }
            return;
        }
        revision.pair_with(&old_plan);
        let Some(old) = &revision.from else { return };
        if state.setback.is_none() && state.script != old.script {
            return;
        }
        state.carry_over(old, revision.script.clone(), waypoints_ahead);
        self.note_orders();
    }

    /// Forgets the opening plan, and cancels it if the follower is still on it.
    pub(crate) fn drop_opening_plan(&mut self) {
        let Some(state) = self.state.plan_mut_if_any() else { return };
        let is_on_it = state.is_on_opening_plan() && state.orders.is_empty();
        let Some(home) = state.home.take() else { return };
        state.orders.retain(|order| !matches!(order, Order::Replace(plan) if plan.is_same_as(&home.plan)));
        if is_on_it || state.setback.is_some() {
            self.order(Order::Replace(Plan::new()));
        }
    }
}

impl PlanState {
    fn carry_over(&mut self, old: &OldVersion, script: Script, waypoints_ahead: usize) {
        let current = self.cursor.next.checked_sub(1).filter(|_| self.cursor.activity != Activity::Idle);
        let old_step = self.current_step().cloned();
        self.script = script;
        if let Some(setback) = self.setback.take() {
            self.cursor.next = old.new_index(setback.step).unwrap_or_else(|| old.index_after(setback.step));
            self.rounds = setback.rounds;
            self.momentum = Some(0.0);
            self.fault = None;
        } else if let Some(index) = current.and_then(|step| old.new_index(step)) {
            self.cursor.next = index + 1;
            self.adapt_activity(old_step, waypoints_ahead);
        } else {
            self.cursor.next = old.index_after(self.cursor.next);
            self.cursor.activity = Activity::Idle;
        }
        self.carry_rounds_over(old);
        if matches!(self.cursor.activity, Activity::Idle | Activity::Waiting { .. }) {
            // The trip that left the follower standing may be gone.
            let before = self.script.steps()[..self.cursor.next].iter().rev().find_map(Step::leaves_standing);
            self.stays = before.unwrap_or(self.stays && self.script.repeat_from.is_some());
        }
    }

    /// Suits what the follower is doing to the current step, which was `old_step`.
    fn adapt_activity(&mut self, old_step: Option<Step>, waypoints_ahead: usize) {
        let new_step = self.current_step().cloned();
        if new_step == old_step {
            return;
        }
        match (&mut self.cursor.activity, old_step, new_step) {
            (Activity::Waiting { seconds: left }, Some(Step::Wait(old)), Some(Step::Wait(new))) => {
                *left = (*left + new - old).max(0.0);
            }
            (activity, Some(Step::GoThrough(old)), Some(Step::GoThrough(new)))
                if old.points != new.points || old.spline != new.spline =>
            {
                // The step is taken again from here, for a new path.
                *activity = Activity::Idle;
                self.cursor.next -= 1;
                self.waypoints_passed = old.points.len().saturating_sub(waypoints_ahead.max(1));
            }
            (activity, ..) => {
                *activity = Activity::Resuming { laps: None };
                self.cursor.key = None;
            }
        }
    }

    /// Keeps the count of each `times` that the follower is still inside.
    fn carry_rounds_over(&mut self, old: &OldVersion) {
        let next = self.cursor.next;
        let carried = |rounds: &RoundsDone| {
            let step = old.new_index(rounds.step)?;
            (self.script.start_of_round(step)..=step).contains(&next).then_some(RoundsDone { step, ..*rounds })
        };
        self.rounds = self.rounds.iter().filter_map(carried).collect();
    }
}
