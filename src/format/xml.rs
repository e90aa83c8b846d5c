//! What the readers of XML share.

use super::text::at_offset;
use crate::error::{Error, Result};

pub(super) const DEEPEST: usize = 100;

/// The name of the outermost element, without its prefix.
pub(super) fn root_name(text: &str) -> Option<&str> {
    let (_, tag) = tags(text).find(|(_, tag)| tag.len() > 1 && !tag.starts_with("<!"))?;
    tag[1..].split(|letter: char| letter.is_whitespace() || "/>".contains(letter)).next()?.rsplit(':').next()
}

/// The tree of text that has passed [`check_nesting`].
#[cfg(any(feature = "svg", feature = "tiled"))]
pub(super) fn parse(text: &str) -> Result<roxmltree::Document<'_>, roxmltree::Error> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: 2_000_000, ..Default::default() };
    roxmltree::Document::parse_with_options(text, options)
}

/// An XML declaration must come first, but files often start with a blank line. Gives the rest, and the lines skipped.
pub(super) fn body(text: &str) -> (&str, usize) {
    let body = text.trim_start();
    (body, text[..text.len() - body.len()].matches('\n').count())
}

/// Why the [`body`] of `text` did not parse. `what` is the kind of file, as in "SVG".
#[cfg(any(feature = "svg", feature = "tiled"))]
pub(super) fn explain(fault: &roxmltree::Error, text: &str, what: &str) -> Error {
    use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
    let (cause, place) = (fault.to_string(), fault.pos());
    let cause = cause.split(" at ").next().unwrap_or(&cause);
    let error = Error::new(format!("this is not well-formed {what} ({cause}); mend it or export it again"));
    match fault {
        NodesLimitReached => Error::new("it has more elements than the limit of 2000000; export only the routes"),
        UnclosedRootNode | UnexpectedEndOfStream => at_offset(error, text, text.trim_end().len()),
        _ => error.at(place.row as usize + body(text).1, place.col as usize),
    }
}

/// Each tag outside comments and character data, with its offset.
pub(super) fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find('<')?;
        let rest = &text[start..];
        let mut quote = None;
        let end = match [("<!--", "-->"), ("<![CDATA[", "]]>")].into_iter().find(|(open, _)| rest.starts_with(open)) {
            Some((_, close)) => rest.find(close)?,
            None if rest.starts_with("<!") || rest.starts_with("<?") => 0,
            None => rest.bytes().position(|byte| {
                if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
                    quote = quote.xor(Some(byte));
                }
                byte == b'>' && quote.is_none()
            })?,
        };
        at = start + end + 1;
        Some((start, &rest[..=end]))
    })
}

/// The XML reader recurses, so depth is checked before it runs.
pub(super) fn check_nesting(text: &str) -> Result<()> {
    let mut depth: usize = 0;
    for (offset, tag) in tags(text).filter(|(_, tag)| tag.len() > 1 && !tag.starts_with("<!") && !tag.ends_with("/>")) {
        depth = if tag.starts_with("</") { depth.saturating_sub(1) } else { depth + 1 };
        if depth > DEEPEST {
            let message = format!("elements are nested more than {DEEPEST} deep, which is the limit; ungroup them");
            return Err(at_offset(Error::new(message), text, offset));
        }
    }
    Ok(())
}
