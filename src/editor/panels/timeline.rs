//! The timeline: play, pause and scrub, with the keys at their times.

use super::{speed_graph, time_axis::TimeAxis, timed_key};
use crate::{
    editor::{
        document::Document,
        widgets::colors::{CURVE, MARK, SELECTED},
        workspace::{Request, Scene, Workspace, sketch::TimedStop},
    },
    motion::{Rule, Timetable},
};
use bevy_egui::egui::{
    Align2, Button, Color32, FontId, Label, Rect, Response, Sense, Shape as Paint, Stroke, Ui, UiBuilder, WidgetInfo,
    WidgetType, pos2, vec2,
};

const HEIGHT: f32 = 40.0;
const GRAPH_HEIGHT: f32 = 120.0;
/// The play button and the clock, to the left of the track.
const CONTROLS_WIDTH: f32 = 182.0;

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let (time, is_playing) = scene.clock.unwrap_or_default();
    let timetable = document.shown_timetable().cloned();
    // While an edit is faulty, the sprite plays on with the last good duration.
    let last_good = ui.id().with("duration");
    let duration =
        timetable.as_ref().map(Timetable::duration).or(ui.data(|data| data.get_temp(last_good))).unwrap_or(time);
    ui.data_mut(|data| data.insert_temp(last_good, duration));

    let graph_height = if workspace.switches.speed_graph { GRAPH_HEIGHT } else { 0.0 };
    let (whole, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT + graph_height), Sense::hover());
    let (left, right) = whole.split_left_right_at_x(whole.left() + CONTROLS_WIDTH);
    let [(legend, controls), (graph, area)] =
        [left, right].map(|side| side.split_top_bottom_at_y(whole.bottom() - HEIGHT));
    ui.new_child(UiBuilder::new().max_rect(controls)).horizontal(|ui| {
        let play = Button::new(if is_playing { "Pause" } else { "Play" }).min_size(vec2(56.0, HEIGHT));
        let is_clicked = ui.add_enabled(scene.clock.is_some(), play).clicked();
        workspace.requests.extend(is_clicked.then_some(Request::Play(!is_playing)));
        ui.add_sized([110.0, HEIGHT], Label::new(format!("{time:.2} / {duration:.2} s")));
    });

    let axis = TimeAxis::new(ui, right, workspace, duration);
    let bar = ui.interact(area, ui.id().with("timeline"), Sense::CLICK | Sense::DRAG);
    bar.widget_info(|| WidgetInfo::labeled(WidgetType::Slider, true, "timeline"));
    let scrubbed = bar.interact_pointer_pos().map(|pointer| Request::Scrub(axis.time_at(pointer.x).min(duration)));
    workspace.requests.extend(scrubbed);
    ui.painter_at(area).hline(
        axis.track,
        area.bottom() - 13.0,
        Stroke::new(4.0, ui.visuals().widgets.inactive.bg_fill),
    );
    if let Some(timetable) = timetable.filter(|_| !document.is_blank()) {
        workspace.refresh(document, scene);
        let (stops, is_crowded) = axis.stops(workspace);
        if workspace.switches.speed_graph {
            speed_graph::show(ui, [legend, graph], (axis, &stops, is_crowded), workspace, document, &timetable);
        }
        let mut row = KeyRow { area, axis, timetable, is_crowded, free_from: f32::MIN };
        for stop in stops {
            let diamond = row.diamond(ui, stop, workspace, document);
            if let Some(handle) = stop.handle {
                timed_key::select(&diamond, handle, stop.time, workspace, document);
                timed_key::retime(&diamond, handle, axis, workspace, document);
            }
        }
    }
    ui.painter_at(right).vline(axis.x_of(time), right.y_range(), Stroke::new(2.0, Color32::WHITE));
}

struct KeyRow {
    area: Rect,
    axis: TimeAxis,
    timetable: Timetable,
    is_crowded: bool,
    /// Where the last label ended.
    free_from: f32,
}

impl KeyRow {
    fn diamond(&mut self, ui: &Ui, stop: TimedStop, workspace: &Workspace, document: &Document) -> Response {
        let (mark, painter) = (&self.timetable.path().marks()[stop.index], ui.painter_at(self.area));
        let centre = pos2(self.axis.x_of(stop.time), self.area.bottom() - 13.0);
        let id = ui.id().with(("diamond", stop.handle, stop.key));
        let diamond = ui.interact(Rect::from_center_size(centre, vec2(12.0, 14.0)), id, Sense::CLICK | Sense::DRAG);
        let name = stop.key.map_or(format!("mark {}", mark.listed_at.unwrap_or(0)), |key| format!("key {key}"));
        diamond.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, format!("{name} on the timeline")));

        let dragged_to = diamond.interact_pointer_pos().filter(|_| diamond.dragged() && document.is_ahead_of_path());
        let centre = dragged_to.map_or(centre, |pointer| pos2(pointer.x, centre.y));
        let is_selected = stop.handle.is_some_and(|handle| workspace.selection.contains(&handle));
        let color = if is_selected {
            SELECTED
        } else if mark.is_key() {
            CURVE
        } else {
            MARK
        };
        let size = if self.is_crowded && !is_selected { 3.0 } else { 6.0 };
        painter.hline(centre.x..=self.axis.x_of(stop.time + mark.hold), centre.y, Stroke::new(4.0, color));
        let corners =
            [vec2(0.0, -1.0), vec2(0.85, 0.0), vec2(0.0, 1.0), vec2(-0.85, 0.0)].map(|way| centre + way * size);
        let is_untimed = document.motion().rule == Rule::KeyTimes && mark.time.is_none();
        let fill = if is_untimed { ui.visuals().panel_fill } else { color };
        painter.add(Paint::convex_polygon(corners.to_vec(), fill, Stroke::new(1.0, color)));

        let label = mark.name.as_deref().map(String::from).or(stop.key.map(|key| key.to_string())).unwrap_or_default();
        let half_width = 3.2 * label.chars().count() as f32;
        if centre.x - half_width > self.free_from && !label.is_empty() {
            let (at, font) = (centre - vec2(0.0, 9.0), FontId::proportional(11.0));
            let drawn = painter.text(at, Align2::CENTER_BOTTOM, label, font, ui.visuals().text_color());
            self.free_from = drawn.right() + if self.is_crowded { 40.0 } else { 3.0 };
        }
        diamond
    }
}
