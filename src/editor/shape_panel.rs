//! The shape's panel: what all shapes share, hierarchies and Béziers.

use super::{
    document::Document,
    edits,
    handles::{Handle, move_handles},
    key_panel, menu, tap_panel,
    widgets::{ANY, POSITIVE, form, number_row, point_row, row, section, variant_row},
    workspace::Workspace,
};
use crate::{Helix, Hierarchy, OffsetFrame, Shape, Tap, TapPiece};
use bevy_egui::egui::{Button, DragValue, Ui};

pub(super) fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document) {
    let shape = document.shape().clone();
    let kind = match &*shape {
        Shape::Keyframes(_) => "Keyframes",
        Shape::Hierarchy(_) => "Hierarchy",
        Shape::Tap(_) => "TAP chain",
        Shape::Bezier(_) => "Bézier",
        Shape::Helix(_) => "Helix",
    };
    section(ui, &format!("Shape: {kind}"));
    match &*shape {
        Shape::Keyframes(keyframes) => key_panel::show(ui, workspace, document, keyframes),
        Shape::Tap(tap) => tap_panel::show(ui, workspace, document, tap),
        Shape::Hierarchy(hierarchy) => levels(ui, workspace, document, hierarchy),
        Shape::Bezier(bezier) => {
            let mut closed = bezier.closed;
            if ui.checkbox(&mut closed, "closed").changed() {
                let mut points = bezier.points.clone();
                points.extend(points.len().is_multiple_of(3).then_some(points[0]));
                workspace
                    .report(document.set_shape(crate::Bezier { points, closed, marks: bezier.marks.clone() }.into()));
            }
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
    if matches!(*shape, Shape::Keyframes(_) | Shape::Bezier(_))
        && !workspace.selection.is_empty()
        && ui.button("Delete").clicked()
    {
        menu::delete_selection(workspace, document);
    }
    conversions(ui, workspace, document, &shape);
}

fn helix_fields(ui: &mut Ui, helix: &mut Helix) {
    number_row(ui, "radius", &mut helix.radius, POSITIVE);
    number_row(ui, "angle", &mut helix.angle, ANY);
    number_row(ui, "rise", &mut helix.rise, ANY);
    number_row(ui, "start angle", &mut helix.start_angle, ANY);
    point_row(ui, "center", &mut helix.center, 3);
    point_row(ui, "axis", &mut helix.axis, 3);
}

fn selected_point(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, axes: usize) {
    let [index] = workspace.selected()[..] else { return };
    let Some(before) = workspace.sketch.place_of(Handle::Point(index)) else { return };
    let mut place = before;
    form(ui, "point", |ui| point_row(ui, &format!("point {index}"), &mut place, axes));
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

fn conversions(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, shape: &Shape) {
    section(ui, "Convert");
    let (path, size) = (document.path.clone(), edits::size_of(&document.path));
    let percent = workspace.tolerance.get_or_insert(0.2);
    form(ui, "convert", |ui| {
        row(ui, "tolerance", |ui| {
            ui.add(DragValue::new(percent).range(0.001..=10.0).speed(0.005).suffix("% of its size"))
        })
    });
    let tolerance = *percent / 100.0 * size;
    let mut converted = None;
    ui.horizontal_wrapped(|ui| {
        let to_keys = if matches!(shape, Shape::Keyframes(_)) { "Fewer keys" } else { "To keys" };
        let loses = "Keeps the curve, but not the keys' names, times and holds, or other components on key entities.";
        if ui.button(to_keys).on_hover_text(loses).clicked() {
            converted = Some(edits::as_few_keys(&path, tolerance));
        }
        if !matches!(shape, Shape::Hierarchy(_)) && ui.button("To hierarchy").on_hover_text(loses).clicked() {
            converted = Some(Hierarchy::from_path(&path, 4, tolerance).map(Shape::from));
        }
        if !matches!(shape, Shape::Tap(_))
            && ui.button("New TAP chain").on_hover_text("Replaces the curve. Undo brings it back.").clicked()
        {
            let unit = edits::rounded_number(size / 10.0, size / 100.0);
            let pieces =
                [TapPiece::Straight(2.0 * unit), TapPiece::turn(120.0, [3.0 * unit, unit, 2.0 * unit, 2.0 * unit])];
            converted = Some(Ok(Tap::new(path.position(0.0), 0.0, pieces).into()));
        }
    });
    let with_marks = |mut converted: Shape| {
        converted.marks_mut().extend_from_slice(shape.marks());
        converted
    };
    if let Some(converted) = converted
        && workspace.report(converted.and_then(|shape| document.set_shape(with_marks(shape)))).is_some()
    {
        workspace.forget_document();
    }
}
