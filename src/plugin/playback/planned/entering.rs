//! Which path a follower belongs on, and putting it on another.

use crate::{
    motion::{
        Timetable,
        clock::{Clock, Continuity, Course, Phase},
        steering::Blend,
    },
    path::Path,
    plugin::{
        plan::{Activity, Leg, Link, Progress, SavedEntity, Seek, Stand, Step, Trail, Trip, path_entity},
        playback::{
            controls::Playback,
            events::Reporter,
            state::{Duty, Mover, NOT_CALM, State, Status},
        },
    },
};
use bevy::{math::DVec3, prelude::*};

/// Where the step that is due puts a follower.
pub(crate) struct Entrance {
    pub timetable: Timetable,
    pub time: f64,
    /// Whether a key there is one to report.
    pub is_new: bool,
    /// Its speed along the new path as it comes in.
    pub pace: f64,
    /// Where it comes from.
    pub stand: Stand,
    /// How far behind it its last carriage is, if it has any.
    pub train: Option<f64>,
}

impl Playback {
    /// The path that a plan has made for it.
    pub(crate) fn waypoint_path(&self) -> Option<&Path> {
        self.plan_progress()?.waypoint_path.as_ref()
    }

    /// The path entity that its clock is about, unless that was made for its waypoints.
    pub(crate) fn own_path(&self) -> Option<Entity> {
        let saved = || Some(self.state.rare.as_ref()?.path?.0);
        self.timetable().map_or_else(saved, path_entity).filter(|_| self.waypoint_path().is_none())
    }

    /// Whether it has yet to be put on any path, and must not be shown at the start of the one that it `Follows`.
    pub(crate) fn is_off_its_path(&self) -> bool {
        let is_kept_off = |progress: &Progress| {
            let set_off_from_none = progress.home.as_ref().is_some_and(|home| home.has_left && home.path.is_none());
            progress.due().is_some_and(Step::is_entry)
                || progress.fault.is_some()
                || (set_off_from_none && progress.has_steps())
        };
        self.is_new() && self.active_progress().is_some_and(is_kept_off)
    }

    /// Whether its step has broken off, and is still to be seen to.
    pub(crate) fn is_halted(&self) -> bool {
        self.active_progress().is_some_and(|progress| progress.is_halted)
    }

    /// Whether it has come to its last waypoint, and has nothing more to do there.
    pub(crate) fn is_done_with_its_waypoints(&self) -> bool {
        self.state.duty == Duty::Parked && self.waypoint_path().is_some()
    }

    /// Gives way to a game that has changed its `Follows`. Its waypoints end there, and other steps go on on the new path.
    pub(crate) fn leave_its_way(&mut self) {
        let Some(progress) = self.state.progress_if_any() else { return };
        progress.home.iter_mut().for_each(|home| (home.has_left, home.path) = (false, None));
        if let Some(made) = progress.waypoint_path.take() {
            progress.last_waypoint = Some(made.position(made.length()).as_vec3().into());
            progress.drop_steps();
            (progress.stays, progress.stop, progress.blend) = (false, None, None);
            let rare = self.state.rare.take().map(|mut rare| {
                (rare.bookmark, rare.last_path) = (None, None);
                rare
            });
            self.state = State { rare, jumps: self.state.jumps, ..State::default() };
            self.take_stock();
        }
    }

    /// Stands still until the path that it is to join is ready.
    pub(crate) fn stand_by(&mut self) {
        self.hold(true);
        (self.state.progress().is_halted, self.state.progress().momentum) = (false, None);
        self.note_rates();
    }

    pub(crate) fn sight(&mut self, target: DVec3) {
        self.state.progress().sight = Some(target);
    }

    /// A copy as it came into this instant, for finding the velocity that it must keep.
    pub(crate) fn on_its_way(&self) -> Self {
        let mut copy = self.clone();
        copy.state.clock.phase = if copy.is_finished() { Phase::OnTheEdge } else { copy.state.clock.phase };
        copy.note_rates();
        copy
    }

    /// Takes the step that is due, a `join` or a `go_through`, and begins those after it.
    pub(crate) fn enter(&mut self, entrance: Entrance, left: f64, reporter: &mut Reporter) {
        let Entrance { timetable, time, is_new, pace, stand, train } = entrance;
        let leg = self.leg_left_behind(is_new).filter(|_| train.is_some());
        let (own_path, course) = (self.own_path().filter(|_| !self.is_new()), Course::by_time(&timetable));
        let progress = self.state.progress();
        if let Some(home) = progress.home.as_mut().filter(|home| !home.has_left || home.path.is_none()) {
            home.path = if home.has_left { None } else { own_path.map(SavedEntity) };
            (home.has_left, home.stand) = (true, home.stand.or(Some(stand)));
        }
        progress.waypoint_path = None;
        if let Some(Step::GoThrough(waypoints)) = progress.take_step() {
            progress.waypoint_path = Some(timetable.path().clone());
            let end = Seek::KeyIndex(timetable.path().marks().len() - 1);
            progress.steps.push_front(Step::GoTo(Trip { limits: waypoints.limits, ..Trip::to(end) }));
        }
        (progress.blend, progress.is_loose, progress.has_just_played_to) = (None, false, false);
        let backwards = progress.waypoint_path.is_none() && self.speed() < 0.0;

        let state = &mut self.state;
        state.clock = Clock {
            laps: state.clock.laps,
            continuity: state.clock.continuity,
            ..Clock::starting_at(time, course, backwards)
        };
        if !is_new {
            state.clock.seek(course, time);
        }
        (state.timetable, state.mover, state.status, state.calm, state.driver) =
            (Some(timetable.clone()), Mover::Time, Status::Steady, NOT_CALM, 0);
        let rare = state.rare();
        (rare.bookmark, rare.last_path, rare.path, rare.seek, rare.swing) = (None, None, None, None, 0.0);
        rare.exceptions.clear();
        self.play_on(&timetable);
        self.state.progress().momentum = Some(pace);

        let entry = self.total_and_swing().0;
        let trail = &mut self.state.progress().trail;
        trail.length = train.unwrap_or(0.0);
        match leg {
            Some(leg) => trail.legs.push(Leg { link: Link { entry, ..leg.link }, ..leg }),
            None => trail.drop_first(trail.legs.len()),
        }
        self.begin_steps(Some(&timetable), (&mut { left }, &mut None), reporter);
        let entry_way = if self.is_reversed() { -1.0 } else { 1.0 };
        self.state.progress().trail.legs.last_mut().into_iter().for_each(|leg| leg.link.entry_way = entry_way);
        self.note_rates();
    }

    fn leg_left_behind(&self, is_entry_new: bool) -> Option<Leg> {
        let timetable = self.timetable().filter(|_| !self.is_new())?;
        let link = Link {
            exit: self.total_and_swing().0,
            exit_pass: if timetable.is_ping_pong() { 0 } else { self.pass() },
            entry: 0.0,
            entry_way: 1.0,
            is_entry_new,
            blend: None,
            has_gap: false,
        };
        let entity = self.own_path().map(SavedEntity);
        Some(Leg { path: timetable.path().clone(), timetable: Some(timetable.clone()), slot: u32::MAX, entity, link })
    }

    /// Starts closing the gap between where it came from and the path that it has just entered: for itself, and for its carriages.
    /// With no blend, it jumps if it `has_gap`.
    pub(crate) fn glide(&mut self, [own, blend]: [Option<Blend>; 2], has_gap: bool) {
        if has_gap && own.is_none() {
            self.state.clock.note(Continuity::Jumped);
        }
        let pace = self.pace().abs();
        let progress = self.state.progress();
        let pace = if let Activity::Driving { trip, .. } = &progress.activity {
            trip.limits.map_or(pace, |limits| limits.top_speed)
        } else {
            pace
        };
        progress.blend = own;
        if let Some(Leg { link, .. }) = progress.trail.legs.last_mut() {
            (link.blend, link.has_gap) = (blend.and_then(|blend| blend.by_distance(pace)), has_gap);
        }
        // A train that turns round here is at its furthest now, which the end of the frame would miss.
        self.extend_trail();
    }

    /// Notes on its trail how far it has got.
    pub(crate) fn extend_trail(&mut self) {
        if self.trail_mut().is_some() && self.timetable().is_some() {
            let total = self.total_and_swing().0;
            self.state.progress().trail.reach(total);
        }
    }

    /// The legs that its carriages may still be on.
    pub(crate) fn trail_mut(&mut self) -> Option<&mut Trail> {
        let is_busy = self.state.duty.is_busy();
        Some(&mut is_busy.then(|| self.state.progress_if_any())??.trail).filter(|trail| !trail.legs.is_empty())
    }
}
