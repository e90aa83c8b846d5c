//! A table's cells, and errors that point at them.

use super::{
    columns::{Columns, Name},
    dialect::Dialect,
    number::{Evidence, evidence, is_number},
    rewritten::Origins,
    rows::{for_each_row, split},
};
use crate::{
    error::{Error, Result},
    format::{
        options::DecimalMark,
        text::{at_offset, quoted},
    },
};

pub(super) struct Cells {
    pub text: String,
    pub origins: Origins,
    pub dialect: Dialect,
    pub decimal: DecimalMark,
}

impl Cells {
    /// Puts the place in the user's file on an error.
    pub fn at(&self, error: Error, offset: usize) -> Error {
        self.origins.restore(at_offset(error, &self.text, offset))
    }

    pub fn at_header(&self, error: Error) -> Error {
        self.at(error, self.dialect.header_offset)
    }

    /// Points at one cell of the row at `offset`.
    pub fn at_cell(&self, error: Error, offset: usize, column: usize) -> Error {
        let line = self.text[offset..].lines().next().unwrap_or("");
        let cells = split(line, self.dialect.separator);
        self.at(
            error,
            cell_offset(&self.text, offset, &cells.iter().map(String::as_str).collect::<Vec<&str>>(), column),
        )
    }

    /// What `read` makes of this column in every row.
    pub fn column<T>(&self, column: usize, read: fn(&str, DecimalMark) -> Option<T>) -> Result<Vec<T>> {
        let mut values = Vec::new();
        self.rows(|offset, cells| self.cell(offset, cells, column, read).map(|value| values.push(value)))?;
        Ok(values)
    }

    pub fn width(&self) -> usize {
        self.dialect.first_row.len().max(self.dialect.header.len())
    }

    pub fn title(&self, column: usize) -> String {
        self.dialect
            .header
            .get(column)
            .filter(|name| !name.is_empty())
            .map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    pub fn unit(&self, column: usize) -> Option<String> {
        let in_name = self.dialect.header.get(column).and_then(|name| Name::new(name).unit);
        let in_row =
            || self.dialect.units.get(column).map(|unit| unit.trim_matches(['[', ']', '(', ')']).to_lowercase());
        in_name.or_else(in_row).filter(|unit| !unit.is_empty())
    }

    /// The data rows, skipping a header that was repeated where files were joined.
    pub fn rows(&self, mut row: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<()> {
        let (text, &Dialect { separator, ref header, data_offset, data_end, .. }) = (&*self.text, &self.dialect);
        for_each_row(&text[data_offset..data_end], separator, |offset, cells| {
            let offset = data_offset + offset;
            if !header.is_empty()
                && cells.iter().zip(header).all(|(cell, name)| cell.trim_start_matches('\u{feff}') == name)
            {
                return Ok(());
            }
            // Cells that have slipped sideways would be read as the wrong coordinates.
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            let expected = if header.is_empty() || self.dialect.is_renamed { self.width() } else { header.len() };
            if (filled > expected && cells[expected..filled].iter().any(|cell| is_number(cell)))
                || (separator == b' ' && filled < expected && filled > 1)
            {
                let hint = if separator == b',' {
                    "; if these are decimal commas, separate the cells with semicolons"
                } else {
                    "; mend the row"
                };
                return Err(self.at(
                    Error::new(format!("this row has {filled} cells, but the table has {expected} columns{hint}")),
                    offset,
                ));
            }
            row(offset, cells)
        })
    }

    pub fn cell<T>(
        &self,
        offset: usize,
        cells: &[&str],
        column: usize,
        read: fn(&str, DecimalMark) -> Option<T>,
    ) -> Result<T> {
        let cell = cells.get(column).copied().unwrap_or("");
        read(cell, self.decimal).ok_or_else(|| {
            let found = if cell.is_empty() { "is empty".into() } else { format!("holds {}", quoted(cell)) };
            let message = format!(
                "{} {found}, where a finite number is needed; mend the row, or put # before it",
                self.title(column)
            );
            self.at(Error::new(message), cell_offset(&self.text, offset, cells, column))
        })
    }

    pub fn find_decimal_mark(&self, columns: &Columns, notes: &mut Vec<String>) -> Result<DecimalMark> {
        let (mut shown, mut has_whole_numbers) = ([false; 2], false);
        let mut doubtful: [Option<(usize, String)>; 2] = [None, None];
        self.rows(|offset, cells| {
            for &column in columns.axes.iter().flatten().chain(&columns.times) {
                let cell = cells.get(column).copied().filter(|cell| !cell.contains(':')).unwrap_or("");
                match evidence(cell) {
                    Evidence::Shows(mark) => shown[mark as usize] = true,
                    Evidence::Either(mark) if doubtful[mark as usize].is_none() => {
                        doubtful[mark as usize] = Some((offset, quoted(cell)))
                    }
                    Evidence::None => has_whole_numbers |= !columns.times.contains(&column),
                    Evidence::Either(_) => {}
                }
            }
            Ok(())
        })?;
        let is_semicolons = self.dialect.separator == b';';
        match (shown, doubtful) {
            ([true, false], _) | ([_, _], [None, None]) if shown != [false, true] => Ok(DecimalMark::Point),
            ([false, true], _) => Ok(DecimalMark::Comma),
            // `1.353` beside `800` is how thousands look where semicolons are usual.
            ([false, false], [Some((_, cell)), None]) if !(is_semicolons && has_whole_numbers) => {
                if is_semicolons || (has_whole_numbers && self.dialect.separator != b',') {
                    notes.push(format!("{cell} was read as a fraction; if it is thousands, say `--decimal comma`"));
                }
                Ok(DecimalMark::Point)
            }
            // Spreadsheets use semicolons precisely where the comma is the decimal mark.
            ([false, false], [None, _]) if is_semicolons => Ok(DecimalMark::Comma),
            (_, [point, comma]) => {
                let (offset, cell) = comma.or(point).unwrap_or_default();
                let message = format!(
                    "{cell} could be a fraction or thousands; say which with `--decimal comma` or `--decimal point`"
                );
                Err(self.at(Error::new(message), offset))
            }
        }
    }
}

/// Where a cell of the row at `offset` starts, found by walking past the cells before it.
fn cell_offset(text: &str, offset: usize, cells: &[&str], column: usize) -> usize {
    let line = text[offset..].lines().next().unwrap_or("");
    let (mut start, mut end) = (0, 0);
    for cell in cells.iter().take(column + 1) {
        start = line[end..].find(cell).map_or(end, |found| end + found);
        end = line.floor_char_boundary(start + cell.len());
    }
    offset + if column < cells.len() { start } else { end }
}
