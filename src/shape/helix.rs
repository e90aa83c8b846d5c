//! Exact circles, arcs and helices.

use super::{
    is_default,
    marks::{PathMark, measure_with_marks},
    point::{self, IntoPoint},
};
use crate::{
    error::{Result, brief, require},
    limits,
    path::{Coil, Mark, Path, Segment},
    portable::sin_cos,
};
use bevy::{math::DVec3, reflect::Reflect};
use serde::{Deserialize, Serialize};

/// An exact turn about an axis, which may rise along it: a circle, an arc or a helix. Its ends are its keys.
///
/// One whole turn with no rise is closed.
///
/// ```
/// # use bevy_keypath::Helix;
/// let orbit = Helix::circle(5.0).with_axis([0.0, 1.0, 0.0]).build()?;
/// assert!(orbit.is_closed() && (orbit.length() - 10.0 * std::f64::consts::PI).abs() < 1e-12);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Helix {
    /// Its distance from the axis.
    pub radius: f64,
    /// How far it turns, in degrees counter-clockwise as seen from the axis's tip. Default 360.
    #[serde(default = "whole_turn")]
    pub angle: f64,
    /// How far it goes along the axis in all.
    #[serde(default, skip_serializing_if = "is_default")]
    pub rise: f64,
    /// Where it starts, in degrees from +X, or from +Y if the axis is along X.
    #[serde(default, skip_serializing_if = "is_default")]
    pub start_angle: f64,
    /// The point of the axis beside its start.
    #[serde(default, skip_serializing_if = "is_default", with = "point")]
    pub center: DVec3,
    /// The direction of the axis. Default +Z, as in 2D.
    #[serde(default = "z", skip_serializing_if = "is_z", with = "point")]
    pub axis: DVec3,
    /// Places that do what keys do, without shaping the curve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[reflect(default)]
    pub marks: Vec<PathMark>,
}

fn whole_turn() -> f64 {
    360.0
}

fn z() -> DVec3 {
    DVec3::Z
}

fn is_z(axis: &DVec3) -> bool {
    *axis == z()
}

/// The unit circle.
impl Default for Helix {
    fn default() -> Self {
        Self::circle(1.0)
    }
}

impl Helix {
    /// A helix that turns by `degrees` while it goes `rise` along the axis.
    pub fn new(radius: f64, degrees: f64, rise: f64) -> Self {
        Self { radius, angle: degrees, rise, start_angle: 0.0, center: DVec3::ZERO, axis: z(), marks: Vec::new() }
    }

    /// A closed circle, counter-clockwise from +X.
    pub fn circle(radius: f64) -> Self {
        Self::new(radius, whole_turn(), 0.0)
    }

    /// An arc from one angle to another, in degrees.
    pub fn arc(radius: f64, from: f64, to: f64) -> Self {
        Self { start_angle: from, ..Self::new(radius, to - from, 0.0) }
    }

    /// Sets the direction of the axis.
    pub fn with_axis(self, axis: impl IntoPoint) -> Self {
        Self { axis: axis.into_point(), ..self }
    }

    /// Sets the point of the axis beside its start.
    pub fn with_center(self, center: impl IntoPoint) -> Self {
        Self { center: center.into_point(), ..self }
    }

    /// Sets its marks.
    pub fn with_marks(self, marks: impl IntoIterator<Item = PathMark>) -> Self {
        Self { marks: marks.into_iter().collect(), ..self }
    }

    /// Checks its numbers and measures it.
    pub fn build(&self) -> Result<Path> {
        self.check()?;
        let axis = self.axis.normalize();
        let across = if axis.cross(DVec3::X).length() > 1e-9 { DVec3::X } else { DVec3::Y };
        let zero = across.reject_from_normalized(axis).normalize() * self.radius;
        let spoke = |degrees: f64| {
            let (sin, cos) = sin_cos((degrees % 360.0).to_radians());
            zero * cos + axis.cross(zero) * sin
        };
        let (count, start) = (self.quarters() as f64, self.start_angle % 360.0);
        let coil = |index: usize| {
            let outward = spoke(start + self.angle * (index as f64 / count));
            let (rise, ahead) = (axis * (self.rise / count), axis.cross(outward) * self.angle.signum());
            Coil {
                start: self.center + outward + rise * index as f64,
                outward,
                ahead,
                rise,
                sweep: self.angle.abs().to_radians() / count,
            }
        };
        let segments: Vec<Segment> = (0..self.quarters()).map(|index| Segment::Coil(coil(index))).collect();
        let closed = self.rise == 0.0 && self.angle.abs() == whole_turn();
        let end = coil(if closed { 0 } else { segments.len() }).start;
        let keys =
            [0, segments.len()].into_iter().take(if closed { 1 } else { 2 }).map(|joint| (joint, Mark::default()));
        measure_with_marks(segments, (end, closed), keys, &self.marks)
    }

    /// How many segments it has.
    pub(super) fn quarters(&self) -> usize {
        (self.angle.abs() / 90.0).ceil() as usize
    }

    fn check(&self) -> Result<()> {
        limits::check_positive(self.radius, "radius")?;
        require!(
            (1e-9..=limits::TAP_DEGREES_TURNED).contains(&self.angle.abs()),
            "angle",
            "`angle` is {}; it must turn one way or the other, by {}° at most",
            brief(self.angle),
            limits::TAP_DEGREES_TURNED
        );
        limits::check_finite(self.rise, "rise")?;
        limits::check_finite(self.start_angle, "start_angle")?;
        limits::check_point(self.center, "center")?;
        limits::check_point(self.axis, "axis")?;
        require!(self.axis.length() >= limits::SMALLEST, "axis", "`axis` has no direction; use one such as (0, 1, 0)");
        Ok(())
    }
}
