//! Reading the text of path, motion, plan and sequence files.

use super::{
    cures,
    outline::{self, Token},
};
use crate::{
    Motion, Shape,
    error::{Error, Result, suggestion},
    format::text::{self, at_offset, quoted},
    limits,
    motion::Origin,
    sequence::{Draft, WrittenStep},
};
use ron::{
    error::{Position, SpannedError},
    extensions::Extensions,
};
use serde::de::DeserializeOwned;
use std::{borrow::Cow, path::Path};

const SHAPES: [&str; 5] = ["Keyframes", "Hierarchy", "Tap", "Bezier", "Helix"];

const SEQUENCE_FIELDS: [&str; 7] = ["paths", "chains", "motions", "plans", "waves", "actors", "cues"];

const HASH_COMMENT: &str = "a comment starts with two slashes, not `#`; write it as `// comment`";

pub(super) fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

impl Shape {
    /// Reads the text of a `*.path.ron` file. To read a file of any kind, use [`PathFile`](crate::PathFile).
    pub fn from_ron(text: &str) -> Result<Self> {
        shape(&text::tidy(text))
    }
}

impl Motion {
    /// Reads the text of a `*.motion.ron` file, and checks all that does not depend on the path.
    pub fn from_ron(text: &str) -> Result<Self> {
        motion(&text::tidy(text))
    }

    /// Reads a `*.motion.ron` file. Errors from using it later name this file too.
    pub fn open(file: impl AsRef<Path>) -> Result<Self> {
        motion_from_bytes(&file.as_ref().display().to_string(), &text::read_file(file.as_ref())?)
    }
}

pub(crate) fn motion_from_bytes(name: &str, bytes: &[u8]) -> Result<Motion> {
    let (text, _) = text::decode(bytes).map_err(|error| error.in_file(name))?;
    let motion = motion(&text).map_err(|error| error.in_file(name))?;
    let (line, column) = text::line_and_column(&text, outline::find(&text, "rule"));
    Ok(Motion { origin: Origin(Some((name.into(), line, column))), ..motion })
}

/// Turns an error's field into a line and column.
pub(crate) fn locate(error: Error, text: &str) -> Error {
    let offset = outline::find(text, error.field());
    at_offset(error, text, offset)
}

/// The first word, where it stands, and the word that follows it.
fn opening(text: &str) -> (&str, usize, &str) {
    let mut tokens = outline::tokens(text, 0..text.len()).filter(|(token, _)| *token != Token::Comment);
    let first = tokens.next().map_or(text.len()..text.len(), |(_, span)| span);
    let next = tokens.find(|(token, _)| *token == Token::Word).map_or("", |(_, span)| &text[span]);
    (&text[first.clone()], first.start, next)
}

/// Whether text that came under an unfamiliar name is RON rather than a table.
pub(crate) fn looks_like_ron(text: &str) -> bool {
    let (first, at, next) = opening(text);
    let is_bracketed = text[at + first.len()..].trim_start().starts_with('(');
    (SHAPES.contains(&first) && is_bracketed) || is_motion(first, next)
}

fn is_motion(first: &str, next: &str) -> bool {
    first == "Motion" || (first == "(" && ["rule", "pace", "repeat", "facing", ""].contains(&next))
}

pub(crate) fn shape(text: &str) -> Result<Shape> {
    let (first, at, next) = opening(text);
    let kinds = "a path file holds one of Keyframes(…), Hierarchy(…), Tap(…), Bezier(…) and Helix(…)";
    let message = match first {
        "Keyframes" => return parse(text, limits::KEYS).map(Shape::Keyframes),
        "Hierarchy" => return parse(text, limits::KEYS).map(Shape::Hierarchy),
        "Tap" => return parse(text, limits::KEYS).map(Shape::Tap),
        "Bezier" => return parse(text, 3 * limits::KEYS + 1).map(Shape::Bezier),
        "Helix" => return parse(text, limits::KEYS).map(Shape::Helix),
        "" => format!("the file is empty; {kinds}"),
        _ if first.starts_with('#') => HASH_COMMENT.into(),
        _ if is_plan(first, next) => format!("this is a plan file, where a path file is needed; {kinds}"),
        _ if is_sequence(first, next) => format!("this is a sequence file, where a path file is needed; {kinds}"),
        "[" => "the kind of shape is missing; write it as `Keyframes(keys: [(0, 0), (3, 4)])`".into(),
        _ if is_motion(first, next) => format!("this is a motion file, where a path file is needed; {kinds}"),
        "(" => format!("the kind of shape is missing before the bracket; {kinds}"),
        _ => format!("unknown kind of shape {};{} {kinds}", quoted(first), suggestion(first, &SHAPES)),
    };
    Err(at_offset(Error::new(message), text, at))
}

fn motion(text: &str) -> Result<Motion> {
    let (first, _, next) = opening(text);
    if !matches!(first, "(" | "Motion") || is_sequence(first, next) {
        return Err(wrong_kind(text, "motion", "(rule: Constant, pace: Duration(4))"));
    }
    let motion: Motion = parse(text, limits::KEYS)?;
    motion.check().map(|()| motion).map_err(|error| locate(error, text))
}

fn is_plan(first: &str, next: &str) -> bool {
    first == "[" && next.starts_with(char::is_uppercase) && !["Vec2", "Vec3", "Key"].contains(&next)
}

fn is_sequence(first: &str, next: &str) -> bool {
    first == "Sequence" || (first == "(" && SEQUENCE_FIELDS.contains(&next))
}

pub(crate) fn plan(text: &str) -> Result<Vec<WrittenStep>> {
    if opening(text).0 == "[" {
        return parse(text, limits::KEYS);
    }
    Err(wrong_kind(text, "plan", "[Wait(1), GoTo(\"gate\")]"))
}

pub(crate) fn sequence(text: &str) -> Result<Draft> {
    let (first, _, next) = opening(text);
    if first == "Sequence" || (first == "(" && (next.is_empty() || !is_motion(first, next))) {
        return parse(text, 3 * limits::KEYS + 1);
    }
    Err(wrong_kind(text, "sequence", "(waves: [(name: \"bees\", path: \"road.path.ron\", count: 5, every: 0.5)])"))
}

/// The error for text that does not begin as a file of the `kind` does, of which `sample` is one.
fn wrong_kind(text: &str, kind: &str, sample: &str) -> Error {
    let (first, at, next) = opening(text);
    let other = |other: &str| format!("this is a {other} file, where a {kind} file is needed");
    let cause = match first {
        "" => "the file is empty".into(),
        _ if first.starts_with('#') => HASH_COMMENT.into(),
        _ if SHAPES.contains(&first) => other("path"),
        _ if is_motion(first, next) => other("motion"),
        _ if is_plan(first, next) => other("plan"),
        _ if is_sequence(first, next) => other("sequence"),
        _ => format!("the file starts with {}", quoted(first)),
    };
    at_offset(Error::new(format!("{cause}; a {kind} file looks like `{sample}`")), text, at)
}

fn parse<T: DeserializeOwned>(text: &str, longest_list: usize) -> Result<T> {
    check_limits(text, longest_list)?;
    let text = &*with_plain_spaces(text);
    options().from_str(text).map_err(|error| {
        let fault = explain::<T>(&error, text);
        let stops_at = |text: &str| options().from_str::<T>(text).err().map(|error| offset_of(error.span.end, text));
        match (cures::cure(text, stops_at), fault.line_and_column()) {
            (Some(cure), Some((line, column))) => Error::new(format!("{}; {cure}", fault.message())).at(line, column),
            _ => fault,
        }
    })
}

fn offset_of(position: Position, text: &str) -> usize {
    let line_start: usize = text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
    line_start + text[line_start..].chars().take(position.col - 1).map(char::len_utf8).sum::<usize>()
}

/// Text pasted from a web page is indented with no-break spaces, which `ron` does not skip.
fn with_plain_spaces(text: &str) -> Cow<'_, str> {
    let is_odd_space = |letter: char| letter.is_whitespace() && !letter.is_ascii();
    if text.is_ascii() || !text.contains(is_odd_space) {
        return text.into();
    }
    let (mut plain, mut copied) = (String::with_capacity(text.len()), 0);
    for (_, span) in outline::tokens(text, 0..text.len()) {
        plain += &(text[copied..span.start].replace(is_odd_space, " ") + &text[span.clone()]);
        copied = span.end;
    }
    (plain + "\n").into()
}

/// Refuses what is too deep or too long before any of it is stored.
fn check_limits(text: &str, longest_list: usize) -> Result<()> {
    let mut commas: Vec<usize> = Vec::new();
    for (token, span) in outline::tokens(text, 0..text.len()) {
        match token {
            Token::Open => commas.push(0),
            Token::Close => drop(commas.pop()),
            Token::Comma => commas.iter_mut().rev().take(1).for_each(|count| *count += 1),
            _ => continue,
        }
        let message = if commas.len() > limits::NESTING {
            format!("brackets are nested more than {} deep, which is the limit; flatten them", limits::NESTING)
        } else if commas.last().is_some_and(|&count| count > longest_list) {
            format!("this list is longer than the limit of {longest_list} entries; use fewer")
        } else {
            continue;
        };
        return Err(at_offset(Error::new(message), text, span.start));
    }
    Ok(())
}

/// Whether a wave or an actor has a whole motion, plan or path where its name belongs. `found` is the word after `before`.
fn is_table_entry(before: &str, found: &str) -> bool {
    let field = before.trim_end().trim_end_matches(':').trim_end();
    ["path", "motion", "plan"].iter().any(|name| field.ends_with(name))
        && (["(", "["].contains(&found) || SHAPES.contains(&found))
}

fn explain<T: DeserializeOwned>(error: &SpannedError, text: &str) -> Error {
    use ron::Error as Ron;
    let (start, end) = (offset_of(error.span.start, text), offset_of(error.span.end, text));
    let words =
        || outline::tokens(text, 0..text.len()).filter(|(token, _)| *token != Token::Comment).map(|(_, span)| span);
    let next = words().find(|span| span.end > end);
    let previous = words().take_while(|span| span.end <= end).last().unwrap_or(start..start);
    let (found, before) = (next.clone().map_or("", |span| &text[span]), &text[previous.clone()]);
    let unknown = |kind: &str, name: &str, known: &[&str]| {
        let known_ones = if known.is_empty() { "none".into() } else { known.join(", ") };
        let meant = suggestion(cures::synonym(name, known).unwrap_or(name), known);
        format!("unknown {kind} {};{meant} the known ones are {known_ones}", quoted(name))
    };
    let about_previous = match &error.code {
        Ron::NoSuchEnumVariant { expected, found, outer } => {
            let kind = match outer.as_deref() {
                Some("Rule") => "rule",
                Some("Step") => "step",
                _ => "name",
            };
            Some(unknown(kind, found, expected))
        }
        Ron::NoSuchStructField { expected, found, .. } => Some(unknown("field", found, expected)),
        Ron::MissingStructField { field, .. } => Some(format!("the field `{field}` is missing; add it")),
        Ron::DuplicateStructField { field, .. } => Some(format!("the field `{field}` is given twice; keep one")),
        Ron::Message(message) => Some(message.clone()),
        Ron::InvalidValueForType { expected, found } => Some(format!("found {found}, but expected {expected}")),
        Ron::ExpectedDifferentStructName { found, .. } => {
            Some(format!("the name {} does not belong before this bracket", quoted(found)))
        }
        Ron::IntegerOutOfBounds => {
            Some("this number is out of range; use a whole number that is neither negative nor vast".into())
        }
        Ron::ExpectedStructLike if before.starts_with(char::is_alphabetic) => {
            Some(format!("{} needs brackets after it, as in `{before}(…)`", quoted(before)))
        }
        _ => None,
    };
    if let Some(message) = about_previous {
        return at_offset(Error::new(message), text, previous.start);
    }
    let Some(next) = next else {
        let message = "the file ends too soon; is it cut short, or is a bracket, quote or comment left open?";
        return at_offset(Error::new(message), text, previous.end);
    };
    let wanted = match &error.code {
        Ron::ExpectedFloat => "expected a number such as 1.5".into(),
        Ron::ExpectedInteger => "expected a whole number".into(),
        Ron::ExpectedBoolean => "expected `true` or `false`".into(),
        Ron::ExpectedString if is_table_entry(&text[..next.start], found) => {
            let cure = "list it under `paths`, `chains`, `motions` or `plans`, and write its name here";
            return at_offset(Error::new(format!("expected a name in double quotes; {cure}")), text, next.start);
        }
        Ron::ExpectedString => "expected text in straight double quotes".into(),
        // `ron` lists the names that fit only when it meets a wrong one, so it is given one.
        Ron::ExpectedIdentifier | Ron::SuggestRawIdentifier(_) => {
            match options().from_str::<T>(&format!("{}unknown()", &text[..next.start])).map_err(|error| error.code) {
                Err(Ron::NoSuchEnumVariant { expected, .. } | Ron::NoSuchStructField { expected, .. }) => {
                    format!("expected one of {}", expected.join(", "))
                }
                _ => "expected a name, without quotes".into(),
            }
        }
        Ron::ExpectedStructLikeEnd | Ron::ExpectedComma => "expected a comma or a closing bracket".into(),
        Ron::TrailingCharacters => "expected the end of the file".into(),
        other => {
            let cause = other.to_string().replacen("Expected", "expected", 1).replacen("Unexpected", "unexpected", 1);
            if !cause.starts_with("expected") || cause.contains("found") {
                return at_offset(Error::new(cause), text, next.start);
            }
            cause
        }
    };
    at_offset(Error::new(format!("{wanted}, but found {}", quoted(found))), text, next.start)
}
