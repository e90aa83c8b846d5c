//! Seeing to all that falls within a step, and to the sequence's end.

use super::{
    actors::put_at_start,
    advance::{Advance, Manner, SLACK},
    events::SequenceFinished,
    members::{Members, members_of},
    player::SequencePlayer,
    progress::WaveProgress,
    staging::clear_old_paths,
};
use bevy::prelude::*;

/// A loop that is far shorter than a frame starts again this often in it, and then drops the rest of the frame.
const MOST_LAPS_IN_A_STEP: u32 = 100;

impl Advance<'_> {
    /// The sequence's part of a step in which its followers have moved and their events have been sent.
    pub fn play(&mut self) -> Option<()> {
        self.note_untold_clearings()?;
        for laps in 1..=MOST_LAPS_IN_A_STEP {
            self.settle()?;
            if self.tempo.is_held {
                return self.note_end();
            }
            self.close_cues()?;
            self.note_end()?;
            let Some(end) = self.end().filter(|_| self.loops() && !self.is_paused()) else { break };
            let seconds_left = self.until - end;
            self.start_next_lap()?;
            // A lap that takes no time would never use the rest up.
            if end <= SLACK || laps == MOST_LAPS_IN_A_STEP {
                break;
            }
            self.set_time(seconds_left)?;
        }
        Some(())
    }

    pub fn loops(&self) -> bool {
        self.world.get::<SequencePlayer>(self.sequence).is_some_and(SequencePlayer::is_looping)
    }

    pub fn start_next_lap(&mut self) -> Option<()> {
        let laps = self.progress()?.laps;
        self.start_afresh()?;
        self.progress_mut()?.laps = laps.saturating_add(1);
        Some(())
    }

    /// Sees to the cues, births, starts and endings up to the step's end. One may lead to another.
    pub fn settle(&mut self) -> Option<()> {
        if !self.tempo.is_held {
            self.note_cues()?;
        }
        // While the clock stands, the game may still clear a wave, but nobody sets off.
        let entries_by = if self.tempo.is_held { f64::NEG_INFINITY } else { self.until + SLACK };
        loop {
            if self.manner == Manner::Play {
                self.read_ledger()?;
            }
            let has_cleared = self.note_clearings(self.progress()?.reached.unwrap_or(f64::NEG_INFINITY))?;
            let entries = self.entries_due_by(entries_by)?;
            if !entries.is_empty() {
                self.bring_on(&entries)?;
            } else if self.manner == Manner::Play && !self.agenda.is_empty() {
                self.send_all()?;
            } else if !has_cleared {
                break;
            }
        }
        self.look_at_actors()?;
        self.progress_mut()?.settled = self.until;
        Some(())
    }

    /// Sends the sequence's end if it has just come to that.
    pub fn note_end(&mut self) -> Option<()> {
        let end = self.end();
        let was_finished = self.progress()?.is_finished;
        if was_finished != end.is_some() {
            self.progress_mut()?.is_finished = end.is_some();
        }
        if let Some(time) = end.filter(|_| !was_finished) {
            self.announce(time, SequenceFinished { sequence: self.sequence, time });
        }
        Some(())
    }

    /// The time of the sequence's end, if it is there. One that is found only now is no earlier than the step's start.
    pub fn end(&self) -> Option<f64> {
        let progress = self.progress()?;
        let is_over = |(index, wave): (usize, &WaveProgress)| {
            wave.listed_at.is_none() || (wave.cleared_at.is_some() && progress.next_birth(&self.cast, index).is_none())
        };
        let mut awaited = progress
            .actors
            .iter()
            .filter(|actor| actor.entity.is_some() && !self.cast.actors[actor.listed_at].part.is_endless);
        let has_ended = self.world.get::<Members>(self.sequence).is_none_or(Members::is_empty)
            && progress.waves.iter().enumerate().all(is_over)
            && awaited.all(|actor| actor.done_at.is_some())
            && progress.next_cue(&self.cast) == self.cast.sequence.0.cues.len()
            && self.cast.can_end();
        let end = has_ended.then(|| progress.last_ending(&self.cast))?;
        (end <= progress.reached?).then(|| end.max(self.from).min(self.until))
    }

    /// Goes back to the start, with nobody born and every actor waiting.
    pub fn start_afresh(&mut self) -> Option<()> {
        for member in members_of(self.world, self.sequence) {
            // An observer of one's despawning may have taken another along.
            _ = self.world.try_despawn(member);
        }
        self.agenda.clear();
        self.leaving.clear();
        self.set_time(0.0)?;
        self.from = 0.0;
        self.next_cue = 0;
        let progress = self.progress_mut()?;
        progress.reached = None;
        progress.cues_sent = default();
        progress.laps = 0;
        progress.is_finished = false;
        for wave in &mut progress.waves {
            wave.born = 0;
            wave.first_on_this_path = 0;
            wave.last_seen = 0.0;
            wave.cleared_at = None;
            wave.is_untold = false;
        }
        for actor in &mut progress.actors {
            actor.is_started = false;
            actor.done_at = None;
        }
        for actor in progress.actors.clone() {
            let at = self.cast.sequence.0.actors[actor.listed_at].written.at;
            if actor.own_entity(self.world, self.sequence).is_some() {
                put_at_start(self.world, self.sequence, &actor, &self.cast.actors[actor.listed_at].part, at);
            }
        }
        clear_old_paths(self.world, self.sequence);
        self.progress_mut()?.has_leapt = true;
        Some(())
    }
}
