//! Edits to whole shapes: reversing, thinning, converting and retiming.

use super::{document, key, keyframes};
use crate::{
    editor::document::{
        Document, arrange,
        convert::{self, Kind},
        handles::Handle,
    },
    motion::{Motion, Rule},
    path::Path,
    shape::{Key, Keyframes, Shape},
};

const SHAPES: [&str; 8] = [
    "Keyframes(keys: [(0, 0), (at: (60, 70), corner: true), (at: (100, 10), straight: true), (150, 0), (at: (280, 50), tangent: (0, 1)), (230, 90)])",
    "Keyframes(keys: [(at: (0, 0), straight: true), (90, 0), (120, 70, 30), (0, 90)], closed: true)",
    "Keyframes(keys: [(0, 0), (at: (200, 0), radius: 40), (200, 120), (0, 60)], closed: true, spline: Rounded(10))",
    "Keyframes(keys: [(0, 0), (at: (60, 40), reach: (0, 3)), (120, 0), (180, 40), (200, 0)], spline: S(2))",
    "Keyframes(keys: [(0, 0), (50, 50), (100, 0)], ends: Tangents(start: (0, 1), end: (1, 0)), marks: [(progress: 0.3)])",
    "Bezier(points: [(0, 0), (0, 90), (80, 90), (100, 0)], closed: true)",
    "Bezier(points: [(0, 0), (0, 90), (80, 90), (100, 0), (90, -50), (0, -50)], closed: true)",
    "Helix(radius: 50, angle: 500, rise: 30, start_angle: 20, marks: [(distance: 40)])",
];

fn farthest(from: &Path, to: &Path) -> f64 {
    let places = (0..=300).map(|step| from.position(from.length() * f64::from(step) / 300.0));
    places.map(|place| to.nearest(place).position.distance(place)).fold(0.0, f64::max)
}

fn reverse(document: &mut Document) {
    let path = document.path.clone();
    document.rearrange(|shape| arrange::reverse(shape, &path)).unwrap();
}

fn thin_out(document: &mut Document, tolerance: f64) {
    let mut thinned = keyframes(document).clone();
    convert::thin_out(&mut thinned, tolerance).unwrap();
    document.set_shape(thinned.into()).unwrap();
}

#[test]
fn a_reversed_path_is_the_same_curve_the_other_way() {
    for ron in SHAPES {
        let mut document = document(ron);
        let before = document.path.clone();
        reverse(&mut document);
        for distance in (0..=40).map(|step| before.length() * f64::from(step) / 40.0) {
            assert!(
                before.position(distance).distance(document.path.position(before.length() - distance)) < 1e-3,
                "{ron}"
            );
        }
        let mark =
            |path: &Path| path.marks().iter().find(|mark| !mark.is_key()).map(|mark| path.position(mark.distance));
        assert!(mark(&before).unwrap_or_default().distance(mark(&document.path).unwrap_or_default()) < 1e-3, "{ron}");
    }
}

#[test]
fn a_reversed_timed_path_plays_backwards() {
    for closed in [false, true] {
        let keys =
            "(at: (0, 0), ease: QuadraticIn), (at: (50, 50), time: 1, hold: 2), (at: (100, 0), time: 7), (90, -40)";
        let mut document = document(&format!("Keyframes(keys: [{keys}], closed: {closed})"));
        document.set_motion(Motion::new(Rule::KeyTimes));
        let before = document.timetable.clone().unwrap();
        reverse(&mut document);
        let after = document.timetable.clone().unwrap();
        for time in [1.0, 2.0, 3.0, 7.0] {
            assert!(before.position(time).distance(after.position(before.duration() - time)) < 0.01, "{closed} {time}");
        }
    }
}

#[test]
fn any_shape_becomes_a_bezier_or_keys_and_keeps_what_its_keys_carried() {
    for ron in SHAPES.map(|ron| ron.replace("corner: true", "corner: true, name: \"gate\", hold: 2")) {
        let document = document(&ron);
        for kind in [Kind::Bezier, Kind::Keys] {
            let converted = convert::convert(document.shape(), &document.path, kind, (0.5, 300.0)).unwrap();
            let path = converted.build().unwrap();
            assert!(farthest(&document.path, &path) <= 0.5 && path.is_closed() == document.path.is_closed(), "{ron}");
            assert_eq!(path.key_named("gate").map(|gate| path.marks()[gate].hold), ron.contains("gate").then_some(2.0));
            let text = converted.to_ron().unwrap();
            assert!(text.split(|letter: char| !letter.is_ascii_digit()).all(|digits| digits.len() < 8), "{text}");
        }
    }
}

#[test]
fn fewer_keys_keeps_the_curve_and_every_key_that_carries_anything() {
    let mut wave = Keyframes::through((0..300).map(f64::from).map(|x| [x, 40.0 * (x / 30.0).sin()]));
    (wave.keys[17].name, wave.keys[120].hold, wave.keys[201].time) = (Some("gate".into()), 3.0, Some(9.0));
    let mut thinned = Document::new(wave.clone().into(), Motion::default()).unwrap();
    thin_out(&mut thinned, 0.2);
    let kept = &keyframes(&thinned).keys;
    assert!(kept.len() < 30 && [17, 120, 201].iter().all(|&index| kept.contains(&wave.keys[index])), "{kept:?}");
    assert!(farthest(&wave.build().unwrap(), &thinned.path) <= 0.2);

    for ron in [SHAPES[0], "Keyframes(keys: [(0, 0), (90, 0), (30, 0), (120, 0)], spline: Linear)"] {
        let mut needed = document(ron);
        thin_out(&mut needed, 0.2);
        assert!(!needed.can_undo(), "{ron}");
    }
}

#[test]
fn fewer_keys_keeps_the_timing_of_a_recording() {
    let keys: Vec<Key> = (0..200)
        .map(|step| f64::from(step) / 20.0)
        .map(|time| Key::new([time * 30.0 + 20.0 * time.sin(), 0.0]).with_time(time))
        .collect();
    let mut document = Document::new(Keyframes::new(keys.clone()).into(), Motion::new(Rule::KeyTimes)).unwrap();
    thin_out(&mut document, 0.5);
    let timetable = document.timetable.as_ref().unwrap();
    assert!(keyframes(&document).keys.len() < 30);
    assert!(keys.iter().all(|key| timetable.position(key.time.unwrap()).as_dvec3().distance(key.at) <= 0.5));
}

#[test]
fn a_key_lands_at_the_time_it_is_given_under_any_pace_and_the_others_stay() {
    let keys = "Keyframes(keys: [(0, 0), (at: (50, 50), time: 1, hold: 0.5), (at: (100, 0), time: 3), (at: (150, 9), time: 6)])";
    let by_times = || Motion::new(Rule::KeyTimes);
    for motion in [by_times(), by_times().lasting(12.0), by_times().at_speed(20.0)] {
        for index in 1..4 {
            let mut document = document(keys);
            document.set_motion(motion.clone());
            let times = |document: &Document| {
                [0, 1, 2, 3].map(|key| document.timetable.as_ref().unwrap().key_time(key).unwrap())
            };
            let mut expected = times(&document);
            expected[index] += 0.6;
            document.retime(Handle::Point(index), expected[index], 0.001).unwrap();
            assert!(
                times(&document).iter().zip(expected).all(|(time, wanted)| (time - wanted).abs() < 0.002),
                "{motion:?} {index}"
            );
        }
    }
}

#[test]
fn going_by_the_keys_keeps_the_duration_of_any_shape() {
    for ron in SHAPES.into_iter().chain(["Helix(radius: 9)", "Hierarchy(base: [(0, 0), (5, 9), (15, 9), (20, 0)])"]) {
        for rule in [Rule::KeyTimes, Rule::KeySpeeds] {
            let mut document = document(ron);
            document.time_by_keys(rule).unwrap();
            assert!((document.timetable.as_ref().unwrap().duration() - 5.0).abs() < 0.05, "{ron}");
        }
    }
}

#[test]
fn a_drag_on_a_long_path_builds_nothing_until_it_ends() {
    let long = Shape::from(Keyframes::through((0..1_500).map(|x| [f64::from(x), 0.0])));
    let mut document = Document::new(long, Motion::default()).unwrap();
    let built = document.build_revision;
    document.keep_up(true).unwrap();
    (1..5).for_each(|height| document.change(Handle::Point(700), |key| key.at.y = height.into()).unwrap());
    assert_eq!((document.build_revision, key(&document, 700).at.y), (built, 4.0));
    document.keep_up(false).unwrap();
    assert!(document.path.bounds().1.y >= 4.0);
    while document.is_ahead_of_timetable() {
        document.keep_up(false).unwrap();
        std::thread::yield_now();
    }
    assert!(document.timetable.as_ref().unwrap().path().is(&document.path));

    document.end_step();
    document.keep_up(true).unwrap();
    document.change(Handle::Point(3), |key| key.hold = -1.0).unwrap();
    assert!(document.keep_up(false).is_err() && key(&document, 3).hold == 0.0);
    document.undo();
    assert!(!document.is_dirty() && !document.can_undo());
}
