//! [`Motion`]: everything about how a follower moves, apart from the path.

use super::{
    facing::{Facing, Forward},
    rules::Rule,
};
use crate::{
    error::{Error, Result, require},
    limits,
    shape::{IntoPoint, is_default, point},
};
use bevy::{
    math::DVec3,
    reflect::{Reflect, std_traits::ReflectDefault},
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How a follower moves: the contents of a `*.motion.ron` file.
///
/// It is also a component for a follower, and the asset that a motion file loads as.
///
/// ```
/// # use bevy_keypath::prelude::*;
/// let motion = Motion::new(Rule::curvature(0.5)).lasting(4.0).repeating(Repeat::Loop).facing(Facing::Tangent2d);
/// let text = "(rule: Curvature(), pace: Duration(4), repeat: Loop, facing: Tangent2d)";
/// assert_eq!(Motion::from_ron(text)?, motion);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Motion {
    /// How speed varies along the path.
    pub rule: Rule,
    /// How long a pass takes. Without one, rules in real units take their own time and others take 5 s.
    #[serde(skip_serializing_if = "is_default")]
    pub pace: Option<Pace>,
    /// What happens at the end of a pass.
    #[serde(skip_serializing_if = "is_default")]
    pub repeat: Repeat,
    /// How the follower turns.
    #[serde(skip_serializing_if = "is_default")]
    pub facing: Facing,
    /// The follower's own axis that points along the path. By default +X in 2D and −Z in 3D.
    #[serde(skip_serializing_if = "is_default")]
    pub forward: Option<Forward>,
    /// An extra turn in degrees, counter-clockwise: about Z in 2D, about the follower's up in 3D.
    #[serde(skip_serializing_if = "is_default")]
    pub angle_offset: f64,
    /// Which way is up for the 3D facings, in the path's space. Default +Y.
    #[serde(with = "point", skip_serializing_if = "is_y")]
    pub up: DVec3,
    /// Leans into bends in 3D: a bend of this radius gets 45°. For a true lean, use speed² / gravity.
    #[serde(skip_serializing_if = "is_default")]
    pub bank: f64,
    /// Faces the other way while travelling backwards, as a guard on a ping-pong patrol does.
    #[serde(skip_serializing_if = "is_default")]
    pub turn_around: bool,
    /// Swings round a sharp corner over this distance, half before it and half after, rather than at once.
    #[serde(skip_serializing_if = "is_default")]
    #[reflect(default)]
    pub turn_distance: f64,
    /// Sets the follower's scale from the keys' `scale`.
    #[serde(skip_serializing_if = "is_default")]
    pub scale_with_keys: bool,
    #[serde(skip)]
    #[reflect(ignore, clone)]
    pub(crate) origin: Origin,
}

/// How long one pass takes. Holds come on top, except under [`Rule::KeyTimes`].
#[derive(Clone, Copy, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Pace {
    /// This many seconds.
    Duration(f64),
    /// This mean speed, in the path's units a second.
    Speed(f64),
}

/// What happens at the end of a pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Repeat {
    /// The follower stops.
    #[default]
    Once,
    /// It starts again, for ever.
    Loop,
    /// It goes back and forth, for ever. Each way counts as a lap.
    PingPong,
    /// It stops after this many passes.
    Times(u32),
    /// It goes back and forth for this many passes, so 2 is there and back.
    PingPongTimes(u32),
}

impl Repeat {
    /// How many passes there are, unless they never end.
    pub(crate) fn count(self) -> Option<u32> {
        match self {
            Self::Once => Some(1),
            Self::Times(count) | Self::PingPongTimes(count) => Some(count),
            Self::Loop | Self::PingPong => None,
        }
    }

    #[inline]
    pub(crate) fn is_ping_pong(self) -> bool {
        matches!(self, Self::PingPong | Self::PingPongTimes(_))
    }

    /// Whether a pass may be followed by another from the start.
    pub(crate) fn loops(self) -> bool {
        matches!(self, Self::Loop | Self::Times(_))
    }
}

/// The file, line and column of a motion's rule, for faults that show only on some path. Never part of equality.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin(pub Option<(Arc<str>, usize, usize)>);

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Origin {
    pub fn blame(&self, error: Error) -> Error {
        match &self.0 {
            Some((file, line, column)) => error.in_file(&**file).at(*line, *column),
            None => error,
        }
    }
}

fn is_y(up: &DVec3) -> bool {
    *up == DVec3::Y
}

impl Default for Motion {
    fn default() -> Self {
        Self::new(Rule::Constant)
    }
}

impl Motion {
    /// One pass under `rule`, without turning.
    pub fn new(rule: Rule) -> Self {
        Self {
            rule,
            pace: None,
            repeat: Repeat::Once,
            facing: Facing::Fixed,
            forward: None,
            angle_offset: 0.0,
            up: DVec3::Y,
            bank: 0.0,
            turn_around: false,
            turn_distance: 0.0,
            scale_with_keys: false,
            origin: Origin::default(),
        }
    }

    /// Sets the pace to [`Pace::Duration`].
    pub fn lasting(self, seconds: f64) -> Self {
        Self { pace: Some(Pace::Duration(seconds)), ..self }
    }

    /// Sets the pace to [`Pace::Speed`].
    pub fn at_speed(self, mean_speed: f64) -> Self {
        Self { pace: Some(Pace::Speed(mean_speed)), ..self }
    }

    /// Sets what happens at the end of a pass.
    pub fn repeating(self, repeat: Repeat) -> Self {
        Self { repeat, ..self }
    }

    /// Sets how the follower turns.
    pub fn facing(self, facing: Facing) -> Self {
        Self { facing, ..self }
    }

    /// Sets the follower's own axis that points along the path.
    pub fn with_forward(self, forward: Forward) -> Self {
        Self { forward: Some(forward), ..self }
    }

    /// Sets the extra turn, in degrees.
    pub fn with_angle_offset(self, angle_offset: f64) -> Self {
        Self { angle_offset, ..self }
    }

    /// Sets which way is up.
    pub fn with_up(self, up: impl IntoPoint) -> Self {
        Self { up: up.into_point(), ..self }
    }

    /// Sets the radius of the bend in which the follower leans by 45°.
    pub fn with_bank(self, bank: f64) -> Self {
        Self { bank, ..self }
    }

    /// Makes the follower face the other way while travelling backwards.
    pub fn turning_around(self) -> Self {
        Self { turn_around: true, ..self }
    }

    /// Sets the distance over which the follower swings round a sharp corner.
    pub fn with_turn_distance(self, turn_distance: f64) -> Self {
        Self { turn_distance, ..self }
    }

    /// Makes the keys' `scale` set the follower's scale.
    pub fn scaling_with_keys(self) -> Self {
        Self { scale_with_keys: true, ..self }
    }

    /// Finds every fault that does not depend on the path.
    pub(crate) fn check(&self) -> Result<()> {
        self.rule.check().map_err(|error| error.within("rule"))?;
        let pace = match self.pace {
            Some(Pace::Duration(seconds)) => limits::check_positive(seconds, "Duration"),
            Some(Pace::Speed(speed)) => limits::check_positive(speed, "Speed"),
            None => Ok(()),
        };
        pace.map_err(|error| error.within("pace"))?;
        require!(self.repeat.count() != Some(0), "repeat", "{:?} would never move; use 1 or more", self.repeat);
        limits::check_finite(self.angle_offset, "angle_offset")?;
        limits::check_finite(self.bank, "bank")?;
        limits::check_not_negative(self.turn_distance, "turn_distance")?;
        limits::check_point(self.up, "up")?;
        require!(self.up.length() >= limits::SMALLEST, "up", "`up` has no direction; use one such as (0, 1, 0)");
        require!(
            !(self.facing.is_2d() && matches!(self.forward, Some(Forward::Z | Forward::NegZ))),
            "forward",
            "a 2D facing turns about Z, so `forward` must be X, NegX, Y or NegY"
        );
        Ok(())
    }
}
