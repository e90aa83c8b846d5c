//! RON as people save it, its errors and limits, and the files that ship.

use crate::support::*;

fn shape_of(bytes: &[u8]) -> Result<Shape> {
    PathFile::from_bytes("a.path.ron", bytes, &ImportOptions::default())
        .and_then(|file| file.build().map(|_| file.into_shape()))
}

#[test]
fn any_encoding_and_spelling_reads_the_same() {
    let text = "// Café route\nKeyframes(\n    keys: [(at: (0.0, 1.0), name: \"entrée\", reach: (1, 3)), (at: (2.0, 0.0), time: 3.0)],\n)\n";
    let clean = shape_of(text.as_bytes()).unwrap();
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{text}").encode_utf16().flat_map(to_bytes).collect()
    };
    let variants: [Vec<u8>; 11] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace(".0", "").into(),
        text.replace("3.0", "Some(3)").replace("(1, 3)", "Some((1, 3))").into(),
        text.replace("    ", "\u{a0}\u{a0}").into(),
        format!("#![enable(implicit_some)]\n{}", text.trim_end()).into(),
    ];
    variants.iter().for_each(|bytes| assert_eq!(shape_of(bytes).unwrap(), clean));
    assert!(Motion::from_ron("(pace: Some(Speed(2))) // no line end").is_ok());
}

#[test]
fn errors_give_the_place_and_the_cure() {
    let path = |text: &str, words: &[&str]| refused(shape_of(text.as_bytes()), words);
    path("Keyframes(\n  keys: [\n    (at: (0, 0), hodl: 1)])", &["a.path.ron:3:18:", "did you mean `hold`?"]);
    path("Keyframes(keys: [(at: (0, 0)),\n  (at: (1, 1), hold: -2)])", &["a.path.ron:2:16:", "negative"]);
    path("Keyframes(keys: [(at: (0, 0))\n  (at: (1, 1))])", &["2:3:", "expected a comma"]);
    path("Keyframes(keys: [(at: (1,5, 2,5))])", &["1:", "has 4 numbers"]);
    path("Keyframes(keys: [(name: \"é\")])", &["`at` is missing"]);
    path("Keyframes(keys: [(at: (0, 0))], spline: Cubic(chord))", &["1:47:", "did you mean `Chord`?"]);
    path("keyframe(keys: [])", &["1:1:", "did you mean `Keyframes`?"]);
    path("// note\n(rule: Constant)", &["2:1:", "this is a motion file"]);
    path("Tap(pieces: [Straight(1),\n  Turn(angle: 0, radii: [1])])", &["2:8:", "use Straight"]);
    path("Hierarchy(base: [(0, 0, 1)])", &["flat"]);
    path("", &["empty"]);
    path("Keyframes(keys: [(at: (0, 0", &["ends too soon"]);
    refused(shape_of(&[0x89, b'P', b'N', b'G', 0, 0, 0, 13, 1, 2, 3, 4, 5, 6, 7, 8]), &["not a text file"]);
    refused(Motion::from_ron("Keyframes(keys: [])"), &["this is a path file"]);
    refused(Motion::from_ron("(rule: Curvature)"), &["1:8:", "`Curvature(…)`"]);
    refused(Motion::from_ron("(rule: Ease(SinInOut))"), &["did you mean `SineInOut`?"]);
    refused(Motion::from_ron("(pace: 4)"), &["1:8:", "Duration"]);
    refused(Motion::open("no/such.motion.ron"), &["no/such.motion.ron: cannot be read"]);
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let path = |text: String| refused(shape_of(text.as_bytes()), &["limit"]);
    path(format!("Keyframes(keys: {}", "[".repeat(100_000)));
    path(format!("Keyframes(keys: [{}])", "0,".repeat(2_000_002)));
    path("Keyframes(keys: [(at: (0, 0))], spline: S(4000000000))".into());
    path("Hierarchy(base: [(0, 0), (1, 1), (2, 1), (3, 0)], offsets: [(level: 64, index: 0)])".into());
    path("Tap(pieces: [Turn(angle: 9, degree: 99999, radii: [1])])".into());
    path(format!("Tap(pieces: [{}])", "Turn(angle: 360000, radii: [1]),".repeat(200)));
    refused(Motion::from_ron(&format!("(rule: Formula(\"{}1\"))", "1+".repeat(600))), &["limit"]);
    refused(bake(&eight(), &Motion::default().lasting(1e12), FrameSpacing::PerSecond(60.0), Method::Exact), &["limit"]);

    let huge = tempfile::NamedTempFile::new().unwrap();
    huge.as_file().set_len(1 << 30).unwrap();
    refused(PathFile::open(huge.path(), &ImportOptions::default()), &["limit of 128 MB"]);
}

fn saved_over(old: &str, edit: impl FnOnce(&mut Keyframes)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.path.ron");
    std::fs::write(&file, old).unwrap();
    let Shape::Keyframes(mut keyframes) = Shape::from_ron(old).unwrap() else { panic!() };
    edit(&mut keyframes);
    Shape::from(keyframes).save(&file).unwrap();
    std::fs::read_to_string(file).unwrap()
}

#[test]
fn comments_stay_with_their_keys_through_a_save() {
    let old = "// The patrol.\nKeyframes(\n    keys: [\n        (at: (0, 0)), // start\n        // The gate:\n        (at: (5, 5), name: \"a // b\"),\n        (at: (7, 1)), /* doomed */\n        (at: (9, 0)), // end\n        // (at: (12, 0)),\n    ],\n)\n// Bye.\n";
    assert_eq!(saved_over(old, |_| {}), old);
    let edited = saved_over(old, |keyframes| {
        keyframes.keys.remove(2);
        keyframes.keys[0].at.y = 1.5;
        keyframes.keys.insert(1, Key::new([2.0, 2.0]));
        keyframes.closed = true;
    });
    assert_eq!(
        edited,
        "// The patrol.\nKeyframes(\n    keys: [\n        (at: (0, 1.5)), // start\n        (at: (2, 2)),\n        // The gate:\n        (at: (5, 5), name: \"a // b\"),\n        /* doomed */\n        (at: (9, 0)), // end\n        // (at: (12, 0)),\n    ],\n    closed: true,\n)\n// Bye.\n"
    );
}

#[test]
fn no_comment_is_lost_wherever_it_stands() {
    let mut random = fastrand::Rng::with_seed(70);
    for _ in 0..200 {
        let plain = Shape::from(random::keyframes(&mut random)).to_ron().unwrap();
        let mut comments = Vec::new();
        let mut comment = |piece: &str| {
            comments.extend((random.u8(..6) == 0).then(|| format!("note{}!", comments.len())));
            match comments.last().filter(|_| random.u8(..3) == 0) {
                Some(note) if random.bool() => format!("{piece} // {note}\n"),
                Some(note) => format!("{piece} /* {note}\n */"),
                None => piece.to_owned(),
            }
        };
        let old: String = plain.split_inclusive([',', '[', ':']).map(&mut comment).collect();
        let replacement = random::keyframes(&mut random);
        let new = saved_over(&old, |keyframes| *keyframes = replacement.clone());
        assert_eq!(Shape::from_ron(&new).unwrap(), replacement.into());
        comments
            .iter()
            .for_each(|note| assert_eq!(new.matches(note).count(), old.matches(note).count(), "{old}\n{new}"));
    }
}

#[test]
fn names_stay_text() {
    let shape = Shape::from(Keyframes::new([Key::new([0.0, 0.0]).named("\"), // 1.0\n\\ /* r#\"é\u{a0}\r")]));
    assert_eq!(Shape::from_ron(&shape.to_ron().unwrap()).unwrap(), shape);
}

#[test]
fn every_shipped_file_loads_and_every_rule_has_one() {
    for file in files_in("assets/paths") {
        PathFile::open(file, &ImportOptions::default()).unwrap().build().unwrap();
    }
    let mut rules = std::collections::HashSet::new();
    for file in files_in("assets/motions") {
        assert!(std::fs::read_to_string(&file).unwrap().starts_with("//"));
        let motion = Motion::open(&file).unwrap();
        rules.insert(std::mem::discriminant(&motion.rule));
        let coaster = || {
            PathFile::open(in_project("assets/paths/coaster.path.ron"), &ImportOptions::default())
                .unwrap()
                .build()
                .unwrap()
        };
        Timetable::new(&if file.ends_with("coaster.motion.ron") { coaster() } else { eight() }, &motion).unwrap();
    }
    assert_eq!(rules.len(), 15);
}

/// These files are what released versions wrote. Add to them; never edit them.
#[test]
fn the_format_fixtures_open_whole() {
    let files = files_in("tests/formats");
    assert!(files.len() >= 5);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap().replace("\r\n", "\n");
        let again = match file.to_string_lossy().ends_with(".motion.ron") {
            true => Motion::from_ron(&text).and_then(|motion| motion.to_ron()),
            false => shape_of(text.as_bytes()).and_then(|shape| shape.to_ron()),
        };
        assert_eq!(again.unwrap(), text);
    }
}

#[test]
fn every_ron_snippet_in_the_docs_loads() {
    let mut count = 0;
    for page in
        files_in("docs").into_iter().filter(|file| file.is_file()).chain(["README.md", "src/lib.rs"].map(in_project))
    {
        let text = std::fs::read_to_string(&page).unwrap().replace("//! ", "");
        for snippet in text.split("```ron").skip(1).map(|rest| rest.split("```").next().unwrap()) {
            let (as_motion, as_path) = (Motion::from_ron(snippet), shape_of(snippet.as_bytes()));
            let (as_plan, as_sequence) = (PlanFile::from_ron(snippet), Sequence::from_ron(snippet));
            let faults = [as_motion.err(), as_path.err(), as_plan.err(), as_sequence.err()];
            assert!(faults.iter().any(Option::is_none), "{}: {snippet}\n{faults:#?}", page.display());
            count += 1;
        }
    }
    assert!(count > 20);
}
