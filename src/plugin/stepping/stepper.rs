//! One follower's step, whatever moves it.

use super::stepped::Stepped;
use crate::{
    motion::{
        Timetable,
        clock::{Clock, Happening},
    },
    plugin::{
        plan::Trail,
        playback::{Footing, KeyMaps, Lead, Moment, News, PendingEvent, Playback, Reporter, RetiredPaths},
    },
};
use bevy::{ecs::change_detection::Tick, prelude::*};

/// What a batch of followers shares in one step.
pub(crate) struct Stepper<'a, 'e> {
    /// Of the game's time, and of real time.
    seconds: [f64; 2],
    /// One over the first, or 0.
    per_second: f64,
    now: Tick,
    events: &'e mut Vec<PendingEvent>,
    key_maps: KeyMaps<'a>,
}

impl<'a, 'e> Stepper<'a, 'e> {
    pub fn new(retired: &'a RetiredPaths, seconds: [f64; 2], now: Tick, events: &'e mut Vec<PendingEvent>) -> Self {
        let per_second = if seconds[0] > 0.0 { seconds[0].recip() } else { 0.0 };
        Self { seconds, per_second, now, events, key_maps: KeyMaps::new(retired) }
    }

    #[inline(always)]
    fn seconds_of(&self, playback: &Playback) -> f64 {
        self.seconds[usize::from(playback.is_on_real_time())]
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
        if let Some(at) = playback.step_calmly(timetable, self.seconds_of(playback)) {
            return Stepped::new(at, false, false);
        }
        std::hint::cold_path();
        if playback.rests_on(timetable) {
            return Stepped::new(playback.point(timetable), playback.is_driven(), true);
        }
        self.play_in_full(*entity, playback, changed, timetable)
    }

    /// Takes a step in which something may happen, and marks the playback as changed if it does.
    #[inline(never)]
    fn play_in_full(
        &mut self,
        entity: Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
    ) -> Stepped {
        if playback.steps_by_plan(Some(timetable)) {
            self.carry_out(entity, playback, changed, Footing::On(timetable));
            return Stepped::of(playback, timetable);
        }
        let (earlier, seconds) = (self.events.len(), self.seconds_of(playback));
        let reporter = &mut Reporter { entity, events: self.events, is_quiet: false };
        if playback.step(timetable, seconds, &mut self.key_maps, reporter) || self.events.len() > earlier {
            *changed = self.now;
        }
        Stepped::plain(playback, timetable)
    }

    /// Steps a follower that has no timetable. It waits for one if it `has_path`, and otherwise lets go of its last.
    pub fn idle(&mut self, entity: Entity, playback: &mut Playback, changed: &mut Tick, has_path: bool) -> Stepped {
        if playback.steps_by_plan(None) {
            self.carry_out(entity, playback, changed, if has_path { Footing::Loading } else { Footing::Nowhere });
            if playback.is_halted() || playback.is_off_its_path() {
                return Stepped::ABSENT;
            }
        }
        if has_path {
            return Stepped::waiting(playback);
        }
        playback.let_go();
        Stepped::ABSENT
    }

    fn carry_out(&mut self, entity: Entity, playback: &mut Playback, changed: &mut Tick, footing: Footing<&Timetable>) {
        let (earlier, seconds, had_plan) = (self.events.len(), self.seconds_of(playback), playback.has_plan());
        let is_new = matches!(footing, Footing::On(timetable) if !playback.is_on(timetable) || playback.is_new());
        let reporter = &mut Reporter { entity, events: self.events, is_quiet: false };
        if let Some(left) = playback.step_by_plan(footing, seconds, &mut self.key_maps, reporter) {
            reporter.tell(News::Halted, 0, Moment { left, ..playback.moment(false) });
        }
        if is_new || self.events.len() > earlier || had_plan != playback.has_plan() {
            *changed = self.now;
        }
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
            Some((at, speed)) => Stepped::new(at, true, speed == 0.0),
            None => {
                std::hint::cold_path();
                self.drive_in_full(*entity, playback, changed, timetable, &(*lead, gap))
            }
        }
    }

    #[inline(never)]
    fn drive_in_full(
        &mut self,
        entity: Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
        (lead, gap): &(Lead, f64),
    ) -> Stepped {
        let (earlier, before) = (self.events.len(), playback.moment(false));
        let reporter = &mut Reporter { entity, events: self.events, is_quiet: false };
        playback.yield_to_a_driver(reporter);
        let report = &mut |happening: Happening, clock: Clock, _: f64| {
            reporter.tell(News::of(happening, timetable), clock.laps, before.clone())
        };
        let is_disturbed = playback.drive(timetable, (lead, *gap, self.per_second), &mut self.key_maps, report);
        if is_disturbed {
            // There is no going back across a jump.
            self.events[earlier..].iter_mut().for_each(|event| event.moment = playback.moment(false));
        }
        if is_disturbed || self.events.len() > earlier {
            *changed = self.now;
        }
        Stepped::plain(playback, timetable)
    }

    /// Takes a carriage to `gap` behind an engine that has left a `trail`. It also returns the slot of the leg that
    /// the carriage is on, unless that is the engine's own path.
    #[inline(never)]
    pub fn drive_along(
        &mut self,
        (entity, playback, changed): (Entity, &mut Playback, &mut Tick),
        (trail, timetable): (&Trail, &Timetable),
        (lead, gap): (&Lead, f64),
    ) -> (Stepped, Option<u32>) {
        let reporter = &mut Reporter { entity, events: self.events, is_quiet: false };
        playback.yield_to_a_driver(reporter);
        let before = playback.moment(true);
        let report = &mut |timetable: &Timetable, happening: Happening, clock: Clock| {
            reporter.tell(News::of(happening, timetable), clock.laps, before.clone())
        };
        let leg = trail.legs.get(playback.drive_along((trail, timetable), (lead, gap), &mut self.key_maps, report));
        *changed = self.now;
        (
            Stepped::of(playback, leg.and_then(|leg| leg.timetable.as_ref()).unwrap_or(timetable)),
            leg.map(|leg| leg.slot),
        )
    }
}
