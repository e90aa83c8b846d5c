//! Steps that meet one another, an edit or a seek.

use super::*;

#[test]
fn a_loop_plays_again_after_its_rest_at_the_end() {
    let mut game = game_with_plans();
    let path = game.spawn(along_x(&[0.0, 20.0]));
    let plan = Plan::new().forever(Plan::new().play_to_end().wait(1.5));
    let spark = game.spawn((Follows(path), speed(10.0).repeating(Repeat::Loop), planned(plan)));
    is_at(game.steps(30, 0.1).at(spark), [20.0, 0.0, 0.0]);
    is_at(game.steps(10, 0.1).at(spark), [5.0, 0.0, 0.0]);
}

#[test]
fn a_tracker_goes_back_to_its_target_after_a_seek() {
    let mut game = game_with_plans();
    let (rail, player) = (game.spawn(along_x(&[0.0, 200.0])), game.spawn(Transform::from_xyz(30.0, 10.0, 0.0)));
    let camera = game.spawn((Follows(rail), planned(Plan::new().track(player))));
    game.steps(120, FRAME).playback(camera).seek(Seek::Progress(0.5));
    is_at(game.steps(240, FRAME).at(camera), [30.0, 0.0, 0.0]);
}

#[test]
fn a_key_is_heard_once_when_a_trip_within_limits_starts_on_it() {
    let mut game = game_with_plans();
    let road = game
        .spawn(shape_of("Keyframes(spline: Linear, keys: [(60, 10), (at: (50, 10), hold: 0.3), (70, 20), (20, 60)])"));
    let trip = Trip::to(Seek::KeyIndex(3)).with_limits(130.0, 210.0, 260.0);
    let car = game.spawn((Follows(road), speed(97.0), planned(Plan::new().play_to(Seek::KeyIndex(2)).go_to(trip))));
    assert_eq!(game.steps(200, FRAME).heard(car), "0 1 2 3 arrive");
}

#[test]
fn play_to_ends_at_a_key_that_an_edit_has_carried_it_past() {
    let mut game = game_with_plans();
    let road = |x: f64| shape_of(&format!("Keyframes(keys: [(0, 0), (at: ({x}, 0), name: \"points\"), (300, 0)])"));
    let path = game.spawn(road(100.0));
    let train = game.spawn((Follows(path), speed(100.0), planned(Plan::new().play_to("points").stop())));
    game.step(0.98).entity(path).insert(road(97.0));
    game.steps(200, FRAME);
    assert_eq!(game.heard(train), "0 1", "it is at {}", game.at(train));
}

fn at_two_rates(play: impl Fn(&mut Game, f64) -> Vec3) {
    let [slow, fast] = [0.5, 0.01].map(|frame| play(&mut game_with_plans(), frame));
    is_at(slow, fast.into());
}

#[test]
fn a_play_to_that_finishes_ends_alike_at_any_frame_rate() {
    at_two_rates(|game, frame| {
        let road = game.spawn(along_x(&[0.0, 20.0, 110.0]));
        let playback = planned(Plan::new().play_to(Seek::KeyIndex(0))).starting_at(Seek::KeyIndex(1));
        let car = game.spawn((Follows(road), speed(80.0), playback));
        game.entity(car).observe(|on: On<PlanFailed>, mut commands: Commands| {
            commands.entity(on.entity).queue(Plan::new().go_to(Seek::KeyIndex(0)));
        });
        game.steps((2.0 / frame).round() as usize, frame).at(car)
    });
}

fn fails_as_instant(round: fn(Entity) -> Plan) {
    let mut game = game_with_plans();
    let ring = game.spawn(shape_of("Keyframes(keys: [(0, 0), (50, 20), (100, 0)], closed: true)"));
    let car = game.spawn((Follows(ring), speed(100.0), planned(Plan::new().forever(round(ring)))));
    let mut heard = String::new();
    for _ in 0..300 {
        heard += &game.step(FRAME).heard(car);
        assert!(heard.matches("arrive").count() < 10, "it has arrived {} times", heard.matches("arrive").count());
    }
    assert!(heard.ends_with("fail"));
}

#[test]
fn a_round_that_goes_nowhere_fails() {
    fails_as_instant(|ring| Plan::new().join(ring).go_to(Seek::Progress(0.5)));
}

#[test]
fn forever_goes_on_when_only_its_first_round_takes_no_time() {
    let mut game = game_with_plans();
    let ring = game.spawn(Shape::from(Helix::circle(50.0)));
    let each_lap = Plan::new().play_to(Seek::KeyIndex(0)).change_speed(2.0, 1.0);
    game.spawn((Follows(ring), speed(100.0).repeating(Repeat::Loop), planned(Plan::new().forever(each_lap))));
    assert_eq!(game.steps(60, FRAME).errors(), [""; 0]);
}

fn elapsed_agrees_with_playing(repeat: Repeat, origin: PathOrigin, seconds: usize) {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 10.0]));
    let plan = Plan::new().forever(Plan::new().play_to(Seek::Distance(2.0)).wait(1.0));
    let [played, set] = [(); 2].map(|()| {
        game.spawn((Follows(road), speed(10.0).repeating(repeat), origin, Playback::default().with_plan(plan.clone())))
    });
    game.step(0.0).steps(seconds, 1.0).playback(set).set_elapsed(seconds as f64);
    is_at(game.step(0.0).at(set), game.at(played).into());
}

#[test]
fn a_long_elapsed_time_agrees_with_playing() {
    elapsed_agrees_with_playing(Repeat::PingPong, PathOrigin::default(), 302);
}

#[test]
fn a_restart_in_a_change_of_speed_leaves_a_speed_that_was_asked_for() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 900.0]));
    let car = game.spawn((Follows(road), speed(10.0)));
    game.step(0.1).playback(car).change_speed(3.0, 2.0);
    game.steps(10, 0.1).playback(car).restart();
    let speed = game.steps(30, 0.1).get::<Playback>(car).speed();
    assert!(speed == 1.0 || speed == 3.0, "it is left at {speed}");
}

fn advancing(repeat: Repeat, plan: impl Fn(&mut Game) -> Plan) -> Vec3 {
    let mut game = game_with_plans();
    let pattern = game.spawn(along_x(&[0.0, 50.0, 100.0]));
    let ship = game.spawn((Follows(pattern), speed(100.0).repeating(repeat), PathOrigin::default().advancing()));
    let plan = plan(&mut game);
    game.step(2.7).playback(ship).set_plan(plan);
    game.steps(240, FRAME).at(ship)
}

#[test]
fn a_plan_takes_an_advancing_origins_laps_into_account() {
    is_at(
        advancing(Repeat::Times(5), |_| Plan::new().go_to(Trip::to(Seek::KeyIndex(1)).forwards())),
        [350.0, 0.0, 0.0],
    );
}

#[test]
fn steps_after_forever_are_listed_and_the_rounds_go_on() {
    let patrol = || Plan::new().forever(Plan::new().go_to(Seek::Distance(10.0)).go_to(Seek::Distance(0.0)));
    for is_added_later in [false, true] {
        let mut game = game_with_plans();
        let guard = game.on_line((steady(), planned(if is_added_later { patrol() } else { patrol().stop() })));
        if is_added_later {
            game.step(0.0).playback(guard).extend_plan(Plan::new().stop());
        }
        is_at(game.step(2.5).at(guard), [5.0, 0.0, 0.0]);
        assert!(matches!(&game.errors()[..], [error] if error.contains("after a `forever`")), "{:?}", game.errors());
        game.playback(guard).set_plan(patrol());
        assert_eq!(game.step(0.1).errors(), [""; 0]);
    }
}

#[test]
fn a_reversed_speed_revives_a_finished_follower() {
    let mut game = game_with_plans();
    let door = game.on_line(steady());
    game.step(2.0).playback(door).set_speed(-1.0);
    is_at(game.step(0.25).at(door), [7.5, 0.0, 0.0]);
}

#[test]
fn a_trip_that_an_edit_carries_past_its_goal_turns_back_rather_than_go_round() {
    let mut game = game_with_plans();
    let road = |x: f64| along_x(&[0.0, x, 300.0]);
    let path = game.spawn(road(100.0));
    let plan = Plan::new().go_to(Trip::to(Seek::KeyIndex(1)).forwards());
    let lift = game.spawn((Follows(path), speed(100.0).repeating(Repeat::Loop), planned(plan)));
    game.step(0.98).entity(path).insert(road(97.0));
    assert_eq!(game.steps(10, FRAME).heard(lift), "0 1 arrive");
    is_at(game.at(lift), [97.0, 0.0, 0.0]);
}
