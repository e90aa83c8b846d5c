//! The app: files in memory, a fixed tick and frames of a chosen length.

use crate::{
    cast::{self, Files},
    record::{self, Record},
};
use bevy::{
    asset::io::{
        AssetSourceBuilder, AssetSourceId,
        memory::{Dir, MemoryAssetReader},
    },
    prelude::*,
    time::TimeUpdateStrategy,
};
use bevy_keypath::{KeypathErrors, prelude::*};
use std::{path::Path as FilePath, time::Duration};
#[cfg(target_family = "wasm")]
use wasm_bindgen::prelude::wasm_bindgen;

const TICK: Duration = Duration::from_millis(50);

/// Every motion on every path, each played in several ways.
#[cfg_attr(target_family = "wasm", wasm_bindgen)]
pub struct Game(App);

#[cfg_attr(target_family = "wasm", wasm_bindgen)]
impl Game {
    /// `files` has a name, a tab and a text on each line.
    pub fn new(files: &str, threads: usize, builds_in_background: bool) -> Self {
        let (mut app, folder) = (App::new(), Dir::default());
        let files: Vec<(&str, &str)> = files.lines().filter_map(|line| line.split_once('\t')).collect();
        files.iter().for_each(|(name, text)| folder.insert_asset_text(FilePath::new(name), text));
        let source = AssetSourceBuilder::new(move || Box::new(MemoryAssetReader { root: folder.clone() }));
        let mut pools = TaskPoolOptions::default();
        (pools.compute.min_threads, pools.compute.max_threads) = (threads, threads);
        let largest = if builds_in_background { 0 } else { usize::MAX };
        app.register_asset_source(AssetSourceId::Default, source)
            .add_plugins((MinimalPlugins.set(TaskPoolPlugin { task_pool_options: pools }), TransformPlugin))
            .add_plugins((AssetPlugin::default(), record::plugin))
            .add_plugins(KeypathPlugin::default().in_schedule(FixedUpdate).in_background_above(largest))
            .insert_resource(Time::<Fixed>::from_duration(TICK))
            .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::ZERO))
            .add_systems(FixedPreUpdate, cast::direct)
            .add_systems(FixedLast, cast::send_latecomers);
        app.finish();
        let files = Files::load(app.world().resource(), files.iter().map(|(name, _)| *name));
        app.insert_resource(files);
        Self(app)
    }

    /// Runs a frame in which no time passes. True once every file has loaded.
    pub fn load(&mut self) -> bool {
        self.0.update();
        self.0.world().resource::<Files>().have_loaded(self.0.world().resource())
    }

    /// Runs a frame. True once the script is over.
    pub fn play(&mut self, milliseconds: u32) -> bool {
        self.0.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(milliseconds.into()))).update();
        self.0.world().resource::<Record>().is_complete()
    }

    /// A line for each follower, and one for the events.
    pub fn report(&self) -> String {
        self.0.world().resource::<Record>().to_string()
    }

    /// What the plugin has refused, a line for each.
    pub fn errors(&self) -> String {
        self.0.world().resource::<KeypathErrors>().iter().map(|error| format!("{error}\n")).collect()
    }
}
