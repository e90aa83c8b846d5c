//! The fast form of a facing: quartics from distance straight to a quaternion.

use super::{
    index::{Indexed, Stretch},
    orientation::Orientation,
};
use crate::{
    path::{Frames, Path, Segment, Spot},
    portable::{compose, dot},
};
use bevy::math::{DVec4, Quat, Vec3A, Vec4};

/// The error allowed in a quaternion where a piece is tested. It is an angle of 0.017°, and the rest of the promised
/// 0.05° is for the error between the tests.
const TOLERANCE: f64 = 1.5e-4;
/// At a cusp no polynomial fits, and halving ends at this share of the segment's length.
const NARROWEST: f64 = 1e-10;
/// A piece may roll this many degrees at most, or whole turns could hide between its tests.
const MOST_ROLL: f64 = 360.0;

#[derive(Clone, Copy)]
pub(crate) struct RotationPiece {
    /// Rising in the share of the piece's distance.
    coefficients: [Vec4; 5],
    start: f64,
    end: f64,
}

impl Stretch for RotationPiece {
    #[inline(always)]
    fn end(&self) -> f64 {
        self.end
    }
}

impl RotationPiece {
    /// No turn, anywhere.
    pub const NONE: &Self = &Self {
        coefficients: [Vec4::W, Vec4::ZERO, Vec4::ZERO, Vec4::ZERO, Vec4::ZERO],
        start: 0.0,
        end: f64::INFINITY,
    };

    /// The share of the piece that lies before `distance`.
    #[inline(always)]
    pub fn share(&self, distance: f64) -> f32 {
        ((distance - self.start) / (self.end - self.start)) as f32
    }

    #[inline(always)]
    pub fn value(&self, x: f32) -> Quat {
        let ([a, b, c, d, e], x) = (self.coefficients, Vec4::splat(x));
        let fitted = a + b * x + (c + d * x + e * (x * x)) * (x * x);
        // It is so near unit length that one Newton step does for a root and a division.
        Quat::from_vec4(fitted * (1.5 - 0.5 * dot(fitted, fitted)))
    }

    /// The axis about which `rotation`, its value at `x`, is turning, in radians for each unit of distance.
    #[inline(always)]
    pub fn spin(&self, x: f32, rotation: Quat) -> Vec3A {
        let [_, b, c, d, e] = self.coefficients;
        let slope = b + (c * 2.0 + (d * 3.0 + e * (4.0 * x)) * x) * x;
        Vec3A::from_vec4(compose(Quat::from_vec4(slope), rotation.conjugate()).into())
            * (2.0 / (self.end - self.start)) as f32
    }
}

/// A follower's rotation at every distance along one path.
pub(super) struct Rotations(Indexed<RotationPiece>);

impl Rotations {
    pub(super) fn new(path: &Path, orientation: &Orientation) -> Self {
        let (segments, frames) = (path.segments(), orientation.frames(path));
        let mut fitter = Fitter {
            path,
            orientation,
            frames: frames.as_ref(),
            segment: 0,
            narrowest: 0.0,
            most: 200_000 + 40 * segments.len(),
            pieces: Vec::with_capacity(2 * segments.len() + 1),
        };
        segments.iter().enumerate().for_each(|(index, segment)| fitter.fit_segment(index, segment));
        let end = fitter.node(1.0);
        fitter.push(end.distance, f64::INFINITY, constant(end.rotation));
        Self(Indexed::new(fitter.pieces, path.length()))
    }

    /// The piece that holds `distance`, which lies on the path. At a corner it is that of the way out.
    #[inline(always)]
    pub fn piece_at(&self, distance: f64) -> &RotationPiece {
        self.0.find(distance)
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// The exact rotation at one place.
#[derive(Clone, Copy)]
struct Node {
    t: f64,
    distance: f64,
    rotation: DVec4,
}

struct Fitter<'a> {
    path: &'a Path,
    orientation: &'a Orientation,
    frames: Option<&'a Frames>,
    segment: usize,
    narrowest: f64,
    /// Past this many pieces nothing more is halved. Only absurd rolls get there.
    most: usize,
    pieces: Vec<RotationPiece>,
}

impl Fitter<'_> {
    fn fit_segment(&mut self, index: usize, segment: &Segment) {
        let (start, end) = (self.path.arc().before(index), self.path.arc().before(index + 1));
        (self.segment, self.narrowest) = (index, (NARROWEST * (end - start)).max(1e-14 * end));
        // The direction changes fastest where the curve nearly stops, so a node is put there.
        let slow_points = segment.slow_points();
        let mut from = self.node(0.0);
        if self.orientation.is_flat && matches!(segment, Segment::Straight(_)) && slow_points.is_empty() {
            return self.push(start, end, constant(self.node(0.5).rotation));
        }
        for t in slow_points.into_iter().chain([1.0]) {
            let to = self.node(t);
            let middle = self.between(from, to);
            self.fit([from, self.between(from, middle), middle, self.between(middle, to), to]);
            from = to;
        }
    }

    #[inline]
    fn node(&self, t: f64) -> Node {
        let spot = Spot { segment: self.segment, t };
        let distance = self.path.distance_of(spot);
        Node { t, distance, rotation: self.orientation.exact(self.path, self.frames, spot, distance).into() }
    }

    fn between(&self, from: Node, to: Node) -> Node {
        self.node(0.5 * (from.t + to.t))
    }

    /// Fits the quartic through five nodes and tests it between them, or else halves.
    fn fit(&mut self, nodes: [Node; 5]) {
        let (start, end) = (nodes[0].distance, nodes[4].distance);
        if end - start <= self.narrowest || nodes[4].t - nodes[0].t < 1e-12 || self.pieces.len() >= self.most {
            return self.push(start, end, constant(nodes[2].rotation));
        }
        let share = |node: &Node| (node.distance - start) / (end - start);
        let mut values = nodes.map(|node| node.rotation);
        for index in 1..5 {
            values[index] = same_side(values[index], values[index - 1]);
        }
        let quartic @ [a, b, c, d, e] = interpolate(nodes.each_ref().map(share), values);
        let tests: [Node; 4] = std::array::from_fn(|gap| self.between(nodes[gap], nodes[gap + 1]));
        let fits = |(node, before): (&Node, DVec4)| {
            let x = share(node);
            let miss = a + (b + (c + (d + e * x) * x) * x) * x - same_side(node.rotation, before);
            miss.length_squared() <= TOLERANCE * TOLERANCE
        };
        let rolls_little = || self.frames.is_none() || (self.path.roll(end) - self.path.roll(start)).abs() <= MOST_ROLL;
        if tests.iter().zip(values).all(fits) && rolls_little() {
            return self.push(start, end, quartic);
        }
        self.fit([nodes[0], tests[0], nodes[1], tests[1], nodes[2]]);
        self.fit([nodes[2], tests[2], nodes[3], tests[3], nodes[4]]);
    }

    fn push(&mut self, start: f64, end: f64, coefficients: [DVec4; 5]) {
        let start = self.pieces.last().map_or(start, |last| last.end);
        if end > start {
            self.pieces.push(RotationPiece { coefficients: coefficients.map(|term| term.as_vec4()), start, end });
        }
    }
}

fn constant(rotation: DVec4) -> [DVec4; 5] {
    [rotation, DVec4::ZERO, DVec4::ZERO, DVec4::ZERO, DVec4::ZERO]
}

/// Of the two quaternions for one rotation, the nearer to `other`.
fn same_side(rotation: DVec4, other: DVec4) -> DVec4 {
    rotation * 1.0_f64.copysign(rotation.dot(other))
}

/// The quartic's coefficients, by Newton's divided differences.
fn interpolate(places: [f64; 5], mut terms: [DVec4; 5]) -> [DVec4; 5] {
    for order in 1..5 {
        for index in (order..5).rev() {
            terms[index] = (terms[index] - terms[index - 1]) * (places[index] - places[index - order]).recip();
        }
    }
    for order in (0..4).rev() {
        for index in order..4 {
            terms[index] -= terms[index + 1] * places[order];
        }
    }
    terms
}
