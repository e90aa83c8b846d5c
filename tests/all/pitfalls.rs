//! Faults that other path followers have had, each as a small input.

use crate::{compat::curve::EaseFunction, support::*};
use bevy::prelude::*;
use std::f32::consts::FRAC_PI_2;

fn looping() -> Motion {
    steady().repeating(Repeat::Loop)
}

#[test]
fn the_end() {
    let mut game = Game::new();
    let follower = game.on_line(steady());
    assert_eq!(game.steps(4, 0.25).at(follower), Vec3::X * 10.0);
    assert_eq!(game.heard(follower), "0 1 lap finish");
    assert_eq!(game.steps(4, 0.25).at(follower), Vec3::X * 10.0);
    assert_eq!(game.heard(follower), "");
}

#[test]
fn counting() {
    let mut game = Game::new();
    let follower = game.on_line(steady().repeating(Repeat::Times(8)));
    assert_eq!(game.steps(80, 0.25).heard(follower), "0 1 lap ".repeat(8) + "finish");

    let path = game.path(&[[0.0, 0.0], [5.0, 0.0], [10.0, 0.0]]);
    let follower = game.spawn((Follows(path), steady()));
    assert_eq!(game.steps(5, 0.1).heard(follower), "0 1");
    game.playback(follower).pause();
    game.steps(3, 0.25).playback(follower).play();
    assert_eq!(game.step(0.25).heard(follower), "");
}

#[test]
fn a_long_frame() {
    let mut game = Game::new();
    let path = game.path(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [10.0, 0.0]]);
    let follower = game.spawn((Follows(path), steady()));
    assert_eq!(game.step(1.0).heard(follower), "0 1 2 3 lap finish");
}

#[test]
fn lost_laps() {
    for (steps, speed) in [(1, 1.0), (10, 1.0), (1, -1.0), (10, -1.0)] {
        let mut game = Game::new();
        let follower = game.on_line((looping(), Playback::default().with_speed(speed)));
        near(game.steps(steps, 3.5 / steps as f64).at(follower), [5.0, 0.0], 1e-5);
        let expected = if speed > 0.0 { "0 1 lap 0 1 lap 0 1 lap 0" } else { "1 0 lap 1 0 lap 1 0 lap 1" };
        assert_eq!((game.heard(follower).as_str(), game.playback(follower).laps()), (expected, 3));

        near(game.step(1e9).at(follower), [5.0, 0.0], 1e-5);
        assert_eq!(game.playback(follower).laps(), 1_000_000_003);
        let heard = game.heard(follower);
        assert!(heard.contains("lap*9999") && heard.len() < 1000);
    }
}

#[test]
fn old_clocks() {
    let mut game = Game::new();
    let follower = game.on_line(looping());
    let lap = |game: &mut Game| -> Vec<Vec3> { (0..50).map(|_| game.step(1.0 / 60.0).at(follower)).collect() };
    let first = lap(&mut game);
    game.step(7.0 * 86_400.0 + 10.0 / 60.0);
    first.iter().zip(lap(&mut game)).for_each(|(first, later)| near(later, *first, 2e-6));
}

#[test]
fn seeking() {
    let mut game = Game::new();
    let path = game.path(&[[0.0, 0.0], [5.0, 0.0], [10.0, 0.0]]);
    let follower = game.spawn((Follows(path), steady(), Playback::default().paused()));
    game.step(0.1).playback(follower).seek(Seek::Distance(8.0));
    near(game.step(0.1).at(follower), [8.0, 0.0], 1e-5);
    assert_eq!(game.heard(follower), "");
}

#[test]
fn edits_under_way() {
    let mut game = Game::new();
    let path = game.path(&[[0.0, 0.0], [3.0, 0.0], [10.0, 0.0]]);
    let follower = game.spawn((Follows(path), steady()));
    assert_eq!(game.step(0.4).heard(follower), "0 1");

    let (middle, last) = (game.key(path, 1), game.key(path, 2));
    game.edit::<Transform>(last).translation.x = 20.0;
    game.edit::<Transform>(middle).translation.x = 9.0;
    near(game.step(0.0).at(follower), [8.0, 0.0], 1e-5);
    game.edit::<Motion>(follower).rule = Rule::accelerate(0.0, 1.0);
    near(game.step(0.0).at(follower), [8.0, 0.0], 1e-5);
    // The middle key is ahead again, but has been reported in this pass.
    assert_eq!(game.steps(20, 0.1).heard(follower), "2 lap finish");
}

#[test]
fn half_built_paths() {
    let mut game = Game::new();
    let path = game.line();
    let follower = game.spawn((Follows(path), steady()));
    game.step(0.2).entity(path).despawn_related::<Children>();
    near(game.step(0.2).at(follower), [2.0, 0.0], 1e-5);
    game.entity(path).with_child(Keyframe::at(0.0, 7.0));
    near(game.step(0.2).at(follower), [0.0, 7.0], 0.0);
    game.entity(path).with_child(Keyframe::at(10.0, 7.0));
    near(game.step(0.2).at(follower), [4.0, 7.0], 1e-5);

    game.entity(path).despawn();
    near(game.steps(2, 0.2).at(follower), [4.0, 7.0], 1e-5);
    let loading = game.spawn(PathHandle::default());
    game.entity(follower).insert(Follows(loading));
    game.steps(2, 0.2).entity(loading).insert(Shape::from(Keyframes::through([[0.0, 0.0], [10.0, 0.0]])));
    near(game.step(0.2).at(follower), [6.0, 0.0], 1e-5);
    assert_eq!((game.heard(follower).as_str(), game.errors().len()), ("0", 0));
}

#[test]
fn no_length() {
    for motion in [steady(), Motion::new(Rule::curvature(0.5)).lasting(1.0)] {
        for facing in [Facing::Tangent2d, Facing::Upright, Facing::Yaw, Facing::MinimalTwist] {
            let mut game = Game::new();
            let path = game.path(&[[5.0, 5.0]; 3]);
            let follower = game.spawn((Follows(path), motion.clone().facing(facing)));
            near(game.steps(8, 0.25).at(follower), [5.0, 5.0], 0.0);
            assert!(game.rotation(follower).is_normalized());
            assert_eq!(game.heard(follower), "0 1 2 lap finish");
        }
    }
}

#[test]
fn parents() {
    let mut game = Game::new();
    let parent = game.spawn(
        Transform::from_xyz(100.0, 0.0, 0.0)
            .with_rotation(Quat::from_rotation_z(FRAC_PI_2))
            .with_scale(Vec3::new(2.0, 1.0, 1.0)),
    );
    let elsewhere = game.spawn(
        Transform::from_xyz(-7.0, 3.0, 1.0)
            .with_rotation(Quat::from_rotation_x(1.0))
            .with_scale(Vec3::new(1.0, 3.0, 0.5)),
    );
    let path = game.line();
    game.entity(path).insert(ChildOf(parent));
    let followers = [game.spawn((Follows(path), steady(), ChildOf(elsewhere))), game.spawn((Follows(path), steady()))];
    game.steps(4, 0.25);
    followers.iter().for_each(|&follower| near(game.at(follower), [100.0, 20.0], 1e-4));
    game.edit::<Transform>(parent).translation.y = 50.0;
    game.edit::<Transform>(elsewhere).translation.x = 9.0;
    game.step(0.25);
    followers.iter().for_each(|&follower| near(game.at(follower), [100.0, 70.0], 1e-4));
}

#[test]
fn layers_in_2d() {
    let mut game = Game::new();
    let follower = game.on_line((steady(), Transform::from_xyz(0.0, 0.0, 3.0), Placement::default().keeping_z()));
    near(game.step(0.5).at(follower), [5.0, 0.0, 3.0], 1e-5);
}

#[test]
fn facing_at_rest() {
    let mut game = Game::new();
    let path = game.path(&[[0.0, 0.0], [0.0, 10.0]]);
    let follower = game.spawn((
        Follows(path),
        Motion::new(Rule::Ease(EaseFunction::QuinticInOut)).lasting(1.0).facing(Facing::Tangent2d),
    ));
    for seconds in [0.0, 0.999, 0.001] {
        near(game.step(seconds).rotation(follower) * Vec3::X, Vec3::Y, 1e-6);
    }
}

/// The largest turn about the tangent between neighbouring samples, once round and a step further.
fn worst_twist(timetable: &Timetable) -> f32 {
    let length = timetable.path().length();
    let poses: Vec<Pose> = up_to(length * 1.001, 1001).map(|distance| timetable.pose_at_distance(distance)).collect();
    assert!(poses.iter().all(|pose| pose.rotation.is_normalized()));
    let twist = |pair: &[Pose]| {
        (Quat::from_rotation_arc(pair[0].tangent, pair[1].tangent) * pair[0].rotation * Vec3::Y)
            .distance(pair[1].rotation * Vec3::Y)
    };
    poses.windows(2).map(twist).fold(0.0, f32::max)
}

#[test]
fn straight_up() {
    let timetable = timetable(&through(&[[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]]), "(facing: Upright)");
    assert!(worst_twist(&timetable) < 1e-3);
    assert!((timetable.pose(5.0).rotation * Vec3::Y).y > 0.9);
    assert!(worst_twist(&crate::support::timetable(&through(&[[0.0, 0.0], [0.0, 9.0]]), "(facing: Upright)")) < 1e-3);
}

const SKEW_LOOP: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [10.0, 0.0, 0.0], [10.0, 10.0, 0.0], [10.0, 10.0, 10.0]];

#[test]
fn history() {
    for facing in [Facing::Tangent2d, Facing::Upright, Facing::MinimalTwist] {
        let rotations = [(1, 0.5), (500, 0.001), (11, 0.5)].map(|(steps, seconds)| {
            let mut game = Game::new();
            let path = game.spawn(Shape::from(Keyframes::through(SKEW_LOOP).closed()));
            let follower = game.spawn((Follows(path), looping().lasting(1.0).facing(facing).with_bank(2.0)));
            game.steps(steps, seconds).rotation(follower)
        });
        assert!(rotations.iter().all(|rotation| rotation.abs_diff_eq(rotations[0], 1e-5)), "{rotations:?}");
    }
}

#[test]
fn the_seam() {
    let twist =
        worst_twist(&timetable(&Keyframes::through(SKEW_LOOP).closed().build().unwrap(), "(facing: MinimalTwist)"));
    // The 48° that parallel transport leaves is spread over the thousand steps.
    assert!((40.0..56.0).contains(&(1000.0 * twist.to_degrees())), "{twist}");
}

#[test]
fn forward() {
    let mut game = Game::new();
    let path =
        game.spawn((MotionPath::default(), children![Keyframe::at(0.0, 0.0), Keyframe::at(10.0, 0.0).with_roll(30.0)]));
    let follower = game.spawn((Follows(path), steady().facing(Facing::Upright)));
    let transform = *game.step(0.5).get::<Transform>(follower);
    near(*transform.forward(), Vec3::X, 1e-6);
    close(f64::from(transform.right().y), -0.5, 1e-6);
}

#[test]
fn reversal() {
    let path = through(&[[0.0, 0.0], [10.0, 0.0], [0.0, 0.0]]);
    close(path.length(), 20.0, 1e-10);
    for rule in
        random::rules(&mut fastrand::Rng::with_seed(1)).into_iter().filter(|rule| !matches!(rule, Rule::Ease(_)))
    {
        for (facing, axis) in
            [(Facing::Tangent2d, Vec3::X), (Facing::Upright, Vec3::NEG_Z), (Facing::MinimalTwist, Vec3::NEG_Z)]
        {
            let timetable = Timetable::new(&path, &Motion::new(rule.clone()).facing(facing)).unwrap();
            assert!(timetable.duration() < 100.0);
            let mut ways: Vec<i32> = up_to(timetable.duration(), 400)
                .map(|time| (timetable.pose(time).rotation * axis).x.round() as i32)
                .collect();
            ways.dedup();
            assert_eq!(ways, [1, -1], "{rule:?}");
            assert!(facing == Facing::Tangent2d || (timetable.pose(f64::MAX).rotation * Vec3::Y).y > 0.999);
        }
    }
}

#[test]
fn nearest() {
    close(
        through(&[[100.0, 100.0], [100.0, 100.0], [200.0, 200.0]]).nearest(DVec3::new(200.0, 200.0, 0.0)).distance,
        141.42,
        0.005,
    );
}

#[test]
fn waiting() {
    let keys = [(0.0, 0.0), (5.0, 1.0), (5.0, 3.0), (10.0, 4.0)].map(|(x, time)| Key::new([x, 0.0]).with_time(time));
    let timetable = timetable(&Keyframes::new(keys).build().unwrap(), "(rule: KeyTimes)");
    up_to(2.0, 50).for_each(|waited| near(timetable.position(1.0 + waited), [5.0, 0.0], 1e-6));
    assert!(up_to(4.0, 400).map(|time| timetable.position(time).x).is_sorted());
}

#[test]
fn corner_speed() {
    let limits = "(rule: Limits(top_speed: 10, accelerate: 5, brake: 5, cornering: 1))";
    close(timetable(&ring(4.0, 128).build().unwrap(), limits).speed(1.0), 2.0, 2e-3);
    let path = Tap::new([0.0, 0.0], 0.0, [TapPiece::turn(360.0, [4.0]), TapPiece::Straight(100.0)]).build().unwrap();
    let timetable = timetable(&path, limits);
    near(timetable.pose_at_distance(4.0 * std::f64::consts::PI).velocity, [-2.0, 0.0], 2e-3);
    near(timetable.pose_at_distance(75.0).velocity, [10.0, 0.0], 1e-3);
}
