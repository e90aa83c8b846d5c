//! A keyframe path while it is being laid: its distinct points, what their keys ask for, and its segments so far.

use super::{key::Key, reach::Reach};
use crate::path::Segment;
use bevy::math::DVec3;

/// What the keys at one point ask of the curve.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Shaping {
    pub corner: bool,
    pub straight: bool,
    pub tangent: Option<DVec3>,
    pub radius: Option<f64>,
    pub reach: Option<Reach>,
}

/// On a closed path, an index past the last point goes on round the seam.
pub(super) struct Layout<'a> {
    pub points: &'a [DVec3],
    pub closed: bool,
    /// Empty if no key asks for anything.
    shaping: Vec<Shaping>,
    pub segments: Vec<Segment>,
    /// For each point, the segment that starts there; then the number of segments.
    starts: Vec<usize>,
    /// The point that was laid first. On a closed path it may be any.
    first: Option<usize>,
}

impl<'a> Layout<'a> {
    /// Each key comes with the index of its point.
    pub fn new<'k>(points: &'a [DVec3], closed: bool, keys: impl Iterator<Item = (&'k Key, usize)>) -> Self {
        let mut shaping = Vec::new();
        for (&Key { corner, straight, tangent, radius, reach, .. }, point) in keys {
            // No leg starts at a key that closes the loop.
            let (straight, reach) = if point < points.len() { (straight, reach) } else { (false, None) };
            if (Shaping { corner, straight, tangent, radius, reach }) != Shaping::default() {
                shaping.resize(points.len(), Shaping::default());
                let all: &mut Shaping = &mut shaping[point % points.len()];
                (all.corner, all.straight) = (all.corner | corner, all.straight | straight);
                (all.tangent, all.radius, all.reach) =
                    (tangent.or(all.tangent), radius.or(all.radius), reach.or(all.reach));
            }
        }
        let (segments, starts) = (Vec::with_capacity(points.len()), vec![0; points.len() + 1]);
        Self { points, closed, shaping, segments, starts, first: None }
    }

    pub fn legs(&self) -> usize {
        self.points.len() - usize::from(!self.closed)
    }

    fn wrap(&self, index: usize) -> usize {
        if index < self.points.len() { index } else { index % self.points.len() }
    }

    pub fn point(&self, index: usize) -> DVec3 {
        self.points[self.wrap(index)]
    }

    pub fn shaping(&self, index: usize) -> Shaping {
        self.shaping.get(self.wrap(index)).copied().unwrap_or_default()
    }

    /// Says that the next segment starts at this point's place on the curve.
    pub fn reach(&mut self, index: usize) {
        let index = self.wrap(index);
        self.first.get_or_insert(index);
        self.starts[index] = self.segments.len();
    }

    /// The segments from the first point on, and the one that starts at each point.
    pub fn finish(mut self) -> (Vec<Segment>, Vec<usize>) {
        let (count, legs) = (self.segments.len(), self.legs());
        if let Some(first @ 1..) = self.first {
            let shift = self.starts[0];
            self.segments.rotate_left(shift);
            for (point, start) in self.starts.iter_mut().enumerate() {
                *start = if point < first { *start - shift } else { *start + count - shift };
            }
        }
        self.starts[legs..].fill(count);
        (self.segments, self.starts)
    }
}
