//! Taking a follower's state from one timetable to another: an edited path, another path, or another motion.

use super::{key_maps::KeyMaps, state::State};
use crate::{
    motion::{
        Timetable,
        clock::{Bookmark, Clock, Course, Destination, Heading},
    },
    path::{KeyMap, Path},
};
use bevy::math::DVec3;

/// An edit that moves a follower by less than this share of the path's length counts as movement, so that a platform on
/// an animated path still carries its load.
const LEAST_JUMP_BY_EDIT: f64 = 0.01;
/// The seconds in which a follower glides back onto a path that has been moved from under it.
pub(super) const SLIP_SECONDS: f64 = 0.25;

/// How a follower's new timetable differs from its last.
pub(super) struct Edit<'a> {
    pub new: &'a Timetable,
    /// What the clock meant on the last one.
    pub before: Bookmark,
    /// The path before, if it is known and is another.
    pub old_path: Option<Path>,
    /// Pairs the keys, if any are the same.
    pub map: Option<&'a KeyMap>,
}

impl Edit<'_> {
    /// Whether the clock means the same on both timetables, as after a load.
    pub fn leaves_the_clock_alone(&self) -> bool {
        self.map.is_some_and(KeyMap::is_unchanged) && self.before.is_on_the_like_of(self.new)
    }

    /// From `distance` on the new path to where the follower was, if the path has changed.
    pub fn slip(&self, distance: f64) -> Option<DVec3> {
        let old = self.old_path.as_ref()?;
        Some(old.position_on_tangents(self.before.distance) - self.new.path().position_on_tangents(distance))
    }

    /// Whether being moved by `slip` is a jump.
    pub fn is_far(&self, slip: DVec3) -> bool {
        !self.before.has_owner_of(self.new) || slip.length() > LEAST_JUMP_BY_EDIT * self.new.length()
    }
}

/// Whether `slip` is more than rounding.
pub(super) fn is_visible(slip: DVec3, timetable: &Timetable) -> bool {
    slip.length() > 1e-7 * timetable.length()
}

impl State {
    /// Puts the state on `timetable` and leaves its clock as it is. If it had a place on another, the caller must
    /// carry the clock over by what this returns.
    pub fn replace_timetable<'a>(
        &mut self,
        timetable: &'a Timetable,
        keeps_place: bool,
        key_maps: &'a mut KeyMaps,
    ) -> Option<Edit<'a>> {
        let bookmark = self.bookmark();
        let mut old_path = self.timetable.replace(timetable.clone()).map(|old| old.path().clone());
        self.forget_calm();
        if let Some(rare) = &mut self.rare {
            rare.bookmark = None;
            rare.path = None;
            old_path = old_path.or(rare.last_path.take());
        }
        let mut before = bookmark?;
        let is_loaded = old_path.is_none();
        if is_loaded && !before.is_on_the_like_of(timetable) {
            old_path = key_maps.retired.path_of(&before).cloned();
        }
        let new_path = timetable.path();
        let map = match &old_path {
            Some(old) if before.has_owner_of(timetable) => Some(key_maps.between(old, new_path)),
            _ => before.seems_to_have_keys_of(timetable).then_some(KeyMap::UNCHANGED),
        };
        // A path that was loaded with the state is a copy of the one that it was saved on.
        let is_a_copy = |old: &Path| {
            is_loaded
                && old.length() == new_path.length()
                && old.position(before.distance) == new_path.position(before.distance)
        };
        let old_path = old_path.filter(|old| !old.is(new_path) && !is_a_copy(old));
        if keeps_place && let Some(old) = &old_path {
            before.kept = Some(new_path.same_place(old, before.distance, map));
        }
        Some(Edit { new: timetable, before, old_path, map })
    }

    /// Carries over a clock that holds a time.
    pub fn carry_by_time(&mut self, edit: &Edit, heading: Heading) {
        if edit.before.took_no_time() && edit.new.duration() > 0.0 {
            self.clock = Clock::default();
            return;
        }
        self.with_exceptions(|clock, exceptions| {
            clock.carry_by_time(&edit.before, edit.new, edit.map, heading, exceptions)
        });
    }

    /// Carries over a clock that holds a distance, and last went the way of `rising`, to `place` on `course`.
    pub fn carry_by_distance(&mut self, edit: &Edit, course: Course, place: Destination, rising: bool) {
        self.with_exceptions(|clock, exceptions| {
            clock.carry_by_distance(&edit.before, course, edit.map, place, rising, exceptions);
            clock.drop_idle(course, exceptions);
        });
    }

    /// Brings a time within its timetable. A state saved in version 1 has no bookmark to be carried by, only a time
    /// and the last key that it reported.
    pub fn fit_time(&mut self, timetable: &Timetable) {
        let course = Course::by_time(timetable);
        self.clock.at = if self.clock.has_finished_going(true) {
            course.finish_line(true)
        } else {
            self.clock.at.max(0.0).min(course.end())
        };
        if let Some(rare) = &mut self.rare {
            self.clock.drop_idle(course, &mut rare.exceptions);
        }
    }
}
