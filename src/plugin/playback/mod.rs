//! A follower's state, its controls and its events.

mod caches;
mod controls;
mod driven;
mod events;
mod follower;
mod key_maps;
mod played;
mod saved;
mod seek;
mod state;

pub use controls::Playback;
pub use events::{Finished, KeyReached, LapCompleted};
pub use follower::{Behind, DrivenDistance, Followers, Follows, Trailers};
pub use seek::Seek;

pub(super) use caches::{Assignment, Imprint, SlotId};
pub(super) use driven::Lead;
pub(super) use events::{PendingEvent, PendingEvents, send_events};
pub(super) use key_maps::{KeyMaps, RetiredPaths};
