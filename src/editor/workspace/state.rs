//! What is selected and switched on.

use super::{
    backdrop::Backdrop,
    dialog::Dialog,
    gesture::Gesture,
    scene::{Request, Scene},
    sketch::Sketch,
    view::{Lock, View},
};
use crate::{
    editor::document::{
        Document,
        clipboard::Copied,
        handles::Handle,
        identity::{Ids, origins},
    },
    error::{Error, Result},
    motion::Facing,
    shape::Shape,
};
use bevy::math::DVec3;
use bevy_egui::egui::{Id, Pos2, Rect};
use std::{collections::BTreeSet, sync::Arc};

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

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tool {
    #[default]
    Select,
    Append,
    Draw,
}

/// What the canvas shows and does. Each is a switch in a bar, a menu or a panel.
#[derive(Clone, Copy, Debug, Default)]
pub struct Switches {
    pub hide_grid: bool,
    pub snap: bool,
    pub frame_marks: bool,
    pub comb: bool,
    pub speed_colors: bool,
    pub keep_stroke_timing: bool,
    pub hide_offset_frames: bool,
    pub hide_numbers: bool,
    pub break_handles: bool,
    pub speed_graph: bool,
    pub follower_view: bool,
}

/// Which panel shows in a window too narrow for both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum SideTab {
    #[default]
    Path,
    Motion,
}

#[derive(Default)]
pub struct Workspace {
    pub mode: EditorMode,
    pub tool: Tool,
    pub lock: Lock,
    /// The flat axes that the path last had, so that lifting one key does not free the others.
    planes: Vec<usize>,
    pub switches: Switches,
    pub side_tab: SideTab,
    pub selection: BTreeSet<Handle>,
    /// The ids that the selection's indices count among.
    ids: Arc<Ids>,
    /// Whether the document has yet to be seen for the first time.
    is_document_new: bool,
    /// The hierarchy level whose points are shown.
    pub level: usize,
    /// For conversions, as a percentage of the path's size.
    pub tolerance: Option<f64>,
    pub gesture: Option<Gesture>,
    /// Where the pointer is on the canvas, or was when the context menu opened.
    pub pointer: Option<Pos2>,
    pub clipboard: Vec<Copied>,
    pub backdrop: Option<Backdrop>,
    pub sketch: Sketch,
    /// The seconds that the timeline is zoomed in on.
    pub time_window: Option<[f64; 2]>,
    /// The value that the graph shows in place of the speed.
    pub graphed_value: Option<String>,
    pub dialog: Option<Dialog>,
    /// The last thing to tell the user, and whether it is a fault.
    pub status: Option<(String, bool)>,
    pub wants_framing: bool,
    /// Whether to turn the camera, if it sees the path or the backdrop edge on.
    pub wants_facing: bool,
    /// The area that the path was framed in, until the user moves the camera.
    pub framed_in: Option<Rect>,
    pub requests: Vec<Request>,
    pub next_look_at_files: f64,
    /// The text field that had the keyboard in the last frame.
    pub focus: Option<Id>,
    pub was_typing: bool,
    pub was_released: bool,
    pub was_closing: bool,
}

impl Workspace {
    pub fn forget_document(&mut self) {
        (self.selection, self.level, self.gesture, self.status, self.time_window) = Default::default();
        self.is_document_new = true;
    }

    /// The selected points' indices, rising.
    pub fn selected(&self) -> Vec<usize> {
        self.selection.iter().filter_map(|handle| handle.point()).collect()
    }

    pub fn selected_points(&self) -> Vec<(Handle, DVec3)> {
        let points = self.selection.iter().filter(|handle| handle.point().is_some());
        points.filter_map(|&handle| Some((handle, self.sketch.place_of(handle)?))).collect()
    }

    pub fn select_only(&mut self, index: usize) {
        self.selection = [Handle::Point(index)].into();
    }

    /// The same for as long as the same keys are selected, wherever they are in the list.
    pub fn selection_id(&self) -> Id {
        let id = |handle: &Handle| match *handle {
            Handle::Point(index) => self.ids.points.get(index).copied().unwrap_or(index as u64),
            Handle::Mark(index) => self.ids.marks.get(index).copied().unwrap_or(0),
            _ => 0,
        };
        Id::new(self.selection.iter().map(id).fold(0, |hash: u64, id| hash.wrapping_mul(0x100_0000_01b3) ^ id))
    }

    pub fn tell(&mut self, notes: &[String]) {
        self.status = (!notes.is_empty()).then(|| (notes.join(". "), false));
    }

    /// Opens a dialog, which shows only the faults that arise in it.
    pub fn ask(&mut self, dialog: Dialog) {
        (self.dialog, self.status) = (Some(dialog), None);
    }

    /// Shows a fault, or clears the last one.
    pub fn report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        let describe = |error: &Error| {
            if error.file().is_some() { error.to_string() } else { format!("Not changed: {}", error.message()) }
        };
        self.status = outcome.as_ref().err().map(|error| (describe(error), true));
        outcome.ok()
    }

    pub fn edit<T>(&mut self, document: &mut Document, edit: impl FnOnce(&mut Shape) -> Result<T>) -> Option<T> {
        let outcome = document.edit_shape(edit);
        self.after_edit(document, outcome)
    }

    /// Reports how an edit went, and brings the selection up to date with it.
    pub fn after_edit<T>(&mut self, document: &Document, outcome: Result<T>) -> Option<T> {
        self.follow_keys(document);
        self.report(outcome)
    }

    /// Keeps the same keys selected, wherever they have gone.
    fn follow_keys(&mut self, document: &Document) {
        let (old, new) = (std::mem::replace(&mut self.ids, document.ids().clone()), document.ids());
        if Arc::ptr_eq(&old, new) || old == *new {
            return;
        }
        self.gesture = None;
        let (points, marks) = (origins(&new.points, &old.points), origins(&new.marks, &old.marks));
        let lists_points = matches!(**document.shape(), Shape::Keyframes(_) | Shape::Bezier(_));
        let follow = |&handle: &Handle| match handle {
            Handle::Point(index) if lists_points => points.get(index).copied()?.map(Handle::Point),
            Handle::Mark(index) => marks.get(index).copied()?.map(Handle::Mark),
            other => Some(other),
        };
        self.selection = self.selection.iter().filter_map(follow).collect();
    }

    /// Brings what is drawn, and what is selected, in line with the document.
    pub fn refresh(&mut self, document: &Document, scene: &Scene) {
        self.follow_keys(document);
        self.level =
            if let Shape::Hierarchy(hierarchy) = &**document.shape() { self.level.min(hierarchy.depth()) } else { 0 };
        // While a long path is being timed, a click on the timeline may pick a key that is gone.
        if self.sketch.update(document, self.level, scene.view) || self.selection.len() == 1 {
            self.selection.retain(|handle| self.sketch.place_of(*handle).is_some());
        }
        if std::mem::take(&mut self.is_document_new) {
            self.wants_facing = self.wants_framing;
            self.lock = if self.flat_axes().next().is_some() { Lock::Flat } else { Lock::View };
            self.planes.clear();
        }
        if self.flat_axes().next().is_some() {
            self.planes = self.flat_axes().collect();
        }
    }

    /// The axes along which the path has no extent.
    pub fn flat_axes(&self) -> impl Iterator<Item = usize> {
        let extent = self.sketch.bounds.1 - self.sketch.bounds.0;
        // Keys that came from `f32` transforms are level only to about this.
        (0..3).filter(move |&axis| extent[axis] <= 1e-6 * extent.max_element())
    }

    /// The axis or plane that a drag keeps to, as things stand.
    pub fn lock_now(&self, document: &Document, view: View) -> Lock {
        match (self.lock, &**document.shape()) {
            (Lock::Axis(axis @ 0..2), _) => Lock::Axis(axis),
            (_, Shape::Hierarchy(_) | Shape::Tap(_)) => Lock::Plane(2),
            (Lock::Flat, _) => {
                // A straight path lies in two planes. It takes the ground if that can be seen, or else the one in view.
                let (motion, sight) = (document.motion(), view.sight(self.sketch.centre()).abs());
                let is_3d = !motion.facing.is_2d() && motion.facing != Facing::Fixed;
                let is_ground = |axis: usize| is_3d && axis == motion.up.abs().max_position() && sight[axis] > 0.1;
                let merit = |axis: usize| sight[axis] + f64::from(is_ground(axis));
                self.planes
                    .iter()
                    .copied()
                    .max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
                    .map_or(Lock::View, Lock::Plane)
            }
            (lock, _) => lock,
        }
    }
}
