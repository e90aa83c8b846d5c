//! The step of a follower that has a plan or carriages.
//!
//! A frame is spent in slices, each within one step of the plan and one change of speed, by closed forms. A step that
//! needs the world, such as joining another path, halts the frame. The plugin sees to it and hands back the rest.

// Each module imports only from those above it.
mod cycles;
mod work;

mod run;

mod movers;

mod coasting;
mod readying;
mod rounds;
mod tracking;
mod trips;

mod beginning;
mod spending;

mod advancing;

mod junctions;

pub(crate) use advancing::{Halt, Need, Readiness};
pub(crate) use junctions::{Closing, Entrance, Glides};
pub(crate) use run::Runner;
pub(crate) use tracking::strides_for_tracking;
pub(crate) use work::Work;
