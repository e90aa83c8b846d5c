//! What carriages hear, whatever the frame rate, and other followers at awkward moments.

use crate::support::*;
use bevy::prelude::*;

const LINE: [f64; 4] = [0.0, 3.0, 7.0, 10.0];

fn train(motion: &str, playback: Playback, gap: f64) -> (Game, Entity, Entity) {
    let mut game = Game::new();
    let path = game.spawn(along_x(&LINE));
    let engine = game.spawn((Follows(path), Motion::from_ron(motion).unwrap(), playback));
    let carriage = game.spawn(Behind::new(engine, gap));
    game.step(0.0);
    (game, engine, carriage)
}

#[test]
fn a_carriage_meets_the_keys_of_the_step_in_which_its_engine_jumps() {
    let (mut game, engine, carriage) = train("(pace: Speed(10))", default(), 1.0);
    assert_eq!(game.steps(2, 0.45).heard(carriage), "0 1 2");
    game.playback(engine).restart();
    assert_eq!(game.steps(2, 0.45).heard(carriage), "0 1 2");
    game.playback(engine).seek(Seek::Distance(2.0));
    assert_eq!(game.step(0.3).heard(carriage), "1");

    let (mut game, engine, carriage) =
        train("(pace: Speed(10), repeat: Times(2))", Playback::default().with_speed(-1.0), 1.0);
    game.playback(engine).restart();
    assert_eq!(game.step(0.7).heard(carriage), "2 1");
    let (mut game, engine, carriage) = train("(pace: Speed(10), repeat: PingPong)", default(), 1.0);
    game.playback(engine).restart();
    assert_eq!(game.step(1.5).heard(carriage), "0 1 2 2");
}

#[test]
fn an_ease_that_doubles_back_moves_a_carriage_and_repeats_none_of_its_events() {
    for ease in ["BackOut", "BackInOut", "BounceOut", "BounceIn", "ElasticInOut"] {
        for (repeat, gap) in [("Once", 0.5), ("Loop", 2.0), ("Times(2)", -2.0), ("PingPong", 1.0)] {
            let heard = |rule: &str, steps: u32| {
                let (mut game, engine, carriage) =
                    train(&format!("(rule: {rule}, pace: Duration(1), repeat: {repeat})"), default(), gap);
                for _ in 0..steps {
                    game.step(3.0 / f64::from(steps));
                    let miss = f64::from(game.at(engine).x - game.at(carriage).x) - gap;
                    assert!(miss.abs().min((miss.abs() - 10.0).abs()) < 1e-3, "{rule} {repeat}: {miss}");
                }
                game.heard(carriage)
            };
            for steps in [1, 96] {
                assert_eq!(heard(&format!("Ease({ease})"), steps), heard("Constant", 6), "{ease} {repeat} {steps}");
            }
        }
    }
}

#[test]
fn a_key_that_a_stepping_ease_jumps_at_a_turn_is_reported_both_ways() {
    for jump in ["End", "Start", "Both"] {
        let (mut game, engine, _) =
            train(&format!("(rule: Ease(Steps(2, {jump})), pace: Duration(2), repeat: PingPong)"), default(), 1.0);
        let heard = game.steps(61, 0.1).heard(engine);
        assert!(heard.starts_with("0 1 2 3 lap 2 1 0 lap 1 2 3 lap"), "{jump}: {heard}");
    }
}

fn with_holds(holds: [f64; 4], third: f64) -> Shape {
    let places = [0.0, 3.0, third, 10.0];
    Keyframes::new((0..4).map(|key| Key::new([places[key], 0.0]).with_hold(holds[key]).named(key.to_string()))).into()
}

#[test]
fn a_hold_survives_an_edit_at_the_instant_of_arrival() {
    for (way, holds, end) in [(1.0, [0.0, 0.0, 0.0, 1.0], 10.0), (-1.0, [1.0, 0.0, 0.0, 0.0], 0.0)] {
        for (steps, seconds) in [(60, 0.05), (30, 0.1), (1, 3.0), (300, 0.01)] {
            let mut game = Game::new();
            let path = game.spawn(with_holds(holds, 7.0));
            let motion = Motion::default().lasting(3.0).repeating(Repeat::Loop);
            let follower = game.spawn((Follows(path), motion, Playback::default().with_speed(way)));
            game.steps(steps, seconds).entity(path).insert(with_holds(holds, 8.0));
            near(game.step(0.95).at(follower), [end, 0.0], 1e-4);
        }
    }
}

#[test]
fn a_seek_to_a_key_waits_out_its_hold_in_either_direction() {
    for way in [1.0, -1.0] {
        let mut game = Game::new();
        let path = game.spawn(with_holds([0.0, 1.0, 0.0, 0.0], 7.0));
        let follower =
            game.spawn((Follows(path), speed(2.0), Playback::default().with_speed(way).starting_at(Seek::key("1"))));
        near(game.step(1.5).at(follower), [3.0 + way, 0.0], 1e-4);
        game.playback(follower).seek(Seek::key("1"));
        near(game.step(1.5).at(follower), [3.0 + way, 0.0], 1e-4);
    }
}

#[test]
fn a_pose_faces_along_the_path_under_a_stretched_or_mirrored_parent() {
    for (facing, forward) in [(Facing::Tangent2d, Vec3::X), (Facing::Upright, Vec3::NEG_Z)] {
        for scale in [Vec3::new(3.0, 1.0, 1.0), Vec3::new(-1.0, 1.0, 1.0)] {
            let mut game = Game::new();
            let parent = game.spawn(Transform::from_scale(scale).with_rotation(Quat::from_rotation_z(0.3)));
            let path = game.path(&[[0.0, 0.0], [10.0, 10.0]]);
            let follower =
                game.spawn((Follows(path), steady().facing(facing), ChildOf(parent), FollowerPose::default()));
            near(
                game.step(0.1).get::<FollowerPose>(follower).rotation * forward,
                Vec3::new(1.0, 1.0, 0.0).normalize(),
                1e-3,
            );
        }
    }
}
