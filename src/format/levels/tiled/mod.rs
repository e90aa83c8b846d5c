//! Polylines and polygons in Tiled maps. The `tiled` crate needs every tileset and reads no JSON, so it is not used.

mod grid;
mod map;
mod objects;
mod tmx;

pub(super) use objects::read;
