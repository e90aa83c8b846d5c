//! Rules, the [`Timetable`] that a rule and a path make, and the clock that plays it.

mod bake;
mod by_place;
mod by_time;
mod clock;
mod custom;
mod ease;
mod facing;
mod fastest;
mod formula;
mod key_times;
mod law;
mod marching;
mod pieces;
mod rule;
mod schedule;
mod settings;
mod timetable;
mod timing;

pub use bake::{Frame, FrameSpacing, Method, bake};
pub use custom::{CustomRule, Place};
pub use facing::{Facing, Forward, Pose};
pub use rule::{CurvatureSource, Rule};
pub use settings::{Motion, Pace, Repeat};
pub use timetable::Timetable;

pub(crate) use clock::{Clock, Happening};
#[cfg(feature = "editor")]
pub(crate) use ease::NAMED_EASES;
pub(crate) use facing::Stance;
pub(crate) use pieces::Piece;
pub(crate) use schedule::Schedule;
pub(crate) use settings::Origin;
