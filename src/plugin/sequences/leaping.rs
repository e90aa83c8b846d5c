//! Seeks and skips: many seconds in a few long steps.

use super::{
    advance::{Advance, Manner, SLACK, set_tempo},
    player::Leap,
};
use crate::{
    follow::{Tempo, strides_for_tracking},
    plugin::frame::{FURTHEST_END, Stride, seconds_to_end},
};
use bevy::prelude::*;

/// Trackers want many short steps, but all followers together take no more than about this many in one leap.
const MOST_STRIDES: usize = 1_000_000;

/// A follower whose plan ends at its path's end finishes only once it tries to go on, for this many seconds.
const NUDGE: f64 = 1e-8;

pub(super) fn leap(world: &mut World, sequence: Entity, leap: Leap) -> Option<()> {
    set_tempo(world, sequence, Tempo::PLAIN);
    let manner = if matches!(leap, Leap::Seek(_)) { Manner::Seek } else { Manner::Skip };
    let advance = &mut Advance::new(world, sequence, manner)?;
    advance.progress_mut()?.has_leapt = true;
    let (Leap::Seek(time) | Leap::Skip(time)) = leap else { return advance.skip_to_end() };
    if time < advance.until || time == 0.0 {
        let laps = advance.progress()?.laps;
        advance.start_afresh()?;
        advance.progress_mut()?.laps = laps;
        // The game has heard the cues before this time already.
        advance.manner = Manner::Seek;
    }
    advance.leap_to(time)?;
    if let Some(end) = advance.end().filter(|&end| end > SLACK && end < time && advance.loops()) {
        advance.start_next_lap()?;
        advance.leap_to((time - end) % end)?;
    }
    Some(())
}

impl Advance<'_> {
    fn leap_to(&mut self, time: f64) -> Option<()> {
        // What is due at the very start is still to come, as it is after a restart.
        if time == 0.0 {
            return Some(());
        }
        self.goal = time;
        self.go_to(time)?;
        self.conclude()
    }

    fn skip_to_end(&mut self) -> Option<()> {
        // A wave takes one round to be born, and one more if its members have cues to send.
        for _ in 0..2 * self.cast.waves.len() + 2 {
            let time = self.last_foreseen()?;
            self.goal = time + FURTHEST_END;
            self.go_to(time)?;
            if self.last_foreseen()? <= time {
                break;
            }
        }
        self.go_to(self.progress()?.last_ending(&self.cast).max(self.until))?;
        self.conclude()
    }

    /// The time of the last thing that is known to come: a cue, a birth, a start, or the end of someone under way.
    fn last_foreseen(&mut self) -> Option<f64> {
        let mut last = self.until;
        for follower in self.movers()? {
            let seconds = seconds_to_end(self.world, follower).map_or(0.0, |seconds| seconds + NUDGE);
            last = last.max(self.until + seconds);
        }
        let progress = self.progress()?;
        let score = &self.cast.sequence.0;
        let last_birth = |wave: usize| {
            let written = &score.waves[progress.waves[wave].listed_at?].written;
            Some(progress.start_of(&self.cast, wave)? + f64::from(written.count.saturating_sub(1)) * written.every)
        };
        let births = (0..progress.waves.len()).filter_map(last_birth);
        let awaited = score.actors.iter().zip(&self.cast.actors).filter(|(_, actor)| !actor.part.is_endless);
        let starts = awaited.map(|(role, _)| role.written.start);
        Some(births.chain(starts).chain([progress.last_ending(&self.cast)]).fold(last, f64::max))
    }

    /// Moves everyone on to `time`, and leaves what is to be sent on the agenda.
    fn go_to(&mut self, time: f64) -> Option<()> {
        let start = self.until;
        let members: usize = self.cast.sequence.0.waves.iter().map(|wave| wave.written.count as usize).sum();
        let affordable = (MOST_STRIDES / (members + 1)).max(1) as u32;
        let count = if self.cast.has_trackers() { strides_for_tracking(time - start).min(affordable) } else { 1 };
        for strides_left in (0..count).rev() {
            let end = time - (time - start) * f64::from(strides_left) / f64::from(count);
            let seconds = end - self.until;
            let strides: Vec<Stride> =
                self.movers()?.into_iter().map(|follower| Stride { follower, seconds }).collect();
            self.from = self.progress()?.settled;
            self.set_time(end)?;
            self.take_strides(&strides)?;
            self.settle()?;
        }
        Some(())
    }

    fn conclude(&mut self) -> Option<()> {
        self.send_all()?;
        self.close_cues()?;
        self.from = 0.0;
        self.note_end()
    }
}
