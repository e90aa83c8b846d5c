//! Beginning the steps of a plan.

use super::{
    run::{Runner, no_path},
    work::too_much_work,
};
use crate::{
    error::{Error, Result},
    follow::{
        plan::{Activity, Step, Trip},
        reports::News,
    },
    motion::Timetable,
};

impl Runner<'_> {
    /// Begins steps until one takes time. False if it has come to one that needs the world.
    pub(super) fn begin_steps(&mut self, timetable: Option<&Timetable>) -> bool {
        while self.plan().has_steps() {
            self.work.add_a_step();
            let is_at_goal = self.playback.seconds_to_goal() == Some(0.0);
            let is_overworked = self.work.is_spent();
            let plan = self.plan();
            let begun = match (plan.cursor.activity, plan.due_step()) {
                _ if is_overworked => Err(too_much_work()),
                (Activity::Idle, Some(step)) if step.is_entry() => return false,
                (Activity::Idle, Some(step)) => {
                    let step = step.clone();
                    plan.pass_to_due_step();
                    self.begin(&step, timetable)
                }
                (Activity::Idle, None) => {
                    let first_step = plan.script.repeat_from.unwrap_or_default();
                    self.begin_round(first_step)
                }
                (Activity::Resuming { laps }, _) => self.resume(laps, timetable),
                (Activity::Going { goal, .. } | Activity::Driving { goal, .. }, _) if is_at_goal => {
                    self.reach(goal);
                    Ok(())
                }
                (Activity::Waiting { .. }, _) => return true,
                _ if timetable.is_none() => Err(no_path()),
                _ => return true,
            };
            if let Err(error) = begun {
                self.fail(error);
            }
        }
        match (self.plan().stays, timetable) {
            (false, Some(timetable)) => self.playback.play_on(timetable),
            (stays, _) => self.playback.set_held(stays),
        }
        true
    }

    /// Takes a step that needs no time, or sets the activity of one that does.
    fn begin(&mut self, step: &Step, timetable: Option<&Timetable>) -> Result<()> {
        let playback = &mut *self.playback;
        let on_a_path = || timetable.ok_or_else(no_path);
        match step {
            &Step::Wait(seconds) => {
                playback.state.plan().cursor.activity = Activity::Waiting { seconds };
                playback.state.plan().momentum = None;
                playback.set_held(true);
            }
            Step::PlayOn => {
                if let Some(timetable) = timetable {
                    playback.face_the_way_it_plays(timetable);
                }
                playback.state.plan().stays = false;
            }
            Step::Stop => playback.stop(),
            Step::PlayTo(None) => {
                playback.play_on(on_a_path()?);
                playback.state.plan().cursor.activity = Activity::PlayingToEnd;
            }
            Step::PlayTo(Some(place)) => {
                let timetable = on_a_path()?;
                let times = playback.state.plan().place().as_ref().unwrap_or(place).locate(timetable)?.times;
                playback.play_on(timetable);
                playback.state.plan().cursor.activity = Activity::PlayingTo { times };
            }
            Step::Seek(place) => {
                let timetable = on_a_path()?;
                let is_returning = playback.state.clock.is_returning(timetable.motion().repeat);
                playback.jump_to(timetable, place.time(timetable, (playback.speed < 0.0) != is_returning)?);
            }
            Step::GoTo(trip) => playback.begin_trip(on_a_path()?, trip, None)?,
            &Step::ChangeSpeed(ramp) => {
                let speed = playback.speed;
                if let Some(home) = &mut playback.state.plan().home {
                    home.speed.get_or_insert(speed);
                }
                playback.begin_change_of_speed(ramp);
            }
            Step::Track(_) => {
                playback.set_off_by_distance(on_a_path()?);
                playback.state.plan().cursor.activity = Activity::Tracking { lead: None };
            }
            Step::Cue(name) => self.tell(News::Cue(name.as_str().into())),
            &Step::Again { back, times } => playback.state.plan().end_round(back, times),
            Step::Fail(fault) => return Err(Error::new(fault.clone())),
            // The world serves the first two, and a script has none of the last.
            Step::Join(_) | Step::GoThrough(_) | Step::Forever(_) => {}
        }
        Ok(())
    }

    /// Works the current step out again from where the follower now is.
    fn resume(&mut self, laps: Option<i64>, timetable: Option<&Timetable>) -> Result<()> {
        let plan = self.plan();
        plan.cursor.activity = Activity::Idle;
        match (plan.trip(), plan.current_step().cloned()) {
            (Some(trip), _) => {
                self.playback.begin_trip(timetable.ok_or_else(no_path)?, &Trip { is_under_way: true, ..trip }, laps)
            }
            (None, Some(step)) => self.begin(&step, timetable),
            (None, None) => Ok(()),
        }
    }
}
