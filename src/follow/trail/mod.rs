//! An engine's trail: the stretches of path and of glide that it has been along, for its carriages to follow.
//!
//! A carriage's place depends on the trail and its gap alone. The last stretch is *live*: it runs from where the
//! engine got onto its present path to where the engine is now, so it grows and shrinks as the engine goes to and fro.
//! An engine that has met no junction has no other stretch, and its trail is simply its path.

// Each module imports only from those above it.
mod parts;

mod view;

mod laying;

mod upkeep;

mod retracing;

#[cfg(test)]
mod tests;

pub(crate) use parts::TrainSize;

pub(super) use laying::{Trail, TrailMark};
pub(super) use parts::{EnginePlace, EngineState, Junction, LogEntry, Passage, Section, Stretch, TrailPoint};
pub(super) use upkeep::Remap;
pub(super) use view::{CarriagePlace, Rates, TrailView, lead_of};
