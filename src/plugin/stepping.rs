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
                None if self.journey.clock.has_finished_going(true) => self.journey.clock.time = timetable.duration(),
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
            self.journey.clock.seek(time, timetable.duration());
            self.jumped = true;
        }
    }

    /// Lets go of its timetable, and remembers how far it had got for when it has another.
    pub(super) fn alight(&mut self) {
        if self.timetable().is_some() && self.has_started && !self.is_finished() && self.journey.seek.is_none() {
            self.seek(Seek::Progress(self.progress()));
        }
        self.journey.timetable = None;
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
    pub(super) fn drive(&mut self, timetable: &Timetable, along: Along, mut report: impl FnMut(Happening, &Clock)) {
        let (path, duration) = (timetable.path(), timetable.duration());
        let (length, goes_back_and_forth) = (path.length(), timetable.motion().repeat == Repeat::PingPong);
        let repeat = if goes_back_and_forth || length == 0.0 { Repeat::Once } else { timetable.motion().repeat };
        // A carriage that has yet to enter an open path waits before its start, even if the path loops.
        let may_be_entering =
            along.is_carriage && self.journey.clock.pass == 0 && self.laps() == 0 && along.speed >= 0.0;
        let locate = |total: f64| {
            let pass = match repeat {
                Repeat::Once => 0.0,
                Repeat::Times(count) => (total / length).floor().clamp(0.0, f64::from(count - 1)),
                _ if may_be_entering && total < 0.0 && !path.is_closed() => 0.0,
                _ => (total / length).floor().clamp(-1e15, 1e15),
            };
            let distance = total - pass * length;
            (pass as i64, distance, if distance >= length { duration } else { timetable.time_at(distance.max(0.0)) })
        };
        let carries_on = self.last_asked().is_some() && !along.jumped;
        let moved = if carries_on { along.speed * along.seconds } else { 0.0 };
        let before = along.distance - moved;
        let mut jumps = !carries_on;
        if !self.timetable().is_some_and(|own| own.is(timetable)) {
            let old = self.journey.timetable.replace(timetable.clone());
            let clock = &mut self.journey.clock;
            old.iter().for_each(|old| clock.carry_over(old, timetable));
            // A small edit keeps its place among the keys, so that none is reported twice or missed.
            let carried = clock.pass as f64 * length + timetable.distance(clock.time);
            jumps |= old.is_none() || (carried - before).abs() >= moved.abs();
        }
        if jumps {
            let (pass, _, time) = locate(before);
            self.has_started = true;
            self.journey.clock.move_to(pass, time, duration, time == 0.0 && (!carries_on || before < 0.0));
        }
        let ((pass, distance, time), clock) = (locate(along.distance), &mut self.journey.clock);
        let seconds = (pass - clock.pass) as f64 * duration + time - clock.time;
        // Coming up to the start line of a closed path is no lap, and a ping-pong never finishes.
        let (laps, crosses_the_line) = (clock.laps, along.is_carriage && (clock.pass, pass, clock.laps) == (-1, 0, 0));
        clock.advance(timetable, repeat, seconds, self.key_events, |happening, clock| match happening {
            Happening::Finished if goes_back_and_forth => {}
            _ if !crosses_the_line => report(happening, clock),
            Happening::Laps(_) => {}
            _ => report(happening, &clock.with_laps(laps)),
        });
        if goes_back_and_forth {
            clock.unfinish();
        }
        (clock.pass, clock.time, clock.laps) = (pass, time, if crosses_the_line { laps } else { clock.laps });
        self.disturb().jumped = along.jumped;

        let on_path = distance.clamp(0.0, length);
        let (distance, speed) =
            if along.is_carriage || on_path == distance { (distance, along.speed) } else { (on_path, 0.0) };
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
    /// How long the step is.
    pub seconds: f64,
    /// A carriage may lie off the ends of the path.
    pub is_carriage: bool,
}
