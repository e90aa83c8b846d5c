//! What sequences report. Each event is both triggered on the sequence's entity and written as a message.

use bevy::prelude::*;
use std::{collections::BTreeMap, sync::Arc};

/// A wave has spawned a member, which has yet to move or be drawn. Give it its sprite and its health now.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemberBorn {
    /// The sequence's entity.
    #[event_target]
    pub sequence: Entity,
    /// The new follower.
    pub member: Entity,
    /// The wave's name.
    pub wave: Arc<str>,
    /// The wave's `kind`, or else its name.
    pub kind: Arc<str>,
    /// Its number in the wave, from 0.
    pub index: u32,
    /// The wave's `values`.
    pub values: Arc<BTreeMap<String, f64>>,
    /// The instant, on the sequence's clock.
    pub time: f64,
}

impl MemberBorn {
    /// The one of the wave's `values` with this name.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values.get(name).copied()
    }
}

/// A member has finished, and is despawned as soon as the observers have run. One that the game despawns sends nothing.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MemberGone {
    /// The sequence's entity.
    #[event_target]
    pub sequence: Entity,
    /// The follower.
    pub member: Entity,
    /// The wave's name.
    pub wave: Arc<str>,
    /// Its number in the wave, from 0.
    pub index: u32,
    /// The instant, on the sequence's clock.
    pub time: f64,
}

/// All of a wave's members have been born, and the last has finished or been despawned by the game.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveCleared {
    /// The sequence's entity.
    #[event_target]
    pub sequence: Entity,
    /// The wave's name.
    pub wave: Arc<str>,
    /// The instant, on the sequence's clock.
    pub time: f64,
}

/// Every wave is cleared, every cue sent, and every actor has finished but for those that go on for ever.
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SequenceFinished {
    /// The sequence's entity.
    #[event_target]
    pub sequence: Entity,
    /// The instant, on the sequence's clock.
    pub time: f64,
}
