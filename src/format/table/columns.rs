//! Which of a table's columns hold x, y, z and the time.

use crate::{
    error::{Error, Result, suggestion},
    format::{
        options::TimeUnit,
        text::{listed, quoted},
    },
};

const LENGTH_UNITS: &[&str] =
    &["m", "mm", "cm", "km", "px", "in", "ft", "meter", "meters", "metre", "metres", "pixel", "pixels"];
const POSITION_WORDS: &[&str] = &[
    "p",
    "t",
    "pos",
    "position",
    "point",
    "pt",
    "coord",
    "coordinate",
    "loc",
    "location",
    "translation",
    "trans",
    "spline",
    "world",
    "pose",
    "path",
];
/// Columns with an axis in their name that are no positions.
const OTHER_VECTORS: &[&str] = &[
    "v",
    "vel",
    "velocity",
    "speed",
    "a",
    "acc",
    "accel",
    "acceleration",
    "q",
    "quat",
    "quaternion",
    "r",
    "rot",
    "rotation",
    "orientation",
    "w",
    "omega",
    "gyro",
    "ang",
    "angle",
    "angular",
    "tilt",
    "force",
    "mag",
    "n",
    "normal",
    "d",
    "delta",
    "scale",
    "size",
    "err",
    "error",
    "std",
    "b",
    "bias",
    "mps",
    "mps2",
];
const TIME_WORDS: &[&str] = &["time", "timestamp", "stamp", "datetime", "epoch", "elapsed", "seconds", "secs", "sec"];
const ROUTE_WORDS: &[&str] = &[
    "id",
    "name",
    "route",
    "path",
    "track",
    "trajectory",
    "traj",
    "stroke",
    "lap",
    "line",
    "curve",
    "spline",
    "segment",
    "part",
    "group",
    "agent",
    "entity",
    "object",
    "vehicle",
    "player",
    "particle",
    "trial",
    "run",
];
const ROLES: [&str; 8] = ["x", "y", "z", "time", "hold", "speed", "name", "route"];
pub(super) const MOST_LISTED: usize = 30;
pub(super) const FLAG: &str = "name the right ones with --columns, as in `--columns 2,3` or `--columns t,x,y`";

/// Indices of the columns to read.
pub(super) struct Columns {
    /// x, and one or both of y and z.
    pub axes: [Option<usize>; 3],
    /// More than one means that it is not clear which.
    pub times: Vec<usize>,
    pub hold: Option<usize>,
    pub speed: Option<usize>,
    pub name: Option<usize>,
    /// Those that may tell one route from another.
    pub routes: Vec<usize>,
}

impl Columns {
    /// These axes, and whatever else the names show.
    pub fn with_axes(axes: [Option<usize>; 3], header: &[String]) -> Self {
        let names: Vec<Name> = header.iter().map(|name| Name::new(name)).collect();
        let is_free = |column: &usize| !axes.contains(&Some(*column));
        let all = |is_it: fn(&Name) -> bool| {
            (0..names.len()).filter(|&column| is_it(&names[column])).filter(is_free).collect::<Vec<usize>>()
        };
        let (times, plain_times) = (all(Name::is_time), all(|name| name.is_time() && name.words.len() == 1));
        Self {
            axes,
            times: if plain_times.is_empty() { times } else { plain_times },
            hold: all(Name::is_hold).first().copied(),
            speed: all(|name| name.words == ["speed"] && name.unit.is_none()).first().copied(),
            name: all(|name| name.words == ["name"]).first().copied(),
            routes: all(Name::is_route),
        }
    }
}

/// A column's name, taken apart.
pub(super) struct Name {
    words: Vec<String>,
    pub unit: Option<String>,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let (name, bracketed) = match name.split_once(['[', '(']) {
            Some((name, unit)) => (name, Some(unit.trim_end_matches([']', ')', ' ']).trim().to_lowercase())),
            None => (name, None),
        };
        let mut spaced = String::new();
        for letter in name.chars() {
            if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
                spaced.push(' ');
            }
            spaced.push(letter);
        }
        let mut words: Vec<String> = spaced
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_lowercase)
            .collect();
        let is_unit = |word: &mut String| LENGTH_UNITS.contains(&word.as_str()) || TimeUnit::named(word).is_some();
        let suffix = if words.len() > 1 { words.pop_if(is_unit) } else { None };
        Self { words, unit: bracketed.or(suffix) }
    }

    /// The axis that it stands for, and the rest of its words, which its sibling axes share.
    fn axis(&self) -> Option<(usize, Vec<&str>)> {
        let letter = |word: &str| ["x", "y", "z"].iter().position(|axis| *axis == word);
        let mut family: Vec<&str> = self.words.iter().map(String::as_str).collect();
        let axis = if let Some(at) = family.iter().rposition(|word| letter(word).is_some()) {
            letter(family.remove(at))?
        } else if let [word] = family[..] {
            let compass = ["east", "north", "up"].iter().position(|axis| word.trim_end_matches("ing") == *axis);
            let glued = |axis: &str| {
                word.strip_suffix(axis).or(word.strip_prefix(axis)).filter(|rest| POSITION_WORDS.contains(rest))
            };
            let glued = ["x", "y", "z"].into_iter().enumerate().find_map(|(axis, letter)| Some((axis, glued(letter)?)));
            let (axis, rest) = glued.or(compass.map(|axis| (axis, "compass")))?;
            family = vec![rest];
            axis
        } else {
            return None;
        };
        let is_rate =
            self.unit.as_deref().is_some_and(|unit| unit.contains('/') || unit.contains("s^") || unit.contains("rad"));
        let is_other = |word: &&str| OTHER_VECTORS.contains(word);
        // A single letter such as the R of `p_RS_R_x` is a frame's name once a position word has come first.
        let leads_with_position = family.first().is_some_and(|word| POSITION_WORDS.contains(word));
        let is_position = !family.iter().any(|word| is_other(word) && (word.len() > 1 || !leads_with_position));
        (is_position && !is_rate).then_some((axis, family))
    }

    fn is_time(&self) -> bool {
        let has_time_word = self.words.iter().any(|word| TIME_WORDS.contains(&word.as_str()));
        self.words == ["t"] || self.words == ["ts"] || (has_time_word && !self.is_hold())
    }

    fn is_hold(&self) -> bool {
        let Some((first, rest)) = self.words.split_first() else { return false };
        ["hold", "wait", "dwell"].contains(&first.as_str())
            && (rest.is_empty() || rest == ["time"] || rest == ["duration"])
    }

    fn is_route(&self) -> bool {
        let is_route_word =
            |word: &str| ROUTE_WORDS.contains(&word.strip_suffix("id").filter(|rest| !rest.is_empty()).unwrap_or(word));
        match &self.words[..] {
            [word] => is_route_word(word),
            [first, last] => {
                last == "id" || (is_route_word(first) && ["name", "index", "number", "no"].contains(&last.as_str()))
            }
            _ => false,
        }
    }
}

/// Whether these could be the names of a table's columns, with an x and a y or a z among them.
pub(super) fn is_header(names: &[String]) -> bool {
    let axes: Vec<usize> = names.iter().filter_map(|name| Name::new(name).axis().map(|(axis, _)| axis)).collect();
    axes.contains(&0) && (axes.contains(&1) || axes.contains(&2))
}

pub(super) fn names_a_time(names: &[String]) -> bool {
    names.iter().any(|name| Name::new(name).is_time())
}

/// A column that could be the height, though it is not named like the x and the y.
pub(super) fn possible_height(header: &[String]) -> Option<usize> {
    let is_height =
        |word: &str| ["z", "alt", "altitude", "ele", "elevation", "height", "down", "depth"].contains(&word);
    header.iter().position(|name| matches!(&Name::new(name).words[..], [word] if is_height(word)))
}

pub(super) fn recognise(header: &[String]) -> Result<Columns> {
    let names: Vec<Name> = header.iter().map(|name| Name::new(name)).collect();
    let axes: Vec<Option<(usize, Vec<&str>)>> = names.iter().map(Name::axis).collect();
    let members = |family: &[&str], axis: usize| -> Vec<usize> {
        (0..axes.len())
            .filter(|&index| axes[index].as_ref().is_some_and(|(own, words)| *own == axis && words == family))
            .collect()
    };
    let rank = |family: &[&str]| {
        let by_name = if family.is_empty() {
            0
        } else {
            2 - usize::from(family.iter().any(|word| POSITION_WORDS.contains(word)))
        };
        (members(family, 1).is_empty(), by_name)
    };
    let mut families: Vec<(usize, &[&str])> = (axes.iter().enumerate())
        .filter_map(|(index, axis)| {
            axis.as_ref()
                .filter(|(axis, family)| {
                    *axis == 0 && (!members(family, 1).is_empty() || !members(family, 2).is_empty())
                })
                .map(|(_, family)| (index, &family[..]))
        })
        .collect();
    families.sort_by_key(|(_, family)| rank(family));

    let unclear = |a: usize, b: usize| {
        Error::new(format!("both {} and {} could be meant; {FLAG}", quoted(&header[a]), quoted(&header[b])))
    };
    let family = match families[..] {
        [] => {
            return Err(Error::new(format!(
                "no columns are called x and y, or the like, among {}; {FLAG}",
                listed(header, MOST_LISTED)
            )));
        }
        [(a, first), (b, second), ..] if rank(first) == rank(second) => return Err(unclear(a, b)),
        [(_, family), ..] => family,
    };
    let mut chosen = [None; 3];
    for (axis, column) in chosen.iter_mut().enumerate() {
        match members(family, axis)[..] {
            [a, b, ..] => return Err(unclear(a, b)),
            ref one => *column = one.first().copied(),
        }
    }
    let mut units: Vec<&str> =
        chosen.iter().flatten().filter_map(|&index: &usize| names[index].unit.as_deref()).collect();
    units.dedup();
    if let [first, second, ..] = units[..] {
        let (first, second) = (quoted(first), quoted(second));
        return Err(Error::new(format!(
            "the coordinates are in different units, {first} and {second}; convert them, or {FLAG}"
        )));
    }
    Ok(Columns::with_axes(chosen, header))
}

/// The column with this name, or this number from 1.
pub(super) fn find(header: &[String], width: usize, wanted: &str) -> Result<usize> {
    let exact = header.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    let without_unit = || {
        let mut alike = (0..header.len()).filter(|&index| Name::new(&header[index]).words == Name::new(wanted).words);
        alike.next().filter(|_| alike.next().is_none())
    };
    let numbered =
        || wanted.parse::<usize>().ok().filter(|number| (1..=width).contains(number)).map(|number| number - 1);
    exact.or_else(numbered).or_else(without_unit).ok_or_else(|| {
        let names: Vec<&str> = header.iter().map(String::as_str).collect();
        let known = if header.is_empty() { String::new() } else { format!("{}, or ", listed(header, MOST_LISTED)) };
        Error::new(format!(
            "there is no column {};{} use {known}a number from 1 to {width}",
            quoted(wanted),
            suggestion(wanted, &names)
        ))
    })
}

/// The columns that `--columns` picks or names. Names that it gives replace the header.
pub(super) fn choose(header: &mut Vec<String>, width: usize, choice: &str) -> Result<Columns> {
    let entries: Vec<String> = choice.split(',').map(|entry| entry.trim().to_owned()).collect();
    match pick(header, width, &entries) {
        Err(_)
            if is_header(&entries)
                && entries.len() <= width
                && (header.is_empty() || entries.iter().all(|entry| entry.len() < 5))
                && !choice.contains('=') =>
        {
            *header = entries;
            recognise(header)
        }
        picked => picked,
    }
}

fn pick(header: &[String], width: usize, entries: &[String]) -> Result<Columns> {
    let names: Vec<Name> = header.iter().map(|name| Name::new(name)).collect();
    let mut roles: [Option<usize>; ROLES.len()] = Default::default();
    for entry in entries {
        let (role, wanted) = entry.split_once('=').unwrap_or(("", entry));
        let column = find(header, width, wanted.trim())?;
        let role = match role.trim().to_lowercase().as_str() {
            "" if entries.len() > 2 && roles[3].is_none() && names.get(column).is_some_and(Name::is_time) => Some(3),
            "" => roles[..4].iter().position(Option::is_none),
            "t" => Some(3),
            role => ROLES.iter().position(|known| *known == role),
        };
        let role = role.ok_or_else(|| {
            Error::new(format!("--columns has no use for {}; it takes {}", quoted(entry), ROLES.join(", ")))
        })?;
        roles[role] = Some(column);
    }
    let [x, y, z, time, hold, speed, name, route] = roles;
    let found = match [x, y, z] {
        [None, None, None] => recognise(header)?,
        axes if axes.iter().flatten().count() > 1 => Columns::with_axes(axes, header),
        _ => return Err(Error::new("--columns needs at least an x and a y, as in `--columns 1,2`")),
    };
    Ok(Columns {
        axes: found.axes,
        times: time.map_or(found.times, |time| vec![time]),
        hold: hold.or(found.hold),
        speed: speed.or(found.speed),
        name: name.or(found.name),
        routes: route.map_or(found.routes, |route| vec![route]),
    })
}
