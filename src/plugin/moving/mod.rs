//! The systems that step and place every follower.

mod batch;
mod crowd;
mod newcomers;
mod query;
mod survey;

pub(super) use crowd::move_followers;
pub(super) use newcomers::{Rehearse, show_newcomers};
pub(super) use query::Rehearsal;
pub(super) use survey::{Survey, survey};
