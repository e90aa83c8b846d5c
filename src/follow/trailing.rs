//! An engine's side of a train: writing its movements into its trail.

use super::{
    edits::Edit,
    entities::SavedEntity,
    plan::Activity,
    playback::Playback,
    state::TrailUse,
    trail::{EngineState, Junction, Passage, Remap, Section, Trail, TrainSize},
};
use crate::{
    motion::{
        Repeat, Timetable,
        clock::{Clock, Continuity, Course, Phase},
    },
    path::Path,
};
use bevy::prelude::Entity;

/// Carriages replay at most this many of a ping-pong's turns in one slice. It is even.
const MOST_TURNS: u64 = 100;
/// An engine that is bound for less than this share of its train's length beyond its entry does not count as passing it.
const LEAST_SHARE_BEYOND: f64 = 0.1;

/// An engine's distance, with whole laps added.
pub(super) struct Total {
    /// Under an ease that doubles back this is the furthest so far in the pass, so that carriages hear each key once.
    pub furthest: f64,
    /// From there to where the engine is, under such an ease.
    pub swing: Option<f64>,
}

impl Playback {
    /// Starts a frame. It writes only if it must, so that a resting crowd's memory stays clean.
    #[inline(always)]
    pub(crate) fn begin_frame(&mut self) {
        if (self.state.clock.continuity != Continuity::Unbroken) | (self.state.trail_use == TrailUse::Logged) {
            std::hint::cold_path();
            self.forget_last_frame();
        }
    }

    #[inline(never)]
    fn forget_last_frame(&mut self) {
        self.state.clock.continuity = Continuity::Unbroken;
        if self.state.trail_use == TrailUse::Logged {
            if let Some(trail) = self.trail_mut() {
                trail.begin_frame();
            }
            let is_plain = self.trail().is_none_or(Trail::is_plain);
            self.state.trail_use = if is_plain { TrailUse::Plain } else { TrailUse::Needed };
        }
    }

    pub(super) fn trail(&self) -> Option<&Trail> {
        self.state.plan_if_any()?.trail.as_deref()
    }

    pub(super) fn trail_mut(&mut self) -> Option<&mut Trail> {
        self.state.plan_mut_if_any()?.trail.as_deref_mut()
    }

    /// The trail, unless it is known to be plain without a look into the box.
    #[inline(always)]
    pub(super) fn needed_trail(&self) -> Option<&Trail> {
        if self.state.trail_use == TrailUse::Plain { None } else { self.trail() }
    }

    #[inline]
    pub(super) fn total(&self, timetable: &Timetable) -> Total {
        let laps = self.lap(timetable) as f64 * timetable.length();
        let at = self.state.clock.at;
        if self.is_by_distance() {
            return Total { furthest: laps + at, swing: None };
        }
        if !timetable.doubles_back() {
            return Total { furthest: laps + timetable.distance(at), swing: None };
        }
        let furthest = timetable.furthest(at);
        Total { furthest: laps + furthest, swing: Some(timetable.distance(at) - furthest) }
    }

    /// The distance with whole laps added, as a `DrivenDistance` gives it.
    pub(crate) fn total_distance(&self) -> f64 {
        self.timetable().map_or(self.distance(), |timetable| self.total(timetable).furthest)
    }

    /// The total distance of the very place, on the same side of each key as the clock is.
    pub(super) fn exact_total(&self, timetable: &Timetable) -> f64 {
        let at = self.state.clock.at;
        let distance = if self.is_by_distance() { at } else { Course::by_time(timetable).distance_among_keys(at) };
        self.lap(timetable) as f64 * timetable.length() + distance
    }

    pub(super) fn engine_state(&self, timetable: &Timetable) -> EngineState {
        let lap = self.lap(timetable);
        let goal = self.active_plan().and_then(|plan| plan.cursor.activity.goal());
        let goes_round = self.state.winding() != 0 || goal.is_some_and(|goal| goal.lap != lap);
        let is_on_a_trip = self.active_plan().is_some_and(|plan| plan.stays);
        let repeat = if goes_round {
            Repeat::Loop
        } else if is_on_a_trip && lap == 0 && self.waypoint_path().is_some() {
            // Carriages that are pushed back past the first waypoint must not turn up at the last.
            Repeat::Once
        } else {
            timetable.motion().repeat
        };
        let total = self.total(timetable).furthest;
        EngineState { total, lap, repeat, jumps: self.state.jumps, may_finish: !is_on_a_trip }
    }

    /// Gets the trail ready for a full step. Without a `train_size` the follower has no carriages, and keeps its
    /// trail only for as long as the last of them would have needed it.
    pub(super) fn open_log(&mut self, train_size: Option<TrainSize>) {
        if let Some(size) = train_size {
            let trail = self.state.plan().trail.get_or_insert_with(|| Box::new(Trail::NONE));
            trail.train_length = size.length;
            trail.is_engine_in_front = size.is_engine_in_front;
        } else if let Some(trail) = self.trail()
            && self.timetable().is_some_and(|timetable| trail.is_clear(self.total(timetable).furthest))
        {
            self.state.plan().trail = None;
        }
        let total = self.trail().and_then(Trail::entry).and(self.timetable()).map(|own| self.total(own).furthest);
        if let Some((total, trail)) = total.zip(self.trail_mut()) {
            trail.note_side(total);
        }
        self.state.trail_use = if self.trail().is_some() { TrailUse::Logged } else { TrailUse::Plain };
    }

    /// Drops a log that says no more than the engine's clock does, which spares its carriages three looks into boxes.
    /// The trail must have been plain before the step.
    pub(super) fn drop_needless_log(&mut self) {
        let Some(trail) = self.trail().filter(|trail| trail.is_plain() && !trail.may_be_retaken) else { return };
        let has_come_straight = matches!(trail.log[..], [only] if only.passage == Passage::Moved);
        if has_come_straight && !trail.is_gliding() && !self.is_halted() {
            let continuity = self.state.clock.continuity;
            self.forget_last_frame();
            self.state.clock.continuity = continuity;
        }
    }

    /// Logs where the engine is now.
    pub(super) fn log_place(&mut self, timetable: &Timetable, passage: Passage) {
        if self.trail().is_some() {
            let state = self.engine_state(timetable);
            if let Some(trail) = self.trail_mut() {
                trail.note(state, passage);
            }
        }
    }

    /// Logs where a step begins, if the follower `is_edited` or a carriage needs to know.
    pub(super) fn log_start(&mut self, timetable: &Timetable, is_edited: bool) {
        let is_needed = self.trail_mut().is_some_and(|trail| std::mem::take(&mut trail.must_log_start));
        if (is_edited || is_needed) && !self.is_new() {
            self.log_place(timetable, if is_edited { Passage::Edited } else { Passage::Moved });
        }
    }

    /// Logs a jump. It takes the whole train along, off any junction.
    pub(super) fn log_jump(&mut self, timetable: &Timetable, passage: Passage) {
        if let Some(trail) = self.trail_mut() {
            trail.forget();
        }
        self.log_place(timetable, passage);
    }

    /// Logs how the engine has come to where it is, with each turn of a ping-pong on the way.
    pub(super) fn log_travel(&mut self, timetable: &Timetable, travel: Travel) {
        let Travel { mut from, before, forwards, seconds, passage } = travel;
        let state = self.engine_state(timetable);
        if timetable.is_ping_pong() {
            let turns = self.state.clock.pass.abs_diff(before.pass);
            let start = state.lap as f64 * timetable.length();
            let mut rising = forwards != before.is_returning(timetable.motion().repeat);
            for _ in 0..turns.min(MOST_TURNS + turns % 2) {
                let turn = EngineState { total: start + if rising { timetable.length() } else { 0.0 }, ..state };
                self.log_straight_travel(timetable, from, turn, passage);
                from = turn.total;
                rising = !rising;
            }
        }
        let completes_a_stretch = self.trail_mut().is_some_and(|trail| trail.glide_on(seconds));
        self.log_straight_travel(timetable, from, state, passage);
        if completes_a_stretch && let Some(trail) = self.trail_mut() {
            trail.lay_stretch(state.total, state.lap);
        }
    }

    fn log_straight_travel(&mut self, timetable: &Timetable, from: f64, to: EngineState, passage: Passage) {
        let stays_on_this_path = self.backs_past_entry_in_one_piece(timetable, from, to.total);
        let Some(trail) = self.trail_mut() else { return };
        if stays_on_this_path {
            trail.note(EngineState { total: from, ..to }, passage);
            trail.forget();
        }
        trail.note_travel(from, to, passage);
    }

    /// Whether the train is clear of its junction, and is now backing to somewhere beyond it where there is room for it
    /// all. Carriages that backed onto the old path would then only have to come out again.
    fn backs_past_entry_in_one_piece(&self, timetable: &Timetable, from: f64, to: f64) -> bool {
        let (Some(plan), Some(trail)) = (self.state.plan_if_any(), self.trail()) else { return false };
        let Some(entry) = trail.entry() else { return false };
        let length = timetable.length();
        let heading = (entry - from).signum();
        let waits_to_go_there = to == from && !self.state.duty.is_held() && self.is_reversed() == (heading < 0.0);
        if !trail.is_clear(from) || !((to - from) * heading > 0.0 || waits_to_go_there) {
            return false;
        }
        let is_tracking = matches!(plan.cursor.activity, Activity::Tracking { .. });
        let loops = timetable.motion().repeat.loops();
        let (lap, distance) = match plan.cursor.activity.goal() {
            Some(goal) => (goal.lap, goal.distance),
            None if timetable.path().is_closed() && is_tracking => return true,
            None if loops && !is_tracking => return true,
            None => (self.lap(timetable), if heading > 0.0 { length } else { 0.0 }),
        };
        let beyond = (lap as f64 * length + distance - entry) * heading;
        // A train that goes to and fro hangs over the path's end at each turn anyway, and a glide is no track to back onto.
        let is_by_glide = trail.last_junction().glide.is_some();
        let goes_to_and_fro = is_tracking || (plan.plays() && timetable.is_ping_pong());
        let has_room = timetable.path().is_closed() || timetable.holds(distance + heading * trail.train_length);
        beyond > LEAST_SHARE_BEYOND * trail.train_length && (has_room || goes_to_and_fro || is_by_glide)
    }

    /// Ends the trail's present section where the engine really is, since it is about to leave its path.
    pub(super) fn log_exit(&mut self) {
        let Some(timetable) = self.timetable().filter(|_| self.trail().is_some() && !self.is_new()).cloned() else {
            return;
        };
        let state = self.engine_state(&timetable);
        let total = self.exact_total(&timetable);
        let entity = self.own_path().map(SavedEntity);
        let is_on_the_edge = self.is_finished() || self.state.clock.phase == Phase::OnTheEdge;
        let Some(trail) = self.trail_mut() else { return };
        if timetable.doubles_back() {
            trail.note(state, Passage::Moved);
            trail.note(EngineState { total, ..state }, Passage::Skipped);
        } else {
            trail.note(EngineState { total, ..state }, Passage::Moved);
        }
        let share = total / timetable.length() - state.lap as f64;
        let far_end = if trail.way_at(total) > 0.0 { 1.0 } else { 0.0 };
        let section = Section {
            id: 0,
            path: timetable.path().clone(),
            entity,
            repeat: state.repeat,
            junction: Junction::default(),
            ends_lap: is_on_the_edge && (share - far_end).abs() < 1e-6,
            timetable: Some(timetable),
        };
        trail.leave(section, total, state.lap);
    }

    /// Brings the trail in step with an edit that has taken the engine from `old_lap` to where it is.
    pub(super) fn remap_trail(&mut self, edit: &Edit, old_lap: i64) {
        let is_same_path = edit.before.has_owner_of(edit.new) || edit.map.is_some();
        let is_same_lap = old_lap == self.lap(edit.new);
        let Some(trail) = self.trail_mut() else { return };
        if edit.old_path.is_some() || !is_same_lap {
            // An observer has made this edit. What the frame has logged so far is measured on the old path.
            trail.log.clear();
        }
        if is_same_path && is_same_lap {
            let old = edit.old_path.as_ref();
            trail.remap_live_section(&Remap {
                old,
                old_length: edit.before.length,
                new: edit.new.path(),
                map: edit.map,
            });
        } else {
            trail.forget();
        }
    }

    #[inline]
    pub(crate) fn has_left_paths(&self) -> bool {
        self.needed_trail().is_some_and(|trail| !trail.sections().is_empty())
    }

    /// The entities of the paths that this engine has left and its carriages may be on.
    pub(crate) fn paths_left(&self) -> impl Iterator<Item = PathLeft<'_>> {
        let sections = self.needed_trail().map(Trail::sections).unwrap_or_default();
        let sections = sections.iter().enumerate();
        sections.filter_map(|(index, section)| Some(PathLeft { index, entity: section.entity?.0, path: &section.path }))
    }

    /// Takes up another version of a path that this engine has left. A `timetable` on it spares a build.
    pub(crate) fn replace_path_left(&mut self, index: usize, path: &Path, timetable: Option<Timetable>) {
        if let Some(trail) = self.trail_mut() {
            trail.replace_path(index, path, timetable);
            trail.must_log_start = true;
            self.state.note_control();
        }
    }

    /// Forgets the last junction, unless some of the train is still short of it.
    pub(crate) fn forget_cleared_junction(&mut self) {
        let Some(total) = self.timetable().map(|timetable| self.total(timetable).furthest) else { return };
        let Some(trail) = self.trail_mut().filter(|trail| trail.is_clear(total)) else { return };
        trail.note_side(total);
        trail.forget();
        self.state.trail_use = TrailUse::Logged;
    }

    /// Has the next step log where it begins, for a carriage that is new to this engine.
    pub(crate) fn expect_a_carriage(&mut self) {
        self.state.plan().trail.get_or_insert_with(|| Box::new(Trail::NONE)).must_log_start = true;
        self.state.note_control();
    }
}

/// An engine's movement in one slice of a frame.
pub(super) struct Travel {
    /// The total distance and the clock that it began with.
    pub from: f64,
    pub before: Clock,
    /// Whether the follower's speed was positive.
    pub forwards: bool,
    /// Of the plan's time.
    pub seconds: f64,
    pub passage: Passage,
}

/// A path entity that an engine has left, and the version of its path that the trail lies on.
pub(crate) struct PathLeft<'a> {
    pub index: usize,
    pub entity: Entity,
    pub path: &'a Path,
}
