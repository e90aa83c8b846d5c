use super::{Game, KeypathPlugin};
use bevy::prelude::*;

/// Real files as assets, with hot reload.
pub struct AssetFolder(pub tempfile::TempDir);

impl AssetFolder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.save(name, text));
        folder
    }

    pub fn game(&self) -> Game {
        let file_path = self.0.path().canonicalize().unwrap().display().to_string();
        let assets = AssetPlugin { file_path, watch_for_changes_override: Some(true), ..default() };
        Game::with((assets, KeypathPlugin::default()))
    }

    pub fn save(&self, name: &str, text: &str) {
        let file = self.0.path().join(name);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, text).unwrap();
    }
}

pub fn asset<A: Asset>(game: &Game, name: &'static str) -> Handle<A> {
    game.world().resource::<AssetServer>().load(name)
}
