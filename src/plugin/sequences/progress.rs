//! How far a sequence has got, as plain data. Waves and actors go by their names, so that it outlives any reload.

use super::cast::{Cast, PartStamp};
use crate::follow::{SavedEntity, Tempo};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The order of the fields is also that of binary saves.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Progress {
    /// The time that the followers have been moved to.
    pub time: f64,
    /// The time up to which births and endings have been seen to. It is the same between two steps.
    pub settled: f64,
    /// The time by which things have been due. It is `None` until the clock has run in this lap.
    pub reached: Option<f64>,
    pub cues_sent: CueMark,
    pub laps: u64,
    pub is_finished: bool,
    /// Whether a seek has carried the followers along in this step.
    pub has_leapt: bool,
    /// The tempo that the followers have been given.
    pub tempo: Tempo,
    /// Every wave that the sequence has ever had, so that the dead stay dead when a wave is cut and pasted back.
    pub waves: Vec<WaveProgress>,
    pub actors: Vec<ActorProgress>,
    /// The cast that all this has been brought into line with.
    #[serde(skip)]
    pub cast: Option<Arc<Cast>>,
}

/// The cues before `time` have been sent, and `count` of those at that time. Unlike an index, that outlives a reload.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct CueMark {
    pub time: f64,
    pub count: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct WaveProgress {
    pub name: String,
    pub born: u32,
    /// The members before this one were born before a reload gave the wave another path.
    pub first_on_this_path: u32,
    /// The latest time at which a member is known to have been there.
    pub last_seen: f64,
    pub cleared_at: Option<f64>,
    /// Whether its `WaveCleared` is still to be sent. An observer may save the sequence before that.
    pub is_untold: bool,
    pub stamp: PartStamp,
    /// Its index in the cast, unless a reload has taken it out.
    #[serde(skip)]
    pub listed_at: Option<usize>,
    /// The index here of the wave that it comes after.
    #[serde(skip)]
    pub after: Option<usize>,
    /// A member that was alive at the last look. While it still is, the others need no look.
    #[serde(skip)]
    pub witness: Option<Entity>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ActorProgress {
    pub name: String,
    /// The entity that has been borrowed.
    pub entity: Option<SavedEntity>,
    /// Its translation and its rotation as they were then.
    pub translation: [f32; 3],
    pub rotation: [f32; 4],
    pub is_started: bool,
    pub done_at: Option<f64>,
    pub stamp: PartStamp,
    /// Its index in the cast.
    #[serde(skip)]
    pub listed_at: usize,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            time: 0.0,
            settled: 0.0,
            reached: None,
            cues_sent: CueMark::default(),
            laps: 0,
            is_finished: false,
            has_leapt: false,
            tempo: Tempo::PLAIN.held_if(true),
            waves: Vec::new(),
            actors: Vec::new(),
            cast: None,
        }
    }
}

impl Progress {
    pub fn is_in_line_with(&self, cast: &Arc<Cast>) -> bool {
        self.cast.as_ref().is_some_and(|own| Arc::ptr_eq(own, cast))
    }

    /// When the next member of the wave with this index is due, if there is one and that is known yet.
    pub fn next_birth(&self, cast: &Cast, wave: usize) -> Option<f64> {
        self.birth(cast, wave, self.waves[wave].born)
    }

    /// The same for the member with this number.
    pub fn birth(&self, cast: &Cast, wave: usize, index: u32) -> Option<f64> {
        let written = &cast.sequence.0.waves[self.waves[wave].listed_at?].written;
        Some(self.start_of(cast, wave)? + f64::from(index) * written.every).filter(|_| index < written.count)
    }

    /// When the wave with this index starts, if that is known yet.
    pub fn start_of(&self, cast: &Cast, wave: usize) -> Option<f64> {
        let own = &self.waves[wave];
        let origin = own.after.map_or(Some(0.0), |earlier| self.waves[earlier].cleared_at)?;
        Some(origin + cast.sequence.0.waves[own.listed_at?].written.start)
    }

    /// The index of the first of the sequence's own cues that has yet to be sent.
    pub fn next_cue(&self, cast: &Cast) -> usize {
        let cues = &cast.sequence.0.cues;
        let CueMark { time, count } = self.cues_sent;
        let before = cues.partition_point(|cue| cue.time < time);
        before.saturating_add(count as usize).min(cues.partition_point(|cue| cue.time <= time))
    }

    /// The latest time at which anything has ended so far, or will.
    pub fn last_ending(&self, cast: &Cast) -> f64 {
        let waves = self.waves.iter().map(|wave| wave.last_seen);
        let actors = self.actors.iter().filter_map(|actor| actor.done_at);
        waves.chain(actors).chain(cast.sequence.0.cues.last().map(|cue| cue.time)).fold(0.0, f64::max)
    }

    /// Whether a save's numbers can be gone by.
    pub fn is_sound(&self) -> bool {
        let waves = self.waves.iter().flat_map(|wave| [wave.last_seen, wave.cleared_at.unwrap_or(0.0)]);
        let actors = self.actors.iter().filter_map(|actor| actor.done_at);
        let mut times = [self.time, self.settled, self.reached.unwrap_or(0.0), self.cues_sent.time]
            .into_iter()
            .chain(waves)
            .chain(actors);
        let are_homes_finite = self
            .actors
            .iter()
            .all(|actor| actor.translation.iter().chain(&actor.rotation).all(|number| number.is_finite()));
        times.all(|time| (0.0..f64::INFINITY).contains(&time))
            && self.settled <= self.time
            && (1e-15..=1e15).contains(&self.tempo.factor)
            && are_homes_finite
    }

    pub fn map_entities(&mut self, mapper: &mut impl EntityMapper) {
        let waves = self.waves.iter_mut().map(|wave| &mut wave.stamp.path);
        let actors = self.actors.iter_mut().flat_map(|actor| [&mut actor.entity, &mut actor.stamp.path]);
        for entity in waves.chain(actors).flatten() {
            entity.map(mapper);
        }
    }
}
