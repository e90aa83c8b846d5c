//! Version 1, which was saved by reflection and so only in formats that name their fields.

use super::layout::{Saved, SavedMover, SavedState};
use crate::{
    follow::seek::Seek,
    motion::clock::{Clock, Exceptions, Phase},
};
use serde::{Deserialize, Deserializer};

/// Reads a state of any version from a format that names its fields.
pub(super) fn or_later<'de, D: Deserializer<'de>>(input: D) -> Result<Saved, D::Error> {
    AnyVersion::deserialize(input).map(AnyVersion::migrate)
}

/// Version 1 has the last four in place of `speed` and `state`.
#[derive(Deserialize)]
#[serde(rename = "Playback", deny_unknown_fields)]
struct AnyVersion {
    paused: bool,
    key_events: bool,
    #[serde(default)]
    real_time: bool,
    #[serde(default)]
    keeps_place: bool,
    #[serde(default, deserialize_with = "present")]
    speed: Option<f64>,
    #[serde(default)]
    state: SavedState,
    #[serde(default, deserialize_with = "present")]
    cursor: Option<Cursor>,
    #[serde(default, deserialize_with = "present")]
    journey: Option<OutOfLine>,
    #[serde(default)]
    has_started: bool,
    #[serde(default)]
    returning: bool,
}

#[derive(Deserialize)]
struct Cursor {
    time: f64,
    /// The speed, negated while `returning`.
    rate: f64,
}

#[derive(Deserialize)]
struct OutOfLine(Journey);

#[derive(Deserialize)]
struct Journey {
    clock: ClockOfVersion1,
    /// The distance and the speed.
    driven: Option<(f64, f64)>,
    start: Option<Seek>,
    seek: Option<Seek>,
}

#[derive(Deserialize)]
#[serde(rename = "Clock")]
struct ClockOfVersion1 {
    pass: i64,
    laps: u64,
    /// The last key reported, counted from 1 and negated if it was met backwards.
    reported: i32,
    phase: Phase,
}

fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(input: D) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}

impl AnyVersion {
    fn migrate(self) -> Saved {
        let Self { paused, key_events, real_time, keeps_place, speed, state, has_started, returning, .. } = self;
        let Some((cursor, OutOfLine(journey))) = self.cursor.zip(self.journey) else {
            return Saved { paused, key_events, real_time, keeps_place, speed: speed.unwrap_or(1.0), state };
        };
        let ClockOfVersion1 { pass, laps, reported, phase } = journey.clock;
        let speed = if returning { -cursor.rate } else { cursor.rate };
        let at = journey.driven.map_or(cursor.time, |(distance, _)| distance);
        let last_key = (reported.unsigned_abs() as usize).checked_sub(1);
        let state = SavedState {
            clock: Clock {
                at,
                pass,
                laps,
                phase: if has_started { phase } else { Phase::Unstarted },
                ..Clock::default()
            },
            exceptions: last_key.map(|key| Exceptions::reported(key, reported > 0)).unwrap_or_default(),
            mover: if journey.driven.is_some() { SavedMover::Game } else { SavedMover::Time },
            backwards: if journey.driven.is_some() { returning } else { speed < 0.0 },
            start: journey.start,
            seek: journey.seek,
            ..state
        };
        Saved { paused, key_events, real_time, keeps_place, speed, state }
    }
}
