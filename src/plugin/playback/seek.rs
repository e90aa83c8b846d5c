//! Places on a path.

use crate::motion::{Repeat, Timetable};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// A place to jump to, within the current lap.
///
/// Values past the end wrap if the motion loops, and are clamped otherwise.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[type_path = "bevy_keypath::plugin::playback"]
#[non_exhaustive]
pub enum Seek {
    /// Seconds into the pass.
    Time(f64),
    /// Distance along the path.
    Distance(f64),
    /// A share of the length, from 0 to 1.
    Progress(f64),
    /// The first key with this name, with all of its hold still to come. An unknown name is logged and ignored.
    Key(String),
}

impl Seek {
    /// [`Seek::Key`].
    pub fn key(name: impl Into<String>) -> Self {
        Self::Key(name.into())
    }

    pub(super) fn time(&self, timetable: &Timetable, is_reversed: bool) -> Option<f64> {
        let loops = matches!(timetable.motion().repeat, Repeat::Loop | Repeat::Times(_));
        let confined = |value: f64, end: f64| {
            let is_outside = value.is_finite() && end > 0.0 && !(0.0..=end).contains(&value);
            (!value.is_nan()).then(|| if loops && is_outside { value.rem_euclid(end) } else { value.clamp(0.0, end) })
        };
        let length = timetable.path().length();
        match self {
            Self::Time(seconds) => confined(*seconds, timetable.duration()),
            Self::Distance(distance) => confined(*distance, length).map(|distance| timetable.time_at(distance)),
            Self::Progress(share) => confined(*share, 1.0).map(|share| timetable.time_at(share * length)),
            Self::Key(name) => {
                let visit = timetable.visits()[timetable.path().key_named(name)?];
                Some(if is_reversed { visit.leave } else { visit.arrive })
            }
        }
    }
}
