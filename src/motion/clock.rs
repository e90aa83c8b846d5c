//! The playback clock: where a follower is in its passes, and what it met on the way.

use super::{Repeat, Timetable, timing::Visit};
use serde::{Deserialize, Serialize};

/// One step replays at most this many passes in full. Any before them are counted in one go.
const MOST_PASSES_REPLAYED: u64 = 100;
/// With many keys it replays fewer passes, down to two, to stay near this many reports.
const MOST_KEYS_REPLAYED: u64 = 10_000;

/// Something that a step passed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Happening {
    Key(usize),
    /// This many passes ended.
    Laps(u64),
    Finished,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    /// Not yet moved. A key right here is still to be reported.
    #[default]
    Fresh,
    /// On the edge of a pass that it has not entered, so leaving over that edge is no lap.
    OnTheEdge,
    Moving,
    FinishedForwards,
    FinishedBackwards,
}

/// Time is kept within one pass, so it is as precise after a week as on the first lap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clock {
    /// The time in the timetable. It runs down on a ping-pong's way back.
    pub time: f64,
    /// Which pass this is. Playing backwards counts it down.
    pub pass: i64,
    /// The passes ended, in either direction.
    pub laps: u64,
    /// The last key reported, counted from 1 and negated if it was met backwards. An edit that carries the key
    /// past the follower must not have it reported twice.
    reported: i32,
    phase: Phase,
}

/// The last pass, if there is one.
fn last_pass(repeat: Repeat) -> Option<i64> {
    match repeat {
        Repeat::Once => Some(0),
        Repeat::Times(count) => Some(i64::from(count) - 1),
        Repeat::Loop | Repeat::PingPong => None,
    }
}

/// Moments closer than this are one, so that ten steps of 0.1 s do finish a pass of 1 s.
fn slack(timetable: &Timetable) -> f64 {
    (1e-9 * timetable.duration()).min(1e-7)
}

/// The times between which it runs. A ping-pong turns in the middle of an end key's hold, so that it waits there once.
fn edges(timetable: &Timetable, repeat: Repeat) -> [f64; 2] {
    let (visits, duration) = (timetable.visits(), timetable.duration());
    match (repeat, visits.first(), visits.last()) {
        (Repeat::PingPong, Some(first), Some(last)) if visits.len() > 1 => [
            if first.arrive == 0.0 { 0.5 * first.leave } else { 0.0 },
            if last.leave >= duration { 0.5 * (last.arrive + duration) } else { duration },
        ],
        _ => [0.0, duration],
    }
}

impl Clock {
    /// A clock that is about to set off from `time`, in the last pass if it is to play backwards.
    pub fn starting_at(time: f64, repeat: Repeat, backwards: bool) -> Self {
        Self { time, pass: if backwards { last_pass(repeat).unwrap_or(0) } else { 0 }, ..Self::default() }
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::FinishedForwards | Phase::FinishedBackwards)
    }

    /// Whether there is nowhere further to go in this direction.
    pub fn has_finished_going(&self, forwards: bool) -> bool {
        self.phase == if forwards { Phase::FinishedForwards } else { Phase::FinishedBackwards }
    }

    /// Whether playing forwards now takes the timetable's time down.
    #[inline]
    pub fn is_returning(&self, repeat: Repeat) -> bool {
        repeat == Repeat::PingPong && self.pass & 1 == 1
    }

    /// Jumps to `time` in this pass of `duration` seconds, meeting nothing. One that has finished right there stays so.
    pub fn seek(&mut self, time: f64, duration: f64) {
        self.phase = match self.phase {
            Phase::FinishedForwards if time >= duration => self.phase,
            _ if 0.0 < time && time < duration => Phase::Moving,
            _ => Phase::OnTheEdge,
        };
        (self.time, self.reported) = (time, 0);
    }

    /// Jumps to any pass. If `sets_off`, a key right there is still to be reported.
    pub fn move_to(&mut self, pass: i64, time: f64, duration: f64, sets_off: bool) {
        self.seek(time, duration);
        (self.pass, self.phase) = (pass, if sets_off { Phase::Fresh } else { self.phase });
    }

    pub fn unfinish(&mut self) {
        self.phase = if self.is_finished() { Phase::OnTheEdge } else { self.phase };
    }

    pub fn with_laps(self, laps: u64) -> Self {
        Self { laps, ..self }
    }

    /// Keeps the follower's share of the distance when its timetable is replaced.
    pub fn carry_over(&mut self, old: &Timetable, new: &Timetable) {
        let repeat = new.motion().repeat;
        self.time = if self.phase == Phase::FinishedForwards { new.duration() } else { new.carry_over(old, self.time) };
        if old.visits().len() != new.visits().len() {
            self.reported = 0;
        }
        if (old.motion().repeat == Repeat::PingPong) != (repeat == Repeat::PingPong) {
            self.pass = 0;
        }
        let last = last_pass(repeat);
        self.pass = last.map_or(self.pass, |last| self.pass.clamp(0, last));
        let has_more = match self.phase {
            Phase::FinishedForwards => last != Some(self.pass),
            Phase::FinishedBackwards => last.is_none(),
            _ => false,
        };
        if has_more {
            self.phase = Phase::OnTheEdge;
        }
    }

    /// Plays `seconds`, backwards if negative, and reports what happens in order. Keys only if `with_keys`.
    pub fn advance(
        &mut self,
        timetable: &Timetable,
        repeat: Repeat,
        seconds: f64,
        with_keys: bool,
        mut report: impl FnMut(Happening, &Self),
    ) {
        let forwards = seconds > 0.0;
        let finish = if forwards { Phase::FinishedForwards } else { Phase::FinishedBackwards };
        if seconds == 0.0 || seconds.is_nan() || self.phase == finish {
            return;
        }
        let ([low, high], slack) = (edges(timetable, repeat), slack(timetable));
        let span = high - low;
        let mut remaining = seconds.abs().min(1e300);
        let mut from_here = self.phase == Phase::Fresh;
        loop {
            let rising = forwards != self.is_returning(repeat);
            let room = if rising { high - self.time } else { self.time - low }.max(0.0);
            let reaches_edge = remaining >= room - slack && (remaining > 0.0 || span == 0.0);
            let moved = if rising { self.time + remaining } else { self.time - remaining };
            let to = if !reaches_edge {
                moved
            } else if rising {
                high
            } else {
                low
            };
            if with_keys {
                self.meet_keys(timetable, to, rising, from_here, &mut report);
            }
            self.time = to;
            if !reaches_edge {
                self.phase = if remaining > 0.0 { Phase::Moving } else { self.phase };
                return;
            }
            let passes_left =
                last_pass(repeat).map(|last| (if forwards { last - self.pass } else { self.pass }).max(0) as u64);
            if span == 0.0 && passes_left.is_none() {
                // Endless passes that take no time are no laps at all.
                self.phase = Phase::Moving;
                return;
            }
            if room > 0.0 || span == 0.0 || self.phase == Phase::Moving {
                self.count_laps(1, &mut report);
            }
            if passes_left == Some(0) {
                self.phase = finish;
                return report(Happening::Finished, self);
            }

            remaining = (remaining - room).max(0.0);
            let whole = if span > 0.0 {
                ((remaining / span) as u64).min(passes_left.unwrap_or(u64::MAX))
            } else {
                passes_left.unwrap_or(0)
            };
            let replayed = (MOST_KEYS_REPLAYED / timetable.visits().len() as u64).clamp(2, MOST_PASSES_REPLAYED);
            let skipped = whole.saturating_sub(replayed) & !1;
            if skipped > 0 {
                remaining = if span > 0.0 && whole != passes_left.unwrap_or(0) { remaining % span } else { span };
                remaining += (whole - skipped) as f64 * span;
                self.count_laps(skipped, &mut report);
            }
            let step = (skipped as i64).wrapping_add(1);
            self.pass = if forwards { self.pass.wrapping_add(step) } else { self.pass.wrapping_sub(step) };
            from_here = repeat != Repeat::PingPong;
            if from_here {
                self.time = if rising { low } else { high };
            }
            (self.phase, self.reported) = (Phase::OnTheEdge, 0);
        }
    }

    fn count_laps(&mut self, count: u64, report: &mut impl FnMut(Happening, &Self)) {
        self.laps = self.laps.saturating_add(count);
        report(Happening::Laps(count), self);
    }

    /// Reports the keys that lie between now and `to`. One right here counts only if `from_here`.
    fn meet_keys(
        &mut self,
        timetable: &Timetable,
        to: f64,
        rising: bool,
        from_here: bool,
        report: &mut impl FnMut(Happening, &Self),
    ) {
        let (visits, slack) = (timetable.visits(), slack(timetable));
        if (self.reported > 0) != rising {
            self.reported = 0;
        }
        let reported = self.reported.unsigned_abs() as usize;
        if rising {
            let behind = |time: f64| if from_here { time < self.time - slack } else { time <= self.time + slack };
            let first = self.first_ahead(visits, behind);
            for key in (first..visits.len()).take_while(|&key| visits[key].arrive <= to + slack) {
                self.reported = key as i32 + 1;
                report(Happening::Key(key), self);
            }
        } else {
            let ahead = |time: f64| if from_here { time <= self.time + slack } else { time < self.time - slack };
            let end = visits.partition_point(|visit| ahead(visit.leave));
            let end = if reported > 0 { end.min(reported - 1) } else { end };
            for key in (0..end).rev().take_while(|&key| visits[key].leave >= to - slack) {
                self.reported = -(key as i32 + 1);
                report(Happening::Key(key), self);
            }
        }
    }

    /// The next key going forwards: usually the one after the last reported, which spares the search.
    #[inline]
    fn first_ahead(&self, visits: &[Visit], is_behind: impl Fn(f64) -> bool) -> usize {
        let next = self.reported.max(0) as usize;
        if visits.get(next).is_some_and(|visit| is_behind(visit.arrive)) {
            visits.partition_point(|visit| is_behind(visit.arrive))
        } else {
            next
        }
    }

    /// How far the time can be moved on by plain addition, before [`advance`](Self::advance) has anything to do.
    pub fn calm_seconds(&self, timetable: &Timetable, rising: bool, with_keys: bool) -> f64 {
        if self.phase != Phase::Moving {
            return 0.0;
        }
        let (visits, slack) = (timetable.visits(), slack(timetable));
        let [low, high] = edges(timetable, timetable.motion().repeat);
        let room = match (rising, with_keys) {
            (true, false) => high - self.time,
            (false, false) => self.time - low,
            (true, true) => {
                let next = visits.get(self.first_ahead(visits, |time| time <= self.time + slack));
                next.map_or(high, |visit| visit.arrive.min(high)) - self.time
            }
            (false, true) => {
                let next = visits[..visits.partition_point(|visit| visit.leave < self.time - slack)].last();
                self.time - next.map_or(low, |visit| visit.leave.max(low))
            }
        };
        room - 4.0 * slack
    }
}
