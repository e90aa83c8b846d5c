//! Choosing files, and the questions that keep work from being lost.

use super::shortcuts;
use crate::{
    editor::{
        document::{Document, files::Part},
        widgets::{
            colors::{FAULT, WARNING},
            forms::{choice, form, row},
        },
        workspace::{
            Request, Scene, Workspace,
            backdrop::is_picture,
            commands::SHORTCUTS,
            dialog::{Action, Browser, Dialog, Purpose},
            filing::{self, perform, save},
        },
    },
    format::{DecimalMark, ImportOptions},
};
use bevy_egui::egui::{
    Context, Id, Key, Modal, ScrollArea, TextEdit, Ui,
    text::{CCursor, CCursorRange},
};
use std::path::PathBuf;

const MOUSE: [(&str, &str); 14] = [
    ("Click, Shift+click", "Select a point, add it to the selection"),
    ("Drag", "Move the selection, or box-select"),
    ("Shift+drag", "Move along one axis"),
    ("Ctrl+drag", "Snap to the grid, or to 15°"),
    ("Alt+drag", "Break a Bézier's handles"),
    ("Escape in a drag", "Take it back"),
    ("Arrows, Shift+arrows", "Nudge by one step, by ten"),
    ("Right click", "The context menu"),
    ("Double-click the curve", "Insert a key"),
    ("Ctrl+click", "Append a key"),
    ("Wheel", "Zoom the canvas or the timeline"),
    ("Right or middle drag", "Pan"),
    ("Shift+right drag", "Orbit a 3D path"),
    ("Drop a file", "Open a path, a motion or a backdrop"),
];

pub fn show(context: &Context, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    if !std::mem::replace(&mut workspace.was_closing, scene.is_closing) && scene.is_closing {
        workspace.status = None;
    }
    if workspace.dialog.is_none() && !scene.is_closing {
        return;
    }
    let modal = Modal::new(Id::new("keypath dialog")).show(context, |ui| {
        ui.set_width(if matches!(workspace.dialog, Some(Dialog::Help)) { 700.0 } else { 480.0 });
        let cancelled = match &mut workspace.dialog {
            Some(Dialog::Help) => help(ui),
            Some(Dialog::GamesVersion) => games_version(ui, workspace, document, scene),
            Some(Dialog::Files(browser)) => {
                let (chosen, cancelled) = browser.show(ui);
                let (purpose, then, options) = (browser.purpose, browser.then.clone(), browser.options.clone());
                match (chosen, purpose) {
                    (Some(file), Purpose::Save(part)) => {
                        filing::save_as((part, &file), then, workspace, document, scene)
                    }
                    (Some(file), _) => filing::open(file, options, workspace, document),
                    (None, _) => {}
                }
                cancelled
            }
            Some(Dialog::Routes(file, options, names)) => {
                let (id, cancelled) = pick_route(ui, names);
                if id.is_some() {
                    filing::open(file.clone(), ImportOptions { id, ..options.clone() }, workspace, document);
                }
                cancelled
            }
            Some(Dialog::Unsaved(action)) => unsaved(ui, Some(action.clone()), workspace, document, scene),
            None => unsaved(ui, None, workspace, document, scene),
        };
        if let Some((fault, true)) = &workspace.status {
            ui.colored_label(FAULT, fault);
        }
        cancelled
    });
    if modal.inner || modal.should_close() {
        (workspace.dialog, workspace.status) = (None, None);
        workspace.requests.extend(scene.is_closing.then_some(Request::StayOpen));
    }
}

/// The name that was clicked, and whether it was cancelled.
fn pick_route(ui: &mut Ui, names: &[String]) -> (Option<String>, bool) {
    ui.heading("Which route?");
    let (mut picked, height) = (None, ui.spacing().interact_size.y);
    ScrollArea::vertical().max_height(220.0).auto_shrink([false, true]).show_rows(
        ui,
        height,
        names.len(),
        |ui, rows| {
            for name in &names[rows] {
                if ui.selectable_label(false, name).clicked() {
                    picked = Some(name.clone());
                }
            }
        },
    );
    (picked, ui.button("Cancel").clicked())
}

/// True if cancelled.
fn games_version(ui: &mut Ui, workspace: &mut Workspace, document: &mut Document, scene: &Scene) -> bool {
    ui.heading("Save what the game has changed?");
    ui.label("This differs from its file, but not by any edit of yours. It may be one frame of an animation.");
    let choices = ["Replace the file", "Save only my edits", "Cancel"];
    let [replaces, saves, cancels] = ui.horizontal(|ui| choices.map(|label| ui.button(label).clicked())).inner;
    let mut parts = document.parts_to_save();
    parts.retain(|&part| replaces && document.is_the_games_version(part));
    if (replaces || saves) && workspace.report(parts.iter().try_for_each(|&part| document.save(part))).is_some() {
        save(None, workspace, document, scene);
        if replaces && workspace.dialog.is_none() {
            workspace.tell(&["Saved.".into()]);
        }
    }
    cancels
}

/// With no action, it is the window that is closing. True if cancelled.
fn unsaved(
    ui: &mut Ui,
    action: Option<Action>,
    workspace: &mut Workspace,
    document: &mut Document,
    scene: &Scene,
) -> bool {
    ui.heading("Save your edits first?");
    scene
        .paths
        .iter()
        .filter(|path| Some(path.0) == scene.path && scene.paths.len() > 1)
        .for_each(|path| drop(ui.strong(&path.1)));
    ui.label(if action.is_some() {
        "They will be lost otherwise."
    } else {
        "They will be lost when the window closes."
    });
    let buttons = ui.horizontal(|ui| ["Save", "Discard", "Cancel"].map(|label| ui.button(label).clicked())).inner;
    match (buttons, action) {
        ([true, ..], action) => save(action, workspace, document, scene),
        ([_, true, _], Some(action)) => perform(action, workspace, document),
        ([_, true, _], None) => workspace.requests.push(Request::Discard),
        _ => {}
    }
    buttons[2]
}

fn help(ui: &mut Ui) -> bool {
    ui.heading("Shortcuts");
    let mut keys = Vec::from(SHORTCUTS.map(|(command, ..)| (shortcuts::of(ui.ctx(), command), command.name())));
    keys.dedup();
    let rows: Vec<_> = MOUSE.map(|(keys, name)| (keys.to_owned(), name)).into_iter().chain(keys).collect();
    ui.columns(2, |columns| {
        for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(2))) {
            form(ui, &rows[0].0, |ui| {
                rows.iter().for_each(|(keys, name)| row(ui, keys, |ui| ui.strong(name.trim_end_matches('…'))))
            });
        }
    });
    ui.button("Close").clicked()
}

impl Browser {
    /// The file that was chosen, and whether it was cancelled.
    fn show(&mut self, ui: &mut Ui) -> (Option<PathBuf>, bool) {
        let (title, saves) = match self.purpose {
            Purpose::Open => ("Open a path, a motion or a picture", None),
            Purpose::Backdrop => ("Open a picture to trace over", None),
            Purpose::Save(Part::Path) => ("Save the path as", Some(Part::Path)),
            Purpose::Save(Part::Motion) => ("Save the motion as", Some(Part::Motion)),
        };
        ui.heading(title);
        ui.weak(self.folder.display().to_string());
        let (mut confirmed, mut entered) = (false, None);
        ScrollArea::vertical().min_scrolled_height(220.0).max_height(220.0).auto_shrink(false).show(ui, |ui| {
            for (is_file, name) in self.entries.iter().take(2_000) {
                let entry =
                    ui.selectable_label(*name == self.name, if *is_file { name.clone() } else { format!("{name}/") });
                match is_file {
                    true if entry.clicked() => (self.name, confirmed) = (name.clone(), entry.double_clicked()),
                    false if entry.clicked() => entered = Some(self.folder.join(name)),
                    _ => {}
                }
            }
        });
        form(ui, "file", |ui| {
            row(ui, "file name", |ui| {
                let mut output = TextEdit::singleline(&mut self.name).desired_width(360.0).show(ui);
                let field = output.response.response;
                if std::mem::take(&mut self.is_new) {
                    // Typing replaces the name that is offered.
                    let all = CCursorRange::two(CCursor::new(0), CCursor::new(self.name.chars().count()));
                    output.state.cursor.set_char_range(Some(all));
                    output.state.store(ui.ctx(), field.id);
                    field.request_focus();
                }
                confirmed |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                field
            });
            if saves.is_none()
                && self.name.contains('.')
                && !self.name.ends_with(".ron")
                && !is_picture(self.name.as_ref())
            {
                import_options(ui, &mut self.options, self.name.to_lowercase().ends_with(".svg"));
            }
        });

        let typed = self.folder.join(self.name.trim());
        let file = saves.map_or(typed.clone(), |part| part.complete(&typed));
        let is_warned = self.replacing.as_ref() == Some(&file);
        if is_warned {
            ui.colored_label(WARNING, "That file exists. Replace it?");
        }
        let verb = saves.map_or("Open", |_| if is_warned { "Replace" } else { "Save" });
        let [pressed, cancelled] = ui.horizontal(|ui| [verb, "Cancel"].map(|label| ui.button(label).clicked())).inner;
        let confirmed = confirmed || pressed;
        if let Some(folder) = entered.or((confirmed && typed.is_dir()).then_some(typed)) {
            self.enter(&folder);
        } else if confirmed && saves.is_some() && file.exists() && !is_warned {
            self.replacing = Some(file);
        } else if confirmed {
            return (Some(file), cancelled);
        }
        (None, cancelled)
    }
}

fn import_options(ui: &mut Ui, options: &mut ImportOptions, is_svg: bool) {
    let mut text_row = |label: &str, value: &mut Option<String>, hint: &str| {
        let mut text = value.take().unwrap_or_default();
        row(ui, label, |ui| ui.add(TextEdit::singleline(&mut text).hint_text(hint)));
        *value = Some(text).filter(|text| !text.is_empty());
    };
    if is_svg {
        let mut part = options.part.map(|part| part.to_string());
        text_row("--part", &mut part, "0 is the first subpath");
        options.part = part.and_then(|part| part.parse().ok());
        text_row("--id", &mut options.id, "an element's id");
    } else {
        text_row("--columns", &mut options.columns, "such as 2,3 or t,x,y");
        let marks = [None, Some(DecimalMark::Point), Some(DecimalMark::Comma)];
        let name = |mark: &Option<DecimalMark>| mark.map_or("as the table shows".into(), |mark| format!("{mark:?}"));
        row(ui, "--decimal", |ui| choice(ui, "decimal", &mut options.decimal, marks, name));
    }
    row(ui, "--closed", |ui| ui.checkbox(&mut options.closed, ""));
}
