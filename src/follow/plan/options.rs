//! The steps of a plan that have options.

use crate::{
    error::{Result, require},
    follow::{entities::SavedEntity, seek::Seek},
    limits::{check_finite, check_not_negative, check_point, check_positive},
    motion::steering::Limits,
    shape::{IntoPoint, Spline},
};
use bevy::{math::DVec3, prelude::Entity};
use serde::{Deserialize, Serialize};

/// Where [`Plan::go_to`](crate::Plan::go_to) goes, and how. A [`Seek`] or a key's name makes a plain one.
///
/// It goes straight there, or the short way round a closed path, at the speeds of the follower's motion and with the
/// holds on the way. It does not wait out the hold of the key that it sets off from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trip {
    pub(crate) place: Seek,
    pub(crate) way: Way,
    pub(crate) limits: Option<Limits>,
    /// Whether the follower was on its way there already, and so goes on keeping any hold that it is in.
    pub(crate) is_under_way: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Way {
    Shortest,
    Forwards,
    Backwards,
}

impl Trip {
    /// A trip to `place`.
    pub fn to(place: impl Into<Seek>) -> Self {
        Self { place: place.into(), way: Way::Shortest, limits: None, is_under_way: false }
    }

    /// Goes as fast as these limits allow, from its present speed, in place of the motion's rule and holds.
    ///
    /// If it is too fast to stop in time, it overshoots and comes back. It brakes harder only so as not to run off an
    /// open path's end. The units are the path's, and seconds.
    pub fn with_limits(self, top_speed: f64, accelerate: f64, brake: f64) -> Self {
        Self { limits: Some(Limits { top_speed, accelerate, brake }), ..self }
    }

    /// Goes in the path's direction, even if that is the long way round.
    pub fn forwards(self) -> Self {
        Self { way: Way::Forwards, ..self }
    }

    /// Goes against the path's direction, even if that is the long way round.
    pub fn backwards(self) -> Self {
        Self { way: Way::Backwards, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.limits.map_or(Ok(()), check_limits)
    }
}

fn check_limits(limits: Limits) -> Result<()> {
    check_positive(limits.top_speed, "top_speed")?;
    check_positive(limits.accelerate, "accelerate")?;
    check_positive(limits.brake, "brake")
}

impl From<Seek> for Trip {
    fn from(place: Seek) -> Self {
        Self::to(place)
    }
}

impl From<&str> for Trip {
    fn from(name: &str) -> Self {
        Self::to(name)
    }
}

/// Which path [`Plan::join`](crate::Plan::join) changes to, and how. A path entity makes a plain one.
///
/// The follower enters at the nearest point. If that is not where it is, it glides across the gap, within a second.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Join {
    pub(crate) path: SavedEntity,
    pub(crate) place: Option<Seek>,
    pub(crate) seconds: Option<f64>,
    pub(crate) velocity: Option<[f64; 3]>,
}

impl Join {
    /// Joins this path entity.
    pub fn path(path: Entity) -> Self {
        Self { path: SavedEntity(path), place: None, seconds: None, velocity: None }
    }

    /// Enters here rather than at the nearest point.
    pub fn at(self, place: impl Into<Seek>) -> Self {
        Self { place: Some(place.into()), ..self }
    }

    /// Takes this long to get onto the path, with no step in position, velocity or rotation. Its place on the path
    /// moves on meanwhile. With 0 it jumps.
    pub fn over(self, seconds: f64) -> Self {
        Self { seconds: Some(seconds), ..self }
    }

    /// The world velocity that it has, if something other than a path has been moving it.
    pub fn with_velocity(self, velocity: impl IntoPoint) -> Self {
        Self { velocity: Some(velocity.into_point().into()), ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        check_not_negative(self.seconds.unwrap_or(0.0), "over")?;
        check_point(self.velocity.unwrap_or_default().into(), "with_velocity")
    }
}

impl From<Entity> for Join {
    fn from(path: Entity) -> Self {
        Self::path(path)
    }
}

/// The points that [`Plan::go_through`](crate::Plan::go_through) goes through, and how. A list of points makes a plain one.
///
/// Key 0 of its path is where the follower stood, and the points are the keys from 1 on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Waypoints {
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) is_2d: bool,
    pub(crate) spline: Spline,
    pub(crate) limits: Option<Limits>,
    pub(crate) seconds: f64,
}

impl Waypoints {
    /// Straight legs through these points in world space. 2D points keep the follower's own z.
    pub fn new(points: impl IntoIterator<Item = impl IntoPoint>) -> Self {
        let mut is_2d = false;
        let points = points.into_iter().inspect(|point| is_2d = point.is_2d()).map(|point| point.into_point().into());
        Self { points: points.collect(), is_2d, spline: Spline::Linear, limits: None, seconds: 0.25 }
    }

    /// Sets the kind of curve, such as [`Spline::Rounded`].
    pub fn with_spline(self, spline: Spline) -> Self {
        Self { spline, ..self }
    }

    /// See [`Trip::with_limits`].
    pub fn with_limits(self, top_speed: f64, accelerate: f64, brake: f64) -> Self {
        Self { limits: Some(Limits { top_speed, accelerate, brake }), ..self }
    }

    /// The time in which it swings from its old velocity and rotation into the new. Default 0.25 s.
    pub fn over(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        require!(
            !self.points.is_empty(),
            "points",
            "there are none; if the path finder found no way, give no waypoints"
        );
        check_not_negative(self.seconds, "over")?;
        self.limits.map_or(Ok(()), check_limits)?;
        let mut points = self.points.iter().enumerate();
        points.try_for_each(|(index, &point)| check_point(DVec3::from(point), format_args!("point {index}")))
    }
}

impl<I: IntoIterator<Item: IntoPoint>> From<I> for Waypoints {
    fn from(points: I) -> Self {
        Self::new(points)
    }
}

/// What [`Plan::track`](crate::Plan::track) keeps level with, and how. An entity makes a plain one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tracking {
    pub(crate) target: SavedEntity,
    pub(crate) lag: f64,
    pub(crate) ahead: f64,
}

impl Tracking {
    /// Tracks this entity.
    pub fn of(target: Entity) -> Self {
        Self { target: SavedEntity(target), lag: 0.25, ahead: 0.0 }
    }

    /// The seconds by which it trails a target that moves steadily. Default 0.25; with 0 it is not damped.
    pub fn with_lag(self, seconds: f64) -> Self {
        Self { lag: seconds, ..self }
    }

    /// Keeps this far ahead of the target along the path, or behind if negative.
    pub fn ahead_by(self, distance: f64) -> Self {
        Self { ahead: distance, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        check_not_negative(self.lag, "with_lag")?;
        check_finite(self.ahead, "ahead_by")
    }
}

impl From<Entity> for Tracking {
    fn from(target: Entity) -> Self {
        Self::of(target)
    }
}
