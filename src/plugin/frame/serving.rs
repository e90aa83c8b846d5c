//! Running a plan with the world at hand, through whatever it halts for. Real steps and forecasts both do this.

use super::{entrances::Served, surroundings::Surroundings};
use crate::{
    error::{Error, Result},
    follow::{Halt, KeyMaps, Need, Readiness, Runner, Step},
    motion::Timetable,
};

/// Some seconds of a follower's time.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub seconds: f64,
    /// When they end, in seconds from the end of the last step.
    pub end: f64,
}

/// What came of them.
#[derive(Default)]
pub(crate) struct Outcome {
    pub has_changed_paths: bool,
    /// The seconds that were left when the follower began to wait for a path or a motion.
    pub unspent: Option<f64>,
}

impl Surroundings<'_> {
    /// Spends `span` on a follower's plan, and keeps `readiness` up to date. The runner's bound on its work ends this too.
    pub fn serve(&self, runner: &mut Runner, readiness: &mut Readiness<Timetable>, span: Span) -> Outcome {
        let key_maps = &mut KeyMaps::new(&self.scenery.timetables.retired);
        let mut outcome = Outcome::default();
        let mut seconds = span.seconds;
        runner.is_on_own_path = true;
        while let Some(Halt { need, left }) = runner.advance(readiness.as_ref(), seconds, key_maps) {
            seconds = left;
            let served = match need {
                Need::OwnPath => Ok(Served::NotYet),
                Need::Entrance => self.find_entrance(runner, span.end - left),
                Need::Target => self.find_target(runner, span.end),
            };
            match served {
                Ok(Served::OnAnotherPath) => {
                    *readiness = runner.playback.timetable().cloned().map_or(Readiness::NoPath, Readiness::Ready);
                    outcome.has_changed_paths = true;
                }
                Ok(Served::InPlace) => {}
                Ok(Served::NotYet) => {
                    runner.stand_by();
                    return Outcome { unspent: Some(left), ..outcome };
                }
                Err(error) => runner.fail(error),
            }
        }
        Outcome { unspent: matches!(readiness, Readiness::Loading).then_some(seconds), ..outcome }
    }

    fn find_entrance(&self, runner: &mut Runner, when: f64) -> Result<Served> {
        match runner.playback.due_step().cloned() {
            Some(Step::Join(join)) => self.join(runner, &join, when),
            Some(Step::GoThrough(waypoints)) => self.go_through(runner, &waypoints, when),
            _ => Ok(Served::NotYet),
        }
    }

    fn find_target(&self, runner: &mut Runner, when: f64) -> Result<Served> {
        let playback = &*runner.playback;
        let Some((target, timetable)) = playback.tracked_target().zip(playback.timetable()) else {
            return Ok(Served::NotYet);
        };
        let probe = self.probe(runner.reporter.follower, playback.own_path(), when);
        let advance = probe.origin.unwrap_or_default().advance_by(timetable, playback.lap(timetable));
        let place = self.place_of(target, when).map(|place| probe.point_on_path(place) - advance);
        runner.target = place.filter(|place| place.is_finite());
        match runner.target {
            Some(_) => Ok(Served::InPlace),
            None => Err(Error::new(format!(
                "its target {target} has been despawned, or has no place; track an entity with a `Transform`"
            ))),
        }
    }
}
