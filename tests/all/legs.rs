//! Straight and rounded legs, corners, marks and exact curves.

use crate::support::{random::between, *};
use bevy::prelude::*;
use fastrand::Rng;
use std::f64::consts::{PI, TAU};

fn room(spline: Spline) -> Keyframes {
    Keyframes::through([[0.0, 0.0], [200.0, 0.0], [200.0, 100.0], [0.0, 100.0]]).closed().with_spline(spline)
}

fn heading(rotation: Quat) -> f64 {
    f64::from((rotation * Vec3::X).truncate().to_angle().to_degrees())
}

/// A random path with every field that shapes a curve, and with marks.
fn shaped(random: &mut Rng) -> Keyframes {
    let mut keyframes = random::keyframes(random);
    keyframes.spline =
        random.choice([keyframes.spline, keyframes.spline, Spline::Linear, Spline::Rounded(15.0)]).unwrap();
    for key in &mut keyframes.keys {
        (key.corner, key.straight) = (random.u8(..4) == 0, random.u8(..4) == 0);
        key.tangent = (!key.corner && random.u8(..5) == 0).then(|| random::points(random, 1, true)[0] / 100.0);
        key.radius = (random.u8(..4) == 0).then(|| between(random, 0.0, 90.0));
        key.speed = Some(between(random, 5.0, 90.0));
    }
    let marks: Vec<_> =
        (0..random.usize(..3)).map(|_| PathMark::at_progress(random.f64()).with_hold(random.f64())).collect();
    keyframes.with_marks(marks)
}

#[test]
fn circles_arcs_polygons_and_helices_are_exact() {
    let circle = Helix::circle(7.0).with_center([1.0, 2.0]).build().unwrap();
    let arc = Helix::arc(7.0, 30.0, -200.0).build().unwrap();
    let helix = Helix::new(3.0, 900.0, 20.0).with_axis([0.0, 2.0, 0.0]).build().unwrap();
    assert!(circle.is_closed() && !arc.is_closed() && !helix.is_closed());
    close(circle.length(), 7.0 * TAU, 1e-12);
    close(arc.length(), 7.0 * 230_f64.to_radians(), 1e-12);
    close(helix.length(), (3.0 * 5.0 * PI).hypot(20.0), 1e-12);
    for share in up_to(1.0, 37) {
        near(
            circle.position(share * circle.length()),
            DVec2::from_angle(share * TAU) * 7.0 + DVec2::new(1.0, 2.0),
            1e-11,
        );
        near(arc.position(share * arc.length()), DVec2::from_angle((30.0 - 230.0 * share).to_radians()) * 7.0, 1e-11);
        let (sin, cos) = (share * 5.0 * PI).sin_cos();
        near(helix.position(share * helix.length()), [3.0 * cos, 20.0 * share, -3.0 * sin], 1e-11);
        close(helix.curvature(share * helix.length()), 3.0 / (9.0 + (4.0 / PI).powi(2)), 1e-12);
    }
    let hexagon = Keyframes::polygon(5.0, 6).build().unwrap();
    close(hexagon.length(), 30.0, 1e-12);
    hexagon.corners().into_iter().zip(up_to(25.0, 5)).for_each(|(found, expected)| close(found, expected, 1e-12));
    assert_eq!((hexagon.corners().len(), circle.corners().len()), (6, 0));
    refused(Helix::circle(-1.0).build(), &["radius"]);
    refused(Helix::circle(1.0).with_axis([0.0, 0.0]).build(), &["axis", "direction"]);
}

#[test]
fn rounding_gives_circular_arcs_that_shrink_to_fit() {
    for (asked, radius) in [(0.0, 0.0), (20.0, 20.0), (500.0, 50.0)] {
        let path = room(Spline::Rounded(asked)).build().unwrap();
        close(path.length(), 600.0 - (8.0 - TAU) * radius, 1e-10);
        near(path.position(0.0), DVec2::splat(radius * (1.0 - 0.5_f64.sqrt())), 1e-10);
        assert_eq!(path.corners().len(), if radius == 0.0 { 4 } else { 0 });
    }
    let cells = (0..=4).map(|x| [f64::from(x), 0.0]).chain((1..=4).map(|y| [4.0, f64::from(y)]));
    let by_cells = Keyframes::through(cells).with_spline(Spline::Rounded(3.0)).build().unwrap();
    close(by_cells.length(), 2.0 + 1.5 * PI, 1e-12);
    near(
        by_cells.position(by_cells.marks()[2].distance),
        DVec2::new(1.0, 3.0) + DVec2::new(1.0, -3.0).normalize() * 3.0,
        1e-9,
    );
}

#[test]
fn every_rule_is_tabulated_within_the_promise_on_cornered_paths() {
    for seed in 0..25 {
        let random = &mut Rng::with_seed(seed);
        let path = shaped(random).build().unwrap();
        for rule in random::rules(random).into_iter().chain([Rule::KeySpeeds]) {
            let within = if matches!(rule, Rule::Limits { .. }) { 5e-4 } else { 1e-6 } * path.length() + 3e-5;
            let motion = Motion::new(rule).facing(Facing::MinimalTwist).with_turn_distance(9.0);
            let table = Timetable::new(&path, &motion).unwrap();
            // A prime count keeps the frames off the instants at which an ease jumps.
            for frame in &frames(&path, &motion, 54)[1..53] {
                let pose = table.pose(frame.time);
                assert!(
                    pose.position.as_dvec3().distance(frame.position) <= within,
                    "{seed} {motion:?} {frame:?} {pose:?}"
                );
                assert!(pose.rotation.is_normalized(), "{seed} {motion:?} {pose:?}");
            }
        }
    }
}

#[test]
fn marks_leave_every_shape_as_it_is_and_hold_as_keys_do() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let mut shape = match seed % 4 {
            0 => shaped(random).with_marks([]).into(),
            1 => Helix::new(9.0, between(random, -800.0, 800.0), 4.0).into(),
            _ => random::shape(random),
        };
        let (plain, share) = (shape.build().unwrap(), random.f64());
        shape.marks_mut().push(PathMark::at_progress(share).named("gate").with_hold(2.0));
        assert_eq!(Shape::from_ron(&shape.to_ron().unwrap()).unwrap(), shape);
        let (marked, length) = (shape.build().unwrap(), plain.length());
        close(marked.length(), length, 1e-9 * length);
        up_to(length, 23).for_each(|distance| near(marked.position(distance), plain.position(distance), 1e-8 * length));
        let (table, gate) = (timetable(&marked, "()"), marked.key_named("gate").unwrap());
        assert!(!marked.marks()[gate].is_key());
        near(table.position(table.key_time(gate).unwrap() + 1.9), plain.position(share * length), 1e-5 * length);
    }
}

#[test]
fn a_follower_hears_the_marks_of_a_path_of_key_entities() {
    let mut game = Game::new();
    let path = game.spawn((
        MotionPath::default().with_spline(Spline::Linear),
        PathMarks(vec![PathMark::at_distance(4.0).with_hold(1.0)]),
    ));
    for point in [[0.0, 0.0], [3.0, 0.0], [3.0, 9.0]] {
        game.spawn((KeyframeBundle::from(Key::new(point)), ChildOf(path)));
    }
    let follower = game.spawn((Follows(path), speed(1.0)));
    assert_eq!(game.step(4.9).heard(follower), "0 1 2");
    near(game.at(follower), [3.0, 1.0], 1e-5);
    game.edit::<PathMarks>(path).0[0].distance = Some(6.0);
    near(game.step(0.05).at(follower), [3.0, 3.0], 1e-5);
    assert_eq!(game.step(9.0).heard(follower), "3 lap finish");
}

#[test]
fn key_speeds_are_met_with_even_acceleration_and_eases_run_between_timed_keys() {
    let keys = [Key::new([0.0, 0.0]).with_speed(0.0), Key::new([8.0, 0.0]).with_speed(4.0), Key::new([8.0, 8.0])];
    let table = timetable(&Keyframes::new(keys).with_spline(Spline::Linear).build().unwrap(), "(rule: KeySpeeds)");
    close(table.duration(), 6.0, 1e-6);
    up_to(4.0, 16).for_each(|time| close(table.distance(time), 0.5 * time * time, 2e-5));

    let keys = [
        Key::new([0.0, 0.0]).with_ease(EaseFunction::QuadraticIn),
        Key::new([3.0, 0.0]),
        Key::new([3.0, 5.0]).with_time(2.0),
    ];
    let table = timetable(&Keyframes::new(keys).with_spline(Spline::Linear).build().unwrap(), "(rule: KeyTimes)");
    up_to(2.0, 16).for_each(|time| close(table.distance(time), 2.0 * time * time, 2e-5));
    close(frames(table.path(), table.motion(), 2)[1].speed, 8.0, 1e-9);
}

#[test]
fn a_lane_is_kept_round_sharp_corners_without_a_jump() {
    for (side, facing, turn) in [
        (10.0, Facing::Tangent2d, 0.0),
        (-10.0, Facing::Fixed, 0.0),
        (10.0, Facing::Tangent2d, 30.0),
        (-25.0, Facing::Flip2d, 0.0),
    ] {
        let mut game = Game::new();
        let path = game.spawn(Shape::from(room(Spline::Linear)));
        let motion = speed(100.0).repeating(Repeat::Loop).facing(facing).with_turn_distance(turn);
        let follower = game.spawn((Follows(path), motion, Placement::offset(side, 0.0), FollowerPose::default()));
        let mut last = *game.step(0.0).get::<FollowerPose>(follower);
        for _ in 0..700 {
            let pose = *game.step(0.0101).get::<FollowerPose>(follower);
            // The lane is the room's outline, grown by the offset.
            let outside =
                ((pose.position.truncate() - Vec2::new(100.0, 50.0)).abs() - Vec2::new(100.0, 50.0)).max_element();
            close(outside.into(), side.into(), 1e-2);
            let velocity = (pose.position - last.position) / 0.0101;
            assert!((30.0..160.0).contains(&velocity.length()), "{side} {last:?} {pose:?}");
            assert!(pose.velocity.distance(last.velocity) > 1.0 || velocity.distance(pose.velocity) < 0.5, "{pose:?}");
            last = pose;
        }
    }
}

#[test]
fn a_turning_distance_swings_the_facing_round_a_corner_by_place() {
    let motion = speed(1.0).repeating(Repeat::Loop).facing(Facing::Tangent2d).with_turn_distance(40.0);
    let table = Timetable::new(&room(Spline::Linear).build().unwrap(), &motion).unwrap();
    let mut game = Game::new();
    let path = game.spawn(Shape::from(room(Spline::Linear)));
    let follower = game.spawn((Follows(path), motion));
    for share in up_to(1.0, 8) {
        let swung = 90.0 * share * share * (3.0 - 2.0 * share);
        for (corner, before) in [(200.0, 0.0), (600.0, -90.0)] {
            let distance = (corner - 20.0 + 40.0 * share) % 600.0;
            close(heading(table.pose(distance).rotation), before + swung, 0.05);
            game.playback(follower).seek(Seek::Distance(distance));
            close(heading(game.step(0.0).rotation(follower)), before + swung, 0.05);
        }
    }
}

#[test]
fn a_lane_goes_straight_from_mitre_to_mitre_on_a_short_leg() {
    let mut game = Game::new();
    let jog = Keyframes::through([[0.0, 0.0], [4.0, 0.0], [4.0, 1.0], [8.0, 1.0]]).with_spline(Spline::Linear);
    let path = game.spawn(Shape::from(jog));
    let follower = game.spawn((Follows(path), speed(1.0).facing(Facing::Tangent2d), Placement::offset(1.0, 0.0)));
    for share in up_to(1.0, 10) {
        game.playback(follower).seek(Seek::Distance(4.0 + share));
        near(game.step(0.0).at(follower), [5.0, share - 1.0], 1e-4);
    }
}

#[test]
fn marks_beside_a_shape_are_added_to_its_own() {
    let mut game = Game::new();
    let circle = Helix::circle(1.0).with_marks([PathMark::at_progress(0.5)]);
    let path = game.spawn((Shape::from(circle), PathMarks(vec![PathMark::at_progress(0.25).named("gate")])));
    assert_eq!(game.step(0.0).get::<Path>(path).key_named("gate"), Some(1));
    game.edit::<PathMarks>(path).0[0].progress = Some(0.75);
    assert_eq!(game.step(0.0).get::<Path>(path).key_named("gate"), Some(2));
}

#[test]
fn faults_and_ignored_fields_are_reported_at_their_lines() {
    let file = |text: &str| PathFile::from_bytes("a.path.ron", text.as_bytes(), &default());
    let two_keys = |spline: &str, second: &str| {
        format!("Keyframes(spline: {spline}, keys: [(at: (0, 0), speed: 0),\n(at: (99, 0), {second}),\n(0, 9)])")
    };
    refused(file(&two_keys("Linear", r#"values: {"a": 1, "a": 2}"#)), &["a.path.ron:2:", "twice"]);
    let stalled = file(&two_keys("Linear", "speed: 0")).unwrap();
    let table = Timetable::new(&stalled.build().unwrap(), &Motion::new(Rule::KeySpeeds));
    refused(table.map_err(|error| stalled.locate(error)), &["a.path.ron:2:", "never reached"]);
    for (spline, fields, motion, words) in [
        ("Rounded(5)", "hold: 1", "(rule: KeySpeeds)", "hairpin"),
        ("Linear", "tangent: (0, 1)", "(rule: KeySpeeds)", "`tangent` is ignored"),
        ("Linear", "time: 1, ease: SineIn", "(rule: KeyTimes)", "`ease` is ignored"),
        ("Linear", "rotation: 9, roll: 3", "(facing: Keyed3d)", "`roll` is ignored"),
        ("Linear", "rotation: (yaw: 9)", "(facing: Keyed2d)", "no yaw"),
    ] {
        let warnings = file(&two_keys(spline, fields)).unwrap().warnings(&[&Motion::from_ron(motion).unwrap()]);
        let on_its_line: Vec<_> = warnings.iter().filter(|warning| warning.line_and_column().unwrap().0 == 2).collect();
        assert!(on_its_line.len() == 1 && on_its_line[0].message().contains(words), "{fields}: {warnings:?}");
    }
}
