//! A document's two files: opening, saving, and noticing when someone else changes them.

use super::document::Document;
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

impl<T> Stored<T> {
    pub fn unnamed(saved: T) -> Self {
        Self { saved, disk: Disk::default() }
    }
}

fn stamp(file: &Path) -> Option<(SystemTime, u64)> {
    file.metadata().ok().and_then(|metadata| Some((metadata.modified().ok()?, metadata.len())))
}

fn is_ron(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

impl Disk {
    /// A file as it is now.
    pub fn at(file: &Path) -> Self {
        if !is_ron(file) {
            return Self { imported_from: Some(file.to_owned()), ..Self::default() };
        }
        Self {
            file: Some(file.to_owned()),
            stamp: stamp(file),
            bytes: read_file(file).unwrap_or_default(),
            ..Self::default()
        }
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
        self.path_file = Stored { saved: self.shape().clone(), disk: Disk::at(file) };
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
        self.end_step();
        self.set_motion(motion.clone());
        self.end_step();
        (self.motion_file, self.conflict.motion) = (Stored { saved: motion, disk: Disk::at(file) }, None);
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
            .map(|read| read.map(|shape| self.offer_shape(shape, true)));
        let motion = self.motion_file.disk.changes(thorough).map(|(name, bytes)| motion_from_bytes(&name, bytes));
        let motion = motion.map(|read| read.map(|motion| self.offer_motion(motion, true)));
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
        if self.has_conflict() {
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
            Part::Path => (self.path_file.saved, self.conflict.shape) = (self.shape().clone(), None),
            Part::Motion => (self.motion_file.saved, self.conflict.motion) = (self.motion().clone(), None),
        }
        *self.disk_mut(part) = Disk::at(&file);
        Ok(())
    }

    /// The parts that a plain Save should write: those with edits, and a path that has no file on disk yet.
    pub fn parts_to_save(&self) -> Vec<Part> {
        let is_on_disk = self.path_file.disk.file.as_deref().is_some_and(Path::exists);
        let wanted = [(Part::Path, self.is_shape_dirty() || !is_on_disk), (Part::Motion, self.is_motion_dirty())];
        wanted.into_iter().filter_map(|(part, is_wanted)| is_wanted.then_some(part)).collect()
    }
}
