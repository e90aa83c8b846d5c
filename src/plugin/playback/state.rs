//! Everything about where a follower has got to, as one plain value.

use super::key_maps::KeyMaps;
use crate::{
    motion::{
        Timetable,
        clock::{Bookmark, Clock, Continuity, Course, Exceptions, Happening, Journal, Phase, Report},
    },
    path::{KeyMap, Path},
    plugin::plan::{Progress, SavedEntity, Seek},
};
use bevy::{math::DVec3, prelude::*};
use serde::{Deserialize, Serialize};

/// An edit that moves a follower by less than this share of the path's length counts as movement, so that a platform on
/// an animated path still carries its load.
const LEAST_JUMP_BY_EDIT: f64 = 0.01;

/// A stretch to any point of which a clock can be moved with nothing to report. It only saves looking.
#[derive(Clone, Copy, Debug)]
pub(super) struct Calm {
    from: f32,
    to: f32,
}

pub(super) const NOT_CALM: Calm = Calm { from: f32::NAN, to: f32::NAN };

impl Calm {
    #[inline(always)]
    pub fn holds(self, at: f64) -> bool {
        f64::from(self.from) < at && at < f64::from(self.to)
    }

    /// The part of a stretch round `at` that lies on this side of each of `stops`.
    pub fn short_of([from, to]: [f32; 2], at: f64, stops: &[f64]) -> Self {
        stops.iter().fold(Self { from, to }, |calm, &stop| match stop >= at {
            true => Self { to: calm.to.min(((stop - 1e-6) as f32).next_down()), ..calm },
            false => Self { from: calm.from.max(((stop + 1e-6) as f32).next_up()), ..calm },
        })
    }

    /// The part of it that lies between the same two of these rising `cuts` as `at`.
    #[inline]
    pub fn between(self, cuts: &[f64], at: f64) -> Self {
        let next = cuts.partition_point(|&cut| cut <= at);
        Self::short_of([self.from, self.to], at, &cuts[next.saturating_sub(1)..cuts.len().min(next + 1)])
    }
}

/// What moves a follower. Its clock holds a time under the first, and a distance under the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Mover {
    #[default]
    Time,
    Game,
    Leader,
    /// A step of its plan that goes by distance.
    Plan,
}

/// What a step must know of a follower's plan before it looks into the box that holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Duty {
    /// It just plays.
    #[default]
    Free,
    Busy,
    /// It is busy, but stands still.
    Waiting,
    /// It stands still, with nothing to do.
    Parked,
}

impl Duty {
    pub fn new(is_busy: bool, is_held: bool) -> Self {
        [[Self::Free, Self::Parked], [Self::Busy, Self::Waiting]][usize::from(is_busy)][usize::from(is_held)]
    }

    #[inline(always)]
    pub fn is_busy(self) -> bool {
        matches!(self, Self::Busy | Self::Waiting)
    }

    #[inline(always)]
    pub fn is_held(self) -> bool {
        matches!(self, Self::Waiting | Self::Parked)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Status {
    /// It had nothing to play on its last step, or has had none.
    #[default]
    Waiting,
    /// Its last step started it or had a seek in it.
    Jumped,
    /// It has a seek or a restart to carry out.
    Controlled,
    Steady,
}

#[derive(Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
pub(super) struct State {
    pub clock: Clock,
    /// What the clock's point is measured on. Without one, a bookmark says what it meant.
    pub timetable: Option<Timetable>,
    /// It is [`NOT_CALM`] unless the status is steady.
    pub calm: Calm,
    /// Whether keys were among the things to report, when that was found.
    pub is_calm_of_keys: bool,
    pub rare: Option<Box<Rare>>,
    /// The distance a second at which the game or a leader moves it.
    pub driven_speed: f32,
    /// Stands for the entity that drove it last, or for the game. 0 if it is not known.
    pub driver: u32,
    pub mover: Mover,
    pub status: Status,
    pub duty: Duty,
    /// Whether its last speed other than zero was negative. A calm step leaves it alone.
    pub backwards: bool,
    /// Whether its time runs against its speed: on a ping-pong's way back, or on a trip.
    pub returning: bool,
    /// The jumps that it has made, wrapping round, by which its carriages tell that they missed one. A carriage has
    /// its engine's count.
    pub jumps: u8,
    /// Its engine's laps on the last step, wrapping round, by which a carriage tells how often a ping-pong has turned.
    pub engine_laps: u8,
}

/// What few followers have, or few steps need.
#[derive(Clone, Debug, Default)]
pub(super) struct Rare {
    pub start: Option<Seek>,
    pub seek: Option<Seek>,
    pub exceptions: Exceptions,
    pub bookmark: Option<Box<Bookmark>>,
    /// The path of the bookmark. It is not saved.
    pub last_path: Option<Path>,
    /// Where its last jump took it, if it had this box by then. It is not saved.
    pub landing: Option<Landing>,
    /// How far a carriage is from its clock, which stays put while its engine's ease doubles back. It is not saved.
    pub swing: f64,
    pub progress: Option<Box<Progress>>,
    /// The path entity that it belongs on, while it has no timetable to say so.
    pub path: Option<SavedEntity>,
}

/// Where a follower was right after a jump, before the rest of that step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Landing {
    /// Its distance, with whole laps added.
    pub total: f64,
    /// Its laps, wrapping round.
    pub laps: u8,
}

impl Default for State {
    fn default() -> Self {
        Self {
            clock: Clock::default(),
            timetable: None,
            calm: NOT_CALM,
            is_calm_of_keys: true,
            rare: None,
            driven_speed: 0.0,
            driver: 0,
            mover: Mover::Time,
            status: Status::Waiting,
            duty: Duty::Free,
            backwards: false,
            returning: false,
            jumps: 0,
            engine_laps: 0,
        }
    }
}

impl State {
    pub fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    pub fn progress(&mut self) -> &mut Progress {
        self.rare().progress.get_or_insert_default()
    }

    pub fn progress_if_any(&mut self) -> Option<&mut Progress> {
        self.rare.as_mut()?.progress.as_deref_mut()
    }

    #[inline(always)]
    pub fn is_on(&self, timetable: &Timetable) -> bool {
        self.timetable.as_ref().is_some_and(|own| own.is(timetable))
    }

    pub fn time(&self) -> f64 {
        match (self.mover, &self.timetable) {
            (Mover::Time, _) => self.clock.at,
            (_, Some(timetable)) => time_at(timetable, self.distance()),
            (_, None) => {
                self.rare.as_ref().and_then(|rare| rare.bookmark.as_ref()).map_or(0.0, |bookmark| bookmark.time)
            }
        }
    }

    pub fn distance(&self) -> f64 {
        match (self.mover, &self.timetable) {
            (Mover::Time, Some(timetable)) => timetable.distance(self.clock.at),
            (Mover::Time, None) => 0.0,
            (_, Some(timetable)) => self.driven_distance(timetable),
            (_, None) => self.clock.at,
        }
    }

    /// A clock that an edit has carried back over the seam keeps its pass, but the follower is on the other side.
    #[inline(always)]
    pub fn driven_distance(&self, timetable: &Timetable) -> f64 {
        let (at, path) = (self.clock.at + self.rare.as_ref().map_or(0.0, |rare| rare.swing), timetable.path());
        let may_be_off_the_path = || {
            let is_entering = self.clock.pass == 0 && self.clock.laps == 0 && at < 0.0 && !path.is_closed();
            self.mover == Mover::Leader
                && (is_entering || !Course::by_distance(timetable).has_pass(self.clock.pass + at.signum() as i64))
        };
        if timetable.holds(at) || may_be_off_the_path() { at } else { at.rem_euclid(path.length()) }
    }

    /// What its clock means on the timetable that it has, or had.
    pub fn bookmark(&self) -> Option<Bookmark> {
        let Some(timetable) = self.timetable.as_ref().filter(|_| self.clock.phase != Phase::Unstarted) else {
            return self.rare.as_ref()?.bookmark.as_deref().copied();
        };
        let course =
            if self.mover == Mover::Time { Course::by_time(timetable) } else { Course::by_distance(timetable) };
        Some(Bookmark::new(&self.clock, course, self.time(), self.distance()))
    }

    /// Whether the timetable that it has, or had, is a ping-pong's.
    pub fn went_back_and_forth(&self) -> bool {
        match &self.timetable {
            Some(timetable) => timetable.is_ping_pong(),
            None => self.bookmark().is_some_and(|bookmark| bookmark.is_ping_pong),
        }
    }

    /// Puts it on `timetable`. If it had a place on another, `carry` takes its clock over. For one that `keeps_place`,
    /// it returns how far the path has moved from under it.
    pub fn change_timetable(
        &mut self,
        (timetable, keeps_place): (&Timetable, bool),
        key_maps: &mut KeyMaps,
        carry: impl FnOnce(&mut Clock, &Bookmark, Option<&KeyMap>, &mut Exceptions),
    ) -> Option<DVec3> {
        let bookmark = self.bookmark().filter(|_| self.clock.phase != Phase::Unstarted);
        let old = self.timetable.replace(timetable.clone());
        let last_path = self.rare.as_mut().and_then(|rare| {
            (rare.bookmark, rare.path) = (None, None);
            rare.last_path.take()
        });
        let (mut bookmark, new) = (bookmark?, timetable.path());
        let old =
            old.as_ref().map(Timetable::path).or(last_path.as_ref()).or_else(|| key_maps.retired.path_of(&bookmark));
        let map = match old {
            Some(old) if bookmark.has_owner_of(timetable) => Some(key_maps.between(old, new)),
            _ => bookmark.seems_to_have_keys_of(timetable).then_some(KeyMap::UNCHANGED),
        };
        let edited = old.filter(|old| !old.is(new));
        let old = edited.filter(|_| keeps_place);
        bookmark.kept = old.map(|old| new.same_place(old, bookmark.distance, map));
        self.with_exceptions(|clock, exceptions| carry(clock, &bookmark, map, exceptions));
        self.progress_if_any().into_iter().for_each(|progress| progress.renumber(map));
        let shift = |old: &Path| old.position(bookmark.distance).distance(new.position(self.distance()));
        let is_far = |old: &Path| !bookmark.has_owner_of(timetable) || shift(old) > LEAST_JUMP_BY_EDIT * new.length();
        if !keeps_place && edited.is_some_and(is_far) {
            self.clock.note(Continuity::Jumped);
        }
        Some(old?.position(bookmark.distance) - new.position(bookmark.kept?))
    }

    fn with_exceptions<T>(&mut self, work: impl FnOnce(&mut Clock, &mut Exceptions) -> T) -> T {
        if let Some(rare) = &mut self.rare {
            return work(&mut self.clock, &mut rare.exceptions);
        }
        let mut exceptions = Exceptions::default();
        let result = work(&mut self.clock, &mut exceptions);
        if !exceptions.is_empty() {
            self.rare().exceptions = exceptions;
        }
        result
    }

    /// Moves its clock by `travel`, and notes how far it can go on from there unwatched.
    pub fn travel<T>(
        &mut self,
        course: Course,
        (with_keys, report): (bool, Report),
        travel: impl FnOnce(&mut Clock, &mut Journal) -> T,
    ) -> T {
        // Steps that stay calm leave the exceptions alone, so a calm follower has none, and its box need not be read.
        let is_plain = !self.calm.from.is_nan();
        let (before, cuts) = (self.clock, if self.mover == Mover::Time { course.timetable.cuts() } else { &[] });
        let report = &mut |happening: Happening, mut clock: Clock, left: f64| {
            clock.note_travel(&before, course.timetable, cuts);
            report(happening, clock, left);
        };
        let run = |clock: &mut Clock, exceptions: &mut Exceptions| {
            let result = travel(clock, &mut Journal { exceptions, with_keys, left: 0.0, report });
            clock.note_travel(&before, course.timetable, cuts);
            (result, clock.calm_stretch(course, with_keys).filter(|_| exceptions.is_empty()))
        };
        let (result, calm) =
            if is_plain { run(&mut self.clock, &mut Exceptions::default()) } else { self.with_exceptions(run) };
        (self.calm, self.is_calm_of_keys) = (
            calm.filter(|_| self.status == Status::Steady)
                .map_or(NOT_CALM, |[from, to]| Calm { from, to }.between(cuts, self.clock.at)),
            with_keys,
        );
        result
    }

    /// Notes a jump, after which the keys behind it count as reported and no others.
    pub fn note_jump(&mut self) {
        (self.status, self.jumps) = (Status::Jumped, self.jumps.wrapping_add(1));
        self.clock.note(Continuity::Jumped);
        self.rare.iter_mut().for_each(|rare| rare.exceptions.clear());
    }

    /// Turns a distance that it was driven to into a time. `timetable` serves if it has neither its own nor a bookmark.
    pub fn stop_driving(&mut self, timetable: Option<&Timetable>) {
        if self.mover == Mover::Time {
            return;
        }
        let is_short_of_the_start = self.clock.at < 0.0 && self.clock.phase == Phase::OnTheEdge;
        // A key that it has heard must not lie ahead again, and where it is slow a rounding error is a long time.
        let key = self.timetable.as_ref().and_then(|own| Course::by_distance(own).key_at(self.clock.at));
        self.clock.at = key.map_or(self.clock.at, |key| key.arrive);
        self.clock.at = match (self.bookmark(), timetable) {
            _ if self.clock.at <= 0.0 => 0.0,
            (Some(bookmark), _) => bookmark.time,
            (None, timetable) => timetable.map_or(0.0, |timetable| time_at(timetable, self.clock.at)),
        };
        self.rare.iter_mut().for_each(|rare| rare.swing = 0.0);
        self.clock.phase = if is_short_of_the_start { Phase::Fresh } else { self.clock.phase };
        (self.mover, self.driven_speed, self.driver, self.calm) = (Mover::Time, 0.0, 0, NOT_CALM);
    }

    /// Lets go of its timetable, and remembers how far it had got for when it has another.
    pub fn let_go(&mut self) {
        self.stop_driving(None);
        let bookmark = self.bookmark().map(Box::new);
        if let Some(timetable) = self.timetable.take().filter(|_| bookmark.is_some()) {
            (self.rare().bookmark, self.rare().last_path) = (bookmark, Some(timetable.path().clone()));
        }
        self.rare.iter_mut().for_each(|rare| rare.path = None);
        (self.status, self.calm) = (Status::Waiting, NOT_CALM);
    }
}

/// The end of the path is the end of the pass, whatever holds there.
fn time_at(timetable: &Timetable, distance: f64) -> f64 {
    if distance >= timetable.path().length() { timetable.duration() } else { timetable.time_at(distance.max(0.0)) }
}
