//! Beginning and ending the steps of a plan.

use crate::{
    error::{Error, Result},
    motion::{
        Timetable,
        clock::{Clock, Course},
    },
    plugin::{
        plan::{Activity, Plan, Step},
        playback::{
            controls::Playback,
            events::{News, Reporter},
            state::{Duty, Mover},
        },
    },
};

/// One frame replays at most this many rounds of a `forever`, once they have become alike.
const MOST_ROUNDS_REPLAYED: f64 = 100.0;

/// How a round of a `forever` began.
#[derive(Clone, Copy)]
pub(super) struct Round {
    left: f64,
    clock: Clock,
    speeds: [f64; 2],
}

pub(super) fn no_path() -> Error {
    Error::new(
        "it has no path, or its path was despawned; give it a `Follows`, or start the plan with `join` or `go_through`",
    )
}

impl Playback {
    /// Begins steps until one takes time. False if it has come to one that needs the world.
    pub(super) fn begin_steps(
        &mut self,
        timetable: Option<&Timetable>,
        (left, round): (&mut f64, &mut Option<Round>),
        reporter: &mut Reporter,
    ) -> bool {
        while let Some(step) = self.state.progress().due() {
            if matches!(step, Step::Join(_) | Step::GoThrough(_)) {
                return false;
            }
            let begun = match self.state.progress().take_step() {
                Some(Step::Forever(plan)) => {
                    self.skip_rounds(left, round);
                    self.begin_round(plan)
                }
                step => step.map_or(Ok(()), |step| self.begin(step, timetable)),
            };
            match (begun, timetable) {
                (Err(error), _) => self.fail(error, *left, reporter),
                (Ok(()), Some(timetable)) if self.is_there() => self.arrive(timetable, *left, reporter),
                _ => {}
            }
        }
        if !self.state.progress().has_steps() {
            match (self.state.progress().stays, timetable) {
                (false, Some(timetable)) => self.play_on(timetable),
                (stays, _) => self.hold(stays),
            }
        }
        true
    }

    fn begin(&mut self, step: Step, timetable: Option<&Timetable>) -> Result<()> {
        let (timetable, speed) = (timetable.ok_or_else(no_path), self.speed);
        match step {
            Step::Wait(seconds) => {
                (self.state.progress().activity, self.state.progress().momentum) = (Activity::Waiting(seconds), None);
                self.hold(true);
            }
            Step::PlayOn => {
                timetable.into_iter().for_each(|timetable| self.face_the_way_it_plays(timetable));
                self.state.progress().stays = false;
            }
            Step::Stop => self.stop(),
            Step::PlayTo(place) => {
                let timetable = timetable?;
                place.as_ref().map(|place| place.locate(timetable)).transpose()?;
                self.play_on(timetable);
                self.state.progress().activity = Activity::PlayingTo(place);
            }
            Step::Seek(place) => {
                let (timetable, pace) = (timetable?, self.pace());
                let time =
                    place.time(timetable, (speed < 0.0) != self.state.clock.is_returning(timetable.motion().repeat))?;
                self.go_by_time(timetable);
                self.state.clock.seek(Course::by_time(timetable), time);
                self.state.note_jump();
                self.note_landing();
                self.after_a_jump(pace);
            }
            Step::GoTo(trip) => self.begin_trip(trip, timetable?)?,
            Step::ChangeSpeed(ramp) => {
                self.state.progress().home.iter_mut().for_each(|home| home.speed = home.speed.or(Some(speed)));
                self.begin_change_of_speed(ramp);
            }
            Step::Track(tracking) => {
                self.set_off_by_distance(timetable?);
                self.state.progress().activity = Activity::Tracking { tracking, lead: None };
            }
            Step::Fail(fault) => return Err(Error::new(fault)),
            Step::Join(_) | Step::GoThrough(_) | Step::Forever(_) => {}
        }
        Ok(())
    }

    fn begin_round(&mut self, plan: Plan) -> Result<()> {
        let progress = self.state.progress();
        if std::mem::replace(&mut progress.is_round_instant, true) {
            return Err(Error::new("a round of `forever` takes no time; add a `wait`, or a second place to go to"));
        }
        progress.steps.clear();
        progress.steps.extend(plan.steps().iter().cloned());
        progress.steps.push_back(Step::Forever(plan));
        Ok(())
    }

    /// Counts most of a long frame's rounds in one go, if the last one ended just as it began.
    fn skip_rounds(&mut self, left: &mut f64, last: &mut Option<Round>) {
        let is_steady =
            self.plan_progress().is_some_and(|progress| progress.ramp.is_none() && progress.blend.is_none());
        let now = Round { left: *left, clock: self.state.clock, speeds: [self.speed, self.pace()] };
        let is_alike = |last: &Round| last.clock.at == now.clock.at && last.speeds == now.speeds;
        let Some(last) = std::mem::replace(last, is_steady.then_some(now)).filter(is_alike) else { return };
        let (period, clock) = (last.left - now.left, &mut self.state.clock);
        let skipped = (now.left / period).floor() - MOST_ROUNDS_REPLAYED;
        if period > 0.0 && skipped > 0.0 {
            *left = now.left % period + MOST_ROUNDS_REPLAYED * period;
            clock.laps = clock.laps.saturating_add((skipped * (clock.laps - last.clock.laps) as f64) as u64);
        }
    }

    /// Gets ready to play its motion from where it is.
    pub(super) fn play_on(&mut self, timetable: &Timetable) {
        self.face_the_way_it_plays(timetable);
        let progress = self.state.progress();
        (progress.stays, progress.stop, progress.momentum) = (false, None, None);
        self.hold(false);
    }

    pub(super) fn face_the_way_it_plays(&mut self, timetable: &Timetable) {
        self.go_by_time(timetable);
        self.state.returning = self.state.clock.is_returning(timetable.motion().repeat);
    }

    pub(super) fn go_by_time(&mut self, timetable: &Timetable) {
        if self.state.mover == Mover::Plan {
            self.state.stop_driving(Some(timetable));
        }
        self.state.backwards = if self.speed() == 0.0 { self.state.backwards } else { self.speed < 0.0 };
    }

    pub(super) fn hold(&mut self, is_held: bool) {
        self.state.duty = Duty::new(true, is_held);
    }

    fn stop(&mut self) {
        (self.state.progress().stays, self.state.progress().momentum) = (true, None);
        self.hold(true);
    }

    pub(super) fn arrive(&mut self, timetable: &Timetable, left: f64, reporter: &mut Reporter) {
        let key = match std::mem::take(&mut self.state.progress().activity) {
            Activity::Going { trip, .. } | Activity::Driving { trip, .. } => {
                trip.place.locate(timetable).ok().and_then(|place| place.key)
            }
            _ => None,
        };
        self.stop();
        self.state.progress().stop = key;
        let name = key.and_then(|key| timetable.path().marks()[key].name.clone());
        reporter.tell_of(News::Arrived(key, name), left, || self.clone());
    }

    /// Takes the step that is due, with waypoints that lead nowhere else.
    pub(crate) fn arrive_in_place(&mut self, left: f64, reporter: &mut Reporter) {
        self.state.progress().take_step();
        self.stop();
        reporter.tell_of(News::Arrived(None, None), left, || self.clone());
    }

    /// Drops its plan, stops and says why.
    pub(crate) fn fail(&mut self, error: Error, left: f64, reporter: &mut Reporter) {
        self.stop();
        let progress = self.state.progress();
        progress.drop_steps();
        progress.fault = Some(error.to_string());
        reporter.tell_of(News::Failed(Box::new(error)), left, || self.clone());
    }

    /// Drops the plan of a follower that the game or an engine now moves.
    #[inline(always)]
    pub(crate) fn yield_to_a_driver(&mut self, reporter: &mut Reporter) {
        if self.state.duty == Duty::Free {
            return;
        }
        std::hint::cold_path();
        self.take_orders();
        if let Some(ramp) = self.state.progress().ramp.take() {
            self.speed = ramp.to;
        }
        if self.state.progress().has_steps() {
            let error =
                "it is moved by `Behind` or `DrivenDistance`; remove that first, or give the plan to its engine";
            self.fail(Error::new(error), 0.0, reporter);
        }
        let progress = self.state.progress();
        progress.trail.drop_first(progress.trail.legs.len());
        (progress.stays, progress.stop, progress.blend, progress.skip) = (false, None, None, 0.0);
        self.state.duty = Duty::Free;
    }
}
