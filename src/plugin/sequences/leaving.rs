//! Noticing who has finished or been despawned, and which waves that clears.

use super::{
    actors::Borrowed,
    advance::{Advance, Manner, Notice},
    members::{Entries, Ledger, Member, is_member_of, youngest_of},
};
use crate::{
    follow::Playback,
    plugin::frame::{Ending, Instants},
};
use bevy::prelude::*;
use std::mem::take;

/// Takes the ledger's entries for `sequence`, with the endings that have been sent since the last look.
pub(super) fn take_entries(world: &mut World, sequence: Entity) -> Entries {
    for ending in take(&mut world.resource_mut::<Instants>().endings) {
        let of_member = world.get::<Member>(ending.follower).map(Member::sequence);
        if let Some(owner) =
            of_member.or_else(|| world.get::<Borrowed>(ending.follower).map(|borrowed| borrowed.sequence))
        {
            world.resource_mut::<Ledger>().0.entry(owner).or_default().endings.push(ending);
        }
    }
    world.resource_mut::<Ledger>().0.remove(&sequence).unwrap_or_default()
}

pub(super) fn is_done(world: &World, follower: Entity) -> bool {
    world.get::<Playback>(follower).is_some_and(Playback::is_done)
}

impl Advance<'_> {
    /// Takes note of what the followers' events and their observers have led to.
    pub fn read_ledger(&mut self) -> Option<()> {
        let entries = take_entries(self.world, self.sequence);
        for departure in entries.departures {
            self.note_seen(departure.wave, self.time_of(departure.seconds_ago))?;
        }
        self.note_endings(&entries.endings)
    }

    pub fn note_seen(&mut self, wave: usize, time: f64) -> Option<()> {
        // A member of an edited save may name any wave.
        if let Some(wave) = self.progress_mut()?.waves.get_mut(wave) {
            wave.last_seen = wave.last_seen.max(time);
        }
        Some(())
    }

    /// Puts the members that are done on the agenda to be despawned.
    pub fn note_endings(&mut self, endings: &[Ending]) -> Option<()> {
        let mut gone: Vec<(f64, Member, Entity)> = Vec::new();
        // If an observer has sent a follower on again, its last ending is the one that counts.
        for &Ending { follower, seconds_ago } in endings.iter().rev() {
            let time = self.time_of(seconds_ago);
            match self.world.get::<Member>(follower) {
                _ if !is_done(self.world, follower) => {}
                Some(&member) if self.leaves_when_done(member)? && self.leaving.insert(follower) => {
                    gone.push((time, member, follower))
                }
                Some(_) => {}
                None => self.note_actor_done(follower, time)?,
            }
        }
        // The order of a crowd's events is that of Bevy's tables, which a save does not keep.
        gone.sort_by_key(|(_, member, _)| (member.wave, member.index));
        for (time, member, entity) in gone {
            self.note_seen(member.wave as usize, time)?;
            self.note(time, Notice::Gone(entity));
        }
        Some(())
    }

    fn leaves_when_done(&self, member: Member) -> Option<bool> {
        let Some(wave) = self.progress()?.waves.get(member.wave as usize) else { return Some(false) };
        Some(wave.listed_at.is_none_or(|listed_at| !self.cast.sequence.0.waves[listed_at].written.stays))
    }

    fn note_actor_done(&mut self, entity: Entity, time: f64) -> Option<()> {
        let actors = self.progress_mut()?.actors.iter_mut();
        for actor in actors.filter(|actor| actor.is_started && actor.entity.is_some_and(|own| own.0 == entity)) {
            actor.done_at.get_or_insert(time);
        }
        Some(())
    }

    /// Notes the actors that have come to rest, or been taken away, without an event to say when.
    pub fn look_at_actors(&mut self) -> Option<()> {
        for index in 0..self.progress()?.actors.len() {
            let actor = &self.progress()?.actors[index];
            let is_under_way = actor.is_started && actor.done_at.is_none();
            if is_under_way
                && actor.own_entity(self.world, self.sequence).is_none_or(|entity| is_done(self.world, entity))
            {
                let time = self.from.max(self.cast.sequence.0.actors[actor.listed_at].written.start);
                self.progress_mut()?.actors[index].done_at = Some(time);
            }
        }
        Some(())
    }

    /// Notes the waves that have had all their members and have none left. True if there are any.
    pub fn note_clearings(&mut self, due_by: f64) -> Option<bool> {
        let progress = self.progress()?;
        let is_spent = |&wave: &usize| {
            progress.waves[wave].cleared_at.is_none()
                && progress.start_of(&self.cast, wave).is_some_and(|start| start <= due_by)
                && progress.next_birth(&self.cast, wave).is_none()
                && !progress.waves[wave].witness.is_some_and(|witness| self.is_alive(witness, wave))
        };
        let spent: Vec<usize> = (0..progress.waves.len()).filter(is_spent).collect();
        let mut has_cleared_any = false;
        for wave in spent {
            let witness = youngest_of(self.world, self.sequence, wave, |member| !self.leaving.contains(&member));
            self.progress_mut()?.waves[wave].witness = witness;
            if witness.is_none() {
                self.clear(wave)?;
                has_cleared_any = true;
            }
        }
        Some(has_cleared_any)
    }

    fn is_alive(&self, member: Entity, wave: usize) -> bool {
        is_member_of(self.world, member, self.sequence, wave) && !self.leaving.contains(&member)
    }

    fn clear(&mut self, wave: usize) -> Option<()> {
        let earliest = self.progress()?.start_of(&self.cast, wave).unwrap_or(0.0).max(self.from);
        self.note_seen(wave, earliest)?;
        let is_told = self.manner != Manner::Seek;
        let own = &mut self.progress_mut()?.waves[wave];
        own.is_untold = is_told;
        let time = *own.cleared_at.insert(own.last_seen);
        if is_told {
            self.note(time, Notice::Cleared(wave));
        }
        Some(())
    }

    /// Puts back on the agenda the cleared waves that were on it when an observer saved the sequence.
    pub fn note_untold_clearings(&mut self) -> Option<()> {
        let waves = self.progress()?.waves.iter().enumerate().filter(|(_, wave)| wave.is_untold);
        let untold: Vec<(usize, f64)> = waves.map(|(index, wave)| (index, wave.cleared_at.unwrap_or(0.0))).collect();
        for (wave, time) in untold {
            self.note(time, Notice::Cleared(wave));
        }
        Some(())
    }
}
