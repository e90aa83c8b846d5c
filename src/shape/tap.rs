//! Yoshida, Saito and Yoshida's TAP curves: shapes given by their radius of curvature at each heading.

use super::{
    IntoPoint, Knots, is_default,
    marks::{PathMark, measure_with_marks},
    point,
    turn_profile::{Course, Profile},
    turn_to,
};
use crate::{
    Mark, Path,
    error::{Result, brief, require},
    limits,
    path::{Polynomial, Segment},
};
use bevy::{math::DVec2, reflect::Reflect};
use serde::{Deserialize, Serialize};

/// A flat chain of turns and straights with no kink in its heading, as a road or a railway is laid out.
///
/// Its start and the end of each piece are its keys.
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Tap {
    /// Where it starts.
    #[serde(default, with = "point")]
    pub start: DVec2,
    /// The first direction of travel, in degrees counter-clockwise from +X.
    #[serde(default)]
    pub heading: f64,
    /// The pieces, in order of travel.
    pub pieces: Vec<TapPiece>,
    /// Places that do what keys do, without shaping the curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[reflect(default)]
    pub marks: Vec<PathMark>,
}

/// One piece of a [`Tap`] chain. Angles are degrees, and positive ones turn left.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum TapPiece {
    /// A turn whose radius is a clamped B-spline over the angle turned. See [`TapPiece::turn`].
    #[non_exhaustive]
    Turn {
        /// How far it turns.
        angle: f64,
        /// The B-spline's degree. By default 3, or as high as the radii allow.
        #[serde(default, skip_serializing_if = "is_default")]
        degree: Option<usize>,
        /// The B-spline's control values, all positive. One gives a circular arc.
        radii: Vec<f64>,
        /// The inner knots as shares of the turn, or a whole clamped knot vector. Even if empty.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        knots: Vec<f64>,
    },
    /// A straight of this length.
    Straight(f64),
    /// The turn with the steadiest radius that ends at a point. See [`TapPiece::turn_to`].
    #[non_exhaustive]
    TurnTo {
        /// Where it ends.
        #[serde(with = "point")]
        at: DVec2,
        /// How far it turns.
        angle: f64,
        /// The radius at its start, if that is to be fixed.
        #[serde(default, skip_serializing_if = "is_default")]
        start_radius: Option<f64>,
        /// The radius at its end, if that is to be fixed.
        #[serde(default, skip_serializing_if = "is_default")]
        end_radius: Option<f64>,
    },
}

impl TapPiece {
    /// A turn through `angle` with evenly spread `radii`.
    pub fn turn(angle: f64, radii: impl Into<Vec<f64>>) -> Self {
        Self::Turn { angle, degree: None, radii: radii.into(), knots: Vec::new() }
    }

    /// A turn whose radius is a B-spline of any `degree`, on `knots` as [`TapPiece::Turn`] takes them.
    pub fn spline_turn(angle: f64, degree: usize, radii: impl Into<Vec<f64>>, knots: impl Into<Vec<f64>>) -> Self {
        Self::Turn { angle, degree: Some(degree), radii: radii.into(), knots: knots.into() }
    }

    /// A turn through `angle` that ends at the point `at`, with the end radii that are given.
    pub fn turn_to(at: impl IntoPoint, angle: f64, start_radius: Option<f64>, end_radius: Option<f64>) -> Self {
        Self::TurnTo { at: at.into_point().truncate(), angle, start_radius, end_radius }
    }

    /// The radius profile when the piece starts on `course`; `None` for a straight.
    pub(crate) fn profile(&self, course: Course) -> Result<Option<Profile>> {
        match *self {
            Self::Straight(length) => limits::check_not_negative(length, "length").map(|()| None),
            Self::Turn { angle, degree, ref radii, ref knots } => {
                let sweep = checked_sweep(angle)?;
                require!(!radii.is_empty(), "radii", "a turn needs at least one radius");
                for (index, &radius) in radii.iter().enumerate() {
                    limits::check_positive(radius, "radius").map_err(|error| error.within(index).within("radii"))?;
                }
                let knots = checked_knots(degree.unwrap_or((radii.len() - 1).min(3)), radii.len(), knots)?;
                Ok(Some(Profile { sweep, knots, radii: radii.clone() }))
            }
            Self::TurnTo { at, angle, start_radius, end_radius } => {
                limits::check_point(at.extend(0.0), "at")?;
                limits::check_positive(start_radius.unwrap_or(1.0), "start_radius")?;
                limits::check_positive(end_radius.unwrap_or(1.0), "end_radius")?;
                turn_to::solve(course, at, checked_sweep(angle)?, [start_radius, end_radius]).map(Some)
            }
        }
    }
}

fn checked_sweep(angle: f64) -> Result<f64> {
    require!(
        (1e-9..=limits::TAP_DEGREES_TURNED).contains(&angle.abs()),
        "angle",
        "a turn's angle is {}; it must be finite, within ±{} degrees, and not zero (use Straight for that)",
        brief(angle),
        limits::TAP_DEGREES_TURNED
    );
    Ok(angle.to_radians())
}

fn checked_knots(degree: usize, radii: usize, given: &[f64]) -> Result<Knots> {
    require!(degree <= limits::TAP_DEGREE, "degree", "degree {degree} is past the limit of {}", limits::TAP_DEGREE);
    require!(radii > degree, "radii", "degree {degree} needs at least {} radii, not {radii}", degree + 1);
    let inner = radii - degree - 1;
    let joints: Vec<f64> = match given.len() {
        0 => return Ok(Knots::uniform(degree, inner + 1)),
        count if count == inner => [&[0.0], given, &[1.0]].concat(),
        count if count == inner + 2 => given.to_vec(),
        count => {
            let whole = radii + degree + 1;
            require!(count == whole, "knots", "these radii need {inner} inner knots, or all {whole}, not {count}");
            require!(
                given[..degree].iter().all(|&knot| knot == given[degree])
                    && given[radii..].iter().all(|&knot| knot == given[radii]),
                "knots",
                "a whole knot vector must repeat its first and last knots {} times",
                degree + 1
            );
            given[degree..=radii].to_vec()
        }
    };
    let (first, width) = (joints[0], joints[joints.len() - 1] - joints[0]);
    require!(
        width > 0.0 && width.is_finite() && joints.is_sorted(),
        "knots",
        "knots must be finite and never fall; inner knots lie between 0 and 1"
    );
    Ok(Knots::clamped(degree, joints.into_iter().map(|joint| (joint - first) / width)))
}

impl Tap {
    /// A chain from `start`, setting off at `heading` degrees.
    pub fn new(start: impl IntoPoint, heading: f64, pieces: impl IntoIterator<Item = TapPiece>) -> Self {
        Self { start: start.into_point().truncate(), heading, pieces: pieces.into_iter().collect(), marks: Vec::new() }
    }

    /// Sets its marks.
    pub fn with_marks(self, marks: impl IntoIterator<Item = PathMark>) -> Self {
        Self { marks: marks.into_iter().collect(), ..self }
    }

    /// Solves the turns and measures the chain.
    pub fn build(&self) -> Result<Path> {
        limits::check_point(self.start.extend(0.0), "start")?;
        limits::check_finite(self.heading, "heading")?;
        let mut course = Course { position: self.start, heading: (self.heading % 360.0).to_radians() };
        let mut segments: Vec<Segment> = Vec::new();
        let mut joints = vec![0];
        for (index, piece) in self.pieces.iter().enumerate() {
            lay(piece, &mut course, &mut segments).map_err(|error| error.within(index).within("pieces"))?;
            joints.push(segments.len());
        }
        let keys = joints.into_iter().map(|joint| (joint, Mark::default()));
        measure_with_marks(segments, (course.position.extend(0.0), false), keys, &self.marks)
    }
}

/// Appends a piece's segments, and moves `course` to its end.
fn lay(piece: &TapPiece, course: &mut Course, segments: &mut Vec<Segment>) -> Result<()> {
    if let Some(profile) = piece.profile(*course)? {
        // A span weighs several times what a cubic does.
        let most = limits::KEYS / 4;
        require!(segments.len() + profile.span_count() <= most, "angle", "the chain is past the limit of {most} spans");
        for turn in profile.turns(*course) {
            course.position = (turn.start() + turn.displacement(1.0)).truncate();
            segments.push(Segment::Turn(Box::new(turn)));
        }
        course.heading += profile.sweep;
    }
    match *piece {
        TapPiece::Straight(length) if length > 0.0 => {
            let mut line = Polynomial::line(course.position.extend(0.0), course.position.extend(0.0));
            line.coefficients[1] = (DVec2::from_angle(course.heading) * length).extend(0.0);
            course.position = line.position(1.0).truncate();
            segments.push(Segment::Straight(line));
        }
        TapPiece::TurnTo { at, .. } => course.position = at,
        _ => {}
    }
    limits::check_point(course.position.extend(0.0), "end")
}
