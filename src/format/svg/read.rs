//! Paths from SVG drawings, through `usvg`.

use super::{
    guides::{self, Guide},
    labels::{self, Labels},
    survey,
};
use crate::{
    error::{Error, Result},
    format::{
        routes::{Route, Routes},
        xml::{self, DEEPEST, tags},
    },
    shape::Bezier,
};
use bevy::math::{DAffine2, DVec2, DVec3};
use std::collections::HashSet;
use usvg::{
    Group, ImageHrefResolver, Node, Resolvers,
    tiny_skia_path::{PathSegment, Point},
};

/// An XML tree takes many times its text in memory, so drawings have a lower limit than other files.
const MOST_BYTES: usize = 32 << 20;
/// Arrowheads and the background are no part of a path, and a guide on a hidden layer still is one.
const STYLE: &str = "* { marker-start: none !important; marker-mid: none !important; marker-end: none !important; \
                     display: inline !important; clip-path: none !important; mask: none !important; filter: none !important; \
                     background-color: none !important }";

/// One subpath, and the ids of its element and of the groups round that.
struct Part {
    curve: Bezier,
    ids: Vec<String>,
}

pub(crate) fn read(text: &str, notes: &mut Vec<String>) -> Result<Routes> {
    let (mended, skipped_lines) = (with_namespaces(text)?, xml::body(text).1);
    let document = xml::parse(&mended).map_err(|fault| xml::explain(&fault, text, "SVG"))?;
    if let Some(node) = survey::oversized_arc(&document) {
        let place = document.text_pos_at(node.range().start);
        let error = Error::new("an arc here has a radius beyond the limit of 1e15; scale the drawing down");
        return Err(error.at(place.row as usize + skipped_lines, place.col as usize));
    }
    notes.extend(survey::faults(&document, skipped_lines));
    let (labels, guides, mut parts) = (Labels::of(&document), guides::of(&document), parts(&document)?);

    let drawn: HashSet<String> = parts.iter().flat_map(|part| &part.ids).cloned().collect();
    let added: Vec<&Guide> = guides.iter().filter(|guide| guide.is_followed || !drawn.contains(&guide.id)).collect();
    if !added.is_empty() || labels.needs_ids() {
        let marked_up = with_guides_drawn(&labels.with_ids(&mended), &added);
        let again = xml::parse(&marked_up)
            .map_err(|fault| Error::new(fault.to_string()))
            .and_then(|document| self::parts(&document));
        match again {
            Ok(all) => parts = all,
            Err(fault) => notes.push(format!("guides and labels are left out, as with them {}", fault.message())),
        }
    }
    if parts.is_empty() {
        return Err(Error::new("the drawing has no path or shape; turn text and images into paths first"));
    }

    let followed = guides.iter().find(|guide| guide.is_followed);
    let preferred = followed.and_then(|guide| parts.iter().position(|part| part.ids.contains(&guide.id)));
    let unfollowed: HashSet<&String> = added.iter().filter(|guide| !guide.is_followed).map(|guide| &guide.id).collect();
    let is_aside = |part: &Part| part.ids.first().is_some_and(|id| unfollowed.contains(id));
    let has_others = !parts.iter().all(is_aside);
    let route = |part: Part| {
        let is_aside = has_others && is_aside(&part);
        let names = part
            .ids
            .iter()
            .rev()
            .flat_map(|id| [labels.of_id(id), Some(id.as_str()).filter(|id| !labels::is_made_up(id))]);
        let mut route = Route::new(names.flatten(), Ok(part.curve.into()));
        route.is_aside = is_aside;
        route
    };
    let mut routes = Routes::new("shape", parts.into_iter().map(route).collect());
    routes.preferred = preferred;
    Ok(routes)
}

/// The drawing with each guide drawn at its end.
fn with_guides_drawn(text: &str, guides: &[&Guide]) -> String {
    let end = tags(text).filter(|(_, tag)| tag.starts_with("</")).last().map_or(text.len(), |(offset, _)| offset);
    let drawn: String = guides.iter().map(|guide| guide.markup.as_str()).collect();
    [&text[..end], &drawn, &text[end..]].concat()
}

/// The document, with the namespaces that it uses and does not declare.
fn with_namespaces(text: &str) -> Result<String> {
    if text.len() > MOST_BYTES {
        return Err(Error::new(format!(
            "the drawing is larger than the limit of {} MB; export only the path",
            MOST_BYTES >> 20
        )));
    }
    xml::check_nesting(text)?;
    let mut mended = xml::body(text).0.to_owned();
    for _ in 0..32 {
        let missing = match xml::parse(&mended) {
            Ok(document) if document.root_element().tag_name().namespace().is_some() => return Ok(mended),
            Ok(_) => "xmlns='http://www.w3.org/2000/svg'".to_owned(),
            // Some files declare a prefix only in their DOCTYPE, which the XML reader does not apply.
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefix == "xlink" => {
                "xmlns:xlink='http://www.w3.org/1999/xlink'".into()
            }
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) => format!("xmlns:{prefix}='urn:x-{prefix}'"),
            Err(fault) => return Err(xml::explain(&fault, text, "SVG")),
        };
        let Some((root, _)) = tags(&mended).find(|(_, tag)| tag.starts_with("<svg")) else { break };
        mended.insert_str(root + "<svg".len(), &format!(" {missing}"));
    }
    Err(Error::new("this is not an SVG drawing: it has no <svg> element with its namespaces"))
}

fn parts(document: &roxmltree::Document) -> Result<Vec<Part>> {
    let (mut parts, y_up) = (Vec::new(), DAffine2::from_scale(DVec2::new(1.0, -1.0)));
    collect(convert(document)?.root(), y_up, &mut Vec::new(), &mut parts);
    Ok(parts)
}

fn convert(document: &roxmltree::Document) -> Result<usvg::Tree> {
    let options = usvg::Options {
        style_sheet: Some(STYLE.into()),
        max_depth: 2 * DEEPEST as u32,
        font_size: 16.0,
        ..Default::default()
    };
    // Nothing outside the file is read: no image, and no font.
    let image_href =
        ImageHrefResolver { resolve_data: Box::new(|_, _, _, _| None), resolve_string: Box::new(|_, _, _| None) };
    usvg::Tree::from_xmltree(document, &options, &Resolvers { image_href })
        .map_err(|fault| Error::new(format!("the drawing cannot be read ({fault}); mend it or export it again")))
}

fn collect(group: &Group, outer: DAffine2, ids: &mut Vec<String>, parts: &mut Vec<Part>) {
    let usvg::Transform { sx, ky, kx, sy, tx, ty } = group.transform();
    let transform = outer * DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(as_written));
    for node in group.children() {
        let depth = ids.len();
        ids.extend((!node.id().is_empty()).then(|| node.id().trim_end().to_owned()));
        match node {
            Node::Group(inner) => collect(inner, transform, ids, parts),
            Node::Path(path) => parts.extend(subpaths(path, transform).map(|curve| Part { curve, ids: ids.clone() })),
            _ => {}
        }
        ids.truncate(depth);
    }
}

/// `usvg` holds `f32`. Its shortest spelling is usually the number that the file had.
fn as_written(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(f64::NAN)
}

fn subpaths(path: &usvg::Path, transform: DAffine2) -> impl Iterator<Item = Bezier> {
    let place = |point: Point| {
        transform.transform_point2(DVec2::new(as_written(point.x), as_written(point.y))).extend(0.0) + 0.0
    };
    let mut curves: Vec<Bezier> = Vec::new();
    for segment in path.data().segments() {
        if let PathSegment::MoveTo(point) = segment {
            curves.push(Bezier::new([place(point)]));
        }
        let Some(curve) = curves.last_mut() else { continue };
        let (first, last): (DVec3, DVec3) = (curve.points[0], curve.points[curve.points.len() - 1]);
        match segment {
            PathSegment::MoveTo(_) => {}
            PathSegment::LineTo(to) => {
                curve.points.extend([last.lerp(place(to), 1.0 / 3.0), last.lerp(place(to), 2.0 / 3.0), place(to)])
            }
            PathSegment::QuadTo(handle, to) => {
                curve.points.extend([
                    last.lerp(place(handle), 2.0 / 3.0),
                    place(to).lerp(place(handle), 2.0 / 3.0),
                    place(to),
                ]);
            }
            PathSegment::CubicTo(a, b, to) => curve.points.extend([a, b, to].map(place)),
            PathSegment::Close => {
                // A gap that only rounding left would be a tiny line between two corners.
                let size = curve.points.iter().map(|point| point.distance(first)).fold(0.0, f64::max);
                if let Some(end) = curve.points.last_mut().filter(|end| end.distance(first) <= 1e-5 * size) {
                    *end = first;
                }
                curve.closed = true;
            }
        }
    }
    curves.into_iter().filter(|curve| curve.points.len() > 1)
}
