//! Animated nodes and line meshes in glTF. The `gltf` crate parses the file, but its readers trust it, so ours read
//! the numbers.

// Each module imports only from those above it.
mod accessors;
mod nodes;
mod tracks;

mod animation;
mod lines;

mod scene;

pub(super) use scene::{read, read_glb};
