//! Smooth splines, cut into runs by corners, straights and tangents.

use super::{
    cubic::cubic_segments,
    layout::{Layout, Shaping},
    local,
    reach::Reach,
    spline::{End, Ends, Spline},
};
use crate::path::Segment;
use bevy::math::DVec3;
use std::ops::Range;

/// Lays any spline but `Rounded` through two or more points.
pub(super) fn lay(layout: &mut Layout, spline: Spline, ends: Ends) {
    let legs = layout.legs();
    if spline == Spline::Linear {
        return (0..legs).for_each(|leg| lay_line(layout, leg));
    }
    let is_cut = |layout: &Layout, point: usize| {
        let Shaping { corner, straight, tangent, .. } = layout.shaping(point);
        corner || straight || tangent.is_some() || layout.shaping(point + legs - 1).straight
    };
    let first = if layout.closed { (0..legs).find(|&point| is_cut(layout, point)) } else { Some(0) };
    let Some(first) = first else { return lay_run(layout, spline, 0..legs, None) };

    let mut from = first;
    for to in first + 1..=first + legs {
        let Shaping { corner, straight, tangent, .. } = layout.shaping(to);
        if layout.shaping(from).straight {
            lay_line(layout, from);
        } else if to == first + legs || corner || straight || tangent.is_some() {
            let [start, end] = ends.each();
            let before = (layout.closed || from > 0).then(|| from + layout.points.len() - 1);
            let after = (layout.closed || to < legs).then_some(to);
            let ends = [end_at(layout, from, before, start), end_at(layout, to, after, end)];
            lay_run(layout, spline, from..to, Some(ends));
        } else {
            continue;
        }
        from = to;
    }
}

/// How a run ends at `point`. `beyond` is the leg on the other side, and `open_end` serves where there is none.
fn end_at(layout: &Layout, point: usize, beyond: Option<usize>, open_end: End) -> End {
    match (layout.shaping(point), beyond) {
        (Shaping { corner: true, .. }, _) => End::Natural,
        (Shaping { tangent: Some(tangent), .. }, _) => End::Tangent(tangent),
        (_, Some(leg)) => End::Tangent((layout.point(leg + 1) - layout.point(leg)).normalize()),
        (_, None) => open_end,
    }
}

fn lay_line(layout: &mut Layout, leg: usize) {
    layout.reach(leg);
    layout.segments.push(Segment::line(layout.point(leg), layout.point(leg + 1) - layout.point(leg)));
}

/// Lays one spline over `legs`. With no `ends` it is the whole of a closed path.
fn lay_run(layout: &mut Layout, spline: Spline, legs: Range<usize>, ends: Option<[End; 2]>) {
    let points: Vec<DVec3> =
        (legs.start..legs.end + usize::from(ends.is_some())).map(|point| layout.point(point)).collect();
    match spline {
        Spline::S(usual) | Spline::B2(usual) => {
            let reaches: Vec<Reach> =
                legs.clone().map(|leg| layout.shaping(leg).reach.unwrap_or(usual.into())).collect();
            for (leg, gap) in legs.zip(local::gaps(&points, &reaches, ends)) {
                layout.reach(leg);
                match spline {
                    Spline::S(_) => layout.segments.push(gap.quartic().into()),
                    _ => layout.segments.extend(gap.two_cubics().map(Segment::from)),
                }
            }
        }
        Spline::Cubic(spacing) => {
            for (leg, cubic) in legs.zip(cubic_segments(&points, spacing, ends)) {
                layout.reach(leg);
                layout.segments.push(cubic.into());
            }
        }
        Spline::Linear | Spline::Rounded(_) => legs.for_each(|leg| lay_line(layout, leg)),
    }
}
