//! The scale of seconds that the timeline and the speed graph share.

use crate::editor::workspace::{Workspace, sketch::TimedStop};
use bevy_egui::egui::{Rangef, Rect, Ui};

/// Keys nearer together than this many pixels cannot be told apart, so some are left out.
const LEAST_GAP: f32 = 12.0;
const MOST_ZOOM: f64 = 1e5;

#[derive(Clone, Copy)]
pub struct TimeAxis {
    pub track: Rangef,
    pub start: f64,
    pub span: f64,
}

impl TimeAxis {
    /// The wheel zooms it over `area`. It stands still during a drag, since that may change the duration.
    pub fn new(ui: &Ui, area: Rect, workspace: &mut Workspace, duration: f64) -> Self {
        let (id, duration) = (ui.id().with("time axis"), duration.max(1e-9));
        let [start, end] = workspace.time_window.filter(|window| window[0] < duration).unwrap_or([0.0, duration]);
        let mut axis = Self { track: area.x_range().shrink(24.0), start, span: end - start };
        let scroll = ui.input(|input| input.smooth_scroll_delta);
        if let Some(pointer) =
            ui.ctx().pointer_hover_pos().filter(|_| ui.rect_contains_pointer(area) && scroll.length() > 0.0)
        {
            let fixed = axis.time_at(pointer.x);
            let span = (axis.span * f64::from(-0.004 * scroll.y).exp()).clamp(duration / MOST_ZOOM, duration);
            let start = fixed - (fixed - start) * span / axis.span - f64::from(scroll.x) * axis.per_pixel();
            (axis.start, axis.span) = (start.clamp(0.0, duration - span), span);
            workspace.time_window = (span < duration).then_some([axis.start, axis.start + span]);
        }
        let held = ui.data(|data| data.get_temp(id)).filter(|_| ui.ctx().dragged_id().is_some());
        (axis.start, axis.span) = held.unwrap_or((axis.start, axis.span));
        ui.data_mut(|data| data.insert_temp(id, (axis.start, axis.span)));
        axis
    }

    pub fn x_of(self, time: f64) -> f32 {
        self.track.min + ((time - self.start) / self.per_pixel()).clamp(-1e5, 1e5) as f32
    }

    pub fn time_at(self, x: f32) -> f64 {
        (self.start + f64::from(x - self.track.min) * self.per_pixel()).max(0.0)
    }

    pub fn per_pixel(self) -> f64 {
        self.span / f64::from(self.track.span().max(1.0))
    }

    /// The keys and marks to draw, and whether they are only some of those in sight.
    pub fn stops(self, workspace: &Workspace) -> (Vec<TimedStop>, bool) {
        let seen =
            || workspace.sketch.stops.iter().filter(|stop| self.track.expand(20.0).contains(self.x_of(stop.time)));
        let is_crowded = seen().count() as f32 > self.track.span() / LEAST_GAP;
        let mut free_from = f32::MIN;
        let has_room = |stop: &&TimedStop| {
            let is_chosen =
                workspace.selection.len() == 1 && stop.handle.is_some_and(|it| workspace.selection.contains(&it));
            let has_room = self.x_of(stop.time) >= free_from;
            free_from = if has_room { self.x_of(stop.time) + 2.0 * LEAST_GAP } else { free_from };
            !is_crowded || has_room || is_chosen
        };
        (seen().filter(has_room).copied().collect(), is_crowded)
    }
}
