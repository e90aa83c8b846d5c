//! Putting a follower on another path. Where that is, and how far off, is the plugin's to find out.

use super::run::Runner;
use crate::{
    follow::{
        entities::SavedEntity,
        plan::{Activity, PlayedTo, Stand, Step},
        playback::Playback,
        reports::{Audience, Reporter},
        state::{Mover, Status, TrailUse},
        trail::{Junction, Passage},
    },
    motion::{
        Timetable,
        clock::{Clock, Continuity, Course, Phase},
        steering::{Deviation, Glide},
    },
};

/// Where the step that is due, a `join` or a `go_through`, puts a follower.
pub(crate) struct Entrance {
    pub timetable: Timetable,
    pub time: f64,
    /// Whether a key there is one to report.
    pub is_key_new: bool,
    /// The follower's pace along the new path as it comes in.
    pub pace: f64,
    /// Where the follower comes from.
    pub stand: Stand,
}

/// How the gap between two paths is closed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Closing {
    pub glide: Option<Glide>,
    /// Whether there is a gap and no glide.
    pub is_jump: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Glides {
    pub own: Closing,
    /// For the follower's centre, without its offset. That is where its carriages go.
    pub trail: Closing,
}

impl Runner<'_> {
    /// Takes the step that is due. `find_glides` gets a copy of the follower as it will set off along the new path.
    pub fn enter(&mut self, entrance: Entrance, find_glides: impl FnOnce(&mut Playback) -> Glides) {
        self.work.add_a_junction();
        let timetable = &entrance.timetable;
        let was_new = self.playback.is_new();
        let had_a_place = !was_new && self.playback.timetable().is_some();
        self.playback.log_exit();
        self.playback.take_entrance(&entrance);

        let mut preview = self.preview(timetable);
        let glides = find_glides(&mut preview);
        let playback = &mut *self.playback;
        playback.state.plan().glide = glides.own.glide;
        if glides.own.is_jump {
            playback.state.clock.note(Continuity::Jumped);
        }
        if !had_a_place {
            // Its carriages have nowhere to come from.
            playback.state.jumps = playback.state.jumps.wrapping_add(1);
        }
        let total = playback.exact_total(timetable);
        let lap = playback.lap(timetable);
        let Some(trail) = playback.trail_mut() else { return };
        if !had_a_place {
            trail.forget();
        }
        let Closing { glide, is_jump } = glides.trail;
        if had_a_place && glide.is_none() && !is_jump && trail.retrace(timetable.path(), total) {
            return playback.log_place(timetable, Passage::Retraced);
        }
        let junction = Junction { glide, is_key_new: entrance.is_key_new, is_jump };
        let keeps_way = !had_a_place && glide.is_none();
        trail.enter(junction, total, lap, if preview.is_reversed() && !keeps_way { -1.0 } else { 1.0 });
        if !had_a_place {
            playback.log_place(timetable, if was_new { Passage::Started } else { Passage::Moved });
        }
    }

    /// A copy that has begun the steps after the entrance, at the speed with which the follower came to it. A change of
    /// speed among them is no reason for a wider glide, or for none.
    fn preview(&mut self, timetable: &Timetable) -> Playback {
        let mut copy = self.playback.on_its_way();
        let speed = copy.net_speed();
        // With a glide, a trip that is at its goal already goes no further, just as the real one will not.
        copy.state.plan().glide = Glide::new(Deviation::default(), 1.0);
        let reporter =
            Reporter { follower: self.reporter.follower, events: &mut Vec::new(), audience: Audience::default() };
        let mut runner = Runner::new(&mut copy, reporter, None);
        runner.is_mute = true;
        runner.work = self.work;
        runner.begin_steps(Some(timetable));
        self.work = runner.work;
        copy.write_speed(if copy.net_speed() == 0.0 { speed } else { speed.copysign(copy.net_speed()) });
        copy.note_speed();
        copy
    }

    /// Takes the step that is due, whose waypoints lead nowhere but to where the follower is.
    pub fn arrive_in_place(&mut self) {
        self.work.add_a_junction();
        self.plan().pass_to_due_step();
        self.playback.stop();
        let stop = self.plan().stop.take();
        self.arrive();
        self.plan().stop = stop;
    }
}

impl Playback {
    /// A copy as the follower came into this instant, for finding the velocity that it must keep.
    pub(crate) fn on_its_way(&mut self) -> Self {
        let mut copy = self.copy_without_trail();
        copy.state.trail_use = TrailUse::Plain;
        copy.paused = false;
        if copy.is_finished() {
            copy.state.clock.phase = Phase::OnTheEdge;
        }
        copy.note_speed();
        copy
    }

    /// Whether the follower is pushing its carriages back along its trail.
    pub(crate) fn is_backing(&self) -> bool {
        self.trail().is_some_and(|trail| (trail.way_at(self.total_distance()) < 0.0) != self.is_reversed())
    }

    /// A copy [on its way](Self::on_its_way) at the head of its trail, if it has one.
    pub(crate) fn on_its_trail(&mut self) -> Option<Self> {
        let glide = self.trail()?.glide();
        let mut copy = self.on_its_way();
        copy.state.plan().glide = glide;
        copy.set_held(copy.state.duty.is_held());
        Some(copy)
    }

    /// Whether the follower's `Transform`, rather than its clock, says where it stands.
    pub(crate) fn is_loose(&self) -> bool {
        self.is_waiting() || self.state.plan_if_any().is_some_and(|plan| plan.is_loose)
    }

    /// Where the follower stood when its opening plan first took it away, if `set_elapsed` is going through that again.
    pub(crate) fn stand_to_replay_from(&self) -> Option<Stand> {
        self.state.plan_if_any().filter(|plan| self.is_new() && plan.skip > 0.0)?.home.as_ref()?.stand
    }

    /// Where the follower's last waypoints ended.
    pub(crate) fn last_waypoint(&self) -> Option<[f32; 3]> {
        self.state.plan_if_any()?.last_waypoint
    }

    fn take_entrance(&mut self, entrance: &Entrance) {
        let timetable = &entrance.timetable;
        let old_path = self.own_path().filter(|_| !self.is_new());
        let plan = self.state.plan();
        if let Some(home) = &mut plan.home {
            if !home.has_left {
                home.has_left = true;
                home.path = old_path.map(SavedEntity);
            }
            home.stand.get_or_insert(entrance.stand);
        }
        let has_waypoints = matches!(plan.due_step(), Some(Step::GoThrough(_)));
        plan.pass_to_due_step();
        plan.waypoint_path = has_waypoints.then(|| timetable.path().clone());
        if has_waypoints {
            plan.cursor.activity = Activity::Resuming { laps: Some(0) };
        }
        plan.glide = None;
        plan.is_loose = false;
        plan.played_to = PlayedTo::default();
        self.state.set_winding(0);

        let course = Course::by_time(timetable);
        let backwards = !has_waypoints && self.net_speed() < 0.0;
        let state = &mut self.state;
        let Clock { laps, continuity, .. } = state.clock;
        state.clock = Clock { laps, continuity, ..Clock::starting_at(entrance.time, course, backwards) };
        if !entrance.is_key_new {
            state.clock.seek(course, entrance.time);
        }
        state.timetable = Some(timetable.clone());
        state.mover = Mover::Time { returning: false };
        state.set_status(Status::Steady);
        let rare = state.rare();
        rare.bookmark = None;
        rare.last_path = None;
        rare.path = None;
        rare.seek = None;
        rare.carriage = None;
        rare.exceptions.clear();
        self.play_on(timetable);
        self.state.plan().momentum = Some(entrance.pace);
    }
}
