//! Going to a place: at the motion's speeds, or within limits.

use super::run::{Met, Runner, Spent};
use crate::{
    error::{Error, Result},
    follow::{
        plan::{Activity, Goal, Step, Trip, Way},
        playback::Playback,
        reports::News,
        seek::{Located, Seek},
    },
    motion::{
        Timetable,
        clock::{Clock, Course, Journal, Until},
        steering::{Approach, INSTANT, Limits, Profile, Slice, acceleration_during},
    },
};

/// A trip over less than this share of the path's length only makes up for rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-5;

/// How many laps on, from −1 to 1, the place lies that is `to_go` ahead within this lap.
fn laps_to(to_go: f64, way: Way, timetable: &Timetable) -> Result<i64> {
    let slack = 1e-7 * timetable.length();
    let (laps, side) = match way {
        Way::Shortest => return Ok(timetable.path().short_way(to_go) as i64),
        Way::Forwards if to_go < -slack => (1, "behind"),
        Way::Backwards if to_go > slack => (-1, "ahead of"),
        _ => return Ok(0),
    };
    if wraps(timetable) {
        return Ok(laps);
    }
    Err(Error::new(format!("the place lies {side} it, on a path that does not loop; let the trip choose its way")))
}

fn wraps(timetable: &Timetable) -> bool {
    timetable.path().is_closed() || timetable.motion().repeat.loops()
}

impl Playback {
    /// Sets off on `trip`. One that an edit has interrupted still goes the `laps` that it had to go.
    pub(super) fn begin_trip(&mut self, timetable: &Timetable, trip: &Trip, laps: Option<i64>) -> Result<()> {
        let place = trip.place.locate(timetable)?;
        let here = self.distance();
        let to_go = place.distance - timetable.confine(here);
        let laps = match laps {
            Some(laps) if wraps(timetable) => laps.clamp(-1, 1),
            Some(_) => 0,
            None => laps_to(to_go, trip.way, timetable)?,
        };
        let is_negligible = (to_go + laps as f64 * timetable.length()).abs() < NEGLIGIBLE_SHARE * timetable.length();
        let mut goal = Goal { lap: laps, distance: place.distance, key: place.key, is_negligible };
        let activity = match trip.limits {
            Some(limits) => {
                self.set_off_by_distance(timetable);
                goal.lap = self.lap(timetable).wrapping_add(laps);
                self.plan_drive(timetable, goal, limits)
            }
            None => {
                goal.lap = self.lap(timetable).wrapping_add(laps);
                self.plan_going(timetable, goal, place, !trip.is_under_way && !matches!(trip.place, Seek::Time(_)))
            }
        };
        self.state.plan().cursor.activity = activity;
        Ok(())
    }

    /// The goal's distance from the start of the lap that the follower is in.
    fn distance_of(&self, goal: Goal, timetable: &Timetable) -> f64 {
        goal.distance + goal.lap.wrapping_sub(self.lap(timetable)) as f64 * timetable.length()
    }

    fn plan_drive(&mut self, timetable: &Timetable, goal: Goal, mut limits: Limits) -> Activity {
        let here = self.state.clock.at;
        let to = self.distance_of(goal, timetable);
        let plan = self.state.plan();
        let pace = plan.pace;
        if let (Some(glide), Some(Step::GoThrough(_))) = (plan.glide, plan.current_step()) {
            limits.accelerate = acceleration_during(&glide, timetable.path().tangent(here), pace, limits);
        }
        let goes_over_the_seam = (to - goal.distance) * pace > 0.0;
        let room = match pace > 0.0 {
            _ if timetable.path().is_closed() || goes_over_the_seam => f64::INFINITY,
            true => (timetable.length() - here).max(0.0),
            false => here.max(0.0),
        };
        let approach = Approach { speed: pace, to_go: to - here, room, slack: 1e-9 * timetable.length() };
        let profile = Profile::new(approach, limits);
        let way = profile.speed(0.5 * profile.seconds_left_of_stage());
        if way != 0.0 {
            self.state.backwards = way < 0.0;
        }
        Activity::Driving { goal, profile }
    }

    /// A trip that `leaves_at_once` does not wait out the hold of the key that it sets off from.
    fn plan_going(&mut self, timetable: &Timetable, goal: Goal, place: Located, leaves_at_once: bool) -> Activity {
        let was_rising = !self.is_reversed();
        self.go_by_time(timetable);
        self.set_off();
        let at = self.state.clock.at;
        let laps = goal.lap.wrapping_sub(self.lap(timetable));
        let [come, leave] = place.times.map(|time| time + laps as f64 * timetable.duration());
        let nearest = at.max(come).min(leave);
        if nearest == at {
            self.head(was_rising);
            return Activity::Going { goal: Goal { lap: self.lap(timetable), ..goal }, time: at, rising: was_rising };
        }
        let visits = timetable.visits();
        let hold = visits.get(visits.partition_point(|visit| visit.leave < at - INSTANT));
        if let Some(hold) = hold.filter(|hold| leaves_at_once && hold.arrive <= at + INSTANT) {
            self.state.clock.at = nearest.max(hold.arrive).min(hold.leave);
        }
        let rising = nearest > at;
        self.head(rising);
        // A trip that is all hold, or that crawls, takes real time however short it is.
        let goal = Goal { is_negligible: goal.is_negligible && (nearest - self.state.clock.at).abs() < 0.01, ..goal };
        Activity::Going { goal, time: place.times[usize::from(!rising)], rising }
    }

    /// Spends up to `seconds` on a trip by the motion, which ends when the clock says `time`.
    pub(super) fn go(
        &mut self,
        timetable: &Timetable,
        time: f64,
        rising: bool,
        seconds: f64,
        met: &mut Vec<Met>,
    ) -> Spent {
        let course = Course::by_time(timetable);
        let until = Until::Place { times: [time; 2], goes_round: false };
        let wraps = until.point(course, self.state.clock.at, rising).is_none();
        self.head(rising);
        let play = |course: Course, clock: &mut Clock, journal: &mut Journal| {
            clock.play(course, if rising { seconds } else { -seconds }, until, journal)
        };
        let left = self.travel_on_trip(course, wraps, met, |left| seconds - left, play);
        Spent::new(seconds - left.unwrap_or(0.0), left.is_some())
    }

    /// Spends up to `seconds` on a trip within limits, as far as the end of one stage.
    pub(super) fn drive_on(
        &mut self,
        timetable: &Timetable,
        goal: Goal,
        profile: &Profile,
        seconds: f64,
        met: &mut Vec<Met>,
    ) -> Spent {
        let stage = profile.seconds_left_of_stage();
        let ends_stage = stage <= seconds + INSTANT;
        let slice = profile.slice(if ends_stage { stage } else { seconds });
        let arrives = ends_stage && profile.is_in_last_stage();
        let to = if arrives { self.distance_of(goal, timetable) } else { self.state.clock.at + slice.distance() };
        self.face_along(slice);
        let wraps = timetable.path().is_closed() || goal.lap != self.lap(timetable);
        self.move_to(timetable, to, wraps, met, |travelled| slice.until(travelled).seconds);
        Spent::new(slice.seconds, arrives)
    }

    pub(super) fn face_along(&mut self, slice: Slice) {
        if slice.distance() != 0.0 {
            self.state.backwards = slice.distance() < 0.0;
        }
    }
}

impl Runner<'_> {
    /// Stops at a trip's goal. The follower has arrived once any glide has brought it onto the path too.
    pub(super) fn reach(&mut self, goal: Goal) {
        self.playback.stop();
        let plan = self.plan();
        plan.stop = goal.key;
        match plan.glide {
            Some(glide) => plan.cursor.activity = Activity::Settling { seconds: glide.seconds_left() },
            None => self.arrive(),
        }
    }

    pub(super) fn arrive(&mut self) {
        self.plan().cursor.activity = Activity::Idle;
        let key = self.plan().stop;
        let mark = key.and_then(|key| self.playback.timetable()?.path().marks().get(key));
        let name = mark.and_then(|mark| mark.name.clone());
        self.tell(News::Arrived { key, name });
    }
}
