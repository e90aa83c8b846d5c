//! `keypath` on sequences, against cases whose values come from closed forms.

use super::*;
use serde_json::Value;
use std::{collections::BTreeSet, process::Command};

/// Standard output and standard error.
#[track_caller]
fn run<'a>(folder: &std::path::Path, arguments: impl IntoIterator<Item = &'a str>, status: i32) -> (String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_keypath")).args(arguments).current_dir(folder).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{}: {err}", folder.display());
    (out, err)
}

fn rows(text: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(text.as_bytes()).into_records().map(|row| row.unwrap()).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

#[test]
fn every_case_passes() {
    let folders = files_in("tests/cases/sequences");
    assert_eq!(folders.len(), 23);
    for folder in folders {
        println!("{}", folder.display());
        let case: Value = serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
        let words = |field: &str| case[field].as_array().into_iter().flatten().map(|word| word.as_str().unwrap());
        if case["refuses"].is_array() {
            let (_, message) = run(&folder, words("args"), 1);
            assert!(words("refuses").all(|word| message.contains(word)), "{message}");
            continue;
        }
        let mut found = rows(&run(&folder, words("args"), 0).0);
        let mut wanted = rows(&std::fs::read_to_string(folder.join("expected.csv")).unwrap());
        if case["events"].is_string() {
            found.retain(|row| ["born", "gone", "cue"].contains(&&row[2]));
            assert_eq!(found.len(), wanted.len());
            for (found, wanted) in found.iter().zip(&wanted) {
                assert!(
                    found[1] == wanted[1] && found[2] == wanted[2] && (&found[2] != "cue" || found[3] == wanted[3])
                );
                close(number(&found[0]), number(&wanted[0]), case["time_tolerance"].as_f64().unwrap());
            }
            continue;
        }
        let frames: BTreeSet<String> = wanted.iter().map(|row| row[0].into()).collect();
        found.retain(|row| frames.contains(&row[0]));
        wanted.retain(|row| !row[1].is_empty());
        assert_eq!(found.len(), wanted.len());
        for wanted in wanted {
            let found = found.iter().find(|row| row[0] == wanted[0] && row[2] == wanted[1]).unwrap();
            let place = |row: &csv::StringRecord, first: usize| [0, 1, 2].map(|axis| number(&row[first + axis]));
            near(place(found, 3), place(&wanted, 2), case["tolerance"].as_f64().unwrap());
        }
    }
}

#[test]
fn names_stay_text_in_tables_and_drawings() {
    let name = r#"=1+1,\"</text><script>&\n"#;
    let text = format!(r#"({ROAD} waves: [(name: "{name}", path: "road")], cues: [(time: 1, name: "{name}")])"#);
    let folder = AssetFolder::with(&[("a.sequence.ron", &text)]);
    let events = rows(&run(folder.0.path(), ["bake", "a.sequence.ron", "--events"], 0).0);
    let shown = "'=1+1,\"</text><script>&\n";
    assert_eq!(events[0], vec!["0", &format!("{shown}/0"), "born", shown]);
    assert_eq!(events[1], vec!["1", "", "cue", shown]);
    assert_eq!(events[4], vec!["5", "", "finished", ""]);

    run(folder.0.path(), ["plot", "a.sequence.ron", "-o", "a.svg"], 0);
    let svg = std::fs::read_to_string(folder.0.path().join("a.svg")).unwrap();
    let page = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(
        page.descendants().filter(|node| node.is_text() && node.text().unwrap().contains("<script>")).count(),
        2
    );
}

#[test]
fn what_no_game_can_mend_gives_status_one() {
    let sequence = |rest: &str| format!("({ROAD} {rest})");
    let folder = AssetFolder::with(&[
        ("slip.sequence.ron", &sequence(r#"waves: [(name: "a", path: "raod")]"#)),
        ("bound.sequence.ron", &sequence(r#"waves: [(name: "a", path: "bridge")]"#)),
        ("endless.sequence.ron", &sequence(r#"waves: [(name: "a", path: "road", motion: "circle")]"#)),
        (
            "fails.sequence.ron",
            &sequence(r#"plans: {"p": [GoTo("gate"), PlayTo("well")]}, waves: [(name: "a", path: "road", plan: "p")]"#),
        ),
        ("assets/out.sequence.ron", r#"(waves: [(name: "a", path: "../road.path.ron")])"#),
        ("road.path.ron", "Keyframes(keys: [(0, 0), (1, 0)])"),
        ("in.sequence.ron", r#"(waves: [(name: "a", path: "road.path.ron")])"#),
        ("itself.sequence.ron", r#"(waves: [(name: "a", path: "itself.sequence.ron")])"#),
        ("beat.plan.ron", "[Stop,\n GoTo(\"gate\")]"),
    ]);
    let cases = [
        ("check slip.sequence.ron", "did you mean `road`"),
        ("bake bound.sequence.ron", "bound.sequence.ron:3:"),
        ("bake endless.sequence.ron", "--until"),
        ("bake fails.sequence.ron", "\"a/0\" has failed"),
        ("bake fails.sequence.ron --until 9", "\"a/0\" has failed"),
        ("check assets/out.sequence.ron", "outside the `assets` folder"),
        ("check itself.sequence.ron", "this is a sequence file"),
        ("check beat.plan.ron road.path.ron", "beat.plan.ron:2:2: "),
        ("bake in.sequence.ron -o road.path.ron", "would overwrite"),
        ("bake road.path.ron --until 3", "is for a `*.sequence.ron`"),
    ];
    for (arguments, words) in cases {
        let (_, message) = run(folder.0.path(), arguments.split(' '), 1);
        assert!(message.contains(words), "{arguments}: {message}");
    }
    assert!(run(folder.0.path(), ["check", "bound.sequence.ron"], 0).0.contains("must bind \"bridge\""));
}
