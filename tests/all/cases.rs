//! The cases in `tests/cases`, through both the exact frames and the fast look-up.

use crate::support::*;
use serde_json::Value;

fn solve(folder: &std::path::Path) -> Result<(Path, Motion, Timetable)> {
    let file = PathFile::open(folder.join("a.path.ron"), &ImportOptions::default())?;
    let path = file.build()?;
    let motion_file = folder.join("a.motion.ron");
    let motion = if motion_file.exists() { Motion::open(motion_file)? } else { Motion::default() };
    let timetable = Timetable::new(&path, &motion).map_err(|error| file.locate(error))?;
    Ok((path, motion, timetable))
}

fn run(group: &str, count: usize) {
    let folders = files_in(group);
    assert_eq!(folders.len(), count);
    for folder in folders {
        println!("{}", folder.display());
        let case: Value = serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
        if let Some(words) = case["refuses"].as_array() {
            let error = solve(&folder).unwrap_err();
            assert!(error.file().is_some() && error.line_and_column().is_some(), "{error}");
            let message = error.to_string().to_lowercase();
            assert!(words.iter().all(|word| message.contains(&word.as_str().unwrap().to_lowercase())), "{message}");
            continue;
        }
        let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
        let rows: Vec<Vec<f64>> =
            expected.lines().skip(1).map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect()).collect();
        let (path, motion, timetable) = solve(&folder).unwrap();
        let frames = frames(&path, &motion, rows.last().unwrap()[0] as u64 + 1);
        let tolerance = case["tolerance"].as_f64().unwrap();
        for row in rows {
            let (frame, place) = (frames[row[0] as usize], DVec3::from_slice(&row[2..]));
            close(frame.time, row[1], case["time_tolerance"].as_f64().unwrap());
            near(frame.position, place, tolerance);
            near(path.position(timetable.distance(frame.time)), place, tolerance);
            // Far from the origin, an `f32` cannot show the promised accuracy.
            near(timetable.position(frame.time), place, tolerance.max(f64::from(f32::EPSILON) * place.length()));
        }
    }
}

#[test]
fn splines_and_first_rules_match_scipy() {
    run("tests/cases/main", 34);
}

#[test]
fn every_rule_matches_scipy() {
    run("tests/cases/rules", 16);
}

#[test]
fn every_shape_matches_scipy() {
    run("tests/cases/shapes", 30);
}

#[test]
fn corners_straights_and_what_keys_carry() {
    run("tests/cases/keys", 25);
}
