//! New text under a sequence that is playing.

use super::*;

fn wave(fields: &str) -> Sequence {
    on_the_road(&format!("waves: [{}]", bees(fields)))
}

#[test]
fn the_living_carry_on_the_dead_stay_dead_and_the_unborn_follow_the_new_text() {
    let mut stage = Stage::new(wave("count: 4, every: 0.5"));
    stage.step(0.75);
    stage.kill("bees/0");
    let survivor = stage.who("bees/1");
    let text = format!(
        "({} waves: [{}])",
        ROAD.replace("Speed(100), facing", "Speed(50), facing"),
        bees("count: 5, every: 0.3, lanes: [7]")
    );
    stage.reload(Sequence::from_ron(&text).unwrap());
    stage.step(0.25);
    at_x(&mut stage, &[("bees/1", 37.5), ("bees/2", 20.0), ("bees/3", 5.0)]);
    assert_eq!(stage.who("bees/1"), survivor);
    assert_eq!([stage.places()["bees/1"].y, stage.places()["bees/2"].y], [0.0, -7.0]);
}

#[test]
fn a_moved_road_is_glided_onto() {
    let mut stage = Stage::new(wave(""));
    stage.step(0.5);
    stage.reload(Sequence::from_ron(&format!("({} waves: [{}])", ROAD.replace(", 0)", ", 30)"), bees(""))).unwrap());
    let bee = stage.who("bees/0");
    for _ in 0..30 {
        let before = stage.at(bee);
        assert!(stage.step(FRAME).at(bee).distance(before) < 4.0);
    }
    near(stage.at(bee), [100.0, 30.0], 1e-3);
}

#[test]
fn a_wave_that_is_cut_and_pasted_back_does_not_start_over() {
    let mut stage = Stage::new(wave("count: 3, every: 0.5"));
    stage.step(0.75);
    stage.reload(on_the_road(""));
    stage.step(1.35);
    at_x(&mut stage, &[("bees/1", 160.0)]);
    stage.reload(wave("count: 3, every: 0.5"));
    stage.step(0.0);
    at_x(&mut stage, &[("bees/1", 160.0), ("bees/2", 110.0)]);
}

#[test]
fn a_reload_leaves_alone_what_the_game_has_changed_and_the_text_has_not() {
    let mut stage = Stage::new(wave("count: 2, every: 9"));
    stage.step(0.5);
    let bee = stage.who("bees/0");
    stage.entity(bee).insert(speed(10.0));
    stage.reload(wave("count: 3, every: 9"));
    near(stage.step(1.0).at(bee), [60.0, 0.0], 1e-3);
}

#[test]
fn a_finished_sequence_plays_a_wave_that_is_added_and_finishes_again() {
    let mut stage = Stage::new(wave(""));
    stage.step(3.0);
    stage.told();
    stage.reload(on_the_road(&format!(
        r#"waves: [{}, (name: "more", path: "road", motion: "walk", after: "bees", start: 2)]"#,
        bees("")
    )));
    stage.step(0.5);
    assert!(!stage.player().is_finished());
    stage.step(5.0);
    assert_eq!(stage.told(), "4 born more/0, 6 gone more/0, 6 cleared more, 6 end");
}

#[test]
fn members_keep_their_steps_and_walk_on_when_their_plan_is_taken_out() {
    let planned =
        |plan: &str| on_the_road(&format!(r#"plans: {{"it": [{plan}]}}, waves: [{}]"#, bees(r#"plan: "it""#)));
    let mut stage = Stage::new(planned(r#"GoTo("well"), Wait(1), PlayOn"#));
    stage.step(1.5);
    stage.reload(planned(r#"Cue("new"), GoTo("well"), Wait(3), PlayOn"#));
    stage.step(2.0);
    at_x(&mut stage, &[("bees/0", 100.0)]);
    stage.reload(wave(""));
    stage.step(0.25);
    at_x(&mut stage, &[("bees/0", 125.0)]);
    assert_eq!(stage.told(), "0 born bees/0");
}

const LEVEL: &str =
    r#"(waves: [(name: "bees", path: "paths/road.path.ron", motion: "walk.motion.ron", plan: "plans/turn.plan.ron")])"#;
const LINE: &str = r#"Keyframes(spline: Linear, keys: [(0, 0), (at: (100, 0), name: "fork"), (900, 0)])"#;

fn pace(stage: &mut Stage) -> Option<Pace> {
    let bee = *stage.everyone().get("bees/0")?;
    stage.get::<Motion>(bee).pace
}

fn wait_until(stage: &mut Stage, is_so: impl Fn(&mut Stage) -> bool) {
    let deadline = std::time::Instant::now() + std::time::Duration::from_secs(60);
    while !is_so(stage) {
        assert!(std::time::Instant::now() < deadline, "{:?}", stage.errors());
        std::thread::sleep(std::time::Duration::from_millis(5));
        stage.step(0.0);
    }
}

#[test]
fn every_file_that_a_sequence_names_reloads_it_even_after_a_failed_load() {
    let folder = AssetFolder::with(&[
        ("a.sequence.ron", LEVEL),
        ("paths/road.path.ron", LINE),
        ("paths/north.path.ron", "Keyframes(keys: [(100, 0), (100, 900)])"),
        ("plans/turn.plan.ron", r#"[PlayTo("fork"), Join(path: "../paths/north.path.ron")]"#),
        ("walk.motion.ron", "(\n  pace: Sped(100))"),
    ]);
    let game = folder.game();
    let handle = SequenceHandle(asset(&game, "a.sequence.ron"));
    let mut stage = Stage::in_game(game, handle);
    let has_error =
        |start: &'static str| move |stage: &mut Stage| stage.errors().iter().any(|error| error.starts_with(start));
    wait_until(&mut stage, has_error("walk.motion.ron:2:9: unknown name `Sped`"));
    stage.step(5.0);

    folder.save("walk.motion.ron", "(pace: Speed(100))");
    wait_until(&mut stage, |stage| pace(stage).is_some() && stage.errors().is_empty());
    stage.step(0.5);
    at_x(&mut stage, &[("bees/0", 50.0)]);

    folder.save("paths/road.path.ron", &LINE.replace("fork", "frok"));
    wait_until(&mut stage, has_error("plans/turn.plan.ron:1:2: its path has no key named \"fork\""));
    folder.save("paths/road.path.ron", LINE);
    wait_until(&mut stage, |stage| stage.errors().is_empty());

    folder.save("a.sequence.ron", &LEVEL.replace("walk", "run"));
    wait_until(&mut stage, has_error("a.sequence.ron:1:54: the file `run.motion.ron` cannot be read"));
    stage.step(1.0);
    near(stage.places()["bees/0"], [100.0, 50.0], 1e-3);
    folder.save("run.motion.ron", "(pace: Speed(200))");
    wait_until(&mut stage, |stage| pace(stage) == Some(Pace::Speed(200.0)) && stage.errors().is_empty());
    stage.step(1.0);
    near(stage.places()["bees/0"], [100.0, 250.0], 1e-3);
}

#[test]
fn another_handle_starts_afresh_and_no_file_outside_the_assets_is_read() {
    let text = |start: f64| format!("({ROAD} waves: [{}])", bees(&format!("start: {start}")));
    let outside = r#"(waves: [(name: "bees", path: "../road.path.ron")])"#;
    let folder = AssetFolder::with(&[
        ("a.sequence.ron", &text(0.0)),
        ("b.sequence.ron", &text(0.5)),
        ("c.sequence.ron", outside),
    ]);
    let game = folder.game();
    let [first, second, third] =
        ["a.sequence.ron", "b.sequence.ron", "c.sequence.ron"].map(|name| asset::<Sequence>(&game, name));
    let mut stage = Stage::in_game(game, SequenceHandle(first));
    wait_until(&mut stage, |stage| pace(stage).is_some() && stage.world().resource::<AssetServer>().is_loaded(&second));
    let sequence = stage.sequence;
    stage.step(1.5).entity(sequence).insert(SequenceHandle(second));
    stage.step(0.75);
    at_x(&mut stage, &[("bees/0", 25.0)]);
    wait_until(&mut stage, |stage| stage.errors().iter().any(|error| error.contains("outside the asset source")));
    drop(third);
}
