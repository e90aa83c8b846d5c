//! Nothing runs away within a frame.

use super::*;

#[test]
fn an_order_at_each_of_many_keys_acts_there_within_one_frame() {
    let mut game = game_with_plans();
    let road = game.spawn(polyline(&(0..=3000).map(|x| [f64::from(x), 0.0]).collect::<Vec<_>>()));
    let engine = game.spawn((Follows(road), speed(1000.0)));
    let carriage = game.spawn(Behind::new(engine, 0.5));
    game.entity(engine).observe(|on: On<KeyReached>, mut all: Query<&mut Playback>| {
        all.get_mut(on.entity).unwrap().set_plan(Plan::new().wait(0.001));
    });
    // Each key takes 2 ms, of which the first is the wait.
    is_at(game.step(0.0).step(5.0015).at(engine), [2500.5, 0.0, 0.0]);
    assert_eq!([engine, carriage].map(|member| game.heard(member).split(' ').count()), [2501; 2]);
}

#[test]
fn a_train_goes_through_thousands_of_junctions_in_one_frame_and_keeps_few() {
    let mut game = game_with_plans();
    let pieces: Vec<Entity> = (0..3000).map(|x| game.spawn(along_x(&[f64::from(x), f64::from(x + 1)]))).collect();
    let plan = pieces[1..].iter().fold(Plan::new(), |plan, &piece| plan.play_to_end().join(piece));
    let engine = game.spawn((Follows(pieces[0]), speed(1000.0), Playback::default()));
    let carriage = game.spawn(Behind::new(engine, 2.25));
    game.step(0.0).playback(engine).set_plan(plan);
    near(game.step(2.9).at(carriage), [2897.75, 0.0], 1e-2);
    assert_eq!(game.heard(carriage).matches("lap").count(), 2897);
    game.playback(engine).set_plan(Plan::new());
    assert!(ron::to_string(game.steps(2, 0.0).get::<Playback>(engine)).unwrap().len() < 10_000);
}

#[test]
fn a_round_that_goes_nowhere_fails_with_a_carriage_behind() {
    let mut game = game_with_plans();
    let ring = game.spawn(shape_of("Keyframes(keys: [(0, 0), (50, 20), (100, 0)], closed: true)"));
    for trip in [Trip::to(Seek::Progress(0.5)), Trip::to(Seek::Progress(0.5)).with_limits(90.0, 300.0, 300.0)] {
        let engine =
            game.spawn((Follows(ring), speed(100.0), planned(Plan::new().forever(Plan::new().join(ring).go_to(trip)))));
        game.spawn(Behind::new(engine, 10.0));
        let heard = game.steps(200, FRAME).heard(engine);
        assert!(heard.ends_with("fail") && heard.matches("arrive").count() < 5, "{heard}");
    }
}

#[test]
fn rounds_that_never_repeat_fail_with_a_reason_when_a_frame_has_too_many() {
    let mut game = game_with_plans();
    let round = Plan::new().wait(0.001);
    let car = game.on_line((steady(), planned(Plan::new().change_speed(2.0, 1e9).forever(round))));
    assert_eq!(game.step(1e6).heard(car), "fail");
    assert!(game.errors()[0].contains("too much to do in one frame"));
}

#[test]
fn a_long_elapsed_time_goes_through_rounds_that_change_paths() {
    let mut game = game_with_plans();
    let (out, back) = (game.spawn(along_x(&[0.0, 8.0])), game.spawn(along_x(&[8.0, 0.0])));
    let round = Plan::new().play_to_end().join(back).play_to_end().join(out);
    let shuttle = game.spawn((Follows(out), speed(8.0), planned(Plan::new().forever(round))));
    game.step(0.0).playback(shuttle).set_elapsed(1e6 + 1.25);
    is_at(game.step(0.0).at(shuttle), [6.0, 0.0, 0.0]);
    assert_eq!((game.playback(shuttle).laps(), game.get::<Follows>(shuttle).0), (1_000_001, back));
}

#[test]
fn observers_that_keep_a_follower_busy_in_one_instant_go_on_in_the_next_frame() {
    let mut game = game_with_plans();
    let again = || Plan::new().go_to(Seek::Progress(0.0));
    let lift = game.on_line(planned(again()));
    game.entity(lift)
        .observe(move |on: On<Arrived>, mut commands: Commands| _ = commands.entity(on.entity).queue(again()));
    for _ in 0..3 {
        assert_eq!(game.step(FRAME).heard(lift).matches("arrive").count(), 17);
    }
}
