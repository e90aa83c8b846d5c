//! The timeline: play, pause and scrub, with the keys at their times.

use super::{
    document::Document,
    edits::rounded_number,
    handles::Handle,
    widgets::{CURVE, SELECTED},
    workspace::{Request, Scene, Workspace},
};
use crate::{Rule, Shape};
use bevy_egui::egui::{
    Align2, Button, Color32, FontId, Rect, Sense, Shape as Paint, Stroke, Ui, WidgetInfo, WidgetType, pos2, vec2,
};

const MOST_KEYS: usize = 300;

pub(super) fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let (time, is_playing) = scene.clock.unwrap_or_default();
    let timetable = document.timetable.clone().ok();
    // While an edit is faulty, the sprite plays on with the last good duration.
    let last_good = ui.id().with("duration");
    let known = timetable.as_ref().map(|timetable| timetable.duration());
    let duration = known.or(ui.data(|data| data.get_temp(last_good))).unwrap_or(time);
    ui.data_mut(|data| data.insert_temp(last_good, duration));
    ui.horizontal(|ui| {
        let play = Button::new(if is_playing { "Pause" } else { "Play" }).min_size(vec2(56.0, 40.0));
        workspace
            .requests
            .extend(ui.add_enabled(scene.clock.is_some(), play).clicked().then_some(Request::Play(!is_playing)));
        ui.add_sized([110.0, 40.0], bevy_egui::egui::Label::new(format!("{time:.2} / {duration:.2} s")));

        let (area, bar) = ui.allocate_exact_size(vec2(ui.available_width(), 40.0), Sense::click_and_drag());
        bar.widget_info(|| WidgetInfo::labeled(WidgetType::Slider, true, "timeline"));
        // The scale stands still while a key is dragged, since the last key sets the duration.
        let held = ui.data(|data| data.get_temp::<f64>(bar.id)).filter(|_| ui.ctx().dragged_id().is_some());
        let span = held.unwrap_or(duration.max(1e-9));
        ui.data_mut(|data| data.insert_temp(bar.id, span));
        let (track, y) = (area.shrink2(vec2(24.0, 0.0)).x_range(), area.bottom() - 13.0);
        let x_of = |time: f64| track.min + track.span() * (time / span) as f32;
        let time_at = |x: f32| (f64::from((x - track.min) / track.span()) * span).max(0.0);
        workspace
            .requests
            .extend(bar.interact_pointer_pos().map(|pointer| Request::Scrub(time_at(pointer.x).min(duration))));
        let painter = ui.painter_at(area);
        painter.hline(track, y, Stroke::new(4.0, ui.visuals().widgets.inactive.bg_fill));

        let Some(timetable) = timetable else { return };
        let marks = timetable.path().marks();
        let sets_times = document.motion().rule == Rule::KeyTimes && matches!(**document.shape(), Shape::Keyframes(_));
        let points_per_key = match **document.shape() {
            Shape::Bezier(_) => Some(3),
            Shape::Hierarchy(_) | Shape::Helix(_) => None,
            _ => Some(1),
        };
        let is_few = marks.len() <= MOST_KEYS;
        for (index, _) in marks.iter().enumerate().filter(|(_, mark)| is_few && !mark.is_key()) {
            painter.circle_filled(pos2(x_of(timetable.key_time(index).unwrap_or(0.0)), y), 3.5, CURVE);
        }
        for (key, (index, mark)) in timetable.path().keys().enumerate().step_by(marks.len().div_ceil(MOST_KEYS)) {
            let arrive = timetable.key_time(index).unwrap_or(0.0);
            let (centre, point) = (pos2(x_of(arrive), y), points_per_key.map(|step| step * key));
            let sense = if sets_times { Sense::click_and_drag() } else { Sense::click() };
            let diamond = ui.interact(Rect::from_center_size(centre, vec2(12.0, 14.0)), bar.id.with(key), sense);
            diamond.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, format!("key {key} on the timeline")));
            point
                .filter(|_| diamond.clicked() || diamond.drag_started())
                .into_iter()
                .for_each(|point| workspace.select_only(point));
            if let Some(pointer) = diamond.interact_pointer_pos().filter(|_| diamond.dragged()) {
                let time = rounded_number(time_at(pointer.x), span / 500.0);
                workspace.edit(document, |shape| retime(shape, key, time));
            }
            let color = if point.is_some_and(|point| workspace.selection.contains(&Handle::Point(point))) {
                SELECTED
            } else {
                CURVE
            };
            painter.hline(centre.x..=x_of(arrive + mark.hold), y, Stroke::new(4.0, color));
            let corners =
                [vec2(0.0, -6.0), vec2(5.0, 0.0), vec2(0.0, 6.0), vec2(-5.0, 0.0)].map(|corner| centre + corner);
            let fill = if sets_times && mark.time.is_none() { ui.visuals().panel_fill } else { color };
            painter.add(Paint::convex_polygon(corners.to_vec(), fill, Stroke::new(1.0, color)));
            let label = mark
                .name
                .as_deref()
                .map(String::from)
                .or((marks.len() <= 30).then(|| key.to_string()))
                .unwrap_or_default();
            painter.text(
                centre - vec2(0.0, 9.0),
                Align2::CENTER_BOTTOM,
                label,
                FontId::proportional(11.0),
                ui.visuals().text_color(),
            );
        }
        painter.vline(x_of(time), area.y_range(), Stroke::new(2.0, Color32::WHITE));
    });
}

/// Gives a key a time, unless that would put it out of order.
fn retime(shape: &mut Shape, key: usize, time: f64) -> crate::Result<()> {
    if let Shape::Keyframes(keyframes) = shape {
        keyframes.keys[key].time = Some(time);
    }
    crate::Timetable::new(&shape.build()?, &crate::Motion::new(Rule::KeyTimes)).map(drop)
}
