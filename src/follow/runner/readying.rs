//! Bringing a follower with a plan up to date with edits and seeks, before any time passes.

use super::run::Runner;
use crate::{
    follow::{
        edits::{Edit, is_visible},
        key_maps::KeyMaps,
        plan::{Activity, PlayedTo},
        playback::Playback,
        seek::Seek,
        state::{Mover, Status},
        trail::Passage,
    },
    motion::{
        Timetable,
        clock::{Continuity, Course, Destination, Heading},
        steering::Deviation,
    },
};

impl Runner<'_> {
    pub(super) fn get_ready(&mut self, timetable: &Timetable, key_maps: &mut KeyMaps) {
        let playback = &mut *self.playback;
        let is_new_timetable = !playback.is_on(timetable) || playback.is_led();
        if is_new_timetable || playback.state.status != Status::Steady {
            let is_edited = is_new_timetable && playback.take_up(timetable, key_maps);
            if let Some(trail) = playback.trail_mut() {
                trail.build_timetables(timetable.motion());
            }
            playback.log_start(timetable, is_edited);
            playback.state.set_status(Status::Steady);
        }
        if playback.start_if_new(timetable, &mut self.reporter) {
            playback.after_a_jump(0.0);
            playback.face_the_way_it_plays(timetable);
            playback.state.plan().look_again();
            playback.log_jump(timetable, Passage::Started);
        }
        if let Some(time) = playback.take_seek(timetable, &mut self.reporter) {
            playback.jump_to(timetable, time);
            playback.face_the_way_it_plays(timetable);
            playback.state.plan().look_again();
        }
        if !playback.state.plan().stays {
            playback.face_the_way_it_plays(timetable);
        }
    }
}

impl Playback {
    /// Jumps to `time` in this pass.
    pub(super) fn jump_to(&mut self, timetable: &Timetable, time: f64) {
        let pace = self.pace();
        self.go_by_time(timetable);
        self.state.clock.seek(Course::by_time(timetable), time);
        self.state.note_jump();
        self.after_a_jump(pace);
        self.log_jump(timetable, Passage::Moved);
    }

    fn after_a_jump(&mut self, pace: f64) {
        let plan = self.state.plan();
        plan.stop = None;
        plan.glide = None;
        plan.is_loose = false;
        plan.played_to = PlayedTo::default();
        plan.momentum.get_or_insert(pace);
    }

    /// Puts the follower and its plan on `timetable`. True if that differs from its last.
    fn take_up(&mut self, timetable: &Timetable, key_maps: &mut KeyMaps) -> bool {
        let rising = !self.is_reversed();
        let pass = self.state.clock.pass;
        let was_ping_pong = self.state.bookmark().is_some_and(|before| before.is_ping_pong);
        let old_lap = if was_ping_pong { 0 } else { pass }.wrapping_add(self.state.winding());
        let edit = if matches!(self.state.mover, Mover::Plan { .. }) {
            self.take_up_by_distance(timetable, key_maps)
        } else {
            let heading = if self.is_led() {
                self.state.backwards = self.net_speed() < 0.0;
                Heading::Playing { forwards: !self.state.backwards }
            } else if self.state.plan().stays {
                Heading::OnATrip { rising }
            } else {
                let was_returning = was_ping_pong && pass & 1 == 1;
                Heading::Playing { forwards: rising != was_returning }
            };
            self.take_up_by_time(timetable, heading, key_maps)
        };
        let Some(edit) = edit.filter(|edit| !edit.leaves_the_clock_alone() || edit.old_path.is_some()) else {
            return false;
        };
        if !edit.leaves_the_clock_alone() {
            self.state.plan().renumber_keys(edit.map);
            self.stay_at_stop(timetable, rising);
            self.reconsider_step(&edit, old_lap, rising);
        }
        self.remap_trail(&edit, old_lap);
        self.slip_or_jump(&edit);
        true
    }

    fn take_up_by_distance<'a>(&mut self, timetable: &'a Timetable, key_maps: &'a mut KeyMaps) -> Option<Edit<'a>> {
        let state = &mut self.state;
        let edit = state.replace_timetable(timetable, self.keeps_place, key_maps)?;
        if !edit.leaves_the_clock_alone() {
            // A plan's distance stays within one pass, whatever passes the motion has.
            let pass = std::mem::take(&mut state.clock.pass);
            let distance = edit.before.distance_on(timetable);
            let place = Destination { pass: Some(0), ..Destination::on_the_way(distance) };
            state.carry_by_distance(&edit, Course::by_distance(timetable), place, !state.backwards);
            state.clock.pass = Course::by_time(timetable).nearest_pass(pass);
            state.clock.at = distance;
        }
        Some(edit)
    }

    /// A follower that has stopped at a key goes with that key.
    fn stay_at_stop(&mut self, timetable: &Timetable, rising: bool) {
        let Some(key) = self.state.plan().stop.filter(|&key| key < timetable.visits().len()) else { return };
        let visit = timetable.visits()[key];
        self.state.clock.at = match rising {
            _ if self.is_by_distance() => timetable.path().marks()[key].distance,
            true => visit.arrive,
            false => visit.leave,
        };
        self.state.rare().exceptions.clear();
    }

    /// Has a step that makes for a place worked out again. An edit does not make it miss a key that it plays to.
    fn reconsider_step(&mut self, edit: &Edit, old_lap: i64, rising: bool) {
        let is_same_path = edit.map.is_some();
        let plan = self.state.plan();
        let activity = plan.cursor.activity;
        if let Some(goal) = activity.goal() {
            plan.cursor.activity = Activity::Resuming { laps: is_same_path.then(|| goal.lap.wrapping_sub(old_lap)) };
        }
        let Activity::PlayingTo { times: [come, leave] } = activity else { return };
        plan.look_again();
        let was_ahead = if rising { leave >= edit.before.time } else { come <= edit.before.time };
        if !(is_same_path && was_ahead) || plan.played_to.place {
            return;
        }
        let key = plan.place().filter(|place| matches!(place, Seek::Key(_) | Seek::KeyIndex(_)));
        let Some(Ok(place)) = key.map(|key| key.locate(edit.new)) else { return };
        let [come, leave] = place.times;
        let at = self.state.clock.at;
        if (rising && leave < at) || (!rising && come > at) {
            let back_to = if rising { come } else { leave };
            self.state.with_exceptions(|clock, exceptions| {
                clock.go_back(Course::by_time(edit.new), back_to, rising, exceptions)
            });
        }
    }

    /// A follower that keeps its place glides after a path that has been moved from under it, while its time runs.
    fn slip_or_jump(&mut self, edit: &Edit) {
        let Some(slip) = edit.slip(self.distance()) else { return };
        let is_far = edit.is_far(slip);
        // One that stands goes along with small edits, as a platform on an animated path must.
        let glides = self.keeps_place && self.plan_rate() > 0.0 && (is_far || !self.state.duty.is_held());
        if glides && is_visible(slip, edit.new) {
            self.glide_back(Deviation { offset: slip.as_vec3a(), ..Deviation::default() });
        } else if is_far && !glides {
            self.state.clock.note(Continuity::Jumped);
        }
    }
}
