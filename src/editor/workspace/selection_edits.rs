//! The edits that act on the selection, or at the pointer.

use super::{
    scene::Scene,
    sketch::REACH,
    state::{Tool, Workspace},
    view::{Lock, View, round_step},
};
use crate::{
    editor::document::{
        Document, arrange, clipboard, edits,
        handles::{Handle, move_handles},
        identity::origins,
        numbers::{rounded, shifted},
        stops,
    },
    error::Result,
    shape::Shape,
};
use bevy::math::{DMat3, DVec3};
use bevy_egui::egui::Vec2;

/// How far a copy lands from its original when the pointer is elsewhere, in pixels.
const PASTE_OFFSET: Vec2 = Vec2::splat(24.0);

impl Workspace {
    /// The selected points and their places, or else all of them.
    fn points_to_arrange(&self) -> Vec<(Handle, DVec3)> {
        let selected = self.selected_points();
        if selected.len() > 1 { selected } else { self.sketch.points().collect() }
    }

    /// The distance along the path that is under the pointer.
    pub fn curve_at_pointer(&self, scene: &Scene) -> Option<f64> {
        self.sketch.curve_at(scene.view?, self.pointer?, REACH)
    }

    /// That, or else where the follower is.
    fn spot(&self, document: &Document, scene: &Scene) -> f64 {
        let at_playhead = || Some(document.shown_timetable()?.distance(scene.clock?.0));
        let length = document.path.length();
        self.curve_at_pointer(scene).or_else(at_playhead).unwrap_or(length / 2.0).clamp(0.0, length)
    }

    pub fn insert_key(&mut self, document: &mut Document, scene: &Scene) {
        let (path, distance) = (document.path.clone(), self.spot(document, scene));
        if let Some(index) = self.edit(document, |shape| edits::insert_at(shape, &path, distance)) {
            self.select_only(index);
        }
    }

    pub fn add_mark(&mut self, document: &mut Document, scene: &Scene) {
        let (path, distance) = (document.path.clone(), self.spot(document, scene));
        if let Some(mark) = self.edit(document, |shape| Ok(stops::add_mark(shape, &path, distance))) {
            self.selection = [mark].into();
        }
    }

    /// Whether a new key goes before the first, as it does while that alone is selected.
    pub fn extends_start(&self, document: &Document) -> bool {
        let can_grow = matches!(**document.shape(), Shape::Keyframes(_) | Shape::Bezier(_));
        let is_open = !document.path.is_closed() && document.path.length() > 0.0;
        can_grow && is_open && self.selection.iter().eq([&Handle::Point(0)])
    }

    /// Carries the path on to `point`, from whichever end is being extended.
    pub fn extend(&mut self, document: &mut Document, point: DVec3) {
        let extend = if self.extends_start(document) { edits::prepend } else { edits::append };
        let path = document.path.clone();
        if let Some(index) = self.edit(document, |shape| extend(shape, &path, point)) {
            self.select_only(index);
        }
    }

    pub fn delete_selection(&mut self, document: &mut Document) {
        let outcome = document.delete(self.level, &self.selection);
        if self.after_edit(document, outcome).is_some() {
            self.selection.clear();
            self.tool = if document.is_blank() { Tool::Append } else { self.tool };
        }
    }

    /// Moves the selection by about `pixels`, along one axis.
    pub fn nudge(&mut self, document: &mut Document, view: View, pixels: Vec2) {
        let points = self.selected_points();
        let Some((&(_, anchor), at)) = points.first().and_then(|first| Some((first, view.project(first.1)?))) else {
            return;
        };
        let way = view.place(at + 20.0 * pixels.normalized(), anchor, self.lock_now(document, view)) - anchor;
        let axis = way.abs().max_position();
        let step = if self.switches.snap { view.grid_step(anchor) } else { round_step(0.7 * view.pixel(anchor)) };
        if way[axis].abs() > view.pixel(anchor) {
            let shift = DVec3::AXES[axis] * (step * f64::from(pixels.length())).copysign(way[axis]);
            let moves: Vec<_> = points.into_iter().map(|(handle, place)| (handle, shifted(place, shift))).collect();
            let (path, level) = (document.path.clone(), self.level);
            self.edit(document, |shape| move_handles(shape, &path, level, &moves));
        }
    }

    /// Applies a turn or a mirror to the selection, or else to the whole path. `map` gets the normal of the plane
    /// being worked in, which points at the viewer, and the axis that runs across the screen.
    pub fn transform(&mut self, document: &mut Document, view: View, map: impl Fn(DVec3, DVec3) -> DMat3) {
        let points = self.points_to_arrange();
        let Some(pivot) = middle(&points) else { return };
        let normal = view.normal(pivot, self.lock_now(document, view));
        let across = DVec3::AXES[view.pixel_axes(pivot)[0].reject_from(normal).abs().max_position()];
        let (path, level, grain) = (document.path.clone(), self.level, view.pixel(pivot) / 100.0);
        self.edit(document, |shape| {
            arrange::transform(shape, (&path, level), &points, (pivot, map(normal, across)), grain)
        });
    }

    /// Reverses the selected run of keys, or else the whole path.
    pub fn reverse(&mut self, document: &mut Document) {
        let (path, selected) = (document.path.clone(), self.selected());
        let outcome = document.rearrange(|shape| match (&mut *shape, &selected[..]) {
            (Shape::Keyframes(keyframes), &[first, .., last]) if selected.len() < keyframes.keys.len() => {
                Ok(arrange::reverse_run(keyframes, first..=last))
            }
            _ => arrange::reverse(shape, &path),
        });
        self.after_edit(document, outcome);
    }

    pub fn copy(&mut self, document: &Document) -> Result<()> {
        self.clipboard = clipboard::copy(document.shape(), &self.selected())?;
        Ok(())
    }

    /// Puts the copied keys after the selection, or else at the end, with the first under the pointer.
    pub fn paste(&mut self, document: &mut Document, view: Option<View>) {
        let Some(first) = self.clipboard.first().map(|copied| copied.key.at) else { return };
        let shift = |view: View| {
            let lock = self.lock_now(document, view);
            let mut anchor = first;
            if let Lock::Plane(normal) = lock {
                anchor[normal] = document.path.position(0.0)[normal];
            }
            let to = view.place(self.pointer.or(view.project(first).map(|at| at + PASTE_OFFSET))?, anchor, lock);
            Some(anchor - first + rounded(to - anchor, view.pixel(anchor)))
        };
        let shift = view.and_then(shift).unwrap_or_default();
        let (after, old_ids) = (self.selected().last().copied(), document.ids().clone());
        let outcome = document.rearrange(|shape| clipboard::paste(shape, after, &self.clipboard, shift));
        if self.after_edit(document, outcome).is_some() {
            let origins = origins(&old_ids.points, &document.ids().points);
            self.selection = (0..origins.len()).filter(|&index| origins[index].is_none()).map(Handle::Point).collect();
        }
    }
}

/// The middle of the box round some points.
pub fn middle(points: &[(Handle, DVec3)]) -> Option<DVec3> {
    let corners = points.iter().map(|point| (point.1, point.1)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    corners.map(|(low, high)| low.midpoint(high))
}
