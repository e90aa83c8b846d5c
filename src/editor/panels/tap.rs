//! The panel for a TAP chain: its pieces, and the selected turn's radius profile.

use crate::{
    editor::{
        document::{
            Document,
            handles::{Handle, angle_of, heading_at},
            numbers::{rounded_number, size_of},
        },
        widgets::{
            forms::{form, number_row, optional_row, point_row, row, section},
            numbers::{ANY, NOT_NEGATIVE, POSITIVE},
            point_plot::{HINT, PlotEdit, point_plot},
        },
        workspace::Workspace,
    },
    limits,
    shape::{Course, Profile, Tap, TapPiece},
};
use bevy::math::DVec2;
use bevy_egui::egui::{DragValue, Ui};

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, tap: &Tap) {
    let mut edited = tap.clone();
    form(ui, "tap", |ui| {
        flat_point_row(ui, "start", &mut edited.start);
        number_row(ui, "heading", &mut edited.heading, ANY);
    });
    // A piece is selected by the joint at its end. With none selected, the first turn is shown.
    let selected = workspace.selection.iter().find_map(|handle| match handle {
        Handle::Point(joint) | Handle::Heading(joint) => Some(joint.saturating_sub(1)),
        _ => None,
    });
    let current = selected.or(tap.pieces.iter().position(|piece| angle_of(piece).is_some())).unwrap_or(0);
    section(ui, "Pieces");
    ui.horizontal_wrapped(|ui| {
        for (index, piece) in tap.pieces.iter().enumerate().take(200) {
            let name = angle_of(piece).map_or("Straight".into(), |angle| format!("Turn {angle:.0}°"));
            if ui.selectable_label(index == current, name).clicked() {
                workspace.select_only(index + 1);
            }
        }
    });

    if let Some(piece) = edited.pieces.get_mut(current) {
        let position =
            document.path.position(document.path.keys().nth(current).map_or(0.0, |(_, key)| key.distance)).truncate();
        let profile = piece.profile(Course { position, heading: heading_at(tap, current).to_radians() }).ok().flatten();
        ui.push_id(current, |ui| {
            form(ui, "piece", |ui| fields(ui, piece, profile.as_ref()));
            profile.into_iter().for_each(|profile| radius_plot(ui, piece, profile));
        });
    }
    let unit = rounded_number(size_of(&document.path) / 5.0, size_of(&document.path) / 100.0);
    ui.horizontal_wrapped(|ui| {
        for (label, piece) in
            [("Add turn", TapPiece::turn(90.0, [unit; 4])), ("Add straight", TapPiece::Straight(unit))]
        {
            if ui.button(label).clicked() {
                let index = selected.map_or(usize::MAX, |current| current + 1).min(edited.pieces.len());
                edited.pieces.insert(index, piece);
                workspace.select_only(index + 1);
            }
        }
        if current < edited.pieces.len() && ui.button("Remove piece").clicked() {
            edited.pieces.remove(current);
        }
    });
    if edited != *tap {
        workspace.report(document.set_shape(edited.into()));
    }
}

fn flat_point_row(ui: &mut Ui, label: &str, point: &mut DVec2) {
    let mut deep = point.extend(0.0);
    point_row(ui, label, &mut deep, 2);
    *point = deep.truncate();
}

fn fields(ui: &mut Ui, piece: &mut TapPiece, profile: Option<&Profile>) {
    match piece {
        TapPiece::Straight(length) => number_row(ui, "length", length, NOT_NEGATIVE),
        TapPiece::Turn { angle, degree, radii, knots } => {
            number_row(ui, "angle", angle, ANY);
            let mut shown = profile.map_or(0, |profile| profile.knots.degree);
            row(ui, "degree", |ui| {
                let field =
                    ui.add(DragValue::new(&mut shown).range(0..=limits::TAP_DEGREE.min(radii.len() - 1)).speed(0.05));
                if field.changed() {
                    (*degree, *knots) = (Some(shown), Vec::new());
                }
                field
            });
        }
        TapPiece::TurnTo { at, angle, start_radius, end_radius } => {
            number_row(ui, "angle", angle, ANY);
            flat_point_row(ui, "ends at", at);
            let now = |share: f64| {
                profile.map_or(1.0, |profile| rounded_number(profile.radius(share), profile.radius(share) / 100.0))
            };
            optional_row(ui, "start_radius", start_radius, now(0.0), POSITIVE);
            optional_row(ui, "end_radius", end_radius, now(1.0), POSITIVE);
        }
    }
}

fn radius_plot(ui: &mut Ui, piece: &mut TapPiece, profile: Profile) {
    ui.label("Radius against degrees turned");
    let (width, degree) = (profile.sweep.abs().to_degrees(), profile.knots.degree);
    let curve: Vec<[f64; 2]> =
        (0..=100).map(|step| f64::from(step) / 100.0).map(|share| [share * width, profile.radius(share)]).collect();
    // Each control radius is shown at the mean of its knots, where it pulls hardest.
    let knots_of = |index: usize| &profile.knots.values[index + usize::from(degree > 0)..=index + degree.max(1)];
    let mut points: Vec<[f64; 2]> = (profile.radii.iter().enumerate())
        .map(|(index, &radius)| [width * knots_of(index).iter().sum::<f64>() / knots_of(index).len() as f64, radius])
        .collect();
    if matches!(piece, TapPiece::TurnTo { .. }) {
        points.drain(1..points.len() - 1);
    }
    let least = 1e-3 * profile.radii.iter().copied().fold(0.0, f64::max);
    match (point_plot(ui, "radius", width, curve, &points), &mut *piece) {
        (Some(PlotEdit::Move(index, [_, radius])), TapPiece::Turn { radii, .. }) => radii[index] = radius.max(least),
        (Some(PlotEdit::Add([angle, radius])), TapPiece::Turn { radii, knots, .. }) => {
            radii.insert(points.partition_point(|point| point[0] < angle), radius.max(least));
            knots.clear();
        }
        (Some(PlotEdit::Remove(index)), TapPiece::Turn { radii, knots, degree, .. }) if radii.len() > 1 => {
            radii.remove(index);
            (*degree, *knots) = (degree.map(|degree| degree.min(radii.len() - 1)), Vec::new());
        }
        (Some(PlotEdit::Move(index, [_, radius])), TapPiece::TurnTo { start_radius, end_radius, .. }) => {
            *(if index == 0 { start_radius } else { end_radius }) = Some(radius.max(least));
        }
        _ => {}
    }
    let TapPiece::TurnTo { angle, .. } = *piece else { return drop(ui.weak(HINT)) };
    if ui
        .button("Edit every radius")
        .on_hover_text("The same curve, given by its radii rather than by its end.")
        .clicked()
    {
        *piece = TapPiece::spline_turn(angle, degree, profile.radii, profile.knots.values);
    }
}
