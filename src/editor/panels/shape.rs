//! The shape's panel: what all shapes share, hierarchies and Béziers.

use super::{backdrop, inspector, key, tap};
use crate::{
    editor::{
        document::{
            Document,
            convert::{self, Kind},
            edits,
            handles::{Handle, move_handles},
            numbers::size_of,
        },
        widgets::{
            forms::{form, number_row, point_row, row, section, tick, variant_row},
            numbers::{ANY, POSITIVE},
        },
        workspace::{Scene, Workspace, commands::Command, dialog::Start},
    },
    shape::{Helix, Hierarchy, OffsetFrame, Shape},
};
use bevy_egui::egui::{Button, DragValue, Ui};

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    if !document.can_undo() && **document.shape() == Document::starter_shape() {
        ui.add_space(6.0);
        if ui.button("Clear this sample, and start empty").clicked() {
            Command::New(Start::Empty).run(workspace, document, scene);
        }
    }
    let shape = document.shape().clone();
    let kind = match &*shape {
        Shape::Keyframes(_) => "keys",
        Shape::Hierarchy(_) => "hierarchy",
        Shape::Tap(_) => "TAP chain",
        Shape::Bezier(_) => "Bézier",
        Shape::Helix(_) => "circle or helix",
    };
    section(ui, &format!("Shape: {kind}"));
    match &*shape {
        Shape::Keyframes(keyframes) => key::show(ui, workspace, document, keyframes),
        Shape::Tap(chain) => tap::show(ui, workspace, document, chain),
        Shape::Hierarchy(hierarchy) => levels(ui, workspace, document, hierarchy),
        Shape::Bezier(bezier) => {
            let mut closed = bezier.closed;
            if tick(ui, "closed", &mut closed, false) {
                workspace.edit(document, |shape| edits::set_closed(shape, closed));
            }
            let in_line = ui.checkbox(&mut !workspace.switches.break_handles, "keep handles in line");
            workspace.switches.break_handles ^= in_line.on_hover_text("Alt+drag breaks one pair.").changed();
            selected_point(ui, workspace, document, 3);
        }
        Shape::Helix(helix) => {
            let mut edited = helix.clone();
            form(ui, "helix", |ui| helix_fields(ui, &mut edited));
            if edited != *helix {
                workspace.report(document.set_shape(edited.into()));
            }
        }
    }
    workspace.refresh(document, scene);
    inspector::show(ui, workspace, document, scene);
    if workspace.selection.is_empty() && !document.is_blank() {
        ui.add_space(6.0);
        ui.label("Click a point to edit it. Right-click the curve to add a key or a mark.");
    }
    backdrop::show(ui, workspace);
    if document.path.length() > 0.0 {
        conversions(ui, workspace, document);
    }
}

fn helix_fields(ui: &mut Ui, helix: &mut Helix) {
    number_row(ui, "radius", &mut helix.radius, POSITIVE);
    number_row(ui, "angle", &mut helix.angle, ANY);
    number_row(ui, "rise", &mut helix.rise, ANY);
    number_row(ui, "start_angle", &mut helix.start_angle, ANY);
    point_row(ui, "center", &mut helix.center, 3);
    point_row(ui, "axis", &mut helix.axis, 3);
}

fn selected_point(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, axes: usize) {
    let [index] = workspace.selected()[..] else { return };
    let Some(before) = workspace.sketch.place_of(Handle::Point(index)) else { return };
    let mut place = before;
    let fields = |ui: &mut Ui| point_row(ui, &format!("point {index}"), &mut place, axes);
    ui.push_id((workspace.selection_id(), workspace.level), |ui| form(ui, "point", fields));
    if place != before {
        let (path, level) = (document.path.clone(), workspace.level);
        workspace.edit(document, |shape| move_handles(shape, &path, level, &[(Handle::Point(index), place)]));
    }
}

fn levels(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, hierarchy: &Hierarchy) {
    let (mut edited, mut level) = (hierarchy.clone(), workspace.level);
    ui.horizontal_wrapped(|ui| {
        ui.label("level");
        (0..=hierarchy.depth()).for_each(|choice| drop(ui.selectable_value(&mut level, choice, choice.to_string())));
        if ui.button("Refine").on_hover_text("Adds a finer level. The curve stays as it is.").clicked() {
            level = workspace.report(edited.refine()).unwrap_or(level);
        }
    });
    form(ui, "hierarchy", |ui| {
        variant_row(ui, "offset frame", &mut edited.frame, [OffsetFrame::Parents, OffsetFrame::Tangent])
    });
    let mut shows_frames = !workspace.switches.hide_offset_frames;
    ui.checkbox(&mut shows_frames, "show the offset frames");
    workspace.switches.hide_offset_frames = !shows_frames;

    let moved: Vec<usize> =
        hierarchy.offsets.iter().filter(|offset| offset.level == level).map(|offset| offset.index).collect();
    ui.weak(if level == 0 {
        "Drag a point, and all finer detail follows.".into()
    } else {
        format!("{} points of this level are moved.", moved.len())
    });
    let chosen: Vec<usize> = workspace.selected().into_iter().filter(|index| moved.contains(index)).collect();
    ui.horizontal(|ui| {
        for (label, indices) in [("Reset selected", &chosen), ("Reset level", &moved)] {
            if ui.add_enabled(!indices.is_empty(), Button::new(label)).clicked() {
                indices.iter().for_each(|&index| edited.reset_point(level, index));
            }
        }
    });
    if edited != *hierarchy {
        workspace.report(document.set_shape(edited.into()));
    }
    if std::mem::replace(&mut workspace.level, level) != level {
        workspace.selection.clear();
    }
    selected_point(ui, workspace, document, 2);
}

fn conversions(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document) {
    section(ui, "Convert");
    let shape = document.shape().clone();
    let (path, size) = (document.path.clone(), size_of(&document.path));
    let percent = workspace.tolerance.get_or_insert(0.2);
    form(ui, "convert", |ui| {
        row(ui, "tolerance", |ui| {
            ui.add(DragValue::new(percent).range(0.001..=10.0).speed(0.005).suffix("% of its size"))
        })
    });
    let tolerance = *percent / 100.0 * size;
    let keeps = "Keeps the curve. What the keys carry goes to marks, but other components on key entities are lost.";
    let kinds = [
        (Kind::Keys, "To keys", keeps, matches!(*shape, Shape::Keyframes(_))),
        (Kind::Bezier, "To Bézier", keeps, matches!(*shape, Shape::Bezier(_))),
        (Kind::Hierarchy, "To hierarchy", keeps, matches!(*shape, Shape::Hierarchy(_))),
        (Kind::Tap, "New TAP chain", "Replaces the curve. Undo brings it back.", matches!(*shape, Shape::Tap(_))),
    ];
    ui.horizontal_wrapped(|ui| {
        let thins = "Removes the keys that the curve can do without. Those with names, waits and the like stay.";
        if matches!(*shape, Shape::Keyframes(_)) && ui.button("Fewer keys").on_hover_text(thins).clicked() {
            fewer_keys(workspace, document, tolerance);
        }
        for (kind, name, hint, _) in kinds.into_iter().filter(|kind| !kind.3) {
            if ui.button(name).on_hover_text(hint).clicked() {
                let outcome =
                    convert::convert(&shape, &path, kind, (tolerance, size)).and_then(|new| document.start_over(new));
                if workspace.report(outcome).is_some() {
                    (workspace.selection, workspace.level) = Default::default();
                }
            }
        }
    });
}

fn fewer_keys(workspace: &mut Workspace, document: &mut Document, tolerance: f64) {
    let before = document.ids().points.len();
    let outcome = document.rearrange(|shape| match shape {
        Shape::Keyframes(keyframes) => convert::thin_out(keyframes, tolerance),
        _ => Ok((0..before).map(Some).collect()),
    });
    if workspace.after_edit(document, outcome).is_some() {
        workspace.tell(&[format!("{} of {before} keys are needed at this tolerance.", document.ids().points.len())]);
    }
}
