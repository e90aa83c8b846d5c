//! Carrying a clock from one timetable to another.

use super::{
    course::Course,
    driving::Destination,
    exceptions::Exceptions,
    passes::{Clock, Phase},
};
use crate::{motion::timetable::Timetable, path::KeyMap};
use serde::{Deserialize, Serialize};

/// What a clock meant on the timetable that it had: enough to find the same place on any other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Bookmark {
    pub time: f64,
    duration: f64,
    pub distance: f64,
    pub length: f64,
    pub is_ping_pong: bool,
    /// The [divide](Course::divide) among its keys, falling and rising.
    divides: [usize; 2],
    resting_at: Option<Rest>,
    keys: usize,
    pub owner: u64,
    pub signature: u64,
    /// The distance of the same place on the new timetable, for a follower that keeps its place.
    #[serde(skip)]
    pub kept: Option<f64>,
}

/// Which way a clock's time runs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Heading {
    /// As the sign of the speed says, and so against that on a ping-pong's way back.
    Playing { forwards: bool },
    /// A trip goes its own way, whatever the pass.
    OnATrip { rising: bool },
}

impl Heading {
    fn is_rising(self, is_returning: bool) -> bool {
        match self {
            Self::Playing { forwards } => forwards != is_returning,
            Self::OnATrip { rising } => rising,
        }
    }
}

/// A follower that stands on a key.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Rest {
    key: usize,
    /// The seconds since the key's time of arrival, and until the time of leaving that place.
    since: f64,
    until: f64,
}

impl Bookmark {
    /// `clock` runs along `course`, and stands for this time and distance.
    pub fn new(clock: &Clock, course: Course, time: f64, distance: f64) -> Self {
        let timetable = course.timetable;
        // A clock that rounding has left just short of a hold has reported its key, and so has begun to wait.
        let slack = Course::by_time(timetable).slack();
        let key = timetable.visits().partition_point(|visit| visit.arrive <= time + slack).saturating_sub(1);
        let (arrive, [come, go]) = (timetable.visits()[key].arrive, timetable.times_at_place_of(key));
        let is_waiting = go > come && (arrive - slack..=go + slack).contains(&time);
        let is_on_it = is_waiting || (timetable.path().marks()[key].distance == distance && time >= arrive);
        let rest = || Rest { key, since: (time - arrive).max(0.0), until: (go - time).max(0.0) };
        Self {
            duration: timetable.duration(),
            length: timetable.path().length(),
            is_ping_pong: timetable.is_ping_pong(),
            divides: [false, true].map(|rising| course.divide(clock.at, rising, clock.phase == Phase::Fresh)),
            resting_at: is_on_it.then(rest),
            keys: course.keys(),
            owner: timetable.owner(),
            signature: timetable.signature(),
            kept: None,
            time,
            distance,
        }
    }

    /// Whether `timetable` is on a version of the same path.
    pub fn has_owner_of(&self, timetable: &Timetable) -> bool {
        self.owner == timetable.owner()
    }

    /// Whether, with no more to go by, `timetable` may be taken to have the same keys.
    pub fn seems_to_have_keys_of(&self, timetable: &Timetable) -> bool {
        self.keys == timetable.visits().len()
            && (self.has_owner_of(timetable) || self.signature == timetable.signature())
    }

    /// Whether `timetable` has the same length, the same times and the same passes to go by.
    pub fn is_on_the_like_of(&self, timetable: &Timetable) -> bool {
        self.signature == timetable.signature()
    }

    /// A path that had no length was no journey.
    pub fn took_no_time(&self) -> bool {
        self.duration == 0.0
    }

    /// The distance on `new` with the same share behind it, unless it keeps its place.
    pub fn distance_on(&self, new: &Timetable) -> f64 {
        self.kept.unwrap_or(if self.length > 0.0 { self.distance / self.length * new.path().length() } else { 0.0 })
    }

    /// The time at which a follower is at that distance, or waits at the same key.
    fn time_on(&self, new: &Timetable, map: Option<&KeyMap>, rising: bool) -> f64 {
        let is_same = self.duration == new.duration() && self.length == new.path().length();
        let is_same = is_same
            && new.distance(self.time) == self.distance
            && (self.resting_at.is_none() || self.is_on_the_like_of(new));
        if is_same && map.is_some_and(KeyMap::is_unchanged) && self.kept.is_none_or(|kept| kept == self.distance) {
            return self.time;
        }
        if let Some(Rest { key, since, until }) = self.resting_at
            && let Some(key) = map.and_then(|map| map.new_index(key)).filter(|&key| key < new.visits().len())
        {
            let (arrive, [earliest, leave]) = (new.visits()[key].arrive, new.times_at_place_of(key));
            if leave > arrive || since + until > 0.0 {
                return if rising { (arrive + since).min(leave) } else { (leave - until).max(earliest) };
            }
        }
        let same_share_of_time = if self.duration > 0.0 { self.time / self.duration * new.duration() } else { 0.0 };
        if self.kept.is_none() && (self.length == 0.0 || self.time <= 0.0 || self.time >= self.duration) {
            return same_share_of_time;
        }
        // Where the rule rests or doubles back, distance alone does not say how far the follower has got.
        let (length, wanted) = (new.path().length(), self.distance_on(new));
        let is_there = (new.distance(same_share_of_time) - wanted).abs() <= 1e-6 * length
            && (self.kept.is_none() || new.doubles_back());
        if is_there {
            return same_share_of_time;
        }
        new.time_near(wanted, same_share_of_time).unwrap_or_else(|| new.time_at(wanted))
    }
}

impl Clock {
    /// Takes a clock that holds a time to another timetable. `map` pairs the keys, if any are the same.
    pub fn carry_by_time(
        &mut self,
        from: &Bookmark,
        to: &Timetable,
        map: Option<&KeyMap>,
        heading: Heading,
        exceptions: &mut Exceptions,
    ) {
        let (course, repeat) = (Course::by_time(to), to.motion().repeat);
        let was_rising = heading.is_rising(from.is_ping_pong && self.pass & 1 == 1);
        if from.is_ping_pong != to.is_ping_pong() {
            self.pass = 0;
        }
        let finish_line = course.finish_line(self.phase == Phase::FinishedForwards);
        if self.is_finished()
            && from.kept.is_some_and(|kept| (kept - to.distance(finish_line)).abs() > 1e-6 * to.length())
        {
            self.phase = Phase::Moving;
        } else if self.is_finished() {
            // If there are now more passes, it stands at the end of the one that it is in.
            self.pass = course.nearest_pass(self.pass);
            let is_at_the_end = (self.phase == Phase::FinishedForwards) != self.is_returning(repeat);
            self.at = if is_at_the_end { course.end() } else { 0.0 };
            exceptions.clear();
            return self.fit_passes(course);
        }
        self.fit_passes(course);
        let rising = heading.is_rising(self.is_returning(repeat));
        self.at = from.time_on(to, map, rising).max(0.0).min(course.end());
        let Some(map) = map.filter(|_| rising == was_rising) else { return exceptions.clear() };

        let before = from.divides[usize::from(rising)];
        // It is not carried back into a hold that it has kept.
        let last_met = course.divide(self.at, rising, false).wrapping_sub(usize::from(rising));
        let is_kept = |old: usize| {
            exceptions.has_reported(old, before, rising) && from.resting_at.is_none_or(|rest| rest.key != old)
        };
        if last_met < course.keys() && map.old_index(last_met).is_some_and(is_kept) {
            let far = course.stay(last_met, rising)[1];
            self.at = if rising { self.at.max(far) } else { self.at.min(far) };
        }
        let after = course.divide(self.at, rising, self.phase == Phase::Fresh);
        *exceptions = exceptions.after_edit(map, [before, after], course.keys(), rising);
        // Nor has it waited out any of the hold of a key that it has yet to report.
        if exceptions.owed.contains(&last_met) {
            let [near, far] = course.stay(last_met, rising);
            if (near.min(far)..=near.max(far)).contains(&self.at) {
                self.at = near;
            }
        }
    }

    /// Takes a driven clock that last went the way of `rising` to `place` on the course of another timetable.
    pub fn carry_by_distance(
        &mut self,
        from: &Bookmark,
        course: Course,
        map: Option<&KeyMap>,
        place: Destination,
        rising: bool,
        exceptions: &mut Exceptions,
    ) {
        let pass = self.pass;
        if !course.is_ring || course.has_pass(pass) {
            self.fit_passes(course);
        }
        let is_same_pass = pass == self.pass && from.is_ping_pong == course.timetable.is_ping_pong();
        let Some(map) = map.filter(|_| is_same_pass && place.pass(course).abs_diff(pass) <= 1) else {
            exceptions.clear();
            return self.jump(course, place, self.phase == Phase::Fresh);
        };
        // What lies between here and a place over the seam ahead is met on the next move.
        let at = place.point(course, pass);
        let has_no_seam =
            !course.is_ring && course.last_pass().is_some_and(|last| pass == if rising { last } else { 0 });
        self.at = match rising {
            _ if has_no_seam && self.phase != Phase::Moving => at,
            true => at.min(course.end()),
            false => at.max(0.0),
        };
        if 0.0 < self.at && self.at < course.end() && self.phase != Phase::Fresh {
            self.phase = Phase::Moving;
        }
        let divides = [from.divides[usize::from(rising)], course.divide(self.at, rising, self.phase == Phase::Fresh)];
        *exceptions = exceptions.after_edit(map, divides, course.keys(), rising);
    }

    /// Brings the pass within those that `course` has. One that had finished goes on if there are now more.
    fn fit_passes(&mut self, course: Course) {
        let last = course.last_pass();
        self.pass = course.nearest_pass(self.pass);
        let has_more = match self.phase {
            Phase::FinishedForwards => last != Some(self.pass),
            Phase::FinishedBackwards => last.is_none(),
            _ => false,
        };
        if has_more {
            self.phase = Phase::OnTheEdge;
        }
    }
}
