//! Reading `*.plan.ron` and `*.sequence.ron`, with the files that they name.

use super::{
    named_files::{NamedFiles, link_for},
    ron::read::{self, locate, motion_from_bytes},
    text,
};
use crate::{
    error::{Error, Result},
    path::Path,
    sequence::{Draft, PlanFile, Sequence, SourceText, Use, is_file_name},
};
use std::{collections::HashSet, sync::Arc};

/// Finding a field's line reads the whole text, so only this many of the paths that are left to the game get one.
const MOST_LOCATED: usize = 20;

impl SourceText {
    fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        let (text, _) = text::decode(bytes).map_err(|error| error.in_file(name))?;
        Ok(Self { name: Some(name.into()), text })
    }

    /// An error about another file is left alone.
    fn locate(&self, error: Error) -> Error {
        let is_located = error.file().is_some() || error.line_and_column().is_some();
        let error = if is_located { error } else { locate(error, &self.text) };
        self.name.iter().fold(error, Error::in_file)
    }

    fn plan(&self) -> Result<PlanFile> {
        let mut plan = PlanFile::default();
        plan.steps = read::plan(&self.text).map_err(|error| self.locate(error))?;
        plan.check().map(|()| plan).map_err(|error| self.locate(error))
    }
}

impl PlanFile {
    /// Reads the text of a `*.plan.ron` file that names no other files.
    pub fn from_ron(text: &str) -> Result<Self> {
        read_plan(SourceText { name: None, text: text::tidy(text) }, &mut NamedFiles::wanted_by(""))
    }

    /// Reads a `*.plan.ron` file, and the path files that it names.
    pub fn open(file: impl AsRef<std::path::Path>) -> Result<Self> {
        let file = file.as_ref();
        plan_from_bytes(&file.display().to_string(), &text::read_file(file)?, &mut NamedFiles::beside(file))
    }

    /// Checks that a follower which starts on `path` finds every key that the plan names. The error has the file's line.
    pub fn check_on(&self, path: &Path) -> Result<()> {
        self.check_from(Some(path)).map_err(|error| self.source.iter().fold(error, |error, text| text.locate(error)))
    }
}

impl Sequence {
    /// Reads the text of a `*.sequence.ron` file that names no other files.
    pub fn from_ron(text: &str) -> Result<Self> {
        Reader::read(SourceText { name: None, text: text::tidy(text) }, &mut NamedFiles::wanted_by(""))
    }

    /// Reads a `*.sequence.ron` file, and all that it names.
    pub fn open(file: impl AsRef<std::path::Path>) -> Result<Self> {
        let file = file.as_ref();
        sequence_from_bytes(&file.display().to_string(), &text::read_file(file)?, &mut NamedFiles::beside(file))
    }
}

pub(crate) fn plan_from_bytes(name: &str, bytes: &[u8], files: &mut NamedFiles) -> Result<PlanFile> {
    read_plan(SourceText::decode(name, bytes)?, files)
}

pub(crate) fn sequence_from_bytes(name: &str, bytes: &[u8], files: &mut NamedFiles) -> Result<Sequence> {
    Reader::read(SourceText::decode(name, bytes)?, files)
}

fn read_plan(text: SourceText, files: &mut NamedFiles) -> Result<PlanFile> {
    let mut plan = text.plan()?;
    let mut seen = HashSet::new();
    let mut paths: Vec<Result<(String, Path)>> = Vec::new();
    for mention in plan.mentions().into_iter().filter(|mention| mention.purpose == Use::Path) {
        if is_file_name(mention.name) && seen.insert(mention.name) {
            let path = link_for(mention.name, "").and_then(|link| files.path(&link));
            paths.push(path.map(|path| (mention.name.into(), path)).map_err(|error| error.within(&mention.field)));
        }
    }
    plan.paths = paths.into_iter().collect::<Result<_>>().map_err(|error| text.locate(error))?;
    plan.check_from(None).map_err(|error| text.locate(error))?;
    plan.source = Some(Arc::new(text));
    Ok(plan)
}

/// Adds the files that a draft names to its tables.
struct Reader<'a> {
    draft: Draft,
    text: SourceText,
    /// The text of each of the draft's plans that has a file of its own.
    plan_texts: Vec<Option<SourceText>>,
    files: &'a mut NamedFiles,
    /// The first one. Reading goes on after it, so that all the files are asked for at once.
    fault: Option<Error>,
}

impl<'a> Reader<'a> {
    fn read(text: SourceText, files: &'a mut NamedFiles) -> Result<Sequence> {
        let draft = read::sequence(&text.text).map_err(|error| text.locate(error))?;
        draft.check_sizes().map_err(|error| text.locate(error))?;
        let plan_texts = draft.plans.names().map(|_| None).collect();
        let mut reader = Self { draft, text, plan_texts, files, fault: None };
        reader.add_motions();
        reader.add_plans();
        reader.add_paths();
        let built = reader.fault.take().map_or_else(|| reader.draft.build(), Err);
        let mut score = built.map_err(|error| reader.locate(error))?;
        score.findings.slips = score.findings.slips.into_iter().map(|slip| reader.locate(slip)).collect();
        for error in score.findings.unbound_paths.iter_mut().take(MOST_LOCATED) {
            *error = reader.locate(error.clone());
        }
        score.findings.files = reader.files.all();
        Ok(Sequence(Arc::new(score)))
    }

    /// Points an error about a plan that has a file at that file.
    fn locate(&self, error: Error) -> Error {
        let of_plan =
            self.plan_texts.iter().enumerate().find_map(|(index, text)| {
                Some(text.as_ref()?.locate(error.clone().inside(&format!("plans.{index}"))?))
            });
        of_plan.unwrap_or_else(|| self.text.locate(error))
    }

    fn keep<T>(&mut self, result: Result<T>, field: &str) -> Option<T> {
        result.map_err(|error| _ = self.fault.get_or_insert(error.within(field))).ok()
    }

    /// The link and the bytes of the file called `name`.
    fn file(&mut self, name: &str) -> Result<(String, Arc<[u8]>)> {
        let link = link_for(name, "")?;
        let bytes = self.files.bytes(&link)?;
        Ok((link, bytes))
    }

    fn add_motions(&mut self) {
        let mut known: HashSet<String> = self.draft.motions.names().map(String::from).collect();
        for reference in self.draft.motion_references() {
            if is_file_name(&reference.name) && known.insert(reference.name.clone()) {
                let motion = self
                    .file(&reference.name)
                    .and_then(|(link, bytes)| motion_from_bytes(&self.files.name_of(&link), &bytes));
                let motion = self.keep(motion, &reference.field);
                self.draft.motions.0.extend(motion.map(|motion| (reference.name, motion)));
            }
        }
    }

    fn add_plans(&mut self) {
        let mut known: HashSet<String> = self.draft.plans.names().map(String::from).collect();
        for reference in self.draft.plan_references() {
            if is_file_name(&reference.name) && known.insert(reference.name.clone()) {
                let added = self.add_plan(&reference.name);
                self.keep(added, &reference.field);
            }
        }
    }

    fn add_plan(&mut self, name: &str) -> Result<()> {
        let (link, bytes) = self.file(name)?;
        let text = SourceText::decode(&self.files.name_of(&link), &bytes)?;
        let mut plan = text.plan()?;
        let own = self.own_paths();
        for step in &mut plan.steps {
            // From here on its files go by their names from the sequence's folder.
            step.rename_paths(&mut |name| {
                if let Some(renamed) = link_for(name, &link).ok().filter(|_| is_file_name(name) && !own.contains(name))
                {
                    *name = if is_file_name(&renamed) { renamed } else { format!("./{renamed}") };
                }
            });
        }
        self.draft.plans.0.push((name.into(), plan));
        self.plan_texts.push(Some(text));
        Ok(())
    }

    fn own_paths(&self) -> HashSet<String> {
        self.draft.paths.names().chain(self.draft.chains.names()).map(String::from).collect()
    }

    fn add_paths(&mut self) {
        let mut known = self.own_paths();
        for reference in self.draft.references(Use::Path) {
            if is_file_name(&reference.name) && known.insert(reference.name.clone()) {
                let path = link_for(&reference.name, "").and_then(|link| self.files.path(&link));
                let path = self.keep(path, &reference.field);
                self.draft.path_files.0.extend(path.map(|path| (reference.name, path)));
            }
        }
    }
}
