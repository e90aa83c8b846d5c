//! Writing `*.path.ron` and `*.motion.ron`.

use super::{
    layout::{Lineage, lay_out},
    read::options,
};
use crate::{
    Motion, Shape,
    error::{Error, Result},
    format::{atomic::write_atomically, text},
};
use ron::ser::PrettyConfig;
use serde::Serialize;
use std::path::Path;

impl Shape {
    /// The text of a `*.path.ron` file, with one key a line. Reading it gives this shape again, exactly.
    pub fn to_ron(&self) -> Result<String> {
        self.to_ron_like(&[], &[])
    }

    /// Writes a `*.path.ron` file atomically. The comments of a file that is already there are kept.
    pub fn save(&self, file: impl AsRef<Path>) -> Result<()> {
        save(file.as_ref(), |old| self.to_ron_like(old, &[]))
    }

    /// The text, with the comments of the file `old`.
    pub(crate) fn to_ron_like(&self, old: &[u8], lineages: &[Lineage]) -> Result<String> {
        match self {
            Self::Keyframes(shape) => write("Keyframes", shape, old, 2, lineages),
            Self::Hierarchy(shape) => write("Hierarchy", shape, old, 2, lineages),
            Self::Tap(shape) => write("Tap", shape, old, 2, lineages),
            Self::Helix(shape) => write("Helix", shape, old, 2, lineages),
            Self::Bezier(shape) => write("Bezier", shape, old, 2, lineages),
        }
    }
}

impl Motion {
    /// The text of a `*.motion.ron` file. A rule written in Rust has none.
    pub fn to_ron(&self) -> Result<String> {
        self.to_ron_like(&[])
    }

    /// Writes a `*.motion.ron` file atomically. The comments of a file that is already there are kept.
    pub fn save(&self, file: impl AsRef<Path>) -> Result<()> {
        save(file.as_ref(), |old| self.to_ron_like(old))
    }

    /// The text, with the comments of the file `old`.
    pub(crate) fn to_ron_like(&self, old: &[u8]) -> Result<String> {
        write("", self, old, 1, &[])
            .map_err(|_| Error::new("a rule written in Rust cannot be saved; use a Formula instead"))
    }
}

/// Brackets down to `depth` get a line for each item.
fn write(kind: &str, value: &impl Serialize, old: &[u8], depth: usize, lineages: &[Lineage]) -> Result<String> {
    let one_line = PrettyConfig::new().depth_limit(0);
    let plain = options().to_string_pretty(value, one_line).map_err(|error| Error::new(error.to_string()))?;
    let old = text::decode(old).map_or(String::new(), |(text, _)| text);
    Ok(lay_out(&format!("{kind}{plain}"), &old, depth, lineages))
}

fn save(file: &Path, text_like: impl FnOnce(&[u8]) -> Result<String>) -> Result<()> {
    let name = file.display().to_string();
    let old = if file.is_file() { text::read_file(file)? } else { Vec::new() };
    let text = text_like(&old).map_err(|error| error.in_file(&name))?;
    write_atomically(file, |out| out.write_all(text.as_bytes()))
        .map_err(|cause| Error::new(format!("cannot be written: {cause}")).in_file(name))
}
