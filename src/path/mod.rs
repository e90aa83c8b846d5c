//! A measured curve in `f64`. Every shape becomes one, and every rule reads one.

mod banded;
mod chain;
mod coil;
mod dense;
mod frames;
mod implicit;
mod integral;
mod key_map;
mod key_rotation;
mod mark;
mod measured;
mod monotone;
mod nearest;
mod polynomial;
mod roots;
mod saved;
mod segment;
mod turn;

pub use key_rotation::KeyRotation;
pub use mark::Mark;
pub use measured::Path;
pub use nearest::Nearest;

pub(crate) use banded::Banded;
pub(crate) use chain::Excerpt;
pub(crate) use coil::Coil;
pub(crate) use dense::eliminate;
pub(crate) use frames::{Frames, UpPolicy};
pub(crate) use implicit::Implicit;
pub(crate) use integral::{Accuracy, Fault, Integral};
pub(crate) use key_map::{KeyMap, KeyTraits};
pub(crate) use mark::{Cues, KeyIds};
pub(crate) use measured::Spot;
pub(crate) use monotone::{Joints, MonotoneCubic};
pub(crate) use polynomial::{Polynomial, longest};
pub(crate) use roots::{bisect, newton, peak};
pub(crate) use segment::Segment;
pub(crate) use turn::Turn;
