//! A document's two files: opening, saving, and noticing when someone else changes them.

use super::{
    history::{CommentSource, Document},
    identity::{list_name, origins},
    stored::{Disk, Sender, Stored, is_ron},
};
use crate::{
    error::{Error, Result, require},
    format::{ImportOptions, PathFile, motion_from_bytes, write_atomically},
    motion::{Motion, Rule, Timetable},
    shape::Shape,
};
use std::path::{Path, PathBuf};

/// Which of a document's files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Path,
    Motion,
}

impl Part {
    pub fn ending(self) -> &'static str {
        if self == Self::Path { ".path.ron" } else { ".motion.ron" }
    }

    /// The name with this part's ending, so that a save can never land on a table or an SVG.
    pub fn complete(self, file: &Path) -> PathBuf {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        if name.to_lowercase().ends_with(".ron") {
            file.to_owned()
        } else {
            file.with_file_name(format!("{name}{}", self.ending()))
        }
    }
}

/// The motion file that goes with a path's file: `a.motion.ron` for `a.path.ron` or `a.csv`.
pub fn motion_beside(file: &Path) -> PathBuf {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    file.with_file_name(format!("{}{}", stem.strip_suffix(".path").unwrap_or(&stem), Part::Motion.ending()))
}

impl Document {
    pub fn disk(&self, part: Part) -> &Disk {
        if part == Part::Path { &self.path_file.disk } else { &self.motion_file.disk }
    }

    fn disk_mut(&mut self, part: Part) -> &mut Disk {
        if part == Part::Path { &mut self.path_file.disk } else { &mut self.motion_file.disk }
    }

    /// Replaces the path, and returns the reader's notes.
    pub fn open_path(&mut self, file: &Path, options: &ImportOptions) -> Result<Vec<String>> {
        let opened = PathFile::open(file, options)?;
        self.start_over(opened.shape().clone()).map_err(|error| opened.locate(error))?;
        self.belong_to(Disk::at(file));
        Ok(opened.notes().to_vec())
    }

    /// Makes the shape as it is the saved one, with no past.
    fn belong_to(&mut self, disk: Disk) {
        // Saving the next path's motion must not change the last one's.
        if self.has_motion_beside() && disk.file != self.path_file.disk.file {
            self.motion_file.disk = Disk::default();
        }
        self.comments = CommentSource { bytes: disk.bytes.clone(), ids: self.ids().clone() };
        self.note_path_on(disk);
        self.forget_history();
    }

    fn note_path_on(&mut self, disk: Disk) {
        self.on_disk = (self.shape().clone(), self.ids().clone());
        (self.path_file, self.conflict.shape) = (Stored::new(self.shape().clone(), disk), None);
    }

    /// As [`open_path`](Self::open_path), but a RON file that does not exist yet only becomes the name to save under.
    pub fn open_or_name_path(&mut self, file: &Path, options: &ImportOptions) -> Result<Vec<String>> {
        if is_ron(file) && !file.exists() {
            self.path_file.disk = Disk::at(file);
            return Ok(Vec::new());
        }
        self.open_path(file, options)
    }

    /// A name that nothing has been saved under yet stays.
    pub fn new_path(&mut self, shape: Shape) -> Result<()> {
        self.start_over(shape)?;
        if let rule @ (Rule::KeyTimes | Rule::KeySpeeds) = self.motion().rule.clone() {
            let motion = self.motion().clone();
            self.time_by_keys(rule)?;
            self.set_motion(motion);
            self.news = None;
        }
        let unused_name = self.path_file.disk.file.as_deref().filter(|file| !file.exists());
        self.belong_to(unused_name.map(Disk::at).unwrap_or_default());
        if self.is_blank() && self.goes_by_keys() {
            self.start_with(self.steady_motion());
        }
        Ok(())
    }

    fn goes_by_keys(&self) -> bool {
        matches!(self.motion().rule, Rule::KeyTimes | Rule::KeySpeeds)
    }

    fn steady_motion(&self) -> Motion {
        let Motion { rule, pace, .. } = Motion::default();
        Motion { rule, pace, ..self.motion().clone() }
    }

    /// Whether the motion is neither a file's nor the user's unsaved work.
    fn is_motion_free(&self) -> bool {
        self.motion_file.disk.file.is_none() && !self.is_motion_dirty()
    }

    /// A motion that the editor chose is no edit, unless it replaces someone's work.
    fn start_with(&mut self, motion: Motion) {
        if self.is_motion_free() {
            self.motion_file = Stored::unnamed(motion.clone());
        }
        self.replace_motion(motion);
    }

    /// A recording goes by its times, and no other path is left with a rule that its keys cannot serve.
    fn suit_motion_to_path(&mut self) {
        let works = |motion: &Motion| Timetable::new(&self.path, motion).is_ok();
        let is_timed = self.path.length() > 0.0 && self.path.keys().all(|(_, key)| key.time.is_some());
        let by_times = Motion { rule: Rule::KeyTimes, pace: None, ..self.motion().clone() };
        if is_timed && works(&by_times) {
            self.start_with(by_times);
        } else if self.goes_by_keys() && !works(self.motion()) {
            self.start_with(self.steady_motion());
        }
    }

    fn has_motion_beside(&self) -> bool {
        let Disk { file, imported_from, .. } = &self.path_file.disk;
        let beside = file.as_ref().or(imported_from.as_ref()).map(|file| motion_beside(file));
        beside.is_some() && beside == self.motion_file.disk.file
    }

    /// Opens the motion beside the path's `file`, and says how that went. With none, it picks one that suits.
    pub fn open_motion_beside(&mut self, file: &Path) -> Option<String> {
        let file = motion_beside(file);
        if !file.is_file() {
            if self.is_motion_free() {
                self.suit_motion_to_path();
            }
            return None;
        }
        self.open_motion(&file).err().map(|error| format!("the motion beside it was not opened: {error}"))
    }

    /// Where the motion can be saved without a question: beside the path, if no file is there.
    pub fn free_name_for_motion(&self) -> Option<PathBuf> {
        self.path_file.disk.file.as_deref().map(motion_beside).filter(|file| !file.exists())
    }

    /// Saves the path under a new name. A motion that lay beside it goes along, and so does one with no file if it is
    /// the path's own.
    pub fn save_path_as(&mut self, file: &Path, owns_motion: bool) -> Result<()> {
        let goes_along = self.has_motion_beside() || (owns_motion && self.motion_file.disk.file.is_none());
        self.save_as(Part::Path, file)?;
        self.free_name_for_motion().filter(|_| goes_along).map_or(Ok(()), |file| self.save_as(Part::Motion, &file))
    }

    pub fn open_motion(&mut self, file: &Path) -> Result<()> {
        let motion = Motion::open(file)?;
        self.replace_motion(motion.clone());
        (self.motion_file, self.conflict.motion) = (Stored::new(motion, Disk::at(file)), None);
        Ok(())
    }

    /// Takes in outside changes to either file, or raises a conflict. True if either has changed. An error is a file
    /// that can no longer be read.
    pub fn look_at_files(&mut self, thorough: bool) -> Result<bool> {
        // A file that is read for the first time replaces nothing of the user's.
        let is_first_look = [Part::Path, Part::Motion].map(|part| self.disk(part)).iter().any(|disk| disk.is_unread());
        let is_untouched = is_first_look && !self.can_undo() && !self.can_redo();
        let read_shape = |(name, bytes): (String, &[u8])| {
            let file = PathFile::from_bytes(&name, bytes, &ImportOptions::default())?;
            file.build().map(|_| (file.into_shape(), bytes.to_vec()))
        };
        let shape = self.path_file.disk.changes(thorough).map(read_shape).map(|read| {
            read.map(|(shape, bytes)| {
                self.offer_shape(shape, Sender::File);
                self.comments = CommentSource { bytes, ids: self.on_disk.1.clone() };
            })
        });
        let motion = self.motion_file.disk.changes(thorough).map(|(name, bytes)| motion_from_bytes(&name, bytes));
        let motion = motion.map(|read| read.map(|motion| self.offer_motion(motion, Sender::File)));
        for (part, outcome) in [(Part::Path, &shape), (Part::Motion, &motion)] {
            outcome.iter().for_each(|outcome| self.disk_mut(part).fault = outcome.clone().err());
        }
        if is_untouched {
            self.forget_history();
            self.news = None;
        }
        Ok(shape.transpose()?.is_some() | motion.transpose()?.is_some())
    }

    /// Saves one part under its own name, unless someone else has changed that file meanwhile.
    pub fn save(&mut self, part: Part) -> Result<()> {
        self.look_at_files(true).ok();
        let Some(file) = self.disk(part).file.clone() else {
            return Err(Error::new("it has no name yet; use Save as"));
        };
        let refuse = |cause: &str| Err(Error::new(format!("not saved: {cause}")).in_file(file.display().to_string()));
        if self.has_file_conflict() {
            return refuse("it was changed outside the editor; choose a version first");
        }
        if self.disk(part).fault.is_some() {
            return refuse(
                "it was changed outside the editor and now has a fault; mend it, or replace it with Save as",
            );
        }
        self.save_as(part, &file)
    }

    /// The comments come from the file that was opened. If it fails, the document is as it was.
    pub fn save_as(&mut self, part: Part, file: &Path) -> Result<()> {
        self.catch_up()?;
        let (file, old) = (part.complete(file), &self.disk(part).bytes);
        let text = match part {
            Part::Path => self.path_text(),
            // A motion that could not be opened again is not written.
            Part::Motion => self.motion().check().and_then(|()| self.motion().to_ron_like(old)),
        };
        let written = text.and_then(|text| {
            write_atomically(&file, |out| out.write_all(text.as_bytes())).map_err(|cause| Error::new(cause.to_string()))
        });
        written.map_err(|error| {
            Error::new(format!("not saved: {}", error.message())).in_file(file.display().to_string())
        })?;
        match part {
            Part::Path => self.note_path_on(Disk::at(&file)),
            Part::Motion => {
                (self.motion_file, self.conflict.motion) = (Stored::new(self.motion().clone(), Disk::at(&file)), None)
            }
        }
        Ok(())
    }

    fn path_text(&self) -> Result<String> {
        require!(!self.is_blank(), "keys", "the path has no keys yet; click on the canvas to add one");
        let (old, new) = (&self.comments.ids, self.ids());
        let lineages =
            [(list_name(self.shape()), origins(&old.points, &new.points)), ("marks", origins(&old.marks, &new.marks))];
        self.shape().to_ron_like(&self.comments.bytes, &lineages)
    }

    pub fn is_part_dirty(&self, part: Part) -> bool {
        if part == Part::Path { self.is_shape_dirty() } else { self.is_motion_dirty() }
    }

    /// Whether saving would replace this part's file by what the game, not the user, has made of it.
    pub fn is_the_games_version(&self, part: Part) -> bool {
        let differs = match part {
            Part::Path => *self.shape() != self.path_file.saved,
            Part::Motion => *self.motion() != self.motion_file.saved,
        };
        differs && !self.is_part_dirty(part) && self.disk(part).file.as_ref().is_some_and(|file| file.exists())
    }

    /// What a plain Save should write, those that have names first. With no changes at all, that is a path that is
    /// not on disk yet.
    pub fn parts_to_save(&self) -> Vec<Part> {
        let has_name = |part: Part| self.disk(part).file.is_some();
        let shape_differs = self.is_shape_dirty() || (has_name(Part::Path) && *self.shape() != self.path_file.saved);
        let motion_differs =
            self.is_motion_dirty() || (has_name(Part::Motion) && *self.motion() != self.motion_file.saved);
        let is_missing = self.path_file.disk.file.as_ref().map_or(!motion_differs, |file| !file.exists());
        let wanted = [(Part::Path, shape_differs || is_missing), (Part::Motion, motion_differs)];
        let mut parts: Vec<Part> =
            wanted.into_iter().filter_map(|(part, is_wanted)| is_wanted.then_some(part)).collect();
        parts.sort_by_key(|&part| !has_name(part));
        parts
    }
}
