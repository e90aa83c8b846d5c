//! The menu bar, the tool bar, the status bar and the shortcuts.

use super::{
    EditorMode,
    dialogs::{self, Action, Dialog},
    document::Document,
    edits,
    files::Part,
    view::CameraMove,
    widgets::{FAULT, choice},
    workspace::{Request, Scene, Tool, Workspace},
};
use bevy::math::DVec3;
use bevy_egui::egui::{Align, Button, Key, KeyboardShortcut, Label, Layout, MenuBar, Modifiers, RichText, Ui};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Command {
    New,
    Open,
    Save,
    SavePathAs,
    SaveMotionAs,
    Undo,
    Redo,
    SelectAll,
    SelectNone,
    Delete,
    FrameAll,
    PlayOrPause,
    Use(Tool),
    Help,
}

const SHIFT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const ALT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::ALT);

/// Those with more modifiers come first, since egui lets a shortcut match with extra ones held.
pub(super) const COMMANDS: [(Command, &str, Modifiers, Key); 18] = [
    (Command::SavePathAs, "Save path as…", SHIFT_COMMAND, Key::S),
    (Command::SaveMotionAs, "Save motion as…", ALT_COMMAND, Key::S),
    (Command::Redo, "Redo", SHIFT_COMMAND, Key::Z),
    (Command::Redo, "Redo", Modifiers::COMMAND, Key::Y),
    (Command::Undo, "Undo", Modifiers::COMMAND, Key::Z),
    (Command::New, "New path", Modifiers::COMMAND, Key::N),
    (Command::Open, "Open…", Modifiers::COMMAND, Key::O),
    (Command::Save, "Save", Modifiers::COMMAND, Key::S),
    (Command::SelectAll, "Select all", Modifiers::COMMAND, Key::A),
    (Command::SelectNone, "Select none", Modifiers::NONE, Key::Escape),
    (Command::Delete, "Delete", Modifiers::NONE, Key::Delete),
    (Command::Delete, "Delete", Modifiers::NONE, Key::Backspace),
    (Command::FrameAll, "Frame all", Modifiers::NONE, Key::F),
    (Command::PlayOrPause, "Play or pause", Modifiers::NONE, Key::Space),
    (Command::Use(Tool::Select), "Select", Modifiers::NONE, Key::V),
    (Command::Use(Tool::Append), "Append", Modifiers::NONE, Key::P),
    (Command::Use(Tool::Draw), "Draw", Modifiers::NONE, Key::B),
    (Command::Help, "Shortcuts", Modifiers::NONE, Key::F1),
];

fn describe(ui: &Ui, command: Command) -> (&'static str, String) {
    let found = COMMANDS.iter().find(|entry| entry.0 == command);
    found.map_or(("", String::new()), |&(_, name, modifiers, key)| {
        (name, ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)))
    })
}

pub(super) fn delete_selection(workspace: &mut Workspace, document: &mut Document) {
    let (selected, level) = (workspace.selected(), workspace.level);
    if workspace.edit(document, |shape| edits::delete(shape, level, &selected)).is_some() {
        workspace.selection.clear();
    }
}

fn run(command: Command, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    match command {
        Command::New => dialogs::attempt(Action::New, workspace, document),
        Command::Open => workspace.dialog = Some(Dialog::open(document, scene)),
        Command::Save => dialogs::save(None, workspace, document, scene),
        Command::SavePathAs => workspace.dialog = Some(Dialog::save_as(Part::Path, document, scene)),
        Command::SaveMotionAs => workspace.dialog = Some(Dialog::save_as(Part::Motion, document, scene)),
        Command::Undo | Command::Redo => {
            (workspace.status, workspace.gesture) = (None, None);
            if command == Command::Undo { document.undo() } else { document.redo() }
        }
        Command::SelectAll => workspace.selection = workspace.sketch.points().map(|(handle, _)| handle).collect(),
        Command::SelectNone => (workspace.selection, workspace.tool) = Default::default(),
        Command::Delete => delete_selection(workspace, document),
        Command::FrameAll => workspace.wants_framing = true,
        Command::PlayOrPause => {
            workspace.requests.extend(scene.clock.map(|(_, is_playing)| Request::Play(!is_playing)))
        }
        Command::Use(tool) => workspace.tool = tool,
        Command::Help => workspace.dialog = Some(Dialog::Help),
    }
}

pub(super) fn shortcuts(ui: &Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let is_typing = ui.ctx().text_edit_focused();
    for (command, _, modifiers, key) in COMMANDS {
        let is_for_files = matches!(
            command,
            Command::Save | Command::SavePathAs | Command::SaveMotionAs | Command::Open | Command::New
        );
        let needs_panels = matches!(command, Command::Use(_) | Command::PlayOrPause | Command::New | Command::Open);
        let applies = (is_for_files || !is_typing) && (!needs_panels || workspace.mode == EditorMode::Full);
        let Modifiers { command: was_command, shift: was_shift, alt: was_alt, .. } = scene.released;
        let modifiers = Modifiers {
            command: modifiers.command && !was_command,
            shift: modifiers.shift && !was_shift,
            alt: modifiers.alt && !was_alt,
            ..modifiers
        };
        if applies && ui.input_mut(|input| input.consume_key(modifiers, key)) {
            run(command, workspace, document, scene);
        }
    }
}

pub(super) fn bars(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let mut chosen = None;
    MenuBar::new().ui(ui, |ui| {
        let file = [Command::New, Command::Open, Command::Save, Command::SavePathAs, Command::SaveMotionAs];
        let edit = [Command::Undo, Command::Redo, Command::SelectAll, Command::SelectNone, Command::Delete];
        for (title, commands) in [("File", &file[..]), ("Edit", &edit), ("Help", &[Command::Help])] {
            ui.menu_button(title, |ui| {
                for &command in commands {
                    let is_possible = (command != Command::Undo || document.can_undo())
                        && (command != Command::Redo || document.can_redo());
                    let (name, shortcut) = describe(ui, command);
                    chosen = chosen.or(ui
                        .add_enabled(is_possible, Button::new(name).shortcut_text(shortcut))
                        .clicked()
                        .then_some(command));
                }
            });
        }
        if let Some(mut path) =
            scene.paths.iter().find(|path| Some(path.0) == scene.path).filter(|_| scene.paths.len() > 1).cloned()
        {
            choice(ui, "path entity", &mut path, scene.paths.clone(), |path| path.1.clone());
            workspace.requests.extend((Some(path.0) != scene.path).then_some(Request::EditPath(path.0)));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(
                Label::new(format!(
                    "{}   |   {}",
                    file_title(document, Part::Path),
                    file_title(document, Part::Motion)
                ))
                .truncate(),
            );
        });
    });
    ui.horizontal_wrapped(|ui| {
        for tool in [Tool::Select, Tool::Append, Tool::Draw] {
            let (name, shortcut) = describe(ui, Command::Use(tool));
            ui.selectable_value(&mut workspace.tool, tool, format!("{name} ({shortcut})"));
        }
        switches(ui, workspace);
        if scene.view.is_some_and(|view| view.is_movable) {
            ui.separator();
            chosen = chosen.or(ui.button("Frame all (F)").clicked().then_some(Command::FrameAll));
            let (low, high) = document.path.bounds();
            for (name, sight) in [
                ("Front", [DVec3::NEG_Z, DVec3::Y]),
                ("Top", [DVec3::NEG_Y, DVec3::NEG_Z]),
                ("Side", [DVec3::NEG_X, DVec3::Y]),
            ] {
                workspace.requests.extend(
                    ui.button(name).clicked().then_some(Request::Camera(CameraMove::Face(sight, low.midpoint(high)))),
                );
            }
        }
    });
    chosen.into_iter().for_each(|command| run(command, workspace, document, scene));
}

fn switches(ui: &mut Ui, workspace: &mut Workspace) {
    let switches = &mut workspace.switches;
    if workspace.tool == Tool::Draw {
        ui.checkbox(&mut switches.keep_stroke_timing, "Keep the stroke's timing");
    }
    ui.separator();
    let mut grid = !switches.hide_grid;
    ui.checkbox(&mut grid, "Grid");
    switches.hide_grid = !grid;
    ui.checkbox(&mut switches.snap, "Snap");
    ui.checkbox(&mut switches.frame_marks, "Frame marks");
    ui.checkbox(&mut switches.comb, "Curvature comb");
    ui.checkbox(&mut switches.speed_colors, "Colour by speed");
}

fn file_title(document: &Document, part: Part) -> String {
    let name = |file: &std::path::PathBuf| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let (disk, is_dirty) =
        (document.disk(part), if part == Part::Path { document.is_shape_dirty() } else { document.is_motion_dirty() });
    let imported = disk.imported_from.as_ref().map(|file| format!("imported from {}", name(file)));
    let unnamed = || if part == Part::Path { "untitled path" } else { "untitled motion" }.to_owned();
    disk.file.as_ref().map(name).or(imported).unwrap_or_else(unnamed) + if is_dirty { " (unsaved)" } else { "" }
}

pub(super) fn status_bar(ui: &mut Ui, workspace: &Workspace, document: &Document) {
    let hint = match workspace.tool {
        Tool::Select => {
            "Drag points. Double-click the curve to insert. Wheel zooms, right-drag pans. F1 lists the shortcuts."
        }
        Tool::Append => "Click to carry the path on to that point. Escape ends it.",
        Tool::Draw => "Drag to draw a new path in place of this one. Undo brings this one back.",
    };
    let text = match &workspace.status {
        Some((fault, true)) => RichText::new(fault).color(FAULT),
        Some((news, false)) => RichText::new(news).strong(),
        None => RichText::new(hint).weak(),
    };
    ui.with_layout(Layout::right_to_left(Align::TOP), |ui| {
        ui.weak(format!(
            "{} keys, length {}",
            document.path.marks().len().saturating_sub(document.shape().marks().len()),
            crate::error::brief(document.path.length())
        ));
        ui.with_layout(Layout::left_to_right(Align::TOP), |ui| ui.add(Label::new(text).truncate()));
    });
}
