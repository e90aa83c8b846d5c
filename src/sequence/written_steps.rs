//! The steps of a plan file. This schema is written for people; that of [`Plan`] is for saves.

use super::written::{Place, Point};
use crate::{
    follow::{Join, Plan, Step, Tracking, Trip, Waypoints},
    shape::Spline,
};
use bevy::prelude::Entity;
use serde::Deserialize;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename = "Step", deny_unknown_fields)]
pub(crate) enum WrittenStep {
    Wait(f64),
    Stop,
    PlayOn,
    PlayToEnd,
    PlayTo(Place),
    GoTo(Place),
    Seek(Place),
    Trip {
        to: Place,
        limits: Option<WrittenLimits>,
        #[serde(default)]
        way: WrittenWay,
    },
    ChangeSpeed {
        to: f64,
        #[serde(default)]
        over: f64,
    },
    Join {
        path: String,
        at: Option<Place>,
        over: Option<f64>,
    },
    GoThrough {
        points: Vec<Point>,
        spline: Option<Spline>,
        limits: Option<WrittenLimits>,
        over: Option<f64>,
    },
    Track {
        target: String,
        lag: Option<f64>,
        #[serde(default)]
        ahead: f64,
    },
    Cue(String),
    Times(u32, Vec<WrittenStep>),
    Forever(Vec<WrittenStep>),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename = "Limits", deny_unknown_fields)]
pub(crate) struct WrittenLimits {
    pub top_speed: f64,
    pub accelerate: f64,
    pub brake: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename = "Way")]
pub(crate) enum WrittenWay {
    #[default]
    Shortest,
    Forwards,
    Backwards,
}

/// What a name is wanted for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Use {
    Path,
    Target,
}

/// Finds the entity that a name stands for.
pub(super) type Lookup<'a> = &'a dyn Fn(&str) -> Option<Entity>;

/// A step whose name `lookup` does not know fails when the follower comes to it.
pub(super) fn to_plan(steps: &[WrittenStep], lookup: Lookup) -> Plan {
    steps.iter().fold(Plan::new(), |plan, step| step.add_to(plan, lookup))
}

impl WrittenStep {
    fn add_to(&self, plan: Plan, lookup: Lookup) -> Plan {
        let named = match self.name() {
            Some((name, _)) => match lookup(name) {
                Some(entity) => entity,
                None => {
                    return plan.then(Step::Fail(format!("nothing is bound to {name:?}; add it to the `Bindings`")));
                }
            },
            None => Entity::PLACEHOLDER,
        };
        match self {
            &Self::Wait(seconds) => plan.wait(seconds),
            Self::Stop => plan.stop(),
            Self::PlayOn => plan.play_on(),
            Self::PlayToEnd => plan.play_to_end(),
            Self::PlayTo(place) => plan.play_to(place.0.clone()),
            Self::GoTo(place) => plan.go_to(place.0.clone()),
            Self::Seek(place) => plan.seek(place.0.clone()),
            Self::Trip { to, limits, way } => plan.go_to(trip(to, *limits, *way)),
            &Self::ChangeSpeed { to, over } => plan.change_speed(to, over),
            Self::Join { at, over, .. } => {
                plan.join(Join { place: at.clone().map(|at| at.0), seconds: *over, ..Join::path(named) })
            }
            Self::GoThrough { points, spline, limits, over } => {
                plan.go_through(waypoints(points, *spline, *limits, *over))
            }
            &Self::Track { lag, ahead, .. } => {
                let tracking = Tracking::of(named).ahead_by(ahead);
                plan.track(Tracking { lag: lag.unwrap_or(tracking.lag), ..tracking })
            }
            Self::Cue(name) => plan.cue(name),
            Self::Times(times, round) => plan.times(*times, to_plan(round, lookup)),
            Self::Forever(round) => plan.forever(to_plan(round, lookup)),
        }
    }

    /// The path or the target that this very step names.
    pub fn name(&self) -> Option<(&str, Use)> {
        match self {
            Self::Join { path, .. } => Some((path, Use::Path)),
            Self::Track { target, .. } => Some((target, Use::Target)),
            _ => None,
        }
    }

    /// The steps that this one repeats, and where their list stands within it.
    pub fn round(&self) -> Option<(&[Self], usize)> {
        match self {
            Self::Forever(round) => Some((round, 0)),
            Self::Times(_, round) => Some((round, 1)),
            _ => None,
        }
    }

    /// Calls `rename` on each path's name, here and in any steps within.
    pub fn rename_paths(&mut self, rename: &mut dyn FnMut(&mut String)) {
        match self {
            Self::Join { path, .. } => rename(path),
            Self::Forever(round) | Self::Times(_, round) => round.iter_mut().for_each(|step| step.rename_paths(rename)),
            _ => {}
        }
    }
}

fn trip(to: &Place, limits: Option<WrittenLimits>, way: WrittenWay) -> Trip {
    let mut trip = Trip::to(to.0.clone());
    if let Some(WrittenLimits { top_speed, accelerate, brake }) = limits {
        trip = trip.with_limits(top_speed, accelerate, brake);
    }
    match way {
        WrittenWay::Shortest => trip,
        WrittenWay::Forwards => trip.forwards(),
        WrittenWay::Backwards => trip.backwards(),
    }
}

fn waypoints(points: &[Point], spline: Option<Spline>, limits: Option<WrittenLimits>, over: Option<f64>) -> Waypoints {
    let mut waypoints = Waypoints::new(points.iter().copied());
    waypoints.is_2d = points.iter().all(|point| point.is_2d);
    waypoints.spline = spline.unwrap_or(waypoints.spline);
    waypoints.seconds = over.unwrap_or(waypoints.seconds);
    match limits {
        Some(WrittenLimits { top_speed, accelerate, brake }) => waypoints.with_limits(top_speed, accelerate, brake),
        None => waypoints,
    }
}
