//! Vectors as programs print them, such as `Vec3(1, 2, 3)` and `(X=1,Y=2,Z=3)`, as a plain table.

use super::{
    columns::is_header,
    number::{Stamp, is_number},
    rewritten::Rewritten,
    rows::{comment, is_blank, split},
};
use crate::{
    error::{Error, Result},
    format::{options::DecimalMark, text::quoted},
};

const SAMPLED_LINES: usize = 300;
/// No vector is longer in print, and looking further would take quadratic time.
const LONGEST: usize = 200;
const UNLIKE: &str = "this row has no vector like the other rows'; mend it, or put # before it";
const AXES: [&str; 4] = ["x", "y", "z", "w"];
const OPENING: [char; 4] = ['(', '[', '{', '<'];
const CLOSING: [char; 4] = [')', ']', '}', '>'];
/// Stands for a vector while the rest of its line is cut into cells.
const HOLE: char = '\u{1}';

/// Each number with the name of its axis.
type Vector = Vec<(String, String)>;

struct Row {
    /// Where a vector stood, there is a [`HOLE`].
    cells: Vec<String>,
    vectors: Vec<Vector>,
    separator: u8,
}

/// Two to four numbers, perhaps named, or more if all are named.
fn vector(inside: &str) -> Option<Vector> {
    let inside = inside.replace(" = ", "=").replace(": ", ":").replace("= ", "=");
    // With decimal commas, a space follows each comma that separates.
    let separator = [";", ", ", ","].into_iter().find(|separator| inside.contains(separator)).unwrap_or(" ");
    let part = |(index, part): (usize, &str)| {
        let (name, number) = part.split_once(['=', ':']).or_else(|| Some((*AXES.get(index)?, part)))?;
        let (name, number) = (name.trim().trim_matches(['"', '\'']), number.trim());
        let number = number.strip_suffix('f').filter(|rest| is_number(rest)).unwrap_or(number);
        // NaN is kept, to be refused with its line.
        let is_numeric = is_number(number) || number.parse::<f64>().is_ok();
        (is_numeric && name.starts_with(char::is_alphabetic) && !name.contains(' '))
            .then(|| (name.into(), number.into()))
    };
    let parts = inside.split(separator).filter(|part| !part.trim().is_empty());
    parts.enumerate().map(part).collect::<Option<Vector>>().filter(|vector| vector.len() >= 2)
}

/// Where `x=1 y=2` starts, if the line ends with that.
fn start_of_named(line: &str) -> Option<usize> {
    let starts_word = |at: usize| !line[..at].ends_with(char::is_alphanumeric);
    let x = ["x=", "X=", "x:", "X:", "x =", "X ="]
        .into_iter()
        .filter_map(|name| line.find(name))
        .find(|&at| starts_word(at))?;
    [0, x].into_iter().find(|&start| line.len() - start <= LONGEST && vector(&line[start..]).is_some())
}

fn row(line: &str) -> Option<Row> {
    let (mut outside, mut vectors, mut rest) = (String::new(), Vec::new(), line.trim());
    while let Some(close) = rest.find(CLOSING) {
        let open = rest[..close].rfind(OPENING).filter(|open| close - open <= LONGEST);
        match open.and_then(|open| Some((open, vector(&rest[open + 1..close])?))) {
            Some((open, found)) => {
                outside += without_type(&rest[..open]);
                outside.push(HOLE);
                vectors.push(found);
            }
            None => outside += &rest[..=close],
        }
        rest = &rest[close + 1..];
    }
    let rest = rest.trim_end_matches([',', ';']);
    match start_of_named(rest.trim_end_matches('"')).filter(|_| vectors.is_empty()) {
        Some(start) => {
            vectors.extend(vector(rest[start..].trim_end_matches('"')));
            outside.extend([rest[..start].trim_end_matches('"'), &HOLE.to_string()]);
        }
        None => outside += rest,
    }
    if vectors.is_empty() {
        return None;
    }
    // Brackets round the whole list, and the quotes that kept a vector in one cell, have done their work.
    let outside = outside.replace(OPENING, "").replace(CLOSING, "").replace(&format!("\"{HOLE}\""), &HOLE.to_string());
    let separator =
        [b'\t', b';', b'|', b','].into_iter().find(|&byte| outside.contains(char::from(byte))).unwrap_or(b' ');
    let spaced = if separator == b' ' { outside.replace(HOLE, &format!(" {HOLE} ")) } else { outside };
    Some(Row { cells: split(&spaced, separator), vectors, separator })
}

/// The text before a bracket, without a name such as `Vec3` or `new Vector3`.
fn without_type(before: &str) -> &str {
    let spaced = before.trim_end().trim_end_matches(char::is_alphanumeric);
    let is_type =
        ["vec", "point", "float", "array"].iter().any(|word| before[spaced.len()..].to_lowercase().contains(word));
    let rest = if is_type { spaced } else { before };
    rest.strip_suffix("new ").unwrap_or(rest)
}

impl Row {
    fn shape(&self) -> Vec<usize> {
        self.vectors.iter().map(Vec::len).collect()
    }

    /// Each cell as `plain` has it, given its index, and each vector's numbers as `part` has them.
    fn spread(
        &self,
        plain: impl Fn(usize, &str) -> Option<String>,
        part: impl Fn(usize, usize, &(String, String)) -> String,
    ) -> Vec<String> {
        let (mut spread, mut vectors) = (Vec::new(), self.vectors.iter().enumerate());
        for (index, cell) in self.cells.iter().enumerate() {
            spread.extend(plain(index, cell).filter(|_| !cell.contains(HOLE)));
            for (number, vector) in vectors.by_ref().take(cell.matches(HOLE).count()) {
                spread.extend(vector.iter().map(|named| part(index, number, named)));
            }
        }
        spread
    }

    /// Whether its only numbers are in vectors of one length, as in a printed list.
    fn is_list(&self) -> bool {
        self.shape().windows(2).all(|pair| pair[0] == pair[1]) && self.cells.iter().all(|cell| !is_number(cell))
    }
}

/// `None` unless most rows hold vectors.
pub(super) fn rewrite(text: &str, notes: &mut Vec<String>) -> Result<Option<Rewritten>> {
    let lines = || (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line) && comment(line).is_none());
    let has_digits = |line: &str| line.contains(|letter: char| letter.is_ascii_digit());
    let sampled: Vec<(usize, Option<Row>)> = lines()
        .filter(|(_, line)| has_digits(line))
        .take(SAMPLED_LINES)
        .map(|(number, line)| (number, row(line)))
        .collect();
    let rows: Vec<(usize, &Row)> = sampled.iter().filter_map(|(number, row)| Some((*number, row.as_ref()?))).collect();
    let Some(&(start, first)) = rows.first().filter(|_| 2 * rows.len() >= sampled.len()) else { return Ok(None) };

    let above = lines().take_while(|&(number, _)| number < start).last();
    let names = above.map(|(_, line)| split(line, first.separator)).unwrap_or_default();
    let plain_numbers = first.cells.iter().filter(|cell| is_number(cell)).count();
    // The coordinates have columns of their own, and the vector is something else, such as a colour.
    let first_line = text.lines().nth(start - 1).unwrap_or("").trim();
    let is_aside = first_line.contains('"') || !first.cells.contains(&HOLE.to_string());
    if plain_numbers >= 2
        && (if is_header(&names) { names.len() == first.cells.len() } else { is_aside && above.is_none() })
    {
        return Ok(None);
    }

    // A damaged first row must be reported, not taken for a title.
    if let Some((number, _)) = above.filter(|(_, line)| {
        line.split([',', ';']).filter(|part| has_digits(part)).count() > 1
            && names.len() != first.cells.len()
            && !is_header(&names)
    }) {
        return Err(Error::new(UNLIKE).at(number, 1));
    }

    let mut table = Rewritten::default();
    let runs_on = first_line.matches(OPENING).count() > first_line.matches(CLOSING).count();
    if first.vectors.len() > 1 && first.is_list() && (rows.len() == 1 || runs_on) {
        table.push_row((start, 1), first.vectors[0].iter().map(|(axis, _)| axis));
        for (number, line) in lines().filter(|&(number, line)| number >= start && has_digits(line)) {
            let is_like_first = |row: &Row| row.is_list() && row.vectors[0].len() == first.vectors[0].len();
            for vector in row(line).filter(is_like_first).ok_or_else(|| Error::new(UNLIKE).at(number, 1))?.vectors {
                table.push_row((number, 1), vector.iter().map(|(_, number)| number));
            }
        }
        return Ok(Some(table));
    }
    let is_regular = rows.iter().all(|(_, row)| row.cells.len() == first.cells.len());
    if !is_regular {
        notes.push("only the vectors were read, as the text round them differs from row to row".into());
    }
    let cells = |row: &Row| row.spread(|_, cell| is_regular.then(|| cell.into()), |_, _, (_, number)| number.clone());
    let header = match is_regular && above.is_some_and(|(_, line)| !line.contains(OPENING) || line.contains(CLOSING)) {
        true if is_header(&names) && names.len() == cells(first).len() => names,
        true if names.len() == first.cells.len() => first
            .spread(|index, _| Some(names[index].clone()), |index, _, (axis, _)| format!("{} {axis}", names[index])),
        _ => {
            notes.extend(
                above.map(|(_, line)| format!("skipped the text above the table, which ends {}", quoted(line))),
            );
            made_up_header(first, is_regular, notes)
        }
    };
    table.push_row((above.map_or(start, |(number, _)| number), 1), header);
    for (number, line) in lines().skip_while(|&(number, _)| number < start) {
        let is_like_first =
            |row: &Row| row.shape() == first.shape() && (!is_regular || row.cells.len() == first.cells.len());
        match row(line).filter(is_like_first) {
            Some(row) => table.push_row((number, 1), cells(&row)),
            None if !line.contains(char::is_alphanumeric) || above.is_some_and(|(_, header)| header == line) => {}
            None => {
                return Err(Error::new(UNLIKE).at(number, 1));
            }
        }
    }
    Ok(Some(table))
}

/// The first vector is the place, and a lone number before it is the time.
fn made_up_header(first: &Row, keeps_cells: bool, notes: &mut Vec<String>) -> Vec<String> {
    let before = first.cells.iter().take_while(|cell| !cell.contains(HOLE));
    let times: Vec<usize> = before
        .enumerate()
        .filter(|(_, cell)| Stamp::read(cell, DecimalMark::Point).is_some())
        .map(|(index, _)| index)
        .collect();
    if keeps_cells && times.len() == 1 {
        notes.push("there is no header, so the number before the vector was taken for the time".into());
    }
    first.spread(
        |index, _| keeps_cells.then(|| if times == [index] { "time".into() } else { format!("cell{}", index + 1) }),
        |_, vector, (axis, _)| if vector == 0 { axis.clone() } else { format!("vector{} {axis}", vector + 1) },
    )
}
