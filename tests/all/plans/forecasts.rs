use super::*;
use bevy::ecs::system::SystemState;

fn ask<T>(game: &mut Game, question: impl FnOnce(Forecast) -> T) -> T {
    let mut state = SystemState::<Forecast>::new(game.world_mut());
    question(state.get(game.world()).unwrap())
}

#[test]
fn a_forecast_comes_true_through_holds_laps_plans_and_spaces() {
    at_every_rate(|run| {
        let curve = Keyframes::new([Key::new(x(0.0)), Key::new([6.0, 4.0]).with_hold(0.4), Key::new(x(12.0))]);
        let tilted =
            Transform::from_xyz(3.0, 1.0, 0.0).with_rotation(Quat::from_rotation_z(0.5)).with_scale(Vec3::splat(1.5));
        let (first, second) = (run.spawn((Shape::from(curve), tilted)), run.spawn(Shape::from(ring(9.0, 6))));
        let stop = Trip::to(Seek::Progress(0.6)).with_limits(20.0, 30.0, 30.0);
        let plan = Plan::new()
            .wait(0.2)
            .change_speed(1.5, 2.0)
            .play_to_end()
            .join(Join::path(second).over(0.7))
            .go_to(stop)
            .go_through([[0.0, 30.0]]);
        let motion = steady().repeating(Repeat::PingPongTimes(2)).facing(Facing::Tangent2d).turning_around();
        let engine = run.spawn((Follows(first), motion, planned(plan), Placement::offset(0.5, 0.0)));
        let carriage = run.spawn((Behind::new(engine, 2.0), LookAt::Entity(engine)));
        let deck = run.spawn((square(), ChildOf(engine)));
        let rider = run.spawn((
            Follows(deck),
            steady().repeating(Repeat::Loop),
            PathOrigin::at([1.0, 2.0]),
            Placement::default().keeping_z(),
            Transform::from_xyz(0.0, 0.0, 4.0),
        ));
        let all = [engine, carriage, rider];
        all.into_iter().for_each(|follower| _ = run.entity(follower).insert(FollowerPose::default()));
        run.until(0.1);
        let times = [0.0, 0.65, 1.9, 2.9, 3.3, 4.0, 4.9, 9.0];
        let forecasts =
            ask(run, |forecast| times.map(|ahead| all.map(|follower| forecast.pose(follower, ahead).unwrap())));
        for (ahead, forecasts) in times.into_iter().zip(forecasts) {
            run.until(0.1 + ahead);
            for (follower, forecast) in all.into_iter().zip(forecasts) {
                let pose = run.get::<FollowerPose>(follower);
                println!("{follower} {ahead} s ahead");
                near(forecast.position, pose.position, 2e-3);
                assert!(forecast.rotation.angle_between(pose.rotation) < 2e-3);
                if follower != rider {
                    near(forecast.velocity, pose.velocity, 1e-2);
                }
            }
        }
    });
}

#[test]
fn a_carriage_that_will_enter_an_open_loop_and_back_out_is_forecast_to_wrap() {
    // Ten behind an engine at 5, it waits at -5 unless it has backed there.
    for (furthest, wanted) in [(5.0, -5.0), (8.0, 95.0), (50.0, 95.0)] {
        let mut game = Game::new();
        let road = game.spawn(along_x(&[0.0, 100.0]));
        let plan = Plan::new().go_to(Seek::Distance(furthest)).go_to(Seek::Distance(5.0));
        let engine = game.spawn((Follows(road), speed(100.0).repeating(Repeat::Loop), planned(plan)));
        let carriage = game.spawn(Behind::new(engine, 10.0));
        game.step(0.0);
        let pose = ask(&mut game, |forecast| forecast.pose(carriage, 2.0).unwrap());
        close(pose.position.x.into(), wanted, 1e-4);
        close(game.steps(120, 1.0 / 60.0).at(carriage).x.into(), wanted, 1e-4);
    }
}

#[test]
fn a_shot_meets_a_steady_follower_at_the_earlier_root() {
    at_every_rate(|run| {
        let road = run.spawn(along_x(&[0.0, 1000.0]));
        let enemy = run.spawn((Follows(road), steady()));
        run.until(1.0);
        for speed in [25.0, 10.5, 6.0, 4.0_f64] {
            // The gun is 40 ahead and 20 aside.
            let (a, b, c) = (100.0 - speed * speed, -800.0, 2000.0);
            let roots = [-1.0, 1.0].map(|sign: f64| (-b + sign * (b * b - 4.0 * a * c).sqrt()) / (2.0 * a));
            let wanted = roots.into_iter().filter(|root| *root > 0.0).reduce(f64::min);
            let hit = ask(run, |forecast| forecast.intercept(enemy, [50.0, 20.0], speed, 60.0));
            assert_eq!(hit.is_some(), wanted.is_some(), "{speed}");
            for (hit, seconds) in hit.into_iter().zip(wanted) {
                close(hit.seconds, seconds, 1e-4);
                near(hit.pose.position, x(10.0 + 10.0 * seconds), 2e-3);
            }
        }
        ask(run, |forecast| {
            assert_eq!(forecast.intercept(enemy, [50.0, 20.0], 6.0, 1.0), None);
            assert_eq!(forecast.intercept(enemy, [f64::NAN, 20.0], 6.0, f64::INFINITY), None);
            assert_eq!(forecast.intercept(road, [50.0, 20.0], 6.0, 9.0), None);
            assert_eq!(forecast.pose(enemy, f64::NAN), None);
        });
    });
}

#[test]
fn a_shot_finds_a_brief_chance_after_a_wait_and_is_not_fooled_by_a_jump() {
    let mut game = Game::new();
    let road = game.spawn(along_x(&[0.0, 100.0]));
    let dasher = game.spawn((Follows(road), speed(100.0), planned(Plan::new().wait(3.0))));
    let jumper = game.spawn((
        Follows(road),
        planned(Plan::new().wait(3.0).seek(Seek::Distance(50.0)).wait(1.0).seek(Seek::Distance(0.0)).stop()),
    ));
    game.step(0.0);
    let [dash, jump] = ask(&mut game, |forecast| {
        [dasher, jumper].map(|enemy| forecast.intercept(enemy, x(50.0), 1.0, 99.0).unwrap().seconds)
    });
    close(dash, 350.0 / 101.0, 1e-5);
    close(jump, 50.0, 1e-5);
}

#[test]
fn a_forecast_stands_beside_a_query_that_writes_transforms() {
    let mut game = Game::new();
    let (enemy, gun) = (game.on_line(steady()), game.spawn(Transform::IDENTITY));
    game.add_systems(Update, move |forecast: Forecast, mut transforms: Query<&mut Transform>| {
        transforms.get_mut(gun).unwrap().translation =
            forecast.pose(enemy, 0.5).map_or(Vec3::ZERO, |pose| pose.position);
    });
    near(game.steps(2, 0.1).at(gun), x(6.0), 1e-5);
}
