//! A small plot with points that can be dragged.

use super::colors::{CURVE, SELECTED};
use crate::editor::{document::numbers::rounded_number, workspace::view::round_step};
use bevy_egui::egui::{Rect, Sense, Ui, WidgetInfo, WidgetType, vec2};
use egui_plot::{GridInput, GridMark, Line, Plot, uniform_grid_spacer};

pub enum PlotEdit {
    Move(usize, [f64; 2]),
    Add([f64; 2]),
    Remove(usize),
}

/// Plots `curve` from 0 to `width`. Points are dragged, added by a double click and removed by a right click.
pub fn point_plot(ui: &mut Ui, name: &str, width: f64, curve: Vec<[f64; 2]>, points: &[[f64; 2]]) -> Option<PlotEdit> {
    // The scale stands still during a drag, or the point would run away from the pointer.
    let id = ui.id().with(name);
    let wanted = 1.25 * curve.iter().chain(points).map(|point| point[1]).fold(1e-9, f64::max);
    let held = ui.data(|data| data.get_temp::<f64>(id)).filter(|_| ui.ctx().dragged_id().is_some());
    let height = held.unwrap_or(wanted);
    ui.data_mut(|data| data.insert_temp(id, height));

    let lowest = curve.iter().map(|point| point[1]).fold(-0.04 * height, f64::min);
    let plot =
        Plot::new(id).height(116.0).allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    let shown = plot
        .allow_double_click_reset(false)
        .show_x(false)
        .show_y(false)
        .x_grid_spacer(ticks(width / 2.5))
        .y_grid_spacer(ticks(height / 3.5))
        .x_axis_formatter(tick_label)
        .y_axis_formatter(tick_label)
        .y_axis_min_width(28.0)
        .show(ui, |plot| {
            plot.set_plot_bounds(egui_plot::PlotBounds::from_min_max([-0.04 * width, lowest], [1.04 * width, height]));
            plot.line(Line::new(name, curve).color(CURVE).width(1.8));
        });
    let value_at = |position| {
        let value = shown.transform.value_from_position(position);
        [rounded_number(value.x, width / 200.0).clamp(0.0, width), rounded_number(value.y, height / 200.0).max(0.0)]
    };
    let mut edit = shown
        .response
        .interact_pointer_pos()
        .filter(|_| shown.response.double_clicked())
        .map(value_at)
        .map(PlotEdit::Add);
    for (index, &point) in points.iter().enumerate().take(300) {
        let centre = shown.transform.position_from_point(&point.into()).max(shown.response.rect.min);
        let handle =
            ui.interact(Rect::from_center_size(centre, vec2(12.0, 12.0)), id.with(index), Sense::click_and_drag());
        handle.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, format!("{name} point {index}")));
        ui.painter().circle_filled(centre, if handle.hovered() || handle.dragged() { 5.5 } else { 3.5 }, SELECTED);
        if handle.secondary_clicked() {
            edit = Some(PlotEdit::Remove(index));
        } else if let Some(position) = handle.interact_pointer_pos().filter(|_| handle.dragged()) {
            edit = Some(PlotEdit::Move(index, value_at(position)));
        }
    }
    edit
}

/// The plot's own labels round 0.005 to 0.01.
fn tick_label(mark: GridMark, _: &std::ops::RangeInclusive<f64>) -> String {
    crate::error::brief(mark.value + 0.0)
}

fn ticks(least: f64) -> impl Fn(GridInput) -> Vec<GridMark> {
    uniform_grid_spacer(move |_| [round_step(least); 3])
}

pub const HINT: &str = "Drag a point. Double-click to add one, right-click to remove it.";
