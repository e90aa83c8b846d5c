//! The exact motion in `f64`: a law with its pace and holds. Timetables are fitted to it, and `bake` prints it.

use crate::{
    error::{Error, Result},
    motion::{
        rules::{Law, Reading, Rule, Schedule, Visit, key_times},
        settings::{Motion, Pace},
    },
    path::Path,
};

const DEFAULT_SECONDS: f64 = 5.0;

/// A hold, during which the law's time stands still.
#[derive(Clone, Copy)]
pub(crate) struct Wait {
    pub law_time: f64,
    pub distance: f64,
    pub visit: Visit,
}

pub(crate) struct Timing {
    pub path: Path,
    pub law: Law,
    /// Seconds for each unit of the law's time.
    pub stretch: f64,
    pub waits: Vec<Wait>,
    pub visits: Vec<Visit>,
    pub duration: f64,
}

impl Timing {
    pub fn new(path: &Path, motion: &Motion) -> Result<Self> {
        motion.check()?;
        let is_the_paths = |error: &Error| matches!(error.field().split('.').next(), Some("keys" | "marks"));
        let blame_rule =
            |error: Error| if is_the_paths(&error) { error } else { motion.origin.blame(error.within("rule")) };
        let mut own_visits = None;
        let law = match &motion.rule {
            Rule::KeyTimes => {
                let (law, visits) = key_times::solve(path)?;
                own_visits = Some(visits);
                law
            }
            rule if path.length() == 0.0 => Law::Schedule(Schedule::steady(0.0, f64::from(!rule.takes_its_own_time()))),
            rule => Law::new(path, rule).map_err(blame_rule)?,
        };
        let moving = match motion.pace {
            Some(Pace::Duration(seconds)) => seconds,
            Some(Pace::Speed(speed)) if path.length() > 0.0 || own_visits.is_none() => path.length() / speed,
            None if !motion.rule.takes_its_own_time() => DEFAULT_SECONDS,
            _ => law.duration(),
        };
        let is_instant = law.duration() == 0.0;
        let law = if is_instant { Law::Schedule(Schedule::steady(path.length(), 1.0)) } else { law };
        let stretch = moving / law.duration();
        if !(stretch.is_finite() && moving <= 1e20 && (moving >= 1e-20 || path.length() == 0.0)) {
            return Err(blame_rule(Error::new("a pass would be too long or too short to time; set a `pace`")));
        }

        let mut timing =
            Self { path: path.clone(), law, stretch, waits: Vec::new(), visits: Vec::new(), duration: moving };
        match own_visits {
            Some(visits) => {
                let real = |law_time: f64| (law_time * stretch).min(moving);
                timing.visits =
                    visits.iter().map(|visit| Visit { arrive: real(visit.arrive), leave: real(visit.leave) }).collect();
            }
            None => timing.add_holds(),
        }
        Ok(timing)
    }

    /// One unit a second and no holds, so that time is distance.
    pub fn at_unit_speed(path: &Path) -> Self {
        let (law, length) = (Law::Schedule(Schedule::steady(path.length(), 1.0)), path.length());
        Self { path: path.clone(), law, stretch: length, waits: Vec::new(), visits: Vec::new(), duration: length }
    }

    fn add_holds(&mut self) {
        let (moving, mut waited, mut reached) = (self.duration, 0.0, 0.0_f64);
        for mark in self.path.marks() {
            reached = reached.max(self.law.time_at(&self.path, mark.distance));
            let elapsed = if reached >= self.law.duration() { moving } else { (reached * self.stretch).min(moving) };
            let visit = Visit { arrive: elapsed + waited, leave: elapsed + (waited + mark.hold) };
            self.visits.push(visit);
            if mark.hold > 0.0 {
                self.waits.push(Wait { law_time: reached, distance: mark.distance, visit });
                waited += mark.hold;
            }
        }
        self.duration += waited;
    }

    /// Where the follower is at `time`, and its speed in units a second, which is always finite.
    pub fn read(&self, time: f64) -> Reading {
        let at = |distance: f64, speed: f64| Reading { distance, speed, spot: self.path.spot(distance) };
        let wait =
            self.waits.partition_point(|wait| wait.visit.arrive <= time).checked_sub(1).map(|index| self.waits[index]);
        let law_time = match wait {
            _ if self.stretch == 0.0 => return at(0.0, 0.0),
            Some(wait) if time <= wait.visit.leave && time < self.duration => return at(wait.distance, 0.0),
            Some(wait) => wait.law_time + (time - wait.visit.leave) / self.stretch,
            None => time / self.stretch,
        };
        let end = self.law.duration();
        let law_time = if time >= self.duration { end } else { law_time.clamp(0.0, end) };
        let read = |law_time: f64| self.law.read(&self.path, law_time, self.law.branch(law_time));
        let reading = read(law_time);

        // An instant of infinite speed reports the mean over a millionth of the pass.
        let ceiling = 1e6 * self.path.length() / end;
        let speed = if reading.speed.abs() <= ceiling {
            reading.speed
        } else {
            let (before, after) = ((law_time - 1e-6 * end).max(0.0), (law_time + 1e-6 * end).min(end));
            (read(after).distance - read(before).distance) / (after - before)
        };
        let speed = speed / self.stretch;
        match wait {
            Some(wait) if time <= wait.visit.leave => at(self.path.length(), 0.0),
            _ if time >= self.duration => at(self.path.length(), speed),
            _ if time <= 0.0 => at(0.0, speed),
            _ => Reading { speed, ..reading },
        }
    }
}
