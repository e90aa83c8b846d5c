//! [`Playback`]: a follower's clock, its settings, and what a game can read from it.

use super::{
    caches::{Assignment, Imprint},
    seek::Seek,
    state::{Conducted, State, Touched},
};
use crate::{
    error::Error,
    motion::{Pose, Timetable},
};
use bevy::{ecs::entity::MapEntities, prelude::*};

/// A follower's clock. Every follower has one, which plays from the start unless you supply your own.
///
/// Controls take effect on the next step, or once the path and motion have loaded. Those that an observer of the
/// follower's own event uses take effect at the instant of that event. Plain playing does not mark it as changed.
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
        let Some(rare) = &mut self.state.rare else { return };
        if let Some(path) = &mut rare.path {
            path.map(mapper);
        }
        if let Some(plan) = &mut rare.plan {
            plan.map_entities(mapper);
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

    /// Carries on after a pause. To play again after the finish, [`restart`](Self::restart) or reverse the speed.
    pub fn play(&mut self) {
        if self.paused {
            self.state.touched.insert(Touched::PAUSE);
        }
        self.set_paused(false);
    }

    /// Stops the clock. A paused follower's `Transform` is touched only if its place on the path moves.
    pub fn pause(&mut self) {
        self.state.touched.insert(Touched::PAUSE);
        self.set_paused(true);
    }

    /// A follower that its tempo holds stays held, and remembers this for later.
    fn set_paused(&mut self, is_paused: bool) {
        match self.state.conducted().filter(|conducted| conducted.own_pause.is_some()) {
            Some(held) => self.state.set_conducted(Conducted { own_pause: Some(is_paused), ..held }),
            None => self.paused = is_paused,
        }
    }

    /// Jumps within the current lap, paused or not. No events fire for what is jumped over or landed on.
    pub fn seek(&mut self, to: Seek) {
        self.state.rare().seek = Some(to);
        self.state.note_control();
    }

    /// The factor on time.
    #[inline]
    pub fn speed(&self) -> f64 {
        self.net_speed() / self.state.tempo_factor()
    }

    /// The speed times the [tempo](super::Tempo).
    #[inline]
    pub(crate) fn net_speed(&self) -> f64 {
        // An inspector can write any number.
        if self.speed.is_finite() { self.speed } else { 0.0 }
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.state.conducted().and_then(|conducted| conducted.own_pause).unwrap_or(self.paused)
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
        let last_length = || self.state.kept_bookmark().map_or(0.0, |bookmark| bookmark.length);
        let length = self.timetable().map_or_else(last_length, Timetable::length);
        if length > 0.0 { self.distance() / length } else { 0.0 }
    }

    /// Its pose in the path's space, with its real velocity. For world space, see [`FollowerPose`](crate::FollowerPose).
    pub fn pose(&self) -> Option<Pose> {
        Some(self.timetable()?.pose_with(self.keyed_time().time, self.distance(), self.distance_per_second()))
    }

    /// The number that its path's keys call `name`, at its present time; `None` until the path and motion are ready.
    ///
    /// It neither allocates nor hashes, so call it on every frame. The error for an unknown name lists the known ones.
    pub fn value(&self, name: &str) -> Result<Option<f64>, Error> {
        let Some(timetable) = self.timetable() else { return Ok(None) };
        if self.state.is_by_time() {
            timetable.value(name, self.time()).map(Some)
        } else {
            timetable.value_without_holds(name, self.time()).map(Some)
        }
    }

    /// The timetable that it plays, once the path and the motion are ready.
    #[inline]
    pub fn timetable(&self) -> Option<&Timetable> {
        self.state.timetable.as_ref()
    }
}
