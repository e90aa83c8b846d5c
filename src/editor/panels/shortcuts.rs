//! Keys that run commands.

use crate::editor::{
    document::Document,
    workspace::{
        EditorMode, Scene, Workspace,
        commands::{Command, SHORTCUTS},
    },
};
use bevy_egui::egui::{Context, Event, Key, KeyboardShortcut, Modifiers, Popup, Ui, Vec2};

const ARROWS: [(Key, Vec2); 4] = [
    (Key::ArrowLeft, Vec2::LEFT),
    (Key::ArrowRight, Vec2::RIGHT),
    (Key::ArrowUp, Vec2::UP),
    (Key::ArrowDown, Vec2::DOWN),
];

/// As it is written in a menu. Empty if the command has none.
pub fn of(context: &Context, command: Command) -> String {
    let found = SHORTCUTS.iter().find(|entry| entry.0 == command);
    found
        .map(|&(_, modifiers, key)| context.format_shortcut(&KeyboardShortcut::new(modifiers, key)))
        .unwrap_or_default()
}

/// When Ctrl goes down and up within one frame, egui never sees it held, and a field would take the letter for text.
pub fn untype(ui: &Ui, scene: &Scene) {
    if !scene.released.command || !ui.ctx().text_edit_focused() {
        return;
    }
    let is_shortcut = |pair: &[Event]| match pair {
        [Event::Text(text), Event::Key { key, pressed: true, .. }] => {
            text.chars().count() == 1 && SHORTCUTS.iter().any(|entry| entry.1.command && entry.2 == *key)
        }
        _ => false,
    };
    ui.input_mut(|input| {
        let Some(index) = input.events.windows(2).position(is_shortcut) else { return };
        input.events.remove(index);
        match &mut input.events[index] {
            Event::Key { key: Key::A | Key::Y | Key::Z, modifiers, .. } => *modifiers |= scene.released,
            event @ Event::Key { key: Key::C, .. } => *event = Event::Copy,
            event @ Event::Key { key: Key::X, .. } => *event = Event::Cut,
            _ => {}
        }
    });
}

pub fn run(ui: &Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    // An open menu needs Escape and the arrows for itself, and so does a field that Escape has just left.
    let is_busy = ui.ctx().text_edit_focused() || Popup::is_any_open(ui.ctx()) || workspace.was_typing;
    workspace.was_typing = ui.ctx().text_edit_focused() && !ui.input(|input| input.pointer.any_down());
    let nudges = [(Modifiers::SHIFT, 10.0), (Modifiers::NONE, 1.0)]
        .into_iter()
        .flat_map(|(modifiers, steps)| ARROWS.map(|(key, way)| (Command::Nudge(way * steps), modifiers, key)));
    for (command, modifiers, key) in SHORTCUTS.into_iter().chain(nudges) {
        let applies = (command.is_for_files() || !is_busy)
            && (command.works_without_panels() || workspace.mode == EditorMode::Full);
        let Modifiers { command: was_command, shift: was_shift, alt: was_alt, .. } = scene.released;
        let modifiers = Modifiers {
            command: modifiers.command && !was_command,
            shift: modifiers.shift && !was_shift,
            alt: modifiers.alt && !was_alt,
            ..modifiers
        };
        // A slow frame may hold several presses.
        for _ in 0..if applies { ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) } else { 0 } {
            command.run(workspace, document, scene);
        }
    }
}
