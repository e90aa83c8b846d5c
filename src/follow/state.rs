//! Everything about where a follower has got to, as one plain value.

use super::{
    calm::{Calm, CalmFor},
    entities::SavedEntity,
    plan::PlanState,
    seek::Seek,
};
use crate::{
    motion::{
        Timetable,
        clock::{Bookmark, Clock, Continuity, Course, Exceptions, Happening, Journal, Phase, Report},
        steering::{Deviation, Glide},
    },
    path::Path,
};
use bevy::reflect::Reflect;
use serde::{Deserialize, Serialize};

/// What moves a follower. Its clock holds a time under the first, and a distance under the others, whose `speed` is
/// the distance a second in the last step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mover {
    /// `returning` says that the time runs against the follower's speed: on a ping-pong's way back, or on a trip.
    Time { returning: bool },
    /// A `DrivenDistance`.
    Game { speed: f32 },
    /// A trip within limits, or tracking.
    Plan { speed: f32 },
    /// `may_overhang` says that a distance beyond the path's ends lies on their tangents, and not in another lap.
    Engine { speed: f32, may_overhang: bool },
}

/// What a step must know of a follower's plan before it looks into the box that holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Duty {
    /// The follower just plays.
    Free,
    Busy,
    /// The follower stands still, but its plan goes on.
    Waiting,
    /// The follower stands still, with nothing to do.
    Parked,
}

impl Duty {
    pub fn new(is_busy: bool, is_held: bool) -> Self {
        match (is_busy, is_held) {
            (false, false) => Self::Free,
            (false, true) => Self::Parked,
            (true, false) => Self::Busy,
            (true, true) => Self::Waiting,
        }
    }

    #[inline(always)]
    pub fn is_held(self) -> bool {
        matches!(self, Self::Waiting | Self::Parked)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Status {
    /// The follower had no timetable on its last step, or has had no step since it was made or loaded.
    Waiting,
    /// The follower followed nothing on its last step.
    Pathless,
    /// Something has come up since the last step, so the next must be a full one.
    Controlled,
    Steady,
}

/// What a carriage must know of its engine's trail before it looks into the box that holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TrailUse {
    /// Carriages are simply their gaps back along the path.
    Plain,
    Needed,
    /// The trail has a log of this frame, which the next must clear.
    Logged,
}

/// Which of the controls that leave no other trace the game has used since the last full step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Touched(u8);

impl Touched {
    pub const PAUSE: Self = Self(1);
    pub const SPEED: Self = Self(2);
    /// By `restart` or by `set_elapsed`.
    pub const RESTART: Self = Self(4);
    /// By `restart` alone, after which an opening plan sets off from wherever the follower then stands.
    pub const STAND: Self = Self(8);

    #[inline(always)]
    pub fn insert(&mut self, control: Self) {
        self.0 |= control.0;
    }

    pub fn contains(self, control: Self) -> bool {
        self.0 & control.0 != 0
    }
}

/// What a follower's [`Rare`] may hold. In a crowd, a look into that box is a wait for memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Contents(u8);

impl Contents {
    const PLAN: u8 = 1;
    const CARRIAGE: u8 = 2;
    /// A [`PlanState::winding`] other than zero.
    const WINDING: u8 = 4;
    const CONDUCTED: u8 = 8;

    pub fn of(rare: &Rare) -> Self {
        let mut contents = Self::default();
        contents.set(Self::PLAN, rare.plan.is_some());
        contents.set(Self::CARRIAGE, rare.carriage.is_some());
        contents.set(Self::WINDING, rare.plan.as_ref().is_some_and(|plan| plan.winding != 0));
        contents.set(Self::CONDUCTED, rare.conducted.is_some());
        contents
    }

    #[inline(always)]
    fn has(self, part: u8) -> bool {
        self.0 & part != 0
    }

    #[inline(always)]
    fn set(&mut self, part: u8, is_there: bool) {
        self.0 = if is_there { self.0 | part } else { self.0 & !part };
    }
}

/// A crowd's step reads all of this for every follower, so whatever few of them need is in [`Rare`].
#[derive(Clone, Debug, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_keypath::plugin::playback::state"]
pub(super) struct State {
    pub clock: Clock,
    /// What the clock's point is measured on. Without one, a bookmark says what the point meant.
    pub timetable: Option<Timetable>,
    pub mover: Mover,
    pub rare: Option<Box<Rare>>,
    pub contents: Contents,
    pub calm: Calm,
    pub calm_for: CalmFor,
    pub status: Status,
    pub duty: Duty,
    pub trail_use: TrailUse,
    pub touched: Touched,
    /// Whether the last speed other than zero was negative. A calm step by time leaves this alone.
    pub backwards: bool,
    /// A count of jumps, wrapping round. A carriage holds its engine's, and jumps when the two differ.
    pub jumps: u8,
}

/// What few followers have, or few steps need.
#[derive(Clone, Debug, Default)]
pub(super) struct Rare {
    pub start: Option<Seek>,
    /// A seek that the next step is to carry out.
    pub seek: Option<Seek>,
    pub exceptions: Exceptions,
    pub bookmark: Option<Box<Bookmark>>,
    /// The path of the bookmark. It is not saved.
    pub last_path: Option<Path>,
    /// The path entity that the follower belongs on, while it has no timetable to say so.
    pub path: Option<SavedEntity>,
    pub plan: Option<Box<PlanState>>,
    pub carriage: Option<Box<CarriageState>>,
    pub conducted: Option<Conducted>,
}

/// What a [`Tempo`](super::Tempo) has done to a follower's speed and pause.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Conducted {
    /// The follower's own speed, and any change of it, have been multiplied by this.
    pub factor: f64,
    /// While the follower is held, whether it is paused in its own right too.
    pub own_pause: Option<bool>,
}

impl Conducted {
    pub const NOT: Self = Self { factor: 1.0, own_pause: None };
}

/// What a carriage needs besides its clock, when its engine has met a junction, an edit or an ease that doubles back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct CarriageState {
    /// The id of the stretch of the trail that the clock is on.
    pub stretch: Option<u64>,
    /// A glide back onto a path that an edit has moved from under the carriage.
    pub slip: Option<Glide>,
    /// How far along the path the carriage is from its clock, which stays put while the engine's ease doubles back.
    pub swing: f64,
    /// How the carriage differs from its place on the path. It is worked out on each step, as `swing` is.
    pub deviation: Option<Deviation>,
}

impl Default for State {
    fn default() -> Self {
        Self {
            clock: Clock::default(),
            timetable: None,
            mover: Mover::Time { returning: false },
            rare: None,
            contents: Contents::default(),
            calm: Calm::NONE,
            calm_for: CalmFor::Clock,
            status: Status::Waiting,
            duty: Duty::Free,
            trail_use: TrailUse::Plain,
            touched: Touched::default(),
            backwards: false,
            jumps: 0,
        }
    }
}

impl State {
    /// Makes the box if there is none yet.
    pub fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    /// Makes the box if there is none yet.
    #[inline]
    pub fn plan(&mut self) -> &mut PlanState {
        // Out of line, or every call would make room on the stack for a whole new state.
        #[cold]
        fn boxed<T: Default>() -> Box<T> {
            Box::default()
        }
        self.contents.set(Contents::PLAN, true);
        self.rare.get_or_insert_with(boxed).plan.get_or_insert_with(boxed)
    }

    pub fn plan_if_any(&self) -> Option<&PlanState> {
        self.rare.as_ref().filter(|_| self.contents.has(Contents::PLAN))?.plan.as_deref()
    }

    pub fn plan_mut_if_any(&mut self) -> Option<&mut PlanState> {
        self.rare.as_mut().filter(|_| self.contents.has(Contents::PLAN))?.plan.as_deref_mut()
    }

    pub fn carriage(&self) -> Option<&CarriageState> {
        self.rare.as_ref().filter(|_| self.contents.has(Contents::CARRIAGE))?.carriage.as_deref()
    }

    /// A carriage that needs nothing besides its clock keeps no box for it.
    pub fn set_carriage(&mut self, carriage: CarriageState) {
        if carriage != CarriageState::default() {
            **self.rare().carriage.get_or_insert_default() = carriage;
            self.contents.set(Contents::CARRIAGE, true);
        } else if self.carriage().is_some() {
            self.rare().carriage = None;
            self.contents.set(Contents::CARRIAGE, false);
        }
    }

    #[inline]
    pub fn conducted(&self) -> Option<Conducted> {
        self.rare.as_ref().filter(|_| self.contents.has(Contents::CONDUCTED))?.conducted
    }

    pub fn set_conducted(&mut self, conducted: Conducted) {
        let conducted = Some(conducted).filter(|&conducted| conducted != Conducted::NOT);
        self.rare().conducted = conducted;
        self.contents.set(Contents::CONDUCTED, conducted.is_some());
    }

    #[inline]
    pub fn tempo_factor(&self) -> f64 {
        self.conducted().map_or(1.0, |conducted| conducted.factor)
    }

    #[inline(always)]
    pub fn winding(&self) -> i64 {
        if self.contents.has(Contents::WINDING) { self.plan_if_any().map_or(0, |plan| plan.winding) } else { 0 }
    }

    pub fn set_winding(&mut self, winding: i64) {
        self.plan().winding = winding;
        self.contents.set(Contents::WINDING, winding != 0);
    }

    pub fn has_exceptions(&self) -> bool {
        self.rare.as_ref().is_some_and(|rare| !rare.exceptions.is_empty())
    }

    #[inline(always)]
    pub fn is_on(&self, timetable: &Timetable) -> bool {
        self.timetable.as_ref().is_some_and(|own| own.is(timetable))
    }

    #[inline(always)]
    pub fn is_by_time(&self) -> bool {
        matches!(self.mover, Mover::Time { .. })
    }

    /// Whatever changes the clock's meaning, or what lies ahead of it, must call this.
    #[inline]
    pub fn forget_calm(&mut self) {
        self.calm = Calm::NONE;
        self.calm_for = CalmFor::Clock;
    }

    pub fn set_status(&mut self, status: Status) {
        self.status = status;
        self.forget_calm();
    }

    /// Makes the next step a full one.
    pub fn note_control(&mut self) {
        if self.status == Status::Steady {
            self.set_status(Status::Controlled);
        }
    }

    /// Notes a jump, after which the keys behind the follower count as reported and no others.
    pub fn note_jump(&mut self) {
        self.jumps = self.jumps.wrapping_add(1);
        self.clock.note(Continuity::Jumped);
        self.forget_calm();
        if let Some(rare) = &mut self.rare {
            rare.exceptions.clear();
        }
    }

    /// The bookmark that stands in for a timetable which the follower has lost, or has been saved without.
    pub fn kept_bookmark(&self) -> Option<&Bookmark> {
        self.rare.as_ref()?.bookmark.as_deref().filter(|_| self.clock.phase != Phase::Unstarted)
    }

    pub fn time(&self) -> f64 {
        match &self.timetable {
            _ if self.is_by_time() => self.clock.at,
            Some(timetable) => time_at(timetable, self.distance()),
            None => self.kept_bookmark().map_or(0.0, |bookmark| bookmark.time),
        }
    }

    pub fn distance(&self) -> f64 {
        match &self.timetable {
            Some(timetable) if self.is_by_time() => timetable.distance(self.clock.at),
            Some(timetable) => self.driven_distance(timetable),
            None if self.is_by_time() => self.kept_bookmark().map_or(0.0, |bookmark| bookmark.distance),
            None => self.clock.at,
        }
    }

    /// A clock that an edit has carried back over the seam keeps its pass, but the follower is on the other side.
    #[inline(always)]
    pub fn driven_distance(&self, timetable: &Timetable) -> f64 {
        let swing = match self.mover {
            Mover::Engine { .. } => self.carriage().map_or(0.0, |own| own.swing),
            _ => 0.0,
        };
        let at = self.clock.at + swing;
        if timetable.holds(at) {
            return at;
        }
        let may_overhang = match self.mover {
            Mover::Engine { may_overhang, .. } => may_overhang,
            // An ease may have left the follower past an end as its trip began.
            Mover::Plan { .. } => !timetable.path().is_closed(),
            _ => false,
        };
        if may_overhang || timetable.length() == 0.0 { at } else { at.rem_euclid(timetable.length()) }
    }

    /// What the clock means on the timetable that the follower has, or had.
    pub fn bookmark(&self) -> Option<Bookmark> {
        let Some(timetable) = self.timetable.as_ref().filter(|_| self.clock.phase != Phase::Unstarted) else {
            return self.kept_bookmark().copied();
        };
        let course = if self.is_by_time() { Course::by_time(timetable) } else { Course::by_distance(timetable) };
        Some(Bookmark::new(&self.clock, course, self.time(), self.distance()))
    }

    /// Calls `work` with the clock and its exceptions. A follower gets a box for those only if it is left with some.
    pub fn with_exceptions<T>(&mut self, work: impl FnOnce(&mut Clock, &mut Exceptions) -> T) -> T {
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

    /// Moves the clock by `travel`, and notes how far it can go on from there unwatched.
    pub fn travel<T>(
        &mut self,
        course: Course,
        with_keys: bool,
        report: Report,
        travel: impl FnOnce(&mut Clock, &mut Journal) -> T,
    ) -> T {
        let before = self.clock;
        let cuts = if self.is_by_time() { course.timetable.cuts() } else { &[] };
        let report = &mut |happening: Happening, mut clock: Clock, left: f64| {
            clock.note_travel(&before, course.timetable, cuts);
            report(happening, clock, left);
        };
        let mut has_exceptions = false;
        let run = |clock: &mut Clock, exceptions: &mut Exceptions| {
            let result = travel(clock, &mut Journal { exceptions, with_keys, left: 0.0, report });
            has_exceptions = !exceptions.is_empty();
            result
        };
        // A calm follower has no exceptions, so its box need not be read.
        let result = if self.calm.is_none() {
            self.with_exceptions(run)
        } else {
            run(&mut self.clock, &mut Exceptions::default())
        };
        self.clock.note_travel(&before, course.timetable, cuts);
        self.forget_calm();
        if !has_exceptions && let Some(stretch) = self.clock.calm_stretch(course, with_keys) {
            self.calm = Calm::new(stretch).between(cuts, self.clock.at);
            self.calm_for = CalmFor::clock(with_keys);
        }
        result
    }

    /// Turns a distance that the follower was driven to into a time. `fallback` serves if it has neither a timetable
    /// nor a bookmark.
    pub fn stop_driving(&mut self, fallback: Option<&Timetable>) {
        if self.is_by_time() {
            return;
        }
        let is_short_of_the_start = self.clock.at < 0.0 && self.clock.phase == Phase::OnTheEdge;
        if let Some(own) = &self.timetable {
            let course = Course::by_distance(own);
            // A key that has been heard must not lie ahead again, and where the motion is slow a rounding error is long.
            self.clock.at = course.key_at(self.clock.at).map_or(self.clock.at, |key| key.arrive);
            // A carriage goes round a closed path whatever passes the motion has.
            self.clock.pass = Course::by_time(own).nearest_pass(self.clock.pass);
        }
        self.clock.at = match (self.bookmark(), fallback) {
            _ if self.clock.at <= 0.0 => 0.0,
            (Some(bookmark), _) => bookmark.time,
            (None, Some(timetable)) => time_at(timetable, self.clock.at),
            (None, None) => 0.0,
        };
        if is_short_of_the_start {
            self.clock.phase = Phase::Fresh;
        }
        if let Some(rare) = &mut self.rare {
            rare.carriage = None;
        }
        self.mover = Mover::Time { returning: false };
        self.forget_calm();
    }

    /// Lets go of the timetable, and remembers how far the follower had got for when it has another.
    pub fn let_go(&mut self) {
        self.stop_driving(None);
        let bookmark = self.bookmark();
        if let Some(timetable) = self.timetable.take()
            && let Some(bookmark) = bookmark
        {
            let rare = self.rare();
            rare.bookmark = Some(Box::new(bookmark));
            rare.last_path = Some(timetable.path().clone());
        }
        if let Some(rare) = &mut self.rare {
            rare.path = None;
        }
        if let Some(plan) = self.plan_mut_if_any() {
            plan.look_again();
        }
        self.set_status(Status::Pathless);
    }
}

/// The end of the path is the end of the pass, whatever holds there.
fn time_at(timetable: &Timetable, distance: f64) -> f64 {
    if distance >= timetable.length() { timetable.duration() } else { timetable.time_at(distance.max(0.0)) }
}
