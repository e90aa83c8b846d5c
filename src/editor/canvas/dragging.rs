//! What a drag does to the shape, and where a click puts a key.

use crate::{
    editor::{
        document::{
            Document, arrange,
            corners::{has_straight_legs, keep_in_line},
            handles::{Handle, move_handles},
            numbers::{moved, shifted},
        },
        workspace::{
            Workspace,
            gesture::{Drag, Grip},
            view::{Lock, View},
        },
    },
    error::Result,
    shape::Shape,
};
use bevy::math::{DMat3, DVec3};
use bevy_egui::egui::{Modifiers, Pos2};

const SNAP_DEGREES: f64 = 15.0;
const SNAP_SCALE: f64 = 0.25;
/// A new key of straight legs lines up with its neighbours from this many pixels away.
const LINE_UP_PIXELS: f64 = 6.0;

/// `place`, snapped to the grid or else rounded. A coordinate that has not left `anchor` keeps every digit.
fn settled(view: View, anchor: DVec3, place: DVec3, snaps: bool) -> DVec3 {
    let step = view.grid_step(anchor);
    let snapped = if snaps { DVec3::select(place.cmpeq(anchor), anchor, (place / step).round() * step) } else { place };
    moved(anchor, snapped, view.pixel(anchor) / 2.0)
}

/// Keeps only the greatest part of the way from `anchor` to `place`.
fn along_one_axis(anchor: DVec3, place: DVec3) -> DVec3 {
    let (axis, mut level) = ((place - anchor).abs().max_position(), anchor);
    level[axis] = place[axis];
    level
}

/// The end of the path that is being extended, and where a click at `pointer` would carry it on to.
pub fn next_key(
    workspace: &Workspace,
    document: &Document,
    view: View,
    pointer: Pos2,
    modifiers: Modifiers,
) -> [DVec3; 2] {
    let (first, last) = match &**document.shape() {
        Shape::Keyframes(keyframes) if !document.is_blank() => {
            (keyframes.keys[0].at, keyframes.keys[keyframes.keys.len() - 1].at)
        }
        _ => (document.path.position(0.0), document.path.position(document.path.length())),
    };
    let (end, other_end) = if workspace.extends_start(document) { (first, last) } else { (last, first) };
    let mut place = view.place(pointer, end, workspace.lock_now(document, view));
    if modifiers.shift && !document.is_blank() {
        place = along_one_axis(end, place);
    }
    // A click is no finer than a pixel.
    place = moved(end, settled(view, end, place, workspace.switches.snap), 1.001 * view.pixel(end));
    if matches!(&**document.shape(), Shape::Keyframes(keyframes) if has_straight_legs(keyframes.spline)) {
        for key in [other_end, end].into_iter().filter(|_| !document.is_blank()) {
            place =
                DVec3::select((place - key).abs().cmplt(DVec3::splat(LINE_UP_PIXELS * view.pixel(end))), key, place);
        }
    }
    [end, place]
}

/// The shape with the drag carried to `pointer`.
pub fn dragged(drag: &Drag, workspace: &Workspace, view: View, pointer: Pos2, modifiers: Modifiers) -> Result<Shape> {
    let (mut shape, anchor, level) = (Shape::clone(&drag.shape), drag.anchor, workspace.level);
    let snaps = workspace.switches.snap || modifiers.command;
    let screen = view.project(anchor).map_or(pointer, |start| start + (pointer - drag.press));
    let place = view.place(screen, anchor, drag.lock);
    let moves = match drag.grip {
        Grip::Turn | Grip::Scale => {
            let map = (anchor, turn_or_scale(drag, view, pointer, snaps));
            arrange::transform(&mut shape, (&drag.path, level), &drag.starts, map, view.pixel(anchor) / 10.0)?;
            return Ok(shape);
        }
        Grip::Handle(mark @ Handle::Mark(_)) => {
            let distance = workspace.sketch.curve_at(view, screen, f32::INFINITY);
            Vec::from_iter(distance.map(|distance| (mark, drag.path.position(distance))))
        }
        Grip::Handle(handle @ (Handle::Radius(_) | Handle::TangentIn(_) | Handle::TangentOut(_))) => {
            vec![(handle, place)]
        }
        Grip::Handle(handle @ (Handle::Heading(_) | Handle::LookAt(_))) => {
            vec![(handle, settled(view, anchor, place, false))]
        }
        Grip::Handle(Handle::Point(_)) | Grip::Arrow(_) => {
            let to = settled(view, anchor, if modifiers.shift { along_one_axis(anchor, place) } else { place }, snaps);
            let end = |start: DVec3| if start == anchor { to } else { shifted(start, to - anchor) };
            drag.starts.iter().map(|&(handle, start)| (handle, end(start))).collect()
        }
    };
    move_handles(&mut shape, &drag.path, level, &moves)?;
    if let (Shape::Bezier(before), Shape::Bezier(after), [(Handle::Point(index), _)]) =
        (&*drag.shape, &mut shape, &moves[..])
        && !(modifiers.alt || workspace.switches.break_handles)
    {
        keep_in_line(before, after, *index);
    }
    Ok(shape)
}

fn turn_or_scale(drag: &Drag, view: View, pointer: Pos2, snaps: bool) -> DMat3 {
    let plane = if let Lock::Axis(axis) = drag.lock { Lock::Plane(axis) } else { drag.lock };
    let snapped = |value: f64, step: f64| if snaps { (value / step).round() * step } else { value };
    if drag.grip == Grip::Turn {
        let [from, to] = [drag.press, pointer].map(|at| view.place(at, drag.anchor, plane) - drag.anchor);
        let normal = view.normal(drag.anchor, plane);
        let degrees = from.cross(to).dot(normal).atan2(from.dot(to)).to_degrees();
        return DMat3::from_axis_angle(normal, snapped(degrees, SNAP_DEGREES).to_radians());
    }
    let centre = view.project(drag.anchor).unwrap_or(drag.press);
    let factor = f64::from(pointer.distance(centre) / drag.press.distance(centre).max(1.0));
    let factor = snapped(factor, SNAP_SCALE).max(0.01);
    let axes = if let Lock::Axis(axis) = drag.lock { DVec3::AXES[axis] } else { DVec3::ONE };
    DMat3::from_diagonal(1.0 + axes * (factor - 1.0))
}
