//! Disabling, run conditions, cloning, fixed ticks and hierarchies.

use crate::support::*;
use bevy::{app::AnimationSystems, ecs::entity_disabling::Disabled, prelude::*};

#[test]
fn a_path_spawned_disabled_is_built_once_enabled() {
    let mut game = Game::new();
    let path = game.line();
    game.entity(path).insert_recursive::<Children>(Disabled);
    game.steps(2, 0.1).entity(path).remove_recursive::<Children, Disabled>();
    assert_eq!(game.step(0.1).length(path), Some(10.0));
}

#[test]
fn a_disabled_key_is_left_out_and_what_is_done_to_it_meanwhile_counts() {
    let mut game = Game::new();
    let path = game.path(&[[0.0, 0.0], [10.0, 0.0], [20.0, 0.0]]);
    let last = game.step(0.1).key(path, 2);
    game.entity(last).insert(Disabled);
    assert_eq!(game.step(0.1).length(path), Some(10.0));
    game.edit::<Transform>(last).translation.x = 30.0;
    game.steps(3, 0.1).entity(last).remove::<Disabled>();
    assert_eq!(game.step(0.1).length(path), Some(30.0));
}

#[derive(Component)]
struct Pooled;

#[derive(Component)]
#[component(storage = "SparseSet")]
struct Asleep;

fn pooling(app: &mut App) {
    app.register_disabling_component::<Pooled>();
    app.register_disabling_component::<Asleep>();
}

#[test]
fn disabling_a_paths_parent_does_not_move_its_followers() {
    let mut game = Game::with((pooling, KeypathPlugin::default()));
    let world = game.spawn(Transform::from_xyz(0.0, 20.0, 0.0));
    let room = game.spawn((Transform::from_xyz(0.0, 500.0, 0.0), ChildOf(world)));
    let follower = game.on_line(());
    let path = game.get::<Follows>(follower).0;
    game.entity(path).insert(ChildOf(room));
    game.steps(2, 0.1).entity(room).insert(Disabled);
    game.entity(world).insert(Pooled);
    assert_eq!(game.steps(2, 0.1).at(follower).y, 520.0);
}

#[test]
fn a_follower_back_from_a_games_own_disabling_component_sees_what_has_changed() {
    let mut game = Game::with((pooling, KeypathPlugin::default()));
    let path = game.spawn(Shape::from(Keyframes::through((0..20).map(|x| [f64::from(x), f64::from(x % 2)]))));
    let followers = [game.spawn(Follows(path)), game.spawn(Follows(path))];
    game.steps(40, 0.1).entity(followers[0]).insert(Pooled);
    game.entity(followers[1]).insert((Asleep, speed(1.0)));
    game.entity(path).insert(along_x(&[0.0, 10.0]));
    game.steps(2, 0.1).entity(followers[0]).remove::<Pooled>();
    game.entity(followers[1]).remove::<Asleep>();
    near(game.step(0.1).at(followers[0]), [8.2, 0.0], 1e-4);
    near(game.at(followers[1]), [8.1, 0.0], 1e-4);
}

#[test]
fn clones_carry_on_as_their_originals_do() {
    let mut game = Game::new();
    let (by_hand, by_keys) = (game.spawn(through(&[[0.0, 0.0], [10.0, 0.0]])), game.line());
    let follower = game.spawn((Follows(by_keys), steady(), Placement::offset(1.0, 0.0)));
    let carriage = game.spawn(Behind::new(follower, 1.0));
    game.step(0.3);
    let [by_hand, keyless, follower, carriage] =
        [by_hand, by_keys, follower, carriage].map(|entity| game.entity(entity).clone_and_spawn());
    let with_keys = game.entity(by_keys).clone_and_spawn_with_opt_out(|cloner| _ = cloner.linked_cloning(true));
    game.step(0.2);
    assert_eq!([by_hand, keyless, with_keys].map(|path| game.length(path)), [Some(10.0), None, Some(10.0)]);
    near(game.at(follower), [5.0, -1.0], 1e-5);
    near(game.at(carriage), [4.0, 0.0], 1e-5);
}

#[test]
fn a_shape_can_be_swapped_for_a_hand_built_path() {
    let mut game = Game::new();
    let path = game.spawn(along_x(&[0.0, 10.0]));
    game.step(0.1).entity(path).remove::<Shape>().insert(through(&[[0.0, 0.0], [30.0, 0.0]]));
    assert_eq!(game.steps(2, 0.1).length(path), Some(30.0));
}

#[test]
fn errors_change_only_when_they_change() {
    let mut game = Game::new();
    game.on_line(speed(-1.0));
    game.spawn(along_x(&[f64::NAN]));
    let changed = |game: &mut Game| game.world().resource_ref::<KeypathErrors>().last_changed();
    let before = changed(game.step(0.1));
    assert_eq!((changed(game.steps(10, 0.1)), game.errors().len()), (before, 2));
}

#[test]
fn a_follower_spawned_between_ticks_is_shown_at_its_start() {
    let mut game = Game::with(KeypathPlugin::default().in_schedule(FixedUpdate));
    game.insert_resource(Time::<Fixed>::from_hz(30.0));
    let path = game.path(&[[50.0, 7.0], [60.0, 7.0]]);
    let follower = game.spawn((Follows(path), steady()));
    let carriage = game.spawn(Behind::new(follower, 2.0));
    for _ in 0..4 {
        near(game.step(1.0 / 144.0).at(follower), [50.0, 7.0], 0.0);
        near(game.at(carriage), [48.0, 7.0], 0.0);
    }
    // Being shown has not started it.
    game.playback(follower).set_speed(-3.0);
    near(game.step(1.0 / 144.0).at(follower), [59.0, 7.0], 1e-4);
    assert_eq!(game.heard(follower), "1");
}

#[test]
fn followers_that_can_never_move_are_named() {
    let mut game = Game::new();
    let follower = game.on_line(steady());
    let path = game.get::<Follows>(follower).0;
    game.entity(path).insert(ChildOf(follower));
    let [first, second] = [game.spawn(()), game.spawn(())];
    game.entity(first).insert(Behind::new(second, 1.0));
    game.entity(second).insert(Behind::new(first, 1.0));
    let errors = game.step(0.1).errors();
    let has = |words: &str| errors.iter().any(|error| error.contains(words));
    assert!(errors.len() == 2 && has("`Behind` itself") && has(&format!("{follower} carries")), "{errors:?}");
    game.entity(path).remove::<ChildOf>();
    game.entity(first).insert(Behind::new(follower, 1.0));
    near(game.step(0.4).at(second), [3.0, 0.0], 1e-5);
    assert!(game.errors().is_empty());
}

#[test]
fn a_long_chain_of_carried_paths_has_no_lag() {
    let mut game = Game::new();
    let mut last = game.on_line(steady());
    for _ in 0..49 {
        let follower = game.on_line(steady());
        let path = game.get::<Follows>(follower).0;
        game.entity(path).insert(ChildOf(std::mem::replace(&mut last, follower)));
    }
    near(game.step(0.2).at(last), [100.0, 0.0], 1e-3);
}

#[test]
fn followers_that_look_at_each_other_carry_their_children_without_lag() {
    let mut game = Game::new();
    let other = game.path(&[[0.0, 10.0], [0.0, 20.0]]);
    let (tank, rival) = (
        game.on_line(steady().facing(Facing::Fixed2d)),
        game.spawn((Follows(other), steady().facing(Facing::Fixed2d))),
    );
    game.entity(tank).insert(LookAt::Entity(rival));
    game.entity(rival).insert(LookAt::Entity(tank));
    let shell = game.on_line(steady());
    let barrel = game.get::<Follows>(shell).0;
    game.entity(barrel).insert(ChildOf(tank));
    near(game.step(0.5).at(shell), Vec3::X * 5.0 + Vec3::new(-5.0, 15.0, 0.0).normalize() * 5.0, 1e-4);
}

#[test]
fn the_fixed_facings_say_which_way_is_above() {
    let mut game = Game::new();
    for z in [0.0, 0.01] {
        let path = game.path(&[[0.0, 0.0, 0.0], [10.0, 0.0, z]]);
        let [flat, deep] = [Facing::Fixed2d, Facing::Fixed3d]
            .map(|facing| game.spawn((Follows(path), steady().facing(facing), Placement::offset(0.0, 2.0))));
        near(game.step(0.5).at(flat), [5.0, 0.0, 2.0], 0.01);
        near(game.at(deep), [5.0, 2.0, 0.0], 0.01);
        assert_eq!([flat, deep].map(|follower| game.rotation(follower)), [Quat::IDENTITY; 2]);
    }
}

#[test]
fn it_runs_after_animations_have_moved_a_paths_parent() {
    #[derive(Component)]
    struct Animated;
    let mut game = Game::new();
    let animate = |mut room: Single<&mut Transform, With<Animated>>| room.translation.y += 1.0;
    // Bevy would refuse this order as a circle, were ours not declared the other way.
    let mut contrary = Game::new();
    contrary
        .configure_sets(PostUpdate, AnimationSystems.after(KeypathSystems::Move))
        .add_systems(PostUpdate, animate.in_set(AnimationSystems));
    assert!(contrary.world_mut().schedule_scope(PostUpdate, |world, schedule| schedule.initialize(world).is_err()));

    game.add_systems(PostUpdate, animate.in_set(AnimationSystems));
    let (room, follower) = (game.spawn((Animated, Transform::default())), game.on_line(steady()));
    let path = game.get::<Follows>(follower).0;
    game.entity(path).insert(ChildOf(room));
    near(game.steps(3, 0.1).at(follower), [3.0, 3.0], 1e-5);
}
