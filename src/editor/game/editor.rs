//! The resource that a game controls the editor through.

use super::link::Link;
use crate::{
    editor::{
        document::Document,
        workspace::{
            EditorMode, Tool, Workspace,
            backdrop::{Backdrop, is_picture},
        },
    },
    error::Result,
    format::ImportOptions,
    shape::Shape,
};
use bevy::prelude::*;
use bevy_egui::egui;
use std::path::{Path, PathBuf};

/// The editor's state. Each path keeps its own edits and undo history while another is being edited.
#[derive(Resource, Default)]
pub struct Editor {
    pub(in crate::editor) links: Vec<Link>,
    pub(super) current: Option<Entity>,
    pub(super) workspace: Workspace,
    pub(super) area: Option<egui::Rect>,
    pub(super) asset_folder: PathBuf,
    /// The windows that the user has asked to close.
    pub(in crate::editor) closing: Vec<Entity>,
    /// The paths whose edits the user has given up for that.
    pub(super) discarded: Vec<Entity>,
    pub(super) has_pointer: bool,
    pub(super) has_keyboard: bool,
}

impl Editor {
    /// Shows or hides the editor.
    pub fn set_mode(&mut self, mode: EditorMode) {
        self.workspace.mode = mode;
    }

    /// How much of the editor is on screen.
    pub fn mode(&self) -> EditorMode {
        self.workspace.mode
    }

    /// Keeps the editor inside this part of the window, so that it takes no input from your own panels.
    pub fn set_area(&mut self, area: egui::Rect) {
        self.area = Some(area);
    }

    /// Picks the path entity to edit.
    pub fn edit(&mut self, path: Entity) {
        if self.current.replace(path) != Some(path) {
            self.workspace.forget_document();
        }
    }

    /// Moves the [`EditorCamera`](super::EditorCamera) to show the whole path.
    pub fn frame_all(&mut self) {
        self.workspace.wants_framing = true;
    }

    /// Edits a path file, a table or an SVG on the entity `path`, with a motion file for its followers.
    ///
    /// Without a file, or with a `*.ron` name that does not exist yet, it starts a new path. A picture
    /// becomes the backdrop of an empty one. Without `motion`, it opens the `*.motion.ron` beside the file, if there is
    /// one. Returns the reader's [notes](crate::PathFile::notes).
    pub fn open(
        &mut self,
        path: Entity,
        file: Option<&Path>,
        motion: Option<&Path>,
        options: &ImportOptions,
    ) -> Result<Vec<String>> {
        let mut document = Document::starter();
        let mut notes = Vec::new();
        match file {
            Some(picture) if is_picture(picture) => {
                (self.workspace.backdrop, self.workspace.tool) = (Some(Backdrop::open(picture)?), Tool::Append);
                document.new_path(Shape::default())?;
            }
            Some(file) => notes = document.open_or_name_path(file, options)?,
            None => {}
        }
        match (motion, file.filter(|file| !is_picture(file))) {
            (Some(motion), _) => document.open_motion(motion)?,
            (None, Some(file)) => notes.extend(document.open_motion_beside(file)),
            (None, None) => {}
        }
        document.forget_history();
        self.links.retain(|link| link.entity != path);
        self.links.push(Link::to_be_pushed(path, document));
        self.edit(path);
        self.workspace.forget_document();
        self.frame_all();
        self.workspace.tell(&notes);
        Ok(notes)
    }

    /// Whether this path entity has edits that are not saved.
    pub fn has_unsaved_edits(&self, path: Entity) -> bool {
        self.links.iter().any(|link| link.entity == path && link.document.is_dirty())
    }

    /// Whether the pointer is over the editor or dragging in it, so that the game should ignore it. The game's own
    /// egui windows do not count. It is as of the last frame that was drawn.
    pub fn has_pointer(&self) -> bool {
        self.has_pointer
    }

    /// Whether keys go to one of the editor's fields, menus or dialogs, so that the game should ignore them.
    pub fn has_keyboard(&self) -> bool {
        self.has_keyboard
    }

    /// The paths that must be asked about before the window closes.
    pub(super) fn unsaved(&self) -> impl Iterator<Item = Entity> {
        let dirty = self.links.iter().filter(|link| link.document.is_dirty());
        dirty.map(|link| link.entity).filter(|entity| !self.discarded.contains(entity))
    }
}
