//! Moving a clock to a distance that something else has chosen.

use super::{
    course::Course,
    passes::{Clock, Happening, Journal, Phase, finish, passes_to_skip},
};

/// A distance with whole laps added.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Destination {
    pub total: f64,
    /// A carriage may lie off the ends of the path, and comes up to the start line from behind.
    pub is_carriage: bool,
    /// Whether its engine has got as far as the start line.
    pub has_engine_set_off: bool,
    /// Whether the end of the last pass is a lap and a finish, rather than a place like any other.
    pub may_finish: bool,
}

impl Destination {
    /// A place that a plan goes to.
    pub fn on_the_way(total: f64) -> Self {
        Self { total, is_carriage: false, has_engine_set_off: false, may_finish: false }
    }

    /// Its distance from the start of `pass`.
    #[inline]
    pub fn within(self, pass: i64, length: f64) -> f64 {
        self.total - pass as f64 * length
    }

    pub(super) fn pass(self, course: Course) -> i64 {
        let pass = ((self.total + course.slack()) / course.end()).floor().clamp(-1e15, 1e15) as i64;
        course.last_pass().map_or(pass, |last| pass.clamp(0, last))
    }

    /// Its point in `pass`. It lies outside only for a carriage, or where an edit has carried it over the seam.
    pub(super) fn point(self, course: Course, pass: i64) -> f64 {
        let (at, last) = (self.within(pass, course.end()), course.last_pass());
        let is_too_low = at < 0.0 && (at >= -course.slack() || (!self.is_carriage && last.is_some() && pass == 0));
        let is_too_high = at > course.end() && !self.is_carriage && last == Some(pass);
        if is_too_low || is_too_high { at.clamp(0.0, course.end()) } else { at }
    }
}

impl Clock {
    /// Goes there, meeting nothing. If it `sets_off` from the start, the first key is still to be reported.
    pub fn jump(&mut self, course: Course, to: Destination, sets_off: bool) {
        // A carriage that has yet to enter an open path waits before its start, even if the path loops.
        let is_entering =
            to.has_engine_set_off && to.total < 0.0 && self.laps == 0 && !course.timetable.path().is_closed();
        self.pass = if is_entering { 0 } else { to.pass(course) };
        self.seek(course, to.point(course, self.pass));
        if sets_off && self.at == 0.0 {
            self.phase = Phase::Fresh;
        }
    }

    /// Goes there, and reports what it passes in order.
    pub fn drive(&mut self, course: Course, to: Destination, journal: &mut Journal) {
        let (end, slack, asked) = (course.end(), course.slack(), to.within(self.pass, course.end()));
        let rising = asked > self.at;
        // The pass never changes against the direction of travel, whatever an edit has done to the place.
        let pass = if rising { to.pass(course).max(self.pass) } else { to.pass(course).min(self.pass) };
        let at = to.point(course, pass);
        let is_held =
            (pass, at) == (self.pass, self.at) && (self.phase != Phase::Moving || (asked - at).abs() <= slack);
        if asked == self.at || is_held {
            return;
        }
        journal.left = (asked - self.at).abs();
        if !journal.exceptions.is_empty() {
            self.settle_exceptions(course, rising, journal);
        }
        let (near, far) = if rising { (0.0, end) } else { (end, 0.0) };
        let is_short_of_far = |at: f64| if rising { at < end - slack } else { at > slack };
        let mut sets_off = self.phase == Phase::Fresh;
        let mut has_entered =
            is_short_of_far(self.at) || (self.phase == Phase::Moving && (0.0..=end).contains(&self.at));
        while self.pass != pass {
            self.go(course, far, rising, sets_off, journal);
            journal.exceptions.clear();
            let comes_up_to_the_line = to.is_carriage && rising && self.pass < 0 && self.laps == 0;
            if has_entered && !comes_up_to_the_line {
                self.count_laps(1, journal);
            }
            let skipped = passes_to_skip(course, pass.abs_diff(self.pass) - 1);
            let way = if rising { 1 } else { -1 };
            if skipped > 0 {
                self.pass += way * skipped as i64;
                journal.left -= skipped as f64 * end;
                self.count_laps(skipped, journal);
            }
            self.pass += way;
            (self.at, self.phase, sets_off, has_entered) = (near, Phase::OnTheEdge, true, true);
        }
        self.go(course, at, rising, sets_off, journal);

        let is_last = to.may_finish && course.last_pass().is_some_and(|last| pass == if rising { last } else { 0 });
        if is_last && has_entered && !is_short_of_far(at) {
            self.count_laps(1, journal);
            self.phase = Phase::OnTheEdge;
            if !course.timetable.is_ping_pong() {
                self.phase = finish(rising);
                journal.tell(Happening::Finished, *self);
            }
        } else if (slack < at && at < end - slack) || (!is_last && has_entered && !is_short_of_far(at)) {
            self.phase = Phase::Moving;
        } else if !self.is_finished() {
            self.phase = Phase::OnTheEdge;
        }
    }
}
