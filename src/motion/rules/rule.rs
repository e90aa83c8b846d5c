//! [`Rule`]: how speed varies along a path.

use super::{
    custom::{CustomRule, Function, Place},
    formula::{Formula, PLACE_NAMES, TIME_NAMES},
};
use crate::{
    compat::curve::EaseFunction,
    ease,
    error::{Result, brief, require},
    limits::{self, check_finite, check_not_negative, check_positive},
    shape::{IntoPoint, is_default, point},
};
use bevy::{
    math::DVec3,
    reflect::{Reflect, std_traits::ReflectDefault},
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Beyond this, speeds span more than an `f64` can integrate.
const STEEPEST_POWER: f64 = 10.0;

/// How speed varies along a path. [The manual](crate::manual::rules) has a picture of each.
///
/// Most rules give a relative speed, which the motion's [`Pace`](crate::Pace) scales. Those with named fields are
/// made by the functions of the same name, such as [`Rule::curvature`].
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(no_field_bounds, Clone, Debug, Default, PartialEq)]
#[type_path = "bevy_keypath::motion::rule"]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Rule {
    /// One speed all the way.
    #[default]
    Constant,
    /// Speed changes evenly with time.
    #[non_exhaustive]
    Accelerate {
        /// The relative speed at the start. Default 0.
        #[serde(default)]
        from: f64,
        /// The relative speed at the end. Default 1.
        #[serde(default = "one")]
        to: f64,
    },
    /// Harada and Nakamae's rule: equal times for equal amounts of the spline's second derivative.
    #[non_exhaustive]
    Bend {
        /// How much constant speed is mixed in, from 0 to 1. Default 0.1.
        #[serde(default = "tenth")]
        blend: f64,
    },
    /// Slow in tight bends: speed ∝ (curvature + floor × mean curvature)^−power.
    #[non_exhaustive]
    Curvature {
        /// How strongly. Default 0.5; a drawing hand has ⅓.
        #[serde(default = "half")]
        power: f64,
        /// What keeps straights from being infinitely fast. Default 0.1.
        #[serde(default = "tenth")]
        floor: f64,
        /// How curvature is computed.
        #[serde(default, skip_serializing_if = "is_default")]
        source: CurvatureSource,
    },
    /// Relative distances, each covered in an equal time and joined smoothly.
    Steps(Vec<f64>),
    /// Big things move slowly: speed ∝ scale^−power, from the keys' `scale`.
    #[non_exhaustive]
    Size {
        /// How strongly. Default 1.
        #[serde(default = "one")]
        power: f64,
    },
    /// One of Bevy's easing functions. Overshoot runs on along the end tangent, or round a closed path.
    Ease(#[serde(with = "ease")] EaseFunction),
    /// Points of (share of the time, relative speed), joined by lines.
    SpeedOverTime(Vec<(f64, f64)>),
    /// Points of (share of the length, relative speed), joined by even acceleration.
    SpeedOverDistance(Vec<(f64, f64)>),
    /// Relative speed as an expression in `t`, the share of the time.
    TimeFormula(String),
    /// Speed in units a second, as an expression in the fields of [`Place`](crate::Place) and `x`, `y` and `z`.
    Formula(String),
    /// The product of rules that give speed by place.
    Product(Vec<Rule>),
    /// Sliding without friction.
    #[non_exhaustive]
    Gravity {
        /// The acceleration of a free fall. Default (0, −9.81).
        #[serde(default = "earth", with = "point")]
        pull: DVec3,
        /// The speed at the first key. Default 0.
        #[serde(default)]
        start_speed: f64,
    },
    /// As fast as a vehicle's limits allow. It stops at corners, cusps and holds.
    #[non_exhaustive]
    Limits {
        /// The greatest speed.
        top_speed: f64,
        /// The greatest gain in speed a second.
        accelerate: f64,
        /// The greatest loss of speed a second.
        brake: f64,
        /// The greatest sideways acceleration: speed² × curvature.
        cornering: f64,
        /// The speed at the start, as far as the limits allow. Default 0.
        #[serde(default, skip_serializing_if = "is_default")]
        start_speed: Option<f64>,
        /// The speed at the end, as far as the limits allow. Default 0. A closed path with neither runs a flying lap.
        #[serde(default, skip_serializing_if = "is_default")]
        end_speed: Option<f64>,
    },
    /// Reaches each key that has a `time` at that time, smoothly unless a key has an `ease`.
    KeyTimes,
    /// Passes each key that has a `speed` at that speed, with even acceleration between.
    KeySpeeds,
    /// Your own function, from [`Rule::by_place`] or [`Rule::by_time`]. It cannot be saved to a file.
    #[serde(skip)]
    Custom(CustomRule),
}

/// How [`Rule::Curvature`] computes curvature. The two agree wherever both exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[reflect(Default)]
#[type_path = "bevy_keypath::motion::rule"]
#[non_exhaustive]
pub enum CurvatureSource {
    /// From a planar cubic's implicit form F(x, y) = 0, or as `Parametric` where that is missing or ill-conditioned.
    #[default]
    Implicit,
    /// From the derivatives: |r′ × r″| / |r′|³.
    Parametric,
}

fn one() -> f64 {
    1.0
}

fn half() -> f64 {
    0.5
}

fn tenth() -> f64 {
    0.1
}

fn earth() -> DVec3 {
    DVec3::new(0.0, -9.81, 0.0)
}

impl Rule {
    /// [`Rule::Accelerate`].
    pub fn accelerate(from: f64, to: f64) -> Self {
        Self::Accelerate { from, to }
    }

    /// [`Rule::Bend`].
    pub fn bend(blend: f64) -> Self {
        Self::Bend { blend }
    }

    /// [`Rule::Curvature`], with the default floor and source.
    pub fn curvature(power: f64) -> Self {
        Self::curvature_with(power, tenth(), CurvatureSource::default())
    }

    /// [`Rule::Curvature`], with every field given.
    pub fn curvature_with(power: f64, floor: f64, source: CurvatureSource) -> Self {
        Self::Curvature { power, floor, source }
    }

    /// [`Rule::Size`].
    pub fn size(power: f64) -> Self {
        Self::Size { power }
    }

    /// [`Rule::Gravity`].
    pub fn gravity(pull: impl IntoPoint, start_speed: f64) -> Self {
        Self::Gravity { pull: pull.into_point(), start_speed }
    }

    /// [`Rule::Limits`]: from rest to rest, or a flying lap of a closed path.
    pub fn limits(top_speed: f64, accelerate: f64, brake: f64, cornering: f64) -> Self {
        Self::Limits { top_speed, accelerate, brake, cornering, start_speed: None, end_speed: None }
    }

    /// [`Rule::Limits`], with the speeds at the start and the end.
    pub fn limits_with(top_speed: f64, accelerate: f64, brake: f64, cornering: f64, [start, end]: [f64; 2]) -> Self {
        Self::Limits { top_speed, accelerate, brake, cornering, start_speed: Some(start), end_speed: Some(end) }
    }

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

    /// Whether the rule's speeds are in real units, so that it needs no pace.
    pub(crate) fn takes_its_own_time(&self) -> bool {
        match self {
            Self::Formula(_) | Self::Gravity { .. } | Self::Limits { .. } | Self::KeyTimes | Self::KeySpeeds => true,
            Self::Custom(_) => self.is_by_place(),
            _ => false,
        }
    }

    /// Whether the speed at a place is known without knowing the rest of the motion.
    pub(crate) fn is_by_place(&self) -> bool {
        match self {
            Self::Custom(custom) => custom.is_by_place(),
            Self::Constant
            | Self::Bend { .. }
            | Self::Curvature { .. }
            | Self::Size { .. }
            | Self::SpeedOverDistance(_)
            | Self::KeySpeeds
            | Self::Formula(_)
            | Self::Product(_)
            | Self::Gravity { .. } => true,
            _ => false,
        }
    }

    /// The rules that are multiplied: a product's, through any nesting, or else this one.
    pub(crate) fn factors(&self) -> Vec<&Self> {
        match self {
            Self::Product(rules) => rules.iter().flat_map(Self::factors).collect(),
            _ => vec![self],
        }
    }

    /// Finds every fault that does not depend on the path.
    pub(crate) fn check(&self) -> Result<()> {
        match *self {
            Self::Constant | Self::KeyTimes | Self::KeySpeeds | Self::Custom(_) => {}
            Self::Accelerate { from, to } => {
                check_not_negative(from, "from")?;
                check_not_negative(to, "to")?;
                require!(from.max(to) >= limits::SMALLEST, "to", "both speeds are zero; raise `from` or `to`");
            }
            Self::Bend { blend } => {
                require!((0.0..=1.0).contains(&blend), "blend", "`blend` is {}; it must be from 0 to 1", brief(blend));
            }
            Self::Curvature { power, floor, .. } => {
                check_power(power)?;
                check_not_negative(floor, "floor")?;
            }
            Self::Size { power } => check_power(power)?,
            Self::Steps(ref steps) => check_steps(steps).map_err(|error| error.within(0))?,
            Self::Ease(function) => ease::check(function)?,
            Self::SpeedOverTime(ref points) | Self::SpeedOverDistance(ref points) => {
                check_profile(points).map_err(|error| error.within(0))?;
            }
            Self::TimeFormula(ref text) => drop(Formula::parse(text, TIME_NAMES).map_err(|error| error.within(0))?),
            Self::Formula(ref text) => drop(Formula::parse(text, PLACE_NAMES).map_err(|error| error.within(0))?),
            Self::Product(ref rules) => self.check_product(rules).map_err(|error| error.within(0))?,
            Self::Gravity { pull, start_speed } => {
                limits::check_point(pull, "pull")?;
                check_not_negative(start_speed, "start_speed")?;
            }
            Self::Limits { top_speed, accelerate, brake, cornering, start_speed, end_speed } => {
                check_positive(top_speed, "top_speed")?;
                check_positive(accelerate, "accelerate")?;
                check_positive(brake, "brake")?;
                check_positive(cornering, "cornering")?;
                for (speed, field) in
                    [(start_speed.unwrap_or(0.0), "start_speed"), (end_speed.unwrap_or(0.0), "end_speed")]
                {
                    check_not_negative(speed, field)?;
                    require!(speed <= top_speed, field, "`{field}` is above `top_speed`; use {top_speed} at most");
                }
            }
        }
        Ok(())
    }

    fn check_product(&self, rules: &[Self]) -> Result<()> {
        let count = self.factors().len();
        require!(
            (1..=limits::PRODUCT_FACTORS).contains(&count),
            0,
            "a product needs 1 to {} rules, not {count}",
            limits::PRODUCT_FACTORS
        );
        for (index, rule) in rules.iter().enumerate() {
            require!(
                rule.is_by_place(),
                index,
                "this rule does not give speed by place; a product takes Constant, Bend, Curvature, Size, \
                 SpeedOverDistance, KeySpeeds, Formula, Gravity and Product"
            );
            rule.check().map_err(|error| error.within(index))?;
        }
        Ok(())
    }
}

fn check_power(power: f64) -> Result<()> {
    check_finite(power, "power")?;
    require!(power.abs() <= STEEPEST_POWER, "power", "`power` is {power}; it must be within ±{STEEPEST_POWER}");
    Ok(())
}

fn check_steps(steps: &[f64]) -> Result<()> {
    limits::check_count(steps.len(), "steps")?;
    for (index, &step) in steps.iter().enumerate() {
        check_not_negative(step, "step").map_err(|error| error.within(index))?;
    }
    require!(steps.iter().any(|&step| step >= limits::SMALLEST), 0, "at least one step must be above zero");
    Ok(())
}

fn check_profile(points: &[(f64, f64)]) -> Result<()> {
    limits::check_count(points.len(), "points")?;
    let mut previous = 0.0;
    for (index, &(share, speed)) in points.iter().enumerate() {
        require!(
            (previous..=1.0).contains(&share),
            index,
            "a point is (share, speed), with shares rising from 0 to 1; this share is {}, after {previous}",
            brief(share)
        );
        check_not_negative(speed, "speed").map_err(|error| error.within(index))?;
        previous = share;
    }
    require!(points.iter().any(|point| point.1 >= limits::SMALLEST), 0, "at least one speed must be above zero");
    Ok(())
}
