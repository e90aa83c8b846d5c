//! Trackers, which move with the crowd when their targets are known and halt when they are not.

use super::*;

fn bend(y: f64) -> Shape {
    Keyframes::through([[0.0, y], [70.0, y + 30.0], [150.0, y - 20.0], [260.0, y]]).into()
}

/// A runner that changes paths, a camera that tracks its hat, and a drone that tracks the camera. The last comes first.
fn chain(game: &mut Game) -> [Entity; 3] {
    let rails = [0.0, 15.0, 40.0, 70.0].map(|y| game.spawn((bend(y), Transform::from_xyz(3.0, 0.0, 0.0))));
    let [drone, camera] = [rails[3], rails[2]].map(|rail| game.spawn((Follows(rail), PathOrigin::at([0.0, 2.0]))));
    let runner =
        game.spawn((Follows(rails[0]), speed(50.0), planned(Plan::new().play_to(Seek::KeyIndex(1)).join(rails[1]))));
    let hat = game.spawn((Transform::from_xyz(0.0, 1.0, 0.0), ChildOf(runner)));
    game.playback(camera).set_plan(Plan::new().track(hat));
    game.playback(drone).set_plan(Plan::new().track(Tracking::of(camera).with_lag(0.0)));
    [runner, camera, drone]
}

#[test]
fn a_tracker_goes_the_same_way_to_the_bit_when_each_of_its_steps_halts() {
    let places = |halts: bool| {
        let mut game = Game::new();
        let members = chain(&mut game);
        let frame = |_| {
            for member in members.into_iter().filter(|_| halts) {
                // A follower that has been given a control does not trust what the survey knows of its target.
                game.playback(member).set_speed(1.0);
            }
            game.step(FRAME);
            members.map(|member| game.at(member))
        };
        (0..240).map(frame).collect::<Vec<_>>()
    };
    assert_eq!(places(false), places(true));
}

#[test]
fn a_tracker_of_a_tracker_is_level_with_it_in_the_same_frame() {
    let mut game = Game::new();
    let [_, camera, drone] = chain(&mut game);
    let rail = bend(70.0).build().unwrap();
    let shift = Vec3::new(3.0, 2.0, 0.0);
    for _ in 0..240 {
        let level = rail.nearest((game.step(FRAME).at(camera) - shift).as_dvec3()).position;
        near(game.at(drone), level.as_vec3() + shift, 2e-3);
    }
    assert!(game.at(drone).x > 100.0);
}

#[test]
fn a_tracker_keeps_up_with_a_target_that_barely_moves_far_from_its_path() {
    let mut game = Game::new();
    let rail = game.spawn(along_x(&[0.0, 1_000.0]));
    let target = game.spawn(Transform::from_xyz(10.0, 400.0, 0.0));
    let camera = game.spawn((Follows(rail), planned(Plan::new().track(Tracking::of(target).with_lag(0.0)))));
    for _ in 0..50 {
        game.edit::<Transform>(target).translation.x += 1e-3;
        let wanted = game.step(FRAME).get::<Transform>(target).translation.x;
        is_about(game.get::<Playback>(camera).distance(), wanted.into(), 1e-6);
    }
}

#[test]
fn a_forecast_of_trackers_follows_a_target_that_turns_round() {
    use bevy::ecs::system::RunSystemOnce;
    let mut game = Game::new();
    let rail = game.spawn(along_x(&[0.0, 300.0]));
    let mut target = game.spawn((Follows(rail), speed(100.0).repeating(Repeat::PingPong)));
    let trackers = [(); 3].map(|()| {
        target = game.spawn((Follows(rail), planned(Plan::new().track(Tracking::of(target).with_lag(0.3)))));
        target
    });
    game.steps(120, FRAME);
    let foresee = move |forecast: Forecast| trackers.map(|tracker| forecast.pose(tracker, 2.0).unwrap().position);
    let foreseen = game.world_mut().run_system_once(foresee).unwrap();
    game.steps(120, FRAME);
    for (tracker, place) in trackers.into_iter().zip(foreseen) {
        near(game.at(tracker), place, 0.01);
    }
}
