//! All that plans and carriages add to a follower's state.

use super::{
    cursor::{Activity, Cursor},
    options::Trip,
    script::Script,
    steps::{Plan, Step},
};
use crate::{
    follow::{entities::SavedEntity, seek::Seek, trail::Trail},
    motion::steering::{Glide, Ramp},
    path::{KeyMap, Path},
};
use bevy::ecs::entity::EntityMapper;
use serde::{Deserialize, Serialize};

/// Something that the game has asked for since the last step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Order {
    Replace(Plan),
    Extend(Plan),
    ChangeSpeed(Ramp),
}

/// A place, a rotation and a velocity in the world.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Stand {
    pub position: [f32; 3],
    pub rotation: [f32; 4],
    pub velocity: [f32; 3],
}

/// The plan that a follower was made with, and what a restart must put back.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Home {
    pub plan: Plan,
    /// The speed before a step first changed it.
    pub speed: Option<f64>,
    /// Whether a step has taken the follower to another path.
    pub has_left: bool,
    /// The path that the follower was on until then, if any.
    pub path: Option<SavedEntity>,
    /// Where the follower stood then.
    pub stand: Option<Stand>,
}

/// What a follower has played to and not moved from. Playing there again means going round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PlayedTo {
    pub place: bool,
    pub end: bool,
}

/// What a quick step reads comes first, since in a crowd each cache line is a wait.
/// The order of the fields is also that of binary saves.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[repr(C)]
pub(crate) struct PlanState {
    pub cursor: Cursor,
    /// The distance for each of the plan's seconds, while a step moves the follower by distance.
    pub pace: f64,
    /// Whether this step has broken off, for want of something that only the world knows.
    #[serde(skip)]
    pub is_halted: bool,
    pub glide: Option<Glide>,
    pub orders: Vec<Order>,
    /// Whether the follower stood still when it was given those orders.
    pub was_at_rest: bool,
    /// The seconds that `set_elapsed` has asked for, to be gone through at once and in silence.
    pub skip: f64,
    pub home: Option<Box<Home>>,

    pub script: Script,
    /// Why the last plan failed.
    pub fault: Option<String>,
    /// Whether the follower stands still when it has nothing to do.
    pub stays: bool,
    /// The key that a trip has stopped at, where the follower stays through edits.
    pub stop: Option<usize>,
    pub played_to: PlayedTo,
    /// Whether the `Transform`, rather than the clock, says where the follower stands: the game may move one at rest.
    pub is_loose: bool,

    /// The pace with which the follower came into a jump or onto a path, for the next step to start from.
    pub momentum: Option<f64>,
    /// The times that trips have gone over the seam, less those backwards, under a motion that has no pass for that.
    pub winding: i64,
    pub ramp: Option<Ramp>,
    /// The path through the follower's waypoints, in world space.
    pub waypoint_path: Option<Path>,
    /// Where the last waypoints ended. A follower with an offset stands beside that.
    pub last_waypoint: Option<[f32; 3]>,
    /// Only an engine has one.
    pub trail: Option<Box<Trail>>,
    /// The `times` that the follower is in the middle of.
    pub rounds: Vec<RoundsDone>,
    pub setback: Option<Box<Setback>>,
    /// How many points of the `go_through` that is due the follower had passed before a reload changed them.
    pub waypoints_passed: usize,
}

/// How often a follower has come to the `Again` with this index.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RoundsDone {
    pub step: usize,
    pub count: u32,
}

/// Where the plan that a follower was made with failed, for going on from there once that is mended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setback {
    pub step: usize,
    pub rounds: Vec<RoundsDone>,
}

impl PlanState {
    /// Whether there are steps under way or to come.
    pub fn has_steps(&self) -> bool {
        let has_more = self.cursor.next < self.script.steps().len() || self.script.repeat_from.is_some();
        has_more || self.cursor.activity != Activity::Idle
    }

    /// Whether the passing of time changes more than the clock.
    pub fn is_busy(&self) -> bool {
        let is_trail_gliding = self.trail.as_ref().is_some_and(|trail| trail.is_gliding());
        let is_changing = self.ramp.is_some() || self.glide.is_some() || is_trail_gliding;
        self.has_steps() || is_changing || self.skip > 0.0 || !self.orders.is_empty()
    }

    /// Whether the follower plays its motion meanwhile.
    pub fn plays(&self) -> bool {
        match self.cursor.activity {
            Activity::PlayingTo { .. } | Activity::PlayingToEnd => true,
            Activity::Idle => !self.stays,
            _ => false,
        }
    }

    /// The step that began last.
    pub fn current_step(&self) -> Option<&Step> {
        self.script.steps().get(self.cursor.next.checked_sub(1)?)
    }

    /// The step that is due to begin, if none is under way.
    pub fn due_step(&self) -> Option<&Step> {
        self.script.steps().get(self.cursor.next).filter(|_| self.cursor.activity == Activity::Idle)
    }

    /// Makes the step that is due the current one.
    pub fn pass_to_due_step(&mut self) {
        if self.script.repeat_from == Some(self.cursor.next) && self.rounds.is_empty() {
            self.cursor.round_seconds = 0.0;
        }
        self.waypoints_passed = 0;
        self.cursor.next += 1;
        self.cursor.begun = self.cursor.begun.wrapping_add(1);
        self.cursor.key = None;
    }

    /// The place that the current step goes or plays to.
    pub fn place(&self) -> Option<Seek> {
        match self.current_step()? {
            _ if self.cursor.key.is_some() => self.cursor.key.map(Seek::KeyIndex),
            Step::GoTo(Trip { place, .. }) | Step::PlayTo(Some(place)) => Some(place.clone()),
            Step::GoThrough(_) => Some(Seek::KeyIndex(self.waypoint_path.as_ref()?.marks().len() - 1)),
            _ => None,
        }
    }

    /// The current step as a trip, if it is one.
    pub fn trip(&self) -> Option<Trip> {
        match self.current_step()? {
            Step::GoTo(trip) => Some(Trip { place: self.place()?, ..*trip }),
            Step::GoThrough(waypoints) => Some(Trip { limits: waypoints.limits, ..Trip::to(self.place()?) }),
            _ => None,
        }
    }

    pub fn replace_steps(&mut self, plan: Plan) {
        self.script = Script::new(plan);
        self.cursor = Cursor { begun: self.cursor.begun, ..Cursor::default() };
        self.waypoints_passed = 0;
        self.rounds.clear();
        self.setback = None;
    }

    /// Whether the steps are those that the follower was made with, and not some that it has been given since.
    pub fn is_on_opening_plan(&self) -> bool {
        self.home.as_ref().is_some_and(|home| Script::new(home.plan.clone()) == self.script)
    }

    /// Takes the `Again` that is the current step.
    pub fn end_round(&mut self, back: usize, times: u32) {
        let step = self.cursor.next - 1;
        let before = self.rounds.iter().position(|rounds| rounds.step == step);
        let count = before.map_or(0, |index| self.rounds.swap_remove(index).count).saturating_add(1);
        if count < times {
            self.rounds.push(RoundsDone { step, count });
            self.cursor.next = step.saturating_sub(back);
        }
    }

    pub fn drop_steps(&mut self) {
        self.replace_steps(Plan::new());
    }

    /// Adds steps after those that are left.
    pub fn append_steps(&mut self, more: &Plan) {
        if self.script.repeat_from.is_some() {
            self.script.has_dead_steps |= !more.steps().is_empty();
            return;
        }
        let first = self.script.first_needed(self.cursor.next.saturating_sub(1));
        for rounds in &mut self.rounds {
            rounds.step = rounds.step.saturating_sub(first);
        }
        self.script = self.script.continued(first, more);
        self.cursor.next -= first;
    }

    /// Has a step that makes for a place or a target worked out again, since the follower is now somewhere else.
    pub fn look_again(&mut self) {
        use Activity::{Driving, Going, PlayingTo, Resuming, Settling, Tracking};
        if let Going { .. } | Driving { .. } | Settling { .. } | Tracking { .. } | PlayingTo { .. } | Resuming { .. } =
            self.cursor.activity
        {
            self.cursor.activity = Resuming { laps: None };
        }
    }

    /// Goes on meaning the same keys after an edit.
    pub fn renumber_keys(&mut self, map: Option<&KeyMap>) {
        self.stop = self.stop.and_then(|key| map?.new_index(key));
        if self.cursor.activity != Activity::Idle
            && let Some(Seek::KeyIndex(key)) = self.place()
            && let Some(renumbered) = map.and_then(|map| map.new_index(key)).filter(|&new| new != key)
        {
            self.cursor.key = Some(renumbered);
        }
    }

    pub fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        self.script.map_entities(mapper);
        for order in &mut self.orders {
            if let Order::Replace(plan) | Order::Extend(plan) = order {
                plan.map_entities(mapper);
            }
        }
        if let Some(home) = &mut self.home {
            home.plan.map_entities(mapper);
            if let Some(path) = &mut home.path {
                path.map(mapper);
            }
        }
        if let Some(trail) = &mut self.trail {
            trail.map_entities(mapper);
        }
    }
}
