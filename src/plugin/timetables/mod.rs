//! One timetable for each path and motion in use, shared by their followers.

mod assign;
mod build;
mod motion;
mod shared;

pub use motion::MotionHandle;

pub(super) use assign::provide;
pub(super) use shared::{Slot, Timetables};
