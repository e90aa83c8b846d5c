//! A plain table that stands for a file of another layout.

use crate::error::Error;

/// The line and column in the user's file of each line of the plain table. Empty if they are the same text.
#[derive(Default)]
pub(super) struct Origins(Vec<(usize, usize)>);

impl Origins {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn restore(&self, error: Error) -> Error {
        match error.line_and_column().and_then(|(line, _)| self.0.get(line - 1).or(self.0.last())) {
            Some(&(line, column)) => error.at(line, column),
            None => error,
        }
    }
}

#[derive(Default)]
pub(super) struct Rewritten {
    /// A header and rows, with tabs between the cells.
    pub text: String,
    pub origins: Origins,
    /// Its `route` column tells lists apart that were never one path.
    pub has_separate_routes: bool,
}

impl Rewritten {
    pub fn push_row(&mut self, place: (usize, usize), cells: impl IntoIterator<Item = impl AsRef<str>>) {
        for (index, cell) in cells.into_iter().enumerate() {
            self.text += if index == 0 { "" } else { "\t" };
            // A first cell must not start a comment.
            let cell = if index == 0 { cell.as_ref().trim_start_matches(['#', '%', '/']) } else { cell.as_ref() };
            self.text
                .extend(cell.chars().map(|letter| if letter.is_control() || letter == '"' { ' ' } else { letter }));
        }
        self.text.push('\n');
        self.origins.0.push(place);
    }
}
