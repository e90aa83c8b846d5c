//! Opening, starting anew and saving, with the questions that keep work from being lost.

use super::{
    backdrop::{Backdrop, is_picture},
    dialog::{Action, Browser, Dialog, Purpose, Start},
    scene::Scene,
    state::{Tool, Workspace},
};
use crate::{
    editor::document::{
        Document,
        files::{Part, motion_beside},
        stored::is_ron,
    },
    format::{ImportOptions, Routes},
    shape::{Bezier, Helix, Shape},
};
use std::path::{Path, PathBuf};

/// Opens a path, a motion or a backdrop, by its name.
pub fn open(file: PathBuf, options: ImportOptions, workspace: &mut Workspace, document: &mut Document) {
    if is_picture(&file) {
        if let Some(mut backdrop) = workspace.report(Backdrop::open(&file)) {
            let extent = workspace.sketch.bounds.1 - workspace.sketch.bounds.0;
            (backdrop.is_ground, workspace.wants_facing) = (extent.z > extent.y, true);
            (workspace.backdrop, workspace.dialog, workspace.wants_framing) = (Some(backdrop), None, true);
        }
    } else if file.to_string_lossy().ends_with("motion.ron") {
        attempt(Action::OpenMotion(file), workspace, document)
    } else if let Some(names) = routes_to_pick(&file, &options) {
        workspace.ask(Dialog::Routes(file, options, names))
    } else {
        attempt(Action::OpenPath(file, options), workspace, document)
    }
}

/// The names of a file's routes, if it has several and the options name none.
fn routes_to_pick(file: &Path, options: &ImportOptions) -> Option<Vec<String>> {
    if is_ron(file) || options.id.is_some() || options.part.is_some() {
        return None;
    }
    let routes = Routes::open(file, options).ok()?;
    (routes.iter().len() > 1).then(|| routes.iter().map(|route| route.name().to_owned()).collect())
}

/// Does `action`, asking first if it would replace unsaved work.
pub fn attempt(action: Action, workspace: &mut Workspace, document: &mut Document) {
    let would_lose = match &action {
        Action::New(_) => document.is_shape_dirty(),
        Action::OpenPath(file, _) if motion_beside(file).is_file() => document.is_dirty(),
        Action::OpenPath(..) => document.is_shape_dirty(),
        Action::OpenMotion(_) => document.is_motion_dirty(),
    };
    if would_lose { workspace.ask(Dialog::Unsaved(action)) } else { perform(action, workspace, document) }
}

fn shape_to_start(start: Start) -> Shape {
    match start {
        Start::Empty => Shape::default(),
        Start::Sample => Document::starter_shape(),
        Start::Circle => Helix::circle(150.0).into(),
        Start::Bezier => {
            let (xs, ys) =
                ([-240.0, -200.0, -80.0, 0.0, 80.0, 200.0, 240.0], [-60.0, 100.0, 100.0, 0.0, -100.0, -100.0, 60.0]);
            Bezier::new(xs.into_iter().zip(ys).map(<[f64; 2]>::from)).into()
        }
    }
}

pub fn perform(action: Action, workspace: &mut Workspace, document: &mut Document) {
    let outcome = match &action {
        Action::New(start) => document.new_path(shape_to_start(*start)).map(|()| Vec::new()),
        Action::OpenPath(file, options) => document
            .open_path(file, options)
            .map(|notes| notes.into_iter().chain(document.open_motion_beside(file)).collect()),
        Action::OpenMotion(file) => document.open_motion(file).map(|()| Vec::new()),
    };
    let Some(notes) = workspace.report(outcome) else { return };
    workspace.dialog = None;
    if !matches!(action, Action::OpenMotion(_)) {
        workspace.forget_document();
        workspace.wants_framing = true;
        workspace.tool = if document.is_blank() { Tool::Append } else { Tool::Select };
    }
    workspace.tell(&notes);
}

/// Saves, but asks before a frame of the game's own animation replaces a file.
pub fn save_or_ask(workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let is_the_games = document.parts_to_save().into_iter().any(|part| document.is_the_games_version(part));
    if is_the_games { workspace.ask(Dialog::GamesVersion) } else { save(None, workspace, document, scene) }
}

/// Saves the user's work, asking for names where there are none, and does `then` only if all of it was saved.
pub fn save(then: Option<Action>, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
    let mut parts = document.parts_to_save();
    parts.retain(|&part| !document.is_the_games_version(part));
    for &part in &parts {
        let outcome = match (part, document.disk(part).file.clone(), document.free_name_for_motion()) {
            (Part::Path, Some(file), _) if !file.exists() => document.save_path_as(&file, scene.owns_motion),
            (_, Some(_), _) => document.save(part),
            (Part::Motion, None, Some(beside)) => document.save_as(part, &beside),
            (_, None, _) => {
                let browser = Browser { then: Some(then), ..Browser::new(Purpose::Save(part), document, scene) };
                return workspace.ask(Dialog::Files(Box::new(browser)));
            }
        };
        if workspace.report(outcome).is_none() {
            return;
        }
    }
    workspace.dialog = None;
    workspace.tell(&[if parts.is_empty() { "There are no edits to save." } else { "Saved." }.into()]);
    then.into_iter().for_each(|action| perform(action, workspace, document));
}

/// Saves under the name that the browser was given, and carries on with what it had interrupted.
pub fn save_as(
    (part, file): (Part, &Path),
    then: Option<Option<Action>>,
    workspace: &mut Workspace,
    document: &mut Document,
    scene: &Scene,
) {
    let outcome =
        if part == Part::Path { document.save_path_as(file, scene.owns_motion) } else { document.save_as(part, file) };
    if workspace.report(outcome).is_none() {
        return;
    }
    workspace.dialog = None;
    workspace.tell(&[format!("Saved {}", file.display())]);
    match then {
        Some(then) if document.is_dirty() => save(then, workspace, document, scene),
        Some(Some(action)) => perform(action, workspace, document),
        _ => {}
    }
}
