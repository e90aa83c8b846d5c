//! The status bar, and the banner for a conflict.

use crate::{
    editor::{
        document::{Document, files::Part},
        widgets::colors::{FAULT, WARNING},
        workspace::{Tool, Workspace},
    },
    error::brief,
};
use bevy_egui::egui::{Align, Label, Layout, Panel, RichText, Ui};

pub fn bar(ui: &mut Ui, workspace: &Workspace, document: &Document) {
    let hint = match workspace.tool {
        Tool::Select => {
            "Drag points. Double-click the curve to insert. Right-click for more. Wheel zooms, right-drag pans. F1 helps."
        }
        Tool::Append => {
            "Click to add a key; Shift keeps the leg level. Click the first key to close the loop. Escape ends it."
        }
        Tool::Draw => "Drag to draw a new path in place of this one. Undo brings this one back.",
    };
    let file_fault = [Part::Path, Part::Motion].into_iter().find_map(|part| document.disk(part).fault.as_ref());
    let text = match (&workspace.status, file_fault) {
        (Some((fault, true)), _) => RichText::new(fault).color(FAULT),
        (_, Some(fault)) => RichText::new(format!("{fault}. The editor keeps its own version.")).color(FAULT),
        (Some((news, false)), _) => RichText::new(news).strong(),
        (None, None) => RichText::new(hint),
    };
    let keys = if document.is_blank() {
        0
    } else {
        document.path.marks().len().saturating_sub(document.shape().marks().len())
    };
    let busy = if document.is_ahead_of_timetable() { "timing…   " } else { "" };
    ui.with_layout(Layout::right_to_left(Align::TOP), |ui| {
        ui.weak(format!("{busy}{keys} keys, length {}", brief(document.path.length())));
        ui.with_layout(Layout::left_to_right(Align::TOP), |ui| ui.add(Label::new(text).truncate()));
    });
}

pub fn conflict_banner(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document) {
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
                    workspace.report(document.resolve_conflict(take_theirs));
                }
            }
        })
    });
}
