//! Numbers and times as tables spell them.

use crate::format::options::DecimalMark;
use std::borrow::Cow;

/// What a cell shows about the table's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Evidence {
    None,
    Shows(DecimalMark),
    /// As in `1,234`: this mark is either decimal or between thousands.
    Either(DecimalMark),
}

fn symbols(mark: DecimalMark) -> (char, char) {
    if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') }
}

/// Whether this is one to three digits, not starting with zero, and then whole groups of three.
fn is_grouped(whole: &str, separator: impl Fn(char) -> bool) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(separator);
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0') && all_digits(first))
        && groups.all(|group| group.len() == 3 && all_digits(group))
}

/// Without the dress that spreadsheets and word processors add.
fn bare(cell: &str) -> Cow<'_, str> {
    let cell = cell.trim().trim_start_matches(['\'', '=']).trim_matches(['"', '\'']).trim();
    let plain = |letter: char| match letter {
        '−' | '–' => Some('-'),
        '\u{200b}' | '\u{200e}' | '\u{feff}' => None,
        // The full-width forms that East Asian keyboards type.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(letter) - 0xfee0),
        _ => Some(letter),
    };
    if cell.is_ascii() { cell.into() } else { cell.chars().filter_map(plain).collect() }
}

pub(super) fn evidence(cell: &str) -> Evidence {
    let cell = bare(cell);
    let Some(last) = cell.rfind(['.', ',']) else { return Evidence::None };
    let (mark, other) = if cell[last..].starts_with('.') {
        (DecimalMark::Point, DecimalMark::Comma)
    } else {
        (DecimalMark::Comma, DecimalMark::Point)
    };
    let symbol = symbols(mark).0;
    match cell.matches(symbol).count() {
        1 if is_grouped(&cell, |letter| letter == symbol) => Evidence::Either(mark),
        1 => Evidence::Shows(mark),
        _ => Evidence::Shows(other),
    }
}

/// The cell as Rust spells numbers, if it is one. `usual` settles a cell that could be read either way.
fn respelt(cell: &str, usual: DecimalMark) -> Option<Cow<'_, str>> {
    let (decimal, thousands) = symbols(if let Evidence::Shows(mark) = evidence(cell) { mark } else { usual });
    let cell = bare(cell);
    let is_separator = |letter: char| letter == thousands || matches!(letter, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
    if !cell.contains(|letter| letter == ',' || is_separator(letter)) {
        return Some(cell);
    }
    let whole = cell.split(decimal).next().unwrap_or("");
    let is_sound = !whole.contains(is_separator) || is_grouped(whole, is_separator);
    is_sound.then(|| (whole.replace(is_separator, "") + &cell[whole.len()..].replacen(decimal, ".", 1)).into())
}

pub(super) fn number(cell: &str, usual: DecimalMark) -> Option<f64> {
    respelt(cell, usual)?.parse().ok().filter(|number: &f64| number.is_finite())
}

pub(super) fn is_number(cell: &str) -> bool {
    number(cell, DecimalMark::Point).is_some()
}

/// A time with its whole part kept exactly, since an epoch in nanoseconds is too long for an `f64`.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    whole: i64,
    fraction: f64,
    /// It was written as a date or a time of day, so it is in seconds.
    pub is_clock: bool,
}

impl Stamp {
    pub fn read(cell: &str, usual: DecimalMark) -> Option<Self> {
        if cell.contains(':') {
            return Self::from_clock(&bare(cell));
        }
        let (value, spelt) = (number(cell, usual)?, respelt(cell, usual)?);
        let (whole, fraction) = spelt.split_at(spelt.find('.').unwrap_or(spelt.len()));
        let exact = whole
            .parse()
            .ok()
            .zip(format!("0{fraction}").parse().ok())
            .filter(|_| value >= 0.0 && !spelt.contains(['e', 'E']));
        let (whole, fraction) = exact.unwrap_or((0, value));
        Some(Self { whole, fraction, is_clock: false })
    }

    /// `12:30:05.25`, or the same after an ISO date and before a zone.
    fn from_clock(cell: &str) -> Option<Self> {
        let (date, clock) = cell.split_once(['T', ' ']).unwrap_or(("1970-01-01", cell));
        let [year, month, day] =
            date.split('-').map(|part| part.parse::<u16>().ok().map(i64::from)).collect::<Option<Vec<i64>>>()?[..]
        else {
            return None;
        };
        let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
        let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day;

        let (clock, zone) = clock.split_at(clock.find(['Z', '+', '-']).unwrap_or(clock.len()));
        let zone_digits: i64 =
            if zone.len() > 1 { format!("{:0<5}", zone.replace(':', "")).parse::<i16>().ok()?.into() } else { 0 };
        let parts: Option<Vec<f64>> = clock.split(':').map(|part| part.trim().replace(',', ".").parse().ok()).collect();
        let seconds = parts.filter(|parts| parts.len() == 3)?.iter().fold(0.0, |sum, part| 60.0 * sum + part);
        let whole = 86_400 * days - 3600 * (zone_digits / 100) - 60 * (zone_digits % 100);
        seconds.is_finite().then_some(Self { whole, fraction: seconds, is_clock: true })
    }

    pub fn value(self) -> f64 {
        self.whole as f64 + self.fraction
    }

    pub fn since(self, start: Self) -> f64 {
        self.whole.saturating_sub(start.whole) as f64 + (self.fraction - start.fraction)
    }
}
