//! Borrowing the game's entities.

use super::*;

fn duet() -> Sequence {
    on_the_road(
        r#"actors: [(name: "hero", path: "road", motion: "walk"), (name: "friend", path: "road", motion: "walk", start: 0.5)]"#,
    )
}

#[test]
fn nothing_starts_until_every_actor_is_bound() {
    let mut stage = Stage::in_game(Game::new(), duet());
    stage.bind("hero");
    stage.step(1.0);
    at_x(&mut stage, &[("hero", 0.0)]);
    assert!(matches!(&stage.errors()[..], [error] if error.contains("\"friend\"") && error.contains("Bindings")));
    stage.bind("friend");
    stage.step(1.0);
    at_x(&mut stage, &[("friend", 50.0), ("hero", 100.0)]);
    assert!(stage.errors().is_empty());
}

#[test]
fn an_actor_that_is_bound_anew_catches_up_and_the_old_one_is_handed_back() {
    let mut stage = Stage::new(duet());
    stage.player().set_speed(2.0);
    stage.step(0.5);
    let old = stage.who("friend");
    stage.entity(old).insert(Name::new("old"));
    stage.bind("friend");
    stage.step(0.25);
    at_x(&mut stage, &[("friend", 100.0), ("hero", 150.0), ("old", 50.0)]);
    assert!(!stage.entity(old).contains::<Follows>() && !stage.entity(old).contains::<Motion>());
}

#[test]
fn actors_outlive_their_sequence_and_are_free_of_its_pause_and_its_plans() {
    let plans = r#"plans: {"beat": [Forever([GoTo("gate"), GoTo("well")])]}"#;
    let actors = r#"[(name: "hero", path: "road", motion: "walk", plan: "beat"), (name: "late", path: "road", plan: "beat", start: 9)]"#;
    let mut stage = Stage::new(on_the_road(&format!("{plans}, actors: {actors}")));
    stage.hear_plans();
    stage.step(0.5);
    stage.player().pause();
    let sequence = stage.sequence;
    stage.step(0.5).entity(sequence).despawn();
    stage.step(0.5);
    at_x(&mut stage, &[("hero", 50.0), ("late", 0.0)]);
    assert!(stage.errors().is_empty());
    let hero = stage.who("hero");
    stage
        .entity(hero)
        .insert(speed(10.0))
        .get_mut::<Playback>()
        .unwrap()
        .set_plan(Plan::new().go_through([[0.0, 0.0]]));
    near(stage.step(1.0).at(hero), [40.0, 0.0], 1e-3);
}

#[test]
fn a_later_sequence_takes_an_actor_over() {
    let mut stage = Stage::new(duet());
    stage.step(1.0);
    let (first, hero) = (stage.sequence, stage.who("hero"));
    let second = on_the_road(r#"actors: [(name: "star", path: "road", motion: "walk")]"#);
    stage.spawn((second, Bindings::new().with("star", hero), Transform::from_xyz(500.0, 0.0, 0.0)));
    stage.step(0.25);
    stage.player().pause();
    stage.step(0.25).entity(first).despawn();
    near(stage.step(0.25).at(hero), [575.0, 0.0], 1e-3);
}

#[test]
fn an_actor_with_no_path_stands_at_its_point_until_its_plan_takes_it_away() {
    let text = r#"plans: {"in": [Cue("go"), GoThrough(points: [(30, 100)], over: 0)]}, actors: [(name: "hero", at: (0, 0), motion: "walk", plan: "in", start: 1)]"#;
    let mut stage = Stage::new(on_the_road(text));
    let (sequence, hero) = (stage.sequence, stage.who("hero"));
    stage.entity(sequence).insert(Transform::from_xyz(30.0, 0.0, 0.0));
    stage.entity(hero).insert(Transform::from_xyz(9.0, 9.0, 5.0));
    for _ in 0..2 {
        near(stage.step(0.9).at(hero), [30.0, 0.0, 5.0], 1e-4);
        assert_eq!(stage.told(), "");
        near(stage.step(0.6).at(hero), [30.0, 50.0, 5.0], 1e-3);
        near(stage.step(1.0).step(1.0).at(hero), [30.0, 100.0, 5.0], 1e-3);
        assert_eq!(stage.told(), "1 cue hero go, 2 end");
        stage.player().restart();
    }
}

#[test]
fn a_path_of_the_games_is_waited_for_and_a_despawned_actor_is_not() {
    let mut stage = Stage::new(on_the_road(r#"actors: [(name: "hero", path: "bridge", motion: "walk")]"#));
    stage.step(1.0);
    assert!(matches!(&stage.errors()[..], [error] if error.contains("\"bridge\"")));
    let (sequence, bridge) = (stage.sequence, stage.spawn(along_x(&[300.0, 900.0])));
    stage.edit::<Bindings>(sequence).bind("bridge", bridge);
    stage.step(1.0);
    at_x(&mut stage, &[("hero", 400.0)]);
    stage.kill("hero");
    stage.step(1.0);
    assert_eq!(stage.told(), "1 end");
}

#[test]
fn a_patrol_is_put_aside_for_a_cutscene_and_goes_on_afterwards() {
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    let mut game = Game::with((assets, KeypathPlugin::default()));
    let beat = PlanFile::from_ron("[Forever([GoTo(Progress(1)), GoTo(Progress(0))])]").unwrap();
    let (wall, beat) = (game.spawn(along_x(&[500.0, 600.0])), game.world_mut().add_asset(beat));
    let guard =
        game.spawn((Name::new("guard"), Follows(wall), speed(10.0), PlanHandle(beat), PathOrigin::at([1.0, 0.0])));
    game.step(12.0);
    let text = r#"plans: {"knock": [GoTo("well"), Cue("knock")]}, actors: [(name: "guard", path: "road", motion: "walk", plan: "knock")]"#;
    let mut stage = Stage::in_game(game, on_the_road(text));
    let sequence = stage.sequence;
    stage.edit::<Bindings>(sequence).bind("guard", guard);
    near(stage.step(0.5).step(1.0).at(guard), [100.0, 0.0], 1e-3);
    assert_eq!(stage.told(), "1 cue guard knock, 1 end");
    stage.entity(sequence).despawn();
    near(stage.step(1.0).at(guard), [571.0, 0.0], 1e-3);
    assert!(stage.errors().is_empty());
}

#[test]
fn a_forecast_knows_when_an_actor_sets_off() {
    use bevy::ecs::system::RunSystemOnce;
    let mut stage = Stage::new(duet());
    stage.player().set_speed(2.0);
    stage.step(0.125);
    let friend = stage.who("friend");
    let foresee = move |forecast: Forecast| [0.1, 0.5].map(|seconds| forecast.pose(friend, seconds).unwrap().position);
    let [soon, later] = stage.world_mut().run_system_once(foresee).unwrap();
    near(soon, [0.0, 0.0], 0.0);
    near(later, [75.0, 0.0], 1e-3);
}

#[test]
fn a_loop_does_not_take_back_an_actor_that_a_later_sequence_has() {
    let mut stage = Stage::new(duet());
    stage.player().set_looping(true);
    let hero = stage.who("hero");
    let second = on_the_road(r#"actors: [(name: "star", path: "road", motion: "walk", start: 2)]"#);
    stage.step(1.0).spawn((second, Bindings::new().with("star", hero)));
    near(stage.steps(5, 0.5).at(hero), [50.0, 0.0], 1e-3);
    assert_eq!(stage.player().laps(), 1);
}

#[test]
fn a_handle_that_is_swapped_for_one_that_is_loading_finishes_nothing() {
    let mut game =
        Game::with((AssetPlugin { watch_for_changes_override: Some(false), ..default() }, KeypathPlugin::default()));
    let loaded = game.world_mut().add_asset(duet());
    let loading = game.world().resource::<Assets<Sequence>>().reserve_handle();
    let mut stage = Stage::in_game(game, SequenceHandle(loaded.clone()));
    let [hero, _] = ["hero", "friend"].map(|name| stage.bind(name));
    let sequence = stage.sequence;
    stage.step(1.0).entity(sequence).insert(SequenceHandle(loading));
    stage.step(1.0).entity(sequence).insert(SequenceHandle(loaded));
    near(stage.step(0.25).at(hero), [25.0, 0.0], 1e-3);
    assert_eq!(stage.told(), "");
}
