//! The motion's panel: its rule, pace, repeat and facing.

use super::{
    document::Document,
    edits::size_of,
    point_plot::point_plot,
    rule_panel::picker_and_fields,
    widgets::{ANY, FAULT, NOT_NEGATIVE, POSITIVE, choice, form, number_row, point_row, row, section, variant_row},
    workspace::{Request, Scene, Workspace},
};
use crate::{Facing, Forward, Motion, Pace, Repeat};
use bevy_egui::egui::{DragValue, Ui};

pub(super) fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    section(ui, "Motion");
    if scene.motions.len() > 1 {
        let mut chosen =
            scene.motions.iter().find(|motion| Some(motion.0) == scene.follower).unwrap_or(&scene.motions[0]).clone();
        let before = chosen.0;
        let list = ui.add_enabled_ui(!document.is_motion_dirty(), |ui| {
            choice(ui, "follower", &mut chosen, scene.motions.clone(), |motion| motion.1.clone())
        });
        list.inner.on_disabled_hover_text("Save or undo this motion's edits first.");
        workspace.requests.extend((chosen.0 != before).then_some(Request::EditMotionOf(chosen.0)));
    }
    let mut motion = document.motion().clone();
    picker_and_fields(ui, &mut motion.rule, size_of(&document.path), false);
    if let (Ok(()), Err(error)) = (document.motion().rule.check(), &document.timetable) {
        ui.colored_label(FAULT, error.message());
    }
    section(ui, "Timing");
    form(ui, "timing", |ui| timing(ui, &mut motion, document));
    section(ui, "Facing");
    form(ui, "facing", |ui| facing(ui, &mut motion));
    ui.checkbox(&mut motion.turn_around, "turn around when going backwards");
    ui.checkbox(&mut motion.scale_with_keys, "take the keys' scale");
    document.set_motion(motion);

    if let Ok(timetable) = &document.timetable {
        section(ui, "Speed over time");
        point_plot(ui, "result", timetable.duration().max(1e-9), workspace.sketch.speeds.clone(), &[]);
    }
}

fn timing(ui: &mut Ui, motion: &mut Motion, document: &Document) {
    let tidy = |value: f64| super::edits::rounded_number(value, value / 100.0).max(1e-6);
    let seconds = document.timetable.as_ref().map_or(5.0, |timetable| timetable.duration()).max(1e-3);
    let paces = [None, Some(Pace::Duration(tidy(seconds))), Some(Pace::Speed(tidy(document.path.length() / seconds)))];
    let name = |pace: &Option<Pace>| {
        pace.map_or("the rule's own", |pace| if matches!(pace, Pace::Speed(_)) { "Speed" } else { "Duration" })
            .to_owned()
    };
    row(ui, "pace", |ui| choice(ui, "pace", &mut motion.pace, paces, name));
    match &mut motion.pace {
        Some(Pace::Duration(seconds)) => number_row(ui, "seconds", seconds, POSITIVE),
        Some(Pace::Speed(speed)) => number_row(ui, "mean speed", speed, POSITIVE),
        None => {}
    }
    variant_row(ui, "repeat", &mut motion.repeat, [Repeat::Once, Repeat::Loop, Repeat::PingPong, Repeat::Times(3)]);
    if let Repeat::Times(count) = &mut motion.repeat {
        row(ui, "passes", |ui| ui.add(DragValue::new(count).range(1..=u32::MAX)));
    }
}

fn facing(ui: &mut Ui, motion: &mut Motion) {
    let facings = [
        Facing::Fixed,
        Facing::Fixed2d,
        Facing::Fixed3d,
        Facing::Tangent2d,
        Facing::Flip2d,
        Facing::Upright,
        Facing::Yaw,
        Facing::MinimalTwist,
        Facing::Keyed2d,
        Facing::Keyed3d,
    ];
    variant_row(ui, "facing", &mut motion.facing, facings);
    if motion.facing == Facing::Fixed {
        return;
    }
    let axes = [Forward::X, Forward::NegX, Forward::Y, Forward::NegY, Forward::Z, Forward::NegZ].map(Some);
    let axes = [None].into_iter().chain(axes).take(if motion.facing.is_2d() { 5 } else { 7 });
    row(ui, "forward", |ui| {
        choice(ui, "forward", &mut motion.forward, axes, |axis| {
            axis.map_or("default".into(), |axis| format!("{axis:?}"))
        })
    });
    number_row(ui, "angle offset", &mut motion.angle_offset, ANY);
    number_row(ui, "turn distance", &mut motion.turn_distance, NOT_NEGATIVE);
    if !motion.facing.is_2d() {
        point_row(ui, "up", &mut motion.up, 3);
        number_row(ui, "bank", &mut motion.bank, ANY);
    }
}
