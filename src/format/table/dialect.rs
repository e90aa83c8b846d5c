//! How a table is laid out: what separates its cells, and where its header and its rows are.

use super::{
    columns::{is_header, names_a_time},
    number::is_number,
    rows::{self, comment, is_blank, split},
};
use crate::{
    error::{Error, Result},
    format::text::{at_offset, listed, offset_in, quoted},
};

/// Lines looked at to learn the layout, not counting comments.
const SAMPLED_LINES: usize = 300;
/// Rows of numbers further down than this are data, whatever follows them.
const TITLE_LINES: usize = 20;
/// In order of preference. A space stands for any run of white space.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const MISSING_VALUES: [&str; 9] = ["nan", "inf", "-inf", "infinity", "n/a", "na", "null", "none", "-"];

const SUMMARIES: [&str; 18] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "min",
    "max",
    "std",
    "count",
    "summe",
    "gesamt",
    "somme",
    "totale",
    "合計",
];

pub(super) struct Dialect {
    pub separator: u8,
    /// Empty if there is none.
    pub header: Vec<String>,
    /// A row of units under the header, if there is one.
    pub units: Vec<String>,
    pub header_offset: usize,
    pub data_offset: usize,
    /// Before any rows that sum the others up.
    pub data_end: usize,
    /// The first row's cells.
    pub first_row: Vec<String>,
    /// The header came from `--columns`, and may name only the first few.
    pub is_renamed: bool,
}

/// One of the first lines.
struct Line<'a> {
    offset: usize,
    /// Without the mark, if it is a comment.
    text: &'a str,
    is_comment: bool,
    /// Empty for a comment.
    cells: Vec<String>,
}

fn numbers_in(cells: &[String]) -> usize {
    cells.iter().filter(|cell| is_number(cell)).count()
}

fn first_lines(text: &str) -> Vec<Line<'_>> {
    let lines = rows::lines(text).filter(|(_, line)| !is_blank(line)).take(100 * SAMPLED_LINES);
    let line = |(offset, line)| Line {
        offset,
        text: comment(line).unwrap_or(line),
        is_comment: comment(line).is_some(),
        cells: Vec::new(),
    };
    let mut sampled = 0;
    let is_wanted = |line: &Line| {
        sampled += usize::from(!line.is_comment);
        sampled <= SAMPLED_LINES
    };
    lines.map(line).take_while(is_wanted).collect()
}

/// The one that leaves the most cells that are numbers and the fewest that are not. One that gives a header wins,
/// the more so if that is as wide as the rows.
fn find_separator(lines: &[Line]) -> Option<u8> {
    let merit = |separator: u8| {
        let rows = lines.iter().filter(|line| !line.is_comment).map(|line| split(line.text, separator));
        let counts = rows.map(|cells| (numbers_in(&cells), cells.len())).filter(|(numbers, _)| *numbers >= 2);
        let merit: f64 = counts.map(|(numbers, all)| numbers as f64 / all as f64).sum();
        let header = lines
            .iter()
            .take_while(|_| merit > 0.0)
            .map(|line| split(line.text, separator))
            .find(|names| is_header(names));
        let last_width = lines.iter().rfind(|line| !line.is_comment).map(|line| split(line.text, separator).len());
        (merit * header.map_or(1.0, |names| if Some(names.len()) == last_width { 4.5 } else { 3.0 }), separator)
    };
    let candidates = SEPARATORS.into_iter().rev().map(merit).filter(|(merit, _)| *merit > 0.0);
    candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, separator)| separator)
}

/// Whether it is written like a sentence, with a space after its comma where `row` has none.
fn is_prose(line: &Line, row: &Line) -> bool {
    let starts_with_words = line.cells.first().is_some_and(|cell| cell.contains(' ') && !is_number(cell));
    starts_with_words && line.text.contains(", ") && !row.text.contains(", ") && !names_a_time(&line.cells)
}

/// Ways to read a line's names that its table's separator does not give: after a label, or between wide gaps.
fn loose_names(text: &str) -> impl Iterator<Item = Vec<String>> {
    let after_label = text.split_once(':').filter(|(label, _)| !label.contains([',', ';', '\t', '[', '(']));
    let labelled = after_label.into_iter().flat_map(|(_, names)| SEPARATORS.map(|other| split(names, other)));
    labelled.chain([text.split("  ").map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect()])
}

/// The header's index and names, among the lines `above` the first whole `row`.
fn find_header(above: &[Line], separator: u8, row: &Line) -> Option<(usize, Vec<String>)> {
    let width = row.cells.len();
    let with_x_and_y = |(index, line): (usize, &Line)| {
        // A header in a comment may be spelt with another separator. Then only its width vouches for it.
        let mut own = split(line.text, separator);
        // R gives its column of quoted row names no heading.
        if own.len() + 1 == width
            && line.text.starts_with('"')
            && row.text.starts_with('"')
            && !row.text.trim_end().ends_with('"')
        {
            own.insert(0, String::new());
        }
        let may_differ = if separator == b' ' {
            !line.is_comment && own.len() < width
        } else {
            !line.is_comment || index + 1 == above.len()
        };
        let others = SEPARATORS.into_iter().map(|other| split(line.text, other)).filter(|names| names.len() == width);
        let own = Some(own).filter(|names| names.len() == width || may_differ);
        let loose = loose_names(line.text).filter(|names| names.len() == width);
        loose.chain(own).chain(others).find(|names| is_header(names)).map(|names| (index, names))
    };
    // Names that mean nothing to us still make a header, if they stand right above the rows and are as many.
    let unfamiliar = || {
        let line = above.last().filter(|line| !is_prose(line, row))?;
        let names = split(line.text, separator);
        // Any remark can have as many words as a row has cells.
        let is_remark = separator == b' ' && line.is_comment && !names_a_time(&names);
        (names.len() == width && numbers_in(&names) == 0 && !is_remark).then_some((above.len() - 1, names))
    };
    above.iter().enumerate().rev().find_map(with_x_and_y).or_else(unfamiliar)
}

impl Dialect {
    /// Of a table that is known to be a header and rows, with tabs between the cells.
    pub fn plain(text: &str) -> Self {
        let mut lines = text.split_inclusive('\n');
        let [header, first_row] = [(); 2].map(|()| lines.next().unwrap_or(""));
        Self {
            separator: b'\t',
            header: split(header, b'\t'),
            units: Vec::new(),
            header_offset: 0,
            data_offset: header.len(),
            data_end: text.len(),
            first_row: split(first_row, b'\t'),
            is_renamed: false,
        }
    }

    pub fn detect(text: &str, notes: &mut Vec<String>) -> Result<Self> {
        let mut lines = first_lines(text);
        if let Some(dialect) =
            SEPARATORS.into_iter().find_map(|separator| Self::under_numbers(text, &lines, separator, notes))
        {
            return Ok(dialect);
        }
        let Some(separator) = find_separator(&lines) else {
            let message = "found no row with two numbers; a table has x and y on each line, separated by commas, \
                           semicolons, tabs or spaces";
            return Err(at_offset(Error::new(message), text, lines.last().map_or(0, |line| line.offset)));
        };
        lines.iter_mut().filter(|line| !line.is_comment).for_each(|line| line.cells = split(line.text, separator));
        let count = |line: &Line| (numbers_in(&line.cells), line.cells.len());
        let mut counts: Vec<(usize, usize)> = lines.iter().map(count).filter(|count| count.0 >= 2).collect();
        counts.sort_unstable();
        let usual @ (_, width) = counts[counts.len() / 2];
        // Numbers above a plain header belong to a title.
        let names = lines.iter().position(|line| is_header(&line.cells) && numbers_in(&line.cells) == 0);
        let whole_from = |start: usize| (start..lines.len()).find(|&index| count(&lines[index]) == usual);
        let first_whole =
            names.filter(|&index| index < TITLE_LINES).and_then(whole_from).or(whole_from(0)).unwrap_or(0);
        let header = find_header(&lines[..first_whole], separator, &lines[first_whole]);

        // A damaged first row must be reported, not taken for a title or for units.
        let is_units = |line: &Line| {
            numbers_in(&line.cells) == 0 && !line.cells.iter().any(|cell| cell.len() > 12 || is_missing(cell))
        };
        let is_row = |line: &Line| match &line.cells[..] {
            [] => false,
            _ if header.is_some() => !is_units(line),
            [only] if line.offset == lines[0].offset && only.parse() == Ok(rows_after(&text[line.offset..])) => false,
            _ if is_prose(line, &lines[first_whole]) => false,
            [first, ..] if is_number(first) || is_missing(first) => line.cells.len() <= width + 1,
            cells => separator != b' ' && cells.len() == width && numbers_in(cells) > 0,
        };
        let below_header = header.as_ref().map_or(0, |(index, _)| index + 1);
        let first = (below_header..first_whole).find(|&index| is_row(&lines[index])).unwrap_or(first_whole);
        let top = header.as_ref().map_or(first, |(index, _)| *index);
        let units = lines[below_header..first].iter().find(|line| header.is_some() && !line.is_comment);
        notes.extend(lines[..top].iter().find(|line| !line.is_comment).map(skipped_title));
        Ok(Self {
            separator,
            data_end: end_of_data(text, lines[first].offset, separator, notes),
            units: units.map_or(Vec::new(), |line| line.cells.clone()),
            header: header.map_or(Vec::new(), |(_, names)| names),
            header_offset: lines[top].offset,
            data_offset: lines[first].offset,
            first_row: lines[first_whole].cells.clone(),
            is_renamed: false,
        })
    }

    /// The layout, if the header only numbers the columns from 0, as pandas does where they have no names.
    fn under_numbers(text: &str, lines: &[Line], separator: u8, notes: &mut Vec<String>) -> Option<Self> {
        let rows = lines.iter().filter(|line| !line.is_comment).map(|line| (line, split(line.text, separator)));
        let mut rows = rows.enumerate().skip_while(|(index, (_, cells))| *index < TITLE_LINES && numbers_in(cells) < 2);
        let ((titles, (header, cells)), (_, (first, first_row))) = (rows.next()?, rows.next()?);
        let has_index = cells.first()?.is_empty();
        let numbers = &cells[usize::from(has_index)..];
        let counts_up = numbers.len() > 1 && numbers.iter().enumerate().all(|(index, cell)| *cell == index.to_string());
        // Without the empty corner above the index, only the rows' decimals tell it from the point (0, 1).
        let are_decimals = |cells: &[String]| cells.iter().all(|cell| cell.contains(['.', ',']));
        let is_unlike_rows =
            has_index || (titles == 0 && are_decimals(&first_row) && rows.all(|(_, (_, cells))| are_decimals(&cells)));
        if !counts_up || !is_unlike_rows {
            return None;
        }
        notes.extend(lines.iter().find(|line| titles > 0 && !line.is_comment).map(skipped_title));
        notes.push(format!(
            "the row {} was taken for column numbers and left out; if it is a point, put a header above it",
            quoted(header.text.trim())
        ));
        let name = |(index, number): (usize, &String)| {
            if numbers.len() > 3 { number.clone() } else { ["x", "y", "z"][index].into() }
        };
        Some(Self {
            separator,
            header: has_index.then(String::new).into_iter().chain(numbers.iter().enumerate().map(name)).collect(),
            units: Vec::new(),
            header_offset: header.offset,
            data_offset: first.offset,
            data_end: end_of_data(text, first.offset, separator, notes),
            first_row,
            is_renamed: false,
        })
    }
}

fn skipped_title(title: &Line) -> String {
    format!("skipped the text above the table, which starts {}", quoted(title.text.trim_end_matches('\n')))
}

/// Where the rows end that start at `first`, leaving out last ones such as a spreadsheet's totals.
fn end_of_data(text: &str, first: usize, separator: u8, notes: &mut Vec<String>) -> usize {
    let label = |line: &str| {
        let is_summary = |cell: &String| SUMMARIES.contains(&cell.trim_end_matches(':').to_lowercase().as_str());
        split(line, separator).into_iter().find(is_summary)
    };
    let (mut end, mut labels) = (text.len(), Vec::new());
    let rows = text[first..].split_inclusive('\n').rev().filter(|line| !is_blank(line) && comment(line).is_none());
    for (row, label) in rows.map_while(|row| Some((row, label(row)?))) {
        // One that comes twice is a name, such as Max.
        if labels.contains(&label) || offset_in(text, row) == first {
            return text.len();
        }
        end = offset_in(text, row);
        labels.insert(0, label);
    }
    if matches!(&labels[..], [only] if ["min", "max", "count"].iter().any(|name| only.eq_ignore_ascii_case(name))) {
        notes.push(format!(
            "the last row is called {}, and was kept; if it is a summary, put # before it",
            quoted(&labels[0])
        ));
        return text.len();
    }
    if !labels.is_empty() {
        notes.push(format!("the summary at the end of the table was left out: {}", listed(labels, SUMMARIES.len())));
    }
    end
}

/// Point files often start with this number.
fn rows_after(text: &str) -> usize {
    rows::lines(text).skip(1).filter(|(_, line)| !is_blank(line) && comment(line).is_none()).count()
}

fn is_missing(cell: &str) -> bool {
    cell.starts_with('#') || MISSING_VALUES.iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}
