use super::{samples::*, *};
use bevy::math::{DQuat, Quat};
use serde_json::json;
use std::f32::consts::FRAC_1_SQRT_2 as HALF_ROOT;

/// Holds `Camera` against the truth, to 0.1% of its length and a third of a degree.
#[track_caller]
fn plays_as(model: &Model, seconds: f64, truth: impl Fn(f64) -> (DVec3, DQuat)) {
    let path = read("a.glb", model.glb(), "Camera").unwrap().build().unwrap();
    let timetable = timetable(&path, "(rule: KeyTimes, facing: Keyed3d)");
    close(timetable.duration(), seconds, 1e-6);
    for time in up_to(seconds, 400) {
        let (at, rotation) = truth(time);
        near(path.position(timetable.distance(time)), at, 1e-3 * path.length());
        close(timetable.pose(time).rotation.as_dquat().normalize().angle_between(rotation).to_degrees(), 0.0, 0.33);
    }
}

#[test]
fn each_interpolation_plays_as_the_specification_says() {
    let (times, places) = ([0.5, 1.0, 4.0], [[0.0, 0.0, 0.0], [8.0, 0.0, 0.0], [8.0, 3.0, 0.0]]);
    let unturned = |x: f64, y: f64| (DVec3::new(x, y, 0.0), DQuat::IDENTITY);
    plays_as(&Model::new().animate(1, ["translation", "LINEAR"], &times, &places), 4.0, |t| {
        unturned((16.0 * (t - 0.5)).clamp(0.0, 8.0), (t - 1.0).max(0.0))
    });
    plays_as(&Model::new().animate(1, ["translation", "STEP"], &times, &places), 4.0, |t| {
        unturned(if t < 1.0 { 0.0 } else { 8.0 }, if t < 4.0 { 0.0 } else { 3.0 })
    });
    // The curve (t², t³ − 4t), with each key between its two slopes.
    let hermite = [0.0, 0.5, 3.0].map(|t: f32| [[2.0 * t, 3.0 * t * t - 4.0, 0.0], [t * t, t * t * t - 4.0 * t, 0.0]]);
    let values = hermite.map(|[slope, place]| [slope, place, slope]).concat();
    plays_as(&Model::new().animate(1, ["translation", "CUBICSPLINE"], &[0.0, 0.5, 3.0], &values), 3.0, |t| {
        unturned(t * t, t * t * t - 4.0 * t)
    });
}

#[test]
fn parents_carry_and_turn_a_node_that_has_no_animation_of_its_own() {
    // The second rotation has the other sign, and is still reached the short way.
    let turns = [[0.0, 0.0, 0.0, 1.0], [0.0, -HALF_ROOT, 0.0, -HALF_ROOT], [0.0, HALF_ROOT, 0.0, HALF_ROOT]];
    let mut model = Model::new().animate(0, ["rotation", "LINEAR"], &[0.0, 1.0, 2.0], &turns);
    model = model.animate(0, ["scale", "LINEAR"], &[0.0, 2.0], &[[1.0; 3], [3.0; 3]]);
    let tilt = Quat::from_rotation_x(-0.4);
    model.json["nodes"][1]["matrix"] =
        json!(bevy::math::Mat4::from_rotation_translation(tilt, [0.0, 0.0, 5.0].into()).to_cols_array());
    plays_as(&model, 2.0, |t| {
        let turn = DQuat::from_rotation_y(t.min(1.0) * std::f64::consts::FRAC_PI_2);
        (turn * DVec3::Z * 5.0 * (1.0 + t), turn * tilt.as_dquat())
    });
    assert!(read("a.glb", model.glb(), "").unwrap().build().unwrap().length() > 10.0, "the rig itself goes nowhere");
}

#[test]
fn buffers_may_be_anywhere_and_packed_in_any_way() {
    let line = [[0.0, 0.0], [7.0, 0.0]];
    let mut model = slide(7.0);
    let folder =
        Folder::with(&[("a.gltf", model.with_uri(Some("d/a%20b.bin")).as_bytes()), ("d/a b.bin", &model.buffer)]);
    has_legs(folder.open("a.gltf", "Shot"), &line, false);
    has_legs(read("a.gltf", model.embedded(), "1"), &line, false);

    let strided = model.view(&[9, 0, 0, 0, 9, 127, 0, 0]);
    model.json["bufferViews"][strided]["byteStride"] = 4.into();
    model.json["accessors"][1] = json!({"bufferView": strided, "byteOffset": 1, "componentType": 5120, "normalized": true, "type": "VEC3", "count": 2});
    has_legs(read("a.glb", model.glb(), ""), &[[0.0, 0.0], [1.0, 0.0]], false);
    let sparse = json!({"count": 1, "indices": {"bufferView": model.view(&[1]), "componentType": 5121}, "values": {"bufferView": 1, "byteOffset": 12}});
    model.json["accessors"][1] = json!({"componentType": 5126, "type": "VEC3", "count": 2, "sparse": sparse});
    has_legs(read("a.glb", model.glb(), ""), &line, false);
}

#[test]
fn lines_of_every_mode_become_chains() {
    let [a, b, c] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 2.0, 0.0]];
    for (mode, vertices, indices, closed) in [
        (1, &[a, b, c][..], &[2, 1, 0, 1][..], false),
        (1, &[a, b, b, c], &[], false),
        (3, &[a, b, c], &[], false),
        (3, &[a, b, c, a], &[], true),
        (2, &[a, b, c], &[], true),
    ] {
        let mut model = Model::new().lines(mode, vertices, indices);
        (model.json["nodes"][0]["translation"], model.json["nodes"][0]["scale"]) = (json!([0, 0, 5]), json!([2, 1, 1]));
        has_legs(read("a.glb", model.glb(), ""), &[[0.0, 0.0, 5.0], [2.0, 0.0, 5.0], [2.0, 2.0, 5.0]], closed);
    }
    refused(read("a.glb", Model::new().lines(4, &[a, b, c], &[]).glb(), ""), &["no route", "Loose Edges"]);
    refused(read("a.glb", Model::new().lines(1, &[a, b], &[0, 2]).glb(), ""), &["meshes[0].primitives[0]"]);
}

#[test]
fn what_is_damaged_or_not_read_is_named() {
    for (pointer, value, words) in [
        ("/accessors/1/count", json!(3), "accessors[1] runs past"),
        ("/accessors/1/count", json!(u64::MAX), "limit"),
        ("/accessors/1/type", json!("VEC2"), "accessors[1] has 2 numbers"),
        ("/bufferViews/1/byteOffset", json!(u64::MAX), "bufferViews[1] runs past"),
        ("/animations/0/samplers/0/input", json!(9), "accessors[9]"),
        ("/animations/0/samplers/0/interpolation", json!("BEZIER"), "animations[0].samplers[0]"),
        ("/nodes/1", json!({"children": [0]}), "loop"),
        ("/asset/version", json!("1.0"), "version `1.0`"),
    ] {
        let mut model = slide(1.0);
        *model.json.pointer_mut(pointer).unwrap() = value;
        refused(read("a.glb", model.glb(), ""), &["a.glb", words]);
    }
    let mut model = slide(1.0);
    refused(read("a.glb", model.glb(), "Rig"), &["`Rig` does not move"]);
    refused(read("a.glb", &model.glb()[..99], ""), &["has 99"]);
    refused(read("a.glb", slide(f32::NAN).glb(), ""), &["not finite"]);
    for uri in ["/a.bin", "file:a.bin", "C:\\a.bin"] {
        refused(read("a.gltf", model.with_uri(Some(uri)), ""), &["not a relative path"]);
    }
    model.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
    refused(read("a.glb", model.glb(), ""), &["EXT_meshopt_compression"]);
}
