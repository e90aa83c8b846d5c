//! What a follower can be told to do, and how far it has got with that. It is all plain data.

// Each module imports only from those above it.
mod entities;
mod seek;

mod options;

mod steps;
mod trail;

mod progress;

pub use options::{Join, Tracking, Trip, Waypoints};
pub use seek::Seek;
pub use steps::Plan;

pub(super) use entities::{SavedEntity, path_entity};
pub(super) use options::Way;
pub(super) use progress::{Activity, Home, Order, Progress, Stand};
pub(super) use seek::Located;
pub(super) use steps::Step;
pub(super) use trail::{Leg, Link, Trail};
