//! `times`, cues, and plans that come from files.

use super::*;

#[derive(Resource, Default)]
struct Cues(Vec<String>);

fn hear_cues(game: &mut Game) {
    game.init_resource::<Cues>();
    game.add_observer(|cue: On<CueReached>, mut cues: ResMut<Cues>| cues.0.push(cue.name.to_string()));
}

fn cues(game: &mut Game) -> String {
    std::mem::take(&mut game.world_mut().resource_mut::<Cues>().0).join(" ")
}

fn road(game: &mut Game) -> Entity {
    let keys =
        [0.0, 100.0, 200.0].into_iter().zip(["start", "well", "gate"]).map(|(x, name)| Key::new([x, 0.0]).named(name));
    game.spawn(Shape::from(Keyframes::new(keys)))
}

/// A guard whose plan is an asset that the test edits.
struct Guard {
    game: Game,
    entity: Entity,
    file: Handle<PlanFile>,
}

impl Guard {
    fn new(text: &str) -> Self {
        let mut game = Game::with((
            AssetPlugin { watch_for_changes_override: Some(false), ..default() },
            KeypathPlugin::default(),
        ));
        hear_cues(&mut game);
        let file = game.world_mut().add_asset(PlanFile::from_ron(text).unwrap());
        let road = road(&mut game);
        let entity = game.spawn((Follows(road), speed(100.0), PlanHandle(file.clone())));
        Self { game, entity, file }
    }

    fn save(&mut self, text: &str) -> &mut Self {
        self.game
            .world_mut()
            .resource_mut::<Assets<PlanFile>>()
            .insert(&self.file, PlanFile::from_ron(text).unwrap())
            .unwrap();
        self
    }

    #[track_caller]
    fn after(&mut self, seconds: f64, x: f64, heard: &str) -> &mut Self {
        near(self.game.step(seconds).at(self.entity), [x, 0.0], 1e-3);
        assert_eq!(cues(&mut self.game), heard);
        self
    }
}

#[test]
fn rounds_within_rounds_are_counted_and_steps_can_be_added_meanwhile() {
    let mut game = Game::new();
    hear_cues(&mut game);
    let inner = Plan::new().cue("b").wait(0.1);
    let plan = Plan::new().times(2, Plan::new().cue("a").times(3, inner)).times(0, Plan::new().cue("never")).cue("c");
    let follower = game.on_line(Playback::default().with_plan(plan));
    game.step(0.15).playback(follower).extend_plan(Plan::new().cue("d"));
    game.step(1.0);
    assert_eq!(cues(&mut game), "a b b b a b b b c d");
}

#[test]
fn a_vast_count_takes_no_memory_and_fails_only_if_it_takes_no_time() {
    let mut game = Game::new();
    let [slow, instant] = [Plan::new().wait(1.0), Plan::new().play_on()]
        .map(|round| game.on_line(Playback::default().with_plan(Plan::new().times(u32::MAX, round))));
    game.step(5.0);
    assert!(game.playback(slow).has_plan() && !game.playback(instant).has_plan());
    assert!(matches!(&game.errors()[..], [error] if error.contains("too much to do")));
}

#[test]
fn an_order_from_a_cues_observer_acts_at_the_cue() {
    let mut game = Game::new();
    let road = road(&mut game);
    let follower = game.spawn((
        Follows(road),
        speed(100.0),
        Playback::default().with_plan(Plan::new().play_to("well").cue("halt")),
    ));
    game.add_observer(|cue: On<CueReached>, mut playback: Single<&mut Playback>| {
        close(cue.seconds_ago, 0.75, 1e-6);
        playback.pause();
    });
    near(game.step(1.75).at(follower), [100.0, 0.0], 1e-3);
}

#[test]
fn each_step_of_a_file_is_the_step_that_rust_makes() {
    let [siding, player] = [1, 2].map(|index| Entity::from_raw_u32(index).unwrap());
    let file = PlanFile::open(in_project("tests/formats-sequences/every-step.plan.ron")).unwrap();
    let waypoints = Waypoints::new([[220.0, 10.0, 0.0], [230.0, 60.0, 0.0]]).with_spline(Spline::Rounded(8.0));
    let wanted = Plan::new()
        .wait(0.5)
        .seek(Seek::Distance(10.0))
        .play_to(Seek::Progress(0.2))
        .cue("first")
        .times(2, Plan::new().go_to("gate").go_to(Seek::KeyIndex(1)))
        .stop()
        .go_to(Trip::to(Seek::Time(2.0)).with_limits(90.0, 300.0, 400.0).forwards())
        .change_speed(2.0, 0.5)
        .play_on()
        .play_to_end()
        .go_through(waypoints.with_limits(90.0, 300.0, 400.0).over(0.2))
        .join(Join::path(siding).at(Seek::Progress(0.5)).over(1.0))
        .forever(Plan::new().wait(1.0).track(Tracking::of(player).with_lag(0.4).ahead_by(-3.0)));
    assert_eq!(file.plan(|name| Some(if name == "player" { player } else { siding })), wanted);
}

#[test]
fn a_follower_keeps_its_step_and_its_round_when_the_file_changes() {
    let mut guard = Guard::new(r#"[Times(3, [GoTo("well"), Cue("a"), GoTo("start")])]"#);
    guard.after(2.5, 50.0, "a");
    guard.save(r#"[Wait(9), Times(3, [GoTo("well"), Cue("b"), Cue("a"), GoTo("start")]), Cue("end")]"#);
    guard.after(0.25, 75.0, "").after(9.0, 0.0, "b a b a end");
}

#[test]
fn a_changed_step_carries_on_with_its_new_numbers_and_a_lost_one_gives_way() {
    let mut guard = Guard::new(r#"[Wait(1), GoTo("well"), Cue("there")]"#);
    guard.after(0.75, 0.0, "").save(r#"[Wait(2), GoTo("well"), Cue("there")]"#).after(1.75, 50.0, "");
    guard.save(r#"[Wait(2), GoTo("gate"), Cue("there")]"#).after(1.0, 150.0, "");
    guard.save(r#"[Wait(2), Stop, Cue("there")]"#).after(1.0, 150.0, "there");
    guard.save(r#"[Wait(2), Stop, Cue("there"), GoTo("well")]"#).after(0.25, 125.0, "");
}

#[test]
fn mending_the_file_or_binding_the_name_revives_a_failed_plan() {
    let mut guard = Guard::new(r#"[Cue("once"), GoTo("wel"), Join(path: "lane", at: Progress(0), over: 0)]"#);
    guard.after(1.0, 0.0, "once");
    assert_eq!(guard.game.errors().len(), 1);
    guard.save(r#"[Cue("once"), GoTo("well"), Join(path: "lane", at: Progress(0), over: 0)]"#).after(2.0, 100.0, "");
    assert!(matches!(&guard.game.errors()[..], [error] if error.contains("nothing is bound to \"lane\"")));
    let lane = guard.game.spawn(along_x(&[500.0, 900.0]));
    guard.game.entity(guard.entity).insert(Bindings::new().with("lane", lane));
    guard.after(0.5, 550.0, "");
    assert!(guard.game.errors().is_empty());
}

#[test]
fn a_plan_from_the_game_outlasts_a_reload_until_a_restart() {
    let mut guard = Guard::new("[Wait(9)]");
    guard.after(1.0, 0.0, "");
    guard.game.playback(guard.entity).set_plan(Plan::new().go_to("gate"));
    guard.after(0.5, 50.0, "").save(r#"[GoTo("well")]"#).after(1.0, 150.0, "");
    guard.game.playback(guard.entity).restart();
    guard.after(5.0, 100.0, "");
}

#[test]
fn a_follower_waits_for_its_file_and_shares_the_paths_that_it_names() {
    let folder = AssetFolder::with(&[
        ("plans/turn.plan.ron", "[Wiat(1)]"),
        ("north.path.ron", "Keyframes(keys: [(100, 0), (100, 900)])"),
    ]);
    let mut game = folder.game();
    let road = road(&mut game);
    let guards =
        [(); 2].map(|()| game.spawn((Follows(road), speed(100.0), PlanHandle(asset(&game, "plans/turn.plan.ron")))));
    game.wait_for(|game| {
        game.errors().iter().any(|error| error.starts_with("plans/turn.plan.ron:1:2: unknown step `Wiat`"))
    });
    near(game.step(1.0).at(guards[0]), [0.0, 0.0], 0.0);
    folder.save("plans/turn.plan.ron", r#"[PlayTo("well"), Join(path: "../north.path.ron")]"#);
    game.wait_for(|game| game.playback(guards[0]).has_plan());
    near(game.step(1.5).at(guards[0]), [100.0, 50.0], 1e-3);

    let north = game.get::<Follows>(guards[0]).0;
    assert_eq!(game.get::<Follows>(guards[1]).0, north);
    folder.save("north.path.ron", "Keyframes(keys: [(100, 0), (100, 450)])");
    game.wait_for(|game| game.length(north).is_some_and(|length| length < 500.0));
    guards.into_iter().for_each(|guard| game.entity(guard).despawn());
    assert!(game.step(0.0).world().get_entity(north).is_err());
}

#[test]
fn edited_waypoints_are_taken_up_from_the_next_one_on() {
    let mut guard = Guard::new("[GoThrough(points: [(100, 0), (200, 0), (300, 0)], over: 0), Cue(\"there\")]");
    guard.after(1.5, 150.0, "").save("[GoThrough(points: [(100, 0), (180, 0), (250, 0)], over: 0), Cue(\"there\")]");
    guard.after(0.5, 200.0, "").save("[GoThrough(points: [(100, 0), (180, 50), (230, 0)], over: 0), Cue(\"there\")]");
    guard.after(0.2, 220.0, "").after(1.0, 230.0, "there");
}
