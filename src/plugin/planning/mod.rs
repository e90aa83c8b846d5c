//! The part of plans that needs the world: other paths, spaces and targets, observers, and looking ahead.

// Each module imports only from those above it.
mod ways;

mod surroundings;

mod crossing;

mod settling;
mod upkeep;

mod delivery;

mod forecast;

mod interception;

pub use forecast::Forecast;
pub use interception::Interception;

pub(super) use delivery::{FailedPlans, send_events};
pub(super) use settling::{BuildLate, settle_halts};
pub(super) use upkeep::{keep_trails, tend_ways};
pub(super) use ways::{Diverted, WaypointPath, WaypointsOf};
