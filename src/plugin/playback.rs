//! [`Playback`]: a follower's clock and its controls.

use super::cursor::Cursor;
use crate::{Pose, Repeat, Timetable, motion::Clock};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

/// A place to jump to, within the current lap.
///
/// Values past the end wrap if the motion loops, and are clamped otherwise.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Seek {
    /// Seconds into the pass.
    Time(f64),
    /// Distance along the path.
    Distance(f64),
    /// A share of the length, from 0 to 1.
    Progress(f64),
    /// The first key with this name.
    Key(String),
}

impl Seek {
    /// [`Seek::Key`].
    pub fn key(name: impl Into<String>) -> Self {
        Self::Key(name.into())
    }

    pub(super) fn time(&self, timetable: &Timetable) -> Option<f64> {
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
            Self::Key(name) => timetable.key_time(timetable.path().key_named(name)?),
        }
    }
}

/// A follower's clock. Every follower has one, which plays from the start unless you supply your own.
///
/// Controls take effect on the next step, or once the path and motion have loaded. Plain playing does not mark it
/// as changed.
///
/// ```
/// # use bevy_keypath::prelude::*;
/// let playback = Playback::default().with_speed(0.5).starting_at(Seek::Progress(0.25));
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Default)]
pub struct Playback {
    pub(super) cursor: Cursor,
    pub(super) journey: OutOfLine,
    pub(super) paused: bool,
    pub(super) key_events: bool,
    pub(super) has_started: bool,
    /// Whether a ping-pong is on its way back, or a driven follower last went backwards.
    pub(super) returning: bool,
    /// Whether its last step left it at rest, and it has not been controlled since.
    #[reflect(ignore)]
    pub(super) is_asleep: bool,
    /// Whether it was controlled since its last step.
    #[reflect(ignore)]
    pub(super) disturbed: bool,
    /// Whether its last step included a seek or a restart.
    #[reflect(ignore)]
    pub(super) jumped: bool,
}

/// What only a full step needs, with what every such step needs first.
#[repr(C)]
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Journey {
    /// Its time is that of the last full step. The cursor has the present one.
    pub clock: Clock,
    #[serde(skip)]
    pub timetable: Option<Timetable>,
    /// The distance and speed that the game or a leader set.
    pub driven: Option<(f64, f64)>,
    /// The distance, laps included, that it was last driven to.
    pub asked: f64,
    pub start: Option<Seek>,
    pub seek: Option<Seek>,
}

impl Journey {
    /// Reads a little of the parts that a step will need.
    #[inline]
    pub fn touch(&self) -> u64 {
        self.clock.time.to_bits() ^ self.clock.laps ^ u64::from(self.timetable.is_some())
    }
}

/// Keeps the component small.
#[derive(Clone, Debug, Default, Deref, DerefMut, Reflect, Serialize, Deserialize)]
#[reflect(opaque, Clone, Serialize, Deserialize)]
pub(super) struct OutOfLine(Box<Journey>);

impl Default for Playback {
    fn default() -> Self {
        Self {
            cursor: Cursor::START,
            journey: OutOfLine::default(),
            paused: false,
            key_events: true,
            has_started: false,
            returning: false,
            is_asleep: false,
            disturbed: true,
            jumped: false,
        }
    }
}

impl Playback {
    /// Starts out paused.
    pub fn paused(mut self) -> Self {
        self.pause();
        self
    }

    /// See [`set_speed`](Self::set_speed).
    pub fn with_speed(mut self, speed: f64) -> Self {
        self.set_speed(speed);
        self
    }

    /// Starts, and restarts, from here.
    pub fn starting_at(mut self, start: Seek) -> Self {
        self.journey.start = Some(start);
        self
    }

    /// Sends no [`KeyReached`](crate::KeyReached), which saves a crowd some time. Laps and finishes are still sent.
    pub fn without_key_events(self) -> Self {
        Self { key_events: false, ..self }
    }

    /// Carries on after a pause. To play again after the finish, [`restart`](Self::restart).
    pub fn play(&mut self) {
        self.disturb().paused = false;
    }

    /// Stops the clock. A paused follower's `Transform` is touched only if its path moves.
    pub fn pause(&mut self) {
        self.disturb().paused = true;
    }

    /// Plays from the start, with no laps counted. At a negative speed the start is the path's end.
    pub fn restart(&mut self) {
        (self.journey.seek, self.journey.clock, self.cursor.time) = (None, Clock::default(), 0.0);
        self.has_started = false;
        self.play();
    }

    /// Scales time: 2 is twice as fast, and a negative speed plays backwards. One that is not finite counts as 0.
    pub fn set_speed(&mut self, speed: f64) {
        let speed = if speed.is_finite() { speed } else { 0.0 };
        self.disturb().cursor.rate = if self.returning { -speed } else { speed };
    }

    /// Jumps within the current lap, paused or not. No events fire for what is jumped over or landed on.
    pub fn seek(&mut self, to: Seek) {
        self.disturb().journey.seek = Some(to);
    }

    /// The factor on time.
    pub fn speed(&self) -> f64 {
        if self.returning { -self.cursor.rate } else { self.cursor.rate }
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.paused
    }

    /// Whether it has come to the end of its last pass, in either direction.
    pub fn is_finished(&self) -> bool {
        self.journey.clock.is_finished()
    }

    /// The passes completed, in either direction.
    pub fn laps(&self) -> u64 {
        self.journey.clock.laps
    }

    /// Its time in the timetable, in seconds. It runs down on a ping-pong's way back.
    pub fn time(&self) -> f64 {
        self.cursor.time
    }

    /// Its distance along the path.
    pub fn distance(&self) -> f64 {
        let by_clock = || self.journey.timetable.as_ref().map_or(0.0, |timetable| timetable.distance(self.cursor.time));
        self.driven().map_or_else(by_clock, |(distance, _)| distance)
    }

    /// Its distance as a share of the path's length.
    pub fn progress(&self) -> f64 {
        let length = self.journey.timetable.as_ref().map_or(0.0, |timetable| timetable.path().length());
        if length > 0.0 { self.distance() / length } else { 0.0 }
    }

    /// Its pose in the path's space, with its real velocity. For world space, see [`FollowerPose`](crate::FollowerPose).
    pub fn pose(&self) -> Option<Pose> {
        Some(self.journey.timetable.as_ref()?.pose_with(self.distance(), self.distance_per_second()))
    }

    /// The timetable that it plays, once the path and the motion are ready.
    pub fn timetable(&self) -> Option<&Timetable> {
        self.journey.timetable.as_ref()
    }

    pub(super) fn disturb(&mut self) -> &mut Self {
        self.cursor.catch();
        (self.is_asleep, self.disturbed) = (false, true);
        self
    }

    pub(super) fn set_returning(&mut self, returning: bool) {
        if std::mem::replace(&mut self.returning, returning) != returning {
            self.cursor.rate = -self.cursor.rate;
        }
    }

    pub(super) fn driven(&self) -> Option<(f64, f64)> {
        self.journey.driven
    }

    pub(super) fn distance_per_second(&self) -> f64 {
        let moving = self.journey.timetable.as_ref().filter(|_| !self.is_resting());
        let by_clock = || moving.map_or(0.0, |timetable| timetable.speed(self.cursor.time) * self.cursor.rate);
        self.driven().map_or_else(by_clock, |(_, speed)| speed)
    }

    /// Whether it is going, or last went, against the path's direction.
    pub(super) fn is_reversed(&self) -> bool {
        if self.driven().is_some() { self.returning } else { self.cursor.rate < 0.0 }
    }

    pub(super) fn is_resting(&self) -> bool {
        self.paused || self.cursor.rate == 0.0 || self.journey.clock.has_finished_going(self.speed() > 0.0)
    }
}
