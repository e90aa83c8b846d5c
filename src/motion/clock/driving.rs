//! Moving a clock to a distance that something else has chosen.

use super::{
    course::Course,
    passes::{Clock, Happening, Journal, Phase, finish, passes_to_skip},
};

/// A distance with whole laps added.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Destination {
    pub total: f64,
    /// Whether it may lie off the ends of the path, as a carriage's does that comes up to the start line from behind.
    pub may_overhang: bool,
    /// Whether that carriage's engine has got as far as the start line.
    pub has_engine_set_off: bool,
    /// Whether the end of the last pass is a lap and a finish, rather than a place like any other.
    pub may_finish: bool,
    /// The pass that it lies in, where it is on the edge of two and the distance cannot tell.
    pub pass: Option<i64>,
}

impl Destination {
    /// A place that a plan goes to.
    pub fn on_the_way(total: f64) -> Self {
        Self { total, may_overhang: false, has_engine_set_off: false, may_finish: false, pass: None }
    }

    /// Its distance from the start of `pass`.
    #[inline]
    pub fn within(self, pass: i64, length: f64) -> f64 {
        self.total - pass as f64 * length
    }

    pub fn pass(self, course: Course) -> i64 {
        let lies_in = |pass: &i64| (0.0..=course.end() + course.slack()).contains(&self.within(*pass, course.end()));
        let by_distance = || ((self.total + course.slack()) / course.end()).floor().clamp(-1e15, 1e15) as i64;
        let pass = self.pass.filter(lies_in).or(course.last_pass().filter(lies_in)).unwrap_or_else(by_distance);
        if course.is_ring { pass } else { course.nearest_pass(pass) }
    }

    /// Its point in `pass`. It lies outside only for a carriage, or where an edit has carried it over the seam.
    pub fn point(self, course: Course, pass: i64) -> f64 {
        let (at, last) = (self.within(pass, course.end()), course.last_pass());
        let is_too_low = at < 0.0 && (at >= -course.slack() || (!self.may_overhang && last.is_some() && pass == 0));
        let is_too_high = at > course.end() && !self.may_overhang && last == Some(pass);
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

    /// Whether a point `aside` from this one, if beyond an end of the path, is on its tangent and not in another lap.
    pub fn lies_off_the_ends(&self, course: Course, aside: f64) -> bool {
        let at = self.at + aside;
        let is_entering = self.pass == 0 && self.laps == 0 && at < 0.0;
        let next_pass = self.pass.wrapping_add(if at < 0.0 { -1 } else { 1 });
        // An ease that overshoots does so along the tangent, in any lap.
        let overshoots = aside != 0.0 && course.timetable.holds(self.at);
        !course.timetable.path().is_closed() && (is_entering || overshoots || !course.has_pass(next_pass))
    }

    /// Goes there, and reports what it passes in order.
    pub fn drive(&mut self, course: Course, to: Destination, journal: &mut Journal) {
        let (end, slack, asked) = (course.end(), course.slack(), to.within(self.pass, course.end()));
        // The end of one lap and the start of the next have one total, and only a stated pass tells them apart.
        let is_across_the_seam =
            asked == self.at && to.pass.is_some_and(|pass| pass != self.pass && pass == to.pass(course));
        let rising = if is_across_the_seam { to.pass(course) > self.pass } else { asked > self.at };
        // The pass never changes against the direction of travel, whatever an edit has done to the place.
        let pass = if rising { to.pass(course).max(self.pass) } else { to.pass(course).min(self.pass) };
        let at = to.point(course, pass);
        let is_held =
            (pass, at) == (self.pass, self.at) && (self.phase != Phase::Moving || (asked - at).abs() <= slack);
        if (asked == self.at && !is_across_the_seam) || is_held {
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
        let is_last =
            |pass: i64| to.may_finish && course.last_pass().is_some_and(|last| pass == if rising { last } else { 0 });
        let mut has_finished = self.has_finished_going(rising);
        while self.pass != pass {
            self.go(course, far, rising, sets_off, journal);
            journal.exceptions.clear();
            let comes_up_to_the_line = to.may_overhang && rising && self.pass < 0 && self.laps == 0;
            // On a ring, a carriage may be in a pass that the motion does not have. Only trips go through those.
            let is_a_pass = course.has_pass(self.pass) || !to.may_finish;
            if has_entered && is_a_pass && !comes_up_to_the_line {
                self.count_laps(1, journal);
                has_finished = is_last(self.pass) && self.finish(course, rising, journal);
            }
            let skipped = passes_to_skip(course, pass.abs_diff(self.pass) - 1);
            let way = if rising { 1 } else { -1 };
            if skipped > 0 {
                self.pass += way * skipped as i64;
                journal.left -= skipped as f64 * end;
                if is_a_pass {
                    self.count_laps(skipped, journal);
                }
            }
            self.pass += way;
            (self.at, self.phase, sets_off, has_entered) = (near, Phase::OnTheEdge, true, true);
        }
        self.go(course, at, rising, sets_off, journal);

        let is_last = is_last(pass);
        if is_last && has_entered && !is_short_of_far(at) {
            self.count_laps(1, journal);
            self.finish(course, rising, journal);
        } else if has_finished && !course.has_pass(pass) {
            self.phase = finish(rising);
        } else if (slack < at && at < end - slack) || (!is_last && has_entered && !is_short_of_far(at)) {
            self.phase = Phase::Moving;
        } else if !self.is_finished() {
            self.phase = Phase::OnTheEdge;
        }
    }

    /// Ends the last pass. False on a ping-pong, whose ends by distance are only turns.
    fn finish(&mut self, course: Course, rising: bool, journal: &mut Journal) -> bool {
        self.phase = Phase::OnTheEdge;
        if !course.timetable.is_ping_pong() {
            self.phase = finish(rising);
            journal.tell(Happening::Finished, *self);
        }
        self.is_finished()
    }
}
