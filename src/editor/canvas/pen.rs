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
        let lines = curve.windows(2).filter_map(|pair| self.view.project_line(pair[0].place, pair[1].place));
        self.painter.add(Paint::Vec(lines.map(|ends| Paint::line_segment(ends, Stroke::new(width, color))).collect()));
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
