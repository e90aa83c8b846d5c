//! How far a follower has got with its plan.

use super::{
    entities::SavedEntity,
    options::{Tracking, Trip},
    seek::Seek,
    steps::{Plan, Step},
    trail::Trail,
};
use crate::{
    motion::steering::{Blend, Profile, Ramp},
    path::{KeyMap, Path},
};
use bevy::{ecs::entity::EntityMapper, math::DVec3};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// What the game has asked for since the last step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Order {
    Replace(Plan),
    Extend(Plan),
    ChangeSpeed(Ramp),
}

/// The step that is under way.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) enum Activity {
    /// None is. It plays its motion or stays, until there is another.
    #[default]
    Idle,
    /// For this many more seconds.
    Waiting(f64),
    /// To a place, or else to the end.
    PlayingTo(Option<Seek>),
    /// By its motion, until its time next is `goal`.
    Going { trip: Trip, goal: f64, rising: bool },
    /// Within limits. `goal` is a distance from the start of this pass, and may lie in another.
    Driving { trip: Trip, goal: f64, profile: Profile },
    /// `lead` is how far ahead of it its target was, along the path.
    Tracking { tracking: Tracking, lead: Option<f64> },
}

/// A place, a rotation and a velocity in the world.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stand {
    pub position: [f32; 3],
    pub rotation: [f32; 4],
    pub velocity: [f32; 3],
}

/// What its opening plan has changed, for starting that again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Home {
    pub plan: Plan,
    pub speed: Option<f64>,
    pub has_left: bool,
    /// The path that it was on until then, or else where it stood.
    pub path: Option<SavedEntity>,
    pub stand: Option<Stand>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Progress {
    pub orders: Vec<Order>,
    /// Whether it stood still when it was given those.
    pub was_at_rest: bool,
    /// Seconds to go through at once and in silence.
    pub skip: f64,
    pub home: Option<Box<Home>>,

    pub steps: VecDeque<Step>,
    /// How many steps it has begun, wrapping round.
    pub begun: u32,
    pub activity: Activity,
    /// Whether it stands still when it has nothing to do.
    pub stays: bool,
    /// The key that it has stopped at, where it stays through edits.
    pub stop: Option<usize>,
    pub fault: Option<String>,
    /// Whether it has not moved since it played to a place, so that playing there again means going round.
    pub has_just_played_to: bool,
    /// Whether this round of a `forever` has taken no time so far.
    pub is_round_instant: bool,
    /// Whether its `Transform`, rather than its clock, says where it stands.
    pub is_loose: bool,

    /// Its speed along the path, before the playback's own speed, while a plan moves it by distance.
    pub pace: f64,
    /// The same as it came into a jump or onto a path, for the next step.
    pub momentum: Option<f64>,
    pub ramp: Option<Ramp>,
    pub blend: Option<Blend>,
    /// The path that it has made for itself, in world space.
    pub waypoint_path: Option<Path>,
    /// Where its last waypoints ended, which with an offset is not where it stands.
    pub last_waypoint: Option<[f32; 3]>,
    pub trail: Trail,
    /// For a carriage, the number of the leg of its engine's trail that it is on.
    pub leg: Option<u32>,

    /// Whether this step has broken off, for want of something that only the world knows.
    #[serde(skip)]
    pub is_halted: bool,
    /// Where the target that it tracks is in this step, in its path's space.
    #[serde(skip)]
    pub sight: Option<DVec3>,
    /// Its distance with whole laps added, right after the last edit.
    #[serde(skip)]
    pub carried_to: Option<f64>,
}

impl Progress {
    /// Whether it has steps under way or to come.
    pub fn has_steps(&self) -> bool {
        !matches!(self.activity, Activity::Idle) || !self.steps.is_empty()
    }

    /// Whether a step of it needs more than a clock's.
    pub fn is_busy(&self) -> bool {
        let is_changing = self.ramp.is_some() || self.blend.is_some() || self.skip > 0.0;
        self.has_steps() || is_changing || !self.orders.is_empty() || !self.trail.legs.is_empty()
    }

    /// The step that is due to begin.
    pub fn due(&self) -> Option<&Step> {
        self.steps.front().filter(|_| matches!(self.activity, Activity::Idle))
    }

    pub fn take_step(&mut self) -> Option<Step> {
        self.begun = self.begun.wrapping_add(1);
        self.steps.pop_front()
    }

    pub fn drop_steps(&mut self) {
        (self.steps, self.activity, self.is_round_instant) = (VecDeque::new(), Activity::Idle, false);
    }

    /// Puts a step that goes to a place back, to begin afresh.
    pub fn look_again(&mut self) {
        let step = match std::mem::take(&mut self.activity) {
            Activity::Going { trip, .. } | Activity::Driving { trip, .. } => Step::GoTo(trip),
            other => return self.activity = other,
        };
        self.steps.push_front(step);
    }

    /// Goes on meaning the same keys after an edit.
    pub fn renumber(&mut self, map: Option<&KeyMap>) {
        self.stop = self.stop.and_then(|key| map?.new_index(key));
        if let Activity::Going { trip: Trip { place, .. }, .. }
        | Activity::Driving { trip: Trip { place, .. }, .. }
        | Activity::PlayingTo(Some(place)) = &mut self.activity
            && let Seek::KeyIndex(key) = place
        {
            *key = map.and_then(|map| map.new_index(*key)).unwrap_or(*key);
        }
    }

    pub fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        let ordered = self.orders.iter_mut().flat_map(|order| match order {
            Order::Replace(plan) | Order::Extend(plan) => &mut plan.steps_mut()[..],
            Order::ChangeSpeed(_) => &mut [],
        });
        ordered.chain(&mut self.steps).for_each(|step| step.map_entities(mapper));
        if let Some(home) = &mut self.home {
            home.plan.steps_mut().iter_mut().for_each(|step| step.map_entities(mapper));
            home.path.iter_mut().for_each(|path| path.map(mapper));
        }
        if let Activity::Tracking { tracking, .. } = &mut self.activity {
            tracking.target.map(mapper);
        }
        self.trail.legs.iter_mut().filter_map(|leg| leg.entity.as_mut()).for_each(|entity| entity.map(mapper));
    }
}
