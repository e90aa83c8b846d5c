//! Where things stand in RON text: its items and its comments, which `ron` itself does not keep.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token {
    Open,
    Close,
    Comma,
    Colon,
    Comment,
    /// A name, a number or a string.
    Word,
}

/// The tokens in `range`, and where each stands. It never fails: what is malformed is left for `ron` to report.
pub(super) fn tokens(text: &str, range: Range<usize>) -> impl Iterator<Item = (Token, Range<usize>)> {
    let mut at = range.start;
    std::iter::from_fn(move || {
        loop {
            let rest = text[at..range.end].trim_start();
            let start = range.end - rest.len();
            let (token, length) = match rest.as_bytes() {
                [] => return None,
                [b'(' | b'[' | b'{', ..] => (Token::Open, 1),
                [b')' | b']' | b'}', ..] => (Token::Close, 1),
                [b',', ..] => (Token::Comma, 1),
                [b':', ..] => (Token::Colon, 1),
                [b'/', b'/', ..] => (Token::Comment, rest.find('\n').unwrap_or(rest.len())),
                [b'/', b'*', ..] => (Token::Comment, block_comment_length(rest)),
                [b'#', b'!', ..] => {
                    at = start + rest.find(']').map_or(rest.len(), |end| end + 1);
                    continue;
                }
                _ => (Token::Word, word_length(rest)),
            };
            at = start + length;
            return Some((token, start..at));
        }
    })
}

fn block_comment_length(text: &str) -> usize {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 0, 0);
    while let Some(pair) = bytes.get(at..at + 2) {
        depth += i32::from(pair == b"/*") - i32::from(pair == b"*/");
        at += if pair == b"/*" || pair == b"*/" { 2 } else { 1 };
        if depth == 0 {
            return at;
        }
    }
    text.len()
}

fn word_length(text: &str) -> usize {
    if let Some(body) = text.strip_prefix('"') {
        let mut escaped = false;
        let end = body.bytes().position(|byte| {
            !std::mem::replace(&mut escaped, false) && {
                escaped = byte == b'\\';
                byte == b'"'
            }
        });
        return end.map_or(text.len(), |end| end + 2);
    }
    if let Some(fenced) = text.strip_prefix('r')
        && let Some(body) = fenced.trim_start_matches('#').strip_prefix('"')
    {
        let fence = format!("\"{}", &fenced[..fenced.len() - body.len() - 1]);
        return body.find(&fence).map_or(text.len(), |end| text.len() - body.len() + end + fence.len());
    }
    let ends_word = |letter: char| letter.is_whitespace() || "()[]{},:/\"".contains(letter);
    text.char_indices().skip(1).find(|&(_, letter)| ends_word(letter)).map_or(text.len(), |(end, _)| end)
}

/// A field or a list entry.
#[derive(Clone, Debug)]
pub(super) struct Item<'a> {
    pub label: Option<&'a str>,
    /// From its label to the end of its value.
    pub span: Range<usize>,
    /// What its brackets enclose, if it has any.
    pub inside: Option<Range<usize>>,
}

/// The items that stand directly in `range`.
pub(super) fn items(text: &str, range: Range<usize>) -> impl Iterator<Item = Item<'_>> {
    let mut tokens = tokens(text, range).filter(|(token, _)| *token != Token::Comment);
    std::iter::from_fn(move || {
        let (mut item, mut depth): (Option<Item>, usize) = (None, 0);
        for (token, span) in tokens.by_ref() {
            if token == Token::Comma && depth == 0 {
                break;
            }
            let item = item.get_or_insert(Item { label: None, span: span.clone(), inside: None });
            match (token, depth) {
                (Token::Colon, 0) => item.label = Some(&text[item.span.clone()]),
                (Token::Open, 0) => item.inside = Some(span.end..span.end),
                (Token::Close, 1) => item.inside = item.inside.take().map(|inside| inside.start..span.start),
                _ => {}
            }
            depth = (depth + usize::from(token == Token::Open)).saturating_sub(usize::from(token == Token::Close));
            item.span.end = span.end;
        }
        item
    })
}

/// The offset of a value such as `keys.3.at`, or of as much of the way to it as the text has.
pub(super) fn find(text: &str, field: &str) -> usize {
    let Some(mut item) = items(text, 0..text.len()).next() else { return 0 };
    for step in field.split('.') {
        let mut inner = items(text, item.inside.clone().unwrap_or_default());
        let found = match step.parse() {
            Ok(index) => inner.nth(index),
            Err(_) => inner.find(|inner| inner.label == Some(step)),
        };
        let Some(found) = found else { break };
        item = found;
    }
    item.span.start
}
