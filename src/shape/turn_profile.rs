//! One turn of a TAP chain, once its radii are known.

use super::bspline::Knots;
use crate::path::Turn;
use bevy::math::DVec2;

/// A turn's radius as a B-spline over the share of its angle.
pub(crate) struct Profile {
    pub sweep: f64,
    pub knots: Knots,
    pub radii: Vec<f64>,
}

/// A place and a direction in radians.
#[derive(Clone, Copy)]
pub(crate) struct Course {
    pub position: DVec2,
    pub heading: f64,
}

impl Profile {
    /// The radius at a share of the turn.
    #[cfg(feature = "editor")]
    pub fn radius(&self, share: f64) -> f64 {
        let first = self.knots.span_at(share);
        self.knots.blossom(first, &mut self.radii[first..=first + self.knots.degree].to_vec(), |_| share)
    }

    pub(super) fn span_count(&self) -> usize {
        self.radii.len() + (self.sweep.abs() / Turn::WIDEST) as usize
    }

    /// The spans, one after another from `course`.
    pub(super) fn turns(&self, course: Course) -> impl Iterator<Item = Turn> {
        let stretches = self.knots.spans().flat_map(|(first, from, to)| {
            let cuts = ((to - from) * self.sweep.abs() / Turn::WIDEST).ceil().max(1.0);
            let at = move |cut: usize| from + (to - from) * cut as f64 / cuts;
            (0..cuts as usize).map(move |cut| (first, at(cut), at(cut + 1)))
        });
        stretches.scan(course.position, move |position, (first, from, to)| {
            let radius = self.knots.centred_polynomial(first, &self.radii, from, to);
            let turn = Turn::new(*position, course.heading + self.sweep * from, self.sweep * (to - from), radius);
            *position += turn.displacement(1.0).truncate();
            Some(turn)
        })
    }
}
