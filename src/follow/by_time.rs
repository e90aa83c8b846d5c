//! The step of a follower that just plays: no plan, and no carriages.

use super::{
    calm::CalmFor,
    edits::Edit,
    key_maps::KeyMaps,
    playback::Playback,
    reports::{Moment, News, Recall, Reporter},
    seek::Seek,
    state::{Duty, Mover, Status, Touched},
};
use crate::motion::{
    Timetable,
    clock::{Clock, Continuity, Course, Happening, Heading, Until},
};

impl Playback {
    /// Plays `seconds` and returns the new time, if nothing happens in them, as in most steps. Otherwise the follower
    /// is left as it was for a full step.
    #[inline(always)]
    pub(crate) fn play_calmly(&mut self, timetable: &Timetable, seconds: f64) -> Option<f64> {
        let state = &mut self.state;
        let Mover::Time { returning } = state.mover else { return None };
        // Flipping the sign bit spares a branch that a crowd on ping-pongs would mispredict.
        let rate = f64::from_bits(self.speed.to_bits() ^ u64::from(returning) << 63);
        let at = state.clock.at + seconds * rate;
        let is_as_it_was = state.is_on(timetable) && state.calm_for == CalmFor::clock(self.key_events);
        (is_as_it_was && !self.paused && rate != 0.0 && state.calm.holds(at)).then(|| {
            state.clock.at = at;
            at
        })
    }

    /// Whether a step would leave the follower just as it is.
    #[inline(always)]
    pub(crate) fn rests_on(&self, timetable: &Timetable) -> bool {
        let is_idle = match self.state.duty {
            Duty::Free => self.state.is_by_time() && self.rate() == 0.0,
            duty => duty == Duty::Parked,
        };
        is_idle && self.state.is_on(timetable) && self.state.status == Status::Steady
    }

    /// Whether a full step needs the [`Runner`](super::Runner), even if the follower has no carriages.
    #[inline]
    pub(crate) fn needs_runner(&self, timetable: Option<&Timetable>) -> bool {
        let is_edited = timetable.is_some_and(|timetable| !self.state.is_on(timetable) && !self.is_new());
        let may_glide = self.keeps_place && is_edited;
        match timetable {
            Some(_) => may_glide || self.state.plan_if_any().is_some(),
            None => self.state.duty != Duty::Free || self.waypoint_path().is_some(),
        }
    }

    /// Brings the follower up to date with `timetable` and with the controls. True if it took up another timetable or jumped.
    pub(crate) fn get_ready_to_play(
        &mut self,
        timetable: &Timetable,
        key_maps: &mut KeyMaps,
        reporter: &mut Reporter,
    ) -> bool {
        let is_new = !self.state.is_on(timetable) || self.is_by_distance();
        if self.net_speed() != 0.0 || self.is_by_distance() {
            self.state.backwards = self.net_speed() < 0.0;
        }
        self.state.touched = Touched::default();
        if !is_new && self.state.status == Status::Steady {
            return false;
        }
        let heading = Heading::Playing { forwards: !self.state.backwards };
        if is_new
            && let Some(edit) = self.take_up_by_time(timetable, heading, key_maps)
            && edit.slip(self.distance()).is_some_and(|slip| edit.is_far(slip))
        {
            self.state.clock.note(Continuity::Jumped);
        }
        self.state.set_status(Status::Steady);
        let has_started = self.start_if_new(timetable, reporter);
        let has_sought = self.carry_out_seek(timetable, reporter);
        is_new || has_started || has_sought
    }

    /// Whether an edit has left keys owed or done. An observer's order can then act at its instant only by the runner.
    pub(crate) fn has_exceptions(&self) -> bool {
        self.state.calm.is_none() && self.state.has_exceptions()
    }

    /// Plays `seconds`, whatever happens in them. The follower must be [ready](Self::get_ready_to_play).
    pub(crate) fn play_in_full(&mut self, timetable: &Timetable, seconds: f64, reporter: &mut Reporter) {
        let speed = self.net_speed();
        let course = Course::by_time(timetable).near(self.state.clock.near_key);
        let played = if self.paused { 0.0 } else { seconds * speed };
        let report = &mut |happening: Happening, clock: Clock, left: f64| {
            let moment = Moment { clock, left: (left / speed.abs()).min(seconds), recall: Recall::Plain { speed } };
            reporter.tell(News::of(happening, timetable), moment);
        };
        self.state.travel(course, self.key_events, report, |clock, journal| {
            clock.play(course, played, Until::Never, journal)
        });
        self.state.mover = Mover::Time { returning: self.state.clock.is_returning(timetable.motion().repeat) };
        self.check_invariants();
    }

    /// Puts the follower on `timetable` with a clock that holds a time.
    pub(super) fn take_up_by_time<'a>(
        &mut self,
        timetable: &'a Timetable,
        heading: Heading,
        key_maps: &'a mut KeyMaps,
    ) -> Option<Edit<'a>> {
        let state = &mut self.state;
        state.stop_driving(Some(timetable));
        let edit =
            if state.is_on(timetable) { None } else { state.replace_timetable(timetable, self.keeps_place, key_maps) };
        if let Some(edit) = &edit {
            state.carry_by_time(edit, heading);
        }
        state.fit_time(timetable);
        edit
    }

    /// Puts a new or restarted follower at its start. True if it was one.
    pub(super) fn start_if_new(&mut self, timetable: &Timetable, reporter: &mut Reporter) -> bool {
        if !self.is_new() {
            return false;
        }
        let course = Course::by_time(timetable);
        let start = self.state.rare.as_ref().and_then(|rare| rare.start.as_ref());
        let time = start.and_then(|start| self.time_of(start, timetable, reporter));
        self.state.backwards = self.speed < 0.0;
        let time = time.unwrap_or(course.finish_line(self.state.backwards));
        self.state.clock = Clock::starting_at(time, course, self.state.backwards);
        self.state.note_jump();
        true
    }

    /// Carries out any seek that is waiting. True if there was one, and it named a place.
    fn carry_out_seek(&mut self, timetable: &Timetable, reporter: &mut Reporter) -> bool {
        let Some(time) = self.take_seek(timetable, reporter) else { return false };
        self.state.clock.seek(Course::by_time(timetable), time);
        self.state.note_jump();
        true
    }

    /// Takes any seek that is waiting, and returns the time that it lands on.
    pub(super) fn take_seek(&mut self, timetable: &Timetable, reporter: &mut Reporter) -> Option<f64> {
        let seek = self.state.rare.as_mut()?.seek.take()?;
        self.time_of(&seek, timetable, reporter)
    }

    fn time_of(&self, seek: &Seek, timetable: &Timetable, reporter: &mut Reporter) -> Option<f64> {
        let backwards = if self.net_speed() == 0.0 { self.state.backwards } else { self.speed < 0.0 };
        match seek.time(timetable, backwards != self.state.clock.is_returning(timetable.motion().repeat)) {
            Ok(time) => Some(time),
            Err(error) => {
                reporter.tell(News::IgnoredSeek(Box::new(error)), Moment::past(self.state.clock));
                None
            }
        }
    }
}
