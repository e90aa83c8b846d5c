//! The questions that can be open, and the state of the file browser.

use super::{backdrop::PICTURE_ENDINGS, scene::Scene};
use crate::{
    editor::document::{Document, files::Part},
    format::{ImportOptions, PathFile},
};
use std::path::{Path, PathBuf};

/// What a new path starts as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    Empty,
    Sample,
    Bezier,
    Circle,
}

/// Something that would replace unsaved work.
#[derive(Clone)]
pub enum Action {
    New(Start),
    OpenPath(PathBuf, ImportOptions),
    OpenMotion(PathBuf),
}

pub enum Dialog {
    Help,
    Unsaved(Action),
    /// Whether to save what the game, not the user, has changed.
    GamesVersion,
    Files(Box<Browser>),
    /// Which of a file's routes to open, by their names.
    Routes(PathBuf, ImportOptions, Vec<String>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    Backdrop,
    Save(Part),
}

pub struct Browser {
    pub purpose: Purpose,
    pub folder: PathBuf,
    /// Whether each is a file, and its name.
    pub entries: Vec<(bool, String)>,
    pub name: String,
    pub options: ImportOptions,
    /// The existing file that the user has been warned about.
    pub replacing: Option<PathBuf>,
    /// Carry on saving the other part, and then do this.
    pub then: Option<Option<Action>>,
    pub is_new: bool,
}

impl Dialog {
    pub fn files(purpose: Purpose, document: &Document, scene: &Scene) -> Self {
        Self::Files(Box::new(Browser::new(purpose, document, scene)))
    }
}

impl Browser {
    pub fn new(purpose: Purpose, document: &Document, scene: &Scene) -> Self {
        let saves = if let Purpose::Save(part) = purpose { Some(part) } else { None };
        let known = |part: Part| document.disk(part).file.as_ref().or(document.disk(part).imported_from.as_ref());
        let file = saves.and_then(known).or(known(Part::Path)).and_then(|file| std::path::absolute(file).ok());
        let stem =
            file.as_ref().and_then(|file| file.file_prefix()).map_or("untitled".into(), |stem| stem.to_string_lossy());
        let name = saves.map_or(String::new(), |part| format!("{stem}{}", part.ending()));
        let folders = file.as_deref().and_then(Path::parent).into_iter().chain([scene.folder.as_path()]);
        let mut browser = Self {
            purpose,
            folder: PathBuf::new(),
            entries: Vec::new(),
            name,
            options: ImportOptions::default(),
            replacing: None,
            then: None,
            is_new: true,
        };
        browser.enter(folders.into_iter().find(|folder| folder.is_dir()).unwrap_or(Path::new(".")));
        browser
    }

    pub fn enter(&mut self, folder: &Path) {
        self.folder = folder.canonicalize().unwrap_or(folder.to_owned());
        let endings: Vec<String> = match self.purpose {
            Purpose::Open => PathFile::extensions()
                .map(|ending| format!(".{ending}"))
                .chain(PICTURE_ENDINGS.map(String::from))
                .collect(),
            Purpose::Backdrop => PICTURE_ENDINGS.map(String::from).into(),
            Purpose::Save(part) => vec![part.ending().into()],
        };
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        self.entries =
            entries.map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned())).collect();
        self.entries.retain(|(is_file, name)| {
            !name.starts_with('.') && (!is_file || endings.iter().any(|ending| name.to_lowercase().ends_with(ending)))
        });
        self.entries.push((false, "..".into()));
        self.entries.sort();
    }
}
