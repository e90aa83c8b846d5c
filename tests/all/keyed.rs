//! Rotations and values by key.

use crate::support::{random::between, *};
use bevy::{math::DQuat, prelude::*};
use fastrand::Rng;

/// Keys along X, a second apart.
fn timed(keys: impl IntoIterator<Item = Key>) -> Keyframes {
    let place = |(index, mut key): (usize, Key)| {
        (key.at.x, key.time) = (index as f64, key.time.or(Some(index as f64)));
        key
    };
    Keyframes::new(keys.into_iter().enumerate().map(place))
}

fn table(keyframes: Keyframes, facing: Facing) -> Timetable {
    Timetable::new(&keyframes.build().unwrap(), &Motion::new(Rule::KeyTimes).facing(facing)).unwrap()
}

fn turned(yaw: f64, pitch: f64, roll: f64) -> Key {
    Key::default().with_rotation(KeyRotation::YawPitchRoll { yaw, pitch, roll })
}

fn turn_between(from: Quat, to: Quat) -> DVec3 {
    let turn = to.as_dquat().normalize() * from.as_dquat().normalize().conjugate();
    2.0 * turn.xyz().normalize_or_zero() * turn.xyz().length().atan2(turn.w.abs()).copysign(turn.w)
}

#[track_caller]
fn alike(found: Quat, expected: DQuat) {
    close(turn_between(found, expected.as_quat()).length().to_degrees(), 0.0, 1e-3);
}

#[test]
fn in_2d_whole_turns_count() {
    let table = table(timed([0.0, 720.0].map(|angle| Key::default().with_rotation(angle))), Facing::Keyed2d);
    up_to(1.0, 29)
        .for_each(|time| alike(table.pose(time).rotation, DQuat::from_rotation_z((720.0 * time).to_radians())));
}

#[test]
fn in_3d_it_goes_the_short_way_and_over_a_pole_without_a_flip() {
    let short = table(timed([turned(170.0, 0.0, 0.0), turned(-170.0, 0.0, 0.0)]), Facing::Keyed3d);
    let over = table(timed([60.0, 90.0, 120.0].map(|pitch| turned(0.0, pitch, 0.0))), Facing::Keyed3d);
    for time in up_to(1.0, 20) {
        alike(short.pose(time).rotation, DQuat::from_rotation_y((170.0 + 20.0 * time).to_radians()));
        alike(over.pose(2.0 * time).rotation, DQuat::from_rotation_x((60.0 + 60.0 * time).to_radians()));
    }
    let rolled = table(timed([turned(0.0, 0.0, 30.0), Key::default()]), Facing::Keyed3d);
    close((rolled.pose(0.5).rotation * Vec3::X).y.into(), -0.5, 1e-6);
}

#[test]
fn rotation_is_exact_at_keys_and_its_rate_is_continuous() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let angles: Vec<[f64; 3]> = (0..5).map(|_| [(); 3].map(|()| between(random, -180.0, 180.0))).collect();
        let times: Vec<f64> =
            (0..5).map(|key| if key == 0 { 0.0 } else { f64::from(key) + between(random, -0.3, 0.3) }).collect();
        let keys =
            angles.iter().zip(&times).map(|(&[yaw, pitch, roll], &time)| turned(yaw, pitch, roll).with_time(time));
        let table = table(timed(keys), Facing::Keyed3d);
        let at = |time: f64| table.pose(time).rotation;
        for (key, &time) in times.iter().enumerate() {
            let [yaw, pitch, roll] = angles[key].map(f64::to_radians);
            alike(
                at(time),
                DQuat::from_rotation_y(yaw) * DQuat::from_rotation_x(pitch) * DQuat::from_rotation_z(-roll),
            );
            // One-sided differences of the second order.
            let rate = |step: f64| {
                (4.0 * turn_between(at(time), at(time + step)) - turn_between(at(time), at(time + 2.0 * step)))
                    / (2.0 * step)
            };
            if (1..4).contains(&key) {
                near(rate(-1e-3), rate(1e-3), 5e-3);
            }
        }
    }
}

#[test]
fn two_keys_at_one_place_make_a_pan_between_the_points_that_they_look_at() {
    let keys = [([0.0, 0.0, -5.0], 0.0), ([-5.0, 0.0, 0.0], 2.0)]
        .map(|(target, time)| Key::default().looking_at(target).with_time(time));
    for further in [None, Some(Key::new([0.0, 3.0]).with_time(3.0))] {
        let is_alone = further.is_none();
        let mut game = Game::new();
        let path = game.spawn(Shape::from(Keyframes::new(keys.clone().into_iter().chain(further))));
        let camera = game.spawn((Follows(path), Motion::new(Rule::KeyTimes).facing(Facing::Keyed3d)));
        let yaws = [0.0, 1.0, 1.0]
            .map(|seconds| f64::from(game.step(seconds).rotation(camera).to_euler(EulerRot::YXZ).0.to_degrees()));
        near(game.at(camera), [0.0, 0.0], 1e-6);
        near([yaws[0], yaws[2]], [0.0, 90.0], 1e-3);
        assert!(if is_alone { (yaws[1] - 45.0).abs() < 1e-3 } else { (45.0..70.0).contains(&yaws[1]) }, "{yaws:?}");
    }
}

#[test]
fn a_key_entitys_own_rotation_counts_and_can_be_edited() {
    let mut game = Game::new();
    let path = game.path(&[[0.0, 0.0], [10.0, 0.0]]);
    let follower = game.spawn((Follows(path), speed(1.0).facing(Facing::Keyed2d)));
    let last = game.key(path, 1);
    for (radians, seconds, share) in [(1.0, 5.0, 0.5), (-2.0, 2.5, 0.75)] {
        game.edit::<Transform>(last).rotation = Quat::from_rotation_z(radians);
        alike(game.step(seconds).rotation(follower), DQuat::from_rotation_z(share * f64::from(radians)));
    }
}

#[test]
fn values_meet_their_keys_and_never_overshoot() {
    let line = table(timed([10.0, 20.0, 30.0].map(|fov| Key::default().with_value("fov", fov))), Facing::Fixed);
    up_to(2.0, 9).for_each(|time| close(line.value("fov", time).unwrap(), 10.0 + 10.0 * time, 1e-12));
    refused(line.value("fob", 0.0), &["\"fob\"", "known ones are fov"]);
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let values: Vec<f64> = (0..6).map(|_| between(random, -1.0, 1.0).powi(5)).collect();
        let table = table(
            timed(values.iter().map(|&value| Key::default().with_value("v", value).with_hold(0.25))),
            Facing::Fixed,
        );
        for (key, pair) in values.windows(2).enumerate() {
            let found: Vec<f64> = up_to(1.0, 20).map(|share| table.value("v", key as f64 + share).unwrap()).collect();
            near([found[0], found[5], found[20]], [pair[0], pair[0], pair[1]], 1e-12);
            assert!(
                found.windows(2).all(|step| (step[1] - step[0]) * (pair[1] - pair[0]).signum() >= -1e-15),
                "{found:?}"
            );
        }
    }
}

#[test]
fn a_game_reads_values_from_the_follower_and_they_run_on_round_a_seam() {
    let mut game = Game::new();
    let mut square = Keyframes::polygon(0.5_f64.sqrt(), 4);
    for (key, glow) in [(0, 0.0), (2, 8.0)] {
        square.keys[key].values.insert("glow".into(), glow);
    }
    let path = game.spawn(Shape::from(square));
    let follower = game.spawn((Follows(path), speed(1.0).repeating(Repeat::Loop)));
    assert_eq!(game.get::<Playback>(follower).value("glow").unwrap(), None);
    for step in 1..=12 {
        let share = 1.0 - (f64::from(step) / 4.0 % 2.0 - 1.0).abs();
        close(
            game.step(0.5).get::<Playback>(follower).value("glow").unwrap().unwrap(),
            8.0 * share * share * (3.0 - 2.0 * share),
            1e-6,
        );
    }
    refused(game.get::<Playback>(follower).value("fov"), &["glow"]);
}
