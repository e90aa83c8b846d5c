//! The step of a follower that the game drives to a distance, and what a carriage's step has in common with that.

use super::{
    calm::CalmFor,
    key_maps::KeyMaps,
    playback::Playback,
    reports::{Moment, News, Reporter},
    state::{Duty, Mover, Status, Touched},
    trail::{Passage, TrainSize},
};
use crate::{
    error::Error,
    limits,
    motion::{
        Timetable,
        clock::{Clock, Continuity, Course, Destination, Happening},
    },
};

/// A step by a [`DrivenDistance`](crate::DrivenDistance).
#[derive(Clone, Copy)]
pub(crate) struct DrivenStep {
    /// With whole laps added. A NaN leaves the follower where it is.
    pub distance: f64,
    /// One over the step's seconds, or 0.
    pub per_second: f64,
}

impl Playback {
    /// Whether the clock can be put at the distance `at` with nothing to report.
    #[inline(always)]
    pub(super) fn is_calm_at(&self, timetable: &Timetable, at: f64) -> bool {
        let state = &self.state;
        let is_within = state.calm.holds(at) && state.calm_for == CalmFor::clock(self.key_events);
        let is_at_rest = || at == state.clock.at && state.status == Status::Steady && timetable.holds(at);
        (is_within || is_at_rest()) && state.is_on(timetable)
    }

    /// Takes the step and returns the distance within the pass, if nothing happens on the way, as in most steps.
    /// Otherwise the follower is left as it was for [`drive`](Self::drive).
    #[inline(always)]
    pub(crate) fn drive_calmly(&mut self, timetable: &Timetable, step: DrivenStep) -> Option<f64> {
        let at = step.distance - self.state.clock.pass as f64 * timetable.length();
        (matches!(self.state.mover, Mover::Game { .. }) && self.is_calm_at(timetable, at)).then(|| {
            let moved = at - self.state.clock.at;
            self.state.clock.at = at;
            self.note_driven_speed(moved, step.per_second);
            at
        })
    }

    /// Takes the step, whatever happens on the way. True if the follower jumped or took up another timetable.
    #[inline(never)]
    pub(crate) fn drive(
        &mut self,
        timetable: &Timetable,
        step: DrivenStep,
        train_size: Option<TrainSize>,
        key_maps: &mut KeyMaps,
        reporter: &mut Reporter,
    ) -> bool {
        let total = if step.distance.is_nan() {
            self.total_distance()
        } else {
            step.distance.clamp(-limits::MAGNITUDE, limits::MAGNITUDE)
        };
        let to = Destination { may_finish: true, ..Destination::on_the_way(total) };
        let course = Course::by_distance(timetable).near(self.state.clock.near_key);
        let is_disturbed = self.state.status != Status::Steady || !self.state.is_on(timetable);
        let is_new = !self.state.is_on(timetable);
        let jumps = !matches!(self.state.mover, Mover::Game { .. }) || self.is_new();
        self.submit(reporter);
        if train_size.is_some() || is_disturbed || jumps {
            self.open_log(train_size);
        }
        if jumps {
            self.jump_by_distance(course, to, key_maps);
            self.state.mover = Mover::Game { speed: 0.0 };
            self.log_jump(timetable, Passage::Moved);
        } else if is_disturbed {
            let is_edited = is_new && self.take_up_driven(course, to, key_maps);
            self.log_start(timetable, is_edited);
        }

        let before = self.state.clock;
        self.drive_clock(course, to, Some(reporter));
        let clock = self.state.clock;
        let moved = clock.pass.wrapping_sub(before.pass) as f64 * course.end() + (clock.at - before.at);
        let is_held_at_an_end = (to.within(clock.pass, course.end()) - clock.at).abs() > 1e-7;
        self.note_driven_speed(moved, if is_held_at_an_end { 0.0 } else { step.per_second });
        self.check_invariants();
        is_new || jumps
    }

    /// Takes the follower to where it would have been on a new timetable before this step, so that it meets what it
    /// really passes on its way `to` a place. True if that timetable differs from its last.
    fn take_up_driven(&mut self, course: Course, to: Destination, key_maps: &mut KeyMaps) -> bool {
        let timetable = course.timetable;
        let Some(edit) = self.state.replace_timetable(timetable, false, key_maps) else { return false };
        if !edit.leaves_the_clock_alone() {
            let clock = self.state.clock;
            let stays_finished = clock.has_finished_going(true) && to.total >= (clock.pass + 1) as f64 * course.end();
            let moved = if stays_finished { 0.0 } else { to.within(clock.pass, edit.before.length) - clock.at };
            let rising = if moved == 0.0 { !self.state.backwards } else { moved > 0.0 };
            self.state.carry_by_distance(&edit, course, Destination { total: to.total - moved, ..to }, rising);
        }
        if edit.slip(self.distance()).is_some_and(|slip| edit.is_far(slip)) {
            self.state.clock.note(Continuity::Jumped);
        }
        !edit.leaves_the_clock_alone()
    }

    #[inline(always)]
    fn note_driven_speed(&mut self, moved: f64, per_second: f64) {
        self.state.mover = Mover::Game { speed: (moved * per_second) as f32 };
        if moved != 0.0 {
            self.state.backwards = moved < 0.0;
        }
    }

    /// Starts a full step in which the game or an engine moves the follower. Its plan and any seek mean nothing then.
    pub(super) fn submit(&mut self, reporter: &mut Reporter) {
        self.state.touched = Touched::default();
        if self.state.status != Status::Steady {
            self.state.set_status(Status::Steady);
            // A seek must not lie in wait for when the clock takes over again.
            if let Some(rare) = &mut self.state.rare {
                rare.seek = None;
            }
        }
        if self.state.winding() != 0 {
            self.state.set_winding(0);
        }
        if self.state.duty == Duty::Free {
            return;
        }
        self.take_orders(reporter);
        if let Some(ramp) = self.state.plan().ramp.take() {
            self.speed = ramp.to;
        }
        if self.state.plan().has_steps() {
            let error = Error::new(
                "it is moved by `Behind` or `DrivenDistance`; remove that first, or give the plan to its engine",
            );
            self.give_up(&error);
            reporter.tell(News::Failed(Box::new(error)), Moment::past(self.state.clock));
        }
        let plan = self.state.plan();
        plan.stays = false;
        plan.stop = None;
        plan.glide = None;
        plan.skip = 0.0;
        plan.is_halted = false;
        if let Some(trail) = &mut plan.trail {
            trail.forget();
        }
        self.state.duty = Duty::Free;
    }

    /// Puts the clock at a distance on `course`, meeting nothing. The caller says what moves the follower from then on.
    pub(super) fn jump_by_distance(&mut self, course: Course, to: Destination, key_maps: &mut KeyMaps) {
        let sets_off = !self.is_led() || self.is_new();
        self.state.backwards = self.is_reversed();
        if !self.state.is_on(course.timetable) {
            self.state.replace_timetable(course.timetable, false, key_maps);
        }
        if let Some(rare) = &mut self.state.rare {
            rare.carriage = None;
        }
        self.state.clock.jump(course, to, sets_off);
        self.state.note_jump();
    }

    /// Moves the clock to a distance on `course`, and tells `reporter` what it meets.
    pub(super) fn drive_clock(&mut self, course: Course, to: Destination, mut reporter: Option<&mut Reporter>) {
        let report = &mut |happening: Happening, clock: Clock, _: f64| {
            if let Some(reporter) = &mut reporter {
                reporter.tell(News::of(happening, course.timetable), Moment::past(clock));
            }
        };
        self.state.travel(course, self.key_events, report, |clock, journal| clock.drive(course, to, journal));
    }
}
