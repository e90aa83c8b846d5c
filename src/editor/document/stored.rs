//! What is known of a value's file, and whether a version from outside may replace the editor's.

use crate::{error::Error, format::read_file};
use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

/// Where a version from outside came from.
#[derive(Clone, Copy, PartialEq)]
pub enum Sender {
    File,
    Game,
}

/// A value as it was last loaded or saved, and its file.
pub struct Stored<T> {
    pub saved: T,
    /// The latest version that the user did not make, whether from the file or from the game.
    given: T,
    pub disk: Disk,
}

#[derive(Default)]
pub struct Disk {
    /// Where a save goes. A table or an SVG never gets here.
    pub file: Option<PathBuf>,
    pub imported_from: Option<PathBuf>,
    /// The file as it was last seen, for its comments and for noticing changes.
    pub bytes: Vec<u8>,
    stamp: Option<(SystemTime, u64)>,
    /// It has changed into something that cannot be read, and the user has not agreed to replace that.
    pub fault: Option<Error>,
}

/// What to do with a version from outside.
pub enum Verdict {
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

pub fn is_ron(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

impl Disk {
    /// A file that has not been looked at yet, and may be newer than the asset that was loaded from it.
    pub fn unread(file: &Path) -> Self {
        let (file, imported_from) =
            if is_ron(file) { (Some(file.to_owned()), None) } else { (None, Some(file.to_owned())) };
        Self { file, imported_from, ..Self::default() }
    }

    pub fn is_unread(&self) -> bool {
        self.file.is_some() && self.stamp.is_none()
    }

    /// A file that has just been read or written.
    pub fn at(file: &Path) -> Self {
        let mut disk = Self::unread(file);
        disk.changes(true);
        disk
    }

    /// The file's name and new bytes, if they differ from those last seen. Only `thorough` distrusts the time stamp.
    pub fn changes(&mut self, thorough: bool) -> Option<(String, &[u8])> {
        let file = self.file.as_ref()?;
        if std::mem::replace(&mut self.stamp, stamp(file)) == self.stamp && !thorough {
            return None;
        }
        self.bytes = read_file(file).ok().filter(|bytes| *bytes != self.bytes)?;
        Some((file.display().to_string(), &self.bytes))
    }
}
