//! Harada and Nakamae's method 2: stepping along the curve by the slope of its implicit form.

use crate::{
    error::{Error, Result},
    path::{Implicit, Path, Polynomial, Segment, Spot, bisect, longest},
    portable::hypot,
};
use bevy::math::DVec3;

/// Finds each frame from the one before.
pub(super) struct Marcher {
    /// The path's cubics, and one more to a key that mirrors the last but one through the last.
    cubics: Vec<Polynomial>,
    /// The knot parameter at the start of each.
    knots: Vec<f64>,
    /// The plane's x and y.
    axes: [DVec3; 2],
    spot: Spot,
    distance: f64,
    /// The paper's final linear correction, which puts the last frame on the last key.
    correction: f64,
}

impl Marcher {
    /// Marches through `distances` once, to learn the correction.
    pub fn new(path: &Path, distances: impl Iterator<Item = f64>) -> Result<Self> {
        let refuse = |cause: &str| Error::new(format!("the marching method {cause}; use the exact method"));
        let cubic =
            |segment: &Segment| segment.polynomial().copied().filter(|curve| curve.coefficients[4] == DVec3::ZERO);
        let cubics: Option<Vec<Polynomial>> = path.segments().iter().map(cubic).collect();
        let mut cubics =
            cubics.ok_or_else(|| refuse("takes only planar cubics, and this shape is not made of cubics"))?;
        let axes =
            plane(path, &cubics).ok_or_else(|| refuse("takes only planar cubics, and this path is in no one plane"))?;

        let last = cubics[cubics.len() - 1];
        let (end, slopes) =
            (last.position(1.0), [last.first(1.0), last.first(0.0)].map(|slope| slope / last.knot_step));
        cubics.push(Polynomial::hermite([end, end + last.displacement(1.0)], slopes, last.knot_step));
        let knots =
            cubics.iter().scan(0.0, |knot: &mut f64, cubic| Some(std::mem::replace(knot, *knot + cubic.knot_step)));
        let start = Spot { segment: 0, t: 0.0 };
        let mut marcher = Self { knots: knots.collect(), cubics, axes, spot: start, distance: 0.0, correction: 1.0 };

        let mut reached = 0.0;
        for distance in distances {
            if distance < marcher.distance - 1e-9 * path.length() {
                return Err(refuse("only steps forwards, and this rule runs backwards"));
            }
            reached = marcher.march(distance);
        }
        let correction = if reached > 0.0 { marcher.knots[marcher.knots.len() - 1] / reached } else { 1.0 };
        Ok(Self { spot: start, distance: 0.0, correction, ..marcher })
    }

    /// The next frame, which should lie at `distance`.
    pub fn next(&mut self, distance: f64) -> Spot {
        let knot = self.march(distance) * self.correction;
        let segment = self.knots[1..self.knots.len() - 1].partition_point(|&start| start <= knot);
        let t = (knot - self.knots[segment]) / self.cubics[segment].knot_step;
        Spot { segment, t: if t > 1.0 - 1e-12 { 1.0 } else { t } }
    }

    /// Steps on to `distance`, and returns the knot parameter reached.
    fn march(&mut self, distance: f64) -> f64 {
        let mut step = distance - self.distance;
        self.distance = self.distance.max(distance);
        while step > 0.0 {
            let cubic = self.cubics[self.spot.segment];
            if let Some(t) = self.step_within(&cubic, step) {
                self.spot.t = t;
                break;
            }
            // Past the segment's end, the paper starts again from the next key.
            step -= (cubic.displacement(1.0) - cubic.displacement(self.spot.t)).length();
            if self.spot.segment + 1 == self.cubics.len() {
                self.spot.t = 1.0;
                break;
            }
            self.spot = Spot { segment: self.spot.segment + 1, t: 0.0 };
        }
        self.knots[self.spot.segment] + self.spot.t * self.cubics[self.spot.segment].knot_step
    }

    /// Solves the paper's (11), or (10) where the curve is steep.
    fn step_within(&self, cubic: &Polynomial, step: f64) -> Option<f64> {
        let (from, [x, y]) = (self.spot.t, self.axes);
        let segment = Segment::from(*cubic);
        let tangent = segment.tangent(from);
        let gradient =
            Implicit::new(&segment).and_then(|form| form.gradient(from)).unwrap_or_else(|| x.cross(y).cross(tangent));
        let (by_x, by_y) = (gradient.dot(x).abs(), gradient.dot(y).abs());
        let (axis, slope) = if by_x > by_y { (y, by_y / by_x) } else { (x, by_x / by_y) };
        let (axis, wanted) = (axis * tangent.dot(axis).signum(), step / hypot(slope, 1.0));

        let moved = |t: f64| cubic.displacement(t) - cubic.displacement(from);
        let arrived = |t: f64| moved(t).dot(axis) >= wanted;
        let mut turning_points = cubic.extremes(axis).into_iter().filter(|&t| t > from).chain([1.0]);
        match turning_points.find(|&t| arrived(t)) {
            Some(beyond) => Some(bisect(from, beyond, arrived)),
            // The curve bends away before the coordinate gets there, so the step is measured as a chord.
            None => (moved(1.0).length() > step).then(|| bisect(from, 1.0, |t| moved(t).length() >= step)),
        }
    }
}

/// Two axes of the plane that holds the whole path: the world's own where they lie in it.
fn plane(path: &Path, cubics: &[Polynomial]) -> Option<[DVec3; 2]> {
    if path.is_flat() {
        return Some([DVec3::X, DVec3::Y]);
    }
    let start = cubics[0].coefficients[0];
    let spokes = || cubics.iter().flat_map(Polynomial::hull).map(|point| point - start);
    let along = longest(spokes());
    let normal =
        longest(spokes().map(|spoke| along.cross(spoke)).filter(|area| area.length() > 1e-9 * along.length_squared()));
    let normal = normal.try_normalize().unwrap_or_else(|| along.normalize_or(DVec3::X).any_orthonormal_vector());
    let x = longest(DVec3::AXES.into_iter().map(|axis| axis.reject_from_normalized(normal))).normalize();
    spokes().all(|spoke| spoke.dot(normal).abs() <= 1e-6 * along.length()).then(|| [x, normal.cross(x)])
}
