//! [`Playback`]: a follower's clock and its controls.

use crate::{
    Pose, Repeat, Timetable,
    motion::{Clock, Happening, Piece},
};
use bevy::{
    ecs::{lifecycle::HookContext, world::DeferredWorld},
    prelude::*,
};

/// No time is before this.
const NOT_CALM: f32 = f32::NAN;

/// A place to jump to, within the current lap.
///
/// Values past the end wrap if the motion loops, and are clamped otherwise.
#[derive(Clone, Debug, PartialEq, Reflect)]
#[non_exhaustive]
pub enum Seek {
    /// Seconds into the pass.
    Time(f64),
    /// Distance along the path.
    Distance(f64),
    /// A share of the length, from 0 to 1.
    Share(f64),
    /// The first key with this name.
    Key(String),
}

impl Seek {
    /// [`Seek::Key`].
    pub fn key(name: impl Into<String>) -> Self {
        Self::Key(name.into())
    }

    fn time(&self, timetable: &Timetable) -> Option<f64> {
        let loops = matches!(timetable.motion().repeat, Repeat::Loop | Repeat::Times(_));
        let confined = |value: f64, end: f64| {
            let is_outside = value.is_finite() && end > 0.0 && !(0.0..=end).contains(&value);
            (!value.is_nan()).then(|| if loops && is_outside { value.rem_euclid(end) } else { value.clamp(0.0, end) })
        };
        let length = timetable.path().length();
        match self {
            Self::Time(seconds) => confined(*seconds, timetable.duration()),
            Self::Distance(distance) => confined(*distance, length).map(|distance| timetable.time_at(distance)),
            Self::Share(share) => confined(*share, 1.0).map(|share| timetable.time_at(share * length)),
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
/// let playback = Playback::default().with_speed(0.5).starting_at(Seek::Share(0.25));
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Default)]
#[component(on_insert = forget_shortcuts)]
pub struct Playback {
    pub(super) clock: Clock,
    /// The speed, negated on a ping-pong's way back.
    rate: f64,
    /// Until the time reaches this, nothing happens but that it moves on.
    #[reflect(ignore)]
    calm_until: f32,
    /// The same, but no further than the end of the timetable's current piece.
    #[reflect(ignore)]
    coast_until: f32,
    /// A copy of the ticket's slot, so that a calm step reads no other component.
    #[reflect(ignore)]
    pub(super) lane: u32,
    /// The timetable's piece that it was last in.
    #[reflect(ignore)]
    pub(super) piece: u32,
    #[reflect(ignore)]
    pub(super) timetable: Option<Timetable>,
    #[reflect(ignore, clone)]
    rare: Option<Box<Rare>>,
    paused: bool,
    key_events: bool,
    has_started: bool,
    /// Whether a ping-pong is on its way back, or a driven follower last went backwards.
    returning: bool,
    /// Whether it was controlled or given a new timetable since its last step.
    #[reflect(ignore)]
    pub(super) disturbed: bool,
    /// Whether its last step included a seek or a restart.
    #[reflect(ignore)]
    pub(super) jumped: bool,
}

/// One that was cloned from another follower remembers that follower's lane.
fn forget_shortcuts(mut world: DeferredWorld, context: HookContext) {
    if let Some(mut playback) = world.get_mut::<Playback>(context.entity) {
        playback.disturb();
    }
}

/// What few followers need, kept out of line so that the many stay small.
#[derive(Clone, Debug, Default)]
struct Rare {
    start: Option<Seek>,
    seek: Option<Seek>,
    /// The distance and speed that the game or a leader set.
    driven: Option<(f64, f64)>,
    asked: f64,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            clock: Clock::default(),
            rate: 1.0,
            calm_until: NOT_CALM,
            coast_until: NOT_CALM,
            lane: 0,
            piece: 0,
            timetable: None,
            rare: None,
            paused: false,
            key_events: true,
            has_started: false,
            returning: false,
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
        self.rare.get_or_insert_default().start = Some(start);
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
        self.rare.iter_mut().for_each(|rare| rare.seek = None);
        self.clock = Clock::default();
        self.has_started = false;
        self.play();
    }

    /// Scales time: 2 is twice as fast, and a negative speed plays backwards. One that is not finite counts as 0.
    pub fn set_speed(&mut self, speed: f64) {
        let speed = if speed.is_finite() { speed } else { 0.0 };
        self.disturb().rate = if self.returning { -speed } else { speed };
    }

    /// Jumps within the current lap, paused or not. No events fire for what is jumped over or landed on.
    pub fn seek(&mut self, to: Seek) {
        self.disturb().rare.get_or_insert_default().seek = Some(to);
    }

    /// The factor on time.
    pub fn speed(&self) -> f64 {
        if self.returning { -self.rate } else { self.rate }
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.paused
    }

    /// Whether it has come to the end of its last pass, in the direction of play.
    pub fn is_finished(&self) -> bool {
        self.clock.is_finished()
    }

    /// The passes completed, in either direction.
    pub fn laps(&self) -> u64 {
        self.clock.laps
    }

    /// Its time in the timetable, in seconds. It runs down on a ping-pong's way back.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Its distance along the path.
    pub fn distance(&self) -> f64 {
        let by_clock = || self.timetable.as_ref().map_or(0.0, |timetable| timetable.distance(self.clock.time));
        self.driven().map_or_else(by_clock, |(distance, _)| distance)
    }

    /// Its distance as a share of the path's length.
    pub fn share(&self) -> f64 {
        let length = self.timetable.as_ref().map_or(0.0, |timetable| timetable.path().length());
        if length > 0.0 { self.distance() / length } else { 0.0 }
    }

    /// Its pose in the path's space, with its real velocity. For world space, see [`FollowerPose`](crate::FollowerPose).
    pub fn pose(&self) -> Option<Pose> {
        Some(self.timetable.as_ref()?.pose_with(self.distance(), self.distance_per_second()))
    }

    /// The timetable that it plays, once the path and the motion are ready.
    pub fn timetable(&self) -> Option<&Timetable> {
        self.timetable.as_ref()
    }

    pub(super) fn disturb(&mut self) -> &mut Self {
        (self.calm_until, self.coast_until, self.disturbed) = (NOT_CALM, NOT_CALM, true);
        self
    }

    fn set_returning(&mut self, returning: bool) {
        if std::mem::replace(&mut self.returning, returning) != returning {
            self.rate = -self.rate;
        }
    }

    pub(super) fn driven(&self) -> Option<(f64, f64)> {
        self.rare.as_ref()?.driven
    }

    pub(super) fn distance_per_second(&self) -> f64 {
        let moving = self.timetable.as_ref().filter(|_| !self.is_resting());
        let by_clock = || moving.map_or(0.0, |timetable| timetable.speed(self.clock.time) * self.rate);
        self.driven().map_or_else(by_clock, |(_, speed)| speed)
    }

    /// Whether it is going, or last went, against the path's direction.
    pub(super) fn is_reversed(&self) -> bool {
        if self.driven().is_some() { self.returning } else { self.rate < 0.0 }
    }

    #[inline]
    pub(super) fn is_resting(&self) -> bool {
        self.paused || self.rate == 0.0 || self.clock.is_finished()
    }

    /// The time after `seconds`, if that is still before `until`.
    #[inline(always)]
    fn time_after(&self, seconds: f64, until: f32) -> (f64, bool) {
        let time = self.clock.time + seconds * self.rate;
        (time, (f64::from(until) - time) * self.rate > 0.0)
    }

    /// Moves the time on. False if there was more to do than that; the caller must then put the time back.
    #[inline(always)]
    pub(super) fn coast(&mut self, seconds: f64) -> bool {
        let (time, is_calm) = self.time_after(seconds, self.coast_until);
        self.clock.time = time;
        is_calm
    }

    /// Moves the time on into another of `pieces`, if that is all there is to do.
    #[inline(always)]
    pub(super) fn coast_across(&mut self, seconds: f64, pieces: &[Piece]) -> bool {
        let (time, is_calm) = self.time_after(seconds, self.calm_until);
        let next = (self.piece as usize).wrapping_add_signed(if self.rate > 0.0 { 1 } else { -1 });
        let is_next = |pair: &[Piece]| (pair[0].start <= time) & (time < pair[1].start);
        let coasts = is_calm && !self.paused && pieces.get(next..next.wrapping_add(2)).is_some_and(is_next);
        if coasts {
            self.clock.time = time;
            self.enter(next, pieces);
        }
        coasts
    }

    #[inline(always)]
    fn enter(&mut self, piece: usize, pieces: &[Piece]) {
        self.piece = piece as u32;
        // Rounding inwards, and keeping a NaN.
        self.coast_until = if self.rate > 0.0 {
            let end = pieces[piece + 1].start as f32 * (1.0 - 2.0 * f32::EPSILON);
            if end < self.calm_until { end } else { self.calm_until }
        } else {
            let end = pieces[piece].start as f32 * (1.0 + 2.0 * f32::EPSILON);
            if end > self.calm_until { end } else { self.calm_until }
        };
    }

    /// Takes up `timetable`, and any start or seek that was waiting for one.
    pub(super) fn board(&mut self, timetable: &Timetable) {
        if !self.timetable.as_ref().is_some_and(|own| own.is(timetable)) {
            match self.timetable.replace(timetable.clone()) {
                // A path that had no length was no journey.
                Some(old) if old.duration() == 0.0 && timetable.duration() > 0.0 => self.has_started = false,
                Some(old) => self.clock.carry_over(&old, timetable),
                None => self.clock.time = self.clock.time.max(0.0).min(timetable.duration()),
            }
            self.disturb();
        }
        let resolve = |seek: &Seek| {
            let time = seek.time(timetable);
            if time.is_none() {
                warn_once!("{seek:?} was ignored, as the follower's path has no such place");
            }
            time
        };
        self.jumped = !std::mem::replace(&mut self.has_started, true);
        if self.jumped {
            let backwards = self.speed() < 0.0;
            let start = self.rare.as_ref().and_then(|rare| rare.start.as_ref()).and_then(resolve);
            let time = start.unwrap_or(if backwards { timetable.duration() } else { 0.0 });
            self.clock = Clock::starting_at(time, timetable.motion().repeat, backwards);
        }
        if self.disturbed
            && let Some(time) = self.rare.as_mut().and_then(|rare| rare.seek.take()).as_ref().and_then(resolve)
        {
            self.clock.seek(time);
            self.jumped = true;
        }
    }

    /// Plays `seconds` of game time on the timetable that it has boarded.
    pub(super) fn step(&mut self, timetable: &Timetable, seconds: f64, report: impl FnMut(Happening, &Clock)) {
        let repeat = timetable.motion().repeat;
        if !self.paused {
            self.clock.advance(timetable, repeat, seconds * self.speed(), self.key_events, report);
        }
        self.set_returning(self.clock.is_returning(repeat));
        // After a jump it takes one more full step, which clears the flag for any trailers.
        let rising = self.rate > 0.0;
        let room = if self.jumped || self.is_resting() {
            0.0
        } else {
            self.clock.calm_seconds(timetable, rising, self.key_events)
        };
        self.calm_until = match rising {
            _ if room <= 0.0 => NOT_CALM,
            true => ((self.clock.time + room) as f32).next_down(),
            false => ((self.clock.time - room) as f32).next_up(),
        };
        self.enter(timetable.piece_at(self.clock.time), timetable.pieces());
        self.disturbed = self.jumped;
    }

    /// Goes to `along`, which counts whole laps too, in place of a step.
    pub(super) fn drive(&mut self, timetable: &Timetable, along: Along, report: impl FnMut(Happening, &Clock)) {
        let (length, repeat) = (timetable.path().length(), timetable.motion().repeat);
        let repeat = if repeat == Repeat::PingPong || length == 0.0 { Repeat::Once } else { repeat };
        let locate = |total: f64| {
            let pass = match repeat {
                Repeat::Once => 0.0,
                Repeat::Times(count) => (total / length).floor().clamp(0.0, f64::from(count - 1)),
                _ => (total / length).floor().clamp(-1e15, 1e15),
            };
            let distance = total - pass * length;
            (pass, distance, timetable.time_at(distance.clamp(0.0, length)))
        };
        // After a jump or an edit it carries on from the new place, without events for getting there.
        let is_new = !self.timetable.as_ref().is_some_and(|own| own.is(timetable));
        let from = self.last_asked().filter(|_| !along.jumped);
        if is_new || from.is_none() {
            let (pass, _, time) = locate(from.filter(|_| !along.may_overshoot).unwrap_or(along.distance));
            (self.timetable, self.has_started) = (Some(timetable.clone()), true);
            self.clock.move_to(pass as i64, time, from.is_none() && time == 0.0);
        }
        let (pass, distance, time) = locate(along.distance);
        let seconds = (pass - self.clock.pass as f64) * timetable.duration() + time - self.clock.time;
        self.clock.advance(timetable, repeat, seconds, self.key_events, report);
        (self.clock.pass, self.clock.time, self.disturb().jumped) = (pass as i64, time, along.jumped);

        let on_path = distance.clamp(0.0, length);
        let (distance, speed) =
            if along.may_overshoot || on_path == distance { (distance, along.speed) } else { (on_path, 0.0) };
        if speed != 0.0 {
            self.set_returning(speed < 0.0);
        }
        let rare = self.rare.get_or_insert_default();
        (rare.driven, rare.asked) = (Some((distance, speed)), along.distance);
    }

    /// The distance, laps included, that it was last driven to.
    pub(super) fn last_asked(&self) -> Option<f64> {
        self.rare.as_ref().filter(|rare| rare.driven.is_some()).map(|rare| rare.asked)
    }

    /// Hands it back to its clock.
    pub(super) fn stop_driving(&mut self) {
        self.disturb().rare.iter_mut().for_each(|rare| rare.driven = None);
    }

    /// Its distance with whole laps added.
    pub(super) fn total_distance(&self) -> f64 {
        let looping = self.timetable.as_ref().filter(|timetable| timetable.motion().repeat != Repeat::PingPong);
        self.distance() + looping.map_or(0.0, |timetable| self.clock.pass as f64 * timetable.path().length())
    }
}

/// Where a follower is driven to.
#[derive(Clone, Copy)]
pub(super) struct Along {
    pub distance: f64,
    pub speed: f64,
    /// It gets there without passing what lies between.
    pub jumped: bool,
    /// It may lie off the ends of the path.
    pub may_overshoot: bool,
}
