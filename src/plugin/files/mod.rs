//! Files as Bevy assets.

// Each module imports only from those above it.
mod loaders;

mod named;

mod setup;
mod watch;

pub(super) use loaders::Loads;
pub(super) use setup::register;
pub(super) use watch::{Revisions, watch};
