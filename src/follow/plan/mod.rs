//! What a follower can be told to do, and how far it has got with that. It is all plain data.

// Each module imports only from those above it.
mod options;

mod steps;

mod cursor;
mod pairing;
mod script;

mod plan_state;

pub use options::{Join, Tracking, Trip, Waypoints};
pub use steps::Plan;

pub(crate) use plan_state::Stand;
pub(crate) use steps::Step;

pub(super) use cursor::{Activity, Cursor, Goal, SHORTEST_ROUND};
pub(super) use options::Way;
pub(super) use pairing::pair_steps;
pub(super) use plan_state::{Home, Order, PlanState, PlayedTo, RoundsDone, Setback};
pub(super) use script::Script;
