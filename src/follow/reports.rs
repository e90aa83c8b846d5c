//! What a step has to tell, and what it leaves behind so that an observer's order can act at the very instant.

use super::{playback::Playback, trail::TrailMark};
use crate::{
    error::Error,
    motion::{
        Timetable,
        clock::{Clock, Exceptions, Happening},
        steering::Slice,
    },
};
use bevy::prelude::Entity;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum News {
    Key {
        key: usize,
        name: Option<Arc<str>>,
    },
    Laps {
        count: u64,
    },
    Finished,
    Arrived {
        key: Option<usize>,
        name: Option<Arc<str>>,
    },
    Failed(Box<Error>),
    Cue(Arc<str>),
    /// The follower stands still with nothing more to do. Only a sequence hears of this.
    Done,
    /// The plan has steps after a `forever` or a `track`. This is listed, and is no event.
    DeadSteps,
    /// This is logged, and is no event.
    IgnoredSeek(Box<Error>),
}

impl News {
    pub(super) fn of(happening: Happening, timetable: &Timetable) -> Self {
        match happening {
            Happening::Key(key) => Self::Key { key, name: timetable.path().marks()[key].name.clone() },
            Happening::Laps(count) => Self::Laps { count },
            Happening::Finished => Self::Finished,
        }
    }
}

/// Which kinds of event any observer listens to. For the others nothing is triggered.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Audience {
    pub keys: bool,
    pub laps: bool,
    pub finishes: bool,
    pub arrivals: bool,
    pub failures: bool,
    pub cues: bool,
}

impl Audience {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Whether an order must be able to act at the instant of `news`. An observer of an earlier event of the frame may
    /// yet add the first listener, so the rare kinds can always be gone back to.
    pub fn may_answer(self, news: &News) -> bool {
        self.hears(news) || matches!(news, News::Finished | News::Arrived { .. } | News::Failed(_) | News::Cue(_))
    }

    pub fn hears(self, news: &News) -> bool {
        match news {
            News::Key { .. } => self.keys,
            News::Laps { .. } => self.laps,
            News::Finished => self.finishes,
            News::Arrived { .. } => self.arrivals,
            News::Failed(_) => self.failures,
            News::Cue(_) => self.cues,
            News::Done | News::DeadSteps | News::IgnoredSeek(_) => false,
        }
    }
}

/// An event that is still to be sent.
pub(crate) struct PendingEvent {
    pub follower: Entity,
    pub news: News,
    pub moment: Moment,
}

impl PendingEvent {
    /// A copy that keeps no snapshot alive.
    pub fn without_snapshot(&self) -> Self {
        let moment = Moment { left: self.moment.left, ..Moment::past(self.moment.clock) };
        Self { follower: self.follower, news: self.news.clone(), moment }
    }
}

/// The instant of an event.
#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub clock: Clock,
    /// The seconds of the frame that were still to go.
    pub left: f64,
    pub(super) recall: Recall,
}

/// What it takes, besides the clock, to put a follower back to a moment.
#[derive(Clone, Debug)]
pub(super) enum Recall {
    /// There is no going back: nobody observes, or something else moves the follower.
    Impossible,
    /// The follower just played, at this speed.
    Plain { speed: f64 },
    /// `spent` is how many of the plan's seconds of the snapshot's slice had passed.
    Whole { snapshot: Arc<Snapshot>, spent: f64 },
}

/// A follower as it was between two slices or in one. All the events of a slice share one.
#[derive(Debug)]
pub(super) struct Snapshot {
    /// Without its trail, which may be long.
    pub playback: Playback,
    pub trail: Option<TrailMark>,
    pub slice: Option<SliceStart>,
}

/// How a slice of a frame began.
#[derive(Clone, Debug)]
pub(super) struct SliceStart {
    pub slice: Slice,
    pub clock: Clock,
    pub exceptions: Exceptions,
    /// The engine's total distance, if it has a trail.
    pub total: f64,
    /// Whether the slice is one that `set_elapsed` skips.
    pub is_quiet: bool,
}

impl Moment {
    pub(super) fn past(clock: Clock) -> Self {
        Self { clock, left: 0.0, recall: Recall::Impossible }
    }

    /// Whether the follower can be [put back](Playback::rewind) to it.
    pub fn can_be_recalled(&self) -> bool {
        !matches!(self.recall, Recall::Impossible)
    }

    /// Lets go of the snapshot.
    pub fn forget(&mut self) {
        self.recall = Recall::Impossible;
    }
}

/// Where one follower's events go.
pub(crate) struct Reporter<'a> {
    pub follower: Entity,
    pub events: &'a mut Vec<PendingEvent>,
    pub audience: Audience,
}

impl Reporter<'_> {
    #[inline]
    pub(super) fn tell(&mut self, news: News, moment: Moment) {
        self.events.push(PendingEvent { follower: self.follower, news, moment });
    }
}

impl Playback {
    /// A copy without the trail.
    pub(super) fn copy_without_trail(&mut self) -> Self {
        let trail = self.state.plan_mut_if_any().and_then(|plan| plan.trail.take());
        let copy = self.clone();
        if trail.is_some() {
            self.state.plan().trail = trail;
        }
        copy
    }

    pub(super) fn snapshot(&mut self, slice: Option<SliceStart>) -> Arc<Snapshot> {
        let mut mark = None;
        if let Some(trail) = &mut self.state.plan().trail {
            trail.may_be_retaken = true;
            mark = Some(trail.mark());
        }
        Arc::new(Snapshot { playback: self.copy_without_trail(), trail: mark, slice })
    }
}
