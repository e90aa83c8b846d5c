//! Rollback, copies and saves, and real time on a fixed tick.

use super::*;

#[test]
fn rolling_back_a_join_from_no_path_takes_it_off_the_path() {
    let mut game = game_with_plans();
    let dock = game.spawn(along_x(&[0.0, 200.0]));
    let ship = game.spawn((Transform::from_xyz(50.0, 80.0, 0.0), speed(60.0), Playback::default()));
    game.playback(ship).set_plan(Plan::new().wait(0.5).join(dock));
    game.steps(20, FRAME);
    let saved = (game.get::<Playback>(ship).clone(), *game.get::<Transform>(ship));
    let first = game.steps(20, FRAME).at(ship);
    game.entity(ship).insert(saved);
    assert_eq!(game.steps(20, FRAME).at(ship), first);
}

#[test]
fn a_train_cloned_onto_new_entities_hears_the_same_keys() {
    let mut game = game_with_plans();
    let road = game.spawn(along_x(&[0.0, 50.0, 200.0]));
    let engine = game.spawn((Follows(road), speed(60.0)));
    let carriage = game.spawn(Behind::new(engine, 20.0));
    game.step(0.0).step(69.5 / 60.0).heard(carriage);
    let [first, second] = [engine, carriage].map(|entity| game.get::<Playback>(entity).clone());
    let new_engine = game.spawn((Follows(road), speed(60.0), first));
    let new_carriage = game.spawn((Behind::new(new_engine, 20.0), second));
    assert_eq!(game.steps(5, FRAME).heard(new_carriage), game.heard(carriage));
}

fn through_serde(game: &mut Game, entity: Entity) {
    let text = ron::to_string(game.get::<Playback>(entity)).unwrap();
    *game.playback(entity) = ron::from_str(&text).unwrap();
}

#[test]
fn a_unit_saved_in_the_frame_of_its_arrival_is_the_games_to_move() {
    let [kept, loaded] = [false, true].map(|is_loaded| {
        let mut game = game_with_plans();
        let unit = game.spawn((Transform::default(), speed(60.0), planned(Plan::new().go_through([[30.0, 0.0]]))));
        game.step(1.0);
        is_loaded.then(|| through_serde(&mut game, unit));
        game.entity(unit).get_mut::<Transform>().unwrap().translation.y = 10.0;
        game.steps(2, FRAME).at(unit)
    });
    assert_eq!(loaded, kept);
}

#[test]
fn a_real_time_follower_restarts_on_its_first_path_while_ticks_are_paused() {
    let mut game = Game::with(KeypathPlugin::default().in_schedule(FixedUpdate));
    game.world_mut().resource_mut::<Time<Virtual>>().pause();
    let (first, second) = (game.spawn(along_x(&[0.0, 100.0])), game.spawn(polyline(&[[100.0, 0.0], [100.0, 200.0]])));
    let cursor =
        game.spawn((Follows(first), speed(60.0), planned(Plan::new().play_to_end().join(second)).on_real_time()));
    game.steps(150, FRAME).playback(cursor).restart();
    is_at(game.steps(30, FRAME).at(cursor), [30.0, 0.0, 0.0]);
}

#[test]
fn a_real_time_unit_is_let_go_on_arrival_while_ticks_are_paused() {
    let mut game = Game::with(KeypathPlugin::default().in_schedule(FixedUpdate));
    game.world_mut().resource_mut::<Time<Virtual>>().pause();
    let cursor =
        game.spawn((Transform::default(), speed(100.0), planned(Plan::new().go_through([[50.0, 0.0]])).on_real_time()));
    assert!(!game.steps(60, FRAME).entity(cursor).contains::<Follows>());
}
