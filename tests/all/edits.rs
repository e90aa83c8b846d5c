//! Keys and holds through edits, reloads and changes of path, and components swapped under way.

use crate::support::*;
use bevy::prelude::*;

fn held(keys: &[(f64, f64)]) -> Shape {
    Keyframes::new(keys.iter().map(|&(x, hold)| Key::new([x, 0.0]).with_hold(hold))).into()
}

#[test]
fn a_key_is_reported_although_another_key_moves() {
    let mut game = Game::new();
    let path = game.spawn(along_x(&[0.0, 5.0, 10.0]));
    let follower = game.spawn((Follows(path), speed(1.0)));
    game.step(4.99).entity(path).insert(along_x(&[0.0, 5.0, 10.05]));
    assert_eq!(game.steps(6, 1.0).heard(follower), "0 1 2 lap finish");
}

#[test]
fn every_follower_keeps_a_hold_once_while_an_end_key_is_dragged() {
    for (drag, direction) in [(1.0, 1.0), (-0.5, 1.0), (1.0, -1.0), (-0.5, -1.0)] {
        let mut game = Game::new();
        let path = game.spawn(held(&[(0.0, 0.0), (300.0, 0.5), (600.0, 0.0)]));
        let crowd: Vec<Entity> = (0..200)
            .map(|index| {
                Playback::default()
                    .with_speed(direction)
                    .starting_at(Seek::Distance(300.0 - direction * (10.0 + 0.37 * f64::from(index))))
            })
            .map(|playback| game.spawn((Follows(path), speed(200.0), playback)))
            .collect();
        let mut frames_held = [0; 200];
        for frame in 0..100 {
            game.entity(path).insert(held(&[(0.0, 0.0), (300.0, 0.5), (600.0 + drag * f64::from(frame), 0.0)]));
            game.step(1.0 / 60.0);
            for (count, &follower) in frames_held.iter_mut().zip(&crowd) {
                *count += usize::from((game.at(follower).x - 300.0).abs() < 1e-4);
            }
        }
        assert!(crowd.iter().all(|&follower| game.heard(follower) == "1"));
        assert!(frames_held.iter().all(|count| (29..=31).contains(count)), "{frames_held:?}");
    }
}

#[test]
fn keys_keep_their_identity_when_others_come_and_go() {
    let cases: [(&[f64], &str); 5] = [
        (&[-10.0, 0.0, 3.0, 6.0, 10.0], "3 4"),
        (&[3.0, 6.0, 10.0], "1 2"),
        (&[0.0, 3.0, 6.0, 10.0, 30.0], "2 3 4"),
        (&[3.0, 6.0, 10.0, 14.0], "1 2 3"),
        (&[0.0, 6.0, 12.0, 20.0], "2 3"),
    ];
    for (xs, heard) in cases {
        let mut game = Game::new();
        let path = game.spawn(along_x(&[0.0, 3.0, 6.0, 10.0]));
        let follower = game.spawn((Follows(path), speed(1.0)));
        assert_eq!(game.step(5.0).heard(follower), "0 1");
        game.entity(path).insert(along_x(xs));
        assert_eq!(game.steps(40, 1.0).heard(follower), format!("{heard} lap finish"), "{xs:?}");
    }
}

#[test]
fn a_key_of_a_new_path_is_reported_when_passed() {
    let mut game = Game::new();
    let (first, second) = (game.spawn(along_x(&[0.0, 1.0, 10.0])), game.spawn(along_x(&[0.0, 9.0, 10.0])));
    let follower = game.spawn((Follows(first), speed(1.0)));
    game.step(5.0).heard(follower);
    game.entity(follower).insert(Follows(second));
    assert_eq!(game.steps(6, 1.0).heard(follower), "1 2 lap finish");
}

#[test]
fn driven_followers_and_carriages_report_each_key_once_while_a_loop_is_dragged() {
    for growth in [0.05, -0.02] {
        let mut game = Game::new();
        let path = game.spawn(Shape::from(ring(10.0, 4)));
        let engine = game.spawn((Follows(path), speed(5.0).repeating(Repeat::Loop)));
        let driven = game.spawn((Follows(path), speed(5.0).repeating(Repeat::Loop), DrivenDistance(0.0)));
        let carriages = [0.01, 3.0, 17.0].map(|gap| game.spawn(Behind::new(engine, gap)));
        game.step(0.0);
        for frame in 0..800 {
            // The loop breathes, so that its keys and its seam keep crossing the followers.
            game.entity(path).insert(Shape::from(ring(10.0 + growth * f64::from(frame % 7) * 3.0, 4)));
            game.edit::<DrivenDistance>(driven).0 += 0.25;
            game.step(0.05);
        }
        for follower in [engine, driven, carriages[0], carriages[1], carriages[2]] {
            let heard = game.heard(follower);
            let from_the_line = &heard[heard.find('0').unwrap()..];
            assert!(
                "0 1 2 3 lap ".repeat(4).starts_with(from_the_line) && heard.matches("lap").count() >= 2,
                "{heard}"
            );
        }
    }
}

#[test]
fn a_carriage_meets_the_keys_that_a_ping_pong_turns_beyond_within_one_frame() {
    for steps in [1, 5, 400] {
        let mut game = Game::new();
        let path = game.spawn(along_x(&[0.0, 7.9, 10.0]));
        let engine = game.spawn((Follows(path), steady().repeating(Repeat::PingPong)));
        let carriage = game.spawn(Behind::new(engine, 2.0));
        assert_eq!(game.step(0.0).steps(steps, 3.5 / steps as f64).heard(carriage), "0 1 1 0 lap 0 1 1");
    }
}

#[test]
fn a_speed_of_zero_does_not_turn_a_follower_round() {
    let mut game = Game::new();
    let guard = game.on_line(steady().repeating(Repeat::PingPong).facing(Facing::Tangent2d).turning_around());
    game.step(1.5).playback(guard).set_speed(0.0);
    near(game.step(0.1).rotation(guard) * Vec3::X, Vec3::NEG_X, 1e-6);
}

#[test]
fn a_follower_that_lost_its_path_has_no_velocity() {
    let losses: [fn(&mut Game, Entity, Entity); 5] = [
        |game, platform, _| _ = game.entity(platform).remove::<Follows>(),
        |game, platform, _| _ = game.entity(platform).remove::<Playback>(),
        |game, _, path| game.entity(path).despawn(),
        |game, _, path| _ = game.entity(path).despawn_related::<Children>(),
        |game, _, path| _ = game.entity(path).insert(bevy::ecs::entity_disabling::Disabled),
    ];
    for lose in losses {
        let mut game = Game::new();
        let platform = game.on_line((speed(4.0), FollowerPose::default()));
        let (path, carriage) = (game.get::<Follows>(platform).0, game.spawn((Behind::new(platform, 1.0), PoseOnly)));
        lose(game.step(1.0), platform, path);
        near(game.steps(3, 1.0).at(platform), [4.0, 0.0], 1e-5);
        assert_eq!([platform, carriage].map(|body| game.get::<FollowerPose>(body).velocity), [Vec3::ZERO; 2]);
    }
}

#[test]
fn a_recoupled_carriage_goes_on_from_where_it_is() {
    let mut game = Game::new();
    let path = game.spawn(along_x(&[0.0, 100.0]));
    let engine = game.spawn((Follows(path), speed(10.0)));
    let carriage = game.spawn(Behind::new(engine, 5.0));
    game.step(2.0).entity(carriage).remove::<Behind>();
    game.step(0.0).entity(carriage).insert(Behind::new(engine, 5.0));
    game.step(5.0).entity(carriage).remove::<Behind>().insert((Follows(path), speed(10.0)));
    near(game.step(1.0).at(carriage), [75.0, 0.0], 1e-4);

    game.entity(carriage).remove::<Follows>();
    game.step(0.0).entity(carriage).insert((Follows(path), DrivenDistance(20.0)));
    game.step(1.0).entity(carriage).remove::<DrivenDistance>();
    near(game.step(1.0).at(carriage), [30.0, 0.0], 1e-4);
}

#[test]
fn a_carriage_that_changes_trains_reports_nothing_for_the_jump() {
    let mut game = Game::new();
    let path = game.line();
    let [slow, fast] = [0.1, 3.0].map(|speed| {
        game.spawn((Follows(path), steady().repeating(Repeat::Loop), Playback::default().with_speed(speed)))
    });
    let carriage = game.spawn(Behind::new(slow, 1.0));
    game.steps(5, 0.5).heard(carriage);
    game.entity(carriage).insert(Behind::new(fast, 1.0));
    near(game.step(0.0).at(carriage), [4.0, 0.0], 1e-4);
    assert_eq!(game.heard(carriage), "");
}

#[test]
fn a_turning_follower_waits_on_a_lone_key() {
    let mut game = Game::new();
    let path = game.spawn(Shape::from(Keyframes::through([[0.0, 0.0], [0.0, 10.0]])));
    let follower = game.spawn((Follows(path), speed(4.0).facing(Facing::Upright)));
    let carriage = game.spawn(Behind::new(follower, 1.0));
    game.step(1.0).entity(path).insert(along_x(&[0.0]));
    near(game.step(1.0).at(follower), [0.0; 3], 0.0);
    near(game.at(carriage), [0.0; 3], 0.0);
}

#[test]
fn a_facing_or_a_scaling_that_gives_way_leaves_nothing_behind() {
    let mut game = Game::new();
    let keys = [(10.0, 3.0), (0.0, 3.0)].map(|(x, scale)| Key::new([x, 0.0]).with_scale(scale));
    let path = game.spawn(Shape::from(Keyframes::new(keys)));
    let sprite = game.spawn((Follows(path), speed(1.0).facing(Facing::Flip2d)));
    let motions = [speed(1.0).facing(Facing::Tangent2d), speed(1.0).facing(Facing::Flip2d).scaling_with_keys()];
    for (motion, size) in motions.iter().zip([1.0, 3.0]).cycle().take(3) {
        game.step(1.0).entity(sprite).insert((motion.clone(), Playback::default()));
        near(game.step(1.0).get::<GlobalTransform>(sprite).affine().transform_vector3(Vec3::X), [-size, 0.0], 1e-5);
    }
}

#[test]
fn followers_whose_new_motion_is_broken_each_keep_their_own() {
    let mut game = Game::new();
    let path = game.spawn(along_x(&[0.0, 100.0]));
    let followers = [1.0, 2.0].map(|pace| game.spawn((Follows(path), speed(pace))));
    game.step(1.0);
    followers.iter().for_each(|&follower| _ = game.entity(follower).insert(speed(f64::NAN)));
    game.steps(2, 1.0);
    assert_eq!(followers.map(|follower| game.at(follower).x.round()), [3.0, 6.0]);
    assert!(game.errors().iter().all(|error| error.contains("Speed")) && !game.errors().is_empty());
}

#[test]
fn a_resting_follower_may_be_moved_by_the_game() {
    let mut game = Game::new();
    let parent = game.spawn(Transform::from_xyz(1.0, 0.0, 0.0));
    let follower =
        game.on_line((steady().facing(Facing::Tangent2d), ChildOf(parent), Placement::default().keeping_z()));
    game.steps(2, 1.0).edit::<Transform>(follower).translation.y = 7.0;
    near(game.steps(2, 1.0).at(follower), [10.0, 7.0], 1e-5);
    game.playback(follower).seek(Seek::Progress(1.0));
    near(game.step(1.0).at(follower), [10.0, 0.0], 1e-5);
}
