//! Births, endings and clearings.

use super::*;

fn two_waves() -> Sequence {
    let boss = r#"(name: "boss", path: "road", motion: "walk", after: "bees", start: 0.25)"#;
    on_the_road(&format!(
        r#"waves: [{boss}, {}], cues: [(time: 3.1, name: "drums")]"#,
        bees("start: 0.5, count: 2, every: 0.4")
    ))
}

#[test]
fn the_story_is_the_same_in_one_frame_as_in_many() {
    for frames in [1, 3, 7, 360] {
        let mut stage = Stage::new(two_waves());
        stage.steps(frames, 4.0 / frames as f64);
        at_x(&mut stage, &[("boss/0", 85.0)]);
        let story = "0.5 born bees/0, 0.9 born bees/1, 2.5 gone bees/0, 2.9 gone bees/1, 2.9 cleared bees, 3.1 cue drums, 3.15 born boss/0";
        assert_eq!(stage.told(), story, "{frames} frames");
        stage.step(9.0).step(1.0);
        assert_eq!(stage.told(), "5.15 gone boss/0, 5.15 cleared boss, 5.15 end");
        assert!(stage.player().is_finished());
    }
}

#[test]
fn a_birth_on_a_frames_edge_is_in_that_frame() {
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}]", bees("start: 2"))));
    at_x(stage_after(&mut stage, 119), &[]);
    at_x(stage_after(&mut stage, 1), &[("bees/0", 0.0)]);

    fn stage_after(stage: &mut Stage, frames: usize) -> &mut Stage {
        stage.steps(frames, 0.016_666_666);
        stage
    }
}

#[test]
fn what_the_game_gives_a_newborn_counts_from_its_birth() {
    let mut stage = Stage::new(on_the_road(&format!(
        r#"waves: [{}]"#,
        bees(r#"start: 0.5, kind: "wasp", values: {"haste": 1.5}, lanes: [4]"#)
    )));
    stage.add_observer(|born: On<MemberBorn>, mut commands: Commands| {
        assert_eq!(&*born.kind, "wasp");
        let playback = Playback::default().with_speed(born.value("haste").unwrap());
        commands.entity(born.member).insert((
            playback,
            Placement::default().keeping_z(),
            Transform::from_xyz(0.0, 0.0, 7.0),
        ));
        commands.spawn((Behind::new(born.member, 30.0), ChildOf(born.member), Name::new("tail")));
    });
    stage.step(1.5);
    let [wasp, tail] = ["bees/0", "tail"].map(|name| stage.who(name));
    near(stage.at(wasp), [150.0, -4.0, 7.0], 1e-3);
    near(stage.get::<GlobalTransform>(wasp).translation(), [150.0, -4.0, 7.0], 1e-3);
    near(stage.get::<GlobalTransform>(tail).translation(), [120.0, 0.0, 0.0], 1e-3);
    assert_eq!(stage.heard(wasp), "0 1");
    let member = *stage.get::<Member>(wasp);
    assert_eq!(stage.player().wave_of(&member), Some("bees"));
    stage.step(1.0);
    at_x(&mut stage, &[]);
}

#[test]
fn a_wave_that_an_observer_wipes_out_is_cleared_at_that_instant() {
    for frames in [1, 50] {
        let mut stage = Stage::new(two_waves());
        stage.add_observer(|key: On<KeyReached>, members: Query<&Name>, mut commands: Commands| {
            if key.key == 1 && members.get(key.entity).unwrap().starts_with("bees") {
                commands.entity(key.entity).despawn();
            }
        });
        stage.steps(frames, 2.5 / frames as f64);
        assert_eq!(stage.told(), "0.5 born bees/0, 0.9 born bees/1, 1.9 cleared bees, 2.15 born boss/0");
        at_x(&mut stage, &[("boss/0", 35.0)]);
    }
}

#[test]
fn a_wave_that_a_system_wipes_out_is_cleared_at_the_end_of_the_last_step() {
    let mut stage = Stage::new(two_waves());
    stage.step(0.7);
    stage.kill("bees/0");
    stage.step(0.3);
    stage.kill("bees/1");
    stage.step(0.5);
    assert_eq!(stage.told(), "0.5 born bees/0, 0.9 born bees/1, 1 cleared bees, 1.25 born boss/0");
}

#[test]
fn a_member_that_its_observer_sends_on_is_not_gone() {
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}]", bees(""))));
    stage.add_observer(|end: On<Finished>, mut commands: Commands| {
        _ = commands.entity(end.entity).queue(Plan::new().go_to("well"))
    });
    stage.step(2.5);
    at_x(&mut stage, &[("bees/0", 150.0)]);
    stage.step(2.5);
    assert_eq!(stage.told(), "0 born bees/0, 3 gone bees/0, 3 cleared bees, 3 end");
}

#[test]
fn a_member_is_gone_at_the_instant_that_its_plan_leaves_it_standing() {
    for (plan, end) in [
        (r#"GoTo("well"), Wait(0.25)"#, 1.25),
        ("Wait(0.5), Stop", 0.5),
        ("PlayToEnd", 2.0),
        ("PlayToEnd, Wait(1)", 3.0),
        ("Wait(1)", 3.0),
    ] {
        let mut stage =
            Stage::new(on_the_road(&format!(r#"plans: {{"it": [{plan}]}}, waves: [{}]"#, bees(r#"plan: "it""#))));
        stage.steps(5, 0.7);
        assert_eq!(stage.told(), format!("0 born bees/0, {end} gone bees/0, {end} cleared bees, {end} end"), "{plan}");
    }
}

#[test]
fn those_who_stay_are_the_games_to_despawn_and_an_empty_wave_is_cleared_at_its_start() {
    let empty = r#"(name: "none", path: "road", count: 0, after: "bees", start: 1)"#;
    let mut stage = Stage::new(on_the_road(&format!("waves: [{}, {empty}]", bees("stays: true"))));
    stage.step(5.0);
    at_x(&mut stage, &[("bees/0", 200.0)]);
    stage.kill("bees/0");
    stage.step(0.5).step(1.0);
    assert_eq!(stage.told(), "0 born bees/0, 5 cleared bees, 6 cleared none, 6 end");
}

#[test]
fn the_level_lies_in_its_entitys_space_and_goes_with_that() {
    let mut stage = Stage::new(two_waves());
    let sequence = stage.sequence;
    let entities = |stage: &mut Stage| stage.world_mut().query::<&Transform>().iter(stage.world()).count();
    stage.entity(sequence).insert(Transform::from_xyz(1_000.0, 0.0, 0.0));
    stage.step(1.0);
    at_x(&mut stage, &[("bees/0", 1_050.0), ("bees/1", 1_010.0)]);
    assert_eq!(entities(&mut stage), 4);
    stage.entity(sequence).despawn();
    stage.step(1.0);
    assert_eq!(entities(&mut stage), 0);
}

#[test]
fn an_observer_may_despawn_the_sequence_at_any_of_its_events() {
    fn end_at<E: EntityEvent>() {
        let mut stage = Stage::new(two_waves());
        let sequence = stage.sequence;
        stage.add_observer(move |_: On<E>, mut commands: Commands| commands.entity(sequence).despawn());
        stage.step(9.0).step(1.0);
        assert!(stage.world().get_entity(sequence).is_err());
        at_x(&mut stage, &[]);
    }
    end_at::<MemberBorn>();
    end_at::<MemberGone>();
    end_at::<WaveCleared>();
    end_at::<CueReached>();
    end_at::<KeyReached>();
    end_at::<SequenceFinished>();
}

#[test]
fn the_builder_makes_what_the_file_does() {
    let origin = PathOrigin::at([5.0, 7.0]).with_rotation(Quat::from_rotation_z(0.5)).flipped(true, false);
    let wave = Wave::new("bees", "road").with_motion("walk").with_plan("rest").starting_at(0.3).with_count(3, 0.2);
    let built = Sequence::builder()
        .path("road", along_x(&[0.0, 100.0, 200.0]))
        .motion("walk", speed(100.0).facing(Facing::Tangent2d))
        .plan("rest", Plan::new().times(2, Plan::new().wait(0.1).cue("tick")))
        .wave(wave.with_lanes([2.0, -3.0]).with_origins([PathOrigin::default(), origin]))
        .cue(0.4, "go");
    let fields = r#"plan: "rest", start: 0.3, count: 3, every: 0.2, lanes: [2, -3], origins: [(), (at: (5, 7), angle: 28.64789, flip_x: true)]"#;
    let read = on_the_road(&format!(
        r#"plans: {{"rest": [Times(2, [Wait(0.1), Cue("tick")])]}}, waves: [{}], cues: [(time: 0.4, name: "go")]"#,
        bees(fields)
    ));
    let [mut built, mut read] = [built.build().unwrap(), read].map(Stage::new);
    built.step(1.5);
    read.step(1.5);
    assert_eq!(built.told(), read.told());
    assert_eq!(built.places().len(), 3);
    built.places().values().zip(read.places().values()).for_each(|(&built, &read)| near(built, read, 1e-3));
}

#[test]
fn a_sequence_keeps_to_a_fixed_tick() {
    let mut game = Game::with(KeypathPlugin::default().in_schedule(FixedUpdate));
    game.insert_resource(Time::<Fixed>::from_seconds(0.25));
    let mut stage = Stage::in_game(game, two_waves());
    stage.steps(11, 0.1);
    at_x(&mut stage, &[("bees/0", 50.0), ("bees/1", 10.0)]);
}

#[test]
fn a_plan_that_begins_by_leaving_the_path_sets_off_from_its_start() {
    let plans = r#"plans: {"away": [GoThrough(points: [(40, 300)], over: 0)]}"#;
    let mut stage =
        Stage::new(on_the_road(&format!("{plans}, waves: [{}]", bees(r#"plan: "away", origins: [(at: (40, 100))]"#))));
    stage.step(0.5);
    near(stage.places()["bees/0"], [40.0, 150.0], 1e-3);
}
