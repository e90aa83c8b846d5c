//! Bounds, and the nearest point of a whole path.

use super::{Path, Segment, Spot};
use bevy::math::DVec3;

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

    pub(crate) fn nearest_spot(&self, point: DVec3) -> Spot {
        let tree = self.boxes();
        let mut best = (Spot { segment: 0, t: 0.0 }, f64::INFINITY);
        tree.search(self.segments(), point, (tree.0.len() - 1, 0), &mut best);
        best.0
    }
}
