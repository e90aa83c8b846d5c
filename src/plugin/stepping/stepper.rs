//! One follower's step, whatever moves it.

use crate::{
    motion::{Timetable, clock::Happening},
    plugin::{
        playback::{KeyMaps, Lead, PendingEvent, Playback},
        timetables::Timetables,
    },
};
use bevy::{ecs::change_detection::Tick, prelude::*};

/// What a batch of followers shares in one step.
pub(crate) struct Stepper<'a, 'e> {
    seconds: f64,
    /// One over that, or 0.
    per_second: f64,
    now: Tick,
    events: &'e mut Vec<PendingEvent>,
    key_maps: KeyMaps<'a>,
}

/// Where a step has left a follower.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stepped {
    /// Its time, or else the distance that it is driven to.
    pub at: f64,
    pub is_still: bool,
}

impl Stepped {
    /// With nothing to play, a follower waits: on its path's one key, if there is one.
    pub fn waiting(playback: &mut Playback) -> Self {
        playback.wait();
        Self { at: 0.0, is_still: true }
    }
}

impl<'a, 'e> Stepper<'a, 'e> {
    pub fn new(timetables: &'a Timetables, seconds: f64, now: Tick, events: &'e mut Vec<PendingEvent>) -> Self {
        let per_second = if seconds > 0.0 { seconds.recip() } else { 0.0 };
        Self { seconds, per_second, now, events, key_maps: KeyMaps::new(&timetables.retired) }
    }

    /// Steps a follower by its own clock.
    #[inline(always)]
    pub fn play(
        &mut self,
        entity: &Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
    ) -> Stepped {
        if let Some(at) = playback.step_calmly(timetable, self.seconds) {
            return Stepped { at, is_still: false };
        }
        std::hint::cold_path();
        if playback.rests_on(timetable) {
            return Stepped { at: playback.point(timetable), is_still: true };
        }
        self.step_in_full(*entity, playback, changed, timetable, None)
    }

    /// Takes a follower to `gap` behind `lead`.
    #[inline(always)]
    pub fn drive(
        &mut self,
        entity: &Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
        lead: &Lead,
        gap: f64,
    ) -> Stepped {
        match playback.drive_calmly(timetable, lead, gap, self.per_second) {
            Some((at, speed)) => Stepped { at, is_still: speed == 0.0 },
            None => {
                std::hint::cold_path();
                self.step_in_full(*entity, playback, changed, timetable, Some(&(*lead, gap)))
            }
        }
    }

    /// Takes a step in which something may happen, and marks the playback as changed if it does.
    #[inline(never)]
    fn step_in_full(
        &mut self,
        entity: Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
        lead: Option<&(Lead, f64)>,
    ) -> Stepped {
        let earlier = self.events.len();
        let report = &mut |happening: Happening, laps: u64| {
            self.events.push(PendingEvent::new(entity, timetable, happening, laps))
        };
        let is_disturbed = match lead {
            Some((lead, gap)) => playback.drive(timetable, (lead, *gap, self.per_second), &mut self.key_maps, report),
            None => playback.step(timetable, self.seconds, &mut self.key_maps, report),
        };
        if is_disturbed || self.events.len() > earlier {
            *changed = self.now;
        }
        Stepped { at: playback.point(timetable), is_still: playback.rate() == 0.0 }
    }
}
