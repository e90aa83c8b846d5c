//! [`Playback`] in a scene or a save file.

use super::{
    controls::Playback,
    state::{Duty, Mover, Rare, State},
};
use crate::{
    motion::clock::{Bookmark, Clock, Exceptions, Phase},
    plugin::plan::{Progress, SavedEntity, Seek},
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Playback")]
struct Saved {
    paused: bool,
    key_events: bool,
    real_time: bool,
    keeps_place: bool,
    speed: f64,
    state: SavedState,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedState {
    clock: Clock,
    bookmark: Option<Bookmark>,
    exceptions: Exceptions,
    start: Option<Seek>,
    seek: Option<Seek>,
    mover: Mover,
    backwards: bool,
    jumps: u8,
    engine_laps: u8,
    returning: bool,
    duty: Duty,
    path: Option<SavedEntity>,
    progress: Option<Box<Progress>>,
}

/// Either version, in a format that names its fields. Version 1 has the last four in place of `speed` and `state`.
#[derive(Deserialize)]
#[serde(rename = "Playback", deny_unknown_fields)]
struct EitherVersion {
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

impl EitherVersion {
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
            mover: if journey.driven.is_some() { Mover::Game } else { Mover::Time },
            backwards: if journey.driven.is_some() { returning } else { speed < 0.0 },
            start: journey.start,
            seek: journey.seek,
            ..state
        };
        Saved { paused, key_events, real_time, keeps_place, speed, state }
    }
}

impl Serialize for Playback {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let &Self { paused, key_events, real_time, keeps_place, .. } = self;
        let State { clock, mover, jumps, engine_laps, returning, duty, .. } = self.state;
        let Rare { start, seek, exceptions, progress, .. } = self.state.rare.as_deref().cloned().unwrap_or_default();
        let (bookmark, backwards, path) =
            (self.state.bookmark(), self.plays_backwards(), self.own_path().map(SavedEntity));
        let state = SavedState {
            clock,
            bookmark,
            exceptions,
            start,
            seek,
            mover,
            backwards,
            jumps,
            engine_laps,
            returning,
            duty,
            path,
            progress,
        };
        Saved { paused, key_events, real_time, keeps_place, speed: self.speed(), state }.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Playback {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Saved { paused, key_events, real_time, keeps_place, speed, state } = if input.is_human_readable() {
            EitherVersion::deserialize(input)?.migrate()
        } else {
            Saved::deserialize(input)?
        };
        let SavedState { mut clock, mover, backwards, jumps, engine_laps, returning, duty, .. } = state;
        let SavedState { bookmark, exceptions, start, seek, path, progress, .. } = state;
        // The file may have been edited.
        clock.at = if clock.at.is_finite() { clock.at.clamp(-1e30, 1e30) } else { 0.0 };
        clock.pass = if mover == Mover::Time { clock.pass } else { clock.pass.clamp(-(1 << 51), 1 << 51) };
        let rare = Some(Box::new(Rare {
            start,
            seek,
            exceptions,
            path,
            progress,
            bookmark: bookmark.map(Box::new),
            ..Rare::default()
        }));
        let state = State { clock, rare, mover, backwards, jumps, engine_laps, returning, duty, ..State::default() };
        Ok(Self { paused, key_events, real_time, keeps_place, speed, state })
    }
}
