//! Speed against time, above the timeline, with a point to drag for each key.

use super::time_axis::TimeAxis;
use crate::{
    editor::{
        document::{Document, handles::Handle, numbers::rounded_number, stops, timing::passing_speed},
        widgets::colors::{CURVE, FAINT, MARK, SELECTED},
        workspace::{Request, Workspace, sketch::TimedStop, view::round_step},
    },
    error::brief,
    motion::{Rule, Timetable},
};
use bevy::math::curve::EaseFunction;
use bevy_egui::egui::{Align2, FontId, Rangef, Rect, Sense, Stroke, Ui, UiBuilder, Vec2, WidgetInfo, WidgetType, pos2};

const HINT: &str = "Drag a point up or down. Double-click to set the speed at any spot. Right-click a key to ease it.";
const EASES: [(&str, Option<EaseFunction>); 5] = [
    ("Start and end slowly", Some(EaseFunction::SineInOut)),
    ("Start slowly", Some(EaseFunction::SineIn)),
    ("End slowly", Some(EaseFunction::SineOut)),
    ("Keep one speed", Some(EaseFunction::Linear)),
    ("No ease", None),
];

/// The speeds that the graph's height stands for.
#[derive(Clone, Copy)]
struct SpeedAxis {
    rows: Rangef,
    low: f64,
    high: f64,
}

impl SpeedAxis {
    fn y_of(self, speed: f64) -> f32 {
        self.rows.max - self.rows.span() * ((speed - self.low) / (self.high - self.low)).clamp(0.0, 1.0) as f32
    }

    /// It is never quite 0, which could leave the follower stuck.
    fn speed_at(self, y: f32) -> f64 {
        let speed = self.low + f64::from((self.rows.max - y) / self.rows.span()) * (self.high - self.low);
        rounded_number(speed.max(self.high / 100.0), self.high / 200.0)
    }
}

pub fn show(
    ui: &mut Ui,
    [legend, area]: [Rect; 2],
    (axis, stops, is_crowded): (TimeAxis, &[TimedStop], bool),
    workspace: &mut Workspace,
    document: &mut Document,
    timetable: &Timetable,
) {
    let mut text =
        ui.new_child(UiBuilder::new().max_rect(legend.shrink2(Vec2::splat(4.0)).with_max_x(legend.right() - 22.0)));
    text.strong("Speed, in units a second");
    text.label(HINT);

    let graph = ui.interact(area, ui.id().with("speed graph"), Sense::CLICK | Sense::DRAG);
    graph.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, "speed graph"));
    let columns = (0..=axis.track.span() as usize).map(|column| axis.track.min + column as f32);
    let in_pass = columns.map(|x| (x, axis.time_at(x))).filter(|column| column.1 < timetable.duration());
    let speeds: Vec<(f32, f64)> = in_pass.map(|(x, time)| (x, timetable.speed(time))).collect();
    // An instant of infinite speed would flatten everything else.
    let most = 8.0 * speeds.iter().map(|column| column.1.abs()).sum::<f64>() / speeds.len().max(1) as f64;
    let (low, high) =
        speeds.iter().fold((0.0_f64, 1e-9_f64), |(low, high), column| (low.min(column.1), high.max(column.1)));
    // The scale stands still during a drag, or the point would run away from the pointer.
    let held = ui.data(|data| data.get_temp(graph.id)).filter(|_| ui.ctx().dragged_id().is_some());
    let (low, high) = held.unwrap_or((low.max(-most), 1.3 * high.min(most).max(1e-9)));
    ui.data_mut(|data| data.insert_temp(graph.id, (low, high)));
    let scale = SpeedAxis { rows: area.y_range().shrink(6.0), low, high };

    background(ui, area, axis, scale);
    let line = speeds.iter().map(|&(x, speed)| pos2(x, scale.y_of(speed))).collect();
    ui.painter_at(area).line(line, Stroke::new(1.8, CURVE));

    if let Some(pointer) = graph.interact_pointer_pos() {
        let time = axis.time_at(pointer.x).min(timetable.duration());
        if graph.double_clicked() {
            let distance = timetable.distance(time).clamp(0.0, timetable.path().length());
            let added = document.set_speed_at(distance, scale.speed_at(pointer.y));
            workspace.after_edit(document, added).into_iter().for_each(|mark| workspace.selection = [mark].into());
        } else {
            workspace.requests.push(Request::Scrub(time));
        }
    }
    for &stop in stops {
        let is_selected = stop.handle.is_some_and(|handle| workspace.selection.contains(&handle));
        if !is_crowded || is_selected {
            point(ui, (stop, is_selected), (axis, scale), workspace, document, timetable);
        }
    }
}

fn background(ui: &Ui, area: Rect, axis: TimeAxis, scale: SpeedAxis) {
    let (painter, font, color) = (ui.painter(), FontId::proportional(10.0), ui.visuals().weak_text_color());
    painter.rect_filled(Rect::from_x_y_ranges(axis.track, area.y_range()), 2.0, ui.visuals().extreme_bg_color);
    let ticks = |from: f64, to: f64, least: f64| {
        let step = round_step(least);
        ((from / step).ceil() as i64..=(to / step).floor() as i64).map(move |tick| tick as f64 * step)
    };
    for speed in ticks(scale.low, scale.high, (scale.high - scale.low) / 5.0) {
        painter.hline(axis.track, scale.y_of(speed), Stroke::new(1.0, FAINT.gamma_multiply(0.6)));
        painter.text(
            pos2(axis.track.min - 8.0, scale.y_of(speed)),
            Align2::RIGHT_CENTER,
            brief(speed),
            font.clone(),
            color,
        );
    }
    for time in ticks(axis.start, axis.start + 0.97 * axis.span, 70.0 * axis.per_pixel()) {
        let label = format!("{} s", rounded_number(time, axis.per_pixel()));
        painter.text(pos2(axis.x_of(time) + 2.0, area.top()), Align2::LEFT_TOP, label, font.clone(), color);
    }
}

fn point(
    ui: &Ui,
    (stop, is_selected): (TimedStop, bool),
    (axis, scale): (TimeAxis, SpeedAxis),
    workspace: &mut Workspace,
    document: &mut Document,
    timetable: &Timetable,
) {
    let centre = pos2(axis.x_of(stop.time), scale.y_of(passing_speed(timetable, stop.index)));
    ui.painter().vline(centre.x, scale.rows, Stroke::new(1.0, FAINT));
    let Some(handle) = stop.handle.filter(|&handle| stops::get(document.shape(), handle).is_some()) else { return };
    let id = ui.id().with(("speed", handle));
    let dot = ui.interact(Rect::from_center_size(centre, Vec2::splat(14.0)), id, Sense::CLICK | Sense::DRAG);
    let name = stop.key.map_or("a mark".into(), |key| format!("key {key}"));
    dot.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, format!("speed of {name}")));
    let color = if is_selected {
        SELECTED
    } else if stop.key.is_some() {
        CURVE
    } else {
        MARK
    };
    let dragged_to = dot.interact_pointer_pos().filter(|_| dot.dragged() && document.is_ahead_of_path());
    let centre = dragged_to.map_or(centre, |pointer| pos2(centre.x, scale.rows.clamp(pointer.y)));
    ui.painter().circle_filled(centre, if dot.hovered() || dot.dragged() { 6.0 } else { 4.0 }, color);

    if dot.clicked() || dot.secondary_clicked() || dot.drag_started() {
        workspace.selection = [handle].into();
    }
    if let Some(pointer) = dot.interact_pointer_pos().filter(|_| dot.dragged()) {
        let ready = if dot.drag_started() { document.use_true_speeds() } else { Ok(()) };
        let outcome = ready.and_then(|()| document.change(handle, |key| key.speed = Some(scale.speed_at(pointer.y))));
        workspace.after_edit(document, outcome);
    }
    dot.context_menu(|ui| key_menu(ui, handle, stop.time, workspace, document));
}

/// What a right click on a key offers, here and on the timeline.
pub fn key_menu(ui: &mut Ui, handle: Handle, time: f64, workspace: &mut Workspace, document: &mut Document) {
    let Some(key) = stops::get(document.shape(), handle).map(|key| key.into_owned()) else { return };
    ui.weak("From here to the next timed key");
    for (name, ease) in EASES {
        if ui.selectable_label(key.ease == ease, name).clicked() {
            let outcome = document.time_by_keys(Rule::KeyTimes).and_then(|()| {
                let is_untimed = stops::get(document.shape(), handle).is_some_and(|key| key.time.is_none());
                if is_untimed { document.retime(handle, time, 0.001) } else { Ok(()) }
            });
            let outcome = outcome.and_then(|()| document.change(handle, |key| key.ease = ease));
            workspace.after_edit(document, outcome);
        }
    }
    ui.separator();
    if key.time.is_some() && ui.button("Forget its time").clicked() {
        workspace.report(document.change(handle, |key| (key.time, key.ease) = (None, None)));
    }
    if key.speed.is_some() && ui.button("Forget its speed").clicked() {
        workspace.report(document.change(handle, |key| key.speed = None));
    }
    if ui.button("Delete").clicked() {
        workspace.delete_selection(document);
    }
}
