//! Paths from SVG drawings, through `usvg`.

use super::survey::{self, Guide};
use crate::{
    Bezier,
    error::{Error, Result, suggestion},
    format::{
        options::ImportOptions,
        text::{at_offset, quoted},
    },
};
use bevy::math::{DAffine2, DVec2, DVec3};
use std::collections::HashSet;
use usvg::{
    Group, ImageHrefResolver, Node, Resolvers, roxmltree,
    tiny_skia_path::{PathSegment, Point},
};

/// An XML tree takes many times its text in memory, so drawings have a lower limit than other files.
const MOST_BYTES: usize = 32 << 20;
const DEEPEST: usize = 100;
/// Arrowheads are no part of a path, and a guide on a hidden layer still is one.
const STYLE: &str = "* { marker-start: none !important; marker-mid: none !important; marker-end: none !important; \
                     display: inline !important; clip-path: none !important; mask: none !important; filter: none !important }";

/// One subpath, and the ids of its element and of the groups round that.
struct Part {
    curve: Bezier,
    ids: Vec<String>,
}

struct Drawing {
    parts: Vec<Part>,
    guides: Vec<Guide>,
    faults: Vec<String>,
}

pub(crate) fn read(text: &str, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Bezier> {
    let mut drawing = parse(text)?;
    notes.append(&mut drawing.faults);
    let parts = parts_with_guides(text, &drawing, |id| options.id.as_deref() == Some(id))?.unwrap_or(drawing.parts);
    let mut ids: Vec<&str> = parts.iter().filter_map(|part| part.ids.last()).map(String::as_str).collect();
    ids.dedup();
    let some_ids = ids.iter().take(12).map(|id| quoted(id)).collect::<Vec<String>>().join(", ");
    let chosen: Vec<&Part> =
        parts.iter().filter(|part| options.id.as_ref().is_none_or(|id| part.ids.contains(id))).collect();

    let count = chosen.len();
    let part = match (&options.id, options.part) {
        (Some(id), _) if count == 0 => {
            let known = if ids.is_empty() {
                "no shape has one, so use --part".into()
            } else {
                format!("the ids include {some_ids}")
            };
            return Err(Error::new(format!("no shape has the id {};{} {known}", quoted(id), suggestion(id, &ids))));
        }
        _ if count == 0 => {
            return Err(Error::new("the drawing has no path or shape; turn text and images into paths first"));
        }
        (_, Some(part)) if part >= count => {
            return Err(Error::new(format!(
                "there is no part {part}; the drawing has {count}, so use --part 0 to {}",
                count - 1
            )));
        }
        (_, Some(part)) => part,
        (_, None) => {
            if count > 1 {
                let or_id =
                    if ids.is_empty() { String::new() } else { format!(", or --id with one such as {some_ids}") };
                notes.push(format!(
                    "there are {count} parts, and part 0 was taken; choose with --part 0 to {}{or_id}",
                    count - 1
                ));
            }
            0
        }
    };
    let curve = chosen[part].curve.clone();
    Ok(Bezier { closed: curve.closed || options.closed, ..curve })
}

/// Every part by its number, and the first part of each element and group by its id.
pub(crate) fn routes(text: &str) -> Result<Vec<(String, Bezier)>> {
    let drawing = parse(text)?;
    let named = parts_with_guides(text, &drawing, |_| true)?.unwrap_or_default();
    let numbered = parts_with_guides(text, &drawing, |_| false)?.unwrap_or(drawing.parts);
    let mut seen: HashSet<&String> = HashSet::new();
    let by_id = numbered.iter().chain(&named).flat_map(|part| part.ids.iter().map(move |id| (id, part)));
    let mut routes: Vec<(String, Bezier)> =
        by_id.filter(|(id, _)| seen.insert(id)).map(|(id, part)| (id.clone(), part.curve.clone())).collect();
    let by_number = numbered.iter().enumerate().map(|(number, part)| (number.to_string(), part.curve.clone()));
    routes.extend(by_number.filter(|(number, _)| !seen.contains(number)));
    Ok(routes)
}

/// The drawing's parts with the guides that something follows and those whose ids are asked for, if there are any.
fn parts_with_guides(
    text: &str,
    Drawing { parts, guides, .. }: &Drawing,
    is_asked_for: impl Fn(&str) -> bool,
) -> Result<Option<Vec<Part>>> {
    let drawn: HashSet<&String> = parts.iter().flat_map(|part| &part.ids).collect();
    let is_wanted = |guide: &&Guide| {
        guide.is_followed || parts.is_empty() || (is_asked_for(&guide.id) && !drawn.contains(&guide.id))
    };
    let wanted: Vec<&Guide> = guides.iter().filter(is_wanted).collect();
    Ok(if wanted.is_empty() { None } else { Some(parse(&with_guides_drawn(text, &wanted))?.parts) })
}

/// The drawing with a use of each guide at its end, whose id is the guide's and a space.
fn with_guides_drawn(text: &str, guides: &[&Guide]) -> String {
    let end = tags(text).filter(|(_, tag)| tag.starts_with("</")).last().map_or(text.len(), |(offset, _)| offset);
    let escape = |id: &str| id.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;");
    let uses: String = guides.iter().map(|guide| format!("<use id='{0} ' href='#{0}'/>", escape(&guide.id))).collect();
    [&text[..end], &uses, &text[end..]].concat()
}

fn parse(text: &str) -> Result<Drawing> {
    if text.len() > MOST_BYTES {
        return Err(Error::new(format!(
            "the drawing is larger than the limit of {} MB; export only the path",
            MOST_BYTES >> 20
        )));
    }
    check_nesting(text)?;
    // An XML declaration must come first, but files often start with a blank line.
    let body = text.trim_start();
    let skipped_lines = text[..text.len() - body.len()].matches('\n').count();
    let mut mended = body.to_owned();
    for _ in 0..32 {
        let xml_options = roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: 2_000_000, ..Default::default() };
        let missing = match roxmltree::Document::parse_with_options(&mended, xml_options) {
            Ok(document) if document.root_element().tag_name().namespace().is_some() => {
                return drawing(&document, skipped_lines);
            }
            Ok(_) => "xmlns='http://www.w3.org/2000/svg'".to_owned(),
            // Some files declare a prefix only in their DOCTYPE, which the XML reader does not apply.
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) if prefix == "xlink" => {
                "xmlns:xlink='http://www.w3.org/1999/xlink'".into()
            }
            Err(roxmltree::Error::UnknownNamespace(prefix, _)) => format!("xmlns:{prefix}='urn:x-{prefix}'"),
            Err(fault) => {
                let (cause, place) = (fault.to_string(), fault.pos());
                let cause = cause.split(" at ").next().unwrap_or(&cause);
                let error = Error::new(format!("this is not well-formed SVG ({cause}); mend it or export it again"));
                return Err(error.at(place.row as usize + skipped_lines, place.col as usize));
            }
        };
        let Some((root, _)) = tags(&mended).find(|(_, tag)| tag.starts_with("<svg")) else { break };
        mended.insert_str(root + "<svg".len(), &format!(" {missing}"));
    }
    Err(Error::new("this is not an SVG drawing: it has no <svg> element with its namespaces"))
}

fn drawing(document: &roxmltree::Document, skipped_lines: usize) -> Result<Drawing> {
    if let Some(node) = survey::oversized_arc(document) {
        let place = document.text_pos_at(node.range().start);
        let error = Error::new("an arc here has a radius beyond the limit of 1e15; scale the drawing down");
        return Err(error.at(place.row as usize + skipped_lines, place.col as usize));
    }
    let (mut parts, y_up) = (Vec::new(), DAffine2::from_scale(DVec2::new(1.0, -1.0)));
    collect(convert(document)?.root(), y_up, &mut Vec::new(), &mut parts);
    Ok(Drawing { parts, guides: survey::guides(document), faults: survey::faults(document, skipped_lines) })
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

/// Each tag outside comments and character data, with its offset.
fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find('<')?;
        let rest = &text[start..];
        let mut quote = None;
        let end = match [("<!--", "-->"), ("<![CDATA[", "]]>")].into_iter().find(|(open, _)| rest.starts_with(open)) {
            Some((_, close)) => rest.find(close)?,
            None if rest.starts_with("<!") || rest.starts_with("<?") => 0,
            None => rest.bytes().position(|byte| {
                if matches!(byte, b'"' | b'\'') && quote.is_none_or(|open| open == byte) {
                    quote = quote.xor(Some(byte));
                }
                byte == b'>' && quote.is_none()
            })?,
        };
        at = start + end + 1;
        Some((start, &rest[..=end]))
    })
}

/// The XML reader recurses, so depth is checked before it runs.
fn check_nesting(text: &str) -> Result<()> {
    let mut depth: usize = 0;
    for (offset, tag) in tags(text).filter(|(_, tag)| tag.len() > 1 && !tag.starts_with("<!") && !tag.ends_with("/>")) {
        depth = if tag.starts_with("</") { depth.saturating_sub(1) } else { depth + 1 };
        if depth > DEEPEST {
            let message = format!("elements are nested more than {DEEPEST} deep, which is the limit; ungroup them");
            return Err(at_offset(Error::new(message), text, offset));
        }
    }
    Ok(())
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
