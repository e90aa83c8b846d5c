//! What followers report. Each event is both triggered on the follower and written as a message.

use crate::{error::Error, follow::Audience};
use bevy::prelude::*;
use std::sync::Arc;

/// A follower has reached a key, in either direction. The key that it starts on counts.
///
/// Each key is reported once a pass and in order, however long the frame. An ease that overshoots reports a key
/// only on first reaching it. A seek reports nothing. If an edit carries a follower past a key, that key is reported
/// as it plays on.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyReached {
    /// The follower.
    pub entity: Entity,
    /// The key's index along the path, as in [`Path::marks`](crate::Path::marks).
    pub key: usize,
    /// The key's name.
    pub name: Option<Arc<str>>,
    /// The laps completed before it.
    pub laps: u64,
}

/// A follower has completed a pass, in either direction.
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LapCompleted {
    /// The follower.
    pub entity: Entity,
    /// The laps completed so far, this one included.
    pub laps: u64,
    /// How many laps this event stands for. It is 1, except that a step of over a hundred passes or ten thousand
    /// keys reports its early laps as one event, without their keys.
    pub count: u64,
}

/// A follower has come to the end of its last pass. It comes after that pass's [`LapCompleted`].
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finished {
    /// The follower.
    pub entity: Entity,
}

/// A follower has come to rest where [`Plan::go_to`](crate::Plan::go_to) or [`go_through`](crate::Plan::go_through) sent it.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrived {
    /// The follower.
    pub entity: Entity,
    /// The index of the key that it was sent to, if any.
    pub key: Option<usize>,
    /// That key's name.
    pub name: Option<Arc<str>>,
}

/// A follower could not take a step of its [`Plan`](crate::Plan), and has stopped where it is.
///
/// The fault is also logged, and listed in [`KeypathErrors`](crate::KeypathErrors) until the follower has another plan.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlanFailed {
    /// The follower.
    pub entity: Entity,
    /// Why, and what would be right.
    pub error: Error,
}

/// A follower's plan has come to a [cue](crate::Plan::cue), or a [`Sequence`](crate::Sequence) to one of its own.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CueReached {
    /// The follower, or the sequence's entity.
    pub entity: Entity,
    /// The cue's name.
    pub name: Arc<str>,
    /// How long before the end of this step it came. Start a sound or a shot that far in.
    pub seconds_ago: f64,
}

/// Which kinds of event any observer listens to.
pub(super) fn audience(world: &World) -> Audience {
    fn is_observed<E: Event>(world: &World) -> bool {
        world.event_key::<E>().is_some_and(|kind| world.observers().try_get_observers(kind).is_some())
    }
    Audience {
        keys: is_observed::<KeyReached>(world),
        laps: is_observed::<LapCompleted>(world),
        finishes: is_observed::<Finished>(world),
        arrivals: is_observed::<Arrived>(world),
        failures: is_observed::<PlanFailed>(world),
        cues: is_observed::<CueReached>(world),
    }
}
