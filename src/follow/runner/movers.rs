//! Changing between going by time and going by distance, and moving the clock either way.

use super::run::Met;
use crate::{
    follow::{edits::SLIP_SECONDS, playback::Playback, standing::narrowed, state::Mover, trail::Passage},
    motion::{
        Repeat, Timetable,
        clock::{Clock, Course, Destination, Happening, Journal, Phase},
        steering::{Deviation, Glide},
    },
    portable::{compose, short_turn},
};
use bevy::math::Quat;

impl Playback {
    /// Gets ready to play the motion from where the follower is.
    pub(super) fn play_on(&mut self, timetable: &Timetable) {
        self.face_the_way_it_plays(timetable);
        let plan = self.state.plan();
        plan.stays = false;
        plan.stop = None;
        plan.momentum = None;
        self.set_held(false);
    }

    pub(super) fn face_the_way_it_plays(&mut self, timetable: &Timetable) {
        self.go_by_time(timetable);
        self.state.mover = Mover::Time { returning: self.state.clock.is_returning(timetable.motion().repeat) };
    }

    pub(super) fn go_by_time(&mut self, timetable: &Timetable) {
        if matches!(self.state.mover, Mover::Plan { .. }) {
            let rotation = self.keyed_rotation(timetable);
            self.state.stop_driving(Some(timetable));
            self.glide_from(rotation, timetable);
        }
        if self.net_speed() != 0.0 {
            self.state.backwards = self.speed < 0.0;
        }
    }

    /// Starts a step that chooses its own direction, and after which the follower stands still.
    pub(super) fn set_off(&mut self) {
        let plan = self.state.plan();
        plan.stays = true;
        plan.stop = None;
        plan.momentum = None;
        if self.is_finished() {
            self.state.clock.phase = Phase::OnTheEdge;
        }
        self.set_held(false);
    }

    /// The same for a step that goes by distance, from the follower's present pace.
    pub(super) fn set_off_by_distance(&mut self, timetable: &Timetable) {
        let pace = self.pace();
        if self.state.is_by_time() {
            self.go_by_distance(timetable);
        }
        self.set_off();
        self.state.plan().pace = pace;
    }

    fn go_by_distance(&mut self, timetable: &Timetable) {
        let rotation = self.keyed_rotation(timetable);
        // An ease may have taken the follower past an end, from where it comes back along the tangent, or past the seam.
        let distance = Course::by_time(timetable).distance_among_keys(self.state.clock.at);
        let within_lap = if timetable.path().is_closed() { timetable.confine(distance) } else { distance };
        self.state.backwards = self.is_reversed();
        self.state.mover = Mover::Plan { speed: 0.0 };
        self.state.clock.at = within_lap;
        self.state.forget_calm();
        if within_lap != distance {
            self.add_laps(timetable, ((distance - within_lap) / timetable.length()).round() as i64);
        }
        if timetable.doubles_back() {
            self.log_place(timetable, Passage::Skipped);
        }
        self.glide_from(rotation, timetable);
    }

    fn keyed_rotation(&self, timetable: &Timetable) -> Option<Quat> {
        timetable.style().is_keyed().then(|| timetable.keyed_rotation(self.keyed_time().time))
    }

    /// Keys turn a follower differently by distance, where it keeps no holds. This closes the difference.
    fn glide_from(&mut self, before: Option<Quat>, timetable: &Timetable) {
        let Some((before, now)) = before.zip(self.keyed_rotation(timetable)) else { return };
        let turn = compose(now.conjugate(), before);
        if short_turn(turn).length() > 1e-3 {
            self.glide_back(Deviation { turn, ..Deviation::default() });
        }
    }

    /// Puts the follower `deviation` off its place, on top of any glide that it has, and lets it glide back.
    pub(super) fn glide_back(&mut self, deviation: Deviation) {
        let plan = self.state.plan();
        plan.glide = Glide::adding(plan.glide, deviation, SLIP_SECONDS);
    }

    /// Notes for the placing how fast a follower goes by distance.
    pub(super) fn note_speed(&mut self) {
        if matches!(self.state.mover, Mover::Plan { .. }) {
            let pace = if self.state.duty.is_held() { 0.0 } else { self.state.plan().pace };
            self.state.mover = Mover::Plan { speed: narrowed(pace * self.plan_rate()) };
        }
    }

    /// Moves the clock to a distance that is measured from the start of this lap, over the seam if the trip `wraps`.
    /// `seconds_for` tells the plan's seconds that the first so much of the way takes.
    pub(super) fn move_to(
        &mut self,
        timetable: &Timetable,
        to: f64,
        wraps: bool,
        met: &mut Vec<Met>,
        seconds_for: impl Fn(f64) -> f64,
    ) {
        let here = self.state.clock.at;
        let to = if to.is_finite() { to } else { here };
        let destination = Destination { may_overhang: !timetable.holds(here), ..Destination::on_the_way(to) };
        let drive =
            |course: Course, clock: &mut Clock, journal: &mut Journal| clock.drive(course, destination, journal);
        let seconds_before = |left: f64| seconds_for(((to - here).abs() - left).max(0.0));
        self.travel_on_trip(Course::by_distance(timetable), wraps, met, seconds_before, drive);
    }

    /// Moves the clock by `travel`, over the seam if the trip `wraps`, whatever the motion says. Each crossing is added
    /// to the pass until the slice is finished. `seconds_before` tells a happening's time from what was left of the way.
    pub(super) fn travel_on_trip<T>(
        &mut self,
        course: Course,
        wraps: bool,
        met: &mut Vec<Met>,
        seconds_before: impl Fn(f64) -> f64,
        travel: impl FnOnce(Course, &mut Clock, &mut Journal) -> T,
    ) -> T {
        let course = course.near(self.state.clock.near_key).repeating(if wraps { Repeat::Loop } else { Repeat::Once });
        let first_pass = std::mem::take(&mut self.state.clock.pass);
        let from_first_pass = |clock: Clock| Clock { pass: first_pass.wrapping_add(clock.pass), ..clock };
        let report = &mut |happening: Happening, clock: Clock, left: f64| {
            met.push(Met { happening, clock: from_first_pass(clock), spent: seconds_before(left) });
        };
        let result =
            self.state.travel(course, self.key_events, report, |clock, journal| travel(course, clock, journal));
        self.state.clock = from_first_pass(self.state.clock);
        result
    }
}
