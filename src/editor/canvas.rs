//! What the pointer does on the canvas.

use super::{
    EditorMode,
    document::Document,
    edits,
    handles::{Handle, move_handles},
    overlay,
    view::{CameraMove, View},
    workspace::{Request, Scene, Tool, Workspace},
};
use crate::{Motion, Rule, Shape};
use bevy::math::{DVec2, DVec3};
use bevy_egui::egui::{PointerButton, Pos2, Rect, Response, Sense, Ui, WidgetInfo, WidgetType};
use std::sync::Arc;

/// How near the pointer must be to a point or the curve, in pixels.
const REACH: f32 = 10.0;
/// How closely a fitted path follows a freehand stroke, in pixels.
const STROKE_TOLERANCE: f64 = 4.0;

/// A drag in progress.
pub(super) enum Gesture {
    /// Each frame starts again from the shape as it was, so a refused position leaves no trace.
    Move {
        grabbed: DVec3,
        press: Pos2,
        starts: Vec<(Handle, DVec3)>,
        shape: Arc<Shape>,
        path: crate::Path,
    },
    Box(Pos2),
    Draw(Vec<(DVec3, f64)>),
}

struct Canvas<'a> {
    workspace: &'a mut Workspace,
    document: &'a mut Document,
    view: View,
}

pub(super) fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene, view: View) {
    // Only what the panels have left takes input, and egui gives windows and menus above it the first say.
    let area = ui.available_rect_before_wrap().intersect(view.viewport);
    let response = ui.interact(area, ui.id().with("canvas"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, "canvas"));
    let mut canvas = Canvas { workspace, document, view };
    if view.is_movable {
        canvas.steer_camera(ui, &response);
    }
    canvas.point(ui, &response);
    workspace.refresh(document, scene);
    let hovered =
        response.hover_pos().and_then(|pointer| handle_at(workspace, view, pointer)).map(|(handle, _)| handle);
    overlay::paint(
        &ui.painter_at(area),
        workspace,
        document,
        scene,
        view,
        (hovered, ui.input(|input| input.pointer.latest_pos())),
    );
}

fn handle_at(workspace: &Workspace, view: View, pointer: Pos2) -> Option<(Handle, DVec3)> {
    let gaps = workspace
        .sketch
        .handles
        .iter()
        .filter_map(|&(handle, place)| Some((view.project(place)?.distance(pointer), handle, place)));
    // Of points that lie on each other, the selected one is meant.
    let unselected = |handle: &Handle| f32::from(!workspace.selection.contains(handle));
    let nearest = gaps
        .filter(|found| found.0 <= REACH)
        .min_by(|a, b| (a.0 + unselected(&a.1)).total_cmp(&(b.0 + unselected(&b.1))));
    nearest.map(|(_, handle, place)| (handle, place))
}

impl Canvas<'_> {
    fn steer_camera(&mut self, ui: &Ui, response: &Response) {
        let (view, sketch) = (self.view, &self.workspace.sketch);
        let centre = sketch.bounds.0.midpoint(sketch.bounds.1);
        let mut moves = Vec::new();
        if std::mem::take(&mut self.workspace.wants_framing) {
            moves.extend(view.framing(sketch.bounds, response.rect));
        }
        let (scroll, pinch, shift) =
            ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta(), input.modifiers.shift));
        if let Some(pointer) = response.hover_pos().filter(|_| scroll != 0.0 || pinch != 1.0) {
            moves
                .push(CameraMove::Zoom(f64::from(pinch * (scroll * 0.004).exp()), view.in_view_plane(pointer, centre)));
        }
        if response.dragged_by(PointerButton::Secondary) || response.dragged_by(PointerButton::Middle) {
            let (drag, middle) = (response.drag_delta(), response.rect.center());
            moves.push(if shift {
                CameraMove::Orbit(DVec2::new(drag.x.into(), drag.y.into()) * -0.008, centre)
            } else {
                CameraMove::Shift(view.in_view_plane(middle, centre) - view.in_view_plane(middle + drag, centre))
            });
        }
        self.workspace.requests.extend(moves.into_iter().map(Request::Camera));
    }

    /// The point under the pointer at `anchor`'s depth, snapped or rounded.
    fn place(&self, pointer: Pos2, anchor: DVec3, snaps: bool) -> DVec3 {
        let is_flat = matches!(**self.document.shape(), Shape::Hierarchy(_) | Shape::Tap(_));
        let exact = if is_flat { self.view.on_the_flat(pointer) } else { self.view.in_view_plane(pointer, anchor) };
        let step = self.view.grid_step(anchor);
        let snapped = if snaps && self.workspace.switches.snap { (exact / step).round() * step } else { exact };
        // A coordinate that the drag does not touch keeps every digit.
        DVec3::select(exact.cmpeq(anchor), anchor, edits::rounded(snapped, self.view.pixel(anchor) / 2.0))
    }

    fn point(&mut self, ui: &Ui, response: &Response) {
        let (modifiers, press, now) = ui.input(|input| (input.modifiers, input.pointer.press_origin(), input.time));
        let Some(pointer) = response.interact_pointer_pos() else { return self.workspace.gesture = None };
        let tool = if self.workspace.mode == EditorMode::Full { self.workspace.tool } else { Tool::Select };
        if response.drag_started_by(PointerButton::Primary) {
            self.workspace.gesture = Some(self.begin(
                press.unwrap_or(pointer),
                tool,
                modifiers.shift,
                now - f64::from(ui.input(|input| input.stable_dt)),
            ));
        }
        if let Some(gesture) = self.workspace.gesture.take() {
            self.workspace.gesture = self.carry_on(gesture, pointer, now, response.drag_stopped());
        } else if response.clicked() {
            self.click(pointer, tool == Tool::Append || modifiers.command, modifiers.shift, response.double_clicked());
        }
    }

    fn begin(&mut self, press: Pos2, tool: Tool, adds: bool, time: f64) -> Gesture {
        if tool == Tool::Draw {
            return Gesture::Draw(vec![(self.view.in_view_plane(press, self.document.path.position(0.0)), time)]);
        }
        let grabbed = handle_at(self.workspace, self.view, press);
        let selection = &mut self.workspace.selection;
        if !adds && grabbed.is_none_or(|(handle, _)| !selection.contains(&handle)) {
            selection.clear();
        }
        let Some((handle, grabbed)) = grabbed else { return Gesture::Box(press) };
        // A chain's joints depend on each other, so they move one at a time.
        if matches!(**self.document.shape(), Shape::Tap(_)) {
            selection.clear();
        }
        selection.insert(handle);
        let starts =
            self.workspace.sketch.handles.iter().copied().filter(|(handle, _)| selection.contains(handle)).collect();
        Gesture::Move { grabbed, press, starts, shape: self.document.shape().clone(), path: self.document.path.clone() }
    }

    fn carry_on(&mut self, mut gesture: Gesture, pointer: Pos2, now: f64, is_over: bool) -> Option<Gesture> {
        match &mut gesture {
            Gesture::Move { grabbed, press, starts, shape, path } => {
                let screen = self.view.project(*grabbed).map_or(pointer, |start| start + (pointer - *press));
                let to = self.place(screen, *grabbed, matches!(starts[..], [(Handle::Point(_), _), ..]));
                let grain = 1e-4 * self.view.pixel(*grabbed);
                let moved = |start: DVec3| {
                    if start == *grabbed {
                        to
                    } else {
                        DVec3::select(to.cmpeq(*grabbed), start, edits::rounded(start + (to - *grabbed), grain))
                    }
                };
                let moves: Vec<(Handle, DVec3)> =
                    starts.iter().map(|&(handle, start)| (handle, moved(start))).collect();
                let mut shape = Shape::clone(shape);
                let outcome = move_handles(&mut shape, path, self.workspace.level, &moves)
                    .and_then(|()| self.document.set_shape(shape));
                self.workspace.report(outcome);
            }
            Gesture::Box(corner) if is_over => {
                let (area, view) = (Rect::from_two_pos(*corner, pointer), self.view);
                let inside = self
                    .workspace
                    .sketch
                    .points()
                    .filter(|&(_, place)| view.project(place).is_some_and(|screen| area.contains(screen)));
                self.workspace.selection.extend(inside.map(|(handle, _)| handle));
            }
            Gesture::Box(_) => {}
            Gesture::Draw(stroke) => {
                let start = stroke[0].0;
                stroke
                    .extend((now > stroke[stroke.len() - 1].1).then(|| (self.view.in_view_plane(pointer, start), now)));
                if is_over {
                    self.finish_stroke(stroke, STROKE_TOLERANCE * self.view.pixel(start));
                }
            }
        }
        (!is_over).then_some(gesture)
    }

    fn finish_stroke(&mut self, stroke: &[(DVec3, f64)], tolerance: f64) {
        let timed = self.workspace.switches.keep_stroke_timing;
        let outcome = edits::from_stroke(stroke, tolerance, timed).and_then(|shape| self.document.set_shape(shape));
        if self.workspace.report(outcome).is_some() {
            (self.workspace.selection, self.workspace.tool) = Default::default();
            if timed {
                self.document.set_motion(Motion { rule: Rule::KeyTimes, pace: None, ..self.document.motion().clone() });
            }
        }
    }

    fn click(&mut self, pointer: Pos2, appends: bool, toggles: bool, is_double: bool) {
        let path = self.document.path.clone();
        let added = match handle_at(self.workspace, self.view, pointer) {
            Some((handle, _)) => {
                if !toggles {
                    self.workspace.selection.clear();
                }
                if !self.workspace.selection.remove(&handle) {
                    self.workspace.selection.insert(handle);
                }
                return;
            }
            None if appends => {
                let point = self.place(pointer, path.position(path.length()), true);
                self.workspace.edit(self.document, |shape| edits::append(shape, &path, point))
            }
            None => {
                let distance = self.curve_at(pointer).filter(|_| is_double);
                distance.and_then(|distance| {
                    self.workspace.edit(self.document, |shape| edits::insert_at(shape, &path, distance))
                })
            }
        };
        match added {
            Some(index) => self.workspace.select_only(index),
            None if !toggles => self.workspace.selection.clear(),
            None => {}
        }
    }

    /// The distance along the path of the place under the pointer.
    fn curve_at(&self, pointer: Pos2) -> Option<f64> {
        let lines = self.workspace.sketch.curve.windows(2).filter_map(|pair| {
            let (from, to) = (self.view.project(pair[0].place)?, self.view.project(pair[1].place)?);
            let share = ((pointer - from).dot(to - from) / from.distance_sq(to).max(1e-9)).clamp(0.0, 1.0);
            Some((
                from.lerp(to, share).distance(pointer),
                pair[0].distance + f64::from(share) * (pair[1].distance - pair[0].distance),
            ))
        });
        lines.filter(|line| line.0 <= REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|line| line.1)
    }
}
