//! Paths from SVG drawings.

pub(super) mod read;
mod survey;
