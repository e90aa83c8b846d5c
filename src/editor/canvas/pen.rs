//! Drawing in a path's space.

use crate::editor::workspace::{sketch::CurvePoint, view::View};
use bevy::math::DVec3;
use bevy_egui::egui::{Align2, Color32, FontId, Painter, Pos2, Shape as Paint, Stroke, Vec2, vec2};

#[derive(Clone, Copy)]
pub struct Pen<'a> {
    pub painter: &'a Painter,
    pub view: View,
}

impl Pen<'_> {
    pub fn line(self, from: DVec3, to: DVec3, width: f32, color: Color32) {
        let ends = self.view.project_line(from, to);
        self.painter.extend(ends.map(|ends| Paint::line_segment(ends, Stroke::new(width, color))));
    }

    pub fn curve(self, curve: &[CurvePoint], width: f32, color: Color32) {
        self.polyline(curve.iter().map(|point| point.place), width, color);
    }

    /// In one stroke where it can, since egui shortens each lone line that is level.
    pub fn polyline(self, places: impl Iterator<Item = DVec3> + Clone, width: f32, color: Color32) {
        let mut runs: Vec<Vec<Pos2>> = Vec::new();
        for [from, to] in places.clone().zip(places.skip(1)).filter_map(|(from, to)| self.view.project_line(from, to)) {
            match runs.last_mut().filter(|run| run[run.len() - 1].distance(from) < 1.0) {
                Some(run) => run.extend((run[run.len() - 1].distance(to) > 0.5).then_some(to)),
                None => runs.push(vec![from, to]),
            }
        }
        self.painter.extend(runs.into_iter().map(|run| Paint::line(run, Stroke::new(width, color))));
    }

    pub fn visible(self, place: DVec3) -> Option<Pos2> {
        self.view.project(place).filter(|&screen| self.painter.clip_rect().expand(20.0).contains(screen))
    }

    /// A small triangle that points along the unit vector `way`.
    pub fn arrowhead(self, at: Pos2, way: Vec2, size: f32, color: Color32) {
        let (back, side) = (at - way * 0.6 * size, way.rot90() * 0.75 * size);
        self.painter.add(Paint::convex_polygon(vec![at + way * size, back - side, back + side], color, Stroke::NONE));
    }

    /// With a shadow, so that it can be read over any picture.
    pub fn text(self, at: Pos2, anchor: Align2, text: &str, color: Color32) {
        for (shift, color) in [(vec2(1.0, 1.0), Color32::BLACK), (Vec2::ZERO, color)] {
            self.painter.text(at + shift, anchor, text, FontId::proportional(12.0), color);
        }
    }
}
