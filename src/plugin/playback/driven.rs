//! The step of a follower that goes by a distance: driven by the game, or behind an engine.

use super::{
    controls::Playback,
    key_maps::KeyMaps,
    state::{Landing, Mover, NOT_CALM, Status},
};
use crate::{
    hash::mix,
    limits,
    motion::{
        Timetable,
        clock::{Continuity, Course, Destination, Report},
    },
};
use bevy::prelude::*;

/// A carriage replays at most this many of its engine's turns in one step.
const MOST_TURNS: u8 = 100;

/// What moves a driven follower in one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lead {
    /// Its distance, with whole laps added. Under an ease that doubles back, the furthest so far in this pass.
    pub(super) total: f64,
    /// Stands for who it is. Never 0.
    driver: u32,
    engine: Option<Engine>,
}

#[derive(Clone, Copy, Debug)]
struct Engine {
    speed: f32,
    is_reversed: bool,
    has_met_a_cut: bool,
    /// Whether it goes, or went, to a place, so that an end of the path is a place like any other.
    is_on_a_trip: bool,
    /// Where it set off from, if it has jumped in this step.
    landing: Option<Landing>,
    /// How far it is from its total, if its ease ever doubles back.
    swing: Option<f64>,
    jumps: u8,
    /// Its laps, wrapping round, if each ends in a turn.
    turns: Option<u8>,
    /// Its total right after the last edit, if it keeps its place.
    carried_to: Option<f64>,
}

impl Lead {
    /// The game's [`DrivenDistance`](crate::DrivenDistance). A NaN leaves the follower where it is.
    #[inline]
    pub fn of_game(distance: f64, playback: &Playback) -> Self {
        let sane =
            || if distance.is_nan() { playback.total_and_swing().0 } else { limits::MAGNITUDE.copysign(distance) };
        Self { total: if distance.abs() <= limits::MAGNITUDE { distance } else { sane() }, driver: 1, engine: None }
    }

    pub fn of_engine(entity: Entity, playback: &Playback) -> Self {
        let turns_round = !playback.is_led() && playback.timetable().is_some_and(Timetable::is_ping_pong);
        let (total, swing) = playback.total_and_swing();
        let engine = Engine {
            speed: playback.distance_per_second().clamp(-1e30, 1e30) as f32,
            is_reversed: playback.is_reversed(),
            has_met_a_cut: playback.state.clock.continuity == Continuity::Cut,
            is_on_a_trip: playback.active_progress().is_some_and(|progress| progress.stays),
            landing: (playback.state.status == Status::Jumped).then(|| playback.landing(total)),
            swing,
            jumps: playback.state.jumps,
            turns: turns_round.then_some(playback.turns()),
            carried_to: playback.keeps_place.then(|| playback.plan_progress()?.carried_to).flatten(),
        };
        let driver = mix(0, entity.to_bits()) as u32 | 2;
        Self { total, driver, engine: Some(engine) }
    }

    /// The same for carriages that have already seen this step's jump.
    pub fn landed(self) -> Self {
        Self { engine: self.engine.map(|engine| Engine { landing: None, ..engine }), ..self }
    }

    /// The same as if the engine were still on a path that it has left.
    pub(super) fn on_an_old_path(self) -> Self {
        let steady = |engine: Engine| Engine { landing: None, swing: None, turns: None, ..engine };
        Self { engine: self.engine.map(steady), ..self }
    }

    pub(super) fn turns(&self) -> u8 {
        self.engine.and_then(|engine| engine.turns).unwrap_or(0)
    }

    #[inline(always)]
    pub(super) fn destination(&self, gap: f64) -> Destination {
        Destination {
            total: self.total - gap,
            may_finish: self.engine.is_none_or(|engine| !engine.is_on_a_trip),
            is_carriage: self.engine.is_some(),
            has_engine_set_off: self.engine.is_some() && self.total >= 0.0,
        }
    }
}

impl Playback {
    /// Its laps, wrapping round, but for one that ended in a finish rather than a turn.
    fn turns(&self) -> u8 {
        (self.laps() as u8).wrapping_sub(self.is_finished().into())
    }

    /// Whether it has yet to be driven, has a new driver or has missed a jump of its engine's.
    pub(super) fn must_jump_to(&self, lead: &Lead) -> bool {
        let has_jumped = |engine: Engine| engine.landing.is_some() || engine.jumps != self.state.jumps;
        !self.is_led()
            || self.is_new()
            || ![0, lead.driver].contains(&self.state.driver)
            || lead.engine.is_some_and(has_jumped)
    }

    /// Where its last jump took it. With no seek and no start of its own, that is an end of its passes.
    fn landing(&self, total: f64) -> Landing {
        let Some(timetable) = self.timetable().filter(|_| !self.is_driven()) else {
            return Landing { total, laps: self.laps() as u8 };
        };
        let starts_at_the_end = Course::by_time(timetable).finish_line(self.state.backwards) > 0.0;
        let passes = if starts_at_the_end { Course::by_distance(timetable).last_pass().unwrap_or(0) + 1 } else { 0 };
        let own = self.state.rare.as_ref().and_then(|rare| rare.landing);
        own.unwrap_or(Landing { total: passes as f64 * timetable.length(), laps: 0 })
    }

    /// Goes to `gap` behind `lead` and returns its distance and speed, if nothing happens on the way, as in most steps.
    /// Otherwise it is left as it was for [`drive`](Self::drive). `per_second` is one over the step's length, or 0.
    #[inline(always)]
    pub(crate) fn drive_calmly(
        &mut self,
        timetable: &Timetable,
        lead: &Lead,
        gap: f64,
        per_second: f64,
    ) -> Option<(f64, f32)> {
        let state = &mut self.state;
        let at = lead.destination(gap).within(state.clock.pass, timetable.length());
        let is_as_it_was = |engine: Engine| {
            engine.landing.is_none()
                && engine.swing.is_none()
                && engine.jumps == state.jumps
                && engine.turns.unwrap_or(0) == state.engine_laps
        };
        let is_calm = (state.calm.holds(at) && state.is_calm_of_keys == self.key_events)
            || (at == state.clock.at && state.status == Status::Steady && timetable.holds(at));
        (is_calm && state.is_on(timetable) && state.driver == lead.driver && lead.engine.is_none_or(is_as_it_was)).then(
            || {
                let moved = at - std::mem::replace(&mut self.state.clock.at, at);
                self.note_speed(lead, moved, per_second);
                (at, self.state.driven_speed)
            },
        )
    }

    /// Goes to `gap` behind `lead`, whatever happens on the way. True if it jumped or took up another timetable.
    #[inline(never)]
    pub(crate) fn drive(
        &mut self,
        timetable: &Timetable,
        (lead, gap, per_second): (&Lead, f64, f64),
        key_maps: &mut KeyMaps,
        report: Report,
    ) -> bool {
        let course = Course::by_distance(timetable).near(self.state.clock.near_key);
        let (to, is_new) = (lead.destination(gap), !self.state.is_on(timetable));
        let (was_reversed, sets_off, must_jump) =
            (self.is_reversed(), !self.is_led() || self.is_new(), self.must_jump_to(lead));
        let state = &mut self.state;
        let engine_laps = lead.engine.and_then(|engine| engine.turns);
        let was_turning = state.mover == Mover::Leader && state.went_back_and_forth();
        let turns = engine_laps.filter(|_| was_turning).map_or(0, |laps| laps.wrapping_sub(state.engine_laps));
        // More turns than that are really fewer: the engine has been put back to an earlier state.
        let jumps = must_jump || turns > MOST_TURNS;
        // Once under way, it jumps only as far as its engine did, and meets the keys on the rest of the way.
        let landing = lead.engine.and_then(|engine| engine.landing).filter(|_| !sets_off);
        let turns_since = |(laps, landing): (u8, Landing)| laps.wrapping_sub(landing.laps).min(MOST_TURNS);
        let turns = if jumps { engine_laps.zip(landing).map_or(0, turns_since) } else { turns };
        if std::mem::replace(&mut state.status, Status::Steady) != Status::Steady || is_new || jumps {
            state.calm = NOT_CALM;
            // A seek means nothing here, and must not lie in wait for when the clock takes over.
            state.rare.iter_mut().for_each(|rare| rare.seek = None);
        }
        if jumps {
            state.change_timetable((timetable, false), key_maps, |_, _, _, _| {});
            state.progress_if_any().into_iter().for_each(|progress| (progress.leg, progress.blend) = (None, None));
            let from = Lead { total: landing.map_or(lead.total, |landing| landing.total), ..*lead };
            state.clock.jump(course, from.destination(gap), sets_off);
            state.note_jump();
            state.backwards = lead.engine.map_or(was_reversed, |engine| engine.is_reversed);
        } else if is_new {
            self.take_up_driven(timetable, lead, gap, key_maps);
        }

        let state = &mut self.state;
        (state.mover, state.driver, state.returning) =
            (if to.is_carriage { Mover::Leader } else { Mover::Game }, lead.driver, false);
        (state.engine_laps, state.jumps) =
            (engine_laps.unwrap_or(0), lead.engine.map_or(state.jumps, |engine| engine.jumps));
        if lead.engine.is_some_and(|engine| engine.has_met_a_cut) {
            state.clock.note(Continuity::Cut);
        }
        let (before, swing) = (state.clock, lead.engine.and_then(|engine| engine.swing));
        if swing.is_some() || state.rare.is_some() {
            state.rare().swing = swing.unwrap_or(0.0);
        }
        state.travel(course, (self.key_events, report), |clock, journal| {
            // An engine that has turned round in this step took the carriage further than it is now.
            for turn in (0..turns).rev() {
                let is_at_the_end = lead.engine.is_some_and(|engine| engine.is_reversed) == (turn % 2 == 0);
                clock.drive(
                    course,
                    Destination { total: if is_at_the_end { course.end() } else { 0.0 } - gap, ..to },
                    journal,
                );
            }
            clock.drive(course, to, journal);
        });
        let moved = state.clock.pass.wrapping_sub(before.pass) as f64 * course.end() + (state.clock.at - before.at);
        let is_held = !to.is_carriage && (to.within(state.clock.pass, course.end()) - state.clock.at).abs() > 1e-7;
        self.note_speed(lead, moved, if is_held { 0.0 } else { per_second });
        is_new || jumps
    }

    /// Takes it to where it would have been on `timetable` before this step, so that it meets what it really passes.
    fn take_up_driven(&mut self, timetable: &Timetable, lead: &Lead, gap: f64, key_maps: &mut KeyMaps) {
        let (to, length) = (lead.destination(gap), timetable.length());
        let rising = !lead.engine.map_or(self.state.backwards, |engine| engine.is_reversed);
        let was_rising = !self.state.backwards;
        self.state.change_timetable((timetable, false), key_maps, |clock, bookmark, map, exceptions| {
            if map.is_some_and(|map| map.is_unchanged()) && bookmark.is_on_the_like_of(timetable) {
                return;
            }
            let moved = match lead.engine {
                // The engine has kept its share of the distance, unless it keeps its place or a hold stopped it.
                Some(engine) => {
                    let same_share = (clock.pass as f64 + (clock.at + gap) / bookmark.length) * length;
                    let engine_before = engine.carried_to.unwrap_or(same_share);
                    Some(lead.total - engine_before).filter(|moved| moved.is_finite() && (*moved > 0.0) == rising)
                }
                None if clock.has_finished_going(true) && to.total >= (clock.pass + 1) as f64 * length => None,
                None => Some(to.within(clock.pass, bookmark.length) - clock.at),
            };
            let before = Destination { total: to.total - moved.unwrap_or(0.0), ..to };
            let rising = moved.filter(|&moved| moved != 0.0).map_or(was_rising, |moved| moved > 0.0);
            clock.carry_by_distance((bookmark, timetable), map, (before, rising), exceptions);
        });
        let state = &mut self.state;
        state
            .rare
            .iter_mut()
            .for_each(|rare| state.clock.drop_idle(Course::by_distance(timetable), &mut rare.exceptions));
    }

    #[inline(always)]
    fn note_speed(&mut self, lead: &Lead, moved: f64, per_second: f64) {
        let by_distance = || (moved * per_second) as f32;
        self.state.driven_speed = lead.engine.map_or_else(by_distance, |engine| engine.speed);
        self.state.backwards = match self.state.driven_speed {
            0.0 if moved == 0.0 => self.state.backwards,
            0.0 => lead.engine.map_or(moved < 0.0, |engine| engine.is_reversed),
            speed => speed < 0.0,
        };
    }
}
