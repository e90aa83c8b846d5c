//! Sending what a step has found, in order of time.

use super::{
    advance::{Advance, Item, Manner, Notice, SLACK},
    events::{MemberGone, WaveCleared},
    members::Member,
    progress::CueMark,
};
use crate::plugin::{
    events::CueReached,
    frame::{Instants, send_late},
};
use bevy::prelude::*;

impl Advance<'_> {
    pub fn note(&mut self, time: f64, notice: Notice) {
        self.agenda.push_back(Item { time, notice });
    }

    /// Puts the sequence's own cues that are due on the agenda.
    pub fn note_cues(&mut self) -> Option<()> {
        let due_by = self.until + SLACK;
        self.progress_mut()?.reached = Some(due_by);
        while let Some(cue) = self.cast.sequence.0.cues.get(self.next_cue).filter(|cue| cue.time <= due_by) {
            if self.manner != Manner::Seek {
                self.note(cue.time, Notice::Cue(self.next_cue));
            }
            self.next_cue += 1;
        }
        Some(())
    }

    /// Notes that every cue so far has been sent, so that a reload sends none that it puts in the past.
    pub fn close_cues(&mut self) -> Option<()> {
        if let Some(time) = self.progress()?.reached.filter(|_| !self.has_put_off_cues) {
            self.progress_mut()?.cues_sent = CueMark { time, count: u32::MAX };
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
            self.send(item)?;
        }
        Some(())
    }

    fn send_cue(&mut self, index: usize) -> Option<()> {
        // An observer that pauses for a line of dialogue must not get the next line in the same long frame.
        self.has_put_off_cues |= self.manner == Manner::Play && self.is_paused();
        if self.has_put_off_cues {
            return Some(());
        }
        let cues = &self.cast.sequence.0.cues;
        let time = cues[index].time;
        let name = cues[index].name.as_str().into();
        let count = index + 1 - cues.partition_point(|cue| cue.time < time);
        self.progress_mut()?.cues_sent = CueMark { time, count: count as u32 };
        self.announce(time, CueReached { entity: self.sequence, name, seconds_ago: self.seconds_since(time) });
        Some(())
    }

    fn send(&mut self, Item { time, notice }: Item) -> Option<()> {
        let sequence = self.sequence;
        match notice {
            Notice::Cue(index) => self.send_cue(index)?,
            Notice::OfFollower(mut event) => {
                event.moment.left = self.seconds_since(time);
                send_late(self.world, &event);
            }
            Notice::Gone(entity) => self.see_off(entity, time)?,
            Notice::Cleared(wave) => {
                let own = &mut self.progress_mut()?.waves[wave];
                own.is_untold = false;
                let wave = own.name.as_str().into();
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
