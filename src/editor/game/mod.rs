//! The editor in an `App`: its resource and plugin, and its link to entities and cameras.

mod camera;
mod editor;
mod layer;
mod link;
mod plugin;
pub mod session;

pub use camera::EditorCamera;
pub use editor::Editor;
pub use plugin::{EditorPlugin, EditorSystems};
