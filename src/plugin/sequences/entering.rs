//! Births and actors' starts, each at its own instant within the step.

use super::{
    advance::{Advance, Manner, Notice, give_tempo},
    events::MemberBorn,
    leaving::is_done,
    members::Member,
};
use crate::{
    follow::News,
    plugin::{
        components::Follows,
        frame::{Ending, Stride, step_aloud, step_quietly},
        placing::{PathOrigin, Placement},
    },
    sequence::{Origin, Point, Wave},
};
use bevy::{ecs::entity::EntityHashMap, prelude::*};

/// Someone who is due to set off.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    time: f64,
    who: Who,
}

/// The first number is an index into the progress's waves or actors.
#[derive(Clone, Copy)]
enum Who {
    Member { wave: usize, index: u32 },
    Actor(usize),
}

impl Wave {
    /// Origins to play the path from, which are dealt to the members in turn.
    pub fn with_origins(mut self, origins: impl IntoIterator<Item = PathOrigin>) -> Self {
        let written = |PathOrigin { translation, rotation, flip_x, flip_y, advance }| Origin {
            at: Point { at: translation.as_dvec3(), is_2d: false },
            angle: 0.0,
            rotation: Some(rotation),
            flip_x,
            flip_y,
            advance,
        };
        self.origins = origins.into_iter().map(written).collect();
        self
    }
}

/// The one of `items` that falls to the member with this number.
fn dealt<T: Copy>(items: &[T], index: u32) -> Option<T> {
    items.get((index as usize).checked_rem(items.len())?).copied()
}

fn is_an_ending(news: &News) -> bool {
    matches!(news, News::Finished | News::Done)
}

fn is_told_by_a_seek(news: &News) -> bool {
    is_an_ending(news) || matches!(news, News::Failed(_) | News::DeadSteps)
}

fn is_told_by_a_skip(news: &News) -> bool {
    is_told_by_a_seek(news) || matches!(news, News::Cue(_))
}

impl Advance<'_> {
    /// All who have yet to set off and are due by this time, the earliest first.
    pub fn entries_due_by(&self, due_by: f64) -> Option<Vec<Entry>> {
        let progress = self.progress()?;
        let mut entries = Vec::new();
        for (wave, own) in progress.waves.iter().enumerate() {
            let entry = |index: u32| {
                let time = progress.birth(&self.cast, wave, index).filter(|&time| time <= due_by)?;
                Some(Entry { time, who: Who::Member { wave, index } })
            };
            entries.extend((own.born..u32::MAX).map_while(entry));
        }
        for (index, actor) in progress.actors.iter().enumerate() {
            let time = self.cast.sequence.0.actors[actor.listed_at].written.start;
            if !actor.is_started && actor.entity.is_some() && time <= due_by {
                entries.push(Entry { time, who: Who::Actor(index) });
            }
        }
        entries.sort_by(|first, second| first.time.total_cmp(&second.time));
        Some(entries)
    }

    /// Has each of them set off, and takes them to the step's end.
    pub fn bring_on(&mut self, entries: &[Entry]) -> Option<()> {
        let fates = if self.manner == Manner::Play { vec![None; entries.len()] } else { self.try_stand_ins(entries)? };
        self.sort_agenda();
        let mut strides = Vec::new();
        for (&Entry { time, who }, gone_at) in entries.iter().zip(fates) {
            if self.manner == Manner::Play {
                self.send_up_to(time)?;
            }
            let follower = match who {
                Who::Member { wave, index } => {
                    self.progress_mut()?.waves[wave].born = index + 1;
                    self.note_seen(wave, gone_at.unwrap_or(time))?;
                    if gone_at.is_some() { None } else { Some(self.bear(wave, index, time)?) }
                }
                Who::Actor(actor) => {
                    self.progress_mut()?.actors[actor].is_started = true;
                    self.progress()?.actors[actor].own_entity(self.world, self.sequence)
                }
            };
            if let Some(follower) = follower {
                give_tempo(self.world, follower, self.tempo);
                strides.push(Stride { follower, seconds: self.seconds_since(time) });
            }
        }
        self.take_strides(&strides)?;
        let tempo = self.progress()?.tempo;
        if tempo != self.tempo {
            strides.iter().for_each(|stride| give_tempo(self.world, stride.follower, tempo));
        }
        Some(())
    }

    pub fn take_strides(&mut self, strides: &[Stride]) -> Option<()> {
        if self.manner == Manner::Play {
            step_aloud(self.world, strides);
            return Some(());
        }
        let mut endings = Vec::new();
        for event in step_quietly(self.world, strides, self.wanted_news()) {
            let seconds_ago = event.moment.left;
            if is_an_ending(&event.news) {
                endings.push(Ending { follower: event.follower, seconds_ago });
            } else {
                self.note(self.time_of(seconds_ago), Notice::OfFollower(event));
            }
        }
        self.note_endings(&endings)
    }

    fn wanted_news(&self) -> fn(&News) -> bool {
        if self.manner == Manner::Skip { is_told_by_a_skip } else { is_told_by_a_seek }
    }

    /// Spawns a follower for the wave with this index in the cast.
    fn spawn(&mut self, listed_at: usize, index: u32, more: impl Bundle) -> Option<Entity> {
        let part = &self.cast.waves[listed_at].part;
        let bundle = (Follows(part.path()?), part.motion.clone(), part.playback(), more);
        let spawned = match dealt(&self.cast.sequence.0.waves[listed_at].written.origins, index) {
            Some(origin @ Origin { at, flip_x, flip_y, advance, .. }) => {
                let origin =
                    PathOrigin { translation: at.at.as_vec3(), rotation: origin.rotation(), flip_x, flip_y, advance };
                self.world.spawn((bundle, origin))
            }
            None => self.world.spawn(bundle),
        };
        Some(spawned.id())
    }

    fn bear(&mut self, wave: usize, index: u32, time: f64) -> Option<Entity> {
        let sequence = self.sequence;
        let listed_at = self.progress()?.waves[wave].listed_at?;
        let member = self.spawn(listed_at, index, Member { sequence, wave: wave as u32, index })?;
        self.progress_mut()?.waves[wave].witness = Some(member);
        let cast = &self.cast.waves[listed_at];
        let born = MemberBorn {
            sequence,
            member,
            wave: cast.name.clone(),
            kind: cast.kind.clone(),
            index,
            values: cast.values.clone(),
            time,
        };
        self.announce(time, born);

        // The lane comes last, so that a `Placement` from the game does not wipe it out.
        self.give_lane(member, listed_at, index);
        Some(member)
    }

    fn give_lane(&mut self, member: Entity, listed_at: usize, index: u32) {
        if let Some(lane) = dealt(&self.cast.sequence.0.waves[listed_at].written.lanes, index)
            && let Ok(mut member) = self.world.get_entity_mut(member)
        {
            member.entry::<Placement>().or_default().get_mut().side += lane as f32;
        }
    }

    /// For each entry, the time at which a stand-in for it is gone, if that is by the goal and it has nothing to tell.
    fn try_stand_ins(&mut self, entries: &[Entry]) -> Option<Vec<Option<f64>>> {
        let mut stand_ins: EntityHashMap<usize> = EntityHashMap::default();
        let mut strides = Vec::new();
        for (place, entry) in entries.iter().enumerate() {
            let Who::Member { wave, index } = entry.who else { continue };
            let listed_at = self.progress()?.waves[wave].listed_at?;
            if !self.cast.waves[listed_at].part.is_endless && !self.cast.sequence.0.waves[listed_at].written.stays {
                let follower = self.spawn(listed_at, index, ())?;
                self.give_lane(follower, listed_at, index);
                stand_ins.insert(follower, place);
                strides.push(Stride { follower, seconds: (self.goal - entry.time).max(0.0) });
            }
        }
        let events = step_quietly(self.world, &strides, self.wanted_news());
        let mut fates = vec![None; entries.len()];
        for event in events.iter().filter(|event| is_an_ending(&event.news) && is_done(self.world, event.follower)) {
            fates[stand_ins[&event.follower]] = Some(self.goal - event.moment.left);
        }
        for event in events.iter().filter(|event| !is_an_ending(&event.news)) {
            fates[stand_ins[&event.follower]] = None;
        }
        for stride in strides {
            self.world.despawn(stride.follower);
        }
        Some(fates)
    }
}
