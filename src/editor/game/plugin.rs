//! Adding the editor to an `App`.

use super::{
    camera::{self, EditorCamera},
    editor::Editor,
    session,
};
use crate::plugin::KeypathSystems;
use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPreUpdateSet, EguiPrimaryContextPass};
use std::path::PathBuf;

/// Adds the editor. It needs [`KeypathPlugin`](crate::KeypathPlugin).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EditorPlugin {}

/// The editor's system in `EguiPrimaryContextPass`. Draw your own panels before it, and call [`Editor::set_area`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EditorSystems;

impl Plugin for EditorPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        app.init_resource::<Editor>()
            .register_type::<EditorCamera>()
            .configure_sets(
                PostUpdate,
                bevy_egui::EguiPostUpdateSet::EndPass
                    .after(KeypathSystems::SendEvents)
                    .after(TransformSystems::Propagate),
            )
            .add_systems(
                PreUpdate,
                (session::hold_back_closing, keep_a_screen).chain().before(EguiPreUpdateSet::InitContexts),
            )
            .add_systems(EguiPrimaryContextPass, session::run.in_set(EditorSystems));
    }

    fn finish(&self, app: &mut App) {
        let folder = app
            .get_added_plugins::<AssetPlugin>()
            .first()
            .map(|plugin| PathBuf::from(&plugin.file_path))
            .unwrap_or_default();
        #[cfg(not(target_arch = "wasm32"))]
        let folder = bevy::asset::io::file::FileAssetReader::get_base_path().join(folder);
        app.world_mut().resource_mut::<Editor>().asset_folder = folder;
    }
}

/// `bevy_egui` draws on the first camera for good, and a game may well replace that.
fn keep_a_screen(world: &mut World, mut has_had_one: Local<bool>) {
    let must_ask = !world.resource::<Editor>().closing.is_empty();
    *has_had_one |= camera::egui_host(world).is_some();
    if *has_had_one || must_ask {
        camera::rehouse_egui(world, must_ask);
    }
}
