//! A follower's state, and how it moves on. None of it needs a `World`.
//!
//! A step takes one of four ways: [`by_time`] for a follower that just plays, [`by_distance`] for one that the game
//! drives, the [`runner`] for one with a plan or with carriages, and [`train`] for a carriage.

// Each module imports only from those above it.
mod caches;
mod calm;
mod entities;
mod key_maps;
mod seek;

mod trail;

mod plan;

mod state;

mod playback;

mod edits;
mod invariants;
mod reports;
mod standing;
mod tempo;

mod trailing;

mod orders;

mod revising;
mod saved;
mod slices;

mod by_distance;
mod by_time;
mod rewinding;

mod runner;
mod train;

#[cfg(test)]
mod tests;

pub use plan::{Join, Plan, Tracking, Trip, Waypoints};
pub use playback::Playback;
pub use seek::Seek;

pub(crate) use by_distance::DrivenStep;
pub(crate) use caches::{Assignment, Imprint, SlotId, step_after};
pub(crate) use entities::{SavedEntity, path_entity};
pub(crate) use key_maps::{KeyMaps, RetiredPaths};
pub(crate) use orders::Requests;
pub(crate) use plan::{Stand, Step};
pub(crate) use reports::{Audience, Moment, News, PendingEvent, Reporter};
pub(crate) use revising::Revision;
pub(crate) use runner::{Closing, Entrance, Glides, Halt, Need, Readiness, Runner, Work, strides_for_tracking};
pub(crate) use standing::{Belonging, Complaint};
pub(crate) use tempo::Tempo;
pub(crate) use trail::TrainSize;
pub(crate) use train::{CarriageStep, Engine, Ground, PointOnPath};
