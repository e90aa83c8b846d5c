//! Paths that a drawing defines or follows but does not draw, which `usvg` would leave out.

use super::labels::made_up_id;
use roxmltree::{Document, Node};
use std::collections::HashSet;

pub(super) const SHAPES: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];
/// Each guide repeats the transforms round it, so their text could grow far beyond the file's.
const MOST_MARKUP: usize = 32 << 20;

pub(super) struct Guide {
    pub id: String,
    /// An `<animateMotion>` follows it.
    pub is_followed: bool,
    /// Elements that draw it. The id of their shape is the guide's and a space.
    pub markup: String,
}

pub(super) fn link<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == "href").map(|attribute| attribute.value().trim())
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;")
}

fn used(id: &str) -> String {
    format!("<use id='{0} ' href='#{0}'/>", escaped(id))
}

/// The path of an `<animateMotion>`, which lies in the space of the animated element's parent.
fn followed(motion: Node) -> Option<Guide> {
    let linked = motion
        .children()
        .find(|child| child.has_tag_name("mpath"))
        .and_then(link)
        .and_then(|link| link.strip_prefix('#'));
    let (id, mut markup) = match linked {
        Some(id) => (id.to_owned(), used(id)),
        None => {
            let id = motion.attribute("id").map_or_else(|| made_up_id(motion), String::from);
            let markup = format!("<path id='{} ' d='{}'/>", escaped(&id), escaped(motion.attribute("path")?));
            (id, markup)
        }
    };
    // One that names its element may stand anywhere, so its own parents say nothing.
    let outer = motion.ancestors().skip(2).filter(|node| link(motion).is_none() && !node.has_tag_name("svg"));
    for transform in outer.filter_map(|node| node.attribute("transform")) {
        markup = format!("<g transform='{}'>{markup}</g>", escaped(transform));
    }
    Some(Guide { id, is_followed: true, markup })
}

/// Those that are followed, and then the other shapes in `<defs>`.
pub(super) fn of(document: &Document) -> Vec<Guide> {
    let followed = document.descendants().filter(|node| node.has_tag_name("animateMotion")).filter_map(followed);
    let is_defined = |node: &Node| {
        node.ancestors().skip(1).find(|outer| !outer.has_tag_name("g")).is_some_and(|outer| outer.has_tag_name("defs"))
    };
    let defined = document.descendants().filter(|node| SHAPES.contains(&node.tag_name().name())).filter(is_defined);
    let defined = defined.filter_map(|node| node.attribute("id")).map(|id| Guide {
        id: id.into(),
        is_followed: false,
        markup: used(id),
    });
    let (mut seen, mut size) = (HashSet::new(), 0);
    let fits = |guide: &Guide| {
        size += guide.markup.len();
        size <= MOST_MARKUP
    };
    followed.chain(defined).take_while(fits).filter(|guide| seen.insert(guide.id.clone())).collect()
}
