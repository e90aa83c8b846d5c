//! The systems that step and place every follower.

mod batch;
mod between_ticks;
mod crowd;
mod occasion;
mod query;
mod survey;

pub(super) use between_ticks::move_between_ticks;
pub(super) use crowd::move_followers;
pub(super) use occasion::{Amend, BetweenTicks, Occasion, Run, Step, run_for, with_carriages};
pub(super) use survey::{Survey, survey};
