//! [`Runner::advance`]: the whole of a full step.

use super::run::Runner;
use crate::{
    follow::{
        entities::path_entity,
        key_maps::KeyMaps,
        plan::{Activity, Step},
        reports::News,
        standing::Belonging,
        state::{Duty, Touched, TrailUse},
    },
    motion::{Timetable, clock::Continuity},
};

/// What a follower has to play on.
#[derive(Clone, Copy)]
pub(crate) enum Readiness<T> {
    Ready(T),
    /// The follower has a path, but no timetable yet.
    Loading,
    NoPath,
}

impl<T> Readiness<T> {
    pub fn as_ref(&self) -> Readiness<&T> {
        match self {
            Self::Ready(timetable) => Readiness::Ready(timetable),
            Self::Loading => Readiness::Loading,
            Self::NoPath => Readiness::NoPath,
        }
    }
}

/// Why a step has broken off, and how many of its seconds are left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Halt {
    pub need: Need,
    pub left: f64,
}

/// Something that only the world knows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Need {
    /// The timetable of the path that the state is about, which is not the one that the entity follows.
    OwnPath,
    /// The way onto another path, for the step that is due.
    Entrance,
    /// Where the tracked entity is.
    Target,
}

impl Runner<'_> {
    /// Spends `seconds` on the follower's plan, or as many of them as it can without the world.
    #[inline(never)]
    pub fn advance(&mut self, readiness: Readiness<&Timetable>, seconds: f64, key_maps: &mut KeyMaps) -> Option<Halt> {
        self.playback.state.forget_calm();
        self.playback.state.touched = Touched::default();
        let was_trail_plain = self.playback.state.trail_use == TrailUse::Plain;
        self.playback.open_log(self.train_size);
        self.left = seconds;
        let need = self.carry_out(readiness, key_maps);
        self.target = None;
        self.plan().is_halted = need.is_some();
        self.take_stock();
        if was_trail_plain && self.train_size.is_some() {
            self.playback.drop_needless_log();
        }
        need.map(|need| Halt { need, left: self.left })
    }

    /// Ends a halted step with the follower standing still, since the path that it needs is not ready.
    pub fn stand_by(&mut self) {
        self.playback.set_held(true);
        self.plan().is_halted = false;
        self.plan().momentum = None;
        self.playback.note_speed();
    }

    fn carry_out(&mut self, readiness: Readiness<&Timetable>, key_maps: &mut KeyMaps) -> Option<Need> {
        if self.is_on_another_path(readiness) {
            return Some(Need::OwnPath);
        }
        self.playback.take_orders(&mut self.reporter);
        let is_entering = self.plan().due_step().is_some_and(Step::is_entry);
        let timetable = match readiness {
            Readiness::Ready(timetable) if !self.playback.is_off_its_path() => Some(timetable),
            Readiness::Loading if !is_entering => {
                self.playback.wait();
                return None;
            }
            _ => None,
        };
        match (timetable, readiness) {
            (Some(timetable), _) => self.get_ready(timetable, key_maps),
            (None, Readiness::NoPath) if !is_entering => self.playback.let_go(),
            (None, _) => {}
        }
        if self.is_skipping()
            && let Some(need) = self.skip(timetable)
        {
            return Some(need);
        }
        if self.playback.paused { None } else { self.run(timetable) }
    }

    fn is_on_another_path(&self, readiness: Readiness<&Timetable>) -> bool {
        let timetable = if let Readiness::Ready(timetable) = readiness { Some(timetable) } else { None };
        match self.playback.belonging() {
            Belonging::Waypoints(made) => !timetable.is_some_and(|timetable| timetable.path().is(made)),
            _ if self.is_on_own_path || !self.playback.is_sent_home() => false,
            Belonging::Path(home) => timetable.and_then(path_entity) != Some(home),
            Belonging::Nowhere | Belonging::Undecided => !matches!(readiness, Readiness::NoPath),
        }
    }

    /// Goes through the seconds that `set_elapsed` has asked for. The frame's own are still to come.
    fn skip(&mut self, timetable: Option<&Timetable>) -> Option<Need> {
        let of_the_frame = self.left;
        self.left = self.plan().skip;
        let need = self.run(timetable);
        self.plan().skip = if need.is_some() { self.left.max(f64::MIN_POSITIVE) } else { 0.0 };
        self.left = of_the_frame;
        if timetable.is_some() {
            self.playback.state.clock.note(Continuity::Jumped);
        }
        if let Some(error) = self.untold_failure.take() {
            self.tell(News::Failed(error));
        }
        need
    }

    fn run(&mut self, timetable: Option<&Timetable>) -> Option<Need> {
        loop {
            if !self.begin_steps(timetable) {
                return Some(Need::Entrance);
            }
            if !self.has_told_end && !self.is_quiet() && self.playback.is_done() {
                self.has_told_end = true;
                self.tell(News::Done);
            }
            if self.left <= 0.0 {
                return None;
            }
            if matches!(self.plan().cursor.activity, Activity::Tracking { .. }) && self.target.is_none() {
                return Some(Need::Target);
            }
            self.spend_slice(timetable);
        }
    }

    /// Notes what the next step must know without a look at the plan.
    fn take_stock(&mut self) {
        let plan = self.plan();
        let is_busy = plan.is_busy() || plan.is_halted;
        let playback = &mut *self.playback;
        playback.state.duty = Duty::new(is_busy, playback.state.duty.is_held());
        playback.note_speed();
        playback.find_calm();
        playback.check_invariants();
    }
}
