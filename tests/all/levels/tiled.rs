use super::{samples::*, *};

const RELIEF: [[f64; 2]; 3] = [[25.0, 65.0], [25.0, 55.0], [30.0, 55.0]];

fn map(attributes: &str, layers: &str) -> String {
    format!("<map {attributes} width='9' height='13' tilewidth='48' tileheight='32'>{layers}</map>")
}

#[test]
fn a_route_is_found_by_any_name_and_lies_where_it_is_drawn() {
    for (name, text) in [("a.tmx", TMX), ("a.tmj", TMJ), ("a.json", TMJ), ("a.xml", TMX)] {
        for id in ["relève", "7", "Patrol", "Routes/relève"] {
            has_legs(read(name, text, id), &RELIEF, false);
        }
        has_legs(read(name, text, "Yard"), &[[10.0, 90.0], [19.0, 90.0], [19.0, 81.0]], true);
        assert!(read(name, text, "").unwrap().notes()[0].contains("2 parts"));
        refused(read(name, text, "releve"), &[name, "did you mean `relève`?", "`pond`"]);
        refused(read(name, text, "well"), &[name, "an ellipse"]);
    }
    let utf16: Vec<u8> = format!("\u{feff}\r\n{TMX}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    has_legs(read("A.TMX", utf16, "7"), &RELIEF, false);
}

/// The heights are those of the images that Tiled exports.
#[test]
fn every_orientation_counts_from_the_bottom_left_of_its_picture() {
    let line = "<objectgroup><object x='96' y='32'><polyline points='0,0 32,0'/></object></objectgroup>";
    for (orientation, height) in [
        ("'staggered' staggeraxis='y'", 224.0),
        ("'staggered' staggeraxis='x'", 432.0),
        ("'hexagonal' staggeraxis='y' hexsidelength='12'", 296.0),
        ("'hexagonal' staggeraxis='x' hexsidelength='20'", 432.0),
    ] {
        has_legs(
            read("a.tmx", map(&format!("orientation={orientation}"), line), ""),
            &[[96.0, height - 32.0], [128.0, height - 32.0]],
            false,
        );
    }
    // The top corner of tile (3, 1), and one tile on. The map's own is at (312, 352).
    has_legs(read("a.tmx", map("orientation='isometric'", line), ""), &[[360.0, 288.0], [384.0, 272.0]], false);
    let turned = line.replace("<object ", "<object rotation='90' ");
    has_legs(read("a.tmx", map("orientation='isometric'", &turned), ""), &[[360.0, 288.0], [344.0, 264.0]], false);
    let chunks = "<layer><data><chunk x='-16' y='-16' width='16' height='16'/><chunk x='0' y='16' width='16' height='16'/></data></layer>";
    has_legs(
        read("a.tmx", map("infinite='1'", &format!("{chunks}{line}")), ""),
        &[[864.0, 992.0], [896.0, 992.0]],
        false,
    );
    refused(read("a.tmx", map("orientation='oblique'", line), ""), &["`oblique` maps"]);
}

#[test]
fn templates_give_what_objects_leave_out() {
    let objects = "<objectgroup><object id='1' template='../t/a.tx' x='1' y='16'/>\
                   <object id='2' name='own' rotation='0' template='b.tj' x='1' y='16'/>\
                   <object id='3' template='absent.tx'/><object id='4' template='bad.tx'/></objectgroup>";
    let text = map("", objects);
    let folder = Folder::with(&[
        ("maps/a.tmx", text.as_bytes()),
        ("t/a.tx", b"<template><object name='beat' rotation='90'><polyline points='0,0 5,0'/></object></template>"),
        (
            "maps/b.tj",
            br#"{"object": {"name": "b", "rotation": 45, "polyline": [{"x": 0, "y": 0}, {"x": 5, "y": 0}]}}"#,
        ),
        ("maps/bad.tx", b"<template>\n<object x='one'/></template>"),
        ("maps/loop.tmx", map("", "<objectgroup><object template='loop.tmx'/></objectgroup>").as_bytes()),
    ]);
    has_legs(folder.open("maps/a.tmx", "beat"), &[[1.0, 400.0], [1.0, 395.0]], false);
    has_legs(folder.open("maps/a.tmx", "own"), &[[1.0, 400.0], [6.0, 400.0]], false);
    assert!(folder.open("maps/a.tmx", "own").unwrap().notes()[0].contains("`absent.tx`, which is not there"));
    refused(folder.open("maps/a.tmx", "4"), &["a.tmx:1:", "bad.tx:2:1:", "`one`"]);
    refused(folder.open("maps/loop.tmx", ""), &["itself a level"]);
    refused(read("a.tmx", text, "1"), &["bytes alone"]);
}

#[test]
fn damaged_maps_are_refused_with_the_place() {
    refused(read("a.tmx", TMX.replace("10,-5", "1O,-5"), ""), &["a.tmx:8:75:", "`1O,-5`"]);
    refused(read("a.tmx", TMX.replace("x=\"20\"", "x=\"NaN\""), ""), &["a.tmx:8:4:", "finite"]);
    refused(read("a.tmx", TMX.replace("x=\"20\"", "x=\"1e99\""), "7"), &["a.tmx:8:4:", "1e15"]);
    refused(read("a.tmx", &TMX[..TMX.len() - 8], ""), &["a.tmx:10:", "well-formed"]);
    refused(read("a.tmj", TMJ.replace("\"x\": 20", "\"x\": true"), ""), &["a.tmj:6:", "Tiled map"]);
    refused(read("a.tmx", map("", &"<group>".repeat(50_000)), ""), &["nested", "limit"]);
    refused(read("a.tmj", format!("{{{}", "\"layers\": [{".repeat(50_000)), ""), &["nested", "limit"]);
    refused(read("a.tmx", map("", ""), ""), &["no route", "polyline"]);
}
