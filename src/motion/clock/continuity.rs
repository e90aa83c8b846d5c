//! Whether a step took a follower along its path all the way, or put it somewhere else.

use super::passes::{Clock, Continuity};
use crate::motion::timetable::Timetable;

impl Clock {
    pub fn note(&mut self, continuity: Continuity) {
        self.continuity = self.continuity.max(continuity);
    }

    /// Notes what it has met since it was `before`. `cuts` are the times at which its motion jumps.
    #[inline]
    pub fn note_travel(&mut self, before: &Clock, timetable: &Timetable, cuts: &[f64]) {
        if self.pass != before.pass && timetable.jumps_between_laps() {
            self.note(Continuity::Wrapped);
        }
        if cuts.is_empty() {
            return;
        }
        let has_cut =
            |from: f64, to: f64| cuts.get(cuts.partition_point(|&cut| cut <= from)).is_some_and(|&cut| cut <= to);
        let (early, late) = if before.pass <= self.pass { (before, &*self) } else { (&*self, before) };
        let (low, high) = (early.at.min(late.at), early.at.max(late.at));
        let has_crossed_one = match late.pass.abs_diff(early.pass) {
            0 => has_cut(low, high),
            1 if !timetable.is_ping_pong() => has_cut(early.at, f64::INFINITY) || has_cut(0.0, late.at),
            1 if early.pass & 1 == 0 => has_cut(low, f64::INFINITY),
            1 => has_cut(0.0, high),
            _ => true,
        };
        if has_crossed_one {
            self.note(Continuity::Cut);
        }
    }
}
