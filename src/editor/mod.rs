//! An egui editor for paths and motions, which `keypath edit` and the demo use and which drops into any game.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_keypath::{editor::EditorPlugin, prelude::*};
//!
//! App::new().add_plugins((DefaultPlugins, KeypathPlugin::default(), EditorPlugin::default())).run();
//! ```
//!
//! It draws over your camera's picture, and edits whichever path entity is picked in its menu bar. It adds
//! `EguiPlugin` unless you added your own before it. `docs/editor.md` is its manual.

mod camera;
mod canvas;
mod dialogs;
mod document;
mod edits;
mod files;
mod handles;
mod key_panel;
mod link;
mod menu;
mod motion_panel;
mod overlay;
mod point_plot;
mod rule_panel;
mod session;
mod shape_panel;
mod tap_panel;
#[cfg(test)]
mod tests;
mod timeline;
mod view;
mod widgets;
mod workspace;

/// The version of `bevy_egui`, and through it of `egui`, that the editor uses.
pub use bevy_egui;
pub use rule_panel::rule_ui;

use crate::{ImportOptions, KeypathSystems, Result};
use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPrimaryContextPass, egui};
use document::Document;
use std::path::{Path, PathBuf};

/// Adds the editor. It needs [`KeypathPlugin`](crate::KeypathPlugin).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EditorPlugin {}

/// The editor's system in `EguiPrimaryContextPass`. Draw your own panels before it, and call [`Editor::set_area`].
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EditorSystems;

/// Lets the editor pan, zoom and turn this camera. Without one, it looks through yours and leaves it alone.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component)]
pub struct EditorCamera;

/// How much of the editor is on screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditorMode {
    /// The canvas and every panel.
    #[default]
    Full,
    /// Only the points that can be dragged, for an app with panels of its own.
    Handles,
    /// Nothing, except the question before closing with unsaved work.
    Hidden,
}

/// The editor's state. Each path keeps its own edits and undo history while another is being edited.
#[derive(Resource, Default)]
pub struct Editor {
    links: Vec<link::Link>,
    current: Option<Entity>,
    workspace: workspace::Workspace,
    area: Option<egui::Rect>,
    asset_folder: PathBuf,
    /// The windows that the user has asked to close.
    closing: Vec<Entity>,
    /// The paths whose edits the user has given up for that.
    discarded: Vec<Entity>,
}

impl Editor {
    /// Shows or hides the editor.
    pub fn set_mode(&mut self, mode: EditorMode) {
        self.workspace.mode = mode;
    }

    /// How much of the editor is on screen.
    pub fn mode(&self) -> EditorMode {
        self.workspace.mode
    }

    /// Keeps the editor inside this part of the window, so that it takes no input from your own panels.
    pub fn set_area(&mut self, area: egui::Rect) {
        self.area = Some(area);
    }

    /// Picks the path entity to edit.
    pub fn edit(&mut self, path: Entity) {
        if self.current.replace(path) != Some(path) {
            self.workspace.forget_document();
        }
    }

    /// Moves the [`EditorCamera`] to show the whole path.
    pub fn frame_all(&mut self) {
        self.workspace.wants_framing = true;
    }

    /// Edits a path file, a table or an SVG on the entity `path`, with a motion file for its followers.
    ///
    /// Without a file, or with a `*.ron` name that does not exist yet, it starts a new path. Returns the
    /// reader's [notes](crate::PathFile::notes).
    pub fn open(
        &mut self,
        path: Entity,
        file: Option<&Path>,
        motion: Option<&Path>,
        options: &ImportOptions,
    ) -> Result<Vec<String>> {
        let mut document = Document::starter();
        let notes = file.map_or(Ok(Vec::new()), |file| document.open_or_name_path(file, options))?;
        if let Some(motion) = motion {
            document.open_motion(motion)?;
        }
        document.forget_history();
        self.links.retain(|link| link.entity != path);
        self.links.push(link::Link::to_be_pushed(path, document));
        self.edit(path);
        self.frame_all();
        self.workspace.tell(&notes);
        Ok(notes)
    }

    /// Whether this path entity has edits that are not saved.
    pub fn has_unsaved_edits(&self, path: Entity) -> bool {
        self.links.iter().any(|link| link.entity == path && link.document.is_dirty())
    }

    /// The paths that must be asked about before the window closes.
    fn unsaved(&self) -> impl Iterator<Item = Entity> {
        let dirty = self.links.iter().filter(|link| link.document.is_dirty());
        dirty.map(|link| link.entity).filter(|entity| !self.discarded.contains(entity))
    }
}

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
            .add_systems(PreUpdate, session::hold_back_closing)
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
