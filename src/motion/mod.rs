//! Rules, the [`Timetable`] that a rule and a path make, and the clock that plays it.

// Each module imports only from those above it.
mod rules;

mod facing;

mod settings;

mod fingerprint;

mod timetable;

pub(crate) mod clock;

pub(crate) mod steering;

mod marching;

mod bake;

pub use bake::{Frame, FrameSpacing, Method, bake};
pub use facing::{Facing, Forward, Pose};
pub use rules::{CurvatureSource, CustomRule, Place, Rule};
pub use settings::{Motion, Pace, Repeat};
pub use timetable::Timetable;

pub(crate) use rules::Schedule;
pub(crate) use settings::Origin;
pub(crate) use timetable::{Piece, RotationPiece, SharedTime, Style};
