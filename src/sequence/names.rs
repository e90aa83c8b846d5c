//! The names by which a sequence's parts refer to each other, to files and to the game.

use crate::{
    error::{Error, Result, require, suggestion},
    limits,
};
use std::collections::HashMap;

const MOST_LISTED: usize = 12;

/// Whether a name that no table has stands for a file, rather than for something that the game binds.
pub(crate) fn is_file_name(name: &str) -> bool {
    let file = name.split('#').next().unwrap_or(name);
    let ending = file.rsplit_once('.').map(|(_, ending)| ending.to_lowercase());
    let endings = ["ron", "csv", "tsv", "txt", "dat", "json", "svg", "tmx", "tmj", "ldtk", "gltf", "glb", "obj"];
    name.contains(['/', '\\', '#']) || ending.is_some_and(|ending| endings.contains(&ending.as_str()))
}

/// Each name's index in the list called `field`, in which each must be new.
pub(super) fn index_names<'a>(names: impl Iterator<Item = &'a str>, field: &str) -> Result<HashMap<&'a str, usize>> {
    let mut indices = HashMap::new();
    for (index, name) in names.enumerate() {
        let place = format!("{field}.{index}");
        require!(!name.trim().is_empty(), &place, "the name is empty; give it one");
        check_length(name).map_err(|error| error.within(&place))?;
        require!(indices.insert(name, index).is_none(), &place, "there are two {field} named {name:?}; rename one");
    }
    Ok(indices)
}

pub(super) fn check_length(name: &str) -> Result<()> {
    if name.len() <= limits::NAME_BYTES {
        return Ok(());
    }
    Err(Error::new(format!("the name is longer than the limit of {} bytes; shorten it", limits::NAME_BYTES)))
}

/// `noun` says what was looked for among the `known`, and `cure` what to do if there are none.
pub(super) fn unknown<'a>(noun: &str, name: &str, known: impl Iterator<Item = &'a str>, cure: &str) -> Error {
    let known: Vec<&str> = known.collect();
    let others = match known.len() {
        0 => cure.to_owned(),
        count if count > MOST_LISTED => format!("there are {:?} and more", &known[..MOST_LISTED]),
        _ => format!("there are {known:?}"),
    };
    let shown: String = name.chars().take(80).collect();
    Error::new(format!("no {noun} is named {shown:?};{} {others}", suggestion(name, &known)))
}

/// The one of the `known` that `name` is all but surely a slip for. Names that differ in their numbers alone are meant to.
pub(super) fn slip_for<'a>(name: &str, mut known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let letters = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
    let most_slips = match name.chars().count() {
        0..3 => 0,
        3..8 => 1,
        8..64 => 2,
        _ => return None,
    };
    known.find(|other| {
        other.len().abs_diff(name.len()) <= 4 * most_slips
            && letters(other) != letters(name)
            && strsim::osa_distance(&other.to_lowercase(), &name.to_lowercase()) <= most_slips
    })
}
