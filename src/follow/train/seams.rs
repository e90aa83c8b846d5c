//! Closing the step that a carriage would otherwise make at a junction.
//!
//! The engine's centre has none, since its glide is part of the trail. But a lane beside the path has one wherever two
//! paths meet at an angle, a carriage ahead of its engine has passed the junction already, and either path may have
//! been edited or moved since. The step is measured afresh on each frame, and dies away along the trail.

use super::engine::Engine;
use crate::{
    follow::{
        entities::path_entity,
        trail::{CarriagePlace, EnginePlace, Stretch, TrailPoint, TrailView, lead_of},
    },
    motion::{Timetable, steering::Deviation},
};
use bevy::math::DVec3;

/// Where paths lie in the world, for one carriage.
pub(crate) trait Ground {
    /// How far the carriage's offset puts it from the path.
    fn lane(&self) -> f64;
    /// Where in the world the carriage would be at `point`, with its offset.
    fn position(&self, point: PointOnPath) -> DVec3;
    /// The same ground a little earlier, and one over the seconds since, if any path may have moved.
    fn earlier(&self) -> Option<(&dyn Ground, f64)>;
    /// A vector of the world in the space of `timetable`'s path.
    fn vector_on(&self, timetable: &Timetable, vector: DVec3) -> DVec3;
}

#[derive(Clone, Copy)]
pub(crate) struct PointOnPath<'a> {
    pub timetable: &'a Timetable,
    pub lap: i64,
    pub distance: f64,
    /// What a glide adds, in the path's space.
    pub offset: DVec3,
}

/// What is left of the steps behind a carriage.
#[derive(Clone, Copy, Default)]
struct Remainder {
    offset: DVec3,
    /// How the offset changes for each unit that the train moves on.
    slope: DVec3,
}

/// One carriage, where its step has left it.
#[derive(Clone, Copy)]
pub(super) struct Seams<'a> {
    pub engine: &'a Engine<'a>,
    pub engine_place: &'a EnginePlace,
    pub view: TrailView<'a>,
    pub gap: f64,
    pub ground: &'a dyn Ground,
}

impl Seams<'_> {
    /// How that makes the carriage differ from `place`, on `timetable`, while the train moves on at `speed`.
    pub fn deviation(&self, place: &CarriagePlace, timetable: &Timetable, speed: f64) -> Option<Deviation> {
        let remainder = self.remainder(place)?;
        let offset = self.ground.vector_on(timetable, remainder.offset);
        let mut velocity = self.ground.vector_on(timetable, remainder.slope * speed);
        if let Some((ground, per_second)) = self.ground.earlier() {
            let earlier = Seams { ground, ..*self }.remainder(place).unwrap_or_default();
            velocity += (offset - ground.vector_on(timetable, earlier.offset)) * per_second;
        }
        Some(Deviation { offset: offset.as_vec3a(), velocity: velocity.as_vec3a(), ..Deviation::default() })
    }

    /// From the carriage's clock at `place` to where it is `shown`, when an ease has swung it onto another path.
    pub fn across_a_junction(&self, place: &CarriagePlace, shown: &CarriagePlace) -> Option<Deviation> {
        let own = PointOnPath { offset: DVec3::ZERO, ..self.point(self.view.stretch(place.index), place.point, 0.0)? };
        let there = self.point(self.view.stretch(shown.index), shown.point, 0.0)?;
        let offset = self.ground.vector_on(own.timetable, self.ground.position(there) - self.ground.position(own));
        Some(Deviation { offset: offset.as_vec3a(), ..Deviation::default() })
    }

    /// In the world.
    fn remainder(&self, place: &CarriagePlace) -> Option<Remainder> {
        let back = self.gap.max(0.0);
        let own_reach = back.max(2.0 * lead_of(self.gap) + 4.0 * self.ground.lane());
        let reach = own_reach.min(2.0 * self.engine.trail.train_length - back);
        let mut remainder: Option<Remainder> = None;
        let mut next = self.view.stretch(place.index);
        for index in (0..place.index).rev() {
            let before = self.view.stretch(index);
            // The next frame may drop such a stretch, which must make no difference.
            if index > 0 && self.engine.trail.is_idle(before) {
                continue;
            }
            let after = std::mem::replace(&mut next, before);
            let beyond = place.odometer - before.odometer;
            if beyond >= reach {
                break;
            }
            let Some(step) = self.step_between(before, after) else { continue };
            let window = reach.min(2.0 * step.length());
            let share = beyond.max(0.0) / window;
            if share < 1.0 {
                let sum = remainder.get_or_insert_default();
                sum.offset += step * (1.0 - share * share * (3.0 - 2.0 * share));
                sum.slope -= step * (6.0 * share * (1.0 - share) / window);
            }
        }
        remainder
    }

    /// From where the carriage starts on `after` to where it ends on `before`, if that is more than rounding.
    fn step_between(&self, before: &Stretch, after: &Stretch) -> Option<DVec3> {
        let trail = self.engine.trail;
        let is_junction = before.section != after.section;
        let junction = trail.junction(after.section);
        let turns_ahead = self.gap < 0.0 && before.way != after.way;
        if (is_junction && junction.is_jump) || !(is_junction || turns_ahead) {
            return None;
        }
        let exit = self.point(before, before.to, lead_of(self.gap))?;
        let entry = self.point(after, after.from, lead_of(self.gap))?;
        // Waypoints neither move nor get edited.
        let are_waypoints = path_entity(exit.timetable).or(path_entity(entry.timetable)).is_none();
        if are_waypoints && self.gap >= 0.0 && self.ground.lane() == 0.0 {
            return None;
        }
        let end = self.ground.position(exit);
        let step = end - self.ground.position(entry);
        let rounding = 1e-5 * entry.timetable.length() + 1e-6 * end.abs().max_element();
        Some(step).filter(|step| step.is_finite() && step.length() > rounding)
    }

    /// The place `lead` ahead of `point`, which is on `stretch`.
    fn point(&self, stretch: &Stretch, point: TrailPoint, lead: f64) -> Option<PointOnPath<'_>> {
        let track = self.engine.track(stretch, self.engine_place)?;
        let destination = track.destination(point, stretch.way * lead);
        let lap = destination.pass(track.course);
        let glide = self.engine.trail.junction(stretch.section).glide;
        Some(PointOnPath {
            timetable: track.course.timetable,
            lap,
            distance: destination.point(track.course, lap),
            offset: glide.map_or(DVec3::ZERO, |glide| glide.offset_at(point.glided)),
        })
    }
}
