//! Putting a follower back to the instant of an event, at which an observer has given it an order.

use super::{
    plan::Activity,
    playback::Playback,
    reports::{Moment, Recall, SliceStart, Snapshot},
    state::{Mover, Status},
};
use crate::motion::clock::{Clock, Course};

impl Playback {
    /// Undoes all that came after `moment` in this step, any controls included.
    pub(crate) fn rewind(&mut self, moment: &Moment) {
        match &moment.recall {
            Recall::Impossible => return,
            &Recall::Plain { speed } => self.rewind_plainly(moment.clock, speed),
            Recall::Whole { snapshot, spent } => self.restore(snapshot, moment.clock, *spent),
        }
        self.state.forget_calm();
    }

    fn rewind_plainly(&mut self, clock: Clock, speed: f64) {
        let Some(repeat) = self.timetable().map(|timetable| timetable.motion().repeat) else { return };
        if let Some(plan) = self.state.plan_mut_if_any() {
            plan.skip = 0.0;
        }
        self.state.clock = clock;
        self.state.mover = Mover::Time { returning: clock.is_returning(repeat) };
        self.state.backwards = speed < 0.0;
        self.state.status = Status::Steady;
        self.speed = speed;
        self.paused = false;
    }

    fn restore(&mut self, snapshot: &Snapshot, clock: Clock, spent: f64) {
        let trail = self.state.plan().trail.take();
        *self = snapshot.playback.clone();
        // The `Transform` shows the end of the step that is being undone, so only the clock can say where the follower is.
        self.state.plan().is_loose = false;
        if let (Some(mut trail), Some(mark)) = (trail, snapshot.trail) {
            trail.rewind(mark);
            self.state.plan().trail = Some(trail);
        }
        if let Some(start) = &snapshot.slice {
            self.cut_slice_short(start, clock, spent);
        }
    }

    /// The snapshot of a slice has the clock at the slice's end, and all else at its start.
    fn cut_slice_short(&mut self, start: &SliceStart, clock: Clock, spent: f64) {
        let Some(timetable) = self.timetable().cloned() else { return };
        let end = std::mem::replace(&mut self.state.clock, clock);
        if let Activity::Tracking { lead: Some(lead) } = &mut self.state.plan().cursor.activity {
            *lead += end.pass.wrapping_sub(clock.pass) as f64 * timetable.length() + (end.at - clock.at);
        }
        if clock.pass == start.clock.pass {
            let course =
                if self.is_by_distance() { Course::by_distance(&timetable) } else { Course::by_time(&timetable) };
            let mut exceptions = start.exceptions.once_under_way();
            clock.drop_idle(course, &mut exceptions);
            self.state.rare().exceptions = exceptions;
        }
        self.finish_slice(Some(&timetable), start, spent);
    }

    /// Puts a carriage back to how it was before its step. Controls that have been used on it since then stay.
    pub(crate) fn undo_step(&mut self, before: Self) {
        let requests = self.take_requests();
        self.state = before.state;
        self.repeat_requests(requests);
    }
}
