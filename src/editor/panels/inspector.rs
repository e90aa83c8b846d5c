//! The fields of the selected keys and marks. Each shows what they share, and changes nothing but itself.

use super::rule::{ease_name, eases};
use crate::{
    editor::{
        document::{
            Document,
            corners::{self, has_straight_legs},
            handles::Handle,
            numbers::{roughly, rounded, rounded_number, size_of},
            stops,
            timing::passing_speed,
        },
        widgets::{
            forms::{choice, controls, form, number_row, row, section, tick},
            numbers::{ANY, COARSE, Entry, FINE, NOT_NEGATIVE, Scale, field},
        },
        workspace::{Scene, Workspace},
    },
    limits,
    motion::{Facing, Motion, Rule},
    path::KeyRotation,
    shape::{Key, Reach, Shape, Spline},
};
use bevy::math::DVec3;
use bevy_egui::egui::{self, Response, TextEdit, Ui};
use std::{borrow::Cow, collections::BTreeSet};

type Change = Box<dyn Fn(&mut Key)>;

/// The selected keys, and what the user has just done to them.
struct Fields<'a> {
    keys: Vec<Cow<'a, Key>>,
    changes: Vec<Change>,
    /// What a pixel of dragging changes a length by.
    length_step: f64,
}

/// What the first selected key has at present, which a field starts from when it is switched on.
#[derive(Default)]
struct Present {
    time: f64,
    speed: f64,
    tangent: DVec3,
    ahead: DVec3,
}

pub fn show(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let shape = document.shape().clone();
    let (handles, keys): (Vec<Handle>, Vec<Cow<Key>>) =
        workspace.selection.iter().filter_map(|&handle| Some((handle, stops::get(&shape, handle)?))).unzip();
    let marks = handles.iter().filter(|handle| handle.point().is_none()).count();
    section(
        ui,
        &match handles[..] {
            [] => return,
            [Handle::Point(index)] => format!("Key {index}"),
            [Handle::Mark(index)] => format!("Mark {index}"),
            _ if marks == 0 => format!("{} keys", handles.len()),
            _ => format!("{} keys and marks", handles.len()),
        },
    );
    let (mut fields, present) = (
        Fields { keys, changes: Vec::new(), length_step: size_of(&document.path) / 1e3 },
        present(document, handles[0]),
    );
    // Text that is half typed belongs to these keys, and must never reach the next that are selected.
    ui.push_id(workspace.selection_id(), |ui| {
        form(ui, "key", |ui| {
            match (&*shape, &handles[..]) {
                (Shape::Keyframes(_), _) if marks == 0 => {
                    row(ui, "at", |ui| fields.point(ui, |key| Some(key.at), |key| Some(&mut key.at)))
                }
                (_, &[Handle::Mark(index)]) => mark_place(ui, workspace, document, index),
                _ => {}
            }
            fields.timing(ui, &present);
        });
        if let (Shape::Keyframes(keyframes), 0) = (&*shape, marks) {
            ui.separator();
            fields.shaping(ui, keyframes.spline, &present);
        }
        ui.separator();
        form(ui, "looks", |ui| fields.looks(ui, &present, document.motion().facing.is_2d()));
        fields.values(ui);
        fields.offer_what_is_ignored(ui, workspace, document);
    });
    if !fields.changes.is_empty() {
        let had_radii = fields.keys.iter().any(|key| key.radius.is_some());
        workspace.edit(document, |shape| {
            for &handle in &handles {
                fields.changes.iter().for_each(|change| stops::change(shape, handle, change));
            }
            let has_radii = handles.iter().any(|&key| stops::get(shape, key).is_some_and(|key| key.radius.is_some()));
            if let (Shape::Keyframes(keyframes), true) = (shape, has_radii && !had_radii) {
                corners::allow_radii(keyframes);
            }
            Ok(())
        });
        workspace.refresh(document, scene);
    }
}

fn present(document: &Document, handle: Handle) -> Present {
    let path = &document.path;
    let Some((index, (_, mark))) =
        stops::along(document.shape(), path).enumerate().find(|stop| stop.1.0 == Some(handle))
    else {
        return Present::default();
    };
    let timetable = document.shown_timetable().filter(|timetable| index < timetable.path().marks().len());
    let (tangent, size) = (path.tangent(mark.distance), size_of(path));
    Present {
        time: rounded_number(timetable.and_then(|timetable| timetable.key_time(index)).unwrap_or(0.0), 0.01),
        speed: roughly(timetable.map_or(100.0, |timetable| passing_speed(timetable, index))),
        tangent: rounded(tangent, 1e-3),
        ahead: rounded(path.position(mark.distance) + tangent * size / 4.0, size / 1e3),
    }
}

fn mark_place(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, index: usize) {
    let before = document.shape().marks()[index].clone();
    let mut mark = before.clone();
    mark.progress.iter_mut().for_each(|progress| number_row(ui, "progress", progress, 0.0..=1.0));
    mark.distance.iter_mut().for_each(|distance| number_row(ui, "distance", distance, NOT_NEGATIVE));
    if mark != before {
        workspace.edit(document, |shape| Ok(std::mem::replace(&mut shape.marks_mut()[index], mark)));
    }
}

impl Fields<'_> {
    fn change(&mut self, change: impl Fn(&mut Key) + 'static) {
        self.changes.push(Box::new(change));
    }

    /// The first key's value, and whether any other differs.
    fn shared<T: PartialEq>(&self, get: impl Fn(&Key) -> T) -> (T, bool) {
        let first = get(&self.keys[0]);
        let is_mixed = self.keys[1..].iter().any(|key| get(key) != first);
        (first, is_mixed)
    }

    /// Shows nothing if no key has the number.
    fn number(
        &mut self,
        ui: &mut Ui,
        scale: Scale,
        get: impl Fn(&Key) -> Option<f64>,
        set: impl Fn(&mut Key, Entry) + 'static,
    ) -> Response {
        let Some(value) = self.keys.iter().find_map(|key| get(key)) else { return ui.response() };
        let (response, entry) = field(ui, value, self.shared(get).1, scale);
        if let Some(entry) = entry {
            self.change(move |key| set(key, entry));
        }
        response
    }

    fn point(
        &mut self,
        ui: &mut Ui,
        get: fn(&Key) -> Option<DVec3>,
        place: fn(&mut Key) -> Option<&mut DVec3>,
    ) -> Response {
        let [x, ..] = [0, 1, 2].map(|axis| {
            let set = move |key: &mut Key, entry: Entry| {
                _ = place(key).map(|point| point[axis] = entry.applied_to(point[axis]))
            };
            self.number(ui, (ANY, self.length_step), |key| Some(get(key)?[axis]), set)
        });
        x
    }

    fn switch(&mut self, ui: &mut Ui, name: &str, get: fn(&Key) -> bool, set: impl Fn(&mut Key, bool) + 'static) {
        let (mut is_on, is_mixed) = self.shared(get);
        if tick(ui, name, &mut is_on, is_mixed) {
            self.change(move |key| set(key, is_on));
        }
    }

    fn timing(&mut self, ui: &mut Ui, present: &Present) {
        row(ui, "name", |ui| {
            let (name, is_mixed) = self.shared(|key| key.name.clone());
            let mut name = name.filter(|_| !is_mixed).unwrap_or_default();
            let field = ui.add(
                TextEdit::singleline(&mut name).hint_text(if is_mixed { "mixed" } else { "" }).desired_width(140.0),
            );
            if field.changed() {
                self.change(move |key| key.name = Some(name.clone()).filter(|name| !name.is_empty()));
            }
            field
        });
        row(ui, "hold", |ui| {
            self.number(ui, (NOT_NEGATIVE, FINE), |key| Some(key.hold), |key, entry| key.hold = entry.value())
        });
        // Keys cannot share a time, but times that they have can be dragged together.
        if self.keys.len() == 1 || self.keys.iter().all(|key| key.time.is_some()) {
            let time = present.time;
            self.switch(ui, "time", |key| key.time.is_some(), move |key, is_on| key.time = is_on.then_some(time));
            let set = |key: &mut Key, entry: Entry| key.time = key.time.map(|time| entry.applied_to(time));
            controls(ui, "time", |ui| self.number(ui, (NOT_NEGATIVE, FINE), |key| key.time, set));
            ui.end_row();
        }
        if self.keys.iter().any(|key| key.time.is_some() || key.ease.is_some()) {
            let (ease, is_mixed) = self.shared(|key| key.ease);
            let before = (!is_mixed).then_some(ease);
            let (mut chosen, choices) = (before, [None].into_iter().chain(eases().map(Some)).map(Some));
            let name = |ease: &Option<Option<_>>| match ease {
                Some(Some(ease)) => ease_name(ease),
                Some(None) => "none".into(),
                None => "mixed".into(),
            };
            row(ui, "ease", |ui| choice(ui, "ease", &mut chosen, choices, name));
            if let Some(ease) = chosen.filter(|_| chosen != before) {
                self.change(move |key| key.ease = ease);
            }
        }
        self.optional(ui, ("speed", present.speed, (NOT_NEGATIVE, FINE)), |key| key.speed, |key| &mut key.speed);
    }

    /// A row with a tick box that switches a number on, starting from `usual`.
    fn optional(
        &mut self,
        ui: &mut Ui,
        (name, usual, scale): (&str, f64, Scale),
        get: fn(&Key) -> Option<f64>,
        place: fn(&mut Key) -> &mut Option<f64>,
    ) {
        let (mut is_on, is_mixed) = self.shared(|key| get(key).is_some());
        if tick(ui, name, &mut is_on, is_mixed) {
            self.change(move |key| *place(key) = is_on.then_some(get(key).unwrap_or(usual)));
        }
        controls(ui, name, |ui| self.number(ui, scale, get, move |key, entry| *place(key) = Some(entry.value())));
        ui.end_row();
    }

    fn shaping(&mut self, ui: &mut Ui, spline: Spline, present: &Present) {
        ui.horizontal(|ui| {
            if spline != Spline::Linear {
                let set =
                    |key: &mut Key, is_on: bool| (key.corner, key.tangent) = (is_on, key.tangent.filter(|_| !is_on));
                self.switch(ui, "corner", |key| key.corner, set);
            }
            if !has_straight_legs(spline) {
                self.switch(ui, "straight", |key| key.straight, |key, is_on| key.straight = is_on);
            }
        });
        form(ui, "shaping", |ui| {
            if has_straight_legs(spline) {
                let usual = if let Spline::Rounded(radius @ 1e-9..) = spline { radius } else { 0.0 };
                let usual = if usual > 0.0 { usual } else { roughly(present.ahead.distance(self.keys[0].at) / 3.0) };
                self.optional(
                    ui,
                    ("radius", usual, (NOT_NEGATIVE, self.length_step)),
                    |key| key.radius,
                    |key| &mut key.radius,
                );
            } else if self.keys.len() == 1 && !self.keys[0].corner {
                let tangent = present.tangent;
                self.switch(
                    ui,
                    "tangent",
                    |key| key.tangent.is_some(),
                    move |key, is_on| key.tangent = is_on.then_some(tangent),
                );
                controls(ui, "tangent", |ui| self.point(ui, |key| key.tangent, |key| key.tangent.as_mut()));
                ui.end_row();
            }
            let usual = if let Spline::S(reach) | Spline::B2(reach) = spline { Some(Reach::from(reach)) } else { None };
            if usual.is_some() || self.keys.iter().any(|key| key.reach.is_some()) {
                self.switch(
                    ui,
                    "own reach",
                    |key| key.reach.is_some(),
                    move |key, is_on| key.reach = key.reach.or(usual).filter(|_| is_on),
                );
                let sides: [fn(&mut Reach) -> &mut u32; 2] = [|reach| &mut reach.before, |reach| &mut reach.after];
                controls(ui, "reach", |ui| {
                    sides.map(|side| {
                        let get = |key: &Key| key.reach.map(|mut reach| f64::from(*side(&mut reach)));
                        let set = move |key: &mut Key, entry: Entry| {
                            _ = key.reach.as_mut().map(|reach| *side(reach) = entry.value().round() as u32)
                        };
                        self.number(ui, (0.0..=limits::REACH.into(), COARSE), get, set)
                            .on_hover_text("Keys before, and keys after.")
                    })
                });
                ui.end_row();
            }
        });
    }

    fn looks(&mut self, ui: &mut Ui, present: &Present, is_2d: bool) {
        self.optional(ui, ("scale", 1.0, (NOT_NEGATIVE, FINE)), |key| key.scale, |key| &mut key.scale);
        self.optional(ui, ("roll", 0.0, (ANY, COARSE)), |key| key.roll, |key| &mut key.roll);
        let (way, target) = (present.tangent, present.ahead);
        let degrees = |radians: f64| radians.to_degrees().round() + 0.0;
        let ahead = match is_2d {
            true => KeyRotation::Angle(degrees(way.y.atan2(way.x))),
            false => KeyRotation::YawPitchRoll {
                yaw: degrees((-way.x).atan2(-way.z)),
                pitch: degrees(way.y.clamp(-1.0, 1.0).asin()),
                roll: 0.0,
            },
        };
        self.switch(
            ui,
            "rotation",
            |key| key.rotation.is_some(),
            move |key, is_on| {
                (key.rotation, key.look_at) =
                    (is_on.then_some(key.rotation.unwrap_or(ahead)), key.look_at.filter(|_| !is_on))
            },
        );
        controls(ui, "rotation", |ui| {
            for (part, name) in ["angle", "yaw", "pitch", "roll"].into_iter().enumerate() {
                let get = |key: &Key| angle(&mut key.rotation.clone(), part).copied();
                let set = move |key: &mut Key, entry: Entry| {
                    _ = angle(&mut key.rotation, part).map(|angle| *angle = entry.applied_to(*angle))
                };
                if self.keys.iter().any(|key| get(key).is_some()) {
                    self.number(ui, (ANY, COARSE), get, set).on_hover_text(format!("The {name}, in degrees."));
                }
            }
        });
        ui.end_row();
        self.switch(
            ui,
            "look_at",
            |key| key.look_at.is_some(),
            move |key, is_on| {
                (key.look_at, key.rotation) =
                    (is_on.then_some(key.look_at.unwrap_or(target)), key.rotation.filter(|_| !is_on))
            },
        );
        controls(ui, "look_at", |ui| self.point(ui, |key| key.look_at, |key| key.look_at.as_mut()));
        ui.end_row();
    }

    fn values(&mut self, ui: &mut Ui) {
        let names: BTreeSet<&String> = self.keys.iter().flat_map(|key| key.values.keys()).collect();
        let names: Vec<String> = names.into_iter().cloned().collect();
        form(ui, "values", |ui| {
            for name in names {
                row(ui, &format!("“{name}”"), |ui| {
                    let (owned, gone) = (name.clone(), name.clone());
                    let set = move |key: &mut Key, entry: Entry| _ = key.values.insert(owned.clone(), entry.value());
                    let field = self.number(ui, (ANY, FINE), |key| key.values.get(&name).copied(), set);
                    if ui.small_button("Remove").clicked() {
                        self.change(move |key| _ = key.values.remove(&gone));
                    }
                    field
                });
            }
            row(ui, "values", |ui| {
                let id = ui.id().with("new value");
                let mut name: String = ui.data(|data| data.get_temp(id)).unwrap_or_default();
                let field =
                    ui.add(TextEdit::singleline(&mut name).hint_text("new name, then Enter").desired_width(140.0));
                if ui.input(|input| input.key_pressed(egui::Key::Escape)) {
                    name.clear();
                }
                if field.lost_focus() && !name.trim().is_empty() {
                    let name = std::mem::take(&mut name).trim().to_owned();
                    self.change(move |key| _ = key.values.entry(name.clone()).or_default());
                }
                ui.data_mut(|data| data.insert_temp(id, name));
                field
            });
        });
    }

    /// A field does nothing under a motion that does not read it, so the one that does is a click away.
    fn offer_what_is_ignored(&self, ui: &mut Ui, workspace: &mut Workspace, document: &mut Document) {
        let (key, motion) = (&self.keys[0], document.motion().clone());
        let is_by_keys = matches!(motion.rule, Rule::KeyTimes | Rule::KeySpeeds | Rule::Product(_));
        for (is_given, rule, text) in [
            (key.time, Rule::KeyTimes, "Go by the keys' times"),
            (key.speed, Rule::KeySpeeds, "Go by the keys' speeds"),
        ] {
            if is_given.is_some() && !is_by_keys && ui.button(text).clicked() {
                workspace.report(document.time_by_keys(rule));
            }
        }
        if (key.rotation.is_some() || key.look_at.is_some())
            && !motion.facing.is_keyed()
            && ui.button("Face as the keys say").clicked()
        {
            let is_2d = document.path.is_flat() && !matches!(key.rotation, Some(KeyRotation::YawPitchRoll { .. }));
            document.set_motion(Motion { facing: if is_2d { Facing::Keyed2d } else { Facing::Keyed3d }, ..motion });
        }
    }
}

/// A 2D rotation's angle, or the yaw, pitch or roll of a 3D one.
fn angle(rotation: &mut Option<KeyRotation>, part: usize) -> Option<&mut f64> {
    match (rotation.as_mut()?, part) {
        (KeyRotation::Angle(angle), 0) => Some(angle),
        (KeyRotation::YawPitchRoll { yaw, pitch, roll }, 1..) => [yaw, pitch, roll].into_iter().nth(part - 1),
        _ => None,
    }
}
