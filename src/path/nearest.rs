//! Bounds, and the nearest point of a whole path.

use super::{KeyMap, Path, Segment, Spot};
use bevy::math::DVec3;

/// A local search looks this many times as far along the path as the point is from it. That takes it round the inside
/// of a corner of 37° or more, and not across to a branch that merely passes by.
const REACH: f64 = 3.0;
/// It looks at this many places on each side.
const SAMPLES: usize = 12;
/// It moves on at most this often.
const MOST_LOOKS: usize = 64;
/// It finds the nearest point to within this share of the path's length, and far closer where the path is smooth.
const PRECISION: f64 = 1e-9;
/// It also stops after a step of less than this share of the point's distance from the path.
const LAST_STEP: f64 = 3e-4;

/// The point of a path that is nearest to some other point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Nearest {
    /// How far along the path it is.
    pub distance: f64,
    /// Where it is.
    pub position: DVec3,
}

/// Each segment's box, then boxes round pairs of those, and so on up to one.
pub(super) struct BoxTree(Vec<Vec<(DVec3, DVec3)>>);

impl BoxTree {
    pub fn new(segments: &[Segment]) -> Self {
        let leaves: Vec<(DVec3, DVec3)> = segments.iter().map(Segment::bounds).collect();
        let union = |pair: &[(DVec3, DVec3)]| {
            let (first, last) = (pair[0], pair[pair.len() - 1]);
            (first.0.min(last.0), first.1.max(last.1))
        };
        let levels = std::iter::successors(Some(leaves), |level| {
            (level.len() > 1).then(|| level.chunks(2).map(union).collect())
        });
        Self(levels.collect())
    }

    fn search(&self, segments: &[Segment], point: DVec3, (level, index): (usize, usize), best: &mut (Spot, f64)) {
        let Some(below) = level.checked_sub(1) else {
            let (t, gap) = segments[index].nearest(point);
            if gap < best.1 || (gap == best.1 && index < best.0.segment) {
                *best = (Spot { segment: index, t }, gap);
            }
            return;
        };
        let mut children = [2 * index, 2 * index + 1].map(|child| {
            let bounds = self.0[below].get(child);
            (child, bounds.map(|&(low, high)| point.max(low).min(high).distance_squared(point)))
        });
        if children[1].1 < children[0].1 {
            children.swap(0, 1);
        }
        for (child, gap) in children {
            if gap.is_some_and(|gap| gap <= best.1 && gap.is_finite()) {
                self.search(segments, point, (below, child), best);
            }
        }
    }
}

impl Path {
    /// The lowest and highest corners of the smallest axis-aligned box that holds the path.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        let levels = &self.boxes().0;
        levels[levels.len() - 1][0]
    }

    /// The nearest point to `point` on the whole path, not merely a local best.
    ///
    /// The first call builds an index in linear time. Later ones usually take logarithmic time.
    pub fn nearest(&self, point: DVec3) -> Nearest {
        let spot = self.nearest_spot(point);
        Nearest { distance: self.distance_of(spot), position: self.position_of(spot) }
    }

    /// The distance of the nearest point to `point` on the branch that `from` is on. It runs on over a closed path's seam.
    pub(crate) fn nearest_from(&self, point: DVec3, from: f64) -> f64 {
        self.nearest_from_by(point, from, |distance| self.position(distance).distance(point), 0.0)
    }

    /// The same, with a quick `gap` from the place at a distance to `point`, which is right to within `error`. That only
    /// chooses the stretch on which the exact place is then found.
    #[inline]
    pub(crate) fn nearest_from_by(&self, point: DVec3, from: f64, gap: impl Fn(f64) -> f64, error: f64) -> f64 {
        let [first, last] = if self.is_closed() { [f64::MIN, f64::MAX] } else { [0.0, self.length()] };
        let confine = |distance: f64| distance.max(first).min(last);
        let longest_reach = if self.is_closed() { 0.5 * self.length() } else { self.length() };
        let mut best = confine(from);
        let mut least_gap = gap(best);
        let mut step = 0.0;
        for _ in 0..MOST_LOOKS {
            let centre = best;
            step = (REACH * least_gap).min(longest_reach) / SAMPLES as f64;
            // The nearest come first, on either side by turns. With no branch between them, the look-ups overlap.
            let offset = |index: usize| (index / 2 + 1) as f64 * [step, -step][index % 2];
            let distances: [f64; 2 * SAMPLES] = std::array::from_fn(|index| confine(centre + offset(index)));
            let gaps = distances.map(&gap);
            for (distance, other_gap) in distances.into_iter().zip(gaps) {
                if other_gap < least_gap * (1.0 - 1e-12) - error {
                    best = distance;
                    least_gap = other_gap;
                }
            }
            if best == centre {
                break;
            }
        }
        let reach = step + 2.0 * error;
        self.foot_between(point, [confine(best - reach), confine(best + reach)], best)
    }

    /// The distance at which the path passes `point`, by Newton's method from `guess`. It is no further from `point`
    /// than `guess` is.
    fn foot_between(&self, point: DVec3, [mut low, mut high]: [f64; 2], guess: f64) -> f64 {
        let precision = PRECISION * self.length();
        let mut distance = guess;
        let mut first_gap = None;
        for _ in 0..MOST_LOOKS {
            let spot = self.spot(distance);
            let segment = &self.segments()[spot.segment];
            let tangent = segment.tangent(spot.t);
            let away = self.position_of(spot) - point;
            let first_gap = *first_gap.get_or_insert(away.length_squared());
            let beyond = tangent.dot(away);
            *(if beyond < 0.0 { &mut low } else { &mut high }) = distance;

            let slope = 1.0 + segment.turning(spot.t).cross(tangent).dot(away);
            let next = distance - beyond / slope;
            let is_next_sound = slope > 0.0 && low <= next && next <= high;
            // Newton's method leaves an error of about the square of its last step.
            let last_step = precision.max(LAST_STEP * away.length());
            if (is_next_sound && (next - distance).abs() <= last_step) || high - low <= precision {
                let is_nearer = away.length_squared() <= first_gap * (1.0 + 1e-12);
                let foot = if is_next_sound { next } else { distance };
                return if is_nearer { foot } else { guess };
            }
            let is_inside = is_next_sound && low < next && next < high;
            distance = if is_inside { next } else { 0.5 * (low + high) };
        }
        guess
    }

    /// Where the place at `distance` on `old` is on this version of it. `map` pairs the keys, if any are the same.
    pub(crate) fn same_place(&self, old: &Self, distance: f64, map: Option<&KeyMap>) -> f64 {
        let (point, next) = (old.position(distance), old.marks().partition_point(|mark| mark.distance <= distance));
        let pair = |key: usize| Some([old.marks()[key].distance, self.marks().get(map?.new_index(key)?)?.distance]);
        let guess = match ((0..next).rev().find_map(pair), (next..old.marks().len()).find_map(pair)) {
            (Some([from, new_from]), Some([to, new_to])) => {
                new_from + (distance - from) * ((new_to - new_from) / (to - from))
            }
            (Some([old, new]), None) | (None, Some([old, new])) => new + (distance - old),
            (None, None) => return self.nearest(point).distance,
        };
        self.confine(self.nearest_from(point, guess))
    }

    pub(crate) fn nearest_spot(&self, point: DVec3) -> Spot {
        let tree = self.boxes();
        let mut best = (Spot { segment: 0, t: 0.0 }, f64::INFINITY);
        tree.search(self.segments(), point, (tree.0.len() - 1, 0), &mut best);
        best.0
    }
}
