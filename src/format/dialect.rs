//! How a table is laid out: what separates its cells, and where its header and its rows are.

use super::{DecimalMark, columns, number::number, text::at_offset};
use crate::error::{Error, Result};

/// Lines looked at to learn the layout.
const SAMPLED_LINES: usize = 300;
const MOST_COLUMNS: usize = 1_000;
/// In order of preference. A space stands for any run of white space.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

pub(super) struct Dialect {
    pub separator: u8,
    /// Empty if there is none.
    pub header: Vec<String>,
    /// A row of units under the header, if there is one.
    pub units: Vec<String>,
    pub header_offset: usize,
    pub data_offset: usize,
    /// The first row's cells.
    pub first_row: Vec<String>,
    /// The header came from `--columns`, and may name only the first few.
    pub is_renamed: bool,
}

fn uncommented(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let line = if line.starts_with("\"#") { &line[1..] } else { line };
    (line.starts_with(['#', '%']) || line.starts_with("//")).then(|| line.trim_start_matches(['#', '%', '/', ' ']))
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|letter| letter.is_whitespace() || ",;|\"\u{feff}".contains(letter))
}

pub(super) fn is_number(cell: &str) -> bool {
    number(cell, DecimalMark::Point).is_some()
}

/// Calls `row` with the offset and cells of each row of `text` that is neither blank nor a comment.
pub(super) fn for_each_row(text: &str, separator: u8, mut row: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<()> {
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(separator);
    let mut lines = text
        .split_inclusive('\n')
        .scan(0, |offset, line| Some((std::mem::replace(offset, *offset + line.len()), line)));
    let mut quoted_rows = None;
    let mut record = csv::StringRecord::new();
    let mut cells: Vec<&str> = Vec::new();
    while let Some((offset, line)) = lines.next() {
        if is_blank(line) || uncommented(line).is_some() {
            continue;
        }
        if line.len() > 1 << 20 {
            return Err(Error::new("a line is longer than the limit of 1 MB; a table has one point a line"));
        }
        if !line.contains('"') {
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

fn split(line: &str, separator: u8) -> Vec<String> {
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

impl Dialect {
    pub fn detect(text: &str) -> Result<Self> {
        let lines = text
            .split_inclusive('\n')
            .scan(0, |offset, line| Some((std::mem::replace(offset, *offset + line.len()), line)));
        let mut uncommented_seen = 0;
        let lines: Vec<(usize, &str)> = (lines.filter(|(_, line)| !is_blank(line)).take(100 * SAMPLED_LINES))
            .take_while(|(_, line)| {
                uncommented_seen += usize::from(uncommented(line).is_none());
                uncommented_seen <= SAMPLED_LINES
            })
            .collect();
        let numbers_in = |cells: &[String]| cells.iter().filter(|cell| is_number(cell)).count();

        // The right separator leaves the most cells that are numbers, and the fewest that are not.
        let merit = |separator: u8| -> f64 {
            let rows = lines.iter().map(|(_, line)| split(line, separator));
            rows.map(|cells| (numbers_in(&cells), cells.len()))
                .filter(|(numbers, _)| *numbers >= 2)
                .map(|(numbers, all)| numbers as f64 / all as f64)
                .sum()
        };
        let named = |separator: u8| {
            lines.iter().any(|(_, line)| columns::is_header(&split(uncommented(line).unwrap_or(line), separator)))
        };
        let merits = SEPARATORS.map(merit).into_iter().zip(SEPARATORS).filter(|(merit, _)| *merit > 0.0);
        let best = merits
            .map(|(merit, separator)| (merit * if named(separator) { 3.0 } else { 1.0 }, separator))
            .rev()
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, separator)) = best else {
            let message = "found no row with two numbers; a table has x and y on each line, separated by commas, semicolons, tabs or spaces";
            return Err(at_offset(Error::new(message), text, lines.last().map_or(0, |line| line.0)));
        };

        let rows: Vec<Vec<String>> = lines.iter().map(|(_, line)| split(line, separator)).collect();
        let mut counts: Vec<(usize, usize)> =
            rows.iter().map(|cells| (numbers_in(cells), cells.len())).filter(|count| count.0 >= 2).collect();
        counts.sort_unstable();
        let (usual_numbers, width) = counts[counts.len() / 2];
        let first_full =
            rows.iter().position(|cells| (numbers_in(cells), cells.len()) == (usual_numbers, width)).unwrap_or(0);
        let header_on = |index: usize| {
            let line = uncommented(lines[index].1).unwrap_or(lines[index].1);
            let mut spellings =
                [separator].into_iter().chain(SEPARATORS).map(|other| (other == separator, split(line, other)));
            let is_own = uncommented(lines[index].1).is_none();
            spellings
                .find(|(same, names)| {
                    columns::is_header(names)
                        && (names.len() == width
                            || (*same
                                && is_own
                                && numbers_in(names) == 0
                                && (separator != b' ' || names.len() < width))
                            || (*same && index + 1 == first_full && separator != b' '))
                })
                .map(|(_, names)| (index, names))
        };
        // Names that mean nothing to us still make a header, if they stand right above the rows and are as many.
        let unfamiliar = || {
            let index = first_full.checked_sub(1)?;
            let names = split(uncommented(lines[index].1).unwrap_or(lines[index].1), separator);
            let is_prose = separator == b' ' && uncommented(lines[index].1).is_some();
            (names.len() == width && numbers_in(&names) == 0 && !is_prose).then_some((index, names))
        };
        let header = (0..first_full).rev().find_map(header_on).or_else(unfamiliar);

        // A damaged first row must be reported, not taken for a title.
        let after_header = header.as_ref().map_or(0, |(index, _)| index + 1);
        let is_data = |cells: &[String]| {
            if header.is_some() {
                numbers_in(cells) > 0
            } else {
                cells.first().is_some_and(|cell| is_number(cell))
                    && cells.len() <= width
                    && (cells.len() > 1 || numbers_in(cells) > 0)
            }
        };
        let first = (after_header..first_full).find(|&index| is_data(&rows[index])).unwrap_or(first_full);
        let units = rows[after_header..first]
            .iter()
            .find(|cells| header.is_some() && cells.len() >= 2)
            .cloned()
            .unwrap_or_default();
        let header_offset = lines[header.as_ref().map_or(first, |(index, _)| *index)].0;
        let header = header.map_or(Vec::new(), |(_, names)| names);
        Ok(Self {
            separator,
            header,
            units,
            header_offset,
            data_offset: lines[first].0,
            first_row: rows[first_full].clone(),
            is_renamed: false,
        })
    }
}
