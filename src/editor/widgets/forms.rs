//! Rows of labelled controls. Each takes the name that files use, and shows a designer's words for it.

use super::{
    numbers::{ANY, COARSE, FINE, number},
    words::{explain, label, words},
};
use bevy::math::DVec3;
use bevy_egui::egui::{Checkbox, ComboBox, Grid, Response, Ui, UiBuilder};
use std::ops::RangeInclusive;

/// Labels on the left, controls on the right.
pub fn form(ui: &mut Ui, id: &str, rows: impl FnOnce(&mut Ui)) {
    ui.push_id(id, |ui| Grid::new(id).num_columns(2).min_col_width(76.0).show(ui, rows));
}

/// A row of a [`form`].
pub fn row(ui: &mut Ui, name: &str, control: impl FnOnce(&mut Ui) -> Response) {
    let text = explain(ui.label(words(name)), name);
    label(controls(ui, name, control).labelled_by(text.id), name);
    ui.end_row();
}

/// The right side of a row. Its fields keep their text when rows come and go above it.
pub fn controls<R>(ui: &mut Ui, name: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    let side_by_side = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.horizontal(controls).inner
    };
    ui.scope_builder(UiBuilder::new().id(ui.id().with(name)), side_by_side).inner
}

/// A tick box, which shows a dash if it stands for some that are on and some that are not. True if it was clicked.
pub fn tick(ui: &mut Ui, name: &str, is_on: &mut bool, is_mixed: bool) -> bool {
    *is_on &= !is_mixed;
    label(explain(ui.add(Checkbox::new(is_on, words(name)).indeterminate(is_mixed)), name), name).changed()
}

pub fn number_row(ui: &mut Ui, name: &str, value: &mut f64, range: RangeInclusive<f64>) {
    row(ui, name, |ui| number(ui, value, (range, FINE)));
}

/// A tick box that switches a value on, starting from `usual`.
pub fn optional_row(ui: &mut Ui, name: &str, value: &mut Option<f64>, usual: f64, range: RangeInclusive<f64>) {
    let mut is_on = value.is_some();
    if tick(ui, name, &mut is_on, false) {
        *value = is_on.then_some(usual);
    }
    controls(ui, name, |ui| value.as_mut().map(|value| number(ui, value, (range, FINE))));
    ui.end_row();
}

pub fn point_row(ui: &mut Ui, name: &str, point: &mut DVec3, axes: usize) {
    row(ui, name, |ui| {
        let fields = (0..axes).map(|axis| number(ui, &mut point[axis], (ANY, COARSE)));
        fields.reduce(|first, _| first).unwrap_or_else(|| ui.response())
    });
}

/// A drop-down list. The current value need not be among `choices`.
pub fn choice<T: Clone>(
    ui: &mut Ui,
    id: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = T>,
    name_of: impl Fn(&T) -> String,
) -> Response {
    let current = name_of(value);
    let list = |ui: &mut Ui| {
        for choice in choices {
            let name = name_of(&choice);
            let entry = ui.selectable_label(name == current, words(&name));
            if label(explain(entry, &name), &name).clicked() && name != current {
                *value = choice;
            }
        }
    };
    explain(
        ComboBox::from_id_salt(id).selected_text(words(&current)).height(420.0).show_ui(ui, list).response,
        &current,
    )
}

/// What files call an enum's variant.
pub fn variant_name(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}").chars().take_while(|letter| letter.is_alphanumeric()).collect()
}

/// A row with a drop-down list of an enum's variants.
pub fn variant_row<T: Clone + std::fmt::Debug>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    choices: impl IntoIterator<Item = T>,
) {
    row(ui, name, |ui| choice(ui, name, value, choices, variant_name));
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.strong(title);
    ui.separator();
}
