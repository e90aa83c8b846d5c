//! A plan as a follower reads it: one flat list of steps, in which `forever` and `times` are jumps back.

use super::steps::{Plan, Step};
use bevy::ecs::entity::EntityMapper;
use serde::{Deserialize, Serialize};

/// Its steps never change, so a copy shares them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Script {
    /// None of them is a `Forever`.
    steps: Plan,
    /// The index to go back to after the last step.
    pub repeat_from: Option<usize>,
    /// Whether steps came after a `forever` or a `track`, neither of which ends.
    pub has_dead_steps: bool,
}

impl Script {
    pub fn new(plan: Plan) -> Self {
        if plan.steps().iter().any(|step| matches!(step, Step::Forever(_))) {
            Self::flatten(Vec::new(), &plan)
        } else {
            Self { has_dead_steps: goes_on_after_tracking(plan.steps()), steps: plan, repeat_from: None }
        }
    }

    /// The steps from the index `first` on, and then those of `more`. This script must not repeat.
    pub fn continued(&self, first: usize, more: &Plan) -> Self {
        Self::flatten(self.steps().get(first..).unwrap_or_default().to_vec(), more)
    }

    /// The index of the earliest step that a follower can come to from the one at `index`.
    pub fn first_needed(&self, index: usize) -> usize {
        (index..self.steps().len()).map(|later| self.start_of_round(later)).fold(index, usize::min)
    }

    /// The index that an `Again` goes back to. For another step it is its own.
    pub fn start_of_round(&self, index: usize) -> usize {
        match self.steps().get(index) {
            Some(&Step::Again { back, .. }) => index.saturating_sub(back),
            _ => index,
        }
    }

    fn flatten(mut steps: Vec<Step>, plan: &Plan) -> Self {
        let mut repeat_from = None;
        let mut has_dead_steps = false;
        let mut rest = plan.steps();
        while let [step, later @ ..] = rest {
            if let Step::Forever(round) = step {
                repeat_from = Some(steps.len());
                has_dead_steps |= !later.is_empty();
                rest = round.steps();
            } else {
                steps.push(step.clone());
                rest = later;
            }
        }
        has_dead_steps |= goes_on_after_tracking(&steps);
        Self { steps: Plan::of(steps), repeat_from, has_dead_steps }
    }

    pub fn steps(&self) -> &[Step] {
        self.steps.steps()
    }

    pub fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        self.steps.map_entities(mapper);
    }
}

fn goes_on_after_tracking(steps: &[Step]) -> bool {
    steps.iter().rev().skip(1).any(|step| matches!(step, Step::Track(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waits(seconds: &[f64]) -> Plan {
        seconds.iter().fold(Plan::new(), |plan, &seconds| plan.wait(seconds))
    }

    #[test]
    fn the_innermost_forever_is_the_one_that_repeats() {
        let script = Script::new(waits(&[1.0]).forever(waits(&[2.0]).forever(waits(&[3.0, 4.0]))));
        assert_eq!(script.steps(), waits(&[1.0, 2.0, 3.0, 4.0]).steps());
        assert_eq!(script.repeat_from, Some(2));
        assert!(!script.has_dead_steps);
    }

    #[test]
    fn steps_after_a_forever_are_left_out_and_noted() {
        for plan in
            [Plan::new().forever(waits(&[1.0])).stop(), Plan::new().forever(Plan::new().forever(waits(&[1.0])).stop())]
        {
            let script = Script::new(plan);
            assert_eq!(script.steps(), waits(&[1.0]).steps());
            assert!(script.has_dead_steps);
        }
    }

    #[test]
    fn steps_after_tracking_are_noted() {
        let tracks = || waits(&[1.0]).track(bevy::prelude::Entity::PLACEHOLDER);
        assert!(!Script::new(tracks()).has_dead_steps);
        assert!(Script::new(tracks().stop()).has_dead_steps);
        assert!(Script::new(tracks()).continued(1, &waits(&[2.0])).has_dead_steps);
    }

    #[test]
    fn a_script_is_continued_without_the_steps_that_are_over() {
        let script = Script::new(waits(&[1.0, 2.0, 3.0])).continued(1, &Plan::new().forever(waits(&[4.0])));
        assert_eq!(script.steps(), waits(&[2.0, 3.0, 4.0]).steps());
        assert_eq!(script.repeat_from, Some(2));
    }
}
