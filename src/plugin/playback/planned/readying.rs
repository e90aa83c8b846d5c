//! Bringing a follower with a plan up to date with edits and seeks, before any time passes.

use crate::{
    motion::{
        Timetable,
        clock::{Course, Destination},
        steering::Blend,
    },
    path::KeyMap,
    plugin::playback::{
        controls::Playback,
        key_maps::KeyMaps,
        state::{Mover, Status},
    },
};
use bevy::{math::DVec3, prelude::*};

/// The seconds in which a follower glides back onto a path that an edit has moved from under it, or that it had overshot.
const SLIP_SECONDS: f64 = 0.25;

impl Playback {
    pub(super) fn get_ready(&mut self, timetable: &Timetable, key_maps: &mut KeyMaps) {
        if !self.state.is_on(timetable) || self.is_led() {
            self.take_up_with_plan(timetable, key_maps);
        }
        self.state.status = Status::Steady;
        if self.is_new() || self.state.rare().seek.is_some() {
            let (jumps, pace) = (self.state.jumps, if self.is_new() { 0.0 } else { self.pace() });
            self.go_by_time(timetable);
            self.obey_controls(Course::by_time(timetable));
            self.state.progress().look_again();
            if self.state.jumps != jumps {
                self.after_a_jump(pace);
            }
            self.face_the_way_it_plays(timetable);
        } else if !self.state.progress().stays {
            self.face_the_way_it_plays(timetable);
        }
        self.note_rates();
    }

    pub(super) fn after_a_jump(&mut self, pace: f64) {
        let progress = self.state.progress();
        (progress.stop, progress.blend, progress.is_loose, progress.has_just_played_to) = (None, None, false, false);
        progress.momentum.get_or_insert(pace);
        progress.trail.drop_first(progress.trail.legs.len());
    }

    fn take_up_with_plan(&mut self, timetable: &Timetable, key_maps: &mut KeyMaps) {
        let (before, pass, rising) = (self.state.bookmark(), self.state.clock.pass, !self.is_reversed());
        let slip = if self.state.mover == Mover::Plan {
            self.take_up_by_distance(timetable, key_maps)
        } else {
            let is_returning = before.is_some_and(|before| before.is_ping_pong) && pass & 1 == 1;
            let forwards = if self.is_led() { self.speed() >= 0.0 } else { rising != is_returning };
            self.take_up(timetable, forwards, key_maps)
        };
        let Some(before) = before.filter(|before| !before.is_on_the_like_of(timetable) || slip.is_some()) else {
            return;
        };
        let stop = self.state.progress().stop.filter(|&key| key < timetable.visits().len());
        if let Some(key) = stop {
            let (visit, distance) = (timetable.visits()[key], timetable.path().marks()[key].distance);
            self.state.clock.at =
                if self.is_driven() { distance } else { [visit.leave, visit.arrive][usize::from(rising)] };
            self.state.rare().exceptions.clear();
        }
        let total = self.total_and_swing().0;
        let (keeps_place, is_moving) =
            (self.keeps_place, !self.paused && !self.state.duty.is_held() && self.speed() != 0.0);
        let progress = self.state.progress();
        progress
            .trail
            .shift(total - before.distance - if before.is_ping_pong { 0.0 } else { pass as f64 * before.length });
        progress.carried_to = keeps_place.then_some(total);
        progress.look_again();
        slip.into_iter().filter(|_| is_moving).for_each(|slip| self.glide_back(slip, timetable));
    }

    /// Starts it off `slip` from its place on the path, on top of any glide that it has.
    pub(super) fn glide_back(&mut self, slip: DVec3, timetable: &Timetable) {
        if slip.length() > 1e-7 * timetable.length() {
            let blend = &mut self.state.progress().blend;
            let ([offset, velocity], turn) =
                blend.map_or(([Vec3A::ZERO; 2], Quat::IDENTITY), |blend| (blend.offset(), blend.turn()));
            *blend = Blend::new(offset + slip.as_vec3a(), velocity, turn, SLIP_SECONDS);
        }
    }

    fn take_up_by_distance(&mut self, timetable: &Timetable, key_maps: &mut KeyMaps) -> Option<DVec3> {
        let rising = !self.state.backwards;
        self.state.change_timetable((timetable, self.keeps_place), key_maps, |clock, bookmark, map, exceptions| {
            if map.is_some_and(KeyMap::is_unchanged) && bookmark.is_on_the_like_of(timetable) {
                return;
            }
            let (pass, distance) = (std::mem::take(&mut clock.pass), bookmark.distance_on(timetable));
            clock.carry_by_distance(
                (bookmark, timetable),
                map,
                (Destination::on_the_way(distance), rising),
                exceptions,
            );
            clock.pass = Course::by_time(timetable).last_pass().map_or(pass, |last| pass.clamp(0, last));
            clock.at = distance;
        })
    }
}
