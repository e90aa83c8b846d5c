//! What `usvg` does not tell: damaged attributes, styles that it ignores, and arcs too large for it.

use super::guides::{SHAPES, link};
use crate::{format::text::quoted, limits};
use roxmltree::{Document, Node};
use std::collections::HashSet;
use svgtypes::{Length, NumberListParser, PathParser, PathSegment, Transform, ViewBox};

const MOST_NOTES: usize = 5;
/// The attributes that place and size a basic shape.
const LENGTHS: [&str; 13] = ["x", "y", "width", "height", "cx", "cy", "r", "rx", "ry", "x1", "y1", "x2", "y2"];
/// What moves or shapes an element in a browser, and is not read.
const UNREAD_STYLES: [&str; 5] = ["translate", "rotate", "scale", "d", "offset-path"];

/// The first element with an arc beyond the limit. The curves that stand for an arc grow in number with its radius.
pub(super) fn oversized_arc<'a, 'text>(document: &'a Document<'text>) -> Option<Node<'a, 'text>> {
    document.descendants().find(|node| {
        let radii = ["r", "rx", "ry"].into_iter().filter_map(|name| node.attribute(name)?.parse::<Length>().ok());
        radii
            .map(|radius| radius.number)
            .chain(["d", "path"].into_iter().filter_map(|name| node.attribute(name)).map(widest_arc))
            .any(|size| size > limits::MAGNITUDE)
    })
}

/// About the most that a radius can come to. One too small to span its ends is scaled up until it does.
fn widest_arc(data: &str) -> f64 {
    use PathSegment::*;
    let (mut reach, mut widest): (f64, f64) = (0.0, 0.0);
    for segment in PathParser::from(data).map_while(Result::ok) {
        reach = reach.max(match segment {
            MoveTo { x, y, .. }
            | LineTo { x, y, .. }
            | CurveTo { x, y, .. }
            | SmoothCurveTo { x, y, .. }
            | Quadratic { x, y, .. }
            | SmoothQuadratic { x, y, .. }
            | EllipticalArc { x, y, .. } => x.abs().max(y.abs()),
            HorizontalLineTo { x: to, .. } | VerticalLineTo { y: to, .. } => to.abs(),
            ClosePath { .. } => 0.0,
        });
        if let EllipticalArc { rx, ry, .. } = segment {
            let (short, long) = (rx.abs().min(ry.abs()), rx.abs().max(ry.abs()));
            // An arc with no width is drawn as a line.
            widest = if short > 1e-5 { widest.max(long * (reach / short).max(1.0)) } else { widest };
        }
    }
    widest
}

/// A note for each of the first few elements that are not read as written.
pub(super) fn faults(document: &Document, skipped_lines: usize) -> Vec<String> {
    let ids: HashSet<&str> = document.descendants().filter_map(|node| node.attribute("id")).collect();
    let fault = |node: Node| {
        outline_fault(node)
            .or_else(|| style_fault(node))
            .or_else(|| link_fault(node, &ids))
            .or_else(|| view_fault(node))
    };
    let mut faults = document.descendants().filter_map(|node| Some((node, fault(node)?)));
    let note = |(node, fault): (Node, String)| {
        format!("line {}: {fault}", document.text_pos_at(node.range().start).row as usize + skipped_lines)
    };
    let mut notes: Vec<String> = faults.by_ref().take(MOST_NOTES).map(note).collect();
    notes.extend(
        Some(faults.count())
            .filter(|&more| more > 0)
            .map(|more| format!("{more} more elements are not read as written")),
    );
    notes
}

fn outline_fault(node: Node) -> Option<String> {
    let name = node.tag_name().name();
    let (attribute, cause) = match name {
        "path" | "animateMotion" => {
            let attribute = if name == "path" { "d" } else { "path" };
            let data = node.attribute(attribute).filter(|data| *data != "none")?;
            (attribute, PathParser::from(data).find_map(Result::err)?.to_string())
        }
        "polyline" | "polygon" => match NumberListParser::from(node.attribute("points")?)
            .try_fold(0, |count, number| number.map(|_| count + 1))
        {
            Err(cause) => ("points", cause.to_string()),
            Ok(count) if count % 2 == 1 => ("points", "the last x has no y".into()),
            Ok(_) => return None,
        },
        _ if SHAPES.contains(&name) || name == "use" => {
            let mut given = LENGTHS.into_iter().filter_map(|length| Some((length, node.attribute(length)?.trim())));
            let (length, text) = given.find(|(_, text)| *text != "auto" && text.parse::<Length>().is_err())?;
            return Some(format!("`{length}` is {}, which is no length and is ignored; mend it", quoted(text)));
        }
        _ => return None,
    };
    Some(format!("a path is cut short where its `{attribute}` is damaged ({cause}); mend it or export it again"))
}

fn style_fault(node: Node) -> Option<String> {
    let sheet = node.children().filter(|_| node.has_tag_name("style")).filter_map(|child| child.text());
    let rules = sheet
        .chain(node.attribute("style"))
        .flat_map(|rules| rules.split([';', '{', '}']))
        .filter_map(|rule| rule.split_once(':'));
    let rules = rules.chain(node.attribute("transform").map(|value| ("transform", value)));
    rules.map(|(name, value)| (name.trim(), value.trim())).filter(|(_, value)| *value != "none").find_map(
        |(name, value)| match name {
            "transform" if value.trim_end_matches("!important").parse::<Transform>().is_err() => {
                Some(format!("the transform {} is ignored; write it in full, with plain numbers", quoted(value)))
            }
            _ if UNREAD_STYLES.contains(&name) => {
                Some(format!("the style `{name}` is ignored; write it as a `transform` or `d` attribute"))
            }
            _ => None,
        },
    )
}

fn link_fault(node: Node, ids: &HashSet<&str>) -> Option<String> {
    let target = link(node).filter(|_| node.has_tag_name("use") || node.has_tag_name("mpath"))?;
    let is_here = target.strip_prefix('#').is_some_and(|id| ids.contains(id));
    (!is_here).then(|| format!("{} is not in this file, so it is left out; copy it in", quoted(target)))
}

fn view_fault(node: Node) -> Option<String> {
    let text = node.attribute("viewBox")?;
    let Ok(view) = text.parse::<ViewBox>() else {
        return Some(format!("the viewBox {} is ignored; give it four numbers, the last two above zero", quoted(text)));
    };
    (view.x.abs().max(view.y.abs()) > 1e4 * view.w.max(view.h))
        .then(|| "the viewBox is so far from the origin that detail is lost; move the drawing nearer".into())
}
