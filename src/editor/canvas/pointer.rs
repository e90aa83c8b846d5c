//! What the pointer does on the canvas.

use super::{
    dragging::{dragged, next_key},
    follower_view,
    grips::Grips,
    guides, overlay,
    pen::Pen,
    points, steering,
};
use crate::{
    editor::{
        document::{Document, convert, edits, handles::Handle},
        workspace::{
            EditorMode, Scene, Tool, Workspace,
            gesture::{Drag, Gesture, Grip},
            view::{Lock, View},
        },
    },
    motion::{Motion, Rule},
    shape::Shape,
};
use bevy::math::DVec3;
use bevy_egui::egui::{Memory, Modifiers, PointerButton, Pos2, Rect, Response, Sense, Ui, WidgetInfo, WidgetType};

/// How closely a fitted path follows a freehand stroke, in pixels.
const STROKE_TOLERANCE: f64 = 4.0;

struct Canvas<'a> {
    workspace: &'a mut Workspace,
    document: &'a mut Document,
    scene: &'a Scene,
    view: View,
    modifiers: Modifiers,
    tool: Tool,
}

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene, view: View) -> Response {
    // Only what the panels have left takes input, and egui gives windows and menus above it the first say.
    let area = ui.available_rect_before_wrap().intersect(view.viewport);
    let response = ui.interact(area, ui.id().with("canvas"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Other, true, "canvas"));
    if !response.context_menu_opened() {
        workspace.pointer = response.hover_pos();
    }
    if view.is_movable {
        steering::steer(ui, &response, workspace, document, view);
    }
    let (is_full, modifiers) = (workspace.mode == EditorMode::Full, ui.input(|input| input.modifiers));
    let tool = match workspace.tool {
        _ if !is_full => Tool::Select,
        Tool::Select if document.is_blank() => Tool::Append,
        tool => tool,
    };
    Canvas { workspace, document, scene, view, modifiers, tool }.point(ui, &response);
    workspace.refresh(document, scene);

    let (painter, grips) = (ui.painter_at(area), Grips::new(workspace, document, view));
    let pen = Pen { painter: &painter, view };
    let pointer = response.hover_pos().filter(|_| workspace.gesture.is_none());
    let hovered = pointer.and_then(|pointer| grips.at(workspace, view, pointer)).map(|found| found.0);
    if is_full {
        guides::paint(pen, workspace, document);
    }
    overlay::paint(pen, workspace, document, scene);
    points::paint(pen, workspace, document, &grips, hovered);
    if let Some(pointer) = pointer.filter(|_| hovered.is_none() && (tool == Tool::Append || modifiers.command)) {
        overlay::next_leg(pen, next_key(workspace, document, view, pointer, modifiers), document.is_blank());
    }
    if is_full && workspace.switches.follower_view {
        follower_view::paint(&painter, workspace, document, scene);
    }
    response
}

impl Canvas<'_> {
    fn grip_at(&self, pointer: Pos2) -> Option<(Grip, DVec3)> {
        Grips::new(self.workspace, self.document, self.view).at(self.workspace, self.view, pointer)
    }

    fn point(&mut self, ui: &Ui, response: &Response) {
        let (press, now, frame) = ui.input(|input| (input.pointer.press_origin(), input.time, input.stable_dt));
        let Some(pointer) = response.interact_pointer_pos() else { return self.workspace.gesture = None };
        // A field that kept the keyboard would take Ctrl+Z for itself.
        ui.memory_mut(Memory::stop_text_input);
        if response.drag_started_by(PointerButton::Primary) {
            self.workspace.gesture = self.begin(press.unwrap_or(pointer), now - f64::from(frame));
        }
        if let Some(gesture) = self.workspace.gesture.take() {
            self.workspace.gesture = self.carry_on(gesture, pointer, now, response.drag_stopped());
        } else if response.clicked() {
            self.click(pointer, response.double_clicked());
        } else if response.secondary_clicked()
            && let Some((Grip::Handle(handle), _)) = self.grip_at(pointer)
            && handle.is_selectable()
            && !self.workspace.selection.contains(&handle)
        {
            self.workspace.selection = [handle].into();
        }
    }

    fn begin(&mut self, press: Pos2, time: f64) -> Option<Gesture> {
        let lock = self.workspace.lock_now(self.document, self.view);
        if self.tool == Tool::Draw {
            let start = self.view.place(press, self.document.path.position(0.0), self.stroke_lock());
            return Some(Gesture::Draw(vec![(start, time)]));
        }
        // A click that slips, or is held for long, still adds its key, and then drags it.
        if self.tool == Tool::Append && self.grip_at(press).is_none() {
            self.click(press, false);
            self.workspace.refresh(self.document, self.scene);
        }
        let grabbed = self.grip_at(press);
        let selection = &mut self.workspace.selection;
        match grabbed {
            // A chain's joints depend on each other, so they move one at a time.
            Some((Grip::Handle(handle), _)) if handle.is_selectable() => {
                let is_chain = matches!(**self.document.shape(), Shape::Tap(_));
                if is_chain || !(self.modifiers.shift || selection.contains(&handle)) {
                    selection.clear();
                }
                selection.insert(handle);
            }
            None if !self.modifiers.shift => selection.clear(),
            _ => {}
        }
        let Some((grip, anchor)) = grabbed else { return Some(Gesture::Box(press)) };
        let lock = if let Grip::Arrow(axis) = grip { Lock::Axis(axis) } else { lock };
        let (shape, path) = (self.document.shape().clone(), self.document.path.clone());
        Some(Gesture::Drag(Drag { grip, anchor, lock, press, starts: self.workspace.selected_points(), shape, path }))
    }

    /// A stroke needs a plane, whatever the lock.
    fn stroke_lock(&self) -> Lock {
        Some(self.workspace.lock_now(self.document, self.view))
            .filter(|lock| !matches!(lock, Lock::Axis(_)))
            .unwrap_or_default()
    }

    fn carry_on(&mut self, mut gesture: Gesture, pointer: Pos2, now: f64, is_over: bool) -> Option<Gesture> {
        match &mut gesture {
            Gesture::Drag(drag) => {
                let shape = dragged(drag, self.workspace, self.view, pointer, self.modifiers);
                self.workspace
                    .report(shape.and_then(|shape| self.document.set_shape_from((&drag.shape, &drag.path), shape)));
            }
            Gesture::Box(corner) if is_over => {
                let (area, view) = (Rect::from_two_pos(*corner, pointer), self.view);
                let is_inside = |&&(handle, place): &&(Handle, DVec3)| {
                    matches!(handle, Handle::Point(_) | Handle::Mark(_))
                        && view.project(place).is_some_and(|screen| area.contains(screen))
                };
                self.workspace
                    .selection
                    .extend(self.workspace.sketch.handles.iter().filter(is_inside).map(|found| found.0));
            }
            Gesture::Box(_) => {}
            Gesture::Draw(stroke) => {
                let (start, (last, then)) = (stroke[0].0, stroke[stroke.len() - 1]);
                stroke.extend((now > then).then(|| (self.view.place(pointer, last, self.stroke_lock()), now)));
                if is_over {
                    self.finish_stroke(stroke, STROKE_TOLERANCE * self.view.pixel(start));
                }
            }
        }
        (!is_over).then_some(gesture)
    }

    fn finish_stroke(&mut self, stroke: &[(DVec3, f64)], tolerance: f64) {
        let timed = self.workspace.switches.keep_stroke_timing;
        let outcome = convert::from_stroke(stroke, tolerance, timed).and_then(|shape| self.document.start_over(shape));
        if self.workspace.after_edit(self.document, outcome).is_some() {
            (self.workspace.selection, self.workspace.tool) = Default::default();
            if timed {
                self.document.set_motion(Motion { rule: Rule::KeyTimes, pace: None, ..self.document.motion().clone() });
            }
        }
    }

    fn click(&mut self, pointer: Pos2, is_double: bool) {
        let extends = self.tool == Tool::Append || self.modifiers.command;
        match self.grip_at(pointer) {
            Some((Grip::Handle(Handle::Point(index)), _)) if extends && self.closes_at(index) => {
                self.workspace.edit(self.document, |shape| edits::set_closed(shape, true));
                (self.workspace.selection, self.workspace.tool) = Default::default();
            }
            Some((Grip::Handle(handle), _)) if handle.is_selectable() => {
                if !self.modifiers.shift {
                    self.workspace.selection.clear();
                }
                if !self.workspace.selection.remove(&handle) {
                    self.workspace.selection.insert(handle);
                }
            }
            _ if extends => {
                let [_, place] = next_key(self.workspace, self.document, self.view, pointer, self.modifiers);
                self.workspace.tool = self.tool;
                self.workspace.extend(self.document, place);
            }
            _ if is_double && self.workspace.curve_at_pointer(self.scene).is_some() => {
                self.workspace.insert_key(self.document, self.scene)
            }
            None if !self.modifiers.shift => self.workspace.selection.clear(),
            _ => {}
        }
    }

    /// Whether this point is the far end of an open path that is being extended.
    fn closes_at(&self, index: usize) -> bool {
        let count = self.workspace.sketch.points().count();
        let far_end = if self.workspace.extends_start(self.document) { count - 1 } else { 0 };
        let can_close = matches!(**self.document.shape(), Shape::Keyframes(_) | Shape::Bezier(_));
        can_close && count > 2 && index == far_end && !self.document.path.is_closed()
    }
}
