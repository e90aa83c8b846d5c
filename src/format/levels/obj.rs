//! Chains of `l` edges in Wavefront OBJ. Mesh libraries renumber the vertices, which would lose each chain's direction.

use super::{
    edges::{self, BRANCHES},
    found::{self, Found},
};
use crate::{
    error::{Error, Result},
    format::{
        routes::{Route, Routes},
        text::{Places, at_offset, quoted},
    },
    limits,
};
use bevy::math::DVec3;

const FREE_FORM: &str = "is a free-form curve (`curv`), which is not read; export it as edges, without Curves as NURBS";
const NO_EDGES: &str = "has no loose edges (`l`), so it is no route; export a curve that has no bevel";

/// What stands between one `o` or `g` and the next.
#[derive(Default)]
struct Group<'a> {
    object: &'a str,
    group: &'a str,
    offset: usize,
    edges: Vec<[usize; 2]>,
    /// The highest vertex that it uses, and where. That may be defined further down.
    highest: (usize, usize),
    is_free_form: bool,
}

pub(super) fn read(text: &str, notes: &mut Vec<String>) -> Result<Routes> {
    let (vertices, groups) = parse(text)?;
    let (mut found, mut places) = (Found::default(), Places::new(text));
    for Group { object, group, offset, edges, highest, is_free_form } in groups {
        let (names, place) = ([group, object], places.of(offset));
        let title = quoted(if group.is_empty() { object } else { group });
        if is_free_form {
            found.note(format!("line {}: {title} {FREE_FORM}", place.0));
        }
        if edges.is_empty() {
            found.refuse(&names, Some(place), format!("{title} {}", if is_free_form { FREE_FORM } else { NO_EDGES }));
        } else if highest.0 >= vertices.len() {
            let message =
                format!("there is no vertex {}, as the file has {}; export it again", highest.0 + 1, vertices.len());
            return Err(at_offset(Error::new(message), text, highest.1));
        }
        for chain in edges::chains(edges) {
            let mut route =
                Route::new(names, found::legs(chain.vertices.iter().map(|&vertex| vertices[vertex]), chain.closed));
            route.place = Some(place);
            route.notes.extend(chain.meets_others.then(|| BRANCHES.into()));
            found.add(route)?;
        }
    }
    found.into_routes("a route is a chain of `l` edges, as a curve with no bevel is exported", notes)
}

/// Each statement's offset and text, without its comment. A backslash at the end of a line carries it on.
fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let (mut start, mut end) = (0, 0);
    text.split_inclusive('\n').filter_map(move |line| {
        end += line.len();
        if line.trim_end().ends_with('\\') && !line.contains('#') && end < text.len() {
            return None;
        }
        let offset = std::mem::replace(&mut start, end);
        let statement = text[offset..end].trim();
        // A name may have a `#` in it.
        let is_name = statement.starts_with(['o', 'g']);
        let comment = if is_name { statement.find(" # ") } else { statement.find('#') };
        Some((offset, &statement[..comment.unwrap_or(statement.len())]))
    })
}

fn parse(text: &str) -> Result<(Vec<DVec3>, Vec<Group<'_>>)> {
    let (mut vertices, mut groups, mut group, mut edges) = (Vec::new(), Vec::new(), Group::default(), 0);
    for (offset, statement) in statements(text) {
        let (keyword, rest) = statement.split_once(char::is_whitespace).unwrap_or((statement, ""));
        let words = rest.split_whitespace().filter(|word| *word != "\\");
        let located = |error: Error| at_offset(error, text, offset);
        match keyword {
            "v" => vertices.push(vertex(words).map_err(located)?),
            "o" | "g" => {
                let [object, name] = if keyword == "o" { [rest.trim(), ""] } else { [group.object, rest.trim()] };
                groups.push(std::mem::replace(&mut group, Group { object, group: name, offset, ..Group::default() }));
            }
            "l" => {
                let line: Vec<usize> =
                    words.map(|word| index(word, vertices.len())).collect::<Result<_>>().map_err(located)?;
                if line.len() < 2 {
                    return Err(located(Error::new(
                        "an `l` needs two or more vertices; if the file was cut short, export it again",
                    )));
                }
                group.highest = line.iter().map(|&vertex| (vertex, offset)).fold(group.highest, Ord::max);
                group.edges.extend(line.windows(2).map(|pair| [pair[0], pair[1]]));
                edges += line.len() - 1;
            }
            "curv" => group.is_free_form = true,
            _ if keyword.starts_with(|letter: char| letter.is_ascii_digit() || letter == '-') => {
                return Err(located(Error::new(
                    "this line starts with a number, where OBJ has a word such as `v` or `l`; mend it",
                )));
            }
            _ if is_a_slip(keyword) => {
                let message = format!("{} is no word of OBJ; write `v` or `l`, and then a space", quoted(keyword));
                return Err(located(Error::new(message)));
            }
            _ => {}
        }
        if edges.max(groups.len()) > limits::KEYS {
            return Err(located(found::too_many()));
        }
    }
    groups.push(group);
    Ok((vertices, groups))
}

/// Passing over a mistyped vertex would shift all that follow.
fn is_a_slip(keyword: &str) -> bool {
    let rest = keyword.strip_prefix(['v', 'V', 'l', 'L']);
    rest.is_some_and(|rest| {
        rest.is_empty() || rest.starts_with(|letter: char| letter.is_ascii_digit() || "-.".contains(letter))
    })
}

/// A weight or a colour may follow the coordinates.
fn vertex<'a>(mut words: impl Iterator<Item = &'a str>) -> Result<DVec3> {
    let mut coordinate = || {
        let word = words.next().ok_or_else(|| Error::new("a vertex needs three numbers, as in `v 1 2.5 0`"))?;
        // Some exporters follow the system's decimal mark.
        let number =
            word.parse().or_else(|_| word.replace(',', ".").parse()).ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| {
            Error::new(format!("a vertex has {}, where a finite number is needed; mend it", quoted(word)))
        })
    };
    Ok(DVec3::new(coordinate()?, coordinate()?, coordinate()?))
}

/// The index from 0 of `7`, `7/2`, or `-1` for the last of the `defined` so far.
fn index(word: &str, defined: usize) -> Result<usize> {
    let index =
        word.split('/').next().and_then(|number| number.parse::<isize>().ok()).and_then(|number| match number {
            1.. => Some(number as usize - 1),
            0 => None,
            _ => defined.checked_add_signed(number),
        });
    index.ok_or_else(|| Error::new(format!("{} is no vertex; they count from 1, or back from -1", quoted(word))))
}
