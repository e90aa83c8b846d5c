//! The path and the ground as the follower sees them, in a corner of the canvas.

use super::{guides::grid, pen::Pen};
use crate::{
    editor::{
        document::{Document, numbers::size_of, stops},
        widgets::colors::{CURVE, GUIDE, ROTATION},
        workspace::{
            Scene, Workspace,
            view::{View, round_step},
        },
    },
    motion::{Forward, Timetable},
};
use bevy::math::{DMat4, DVec3};
use bevy_egui::egui::{Align2, Color32, Painter, Rect, Stroke, StrokeKind, vec2};

const ASPECT: f32 = 16.0 / 9.0;
/// Bevy's default, in degrees. The keys' value `fov` takes its place.
const FIELD_OF_VIEW: f64 = 45.0;
const MOST_KEYS: usize = 200;

/// Where the follower is at `time`, the way that it looks and its up.
fn eye(timetable: &Timetable, time: f64, up: DVec3) -> [DVec3; 3] {
    let (pose, motion) = (timetable.pose(time), timetable.motion());
    let (place, rotation) = (timetable.path().position(pose.distance), pose.rotation.as_dquat());
    if motion.facing.is_2d() || !motion.facing.turns() {
        return [place, pose.tangent.as_dvec3(), up];
    }
    let (ahead, above) = match motion.forward.unwrap_or(Forward::NegZ) {
        Forward::X => (DVec3::X, DVec3::Y),
        Forward::NegX => (DVec3::NEG_X, DVec3::Y),
        Forward::Y => (DVec3::Y, DVec3::Z),
        Forward::NegY => (DVec3::NEG_Y, DVec3::Z),
        Forward::Z => (DVec3::Z, DVec3::Y),
        Forward::NegZ => (DVec3::NEG_Z, DVec3::Y),
    };
    [place, rotation * ahead, rotation * above]
}

/// The part of the canvas that it covers.
pub fn frame(canvas: Rect) -> Rect {
    let width = (0.4 * canvas.width()).min(0.5 * ASPECT * canvas.height());
    Rect::from_min_size(canvas.right_top() + vec2(-8.0 - width, 8.0), vec2(width, width / ASPECT))
}

pub fn paint(canvas: &Painter, workspace: &Workspace, document: &Document, scene: &Scene) {
    let Some(timetable) = document.shown_timetable() else { return };
    let (time, size, frame) = (scene.clock.unwrap_or_default().0, size_of(&document.path), frame(canvas.clip_rect()));
    let own_plane = workspace.flat_axes().last();
    let up = own_plane.unwrap_or(document.motion().up.abs().max_position());
    let [place, ahead, above] = eye(timetable, time, DVec3::AXES[up]);
    // From within its own plane, a flat path would be one line.
    let place = place + DVec3::AXES[up] * if own_plane.is_some() { 0.02 * size } else { 0.0 };
    let above = above.reject_from(ahead).try_normalize().unwrap_or(ahead.any_orthogonal_vector());
    let angle = timetable.value("fov", time).ok().filter(|angle| (5.0..175.0).contains(angle)).unwrap_or(FIELD_OF_VIEW);
    let lens = DMat4::perspective_infinite_reverse_rh(angle.to_radians(), ASPECT.into(), 1e-4 * size);

    let painter = canvas.with_clip_rect(frame.expand(1.0));
    painter.rect(frame, 0.0, Color32::from_gray(10), Stroke::new(1.0, GUIDE), StrokeKind::Outside);
    let pen = Pen { painter: &painter, view: View::new(lens * DMat4::look_to_rh(place, ahead, above), frame, false) };
    let mut ground = workspace.sketch.centre();
    ground[up] *= f64::from(own_plane.is_some());
    // Twice, since it is seen at a slant and small.
    (0..2).for_each(|_| grid(pen, (ground, up), round_step(size / 15.0), 1.5 * size));
    pen.curve(&workspace.sketch.curve, 1.5, CURVE);
    for (handle, place) in workspace.sketch.points().step_by(workspace.sketch.handles.len().div_ceil(MOST_KEYS).max(1))
    {
        pen.visible(place).into_iter().for_each(|at| _ = painter.circle_filled(at, 3.0, Color32::WHITE));
        let target = stops::get(document.shape(), handle).and_then(|key| pen.visible(key.look_at?));
        target.into_iter().for_each(|at| _ = painter.circle_stroke(at, 5.0, Stroke::new(1.5, ROTATION)));
    }
    pen.text(frame.left_top() + vec2(6.0, 4.0), Align2::LEFT_TOP, "Follower's view", GUIDE);
}
