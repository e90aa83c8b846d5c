//! Pausing, speed, loops, seeks and skips.

use super::*;
use bevy::ecs::{entity_disabling::Disabled, system::RunSystemOnce};

fn show() -> Sequence {
    on_the_road(&format!(
        r#"plans: {{"ring": [PlayTo("well"), Cue("bell")], "open": [GoTo("gate"), Cue("door")], "beat": [Forever([Wait(1.5), Cue("tick")])]}},
        waves: [{}, (name: "boss", path: "road", motion: "walk", plan: "ring", after: "bees"), (name: "mute", path: "road", motion: "walk")],
        actors: [(name: "hero", path: "road", motion: "walk", plan: "open", start: 2.1), (name: "clock", plan: "beat")],
        cues: [(time: 4.3, name: "late"), (time: 1.6, name: "early")]"#,
        bees(r#"plan: "ring", start: 0.2, count: 2, every: 0.6"#)
    ))
}

#[test]
fn a_pause_and_a_speed_come_on_top_of_a_members_own() {
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}]", bees("count: 4, every: 0.1"))));
    stage.step(0.25);
    let [slowed, stunned] = ["bees/0", "bees/1"].map(|name| stage.who(name));
    stage.playback(stunned).pause();
    stage.player().set_speed(2.0);
    stage.step(0.0).playback(slowed).set_speed(0.5);
    stage.step(0.25);
    at_x(&mut stage, &[("bees/0", 50.0), ("bees/1", 15.0), ("bees/2", 55.0), ("bees/3", 45.0)]);
    assert_eq!(stage.playback(slowed).speed(), 0.5);
    near(stage.get::<FollowerPose>(slowed).velocity, [100.0, 0.0], 1e-2);
    let foreseen = stage.world_mut().run_system_once(move |forecast: Forecast| forecast.pose(slowed, 0.5)).unwrap();
    near(foreseen.unwrap().position, [100.0, 0.0], 1e-3);

    stage.player().pause();
    stage.step(1.0).playback(stunned).play();
    stage.playback(slowed).pause();
    stage.step(1.0);
    at_x(&mut stage, &[("bees/0", 50.0), ("bees/1", 15.0), ("bees/2", 55.0), ("bees/3", 45.0)]);
    assert!(!stage.playback(stunned).is_paused());
    stage.player().play();
    stage.player().set_speed(1.0);
    stage.step(0.1);
    at_x(&mut stage, &[("bees/0", 50.0), ("bees/1", 25.0), ("bees/2", 65.0), ("bees/3", 55.0)]);
}

#[test]
fn a_disabled_sequence_stands_still() {
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}]", bees("count: 2, every: 1"))));
    let sequence = stage.sequence;
    stage.step(0.5).entity(sequence).insert(Disabled);
    stage.step(5.0).entity(sequence).remove::<Disabled>();
    stage.step(0.75);
    at_x(&mut stage, &[("bees/0", 125.0), ("bees/1", 25.0)]);
}

#[test]
fn a_seek_gives_birth_only_to_those_who_are_there_and_sends_nothing_else() {
    let mut stage = Stage::new(show());
    stage.player().pause();
    stage.player().seek(3.0);
    stage.step(1.0);
    at_x(&mut stage, &[("boss/0", 20.0), ("clock", 0.0), ("hero", 90.0)]);
    assert_eq!(stage.told(), "2.8 born boss/0");
    let [boss, hero] = ["boss/0", "hero"].map(|name| stage.who(name));
    assert_eq!(stage.heard(boss) + &stage.heard(hero), "");
    let pose = *stage.get::<FollowerPose>(hero);
    assert!(pose.has_jumped && pose.velocity == Vec3::ZERO);

    stage.player().seek(0.5);
    stage.step(1.0);
    at_x(&mut stage, &[("bees/0", 30.0), ("clock", 0.0), ("hero", 0.0), ("mute/0", 50.0)]);
    stage.told();
    stage.player().play();
    stage.step(0.8);
    assert_eq!(stage.told(), "1.2 cue bees/0 bell, 0.8 born bees/1");
}

#[test]
fn a_skip_sends_everyones_cues_in_order_of_time() {
    let mut stage = Stage::new(show());
    stage.step(0.5);
    stage.told();
    stage.player().skip_to_end();
    stage.step(0.0);
    let story = "0.8 born bees/1, 2.8 born boss/0, 1.2 cue bees/0 bell, 1.5 cue clock tick, 1.6 cue early, 1.8 cue bees/1 bell, \
        2 cleared mute, 2.8 cleared bees, 3 cue clock tick, 3.8 cue boss/0 bell, 4.1 cue hero door, 4.3 cue late, 4.5 cue clock tick, \
        4.8 cleared boss, 4.8 end";
    assert_eq!(stage.told(), story);
    at_x(&mut stage, &[("clock", 0.0), ("hero", 200.0)]);
    close(stage.player().time(), 4.8, 1e-6);
}

#[test]
fn a_skip_to_the_end_stops_where_only_the_game_can_help() {
    let waves =
        r#"(name: "flies", path: "road", motion: "circle", start: 1), (name: "boss", path: "road", after: "flies")"#;
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}, {waves}]", bees("start: 0.5, stays: true"))));
    stage.player().skip_to_end();
    stage.step(0.0);
    at_x(&mut stage, &[("bees/0", 200.0), ("flies/0", 150.0)]);
    assert!(!stage.player().is_finished());
}

#[test]
fn a_loop_starts_again_at_the_instant_of_its_end() {
    let text = format!(
        r#"waves: [{}], actors: [(name: "hero", path: "road", motion: "walk", start: 0.5)]"#,
        bees("start: 0.1")
    );
    for frames in [1, 4, 500] {
        let mut stage = Stage::new(on_the_road(&text));
        stage.player().set_looping(true);
        stage.steps(frames, 7.8 / frames as f64);
        at_x(&mut stage, &[("bees/0", 20.0), ("hero", 0.0)]);
        assert_eq!(stage.player().laps(), 3);
        assert_eq!(stage.told().matches("2.5 end").count(), 3);
        stage.player().seek(26.0);
        stage.step(0.0);
        at_x(&mut stage, &[("bees/0", 90.0), ("hero", 50.0)]);
    }
}

#[test]
fn a_loop_of_no_length_and_absurd_controls_neither_hang_nor_spoil_anything() {
    for text in ["", r#"cues: [(time: 0, name: "now")]"#, r#"cues: [(time: 1e-5, name: "soon")]"#] {
        let mut stage = Stage::new(on_the_road(text));
        stage.player().set_looping(true);
        stage.steps(3, 1e3);
        assert!((3..=300).contains(&stage.player().laps()), "{text}");
    }
    for number in [f64::NAN, f64::INFINITY, -1.0, 1e300, 1e-300] {
        let mut stage = Stage::new(show());
        stage.step(0.5);
        stage.player().set_speed(number);
        stage.step(0.5);
        stage.player().seek(number);
        stage.step(0.5);
        assert!(stage.player().time().is_finite() && stage.places().values().all(|place| place.is_finite()));
    }
}

#[test]
fn a_restart_plays_as_the_first_time_did() {
    let mut stage = Stage::new(show());
    stage.steps(10, 0.33);
    let first = (stage.told(), stage.places());
    stage.player().restart();
    stage.steps(10, 0.33);
    assert_eq!((stage.told(), stage.places()), first);
}

#[test]
fn a_seek_takes_a_tracker_along_the_way_that_its_target_went() {
    let text = r#"plans: {"film": [Track(target: "hero", lag: 0.5)]},
        actors: [(name: "camera", path: "road", plan: "film"), (name: "hero", path: "road", motion: "circle")]"#;
    let [mut played, mut sought] = [(); 2].map(|()| Stage::new(on_the_road(text)));
    played.steps(150, FRAME);
    sought.player().seek(2.5);
    sought.step(0.0);
    near(sought.places()["camera"], played.places()["camera"], 0.05);
    assert!(!played.player().is_finished());
}

#[test]
fn a_skip_gets_to_the_end_of_plans_that_end_where_their_paths_do() {
    for (plan, end) in [("PlayToEnd", 4), (r#"PlayToEnd, Cue("x")"#, 4), (r#"PlayTo("gate"), Wait(2), Cue("x")"#, 8)] {
        let waves = format!(
            r#"{}, (name: "next", path: "road", motion: "walk", plan: "it", after: "bees")"#,
            bees(r#"plan: "it""#)
        );
        let actors = r#"(name: "hero", path: "road", motion: "walk", plan: "it")"#;
        let mut stage =
            Stage::new(on_the_road(&format!(r#"plans: {{"it": [{plan}]}}, waves: [{waves}], actors: [{actors}]"#)));
        stage.player().skip_to_end();
        stage.step(0.0);
        assert!(stage.told().ends_with(&format!("{end} cleared next, {end} end")), "{plan}");
    }
}

#[test]
fn a_pause_at_a_cue_keeps_back_the_later_cues_of_that_frame() {
    let mut stage = Stage::new(on_the_road(r#"cues: [(time: 1, name: "hello"), (time: 1.1, name: "goodbye")]"#));
    stage.add_observer(|_: On<CueReached>, mut player: Single<&mut SequencePlayer>| player.pause());
    stage.step(2.0).step(2.0);
    assert_eq!(stage.told(), "1 cue hello");
    stage.player().play();
    stage.step(0.1);
    assert_eq!(stage.told(), "1.1 cue goodbye, 2 end");
}

#[test]
fn a_member_that_the_game_takes_over_is_free_of_the_sequences_clock() {
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}]", bees(""))));
    stage.player().set_speed(2.0);
    stage.step(0.25);
    stage.player().pause();
    let bee = stage.who("bees/0");
    stage.step(1.0).entity(bee).remove::<Member>();
    near(stage.step(0.5).at(bee), [100.0, 0.0], 1e-3);
}
