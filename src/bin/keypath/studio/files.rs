//! The demo's files: from an `assets` folder where there is one, so that they can be edited, or else built in.

use bevy::{
    asset::io::{embedded::EmbeddedAssetRegistry, file::FileAssetReader},
    prelude::*,
};
use std::path::{Path, PathBuf};

macro_rules! built_in {
    ($($folder:literal: $ending:literal [$($name:literal),+])+) => {
        &[$($((concat!($folder, "/", $name, $ending), include_bytes!(concat!("../../../../assets/", $folder, "/", $name, $ending))),)+)+]
    };
}

const BUILT_IN: &[(&str, &[u8])] = built_in! {
    "paths": ".path.ron" ["eight", "track", "coaster", "scallops", "road", "wave"]
    "sprites": ".png" ["dart", "bee", "car", "cart"]
    "motions": ".motion.ron" [
        "constant", "accelerate", "bend", "curvature", "steps", "size", "ease", "speed-over-time", "speed-over-distance",
        "time-formula", "formula", "product", "gravity", "limits", "key-times", "coaster"
    ]
};

#[derive(Resource)]
pub struct DemoFiles {
    folder: Option<PathBuf>,
}

impl DemoFiles {
    pub fn find() -> Self {
        let places = std::env::current_dir().into_iter().chain([FileAssetReader::get_base_path()]);
        let holds_ours = |folder: &PathBuf| BUILT_IN.iter().any(|(name, _)| folder.join(name).is_file());
        Self {
            folder: places
                .map(|place| place.join("assets"))
                .find(holds_ours)
                .and_then(|folder| folder.canonicalize().ok()),
        }
    }

    /// The editor's file dialog starts in the asset folder, so outside the demo that is the current one.
    pub fn asset_plugin(&self, is_demo: bool) -> AssetPlugin {
        let folder = self.folder.clone().filter(|_| is_demo);
        let watch_for_changes_override = Some(folder.is_some());
        let file_path = folder.or(std::env::current_dir().ok()).unwrap_or_default().display().to_string();
        AssetPlugin { file_path, watch_for_changes_override, ..default() }
    }

    pub fn install(self, app: &mut App) {
        let registry = app.world().resource::<EmbeddedAssetRegistry>();
        BUILT_IN.iter().for_each(|(name, bytes)| registry.insert_asset(PathBuf::new(), Path::new(name), *bytes));
        app.insert_resource(self);
    }

    /// The file to edit, if there is one on disk.
    pub fn on_disk(&self, name: &str) -> Option<PathBuf> {
        self.folder.as_ref().map(|folder| folder.join(name)).filter(|file| file.is_file())
    }

    pub fn load<A: Asset>(&self, assets: &AssetServer, name: &str) -> Handle<A> {
        assets.load(if self.on_disk(name).is_some() { name.to_owned() } else { format!("embedded://{name}") })
    }

    /// The motion files, one for each rule.
    pub fn motions() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name).filter(|name| name.starts_with("motions/") && !name.contains("coaster"))
    }

    /// Writes the built-in files that `./assets` lacks.
    pub fn write_out() -> std::io::Result<()> {
        for (name, bytes) in BUILT_IN {
            let file = Path::new("assets").join(name);
            if !file.exists() {
                file.parent().map_or(Ok(()), std::fs::create_dir_all)?;
                std::fs::write(file, bytes)?;
            }
        }
        Ok(())
    }
}
