//! A plan's state as version 2 saved it, and what that is today. These structs must never change.

use crate::{
    follow::{
        entities::SavedEntity,
        plan::{self, Cursor, Home, Order, Plan, PlanState, PlayedTo, SHORTEST_ROUND, Script, Step, Tracking, Trip},
        seek::Seek,
        trail::{self, Junction, Section},
    },
    motion::{
        Repeat,
        clock::{Bookmark, Clock},
        steering::{Deviation, Glide, Profile, Ramp},
    },
    path::Path,
};
use bevy::math::{Quat, Vec3A};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Progress {
    orders: Vec<Order>,
    was_at_rest: bool,
    skip: f64,
    home: Option<Box<Home>>,
    /// Those still to begin.
    steps: Vec<Step>,
    begun: u32,
    activity: Activity,
    stays: bool,
    stop: Option<usize>,
    fault: Option<String>,
    has_just_played_to: bool,
    is_round_instant: bool,
    is_loose: bool,
    pace: f64,
    momentum: Option<f64>,
    ramp: Option<Ramp>,
    blend: Option<Blend>,
    waypoint_path: Option<Path>,
    last_waypoint: Option<[f32; 3]>,
    trail: Trail,
    leg: Option<u32>,
}

#[derive(Default, Serialize, Deserialize)]
enum Activity {
    #[default]
    Idle,
    Waiting(f64),
    PlayingTo(Option<Seek>),
    /// `goal` is a time.
    Going {
        trip: Trip,
        goal: f64,
        rising: bool,
    },
    /// `goal` is a distance from the start of this pass.
    Driving {
        trip: Trip,
        goal: f64,
        profile: Profile,
    },
    Tracking {
        tracking: Tracking,
        lead: Option<f64>,
    },
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Blend {
    offset: [f32; 3],
    velocity: [f32; 3],
    turn: [f32; 4],
    duration: f64,
    elapsed: f64,
    rate: f32,
}

#[derive(Default, Serialize, Deserialize)]
struct Trail {
    legs: Vec<Leg>,
    dropped: u32,
    cleared: usize,
    length: f64,
}

#[derive(Serialize, Deserialize)]
struct Leg {
    path: Path,
    entity: Option<SavedEntity>,
    link: Link,
}

/// How a leg leads on to the next. Its blend runs by distance from the entry.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Link {
    exit: f64,
    entry: f64,
    exit_pass: i64,
    entry_way: f64,
    is_entry_new: bool,
    blend: Option<Blend>,
    has_gap: bool,
}

/// The rest of the saved state, as far as the migration needs it.
pub(super) struct Follower {
    pub clock: Clock,
    pub bookmark: Bookmark,
    pub is_by_time: bool,
    pub is_carriage: bool,
}

impl Progress {
    pub fn migrate(self, follower: &Follower) -> PlanState {
        let (current_step, activity) = self.activity.migrate(follower).unzip();
        let cursor = Cursor {
            next: usize::from(current_step.is_some()),
            activity: activity.unwrap_or_default(),
            begun: self.begun,
            round_seconds: if self.is_round_instant { 0.0 } else { SHORTEST_ROUND },
            ..Cursor::default()
        };
        // A carriage now finds its glide on its engine's trail.
        let blend = self.blend.filter(|_| !follower.is_carriage);
        PlanState {
            orders: self.orders,
            was_at_rest: self.was_at_rest,
            skip: self.skip,
            home: self.home,
            script: Script::new(Plan::of(current_step.into_iter().chain(self.steps).collect())),
            cursor,
            fault: self.fault,
            stays: self.stays,
            stop: self.stop,
            played_to: PlayedTo { place: self.has_just_played_to, end: false },
            is_loose: self.is_loose,
            pace: self.pace,
            momentum: self.momentum,
            ramp: self.ramp,
            glide: blend.and_then(|blend| blend.lasting(blend.duration)?.after(blend.elapsed)),
            waypoint_path: self.waypoint_path,
            last_waypoint: self.last_waypoint,
            trail: self.trail.migrate(follower, blend).map(Box::new),
            ..PlanState::default()
        }
    }
}

impl Activity {
    /// The step that was under way, and what it goes on with.
    fn migrate(self, follower: &Follower) -> Option<(Step, plan::Activity)> {
        let resuming = |laps: Option<i64>| plan::Activity::Resuming { laps };
        Some(match self {
            Self::Idle => return None,
            Self::Waiting(seconds) => (Step::Wait(seconds), plan::Activity::Waiting { seconds }),
            Self::PlayingTo(place) => (Step::PlayTo(place), resuming(None)),
            Self::Going { trip, goal, rising } => {
                let way = if rising { 1 } else { -1 };
                let is_in_this_lap = (goal - follower.clock.at) * way as f64 >= -1e-9;
                (Step::GoTo(trip), resuming(Some(if is_in_this_lap { 0 } else { way })))
            }
            Self::Driving { trip, goal, .. } => {
                let laps = i64::from(goal > follower.bookmark.length) - i64::from(goal < 0.0);
                (Step::GoTo(trip), resuming(Some(laps)))
            }
            Self::Tracking { tracking, .. } if follower.is_by_time => (Step::Track(tracking), resuming(None)),
            Self::Tracking { tracking, lead } => (Step::Track(tracking), plan::Activity::Tracking { lead }),
        })
    }
}

impl Blend {
    /// The same curve, gone through in `duration`.
    fn lasting(&self, duration: f64) -> Option<Glide> {
        let velocity = Vec3A::from(self.velocity) * (self.duration / duration) as f32;
        let turn = Quat::from_array(self.turn);
        Glide::new(Deviation { offset: self.offset.into(), velocity, turn, spin: Vec3A::ZERO }, duration)
    }
}

impl Trail {
    /// `own_blend` is the engine's, by time.
    fn migrate(self, engine: &Follower, own_blend: Option<Blend>) -> Option<trail::Trail> {
        // Version 2 put carriages on the wrong side after a junction that was entered backwards.
        let after_backing = self.legs.iter().rposition(|leg| leg.link.entry_way < 0.0).map_or(0, |index| index + 1);
        let legs = self.legs.get(self.cleared.max(after_backing)..).filter(|legs| !legs.is_empty())?;
        let laps = if engine.bookmark.is_ping_pong { 0 } else { engine.clock.pass };
        let total = laps as f64 * engine.bookmark.length + engine.bookmark.distance;

        let mut trail = trail::Trail::NONE;
        trail.train_length = self.length;
        trail.must_log_start = true;
        for (index, Leg { path, entity, link }) in legs.iter().enumerate() {
            let is_in_first_lap = link.exit_pass == 0 && link.exit >= 0.0;
            let section = Section {
                id: 0,
                path: path.clone(),
                entity: *entity,
                repeat: if is_in_first_lap { Repeat::Once } else { Repeat::Loop },
                junction: Junction::default(),
                ends_lap: (link.exit / path.length() - link.exit_pass as f64 - 1.0).abs() < 1e-6,
                timetable: None,
            };
            trail.leave(section, link.exit, link.exit_pass);

            let next_exit = legs.get(index + 1).map(|next| next.link.exit);
            let in_progress = own_blend.filter(|_| next_exit.is_none());
            let glide = link.blend.and_then(|blend| blend.lasting(in_progress.unwrap_or(blend).duration));
            let is_jump = link.has_gap && glide.is_none();
            trail.enter(Junction { glide, is_key_new: link.is_entry_new, is_jump }, link.entry, 0, 1.0);
            if let Some(blend) = link.blend {
                let along = (next_exit.unwrap_or(total) - link.entry).min(blend.duration);
                let glided =
                    if next_exit.is_some() { along } else { in_progress.map_or(blend.duration, |own| own.elapsed) };
                trail.lay_glide_at_once(glided, link.entry + along, 0);
            }
        }
        Some(trail)
    }
}
