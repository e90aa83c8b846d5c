//! Showing a line as it should be, for the slips that newcomers to RON make.
//!
//! Each slip is a guess at a small edit. One is shown only if the reader then gets further.

use super::outline::{self, Token};
use crate::error::brief;
use std::ops::Range;

/// Each guess reads the text again.
const LARGEST_TEXT: usize = 1 << 20;
const MOST_GUESSES: usize = 400;
const MOST_EDITS: usize = 24;
const LONGEST_SHOWN: usize = 160;
/// How many tokens before a fault its cause may lie.
const LOOK_BACK: usize = 12;

/// What other engines call things, and what we do.
const SYNONYMS: &[(&[&str], &[&str])] = &[
    (&["easeinout", "inout", "easeinoutsine"], &["SineInOut"]),
    (&["easein", "in"], &["SineIn"]),
    (&["easeout", "out"], &["SineOut"]),
    (&["wait", "pause", "delay", "dwell", "stop"], &["hold", "start", "Wait"]),
    (&["pos", "position", "point", "translation", "location"], &["at"]),
    (&["points", "keyframes", "waypoints", "nodes"], &["keys"]),
    (&["loop", "looped", "looping", "cyclic", "close"], &["closed", "repeat", "Forever"]),
    (&["t"], &["time"]),
    (&["interval", "period", "spacing"], &["every"]),
    (&["amount", "number", "size"], &["count"]),
    (&["type"], &["kind"]),
    (&["speed", "pace", "rule"], &["motion"]),
    (&["at", "when"], &["time", "start"]),
    (&["label", "id"], &["name"]),
    (&["easing"], &["ease"]),
    (&["interpolation", "curve"], &["spline"]),
    (&["linear", "uniform", "steady"], &["Constant"]),
    (&["forever", "repeat", "infinite"], &["Loop", "Forever"]),
    (&["yoyo", "mirror", "bounce"], &["PingPong"]),
    (&["catmullrom"], &["Cubic(Centripetal)"]),
    (&["cubic", "smooth"], &["Cubic(Chord)"]),
    (&["rounded"], &["Rounded(10)"]),
    (&["true", "yes"], &["true", "Loop"]),
    (&["false", "no"], &["false", "Once"]),
];

/// The fields that hold a name in quotes.
const NAMING_FIELDS: [&str; 7] = ["name", "kind", "path", "motion", "plan", "after", "target"];

type Edit = (Range<usize>, String);

/// What to write, for a text whose reading stops at the offset that `stops_at` gives. That is `None` for sound text.
pub(super) fn cure(text: &str, stops_at: impl Fn(&str) -> Option<usize>) -> Option<String> {
    let mut stop = stops_at(text).filter(|_| text.len() <= LARGEST_TEXT)?;
    let (mut text, mut changed, mut guesses): (String, Option<Range<usize>>, usize) = (text.into(), None, 0);
    for _ in 0..MOST_EDITS {
        let line_end =
            changed.as_ref().map(|changed| text[changed.end..].find('\n').map_or(text.len(), |end| changed.end + end));
        if line_end.is_some_and(|end| stop > end) {
            break;
        }
        let try_out = |(range, new): Edit| {
            guesses += 1;
            let edited = [&text[..range.start], &new, &text[range.end..]].concat();
            let (end, moved_stop) = (range.start + new.len(), (stop + new.len()).saturating_sub(range.len()));
            let next = if guesses > MOST_GUESSES { Some(0) } else { stops_at(&edited) };
            next.is_none_or(|next| next > end.max(moved_stop)).then_some((edited, range.start..end, next))
        };
        // Of the edits that help, the one that gets furthest.
        let helpful = guesses_near(&text, stop).into_iter().filter_map(try_out);
        let Some((edited, range, next)) =
            helpful.min_by_key(|(edited, _, next)| next.map_or(0, |next| 1 + edited.len().saturating_sub(next)))
        else {
            break;
        };
        changed = Some(changed.map_or(range.start, |changed| changed.start.min(range.start))..range.end);
        text = edited;
        let Some(next) = next else { break };
        stop = next;
    }
    let changed = changed?;
    let start = text[..changed.start].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].lines().next()?.trim();
    Some(match line.chars().count() <= LONGEST_SHOWN {
        true => format!("write the line as `{line}`"),
        false => format!(
            "write `{}…`",
            text[changed.start..].chars().take(60).take_while(|&letter| letter != '\n').collect::<String>()
        ),
    })
}

/// Our word for another engine's, if it is one of the `known`.
pub(super) fn synonym<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    synonyms(word).into_iter().find_map(|ours| known.iter().copied().find(|name| *name == ours))
}

fn synonyms(word: &str) -> Vec<String> {
    let plain = word.to_lowercase().replace(['_', '-'], "");
    let listed = SYNONYMS.iter().filter(|(theirs, _)| theirs.contains(&plain.as_str())).flat_map(|(_, ours)| *ours);
    // As in `EaseInOutQuad` and `easeOutBack`.
    let families =
        ["Quadratic", "Cubic", "Quartic", "Quintic", "Sine", "Circular", "Exponential", "Elastic", "Back", "Bounce"];
    let eased = ["InOut", "In", "Out"].into_iter().find_map(|way| {
        let family =
            plain.trim_start_matches("ease").strip_prefix(&way.to_lowercase()).filter(|family| family.len() > 3)?;
        Some(format!("{}{way}", families.into_iter().find(|name| name.to_lowercase().starts_with(family))?))
    });
    listed.map(|ours| ours.to_string()).chain(eased).collect()
}

fn guesses_near(text: &str, stop: usize) -> Vec<Edit> {
    let tokens: Vec<(Token, Range<usize>)> =
        outline::tokens(text, 0..text.len()).filter(|(token, _)| *token != Token::Comment).collect();
    let at = tokens.partition_point(|(_, span)| span.end <= stop);
    let near = at.saturating_sub(LOOK_BACK)..(at + 2).min(tokens.len());
    near.rev().flat_map(|index| guesses_at(text, &tokens[index..])).collect()
}

/// Edits that start at the first of `tokens`.
fn guesses_at(text: &str, tokens: &[(Token, Range<usize>)]) -> Vec<Edit> {
    let word = |index: usize| tokens.get(index).map_or("", |(_, span)| &text[span.clone()]);
    let through = |index: usize| tokens[0].1.start..tokens[index].1.end;
    let number = |index: usize| word(index).parse::<f64>().ok();
    let (first, mut edits) = (word(0), Vec::new());
    let mut guess = |last: usize, new: String| edits.push((through(last), new));
    let is_name = first.starts_with(char::is_alphabetic);

    match [first, word(1), word(2)] {
        ["Join", "(", _] => guess(1, "Join(path: ".into()),
        ["Track", "(", _] => guess(1, "Track(target: ".into()),
        ["Trip" | "ChangeSpeed", "(", _] => guess(1, format!("{first}(to: ")),
        [")" | "]" | "}", next, _] if next == "(" || next.starts_with(char::is_alphabetic) => {
            guess(0, format!("{first},"))
        }
        [_, "(", ")"] if is_name => guess(2, first.into()),
        [_, "(", _] if is_name => guess(1, "(".into()),
        ["Vec2" | "Vec3", ":", ":"] if word(3) == "new" => guess(3, String::new()),
        ["Vec2" | "Vec3", ":", ":"] if word(3) == "ZERO" => guess(3, "(0, 0)".into()),
        [_, ":", ":"] if is_name => guess(2, String::new()),
        ["duration" | "seconds" | "time" | "pace", ":", value] if number(2).is_some() => {
            guess(2, format!("pace: Duration({value})"))
        }
        ["speed", ":", value] if number(2).is_some() => guess(2, format!("pace: Speed({value})")),
        ["loop" | "looping", ":", "true"] => guess(2, "repeat: Loop".into()),
        ["repeat", ":", value] if number(2).is_some() => guess(2, format!("repeat: Times({value})")),
        ["ease" | "easing" | "rule", ":", value] if !value.is_empty() => {
            synonyms(value).into_iter().chain([value.into()]).for_each(|ease| guess(2, format!("rule: Ease({ease})")));
        }
        [_, "=", _] => guess(1, format!("{first}:")),
        [whole, ",", fraction]
            if whole.parse::<i64>().is_ok()
                && fraction.parse::<u64>().is_ok()
                && tokens[1].1.end == tokens[2].1.start =>
        {
            guess(2, format!("{whole}.{fraction}"));
        }
        _ => {}
    }
    if is_name {
        synonyms(first).into_iter().for_each(|ours| guess(0, ours));
        if word(1) != "(" && first.starts_with(char::is_uppercase) {
            guess(0, format!("{first}()"));
        }
        if let Some((field, value)) = first.split_once('=') {
            guess(0, format!("{field}: {value}"));
        }
        if word(1) != "("
            && word(1) != ":"
            && text[..tokens[0].1.start]
                .trim_end()
                .strip_suffix(':')
                .is_some_and(|before| NAMING_FIELDS.iter().any(|field| before.ends_with(field)))
        {
            guess(0, format!("\"{first}\""));
        }
    }
    if is_name && word(1) == ":" && text[..tokens[0].1.start].trim_end().ends_with(['{', ',']) {
        guess(0, format!("\"{first}\""));
    }
    if first.starts_with('"') && word(1) != ":" {
        guess(0, format!("(path: {first})"));
    }
    if let Some(whole) = number(0).filter(|number| first.contains('.') && number.fract() == 0.0) {
        guess(0, brief(whole));
    }
    let unquoted = first.trim_matches(['"', '\'', '“', '”', '‘', '’']);
    if unquoted != first && !unquoted.is_empty() {
        guess(0, format!("\"{unquoted}\""));
        guess(0, unquoted.into());
    }
    if let Some(bare) =
        Some(first.trim_end_matches(['s', 'f', '°', ';'])).filter(|bare| *bare != first && bare.parse::<f64>().is_ok())
    {
        guess(0, bare.into());
    }
    // A slash starts a word of its own, with or without its divisor.
    let divisor = match word(1).strip_prefix('/') {
        Some("") => number(2).map(|divisor| (2, divisor)),
        rest => rest.and_then(|rest| Some((1, rest.parse().ok()?))),
    };
    if let Some((dividend, (last, divisor))) = number(0).zip(divisor).filter(|(_, (_, divisor))| *divisor != 0.0) {
        guess(last, brief(dividend / divisor));
    }
    if let Some(close) = closing(tokens).filter(|_| !is_name) {
        let inside = &text[tokens[0].1.end..tokens[close].1.start];
        guess(close, if first == "(" { format!("[{inside}]") } else { format!("({inside})") });
        if let ["(", "x", ":", x, ",", "y", ":", y, ..] = std::array::from_fn::<_, 8, _>(word)[..] {
            match close {
                8 => guess(close, format!("({x}, {y})")),
                12 if word(9) == "z" => guess(close, format!("({x}, {y}, {})", word(11))),
                _ => {}
            }
        }
    }
    if let Some(remark) = first.strip_prefix('#').or(first.strip_prefix("--")) {
        let line = &text[tokens[0].1.end..];
        let rest = &line[..line.find('\n').unwrap_or(line.len())];
        edits.push((tokens[0].1.start..tokens[0].1.end + rest.len(), format!("//{remark}{rest}")));
    }
    edits
}

/// The index of the bracket that closes the first token, if that opens one.
fn closing(tokens: &[(Token, Range<usize>)]) -> Option<usize> {
    let mut depth = 0;
    let closes = |(token, _): &(Token, Range<usize>)| {
        depth += i32::from(*token == Token::Open) - i32::from(*token == Token::Close);
        depth <= 0
    };
    tokens.iter().position(closes).filter(|&index| index > 0)
}
