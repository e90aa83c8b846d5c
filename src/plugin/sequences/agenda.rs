//! Sending what a step has found, in order of time.

use super::{
    events::{MemberGone, WaveCleared},
    members::Member,
    player::SequencePlayer,
    step::{Item, Manner, Notice, SLACK, Step},
};
use crate::plugin::{
    events::CueReached,
    frame::{Instants, send_late},
};
use bevy::prelude::*;

impl Step<'_> {
    pub fn note(&mut self, time: f64, notice: Notice) {
        self.agenda.push_back(Item { time, notice });
    }

    /// Puts the sequence's own cues that are due on the agenda.
    pub fn note_cues(&mut self) -> Option<()> {
        let due_by = self.until + SLACK;
        let sent_to = self.progress_mut()?.cues_sent_to.replace(due_by).unwrap_or(f64::NEG_INFINITY);
        let cast = self.cast.clone();
        let cues = &cast.sequence.0.cues;
        let count_by = |time: f64| cues.partition_point(|cue| cue.time <= time);
        if self.manner != Manner::Seek {
            (count_by(sent_to)..count_by(due_by)).for_each(|index| self.note(cues[index].time, Notice::Cue(index)));
        }
        Some(())
    }

    /// What has one time stays in the order in which it was found.
    pub fn sort_agenda(&mut self) {
        self.agenda.make_contiguous().sort_by(|first, second| first.time.total_cmp(&second.time));
    }

    pub fn send_all(&mut self) -> Option<()> {
        self.sort_agenda();
        self.send_up_to(f64::INFINITY)
    }

    /// The agenda must be sorted.
    pub fn send_up_to(&mut self, time: f64) -> Option<()> {
        while let Some(item) = self.agenda.pop_front_if(|item| item.time <= time) {
            self.progress()?;
            let sent_at = item.time;
            self.send(item)?;
            if self.manner == Manner::Play && self.world.get::<SequencePlayer>(self.sequence)?.is_paused() {
                self.put_off_cues_after(sent_at)?;
            }
        }
        Some(())
    }

    /// An observer that pauses for a line of dialogue must not get the next line in the same long frame.
    fn put_off_cues_after(&mut self, time: f64) -> Option<()> {
        let count = self.agenda.len();
        self.agenda.retain(|item| !matches!(item.notice, Notice::Cue(_)) || item.time <= time);
        if self.agenda.len() < count {
            self.progress_mut()?.cues_sent_to = Some(time);
        }
        Some(())
    }

    fn send(&mut self, Item { time, notice }: Item) -> Option<()> {
        let sequence = self.sequence;
        match notice {
            Notice::Cue(index) => {
                let name = self.cast.sequence.0.cues[index].name.as_str().into();
                self.announce(time, CueReached { entity: sequence, name, seconds_ago: self.seconds_since(time) });
            }
            Notice::OfFollower(mut event) => {
                event.moment.left = self.seconds_since(time);
                send_late(self.world, &event);
            }
            Notice::Gone(entity) => self.see_off(entity, time)?,
            Notice::Cleared(wave) => {
                let wave = self.progress()?.waves[wave].name.as_str().into();
                self.announce(time, WaveCleared { sequence, wave, time });
            }
        }
        Some(())
    }

    fn see_off(&mut self, entity: Entity, time: f64) -> Option<()> {
        self.leaving.remove(&entity);
        let Some(&member) = self.world.get::<Member>(entity) else { return Some(()) };
        if self.manner == Manner::Play {
            let wave = self.progress()?.waves[member.wave as usize].name.as_str().into();
            self.announce(
                time,
                MemberGone { sequence: self.sequence, member: entity, wave, index: member.index, time },
            );
        }
        // An observer may have despawned it, or taken it over.
        if self.world.get::<Member>(entity).is_some() {
            self.world.despawn(entity);
        }
        Some(())
    }

    /// Runs the event's observers and their commands, and writes it as a message.
    pub fn announce<E: for<'a> Event<Trigger<'a>: Default> + Message + Clone>(&mut self, time: f64, event: E) {
        self.world.resource_mut::<Instants>().of_event = Some(self.seconds_since(time));
        self.world.write_message(event.clone());
        self.world.trigger(event);
        self.world.flush();
        self.world.resource_mut::<Instants>().of_event = None;
    }
}
