//! Spending a frame's time on a plan.

use super::{
    beginning::no_path,
    trips::{Heard, INSTANT},
};
use crate::{
    error::Error,
    motion::{
        Timetable,
        clock::{Clock, Course, Happening, Until},
        steering::{Blend, Slice},
    },
    plugin::{
        plan::{Activity, Step},
        playback::{
            controls::Playback,
            events::{News, Reporter},
            key_maps::KeyMaps,
            state::{Calm, Duty, Mover, NOT_CALM, Status},
        },
    },
};

/// What is left of a frame after this many slices is dropped.
const MOST_SLICES: usize = 100_000;

/// What a follower has to play on.
#[derive(Clone, Copy)]
pub(crate) enum Footing<T> {
    On(T),
    /// It has a path, but no timetable yet.
    Loading,
    Nowhere,
}

impl<T> Footing<T> {
    pub fn as_ref(&self) -> Footing<&T> {
        match self {
            Self::On(timetable) => Footing::On(timetable),
            Self::Loading => Footing::Loading,
            Self::Nowhere => Footing::Nowhere,
        }
    }
}

impl Playback {
    /// Whether its step is one for [`step_by_plan`](Self::step_by_plan).
    #[inline(always)]
    pub(crate) fn steps_by_plan(&self, timetable: Option<&Timetable>) -> bool {
        let is_new = || timetable.is_none_or(|timetable| !self.state.is_on(timetable));
        self.state.duty != Duty::Free
            || (is_new() && ((self.keeps_place && timetable.is_some()) || self.waypoint_path().is_some()))
    }

    /// Spends `seconds` on its plan. If it breaks off for want of something that only the world knows, it returns the
    /// seconds that are left.
    #[inline(never)]
    pub(crate) fn step_by_plan(
        &mut self,
        footing: Footing<&Timetable>,
        seconds: f64,
        key_maps: &mut KeyMaps,
        reporter: &mut Reporter,
    ) -> Option<f64> {
        self.state.calm = NOT_CALM;
        let left = self.carry_out(footing, seconds, key_maps, reporter);
        let progress = self.state.progress();
        (progress.is_halted, progress.sight) = (left.is_some(), None);
        self.take_stock();
        left
    }

    fn carry_out(
        &mut self,
        footing: Footing<&Timetable>,
        seconds: f64,
        key_maps: &mut KeyMaps,
        reporter: &mut Reporter,
    ) -> Option<f64> {
        if self
            .waypoint_path()
            .is_some_and(|made| !matches!(footing, Footing::On(timetable) if timetable.path().is(made)))
        {
            return Some(seconds);
        }
        self.take_orders();
        let is_entering = self.state.progress().due().is_some_and(Step::is_entry);
        let timetable = match footing {
            Footing::On(timetable) if !self.is_off_its_path() => Some(timetable),
            Footing::Loading if !is_entering => {
                self.wait();
                return None;
            }
            _ => None,
        };
        match timetable {
            Some(timetable) => self.get_ready(timetable, key_maps),
            None if is_entering => {}
            None => self.let_go(),
        }
        let skip = std::mem::take(&mut self.state.progress().skip);
        if skip > 0.0 {
            let quiet = &mut Reporter { is_quiet: true, entity: reporter.entity, events: reporter.events };
            if let Some(left) = self.run(timetable, skip, quiet) {
                self.state.progress().skip = left.max(f64::MIN_POSITIVE);
                return Some(seconds);
            }
            if timetable.is_some() {
                self.state.note_jump();
                self.note_landing();
            }
        }
        if self.paused { None } else { self.run(timetable, seconds, reporter) }
    }

    fn run(&mut self, timetable: Option<&Timetable>, mut left: f64, reporter: &mut Reporter) -> Option<f64> {
        if timetable.is_none() && !matches!(self.state.progress().activity, Activity::Idle | Activity::Waiting(_)) {
            self.fail(no_path(), left, reporter);
        }
        let mut round = None;
        for _ in 0..MOST_SLICES {
            if !self.begin_steps(timetable, (&mut left, &mut round), reporter) {
                return Some(left);
            }
            let (speed, progress) = (self.speed(), self.state.progress());
            if left <= 0.0 {
                break;
            }
            if matches!(progress.activity, Activity::Tracking { .. }) && progress.sight.is_none() {
                return Some(left);
            }
            let slice = Slice::first(left, speed, progress.ramp);
            left = (left - self.spend(timetable, slice, left, reporter)).max(0.0);
        }
        None
    }

    /// Spends as much of `slice` as the step under way lasts, and returns the seconds of it that that took.
    fn spend(&mut self, timetable: Option<&Timetable>, slice: Slice, left: f64, reporter: &mut Reporter) -> f64 {
        let (seconds, from, mut heard) = (slice.distance().abs(), self.state.clock, Heard::new());
        let progress = self.state.progress();
        let plays =
            matches!((&progress.activity, progress.stays), (Activity::PlayingTo(_), _) | (Activity::Idle, false));
        let (spent, is_over) = match (&progress.activity, timetable) {
            (&Activity::Waiting(wait), _) => (seconds.min(wait), wait <= seconds + INSTANT),
            (&Activity::Going { goal, rising, .. }, Some(timetable)) => {
                self.go(timetable, (goal, rising), seconds, &mut heard)
            }
            (Activity::Driving { .. }, Some(timetable)) => self.drive_on(timetable, seconds, &mut heard),
            (Activity::Tracking { .. }, Some(timetable)) => {
                self.track(timetable, seconds, &mut heard);
                (seconds, false)
            }
            (_, Some(timetable)) if plays => match self.until(timetable) {
                Ok(until) => self.play_until(timetable, slice.distance(), until, &mut heard),
                Err(error) => {
                    self.fail(error, left, reporter);
                    return 0.0;
                }
            },
            _ => (seconds, false),
        };
        if (self.state.clock.at, self.state.clock.pass) != (from.at, from.pass) {
            (self.state.progress().is_loose, self.state.progress().has_just_played_to) = (false, false);
        }
        for ((happening, clock, spent), timetable) in heard.into_iter().zip(timetable.iter().cycle()) {
            let part = slice.until(spent);
            if plays && timetable.is_ping_pong() {
                self.state.progress().trail.reach(timetable.distance(clock.at));
            }
            reporter.tell_of(News::of(happening, timetable), (left - part.seconds).max(0.0), || {
                let mut then = self.clone();
                then.state.clock = clock;
                then.state.returning =
                    if plays { clock.is_returning(timetable.motion().repeat) } else { self.state.returning };
                then.account_for(part, spent);
                then
            });
        }
        let part = slice.until(spent);
        self.account_for(part, spent);
        self.extend_trail();
        self.end_step(timetable, is_over, (left - part.seconds).max(0.0), reporter);
        part.seconds
    }

    fn until(&self, timetable: &Timetable) -> Result<Until, Error> {
        let Some(progress) = self.plan_progress() else { return Ok(Until::Never) };
        Ok(match &progress.activity {
            Activity::PlayingTo(Some(place)) => {
                Until::Place { times: place.locate(timetable)?.times, goes_round: progress.has_just_played_to }
            }
            Activity::PlayingTo(None) => Until::End,
            _ => Until::Never,
        })
    }

    /// Plays `seconds`, backwards if negative. It returns those spent, and whether it broke off.
    fn play_until(&mut self, timetable: &Timetable, seconds: f64, until: Until, heard: &mut Heard) -> (f64, bool) {
        self.play_on(timetable);
        self.state.backwards = if seconds == 0.0 { self.state.backwards } else { seconds < 0.0 };
        let course = Course::by_time(timetable).near(self.state.clock.near_key);
        let report =
            &mut |happening: Happening, clock: Clock, left: f64| heard.push((happening, clock, seconds.abs() - left));
        let left = self
            .state
            .travel(course, (self.key_events, report), |clock, journal| clock.play(course, seconds, until, journal));
        self.state.returning = self.state.clock.is_returning(timetable.motion().repeat);
        (seconds.abs() - left.unwrap_or(0.0), left.is_some())
    }

    /// Moves on all that goes by time but the clock: `part` of the frame has passed, which was `spent` of the plan's time.
    fn account_for(&mut self, part: Slice, spent: f64) {
        let progress = self.state.progress();
        match &mut progress.activity {
            Activity::Waiting(wait) => *wait -= spent,
            Activity::Driving { profile, .. } => {
                progress.pace = profile.speed(spent);
                profile.spend(spent);
            }
            _ => {}
        }
        progress.is_round_instant &= spent <= 0.0;
        progress.blend.iter_mut().for_each(|blend| blend.elapsed += spent);
        progress.blend = progress.blend.filter(|blend| blend.elapsed < blend.duration - INSTANT);
        if let Some(ramp) = &mut progress.ramp {
            ramp.seconds -= part.seconds;
            let speed =
                if ramp.seconds > INSTANT { part.to } else { progress.ramp.take().map_or(part.to, |ramp| ramp.to) };
            self.write_speed(speed);
        }
    }

    fn end_step(&mut self, timetable: Option<&Timetable>, is_over: bool, left: f64, reporter: &mut Reporter) {
        let has_finished = self.state.clock.has_finished_going(!self.plays_backwards()) && self.speed() != 0.0;
        let progress = self.state.progress();
        match (&progress.activity, timetable) {
            (Activity::Going { .. } | Activity::Driving { .. }, Some(timetable)) if is_over => {
                self.arrive(timetable, left, reporter)
            }
            (activity, _) if is_over => {
                progress.has_just_played_to |= matches!(activity, Activity::PlayingTo(Some(_)));
                progress.activity = Activity::Idle;
            }
            (Activity::PlayingTo(Some(place)), _) if has_finished => {
                let error =
                    format!("it finished without coming to {place:?}, which it had passed; use `go_to` to turn back");
                self.fail(Error::new(error), left, reporter);
            }
            _ => {}
        }
    }

    /// Notes for the placing how fast it is going.
    pub(crate) fn note_rates(&mut self) {
        let (speed, is_held) = (if self.paused { 0.0 } else { self.speed().abs() }, self.state.duty.is_held());
        let progress = self.state.progress();
        progress.blend.iter_mut().for_each(|blend| blend.rate = speed.min(1e30) as f32);
        let driven_speed = if is_held { 0.0 } else { (progress.pace * speed).clamp(-1e30, 1e30) as f32 };
        if self.state.mover == Mover::Plan {
            self.state.driven_speed = driven_speed;
        }
    }

    /// Notes what the next step must know without a look at the plan.
    pub(super) fn take_stock(&mut self) {
        self.note_rates();
        let is_busy = self.plan_progress().is_some_and(|progress| progress.is_busy() || progress.is_halted);
        self.state.duty = Duty::new(is_busy, self.state.duty.is_held());
        (self.state.calm, self.state.is_calm_of_keys) = (self.find_calm().unwrap_or(NOT_CALM), self.key_events);
    }

    /// A plan that only waits for its clock to get somewhere costs nothing until then.
    fn find_calm(&self) -> Option<Calm> {
        let (progress, timetable, state) = (self.plan_progress()?, self.timetable()?, &self.state);
        let is_changing = progress.ramp.is_some() || progress.blend.is_some() || progress.due().is_some();
        let has_yet_to_move = progress.is_loose
            || progress.has_just_played_to
            || progress.is_round_instant
            || progress.momentum.is_some();
        let is_plain = state.status == Status::Steady
            && !self.is_driven()
            && !state.duty.is_held()
            && state.rare.as_ref()?.exceptions.is_empty();
        if is_changing || has_yet_to_move || !is_plain || progress.is_halted || self.paused || self.speed() == 0.0 {
            return None;
        }
        let stops = match (&progress.activity, self.until(timetable).ok()?) {
            (&Activity::Going { goal, .. }, _) => [goal; 2],
            (_, Until::Place { times, .. }) => times,
            _ => [f64::INFINITY; 2],
        };
        let stretch = { state.clock }.calm_stretch(Course::by_time(timetable), self.key_events)?;
        Some(Calm::short_of(stretch, state.clock.at, &stops).between(timetable.cuts(), state.clock.at))
    }

    /// How it differs from its place on the path, while it glides onto that.
    pub(crate) fn blend(&self) -> Option<&Blend> {
        self.plan_progress()?.blend.as_ref()
    }
}
