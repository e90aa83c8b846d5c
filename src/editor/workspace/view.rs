//! How a path's space maps onto the screen, through any camera.

use bevy::math::{DMat4, DVec2, DVec3, DVec4, Vec4Swizzles};
use bevy_egui::egui::{Pos2, Rect, pos2, vec2};

#[derive(Clone, Copy, PartialEq)]
pub struct View {
    clip_from_path: DMat4,
    path_from_clip: DMat4,
    /// The part of the screen that the camera draws.
    pub viewport: Rect,
    /// Whether the editor may move the camera.
    pub is_movable: bool,
}

/// What the canvas asks of the camera. Places are in the path's space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CameraMove {
    Shift(DVec3),
    /// Magnify by this factor, keeping this point where it is on screen.
    Zoom(f64, DVec3),
    /// Turn about this point, by radians to the side and up.
    Orbit(DVec2, DVec3),
    /// Look at this point along a direction, with an up.
    Face([DVec3; 2], DVec3),
}

/// What a dragged point keeps to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Lock {
    /// The plane that faces the camera.
    #[default]
    View,
    /// The plane that the path lies in or last lay in, at the point's own height.
    Flat,
    Axis(usize),
    /// The plane across this axis.
    Plane(usize),
}

/// A plane or an axis that is within about this many radians of the line of sight is seen edge on.
const EDGE_ON: f64 = 0.03;

/// The direction and the up of the side, top or front view.
pub const fn sight_along(axis: usize) -> [DVec3; 2] {
    [[DVec3::NEG_X, DVec3::Y], [DVec3::NEG_Y, DVec3::NEG_Z], [DVec3::NEG_Z, DVec3::Y]][axis]
}

/// The first of 1, 2 and 5 times a power of ten that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let magnitude = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * magnitude).into_iter().find(|&step| step >= least).unwrap_or(10.0 * magnitude)
}

impl View {
    pub fn new(clip_from_path: DMat4, viewport: Rect, is_movable: bool) -> Self {
        Self { clip_from_path, path_from_clip: clip_from_path.inverse(), viewport, is_movable }
    }

    /// `None` behind the camera.
    pub fn project(&self, point: DVec3) -> Option<Pos2> {
        self.on_screen(self.clip_from_path * point.extend(1.0))
    }

    /// The part of a line that is in front of the camera and near the screen.
    pub fn project_line(&self, from: DVec3, to: DVec3) -> Option<[Pos2; 2]> {
        let [mut from, mut to] = [from, to].map(|point| self.clip_from_path * point.extend(1.0));
        for side in [DVec4::X, DVec4::NEG_X, DVec4::Y, DVec4::NEG_Y].map(|side| side + 1.1 * DVec4::W) {
            match (from.dot(side), to.dot(side)) {
                (..0.0, ..0.0) => return None,
                (a @ ..0.0, b) => from = from.lerp(to, a / (a - b)),
                (a, b @ ..0.0) => to = from.lerp(to, a / (a - b)),
                _ => {}
            }
        }
        Some([self.on_screen(from)?, self.on_screen(to)?])
    }

    fn on_screen(&self, clip: DVec4) -> Option<Pos2> {
        let flat = (clip.xy() / clip.w).as_vec2();
        let screen = self.viewport.center() + vec2(flat.x, -flat.y) * self.viewport.size() / 2.0;
        (clip.w > 0.0 && screen.is_finite()).then(|| screen.clamp(pos2(-1e6, -1e6), pos2(1e6, 1e6)))
    }

    fn unproject(&self, screen: Pos2, depth: f64) -> DVec3 {
        let flat = (screen - self.viewport.center()) / self.viewport.size() * 2.0;
        self.path_from_clip.project_point3(DVec3::new(flat.x.into(), (-flat.y).into(), depth))
    }

    /// The point under `screen` in the plane through `anchor` that faces the camera.
    pub fn in_view_plane(&self, screen: Pos2, anchor: DVec3) -> DVec3 {
        let shift = self.unproject(screen, self.clip_from_path.project_point3(anchor).z) - anchor;
        // Looking straight along an axis must leave that coordinate exactly as it is.
        let sight = self.sight(anchor).abs();
        anchor + DVec3::select(sight.cmpgt(DVec3::splat(1.0 - 1e-9)), DVec3::ZERO, shift)
    }

    /// The point under `screen`, or the nearest to that, which `lock` lets `anchor` move to.
    pub fn place(&self, screen: Pos2, anchor: DVec3, lock: Lock) -> DVec3 {
        let mut place = self.in_view_plane(screen, anchor);
        let ray = (self.unproject(screen, 0.5) - self.unproject(screen, 1.0)).normalize_or_zero();
        match lock {
            Lock::View | Lock::Flat => {}
            Lock::Plane(normal) => {
                if ray[normal].abs() > EDGE_ON {
                    place += ray * ((anchor[normal] - place[normal]) / ray[normal]);
                }
                place[normal] = anchor[normal];
            }
            Lock::Axis(axis) => {
                let seen = DVec3::AXES[axis].reject_from_normalized(ray);
                let along =
                    if seen.length() > EDGE_ON { (place - anchor).dot(seen) / seen.length_squared() } else { 0.0 };
                place = anchor + DVec3::AXES[axis] * along;
            }
        }
        // Above the horizon, the ray meets the plane behind the camera.
        if self.project(place).is_some() { place } else { anchor }
    }

    /// The normal of the plane that `lock` lets things turn in, towards the viewer.
    pub fn normal(&self, anchor: DVec3, lock: Lock) -> DVec3 {
        let sight = self.sight(anchor);
        let (Lock::Plane(axis) | Lock::Axis(axis)) = lock else { return -sight };
        -DVec3::AXES[axis] * sight[axis].signum()
    }

    /// About how many pixels a unit at `point` covers, for much less work than [`pixel`](Self::pixel).
    pub fn magnification(&self, point: DVec3) -> f64 {
        let depth = self.clip_from_path.row(3).dot(point.extend(1.0));
        self.clip_from_path.row(0).xyz().length() * f64::from(self.viewport.width()) / 2.0 / depth.abs().max(1e-30)
    }

    /// The unit normal of the view plane.
    pub fn sight(&self, anchor: DVec3) -> DVec3 {
        let [right, down] = self.pixel_axes(anchor);
        right.cross(down).normalize_or(DVec3::NEG_Z)
    }

    /// What one pixel to the right, and one down, are at `anchor`'s depth.
    pub fn pixel_axes(&self, anchor: DVec3) -> [DVec3; 2] {
        let (centre, depth) = (self.viewport.center(), self.clip_from_path.project_point3(anchor).z);
        [vec2(64.0, 0.0), vec2(0.0, 64.0)]
            .map(|step| (self.unproject(centre + step, depth) - self.unproject(centre, depth)) / 64.0)
    }

    /// The length that one pixel covers at `anchor`.
    pub fn pixel(&self, anchor: DVec3) -> f64 {
        Some(self.pixel_axes(anchor)[0].length()).filter(|pixel| pixel.is_normal()).unwrap_or(1.0)
    }

    /// A round grid step of 25 to 60 pixels.
    pub fn grid_step(&self, anchor: DVec3) -> f64 {
        round_step(25.0 * self.pixel(anchor))
    }

    /// The moves that make the box fill most of `area`.
    pub fn framing(&self, (low, high): (DVec3, DVec3), area: Rect) -> [CameraMove; 2] {
        let centre = low.midpoint(high);
        let extent = self.pixel_axes(centre).map(|axis| (high - low).dot(axis.abs()) / axis.length_squared());
        let zoom = (0.8 * f64::from(area.width()) / extent[0]).min(0.8 * f64::from(area.height()) / extent[1]);
        let zoom = if zoom.is_normal() { zoom } else { 1.0 };
        [CameraMove::Shift(centre - self.in_view_plane(area.center(), centre)), CameraMove::Zoom(zoom, centre)]
    }
}
