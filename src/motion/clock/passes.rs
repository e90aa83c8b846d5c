//! [`Clock`]: a point in a pass, and the count of passes.

use super::{course::Course, exceptions::Exceptions};
use crate::motion::settings::Repeat;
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
pub(crate) enum Phase {
    /// It has no place yet.
    #[default]
    Unstarted,
    /// Not yet moved. A key right here is still to be reported.
    Fresh,
    /// On the edge of a pass that it has not entered, so leaving over that edge is no lap.
    OnTheEdge,
    Moving,
    FinishedForwards,
    FinishedBackwards,
}

/// Whether a step kept to the path all the way. The worst of a step is the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Continuity {
    #[default]
    Unbroken,
    /// It went from one end of an open path to the other, which is no jump if its origin advances.
    Wrapped,
    Jumped,
    /// Its motion itself jumped, and so did all behind it.
    Cut,
}

/// Its point is kept within one pass, so it is as precise after a week as on the first lap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clock {
    /// The time or the distance in its [`Course`]. It runs down on a ping-pong's way back.
    pub at: f64,
    /// Which pass this is. Playing backwards counts it down.
    pub pass: i64,
    /// The passes ended, in either direction.
    pub laps: u64,
    pub phase: Phase,
    /// A key that it was lately near, which spares a search.
    #[serde(skip)]
    pub near_key: u32,
    /// That of the step under way, or else of the last.
    #[serde(skip)]
    pub continuity: Continuity,
}

/// What a step tells, and what it must remember not to tell twice.
pub(crate) struct Journal<'a> {
    pub exceptions: &'a mut Exceptions,
    pub with_keys: bool,
    /// How much of the step is still to go, in the course's units.
    pub left: f64,
    pub report: Report<'a>,
}

/// Gets each happening of a step, with the clock as it was then and how much of the step was still to go.
pub(crate) type Report<'a> = &'a mut dyn FnMut(Happening, Clock, f64);

impl Journal<'_> {
    pub(super) fn tell(&mut self, happening: Happening, clock: Clock) {
        (self.report)(happening, clock, self.left.max(0.0));
    }
}

impl Clock {
    pub fn is_unstarted(&self) -> bool {
        self.phase == Phase::Unstarted
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.phase, Phase::FinishedForwards | Phase::FinishedBackwards)
    }

    /// Whether there is nowhere further to go in this direction.
    #[inline]
    pub fn has_finished_going(&self, forwards: bool) -> bool {
        self.phase == finish(forwards)
    }

    /// Whether playing forwards now takes the timetable's time down.
    #[inline]
    pub fn is_returning(&self, repeat: Repeat) -> bool {
        repeat.is_ping_pong() && self.pass & 1 == 1
    }

    /// The open stretch to any point of which it can be moved with nothing to report, rounded inwards.
    pub fn calm_stretch(&mut self, course: Course, with_keys: bool) -> Option<[f32; 2]> {
        let ([from, to], next) = (self.phase == Phase::Moving).then(|| course.calm_stretch(self.at, with_keys))?;
        self.near_key = next as u32;
        let is_within = (0.0..=course.end()).contains(&self.at);
        is_within.then(|| [(from as f32).next_up(), (to as f32).next_down()])
    }

    /// Drops exceptions that make no difference: those for keys that are done and lie behind it anyway.
    pub fn drop_idle(&self, course: Course, exceptions: &mut Exceptions) {
        let rising = exceptions.rising;
        exceptions.done.retain(|&key| {
            key < course.keys() && (key < course.divide(self.at, rising, self.phase == Phase::Fresh)) != rising
        });
    }

    pub(super) fn count_laps(&mut self, count: u64, journal: &mut Journal) {
        self.laps = self.laps.saturating_add(count);
        journal.tell(Happening::Laps(count), Self { phase: Phase::OnTheEdge, ..*self });
    }

    /// Reports the keys that it owes, as it sets off in this direction.
    pub(super) fn settle_exceptions(&self, course: Course, rising: bool, journal: &mut Journal) {
        if journal.exceptions.rising != rising {
            return journal.exceptions.clear();
        }
        let mut owed = std::mem::take(&mut journal.exceptions.owed);
        if !rising {
            owed.reverse();
        }
        owed.retain(|&key| journal.with_keys && key < course.keys());
        for key in owed {
            journal.tell(Happening::Key(key), *self);
        }
    }

    /// Moves to `to` in this pass, and reports the keys on the way. One right here counts only if it `sets_off`.
    pub(super) fn go(&mut self, course: Course, to: f64, rising: bool, sets_off: bool, journal: &mut Journal) {
        let (from, left) = (std::mem::replace(&mut self.at, to), journal.left);
        journal.left -= (to - from).abs();
        if !journal.with_keys && journal.exceptions.is_empty() {
            return;
        }
        let (first, last) = (course.divide(from, rising, sets_off), course.divide(to, rising, false));
        let meet = |key: usize| {
            if !journal.exceptions.take_done(key) && journal.with_keys {
                let at = course.stay(key, rising)[0].max(from.min(to)).min(from.max(to));
                let phase = if at != from || self.phase == Phase::Moving { Phase::Moving } else { Phase::OnTheEdge };
                (journal.report)(Happening::Key(key), Self { at, phase, ..*self }, (left - (at - from).abs()).max(0.0));
            }
        };
        if rising { (first..last).for_each(meet) } else { (last..first).rev().for_each(meet) }
    }
}

pub(super) fn finish(forwards: bool) -> Phase {
    if forwards { Phase::FinishedForwards } else { Phase::FinishedBackwards }
}

/// How many of `whole` passes are counted without being replayed. It is even, so a ping-pong keeps its direction.
pub(super) fn passes_to_skip(course: Course, whole: u64) -> u64 {
    whole.saturating_sub((MOST_KEYS_REPLAYED / course.keys() as u64).clamp(2, MOST_PASSES_REPLAYED)) & !1
}
