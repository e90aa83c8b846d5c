//! Real files as assets, with hot reload.

use crate::support::*;
use bevy::prelude::*;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> (Self, Game) {
        Self::in_schedule(PostUpdate, files)
    }

    fn in_schedule(schedule: impl bevy::ecs::schedule::ScheduleLabel, files: &[(&str, &str)]) -> (Self, Game) {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.save(name, text));
        let file_path = folder.0.path().canonicalize().unwrap().display().to_string();
        // The asset plugin comes second, as it may in a game.
        let game = Game::with((
            KeypathPlugin::default().in_schedule(schedule),
            AssetPlugin { file_path, watch_for_changes_override: Some(true), ..default() },
        ));
        (folder, game)
    }

    fn save(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }
}

fn load<A: Asset>(game: &Game, name: &'static str) -> Handle<A> {
    game.world().resource::<AssetServer>().load(name)
}

fn duration(game: &Game, follower: Entity) -> Option<f64> {
    game.get::<Playback>(follower).timetable().map(Timetable::duration)
}

const LINE: &str = "Keyframes(keys: [(at: (0, 0)), (at: (10, 0), name: \"end\")])";

#[test]
fn a_saved_motion_takes_over_in_place_and_a_broken_one_is_survived() {
    let (folder, mut game) = Folder::with(&[("a.path.ron", LINE), ("a.motion.ron", "(pace: Duration(10))")]);
    let path = game.spawn(PathHandle(load(&game, "a.path.ron")));
    let follower = game.spawn((Follows(path), MotionHandle(load(&game, "a.motion.ron"))));
    game.wait_for(|game| duration(game, follower).is_some());
    near(game.step(2.5).at(follower), [2.5, 0.0], 1e-5);

    folder.save("a.motion.ron", "(rule: Accelerate(), pace: Duration(4))");
    game.wait_for(|game| duration(game, follower) == Some(4.0));
    near(game.at(follower), [2.5, 0.0], 1e-5);

    folder.save("a.motion.ron", "(\n    rule: Curvture(),\n)");
    game.wait_for(|game| game.errors().iter().any(|error| error.starts_with("a.motion.ron:2:11: unknown rule")));
    near(game.step(1.0).at(follower), [5.625, 0.0], 1e-5);

    folder.save("a.motion.ron", "(\n\n    rule: Formula(\"5 - x\"))");
    game.wait_for(
        |game| matches!(&game.errors()[..], [error] if error.starts_with("a.motion.ron:3:5: the speed is negative")),
    );
    assert_eq!(duration(&game, follower), Some(4.0));

    folder.save("a.motion.ron", "(pace: Duration(20))");
    game.wait_for(|game| duration(game, follower) == Some(20.0) && game.errors().is_empty());
    near(game.at(follower), [5.625, 0.0], 1e-5);
    assert_eq!(game.heard(follower), "0");
}

#[test]
fn a_saved_path_keeps_its_key_entities_and_can_change_its_kind() {
    let (folder, mut game) = Folder::with(&[("a.path.ron", "Keyframes(keys: [])")]);
    let path = game.spawn(PathHandle(load(&game, "a.path.ron")));
    let follower = game.spawn((Follows(path), ChildOf(path)));
    game.wait_for(|game| game.errors().iter().any(|error| error.starts_with("a.path.ron:1:11")));
    let has_length = |length: f64| {
        move |game: &mut Game| game.world().get::<Path>(path).is_some_and(|path| (path.length() - length).abs() < 1e-9)
    };

    folder.save("a.path.ron", LINE);
    game.wait_for(has_length(10.0));
    let end = game.key(path, 2);
    assert_eq!((game.get::<Keyframe>(end).name.as_deref(), game.errors().len()), (Some("end"), 0));

    folder.save("a.path.ron", &LINE.replace("(at: (0, 0))", "(at: (-5, 0)), (at: (1, 0))"));
    game.wait_for(has_length(15.0));
    assert_eq!(game.key(path, 3), end);

    folder.save("a.path.ron", "Tap(pieces: [Straight(7)])");
    game.wait_for(has_length(7.0));
    assert_eq!(game.get::<Children>(path)[..], [follower]);
}

#[test]
fn tables_load_with_settings_and_reload() {
    let (folder, mut game) = Folder::with(&[("a.csv", "n;a;b\n1;0;0\n2;3;4\n")]);
    let builder = game.world().resource::<AssetServer>().load_builder();
    let handle =
        builder.with_settings(|options: &mut ImportOptions| options.columns = Some("a,b".into())).load("a.csv");
    let path = game.spawn(PathHandle(handle));
    game.wait_for(|game| game.world().get::<Path>(path).is_some_and(|path| path.length().round() == 5.0));
    folder.save("a.csv", "n;a;b\n1;0;0\n2;6;8\n");
    game.wait_for(|game| game.get::<Path>(path).length().round() == 10.0);
}

#[cfg(feature = "svg")]
#[test]
fn drawings_load_and_reload() {
    let drawing = |end: u32| format!("<svg xmlns='http://www.w3.org/2000/svg'><path d='M0 0H{end}'/></svg>");
    let (folder, mut game) = Folder::with(&[("a.svg", &drawing(30))]);
    let path = game.spawn(PathHandle(load(&game, "a.svg")));
    game.wait_for(|game| game.world().get::<Path>(path).is_some_and(|path| path.length().round() == 30.0));
    folder.save("a.svg", &drawing(40));
    game.wait_for(|game| game.get::<Path>(path).length().round() == 40.0);
}

#[test]
fn a_missing_file_is_reported_until_nothing_wants_it() {
    let (_folder, mut game) = Folder::with(&[]);
    let path = game.spawn(PathHandle(load(&game, "absent.path.ron")));
    game.wait_for(|game| game.errors().iter().any(|error| error.starts_with("absent.path.ron")));
    game.entity(path).despawn();
    game.wait_for(|game| game.errors().is_empty());
}

#[derive(Resource)]
struct Gated;

#[test]
fn a_file_that_arrives_or_changes_while_the_plugin_is_gated_is_not_lost() {
    use KeypathSystems::*;
    let (_folder, mut game) = Folder::with(&[]);
    game.configure_sets(
        PostUpdate,
        (BuildPaths, BuildTimetables, Move, SendEvents).run_if(not(resource_exists::<Gated>)),
    );
    let shape = game.world().resource::<Assets<Shape>>().reserve_handle();
    let motion = game.world().resource::<Assets<Motion>>().reserve_handle();
    let path = game.spawn(PathHandle(shape.clone()));
    let follower = game.spawn((Follows(path), MotionHandle(motion.clone())));
    for size in [10.0, 20.0] {
        game.step(0.02).insert_resource(Gated);
        game.world_mut().resource_mut::<Assets<Shape>>().insert(&shape, along_x(&[0.0, size])).unwrap();
        game.world_mut().resource_mut::<Assets<Motion>>().insert(&motion, steady().lasting(size)).unwrap();
        game.steps(5, 0.02).world_mut().remove_resource::<Gated>();
        assert_eq!((game.step(0.02).length(path), duration(&game, follower)), (Some(size), Some(size)));
    }
}

#[test]
fn a_mended_file_leaves_the_errors_between_ticks() {
    let (folder, mut game) = Folder::in_schedule(FixedUpdate, &[("a.path.ron", LINE)]);
    let handle: Handle<Shape> = load(&game, "a.path.ron");
    game.wait_for(|game| game.world().resource::<AssetServer>().is_loaded(&handle));
    let path = game.spawn(PathHandle(handle));
    folder.save("a.path.ron", "Keyframes(keys: [(at: (0, 0)) (at");
    game.wait_for(|game| game.errors().iter().any(|error| error.contains("comma")));
    folder.save("a.path.ron", &LINE.replace("10", "20"));
    game.wait_for(|game| game.errors().is_empty());
    game.steps(5, 0.0).insert_resource(Time::<Fixed>::from_seconds(0.01));
    assert_eq!((game.step(0.02).length(path), game.errors().len()), (Some(20.0), 0));
}

#[test]
fn a_reload_keeps_each_key_and_another_file_has_keys_of_its_own() {
    let file = |xs: &[f64]| along_x(xs).to_ron().unwrap();
    let (folder, mut game) = Folder::with(&[
        ("a.path.ron", &file(&[0.0, 2.0, 6.0, 10.0])),
        ("b.path.ron", &file(&[0.0, 90.0, 95.0, 97.0, 100.0])),
    ]);
    let path = game.spawn(PathHandle(load(&game, "a.path.ron")));
    let follower = game.spawn((Follows(path), speed(1.0)));
    game.wait_for(|game| game.length(path) == Some(10.0));
    assert_eq!(game.step(5.0).heard(follower), "0 1");
    let third = game.key(path, 2);
    folder.save("a.path.ron", &file(&[0.0, 1.0, 2.0, 6.0, 20.0]));
    game.wait_for(|game| game.length(path) == Some(20.0));
    assert_eq!((game.step(0.1).heard(follower).as_str(), game.key(path, 3)), ("3", third));
    let other = PathHandle(load(&game, "b.path.ron"));
    game.entity(path).insert(other);
    game.wait_for(|game| game.length(path) == Some(100.0));
    assert_eq!(game.step(99.0).heard(follower), "1 2 3 4 lap finish");
}

#[cfg(feature = "svg")]
const LEVEL: &str =
    "<svg xmlns='http://www.w3.org/2000/svg'><path id='a' d='M0 0H10'/><path id='b' d='M0 5H20'/></svg>";

#[cfg(feature = "svg")]
#[test]
fn the_routes_of_one_drawing_load_and_reload_side_by_side() {
    for name in ["level.svg", "level.path.svg"] {
        let (folder, mut game) = Folder::with(&[(name, LEVEL)]);
        let server = game.world().resource::<AssetServer>().clone();
        let routes = ["a", "b", "1", "bb"].map(|label| game.spawn(PathHandle(server.load(format!("{name}#{label}")))));
        let lengths = |game: &Game| routes.map(|path| game.length(path).unwrap_or(0.0));
        let blames = |game: &Game, words: &str| matches!(&game.errors()[..], [error] if error.contains(words));
        game.wait_for(|game| lengths(game) == [10.0, 20.0, 20.0, 0.0] && blames(game, "did you mean `b`?"));
        game.entity(routes[3]).despawn();
        folder.save(name, "<svg");
        game.wait_for(|game| blames(game, "not well-formed"));
        folder.save(name, &LEVEL.replace("H20", "H30"));
        game.wait_for(|game| lengths(game) == [10.0, 30.0, 30.0, 0.0] && game.errors().is_empty());
    }
}

#[cfg(feature = "svg")]
#[test]
fn a_path_with_settings_keeps_them_through_a_failed_reload_and_beside_a_label() {
    let (folder, mut game) = Folder::with(&[("level.path.svg", LEVEL)]);
    let builder = game.world().resource::<AssetServer>().load_builder();
    let handle =
        builder.with_settings(|options: &mut ImportOptions| options.id = Some("b".into())).load("level.path.svg");
    let path = game.spawn(PathHandle(handle));
    game.wait_for(|game| game.length(path) == Some(20.0));
    let labelled = game.spawn(PathHandle(load(&game, "level.path.svg#a")));
    game.wait_for(|game| game.length(labelled) == Some(10.0));
    folder.save("level.path.svg", &LEVEL.replace("id='b'", "id='c'"));
    game.wait_for(|game| game.errors().iter().any(|error| error.contains("no shape has the id")));
    // Bevy's own second try comes a moment later.
    for _ in 0..40 {
        assert_eq!(game.step(0.0).length(path), Some(20.0));
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}
