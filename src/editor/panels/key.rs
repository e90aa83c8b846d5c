//! The panel for a keyframe path's curve.

use crate::{
    editor::{
        document::{
            Document,
            corners::has_straight_legs,
            edits,
            numbers::{rounded, rounded_number, size_of},
        },
        widgets::{
            colors::WARNING,
            forms::{choice, form, number_row, point_row, row, variant_row},
            numbers::NOT_NEGATIVE,
        },
        workspace::Workspace,
    },
    limits,
    shape::{Ends, Keyframes, KnotSpacing, Shape, Spline},
};
use bevy_egui::egui::{DragValue, Ui};

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, keyframes: &Keyframes) {
    // Only the settings are copied, since a path may have a great many keys.
    let mut settings = Keyframes { keys: Vec::new(), marks: Vec::new(), ..*keyframes };
    let before = settings.clone();
    form(ui, "spline", |ui| spline(ui, &mut settings, document));
    if settings != before {
        change(workspace, document, |keyframes| {
            (keyframes.closed, keyframes.spline, keyframes.ends) = (settings.closed, settings.spline, settings.ends)
        });
    }
    if let count @ 1.. = workspace.sketch.wobbly.len() {
        ui.horizontal(|ui| {
            ui.colored_label(
                WARNING,
                if count == 1 { "1 segment may wobble".into() } else { format!("{count} segments may wobble") },
            );
            if ui
                .button("Repair")
                .on_hover_text("Adds a key to each, halfway between the curve and the straight line.")
                .clicked()
            {
                workspace.edit(document, |shape| {
                    if let Shape::Keyframes(keyframes) = shape { edits::repair(keyframes) } else { Ok(()) }
                });
            }
        });
    }
}

fn change(workspace: &mut Workspace, document: &mut Document, edit: impl FnOnce(&mut Keyframes)) {
    workspace.edit(document, |shape| {
        if let Shape::Keyframes(keyframes) = shape {
            edit(keyframes);
        }
        Ok(())
    });
}

fn spline(ui: &mut Ui, settings: &mut Keyframes, document: &Document) {
    let cubics = [KnotSpacing::Chord, KnotSpacing::Centripetal, KnotSpacing::Uniform].map(Spline::Cubic);
    let name = |spline: &Spline| match spline {
        Spline::Cubic(spacing) => format!("Cubic({spacing:?})"),
        Spline::S(_) => "S, local".into(),
        Spline::B2(_) => "B2, local".into(),
        Spline::Linear => "Linear".into(),
        Spline::Rounded(_) => "Rounded".into(),
    };
    let size = size_of(&document.path);
    let others =
        [Spline::Linear, Spline::Rounded(rounded_number(size / 20.0, size / 200.0)), Spline::S(2), Spline::B2(2)];
    row(ui, "spline", |ui| {
        choice(
            ui,
            "spline",
            &mut settings.spline,
            cubics.into_iter().take(1).chain(others).chain(cubics.into_iter().skip(1)),
            name,
        )
    });
    if let Spline::Rounded(radius) = &mut settings.spline {
        number_row(ui, "radius", radius, NOT_NEGATIVE);
    }
    if let Spline::S(reach) | Spline::B2(reach) = &mut settings.spline {
        row(ui, "reach", |ui| ui.add(DragValue::new(reach).range(0..=limits::REACH).speed(0.05)));
    }
    row(ui, "closed", |ui| ui.checkbox(&mut settings.closed, ""));
    if !settings.closed && !has_straight_legs(settings.spline) {
        let [start, end] = [0.0, document.path.length()].map(|distance| rounded(document.path.tangent(distance), 0.01));
        variant_row(ui, "ends", &mut settings.ends, [Ends::Natural, Ends::Bessel, Ends::Tangents { start, end }]);
        if let Ends::Tangents { start, end } = &mut settings.ends {
            point_row(ui, "start", start, 3);
            point_row(ui, "end", end, 3);
        }
    }
}
