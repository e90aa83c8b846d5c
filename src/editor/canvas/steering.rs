//! Panning, zooming, turning and framing the camera.

use super::follower_view;
use crate::editor::{
    document::Document,
    workspace::{
        Request, Workspace,
        view::{CameraMove, View, sight_along},
    },
};
use bevy::math::{DVec2, DVec3};
use bevy_egui::egui::{PointerButton, Rect, Response, Ui};

const RADIANS_PER_PIXEL: f64 = 0.008;
/// A path this thin for its width, such as a walk over uneven ground, is little more than a line from the side.
const NEARLY_FLAT: f64 = 0.1;

pub fn steer(ui: &Ui, canvas: &Response, workspace: &mut Workspace, document: &Document, view: View) {
    let (centre, area) = (workspace.sketch.centre(), free_area(canvas.rect, workspace));
    if workspace.wants_facing
        && let Some(sight) = sight_of_plane(workspace, view)
    {
        workspace.requests.push(Request::Camera(CameraMove::Face(sight, centre)));
    }
    workspace.wants_facing = false;
    // Framing waits for the view that a turn gives.
    if workspace.requests.iter().any(|request| matches!(request, Request::Camera(CameraMove::Face(..)))) {
        workspace.wants_framing |= workspace.framed_in.is_some();
        return;
    }
    let mut moves = Vec::new();
    let (scroll, pinch, shift) =
        ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta(), input.modifiers.shift));
    if let Some(pointer) = canvas.hover_pos().filter(|_| scroll != 0.0 || pinch != 1.0) {
        moves.push(CameraMove::Zoom(f64::from(pinch * (scroll * 0.004).exp()), view.in_view_plane(pointer, centre)));
    }
    if canvas.dragged_by(PointerButton::Secondary) || canvas.dragged_by(PointerButton::Middle) {
        let (drag, middle) = (canvas.drag_delta(), area.center());
        moves.push(if shift {
            CameraMove::Orbit(DVec2::new(drag.x.into(), drag.y.into()) * -RADIANS_PER_PIXEL, centre)
        } else {
            CameraMove::Shift(view.in_view_plane(middle, centre) - view.in_view_plane(middle + drag, centre))
        });
    }
    // Until the user moves the camera or starts on a new path, the view follows the canvas's size.
    if !moves.is_empty() || (document.path.length() == 0.0 && workspace.backdrop.is_none()) {
        workspace.framed_in = None;
    }
    let is_resized = workspace.framed_in.is_some_and(|old| old != area) && workspace.gesture.is_none();
    if std::mem::take(&mut workspace.wants_framing) || is_resized {
        workspace.framed_in = Some(area);
        moves.extend(view.framing(bounds(workspace, document, 0.8 * f64::from(area.size().min_elem())), area));
    }
    workspace.requests.extend(moves.into_iter().map(Request::Camera));
}

/// The larger part of the canvas beside or below the follower's view.
fn free_area(canvas: Rect, workspace: &Workspace) -> Rect {
    let covered = follower_view::frame(canvas);
    match (canvas.with_max_x(covered.left()), canvas.with_min_y(covered.bottom())) {
        _ if !workspace.switches.follower_view => canvas,
        (beside, below) if beside.area() > below.area() => beside,
        (_, below) => below,
    }
}

/// The way to look at a flat path or a backdrop, if it is now seen edge on.
fn sight_of_plane(workspace: &Workspace, view: View) -> Option<[DVec3; 2]> {
    let normals: Vec<usize> = match &workspace.backdrop {
        Some(backdrop) => vec![if backdrop.is_ground { 1 } else { 2 }],
        None if workspace.flat_axes().next().is_some() => workspace.flat_axes().collect(),
        None => {
            let extent = workspace.sketch.bounds.1 - workspace.sketch.bounds.0;
            let is_thin = |axis: usize| extent[axis] < NEARLY_FLAT * extent[(axis + 1) % 3].min(extent[(axis + 2) % 3]);
            (0..3).filter(|&axis| is_thin(axis)).collect()
        }
    };
    let sight = view.sight(workspace.sketch.centre());
    normals.last().filter(|_| normals.iter().all(|&axis| sight[axis].abs() < 0.1)).map(|&axis| sight_along(axis))
}

/// What framing shows. An empty canvas gets `room`, which makes one unit a pixel.
fn bounds(workspace: &Workspace, document: &Document, room: f64) -> (DVec3, DVec3) {
    let (low, high) = workspace.sketch.bounds;
    match &workspace.backdrop {
        Some(backdrop) => {
            let corners = [backdrop.place(0.0, 0.0), backdrop.place(1.0, 1.0)];
            corners.into_iter().fold((low, high), |(low, high), corner| (low.min(corner), high.max(corner)))
        }
        None if document.is_blank() => (DVec3::splat(-room / 2.0), DVec3::splat(room / 2.0)),
        None => (low, high),
    }
}
