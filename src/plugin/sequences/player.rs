//! [`SequencePlayer`]: a sequence's clock and its controls.

use super::{members::Member, progress::Progress};
use crate::limits;
use bevy::{
    ecs::{entity::MapEntities, lifecycle::HookContext, world::DeferredWorld},
    prelude::*,
};
use serde::{Deserialize, Serialize};

/// The one clock of a sequence. Every sequence has one, which plays once from the start unless you supply your own.
///
/// Controls take effect on the next step. Its pause and its speed come on top of each follower's own, so a slowed
/// creep is still slow in a level that runs twice as fast.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::SequencePlayer;
/// fn fast_forward(mut level: Single<&mut SequencePlayer>) {
///     level.set_speed(2.0);
/// }
/// ```
///
/// # Saving
///
/// It is the whole of a sequence's own state. Clone it, or save it by serde or in a scene, together with its members
/// and its actors.
#[derive(Component, Clone, Debug, Reflect, Serialize, Deserialize)]
#[component(map_entities, on_remove = hand_actors_back)]
#[require(Transform)]
#[reflect(opaque, Clone, Debug, Default, Serialize, Deserialize)]
#[serde(into = "Saved", try_from = "Saved")]
#[type_path = "bevy_keypath"]
pub struct SequencePlayer {
    pub(super) controls: Controls,
    pub(super) progress: Progress,
}

/// The order of the fields is also that of binary saves.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Controls {
    pub is_paused: bool,
    pub speed: f64,
    pub loops: bool,
    /// A restart that the next step is to carry out, before any leap.
    pub restarts: bool,
    pub leap: Option<Leap>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Leap {
    Seek(f64),
    Skip(f64),
    SkipToEnd,
}

/// Binary formats name neither fields nor versions, so a later layout must be a further variant.
#[derive(Serialize, Deserialize)]
#[serde(rename = "SequencePlayer")]
enum Saved {
    Version3 { controls: Controls, progress: Progress },
}

impl From<SequencePlayer> for Saved {
    fn from(SequencePlayer { controls, progress }: SequencePlayer) -> Self {
        Self::Version3 { controls, progress }
    }
}

impl TryFrom<Saved> for SequencePlayer {
    type Error = &'static str;

    fn try_from(Saved::Version3 { controls, progress }: Saved) -> Result<Self, Self::Error> {
        let time = if let Some(Leap::Seek(time) | Leap::Skip(time)) = controls.leap { time } else { 0.0 };
        if progress.is_sound() && sound_speed(controls.speed) == controls.speed && sound_time(time) == time {
            Ok(Self { controls, progress })
        } else {
            Err("this `SequencePlayer` is damaged, as a time or a speed is out of range; load an earlier save")
        }
    }
}

impl Default for SequencePlayer {
    fn default() -> Self {
        let controls = Controls { is_paused: false, speed: 1.0, loops: false, restarts: false, leap: None };
        Self { controls, progress: Progress::default() }
    }
}

impl MapEntities for SequencePlayer {
    fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
        self.progress.map_entities(mapper);
    }
}

fn sound_speed(speed: f64) -> f64 {
    if (limits::SMALLEST..f64::INFINITY).contains(&speed) { speed.min(limits::MAGNITUDE) } else { 0.0 }
}

fn sound_time(seconds: f64) -> f64 {
    if seconds > 0.0 { seconds.min(limits::MAGNITUDE) } else { 0.0 }
}

impl SequencePlayer {
    /// Starts out paused, with its actors at their starts.
    pub fn paused(mut self) -> Self {
        self.pause();
        self
    }

    /// See [`set_speed`](Self::set_speed).
    pub fn with_speed(mut self, speed: f64) -> Self {
        self.set_speed(speed);
        self
    }

    /// See [`set_looping`](Self::set_looping).
    pub fn looping(mut self) -> Self {
        self.set_looping(true);
        self
    }

    /// Carries on after a pause.
    pub fn play(&mut self) {
        self.controls.is_paused = false;
    }

    /// Stops the clock, and every member and actor with it.
    pub fn pause(&mut self) {
        self.controls.is_paused = true;
    }

    /// Scales time: 2 is twice as fast. A sequence does not play backwards, so a negative speed counts as 0, as does
    /// one that is not finite.
    pub fn set_speed(&mut self, speed: f64) {
        self.controls.speed = sound_speed(speed);
    }

    /// Whether it starts again at the very instant at which it [finishes](crate::SequenceFinished).
    pub fn set_looping(&mut self, loops: bool) {
        self.controls.loops = loops;
    }

    /// Despawns its members, puts its actors back and plays from the start. It ends a pause.
    pub fn restart(&mut self) {
        self.controls.restarts = true;
        self.controls.leap = None;
        self.play();
    }

    /// Puts everyone where they would be at this time, paused or not, with no cues or other events on the way.
    ///
    /// Members that are there by then are [born](crate::MemberBorn) as usual. A seek to an earlier time starts afresh,
    /// so it brings back those that the game has despawned.
    pub fn seek(&mut self, seconds: f64) {
        self.controls.leap = Some(Leap::Seek(sound_time(seconds)));
    }

    /// A [seek](Self::seek) that also sends the cues and [cleared waves](crate::WaveCleared) on the way, in order of time.
    pub fn skip_to(&mut self, seconds: f64) {
        self.controls.leap = Some(Leap::Skip(sound_time(seconds)));
    }

    /// [Skips](Self::skip_to) to its end, or as far as it can get without the game's help.
    pub fn skip_to_end(&mut self) {
        self.controls.leap = Some(Leap::SkipToEnd);
    }

    /// The seconds since its start. They run on after its end, as endless actors do.
    pub fn time(&self) -> f64 {
        self.progress.time
    }

    /// The factor on time.
    pub fn speed(&self) -> f64 {
        self.controls.speed
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.controls.is_paused
    }

    /// Whether it starts again at its end.
    pub fn is_looping(&self) -> bool {
        self.controls.loops
    }

    /// Whether it has [finished](crate::SequenceFinished).
    pub fn is_finished(&self) -> bool {
        self.progress.is_finished
    }

    /// The name of the wave that one of its members belongs to.
    pub fn wave_of(&self, member: &Member) -> Option<&str> {
        self.progress.waves.get(member.wave as usize).map(|wave| wave.name.as_str())
    }

    /// How often it has looped.
    pub fn laps(&self) -> u64 {
        self.progress.laps
    }
}

fn hand_actors_back(mut world: DeferredWorld, context: HookContext) {
    let Some(player) = world.get::<SequencePlayer>(context.entity) else { return };
    let progress = player.progress.clone();
    world.commands().queue(move |world: &mut World| progress.hand_actors_back(world, context.entity));
}
