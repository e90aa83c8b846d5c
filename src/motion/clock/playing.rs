//! Moving a clock on by time.

use super::{
    course::Course,
    exceptions::Exceptions,
    passes::{Clock, Happening, Journal, Phase, finish, passes_to_skip},
};
use crate::{motion::settings::Repeat, path::KeyMap};

impl Clock {
    /// A clock that is about to set off from `time`, in the last pass if it is to play backwards.
    pub fn starting_at(time: f64, course: Course, backwards: bool) -> Self {
        let pass = if backwards { course.last_pass().unwrap_or(0) } else { 0 };
        Self { at: time, pass, laps: 0, phase: Phase::Fresh, near_key: 0 }
    }

    /// Jumps to `at` in this pass, meeting nothing. One that has finished right there stays so.
    pub fn seek(&mut self, course: Course, at: f64) {
        self.phase = match self.phase {
            Phase::FinishedForwards if at >= course.end() => self.phase,
            _ if 0.0 < at && at < course.end() => Phase::Moving,
            _ => Phase::OnTheEdge,
        };
        self.at = at;
    }

    /// Plays `seconds`, backwards if negative, and reports what happens in order.
    pub fn play(&mut self, course: Course, seconds: f64, journal: &mut Journal) {
        let (forwards, repeat) = (seconds > 0.0, course.repeat());
        if seconds == 0.0 || seconds.is_nan() || self.has_finished_going(forwards) {
            return;
        }
        let ([low, high], slack) = (course.edges(), course.slack());
        let (span, mut remaining) = (high - low, seconds.abs().min(1e300));
        if !journal.exceptions.is_empty() {
            let rising = forwards != self.is_returning(repeat);
            self.return_to_a_missed_hold(course, rising, journal.exceptions);
            self.settle_exceptions(course, rising, journal);
            remaining = self.pass_holds_already_kept(course, remaining, rising, journal);
        }
        let mut sets_off = self.phase == Phase::Fresh;
        loop {
            let rising = forwards != self.is_returning(repeat);
            let (edge, moved) = if rising { (high, self.at + remaining) } else { (low, self.at - remaining) };
            let room = if rising { high - self.at } else { self.at - low }.max(0.0);
            let reaches_edge = remaining >= room - slack && (remaining > 0.0 || span == 0.0);
            self.go(course, if reaches_edge { edge } else { moved }, rising, sets_off, journal);
            if !reaches_edge {
                self.phase = if remaining > 0.0 { Phase::Moving } else { self.phase };
                return;
            }
            journal.exceptions.clear();
            let left = |last: i64| (if forwards { last.saturating_sub(self.pass) } else { self.pass }).max(0) as u64;
            let passes_left = course.last_pass().map(left);
            if span == 0.0 && passes_left.is_none() {
                // Endless passes that take no time are no laps at all.
                self.phase = Phase::Moving;
                return;
            }
            if room > slack || span == 0.0 || self.phase == Phase::Moving {
                self.count_laps(1, journal);
            }
            if passes_left == Some(0) {
                self.phase = finish(forwards);
                return (journal.report)(Happening::Finished, self.laps);
            }

            remaining = (remaining - room).max(0.0);
            let whole =
                if span > 0.0 { (remaining / span) as u64 } else { u64::MAX }.min(passes_left.unwrap_or(u64::MAX));
            let skipped = passes_to_skip(course, whole);
            if skipped > 0 {
                remaining = if span > 0.0 && Some(whole) != passes_left { remaining % span } else { span };
                remaining += (whole - skipped) as f64 * span;
                self.count_laps(skipped, journal);
            }
            let step = (skipped as i64).wrapping_add(1);
            self.pass = if forwards { self.pass.wrapping_add(step) } else { self.pass.wrapping_sub(step) };
            sets_off = repeat != Repeat::PingPong;
            if sets_off {
                self.at = if rising { low } else { high };
            } else if journal.with_keys {
                self.report_keys_jumped_at_the_turn(course, !rising, journal);
            }
            self.phase = Phase::OnTheEdge;
        }
    }

    /// An ease that steps passes some keys at the very instant of a turn, and so again as it sets off back.
    fn report_keys_jumped_at_the_turn(&self, course: Course, rising: bool, journal: &mut Journal) {
        let (path, [from, to]) =
            (course.timetable.path(), [true, false].map(|sets_off| course.divide(self.at, rising, sets_off)));
        let is_off_the_end = |key: &usize| path.marks()[*key].distance != if rising { 0.0 } else { path.length() };
        let keys = (from.min(to)..from.max(to)).map(|key| if rising { key } else { from + to - 1 - key });
        keys.filter(is_off_the_end).for_each(|key| (journal.report)(Happening::Key(key), self.laps));
    }

    /// Goes back to the first key that an edit carried it past before it had waited there.
    fn return_to_a_missed_hold(&mut self, course: Course, rising: bool, exceptions: &mut Exceptions) {
        let holds = |&&key: &&usize| {
            key < course.keys() && matches!(course.timetable.times_at_place_of(key), [come, go] if go > come)
        };
        let missed = if rising { exceptions.owed.iter().find(holds) } else { exceptions.owed.iter().rfind(holds) };
        let Some(&key) = missed.filter(|_| exceptions.rising == rising) else { return };
        let (sets_off, near) = (self.phase == Phase::Fresh, course.stay(key, rising)[0]);
        let divides = [self.at, near].map(|at| course.divide(at, rising, sets_off));
        *exceptions = exceptions.after_edit(KeyMap::UNCHANGED, divides, course.keys(), rising);
        self.at = near;
    }

    /// Plays up to and over each key within reach that it has already waited at, and returns the time that is left.
    fn pass_holds_already_kept(
        &mut self,
        course: Course,
        mut remaining: f64,
        rising: bool,
        journal: &mut Journal,
    ) -> f64 {
        let (marks, [low, high]) = (course.timetable.path().marks(), course.edges());
        let mut last_place = None;
        loop {
            let done = &journal.exceptions.done;
            let next = if rising { done.first() } else { done.last() };
            let Some((key, mark)) = next.and_then(|&key| Some((key, marks.get(key)?))) else { return remaining };
            let [near, far] = course.stay(key, rising);
            // Under `KeyTimes`, the time between two keys at one place is a wait too.
            let ahead = if rising { near - self.at } else { self.at - near };
            let way = if last_place == Some(mark.distance) { 0.0 } else { ahead.max(0.0) };
            if way > remaining + course.slack() {
                return remaining;
            }
            self.go(course, far.clamp(low, high), rising, self.phase == Phase::Fresh, journal);
            journal.exceptions.take_done(key);
            self.phase = if way > 0.0 || self.phase == Phase::Moving { Phase::Moving } else { Phase::OnTheEdge };
            (last_place, remaining) = (Some(mark.distance), (remaining - way).max(0.0));
        }
    }
}
