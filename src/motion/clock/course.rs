//! The line that a clock runs along: a timetable's seconds, or its path's distance.

use crate::motion::{rules::Visit, settings::Repeat, timetable::Timetable};

/// One pass, with its keys at their times or at their distances.
#[derive(Clone, Copy)]
pub(crate) struct Course<'a> {
    pub timetable: &'a Timetable,
    is_by_distance: bool,
    /// Serves in place of the motion's own.
    repeat: Option<Repeat>,
    /// Whether a distance goes on round a closed path, beyond the passes that the motion has.
    pub(super) is_ring: bool,
    /// A key near which searches look first.
    hint: usize,
}

impl<'a> Course<'a> {
    pub fn by_time(timetable: &'a Timetable) -> Self {
        Self { timetable, is_by_distance: false, repeat: None, is_ring: false, hint: 0 }
    }

    pub fn by_distance(timetable: &'a Timetable) -> Self {
        Self { timetable, is_by_distance: true, repeat: None, is_ring: false, hint: 0 }
    }

    pub fn near(self, key: u32) -> Self {
        Self { hint: key as usize, ..self }
    }

    pub fn repeating(self, repeat: Repeat) -> Self {
        Self { repeat: Some(repeat), ..self }
    }

    /// For a carriage, which is on a closed path even where its engine has yet to be, or never will be.
    pub fn round_any_seam(self) -> Self {
        Self { is_ring: self.timetable.path().is_closed() && self.end() > 0.0, ..self }
    }

    /// Where a pass ends.
    pub fn end(self) -> f64 {
        if self.is_by_distance { self.timetable.length() } else { self.timetable.duration() }
    }

    /// By distance there is no way back to count as a pass of its own, so a ping-pong has only one.
    pub(super) fn repeat(self) -> Repeat {
        match self.repeat.unwrap_or(self.timetable.motion().repeat) {
            repeat if self.is_by_distance && (repeat.is_ping_pong() || self.end() == 0.0) => Repeat::Once,
            repeat => repeat,
        }
    }

    /// The last pass, if there is one.
    pub fn last_pass(self) -> Option<i64> {
        self.repeat().count().map(|count| i64::from(count) - 1)
    }

    /// Where playing this way finishes.
    pub fn finish_line(self, forwards: bool) -> f64 {
        let ends_on_the_way_back = self.repeat().is_ping_pong() && self.last_pass().is_some_and(|last| last & 1 == 1);
        if forwards && !ends_on_the_way_back { self.end() } else { 0.0 }
    }

    pub fn has_pass(self, pass: i64) -> bool {
        self.last_pass().is_none_or(|last| (0..=last).contains(&pass))
    }

    /// `pass`, brought within those that there are.
    pub fn nearest_pass(self, pass: i64) -> i64 {
        self.last_pass().map_or(pass, |last| pass.clamp(0, last))
    }

    /// Points closer than this are one, so that ten steps of 0.1 s do finish a pass of 1 s.
    pub fn slack(self) -> f64 {
        (1e-9 * self.end()).min(1e-7)
    }

    pub(super) fn keys(self) -> usize {
        self.timetable.visits().len()
    }

    #[inline]
    pub(super) fn visit(self, key: usize) -> Visit {
        if self.is_by_distance {
            let distance = self.timetable.path().marks()[key].distance;
            Visit { arrive: distance, leave: distance }
        } else {
            self.timetable.visits()[key]
        }
    }

    /// Where a follower comes to `key` and where it leaves it, in its direction of travel.
    pub(super) fn stay(self, key: usize, rising: bool) -> [f64; 2] {
        let Visit { arrive, leave } = self.visit(key);
        if rising { [arrive, leave] } else { [leave, arrive] }
    }

    /// The points between which it runs. A ping-pong turns in the middle of an end key's hold, so it waits there once.
    pub(super) fn edges(self) -> [f64; 2] {
        let end = self.end();
        if !self.repeat().is_ping_pong() || self.keys() < 2 {
            return [0.0, end];
        }
        let (first, last) = (self.visit(0), self.visit(self.keys() - 1));
        [
            if first.arrive == 0.0 { 0.5 * first.leave } else { 0.0 },
            if last.leave >= end { 0.5 * (last.arrive + end) } else { end },
        ]
    }

    #[inline]
    fn count_keys(self, is_early: impl Fn(Visit) -> bool) -> usize {
        let (mut low, mut high) = (0, self.keys());
        // A step seldom passes more than one key, so the hint and its neighbours mostly settle it.
        let mut middle = self.hint;
        for tries in 0.. {
            if low == high {
                break;
            }
            middle = if tries < 3 { middle.clamp(low, high - 1) } else { low + (high - low) / 2 };
            if is_early(self.visit(middle)) { low = middle + 1 } else { high = middle }
        }
        low
    }

    /// The key that a follower at `at` counts as standing on.
    pub fn key_at(self, at: f64) -> Option<Visit> {
        let last_reached = self.visit(self.divide(at, true, false).checked_sub(1)?);
        (at <= last_reached.leave + self.slack()).then_some(last_reached)
    }

    /// The distance at `time`, on the same side of each key as the time is, which the timetable's rounding may not be.
    pub fn distance_among_keys(self, time: f64) -> f64 {
        let (marks, distance) = (self.timetable.path().marks(), self.timetable.distance(time));
        let next = self.divide(time, true, false);
        let Some(last) = next.checked_sub(1).filter(|_| !self.timetable.doubles_back()) else { return distance };
        if time <= self.visit(last).leave + self.slack() {
            return marks[last].distance;
        }
        let margin = 2.0 * Self::by_distance(self.timetable).slack();
        let short_of_next = marks.get(next).map_or(f64::INFINITY, |mark| mark.distance - margin);
        distance.min(short_of_next).max(marks[last].distance + margin).min(self.timetable.length())
    }

    /// The index that divides the keys that a follower at `at` has come to from the rest. Rising, it has come to those
    /// below the index. If it `sets_off`, a key that it stands on is still to come.
    pub(super) fn divide(self, at: f64, rising: bool, sets_off: bool) -> usize {
        if rising == sets_off {
            self.count_keys(|visit| visit.leave < at - self.slack())
        } else {
            self.count_keys(|visit| visit.arrive <= at + self.slack())
        }
    }

    /// The open stretch round `at` in which no edge lies, and no key if it is to be `with_keys`; and the key after it.
    pub(super) fn calm_stretch(self, at: f64, with_keys: bool) -> ([f64; 2], usize) {
        let [low, high] = self.edges();
        let next = if with_keys { self.count_keys(|visit| visit.arrive <= at) } else { 0 };
        let between_keys = || match next.checked_sub(1).map(|key| self.visit(key)) {
            Some(visit) if at < visit.leave => [visit.arrive, visit.leave],
            last => {
                [last.map_or(low, |visit| visit.leave), if next < self.keys() { self.visit(next).arrive } else { high }]
            }
        };
        let [from, to] = if with_keys { between_keys() } else { [low, high] };
        ([from.max(low) + 4.0 * self.slack(), to.min(high) - 4.0 * self.slack()], next)
    }
}
