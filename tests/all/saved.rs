//! What a file drops, guesses or cuts short is either right or named in a note.

use crate::support::*;

fn read(name: &str, text: &str, id: Option<&str>) -> Result<PathFile> {
    println!("{text}");
    let mut options = ImportOptions::default();
    options.id = id.map(Into::into);
    PathFile::from_bytes(name, text.as_bytes(), &options)
}

fn keys(text: &str, id: Option<&str>) -> Vec<Key> {
    let Shape::Keyframes(keyframes) = read("a.txt", text, id).unwrap().into_shape() else { panic!() };
    keyframes.keys
}

fn points(text: &str) -> Vec<[f64; 3]> {
    keys(text, None).iter().map(|key| key.at.to_array()).collect()
}

fn times(text: &str, id: Option<&str>) -> Vec<f64> {
    keys(text, id).iter().map(|key| key.time.unwrap()).collect()
}

#[track_caller]
fn notes(text: &str, words: &str) {
    let file = read("a.txt", text, None).unwrap();
    assert!(file.notes().iter().any(|note| note.contains(words)), "{words:?} is not in {:?}", file.notes());
}

#[test]
fn printed_vectors_and_json_give_their_points() {
    for text in [
        "Vec3(1.5, -2.0, 3.0)\nVec3(4.0, 5.0, 6.5)",
        "(1.50, -2.00, 3.00)\n(4.00, 5.00, 6.50)",
        "(1,50, -2,00, 3,00)\n(4,00, 5,00, 6,50)",
        "new Vector3(1.5f, -2f, 3f),\nnew Vector3(4f, 5f, 6.5f),",
        "Vec3 { x: 1.5, y: -2.0, z: 3.0 }\nVec3 { x: 4.0, y: 5.0, z: 6.5 }",
        "<Vector (1.5, -2.0, 3.0)>\n<Vector (4.0, 5.0, 6.5)>",
        "[[ 1.5 -2.   3. ]\n [ 4.   5.   6.5]]",
        "[(1.5, -2, 3), (4, 5, 6.5)]",
        "X=1.5 Y=-2 Z=3\nX=4 Y=5 Z=6.5",
        "INFO game: at [1.5, -2, 3]\nINFO game: now at [4, 5, 6.5]",
        "0.5,(1.5, -2, 3)\n0.75,(4, 5, 6.5)",
        "t,x,y,z\n0,(1.5, -2, 3)\n1,(4, 5, 6.5)",
        "time;rotation;position\n0;(0, 0, 0, 1);(1.5, -2, 3)\n1;(0, 0, 0, 1);(4, 5, 6.5)",
        "---,Scale,Location\nA,\"(X=1,Y=1,Z=1)\",\"(X=1.5,Y=-2,Z=3)\"\nB,\"(X=1,Y=1,Z=1)\",\"(X=4,Y=5,Z=6.5)\"",
        "x,y,z,colour\n1.5,-2,3,\"(0, 0, 1)\"\n4,5,6.5,\"(0, 1, 1)\"",
        ",0,1,2\n0,1.5,-2,3\n1,4,5,6.5",
        "Lap\n\t0\t1\t2\n0\t1.5\t-2\t3\n1\t4\t5\t6.5",
        "name\tx\ty\tz\npost 0\t1.5\t-2\t3\npost 1\t4\t5\t6.5",
        "0,1,2\n1.5,-2.0,3.0\n4.0,5.0,6.5",
        "leg,x,y,z\na,1.5,-2,3\nb,4,5,6.5\nTotal,5.5,3,9.5\nMean,2.75,1.5,4.75\n",
        "[\n [\n  1.5,\n  -2,\n  3\n ],\n [4, 5, 6.5e0]\n]",
        "[1.5, -2, 3]\n[4, 5, 6.5]",
        r#"[{"y": -2, "x": 1.5, "z": 3}, {"x": 4, "y": 5, "z": 6.5, "note": "a, \"b\""}]"#,
        r#"{"fps": 30, "points": [{"pos": [1.5, -2, 3]}, {"pos": [4, 5, 6.5]}]}"#,
        "{\"position\": {\"x\": 1.5, \"y\": -2, \"z\": 3}}\n{\"position\": {\"x\": 4, \"y\": 5, \"z\": 6.5}}",
        r#"{"x": [1.5, 4], "y": [-2, 5], "z": [3, 6.5]}"#,
    ] {
        assert_eq!(points(text), [[1.5, -2.0, 3.0], [4.0, 5.0, 6.5]]);
    }
    assert_eq!(points("t,x,z\n0,1,2\n1,3,4"), [[1.0, 0.0, 2.0], [3.0, 0.0, 4.0]]);
    assert_eq!(points("[[0, 1], [2.5, 5.5]]"), [[0.0, 1.0, 0.0], [2.5, 5.5, 0.0]]);
    assert_eq!(points("1,2,gate (3 4)\n3,4,post (5 6)"), [[1.0, 2.0, 0.0], [3.0, 4.0, 0.0]]);
    assert_eq!(points("route = [(1, 2), (3, 4),\n  (5, 6)]").len(), 3);
    assert_eq!(points("0,1\n2,5"), [[0.0, 1.0, 0.0], [2.0, 5.0, 0.0]]);
    assert_eq!(times("0.5,(1, 2)\n0.75,(3, 4)", None), [0.0, 0.25]);
}

#[test]
fn their_faults_point_into_the_users_file() {
    refused(read("a.txt", "# log\nVec2(1, 2)\n\nVec2(NaN, 2)\n", None), &["a.txt:4:", "`NaN`"]);
    refused(read("a.txt", "(1, 2)\n(3, 4)\n(5, ", None), &["a.txt:3:1:"]);
    refused(read("a.json", "[[1, 2],\n  [3, null], [5, 6]]", None), &["a.json:2:3:", "`null`"]);
    refused(read("a.txt", "(1, 2, 3\n(3, 4, 5)\n(5, 6, 7)", None), &["a.txt:1:1:"]);
    refused(read("a.json", "[[null, 2], [3, 4]]", None), &["a.json:1:2:", "`null`"]);
    refused(read("a.json", "[[1, 2],\n  [3, 4, 5]]", None), &["a.json:2:3:"]);
    refused(read("a.json", "[[1, 2], [3, 4], [5,", None), &["a.json:1:", "ends too soon"]);
    refused(read("a.json", "[{\"x\": 1,\n \"y\" 2}]", None), &["a.json:2:6:"]);
    refused(read("a.json", "{\"a\": 1}", None), &["no list of points"]);
    refused(read("a.csv", "x;y\n0;10\n1.353;800\n", None), &["a.csv:3:1:", "--decimal"]);
}

#[test]
fn rows_carry_holds_names_and_speeds() {
    let read = keys("name,x,y,wait_ms,speed\ngate,0,0,500,2\n,1,1,,", None);
    assert_eq!((read[0].name.as_deref(), read[0].hold, read[0].speed), (Some("gate"), 0.5, Some(2.0)));
    assert_eq!(read[1], Key::new([1.0, 1.0]));
    notes("x,y,hold\n0,0,long\n1,1,0", "the holds are left out: 2:5:");
}

#[test]
fn a_column_or_a_list_picks_a_route() {
    let table = "id,t,x,y\n1,0,0,0\n2,5,7,7\n1,1,1,0\n2,8,8,8\n";
    notes(table, "`id` tells 2 routes apart");
    assert_eq!((keys(table, None).len(), times(table, Some("2"))), (4, vec![0.0, 3.0]));
    refused(read("a.csv", table, Some("3")), &["`1`, `2`"]);
    let lists =
        r#"{"routes": [{"name": "a", "points": [[0, 0], [1, 0]]}, {"name": "b", "points": [[5, 5], [6, 6], [7, 5]]}]}"#;
    notes(lists, "2 parts");
    assert_eq!([None, Some("b")].map(|id| keys(lists, id).len()), [2, 3]);
}

#[test]
fn coarse_and_unusual_clocks_are_read() {
    let log = "t,x,y\n0,0,0\n1,1,0\n2,2,0\n2,3,0\n9,4,0\n9,4,0\n10,5,0\n10,6,0";
    assert_eq!(times(log, None), [0.0, 1.0, 2.0, 2.5, 9.0, 9.0, 10.0, 10.5]);
    notes(log, "2 of them were spread");
    let file = read("a.csv", log, None).unwrap();
    close(timetable(&file.build().unwrap(), "(rule: KeyTimes)").duration(), 10.5, 1e-9);
    assert!(file.recording(true).unwrap().unwrap().fit(0.01).unwrap().error <= 0.01);
    assert_eq!(times("Ticks,x,y\n638400000000000000,0,0\n638400000002500000,1,1", None), [0.0, 0.25]);
}

#[test]
fn what_is_left_out_is_named() {
    notes("north,east,down,battery\n1,2,3,4", "passed over `down`, `battery`");
    notes("0,1\n1.5,2.5\n3.5,4.5", "column numbers");
    notes("leg,x,y\na,1,2\nb,3,4\nTotal,4,6", "`Total`");
    notes("x,y,leg\n1,2,a\n3,4,b\n4,6,Sum", "`Sum`");
    notes("x\ty\n1.353\t800", "--decimal comma");
    assert_eq!(points("who,x,y\nAda,0,0\nMax,1,2\nMax,3,4").len(), 3);
}

#[test]
fn a_file_of_another_kind_is_called_what_it_is() {
    for (name, text, words) in [
        ("a.xlsx", "PK\u{3}\u{4}\0\0abcdefghijkl", "Excel"),
        ("a.dat", "BLENDER-v304\0abcdefghijkl", "Blender"),
        ("a.xml", "<?xml version='1.0'?><gpx><trk/></gpx>", "GPX"),
        ("a.xml", "<scene/>", "`scene`"),
        ("a.dxf", "0\nSECTION\n2\nHEADER", "DXF"),
        ("a.tscn", "[gd_scene format=3]\nposition = Vector2(1, 2)\npoints = Vector2(1, 2)", "Godot"),
        ("a.json", r#"{"type": "Feature", "geometry": {"coordinates": [[11.5, 48.1], [11.6, 48.2]]}}"#, "GeoJSON"),
    ] {
        refused(read(name, text, None), &[name, words]);
    }
}

#[test]
fn a_newcomers_ron_is_shown_as_it_should_be() {
    for (typed, right) in [
        ("rule: Ease(EaseInOut)", "rule: Ease(SineInOut)"),
        ("rule: Ease(easeOutQuad)", "rule: Ease(QuadraticOut)"),
        ("duration: 4", "pace: Duration(4)"),
        ("pace: 4", "pace: Duration(4)"),
        ("rule: Curvature", "rule: Curvature()"),
        ("rule: Constant()", "rule: Constant"),
        ("rule: Rule::Constant", "rule: Constant"),
        ("rule: \"Constant\"", "rule: Constant"),
        ("pace: Duration(4,5)", "pace: Duration(4.5)"),
        ("pace: Duration(4s), loop: true", "pace: Duration(4), repeat: Loop"),
        ("rule: Curvature(power: 1/3)", "rule: Curvature(power: 0.33333)"),
        ("# slow, then fast", "// slow, then fast"),
        ("keys: [(at: (0, 0), wait: 1)]", "keys: [(at: (0, 0), hold: 1)]"),
        ("keys: [(at: [0, 0]), (at: [1, 2])]", "keys: [(at: (0, 0)), (at: (1, 2))]"),
        ("keys: [(at: Vec3(0, 0, 0))]", "keys: [(at: (0, 0, 0))]"),
        ("keys: [(at: Vec2::new(0, 0))]", "keys: [(at: (0, 0))]"),
        ("keys: [(x: 1, y: 2)]", "keys: [(1, 2)]"),
        ("keys: [(at: (0, 0), name: 'gate')]", "keys: [(at: (0, 0), name: \"gate\")]"),
        ("keys: [Keyframe(at: (0, 0))]", "keys: [(at: (0, 0))]"),
    ] {
        let read = |line: &str| match line.starts_with("keys") {
            true => Shape::from_ron(&format!("Keyframes(\n    {line}\n)")).map(|shape| format!("{shape:?}")),
            false => Motion::from_ron(&format!("(\n    {line}\n)")).map(|motion| format!("{motion:?}")),
        };
        match read(typed) {
            Ok(read_anyway) => assert_eq!(read_anyway, read(right).unwrap()),
            Err(error) => {
                assert!(read(right).is_ok() && error.message().matches("but found").count() < 2, "{error}");
                refused(read(typed), &["2:", &format!("write the line as `{right}`")]);
            }
        }
    }
    refused(Motion::from_ron("(rule: Ease(EaseInOut))"), &["did you mean `SineInOut`?"]);
    refused(Motion::from_ron("# fast\n()"), &["`// comment`"]);
}

#[cfg(feature = "svg")]
#[test]
fn a_drawings_route_is_found_by_its_label_or_because_it_is_followed() {
    let line = "d='M1 2H8'";
    for (body, id, start) in [
        (format!("<path {line}/>"), None, 1.0),
        (
            format!("<rect width='2' height='2'/><g inkscape:label='Routes'><path id='p' {line}/></g>"),
            Some("Routes"),
            1.0,
        ),
        (format!("<rect width='2' height='2'/><path id='p_x' data-name='p x' {line}/>"), Some("p x"), 1.0),
        (format!("<rect width='2' height='2'/><path {line}><title>p</title></path>"), Some("p"), 1.0),
        ("<g transform='translate(5)'><circle r='3'><animateMotion path='M1 2H8'/></circle></g>".into(), None, 6.0),
        (
            format!(
                "<defs><g><path id='p' {line}/></g></defs><circle r='3'><animateMotion><mpath href='#p'/></animateMotion></circle>"
            ),
            None,
            1.0,
        ),
    ] {
        let text = format!("<svg width='99' height='99' style='background-color: white'>{body}</svg>");
        let path = read("a.svg", &text, id).unwrap().build().unwrap();
        near(path.position(0.0), [start, -2.0], 1e-6);
        close(path.length(), 7.0, 1e-6);
    }
    for (body, words) in [
        (
            "<style>.a{transform: translate(20px, 10px)}</style><path class='a' d='M1 2H8'/>",
            "`translate(20px, 10px)` is ignored",
        ),
        ("<path style='rotate: 9deg' d='M1 2H8'/>", "`rotate` is ignored"),
        ("<polyline points='10,10 50,50 90,1O 130,50'/>", "cut short"),
        ("<polyline points='10,10 50,50 90'/>", "no y"),
        ("<circle cx='1O' r='3'/>", "`cx` is `1O`"),
        ("<use href='#gone'/><path d='M1 2H8'/>", "`#gone`"),
    ] {
        notes(&format!("<svg>{body}</svg>"), words);
    }
}
