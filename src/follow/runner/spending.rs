//! Spending one slice of a frame on the step that is under way.

use super::run::{Met, Outcome, Runner, Spent};
use crate::{
    error::Error,
    follow::{
        plan::Activity,
        playback::Playback,
        reports::{Moment, News, Recall, SliceStart},
    },
    motion::{
        Timetable,
        clock::{Clock, Course, Happening, Until},
        steering::{INSTANT, Slice},
    },
};

impl Runner<'_> {
    /// Spends as much of the seconds left as the step under way, any change of speed and any glide of a train allow.
    pub(super) fn spend_slice(&mut self, timetable: Option<&Timetable>) {
        let start = self.start_slice(timetable);
        let mut met = Vec::new();
        let spent = self.move_clock(timetable, start.slice, &mut met);
        if let Some(timetable) = timetable {
            self.tell_all(timetable, &start, met);
        }
        self.playback.finish_slice(timetable, &start, spent.seconds);
        let seconds = start.slice.until(spent.seconds).seconds;
        self.left = (self.left - seconds).max(0.0);
        self.elapsed += seconds;
        match spent.outcome {
            Outcome::GoesOn => {}
            Outcome::Over => self.end_step(),
            Outcome::Missed => {
                let place = self.plan().place().map(|place| format!("{place:?}")).unwrap_or_default();
                let error =
                    format!("it finished without coming to {place}, which it had passed; use `go_to` to turn back");
                self.fail(Error::new(error));
            }
        }
    }

    fn start_slice(&mut self, timetable: Option<&Timetable>) -> SliceStart {
        let is_quiet = self.is_skipping();
        let playback = &mut *self.playback;
        let mut slice = Slice::first(self.left, playback.net_speed(), playback.state.plan().ramp);
        let mut total = 0.0;
        if let Some((trail, timetable)) = playback.trail().zip(timetable) {
            slice = trail.seconds_to_next_stretch().map_or(slice, |seconds| slice.until(seconds));
            total = playback.total(timetable).furthest;
        }
        SliceStart {
            slice,
            clock: playback.state.clock,
            exceptions: playback.state.rare().exceptions.clone(),
            total,
            is_quiet,
        }
    }

    fn move_clock(&mut self, timetable: Option<&Timetable>, slice: Slice, met: &mut Vec<Met>) -> Spent {
        let seconds = slice.distance().abs();
        let whole = Spent::new(seconds, false);
        let playback = &mut *self.playback;
        let plan = playback.state.plan();
        let played_to = plan.played_to;
        match (plan.cursor.activity, timetable) {
            (Activity::Waiting { seconds: wait } | Activity::Settling { seconds: wait }, _) => {
                Spent::new(seconds.min(wait), wait <= seconds + INSTANT)
            }
            (_, None) => whole,
            (Activity::Idle, Some(_)) if plan.stays => whole,
            (Activity::Idle, Some(timetable)) => playback.play_until(timetable, slice, Until::Never, met),
            (Activity::PlayingTo { times }, Some(timetable)) => {
                playback.play_until(timetable, slice, Until::Place { times, goes_round: played_to.place }, met)
            }
            (Activity::PlayingToEnd, Some(timetable)) => {
                playback.play_until(timetable, slice, Until::End { goes_round: played_to.end }, met)
            }
            (Activity::Going { time, rising, .. }, Some(timetable)) => {
                playback.go(timetable, time, rising, seconds, met)
            }
            (Activity::Driving { goal, profile }, Some(timetable)) => {
                playback.drive_on(timetable, goal, &profile, seconds, met)
            }
            (Activity::Tracking { .. }, Some(timetable)) => {
                if let Some(target) = self.target.filter(|_| seconds > 0.0) {
                    playback.track(timetable, target, seconds, met);
                }
                whole
            }
            (Activity::Resuming { .. }, Some(_)) => whole,
        }
    }

    fn tell_all(&mut self, timetable: &Timetable, start: &SliceStart, met: Vec<Met>) {
        self.work.add_events(met.len());
        if met.is_empty() || self.is_quiet() {
            return;
        }
        let mut snapshot = None;
        for Met { happening, clock, spent } in met {
            self.has_told_end |= happening == Happening::Finished;
            let news = News::of(happening, timetable);
            let mut moment = Moment::past(clock);
            moment.left = (self.left - start.slice.until(spent).seconds).max(0.0);
            if self.reporter.audience.may_answer(&news) {
                let snapshot = snapshot.get_or_insert_with(|| self.playback.snapshot(Some(start.clone())));
                moment.recall = Recall::Whole { snapshot: snapshot.clone(), spent };
            }
            self.reporter.tell(news, moment);
        }
    }

    fn end_step(&mut self) {
        let plan = self.plan();
        match plan.cursor.activity {
            Activity::Going { goal, .. } | Activity::Driving { goal, .. } => return self.reach(goal),
            Activity::Settling { .. } => return self.arrive(),
            Activity::PlayingTo { .. } => plan.played_to.place = true,
            Activity::PlayingToEnd => plan.played_to.end = true,
            _ => {}
        }
        plan.cursor.activity = Activity::Idle;
    }
}

impl Playback {
    /// Plays the motion through `slice`, or until it breaks off.
    fn play_until(&mut self, timetable: &Timetable, slice: Slice, until: Until, met: &mut Vec<Met>) -> Spent {
        self.play_on(timetable);
        self.face_along(slice);
        let seconds = slice.distance();
        let course = Course::by_time(timetable).near(self.state.clock.near_key);
        let report = &mut |happening: Happening, clock: Clock, left: f64| {
            met.push(Met { happening, clock, spent: seconds.abs() - left });
        };
        let left = self
            .state
            .travel(course, self.key_events, report, |clock, journal| clock.play(course, seconds, until, journal));
        if let Some(left) = left {
            return Spent::new(seconds.abs() - left, true);
        }
        if seconds != 0.0 && self.state.clock.has_finished_going(seconds > 0.0) && matches!(until, Until::Place { .. })
        {
            let finish = met.last().filter(|last| last.happening == Happening::Finished);
            return Spent { seconds: finish.map_or(0.0, |finish| finish.spent), outcome: Outcome::Missed };
        }
        Spent::new(seconds.abs(), false)
    }
}
