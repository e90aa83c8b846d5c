//! Speed, or one of the keys' values, against time, with a point to drag for each key.

use super::{time_axis::TimeAxis, timed_key};
use crate::{
    editor::{
        document::{Document, handles::Handle, numbers::rounded_number, stops, timing::passing_speed},
        widgets::{
            colors::{CURVE, FAINT, MARK, SELECTED},
            forms::choice,
        },
        workspace::{Request, Workspace, sketch::TimedStop, view::round_step},
    },
    error::{Result, brief},
    motion::Timetable,
};
use bevy_egui::egui::{
    Align2, FontId, Pos2, Rangef, Rect, Sense, Stroke, Ui, UiBuilder, Vec2, WidgetInfo, WidgetType, pos2,
};

const HINT: &str = "Drag a point up or down, or sideways to retime it. Double-click to add one. Right-click to ease.";

struct Graph<'a> {
    timetable: &'a Timetable,
    /// The value that is shown in place of the speed.
    value: Option<String>,
    axis: TimeAxis,
    rows: Rangef,
    /// The heights at the bottom and the top.
    low: f64,
    high: f64,
}

pub fn show(
    ui: &mut Ui,
    [legend, area]: [Rect; 2],
    (axis, stops, is_crowded): (TimeAxis, &[TimedStop], bool),
    workspace: &mut Workspace,
    document: &mut Document,
    timetable: &Timetable,
) {
    let mut legend = ui.new_child(UiBuilder::new().max_rect(legend.shrink(4.0).with_max_x(legend.right() - 22.0)));
    pick_value(&mut legend, &mut workspace.graphed_value, timetable);
    legend.label(HINT);

    let plot = ui.interact(area, ui.id().with("speed graph"), Sense::CLICK | Sense::DRAG);
    plot.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, "speed graph"));
    let value = workspace.graphed_value.clone();
    let mut graph = Graph { timetable, value, axis, rows: area.y_range().shrink(6.0), low: 0.0, high: 1.0 };
    let columns = (0..=axis.track.span() as usize).map(|column| axis.track.min + column as f32);
    let in_pass = columns.filter(|&x| axis.time_at(x) < timetable.duration());
    let heights: Vec<(f32, f64)> = in_pass.map(|x| (x, graph.height(axis.time_at(x)))).collect();
    // The scale stands still during a drag, or the point would run away from the pointer.
    let held = ui.data(|data| data.get_temp(plot.id)).filter(|_| ui.ctx().dragged_id().is_some());
    (graph.low, graph.high) = held.unwrap_or_else(|| graph.range(&heights));
    ui.data_mut(|data| data.insert_temp(plot.id, (graph.low, graph.high)));

    graph.background(ui, area);
    let line = heights.iter().map(|&(x, height)| pos2(x, graph.y_of(height))).collect();
    ui.painter_at(area).line(line, Stroke::new(1.8, CURVE));
    match plot.interact_pointer_pos() {
        Some(pointer) if plot.double_clicked() => {
            let added = graph.add_point(pointer, document);
            workspace.after_edit(document, added).into_iter().for_each(|mark| workspace.selection = [mark].into());
        }
        Some(pointer) => workspace.requests.push(Request::Scrub(axis.time_at(pointer.x).min(timetable.duration()))),
        None => {}
    }
    for &stop in stops {
        let is_selected = stop.handle.is_some_and(|handle| workspace.selection.contains(&handle));
        if !is_crowded || is_selected {
            graph.point(ui, stop, is_selected, workspace, document);
        }
    }
}

fn pick_value(ui: &mut Ui, value: &mut Option<String>, timetable: &Timetable) {
    let names = timetable.path().value_names();
    value.take_if(|name| !names.contains(&name.as_str()));
    let title = |value: &Option<String>| {
        value.as_ref().map_or("Speed, units a second".into(), |name| format!("Value “{name}”"))
    };
    if names.is_empty() {
        ui.strong(title(value));
    } else {
        let choices = [None].into_iter().chain(names.into_iter().map(|name| Some(name.to_owned())));
        choice(ui, "graphed value", value, choices, title);
    }
}

impl Graph<'_> {
    fn height(&self, time: f64) -> f64 {
        self.value
            .as_ref()
            .map_or_else(|| self.timetable.speed(time), |name| self.timetable.value(name, time).unwrap_or(0.0))
    }

    /// With room to drag a point beyond the others.
    fn range(&self, heights: &[(f32, f64)]) -> (f64, f64) {
        let (low, high) =
            heights.iter().fold((0.0_f64, 0.0_f64), |(low, high), column| (low.min(column.1), high.max(column.1)));
        // An instant of infinite speed would flatten everything else.
        let mean = heights.iter().map(|column| column.1.abs()).sum::<f64>() / heights.len().max(1) as f64;
        let most = if self.value.is_some() { f64::MAX } else { 8.0 * mean };
        let (low, high) = (1.3 * low.max(-most), 1.3 * high.min(most));
        (low, if high - low > 1e-12 { high } else { 1.0 })
    }

    fn y_of(&self, height: f64) -> f32 {
        self.rows.max - self.rows.span() * ((height - self.low) / (self.high - self.low)).clamp(0.0, 1.0) as f32
    }

    /// A speed is never quite 0, which could leave the follower stuck.
    fn height_at(&self, y: f32) -> f64 {
        let span = self.high - self.low;
        let height = self.low + f64::from((self.rows.max - y) / self.rows.span()) * span;
        rounded_number(if self.value.is_some() { height } else { height.max(span / 100.0) }, span / 200.0)
    }

    fn set_height(&self, handle: Handle, y: f32, document: &mut Document) -> Result<()> {
        document.change(handle, |key| match &self.value {
            Some(name) => _ = key.values.insert(name.clone(), self.height_at(y)),
            None => key.speed = Some(self.height_at(y)),
        })
    }

    fn add_point(&self, pointer: Pos2, document: &mut Document) -> Result<Handle> {
        let path = self.timetable.path();
        let distance = self.timetable.distance(self.axis.time_at(pointer.x)).clamp(0.0, path.length());
        if self.value.is_none() {
            return document.set_speed_at(distance, self.height_at(pointer.y));
        }
        let mark = document.edit_shape(|shape| Ok(stops::add_mark(shape, path, distance)))?;
        self.set_height(mark, pointer.y, document).map(|()| mark)
    }

    fn background(&self, ui: &Ui, area: Rect) {
        let (painter, font, color) = (ui.painter(), FontId::proportional(10.0), ui.visuals().weak_text_color());
        painter.rect_filled(Rect::from_x_y_ranges(self.axis.track, area.y_range()), 2.0, ui.visuals().extreme_bg_color);
        let ticks = |from: f64, to: f64, least: f64| {
            let step = round_step(least);
            ((from / step).ceil() as i64..=(to / step).floor() as i64).map(move |tick| tick as f64 * step)
        };
        for height in ticks(self.low, self.high, (self.high - self.low) / 5.0) {
            painter.hline(self.axis.track, self.y_of(height), Stroke::new(1.0, FAINT.gamma_multiply(0.6)));
            painter.text(
                pos2(self.axis.track.min - 8.0, self.y_of(height)),
                Align2::RIGHT_CENTER,
                brief(height),
                font.clone(),
                color,
            );
        }
        for time in ticks(self.axis.start, self.axis.start + 0.97 * self.axis.span, 70.0 * self.axis.per_pixel()) {
            let label = format!("{} s", rounded_number(time, self.axis.per_pixel()));
            painter.text(pos2(self.axis.x_of(time) + 2.0, area.top()), Align2::LEFT_TOP, label, font.clone(), color);
        }
    }

    fn point(&self, ui: &Ui, stop: TimedStop, is_selected: bool, workspace: &mut Workspace, document: &mut Document) {
        let height =
            if self.value.is_some() { self.height(stop.time) } else { passing_speed(self.timetable, stop.index) };
        let centre = pos2(self.axis.x_of(stop.time), self.y_of(height));
        ui.painter().vline(centre.x, self.rows, Stroke::new(1.0, FAINT));
        let Some(handle) = stop.handle.filter(|&handle| stops::get(document.shape(), handle).is_some()) else { return };
        let id = ui.id().with(("speed", handle));
        let dot = ui.interact(Rect::from_center_size(centre, Vec2::splat(14.0)), id, Sense::CLICK | Sense::DRAG);
        let name = stop.key.map_or("a mark".into(), |key| format!("key {key}"));
        dot.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, format!("{name} on the graph")));
        timed_key::select(&dot, handle, stop.time, workspace, document);

        let pointer = dot.interact_pointer_pos().filter(|_| dot.dragged());
        // The way that a drag sets off decides what it changes.
        if let Some(way) =
            pointer.zip(ui.input(|input| input.pointer.press_origin())).map(|(now, press)| (now - press).abs())
            && dot.drag_started()
        {
            ui.data_mut(|data| data.insert_temp(id, way.x > 2.0 * way.y));
        }
        if ui.data(|data| data.get_temp(id)) == Some(true) {
            timed_key::retime(&dot, handle, self.axis, workspace, document);
        } else if let Some(pointer) = pointer {
            let ready = if dot.drag_started() && self.value.is_none() { document.use_true_speeds() } else { Ok(()) };
            let outcome = ready.and_then(|()| self.set_height(handle, pointer.y, document));
            workspace.after_edit(document, outcome);
        }
        let shown_at = pointer.filter(|_| document.is_ahead_of_path()).unwrap_or(centre);
        let color = if is_selected {
            SELECTED
        } else if stop.key.is_some() {
            CURVE
        } else {
            MARK
        };
        ui.painter().circle_filled(shown_at, if dot.hovered() || dot.dragged() { 6.0 } else { 4.0 }, color);
    }
}
