//! The motion's panel: its rule, pace, repeat and facing.

use super::rule::picker_and_fields;
use crate::{
    editor::{
        document::{
            Document,
            numbers::{roughly, size_of},
        },
        widgets::{
            colors::FAULT,
            forms::{choice, form, number_row, point_row, row, section, tick, variant_row},
            numbers::{ANY, NOT_NEGATIVE, POSITIVE},
        },
        workspace::{Request, Scene, Workspace},
    },
    motion::{Facing, Forward, Motion, Pace, Repeat, Rule},
};
use bevy_egui::egui::{DragValue, Ui};

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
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
    tick(ui, "turn_around", &mut motion.turn_around, false);
    tick(ui, "scale_with_keys", &mut motion.scale_with_keys, false);
    if motion.rule != document.motion().rule && matches!(motion.rule, Rule::KeyTimes | Rule::KeySpeeds) {
        let outcome = document.time_by_keys(motion.rule);
        workspace.after_edit(document, outcome);
    } else {
        document.set_motion(motion);
    }
}

fn timing(ui: &mut Ui, motion: &mut Motion, document: &Document) {
    let tidy = |value: f64| roughly(value).max(1e-6);
    let seconds = document.timetable.as_ref().map_or(5.0, |timetable| timetable.duration()).max(1e-3);
    let paces = [None, Some(Pace::Duration(tidy(seconds))), Some(Pace::Speed(tidy(document.path.length() / seconds)))];
    let name = |pace: &Option<Pace>| {
        pace.map_or("As the speed gives", |pace| if matches!(pace, Pace::Speed(_)) { "Speed" } else { "Duration" })
            .to_owned()
    };
    row(ui, "pace", |ui| choice(ui, "pace", &mut motion.pace, paces, name));
    match &mut motion.pace {
        Some(Pace::Duration(seconds)) => number_row(ui, "seconds", seconds, POSITIVE),
        Some(Pace::Speed(speed)) => number_row(ui, "mean speed", speed, POSITIVE),
        None => {}
    }
    variant_row(
        ui,
        "repeat",
        &mut motion.repeat,
        [Repeat::Once, Repeat::Loop, Repeat::PingPong, Repeat::Times(3), Repeat::PingPongTimes(2)],
    );
    if let Repeat::Times(count) | Repeat::PingPongTimes(count) = &mut motion.repeat {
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
    number_row(ui, "angle_offset", &mut motion.angle_offset, ANY);
    number_row(ui, "turn_distance", &mut motion.turn_distance, NOT_NEGATIVE);
    if !motion.facing.is_2d() {
        point_row(ui, "up", &mut motion.up, 3);
        number_row(ui, "bank", &mut motion.bank, ANY);
    }
}
