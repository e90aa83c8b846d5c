//! How followers turn, lean and grow.

use crate::support::*;
use bevy::prelude::*;

#[test]
fn the_chosen_axis_points_along_the_path() {
    let flat =
        [(Forward::X, Vec3::X), (Forward::NegX, Vec3::NEG_X), (Forward::Y, Vec3::Y), (Forward::NegY, Vec3::NEG_Y)];
    let all = [&flat[..], &[(Forward::Z, Vec3::Z), (Forward::NegZ, Vec3::NEG_Z)]].concat();
    let mut random = fastrand::Rng::with_seed(60);
    for _ in 0..40 {
        let path = random::shape(&mut random).build().unwrap();
        for (facing, axes) in
            [(Facing::Tangent2d, &flat[..]), (Facing::Upright, &all), (Facing::MinimalTwist, &all), (Facing::Yaw, &all)]
        {
            let (forward, axis) = *random.choice(axes).unwrap();
            let pose = Timetable::new(&path, &Motion::default().facing(facing).with_forward(forward))
                .unwrap()
                .pose(5.0 * random.f64());
            let kept = match facing {
                Facing::Tangent2d => pose.tangent.with_z(0.0),
                Facing::Yaw => pose.tangent.with_y(0.0),
                _ => pose.tangent,
            };
            near(pose.rotation * axis, kept.normalize(), 1e-4);
        }
    }
    near(
        timetable(&through(&[[0.0, 0.0], [1.0, 0.0]]), "(facing: Tangent2d, angle_offset: 90)").pose(1.0).rotation
            * Vec3::X,
        Vec3::Y,
        1e-6,
    );
}

fn helix() -> Path {
    Keyframes::through(up_to(12.0, 240).map(|angle| [4.0 * angle.cos(), 3.0 * angle, -4.0 * angle.sin()]))
        .build()
        .unwrap()
}

#[test]
fn on_a_helix_upright_stays_level_and_minimal_twist_unwinds_the_torsion() {
    let [upright, minimal] = ["(facing: Upright)", "(facing: MinimalTwist)"].map(|motion| timetable(&helix(), motion));
    let twist = |distance: f64| {
        let (level, pose) = (upright.pose_at_distance(distance).rotation, minimal.pose_at_distance(distance));
        assert!((level * Vec3::X).y.abs() < 1e-5 && (level * Vec3::Y).y > 0.0);
        level.inverse() * pose.rotation
    };
    // The torsion is 3 / 25.
    close(f64::from(twist(10.0).angle_between(twist(30.0))), 20.0 * 3.0 / 25.0, 2e-3);
}

#[test]
fn upright_never_jumps_on_any_smooth_path() {
    let mut random = fastrand::Rng::with_seed(61);
    for _ in 0..100 {
        let flat = random.bool();
        let keyframes = Keyframes::through(random::points(&mut random, 6, flat));
        let path = if random.bool() { keyframes.closed() } else { keyframes }.build().unwrap();
        let timetable = timetable(&path, "(facing: Upright)");
        let poses: Vec<Pose> =
            up_to(1.01 * path.length(), 5000).map(|distance| timetable.pose_at_distance(distance)).collect();
        for pair in poses.windows(2) {
            assert!(
                pair[0].rotation.angle_between(pair[1].rotation)
                    < 0.2 + 7.0 * pair[0].tangent.angle_between(pair[1].tangent),
                "{path:?} {pair:?}"
            );
        }
    }
}

#[test]
fn it_banks_into_a_bend_by_the_given_radius() {
    let left_turn = timetable(&arc(10.0, 180.0), "(facing: Upright, up: (0, 0, 1), bank: 10)").pose_at_distance(0.0);
    near(left_turn.rotation * Vec3::Y, Vec3::new(-1.0, 0.0, 1.0).normalize(), 1e-5);
}

#[test]
fn flipping_and_turning_around_follow_the_direction_of_travel() {
    let mut game = Game::new();
    let patrol = steady().repeating(Repeat::PingPong);
    let flips =
        game.on_line((patrol.clone().facing(Facing::Flip2d).turning_around(), Transform::from_scale(Vec3::splat(2.0))));
    let turns = game.on_line(patrol.clone().facing(Facing::Tangent2d).turning_around());
    let backs_up = game.on_line(patrol.facing(Facing::Tangent2d));
    for (seconds, way) in [(0.5, 1.0), (1.0, -1.0), (1.0, 1.0)] {
        assert_eq!(game.step(seconds).get::<Transform>(flips).scale, Vec3::new(2.0 * way, 2.0, 2.0));
        assert_eq!(game.rotation(flips), Quat::IDENTITY);
        near(game.rotation(turns) * Vec3::X, Vec3::X * way, 1e-6);
        near(game.rotation(backs_up) * Vec3::X, Vec3::X, 1e-6);
    }
}

#[test]
fn offsets_go_to_the_right_and_above() {
    let mut game = Game::new();
    let [flat, deep] = [Facing::Tangent2d, Facing::Upright]
        .map(|facing| game.on_line((steady().facing(facing), Placement::offset(2.0, 1.0))));
    near(game.step(0.5).at(flat), [5.0, -2.0, 1.0], 1e-5);
    near(game.at(deep), [5.0, 1.0, 2.0], 1e-5);
}

#[test]
fn it_looks_at_where_a_moving_target_is_now() {
    let mut game = Game::new();
    let (other, parent) = (
        game.path(&[[0.0, 3.0, 9.0], [0.0, 9.0, 1.0]]),
        game.spawn(Transform::from_rotation(Quat::from_rotation_x(1.0))),
    );
    let camera = game.on_line((steady(), ChildOf(parent)));
    let target = game.spawn((Follows(other), steady().facing(Facing::Upright)));
    let turret = game.on_line((steady().facing(Facing::Tangent2d), LookAt::Point(Vec3::new(3.0, 7.0, 4.0))));
    game.entity(camera).insert(LookAt::Entity(target));
    let view = *game.steps(3, 0.1).get::<GlobalTransform>(camera);
    near(*view.forward(), (game.at(target) - game.at(camera)).normalize(), 1e-5);
    assert!(view.right().y.abs() < 1e-5);
    near(game.rotation(turret) * Vec3::X, Vec3::Y, 1e-5);
    game.entity(target).despawn();
    assert!(game.step(0.1).rotation(camera).is_normalized());
}

#[test]
fn keys_scale_the_follower_only_if_asked() {
    let mut game = Game::new();
    let path = game.spawn((
        MotionPath::default(),
        children![Keyframe::at(0.0, 0.0).with_scale(1.0), Keyframe::at(10.0, 0.0).with_scale(3.0)],
    ));
    let plain = game.spawn((Follows(path), steady()));
    let growing = game.spawn((
        Follows(path),
        steady().scaling_with_keys(),
        Placement::default().with_base_scale(Vec3::new(1.0, 2.0, 1.0)),
    ));
    assert_eq!(game.step(0.5).get::<Transform>(plain).scale, Vec3::ONE);
    near(game.get::<Transform>(growing).scale, [2.0, 4.0, 2.0], 1e-5);
}

/// In degrees. `Quat::angle_between` is too coarse for so small an angle.
fn angle(a: Vec3, b: DVec3) -> f64 {
    a.as_dvec3().cross(b).length().atan2(a.as_dvec3().dot(b)).to_degrees()
}

#[test]
fn rotations_are_within_the_promise_on_any_path_by_time_and_by_distance() {
    let (mut game, mut random) = (Game::new(), fastrand::Rng::with_seed(62));
    for _ in 0..60 {
        let path = random::shape(&mut random).build().unwrap();
        let (entity, rules) = (game.spawn(path.clone()), random::rules(&mut random));
        let motion = Motion::new(random.choice(rules).unwrap()).lasting(1.0).with_up([0.0, 0.0, 1.0]);
        let facings = [Facing::Tangent2d, Facing::Yaw, Facing::Upright, Facing::MinimalTwist];
        let engines =
            facings.map(|facing| game.spawn((Follows(entity), motion.clone().facing(facing).with_forward(Forward::X))));
        let carriages = engines.map(|engine| game.spawn(Behind::new(engine, 0.01 * path.length())));
        for _ in 0..70 {
            game.step(0.03 * random.f64());
            for (index, &follower) in engines.iter().chain(&carriages).enumerate() {
                let distance = game.playback(follower).distance();
                // On a corner, either side is right.
                let misses = [0.0, -1e-6, 1e-6].map(|aside| {
                    let tangent = path.tangent(distance + aside * path.length());
                    angle(game.rotation(follower) * Vec3::X, if index % 4 < 2 { tangent.with_z(0.0) } else { tangent })
                });
                assert!(misses.iter().any(|&miss| miss < 0.05), "{misses:?} under {:?}", facings[index % 4]);
                near(game.at(follower), game.playback(follower).pose().unwrap().position, 5e-4 * path.length());
            }
        }
        engines.into_iter().chain(carriages).for_each(|follower| game.entity(follower).despawn());
    }
}

#[test]
fn roll_and_bank_are_within_the_promise_of_their_closed_forms() {
    let (mut game, mut random) = (Game::new(), fastrand::Rng::with_seed(63));
    for _ in 0..40 {
        // Gentle hills, so that upright has one meaning everywhere.
        let key = |index: i32| {
            let at = [
                30.0 * f64::from(index),
                random::between(&mut random, -9.0, 9.0),
                random::between(&mut random, -60.0, 60.0),
            ];
            Key::new(at).with_roll(random.choice([0.0, 35.0, -400.0, 2880.0]).unwrap())
        };
        let path = Keyframes::new((0..5).map(key)).build().unwrap();
        let entity = game.spawn(path.clone());
        let follower =
            game.spawn((Follows(entity), steady().facing(Facing::Upright).with_bank(20.0), DrivenDistance(0.0)));
        for _ in 0..100 {
            let distance = random.f64() * path.length();
            game.edit::<DrivenDistance>(follower).0 = distance;
            let tangent = path.tangent(distance);
            let level = DVec3::Y.reject_from(tangent).normalize();
            let roll = path.roll(distance).to_radians()
                + (20.0 * path.curvature_vector(distance).dot(tangent.cross(level))).atan();
            let miss = angle(
                game.step(0.1).rotation(follower) * Vec3::Y,
                level * roll.cos() + tangent.cross(level) * roll.sin(),
            );
            assert!(miss < 0.05, "{miss}");
        }
        game.entity(follower).despawn();
    }
}

#[test]
fn a_timetable_with_3d_facing_stays_under_2_kb_a_segment() {
    let mut game = Game::new();
    let coaster = PathFile::open(in_project("assets/paths/coaster.path.ron"), &default()).unwrap().build().unwrap();
    for (path, facing) in [eight(), coaster, helix()]
        .into_iter()
        .flat_map(|path| [Facing::Upright, Facing::MinimalTwist].map(|facing| (path.clone(), facing)))
    {
        let entity = game.spawn(path.clone());
        let motion = Motion::new(Rule::curvature(0.5)).facing(facing).with_bank(0.02 * path.length());
        let follower = game.spawn((Follows(entity), motion, DrivenDistance(1.0)));
        let bytes = game.step(0.1).playback(follower).timetable().unwrap().memory_size() / path.marks().len();
        assert!(bytes < 2048, "{bytes} for {path:?} under {facing:?}");
    }
}
