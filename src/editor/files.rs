//! A document's two files: opening, saving, and noticing when someone else changes them.

use super::document::{Document, Sender};
use crate::{
    Error, ImportOptions, PathFile, Result,
    format::{motion_from_bytes, read_file, write_atomically},
};
use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

/// Which of a document's files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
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

/// A value as it was last loaded or saved, and its file.
pub(super) struct Stored<T> {
    pub saved: T,
    /// The latest version that the user did not make, whether from the file or from the game.
    given: T,
    pub disk: Disk,
}

#[derive(Default)]
pub(super) struct Disk {
    /// Where a save goes. A table or an SVG never gets here.
    pub file: Option<PathBuf>,
    pub imported_from: Option<PathBuf>,
    /// The file as it was last seen, for its comments and for noticing changes.
    bytes: Vec<u8>,
    stamp: Option<(SystemTime, u64)>,
    /// It has changed into something that cannot be read, and the user has not agreed to replace that.
    pub is_broken: bool,
}

/// What to do with a version from outside.
pub(super) enum Verdict {
    Ignore,
    Take,
    Ask,
}

impl<T: Clone + PartialEq> Stored<T> {
    pub fn new(saved: T, disk: Disk) -> Self {
        Self { given: saved.clone(), saved, disk }
    }

    pub fn unnamed(saved: T) -> Self {
        Self::new(saved, Disk::default())
    }

    /// Whether `ours` holds work that exists nowhere else.
    pub fn would_lose(&self, ours: &T) -> bool {
        *ours != self.saved && *ours != self.given
    }

    pub fn judge(&self, ours: &T, theirs: &T, sender: Sender) -> Verdict {
        let is_at_stake = self.would_lose(ours) && theirs != ours;
        match sender {
            // Our own save coming back, or a change to comments alone.
            _ if *theirs == self.saved && (is_at_stake || sender == Sender::File) => Verdict::Ignore,
            Sender::Game if theirs == ours => Verdict::Ignore,
            _ if is_at_stake => Verdict::Ask,
            _ => Verdict::Take,
        }
    }

    pub fn note(&mut self, theirs: T, sender: Sender) {
        if sender == Sender::File {
            self.saved = theirs.clone();
        }
        self.given = theirs;
    }
}

fn stamp(file: &Path) -> Option<(SystemTime, u64)> {
    file.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

fn is_ron(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

impl Disk {
    /// A file that has not been looked at yet, and may be newer than the asset that was loaded from it.
    pub fn unread(file: &Path) -> Self {
        let (file, imported_from) =
            if is_ron(file) { (Some(file.to_owned()), None) } else { (None, Some(file.to_owned())) };
        Self { file, imported_from, ..Self::default() }
    }

    /// A file that has just been read or written.
    fn at(file: &Path) -> Self {
        let mut disk = Self::unread(file);
        disk.changes(true);
        disk
    }

    /// The file's name and new bytes, if they differ from those last seen. Only `thorough` distrusts the time stamp.
    fn changes(&mut self, thorough: bool) -> Option<(String, &[u8])> {
        let file = self.file.as_ref()?;
        if std::mem::replace(&mut self.stamp, stamp(file)) == self.stamp && !thorough {
            return None;
        }
        self.bytes = read_file(file).ok().filter(|bytes| *bytes != self.bytes)?;
        Some((file.display().to_string(), &self.bytes))
    }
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
        self.set_shape(opened.shape().clone()).map_err(|error| opened.locate(error))?;
        self.path_file = Stored::new(self.shape().clone(), Disk::at(file));
        self.conflict.shape = None;
        self.forget_history();
        Ok(opened.notes().to_vec())
    }

    /// As [`open_path`](Self::open_path), but a RON file that does not exist yet only becomes the name to save under.
    pub fn open_or_name_path(&mut self, file: &Path, options: &ImportOptions) -> Result<Vec<String>> {
        if is_ron(file) && !file.exists() {
            self.path_file.disk = Disk::at(file);
            return Ok(Vec::new());
        }
        self.open_path(file, options)
    }

    pub fn new_path(&mut self) -> Result<()> {
        self.set_shape(Self::starter_shape())?;
        (self.path_file, self.conflict.shape) = (Stored::unnamed(self.shape().clone()), None);
        self.forget_history();
        Ok(())
    }

    pub fn open_motion(&mut self, file: &Path) -> Result<()> {
        let motion = crate::Motion::open(file)?;
        self.replace_motion(motion.clone());
        (self.motion_file, self.conflict.motion) = (Stored::new(motion, Disk::at(file)), None);
        Ok(())
    }

    /// Takes in outside changes to either file, or raises a conflict. An error is a file that can no longer be read.
    pub fn look_at_files(&mut self, thorough: bool) -> Result<()> {
        let options = ImportOptions::default();
        let read_shape = |(name, bytes): (String, &[u8])| {
            PathFile::from_bytes(&name, bytes, &options).and_then(|file| file.build().map(|_| file.into_shape()))
        };
        let shape = self
            .path_file
            .disk
            .changes(thorough)
            .map(read_shape)
            .map(|read| read.map(|shape| self.offer_shape(shape, Sender::File)));
        let motion = self.motion_file.disk.changes(thorough).map(|(name, bytes)| motion_from_bytes(&name, bytes));
        let motion = motion.map(|read| read.map(|motion| self.offer_motion(motion, Sender::File)));
        for (part, outcome) in [(Part::Path, &shape), (Part::Motion, &motion)] {
            self.disk_mut(part).is_broken = outcome.as_ref().map_or(self.disk(part).is_broken, Result::is_err);
        }
        shape.unwrap_or(Ok(())).and(motion.unwrap_or(Ok(())))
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
        if self.disk(part).is_broken {
            return refuse(
                "it was changed outside the editor and now has a fault; mend it, or replace it with Save as",
            );
        }
        self.save_as(part, &file)
    }

    /// The comments come from the file that was opened. If it fails, the document is as it was.
    pub fn save_as(&mut self, part: Part, file: &Path) -> Result<()> {
        let (file, old) = (part.complete(file), &self.disk(part).bytes);
        let text = match part {
            Part::Path => self.shape().to_ron_like(old),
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
            Part::Path => {
                (self.path_file, self.conflict.shape) = (Stored::new(self.shape().clone(), Disk::at(&file)), None)
            }
            Part::Motion => {
                (self.motion_file, self.conflict.motion) = (Stored::new(self.motion().clone(), Disk::at(&file)), None)
            }
        }
        Ok(())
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
