//! SVG drawings as paths.

use crate::support::*;
use std::f64::consts::PI;

fn read(text: &str, part: Option<usize>, id: Option<&str>) -> Result<PathFile> {
    let mut options = ImportOptions::default();
    (options.part, options.id) = (part, id.map(Into::into));
    PathFile::from_bytes("a.svg", text.as_bytes(), &options)
}

fn drawing(body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' width='100' height='100'>{body}</svg>")
}

fn path(body: &str) -> Path {
    read(&drawing(body), None, None).unwrap().build().unwrap()
}

#[test]
fn commands_and_shapes_have_their_known_lengths() {
    let parabola = 10.0 * (2_f64.sqrt() + 1_f64.asinh());
    let shapes = [
        ("<path d='M0 0h3v4H0V0l3 4L0 0'/>", 24.0, false),
        ("<path d='M0 0Q10 10 20 0t20 0'/>", 2.0 * parabola, false),
        ("<path d='M0 0C1 0 2 0 3 0s2 0 3 0'/>", 6.0, false),
        ("<path d='M0 0a10 10 0 0120 0z'/>", 10.0 * PI + 20.0, true),
        ("<rect width='30' height='10' fill='none'/>", 80.0, true),
        ("<circle r='10' visibility='hidden'/>", 20.0 * PI, true),
        ("<g style='display:none'><line x2='3' y2='4'/></g>", 5.0, false),
        ("<polygon points='0,0 3,0 3,4' opacity='0'/>", 12.0, true),
    ];
    for (body, length, closed) in shapes {
        close(path(body).length(), length, 2e-4 * length);
        assert_eq!(path(body).is_closed(), closed, "{body}");
    }
}

#[test]
fn positions_are_viewport_pixels_with_y_up() {
    let text = "<svg xmlns='http://www.w3.org/2000/svg' width='1in' height='1in' viewBox='10 0 48 48'>\
                <g transform='translate(10 5)'><g transform='rotate(90)'><path transform='scale(2)' d='M1 0H3'/></g></g></svg>";
    let path = read(text, None, None).unwrap().build().unwrap();
    near(path.position(0.0), [0.0, -14.0], 1e-4);
    near(path.position(99.0), [0.0, -22.0], 1e-4);
}

#[test]
fn parts_are_chosen_by_number_or_id_and_arrowheads_are_none() {
    let text = drawing(
        "<marker id='m'><path d='M0 0H9V9'/></marker><path id='two' d='M0 0H1M0 5H2' stroke='red' marker-end='url(#m)'/>\
         <g id='layer'><path id='route' d='M0 0H3'/></g>",
    );
    for (part, id, length) in
        [(None, None, 1.0), (Some(2), None, 3.0), (Some(1), Some("two"), 2.0), (None, Some("layer"), 3.0)]
    {
        close(read(&text, part, id).unwrap().build().unwrap().length(), length, 1e-9);
    }
    assert!(read(&text, None, None).unwrap().notes()[0].contains("3 parts"));
    refused(read(&text, Some(3), None), &["0 to 2"]);
    refused(read(&text, None, Some("rout")), &["did you mean `route`?"]);
}

#[test]
fn namespaces_may_be_declared_only_in_the_doctype_or_not_at_all() {
    let in_doctype =
        "<?xml version='1.0'?><!-- <svg> --><!DOCTYPE svg [<!ATTLIST path xmlns:pen CDATA #FIXED 'urn:pen'>]>";
    for text in [
        format!("{in_doctype}{}", drawing("<path pen:order='1' d='M0 0H7'/>")),
        "\n<svg><path d='M0 0H7'/></svg>".into(),
    ] {
        close(read(&text, None, None).unwrap().build().unwrap().length(), 7.0, 1e-9);
    }
}

#[test]
fn nothing_outside_the_file_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("other.svg");
    std::fs::write(&other, drawing("<path id='p' d='M0 0H7'/>")).unwrap();
    let body = format!("<image href='{0}' width='9' height='9'/><use href='{0}#p'/>", other.display());
    refused(read(&drawing(&body), None, None), &["no path"]);
}

#[test]
fn broken_drawings_are_refused() {
    refused(read(&drawing("\n<g><path d='M0 0H1'></g>"), None, None), &["a.svg:2:", "well-formed"]);
    refused(read(&drawing(&"<g>".repeat(50_000)), None, None), &["nested"]);
    refused(read("<html><p/></html>", None, None), &["not an SVG"]);
}

#[test]
fn guides_that_are_only_defined_can_be_followed() {
    let guide = "<defs><path id='m' d='M10 10h20'/></defs>";
    close(path(guide).length(), 20.0, 1e-9);
    let animated = drawing(&format!("{guide}<circle r='3'><animateMotion><mpath href='#m'/></animateMotion></circle>"));
    assert!(read(&animated, None, None).unwrap().notes()[0].contains("--id with one such as `m`"));
    let beside = drawing(&format!("{guide}<circle r='3'/>"));
    close(read(&beside, None, Some("m")).unwrap().build().unwrap().length(), 20.0, 1e-9);
}

#[test]
fn what_is_not_read_as_written_gets_a_note() {
    for (body, words) in [
        ("\n<path d='M10 10L30 10L40 x 50 50'/>", "line 2: a path is cut short"),
        ("<path transform='scale(2' d='M10 10h20'/>", "`scale(2` is ignored"),
        ("<path style='transform:translate(5px,5px)' d='M10 10h20'/>", "`translate(5px,5px)` is ignored"),
        ("<svg viewBox='500000 5000000 50 50'><path d='M500010 5000010h20'/></svg>", "detail is lost"),
    ] {
        assert!(read(&drawing(body), None, None).unwrap().notes()[0].contains(words), "{body}");
    }
    assert!(read(&drawing("<path transform='scale(2)' d='M0 0h2'/>"), None, None).unwrap().notes().is_empty());
}

#[test]
fn vast_arcs_are_refused_before_they_become_curves() {
    for body in ["<path d='M1 2a2 3 0 0 1 4 1e90'/>", "<path d='M0 0A1e-4 1e14 0 1 1 1e14 0'/>", "<circle r='1e38'/>"] {
        refused(read(&drawing(body), None, None), &["a.svg:1:", "radius beyond the limit"]);
    }
}
