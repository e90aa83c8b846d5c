//! Moving a follower's state on by one step.

mod stepper;
mod trains;

pub(super) use stepper::{Stepped, Stepper};
pub(super) use trains::Trains;
