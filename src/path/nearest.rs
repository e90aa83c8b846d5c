//! Bounds, and the nearest point of a whole path.

use super::{KeyMap, Path, Segment, Spot, bisect};
use bevy::math::DVec3;

/// A local search looks this many times as far along the path as the point is from it. That takes it round the inside
/// of a corner of 37° or more, and not across to a branch that merely passes by.
const REACH: f64 = 3.0;
/// It looks at this many places on each side.
const SAMPLES: i32 = 12;
/// It moves on at most this often.
const MOST_LOOKS: usize = 64;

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
        let (gap, length) = (|distance: f64| self.position(distance).distance(point), self.length());
        let confine = |distance: f64| if self.is_closed() { distance } else { distance.clamp(0.0, length) };
        let (mut best, mut step) = ((confine(from), gap(from)), 0.0);
        for _ in 0..MOST_LOOKS {
            let centre = best.0;
            step = (REACH * best.1).min(if self.is_closed() { 0.5 * length } else { length }) / f64::from(SAMPLES);
            for distance in
                (1..=SAMPLES).flat_map(|count| [count, -count]).map(|count| centre + f64::from(count) * step)
            {
                let other = (confine(distance), gap(distance));
                best = if other.1 < best.1 * (1.0 - 1e-12) { other } else { best };
            }
            if best.0 == centre {
                break;
            }
        }
        let is_past = |distance: f64| self.tangent(distance).dot(self.position(distance) - point) >= 0.0;
        let foot = bisect(confine(best.0 - step), confine(best.0 + step), is_past);
        if gap(foot) < best.1 { foot } else { best.0 }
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
