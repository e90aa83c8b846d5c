//! The other files that a level or a model refers to: templates, level files and buffers.

use super::{
    kind::{GLB_SIGNATURE, Level},
    text::{self, quoted},
};
use crate::{
    error::{Error, Result},
    limits,
};
use std::{
    collections::{BTreeSet, HashMap},
    path::{Path, PathBuf},
    sync::Arc,
};

/// All that one file refers to, together.
const MOST_BYTES: usize = 4 * limits::FILE_BYTES as usize;

/// They are read from a folder, or else listed as wanted, for a caller that must wait for them to supply.
#[derive(Default)]
pub(crate) struct LinkedFiles {
    folder: Option<PathBuf>,
    /// Each one's bytes, or why there are none.
    files: HashMap<String, Result<Arc<[u8]>, String>>,
    wanted: BTreeSet<String>,
    bytes: usize,
}

impl LinkedFiles {
    pub(super) fn beside(file: &Path) -> Self {
        Self { folder: Some(file.parent().unwrap_or(Path::new("")).into()), ..Self::default() }
    }

    /// The file at `link`, which is relative to the one that refers to it.
    pub(super) fn bytes(&mut self, link: &str) -> Result<Arc<[u8]>> {
        let link = link.replace('\\', "/");
        let failed = |cause: &str| Error::new(format!("it refers to {}, which {cause}", quoted(&link)));
        if link.is_empty() || link.starts_with('/') || link.contains(':') {
            return Err(failed(
                "is not a relative path; keep that file nearby, and refer to it from this one's folder",
            ));
        }
        if let Some(file) =
            self.folder.as_ref().filter(|_| !self.files.contains_key(&link)).map(|folder| folder.join(&link))
        {
            // A pipe or a device might never end.
            let read = match file.is_file() {
                true => text::read_file(&file).map_err(|error| error.message().into()),
                false => Err("is not there; copy it along with this file".into()),
            };
            self.supply(link.clone(), read)?;
        }
        match self.files.get(&link) {
            Some(file) => file.clone().map_err(|cause| failed(&cause)),
            None => {
                self.wanted.insert(link.clone());
                Err(failed("cannot be reached from bytes alone; read it with `open`, or as an asset"))
            }
        }
    }

    /// What `read` makes of the text at `link`. Its errors name that file and their place in it.
    pub(super) fn read<T>(&mut self, link: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let parsed = text::decode(&self.bytes(link)?).and_then(|(text, _)| read(&text));
        parsed.map_err(|error| Error::new(format!("in {}", error.in_file(link))))
    }

    /// The files that were looked for in the folder.
    pub(super) fn on_disk(&self) -> Vec<PathBuf> {
        let mut files: Vec<PathBuf> =
            self.folder.iter().flat_map(|folder| self.files.keys().map(|link| folder.join(link))).collect();
        files.sort();
        files
    }

    /// The links that were asked for and have not been supplied.
    pub fn take_wanted(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.wanted)
    }

    /// Gives a link its bytes, or the reason why it has none, worded to follow "which".
    pub fn supply(&mut self, link: String, file: Result<Vec<u8>, String>) -> Result<()> {
        if let Ok(bytes) = &file {
            self.bytes += bytes.len();
            if bytes.len() as u64 > limits::FILE_BYTES || self.bytes > MOST_BYTES {
                return Err(Error::new(format!(
                    "with {}, the files that it refers to pass the limit of {} MB each or {} MB in all; export only the routes",
                    quoted(&link),
                    limits::FILE_BYTES >> 20,
                    MOST_BYTES >> 20
                )));
            }
            // Only levels refer to other files, so this rules out every loop.
            let is_level = |(text, _): (String, _)| Level::of(&link, &text).is_some();
            if bytes.starts_with(GLB_SIGNATURE) || text::decode(bytes).is_ok_and(is_level) {
                return Err(Error::new(format!(
                    "it refers to {}, which is itself a level or a model; refer to a template, a level file or a buffer",
                    quoted(&link)
                )));
            }
        }
        self.files.insert(link, file.map(Arc::from));
        Ok(())
    }
}
