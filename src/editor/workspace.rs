//! The editor's screen: what is selected and switched on, and how the panels are laid out.

use super::{
    EditorMode, canvas,
    dialogs::{self, Dialog},
    document::Document,
    handles::Handle,
    menu, motion_panel,
    overlay::Sketch,
    shape_panel, timeline,
    view::{CameraMove, View},
    widgets::WARNING,
};
use crate::{Error, Pose, Result, Shape};
use bevy::ecs::entity::Entity;
use bevy_egui::egui::{self, Panel, ScrollArea, Ui};
use std::{collections::BTreeSet, path::PathBuf};

const SECONDS_BETWEEN_LOOKS_AT_FILES: f64 = 0.4;

/// What the panels know of the world outside the document.
#[derive(Default)]
pub(super) struct Scene {
    pub view: Option<View>,
    pub paths: Vec<(Entity, String)>,
    pub path: Option<Entity>,
    /// One follower for each different motion on the path.
    pub motions: Vec<(Entity, String)>,
    pub follower: Option<Entity>,
    pub poses: Vec<Pose>,
    /// The follower's time, and whether it is playing.
    pub clock: Option<(f64, bool)>,
    pub is_closing: bool,
    /// Modifiers let go in this frame. `bevy_egui` drops them from a quick shortcut's key press.
    pub released: egui::Modifiers,
    /// Where a file dialog starts.
    pub folder: PathBuf,
}

/// What the panels ask of the world outside the document.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Request {
    Camera(CameraMove),
    EditPath(Entity),
    EditMotionOf(Entity),
    Play(bool),
    Scrub(f64),
    /// Let the window close without this document's edits.
    Discard,
    StayOpen,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Tool {
    #[default]
    Select,
    Append,
    Draw,
}

/// What the canvas shows and does. Each is a switch in the tool bar.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Switches {
    pub hide_grid: bool,
    pub snap: bool,
    pub frame_marks: bool,
    pub comb: bool,
    pub speed_colors: bool,
    pub keep_stroke_timing: bool,
    pub hide_offset_frames: bool,
}

#[derive(Default)]
pub(super) struct Workspace {
    pub mode: EditorMode,
    pub tool: Tool,
    pub switches: Switches,
    pub selection: BTreeSet<Handle>,
    /// The hierarchy level whose points are shown.
    pub level: usize,
    /// For conversions, as a percentage of the path's size.
    pub tolerance: Option<f64>,
    pub gesture: Option<canvas::Gesture>,
    pub sketch: Sketch,
    pub dialog: Option<Dialog>,
    /// The last thing to tell the user, and whether it is a fault.
    pub status: Option<(String, bool)>,
    pub wants_framing: bool,
    pub requests: Vec<Request>,
    next_look_at_files: f64,
    focus: Option<egui::Id>,
}

impl Workspace {
    pub fn forget_document(&mut self) {
        (self.selection, self.level, self.gesture, self.status) = (BTreeSet::new(), 0, None, None);
    }

    /// The selected points' indices, rising.
    pub fn selected(&self) -> Vec<usize> {
        self.selection
            .iter()
            .filter_map(|handle| if let Handle::Point(index) = handle { Some(*index) } else { None })
            .collect()
    }

    pub fn select_only(&mut self, index: usize) {
        self.selection = [Handle::Point(index)].into();
    }

    pub fn tell(&mut self, notes: &[String]) {
        self.status = (!notes.is_empty()).then(|| (notes.join(". "), false));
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
        self.report(document.edit_shape(edit))
    }

    pub fn show(&mut self, ui: &mut Ui, document: Option<&mut Document>, scene: &Scene) -> Vec<Request> {
        match document {
            Some(document) => self.show_document(ui, document, scene),
            None if self.mode == EditorMode::Full => {
                Panel::top("keypath empty")
                    .show(ui, |ui| ui.label("Nothing to edit yet: spawn a MotionPath, a Shape or a PathHandle."));
            }
            None => {}
        }
        std::mem::take(&mut self.requests)
    }

    fn show_document(&mut self, ui: &mut Ui, document: &mut Document, scene: &Scene) {
        let (now, pressed, held) = ui.input(|input| {
            (input.time, input.pointer.any_pressed(), input.pointer.any_down() || input.pointer.any_released())
        });
        if now >= self.next_look_at_files {
            self.next_look_at_files = now + SECONDS_BETWEEN_LOOKS_AT_FILES;
            // An app with panels of its own reports broken files there.
            if let (Err(error), EditorMode::Full) = (document.look_at_files(false), self.mode) {
                self.status = Some((format!("{error}. The editor keeps its own version."), true));
            }
        }
        // One drag, or one spell of typing in a field, is one undo step.
        let focus = ui.memory(egui::Memory::focused).filter(|_| ui.ctx().text_edit_focused());
        if pressed || std::mem::replace(&mut self.focus, focus) != focus || (!held && focus.is_none()) {
            document.end_step();
        }
        if self.mode != EditorMode::Hidden && self.dialog.is_none() && !scene.is_closing {
            menu::shortcuts(ui, self, document, scene);
        }
        self.refresh(document, scene);

        if self.mode == EditorMode::Full {
            Panel::top("keypath menu").show(ui, |ui| menu::bars(ui, self, document, scene));
            Panel::bottom("keypath status").show(ui, |ui| menu::status_bar(ui, self, document));
            Panel::bottom("keypath timeline").show(ui, |ui| timeline::show(ui, self, document, scene));
            self.refresh(document, scene);
            let side = |panel: Panel| panel.default_size(270.0).size_range(270.0..=480.0);
            side(Panel::left("keypath shape")).show(ui, |ui| scrolling(ui, |ui| shape_panel::show(ui, self, document)));
            side(Panel::right("keypath motion"))
                .show(ui, |ui| scrolling(ui, |ui| motion_panel::show(ui, self, document, scene)));
        }
        if self.mode != EditorMode::Hidden {
            self.conflict_banner(ui, document);
            self.refresh(document, scene);
            scene.view.into_iter().for_each(|view| canvas::show(ui, self, document, scene, view));
        }
        dialogs::show(ui.ctx(), self, document, scene);
    }

    /// Brings what is drawn, and what is selected, in line with the document.
    pub fn refresh(&mut self, document: &Document, scene: &Scene) {
        self.level =
            if let Shape::Hierarchy(hierarchy) = &**document.shape() { self.level.min(hierarchy.depth()) } else { 0 };
        if self.sketch.update(document, self.level, scene.view) {
            self.selection.retain(|handle| self.sketch.place_of(*handle).is_some());
        }
    }

    fn conflict_banner(&mut self, ui: &mut Ui, document: &mut Document) {
        if !document.has_conflict() {
            return;
        }
        let part = if document.conflict.shape.is_some() { "path" } else { "motion" };
        Panel::top("keypath conflict").show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.colored_label(
                    WARNING,
                    format!("The {part} was changed outside the editor, and you have unsaved edits."),
                );
                for (label, take_theirs) in [("Keep mine", false), ("Take theirs", true)] {
                    if ui.button(label).clicked() {
                        self.report(document.resolve_conflict(take_theirs));
                    }
                }
            })
        });
    }
}

fn scrolling(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, contents);
}
