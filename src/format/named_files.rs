//! The files that a plan or a sequence names.

use super::{
    contents::Contents,
    linked::LinkedFiles,
    options::ImportOptions,
    path_file::PathFile,
    routes::Routes,
    text::{self, quoted},
};
use crate::{
    error::{Error, Result},
    limits,
    path::Path,
};
use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    path::{Component, PathBuf},
    sync::Arc,
};

/// All of them together.
const MOST_BYTES: usize = 4 * limits::FILE_BYTES as usize;

/// They are read from the disk, or else listed as wanted, for a caller that must wait for them to supply.
/// A *link* is a file's path from the folder of the file that is being read.
pub(crate) struct NamedFiles {
    /// That folder, as errors show it.
    folder: PathBuf,
    is_on_disk: bool,
    /// Each one's bytes, or why there are none, worded to follow its name.
    files: BTreeMap<String, Result<Arc<[u8]>, String>>,
    wanted: BTreeSet<String>,
    bytes: usize,
    /// A level is read once for all its routes.
    levels: HashMap<String, Arc<Routes>>,
}

/// The link for `name`, which stands in the file that has the link `from`. Any label stays.
pub(super) fn link_for(name: &str, from: &str) -> Result<String> {
    let (file, label) = name.split_at(name.find('#').unwrap_or(name.len()));
    let file = file.replace('\\', "/");
    if file.is_empty() || file.starts_with('/') || file.contains(':') {
        let name = quoted(name);
        return Err(Error::new(format!("{name} is not a relative path; name the file from this one's folder")));
    }
    Ok(join(&file, from) + label)
}

fn join(file: &str, from: &str) -> String {
    let folder = from.rsplit_once('/').map_or("", |(folder, _)| folder);
    let mut steps: Vec<&str> = Vec::new();
    for step in folder.split('/').chain(file.split('/')) {
        match step {
            "" | "." => {}
            ".." if steps.last().is_some_and(|&last| last != "..") => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

impl NamedFiles {
    /// For the file called `name`. Nothing is read.
    pub fn wanted_by(name: &str) -> Self {
        let folder = std::path::Path::new(name).parent().map(PathBuf::from).unwrap_or_default();
        Self {
            folder,
            is_on_disk: false,
            files: BTreeMap::new(),
            wanted: BTreeSet::new(),
            bytes: 0,
            levels: HashMap::new(),
        }
    }

    pub(super) fn beside(file: &std::path::Path) -> Self {
        Self { is_on_disk: true, ..Self::wanted_by(&file.to_string_lossy()) }
    }

    /// What errors call the file at `link`.
    pub(super) fn name_of(&self, link: &str) -> String {
        self.folder.join(link).display().to_string()
    }

    /// The links that were asked for and have not been supplied.
    pub fn take_wanted(&mut self) -> BTreeSet<String> {
        std::mem::take(&mut self.wanted)
    }

    pub fn supply(&mut self, link: String, mut file: Result<Vec<u8>, String>) {
        self.bytes += file.as_ref().map_or(0, Vec::len);
        if self.bytes > MOST_BYTES {
            file = Err(format!("takes the files that are named here past {} MB in all; name fewer", MOST_BYTES >> 20));
        }
        self.files.insert(link, file.map(Arc::from));
    }

    /// The files that have been asked for.
    pub(super) fn all(&self) -> Vec<PathBuf> {
        self.files.keys().map(|link| self.folder.join(link)).collect()
    }

    pub(super) fn bytes(&mut self, link: &str) -> Result<Arc<[u8]>> {
        self.fetch(link).map_err(|cause| Error::new(format!("the file {} {cause}", quoted(link))))
    }

    fn fetch(&mut self, link: &str) -> Result<Arc<[u8]>, String> {
        if let Some(file) = self.files.get(link) {
            return file.clone();
        }
        if self.files.len() + self.wanted.len() >= limits::SEQUENCE_ENTRIES {
            return Err(format!("is one more than the limit of {} files; name fewer", limits::SEQUENCE_ENTRIES));
        }
        if !self.is_on_disk {
            self.wanted.insert(link.into());
            return Err("cannot be reached from text alone; read this with `open`, or as an asset".into());
        }
        self.supply(link.into(), self.read_from_disk(link));
        self.fetch(link)
    }

    fn read_from_disk(&self, link: &str) -> Result<Vec<u8>, String> {
        let file = self.folder.join(link);
        if self.leaves_the_assets(link) {
            Err("is outside the `assets` folder, where a game cannot load it; move it inside".into())
        } else if file.is_file() {
            text::read_file(&file).map_err(|error| error.message().into())
        } else {
            // A pipe or a device might never end.
            Err("is not there; name it from this file's folder".into())
        }
    }

    /// Off the asset server, a folder called `assets` is taken for the asset source.
    fn leaves_the_assets(&self, link: &str) -> bool {
        let Ok(folder) = std::path::absolute(self.folder.join(".")).and_then(|folder| folder.canonicalize()) else {
            return false;
        };
        let depth = folder.components().position(|step| step == Component::Normal("assets".as_ref()));
        let steps_up = link.split('/').take_while(|&step| step == "..").count();
        depth.is_some_and(|depth| steps_up + depth >= folder.components().count())
    }

    /// The path at `link`, which may end in `#` and a route's label.
    pub(super) fn path(&mut self, link: &str) -> Result<Path> {
        let Some((file, label)) = link.split_once('#') else {
            let options = ImportOptions::default();
            return PathFile::choose(self.contents(link)?, &options)?.build();
        };
        let routes = match self.levels.get(file) {
            Some(routes) => routes.clone(),
            None => Arc::new(self.contents(file)?.into_routes(&ImportOptions::default())),
        };
        self.levels.insert(file.into(), routes.clone());
        let numbered = || routes.iter().find(|route| route.part().is_some_and(|part| part.to_string() == label));
        // A wrong label is the fault of the file that has it.
        let unknown = |error: Error| Error::new(format!("in {}, {}", quoted(file), error.message()));
        let route = routes.get(label).or_else(|error| numbered().ok_or_else(|| unknown(error)))?;
        route.shape()?.build().map_err(|error| routes.locate(route, error))
    }

    /// Reads a path file of any kind, with the templates and buffers that it refers to in turn.
    fn contents(&mut self, link: &str) -> Result<Contents> {
        let bytes = self.bytes(link)?;
        let name = self.name_of(link);
        let mut linked = LinkedFiles::default();
        loop {
            let contents = Contents::read(&name, &bytes, &ImportOptions::default(), &mut linked);
            let wanted = linked.take_wanted();
            if wanted.is_empty() {
                return contents;
            }
            let wanted_before = self.wanted.len();
            for inner in wanted {
                let file = self.fetch(&join(&inner, link));
                linked.supply(inner, file.map(|bytes| bytes.to_vec())).map_err(|error| error.in_file(&name))?;
            }
            if self.wanted.len() > wanted_before {
                return contents;
            }
        }
    }
}
