//! What followers report. Each event is both triggered on the follower and written as a message.

use super::controls::Playback;
use crate::{
    error::Error,
    motion::{
        Timetable,
        clock::{Clock, Happening},
    },
};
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

#[derive(Clone, Debug)]
pub(crate) enum News {
    Key(usize, Option<Arc<str>>),
    Laps(u64),
    Finished,
    Arrived(Option<usize>, Option<Arc<str>>),
    Failed(Box<Error>),
    /// The follower's step has broken off, for want of something that only the world knows. It is no event.
    Halted,
}

impl News {
    pub fn of(happening: Happening, timetable: &Timetable) -> Self {
        match happening {
            Happening::Key(key) => Self::Key(key, timetable.path().marks()[key].name.clone()),
            Happening::Laps(count) => Self::Laps(count),
            Happening::Finished => Self::Finished,
        }
    }
}

/// What a follower is put back to if it gets a new plan on hearing of an event. For a carriage that is how it was
/// before its step, in case its engine does.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub clock: Clock,
    /// The seconds of the step that were still to go.
    pub left: f64,
    /// All of it, where more than its clock may have changed since.
    pub whole: Option<Box<Playback>>,
}

/// An event that is still to be sent.
pub(crate) struct PendingEvent {
    pub entity: Entity,
    pub news: News,
    /// The laps completed by then.
    pub laps: u64,
    pub moment: Moment,
}

#[derive(Resource, Default)]
pub(crate) struct PendingEvents {
    pub events: Vec<PendingEvent>,
    /// How many of them are from before the latest step, and so too old to go back to.
    pub stale: usize,
    /// The followers whose steps have broken off, each with the seconds that it has left.
    pub halts: Vec<(Entity, f64)>,
}

/// Where one follower's events go.
pub(crate) struct Reporter<'a> {
    pub entity: Entity,
    pub events: &'a mut Vec<PendingEvent>,
    /// Whether only failures are told.
    pub is_quiet: bool,
}

impl Reporter<'_> {
    #[inline]
    pub fn tell(&mut self, news: News, laps: u64, moment: Moment) {
        self.events.push(PendingEvent { entity: self.entity, news, laps, moment });
    }

    /// Tells of something that happened to a follower that was just like `then`, with `left` seconds of its step to go.
    pub(super) fn tell_of(&mut self, news: News, left: f64, then: impl FnOnce() -> Playback) {
        if !self.is_quiet || matches!(news, News::Failed(_)) {
            let (then, left) = (Box::new(then()), if self.is_quiet { 0.0 } else { left });
            self.tell(news, then.laps(), Moment { clock: then.state.clock, left, whole: Some(then) });
        }
    }
}
