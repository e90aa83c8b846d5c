//! What users author. Each shape becomes a [`Path`].

mod bezier;
mod bspline;
mod builders;
mod cubic;
mod helix;
mod hierarchy;
mod hierarchy_fit;
mod key;
mod keyframes;
mod layout;
mod local;
mod marks;
pub(crate) mod point;
mod reach;
mod rounded;
mod runs;
mod spline;
mod tap;
mod turn_profile;
mod turn_to;
mod values;

pub use bezier::Bezier;
pub use helix::Helix;
pub use hierarchy::{ControlPoint, Hierarchy, Offset, OffsetFrame};
pub use key::Key;
pub use keyframes::Keyframes;
pub use marks::PathMark;
pub use point::IntoPoint;
pub use reach::Reach;
pub use spline::{Ends, KnotSpacing, Spline};
pub use tap::{Tap, TapPiece};

pub(crate) use bspline::Knots;
pub(crate) use builders::{key_builders, mark_builders};
pub(crate) use cubic::segments_with;
#[cfg(feature = "editor")]
pub(crate) use turn_profile::{Course, Profile};

use crate::{Path, Result};
use bevy::reflect::{Reflect, std_traits::ReflectDefault};

/// Any shape that a `*.path.ron` file can hold.
///
/// It is also a component, which makes its entity a path, and the asset that a path file loads as.
#[derive(Clone, Debug, PartialEq, Reflect)]
#[cfg_attr(not(bevy_0_20), derive(bevy::ecs::VariantDefaults))]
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
    /// An exact circle, arc or helix.
    Helix(Helix),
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
            Self::Helix(shape) => shape.build(),
        }
    }

    /// Its marks, whatever its kind.
    pub fn marks(&self) -> &[PathMark] {
        match self {
            Self::Keyframes(shape) => &shape.marks,
            Self::Hierarchy(shape) => &shape.marks,
            Self::Tap(shape) => &shape.marks,
            Self::Bezier(shape) => &shape.marks,
            Self::Helix(shape) => &shape.marks,
        }
    }

    /// The same, to change.
    pub fn marks_mut(&mut self) -> &mut Vec<PathMark> {
        match self {
            Self::Keyframes(shape) => &mut shape.marks,
            Self::Hierarchy(shape) => &mut shape.marks,
            Self::Tap(shape) => &mut shape.marks,
            Self::Bezier(shape) => &mut shape.marks,
            Self::Helix(shape) => &mut shape.marks,
        }
    }

    /// About how many segments it has, which is what building it costs.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Keyframes(shape) => shape.keys.len(),
            Self::Hierarchy(shape) => shape.point_count(shape.finest_offset()),
            Self::Tap(shape) => 16 * shape.pieces.len(),
            Self::Bezier(shape) => shape.points.len() / 3,
            Self::Helix(shape) => shape.quarters(),
        }
        .saturating_add(self.marks().len())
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
shape_from!(Keyframes, Hierarchy, Tap, Bezier, Helix);

/// Lets serde leave defaults out of saved files.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
