//! [`Runner`]: what one follower's run through a frame carries along.

use super::{cycles::Rounds, work::Work};
use crate::{
    error::Error,
    follow::{
        plan::PlanState,
        playback::Playback,
        reports::{Moment, News, Recall, Reporter},
        trail::TrainSize,
    },
    motion::clock::{Clock, Happening},
};
use bevy::math::DVec3;

/// Takes one follower through some seconds. It lasts over any halts, so that its bounds hold for the whole frame.
pub(crate) struct Runner<'a> {
    pub playback: &'a mut Playback,
    pub reporter: Reporter<'a>,
    /// `None` if the follower has no carriages.
    pub train_size: Option<TrainSize>,
    /// Whether the timetable was chosen by the follower's state rather than by its `Follows`.
    pub is_on_own_path: bool,
    /// Whether nobody wants the events, as in a forecast.
    pub is_mute: bool,
    /// Where the target that the follower tracks is at the end of these seconds, in the path's space.
    pub target: Option<DVec3>,
    pub work: Work,
    /// The seconds that are still to be spent, and those that have been.
    pub(super) left: f64,
    pub(super) elapsed: f64,
    pub(super) rounds: Rounds,
    pub(super) untold_failure: Option<Box<Error>>,
    /// Whether the follower has said that it has finished or is done.
    pub(super) has_told_end: bool,
}

/// Something that a slice met.
pub(super) struct Met {
    pub happening: Happening,
    pub clock: Clock,
    /// The plan's seconds from the start of the slice.
    pub spent: f64,
}

/// What came of moving the clock through a slice.
#[derive(Clone, Copy)]
pub(super) struct Spent {
    /// Of the plan's time.
    pub seconds: f64,
    pub outcome: Outcome,
}

/// What has become of the step under way.
#[derive(Clone, Copy)]
pub(super) enum Outcome {
    GoesOn,
    Over,
    /// The follower has finished without coming to the place that it was playing to.
    Missed,
}

impl Spent {
    pub fn new(seconds: f64, is_step_over: bool) -> Self {
        Self { seconds, outcome: if is_step_over { Outcome::Over } else { Outcome::GoesOn } }
    }
}

impl<'a> Runner<'a> {
    pub fn new(playback: &'a mut Playback, reporter: Reporter<'a>, train_size: Option<TrainSize>) -> Self {
        Self {
            playback,
            reporter,
            train_size,
            is_on_own_path: false,
            is_mute: false,
            target: None,
            left: 0.0,
            elapsed: 0.0,
            work: Work::default(),
            rounds: Rounds::default(),
            untold_failure: None,
            has_told_end: false,
        }
    }

    pub(super) fn plan(&mut self) -> &mut PlanState {
        self.playback.state.plan()
    }

    /// Whether the follower is going through the seconds that `set_elapsed` has asked for.
    pub(super) fn is_skipping(&self) -> bool {
        self.playback.state.plan_if_any().is_some_and(|plan| plan.skip > 0.0)
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.is_mute || self.is_skipping()
    }

    /// Tells of something that has just happened, between two slices. Of skipped seconds only a failure is told, at their end.
    pub(super) fn tell(&mut self, news: News) {
        if self.is_quiet() {
            if let News::Failed(error) = news {
                self.untold_failure = Some(error);
            }
            return;
        }
        let mut moment = Moment::past(self.playback.state.clock);
        moment.left = self.left;
        if self.reporter.audience.may_answer(&news) {
            moment.recall = Recall::Whole { snapshot: self.playback.snapshot(None), spent: 0.0 };
        }
        self.reporter.tell(news, moment);
    }

    /// Fails at the step that is due, a `join` or a `go_through`.
    pub fn fail_to_enter(&mut self, error: Error) {
        self.plan().pass_to_due_step();
        self.fail(error);
    }

    /// Drops the plan, stops the follower and says why.
    pub fn fail(&mut self, error: Error) {
        self.playback.give_up(&error);
        self.tell(News::Failed(Box::new(error)));
    }
}

pub(super) fn no_path() -> Error {
    Error::new(
        "it has no path, or its path was despawned; give it a `Follows`, or start the plan with `join` or `go_through`",
    )
}
