//! What `usvg` does not tell: damaged attributes, arcs too large for it, and guides that are only defined.

use crate::{format::text::quoted, limits};
use svgtypes::{Length, PathParser, PathSegment, Transform, ViewBox};
use usvg::roxmltree::{Document, Node};

const MOST_NOTES: usize = 5;
const SHAPES: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];

/// A shape in `<defs>`, which is drawn only if something uses it.
pub(super) struct Guide {
    pub id: String,
    /// An `<animateMotion>` follows it.
    pub is_followed: bool,
}

pub(super) fn guides(document: &Document) -> Vec<Guide> {
    let links = document.descendants().filter(|node| node.has_tag_name("mpath")).flat_map(|node| node.attributes());
    let followed: std::collections::HashSet<&str> = links.filter_map(|link| link.value().strip_prefix('#')).collect();
    let defined = document.descendants().filter(|node| node.parent().is_some_and(|parent| parent.has_tag_name("defs")));
    let ids = defined.filter(|node| SHAPES.contains(&node.tag_name().name())).filter_map(|node| node.attribute("id"));
    ids.map(|id| Guide { id: id.into(), is_followed: followed.contains(id) }).collect()
}

/// The first element with an arc beyond the limit. The curves that stand for an arc grow in number with its radius.
pub(super) fn oversized_arc<'a, 'text>(document: &'a Document<'text>) -> Option<Node<'a, 'text>> {
    document.descendants().find(|node| {
        let radii = ["r", "rx", "ry"].into_iter().filter_map(|name| node.attribute(name)?.parse::<Length>().ok());
        radii
            .map(|radius| radius.number)
            .chain(node.attribute("d").map(widest_arc))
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
    let note = |node: Node| {
        let fault = fault(node)?;
        let line = document.text_pos_at(node.range().start).row as usize + skipped_lines;
        Some(format!("line {line}: {fault}"))
    };
    document.descendants().filter_map(note).take(MOST_NOTES).collect()
}

fn fault(node: Node) -> Option<String> {
    let data = node.attribute("d").filter(|data| node.has_tag_name("path") && *data != "none");
    if let Some(cause) = data.and_then(|data| PathParser::from(data).find_map(Result::err)) {
        return Some(format!("a path is cut short where its `d` is damaged ({cause}); mend it or export it again"));
    }
    let rules = node.attribute("style").unwrap_or("").split(';').filter_map(|rule| rule.split_once(':'));
    let styled = rules.filter(|(name, _)| name.trim() == "transform").map(|(_, value)| value);
    let mut transforms = styled.chain(node.attribute("transform")).map(str::trim);
    if let Some(text) = transforms.find(|text| *text != "none" && text.parse::<Transform>().is_err()) {
        return Some(format!("the transform {} is ignored; write it in full, with plain numbers", quoted(text)));
    }
    let view: ViewBox = node.attribute("viewBox")?.parse().ok()?;
    (view.x.abs().max(view.y.abs()) > 1e4 * view.w.max(view.h))
        .then(|| "the viewBox is so far from the origin that detail is lost; move the drawing nearer".into())
}
