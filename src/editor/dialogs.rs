//! Choosing files, and the questions that keep work from being lost.

use super::{
    document::Document,
    files::Part,
    menu::COMMANDS,
    widgets::{FAULT, WARNING, form, row},
    workspace::{Request, Scene, Workspace},
};
use crate::{DecimalMark, ImportOptions};
use bevy_egui::egui::{Context, Id, Key, KeyboardShortcut, Modal, ScrollArea, TextEdit, Ui};
use std::path::{Path, PathBuf};

const MOUSE: [(&str, &str); 7] = [
    ("Click, Shift+click", "Select a point, add it to the selection"),
    ("Drag", "Move the selection, or box-select"),
    ("Double-click the curve", "Insert a key"),
    ("Ctrl+click", "Append a key"),
    ("Wheel", "Zoom"),
    ("Right or middle drag", "Pan"),
    ("Shift+right drag", "Orbit a 3D path"),
];

/// Something that would replace unsaved work.
#[derive(Clone)]
pub(super) enum Action {
    New,
    OpenPath(PathBuf, ImportOptions),
    OpenMotion(PathBuf),
}

pub(super) enum Dialog {
    Help,
    Unsaved(Action),
    Files(Box<Browser>),
}

pub(super) struct Browser {
    /// `None` for opening.
    saves: Option<Part>,
    folder: PathBuf,
    entries: Vec<(bool, String)>,
    name: String,
    options: ImportOptions,
    /// The existing file that the user has been warned about.
    replacing: Option<PathBuf>,
    /// Carry on saving the other part, and then do this.
    then: Option<Option<Action>>,
    is_new: bool,
}

impl Dialog {
    pub fn open(document: &Document, scene: &Scene) -> Self {
        Self::Files(Box::new(Browser::new(None, document, scene)))
    }

    pub fn save_as(part: Part, document: &Document, scene: &Scene) -> Self {
        Self::Files(Box::new(Browser::new(Some(part), document, scene)))
    }
}

/// Does `action`, asking first if it would replace unsaved work.
pub(super) fn attempt(action: Action, workspace: &mut Workspace, document: &mut Document) {
    let would_lose =
        if matches!(action, Action::OpenMotion(_)) { document.is_motion_dirty() } else { document.is_shape_dirty() };
    if would_lose { workspace.dialog = Some(Dialog::Unsaved(action)) } else { perform(action, workspace, document) }
}

fn perform(action: Action, workspace: &mut Workspace, document: &mut Document) {
    let outcome = match &action {
        Action::New => document.new_path().map(|()| Vec::new()),
        Action::OpenPath(file, options) => document.open_path(file, options),
        Action::OpenMotion(file) => document.open_motion(file).map(|()| Vec::new()),
    };
    let Some(notes) = workspace.report(outcome) else { return };
    workspace.dialog = None;
    if !matches!(action, Action::OpenMotion(_)) {
        workspace.forget_document();
        workspace.wants_framing = true;
    }
    workspace.tell(&notes);
}

/// Saves whatever needs it, asking for names where there are none, and does `then` only if all of it was saved.
pub(super) fn save(then: Option<Action>, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    for part in document.parts_to_save() {
        if document.disk(part).file.is_none() {
            let browser = Browser { then: Some(then), ..Browser::new(Some(part), document, scene) };
            workspace.dialog = Some(Dialog::Files(Box::new(browser)));
            return;
        }
        if workspace.report(document.save(part)).is_none() {
            return;
        }
    }
    (workspace.dialog, workspace.status) = (None, Some(("Saved.".into(), false)));
    then.into_iter().for_each(|action| perform(action, workspace, document));
}

pub(super) fn show(context: &Context, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    if workspace.dialog.is_none() && !scene.is_closing {
        return;
    }
    let modal = Modal::new(Id::new("keypath dialog")).show(context, |ui| {
        ui.set_width(480.0);
        let cancelled = match &mut workspace.dialog {
            Some(Dialog::Help) => help(ui),
            Some(Dialog::Files(browser)) => {
                let (chosen, cancelled) = browser.show(ui);
                let (saves, then, options) = (browser.saves, browser.then.clone(), browser.options.clone());
                match (chosen, saves) {
                    (Some(file), Some(part)) if workspace.report(document.save_as(part, &file)).is_some() => {
                        (workspace.dialog, workspace.status) =
                            (None, Some((format!("Saved {}", file.display()), false)));
                        match then {
                            Some(then) if document.is_dirty() => save(then, workspace, document, scene),
                            Some(Some(action)) => perform(action, workspace, document),
                            _ => {}
                        }
                    }
                    (Some(file), None) if file.to_string_lossy().ends_with("motion.ron") => {
                        attempt(Action::OpenMotion(file), workspace, document)
                    }
                    (Some(file), None) => attempt(Action::OpenPath(file, options), workspace, document),
                    _ => {}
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
        workspace.dialog = None;
        workspace.requests.extend(scene.is_closing.then_some(Request::StayOpen));
    }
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
    let keys = COMMANDS
        .map(|(_, name, modifiers, key)| (ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)), name));
    form(ui, "shortcuts", |ui| {
        for (keys, name) in MOUSE.map(|(keys, name)| (keys.to_owned(), name)).into_iter().chain(keys) {
            row(ui, &keys, |ui| ui.strong(name.trim_end_matches('…')));
        }
    });
    ui.button("Close").clicked()
}

impl Browser {
    fn new(saves: Option<Part>, document: &Document, scene: &Scene) -> Self {
        let known = |part: Part| document.disk(part).file.as_ref().or(document.disk(part).imported_from.as_ref());
        let file = saves.and_then(known).or(known(Part::Path)).and_then(|file| std::path::absolute(file).ok());
        let stem =
            file.as_ref().and_then(|file| file.file_prefix()).map_or("untitled".into(), |stem| stem.to_string_lossy());
        let name = saves.map_or(String::new(), |part| format!("{stem}{}", part.ending()));
        let folder = file
            .as_deref()
            .and_then(Path::parent)
            .into_iter()
            .chain([scene.folder.as_path(), Path::new(".")])
            .find(|folder| folder.is_dir());
        let mut browser = Self {
            saves,
            folder: PathBuf::new(),
            entries: Vec::new(),
            name,
            options: ImportOptions::default(),
            replacing: None,
            then: None,
            is_new: true,
        };
        browser.enter(folder.unwrap_or(Path::new(".")));
        browser
    }

    fn enter(&mut self, folder: &Path) {
        self.folder = folder.canonicalize().unwrap_or(folder.to_owned());
        let endings =
            self.saves.map_or(vec![".ron", ".svg", ".csv", ".tsv", ".txt", ".dat"], |part| vec![part.ending()]);
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        self.entries =
            entries.map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned())).collect();
        self.entries.retain(|(is_file, name)| {
            !name.starts_with('.') && (!is_file || endings.iter().any(|ending| name.to_lowercase().ends_with(ending)))
        });
        self.entries.push((false, "..".into()));
        self.entries.sort();
    }

    /// The file that was chosen, and whether it was cancelled.
    fn show(&mut self, ui: &mut Ui) -> (Option<PathBuf>, bool) {
        ui.heading(self.saves.map_or("Open a path, table, SVG or motion", |part| {
            if part == Part::Path { "Save the path as" } else { "Save the motion as" }
        }));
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
                let field = ui.add(TextEdit::singleline(&mut self.name).desired_width(360.0));
                if std::mem::take(&mut self.is_new) {
                    field.request_focus();
                }
                confirmed |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                field
            });
            if self.saves.is_none() && self.name.contains('.') && !self.name.ends_with(".ron") {
                import_options(ui, &mut self.options, self.name.to_lowercase().ends_with(".svg"));
            }
        });

        let typed = self.folder.join(self.name.trim());
        let file = self.saves.map_or(typed.clone(), |part| part.complete(&typed));
        let is_warned = self.replacing.as_ref() == Some(&file);
        if is_warned {
            ui.colored_label(WARNING, "That file exists. Replace it?");
        }
        let verb = self.saves.map_or("Open", |_| if is_warned { "Replace" } else { "Save" });
        let [pressed, cancelled] = ui.horizontal(|ui| [verb, "Cancel"].map(|label| ui.button(label).clicked())).inner;
        let confirmed = confirmed || pressed;
        if let Some(folder) = entered.or((confirmed && typed.is_dir()).then_some(typed)) {
            self.enter(&folder);
        } else if confirmed && self.saves.is_some() && file.exists() && !is_warned {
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
        row(ui, "--decimal", |ui| super::widgets::choice(ui, "decimal", &mut options.decimal, marks, name));
    }
    row(ui, "--closed", |ui| ui.checkbox(&mut options.closed, ""));
}
