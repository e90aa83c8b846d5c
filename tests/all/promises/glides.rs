//! Joins and waypoints, with no step in place, velocity or rotation.

use super::*;

#[test]
fn a_unit_that_is_ordered_on_every_frame_faces_the_way_it_goes() {
    let mut game = game_with_plans();
    let unit = game.spawn((Transform::IDENTITY, speed(100.0).facing(Facing::Tangent2d), Playback::default()));
    for _ in 0..60 {
        game.playback(unit).set_plan(Plan::new().go_through([Vec2::new(0.0, 1000.0)]));
        game.step(1.0 / 60.0);
    }
    is_about(game.at(unit).y, 100.0, 0.05);
    is_about(heading(&game, unit), 90.0, 1.0);
}

fn top_speed_after(order: impl Fn([f64; 2]) -> Waypoints, to: [f64; 2]) -> f32 {
    let mut game = game_with_plans();
    let plan = Plan::new().go_through(order([1000.0, 0.0]));
    let unit = game.spawn((Transform::IDENTITY, speed(100.0), FollowerPose::default(), planned(plan)));
    is_about(game.step(1.0).get::<FollowerPose>(unit).velocity.x, 100.0, 0.01);
    game.playback(unit).set_plan(Plan::new().go_through(order(to)));
    (0..60).map(|_| game.step(0.01).get::<FollowerPose>(unit).velocity.length()).fold(0.0, f32::max)
}

#[test]
fn a_unit_that_is_sent_elsewhere_keeps_to_its_top_speed() {
    let order = |to| Waypoints::new([to]).with_limits(100.0, 1000.0, 1000.0);
    is_about(top_speed_after(order, [-1000.0, 0.0]), 100.0, 1.0);
}

fn ship_bound_for_a_moving_slot(game: &mut Game) -> Entity {
    let lane = game.spawn(shape_of("Keyframes(keys: [(0, 100), (1000, 100)])"));
    let formation = game.spawn((Follows(lane), speed(100.0)));
    let (slot, entry) = (game.spawn((along_x(&[0.0, 0.01]), ChildOf(formation))), game.spawn(along_x(&[0.0, 50.0])));
    let plan = Plan::new().play_to_end().join(Join::path(slot).over(1.0)).stop();
    let ship = game.spawn((Follows(entry), speed(100.0), Playback::default().with_plan(plan)));
    game.steps(2, 0.0);
    ship
}

#[test]
fn joining_a_moving_path_that_nobody_follows_yet_keeps_the_velocity() {
    let mut game = game_with_plans();
    let ship = ship_bound_for_a_moving_slot(&mut game);
    let mut last = Vec3::X * 100.0;
    for _ in 0..480 {
        let before = game.at(ship);
        let velocity = (game.step(1.0 / 480.0).at(ship) - before) * 480.0;
        assert!(velocity.distance(last) < 5.0, "its velocity went from {last} to {velocity} in 2 ms");
        last = velocity;
    }
}

#[test]
fn a_forecast_moves_a_riding_path_that_nobody_follows_yet() {
    use bevy::ecs::system::RunSystemOnce;
    let mut game = game_with_plans();
    let ship = ship_bound_for_a_moving_slot(&mut game);
    let foreseen =
        game.world_mut().run_system_once(move |forecast: Forecast| forecast.pose(ship, 2.0)).unwrap().unwrap();
    is_at(foreseen.position, game.steps(20, 0.1).at(ship).into());
}

#[test]
fn arrived_waits_until_the_glide_of_a_join_is_over() {
    let mut game = game_with_plans();
    let slot = game.spawn(along_x(&[0.0, 10.0]));
    let plan = Plan::new().join(Join::path(slot).at(Seek::Progress(0.0)).over(1.0)).go_to(Seek::Progress(1.0));
    let ship = game.spawn((Transform::from_xyz(0.0, -300.0, 0.0), speed(100.0), Playback::default().with_plan(plan)));
    assert!((0..120).any(|_| game.step(FRAME).heard(ship).contains("arrive")));
    is_at(game.at(ship), [10.0, 0.0, 0.0]);
}

#[test]
fn a_join_glides_although_the_next_step_sets_the_speed_to_zero() {
    let mut game = game_with_plans();
    let (road, dock) = (game.spawn(along_x(&[0.0, 300.0])), game.spawn(polyline(&[[0.0, 100.0], [300.0, 100.0]])));
    let ship = game.spawn((Follows(road), speed(60.0)));
    game.steps(30, FRAME).playback(ship).set_plan(Plan::new().join(dock).change_speed(0.0, 0.0).change_speed(1.0, 1.0));
    let step = longest_step(&mut game, ship, 200);
    assert!(step < 5.0, "it moved {step} in a frame");
}

fn chases_under(rule: &str) {
    let mut game = game_with_plans();
    let beat =
        game.spawn(shape_of("Keyframes(keys: [(at: (0, 0), speed: 50, time: 0), (at: (100, 0), speed: 90, time: 2)])"));
    let guard = game.spawn((Follows(beat), Motion::from_ron(rule).unwrap()));
    let chase = Waypoints::new([[0.0, 100.0]]).with_limits(100.0, 200.0, 200.0);
    game.steps(30, FRAME).playback(guard).set_plan(Plan::new().go_through(chase));
    assert_eq!(game.steps(200, FRAME).errors(), [""; 0]);
    is_at(game.at(guard), [0.0, 100.0, 0.0]);
}

#[test]
fn waypoints_within_limits_work_under_a_rule_that_reads_keys() {
    chases_under("(rule: KeySpeeds)");
}

#[test]
fn a_join_under_an_unevenly_scaled_parent_has_no_step_in_rotation() {
    let mut game = game_with_plans();
    let (road, lane) =
        (game.spawn(polyline(&[[0.0, 0.0], [300.0, 300.0]])), game.spawn(polyline(&[[0.0, 150.0], [300.0, 150.0]])));
    let parent = game.spawn(Transform::from_scale(Vec3::new(2.0, 1.0, 1.0)));
    let car = game.spawn((Follows(road), speed(60.0).facing(Facing::Tangent2d), ChildOf(parent)));
    let before = heading(game.steps(30, FRAME), car);
    game.playback(car).set_plan(Plan::new().join(Join::path(lane).over(2.0)));
    is_about(heading(game.step(FRAME), car), before.into(), 1.0);
}

#[test]
fn one_that_keeps_its_place_glides_or_reports_a_jump_when_its_stop_moves() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 100.0, 200.0]));
    let playback = planned(Plan::new().go_to(Seek::KeyIndex(1))).keeping_place();
    let lift = game.spawn((Follows(road), speed(100.0), playback, FollowerPose::default()));
    game.step(2.0).step(FRAME).entity(road).insert(along_x(&[0.0, 150.0, 200.0]));
    let pose = *game.step(FRAME).get::<FollowerPose>(lift);
    assert!(pose.has_jumped || pose.position.x < 110.0, "{pose:?}");
}

#[test]
fn a_flipped_sprite_reports_no_spin_at_a_corner() {
    let mut game = game_with_plans();
    let road = game.spawn(polyline(&[[0.0, 0.0], [100.0, 0.0], [100.0, 100.0]]));
    let sprite = game.spawn((
        Follows(road),
        speed(100.0).facing(Facing::Flip2d).with_turn_distance(20.0),
        FollowerPose::default(),
    ));
    is_at(game.step(0.98).get::<FollowerPose>(sprite).angular_velocity, [0.0; 3]);
}

#[test]
fn a_forecast_under_a_parent_of_no_size_is_made_of_numbers() {
    let mut game = game_with_plans();
    let road = game.spawn((along_x(&[0.0, 100.0]), Transform::from_scale(Vec3::ZERO)));
    let car = game.spawn((Follows(road), ChildOf(road)));
    let mut state = bevy::ecs::system::SystemState::<Forecast>::new(game.step(1.0).world_mut());
    let pose = state.get(game.world()).unwrap().pose(car, 1.0);
    assert!(pose.is_none_or(|pose| pose.position.is_finite() && pose.rotation.is_finite()), "{pose:?}");
}
