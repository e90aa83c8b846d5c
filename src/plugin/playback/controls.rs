//! [`Playback`]: a follower's clock and its controls.

use super::{
    caches::{Assignment, Imprint},
    state::{Duty, Mover, NOT_CALM, State, Status},
};
use crate::{
    error::Error,
    motion::{
        Pose, Timetable,
        clock::{Clock, Continuity, Phase},
    },
    plugin::plan::{Progress, Seek},
};
use bevy::{ecs::entity::MapEntities, prelude::*};

/// A follower's clock. Every follower has one, which plays from the start unless you supply your own.
///
/// Controls take effect on the next step, or once the path and motion have loaded. Plain playing does not mark it
/// as changed.
///
/// ```
/// # use bevy_keypath::prelude::*;
/// let playback = Playback::default().with_speed(0.5).starting_at(Seek::Progress(0.25));
/// ```
///
/// # Saving
///
/// It is the whole of a follower's state, with its [`Plan`](crate::Plan). Clone it, or save it by serde or in a scene, and put it back on any entity
/// with the same path and motion: the same steps then give the same bits and the same events. If the path or the
/// motion has changed meanwhile, it carries on as through any other edit.
#[derive(Component, Clone, Debug, Reflect)]
#[component(map_entities)]
#[require(Assignment, Imprint)]
#[reflect(Clone, Default, Serialize, Deserialize)]
#[type_path = "bevy_keypath::plugin::playback"]
pub struct Playback {
    pub(super) paused: bool,
    pub(super) key_events: bool,
    pub(super) real_time: bool,
    pub(super) keeps_place: bool,
    pub(super) speed: f64,
    pub(super) state: State,
}

impl Default for Playback {
    fn default() -> Self {
        Self {
            paused: false,
            key_events: true,
            real_time: false,
            keeps_place: false,
            speed: 1.0,
            state: State::default(),
        }
    }
}

impl MapEntities for Playback {
    fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
        // A copy's engine is a copy too, which is no reason to jump.
        self.state.driver = 0;
        if let Some(rare) = &mut self.state.rare {
            rare.path.iter_mut().for_each(|path| path.map(mapper));
            rare.progress.iter_mut().for_each(|progress| progress.map_entities(mapper));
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
        self.state.rare().start = Some(start);
        self
    }

    /// Sends no [`KeyReached`](crate::KeyReached), which saves a crowd some time. Laps and finishes are still sent.
    pub fn without_key_events(self) -> Self {
        Self { key_events: false, ..self }
    }

    /// Goes by real time, and so moves while the game's own time is paused or slowed.
    pub fn on_real_time(self) -> Self {
        Self { real_time: true, ..self }
    }

    /// Stays where it is when its path is edited or replaced, rather than keep its share of the distance.
    ///
    /// If it had finished and the path now goes further, it plays on.
    pub fn keeping_place(self) -> Self {
        Self { keeps_place: true, ..self }
    }

    /// Carries on after a pause. To play again after the finish, [`restart`](Self::restart).
    pub fn play(&mut self) {
        self.paused = false;
    }

    /// Stops the clock. A paused follower's `Transform` is touched only if its place on the path moves.
    pub fn pause(&mut self) {
        self.paused = true;
    }

    /// Plays from the start, with no laps counted. At a negative speed the start is the path's end.
    ///
    /// It drops its plan, and starts any that it was [made with](Self::with_plan) afresh.
    pub fn restart(&mut self) {
        self.state
            .progress_if_any()
            .and_then(|progress| progress.home.as_mut())
            .into_iter()
            .for_each(|home| home.stand = None);
        self.start_again();
        self.play();
    }

    pub(super) fn start_again(&mut self) {
        self.start_plan_again();
        self.state.rare.iter_mut().for_each(|rare| rare.seek = None);
        self.state.clock = Clock::default();
        self.note_control();
    }

    /// Scales time: 2 is twice as fast, and a negative speed plays backwards. One that is not finite counts as 0.
    ///
    /// At 0 it goes on facing the way that it went. It ends any [smooth change](Self::change_speed).
    #[inline]
    pub fn set_speed(&mut self, speed: f64) {
        let speed = if speed.is_finite() { speed } else { 0.0 };
        if self.state.duty != Duty::Free {
            return self.set_speed_within_a_plan(speed);
        }
        if speed == 0.0 {
            self.state.backwards = self.plays_backwards();
        }
        self.speed = speed;
    }

    /// Jumps within the current lap, paused or not. No events fire for what is jumped over or landed on.
    pub fn seek(&mut self, to: Seek) {
        self.state.rare().seek = Some(to);
        self.note_control();
    }

    /// The factor on time.
    #[inline]
    pub fn speed(&self) -> f64 {
        // An inspector can write any number.
        if self.speed.is_finite() { self.speed } else { 0.0 }
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.paused
    }

    /// Whether it has come to the end of its last pass, in either direction.
    pub fn is_finished(&self) -> bool {
        self.state.clock.is_finished()
    }

    /// The passes completed, in either direction.
    pub fn laps(&self) -> u64 {
        self.state.clock.laps
    }

    /// Its time in the timetable, in seconds. It runs down on a ping-pong's way back.
    pub fn time(&self) -> f64 {
        self.state.time()
    }

    /// Its distance along the path.
    pub fn distance(&self) -> f64 {
        self.state.distance()
    }

    /// Its distance as a share of the path's length.
    pub fn progress(&self) -> f64 {
        let length = self.timetable().map_or(0.0, |timetable| timetable.path().length());
        if length > 0.0 { self.distance() / length } else { 0.0 }
    }

    /// Its pose in the path's space, with its real velocity. For world space, see [`FollowerPose`](crate::FollowerPose).
    pub fn pose(&self) -> Option<Pose> {
        Some(self.timetable()?.pose_with(self.time(), self.distance(), self.distance_per_second()))
    }

    /// The number that its path's keys call `name`, at its present time; `None` until the path and motion are ready.
    ///
    /// It neither allocates nor hashes, so call it on every frame. The error for an unknown name lists the known ones.
    pub fn value(&self, name: &str) -> Result<Option<f64>, Error> {
        self.timetable().map(|timetable| timetable.value(name, self.time())).transpose()
    }

    /// The timetable that it plays, once the path and the motion are ready.
    #[inline]
    pub fn timetable(&self) -> Option<&Timetable> {
        self.state.timetable.as_ref()
    }

    pub(super) fn note_control(&mut self) {
        if self.state.status != Status::Waiting {
            (self.state.status, self.state.calm) = (Status::Controlled, NOT_CALM);
        }
    }
}

/// What the plugin's systems ask of it.
impl Playback {
    /// Whether it has yet to take its first step, or its first since a restart.
    pub(crate) fn is_new(&self) -> bool {
        self.state.clock.phase == Phase::Unstarted
    }

    pub(crate) fn plan_progress(&self) -> Option<&Progress> {
        self.state.rare.as_ref()?.progress.as_deref()
    }

    /// The same, without a look into the box of one that just plays.
    #[inline(always)]
    pub(crate) fn active_progress(&self) -> Option<&Progress> {
        if self.state.duty == Duty::Free { None } else { self.plan_progress() }
    }

    #[inline(always)]
    pub(crate) fn is_on(&self, timetable: &Timetable) -> bool {
        self.state.is_on(timetable)
    }

    #[inline(always)]
    pub(crate) fn is_on_real_time(&self) -> bool {
        self.real_time
    }

    /// Which pass it is in, counted from 0.
    #[inline(always)]
    pub(crate) fn pass(&self) -> i64 {
        self.state.clock.pass
    }

    /// Whether the game or an engine moves it.
    pub(crate) fn is_led(&self) -> bool {
        matches!(self.state.mover, Mover::Game | Mover::Leader)
    }

    /// Whether its point is a distance rather than a time.
    #[inline(always)]
    pub(crate) fn is_driven(&self) -> bool {
        self.state.mover != Mover::Time
    }

    /// Its time, or else the distance that it is driven to on `timetable`, which its last step played.
    #[inline(always)]
    pub(crate) fn point(&self, timetable: &Timetable) -> f64 {
        if self.is_driven() { self.state.driven_distance(timetable) } else { self.state.clock.at }
    }

    /// How fast its time, or else the distance that it is driven to, is changing.
    #[inline(always)]
    pub(crate) fn rate(&self) -> f64 {
        match self.speed() {
            _ if self.state.status == Status::Waiting || self.state.duty.is_held() => 0.0,
            _ if self.is_driven() => f64::from(self.state.driven_speed),
            speed if self.paused || self.state.clock.has_finished_going(speed > 0.0) => 0.0,
            speed => {
                if self.state.returning {
                    -speed
                } else {
                    speed
                }
            }
        }
    }

    /// Its distance with whole laps added. Under an ease that doubles back, that is the furthest so far in this pass,
    /// and comes with the way from there to where it is.
    pub(crate) fn total_and_swing(&self) -> (f64, Option<f64>) {
        let (clock, Some(timetable)) = (self.state.clock, self.timetable()) else { return (self.distance(), None) };
        let laps = if timetable.is_ping_pong() { 0.0 } else { clock.pass as f64 * timetable.length() };
        let at = if self.is_driven() { clock.at } else { self.distance() };
        let furthest = (!self.is_driven() && timetable.doubles_back()).then(|| timetable.furthest(clock.at));
        (laps + furthest.unwrap_or(at), furthest.map(|furthest| at - furthest))
    }

    pub(crate) fn distance_per_second(&self) -> f64 {
        let by_time = self.timetable().filter(|_| !self.is_driven());
        self.rate() * by_time.map_or(1.0, |timetable| timetable.speed(self.state.clock.at))
    }

    /// Whether it is going, or last went, against the path's direction.
    #[inline(always)]
    pub(crate) fn is_reversed(&self) -> bool {
        self.plays_backwards() != self.state.returning
    }

    #[inline(always)]
    pub(super) fn plays_backwards(&self) -> bool {
        if self.is_driven() || self.speed() == 0.0 { self.state.backwards } else { self.speed < 0.0 }
    }

    /// Whether it has jumped in its last step. For one that `advances`, a new lap is no jump.
    #[inline(always)]
    pub(crate) fn has_jumped(&self, advances: bool) -> bool {
        self.state.clock.continuity >= if advances { Continuity::Jumped } else { Continuity::Wrapped }
    }

    /// Starts a step. It writes only if it must, so that a resting crowd's memory stays clean.
    #[inline(always)]
    pub(crate) fn forget_jump(&mut self) {
        if self.state.clock.continuity != Continuity::Unbroken {
            std::hint::cold_path();
            self.state.clock.continuity = Continuity::Unbroken;
        }
    }

    pub(crate) fn is_waiting(&self) -> bool {
        self.state.status == Status::Waiting
    }

    /// Stands still, for want of a timetable that may yet come.
    pub(crate) fn wait(&mut self) {
        (self.state.status, self.state.calm) = (Status::Waiting, NOT_CALM);
    }

    /// Stands still, as it follows nothing.
    pub(crate) fn let_go(&mut self) {
        if self.timetable().is_some() {
            self.state.let_go();
        }
    }
}
