//! An exact piece of a circle or a helix, in any plane.

use crate::portable::{sin_cos, square};
use bevy::math::DVec3;

/// It turns and rises evenly with t, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Coil {
    pub start: DVec3,
    /// From the axis to the start.
    pub outward: DVec3,
    /// The same, a quarter turn on.
    pub ahead: DVec3,
    /// How far it goes along the axis.
    pub rise: DVec3,
    /// Radians turned. It is positive.
    pub sweep: f64,
}

impl Coil {
    pub fn displacement(&self, t: f64) -> DVec3 {
        // By half angles, so that a slight bend of a vast radius keeps its precision.
        let (sin, cos) = sin_cos(0.5 * self.sweep * t);
        (self.ahead * cos - self.outward * sin) * (2.0 * sin) + self.rise * t
    }

    /// `outward` and `ahead` at `t`.
    fn spokes(&self, t: f64) -> [DVec3; 2] {
        let (sin, cos) = sin_cos(self.sweep * t);
        [self.outward * cos + self.ahead * sin, self.ahead * cos - self.outward * sin]
    }

    pub fn speed(&self) -> f64 {
        (self.ahead * self.sweep + self.rise).length()
    }

    pub fn tangent(&self, t: f64) -> DVec3 {
        (self.spokes(t)[1] * self.sweep + self.rise).normalize_or(DVec3::X)
    }

    /// r′ × r″ / |r′|³.
    pub fn turning(&self, t: f64) -> DVec3 {
        self.spokes(t)[0].cross(self.tangent(t)) * square(self.sweep / self.speed())
    }

    pub fn is_flat(&self) -> bool {
        [self.outward, self.ahead, self.rise].iter().all(|vector| vector.z == 0.0)
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        let [outward, ahead] = self.spokes(from);
        let (start, share) = (self.start + self.displacement(from), to - from);
        Self { start, outward, ahead, rise: self.rise * share, sweep: self.sweep * share }
    }
}
