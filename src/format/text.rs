//! Bytes to text, as editors and spreadsheets really save it. Every reader goes through here.

use crate::{
    error::{Error, Result},
    limits,
};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{fs::File, io::Read, path::Path};

pub(crate) fn read_file(file: &Path) -> Result<Vec<u8>> {
    let failed =
        |cause: std::io::Error| Error::new(format!("cannot be read: {cause}")).in_file(file.display().to_string());
    let handle = File::open(file).map_err(failed)?;
    let mut bytes = Vec::new();
    let stated = handle.metadata().map_err(failed)?.len();
    if stated <= limits::FILE_BYTES {
        // A pipe or a device states no length, so the limit is kept while reading too.
        handle.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    check_size(stated.max(bytes.len() as u64)).map_err(|error| error.in_file(file.display().to_string()))?;
    Ok(bytes)
}

pub(super) fn check_size(bytes: u64) -> Result<()> {
    if bytes <= limits::FILE_BYTES {
        return Ok(());
    }
    Err(Error::new(format!(
        "the file is larger than the limit of {} MB; split it or thin it out",
        limits::FILE_BYTES >> 20
    )))
}

/// The text with `\n` line ends, and a note if its encoding had to be guessed.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Option<&'static str>)> {
    check_size(bytes.len() as u64)?;
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match () {
        () if zeros(1) > head.len() / 4 => (UTF_16LE, 0),
        () if zeros(0) > head.len() / 4 => (UTF_16BE, 0),
        () if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        () => (WINDOWS_1252, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = tidy(text.trim_end_matches(['\0', '\u{1a}']));
    if text.contains('\0') {
        return Err(Error::new("this is not a text file in UTF-8 or UTF-16; save or export it as one"));
    }
    let guessed = "the file is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8";
    Ok((text, (encoding == WINDOWS_1252).then_some(guessed)))
}

pub(super) fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    }
}

/// Puts the line and column of the byte `offset` on an error.
pub(super) fn at_offset(error: Error, text: &str, offset: usize) -> Error {
    let (line, column) = line_and_column(text, offset);
    error.at(line, column)
}

pub(super) fn line_and_column(text: &str, offset: usize) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (before.bytes().filter(|&byte| byte == b'\n').count() + 1, before[line_start..].chars().count() + 1)
}

/// Finds lines and columns for many offsets. It carries on from the last, so rising ones cost one pass in all.
pub(super) struct Places<'a> {
    text: &'a str,
    offset: usize,
    place: (usize, usize),
}

impl<'a> Places<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, place: (1, 1) }
    }

    pub fn of(&mut self, offset: usize) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.offset {
            *self = Self::new(self.text);
        }
        let (lines, column) = line_and_column(&self.text[self.offset..], offset - self.offset);
        self.place = (self.place.0 + lines - 1, if lines == 1 { self.place.1 + column - 1 } else { column });
        self.offset = offset;
        self.place
    }
}

/// Where `part`, which is a slice of `text`, starts in it.
pub(super) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// The first few of `names`, quoted, and how many more there are.
pub(super) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>, most: usize) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(most).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A user's text as a message quotes it: short, and without control characters.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}
