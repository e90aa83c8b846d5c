//! Who takes part in a sequence: waves and actors.

use super::{names::check_length, written::Point};
use crate::{
    error::{Result, require},
    limits::{self, check_finite, check_not_negative, check_point},
    portable::sin_cos,
    shape::IntoPoint,
};
use bevy::math::Quat;
use serde::Deserialize;
use std::collections::BTreeMap;

/// Followers that a [`Sequence`](crate::Sequence) spawns one after another, and despawns when they have finished.
///
/// ```
/// # use bevy_keypath::Wave;
/// let scouts = Wave::new("scouts", "road").with_motion("walk").starting_at(2.0).with_count(10, 0.5);
/// let boss = Wave::new("boss", "road").after("scouts").with_value("health", 400.0);
/// ```
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wave {
    pub(crate) name: String,
    pub(crate) kind: Option<String>,
    pub(crate) path: String,
    pub(crate) motion: Option<String>,
    pub(crate) plan: Option<String>,
    pub(crate) after: Option<String>,
    #[serde(default)]
    pub(crate) start: f64,
    #[serde(default = "one")]
    pub(crate) count: u32,
    #[serde(default)]
    pub(crate) every: f64,
    #[serde(default)]
    pub(crate) lanes: Vec<f64>,
    #[serde(default)]
    pub(crate) origins: Vec<Origin>,
    #[serde(default)]
    pub(crate) values: BTreeMap<String, f64>,
    #[serde(default)]
    pub(crate) stays: bool,
}

fn one() -> u32 {
    1
}

/// A [`PathOrigin`](crate::PathOrigin) as a file has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Origin {
    pub at: Point,
    /// Degrees about Z.
    pub angle: f64,
    pub flip_x: bool,
    pub flip_y: bool,
    pub advance: bool,
    /// One from Rust, in place of the angle.
    #[serde(skip)]
    pub rotation: Option<Quat>,
}

impl Origin {
    pub fn rotation(&self) -> Quat {
        let (sin, cos) = sin_cos(0.5 * (self.angle % 360.0).to_radians());
        self.rotation.unwrap_or(Quat::from_xyzw(0.0, 0.0, sin as f32, cos as f32))
    }
}

impl Wave {
    /// One member, born at the start, on the path with this name.
    pub fn new(name: impl Into<String>, path: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            kind: None,
            path: path.into(),
            motion: None,
            plan: None,
            after: None,
            start: 0.0,
            count: 1,
            every: 0.0,
            lanes: Vec::new(),
            origins: Vec::new(),
            values: BTreeMap::new(),
            stays: false,
        }
    }

    /// What the game is to dress its members as. By default that is the wave's name.
    pub fn with_kind(self, kind: impl Into<String>) -> Self {
        Self { kind: Some(kind.into()), ..self }
    }

    /// Gives its members the sequence's motion with this name.
    pub fn with_motion(self, motion: impl Into<String>) -> Self {
        Self { motion: Some(motion.into()), ..self }
    }

    /// Gives its members the sequence's plan with this name.
    pub fn with_plan(self, plan: impl Into<String>) -> Self {
        Self { plan: Some(plan.into()), ..self }
    }

    /// When the first member is born.
    pub fn starting_at(self, seconds: f64) -> Self {
        Self { start: seconds, ..self }
    }

    /// Counts the start from the instant at which that wave is cleared.
    pub fn after(self, wave: impl Into<String>) -> Self {
        Self { after: Some(wave.into()), ..self }
    }

    /// This many members, one `every` so many seconds.
    pub fn with_count(self, count: u32, every: f64) -> Self {
        Self { count, every, ..self }
    }

    /// Offsets to the right of the path, which are dealt to the members in turn.
    pub fn with_lanes(self, lanes: impl IntoIterator<Item = f64>) -> Self {
        Self { lanes: lanes.into_iter().collect(), ..self }
    }

    /// A number for the game, which hears of it at each birth.
    pub fn with_value(mut self, name: impl Into<String>, value: f64) -> Self {
        self.values.insert(name.into(), value);
        self
    }

    /// Leaves members that have finished for the game to despawn.
    pub fn staying(self) -> Self {
        Self { stays: true, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        check_not_negative(self.start, "start")?;
        check_not_negative(self.every, "every")?;
        let (count, limit) = (self.count, limits::MEMBERS);
        require!(count <= limit, "count", "`count` is {count}, and the limit is {limit}; use fewer");
        check_length(self.kind.as_deref().unwrap_or("")).map_err(|error| error.within("kind"))?;
        self.lanes.iter().try_for_each(|&lane| check_finite(lane, "lanes"))?;
        for (index, origin) in self.origins.iter().enumerate() {
            let checked = check_point(origin.at.at, "at").and(check_finite(origin.angle, "angle"));
            checked.map_err(|error| error.within(format_args!("origins.{index}")))?;
        }
        self.values.values().try_for_each(|&value| check_finite(value, "values"))
    }
}

/// An entity that a [`Sequence`](crate::Sequence) borrows from the game by name, and never despawns.
///
/// ```
/// # use bevy_keypath::Actor;
/// let camera = Actor::new("camera").with_path("rail").with_motion("shot").starting_at(1.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Actor {
    pub(crate) name: String,
    pub(crate) path: Option<String>,
    pub(crate) at: Option<Point>,
    pub(crate) motion: Option<String>,
    pub(crate) plan: Option<String>,
    #[serde(default)]
    pub(crate) start: f64,
}

impl Actor {
    /// The entity that the game [binds](crate::Bindings) to this name. It stands where it is.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Puts it on the path with this name.
    pub fn with_path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// Has one with no path stand at this point of the sequence's space. A 2D point leaves its z alone.
    pub fn at(self, point: impl IntoPoint) -> Self {
        Self { at: Some(Point { is_2d: point.is_2d(), at: point.into_point() }), ..self }
    }

    /// Gives it the sequence's motion with this name.
    pub fn with_motion(self, motion: impl Into<String>) -> Self {
        Self { motion: Some(motion.into()), ..self }
    }

    /// Gives it the sequence's plan with this name.
    pub fn with_plan(self, plan: impl Into<String>) -> Self {
        Self { plan: Some(plan.into()), ..self }
    }

    /// When it sets off. Until then it waits at its start.
    pub fn starting_at(self, seconds: f64) -> Self {
        Self { start: seconds, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        check_not_negative(self.start, "start")?;
        require!(self.at.is_none() || self.path.is_none(), "at", "`path` and `at` both say where it starts; keep one");
        check_point(self.at.unwrap_or_default().at, "at")
    }
}
