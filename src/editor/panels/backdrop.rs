//! The panel for the picture behind the path.

use crate::editor::{
    widgets::{
        forms::{form, number_row, point_row, row, section},
        numbers::POSITIVE,
    },
    workspace::Workspace,
};
use bevy::math::DVec2;
use bevy_egui::egui::{Label, Slider, Ui};

/// Where the origin is on the picture, as the shares of its size by which the middle then lies right of and above that.
const ORIGINS: [(&str, DVec2); 3] =
    [("middle", DVec2::ZERO), ("top left", DVec2::new(0.5, -0.5)), ("bottom left", DVec2::new(0.5, 0.5))];

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(backdrop) = &mut workspace.backdrop else { return };
    section(ui, "Backdrop");
    ui.add(Label::new(format!("{} × {}, {}", backdrop.size.x, backdrop.size.y, backdrop.name)).truncate());
    form(ui, "backdrop", |ui| {
        row(ui, "opacity", |ui| ui.add(Slider::new(&mut backdrop.opacity, 0.05..=1.0).show_value(false)));
        number_row(ui, "units a pixel", &mut backdrop.units_per_pixel, POSITIVE);
        let mut centre = backdrop.centre.extend(0.0);
        point_row(ui, "middle at", &mut centre, 2);
        backdrop.centre = centre.truncate();
    });
    ui.horizontal_wrapped(|ui| {
        ui.label("origin at");
        for (name, shares) in ORIGINS {
            let centre = shares * backdrop.size * backdrop.units_per_pixel;
            workspace.wants_framing |= ui.selectable_value(&mut backdrop.centre, centre, name).changed();
        }
    });
    workspace.wants_facing |= ui.checkbox(&mut backdrop.is_ground, "lies on the ground (XZ)").changed();
    if ui.button("Remove the backdrop").clicked() {
        workspace.backdrop = None;
    }
}
