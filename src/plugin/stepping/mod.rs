//! Moving a follower's state on by one step.

mod stepped;
mod stepper;
mod trains;

pub(super) use stepped::Stepped;
pub(super) use stepper::Stepper;
pub(super) use trains::Trains;
