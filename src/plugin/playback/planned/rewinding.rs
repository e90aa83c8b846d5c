//! Putting a follower back to the instant of an event, at which an observer has given it a new plan.

use crate::plugin::playback::{controls::Playback, events::Moment, state::NOT_CALM};

impl Playback {
    /// What the observer has asked for stays. `speed` is what its speed was before the observer ran.
    pub(crate) fn rewind(&mut self, moment: Moment, speed: Option<f64>) {
        if self.is_new() {
            return;
        }
        let (orders, seek) = (std::mem::take(&mut self.state.progress().orders), self.state.rare().seek.take());
        if let Some(then) = moment.whole {
            self.state = then.state;
            if speed == Some(self.speed()) {
                self.speed = then.speed;
            } else {
                self.state.progress().ramp = None;
            }
        } else if let Some(repeat) = self.timetable().map(|timetable| timetable.motion().repeat) {
            (self.state.clock, self.state.returning) = (moment.clock, moment.clock.is_returning(repeat));
        }
        (self.state.rare().seek, self.state.calm) = (seek, NOT_CALM);
        let progress = self.state.progress();
        (progress.orders, progress.was_at_rest) = (orders, false);
        progress.look_again();
        self.note_orders();
    }

    /// Puts a carriage back to before a step that its engine is taking again.
    pub(crate) fn undo_step(&mut self, moment: Moment) {
        match moment.whole {
            Some(then) => self.state = then.state,
            None => self.state.clock = moment.clock,
        }
        self.state.calm = NOT_CALM;
    }

    /// How it is now, for [`undo_step`](Self::undo_step). Its clock is enough unless it is to change paths.
    #[inline]
    pub(crate) fn moment(&self, is_whole: bool) -> Moment {
        Moment { clock: self.state.clock, left: 0.0, whole: is_whole.then(|| Box::new(self.clone())) }
    }
}
