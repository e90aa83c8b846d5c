//! [`Plan`]: the steps that a follower is to take.

use super::options::{Join, Tracking, Trip, Waypoints};
use crate::{
    error::Result,
    follow::seek::Seek,
    limits::{check_finite, check_not_negative},
    motion::{Repeat, steering::Ramp},
};
use bevy::ecs::entity::EntityMapper;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Steps for a follower to take, one after another.
///
/// Each starts at the very instant that the last ends, so nothing depends on the frame rate. Give a plan to
/// [`Playback::set_plan`](crate::Playback::set_plan), or queue it as a command on any entity with a `Transform`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{Plan, Trip, prelude::*};
/// fn call(mut lift: Single<&mut Playback>) {
///     let to = |floor: &str| Trip::to(floor).with_limits(3.0, 1.0, 1.0);
///     lift.set_plan(Plan::new().go_to(to("roof")).wait(5.0).go_to(to("lobby")));
/// }
/// ```
///
/// After [`go_to`](Self::go_to), [`go_through`](Self::go_through), [`track`](Self::track) or [`stop`](Self::stop), a follower with
/// nothing more to do stands still, until a step such as [`play_on`](Self::play_on) sends it on. Otherwise it plays its
/// motion. The size of its [speed](crate::Playback::set_speed) scales all of a plan's times.
///
/// At a step that cannot be taken, it drops the plan, stops where it is and sends [`PlanFailed`](crate::PlanFailed).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[must_use = "a plan does nothing until a follower is given it"]
pub struct Plan(Steps);

/// Shared, since many followers may have one plan, and a follower's state is copied for each forecast.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Step>", into = "Vec<Step>")]
struct Steps(Arc<Vec<Step>>);

impl From<Vec<Step>> for Steps {
    fn from(steps: Vec<Step>) -> Self {
        Self(Arc::new(steps))
    }
}

impl From<Steps> for Vec<Step> {
    fn from(steps: Steps) -> Self {
        Arc::unwrap_or_clone(steps.0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Step {
    Wait(f64),
    PlayOn,
    Stop,
    /// To a place, or else to the end.
    PlayTo(Option<Seek>),
    Seek(Seek),
    GoTo(Trip),
    ChangeSpeed(Ramp),
    Join(Join),
    GoThrough(Waypoints),
    Track(Tracking),
    Forever(Plan),
    /// Stands for a plan with a bad number in it.
    Fail(String),
    Cue(String),
    /// Ends a round of `times`, whose first step lies `back` steps before this one.
    Again {
        back: usize,
        times: u32,
    },
}

impl Plan {
    /// A plan with no steps. Giving it to a follower cancels the one that it has.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn steps(&self) -> &[Step] {
        &self.0.0
    }

    pub(crate) fn steps_mut(&mut self) -> &mut Vec<Step> {
        Arc::make_mut(&mut self.0.0)
    }

    pub(crate) fn of(steps: Vec<Step>) -> Self {
        Self(steps.into())
    }

    pub(crate) fn then(mut self, step: Step) -> Self {
        self.steps_mut().push(step);
        self
    }

    /// Stands still for a time. As the first step, it is a start delay.
    pub fn wait(self, seconds: f64) -> Self {
        self.then(Step::Wait(seconds))
    }

    /// Goes to a place, stops exactly there and sends [`Arrived`](crate::Arrived).
    pub fn go_to(self, trip: impl Into<Trip>) -> Self {
        self.then(Step::GoTo(trip.into()))
    }

    /// Plays its motion until it is about to leave a place, and takes the next step without stopping.
    pub fn play_to(self, place: impl Into<Seek>) -> Self {
        self.then(Step::PlayTo(Some(place.into())))
    }

    /// Plays to the end of its last pass, or of this one if it repeats for ever, and takes the next step in place of
    /// finishing. If it has not moved since the last such step, it plays one more pass of an endless motion.
    pub fn play_to_end(self) -> Self {
        self.then(Step::PlayTo(None))
    }

    /// Plays its motion on from here once the plan is over, although an earlier step has stopped it.
    pub fn play_on(self) -> Self {
        self.then(Step::PlayOn)
    }

    /// Stops at once.
    pub fn stop(self) -> Self {
        self.then(Step::Stop)
    }

    /// Jumps, as a [seek](crate::Playback::seek) does.
    pub fn seek(self, place: impl Into<Seek>) -> Self {
        self.then(Step::Seek(place.into()))
    }

    /// Starts a [change of speed](crate::Playback::change_speed), and takes the next step meanwhile.
    pub fn change_speed(self, to: f64, seconds: f64) -> Self {
        self.then(Step::ChangeSpeed(Ramp { to, seconds }))
    }

    /// Changes to another path, or gets onto its first, and plays its motion there. Its carriages come after it.
    ///
    /// Its [`Follows`](crate::Follows) is changed for it. It waits while the path is still loading.
    pub fn join(self, join: impl Into<Join>) -> Self {
        self.then(Step::Join(join.into()))
    }

    /// Goes from where it stands through some points, stops at the last and sends [`Arrived`](crate::Arrived).
    ///
    /// It keeps the velocity that it has. The path is spawned for it, and despawned once it is of no more use.
    pub fn go_through(self, waypoints: impl Into<Waypoints>) -> Self {
        self.then(Step::GoThrough(waypoints.into()))
    }

    /// Keeps level with another entity, as a rail camera does, until it gets another plan.
    ///
    /// It first makes for the nearest point of the whole path. From then on it keeps to that branch.
    pub fn track(self, tracking: impl Into<Tracking>) -> Self {
        self.then(Step::Track(tracking.into()))
    }

    /// Takes the steps of `round` over and over, until it gets another plan.
    ///
    /// Steps after this one can never be taken, which is logged and listed in [`KeypathErrors`](crate::KeypathErrors).
    pub fn forever(self, round: Plan) -> Self {
        self.then(Step::Forever(round))
    }

    /// Takes the steps of `round` so many times, and then goes on.
    pub fn times(mut self, times: u32, round: Plan) -> Self {
        if times > 0 {
            self.steps_mut().extend_from_slice(round.steps());
        }
        if times > 1 { self.then(Step::Again { back: round.steps().len(), times }) } else { self }
    }

    /// Sends a [`CueReached`](crate::CueReached) with this name. It takes no time, and does not stop the follower.
    pub fn cue(self, name: impl Into<String>) -> Self {
        self.then(Step::Cue(name.into()))
    }

    /// The same plan for a new follower that sets off from its path's start, even if it begins by leaving that path.
    pub(crate) fn on_its_path_first(&self) -> Self {
        Self::of([Step::PlayOn].into_iter().chain(self.steps().iter().cloned()).collect())
    }

    /// Whether both are one plan, or have equal steps.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.0, &other.0.0) || self == other
    }

    /// Whether a follower with this plan, under a motion that `repeat`s so, goes on for ever.
    pub(crate) fn is_endless(&self, repeat: Repeat) -> bool {
        let stays = self.steps().iter().rev().find_map(Step::leaves_standing).unwrap_or(false);
        let never_runs_out = self.steps().iter().any(|step| matches!(step, Step::Forever(_) | Step::Track(_)));
        never_runs_out || (!stays && repeat.count().is_none())
    }

    /// The same plan, or one that only fails if any of its numbers is bad.
    pub(crate) fn checked(self) -> Self {
        self.check().map_or_else(|error| Self::new().then(Step::Fail(error.to_string())), |()| self)
    }

    pub(crate) fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        for step in self.steps_mut() {
            step.map_entities(mapper);
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.steps().iter().try_for_each(|step| match step {
            Step::Wait(seconds) => check_not_negative(*seconds, "wait"),
            Step::GoTo(trip) => trip.check(),
            Step::ChangeSpeed(ramp) => check_finite(ramp.to, "to")
                .and(check_not_negative(ramp.seconds, "seconds"))
                .map_err(|error| error.within("change_speed")),
            Step::Join(join) => join.check().map_err(|error| error.within("join")),
            Step::GoThrough(waypoints) => waypoints.check().map_err(|error| error.within("go_through")),
            Step::Track(tracking) => tracking.check(),
            Step::Forever(round) => round.check(),
            Step::PlayOn | Step::Stop | Step::PlayTo(_) | Step::Seek(_) => Ok(()),
            Step::Fail(_) | Step::Cue(_) | Step::Again { .. } => Ok(()),
        })
    }
}

impl Step {
    /// Whether it puts the follower on a path, and so needs none to start from.
    pub fn is_entry(&self) -> bool {
        matches!(self, Self::Join(_) | Self::GoThrough(_))
    }

    /// Whether a follower stands still after it, unless that stays as it was.
    pub fn leaves_standing(&self) -> Option<bool> {
        match self {
            Self::Stop | Self::GoTo(_) | Self::GoThrough(_) => Some(true),
            Self::PlayOn | Self::PlayTo(_) | Self::Join(_) => Some(false),
            _ => None,
        }
    }

    fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        match self {
            Self::Join(join) => join.path.map(mapper),
            Self::Track(tracking) => tracking.target.map(mapper),
            Self::Forever(round) => round.map_entities(mapper),
            _ => {}
        }
    }
}
