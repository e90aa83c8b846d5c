//! Kuroda, Furukawa and Kimura's S and B2 splines: C², through every key, and local.

use super::{
    cubic::{Leg, end_slopes},
    reach::Reach,
    spline::{End, KnotSpacing},
};
use crate::path::Polynomial;
use bevy::math::DVec3;

/// √3 − 2: how fast a key's effect on a uniform cubic spline dies away.
const ALPHA: f64 = -0.267_949_192_431_122_7;
/// Further keys weigh less than an `f64` can show.
const FELT_REACH: usize = 32;

/// The stretch between two keys, with the extra control points of the stretch before it, its own, and the next.
pub(super) struct Gap {
    keys: [DVec3; 2],
    extras: [DVec3; 3],
}

impl Gap {
    /// The S spline's segment, from quartic B-spline form to Bézier form.
    pub fn quartic(&self) -> Polynomial {
        let ([from, to], [before, own, after]) = (self.keys, self.extras);
        Polynomial::quartic_bezier([from, from + (own - before) / 4.0, own, to - (after - own) / 4.0, to])
    }

    /// The B2 spline's two segments, on half-integer knots.
    pub fn two_cubics(&self) -> [Polynomial; 2] {
        let ([from, to], [before, own, after]) = (self.keys, self.extras);
        let (left, right) = (from + (2.0 * from - before - own) / 4.0, to + (2.0 * to - own - after) / 4.0);
        let middle = own + (left + right - 2.0 * own) / 6.0;
        [
            Polynomial::hermite([from, middle], [own - before, right - left], 0.5),
            Polynomial::hermite([middle, to], [right - left, after - own], 0.5),
        ]
    }
}

/// The gaps between two or more points. `reaches[i]` belongs to the gap that starts at point `i`. With no `ends`
/// they close.
pub(super) fn gaps(points: &[DVec3], reaches: &[Reach], ends: Option<[End; 2]>) -> impl Iterator<Item = Gap> {
    const MARGIN: usize = FELT_REACH + 2;
    let closed = ends.is_none();
    let count = points.len() - usize::from(!closed);
    let padded = if let Some(ends) = ends {
        reflected(points, ends, MARGIN)
    } else {
        let wrapped = |index: usize| points[(index + MARGIN * (count - 1)) % count];
        (0..count + 1 + 2 * MARGIN).map(wrapped).collect()
    };
    let swapped = |reach: Reach| Reach { before: reach.after, after: reach.before };
    let (first, last) = (reaches[0], reaches[count - 1]);
    let (before, after) = if closed { (last, first) } else { (swapped(first), swapped(last)) };
    let all_reaches = [before].into_iter().chain(reaches[..count].iter().copied()).chain([after]);
    let extras: Vec<DVec3> =
        all_reaches.enumerate().map(|(index, reach)| extra(&padded, MARGIN - 1 + index, reach)).collect();
    (0..count).map(move |index| Gap {
        keys: [padded[MARGIN + index], padded[MARGIN + index + 1]],
        extras: [extras[index], extras[index + 1], extras[index + 2]],
    })
}

/// The extra control point of the gap that starts at `from`: the paper's (12), with a reach for each side.
fn extra(points: &[DVec3], from: usize, reach: Reach) -> DVec3 {
    let weighted_mean = |reach: u32, point: &dyn Fn(usize) -> DVec3| {
        let (mut sum, mut total, mut weight) = (DVec3::ZERO, 0.0, 1.0);
        for step in 0..=FELT_REACH.min(reach as usize) {
            sum += (point(step) - points[from]) * weight;
            total += weight;
            weight *= ALPHA;
        }
        sum / total
    };
    let behind = weighted_mean(reach.before, &|step| points[from - step]);
    let ahead = weighted_mean(reach.after, &|step| points[from + 1 + step]);
    points[from] + 0.5 * (behind + ahead)
}

/// The points with `margin` mirror images past each end, which are mirrored again when the keys run out.
fn reflected(points: &[DVec3], ends: [End; 2], margin: usize) -> Vec<DVec3> {
    let legs: Vec<Leg> = points.windows(2).map(|pair| Leg::new(pair[1] - pair[0], KnotSpacing::Uniform)).collect();
    let tangents = end_slopes(&legs, ends).map(|slope| slope?.try_normalize());
    let mirror = |point: DVec3, end: DVec3, tangent: Option<DVec3>| {
        point - 2.0 * tangent.map_or(point - end, |tangent| (point - end).project_onto_normalized(tangent))
    };
    let (first, last) = (margin, margin + points.len() - 1);
    let mut padded = vec![DVec3::ZERO; points.len() + 2 * margin];
    padded[first..=last].copy_from_slice(points);
    for step in 1..=margin {
        padded[first - step] = mirror(padded[first + step], padded[first], tangents[0]);
        padded[last + step] = mirror(padded[last - step], padded[last], tangents[1]);
    }
    padded
}
