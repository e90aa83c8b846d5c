//! The `keypath` program, without its window.

use crate::support::*;
use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write(
            "a.path.ron",
            "Keyframes(keys: [(at: (0, 0), name: \"</text><script>&\\u{1}\"), (at: (3, 4)), (at: (9, 1))])",
        );
        folder.write("bad.motion.ron", "(\n  rule: Formula(\"0.5 - progress\"))");
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_keypath"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Standard output and standard error.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{err}");
        (out, err)
    }
}

#[test]
fn bake_prints_numbers_that_round_trip() {
    let folder = Folder::new();
    let (out, _) = folder.run("bake a.path.ron", 0);
    assert!(out.starts_with("frame,time,distance,x,y,z,speed,curvature\n0,0,0,0,0,0,"));
    let expected = frames(&through(&[[0.0, 0.0], [3.0, 4.0], [9.0, 1.0]]), &Motion::default(), 301);
    assert_eq!(out.lines().count(), 302);
    let row: Vec<f64> = out.lines().nth(151).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    let frame = expected[150];
    assert_eq!(
        row,
        [150.0, 2.5, frame.distance, frame.position.x, frame.position.y, 0.0, frame.speed, frame.curvature]
    );
}

#[test]
fn bake_streams_and_ends_quietly_when_the_reader_leaves() {
    let folder = Folder::new();
    let mut child = folder
        .command("bake a.path.ron --frames 99999999")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(3).count(), 3);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn bad_input_is_status_one_and_a_wrong_call_two_and_neither_harms_a_file() {
    let folder = Folder::new();
    folder.write("out.csv", "old");
    let (out, err) = folder.run("bake a.path.ron --motion bad.motion.ron -o out.csv", 1);
    assert!(out.is_empty() && err.starts_with("bad.motion.ron:2:3: the speed is negative"), "{err}");
    assert_eq!(folder.read("out.csv"), "old");
    assert!(folder.run("bake a.path.ron -o a.path.ron", 1).1.contains("overwrite"));
    assert!(folder.run("bake a.path.ron -o no/such/out.csv", 1).1.contains("cannot be written"));
    for wrong in [
        "bake",
        "bake a.path.ron --frames 1",
        "bake a.path.ron --fps 0",
        "bake a.path.ron --frames 5 --fps 5",
        "fit a.csv",
        "plot a.path.ron",
    ] {
        folder.run(wrong, 2);
    }
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

#[test]
fn plot_writes_well_formed_svg_in_which_names_stay_text() {
    let folder = Folder::new();
    folder.run("plot a.path.ron --frames 17 -o a.svg", 0);
    let svg = folder.read("a.svg");
    assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp;") && !svg.contains("<script") && svg.contains("curvature"));
    assert_eq!(svg.matches("<circle").count(), 17);
    folder.run("check a.svg", 0);
}

#[test]
fn check_reports_every_file_and_warns_of_wobbles() {
    let folder = Folder::new();
    folder.write("akima.csv", "x,y\n0,10\n1,10\n2,10\n3,10\n4,10\n5,10\n6,10.5\n7,15\n8,50\n9,60\n10,85\n");
    assert!(folder.run("check akima.csv", 0).1.contains("may wobble"));
    let (out, err) = folder.run("check missing.motion.ron a.path.ron bad.motion.ron", 1);
    assert!(
        out.contains("a.path.ron: ok, an open path of 3 keys")
            && err.contains("missing.motion.ron")
            && err.contains("bad.motion.ron:2:3")
    );
}

#[test]
fn fit_turns_tables_and_drawings_into_keys() {
    let folder = Folder::new();
    let rows: String = up_to(6.0, 300).map(|t| format!("{t};{};{};{}\n", t * t, t.sin(), t.cos())).collect();
    folder.write("pen.csv", &format!("time;x;y;pressure\n{rows}"));
    let (_, err) = folder.run("fit pen.csv --tolerance 0.01 --timed -o pen.path.ron", 0);
    assert!(
        err.contains("time from `time` in seconds")
            && err.contains("301 points became")
            && err.contains("largest error")
    );
    near(
        timetable(&Shape::from_ron(&folder.read("pen.path.ron")).unwrap().build().unwrap(), "(rule: KeyTimes)")
            .position(3.0),
        [9.0, 3_f64.sin()],
        0.01,
    );
    assert_eq!(folder.run("fit pen.csv --keys 7 --weight pressure=3", 0).0.matches("at:").count(), 7);

    folder.write("ring.svg", "<svg xmlns='http://www.w3.org/2000/svg'><circle r='50'/></svg>");
    let ring = Shape::from_ron(&folder.run("fit ring.svg --tolerance 0.1", 0).0).unwrap().build().unwrap();
    assert!(ring.is_closed() && ring.marks().len() <= 8);
    up_to(ring.length(), 100).for_each(|at| close(ring.position(at).length(), 50.0, 0.115));
}

#[cfg(target_os = "linux")]
#[test]
fn without_a_display_it_says_so_and_points_to_bake() {
    let (_, err) = Folder::new().run("", 1);
    assert!(err.contains("keypath bake") && !err.contains("panicked"), "{err}");
}

const SHOT: &str = r#"Keyframes(spline: Linear, keys: [
    (at: (0, 0), rotation: 0, values: {"fov": 40, "=a,\"b": 1}),
    (at: (4, 0), radius: 2),
    (at: (4, 4), rotation: 360, values: {"fov": 60}, speed: 3),
], marks: [(progress: 0.25, name: "gate")])"#;

#[test]
fn bake_adds_rotation_and_values_when_asked() {
    let folder = Folder::new();
    folder.write("shot.path.ron", SHOT);
    folder.write("shot.motion.ron", "(facing: Keyed2d)");
    let (out, _) = folder.run("bake shot.path.ron --motion shot.motion.ron --frames 5 --rotation --values", 0);
    let (header, rows) = out.split_once('\n').unwrap();
    assert_eq!(header, r#"frame,time,distance,x,y,z,speed,curvature,qx,qy,qz,qw,"values.=a,""b",values.fov"#);
    assert_eq!(rows.lines().count(), 5);
    for (row, share) in rows.lines().zip(up_to(1.0, 4)) {
        let row: Vec<f64> = row.split(',').map(|number| number.parse().unwrap()).collect();
        near([row[11], row[10]], DVec2::from_angle(share * std::f64::consts::PI), 1e-6);
        near([row[12], row[13]], [1.0, 40.0 + 20.0 * share], 1e-9);
    }
}

#[test]
fn check_warns_of_ignored_fields_and_plot_draws_corners_and_marks() {
    let folder = Folder::new();
    folder.write("shot.path.ron", SHOT);
    folder.write("shot.motion.ron", "(facing: Keyed2d)");
    let (out, err) = folder.run("check shot.path.ron shot.motion.ron", 0);
    let warnings: Vec<&str> = err.lines().collect();
    assert!(out.contains("of 3 keys") && warnings.len() == 2, "{out}{err}");
    assert!(
        warnings[0].starts_with("shot.path.ron:3:") && warnings[0].contains("warning: `radius` is ignored"),
        "{err}"
    );
    assert!(warnings[1].starts_with("shot.path.ron:4:") && warnings[1].contains("KeySpeeds"), "{err}");
    folder.run("plot shot.path.ron -o shot.svg", 0);
    let svg = folder.read("shot.svg");
    assert_eq!(["class='corner'", "class='mark'", ">gate<"].map(|part| svg.matches(part).count()), [1, 1, 1]);
}

#[test]
fn sparse_points_get_a_note_and_a_smooth_fit() {
    let folder = Folder::new();
    let points: Vec<DVec2> = up_to(270_f64.to_radians(), 24).map(|angle| DVec2::from_angle(angle) * 200.0).collect();
    folder.write("arc.csv", &points.iter().map(|point| format!("{},{}\n", point.x, point.y)).collect::<String>());
    assert!(folder.run("fit arc.csv --tolerance 0.5", 0).1.contains("--smooth"));
    let (out, _) = folder.run("fit arc.csv --tolerance 0.5 --smooth", 0);
    let path = Shape::from_ron(&out).unwrap().build().unwrap();
    assert!(path.marks().len() <= 9);
    points.iter().for_each(|&point| near(path.nearest(point.extend(0.0)).position, point, 0.5));
    up_to(path.length(), 99).for_each(|at| close(path.curvature(at) * 200.0, 1.0, 0.2));
}

#[test]
fn levels_are_listed_and_work_in_every_command() {
    let folder = Folder::new();
    folder.write("a.tmx", crate::levels::samples::TMX);
    folder.write("a.gltf", &crate::levels::samples::slide(3.0).embedded());
    let (out, _) = folder.run("list a.tmx", 0);
    assert!(out.lines().nth(1).unwrap().starts_with("1\trelève\tan open path of 3 keys and length 15\t"), "{out}");
    assert!(folder.run("check a.tmx --part 1 --spline rounded=2", 0).0.contains("length 14.14"));
    assert!(folder.run("bake a.tmx --id 7 --frames 2 --spline Rounded(2)", 0).0.contains("\n0,0,0,25,65,0,"));
    folder.run("plot a.tmx -o a.svg", 0);
    assert!(folder.run("fit a.gltf --timed --tolerance 0.01", 0).0.contains("(at: (3, 0), time: 1)"));
    assert!(folder.run("bake a.tmx --spline Wavy", 2).1.contains("Rounded(RADIUS)"));
}

#[test]
fn a_file_that_the_input_refers_to_is_not_overwritten() {
    let (folder, template) = (Folder::new(), r#"<template><object><polyline points="0,0 8,0"/></object></template>"#);
    folder.write("a.tx", template);
    folder.write("a.tmx", r#"<map orientation="orthogonal" width="2" height="2" tilewidth="8" tileheight="8"><objectgroup><object id="1" template="a.tx" x="0" y="0"/></objectgroup></map>"#);
    for command in ["bake a.tmx -o a.tx", "plot a.tmx -o a.tx", "fit a.tmx --tolerance 1 -o a.tx"] {
        assert!(folder.run(command, 1).1.contains("would overwrite"));
    }
    assert_eq!(folder.read("a.tx"), template);
}

#[test]
fn check_tells_of_every_route_and_of_what_a_reader_might_have_lost() {
    let folder = Folder::new();
    let map = r#"<map orientation="orthogonal" width="2" height="2" tilewidth="8" tileheight="8"><objectgroup>
        <object id="1" x="0" y="0"><polyline points="0,0 8,0"/></object>
        <object id="2" name="far" x="0" y="0"><polyline points="0,0 1e40,0"/></object></objectgroup></map>"#;
    for (name, text, status, words) in [
        ("a.tmx", map, 1, "\"far\" cannot be read"),
        ("a.csv", "color,x,y\nred,2,0\n#ff0000,0,0\nblue,3,3\n", 0, "line 3: left out as a comment"),
        ("b.csv", "x,y,note\n0,0,\"big\n1,1,b\n3,3,6 inch\"\n4,4,e\n", 0, "line 2: a quoted cell"),
        ("c.csv", "time_min,x,y\n0,0,0\n1,1,1\n", 0, "in minutes"),
        ("a.obj", "v 0 0 0\nv1 0 0\nv 2 0 0\nl 1 2\n", 1, "a.obj:2:1"),
    ] {
        folder.write(name, text);
        let notes = folder.run(&format!("check {name}"), status).1;
        assert!(notes.contains(words), "{notes}");
    }
}
