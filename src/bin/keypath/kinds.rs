//! Which of the engine's kinds of file an argument is.

use bevy_keypath::PathFile;
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// In any format.
    Path,
    Motion,
    Plan,
    Sequence,
}

impl Kind {
    /// By its name, or for any other `*.ron` by what the reader of paths makes of it.
    pub fn of(file: &Path) -> Self {
        let kinds =
            [("motion", Self::Motion), ("plan", Self::Plan), ("sequence", Self::Sequence), ("path", Self::Path)];
        let name = file.to_string_lossy().to_lowercase();
        let Some(stem) = name.strip_suffix(".ron") else { return Self::Path };
        let by_contents = || {
            let refusal = PathFile::open(file, &Default::default()).err()?;
            kinds.into_iter().find(|(word, _)| refusal.message().starts_with(&format!("this is a {word} file")))
        };
        // A path may well be called `floorplan.ron`.
        let is_named = |(word, kind): &(&str, Self)| match stem.strip_suffix(word) {
            Some(rest) => matches!(kind, Self::Motion | Self::Path) || rest.ends_with('.'),
            None => false,
        };
        kinds.into_iter().find(is_named).or_else(by_contents).map_or(Self::Path, |(_, kind)| kind)
    }
}
