//! Key entities, shared timetables, spaces and Bevy's conventions.

use crate::support::*;
use bevy::{
    ecs::schedule::{LogLevel, ScheduleBuildSettings},
    prelude::*,
};

#[derive(Resource, Default)]
struct Rebuilds(usize);

#[test]
fn a_path_is_rebuilt_only_when_its_keys_change() {
    let mut game = Game::new();
    game.init_resource::<Rebuilds>()
        .add_systems(Last, |paths: Query<(), Changed<Path>>, mut rebuilds: ResMut<Rebuilds>| {
            rebuilds.0 += paths.count()
        });
    let path = game.path(&[[0.0, 0.0], [4.0, 0.0], [10.0, 0.0]]);
    let keys = [0, 1, 2].map(|index| game.key(path, index));
    let expect = |game: &mut Game, rebuilds: usize, length: f64| {
        assert_eq!(std::mem::take(&mut game.steps(3, 0.1).world_mut().resource_mut::<Rebuilds>().0), rebuilds);
        close(game.get::<Path>(path).length(), length, 1e-9);
    };
    expect(&mut game, 1, 10.0);
    game.edit::<Transform>(path).translation.x = 5.0;
    game.edit::<Transform>(keys[1]).rotate_z(1.0);
    game.spawn((Follows(path), ChildOf(path)));
    expect(&mut game, 0, 10.0);
    game.edit::<Transform>(keys[2]).translation.x = 12.0;
    expect(&mut game, 1, 12.0);
    game.entity(path).with_child(Keyframe::at(15.0, 0.0));
    expect(&mut game, 1, 15.0);
    game.entity(keys[0]).despawn();
    expect(&mut game, 1, 11.0);
    game.entity(keys[1]).remove::<Keyframe>();
    expect(&mut game, 1, 3.0);
    game.edit::<Children>(path).swap(1, 3);
    expect(&mut game, 1, 3.0);
    near(game.get::<Path>(path).position(0.0), [15.0, 0.0], 0.0);
}

#[test]
fn a_bad_key_keeps_the_last_good_path_until_it_is_mended() {
    let mut game = Game::new();
    let path = game.line();
    let (follower, key) = (game.spawn((Follows(path), steady())), game.key(path, 1));
    game.step(0.1).edit::<Transform>(key).translation.y = f32::NAN;
    near(game.steps(3, 0.1).at(follower), [4.0, 0.0], 1e-5);
    assert!(game.errors()[0].contains("keys.1.at"));
    game.edit::<Transform>(key).translation.y = 0.0;
    game.edit::<Motion>(follower).pace = Some(Pace::Speed(-1.0));
    assert!(game.step(0.1).errors()[0].contains("Speed") && game.errors().len() == 1);
    game.entity(follower).despawn();
    assert!(game.step(0.1).errors().is_empty());
}

#[test]
fn a_bad_motion_keeps_the_last_good_one() {
    let mut game = Game::new();
    let follower = game.on_line(steady());
    game.step(0.1).edit::<Motion>(follower).rule = Rule::Formula("0".into());
    near(game.steps(3, 0.1).at(follower), [4.0, 0.0], 1e-5);
    let key = game.key(game.get::<Follows>(follower).0, 1);
    game.edit::<Transform>(key).translation.x = 20.0;
    near(game.step(0.1).at(follower), [9.0, 0.0], 1e-5);
}

#[test]
fn equal_motions_share_a_timetable_which_goes_with_its_last_follower() {
    let token = std::sync::Arc::new(());
    let held = token.clone();
    let motion = Motion::new(Rule::by_place(move |_| std::sync::Arc::strong_count(&held).min(1) as f64));
    let mut game = Game::new();
    let path = game.line();
    let followers =
        [motion.clone(), motion.clone(), motion.lasting(2.0)].map(|motion| game.spawn((Follows(path), motion)));
    game.step(0.1);
    let addresses =
        followers.map(|follower| std::ptr::from_ref(game.get::<Playback>(follower).timetable().unwrap().motion()));
    assert!(addresses[0] == addresses[1] && addresses[0] != addresses[2]);

    game.entity(followers[0]).despawn();
    game.entity(followers[1]).remove::<Motion>();
    game.entity(followers[2]).remove::<Motion>();
    game.entity(path).despawn();
    game.step(0.1);
    assert_eq!(std::sync::Arc::strong_count(&token), 1);
}

#[test]
fn every_shape_is_a_live_component() {
    let mut game = Game::new();
    let path = game.spawn(Shape::from(Keyframes::through([[0.0, 0.0], [1.0, 0.0]])));
    let follower =
        game.spawn((Follows(path), Motion::new(Rule::curvature(0.5)).lasting(1.0).facing(Facing::Tangent2d)));
    let share = game.step(0.4).playback(follower).progress();
    let mut random = fastrand::Rng::with_seed(50);
    for _ in 0..20 {
        let shape = random::shape(&mut random);
        let expected = shape.build().unwrap();
        *game.edit::<Shape>(path) = shape;
        near(game.step(0.0).at(follower), expected.position(share * expected.length()), 1e-4 * expected.length());
    }
    let by_hand = game.spawn(arc(10.0, 90.0));
    game.entity(follower).insert(Follows(by_hand));
    near(game.step(9.0).at(follower), [0.0, 10.0], 1e-5);
}

#[test]
fn a_crowd_lands_where_the_timetable_says_on_every_frame() {
    let mut game = Game::new();
    let (path, mut random) = (game.spawn(eight()), fastrand::Rng::with_seed(51));
    let motion = Motion::new(Rule::curvature(0.5)).repeating(Repeat::PingPong).facing(Facing::Tangent2d);
    let crowd: Vec<Entity> = (0..17_000)
        .map(|_| {
            Playback::default()
                .with_speed(random::between(&mut random, -9.0, 9.0))
                .starting_at(Seek::Progress(random.f64()))
        })
        .map(|playback| game.spawn((Follows(path), motion.clone(), playback.without_key_events())))
        .collect();
    for _ in 0..8 {
        game.step(1.0 / 60.0);
        for &follower in &crowd {
            let pose = game.get::<Playback>(follower).pose().unwrap();
            near(game.at(follower), pose.position, 2e-3);
            near(game.rotation(follower) * Vec3::X, pose.tangent, 2e-3);
        }
    }
}

#[derive(Resource, Default)]
struct Touched(usize);

#[test]
fn resting_followers_leave_their_transforms_alone() {
    let mut game = Game::new();
    game.init_resource::<Touched>();
    game.add_systems(Last, |moved: Query<(), (Changed<Transform>, With<Follows>)>, mut touched: ResMut<Touched>| {
        touched.0 = moved.count()
    });
    let parent = game.spawn(Transform::from_xyz(1.0, 2.0, 3.0));
    let followers = [game.on_line(steady()), game.on_line((steady().facing(Facing::Upright), ChildOf(parent)))];
    game.on_line(steady().lasting(0.15));
    assert_eq!(game.steps(2, 0.1).world().resource::<Touched>().0, 3);
    followers.iter().for_each(|&follower| game.playback(follower).pause());
    assert_eq!(game.step(0.1).world().resource::<Touched>().0, 0);
    assert_eq!(game.step(0.1).world().resource::<Touched>().0, 0);
}

#[test]
fn a_path_carried_by_followers_has_no_lag() {
    let mut game = Game::new();
    let paths = [game.line(), game.line(), game.line()];
    // Spawned from the top down, so that the order of entities cannot help.
    let followers = [2, 1, 0].map(|index| game.spawn((Follows(paths[index]), steady())));
    game.entity(paths[2]).insert(ChildOf(followers[1]));
    game.entity(paths[1]).insert(ChildOf(followers[2]));
    for step in 1..5 {
        near(game.step(0.2).at(followers[0]), [6.0 * f64::from(step), 0.0], 1e-4);
    }
    game.entity(paths[0]).insert(ChildOf(followers[2]));
    assert!(game.steps(3, 0.01).at(followers[0]).length() < 100.0);
}

#[test]
fn a_published_pose_has_the_true_world_velocity() {
    let mut game = Game::new();
    let path = game.spawn((arc(10.0, 180.0), Transform::from_scale(Vec3::new(2.0, 1.0, 1.0))));
    let motion = Motion::new(Rule::accelerate(1.0, 3.0)).facing(Facing::Tangent2d);
    let body =
        game.spawn((Follows(path), motion, PoseOnly, Placement::offset(3.0, 0.0), Playback::default().with_speed(2.0)));
    let before = *game.step(1.0).get::<FollowerPose>(body);
    game.edit::<Transform>(path).translation.y += 0.05;
    let after = *game.step(0.001).get::<FollowerPose>(body);
    near(after.velocity, (after.position - before.position) / 0.001, 0.05);
    close(f64::from((before.position / Vec3::new(2.0, 1.0, 1.0)).length()), 13.0, 1e-4);
    near(before.rotation * Vec3::X, before.velocity.normalize(), 1e-4);
    assert_eq!(*game.get::<Transform>(body), Transform::IDENTITY);
}

#[test]
fn it_runs_in_fixed_update() {
    let mut game = Game::with(KeypathPlugin::default().in_schedule(FixedUpdate));
    game.insert_resource(Time::<Fixed>::from_seconds(0.25));
    let path = game.path(&[[0.0, 0.0], [10.0, 0.0], [20.0, 0.0]]);
    let follower = game.spawn((Follows(path), steady()));
    near(game.steps(6, 0.1).at(follower), [5.0, 0.0], 1e-5);
    let last = game.key(path, 2);
    game.entity(last).remove::<Keyframe>();
    near(game.steps(10, 0.02).at(follower), [5.0, 0.0], 1e-5);
    assert_eq!(game.step(1.0).heard(follower), "0 1 lap finish");
}

#[test]
fn a_huge_rebuild_leaves_followers_on_the_old_path_until_it_is_done() {
    let mut game = Game::with(KeypathPlugin::default().in_background_above(2));
    let path = game.line();
    let follower = game.spawn((Follows(path), steady()));
    game.step(0.2).entity(path).insert(Shape::from(Keyframes::through((0..=10).map(|x| [f64::from(x), 5.0]))));
    near(game.step(0.2).at(follower), [4.0, 0.0], 1e-5);
    game.wait_for(|game| game.at(follower).y == 5.0);
    near(game.at(follower), [4.0, 5.0], 1e-5);
}

#[test]
fn no_system_order_is_ambiguous() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, TransformPlugin, AssetPlugin::default(), KeypathPlugin::default()));
    app.edit_schedule(PostUpdate, |schedule| {
        schedule.set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Warn, ..default() });
    });
    app.update();
    app.world_mut()
        .schedule_scope(PostUpdate, |_, schedule| assert_eq!(schedule.graph().conflicting_systems().len(), 0));
}

#[test]
fn components_can_be_copied_by_reflection() {
    let mut game = Game::new();
    let follower = game.on_line((steady().repeating(Repeat::Loop), Placement::offset(1.0, 0.0)));
    let copy = game.step(0.3).spawn(());
    let registry = game.world().resource::<AppTypeRegistry>().clone();
    for name in ["Playback", "Motion", "Placement", "Follows"] {
        let registry = registry.read();
        let component = registry.get_with_short_type_path(name).unwrap().data::<ReflectComponent>().unwrap();
        let value = component.reflect(game.world().entity(follower)).unwrap().to_dynamic();
        #[cfg(bevy_0_20)]
        let value = value.unwrap();
        component.insert(&mut game.entity(copy), &*value, &registry);
    }
    near(game.step(0.2).at(copy), [5.0, -1.0], 1e-5);
}

#[test]
fn a_timetable_drives_an_animation_clip() {
    use bevy::animation::{AnimatedBy, AnimationPlugin, AnimationTargetId, animated_field};
    let mut game = Game::with((AssetPlugin::default(), AnimationPlugin));
    let (timetable, target) =
        (timetable(&eight(), "(rule: Curvature())"), AnimationTargetId::from_name(&Name::new("bee")));
    let mut clip = AnimationClip::default();
    clip.add_curve_to_target(target, AnimatableCurve::new(animated_field!(Transform::translation), timetable.clone()));
    let (graph, node) = AnimationGraph::from_clip(game.world_mut().add_asset(clip));
    let (graph, mut player) = (game.world_mut().add_asset(graph), AnimationPlayer::default());
    player.play(node);
    let bee = game.spawn((Transform::default(), player, AnimationGraphHandle(graph), target));
    game.entity(bee).insert(AnimatedBy(bee));
    near(game.steps(3, 0.0).step(1.25).at(bee), timetable.position(1.25), 1e-3);
}

#[derive(Resource)]
struct Frozen;

#[test]
fn a_game_may_skip_the_move_stage_while_paths_change() {
    let mut game = Game::new();
    game.configure_sets(PostUpdate, KeypathSystems::Move.run_if(not(resource_exists::<Frozen>)));
    let path = game.spawn(eight());
    let follower = game.spawn((Follows(path), steady().lasting(1.0)));
    game.steps(9, 0.1).insert_resource(Frozen);
    game.entity(path).insert(through(&[[0.0, 0.0], [10.0, 0.0]]));
    game.steps(3, 0.1).world_mut().remove_resource::<Frozen>();
    near(game.step(0.001).at(follower), [9.01, 0.0], 1e-4);
}

#[test]
fn a_resting_follower_notices_what_is_done_to_it_from_outside() {
    let mut game = Game::new();
    let parent = game.spawn(Transform::from_xyz(50.0, 0.0, 0.0));
    let follower = game.on_line((steady(), ChildOf(parent), Placement::offset(1.0, 0.0)));
    game.steps(2, 0.1).playback(follower).pause();
    let checkpoint = game.steps(2, 0.1).get::<Playback>(follower).clone();
    game.entity(follower).remove::<(ChildOf, Placement)>();
    near(game.steps(2, 0.1).at(follower), [2.0, 0.0], 1e-5);
    *game.playback(follower).path_mut::<bool>("paused").unwrap() = false;
    near(game.steps(2, 0.1).at(follower), [4.0, 0.0], 1e-5);
    *game.playback(follower) = checkpoint;
    near(game.step(0.1).at(follower), [2.0, 0.0], 1e-5);
}
