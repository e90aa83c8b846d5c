//! A follower's state, its controls and its events.

// Each module imports only from those above it.
mod caches;
mod key_maps;

mod state;

mod controls;

mod events;
mod follower;
mod saved;

mod driven;
mod played;

mod planned;

pub use controls::Playback;
pub use events::{Arrived, Finished, KeyReached, LapCompleted, PlanFailed};
pub use follower::{Behind, DrivenDistance, Followers, Follows, Trailers};

pub(super) use caches::{Assignment, Imprint, SlotId, step_after};
pub(super) use driven::Lead;
pub(super) use events::{Moment, News, PendingEvent, PendingEvents, Reporter};
pub(super) use key_maps::{KeyMaps, RetiredPaths};
pub(super) use planned::{Entrance, Footing};
