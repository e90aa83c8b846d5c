//! Path and motion files as Bevy assets.

mod loaders;
mod watch;

pub(super) use loaders::{Loads, register};
pub(super) use watch::{Revisions, watch};
