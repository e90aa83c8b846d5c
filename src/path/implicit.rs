//! The implicit form F(x, y) = 0 of a planar cubic, after Harada and Nakamae's (2).

use super::{Polynomial, Segment, polynomial::longest};
use bevy::math::{DVec2, DVec3};

/// With a gradient below this share of the coefficients, curvature from F would have fewer than nine good digits.
const ILL_CONDITIONED: f64 = 1e-3;

/// A linear form: a constant, and the factors of x and of y.
type Linear = [f64; 3];

/// F for one segment, in a frame that is centred on it and scaled to it along each axis.
#[derive(Clone, Debug)]
pub(crate) struct Implicit {
    /// `terms[i][j]` multiplies xⁱyʲ: the paper's ten coefficients A to J, scaled so that the largest is 1.
    terms: [[f64; 4]; 4],
    /// The segment in that frame, as a cubic in t − ½ with no constant term.
    curve: [DVec2; 3],
    axes: [DVec3; 2],
    /// Frame units per unit of length, along each axis.
    zoom: DVec2,
}

impl Implicit {
    /// `None` for a segment that is straight, quadratic, or no planar cubic.
    pub fn new(segment: &Segment) -> Option<Self> {
        let Segment::Curved(polynomial) = segment else { return None };
        let (shape, axes) = centred_plane(polynomial)?;
        let flat = shape.map(|coefficient| DVec2::new(coefficient.dot(axes[0]), coefficient.dot(axes[1])));
        let zoom = (flat[0].abs() / 2.0 + flat[1].abs() / 4.0 + flat[2].abs() / 8.0).recip();
        let curve = flat.map(|coefficient| coefficient * zoom);
        if !zoom.is_finite() || curve[2].length() < 1e-9 {
            return None;
        }
        let terms = resultant(curve);
        let largest = terms.as_flattened().iter().fold(0.0, |largest: f64, term| largest.max(term.abs()));
        let unit = largest.recip();
        unit.is_finite().then(|| Self { terms: terms.map(|row| row.map(|term| term * unit)), curve, axes, zoom })
    }

    /// ∇F and (Fxx, Fxy, Fyy) by true lengths, unless the gradient is too weak to trust, as at a double point.
    #[inline]
    fn derivatives(&self, t: f64) -> Option<(DVec2, [f64; 3])> {
        let u = t - 0.5;
        let DVec2 { x, y } = (self.curve[0] + (self.curve[1] + self.curve[2] * u) * u) * u;
        let [[_, i, f, b], [h, g, d, _], [e, c, _, _], [a, _, _, _]] = self.terms;
        let xx = 6.0 * a * x + 2.0 * (c * y + e);
        let xy = 2.0 * (c * x + d * y) + g;
        let yy = 6.0 * b * y + 2.0 * (d * x + f);
        let gradient = DVec2::new(
            (3.0 * a * x + 2.0 * (c * y + e)) * x + (d * y + g) * y + h,
            (3.0 * b * y + 2.0 * (d * x + f)) * y + (c * x + g) * x + i,
        );
        let zoom = self.zoom;
        (gradient.length_squared() > ILL_CONDITIONED * ILL_CONDITIONED)
            .then(|| (gradient * zoom, [xx * zoom.x * zoom.x, xy * zoom.x * zoom.y, yy * zoom.y * zoom.y]))
    }

    /// The curvature at parameter `t`, where F is well conditioned.
    #[inline]
    pub fn curvature(&self, t: f64) -> Option<f64> {
        let (gradient, [xx, xy, yy]) = self.derivatives(t)?;
        let DVec2 { x, y } = gradient;
        let squared = gradient.length_squared();
        Some((xx * y * y - 2.0 * xy * x * y + yy * x * x).abs() / (squared * squared.sqrt()))
    }

    /// A vector along ∇F at parameter `t`, in the path's space, where F is well conditioned.
    pub fn gradient(&self, t: f64) -> Option<DVec3> {
        self.derivatives(t).map(|(gradient, _)| self.axes[0] * gradient.x + self.axes[1] * gradient.y)
    }
}

/// The coefficients about t = ½, and two axes of the plane that they span.
fn centred_plane(polynomial: &Polynomial) -> Option<([DVec3; 3], [DVec3; 2])> {
    let shape = [polynomial.first(0.5), polynomial.second(0.5) / 2.0, polynomial.coefficients[3]];
    let along = longest(shape.into_iter()).try_normalize()?;
    let across = longest(shape.into_iter().map(|term| term.reject_from_normalized(along))).try_normalize()?;
    let normal = along.cross(across);
    let noise = 1e-12 * polynomial.size();
    let is_planar = shape.iter().all(|term| term.dot(normal).abs() <= noise);
    (is_planar && polynomial.coefficients[4] == DVec3::ZERO).then_some((shape, [along, across]))
}

/// The Sylvester resultant of x(t) − x and y(t) − y, up to sign, through Bézout's equivalent 3 × 3 determinant.
fn resultant([first, second, third]: [DVec2; 3]) -> [[f64; 4]; 4] {
    let constant = |left: DVec2, right: DVec2| -> Linear { [left.perp_dot(right), 0.0, 0.0] };
    let with_point = |term: DVec2| -> Linear { [0.0, term.y, -term.x] };
    let (a, b, c) = (constant(third, second), constant(third, first), with_point(third));
    let (d, e, f) = ([second.perp_dot(first), c[1], c[2]], with_point(second), with_point(first));

    // The determinant of the symmetric matrix with rows (a b c), (b d e), (c e f).
    let products = [(1.0, [a, d, f]), (2.0, [b, c, e]), (-1.0, [a, e, e]), (-1.0, [b, b, f]), (-1.0, [c, c, d])];
    let mut terms = [[0.0; 4]; 4];
    for (factor, [[p, px, py], [q, qx, qy], [r, rx, ry]]) in products {
        let quadratic = [
            (0, 0, p * q),
            (1, 0, p * qx + px * q),
            (0, 1, p * qy + py * q),
            (2, 0, px * qx),
            (1, 1, px * qy + py * qx),
            (0, 2, py * qy),
        ];
        for (i, j, term) in quadratic {
            terms[i][j] += factor * term * r;
            terms[i + 1][j] += factor * term * rx;
            terms[i][j + 1] += factor * term * ry;
        }
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;
    use kurbo::ParamCurveCurvature;

    fn segment(points: [(f64, f64); 4]) -> Segment {
        Polynomial::cubic_bezier(points.map(|(x, y)| DVec3::new(x, y, 0.0))).into()
    }

    #[test]
    fn the_resultant_of_a_cubic_parabola_is_its_equation() {
        let terms = resultant([DVec2::X, DVec2::ZERO, DVec2::Y]);
        let mut expected = [[0.0; 4]; 4];
        (expected[3][0], expected[0][1]) = (terms[3][0], -terms[3][0]);
        assert_eq!(terms[3][0].abs(), 1.0);
        assert_eq!(terms, expected);
    }

    #[test]
    fn curvature_agrees_with_kurbo() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut served = 0;
        for _ in 0..2000 {
            let squash = 10f64.powi(-random.i32(0..4));
            let points = [(); 4].map(|()| (random.f64() * 100.0, random.f64() * 100.0 * squash));
            let t = random.f64();
            let expected = kurbo::CubicBez::new(points[0], points[1], points[2], points[3]).curvature(t).abs();
            if let Some(curvature) = Implicit::new(&segment(points)).and_then(|form| form.curvature(t)) {
                assert!((curvature - expected).abs() <= 1e-7 * expected, "{curvature} against {expected}");
                served += 1;
            }
        }
        assert!(served > 1900, "{served}");
    }

    #[test]
    fn it_declines_lines_parabolas_and_double_points() {
        assert!(Implicit::new(&segment([(0.0, 0.0), (1.0, 1.0), (5.0, 5.0), (6.0, 6.0)])).is_none());
        assert!(Implicit::new(&segment([(0.0, 0.0), (2.0, 2.0), (4.0, 2.0), (6.0, 0.0)])).is_none());
        let closed_loop = Implicit::new(&segment([(0.0, 0.0), (3.0, 2.0), (-3.0, 2.0), (0.0, 0.0)])).unwrap();
        assert!(closed_loop.curvature(0.0).is_none() && closed_loop.curvature(0.5).is_some());
    }
}
