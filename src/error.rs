//! The crate's one error type.

use std::fmt::{self, Display};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What is wrong with a shape, a motion or a file, and what would be right.
///
/// It prints as `file:line:column: message`, leaving out the parts that are not known.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Error {
    message: String,
    file: Option<String>,
    line_and_column: Option<(usize, usize)>,
    /// The value at fault, as in `keys.3.at`. It becomes a line and column once a file is known.
    field: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), file: None, line_and_column: None, field: String::new() }
    }

    /// What is wrong, without the file and place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file at fault, if the input came from one.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line and column at fault, both counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.line_and_column
    }

    pub(crate) fn field(&self) -> &str {
        &self.field
    }

    /// Puts the faulty value inside the field or list item `outer`.
    pub(crate) fn within(mut self, outer: impl Display) -> Self {
        self.field = match self.field.as_str() {
            "" => outer.to_string(),
            inner => format!("{outer}.{inner}"),
        };
        self
    }

    /// The same as an error about the value `outer` alone, if the faulty value is that or lies inside it.
    pub(crate) fn inside(mut self, outer: &str) -> Option<Self> {
        let rest = self.field.strip_prefix(outer)?;
        self.field = if rest.is_empty() { rest } else { rest.strip_prefix('.')? }.into();
        Some(self)
    }

    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.file.get_or_insert_with(|| file.into());
        self
    }

    pub(crate) fn at(mut self, line: usize, column: usize) -> Self {
        self.line_and_column = Some((line, column));
        self
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line_and_column) {
            (Some(file), Some((line, column))) => write!(out, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, Some((line, column))) => write!(out, "{line}:{column}: ")?,
            (None, None) if !self.field.is_empty() => write!(out, "{}: ", self.field)?,
            (None, None) => {}
        }
        out.write_str(&self.message)
    }
}

/// Returns an [`Error`] about `field` unless the condition holds. A NaN fails any comparison, so it is caught too.
macro_rules! require {
    ($holds:expr, $field:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::new(format!($($message)+)).within($field));
        }
    }};
}
pub(crate) use require;

/// A number as a message shows it: five significant digits at most.
pub(crate) fn brief(number: f64) -> String {
    let rounded: f64 = format!("{number:.4e}").parse().unwrap_or(number);
    if rounded != 0.0 && !(1e-4..1e9).contains(&rounded.abs()) {
        format!("{rounded:e}")
    } else {
        format!("{}", rounded + 0.0)
    }
}

/// ` did you mean …?` with the known name that `found` is likeliest a slip for, or nothing.
pub(crate) fn suggestion(found: &str, known: &[&str]) -> String {
    let found: String = found.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| strsim::normalized_damerau_levenshtein(&found, &name.to_lowercase());
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    nearest.filter(|name| likeness(name) >= 0.5).map_or(String::new(), |name| format!(" did you mean `{name}`?"))
}
