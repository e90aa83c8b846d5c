//! What can be done to a key on the timeline and on the graph alike.

use super::time_axis::TimeAxis;
use crate::{
    compat::curve::EaseFunction,
    editor::{
        document::{Document, handles::Handle, stops},
        workspace::Workspace,
    },
    motion::Rule,
};
use bevy_egui::egui::{Response, Ui};

const EASES: [(&str, Option<EaseFunction>); 5] = [
    ("Start and end slowly", Some(EaseFunction::SineInOut)),
    ("Start slowly", Some(EaseFunction::SineIn)),
    ("End slowly", Some(EaseFunction::SineOut)),
    ("Keep one speed", Some(EaseFunction::Linear)),
    ("No ease", None),
];

/// A click selects it, and a right click opens its menu. `time` is when it is reached.
pub fn select(widget: &Response, handle: Handle, time: f64, workspace: &mut Workspace, document: &mut Document) {
    if widget.clicked() || widget.secondary_clicked() || widget.drag_started() {
        workspace.selection = [handle].into();
    }
    if stops::get(document.shape(), handle).is_some() {
        widget.context_menu(|ui| menu(ui, handle, time, workspace, document));
    }
}

/// A drag sets its time.
pub fn retime(widget: &Response, handle: Handle, axis: TimeAxis, workspace: &mut Workspace, document: &mut Document) {
    let Some(pointer) = widget.interact_pointer_pos().filter(|_| widget.dragged()) else { return };
    if stops::get(document.shape(), handle).is_none() {
        return workspace
            .tell(&["This point has no time of its own. Press M over the curve for a mark, which has.".into()]);
    }
    let is_timed = document.motion().rule == Rule::KeyTimes && document.timetable.is_ok();
    let outcome = if widget.drag_started() && !is_timed {
        // Times that the keys already have put this one elsewhere, away from the pointer.
        if document.timetable.is_ok()
            && !document.goes_by_other_cues(&Rule::KeyTimes)
            && document.path.marks().iter().any(|mark| mark.distance > 0.0 && mark.time.is_some())
        {
            widget.ctx.stop_dragging();
        }
        document.switch_to_edit(Rule::KeyTimes)
    } else {
        document.retime(handle, axis.time_at(pointer.x), axis.span / 500.0)
    };
    workspace.after_edit(document, outcome);
}

fn menu(ui: &mut Ui, handle: Handle, time: f64, workspace: &mut Workspace, document: &mut Document) {
    let Some(key) = stops::get(document.shape(), handle).map(|key| key.into_owned()) else { return };
    ui.weak("From here to the next timed key");
    for (name, ease) in EASES {
        if ui.selectable_label(key.ease == ease, name).clicked() {
            let outcome = document.switch_to_edit(Rule::KeyTimes).and_then(|()| {
                let is_untimed = stops::get(document.shape(), handle).is_some_and(|key| key.time.is_none());
                if is_untimed { document.retime(handle, time, 0.001) } else { Ok(()) }
            });
            let outcome = outcome.and_then(|()| document.change(handle, |key| key.ease = ease));
            workspace.after_edit(document, outcome);
        }
    }
    ui.separator();
    if key.time.is_some() && ui.button("Forget its time").clicked() {
        workspace.report(document.change(handle, |key| (key.time, key.ease) = (None, None)));
    }
    if key.speed.is_some() && ui.button("Forget its speed").clicked() {
        workspace.report(document.change(handle, |key| key.speed = None));
    }
    if ui.button("Delete").clicked() {
        workspace.delete_selection(document);
    }
}
