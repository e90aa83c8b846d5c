//! The choices for a curve through keys.

use super::point;
use bevy::{math::DVec3, reflect::Reflect};
use serde::{Deserialize, Serialize};

/// The kind of curve through the keys. `Cubic`, `S` and `B2` are C², apart from where a key says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_keypath::shape::keyframes"]
pub enum Spline {
    /// The smoothest. Every key has some effect everywhere.
    Cubic(KnotSpacing),
    /// Quartic, with this reach: moving a key changes only reach + 2 segments on each side.
    S(u32),
    /// As [`S`](Self::S), but from two cubics a segment.
    B2(u32),
    /// Straight legs with sharp corners.
    Linear,
    /// Straight legs, with each corner cut by an exact arc of this radius, or of as much as there is room for.
    Rounded(f64),
}

/// A radius that is not a number is never accepted, so every spline that can be built equals itself.
impl Eq for Spline {}

impl Default for Spline {
    fn default() -> Self {
        Self::Cubic(KnotSpacing::default())
    }
}

/// How a cubic spline allows for uneven gaps between keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
#[type_path = "bevy_keypath::shape::keyframes"]
pub enum KnotSpacing {
    /// Not at all. Short gaps beside long ones can loop.
    Uniform,
    /// By the root of each gap. It stays closest to the keys.
    Centripetal,
    /// By each gap. It gives the roundest bends.
    #[default]
    Chord,
}

/// How an open path starts and ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[type_path = "bevy_keypath::shape::keyframes"]
pub enum Ends {
    /// Straightening out.
    #[default]
    Natural,
    /// Along the parabola through the three end keys.
    Bessel,
    /// In given directions. Length 1 is the usual strength.
    Tangents {
        /// The direction of travel at the first key.
        #[serde(with = "point")]
        start: DVec3,
        /// The direction of travel at the last key.
        #[serde(with = "point")]
        end: DVec3,
    },
}

/// How one end of a run is set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Natural,
    Bessel,
    Tangent(DVec3),
}

impl Ends {
    pub(super) fn each(self) -> [End; 2] {
        match self {
            Self::Natural => [End::Natural; 2],
            Self::Bessel => [End::Bessel; 2],
            Self::Tangents { start, end } => [start, end].map(End::Tangent),
        }
    }
}
