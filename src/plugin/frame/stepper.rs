//! One follower's step, whatever moves it: the quick way if that will do, and otherwise in full.

use super::{
    couplings::Couplings,
    outbox::{Checkpoint, Halted, Outbox},
    targets::Targets,
};
use crate::{
    follow::{Audience, CarriageStep, DrivenStep, Engine, Ground, KeyMaps, Playback, Readiness, Reporter, Runner},
    motion::Timetable,
    plugin::placing::{PathOrigin, Stepped},
};
use bevy::{ecs::change_detection::Tick, math::DVec3, prelude::*};

/// How long a step is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seconds {
    pub game: f64,
    pub real: f64,
}

impl Seconds {
    #[inline(always)]
    pub fn of(self, playback: &Playback) -> f64 {
        if playback.is_on_real_time() { self.real } else { self.game }
    }
}

/// A follower's state in its table.
pub(super) struct Follower<'a> {
    pub entity: &'a Entity,
    pub playback: &'a mut Playback,
    /// When the state last changed. Plain playing does not count.
    pub changed: &'a mut Tick,
}

/// What a batch of followers shares in one step.
pub(super) struct Stepper<'a> {
    pub seconds: Seconds,
    /// One over the game's seconds, or 0.
    pub per_second: f64,
    pub now: Tick,
    pub audience: Audience,
    pub couplings: &'a Couplings,
    pub targets: Option<Targets<'a>>,
    pub key_maps: KeyMaps<'a>,
    pub outbox: &'a mut Outbox,
}

impl Stepper<'_> {
    /// Steps a follower by its own clock.
    #[inline(always)]
    pub fn play<'o>(
        &mut self,
        follower: Follower,
        timetable: &Timetable,
        origin: impl FnOnce() -> Option<&'o PathOrigin>,
    ) -> Stepped {
        let playback = &mut *follower.playback;
        if let Some(at) = playback.play_calmly(timetable, self.seconds.of(playback)) {
            return Stepped::at_time(at);
        }
        std::hint::cold_path();
        if playback.rests_on(timetable) {
            return Stepped::resting(playback, timetable);
        }
        self.play_in_full(*follower.entity, playback, follower.changed, timetable, origin())
    }

    #[inline(never)]
    fn play_in_full(
        &mut self,
        entity: Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
        origin: Option<&PathOrigin>,
    ) -> Stepped {
        let seconds = self.seconds.of(playback);
        if playback.coast(timetable, seconds) {
            return Stepped::of(playback, timetable);
        }
        if !playback.needs_runner(Some(timetable)) && self.couplings.train_size(entity).is_none() {
            let earlier = self.outbox.events.len();
            let reporter = &mut Reporter { follower: entity, events: &mut self.outbox.events, audience: self.audience };
            if playback.get_ready_to_play(timetable, &mut self.key_maps, reporter) {
                *changed = self.now;
            }
            if self.audience.is_empty() || !playback.has_exceptions() {
                playback.play_in_full(timetable, seconds, reporter);
                if self.outbox.events.len() > earlier {
                    *changed = self.now;
                }
                return Stepped::of(playback, timetable);
            }
        }
        let target = self.find_target(playback, timetable, origin);
        self.run(Follower { entity: &entity, playback, changed }, Readiness::Ready(timetable), target);
        Stepped::of(playback, timetable)
    }

    /// Where the target is of a follower that goes on tracking as it did, if the survey knows.
    fn find_target(
        &mut self,
        playback: &Playback,
        timetable: &Timetable,
        origin: Option<&PathOrigin>,
    ) -> Option<DVec3> {
        let target = playback.tracked_target()?;
        if self.outbox.targets.last() != Some(&target) {
            self.outbox.targets.push(target);
        }
        let is_undisturbed = playback.is_on(timetable) && !playback.has_requests();
        self.targets.filter(|_| is_undisturbed)?.find(target, playback, origin)
    }

    /// Steps a follower that has no timetable. It waits for one if it `has_path`, and otherwise lets go of its last.
    pub fn idle(&mut self, follower: Follower, has_path: bool) -> Stepped {
        let Follower { entity, playback, changed } = follower;
        if playback.needs_runner(None) {
            let readiness = if has_path { Readiness::Loading } else { Readiness::NoPath };
            self.run(Follower { entity, playback, changed }, readiness, None);
            if playback.is_halted() || playback.is_off_its_path() {
                return Stepped::ABSENT;
            }
        }
        if has_path {
            playback.wait();
            return Stepped::WAITING;
        }
        playback.let_go();
        Stepped::ABSENT
    }

    fn run(&mut self, follower: Follower, readiness: Readiness<&Timetable>, target: Option<DVec3>) {
        let Follower { entity: &follower, playback, changed } = follower;
        self.outbox.runs += 1;
        let earlier = self.outbox.events.len();
        let seconds = self.seconds.of(playback);
        let had_plan = playback.has_plan();
        let jumps = playback.jumps();
        let is_new = matches!(readiness, Readiness::Ready(timetable) if !playback.is_on(timetable));
        let reporter = Reporter { follower, events: &mut self.outbox.events, audience: self.audience };
        let mut runner = Runner::new(playback, reporter, self.couplings.train_size(follower));
        runner.target = target;
        if let Some(halt) = runner.advance(readiness, seconds, &mut self.key_maps) {
            self.outbox.halts.push(Halted { follower, halt });
        }
        if is_new || self.outbox.events.len() > earlier || had_plan != playback.has_plan() || jumps != playback.jumps()
        {
            *changed = self.now;
        }
    }

    /// Takes a follower to the distance that the game has set.
    #[inline(always)]
    pub fn drive(&mut self, follower: Follower, timetable: &Timetable, distance: f64) -> Stepped {
        let step = DrivenStep { distance, per_second: self.per_second };
        if let Some(at) = follower.playback.drive_calmly(timetable, step) {
            return Stepped::at_distance(at, follower.playback.rate() == 0.0);
        }
        std::hint::cold_path();
        self.drive_in_full(*follower.entity, follower.playback, follower.changed, timetable, distance)
    }

    #[inline(never)]
    fn drive_in_full(
        &mut self,
        entity: Entity,
        playback: &mut Playback,
        changed: &mut Tick,
        timetable: &Timetable,
        distance: f64,
    ) -> Stepped {
        let earlier = self.outbox.events.len();
        let step = DrivenStep { distance, per_second: self.per_second };
        let reporter = &mut Reporter { follower: entity, events: &mut self.outbox.events, audience: self.audience };
        let is_disturbed =
            playback.drive(timetable, step, self.couplings.train_size(entity), &mut self.key_maps, reporter);
        if is_disturbed || self.outbox.events.len() > earlier {
            *changed = self.now;
        }
        Stepped::of(playback, timetable)
    }

    /// Takes a carriage's step, when [the quick way](Playback::follow_calmly) will not do.
    #[inline(never)]
    pub fn follow(&mut self, follower: Follower, engine: &Engine, gap: f64, ground: &dyn Ground) {
        let Follower { entity, playback, changed } = follower;
        if engine.may_be_retaken() {
            self.outbox.checkpoints.push(Checkpoint { carriage: *entity, before: playback.clone() });
        }
        let earlier = self.outbox.events.len();
        let step = CarriageStep { engine, gap, seconds: self.seconds.of(engine.playback), ground };
        let reporter = &mut Reporter { follower: *entity, events: &mut self.outbox.events, audience: self.audience };
        if playback.follow(step, &mut self.key_maps, reporter) || self.outbox.events.len() > earlier {
            *changed = self.now;
        }
    }
}
