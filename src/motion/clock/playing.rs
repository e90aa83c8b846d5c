//! Moving a clock on by time.

use super::{
    course::Course,
    exceptions::Exceptions,
    passes::{Clock, Happening, Journal, Phase, finish, passes_to_skip},
};
use crate::path::KeyMap;

/// Where playing breaks off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Until {
    Never,
    /// At the end of the last pass, without finishing; or of this one, if there is no last.
    /// One that stands there may have to go round first.
    End {
        goes_round: bool,
    },
    /// On leaving the place that a pass comes to and goes from at these times. One that stands there may have to go round first.
    Place {
        times: [f64; 2],
        goes_round: bool,
    },
}

impl Until {
    fn is_the_end(self) -> bool {
        matches!(self, Self::End { .. })
    }

    /// The point at which a clock at `at` breaks off in this pass.
    pub fn point(self, course: Course, at: f64, rising: bool) -> Option<f64> {
        let Self::Place { times, goes_round } = self else { return None };
        let (point, margin) = (times[usize::from(rising)], if goes_round { course.slack() } else { -course.slack() });
        (if rising { point - at } else { at - point } >= margin).then_some(point)
    }
}

impl Clock {
    /// A clock that is about to set off from `time`, in the last pass if it is to play backwards.
    pub fn starting_at(time: f64, course: Course, backwards: bool) -> Self {
        let pass = if backwards { course.last_pass().unwrap_or(0) } else { 0 };
        Self { at: time, pass, phase: Phase::Fresh, ..Self::default() }
    }

    /// Jumps to `at` in this pass, meeting nothing. One that has finished right there stays so.
    pub fn seek(&mut self, course: Course, at: f64) {
        self.phase = match self.phase {
            Phase::FinishedForwards if at.min(course.end()) == course.finish_line(true) => self.phase,
            _ if 0.0 < at && at < course.end() => Phase::Moving,
            _ => Phase::OnTheEdge,
        };
        self.at = at;
    }

    /// Plays `seconds`, backwards if negative, and reports what happens in order. If it breaks off, it returns the
    /// seconds that were left.
    pub fn play(&mut self, course: Course, seconds: f64, until: Until, journal: &mut Journal) -> Option<f64> {
        let (forwards, repeat) = (seconds > 0.0, course.repeat());
        let (slack, rising) = (course.slack(), forwards != self.is_returning(repeat));
        journal.left = seconds.abs().min(1e300);
        if seconds == 0.0 || seconds.is_nan() {
            return None;
        }
        if self.has_finished_going(forwards) {
            return (until.is_the_end() || until.point(course, self.at, rising).is_some()).then_some(journal.left);
        }
        if !journal.exceptions.is_empty() {
            self.return_to_a_missed_hold(course, rising, journal.exceptions);
            self.settle_exceptions(course, rising, journal);
            self.pass_holds_already_kept(course, until.point(course, self.at, rising), rising, journal);
        }
        let ([low, high], mut until, mut sets_off) = (course.edges(), until, self.phase == Phase::Fresh);
        if let Until::End { goes_round } = &mut until {
            *goes_round &= if rising { high - self.at } else { self.at - low } <= slack;
        }
        loop {
            let (rising, span, remaining) = (forwards != self.is_returning(repeat), high - low, journal.left);
            let left = |last: i64| (if forwards { last.saturating_sub(self.pass) } else { self.pass }).max(0) as u64;
            let passes_left = course.last_pass().map(left).or((until == Until::End { goes_round: false }).then_some(0));
            // With no turn to come, an end key's hold is kept in full.
            let [low, high] = if passes_left == Some(0) { [0.0, course.end()] } else { [low, high] };
            let stop = until.point(course, self.at, rising);
            let goal = stop.unwrap_or(if rising { high } else { low });
            let room = if rising { goal - self.at } else { self.at - goal }.max(0.0);
            let gets_there = remaining >= room - slack && (remaining > 0.0 || span == 0.0 || stop.is_some());
            let moved = if rising { self.at + remaining } else { self.at - remaining };
            self.go(course, if gets_there { goal } else { moved }, rising, sets_off, journal);
            journal.left = (remaining - room).max(0.0);
            if !gets_there {
                self.phase = if remaining > 0.0 { Phase::Moving } else { self.phase };
                return None;
            }
            if stop.is_some() {
                self.phase = if room > slack || self.phase == Phase::Moving { Phase::Moving } else { Phase::OnTheEdge };
                return Some(journal.left);
            }
            journal.exceptions.clear();
            if span == 0.0 && passes_left.is_none() {
                // Endless passes that take no time are no laps at all.
                self.phase = Phase::Moving;
                return None;
            }
            if room > slack || span == 0.0 || self.phase == Phase::Moving {
                self.count_laps(1, journal);
            }
            self.phase = Phase::OnTheEdge;
            match (passes_left, &mut until) {
                (Some(0), Until::End { .. }) => return Some(journal.left),
                (Some(0), _) => {
                    self.phase = finish(forwards);
                    journal.tell(Happening::Finished, *self);
                    return None;
                }
                (_, Until::Place { goes_round, .. }) => *goes_round &= repeat.is_ping_pong() && span > 0.0,
                (None, Until::End { goes_round }) => *goes_round = false,
                _ => self.skip_passes(course, forwards, passes_left, journal),
            }
            self.pass = self.pass.wrapping_add(if forwards { 1 } else { -1 });
            sets_off = !repeat.is_ping_pong();
            if sets_off {
                self.at = if rising { low } else { high };
            } else if journal.with_keys {
                self.report_keys_jumped_at_the_turn(course, !rising, journal);
            }
        }
    }

    /// Counts in one go the passes of a long step that are not replayed.
    fn skip_passes(&mut self, course: Course, forwards: bool, passes_left: Option<u64>, journal: &mut Journal) {
        let ([low, high], remaining) = (course.edges(), journal.left);
        let span = high - low;
        let whole = if span > 0.0 { (remaining / span) as u64 } else { u64::MAX }.min(passes_left.unwrap_or(u64::MAX));
        let skipped = passes_to_skip(course, whole);
        if skipped > 0 {
            let rest = if Some(whole) == passes_left { remaining - whole as f64 * span } else { remaining % span };
            journal.left = rest.max(0.0) + (whole - skipped) as f64 * span;
            let passes = skipped as i64;
            self.pass = if forwards { self.pass.wrapping_add(passes) } else { self.pass.wrapping_sub(passes) };
            self.count_laps(skipped, journal);
        }
    }

    /// An ease that steps passes some keys at the very instant of a turn, and so again as it sets off back.
    fn report_keys_jumped_at_the_turn(&self, course: Course, rising: bool, journal: &mut Journal) {
        let (path, [from, to]) =
            (course.timetable.path(), [true, false].map(|sets_off| course.divide(self.at, rising, sets_off)));
        let is_off_the_end = |key: &usize| path.marks()[*key].distance != if rising { 0.0 } else { path.length() };
        let keys = (from.min(to)..from.max(to)).map(|key| if rising { key } else { from + to - 1 - key });
        keys.filter(is_off_the_end).for_each(|key| journal.tell(Happening::Key(key), *self));
    }

    /// Goes back to the first key that an edit carried it past before it had waited there.
    fn return_to_a_missed_hold(&mut self, course: Course, rising: bool, exceptions: &mut Exceptions) {
        let holds = |&&key: &&usize| {
            // A trip that sets off from the key has put the clock at the end of its hold.
            let is_left = || matches!(course.stay(key, rising), [near, far] if far == self.at && near != far);
            key < course.keys()
                && matches!(course.timetable.times_at_place_of(key), [come, go] if go > come)
                && !is_left()
        };
        let missed = if rising { exceptions.owed.iter().find(holds) } else { exceptions.owed.iter().rfind(holds) };
        let Some(&key) = missed.filter(|_| exceptions.rising == rising) else { return };
        self.go_back(course, course.stay(key, rising)[0], rising, exceptions);
    }

    /// Goes back to a point that an edit has carried it past. Keys that it has reported stay so, and others stay owed.
    pub fn go_back(&mut self, course: Course, to: f64, rising: bool, exceptions: &mut Exceptions) {
        let divides = [self.at, to].map(|at| course.divide(at, rising, self.phase == Phase::Fresh));
        *exceptions = exceptions.after_edit(KeyMap::UNCHANGED, divides, course.keys(), rising);
        self.at = to;
    }

    /// Plays up to and over each key within reach that it has already waited at, but not beyond `stop`.
    fn pass_holds_already_kept(&mut self, course: Course, stop: Option<f64>, rising: bool, journal: &mut Journal) {
        let (marks, [low, high]) = (course.timetable.path().marks(), course.edges());
        let mut last_place = None;
        loop {
            let (done, remaining) = (&journal.exceptions.done, journal.left);
            let next = if rising { done.first() } else { done.last() };
            let Some((key, mark)) = next.and_then(|&key| Some((key, marks.get(key)?))) else { return };
            let [near, far] = course.stay(key, rising);
            // Under `KeyTimes`, the time between two keys at one place is a wait too.
            let ahead = if rising { near - self.at } else { self.at - near };
            let way = if last_place == Some(mark.distance) { 0.0 } else { ahead.max(0.0) };
            if way > remaining + course.slack() || stop.is_some_and(|stop| if rising { stop < far } else { stop > far })
            {
                return;
            }
            let is_last_pass = course
                .last_pass()
                .is_some_and(|last| self.pass == if rising != self.is_returning(course.repeat()) { last } else { 0 });
            let far = if is_last_pass || stop.is_some() { far } else { far.clamp(low, high) };
            self.go(course, far, rising, self.phase == Phase::Fresh, journal);
            journal.exceptions.take_done(key);
            self.phase = if way > 0.0 || self.phase == Phase::Moving { Phase::Moving } else { Phase::OnTheEdge };
            (last_place, journal.left) = (Some(mark.distance), (remaining - way).max(0.0));
        }
    }
}
