//! Running a plan with the world at hand, through whatever it halts for. Real steps and forecasts both do this.

use super::{entrances::Served, surroundings::Surroundings, targets::on_path};
use crate::{
    error::{Error, Result},
    follow::{Halt, KeyMaps, Need, Readiness, Runner, Step},
    motion::Timetable,
    plugin::placing::Space,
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
                Err(error) if need == Need::Entrance => runner.fail_to_enter(error),
                Err(error) => runner.fail(error),
            }
        }
        Outcome { unspent: matches!(readiness, Readiness::Loading).then_some(seconds), ..outcome }
    }

    fn find_entrance(&self, runner: &mut Runner, when: f64) -> Result<Served> {
        match runner.playback.rest_of_due_step() {
            Some(Step::Join(join)) => self.join(runner, &join, when),
            Some(Step::GoThrough(waypoints)) => self.go_through(runner, &waypoints, when),
            _ => Ok(Served::NotYet),
        }
    }

    fn find_target(&self, runner: &mut Runner, when: f64) -> Result<Served> {
        let playback = &*runner.playback;
        let Some(target) = playback.tracked_target().filter(|_| playback.timetable().is_some()) else {
            return Ok(Served::NotYet);
        };
        let space = playback.own_path().and_then(|path| (self.space_at)(path, when)).unwrap_or(Space::WORLD);
        let origin = self.scenery.settings.get(runner.reporter.follower).ok().and_then(|settings| settings.origin);
        runner.target = self.place_of(target, when).and_then(|place| on_path(place, playback, &space, origin));
        match runner.target {
            Some(_) => Ok(Served::InPlace),
            None => Err(Error::new(format!(
                "its target {target} has been despawned, or has no place; track an entity with a `Transform`"
            ))),
        }
    }
}
