//! A drag on the canvas, while it lasts.

use super::view::Lock;
use crate::{editor::document::handles::Handle, path::Path, shape::Shape};
use bevy::math::DVec3;
use bevy_egui::egui::Pos2;
use std::sync::Arc;

pub enum Gesture {
    Drag(Drag),
    Box(Pos2),
    Draw(Vec<(DVec3, f64)>),
}

/// Each frame starts again from the shape as it was, so a refused position leaves no trace.
pub struct Drag {
    pub grip: Grip,
    /// The place that follows the pointer, or for a turn or a scale, the pivot.
    pub anchor: DVec3,
    pub lock: Lock,
    pub press: Pos2,
    pub starts: Vec<(Handle, DVec3)>,
    pub shape: Arc<Shape>,
    pub path: Path,
}

/// Something on the canvas that a drag can take hold of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Grip {
    Handle(Handle),
    /// The arrow that moves the selection along this axis.
    Arrow(usize),
    Turn,
    Scale,
}
