//! What users author. Each shape becomes a [`Path`].

mod bezier;
mod bspline;
mod cubic;
mod hierarchy;
mod hierarchy_fit;
mod key;
mod keyframes;
mod local;
pub(crate) mod point;
mod tap;
mod turn_to;

pub use bezier::Bezier;
pub use hierarchy::{ControlPoint, Hierarchy, Offset, OffsetFrame};
pub use key::{Key, Reach};
pub use keyframes::{Ends, Keyframes, KnotSpacing, Spline};
pub use point::IntoPoint;
pub use tap::{Tap, TapPiece};

pub(crate) use bspline::Knots;
pub(crate) use cubic::segments_with;
pub(crate) use key::key_builders;
#[cfg(feature = "editor")]
pub(crate) use tap::{Course, Profile};

use crate::{Path, Result};
use bevy::{
    ecs::VariantDefaults,
    reflect::{Reflect, std_traits::ReflectDefault},
};

/// Any shape that a `*.path.ron` file can hold.
///
/// It is also a component, which makes its entity a path, and the asset that a path file loads as.
#[derive(Clone, Debug, PartialEq, Reflect, VariantDefaults)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A spline through keys.
    Keyframes(Keyframes),
    /// A B-spline whose fine detail rides on its coarse shape.
    Hierarchy(Hierarchy),
    /// Turns given by their radii, and straights.
    Tap(Tap),
    /// Cubic Bézier curves, end to end.
    Bezier(Bezier),
}

/// No keys yet.
impl Default for Shape {
    fn default() -> Self {
        Self::Keyframes(Keyframes::default())
    }
}

impl Shape {
    /// Checks the shape and measures it.
    pub fn build(&self) -> Result<Path> {
        match self {
            Self::Keyframes(shape) => shape.build(),
            Self::Hierarchy(shape) => shape.build(),
            Self::Tap(shape) => shape.build(),
            Self::Bezier(shape) => shape.build(),
        }
    }

    /// About how many segments it has, which is what building it costs.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Keyframes(shape) => shape.keys.len(),
            Self::Hierarchy(shape) => shape.point_count(shape.finest_offset()),
            Self::Tap(shape) => 16 * shape.pieces.len(),
            Self::Bezier(shape) => shape.points.len() / 3,
        }
    }
}

macro_rules! shape_from {
    ($($kind:ident),+) => {$(
        impl From<$kind> for Shape {
            fn from(shape: $kind) -> Self {
                Self::$kind(shape)
            }
        }
    )+};
}
shape_from!(Keyframes, Hierarchy, Tap, Bezier);

/// Lets serde leave defaults out of saved files.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
