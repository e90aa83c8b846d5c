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
//! `EguiPlugin` unless you added your own before it. See [its manual](crate::manual::editor).

// Each module imports only from those above it.
mod document;

mod workspace;

mod widgets;

mod canvas;

mod panels;

mod screen;

mod game;

#[cfg(test)]
mod tests;

/// The version of `bevy_egui`, and through it of `egui`, that the editor uses.
pub use bevy_egui;
pub use game::{Editor, EditorCamera, EditorPlugin, EditorSystems};
pub use panels::rule_ui;
pub use workspace::EditorMode;

#[cfg(test)]
use {
    document::{edits, files, handles},
    game::session,
    workspace::view,
};
