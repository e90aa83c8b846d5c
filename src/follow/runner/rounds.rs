//! Going back to the start of a `forever`.

use super::{
    cycles::{Outset, Tally},
    run::Runner,
    work::MOST_WORK,
};
use crate::{
    error::{Error, Result},
    follow::{plan::SHORTEST_ROUND, reports::News},
};

/// Once its rounds repeat, a frame replays at most this many of them, and fewer if they are much work.
const MOST_CYCLES_REPLAYED: u64 = 100;

impl Runner<'_> {
    /// Goes back to the step with this index. A first round may take no time, as one does that starts at its goal.
    pub(super) fn begin_round(&mut self, first_step: usize) -> Result<()> {
        let cursor = &mut self.plan().cursor;
        let was_instant = cursor.round_seconds < SHORTEST_ROUND;
        if was_instant && cursor.was_round_instant {
            return Err(Error::new("a round of `forever` takes no time; add a `wait`, or a second place to go to"));
        }
        cursor.was_round_instant = was_instant;
        cursor.round_seconds = 0.0;
        cursor.next = first_step;
        self.skip_cycles();
        Ok(())
    }

    /// Counts most of a long frame's rounds in one go, once they repeat.
    fn skip_cycles(&mut self) {
        let clock = self.playback.state.clock;
        let winding = self.playback.state.winding();
        let now = Tally { seconds: self.elapsed, work: self.work.units(), laps: clock.laps, pass: clock.pass, winding };
        let Some(then) = Outset::of(self.playback).and_then(|outset| self.rounds.note(outset, now)) else { return };
        let period = now.seconds - then.seconds;
        let replayed = (MOST_WORK / 10 / (now.work - then.work).max(1)).clamp(2, MOST_CYCLES_REPLAYED) as f64;
        let skipped = (self.left / period).floor() - replayed;
        if !(period > 0.0 && skipped > 0.0) {
            return;
        }
        self.left = self.left % period + replayed * period;
        // An even limit keeps a ping-pong's direction.
        let times_skipped = |change: i64| (skipped * change as f64).clamp(-1e15, 1e15) as i64;
        let laps = (skipped * (now.laps - then.laps) as f64) as u64;
        let clock = &mut self.playback.state.clock;
        clock.laps = clock.laps.saturating_add(laps);
        clock.pass = clock.pass.wrapping_add(times_skipped(now.pass.wrapping_sub(then.pass)));
        self.playback.state.set_winding(winding.wrapping_add(times_skipped(winding.wrapping_sub(then.winding))));
        if laps > 0 {
            self.tell(News::Laps { count: laps });
        }
    }
}
