//! Real files as assets, with hot reload.

use crate::support::*;
use bevy::prelude::*;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> (Self, Game) {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.save(name, text));
        let file_path = folder.0.path().canonicalize().unwrap().display().to_string();
        // The asset plugin comes second, as it may in a game.
        let game = Game::with((
            KeypathPlugin::default(),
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
