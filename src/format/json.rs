//! JSON through `serde_json`, with errors that give the place.

use super::text::at_offset;
use crate::error::{Error, Result};
use serde::Deserialize;
use serde_json::error::Category;

/// `what` is the kind of file, as in "Tiled map".
pub(super) fn parse<'a, T: Deserialize<'a>>(text: &'a str, what: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|fault| explain(&fault, text, what))
}

pub(super) fn explain(fault: &serde_json::Error, text: &str, what: &str) -> Error {
    let cause = fault.to_string();
    let cause: String = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause).chars().take(160).collect();
    let message = match fault.classify() {
        _ if cause.contains("recursion limit") => {
            "brackets are nested more than 127 deep, which is the limit; flatten them".into()
        }
        Category::Eof => format!("the {what} ends too soon; if it was cut short, save it again"),
        Category::Data => format!("this is not a sound {what} ({cause}); mend it or save it again"),
        _ => format!("this is not well-formed JSON ({cause}); mend it or save it again"),
    };
    // Its columns count bytes.
    let line_start: usize = text.split_inclusive('\n').take(fault.line().saturating_sub(1)).map(str::len).sum();
    at_offset(Error::new(message), text, line_start + fault.column().saturating_sub(1))
}
