//! Playback controls and the events that they cause.

use crate::support::*;
use bevy::prelude::*;

fn three_keys(game: &mut Game, holds: [f64; 3]) -> Entity {
    let keys = [(0.0, "a"), (4.0, "b"), (10.0, "c")]
        .into_iter()
        .zip(holds)
        .map(|((x, name), hold)| Keyframe::at(x, 0.0).named(name).with_hold(hold));
    game.spawn((MotionPath::default(), Children::spawn(keys.collect::<Vec<_>>())))
}

#[test]
fn how_time_is_sliced_changes_neither_the_events_nor_the_place() {
    let mut random = fastrand::Rng::with_seed(40);
    for _ in 0..60 {
        let shape = Shape::from(random::keyframes(&mut random));
        let repeat = random.choice([Repeat::Once, Repeat::Loop, Repeat::PingPong, Repeat::Times(3)]).unwrap();
        let rules = random::rules(&mut random);
        let motion = Motion::new(random.choice(rules).unwrap()).lasting(1.0).repeating(repeat);
        let playback = Playback::default().with_speed(random::between(&mut random, -2.0, 2.0));
        let outcomes = [1, 7, 250].map(|steps| {
            let mut game = Game::new();
            let path = game.spawn(shape.clone());
            let follower = game.spawn((Follows(path), motion.clone(), playback.clone()));
            (game.steps(steps, 7.0 / steps as f64).heard(follower), game.at(follower))
        });
        for (heard, place) in &outcomes {
            assert_eq!(heard, &outcomes[0].0);
            near(*place, outcomes[0].1, 1e-3);
        }
    }
}

#[test]
fn message_readers_get_names_and_laps() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0; 3]);
    let follower = game.spawn((Follows(path), steady().repeating(Repeat::Times(2))));
    let world = game.step(9.0).world_mut();
    let keys: Vec<String> = world
        .resource_mut::<Messages<KeyReached>>()
        .drain()
        .map(|key| format!("{}{}", key.name.unwrap(), key.laps))
        .collect();
    assert_eq!(keys, ["a0", "b0", "c0", "a1", "b1", "c1"]);
    assert_eq!(world.resource_mut::<Messages<LapCompleted>>().drain().map(|lap| lap.laps).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(
        world.resource_mut::<Messages<Finished>>().drain().map(|finish| finish.entity).collect::<Vec<_>>(),
        [follower]
    );
}

#[test]
fn a_ping_pong_meets_and_waits_at_each_end_once() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [1.0, 0.0, 2.0]);
    let follower = game.spawn((Follows(path), steady().repeating(Repeat::PingPong)));
    near(game.step(4.5).at(follower), [5.0, 0.0], 1e-5);
    near(game.step(2.0).at(follower), [5.0, 0.0], 1e-5);
    assert_eq!(game.heard(follower), "0 1 2 lap 1 0 lap 1");

    let plain = game.on_line(steady().repeating(Repeat::PingPong));
    assert_eq!(game.steps(12, 0.25).heard(plain), "0 1 lap 0 lap 1 lap");
}

#[test]
fn reversing_meets_keys_again_and_can_finish_at_the_start() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0; 3]);
    let follower = game.spawn((Follows(path), steady()));
    game.steps(10, 0.1).playback(follower).set_speed(-2.0);
    assert!(game.steps(2, 0.0).playback(follower).is_finished());
    assert_eq!(game.steps(9, 0.1).heard(follower), "0 1 2 lap finish 1 0 lap finish");
    game.playback(follower).restart();
    near(game.step(0.1).at(follower), [8.0, 0.0], 1e-5);
    assert_eq!((game.heard(follower).as_str(), game.playback(follower).laps()), ("2", 0));
}

#[test]
fn every_kind_of_seek_and_start_lands_in_its_place() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0; 3]);
    let motion = Motion::new(Rule::accelerate(0.0, 1.0)).lasting(2.0).repeating(Repeat::Loop);
    let follower = game.spawn((Follows(path), motion, Playback::default().starting_at(Seek::key("b"))));
    assert_eq!(game.step(1e-6).heard(follower), "1");
    let seeks = [
        (Seek::Time(1.0), 2.5),
        (Seek::Distance(7.0), 7.0),
        (Seek::Progress(1.3), 3.0),
        (Seek::key("c"), 10.0),
        (Seek::key("?"), 10.0),
        (Seek::Time(f64::NAN), 10.0),
    ];
    for (seek, x) in seeks {
        game.playback(follower).seek(seek);
        near(game.step(0.0).at(follower), [x, 0.0], 1e-4);
        close(game.playback(follower).progress(), x / 10.0, 1e-5);
    }
    assert_eq!(game.heard(follower), "");
    game.playback(follower).restart();
    near(game.step(0.0).at(follower), [4.0, 0.0], 1e-5);
}

#[test]
fn absurd_speeds_and_counts_return_at_once() {
    let mut game = Game::new();
    let many = game.on_line((steady().repeating(Repeat::Times(u32::MAX)), Playback::default().with_speed(1e300)));
    let endless = game.on_line((steady().repeating(Repeat::PingPong), Playback::default().with_speed(-1e300)));
    let dot = game.path(&[[1.0, 1.0]; 2]);
    let on_dot =
        [Repeat::Loop, Repeat::Times(u32::MAX)].map(|repeat| game.spawn((Follows(dot), steady().repeating(repeat))));
    game.steps(2, 1e6);
    for follower in [many, on_dot[1]] {
        assert_eq!(game.playback(follower).laps(), u64::from(u32::MAX));
        assert_eq!(game.heard(follower).matches("finish").count(), 1);
    }
    assert_eq!((game.playback(endless).laps(), game.heard(on_dot[0]).as_str()), (u64::MAX, "0 1"));
    assert!(game.at(endless).is_finite());
}

#[test]
fn a_follower_goes_on_waiting_at_a_key_that_is_being_dragged() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0, 1.0, 0.0]);
    let (follower, key) = (game.spawn((Follows(path), steady())), game.key(path, 1));
    game.step(0.45);
    for step in 1..=9 {
        game.edit::<Transform>(key).translation.y = step as f32;
        near(game.step(0.1).at(follower), [4.0, f64::from(step)], 1e-5);
    }
    assert_eq!(game.steps(30, 0.1).heard(follower), "0 1 2 lap finish");
}

#[test]
fn a_finished_follower_carries_on_when_its_motion_starts_to_loop() {
    let mut game = Game::new();
    let follower = game.on_line(steady());
    game.step(2.0).edit::<Motion>(follower).repeat = Repeat::Loop;
    near(game.step(0.3).at(follower), [3.0, 0.0], 1e-5);
    assert_eq!(game.heard(follower), "0 1 lap finish 0");
}

#[test]
fn an_observer_may_despawn_its_follower_in_mid_frame() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0; 3]);
    let follower = game.spawn((Follows(path), steady()));
    game.entity(follower).observe(|key: On<KeyReached>, mut commands: Commands| {
        if key.name.as_deref() == Some("b") {
            commands.entity(key.entity).despawn();
        }
    });
    assert_eq!(game.step(5.0).heard(follower), "0 1");
}

#[test]
fn a_driven_distance_fires_events_and_hands_back_to_the_clock() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0; 3]);
    let follower =
        game.spawn((Follows(path), steady().repeating(Repeat::Loop), DrivenDistance(0.0), FollowerPose::default()));
    for (distance, x, heard) in
        [(0.0, 0.0, ""), (4.0, 4.0, "0 1"), (4.0, 4.0, ""), (15.0, 5.0, "2 lap 0 1"), (13.0, 3.0, "1")]
    {
        game.edit::<DrivenDistance>(follower).0 = distance;
        near(game.step(0.5).at(follower), [x, 0.0], 1e-5);
        assert_eq!(game.heard(follower), heard);
    }
    near(game.get::<FollowerPose>(follower).velocity, [-4.0, 0.0], 1e-5);
    game.entity(follower).remove::<DrivenDistance>();
    near(game.step(0.2).at(follower), [5.0, 0.0], 1e-5);
}

#[test]
fn a_key_reached_by_distance_within_rounding_is_not_heard_again_by_the_clock() {
    for short in [0.0, 1e-15, 1e-12, 2e-9, 8e-9] {
        let mut game = Game::new();
        let path = game.spawn(along_x(&[0.0, 0.01, 10.0]));
        // It is slow at that key, so a tiny distance is a longer time.
        let motion = Motion::new(Rule::accelerate(0.0, 1.0)).lasting(1.0);
        let follower = game.spawn((Follows(path), motion, DrivenDistance(0.0)));
        let key = game.step(0.0).get::<Path>(path).marks()[1].distance;
        game.edit::<DrivenDistance>(follower).0 = key - short;
        assert_eq!(game.step(0.1).heard(follower), "0 1", "{short} short");
        game.entity(follower).remove::<DrivenDistance>();
        assert_eq!(game.step(0.1).heard(follower), "", "{short} short");
    }
}

#[test]
fn carriages_keep_their_gaps_and_hear_their_own_keys() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0; 3]);
    let engine = game.spawn((Follows(path), Motion::new(Rule::accelerate(0.0, 1.0)).lasting(1.0)));
    let first = game.spawn(Behind::new(engine, 2.0));
    let second = game.spawn(Behind::new(first, 3.0));
    for _ in 0..12 {
        game.step(0.1);
        near(game.at(first), game.at(engine) - Vec3::X * 2.0, 1e-5);
        near(game.at(second), game.at(engine) - Vec3::X * 5.0, 1e-5);
    }
    assert_eq!(game.heard(second), "0 1");
    game.playback(engine).restart();
    near(game.step(0.0).at(second), [-5.0, 0.0], 1e-5);
    assert_eq!(game.heard(second), "");

    let round = game.spawn(Shape::from(ring(10.0, 12)));
    game.entity(engine).insert((Follows(round), steady().repeating(Repeat::Loop)));
    for _ in 0..100 {
        close(f64::from(game.step(0.1).at(engine).distance(game.at(second))), 20.0 * 0.25_f64.sin(), 0.01);
    }
}

#[test]
fn seeking_to_the_end_is_no_lap_and_finishes_once() {
    let mut game = Game::new();
    let followers = [Repeat::Once, Repeat::Loop].map(|repeat| game.on_line(steady().repeating(repeat).lasting(9.0)));
    for _ in 0..3 {
        followers.iter().for_each(|&follower| game.playback(follower).seek(Seek::Progress(1.0)));
        game.step(0.1);
    }
    assert_eq!(game.heard(followers[0]), "finish");
    assert!(!game.heard(followers[1]).contains("lap"));
}

#[test]
fn carriages_enter_from_before_the_start_and_count_only_whole_laps() {
    let mut game = Game::new();
    let (line, round) = (three_keys(&mut game, [0.0; 3]), game.spawn(Shape::from(ring(10.0, 3))));
    let trains = [(line, Repeat::Loop), (line, Repeat::PingPong), (round, Repeat::Loop)].map(|(path, repeat)| {
        let engine = game.spawn((Follows(path), steady().lasting(1.0).repeating(repeat)));
        game.spawn(Behind::new(engine, 2.0))
    });
    near(game.step(0.05).at(trains[0]), [-1.5, 0.0], 1e-5);
    // A key that moves on every frame must not silence them.
    let middle = game.key(line, 1);
    for _ in 0..40 {
        game.step(0.05).edit::<Transform>(middle).translation.x += 1e-3;
    }
    // On the ring, the first frame already put the carriage past key 0.
    assert_eq!(trains.map(|carriage| game.heard(carriage)), ["0 1 2 lap 0 1", "0 1 1 0 lap", "1 2 lap 0 1 2 lap 0"]);
}

#[test]
fn a_driven_follower_finishes_on_a_last_key_that_holds() {
    let mut game = Game::new();
    let path = three_keys(&mut game, [0.0, 0.0, 2.0]);
    let follower = game.spawn((Follows(path), DrivenDistance(5.0)));
    game.step(0.1).edit::<DrivenDistance>(follower).0 = 11.0;
    assert_eq!(game.steps(2, 0.1).heard(follower), "2 lap finish");
}
