//! Cutting a table's text into rows and cells.

use crate::error::{Error, Result};

const MOST_COLUMNS: usize = 1_000;
const LONGEST_LINE: usize = 1 << 20;
/// These start with `#` too, but a row that has one in its first cell is no comment.
const SPREADSHEET_ERRORS: [&str; 8] = ["#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"];

/// Each line, with its offset.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |offset, line| Some((std::mem::replace(offset, *offset + line.len()), line)))
}

/// A comment's text, or `None` for any other line.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let line = if line.starts_with("\"#") { &line[1..] } else { line };
    let is_comment = line.starts_with(['#', '%']) || line.starts_with("//");
    (is_comment && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error)))
        .then(|| line.trim_start_matches(['#', '%', '/', ' ']))
}

/// Whether it holds only separators, or is a rule or a fence round the table.
pub(super) fn is_blank(line: &str) -> bool {
    let is_rule = line.contains("---") && line.chars().all(|letter| letter.is_whitespace() || "-|+:".contains(letter));
    is_rule
        || line.starts_with("```")
        || line.chars().all(|letter| letter.is_whitespace() || ",;|\"\u{feff}".contains(letter))
}

/// Calls `row` with the offset and cells of each row of `text` that is neither blank nor a comment.
pub(super) fn for_each_row(text: &str, separator: u8, mut row: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<()> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(separator);
    let mut lines = lines(text);
    let mut quoted_rows = None;
    let mut record = csv::StringRecord::new();
    let mut cells: Vec<&str> = Vec::new();
    while let Some((offset, line)) = lines.next() {
        if is_blank(line) || comment(line).is_some() {
            continue;
        }
        if line.len() > LONGEST_LINE {
            return Err(Error::new("a line is longer than the limit of 1 MB; a table has one point a line"));
        }
        if !line.contains('"') {
            let is_data =
                line.trim_start().starts_with(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter));
            let line = line.split_once(" # ").filter(|_| is_data).map_or(line, |(row, _remark)| row);
            cells.clear();
            match separator {
                b' ' => cells.extend(line.split([' ', '\t', '\n']).filter(|cell| !cell.is_empty())),
                _ => cells.extend(line.split(char::from(separator)).map(str::trim)),
            }
            row(offset, &cells)?;
            continue;
        }
        // Quotes can hide separators and line ends, so `csv` reads this row from where it starts.
        let quoted_rows = quoted_rows.get_or_insert_with(|| reader.from_reader(std::io::Cursor::new(text.as_bytes())));
        let mut position = csv::Position::new();
        position.set_byte(offset as u64);
        let read = quoted_rows
            .seek_raw(std::io::SeekFrom::Start(offset as u64), position)
            .and_then(|()| quoted_rows.read_record(&mut record));
        read.map_err(|cause| Error::new(format!("a quoted cell cannot be read: {cause}")))?;
        if record.as_slice().contains('\n')
            && quoted_rows.position().byte() as usize == text.len()
            && text[offset..].matches('"').count() % 2 == 1
        {
            return row(offset, &["a quote that is never closed"]);
        }
        lines.by_ref().take(record.as_slice().matches('\n').count()).for_each(drop);
        let cells: Vec<&str> =
            record.iter().map(str::trim).filter(|cell| separator != b' ' || !cell.is_empty()).collect();
        row(offset, &cells)?;
    }
    Ok(())
}

/// The cells of one line, without empty ones at its end.
pub(super) fn split(line: &str, separator: u8) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    let found = for_each_row(line, separator, |_, row| {
        for cell in row.iter().take(MOST_COLUMNS) {
            match cells.last_mut() {
                // Between spaces, the unit of `x [m]` is no column of its own.
                Some(name) if separator == b' ' && cell.starts_with(['[', '(']) => *name += &format!(" {cell}"),
                _ => cells.push(cell.trim_matches(['"', '\'']).to_owned()),
            }
        }
        Ok(())
    });
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    found.map_or(Vec::new(), |()| cells)
}
