//! Rules written in Rust.

use bevy::{math::DVec3, prelude::ReflectSerialize, reflect::Reflect};
use serde::{Serialize, Serializer, ser};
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

/// The function inside [`Rule::Custom`](crate::Rule::Custom). Clones are equal, so their followers share a timetable.
#[derive(Clone, Reflect)]
#[reflect(opaque, Clone, Debug, PartialEq, Serialize)]
pub struct CustomRule(pub(super) Function);

#[derive(Clone)]
pub(super) enum Function {
    OfPlace(Arc<dyn Fn(&Place) -> f64 + Send + Sync>),
    OfTime(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

impl CustomRule {
    pub(super) fn is_by_place(&self) -> bool {
        matches!(self.0, Function::OfPlace(_))
    }

    /// The same for equal rules.
    pub(crate) fn address(&self) -> usize {
        match &self.0 {
            Function::OfPlace(function) => Arc::as_ptr(function).addr(),
            Function::OfTime(function) => Arc::as_ptr(function).addr(),
        }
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

/// Always fails, with the cure.
impl Serialize for CustomRule {
    fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        Err(ser::Error::custom("a rule written in Rust cannot be saved; use a Formula, or leave the Motion out"))
    }
}
