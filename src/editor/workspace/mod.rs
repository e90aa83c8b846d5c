//! What the user has selected and switched on, and the commands that act on it. Nothing here draws.

pub mod backdrop;
pub mod commands;
pub mod dialog;
pub mod filing;
pub mod gesture;
mod scene;
pub mod selection_edits;
pub mod sketch;
mod state;
pub mod view;

pub use scene::{Request, Scene};
pub use state::{EditorMode, SideTab, Tool, Workspace};
