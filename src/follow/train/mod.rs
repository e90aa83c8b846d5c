//! A carriage's step. It goes by each place that its engine has logged in this frame, and then to where the engine is.

// Each module imports only from those above it.
mod engine;

mod seams;

mod carriage;

pub(crate) use carriage::CarriageStep;
pub(crate) use engine::Engine;
pub(crate) use seams::{Ground, PointOnPath};
