//! Telling what kind of file this is, from its name and its contents.

use super::xml;
use crate::error::Error;
use serde::de::IgnoredAny;
use std::collections::HashMap;

/// A file from a level editor or a modelling program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Level {
    Tiled,
    Ldtk,
    Gltf,
    Obj,
}

pub(super) const GLB_SIGNATURE: &[u8] = b"glTF";

const AS_TABLE: &str = "export its points as CSV";
const AS_MODEL: &str = "export it as glTF or OBJ";
const AS_DRAWING: &str = "save the route as a path in an SVG";
const AS_PROJECTED: &str = "project it to metres and export the points as CSV";
const OPEN_THE_MAP: &str = "open the map that uses it";

/// Kinds that are not read: the first bytes, what it is, and what to do.
const BY_SIGNATURE: &[(&[u8], &str, &str)] = &[
    (b"\x89PNG", "a PNG image", AS_DRAWING),
    (b"\xff\xd8\xff", "a JPEG image", AS_DRAWING),
    (b"GIF89a", "a GIF image", AS_DRAWING),
    (b"%PDF", "a PDF or Illustrator document", AS_DRAWING),
    (b"%!PS", "a PostScript drawing", AS_DRAWING),
    (
        b"PK\x03\x04",
        "a ZIP archive, such as an Excel or OpenDocument spreadsheet",
        "unpack it, or export its points as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook or another Office file", AS_TABLE),
    (b"\x1f\x8b", "compressed with gzip", "unpack it first"),
    (
        b"\x28\xb5\x2f\xfd",
        "compressed with Zstandard, as Blender files can be",
        "unpack it, or export it as glTF or OBJ",
    ),
    (b"BLENDER", "a Blender file", AS_MODEL),
    (b"Kaydara FBX", "an FBX model", AS_MODEL),
    (b"; FBX", "an FBX model", AS_MODEL),
    (b"PXR-USDC", "a USD scene", AS_MODEL),
    (b"#usda", "a USD scene", AS_MODEL),
    (b"HIERARCHY", "a BVH motion capture", AS_MODEL),
    (b"[gd_scene", "a Godot scene", AS_MODEL),
    (b"[gd_resource", "a Godot resource", AS_TABLE),
    (b"%YAML", "YAML, such as a Unity asset", AS_TABLE),
    (b"SQLite format", "an SQLite database", AS_TABLE),
    (b"PAR1", "a Parquet table", AS_TABLE),
    (b"\x93NUMPY", "a NumPy array", AS_TABLE),
    (b"MATLAB ", "a MATLAB workspace", AS_TABLE),
    (b"RIFF", "a WAV sound, or another RIFF media file", AS_TABLE),
    (b"OggS", "an Ogg sound", AS_TABLE),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the real file with `git lfs pull`"),
];

/// The same by the ending of the name, or by the outermost XML element.
const BY_NAME: &[(&[&str], &str, &str)] = &[
    (&["gpx"], "a GPX track", AS_PROJECTED),
    (&["kml"], "a KML map", AS_PROJECTED),
    (&["tcx", "trainingcenterdatabase"], "a TCX track", AS_PROJECTED),
    (&["geojson"], "GeoJSON", AS_PROJECTED),
    (&["osm"], "an OpenStreetMap extract", AS_PROJECTED),
    (&["nmea"], "an NMEA log", AS_PROJECTED),
    (&["dae", "collada"], "a COLLADA model", AS_MODEL),
    (&["x3d"], "an X3D model", AS_MODEL),
    (&["ply"], "a PLY model", AS_MODEL),
    (&["stl"], "an STL model", AS_MODEL),
    (&["dxf", "dwg"], "a DXF or DWG drawing", AS_DRAWING),
    (&["html", "htm"], "an HTML page, not an SVG drawing", "save the drawing in it as a file of its own"),
    (&["gcode", "nc"], "G-code", AS_TABLE),
    (&["yaml", "yml"], "YAML", AS_TABLE),
    (&["toml"], "TOML", AS_TABLE),
    (&["tileset", "tsx", "tsj"], "a Tiled tileset", OPEN_THE_MAP),
    (&["template", "tx", "tj"], "a Tiled template", OPEN_THE_MAP),
    (&["world"], "a Tiled world", "open one of its maps"),
    (&["ldtkl"], "one level of an LDtk project", "open the project's .ldtk file, and pick the level with --id"),
    (&["mtl"], "an OBJ file's materials", "open the .obj file"),
];

/// What follows the name's last dot, in lower case.
pub(super) fn ending(name: &str) -> String {
    name.rsplit('.').next().unwrap_or("").to_lowercase()
}

impl Level {
    pub fn of(name: &str, text: &str) -> Option<Self> {
        match (ending(name).as_str(), text.trim_start().chars().next()) {
            ("tmx" | "tmj", _) => Some(Self::Tiled),
            ("ldtk", _) => Some(Self::Ldtk),
            ("gltf" | "glb", _) => Some(Self::Gltf),
            ("obj", _) => Some(Self::Obj),
            (_, Some('<')) => (xml::root_name(text) == Some("map")).then_some(Self::Tiled),
            (_, Some('{')) => {
                let fields: HashMap<String, IgnoredAny> = serde_json::from_str(text).ok()?;
                let marks = [
                    (Self::Tiled, ["tilewidth", "layers"]),
                    (Self::Ldtk, ["defs", "levels"]),
                    (Self::Gltf, ["asset", "nodes"]),
                ];
                marks
                    .into_iter()
                    .find(|(_, marks)| marks.iter().all(|mark| fields.contains_key(*mark)))
                    .map(|(kind, _)| kind)
            }
            _ => None,
        }
    }
}

/// What a file of a kind that is not read is, and what to do about it. `text` is `None` for a binary file.
pub(super) fn foreign(name: &str, bytes: &[u8], text: Option<&str>) -> Option<(&'static str, &'static str)> {
    let named =
        |name: &str| BY_NAME.iter().find(|(names, ..)| names.contains(&name)).map(|&(_, what, cure)| (what, cure));
    let by_signature =
        BY_SIGNATURE.iter().find(|(start, ..)| bytes.starts_with(start)).map(|&(_, what, cure)| (what, cure));
    let by_contents = || match text?.trim_start() {
        text if text.starts_with('<') => named(&xml::root_name(text)?.to_lowercase()),
        text if text.starts_with('{') && text.contains("\"coordinates\"") && text.contains("\"Feature") => {
            named("geojson")
        }
        _ => None,
    };
    by_signature.or_else(by_contents).or_else(|| named(&ending(name)))
}

#[cfg_attr(every_format, expect(dead_code, reason = "every format is built"))]
pub(super) fn needs_feature(what: &str, feature: &str) -> Error {
    Error::new(format!("reading {what} needs bevy_keypath's `{feature}` feature; switch it on in Cargo.toml"))
}
