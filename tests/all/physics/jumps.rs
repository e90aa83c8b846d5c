//! A pose says that it has jumped on the step of each jump, and on no other.

use crate::{
    compat::curve::{EaseFunction, JumpAt},
    support::*,
};
use bevy::{
    ecs::entity_disabling::Disabled,
    prelude::*,
    reflect::{FromReflect, serde::ReflectDeserializer},
};
use serde::de::DeserializeSeed;

const NEVER: [usize; 0] = [];

/// The steps of 0.15 s, counted from 0, in which each of `followers` jumps.
fn jumps<const N: usize>(game: &mut Game, followers: [Entity; N], steps: usize) -> [Vec<usize>; N] {
    let mut found = followers.map(|_| Vec::new());
    for step in 0..steps {
        game.step(0.15);
        for (&follower, found) in followers.iter().zip(&mut found) {
            found.extend(game.get::<FollowerPose>(follower).has_jumped.then_some(step));
        }
    }
    found
}

fn posed(motion: Motion) -> impl Bundle {
    (motion, FollowerPose::default())
}

#[test]
fn a_start_a_seek_and_a_restart_are_jumps_for_a_whole_train_and_what_rides_on_it() {
    let mut game = Game::new();
    let engine = game.on_line(posed(speed(1.0)));
    let carriage = game.spawn((Behind::new(engine, 1.0), PoseOnly));
    let deck = game.spawn((along_x(&[0.0, 1.0]), ChildOf(engine)));
    let sailor = game.spawn((Follows(deck), posed(speed(0.1))));
    let all = [engine, carriage, sailor];
    assert_eq!(jumps(&mut game, all, 3), [[0]; 3]);
    game.playback(engine).seek(Seek::Distance(5.0));
    assert_eq!(jumps(&mut game, all, 1), [[0]; 3]);
    near(game.get::<FollowerPose>(sailor).velocity, [0.1, 0.0], 1e-5);
    assert_eq!(jumps(&mut game, all, 3), [NEVER; 3]);
    game.playback(engine).restart();
    game.playback(engine).pause();
    assert_eq!(jumps(&mut game, all, 3), [[0]; 3]);
    game.playback(engine).play();
    game.playback(engine).set_speed(-2.0);
    assert_eq!(jumps(&mut game, all, 3), [NEVER; 3]);
}

#[test]
fn a_lap_is_a_jump_only_if_it_starts_somewhere_else() {
    let mut game = Game::new();
    let (lap, ring) = (Motion::default().lasting(1.0), game.spawn(Shape::from(Helix::circle(5.0))));
    let looped = || posed(lap.clone().repeating(Repeat::Loop));
    let open = game.on_line(looped());
    let followers = [
        open,
        game.spawn((Behind::new(open, 2.8), PoseOnly)),
        game.on_line((looped(), Playback::default().with_speed(-1.0).without_key_events())),
        game.on_line((looped(), PathOrigin::default().advancing())),
        game.spawn((Follows(ring), looped())),
        game.on_line(posed(lap.clone().repeating(Repeat::PingPong))),
        game.on_line(posed(lap.clone())),
    ];
    let wanted: [&[usize]; 7] = [&[0, 6, 13], &[0, 8, 15], &[0, 6, 13], &[0], &[0], &[0], &[0]];
    let mut found = jumps(&mut game, followers, 17);
    // Whether a carriage first comes in over the seam is not the point here.
    found[1].retain(|&step| step != 1);
    assert_eq!(found, wanted);
}

#[test]
fn a_stepped_ease_jumps_at_each_step_and_a_steep_one_never() {
    let mut game = Game::new();
    let eased = |ease| Motion::new(Rule::Ease(ease)).lasting(1.0).repeating(Repeat::PingPong);
    let stepped = || {
        posed(Motion::new(Rule::Ease(EaseFunction::Steps(2, JumpAt::None))).lasting(1.0).repeating(Repeat::PingPong))
    };
    let planned = Playback::default().with_plan(Plan::new().play_to_end());
    let engine = game.on_line(stepped());
    let followers = [
        engine,
        game.spawn((Behind::new(engine, 1.0), PoseOnly)),
        game.on_line((stepped(), planned)),
        game.on_line(posed(eased(EaseFunction::CircularInOut))),
        game.on_line(posed(eased(EaseFunction::BounceOut))),
    ];
    // The one step lies at 0.5 s, and at 1.5 s on the way back.
    game.step(0.01);
    let wanted: [&[usize]; 5] = [&[3, 9], &[3, 9], &[3, 9], &[], &[]];
    assert_eq!(jumps(&mut game, followers, 12), wanted);
}

#[test]
fn a_new_path_or_a_large_edit_is_a_jump_but_an_animated_path_or_a_new_motion_is_not() {
    let mut game = Game::new();
    let (path, other) = (game.spawn(along_x(&[0.0, 10.0])), game.line());
    let follower = game.spawn((Follows(path), posed(speed(1.0))));
    game.step(4.0);
    let mut after = |change: &dyn Fn(&mut Game)| {
        change(&mut game);
        jumps(&mut game, [follower], 2)[0].clone()
    };
    assert_eq!(after(&|game| _ = game.entity(path).insert(along_x(&[0.0, 10.05]))), NEVER);
    assert_eq!(after(&|game| _ = game.entity(follower).insert(speed(2.0))), NEVER);
    assert_eq!(after(&|game| _ = game.entity(path).insert(along_x(&[0.0, 20.0]))), [0]);
    assert_eq!(after(&|game| _ = game.entity(follower).insert(Follows(other))), [0]);
}

#[test]
fn a_plan_jumps_only_where_it_says_so() {
    let mut game = Game::new();
    let (touching, apart) = (game.spawn(along_x(&[10.0, 90.0])), game.spawn(along_x(&[20.0, 90.0])));
    let ahead = || Plan::new().play_to_end();
    let plans = [
        (ahead().join(Join::path(touching).over(0.0)), None),
        (ahead().join(apart), None),
        (ahead().go_through([[10.0, 5.0]]).go_through([[0.0, 5.0]]), None),
        (ahead().join(Join::path(apart).over(0.0)), Some([6, 8])),
        (Plan::new().wait(0.2).seek(Seek::Distance(5.0)), Some([1, 1])),
    ];
    for (plan, wanted) in plans {
        let engine = game.on_line((posed(steady()), Playback::default().with_plan(plan.clone())));
        let carriage = game.spawn((Behind::new(engine, 2.5), PoseOnly));
        let wanted =
            [0, 1].map(|index| [0].into_iter().chain(wanted.map(|steps| steps[index])).collect::<Vec<usize>>());
        assert_eq!(jumps(&mut game, [engine, carriage], 16), wanted, "{plan:?}");
    }
}

#[test]
fn a_lap_that_an_observer_has_forestalled_is_no_jump() {
    let mut game = Game::new();
    let (follower, next) = (game.on_line(posed(steady().repeating(Repeat::Loop))), game.spawn(along_x(&[10.0, 90.0])));
    game.entity(follower).observe(move |key: On<KeyReached>, mut commands: Commands| {
        if key.key == 1 {
            commands.entity(key.entity).queue(Plan::new().join(next));
        }
    });
    assert_eq!(jumps(&mut game, [follower], 10), [[0]]);
    near(game.at(follower), [15.0, 0.0], 1e-4);
}

#[test]
fn a_restored_state_jumps_where_the_original_did() {
    let mut game = Game::new();
    let follower = game.on_line(posed(steady().repeating(Repeat::Loop)));
    let saved = game.step(0.5).playback(follower).clone();
    let first = jumps(&mut game, [follower], 8);
    assert_eq!(first, [[3]]);
    for state in [saved.clone(), ron::from_str(&ron::to_string(&saved).unwrap()).unwrap()] {
        *game.playback(follower) = state;
        assert_eq!(jumps(&mut game, [follower], 8), first);
    }
}

#[test]
fn a_body_is_not_sent_to_the_origin_while_its_path_is_missing() {
    let mut game = Game::new();
    let (path, parent) = (game.spawn(MotionPath::default()), game.spawn(Transform::from_xyz(0.0, 1.0, 0.0)));
    let body = game.spawn((Follows(path), PoseOnly, Transform::from_xyz(7.0, 0.0, 0.0), ChildOf(parent)));
    let unemployed = game.spawn((PoseOnly, Transform::from_xyz(5.0, 0.0, 3.0)));
    assert_eq!(jumps(&mut game, [body, unemployed], 2), [NEVER; 2]);
    assert_eq!(game.get::<FollowerPose>(unemployed).position, Vec3::new(5.0, 0.0, 3.0));
    assert_eq!(game.get::<FollowerPose>(body).position, Vec3::new(7.0, 1.0, 0.0));
}

#[test]
fn the_first_step_after_one_without_a_place_is_a_jump() {
    let mut game = Game::new();
    let (engine, empty) = (game.on_line(posed(speed(1.0))), game.spawn(MotionPath::default()));
    let both = [game.spawn((Behind::new(engine, 0.1), PoseOnly)), game.spawn((Follows(empty), PoseOnly))];
    game.step(1.0).entity(both[0]).insert(Disabled);
    game.step(1.0).entity(both[0]).remove::<Disabled>();
    game.spawn((Keyframe::at(20.0, 0.0), ChildOf(empty)));
    assert_eq!(jumps(&mut game, both, 3), [[0]; 2]);
}

#[test]
fn what_rides_on_a_body_jumps_when_the_body_has_been_moved() {
    let mut game = Game::new();
    let body = game.on_line((speed(1.0), PoseOnly));
    let deck = game.spawn((along_x(&[0.0, 1.0]), ChildOf(body)));
    let sailor = game.spawn((Follows(deck), posed(speed(0.1))));
    let mut found = Vec::new();
    for step in 0..8 {
        if step == 4 {
            game.playback(body).seek(Seek::Distance(8.0));
        }
        let before = game.at(sailor);
        game.step(0.1);
        // As physics would.
        let place = game.get::<FollowerPose>(body).position;
        game.entity(body).insert(Transform::from_translation(place));
        let has_jumped = game.get::<FollowerPose>(sailor).has_jumped;
        assert!(has_jumped || game.at(sailor).distance(before) < 0.2);
        found.extend(has_jumped.then_some(step));
    }
    assert_eq!(found, [0, 1, 5]);
}

#[test]
fn a_child_jumps_with_its_parent_unless_it_has_only_a_pose() {
    let mut game = Game::new();
    let parent = game.on_line(speed(1.0));
    let children = [game.on_line((posed(speed(1.0)), ChildOf(parent))), game.on_line((PoseOnly, ChildOf(parent)))];
    game.step(1.0).playback(parent).seek(Seek::Distance(8.0));
    assert_eq!(jumps(&mut game, children, 2), [vec![0], vec![]]);
}

#[test]
fn a_pose_saved_in_version_1_loads() {
    let text = std::fs::read_to_string(in_project("tests/formats-reflected/pose.txt")).unwrap();
    let registry = Game::new().world().resource::<AppTypeRegistry>().clone();
    let value =
        ReflectDeserializer::new(&registry.read()).deserialize(&mut ron::Deserializer::from_str(&text).unwrap());
    let pose = FollowerPose::from_reflect(&*value.unwrap()).unwrap();
    assert_eq!((pose.position, pose.velocity, pose.has_jumped), (Vec3::new(1.0, 2.0, 3.0), Vec3::X, false));
}
