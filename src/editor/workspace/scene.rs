//! What passes between the panels and the world outside the document.

use super::view::{CameraMove, View};
use crate::motion::Pose;
use bevy::ecs::entity::Entity;
use bevy_egui::egui;
use std::path::PathBuf;

/// What the panels know of the world outside the document.
#[derive(Default)]
pub struct Scene {
    pub view: Option<View>,
    pub paths: Vec<(Entity, String)>,
    pub path: Option<Entity>,
    /// One follower for each different motion on the path.
    pub motions: Vec<(Entity, String)>,
    pub follower: Option<Entity>,
    pub poses: Vec<Pose>,
    /// The follower's time, and whether it is playing.
    pub clock: Option<(f64, bool)>,
    /// Whether the motion belongs with the path's file, rather than to a follower of the game's.
    pub owns_motion: bool,
    pub is_closing: bool,
    /// Modifiers let go in this frame. `bevy_egui` drops them from a quick shortcut's key press.
    pub released: egui::Modifiers,
    /// Where a file dialog starts.
    pub folder: PathBuf,
}

/// What the panels ask of the world outside the document.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    Camera(CameraMove),
    EditPath(Entity),
    EditMotionOf(Entity),
    Play(bool),
    Scrub(f64),
    /// Let the window close without this document's edits.
    Discard,
    StayOpen,
}
