//! A follower's full step: taking up a timetable, playing it, or being driven along it.

use super::{Playback, Seek};
use crate::{
    Repeat, Timetable,
    motion::{Clock, Happening},
};
use bevy::log::warn_once;

impl Playback {
    /// Takes up `timetable`, and any start or seek that was waiting for one.
    fn board(&mut self, timetable: &Timetable) {
        self.journey.clock.time = self.cursor.time;
        if !self.journey.timetable.as_ref().is_some_and(|own| own.is(timetable)) {
            match self.journey.timetable.replace(timetable.clone()) {
                // A path that had no length was no journey.
                Some(old) if old.duration() == 0.0 && timetable.duration() > 0.0 => self.has_started = false,
                Some(old) => self.journey.clock.carry_over(&old, timetable),
                None => self.journey.clock.time = self.journey.clock.time.max(0.0).min(timetable.duration()),
            }
            self.disturb();
        }
        let resolve = |seek: &Seek| {
            let time = seek.time(timetable);
            if time.is_none() {
                warn_once!("{seek:?} was ignored, as the follower's path has no such place");
            }
            time
        };
        self.jumped = !std::mem::replace(&mut self.has_started, true);
        if self.jumped {
            let backwards = self.speed() < 0.0;
            let start = self.journey.start.as_ref().and_then(resolve);
            let time = start.unwrap_or(if backwards { timetable.duration() } else { 0.0 });
            self.journey.clock = Clock::starting_at(time, timetable.motion().repeat, backwards);
        }
        if self.disturbed
            && let Some(time) = self.journey.seek.take().as_ref().and_then(resolve)
        {
            self.journey.clock.seek(time);
            self.jumped = true;
        }
    }

    /// Plays `seconds` of game time.
    pub(super) fn step(&mut self, timetable: &Timetable, seconds: f64, report: impl FnMut(Happening, &Clock)) {
        self.board(timetable);
        let (repeat, played) = (timetable.motion().repeat, seconds * self.speed());
        if !self.paused {
            self.journey.clock.advance(timetable, repeat, played, self.key_events, report);
        }
        let clock = self.journey.clock;
        self.set_returning(clock.is_returning(repeat));
        // After a jump it takes one more full step, which clears the flag for any trailers.
        (self.is_asleep, self.disturbed) = (self.is_resting() && !self.jumped, false);
        let may_coast = !self.is_asleep && !self.jumped;
        let calm_seconds =
            if may_coast { clock.calm_seconds(timetable, self.cursor.rate > 0.0, self.key_events) } else { 0.0 };
        self.cursor.time = clock.time;
        self.cursor.release(calm_seconds, timetable.piece_at(clock.time), timetable.pieces());
    }

    /// Goes to `along`, which counts whole laps too, in place of a step.
    pub(super) fn drive(&mut self, timetable: &Timetable, along: Along, report: impl FnMut(Happening, &Clock)) {
        let (length, repeat) = (timetable.path().length(), timetable.motion().repeat);
        let repeat = if repeat == Repeat::PingPong || length == 0.0 { Repeat::Once } else { repeat };
        let locate = |total: f64| {
            let pass = match repeat {
                Repeat::Once => 0.0,
                Repeat::Times(count) => (total / length).floor().clamp(0.0, f64::from(count - 1)),
                _ => (total / length).floor().clamp(-1e15, 1e15),
            };
            let distance = total - pass * length;
            (pass, distance, timetable.time_at(distance.clamp(0.0, length)))
        };
        // After a jump or an edit it carries on from the new place, without events for getting there.
        let is_new = !self.journey.timetable.as_ref().is_some_and(|own| own.is(timetable));
        let from = self.last_asked().filter(|_| !along.jumped);
        if is_new || from.is_none() {
            let (pass, _, time) = locate(from.filter(|_| !along.may_overshoot).unwrap_or(along.distance));
            (self.journey.timetable, self.has_started) = (Some(timetable.clone()), true);
            self.journey.clock.move_to(pass as i64, time, from.is_none() && time == 0.0);
        }
        let (pass, distance, time) = locate(along.distance);
        let seconds = (pass - self.journey.clock.pass as f64) * timetable.duration() + time - self.journey.clock.time;
        self.journey.clock.advance(timetable, repeat, seconds, self.key_events, report);
        (self.journey.clock.pass, self.journey.clock.time, self.disturb().jumped) = (pass as i64, time, along.jumped);

        let on_path = distance.clamp(0.0, length);
        let (distance, speed) =
            if along.may_overshoot || on_path == distance { (distance, along.speed) } else { (on_path, 0.0) };
        if speed != 0.0 {
            self.set_returning(speed < 0.0);
        }
        (self.journey.driven, self.journey.asked, self.cursor.time) = (Some((distance, speed)), along.distance, time);
    }

    /// The distance, laps included, that it was last driven to.
    pub(super) fn last_asked(&self) -> Option<f64> {
        self.journey.driven.map(|_| self.journey.asked)
    }

    /// Hands it back to its clock.
    pub(super) fn stop_driving(&mut self) {
        self.disturb().journey.driven = None;
    }

    /// Its distance with whole laps added.
    pub(super) fn total_distance(&self) -> f64 {
        let looping = self.journey.timetable.as_ref().filter(|timetable| timetable.motion().repeat != Repeat::PingPong);
        self.distance() + looping.map_or(0.0, |timetable| self.journey.clock.pass as f64 * timetable.path().length())
    }
}

/// Where a follower is driven to.
#[derive(Clone, Copy)]
pub(super) struct Along {
    pub distance: f64,
    pub speed: f64,
    /// It gets there without passing what lies between.
    pub jumped: bool,
    /// It may lie off the ends of the path.
    pub may_overshoot: bool,
}
