//! Paths from SVG drawings.

// Each module imports only from those above it.
mod labels;

mod guides;

mod survey;

pub(super) mod read;
