//! The menu bar, the tool bar and the canvas's context menu.

use super::shortcuts;
use crate::{
    editor::{
        document::{
            Document,
            corners::{Turn, has_straight_legs},
            files::Part,
        },
        widgets::forms::choice,
        workspace::{
            EditorMode, Request, Scene, Tool, Workspace,
            commands::Command::{self, *},
            dialog::Start,
            view::{CameraMove, Lock, sight_along},
        },
    },
    shape::Shape,
};
use bevy::math::DVec3;
use bevy_egui::egui::{Align, Button, Label, Layout, MenuBar, Response, Ui};

const FILE: [&[Command]; 3] = [
    &[New(Start::Empty), New(Start::Sample), New(Start::Bezier), New(Start::Circle)],
    &[Open, OpenBackdrop],
    &[Save, SaveAs(Part::Path), SaveAs(Part::Motion)],
];
const CLIPBOARD: &[Command] = &[Cut, Copy, Paste, Delete];
const ARRANGE: &[Command] = &[Reverse, TurnLeft, TurnRight, MirrorAcross, MirrorUp];
const ENDS: &[Command] = &[Prepend, ToggleClosed];
const ADD: &[Command] = &[InsertKey, AddMark];
const SIGHTS: [(&str, [DVec3; 2]); 4] = [
    ("Front", sight_along(2)),
    ("Top", sight_along(1)),
    ("Side", sight_along(0)),
    ("3D", [DVec3::new(-0.5, -0.5, -0.8), DVec3::Y]),
];

/// The ways of turning that this shape's points have.
fn turns(shape: &Shape) -> &'static [Command] {
    match shape {
        Shape::Keyframes(keyframes) if has_straight_legs(keyframes.spline) => &[Make(Turn::Rounded), Make(Turn::Sharp)],
        Shape::Keyframes(_) | Shape::Bezier(_) => &[Make(Turn::Smooth), Make(Turn::Sharp), Make(Turn::Straight)],
        _ => &[],
    }
}

/// Groups of commands, with lines between. It runs the one that is clicked.
fn entries(ui: &mut Ui, groups: &[&[Command]], workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    for (index, group) in groups.iter().filter(|group| !group.is_empty()).enumerate() {
        if index > 0 {
            ui.separator();
        }
        for &command in *group {
            let button = Button::new(command.name()).shortcut_text(shortcuts::of(ui.ctx(), command));
            if ui.add_enabled(command.is_possible(workspace, document), button).clicked() {
                command.run(workspace, document, scene);
            }
        }
    }
}

pub fn context_menu(canvas: &Response, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    if workspace.mode != EditorMode::Full {
        return;
    }
    canvas.context_menu(|ui| {
        let turns = if workspace.selected().is_empty() { &[] } else { turns(document.shape()) };
        let add = if workspace.curve_at_pointer(scene).is_some() { ADD } else { &[] };
        entries(ui, &[turns, add, CLIPBOARD, ARRANGE, ENDS], workspace, document, scene);
    });
}

pub fn bars(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    MenuBar::new().ui(ui, |ui| {
        let edit = [&[Undo, Redo], CLIPBOARD, &[SelectAll, SelectNone]];
        let path = [ADD, turns(document.shape()), ARRANGE, ENDS];
        for (title, groups) in [("File", &FILE[..]), ("Edit", &edit), ("Path", &path)] {
            ui.menu_button(title, |ui| entries(ui, groups, workspace, document, scene));
        }
        ui.menu_button("View", |ui| view_switches(ui, workspace));
        ui.menu_button("Help", |ui| entries(ui, &[&[Help]], workspace, document, scene));
        if let Some(mut path) =
            scene.paths.iter().find(|path| Some(path.0) == scene.path).filter(|_| scene.paths.len() > 1).cloned()
        {
            choice(ui, "path entity", &mut path, scene.paths.clone(), |path| path.1.clone());
            workspace.requests.extend((Some(path.0) != scene.path).then_some(Request::EditPath(path.0)));
        }
        let titles = [Part::Path, Part::Motion].map(|part| file_title(document, part)).join("   |   ");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Label::new(titles).truncate()));
    });
    ui.horizontal_wrapped(|ui| tool_bar(ui, workspace, document, scene));
}

fn tool_bar(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let button = |ui: &mut Ui, command: Command, is_on: bool| {
        let text = format!("{} ({})", command.name(), shortcuts::of(ui.ctx(), command));
        ui.selectable_label(is_on, text).clicked().then_some(command)
    };
    // It must fit on one line in a window 900 pixels wide.
    ui.spacing_mut().item_spacing.x = 5.0;
    let mut chosen = None;
    for tool in [Tool::Select, Tool::Append, Tool::Draw] {
        chosen = chosen.or(button(ui, Use(tool), workspace.tool == tool));
    }
    ui.separator();
    if workspace.tool == Tool::Draw {
        ui.checkbox(&mut workspace.switches.keep_stroke_timing, "Keep the stroke's timing");
    } else {
        ui.checkbox(&mut workspace.switches.snap, "Snap")
            .on_hover_text("To the grid. Ctrl does the same during a drag.");
    }
    let locks = [Lock::Flat, Lock::View].into_iter().chain([2, 1, 0].map(Lock::Plane)).chain([0, 1, 2].map(Lock::Axis));
    let name = |lock: &Lock| match *lock {
        Lock::Flat => "Move in its plane".into(),
        Lock::View => "Move freely".into(),
        Lock::Plane(normal) => format!("Move in {}", ["YZ", "XZ", "XY"][normal]),
        Lock::Axis(axis) => format!("Move along {}", ["X", "Y", "Z"][axis]),
    };
    choice(ui, "lock", &mut workspace.lock, locks, name)
        .on_hover_text("What a dragged point keeps to. X, Y and Z pick an axis.");
    ui.separator();
    chosen = chosen.or(button(ui, ToggleGraph, workspace.switches.speed_graph));
    chosen = chosen.or(button(ui, ToggleFollowerView, workspace.switches.follower_view));
    if scene.view.is_some_and(|view| view.is_movable) {
        ui.separator();
        chosen = chosen.or(button(ui, FrameAll, false));
        for (name, sight) in SIGHTS {
            let face = Request::Camera(CameraMove::Face(sight, workspace.sketch.centre()));
            workspace.requests.extend(ui.button(name).clicked().then_some(face));
        }
    }
    chosen.into_iter().for_each(|command| command.run(workspace, document, scene));
}

fn view_switches(ui: &mut Ui, workspace: &mut Workspace) {
    let switches = &mut workspace.switches;
    for (name, is_hidden) in [("Grid", &mut switches.hide_grid), ("Key numbers", &mut switches.hide_numbers)] {
        *is_hidden ^= ui.checkbox(&mut !*is_hidden, name).changed();
    }
    ui.checkbox(&mut switches.frame_marks, "Frame marks");
    ui.checkbox(&mut switches.comb, "Curvature comb");
    ui.checkbox(&mut switches.speed_colors, "Colour by speed");
}

fn file_title(document: &Document, part: Part) -> String {
    let name = |file: &std::path::PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let disk = document.disk(part);
    let imported = disk.imported_from.as_ref().map(|file| format!("imported from {}", name(file)));
    let unnamed = || if part == Part::Path { "untitled path" } else { "untitled motion" }.to_owned();
    let state = if document.is_part_dirty(part) { " (unsaved)" } else { "" };
    disk.file.as_ref().map(name).or(imported).unwrap_or_else(unnamed) + state
}
