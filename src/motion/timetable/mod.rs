//! A motion solved on a path, in a form that is quick to look up.

mod corners;
mod following;
mod holdless;
mod index;
mod orientation;
mod pieces;
mod rotations;
mod style;
mod table;
mod timing;
mod tracks;

pub use table::Timetable;

pub(crate) use holdless::SharedTime;
pub(crate) use pieces::Piece;
pub(crate) use rotations::RotationPiece;
pub(crate) use style::Style;
pub(super) use timing::Timing;
