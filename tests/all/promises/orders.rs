//! When an order from an observer acts.

use super::*;

#[test]
fn a_pause_on_hearing_a_key_halts_on_that_key() {
    let mut game = game_with_plans();
    let path = game.spawn(along_x(&[0.0, 25.0, 26.0, 100.0]));
    let actor = game.spawn((Follows(path), speed(100.0)));
    game.entity(actor).observe(|on: On<KeyReached>, mut playbacks: Query<&mut Playback>| {
        if on.key == 1 {
            playbacks.get_mut(on.entity).unwrap().pause();
        }
    });
    assert_eq!(game.steps(20, 0.03).heard(actor), "0 1");
    is_at(game.at(actor), [25.0, 0.0, 0.0]);
}

fn stopped_by_another(other_is_first: bool) {
    let mut game = game_with_plans();
    let (near_key, far_key) = (game.spawn(along_x(&[0.0, 20.0, 500.0])), game.spawn(along_x(&[0.0, 100.0, 500.0])));
    let paths = if other_is_first { [near_key, far_key] } else { [far_key, near_key] };
    let [first, second] = paths.map(|path| game.spawn((Follows(path), speed(100.0))));
    let (other, cause) = if other_is_first { (first, second) } else { (second, first) };
    game.entity(cause).observe(move |on: On<KeyReached>, mut all: Query<&mut Playback>| {
        if on.key == 1 {
            all.get_mut(other).unwrap().set_plan(Plan::new().stop());
        }
    });
    let x = game.step(0.1).step(1.0).steps(2, 0.1).at(other).x;
    assert!(x > 99.9, "it was at 100 when the cause happened, but stopped at {x}");
}

#[test]
fn an_order_from_another_followers_observer_never_acts_before_its_cause() {
    stopped_by_another(false);
    stopped_by_another(true);
}

fn pooled(order: fn(&mut Playback)) {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 100.0]));
    let enemy = game.spawn((Follows(road), speed(100.0), planned(Plan::new().go_to(Seek::Progress(1.0)))));
    game.entity(enemy).observe(move |on: On<Arrived>, mut all: Query<&mut Playback>, mut commands: Commands| {
        order(&mut all.get_mut(on.entity).unwrap());
        commands.entity(on.entity).insert(Disabled);
    });
    assert_eq!(game.steps(70, FRAME).heard(enemy), "0 1 arrive", "{:?}", game.errors());
    game.entity(enemy).remove::<Disabled>();
    is_about(game.steps(30, FRAME).at(enemy).x, 50.0, 2.0);
}

#[test]
fn a_plan_waits_while_the_observer_that_gave_it_has_disabled_the_follower() {
    pooled(Playback::restart);
}

fn waits_at_a_key(key: usize, order: Plan, wanted: f32) {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 10.5, 200.0]));
    let engine = game.spawn((Follows(road), speed(60.0).repeating(Repeat::Loop)));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    plan_at_key(&mut game, engine, key, order);
    is_at(game.steps(30, FRAME).at(carriage), [wanted, 0.0, 0.0]);
}

#[test]
fn a_carriage_stays_before_an_open_loop_when_an_observer_halts_its_engine() {
    waits_at_a_key(0, Plan::new().wait(2.0), -20.0);
}

#[test]
fn a_carriage_reports_no_jump_when_an_observer_halts_its_engine_at_a_turn() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 100.5]));
    let engine = game.spawn((Follows(road), speed(60.0).repeating(Repeat::PingPong)));
    let carriage = game.spawn((Behind::new(engine, 20.0), FollowerPose::default()));
    plan_at_key(&mut game, engine, 1, Plan::new().wait(1.0));
    assert_eq!(jumps(game.step(FRAME), carriage, 130), 0);
}

fn carriage_hears(disturb: fn(&mut Game, [Entity; 3])) {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 50.0, 70.0, 200.0]));
    let engine = game.spawn((Follows(road), speed(60.0)));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    plan_at_key(&mut game, engine, 2, Plan::new().change_speed(2.0, 1.0));
    game.step(0.0).step(69.5 / 60.0);
    disturb(&mut game, [road, engine, carriage]);
    assert_eq!(game.steps(30, FRAME).heard(carriage), "0 1 2");
}

#[test]
fn a_carriage_hears_its_key_when_an_observer_orders_its_engine_on_a_new_timetable() {
    carriage_hears(|game, [road, ..]| _ = game.entity(road).insert(along_x(&[0.0, 50.0, 70.0, 200.01])));
}

fn keeps_gliding(after: fn(Plan) -> Plan) {
    let mut game = game_with_plans();
    let (road, dock) = (game.spawn(along_x(&[0.0, 300.0])), game.spawn(polyline(&[[0.0, 100.0], [300.0, 100.0]])));
    let ship = game.spawn((Follows(road), speed(60.0)));
    let carry_on =
        |ship: Entity, commands: &mut Commands| _ = commands.entity(ship).queue(Plan::new().wait(1.0).play_on());
    game.entity(ship)
        .observe(move |on: On<Arrived>, mut commands: Commands| carry_on(on.entity, &mut commands))
        .observe(move |on: On<PlanFailed>, mut commands: Commands| carry_on(on.entity, &mut commands));
    game.steps(30, FRAME)
        .playback(ship)
        .set_plan(after(Plan::new().join(Join::path(dock).at(Seek::KeyIndex(0)).over(2.0))));
    let step = longest_step(&mut game, ship, 200);
    assert!(step < 3.0, "it moved {step} in a frame");
}

#[test]
fn an_observers_plan_at_the_instant_of_a_join_keeps_the_glide() {
    keeps_gliding(|plan| plan.go_to(Seek::KeyIndex(0)));
}

/// Where a follower is after 2 s, and what it has heard, when `order` comes on its first hearing the key at 25.
fn after_an_order(order: fn(&mut Playback)) -> (Vec3, String) {
    let [coarse, fine] = [1, 200].map(|frames| {
        let mut game = game_with_plans();
        let path = game.spawn(along_x(&[0.0, 25.0, 40.0, 1000.0]));
        let actor = game.spawn((Follows(path), speed(50.0)));
        game.entity(actor).observe(
            move |on: On<KeyReached>, mut all: Query<&mut Playback>, mut is_done: Local<bool>| {
                if on.key == 1 && !std::mem::replace(&mut *is_done, true) {
                    order(&mut all.get_mut(on.entity).unwrap());
                }
            },
        );
        (game.steps(frames, 2.0 / frames as f64).at(actor), game.heard(actor))
    });
    near(coarse.0, fine.0, 1e-3);
    assert_eq!(coarse.1, fine.1);
    coarse
}

#[test]
fn every_control_from_a_followers_own_observer_acts_at_the_instant() {
    type Order = fn(&mut Playback);
    let cases: [(Order, f32, &str); 6] = [
        (|playback| playback.set_speed(2.0), 175.0, "0 1 2"),
        (|playback| playback.set_speed(-0.2), 10.0, "0 1"),
        (|playback| playback.seek(Seek::Distance(100.0)), 175.0, "0 1"),
        (Playback::restart, 75.0, "0 1 0 1 2"),
        (|playback| playback.set_elapsed(10.0), 575.0, "0 1"),
        (Playback::play, 100.0, "0 1 2"),
    ];
    for (order, x, heard) in cases {
        let outcome = after_an_order(order);
        is_at(outcome.0, [x, 0.0, 0.0]);
        assert_eq!(outcome.1, heard);
    }
}

#[test]
fn an_order_from_elsewhere_waits_although_the_follower_obeys_its_own_observer_in_that_frame() {
    let mut game = game_with_plans();
    let (far_key, near_key) = (game.spawn(along_x(&[0.0, 90.0, 500.0])), game.spawn(along_x(&[0.0, 20.0, 500.0])));
    let [cause, other] = [far_key, near_key].map(|path| game.spawn((Follows(path), speed(100.0))));
    game.add_observer(move |on: On<KeyReached>, mut all: Query<&mut Playback>| match on.key {
        1 if on.entity == cause => all.get_mut(other).unwrap().pause(),
        1 => all.get_mut(other).unwrap().set_speed(2.0),
        _ => {}
    });
    is_at(game.step(0.0).step(1.0).steps(3, 1.0).at(other), [180.0, 0.0, 0.0]);
}

#[test]
fn carriages_hear_nothing_beyond_where_an_observer_has_paused_their_engine() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 10.0, 45.0, 50.0, 200.0]));
    let engine = game.spawn((Follows(road), speed(100.0)));
    let carriage = game.spawn(Behind::new(engine, 8.0));
    game.entity(engine).observe(|on: On<KeyReached>, mut all: Query<&mut Playback>| {
        if on.key == 3 {
            all.get_mut(on.entity).unwrap().pause();
        }
    });
    assert_eq!(game.step(0.0).step(1.5).heard(carriage), "0 1");
    is_at(game.at(carriage), [42.0, 0.0, 0.0]);
    game.playback(engine).play();
    assert_eq!(game.step(0.1).heard(carriage), "2 3");
}

#[test]
fn the_first_observer_of_arrivals_is_obeyed_in_the_frame_that_adds_it() {
    let mut game = Game::new();
    let road = game.spawn(along_x(&[0.0, 50.0, 100.0, 200.0]));
    let plan = Plan::new().go_to(Seek::KeyIndex(2)).go_to(Seek::KeyIndex(3));
    let lift = game.spawn((Follows(road), speed(100.0), planned(plan)));
    game.add_observer(|on: On<KeyReached>, mut commands: Commands| {
        if on.key == 1 {
            commands.entity(on.entity).observe(|_: On<Arrived>, mut lift: Single<&mut Playback>| lift.pause());
        }
    });
    is_at(game.step(1.3).at(lift), [100.0, 0.0, 0.0]);
}
