//! One frame of the editor: what happens before anything is drawn, and how the panels are laid out.

use super::{
    canvas,
    document::Document,
    panels::{dialogs, menu, motion, shape, shortcuts, status, timeline},
    workspace::{EditorMode, Request, Scene, SideTab, Workspace, filing},
};
use crate::format::ImportOptions;
use bevy_egui::egui::{Key, Memory, Modifiers, Panel, ScrollArea, Ui};

const SECONDS_BETWEEN_LOOKS_AT_FILES: f64 = 0.4;
const SIDE_PANEL_WIDTH: f32 = 270.0;
/// In a narrower window, the two side panels share one side.
const WIDTH_FOR_TWO_PANELS: f32 = 1_150.0;

impl Workspace {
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
        self.watch_files(ui, document);
        self.divide_steps(ui, document);
        if self.mode != EditorMode::Hidden {
            shortcuts::untype(ui, scene);
        }
        self.refresh(document, scene);
        if self.mode != EditorMode::Hidden && self.dialog.is_none() && !scene.is_closing {
            shortcuts::run(ui, self, document, scene);
        }
        if self.mode == EditorMode::Full {
            self.panels(ui, document, scene);
        }
        if self.mode != EditorMode::Hidden {
            status::conflict_banner(ui, self, document);
            self.refresh(document, scene);
            if let Some(view) = scene.view {
                let canvas = canvas::show(ui, self, document, scene, view);
                menu::context_menu(&canvas, self, document, scene);
            }
        }
        dialogs::show(ui.ctx(), self, document, scene);
    }

    fn watch_files(&mut self, ui: &Ui, document: &mut Document) {
        let now = ui.input(|input| input.time);
        if now >= self.next_look_at_files {
            self.next_look_at_files = now + SECONDS_BETWEEN_LOOKS_AT_FILES;
            // A fault about the file as it was no longer holds. The status bar shows any that it has now.
            if document.look_at_files(false).unwrap_or(true) {
                self.status = None;
            }
        }
        // Each frame of a drag clears the status, so news waits for its end.
        let is_dragging = ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        document.news.take_if(|_| !is_dragging).into_iter().for_each(|news| self.tell(&[news]));
        let dropped = ui.input(|input| input.raw.dropped_files.clone());
        for file in if self.mode == EditorMode::Full { dropped } else { Vec::new() } {
            filing::open(file.path().to_owned(), ImportOptions::default(), self, document);
        }
    }

    /// One drag, or one spell of typing in a field, is one undo step. Escape takes back either.
    fn divide_steps(&mut self, ui: &Ui, document: &mut Document) {
        let (pressed, down, released) =
            ui.input(|input| (input.pointer.any_pressed(), input.pointer.any_down(), input.pointer.any_released()));
        if down && !pressed && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape)) {
            document.cancel_step();
            (self.gesture, self.status) = (None, None);
        }
        if let Err(error) = document.keep_up(down) {
            self.report::<()>(Err(error));
        }
        let focus = ui.memory(Memory::focused).filter(|_| ui.ctx().text_edit_focused());
        // A drag can leave the keyboard with a field, and is no part of the typing.
        let has_dragged = std::mem::replace(&mut self.was_released, released);
        if self.focus.is_some() && focus.is_none() && !has_dragged && ui.input(|input| input.key_pressed(Key::Escape)) {
            document.cancel_step();
        }
        let is_new_spell = (std::mem::replace(&mut self.focus, focus) != focus) || has_dragged;
        if is_new_spell || pressed || (!down && !released && focus.is_none()) {
            document.end_step();
        }
    }

    fn panels(&mut self, ui: &mut Ui, document: &mut Document, scene: &Scene) {
        let is_wide = ui.available_width() >= WIDTH_FOR_TWO_PANELS;
        Panel::top("keypath menu").show(ui, |ui| menu::bars(ui, self, document, scene));
        Panel::bottom("keypath status").show(ui, |ui| status::bar(ui, self, document));
        Panel::bottom("keypath timeline").show(ui, |ui| timeline::show(ui, self, document, scene));
        self.refresh(document, scene);
        let side = |panel: Panel| panel.default_size(SIDE_PANEL_WIDTH).size_range(SIDE_PANEL_WIDTH..=480.0);
        side(Panel::left("keypath shape")).show(ui, |ui| {
            if !is_wide {
                ui.horizontal(|ui| {
                    ui.selectable_value(&mut self.side_tab, SideTab::Path, "Path and keys");
                    ui.selectable_value(&mut self.side_tab, SideTab::Motion, "Motion and facing");
                });
            }
            self.side_panel(ui, if is_wide { SideTab::Path } else { self.side_tab }, document, scene);
        });
        if is_wide {
            side(Panel::right("keypath motion")).show(ui, |ui| self.side_panel(ui, SideTab::Motion, document, scene));
        }
    }

    fn side_panel(&mut self, ui: &mut Ui, tab: SideTab, document: &mut Document, scene: &Scene) {
        ScrollArea::vertical().id_salt(tab as u8).auto_shrink(false).show(ui, |ui| match tab {
            SideTab::Path => shape::show(ui, self, document, scene),
            SideTab::Motion => motion::show(ui, self, document, scene),
        });
    }
}
