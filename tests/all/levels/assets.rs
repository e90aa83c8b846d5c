use super::{samples::*, *};
use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};

/// The game's assets are in the folder's `assets`.
fn game(folder: &Folder) -> (Game, AssetServer) {
    let file_path = folder.0.path().join("assets").canonicalize().unwrap().display().to_string();
    let assets = AssetPlugin { file_path, watch_for_changes_override: Some(true), ..default() };
    let game = Game::with((assets, KeypathPlugin::default()));
    let server = game.world().resource::<AssetServer>().clone();
    (game, server)
}

fn is_long(game: &Game, path: Entity, length: f64) -> bool {
    game.world().get::<Path>(path).is_some_and(|own| (own.length() - length).abs() < 1e-4)
}

fn blames(game: &Game, words: &str) -> bool {
    matches!(&game.errors()[..], [error] if error.contains(words))
}

/// Another crate's asset from the same file.
#[derive(Asset, TypePath)]
struct TileMap;

#[derive(TypePath)]
struct TileMapLoader;

impl AssetLoader for TileMapLoader {
    type Asset = TileMap;
    type Settings = ();
    type Error = std::io::Error;

    async fn load(&self, _: &mut dyn Reader, (): &(), _: &mut LoadContext<'_>) -> std::io::Result<TileMap> {
        Ok(TileMap)
    }

    fn extensions(&self) -> &[&str] {
        &["tmx"]
    }
}

#[test]
fn routes_load_and_reload_beside_another_loader() {
    let folder = Folder::with(&[("assets/a.tmx", TMX.as_bytes())]);
    let (mut game, server) = game(&folder);
    game.init_asset::<TileMap>().register_asset_loader(TileMapLoader);
    let (map, file): (Handle<TileMap>, Handle<Routes>) = (server.load("a.tmx"), server.load("a.tmx"));
    let named = game.spawn(RouteHandle::new(file.clone(), "relève"));
    let rounded = game.spawn(RouteHandle::new(file.clone(), "7").with_spline(Spline::Rounded(2.0)));
    let labelled = game.spawn(PathHandle(server.load("a.tmx#relève")));
    let lengths = [(named, 15.0), (labelled, 15.0), (rounded, 11.0 + std::f64::consts::PI)];
    let are_longer_by =
        |game: &Game, more: f64| lengths.iter().all(|&(path, length)| is_long(game, path, length + more));
    game.wait_for(|game| are_longer_by(game, 0.0) && server.is_loaded(&map) && game.errors().is_empty());
    let routes = game.world().resource::<Assets<Routes>>().get(&file).unwrap();
    assert_eq!(routes.iter().map(Route::name).collect::<Vec<_>>(), ["pond", "relève"]);

    folder.save("assets/a.tmx", TMX.replace("10,-5", "10,-9"));
    game.wait_for(|game| are_longer_by(game, 4.0));
    game.edit::<RouteHandle>(named).name = "pnod".into();
    assert!(blames(game.step(0.0), "a.tmx: no route has the id or name `pnod`; did you mean `pond`?"));
    assert!(are_longer_by(&game, 4.0));
    game.edit::<RouteHandle>(named).name = "pond".into();
    assert!(game.step(0.0).errors().is_empty() && is_long(&game, named, 18.0 + 162_f64.sqrt()));
    game.spawn(PathHandle(server.load("a.tmx#well")));
    game.wait_for(|game| blames(game, "a.tmx:7:4: `well` is an ellipse") && server.is_loaded(&map));
}

#[test]
fn a_change_to_a_linked_file_reloads_and_a_broken_file_is_survived() {
    let text = slide(3.0).with_uri(Some("../data/a.bin"));
    let folder = Folder::with(&[("assets/shots/a.gltf", text.as_bytes()), ("assets/data/a.bin", &slide(3.0).buffer)]);
    let (mut game, server) = game(&folder);
    let path = game.spawn(RouteHandle::new(server.load("shots/a.gltf"), "Camera"));
    game.wait_for(|game| is_long(game, path, 3.0));
    folder.save("assets/data/a.bin", slide(5.0).buffer);
    game.wait_for(|game| is_long(game, path, 5.0));
    folder.save("assets/shots/a.gltf", &text[..40]);
    game.wait_for(|game| blames(game, "shots/a.gltf:1:"));
    assert!(is_long(&game, path, 5.0));
}

#[test]
fn links_neither_leave_the_asset_source_nor_loop() {
    for (link, words) in
        [("../a.bin", "outside the asset source"), ("d/../../a.bin", "outside"), ("a.gltf", "itself a level")]
    {
        let model = slide(3.0);
        let folder =
            Folder::with(&[("assets/a.gltf", model.with_uri(Some(link)).as_bytes()), ("a.bin", &model.buffer)]);
        let (mut game, server) = game(&folder);
        let path = game.spawn(PathHandle(server.load("a.gltf")));
        game.wait_for(|game| blames(game, words));
        assert_eq!(game.length(path), None);
    }
}

#[test]
fn a_meta_file_can_name_the_loader_as_the_manual_says() {
    let manual = std::fs::read_to_string(in_project("docs/files.md")).unwrap();
    let meta = manual.lines().find(|line| line.starts_with("(meta_format_version")).unwrap();
    let folder = Folder::with(&[("assets/a.obj", OBJ.as_bytes()), ("assets/a.obj.meta", meta.as_bytes())]);
    let (mut game, server) = game(&folder);
    let path = game.spawn(RouteHandle::new(server.load("a.obj"), "Rail"));
    game.wait_for(|game| is_long(game, path, 6.0));
}
