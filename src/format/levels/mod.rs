//! Routes from level editors and modelling programs.

// Each module imports only from those above it.
mod edges;
mod found;

#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "ldtk")]
mod ldtk;
#[cfg(feature = "obj")]
mod obj;
#[cfg(feature = "tiled")]
mod tiled;

mod read;

pub(super) use read::{read, read_glb};
