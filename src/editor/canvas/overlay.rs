//! Drawing the curve, its followers and a drag in progress.

use super::pen::Pen;
use crate::{
    editor::{
        document::{Document, handles::Handle, numbers::size_of},
        widgets::colors::{AXES, CURVE, FAULT, GUIDE, SELECTED, WARNING},
        workspace::{EditorMode, Scene, Workspace, gesture::Gesture, sketch},
    },
    motion::Timetable,
    shape::{Keyframes, Shape},
};
use bevy::math::DVec3;
use bevy_egui::egui::{Align2, Color32, Pos2, Rect, Shape as Paint, Stroke, StrokeKind, vec2};

const MOST_HANDLES_DRAWN: usize = 3_000;
const FRAME_MARKS: u32 = 90;
const COMB_TEETH: u32 = 240;
const PIXELS_BETWEEN_ARROWS: f32 = 170.0;
const MOST_ARROWS: usize = 40;
/// A spline hardly feels a key that is this many keys away.
const KEYS_IN_REACH: usize = 8;
const MOST_KEYS_PREVIEWED: usize = 300;
/// From slow to fast.
const SPEED_COLORS: [Color32; 3] =
    [Color32::from_rgb(90, 110, 255), Color32::from_rgb(235, 90, 170), Color32::from_rgb(255, 220, 90)];

fn even(end: f64, steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| end * (f64::from(step) / f64::from(steps)))
}

pub fn paint(pen: Pen, workspace: &Workspace, document: &Document, scene: &Scene) {
    let (painter, area) = (pen.painter, pen.painter.clip_rect());
    if workspace.mode != EditorMode::Full {
        if let Some((news, is_fault)) = &workspace.status {
            let color = if *is_fault { FAULT } else { Color32::WHITE };
            pen.text(area.left_bottom() + vec2(12.0, -8.0), Align2::LEFT_BOTTOM, news, color);
        }
    } else if document.is_blank() {
        pen.text(
            area.center_top() + vec2(0.0, 24.0),
            Align2::CENTER_TOP,
            "Click to put down the first key.",
            Color32::WHITE,
        );
    } else {
        curve(pen, workspace, document);
        direction(pen, workspace);
        // A follower may have no picture of its own, or be seen edge on.
        let followers = scene.poses.iter().filter(|_| document.path.length() > 0.0);
        let rings = followers.filter_map(|pose| pen.visible(pose.position.as_dvec3()));
        painter.extend(rings.map(|at| Paint::circle_stroke(at, 22.0, Stroke::new(1.0, Color32::GRAY))));
    }
    if document.is_ahead_of_path() {
        preview(pen, workspace, document);
    }
    scaffolding(pen, workspace, document);
    match (&workspace.gesture, painter.ctx().pointer_latest_pos()) {
        (Some(Gesture::Box(corner)), Some(pointer)) => {
            let (fill, edge) = (CURVE.gamma_multiply(0.1), Stroke::new(1.0, CURVE));
            painter.rect(Rect::from_two_pos(*corner, pointer), 0.0, fill, edge, StrokeKind::Middle);
        }
        (Some(Gesture::Draw(stroke)), _) => pen.polyline(stroke.iter().map(|sample| sample.0), 2.0, SELECTED),
        _ => {}
    }
}

/// Where a click would put the next key.
pub fn next_leg(pen: Pen, [end, next]: [DVec3; 2], is_first: bool) {
    if !is_first {
        pen.line(end, next, 1.0, SELECTED.gamma_multiply(0.6));
    }
    pen.painter.extend(pen.visible(next).map(|at| Paint::circle_stroke(at, 5.0, Stroke::new(1.0, SELECTED))));
}

fn curve(pen: Pen, workspace: &Workspace, document: &Document) {
    let (path, switches, curve) = (&document.path, workspace.switches, &workspace.sketch.curve);
    if switches.comb {
        let mean = even(path.length(), COMB_TEETH).map(|distance| path.curvature(distance)).sum::<f64>()
            / f64::from(COMB_TEETH);
        for distance in even(path.length(), COMB_TEETH).filter(|_| mean > 0.0) {
            let (root, tooth) =
                (path.position(distance), (path.curvature_vector(distance) / mean).clamp_length_max(6.0));
            pen.line(root, root - tooth * 0.025 * size_of(path), 1.0, Color32::from_rgb(70, 150, 120));
        }
    }
    let keys: Vec<f64> =
        path.keys().filter(|_| !workspace.sketch.wobbly.is_empty()).map(|key| key.1.distance).collect();
    for &key in &workspace.sketch.wobbly {
        let [from, to] = [key, key + 1].map(|key| keys.get(key).copied().unwrap_or(path.length()));
        let stretch =
            curve.partition_point(|point| point.distance < from)..curve.partition_point(|point| point.distance <= to);
        pen.curve(&curve[stretch], 8.0, WARNING.gamma_multiply(0.4));
    }
    if workspace.backdrop.is_some() {
        pen.curve(curve, 4.5, Color32::BLACK);
    }
    match document.shown_timetable().filter(|_| switches.speed_colors) {
        Some(timetable) => by_speed(pen, workspace, timetable),
        None => pen.curve(curve, 2.0, if document.is_ahead_of_path() { CURVE.gamma_multiply(0.5) } else { CURVE }),
    }
    for timetable in document.timetable.iter().filter(|_| switches.frame_marks) {
        let marks =
            even(timetable.duration(), FRAME_MARKS).filter_map(|time| pen.visible(timetable.position(time).as_dvec3()));
        pen.painter.extend(marks.map(|mark| Paint::circle_filled(mark, 2.5, Color32::WHITE)));
    }
}

fn by_speed(pen: Pen, workspace: &Workspace, timetable: &Timetable) {
    // An instant of infinite speed would flatten everything else.
    let most = 8.0 * timetable.path().length() / timetable.duration().max(1e-9);
    let speed = |time: f64| timetable.speed(time).abs().min(most);
    let (slowest, fastest) = even(timetable.duration(), 200)
        .map(speed)
        .fold((f64::MAX, 0.0_f64), |(low, high), speed| (low.min(speed), high.max(speed)));
    for pair in workspace.sketch.curve.windows(2) {
        let share = (speed(timetable.time_at(pair[0].distance)) - slowest) / (fastest - slowest);
        let share = if fastest - slowest > 1e-2 * fastest { 2.0 * share.clamp(0.0, 1.0) as f32 } else { 1.0 };
        let half = usize::from(share > 1.0);
        pen.curve(pair, 3.5, SPEED_COLORS[half].lerp_to_gamma(SPEED_COLORS[half + 1], share - half as f32));
    }
}

/// Arrowheads along the curve.
fn direction(pen: Pen, workspace: &Workspace) {
    let on_screen = |pair: &[sketch::CurvePoint]| Some([pen.visible(pair[0].place)?, pen.visible(pair[1].place)?]);
    let lines: Vec<[Pos2; 2]> = workspace.sketch.curve.windows(2).filter_map(on_screen).collect();
    let length: f32 = lines.iter().map(|line| line[0].distance(line[1])).sum();
    let gap = PIXELS_BETWEEN_ARROWS.max(length / MOST_ARROWS as f32).min(length);
    let mut to_go = 0.35 * gap;
    for [from, to] in lines {
        to_go -= from.distance(to);
        if to_go < 0.0 {
            pen.arrowhead(to, (to - from).normalized(), 7.0, CURVE);
            to_go = gap;
        }
    }
}

/// While a drag runs ahead of a long path, the curve near the selection is built alone.
fn preview(pen: Pen, workspace: &Workspace, document: &Document) {
    let selected = workspace.selected();
    let (Shape::Keyframes(keyframes), Some(first), Some(last)) =
        (&**document.shape(), selected.first(), selected.last())
    else {
        return;
    };
    let near =
        &keyframes.keys[first.saturating_sub(KEYS_IN_REACH)..(last + 1 + KEYS_IN_REACH).min(keyframes.keys.len())];
    let keys = near.iter().step_by(near.len().div_ceil(MOST_KEYS_PREVIEWED)).cloned();
    if let Ok(path) = Keyframes::new(keys).with_spline(keyframes.spline).build() {
        pen.curve(&sketch::curve(&path, pen.view), 2.0, SELECTED);
    }
}

/// The lines that say what the handles belong to.
fn scaffolding(pen: Pen, workspace: &Workspace, document: &Document) {
    let (sketch, grey) = (&workspace.sketch, GUIDE);
    match &**document.shape() {
        Shape::Keyframes(_) => {}
        Shape::Helix(helix) => pen.line(helix.center, document.path.position(0.0), 1.0, grey),
        Shape::Bezier(bezier) => {
            let arms = (0..bezier.points.len())
                .filter(|index| index % 3 != 1 && (index + 1 < bezier.points.len() || index % 3 == 2));
            let seen: Vec<usize> = arms.filter(|&index| pen.visible(bezier.points[index]).is_some()).collect();
            seen.iter().filter(|_| seen.len() <= MOST_HANDLES_DRAWN / 5).for_each(|&index| {
                pen.line(bezier.points[index], bezier.points[(index + 1) % bezier.points.len()], 1.0, grey)
            });
        }
        Shape::Tap(_) => {
            for &(handle, tip) in &sketch.handles {
                if let Handle::Heading(joint) = handle {
                    sketch.place_of(Handle::Point(joint)).into_iter().for_each(|place| pen.line(place, tip, 1.0, grey));
                }
            }
        }
        Shape::Hierarchy(_) => {
            let points = &sketch.control_points[..sketch.control_points.len().min(MOST_HANDLES_DRAWN)];
            points
                .windows(2)
                .for_each(|pair| pen.line(pair[0].position.extend(0.0), pair[1].position.extend(0.0), 1.0, grey));
            for (index, point) in points.iter().enumerate().filter(|_| !workspace.switches.hide_offset_frames) {
                if point.position != point.origin || workspace.selection.contains(&Handle::Point(index)) {
                    let (origin, axis) = (point.origin.extend(0.0), 0.5 * point.axis);
                    pen.line(origin, origin + axis.extend(0.0), 1.5, AXES[0]);
                    pen.line(origin, origin + axis.perp().extend(0.0), 1.5, AXES[1]);
                    pen.line(origin, point.position.extend(0.0), 1.0, SELECTED.gamma_multiply(0.6));
                }
            }
        }
    }
}
