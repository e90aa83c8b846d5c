//! Straight legs whose corners are cut by exact arcs.

use super::layout::Layout;
use crate::{
    path::{Coil, Segment},
    portable::{atan2, tan},
};
use bevy::math::DVec3;

/// A key lies on a leg if it is this near, as a share of the size of its coordinates: `f32` keys do no better.
const ON_THE_LEG: f64 = 2.5e-7;
/// However far from the origin, a key that turns by more radians than this turns.
const SLIGHTEST_TURN: f64 = 1e-3;
/// Within this many radians of straight back, a corner stays sharp.
const STRAIGHT_BACK: f64 = 1e-6;
/// A piece shorter than this share of its leg is left by rounding, and is not laid.
const SLIVER: f64 = 1e-11;

/// The arc at a key that turns.
#[derive(Clone, Copy)]
struct Bend {
    arc: Coil,
    /// How much of each leg it takes.
    cut: f64,
}

/// Lays the legs and arcs through two or more points.
pub(super) fn lay(layout: &mut Layout, radius: f64) {
    let turns = turning_points(layout);
    let bends: Vec<Option<Bend>> = (0..turns.len()).map(|turn| bend_at(layout, &turns, turn, radius)).collect();
    for (ends, bends) in turns.windows(2).zip(bends.windows(2)) {
        lay_leg(layout, [ends[0], ends[1]], [bends[0], bends[1]]);
    }
}

/// The points at which legs meet, with an open path's ends. A closed path's first comes again a lap later.
fn turning_points(layout: &Layout) -> Vec<usize> {
    let count = layout.points.len();
    let lies_on = |point: usize, from: usize, to: usize| {
        let [point, from, to] = [point, from, to].map(|index| layout.point(index));
        let noise = ON_THE_LEG * from.abs().max(to.abs()).max_element();
        (point - from).cross(to - from).length() <= noise * from.distance(to)
            && angle(point - from, to - point) <= SLIGHTEST_TURN
    };
    let is_end = |point: usize| !layout.closed && (point == 0 || point == count - 1);
    let mut likely: Vec<usize> =
        (0..count).filter(|&point| is_end(point) || !lies_on(point, point + count - 1, point + 1)).collect();
    if layout.closed {
        likely = if likely.is_empty() { vec![0, count] } else { [&likely[..], &[likely[0] + count]].concat() };
    }
    // Many turns that are each too slight to see may add up to a curve.
    let mut turns = vec![likely[0]];
    for pair in likely.windows(2) {
        let is_straight = (pair[0] + 1..pair[1]).all(|point| lies_on(point, pair[0], pair[1]));
        turns.extend(if is_straight { pair[1] } else { pair[0] + 1 }..=pair[1]);
    }
    turns
}

fn angle(from: DVec3, to: DVec3) -> f64 {
    atan2(from.cross(to).length(), from.dot(to))
}

/// `None` where the path ends or stays sharp.
fn bend_at(layout: &Layout, turns: &[usize], turn: usize, usual_radius: f64) -> Option<Bend> {
    let (last, shaping, corner) = (turns.len() - 1, layout.shaping(turns[turn]), layout.point(turns[turn]));
    if shaping.corner || (!layout.closed && (turn == 0 || turn == last)) {
        return None;
    }
    let [before, after] = [if turn == 0 { last - 1 } else { turn - 1 }, if turn == last { 1 } else { turn + 1 }];
    let legs = [corner - layout.point(turns[before]), layout.point(turns[after]) - corner];
    let room = |leg: DVec3, other: usize| {
        leg.length() * if !layout.closed && (other == 0 || other == last) { 1.0 } else { 0.5 }
    };
    let (sweep, [way_in, way_out]) = (angle(legs[0], legs[1]), legs.map(DVec3::normalize));
    let per_radius = tan(0.5 * sweep);
    let cut =
        (shaping.radius.unwrap_or(usual_radius) * per_radius).min(room(legs[0], before)).min(room(legs[1], after));
    let (radius, inward) = (cut / per_radius, way_in.cross(way_out).cross(way_in).try_normalize()?);
    let arc = Coil {
        start: corner - way_in * cut,
        outward: -inward * radius,
        ahead: way_in * radius,
        rise: DVec3::ZERO,
        sweep,
    };
    let is_too_small = radius * sweep <= SLIVER * legs[0].length().min(legs[1].length());
    (!is_too_small && sweep < std::f64::consts::PI - STRAIGHT_BACK).then_some(Bend { arc, cut })
}

/// Lays the second half of one arc, a line and the first half of the next, cut where the keys between lie.
fn lay_leg(layout: &mut Layout, [from, to]: [usize; 2], [first, second]: [Option<Bend>; 2]) {
    let (start, length) = (layout.point(from), layout.point(from).distance(layout.point(to)));
    let direction = (layout.point(to) - start) / length;
    let [line_from, line_to] = [first.map_or(0.0, |bend| bend.cut), length - second.map_or(0.0, |bend| bend.cut)];
    // The share of an arc between where it touches the leg and its nearest place to a point so far beyond that.
    let share = |bend: Bend, beyond: f64| (atan2(beyond.max(0.0), bend.arc.ahead.length()) / bend.arc.sweep).min(0.5);
    let mut reached = 0.0;
    for point in from..to {
        layout.reach(point);
        let next = if point + 1 == to {
            length
        } else {
            (layout.point(point + 1) - start).dot(direction).clamp(reached, length)
        };
        let arc_part =
            |bend: Bend, [from, to]: [f64; 2]| (to - from > SLIVER).then(|| Segment::Coil(bend.arc.part(from, to)));
        let [near, far] = [reached, next].map(|along| along.max(line_from).min(line_to));
        layout.segments.extend(
            first.and_then(|bend| arc_part(bend, [reached, next].map(|along| 1.0 - share(bend, line_from - along)))),
        );
        layout.segments.extend(
            (far - near > SLIVER * length).then(|| Segment::line(start + direction * near, direction * (far - near))),
        );
        layout
            .segments
            .extend(second.and_then(|bend| arc_part(bend, [reached, next].map(|along| share(bend, along - line_to)))));
        reached = next;
    }
}
