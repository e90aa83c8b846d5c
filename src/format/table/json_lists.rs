//! Lists of points in JSON, as a plain table.

use super::{columns::is_header, rewritten::Rewritten};
use crate::{
    error::{Error, Result},
    format::{
        json,
        text::{Places, at_offset, check_size, listed, offset_in},
    },
    limits,
};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

/// How far down lists are looked for, and records are flattened.
const DEEPEST: usize = 6;
const MOST_COLUMNS: usize = 200;
const MOST_LISTS: usize = 10_000;
/// The cell that stands for a list which is no vector.
const NESTED: &str = "…";
const AXES: [&str; 4] = ["x", "y", "z", "w"];

/// Each cell with its column's name, which is empty in a row of bare numbers.
type Record = Vec<(String, String)>;

struct List<'a> {
    name: String,
    /// Each one's JSON, for its place.
    records: Vec<(&'a str, Record)>,
}

/// `None` if it is not meant as JSON.
pub(super) fn rewrite(text: &str, notes: &mut Vec<String>) -> Result<Option<Rewritten>> {
    if !text.trim_start().starts_with(['[', '{']) {
        return Ok(None);
    }
    // Logs have a value on each line.
    let values: Result<Vec<&RawValue>, _> = serde_json::Deserializer::from_str(text).into_iter().collect();
    let values = match values {
        Ok(values) => values,
        Err(fault) => {
            // Other brackets may be a program's print of its vectors.
            let opening: String = text.chars().filter(|letter| !letter.is_whitespace()).take(3).collect();
            let is_meant =
                opening.starts_with("{\"") || opening == "[{\"" || (fault.is_eof() && opening.starts_with("[["));
            return if is_meant { Err(json::explain(&fault, text, "JSON")) } else { Ok(None) };
        }
    };
    let mut lists = Vec::new();
    match values.iter().map(|value| value.get()).collect::<Vec<&str>>()[..] {
        [whole] => find_lists(whole, "", 0, &mut lists)?,
        ref lines => find_among(lines, "", 0, &mut lists)?,
    }
    let Some(first) = lists.first() else {
        let message = "this JSON has no list of points, such as [[0, 0], [3, 4]] or [{\"x\": 0, \"y\": 0}]; export one";
        return Err(at_offset(Error::new(message), text, 0));
    };

    let shape = |list: &List| {
        let record = &list.records[0].1;
        if record.first().is_some_and(|(name, _)| name.is_empty()) { record.len() } else { 0 }
    };
    let first_shape = shape(first);
    let (lists, others): (Vec<List>, Vec<List>) = lists.into_iter().partition(|list| shape(list) == first_shape);
    if !others.is_empty() {
        notes.push(format!(
            "lists of another shape were passed over: {}",
            listed(others.iter().map(|list| &list.name), 12)
        ));
    }
    if first_shape == 3 {
        notes.push("if one of each point's three numbers is a time or a count, say so, as in `--columns t,x,y`".into());
    }
    as_table(text, &lists, first_shape).map(Some)
}

/// `bare_width` is the length of each row if they are bare numbers, and otherwise 0.
fn as_table(text: &str, lists: &[List], bare_width: usize) -> Result<Rewritten> {
    let mut table = Rewritten { has_separate_routes: lists.len() > 1, ..Rewritten::default() };
    let records = || lists.iter().flat_map(|list| list.records.iter().map(move |record| (list, record)));
    let mut header: Vec<String> = (0..bare_width)
        .map(|column| if bare_width > 3 { format!("column {}", column + 1) } else { AXES[column].into() })
        .collect();
    for (name, _) in records().flat_map(|(_, (_, record))| record).filter(|_| bare_width == 0) {
        if header.len() < MOST_COLUMNS && !header.contains(name) {
            header.push(name.clone());
        }
    }
    let mut places = Places::new(text);
    let route = table.has_separate_routes.then_some("route");
    table.push_row(places.of(offset_in(text, lists[0].records[0].0)), header.iter().map(String::as_str).chain(route));
    for (list, (json, record)) in records() {
        let is_bare = record.first().is_some_and(|(name, _)| name.is_empty());
        if record.is_empty() || is_bare != (bare_width > 0) || (is_bare && record.len() != bare_width) {
            return Err(at_offset(
                Error::new("this is not a point like the first in the list; mend it"),
                text,
                offset_in(text, json),
            ));
        }
        let cell = |(column, name): (usize, &String)| {
            let found = if is_bare { record.get(column) } else { record.iter().find(|(own, _)| own == name) };
            found.map_or("", |(_, cell)| cell.as_str())
        };
        let route = table.has_separate_routes.then_some(list.name.as_str());
        table.push_row(places.of(offset_in(text, json)), header.iter().enumerate().map(cell).chain(route));
        check_size(table.text.len() as u64)?;
    }
    Ok(table)
}

fn items(json: &str) -> Option<Vec<&str>> {
    Some(serde_json::from_str::<Vec<&RawValue>>(json).ok()?.into_iter().map(RawValue::get).collect())
}

/// An object's fields, in the order that the file has them.
fn fields(json: &str) -> Option<Vec<(String, &str)>> {
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(json).ok()?;
    let mut fields: Vec<(String, &str)> =
        fields.into_iter().map(|(name, value)| (name.chars().take(100).collect(), value.get())).collect();
    fields.sort_by_key(|(_, value)| value.as_ptr());
    Some(fields)
}

fn is_nested(json: &str) -> bool {
    json.starts_with(['[', '{'])
}

fn cell(json: &str) -> String {
    serde_json::from_str(json).unwrap_or_else(|_| json.into())
}

fn joined(outer: &str, inner: &str) -> String {
    if outer.is_empty() { inner.into() } else { format!("{outer}.{inner}") }
}

fn flatten(json: &str, name: &str, depth: usize, record: &mut Record) {
    if record.len() >= MOST_COLUMNS {
        return;
    }
    match json.as_bytes()[0] {
        b'{' if depth < DEEPEST => {
            fields(json)
                .into_iter()
                .flatten()
                .for_each(|(field, value)| flatten(value, &joined(name, &field), depth + 1, record));
        }
        b'[' if depth < DEEPEST => match items(json).unwrap_or_default() {
            items if items.iter().any(|item| is_nested(item)) => {
                record.extend((depth > 0).then(|| (name.into(), NESTED.into())))
            }
            items if depth == 0 => record.extend(items.into_iter().map(|item| (String::new(), cell(item)))),
            items if items.len() > AXES.len() => record.push((name.into(), NESTED.into())),
            items => record.extend(items.into_iter().zip(AXES).map(|(item, axis)| (joined(name, axis), cell(item)))),
        },
        _ => record.extend((depth > 0 && !is_nested(json)).then(|| (name.into(), cell(json)))),
    }
}

fn record(json: &str) -> Record {
    let mut record = Record::new();
    flatten(json, "", 0, &mut record);
    record
}

fn find_lists<'a>(json: &'a str, name: &str, depth: usize, lists: &mut Vec<List<'a>>) -> Result<()> {
    if depth > DEEPEST || !is_nested(json) {
        return Ok(());
    }
    let Some(fields) = fields(json) else { return find_among(&items(json).unwrap_or_default(), name, depth, lists) };
    let title = fields.iter().find(|(field, value)| ["name", "id"].contains(&field.as_str()) && !is_nested(value));
    let title = title.map(|(_, value)| cell(value).chars().take(100).collect::<String>());
    // A list for each column, as in {"x": [0, 3], "y": [0, 4]}.
    let column = |(field, value): &(String, &'a str)| {
        Some((field.clone(), items(value).filter(|cells| !cells.is_empty() && !is_nested(cells[0]))?))
    };
    let columns: Vec<(String, Vec<&str>)> = fields.iter().filter_map(column).take(MOST_COLUMNS).collect();
    if is_header(&columns.iter().map(|(field, _)| field.clone()).collect::<Vec<String>>()) {
        let longest =
            columns.iter().map(|(_, cells)| cells).max_by_key(|cells| cells.len()).map_or(&[][..], Vec::as_slice);
        let record = |row: usize| {
            columns
                .iter()
                .map(|(field, cells)| (field.clone(), cells.get(row).map_or(String::new(), |json| cell(json))))
                .collect()
        };
        limits::check_count(longest.len(), "rows")?;
        let records = longest.iter().enumerate().map(|(row, json)| (*json, record(row))).collect();
        return add(List { name: title.unwrap_or(name.into()), records }, lists);
    }
    let before = lists.len();
    fields.iter().try_for_each(|(field, value)| find_lists(value, field, depth + 1, lists))?;
    // The one list in an object goes by the object's name.
    if let [only] = &mut lists[before..]
        && let Some(title) = title.or((!name.is_empty()).then(|| name.into()))
    {
        only.name = title;
    }
    Ok(())
}

/// The items are points, or else may hold lists of them.
fn find_among<'a>(items: &[&'a str], name: &str, depth: usize, lists: &mut Vec<List<'a>>) -> Result<()> {
    let is_outermost = depth == 0;
    let is_point = |item: &&str| {
        let (names, cells): (Vec<String>, Vec<String>) = record(item).into_iter().unzip();
        // Points with unfamiliar names are a table too, whose error then asks for --columns.
        let is_plain = is_outermost && !cells.iter().any(|cell| cell == NESTED);
        cells.iter().filter(|cell| cell.parse::<f64>().is_ok()).count() >= 2
            && (is_plain || names[0].is_empty() || is_header(&names))
    };
    // The first may be damaged.
    if items.iter().take(3).any(is_point) {
        limits::check_count(items.len(), "rows")?;
        return add(
            List { name: name.into(), records: items.iter().map(|&json| (json, record(json))).collect() },
            lists,
        );
    }
    items
        .iter()
        .enumerate()
        .try_for_each(|(index, item)| find_lists(item, &joined(name, &index.to_string()), depth + 1, lists))
}

fn add<'a>(mut list: List<'a>, lists: &mut Vec<List<'a>>) -> Result<()> {
    if lists.len() == MOST_LISTS {
        return Err(Error::new(format!("there are more lists of points than the limit of {MOST_LISTS}; export fewer")));
    }
    list.name.truncate(list.name.floor_char_boundary(100));
    lists.push(list);
    Ok(())
}
