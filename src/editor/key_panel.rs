//! The panel for a keyframe path and its selected keys.

use super::{
    document::Document,
    edits,
    widgets::{
        ANY, NOT_NEGATIVE, WARNING, choice, form, number_row, optional_row, point_row, row, section, variant_row,
    },
    workspace::Workspace,
};
use crate::{Ends, Key, Keyframes, KnotSpacing, Reach, Spline, limits};
use bevy_egui::egui::{Checkbox, DragValue, TextEdit, Ui};

pub(super) fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, keyframes: &Keyframes) {
    // Only the settings and one key are copied, since a path may have a great many.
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
                    if let crate::Shape::Keyframes(keyframes) = shape { edits::repair(keyframes) } else { Ok(()) }
                });
                workspace.selection.clear();
            }
        });
    }

    let selected = workspace.selected();
    let Some((&first, before)) = selected.first().and_then(|first| Some((first, keyframes.keys.get(*first)?))) else {
        section(ui, "Keys");
        ui.weak("Click a key to select it. Double-click the curve to add one.");
        return;
    };
    section(ui, &if selected.len() == 1 { format!("Key {first}") } else { format!("{} keys", selected.len()) });
    let mut key = before.clone();
    let time_of = |(mark, _)| document.timetable.as_ref().ok()?.key_time(mark);
    let time = document.path.keys().nth(first).and_then(time_of).unwrap_or(0.0);
    form(ui, "key", |ui| {
        inspector(ui, &mut key, selected.len() == 1, edits::rounded_number(time, 0.01), keyframes.spline)
    });
    if key != *before {
        change(workspace, document, |keyframes| {
            selected.iter().for_each(|&index| copy_changes(before, &key, &mut keyframes.keys[index]))
        });
    }
}

fn change(workspace: &mut Workspace, document: &mut Document, edit: impl FnOnce(&mut Keyframes)) {
    workspace.edit(document, |shape| {
        if let crate::Shape::Keyframes(keyframes) = shape {
            edit(keyframes);
        }
        Ok(())
    });
}

/// With several keys selected, a changed field goes to all of them, and a changed place moves them together.
fn copy_changes(before: &Key, after: &Key, key: &mut Key) {
    macro_rules! copy {
        ($($field:ident),+) => { $(if before.$field != after.$field { key.$field.clone_from(&after.$field); })+ };
    }
    copy!(name, time, hold, scale, roll, reach, corner, straight, radius, speed);
    key.at = if key.at == before.at { after.at } else { key.at + (after.at - before.at) };
}

fn reach_field(ui: &mut Ui, reach: &mut u32) -> bevy_egui::egui::Response {
    ui.add(DragValue::new(reach).range(0..=limits::REACH).speed(0.05))
}

fn spline(ui: &mut Ui, settings: &mut Keyframes, document: &Document) {
    let cubics = [KnotSpacing::Chord, KnotSpacing::Centripetal, KnotSpacing::Uniform].map(Spline::Cubic);
    let name = |spline: &Spline| match spline {
        Spline::Cubic(spacing) => format!("Cubic, {spacing:?}"),
        Spline::S(_) => "S, local".into(),
        Spline::B2(_) => "B2, local".into(),
        Spline::Linear => "Linear".into(),
        Spline::Rounded(_) => "Rounded".into(),
    };
    let size = edits::size_of(&document.path);
    let others = [
        Spline::S(2),
        Spline::B2(2),
        Spline::Linear,
        Spline::Rounded(edits::rounded_number(size / 20.0, size / 200.0)),
    ];
    row(ui, "spline", |ui| choice(ui, "spline", &mut settings.spline, cubics.into_iter().chain(others), name));
    if let Spline::Rounded(radius) = &mut settings.spline {
        number_row(ui, "radius", radius, NOT_NEGATIVE);
    }
    if let Spline::S(reach) | Spline::B2(reach) = &mut settings.spline {
        row(ui, "reach", |ui| reach_field(ui, reach));
    }
    row(ui, "closed", |ui| ui.checkbox(&mut settings.closed, ""));
    if !settings.closed && !matches!(settings.spline, Spline::Linear | Spline::Rounded(_)) {
        let [start, end] =
            [0.0, document.path.length()].map(|distance| edits::rounded(document.path.tangent(distance), 0.01));
        variant_row(ui, "ends", &mut settings.ends, [Ends::Natural, Ends::Bessel, Ends::Tangents { start, end }]);
        if let Ends::Tangents { start, end } = &mut settings.ends {
            point_row(ui, "start", start, 3);
            point_row(ui, "end", end, 3);
        }
    }
}

fn inspector(ui: &mut Ui, key: &mut Key, is_alone: bool, time_now: f64, spline: Spline) {
    point_row(ui, "at", &mut key.at, 3);
    if is_alone {
        row(ui, "name", |ui| {
            let mut name = key.name.clone().unwrap_or_default();
            let field = ui.add(TextEdit::singleline(&mut name).desired_width(140.0));
            if field.changed() {
                key.name = Some(name).filter(|name| !name.is_empty());
            }
            field
        });
        optional_row(ui, "time", &mut key.time, time_now, NOT_NEGATIVE);
    }
    number_row(ui, "hold", &mut key.hold, NOT_NEGATIVE);
    optional_row(ui, "scale", &mut key.scale, 1.0, NOT_NEGATIVE);
    optional_row(ui, "roll", &mut key.roll, 0.0, ANY);
    optional_row(ui, "speed", &mut key.speed, 100.0, NOT_NEGATIVE);
    if spline != Spline::Linear {
        ui.add_enabled(key.tangent.is_none(), Checkbox::new(&mut key.corner, "corner"))
            .on_disabled_hover_text("This key has a tangent.");
        if !matches!(spline, Spline::Rounded(_)) {
            ui.checkbox(&mut key.straight, "straight to the next");
        }
        ui.end_row();
    }
    if let Spline::Rounded(radius) = spline {
        optional_row(ui, "own radius", &mut key.radius, radius, NOT_NEGATIVE);
    }

    let usual = if let Spline::S(reach) | Spline::B2(reach) = spline { Some(Reach::from(reach)) } else { None };
    let mut has_own = key.reach.is_some();
    let tick_box = ui.add_enabled(usual.is_some() || has_own, Checkbox::new(&mut has_own, "own reach"));
    if tick_box.on_disabled_hover_text("Only S and B2 splines have a reach.").changed() {
        key.reach = usual.filter(|_| has_own);
    }
    if let Some(Reach { before, after }) = &mut key.reach {
        ui.horizontal(|ui| {
            [reach_field(ui, before).on_hover_text("keys before"), reach_field(ui, after).on_hover_text("keys after")]
        });
    }
    ui.end_row();
}
