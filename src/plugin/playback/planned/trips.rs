//! The steps that choose their own direction: going to a place, and tracking.

use crate::{
    error::{Error, Result},
    motion::{
        Repeat, Timetable,
        clock::{Clock, Course, Destination, Happening, Journal, Phase, Until},
        steering::{Profile, Slice, chase},
    },
    path::Path,
    plugin::{
        plan::{Activity, Located, Seek, Trip, Way},
        playback::{controls::Playback, state::Mover},
    },
};

/// Times closer than this are one, so that ten steps of 0.1 s do end a step of 1 s.
pub(super) const INSTANT: f64 = 1e-9;

/// What a slice met: each happening, the clock as it was then, and the plan's seconds from the start of the slice.
pub(super) type Heard = Vec<(Happening, Clock, f64)>;

/// How many laps on, from −1 to 1, the place lies that a trip from `here` makes for.
fn laps_to(place: Located, here: f64, way: Way, timetable: &Timetable) -> Result<f64> {
    let (path, slack) = (timetable.path(), 1e-7 * timetable.length());
    let to_go = |laps: f64| place.distance + laps * path.length() - here;
    let wraps = path.is_closed() || timetable.motion().repeat.loops();
    let lies = |side: &str| {
        Error::new(format!("the place lies {side} it, on a path that does not loop; let the trip choose its way"))
    };
    match way {
        Way::Shortest if path.is_closed() => Ok(short_way(path, to_go(0.0))),
        Way::Forwards if to_go(0.0) < -slack => wraps.then_some(1.0).ok_or_else(|| lies("behind")),
        Way::Backwards if to_go(0.0) > slack => wraps.then_some(-1.0).ok_or_else(|| lies("ahead of")),
        _ => Ok(0.0),
    }
}

/// The laps to add to `to_go` for the short way round. Half a lap goes forwards.
fn short_way(path: &Path, to_go: f64) -> f64 {
    if path.is_closed() && path.length() > 0.0 { (0.5 - to_go / path.length()).floor() } else { 0.0 }
}

impl Playback {
    /// Its speed along the path, before the playback's own speed.
    pub(super) fn pace(&self) -> f64 {
        let (Some(progress), Some(timetable)) = (self.plan_progress(), self.timetable()) else { return 0.0 };
        match progress.momentum {
            Some(momentum) => momentum,
            None if self.state.duty.is_held() || self.is_finished() => 0.0,
            None if self.is_driven() => progress.pace,
            None => timetable.speed(self.state.clock.at) * if self.is_reversed() { -1.0 } else { 1.0 },
        }
    }

    fn set_off(&mut self) {
        let progress = self.state.progress();
        (progress.stays, progress.stop, progress.momentum) = (true, None, None);
        self.state.clock.phase = if self.is_finished() { Phase::OnTheEdge } else { self.state.clock.phase };
        self.hold(false);
    }

    pub(super) fn set_off_by_distance(&mut self, timetable: &Timetable) {
        // An ease may have taken it past an end.
        let (path, overshot) = (timetable.path(), self.distance());
        let (pace, distance, is_reversed) = (self.pace(), path.confine(overshot), self.is_reversed());
        self.glide_back(path.tangent(distance) * path.overshoot(overshot), timetable);
        self.set_off();
        let state = &mut self.state;
        (state.clock.at, state.mover, state.backwards, state.returning) = (distance, Mover::Plan, is_reversed, false);
        state.progress().pace = pace;
    }

    pub(super) fn begin_trip(&mut self, trip: Trip, timetable: &Timetable) -> Result<()> {
        let (place, length) = (trip.place.locate(timetable)?, timetable.length());
        let laps = laps_to(place, timetable.confine(self.distance()), trip.way, timetable)?;
        let leaves_at_once = !trip.is_under_way && !matches!(trip.place, Seek::Time(_));
        let trip = Trip { is_under_way: true, ..trip };
        if let Some(limits) = trip.limits {
            self.set_off_by_distance(timetable);
            let (here, pace, goal) = (self.state.clock.at, self.state.progress().pace, place.distance + laps * length);
            let is_endless = timetable.path().is_closed() || laps * pace > 0.0;
            let room = if is_endless {
                f64::INFINITY
            } else if pace > 0.0 {
                length - here
            } else {
                here
            };
            let profile = Profile::new(pace, goal - here, [room, 1e-9 * length], limits);
            let way = profile.speed(0.5 * profile.stage().0);
            self.state.backwards = if way == 0.0 { self.state.backwards } else { way < 0.0 };
            self.state.progress().activity = Activity::Driving { trip, goal, profile };
            return Ok(());
        }
        let was_rising = !self.is_reversed();
        self.go_by_time(timetable);
        self.set_off();
        let (at, [come, go]) = (self.state.clock.at, place.times.map(|time| time + laps * timetable.duration()));
        let goal = at.max(come).min(go);
        let visits = timetable.visits();
        let hold = visits.get(visits.partition_point(|visit| visit.leave < at - INSTANT));
        if let Some(hold) = hold.filter(|hold| leaves_at_once && hold.arrive <= at + INSTANT) {
            self.state.clock.at = goal.max(hold.arrive).min(hold.leave);
        }
        let rising = if goal == at { was_rising } else { goal > at };
        self.head(rising);
        let goal = if laps == 0.0 || goal == at { goal } else { place.times[usize::from(!rising)] };
        self.state.progress().activity = Activity::Going { trip, goal, rising };
        Ok(())
    }

    /// Notes which way its time runs on a trip, whatever the sign of its speed.
    pub(super) fn head(&mut self, rising: bool) {
        self.state.backwards = self.plays_backwards();
        self.state.returning = self.state.backwards == rising;
    }

    /// The plan's seconds until its trip is over.
    pub(crate) fn seconds_to_go(&self) -> Option<f64> {
        match &self.plan_progress()?.activity {
            &Activity::Going { goal, rising, .. } => {
                let ahead = if rising { goal - self.state.clock.at } else { self.state.clock.at - goal };
                Some(if ahead < -INSTANT { ahead + self.timetable()?.duration() } else { ahead.max(0.0) })
            }
            Activity::Driving { profile, .. } => Some(profile.seconds()),
            _ => None,
        }
    }

    /// Whether it is on a trip that has nowhere to go.
    pub(super) fn is_there(&self) -> bool {
        self.seconds_to_go() == Some(0.0)
    }

    /// Spends up to `seconds` on a trip by its motion. It returns those spent, and whether it has arrived.
    pub(super) fn go(
        &mut self,
        timetable: &Timetable,
        (goal, rising): (f64, bool),
        seconds: f64,
        heard: &mut Heard,
    ) -> (f64, bool) {
        let (course, until) = (Course::by_time(timetable), Until::Place { times: [goal; 2], goes_round: false });
        let wraps = until.point(course, self.state.clock.at, rising).is_none();
        self.head(rising);
        let play = |course: Course, clock: &mut Clock, journal: &mut Journal| {
            clock.play(course, if rising { seconds } else { -seconds }, until, journal)
        };
        let left = self.go_round((course, wraps), play, heard, |left| seconds - left);
        (seconds - left.unwrap_or(0.0), left.is_some())
    }

    /// The same within limits, as far as the end of one stage.
    pub(super) fn drive_on(&mut self, timetable: &Timetable, seconds: f64, heard: &mut Heard) -> (f64, bool) {
        let Activity::Driving { goal, ref profile, .. } = self.state.progress().activity else {
            return (seconds, false);
        };
        let (stage, is_last) = profile.stage();
        let seconds = if stage <= seconds + INSTANT { stage } else { seconds };
        let (slice, arrives) =
            (Slice { seconds, from: profile.speed(0.0), to: profile.speed(seconds) }, is_last && seconds == stage);
        let to = if arrives { goal } else { self.state.clock.at + slice.distance() };
        self.state.backwards = if slice.distance() == 0.0 { self.state.backwards } else { slice.distance() < 0.0 };
        self.move_to(timetable, [to, goal], heard, |travelled| slice.until(travelled).seconds);
        (seconds, arrives)
    }

    /// Spends `seconds` on keeping up with the target that it has sighted.
    pub(super) fn track(&mut self, timetable: &Timetable, seconds: f64, heard: &mut Heard) {
        let (path, here, progress) = (timetable.path(), self.state.clock.at, self.state.progress());
        let (Activity::Tracking { tracking, lead }, Some(sight), true) =
            (&progress.activity, progress.sight, seconds > 0.0)
        else {
            return;
        };
        let level = lead.map_or_else(
            || {
                let to_go = path.nearest(sight).distance - here;
                to_go + short_way(path, to_go) * path.length()
            },
            |lead| path.nearest_from(sight, here + lead) - here,
        );
        let confine = |way: f64| if path.is_closed() { way } else { way.max(-here).min(path.length() - here) };
        let goals = [lead.unwrap_or(level), level].map(|lead| confine(lead + tracking.ahead));
        let [free, pace] = chase(progress.pace, goals, tracking.lag, seconds);
        let moved = confine(free);
        progress.pace = if moved == free && pace.is_finite() { pace } else { 0.0 };
        if let Activity::Tracking { lead, .. } = &mut progress.activity {
            *lead = Some(level - moved);
        }
        // Rounding must not turn round a follower that has come to rest.
        self.state.backwards = if moved.abs() > 1e-9 * path.length() { moved < 0.0 } else { self.state.backwards };
        self.move_to(timetable, [here + moved; 2], heard, |travelled| (seconds * travelled / moved.abs()).min(seconds));
    }

    /// Moves its clock to a distance that is measured from the start of this pass, on the way to `goal`.
    fn move_to(
        &mut self,
        timetable: &Timetable,
        [to, goal]: [f64; 2],
        heard: &mut Heard,
        seconds_for: impl Fn(f64) -> f64,
    ) {
        let (here, wraps) = (self.state.clock.at, timetable.path().is_closed() || !timetable.holds(goal));
        let to = Destination::on_the_way(if to.is_finite() { to } else { here });
        let drive = |course: Course, clock: &mut Clock, journal: &mut Journal| clock.drive(course, to, journal);
        let seconds_before = |left: f64| seconds_for(((to.total - here).abs() - left).max(0.0));
        self.go_round((Course::by_distance(timetable), wraps), drive, heard, seconds_before);
    }

    /// Moves its clock by `travel`, over the seam if it `wraps`, whatever its motion says. `seconds_before` tells the
    /// time of a happening from what was left of the way.
    fn go_round<T>(
        &mut self,
        (course, wraps): (Course, bool),
        travel: impl FnOnce(Course, &mut Clock, &mut Journal) -> T,
        heard: &mut Heard,
        seconds_before: impl Fn(f64) -> f64,
    ) -> T {
        let (timetable, state) = (course.timetable, &mut self.state);
        let course = course.near(state.clock.near_key).repeating(if wraps { Repeat::Loop } else { Repeat::Once });
        let (pass, has_every_pass) = (std::mem::take(&mut state.clock.pass), timetable.motion().repeat == Repeat::Loop);
        let real = |clock: Clock| Clock { pass: pass.wrapping_add(clock.pass * i64::from(has_every_pass)), ..clock };
        let report = &mut |happening: Happening, clock: Clock, left: f64| {
            heard.push((happening, real(clock), seconds_before(left)))
        };
        let result = state.travel(course, (self.key_events, report), |clock, journal| travel(course, clock, journal));
        let crossed = state.clock.pass as f64 * timetable.length();
        state.clock = real(state.clock);
        if let Activity::Driving { goal, .. } = &mut state.progress().activity {
            *goal -= crossed;
        }
        if crossed != 0.0 && !has_every_pass {
            // Its distance has lost a lap, which its carriages must not drive back.
            state.jumps = state.jumps.wrapping_add(1);
            state.progress().trail.shift(-crossed);
        }
        result
    }
}
