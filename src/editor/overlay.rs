//! Drawing the path and its handles over the camera's picture.

use super::{
    EditorMode,
    canvas::Gesture,
    document::Document,
    edits::size_of,
    handles::{Handle, handles},
    view::View,
    widgets::{CURVE, FAULT, SELECTED, WARNING},
    workspace::{Scene, Workspace},
};
use crate::{ControlPoint, Shape, fit, path::Spot};
use bevy::math::DVec3;
use bevy_egui::egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape as Paint, Stroke, StrokeKind, vec2};

const MOST_CURVE_POINTS: usize = 6_000;
const MOST_HANDLES_DRAWN: usize = 3_000;
const FRAME_MARKS: u32 = 90;
const COMB_TEETH: u32 = 240;
const HEADING_ARM_PIXELS: f64 = 45.0;
const FAINT: Color32 = Color32::from_rgba_premultiplied(70, 74, 84, 110);
/// From slow to fast.
const SPEED_COLORS: [Color32; 3] =
    [Color32::from_rgb(90, 110, 255), Color32::from_rgb(235, 90, 170), Color32::from_rgb(255, 220, 90)];

pub(super) struct CurvePoint {
    pub place: DVec3,
    pub distance: f64,
    /// From 0 for the slowest place to 1 for the fastest.
    speed: f32,
    wobbles: bool,
}

/// What is drawn, worked out once for each change rather than for each frame.
#[derive(Default)]
pub(super) struct Sketch {
    made_for: (u64, usize, f64),
    /// Sorted by handle.
    pub handles: Vec<(Handle, DVec3)>,
    pub curve: Vec<CurvePoint>,
    pub wobbly: Vec<usize>,
    pub speeds: Vec<[f64; 2]>,
    /// Round the curve and its handles.
    pub bounds: (DVec3, DVec3),
    control_points: Vec<ControlPoint>,
}

fn even(end: f64, steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| end * (f64::from(step) / f64::from(steps)))
}

impl Sketch {
    /// True if it had to be made anew.
    pub fn update(&mut self, document: &Document, level: usize, view: Option<View>) -> bool {
        let (shape, path) = (&**document.shape(), &document.path);
        let arm = view
            .filter(|_| matches!(shape, Shape::Tap(_)))
            .map_or(0.0, |view| HEADING_ARM_PIXELS * view.pixel(path.position(0.0)));
        if std::mem::replace(&mut self.made_for, (document.revision, level, arm)) == self.made_for {
            return false;
        }
        self.handles = handles(shape, path, level, arm);
        self.bounds = self.points().fold(path.bounds(), |(low, high), (_, place)| (low.min(place), high.max(place)));
        self.wobbly = if let Shape::Keyframes(keyframes) = shape {
            fit::wobbly_segments(keyframes).unwrap_or_default()
        } else {
            Vec::new()
        };
        self.control_points = if let Shape::Hierarchy(hierarchy) = shape {
            hierarchy.control_points(level).unwrap_or_default()
        } else {
            Vec::new()
        };

        let timetable = document.timetable.as_ref().ok();
        self.speeds = timetable
            .into_iter()
            .flat_map(|table| even(table.duration(), 200).map(|time| [time, table.speed(time)]))
            .collect();
        // An instant of infinite speed would flatten everything else.
        let mean = timetable.map_or(0.0, |table| path.length() / table.duration().max(1e-9));
        self.speeds.iter_mut().for_each(|point| point[1] = point[1].min(8.0 * mean));
        let (slowest, fastest) = self
            .speeds
            .iter()
            .fold((f64::MAX, 0.0_f64), |(low, high), point| (low.min(point[1].abs()), high.max(point[1].abs())));

        let count = path.segments().len();
        let (per_segment, stride) = ((MOST_CURVE_POINTS / count).clamp(1, 32), count.div_ceil(MOST_CURVE_POINTS));
        let spots = (0..count).step_by(stride).flat_map(|segment| {
            (0..per_segment).map(move |step| Spot { segment, t: step as f64 / per_segment as f64 })
        });
        let keys: Vec<f64> = path.keys().map(|(_, key)| key.distance).collect();
        let point = |spot: Spot| {
            let distance = path.distance_of(spot);
            let speed = timetable
                .filter(|_| fastest - slowest > 1e-2 * fastest)
                .map(|table| table.speed(table.time_at(distance)).abs());
            let key = keys.partition_point(|&key| key <= distance).saturating_sub(1);
            let speed = speed.map_or(0.5, |speed| ((speed - slowest) / (fastest - slowest)).clamp(0.0, 1.0) as f32);
            CurvePoint {
                place: path.position_of(spot),
                distance,
                speed,
                wobbles: self.wobbly.binary_search(&key).is_ok(),
            }
        };
        self.curve = spots.chain([Spot { segment: count - 1, t: 1.0 }]).map(point).collect();
        true
    }

    pub fn points(&self) -> impl Iterator<Item = (Handle, DVec3)> {
        self.handles.iter().copied().filter(|(handle, _)| matches!(handle, Handle::Point(_)))
    }

    pub fn place_of(&self, handle: Handle) -> Option<DVec3> {
        self.handles.binary_search_by_key(&handle, |found| found.0).ok().map(|index| self.handles[index].1)
    }
}

#[derive(Clone, Copy)]
struct Pen<'a> {
    painter: &'a Painter,
    view: View,
}

impl Pen<'_> {
    fn line(self, from: DVec3, to: DVec3, width: f32, color: Color32) {
        if let (Some(from), Some(to)) = (self.view.project(from), self.view.project(to)) {
            self.painter.line_segment([from, to], Stroke::new(width, color));
        }
    }

    fn visible(self, place: DVec3) -> Option<Pos2> {
        self.view.project(place).filter(|&screen| self.painter.clip_rect().expand(20.0).contains(screen))
    }
}

pub(super) fn paint(
    painter: &Painter,
    workspace: &Workspace,
    document: &Document,
    scene: &Scene,
    view: View,
    (hovered, pointer): (Option<Handle>, Option<Pos2>),
) {
    let pen = Pen { painter, view };
    if workspace.mode == EditorMode::Full {
        if !workspace.switches.hide_grid {
            grid(pen, document.path.position(0.0));
        }
        curve(pen, workspace, document);
        for pose in &scene.poses {
            // A follower may have no picture of its own, or be seen edge on.
            painter.extend(
                pen.visible(pose.position.as_dvec3())
                    .map(|at| Paint::circle_stroke(at, 22.0, Stroke::new(1.0, Color32::GRAY))),
            );
        }
    } else if let Some((fault, true)) = &workspace.status {
        painter.text(
            painter.clip_rect().left_bottom() + vec2(12.0, -8.0),
            Align2::LEFT_BOTTOM,
            fault,
            FontId::proportional(13.0),
            FAULT,
        );
    }
    scaffolding(pen, workspace, document);
    points(pen, workspace, document, hovered);
    match (&workspace.gesture, pointer) {
        (Some(Gesture::Box(corner)), Some(pointer)) => {
            painter.rect(
                Rect::from_two_pos(*corner, pointer),
                0.0,
                CURVE.gamma_multiply(0.1),
                Stroke::new(1.0, CURVE),
                StrokeKind::Middle,
            );
        }
        (Some(Gesture::Draw(stroke)), _) => {
            stroke.windows(2).for_each(|pair| pen.line(pair[0].0, pair[1].0, 2.0, SELECTED))
        }
        _ => {}
    }
}

/// In the coordinate plane through `anchor` that most nearly faces the camera.
fn grid(pen: Pen, anchor: DVec3) {
    let (area, step) = (pen.painter.clip_rect(), pen.view.grid_step(anchor));
    let facing = pen.view.sight(anchor).abs().max_position();
    let mut centre = (pen.view.in_view_plane(area.center(), anchor) / step).round() * step;
    centre[facing] = anchor[facing];
    let lines = (f64::from(area.size().max_elem()) * pen.view.pixel(anchor) / step / 2.0).ceil() as i32 + 1;
    for (across, along) in [(1, 2), (2, 1)].map(|(a, b)| ((facing + a) % 3, (facing + b) % 3)) {
        for line in -lines..=lines {
            let (middle, reach) =
                (centre + DVec3::AXES[across] * f64::from(line) * step, DVec3::AXES[along] * f64::from(lines) * step);
            let strength = if middle[across].abs() < 0.5 * step { 1.0 } else { 0.3 };
            pen.line(middle - reach, middle + reach, 1.0, FAINT.gamma_multiply(strength));
        }
    }
    let scale = format!("grid {}", crate::error::brief(step));
    pen.painter.text(
        area.left_bottom() + vec2(8.0, -6.0),
        Align2::LEFT_BOTTOM,
        scale,
        FontId::proportional(11.0),
        Color32::GRAY,
    );
}

fn curve(pen: Pen, workspace: &Workspace, document: &Document) {
    let (path, switches) = (&document.path, workspace.switches);
    if switches.comb {
        let mean = even(path.length(), COMB_TEETH).map(|distance| path.curvature(distance)).sum::<f64>()
            / f64::from(COMB_TEETH);
        for distance in even(path.length(), COMB_TEETH).filter(|_| mean > 0.0) {
            let (root, tooth) =
                (path.position(distance), (path.curvature_vector(distance) / mean).clamp_length_max(6.0));
            pen.line(root, root - tooth * 0.025 * size_of(path), 1.0, Color32::from_rgb(70, 150, 120));
        }
    }
    for pair in workspace.sketch.curve.windows(2) {
        if pair[0].wobbles {
            pen.line(pair[0].place, pair[1].place, 8.0, WARNING.gamma_multiply(0.4));
        }
        let (half, share) = if pair[0].speed < 0.5 { (0, 2.0 * pair[0].speed) } else { (1, 2.0 * pair[0].speed - 1.0) };
        let (width, color) = if switches.speed_colors {
            (3.5, SPEED_COLORS[half].lerp_to_gamma(SPEED_COLORS[half + 1], share))
        } else {
            (2.0, CURVE)
        };
        pen.line(pair[0].place, pair[1].place, width, color);
    }
    for timetable in document.timetable.iter().filter(|_| switches.frame_marks) {
        let marks =
            even(timetable.duration(), FRAME_MARKS).filter_map(|time| pen.visible(timetable.position(time).as_dvec3()));
        pen.painter.extend(marks.map(|mark| Paint::circle_filled(mark, 2.5, Color32::WHITE)));
    }
}

/// The lines that say what the handles belong to.
fn scaffolding(pen: Pen, workspace: &Workspace, document: &Document) {
    let (sketch, grey) = (&workspace.sketch, Color32::from_gray(125));
    match &**document.shape() {
        Shape::Keyframes(_) => {}
        Shape::Helix(helix) => pen.line(helix.center, document.path.position(0.0), 1.0, grey),
        Shape::Bezier(bezier) => {
            let arms = (0..bezier.points.len().min(MOST_HANDLES_DRAWN))
                .filter(|index| index % 3 != 1 && (index + 1 < bezier.points.len() || index % 3 == 2));
            arms.for_each(|index| {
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
                    pen.line(origin, origin + axis.extend(0.0), 1.5, Color32::from_rgb(235, 95, 95));
                    pen.line(origin, origin + axis.perp().extend(0.0), 1.5, Color32::from_rgb(110, 215, 120));
                    pen.line(origin, point.position.extend(0.0), 1.0, SELECTED.gamma_multiply(0.6));
                }
            }
        }
    }
}

fn points(pen: Pen, workspace: &Workspace, document: &Document, hovered: Option<Handle>) {
    let shape = &**document.shape();
    let visible = workspace.sketch.handles.iter().filter_map(|&(handle, place)| Some((handle, pen.visible(place)?)));
    for (handle, at) in visible.take(MOST_HANDLES_DRAWN) {
        let is_minor = match handle {
            Handle::Point(index) => matches!(shape, Shape::Bezier(_)) && !index.is_multiple_of(3),
            Handle::Heading(_) => true,
        };
        let radius = if is_minor { 3.5 } else { 5.0 } + if hovered == Some(handle) { 2.0 } else { 0.0 };
        let fill = if workspace.selection.contains(&handle) { SELECTED } else { Color32::from_gray(30) };
        pen.painter.circle(at, radius, fill, Stroke::new(1.5, Color32::from_gray(235)));
        if let (Shape::Keyframes(keyframes), Handle::Point(index), EditorMode::Full) = (shape, handle, workspace.mode)
            && let Some(name) = &keyframes.keys[index].name
        {
            pen.painter.text(
                at - vec2(0.0, 9.0),
                Align2::CENTER_BOTTOM,
                name,
                FontId::proportional(12.0),
                Color32::WHITE,
            );
        }
    }
}
