//! Where a map's objects are drawn.

use super::map::{Layer, Map};
use crate::{
    error::{Error, Result, require},
    format::text::quoted,
};
use bevy::math::{DMat2, DVec2};

/// An infinite map reaches as far as its tiles, in whole chunks of this many.
const CHUNK: f64 = 16.0;

pub(super) struct Grid {
    /// From objects' coordinates to the screen's pixels, with y down.
    pub projection: DMat2,
    /// The bottom left corner of the box round the map, on the screen.
    pub corner: DVec2,
}

impl Grid {
    pub fn of(map: &Map) -> Result<Self> {
        let tile = DVec2::new(map.tilewidth, map.tileheight);
        require!(
            tile.min_element() > 0.0,
            "tilewidth",
            "the tiles' width and height must be above zero; mend them in the map's properties"
        );
        let [low, high] =
            chunk_bounds(&map.layers).map_or([DVec2::ZERO, DVec2::new(map.width, map.height)], |[low, high]| {
                // bevy_ecs_tiled always counts the chunk at the origin towards the far edges.
                [(low / CHUNK).floor() * CHUNK, (high / CHUNK).ceil().max(DVec2::ONE) * CHUNK]
            });
        let flat = |corner: DVec2| Ok(Self { projection: DMat2::IDENTITY, corner });
        match map.orientation.as_str() {
            "orthogonal" | "" => flat(DVec2::new(low.x, high.y) * tile),
            "isometric" => {
                // Both of an object's coordinates count tile heights along the grid's axes.
                let slant = 0.5 * tile.x / tile.y;
                let projection = DMat2::from_cols(DVec2::new(slant, 0.5), DVec2::new(-slant, 0.5));
                Ok(Self { projection, corner: 0.5 * tile * DVec2::new(low.x - high.y, high.x + high.y) })
            }
            "staggered" | "hexagonal" => {
                let side = if map.orientation == "hexagonal" { map.hexsidelength } else { 0.0 };
                // Tiled draws these with even sizes and whole steps.
                let tile = (0.5 * tile).floor() * 2.0;
                let tip = (0.5 * (tile - side)).trunc();
                flat(match map.staggeraxis.as_str() {
                    "x" => {
                        let shift = if high.x - low.x > 1.0 { 0.5 } else { 0.0 };
                        DVec2::new(low.x * (tip.x + side), (high.y + shift) * tile.y)
                    }
                    _ => DVec2::new(low.x * tile.x, high.y * (tip.y + side) + tip.y),
                })
            }
            other => Err(Error::new(format!(
                "{} maps are not read; use an orthogonal, isometric, staggered or hexagonal one",
                quoted(other)
            ))),
        }
    }
}

fn chunk_bounds(layers: &[Layer]) -> Option<[DVec2; 2]> {
    let chunks = layers.iter().flat_map(|layer| &layer.chunks);
    let own =
        chunks.map(|chunk| [DVec2::new(chunk.x, chunk.y), DVec2::new(chunk.x + chunk.width, chunk.y + chunk.height)]);
    own.chain(layers.iter().filter_map(|layer| chunk_bounds(&layer.layers)))
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
