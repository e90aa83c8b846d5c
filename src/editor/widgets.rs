//! Small controls that several panels use.

use bevy::math::DVec3;
use bevy_egui::egui::{Color32, ComboBox, DragValue, Grid, Response, Ui};
use std::ops::RangeInclusive;

pub(super) const FAULT: Color32 = Color32::from_rgb(255, 120, 110);
pub(super) const WARNING: Color32 = Color32::from_rgb(255, 175, 70);
pub(super) const CURVE: Color32 = Color32::from_rgb(125, 190, 255);
pub(super) const SELECTED: Color32 = Color32::from_rgb(255, 215, 90);

pub(super) const ANY: RangeInclusive<f64> = -1e15..=1e15;
pub(super) const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=1e15;
pub(super) const POSITIVE: RangeInclusive<f64> = 1e-6..=1e15;

/// Labels on the left, controls on the right.
pub(super) fn form(ui: &mut Ui, id: &str, rows: impl FnOnce(&mut Ui)) {
    Grid::new(id).num_columns(2).min_col_width(76.0).show(ui, rows);
}

/// A row of a [`form`]. The label names the control for screen readers too.
pub(super) fn row(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> Response) {
    let label = ui.label(label);
    ui.horizontal(control).inner.labelled_by(label.id);
    ui.end_row();
}

/// Showing a number never changes it, even if it lies outside `range`.
pub(super) fn number(ui: &mut Ui, value: &mut f64, range: RangeInclusive<f64>) -> Response {
    let speed = (value.abs() * 0.005).max(0.01);
    ui.add(DragValue::new(value).speed(speed).range(range).clamp_existing_to_range(false).max_decimals(6))
}

pub(super) fn number_row(ui: &mut Ui, label: &str, value: &mut f64, range: RangeInclusive<f64>) {
    row(ui, label, |ui| number(ui, value, range));
}

/// A tick box that switches a value on, starting from `usual`.
pub(super) fn optional_row(ui: &mut Ui, label: &str, value: &mut Option<f64>, usual: f64, range: RangeInclusive<f64>) {
    let mut is_on = value.is_some();
    if ui.checkbox(&mut is_on, label).changed() {
        *value = is_on.then_some(usual);
    }
    value.iter_mut().for_each(|value| drop(number(ui, value, range.clone())));
    ui.end_row();
}

pub(super) fn point_row(ui: &mut Ui, label: &str, point: &mut DVec3, axes: usize) {
    row(ui, label, |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let fields =
            (0..axes).map(|axis| ui.add(DragValue::new(&mut point[axis]).speed(0.5).range(ANY).max_decimals(3)));
        fields.reduce(|first, _| first).unwrap_or_else(|| ui.response())
    });
}

/// A drop-down list. The current value need not be among `choices`.
pub(super) fn choice<T: Clone>(
    ui: &mut Ui,
    id: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = T>,
    name: impl Fn(&T) -> String,
) -> Response {
    let current = name(value);
    let list = |ui: &mut Ui| {
        for choice in choices {
            let is_current = name(&choice) == current;
            if ui.selectable_label(is_current, name(&choice)).clicked() && !is_current {
                *value = choice;
            }
        }
    };
    ComboBox::from_id_salt(id).selected_text(&current).height(420.0).show_ui(ui, list).response
}

/// A row with a drop-down list of an enum's variants, called what files call them.
pub(super) fn variant_row<T: Clone + std::fmt::Debug>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = T>,
) {
    let name = |value: &T| format!("{value:?}").chars().take_while(|letter| letter.is_alphanumeric()).collect();
    row(ui, label, |ui| choice(ui, label, value, choices, name));
}

pub(super) fn section(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.strong(title);
    ui.separator();
}
