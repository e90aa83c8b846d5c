//! Drawing keys, marks and everything else that can be dragged.

use super::{grips::Grips, pen::Pen};
use crate::{
    editor::{
        document::{Document, handles::Handle, stops},
        widgets::colors::{AXES, GUIDE, MARK, ROTATION, SELECTED},
        workspace::{EditorMode, Workspace, gesture::Grip},
    },
    error::brief,
    shape::{Key, Shape},
};
use bevy::{
    math::{DQuat, DVec3},
    platform::collections::HashSet,
};
use bevy_egui::egui::{
    Align2, Color32, Pos2, Rect, Shape as Paint, Stroke, StrokeKind, Vec2, epaint::CircleShape, vec2,
};

/// With more points than this in sight, or points nearer together than `CROWDED_GAP` pixels, only some are drawn.
const MOST_POINTS: usize = 400;
const CROWDED_GAP: f32 = 9.0;
/// With more than this, points are small and only some have their numbers.
const MOST_LARGE_POINTS: usize = 60;
/// In a crowd, one point is drawn in each square of this many pixels.
const CELL: f32 = 24.0;
const MARKER_PIXELS: f64 = 30.0;
const OUTLINE: Stroke = Stroke { width: 1.5, color: Color32::from_gray(235) };
const HOLLOW: Color32 = Color32::from_gray(30);

pub fn paint(pen: Pen, workspace: &Workspace, document: &Document, grips: &Grips, hovered: Option<Grip>) {
    let handles = workspace.sketch.handles.iter();
    let seen: Vec<_> = handles.filter_map(|&(handle, place)| Some((handle, place, pen.visible(place)?))).collect();
    let close = seen.windows(2).filter(|pair| pair[0].2.distance(pair[1].2) < CROWDED_GAP).count();
    let is_crowded = seen.len() > MOST_POINTS || (close > 20 && 2 * close > seen.len());
    let (size, room) = if seen.len() > MOST_LARGE_POINTS { (0.6, vec2(70.0, 50.0)) } else { (1.0, vec2(24.0, 12.0)) };
    let (mut taken, mut labelled) = (HashSet::new(), Vec::new());
    for (handle, place, at) in seen {
        let (is_selected, is_hovered) = (workspace.selection.contains(&handle), hovered == Some(Grip::Handle(handle)));
        let key = stops::get(document.shape(), handle);
        let stands_out = is_hovered
            || (is_selected && workspace.selection.len() < 10)
            || (labelled.len() < MOST_POINTS && key.as_ref().is_some_and(|key| key.name.is_some()));
        if is_crowded && !stands_out {
            if taken.insert(((at.x / CELL) as i32, (at.y / CELL) as i32, is_selected)) {
                pen.painter.circle_filled(at, 1.8, if is_selected { SELECTED } else { Color32::WHITE });
            }
            continue;
        }
        let is_full = workspace.mode == EditorMode::Full;
        key.iter().filter(|_| is_full).for_each(|key| attitude(pen, document, key, place));
        point(pen, (handle, at), document.shape(), is_selected, if is_hovered { 1.4 } else { size });
        let is_clear = |other: &Pos2| (other.x - at.x).abs() > room.x || (other.y - at.y).abs() > room.y;
        if is_full && (stands_out || labelled.iter().all(is_clear)) {
            let text = caption(handle, key.as_deref(), document.shape(), !workspace.switches.hide_numbers);
            pen.text(at - vec2(0.0, 9.0), Align2::CENTER_BOTTOM, &text, Color32::WHITE);
            labelled.push(at);
        }
    }
    selection_grips(pen, grips, hovered);
}

fn point(pen: Pen, (handle, at): (Handle, Pos2), shape: &Shape, is_selected: bool, size: f32) {
    let fill = if is_selected { SELECTED } else { HOLLOW };
    let is_corner = stops::get(shape, handle).is_some_and(|key| key.corner);
    let is_major = handle.point().is_some_and(|index| !matches!(shape, Shape::Bezier(_)) || index.is_multiple_of(3));
    pen.painter.add(match handle {
        Handle::Mark(_) => {
            let corners = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT].map(|way| at + way * 6.0 * size);
            Paint::convex_polygon(corners.to_vec(), if is_selected { SELECTED } else { MARK }, Stroke::new(1.0, HOLLOW))
        }
        _ if is_corner => {
            let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)];
            Paint::convex_polygon(corners.map(|way| at + way * 4.5 * size).to_vec(), fill, OUTLINE)
        }
        _ => Paint::Circle(CircleShape {
            center: at,
            radius: size * if is_major { 5.0 } else { 3.5 },
            fill,
            stroke: OUTLINE,
        }),
    });
}

/// A key's number, name and wait.
fn caption(handle: Handle, key: Option<&Key>, shape: &Shape, has_numbers: bool) -> String {
    let number = handle.point().filter(|_| has_numbers).and_then(|index| match shape {
        Shape::Keyframes(_) | Shape::Tap(_) => Some(index),
        Shape::Bezier(_) => index.is_multiple_of(3).then_some(index / 3),
        Shape::Hierarchy(_) | Shape::Helix(_) => None,
    });
    let wait = key.filter(|key| key.hold > 0.0).map(|key| format!("({} s)", brief(key.hold)));
    let parts = [number.map(|number| number.to_string()), key.and_then(|key| key.name.clone()), wait];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// A pair of wings for a key's roll, and a camera's pyramid for its rotation or the point that it looks at.
fn attitude(pen: Pen, document: &Document, key: &Key, place: DVec3) {
    if key.roll.is_none() && key.rotation.is_none() && key.look_at.is_none() {
        return;
    }
    let (size, up) = (MARKER_PIXELS * pen.view.pixel(place), document.motion().up);
    let frame = |ahead: DVec3| {
        let right = ahead.cross(up).try_normalize().unwrap_or(ahead.any_orthonormal_vector());
        [ahead, right, right.cross(ahead)]
    };
    if let Some(roll) = key.roll {
        let [ahead, right, above] = frame(document.path.tangent(document.path.nearest(place).distance));
        let [right, above] = [right, above].map(|way| DQuat::from_axis_angle(ahead, roll.to_radians()) * way * size);
        pen.line(place - right, place + right, 2.0, ROTATION);
        pen.line(place, place + 0.5 * above, 2.0, ROTATION);
    }
    let own_axes = if document.motion().facing.is_2d() {
        [DVec3::X, DVec3::NEG_Y, DVec3::Z]
    } else {
        [DVec3::NEG_Z, DVec3::X, DVec3::Y]
    };
    let turned = key.rotation.map(|rotation| own_axes.map(|way| rotation.quaternion() * way));
    if let Some([ahead, right, above]) = turned.or_else(|| (key.look_at? - place).try_normalize().map(frame)) {
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (0.0, 1.6), (-1.0, 1.0)]
            .map(|(across, high)| place + size * (1.2 * ahead + 0.5 * across * right + 0.3 * high * above));
        for (index, &corner) in corners.iter().enumerate() {
            pen.line(corner, corners[(index + 1) % corners.len()], 1.0, ROTATION);
            pen.line(place, corner, if index == 3 { 0.0 } else { 1.0 }, ROTATION);
        }
    }
}

fn selection_grips(pen: Pen, grips: &Grips, hovered: Option<Grip>) {
    let size = |grip: Grip| if hovered == Some(grip) { 6.5 } else { 4.5 };
    for &(handle, tip, root) in &grips.details {
        let color = if matches!(handle, Handle::LookAt(_)) { ROTATION } else { SELECTED };
        pen.line(root, tip, 1.0, color.gamma_multiply(0.6));
        let Some(at) = pen.visible(tip) else { continue };
        pen.painter.circle(at, size(Grip::Handle(handle)) - 0.5, HOLLOW, Stroke::new(1.5, color));
        if matches!(handle, Handle::Radius(_)) {
            pen.text(at + vec2(9.0, 0.0), Align2::LEFT_CENTER, "radius", color);
        }
    }
    if let Some(frame) = grips.frame {
        pen.painter.rect_stroke(frame, 0.0, Stroke::new(1.0, GUIDE), StrokeKind::Middle);
    }
    for (grip, at) in grips.knobs() {
        let (rounding, name) = if grip == Grip::Turn { (7.0, "turn") } else { (0.0, "scale") };
        pen.painter.rect_filled(Rect::from_center_size(at, Vec2::splat(2.0 * size(grip))), rounding, SELECTED);
        pen.text(at + vec2(9.0, 0.0), Align2::LEFT_CENTER, name, GUIDE);
    }
    for (root, &(axis, tip)) in std::iter::from_fn(|| pen.view.project(grips.pivot)).zip(&grips.arrows) {
        let way = (tip - root).normalized();
        pen.painter.line_segment([root + 8.0 * way, tip], Stroke::new(2.0, AXES[axis]));
        pen.arrowhead(tip, way, size(Grip::Arrow(axis)) + 2.5, AXES[axis]);
        pen.text(tip + 17.0 * way, Align2::CENTER_CENTER, ["X", "Y", "Z"][axis], AXES[axis]);
    }
}
