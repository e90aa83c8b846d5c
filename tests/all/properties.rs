//! What holds for every shape under every rule.

use crate::support::*;
use bevy::math::{DAffine3, DQuat};
use fastrand::Rng;

/// `KEYPATH_ROUNDS=1000` runs these for longer.
fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("KEYPATH_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

fn promise(rule: &Rule, path: &Path) -> f64 {
    path.length() * if matches!(rule, Rule::Limits { .. }) { 5e-4 } else { 1e-6 }
}

#[test]
fn the_look_up_keeps_the_promise_ends_right_and_never_runs_backwards() {
    for seed in rounds(120) {
        let mut random = Rng::with_seed(seed);
        let path = random::shape(&mut random).build().unwrap();
        for rule in random::rules(&mut random).into_iter().chain([Rule::gravity([0.0, -1.0], 200.0)]) {
            println!("seed {seed}, {rule:?}");
            let motion = Motion::new(rule.clone()).facing(Facing::Upright).with_bank(5.0);
            let (timetable, frames) = (Timetable::new(&path, &motion).unwrap(), frames(&path, &motion, 398));
            let within = promise(&rule, &path) + 2e-5;
            for frame in &frames {
                near(timetable.position(frame.time), frame.position, within);
                close(timetable.distance(frame.time), frame.distance, within);
                let pose = timetable.pose(frame.time);
                assert!(
                    frame.speed.is_finite()
                        && frame.curvature.is_finite()
                        && pose.velocity.is_finite()
                        && pose.rotation.is_normalized()
                );
            }
            assert_eq!(timetable.position(0.0), path.position(0.0).as_vec3());
            assert_eq!(timetable.position(timetable.duration()), path.position(path.length()).as_vec3());
            if !matches!(rule, Rule::Ease(_)) {
                assert!(frames.is_sorted_by(|a, b| b.distance >= a.distance - 1e-12 * path.length()));
                let distance = random.f64() * path.length();
                close(timetable.distance(timetable.time_at(distance)), distance, within);
            }
        }
    }
}

#[test]
fn constant_speed_steps_are_even_to_a_thousandth() {
    for seed in rounds(100) {
        let timetable = timetable(&random::bezier(&mut Rng::with_seed(seed)).build().unwrap(), "(pace: Duration(1))");
        let path = timetable.path();
        let step = path.length() / 600.0;
        for time in up_to(1.0, 600).take(600) {
            let ideal = path.position(time * path.length() + step).distance(path.position(time * path.length()));
            close(
                f64::from(timetable.position(time + 1.0 / 600.0).distance(timetable.position(time))),
                ideal,
                1e-3 * step,
            );
        }
    }
}

fn moved(shape: &Shape, random: &mut Rng) -> (Shape, DAffine3) {
    let (angle, shift) = (random::between(random, 0.0, 6.0), random::points(random, 1, true)[0]);
    let is_flat = matches!(shape, Shape::Hierarchy(_) | Shape::Tap(_));
    let axis = if is_flat { DVec3::Z } else { random::points(random, 1, false)[0].normalize() };
    let map = DAffine3::from_rotation_translation(DQuat::from_axis_angle(axis, angle), shift);
    let flat = |point: &mut DVec2| *point = map.transform_point3(point.extend(0.0)).truncate();
    let mut shape = shape.clone();
    match &mut shape {
        Shape::Keyframes(keyframes) => {
            keyframes.keys.iter_mut().for_each(|key| key.at = map.transform_point3(key.at));
            if let Ends::Tangents { start, end } = &mut keyframes.ends {
                (*start, *end) = (map.transform_vector3(*start), map.transform_vector3(*end));
            }
        }
        Shape::Bezier(bezier) => bezier.points.iter_mut().for_each(|point| *point = map.transform_point3(*point)),
        Shape::Hierarchy(hierarchy) => hierarchy.base.iter_mut().for_each(flat),
        Shape::Tap(tap) => {
            flat(&mut tap.start);
            tap.heading += angle.to_degrees();
        }
        _ => unreachable!(),
    }
    (shape, map)
}

#[test]
fn moving_and_turning_a_path_does_not_change_its_motion() {
    for seed in rounds(80) {
        let mut random = Rng::with_seed(1000 + seed);
        let shape = random::shape(&mut random);
        let (other, map) = moved(&shape, &mut random);
        let (path, other) = (shape.build().unwrap(), other.build().unwrap());
        for rule in random::rules(&mut random) {
            println!("seed {seed}, {rule:?}");
            let motion = Motion::new(rule.clone());
            for (frame, other) in frames(&path, &motion, 32).iter().zip(frames(&other, &motion, 32)) {
                near(other.position, map.transform_point3(frame.position), promise(&rule, &path));
            }
        }
    }
}

#[test]
fn saving_then_loading_changes_nothing() {
    for seed in rounds(200) {
        let mut random = Rng::with_seed(seed);
        let shape = random::shape(&mut random);
        assert_eq!(Shape::from_ron(&shape.to_ron().unwrap()).unwrap(), shape);
        for rule in random::rules(&mut random).into_iter().filter(|rule| !matches!(rule, Rule::Custom(_))) {
            let motion = Motion::new(rule)
                .at_speed(random.f64() + 0.1)
                .with_up(random::points(&mut random, 1, false)[0])
                .with_forward(Forward::NegY);
            assert_eq!(Motion::from_ron(&motion.to_ron().unwrap()).unwrap(), motion);
        }
    }
}

#[test]
fn awkward_paths_take_finite_time_under_every_rule() {
    let shapes: [Shape; 9] = [
        Keyframes::through([[5.0, 5.0]]).closed().into(),
        Keyframes::through([[0.0, 0.0], [10.0, 0.0], [0.0, 0.0]]).into(),
        Keyframes::through([[0.1, 0.3], [7.1, 2.3], [3.6, 1.3], [10.6, 3.3]]).into(),
        Keyframes::through([[0.0, 0.0], [10.0, 3.0]]).closed().into(),
        Keyframes::through([[0.0, 0.0], [10.0, 5.0], [20.0, 0.0], [10.0, 5.0], [0.0, 0.0]]).into(),
        Keyframes::through([[0.0, 0.0], [1e-9, 1e-9], [1e3, 0.0], [1e3, 1e-6], [0.0, 1e5]]).into(),
        Bezier::new([[0.0, 0.0], [100.0, 100.0], [0.0, 100.0], [100.0, 0.0]]).into(),
        Bezier::new([[0.0, 0.0], [0.0, 0.0], [0.0, 0.0], [9.0, 1.0], [9.0, 1.0], [5.0, 5.0], [5.0, 5.0]])
            .closed()
            .into(),
        Tap::new(
            [0.0, 0.0],
            0.0,
            [TapPiece::Straight(0.0), TapPiece::turn(1e-6, [1e9, 1e-3]), TapPiece::turn(720.0, [1e-3])],
        )
        .into(),
    ];
    for shape in shapes {
        let path = shape.build().unwrap();
        for rule in random::rules(&mut Rng::with_seed(5)) {
            println!("{shape:?}, {rule:?}");
            let motion = Motion::new(rule.clone()).facing(Facing::MinimalTwist);
            let timetable = Timetable::new(&path, &motion).unwrap();
            assert!(timetable.duration() < 1e6);
            for frame in frames(&path, &motion, 102) {
                near(timetable.position(frame.time), frame.position, promise(&rule, &path));
                assert!(timetable.pose(frame.time).rotation.is_normalized() && frame.speed.is_finite());
            }
        }
    }
}
