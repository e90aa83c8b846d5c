//! As much of a Tiled map as its routes need, with the names that its JSON has.

use serde::Deserialize;

#[derive(Deserialize)]
pub(super) struct Map {
    #[serde(default)]
    pub orientation: String,
    pub width: f64,
    pub height: f64,
    pub tilewidth: f64,
    pub tileheight: f64,
    #[serde(default)]
    pub hexsidelength: f64,
    #[serde(default)]
    pub staggeraxis: String,
    pub layers: Vec<Layer>,
}

/// A layer of any kind, or a group of them.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Layer {
    pub name: String,
    pub offsetx: f64,
    pub offsety: f64,
    pub parallaxx: Option<f64>,
    pub parallaxy: Option<f64>,
    pub layers: Vec<Layer>,
    pub objects: Vec<Object>,
    /// Only an infinite map has them.
    pub chunks: Vec<Chunk>,
}

/// In tiles.
#[derive(Deserialize)]
pub(super) struct Chunk {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

/// What it leaves out comes from its template, if it has one.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Object {
    pub id: Option<u64>,
    pub name: Option<String>,
    /// Tiled 1.9 calls it the class, and the other versions the type.
    pub class: Option<String>,
    pub r#type: Option<String>,
    pub x: f64,
    pub y: f64,
    pub rotation: Option<f64>,
    pub polyline: Option<Vec<Point>>,
    pub polygon: Option<Vec<Point>>,
    pub template: Option<String>,
    pub ellipse: bool,
    pub point: bool,
    pub gid: Option<u64>,
    #[serde(skip)]
    pub place: Option<(usize, usize)>,
}

#[derive(Deserialize)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Deserialize)]
pub(super) struct Template {
    pub object: Object,
}

impl Object {
    /// Its points, and whether they close.
    pub fn outline(&self) -> Option<(&[Point], bool)> {
        self.polyline.as_deref().map(|points| (points, false)).or(self.polygon.as_deref().map(|points| (points, true)))
    }

    pub fn class(&self) -> Option<&str> {
        self.class.as_deref().or(self.r#type.as_deref())
    }
}
