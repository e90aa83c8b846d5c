//! Rules written in Rust.

use super::Rule;
use bevy::math::DVec3;
use std::sync::Arc;

/// What a rule can know about one place on a path, in the path's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// The share of the length behind it, from 0 to 1.
    pub progress: f64,
    /// The distance from the start.
    pub distance: f64,
    /// The whole path's length.
    pub length: f64,
    /// One over the radius of the bend.
    pub curvature: f64,
    /// The rise in y for each unit travelled, from −1 to 1.
    pub slope: f64,
    /// The keys' scale.
    pub scale: f64,
    /// Where it is.
    pub position: DVec3,
    /// The unit direction of travel.
    pub tangent: DVec3,
}

/// The function inside [`Rule::Custom`]. Clones are equal, so their followers share a timetable.
#[derive(Clone)]
pub struct CustomRule(pub(super) Function);

#[derive(Clone)]
pub(super) enum Function {
    OfPlace(Arc<dyn Fn(&Place) -> f64 + Send + Sync>),
    OfTime(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

impl Rule {
    /// Your own speed for each place, in units a second. It works wherever [`Rule::Formula`] does.
    ///
    /// It is called only while a timetable is built, never each frame.
    ///
    /// ```
    /// # use bevy_keypath::prelude::*;
    /// let wade = Rule::by_place(|place| if place.position.x < 50.0 { 10.0 } else { 50.0 });
    /// let path = Keyframes::through([[0.0, 0.0], [100.0, 0.0]]).build()?;
    /// assert!((Timetable::new(&path, &Motion::new(wade))?.duration() - 6.0).abs() < 1e-6);
    /// # Ok::<(), bevy_keypath::Error>(())
    /// ```
    pub fn by_place(speed: impl Fn(&Place) -> f64 + Send + Sync + 'static) -> Self {
        Self::Custom(CustomRule(Function::OfPlace(Arc::new(speed))))
    }

    /// Your own relative speed for each share of the time. It works wherever [`Rule::TimeFormula`] does.
    pub fn by_time(speed: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::Custom(CustomRule(Function::OfTime(Arc::new(speed))))
    }
}

impl CustomRule {
    pub(super) fn is_by_place(&self) -> bool {
        matches!(self.0, Function::OfPlace(_))
    }
}

impl PartialEq for CustomRule {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Function::OfPlace(a), Function::OfPlace(b)) => Arc::ptr_eq(a, b),
            (Function::OfTime(a), Function::OfTime(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl std::fmt::Debug for CustomRule {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if self.is_by_place() { "by place" } else { "by time" })
    }
}
