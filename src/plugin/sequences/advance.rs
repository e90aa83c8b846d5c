//! [`Advance`]: what one sequence's way from one time to a later one carries along.

use super::{cast::Cast, members::members_of, player::SequencePlayer, progress::Progress};
use crate::follow::{PendingEvent, Playback, Tempo};
use bevy::{ecs::entity::EntityHashSet, prelude::*};
use std::{collections::VecDeque, sync::Arc};

/// What is due this many seconds after a step's end happens in that step. Frames' lengths are rounded to nanoseconds,
/// and a birth at 2 s must not miss frame 120.
pub(super) const SLACK: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    Play,
    /// Nothing is sent until the end, and then only cues, cleared waves and failures.
    Skip,
    /// Only failures are sent.
    Seek,
}

/// Any observer may despawn the sequence, or put another state in. A method that returns `None` has found that, and
/// the step ends there.
pub(super) struct Advance<'w> {
    pub world: &'w mut World,
    pub sequence: Entity,
    pub cast: Arc<Cast>,
    pub manner: Manner,
    /// Nothing that is found out in this step happened before this time.
    pub from: f64,
    /// The time that the followers have been moved to.
    pub until: f64,
    /// Outside plain play, a member that would be gone by this time is not born at all.
    pub goal: f64,
    /// The tempo that followers are stepped with.
    pub tempo: Tempo,
    pub agenda: VecDeque<Item>,
    /// The index of the first cue that is not on the agenda yet.
    pub next_cue: usize,
    /// Whether an observer's pause has kept a cue back.
    pub has_put_off_cues: bool,
    /// The members that have finished, and are on the agenda to be despawned.
    pub leaving: EntityHashSet,
}

/// Something that is still to be sent.
pub(super) struct Item {
    pub time: f64,
    pub notice: Notice,
}

pub(super) enum Notice {
    /// One of the sequence's own, by its index.
    Cue(usize),
    OfFollower(PendingEvent),
    Gone(Entity),
    /// An index into the progress's waves.
    Cleared(usize),
}

impl<'w> Advance<'w> {
    /// From where the sequence has settled to where its followers are.
    pub fn new(world: &'w mut World, sequence: Entity, manner: Manner) -> Option<Self> {
        let progress = &world.get::<SequencePlayer>(sequence)?.progress;
        let cast = progress.cast.clone()?;
        Some(Self {
            sequence,
            next_cue: progress.next_cue(&cast),
            has_put_off_cues: false,
            cast,
            manner,
            from: progress.settled,
            until: progress.time,
            goal: progress.time,
            tempo: if manner == Manner::Play { progress.tempo } else { Tempo::PLAIN },
            agenda: VecDeque::new(),
            leaving: EntityHashSet::default(),
            world,
        })
    }

    pub fn progress(&self) -> Option<&Progress> {
        let progress = &self.world.get::<SequencePlayer>(self.sequence)?.progress;
        (progress.time == self.until && progress.is_in_line_with(&self.cast)).then_some(progress)
    }

    pub fn progress_mut(&mut self) -> Option<&mut Progress> {
        self.progress()?;
        Some(&mut self.world.get_mut::<SequencePlayer>(self.sequence)?.into_inner().progress)
    }

    /// Whether the game has asked for a pause, perhaps from an observer in this very step.
    pub fn is_paused(&self) -> bool {
        self.world.get::<SequencePlayer>(self.sequence).is_some_and(SequencePlayer::is_paused)
    }

    pub fn set_time(&mut self, time: f64) -> Option<()> {
        let progress = self.progress_mut()?;
        progress.settled = progress.settled.min(time);
        progress.time = time;
        self.until = time;
        Some(())
    }

    /// The followers' seconds from `time` to the step's end.
    pub fn seconds_since(&self, time: f64) -> f64 {
        (self.until - time).max(0.0) / self.tempo.factor
    }

    /// The time so many of the followers' seconds before the step's end.
    pub fn time_of(&self, seconds_ago: f64) -> f64 {
        (self.until - seconds_ago * self.tempo.factor).max(self.from)
    }

    /// The members and the started actors.
    pub fn movers(&self) -> Option<Vec<Entity>> {
        let started = self.progress()?.actors.iter().filter(|actor| actor.is_started);
        let mut movers = members_of(self.world, self.sequence);
        movers.retain(|member| !self.leaving.contains(member));
        movers.extend(started.filter_map(|actor| actor.own_entity(self.world, self.sequence)));
        Some(movers)
    }
}

/// Gives a sequence's followers a tempo, unless they have it.
pub(super) fn set_tempo(world: &mut World, sequence: Entity, tempo: Tempo) {
    let Some(player) = world.get::<SequencePlayer>(sequence).filter(|player| player.progress.tempo != tempo) else {
        return;
    };
    let started = player.progress.actors.iter().filter(|actor| actor.is_started);
    let mut followers = members_of(world, sequence);
    followers.extend(started.filter_map(|actor| actor.own_entity(world, sequence)));
    for follower in followers {
        give_tempo(world, follower, tempo);
    }
    if let Some(mut player) = world.get_mut::<SequencePlayer>(sequence) {
        player.progress.tempo = tempo;
    }
}

pub(super) fn give_tempo(world: &mut World, follower: Entity, tempo: Tempo) {
    if let Some(mut playback) = world.get_mut::<Playback>(follower) {
        playback.set_tempo(tempo);
    }
}
