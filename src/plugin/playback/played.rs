//! The step of a follower that goes by its own clock.

use super::{
    controls::Playback,
    events::{Moment, News, Reporter},
    key_maps::KeyMaps,
    state::{Duty, Landing, Mover, NOT_CALM, Status},
};
use crate::{
    motion::{
        Timetable,
        clock::{Clock, Course, Happening, Phase, Until},
    },
    plugin::plan::Seek,
};
use bevy::{log::warn_once, math::DVec3};

impl Playback {
    /// Plays `seconds` of game time and returns its new time, if it is under way and nothing happens in them, as in most
    /// steps. Otherwise it is left as it was for [`step`](Self::step).
    #[inline(always)]
    pub(crate) fn step_calmly(&mut self, timetable: &Timetable, seconds: f64) -> Option<f64> {
        let state = &mut self.state;
        let rate = f64::from_bits(self.speed.to_bits() ^ u64::from(state.returning) << 63);
        let at = state.clock.at + seconds * rate;
        let is_as_it_was =
            state.is_on(timetable) && state.mover == Mover::Time && state.is_calm_of_keys == self.key_events;
        (is_as_it_was && !self.paused && rate != 0.0 && state.calm.holds(at)).then(|| {
            state.clock.at = at;
            at
        })
    }

    /// Whether a step would leave it just as it is.
    #[inline(always)]
    pub(crate) fn rests_on(&self, timetable: &Timetable) -> bool {
        let is_idle = match self.state.duty {
            Duty::Free => !self.is_driven() && self.rate() == 0.0,
            duty => duty == Duty::Parked,
        };
        is_idle && self.state.is_on(timetable) && self.state.status == Status::Steady
    }

    /// Plays `seconds` of game time, whatever happens in them. True if it jumped or took up another timetable.
    #[inline(never)]
    pub(crate) fn step(
        &mut self,
        timetable: &Timetable,
        seconds: f64,
        key_maps: &mut KeyMaps,
        reporter: &mut Reporter,
    ) -> bool {
        let (course, speed) = (Course::by_time(timetable).near(self.state.clock.near_key), self.speed());
        let is_new = !self.state.is_on(timetable) || self.is_driven();
        if speed != 0.0 || self.is_driven() {
            self.state.backwards = speed < 0.0;
        }
        if is_new {
            self.take_up(timetable, !self.state.backwards, key_maps);
        }
        if std::mem::replace(&mut self.state.status, Status::Steady) != Status::Steady || is_new {
            self.state.calm = NOT_CALM;
            self.obey_controls(course);
        }
        let played = if self.paused { 0.0 } else { seconds * speed };
        let report = &mut |happening: Happening, clock: Clock, left: f64| {
            let moment = Moment { clock, left: (left / speed.abs()).min(seconds), whole: None };
            reporter.tell(News::of(happening, timetable), clock.laps, moment);
        };
        self.state.travel(course, (self.key_events, report), |clock, journal| {
            clock.play(course, played, Until::Never, journal)
        });
        self.state.returning = self.state.clock.is_returning(timetable.motion().repeat);
        is_new || self.state.status == Status::Jumped
    }

    /// For one that keeps its place, it returns how far the path has moved from under it.
    pub(super) fn take_up(&mut self, timetable: &Timetable, forwards: bool, key_maps: &mut KeyMaps) -> Option<DVec3> {
        let (state, mut slip) = (&mut self.state, None);
        state.stop_driving(Some(timetable));
        if !state.is_on(timetable) {
            slip =
                state.change_timetable((timetable, self.keeps_place), key_maps, |clock, bookmark, map, exceptions| {
                    if bookmark.took_no_time() && timetable.duration() > 0.0 {
                        *clock = Clock::default();
                    } else {
                        clock.carry_by_time((bookmark, timetable), map, forwards, exceptions);
                    }
                });
        }
        // A state saved in version 1 has no bookmark, only a time and the last key that it reported.
        let course = Course::by_time(timetable);
        state.clock.at = match state.clock.has_finished_going(true) {
            true => course.finish_line(true),
            false => state.clock.at.max(0.0).min(course.end()),
        };
        state.rare.iter_mut().for_each(|rare| state.clock.drop_idle(course, &mut rare.exceptions));
        slip
    }

    /// Carries out any start or seek that was waiting.
    pub(super) fn obey_controls(&mut self, course: Course) {
        let state = &mut self.state;
        let is_reversed = state.backwards != state.clock.is_returning(course.timetable.motion().repeat);
        let resolve = |seek: &Seek| {
            let time = seek.time(course.timetable, is_reversed);
            time.inspect_err(|error| warn_once!("a follower's seek was ignored: {error}")).ok()
        };
        if state.clock.phase == Phase::Unstarted {
            state.backwards = self.speed < 0.0;
            let start = state.rare.as_ref().and_then(|rare| rare.start.as_ref()).and_then(resolve);
            let time = start.unwrap_or(course.finish_line(state.backwards));
            state.clock = Clock::starting_at(time, course, state.backwards);
            state.note_jump();
        }
        if let Some(time) = state.rare.as_mut().and_then(|rare| rare.seek.take()).as_ref().and_then(resolve) {
            state.clock.seek(course, time);
            state.note_jump();
        }
        self.note_landing();
    }

    /// Tells its carriages where a jump in this step took it.
    pub(super) fn note_landing(&mut self) {
        if self.state.status == Status::Jumped && self.state.rare.is_some() {
            self.state.rare().landing = Some(Landing { total: self.total_and_swing().0, laps: self.laps() as u8 });
        }
    }
}
