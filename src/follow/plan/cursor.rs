//! Which step of its script a follower is at, and what that step is doing.

use crate::motion::steering::Profile;
use serde::{Deserialize, Serialize};

/// A round of a `forever` that lasts fewer seconds than this counts as taking no time.
pub(crate) const SHORTEST_ROUND: f64 = 1e-6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cursor {
    /// The index of the next step to begin. The step under way is the one before.
    pub next: usize,
    pub activity: Activity,
    /// The present index of the key that the step under way names by index, if an edit has renumbered it.
    pub key: Option<usize>,
    /// How many steps have begun, wrapping round.
    pub begun: u32,
    /// How long this round of a `forever` has lasted, counted only up to [`SHORTEST_ROUND`].
    pub round_seconds: f64,
    /// Whether the round before took no time.
    pub was_round_instant: bool,
}

/// What the step under way is doing. Its seconds are the plan's, which the follower's speed scales.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Activity {
    /// No step is under way. The follower plays its motion or stays, until there is another.
    #[default]
    Idle,
    /// A seek or an edit has come between, and the step must be worked out again. After an edit, `laps` says how many
    /// laps on a trip's goal lay.
    Resuming {
        laps: Option<i64>,
    },
    Waiting {
        seconds: f64,
    },
    /// To the place that a pass comes to and leaves at these times.
    PlayingTo {
        times: [f64; 2],
    },
    PlayingToEnd,
    /// A trip at the motion's speeds, until the clock says `time`.
    Going {
        goal: Goal,
        time: f64,
        rising: bool,
    },
    /// A trip within limits.
    Driving {
        goal: Goal,
        profile: Profile,
    },
    /// A trip's clock is there, but the follower has yet to glide onto the path.
    Settling {
        seconds: f64,
    },
    /// `lead` is how far ahead along the path the target was last seen.
    Tracking {
        lead: Option<f64>,
    },
}

/// Where a trip ends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Goal {
    /// As [`Playback::lap`](crate::Playback::lap) counts them.
    pub lap: i64,
    pub distance: f64,
    /// The key that lies there.
    pub key: Option<usize>,
    /// Whether the trip only makes up for rounding, so that its time does not count towards a round.
    pub is_negligible: bool,
}

impl Activity {
    pub fn goal(&self) -> Option<Goal> {
        match *self {
            Self::Going { goal, .. } | Self::Driving { goal, .. } => Some(goal),
            _ => None,
        }
    }

    /// Whether the clock holds a distance meanwhile.
    pub fn is_by_distance(&self) -> bool {
        matches!(self, Self::Driving { .. } | Self::Tracking { .. })
    }
}
