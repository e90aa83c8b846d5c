//! The step of a follower that has a plan.
//!
//! Time is spent in slices, each within one step of the plan and one change of speed, by closed forms. A step that
//! needs the world, such as joining another path, breaks the frame off. The plugin sees to it and hands back the rest.

mod beginning;
mod carrying_out;
mod entering;
mod orders;
mod readying;
mod rewinding;
mod trailing;
mod trips;

pub(crate) use carrying_out::Footing;
pub(crate) use entering::Entrance;
