//! The layout that versions 2 and 3 share. No field may be added, moved or removed, and variants may only be added last.

use super::version_2::{Follower, Progress};
use crate::{
    follow::{entities::SavedEntity, plan::PlanState, seek::Seek, state::Conducted},
    motion::{
        clock::{Bookmark, Clock, Exceptions},
        steering::Glide,
    },
};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Playback")]
pub(super) struct Saved {
    pub paused: bool,
    pub key_events: bool,
    pub real_time: bool,
    pub keeps_place: bool,
    pub speed: f64,
    pub state: SavedState,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedState {
    pub clock: Clock,
    pub bookmark: Option<Bookmark>,
    pub exceptions: Exceptions,
    pub start: Option<Seek>,
    pub seek: Option<Seek>,
    pub mover: SavedMover,
    pub backwards: bool,
    pub jumps: u8,
    /// Only version 2 used this.
    pub engine_laps: u8,
    pub returning: bool,
    pub duty: SavedDuty,
    pub path: Option<SavedEntity>,
    /// Only version 2 has this.
    pub progress: Option<Box<Progress>>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Mover")]
pub(super) enum SavedMover {
    #[default]
    Time,
    Game,
    Leader,
    Plan,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Duty")]
pub(super) enum SavedDuty {
    #[default]
    Free,
    Busy,
    Waiting,
    Parked,
    Version3(Additions),
}

/// What version 3 has in place of version 2's `duty` and `progress`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Additions {
    pub is_held: bool,
    pub is_pathless: bool,
    pub plan: Option<Box<PlanState>>,
    pub stretch: Option<u64>,
    pub slip: Option<Glide>,
    pub conducted: Option<Conducted>,
}

impl Additions {
    pub fn is_empty(&self) -> bool {
        let has_carriage_state = self.stretch.is_some() || self.slip.is_some();
        !self.is_pathless && self.plan.is_none() && !has_carriage_state && self.conducted.is_none()
    }
}

impl SavedState {
    /// Those of version 3, or else the same made from version 2's fields.
    pub fn take_additions(&mut self) -> Additions {
        let is_held = match std::mem::take(&mut self.duty) {
            SavedDuty::Version3(additions) => return additions,
            SavedDuty::Waiting | SavedDuty::Parked => true,
            SavedDuty::Free | SavedDuty::Busy => false,
        };
        let follower = Follower {
            clock: self.clock,
            bookmark: self.bookmark.unwrap_or_default(),
            is_by_time: self.mover == SavedMover::Time,
            is_carriage: self.mover == SavedMover::Leader,
        };
        let plan = self.progress.take().map(|progress| Box::new(progress.migrate(&follower)));
        Additions { is_held, plan, ..Additions::default() }
    }
}
