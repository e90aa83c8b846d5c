//! Where a tracked entity is, in the space of its tracker's path.

use crate::{
    follow::Playback,
    plugin::placing::{Anchors, PathOrigin, Space},
};
use bevy::{ecs::entity::EntityHashSet, math::DVec3, prelude::*};

/// What the survey knows of this step's targets. A tracker whose target it does not know halts, and goes just the same way.
#[derive(Clone, Copy)]
pub(super) struct Targets<'a> {
    pub anchors: &'a Anchors,
    /// The followers whose steps will halt, so that it is not yet known where they end.
    pub undecided: &'a EntityHashSet,
}

impl Targets<'_> {
    /// The space of `entity` at the end of this step, if that is known.
    pub fn space_of(&self, entity: Entity) -> Option<&Space> {
        let anchor = self.anchors.table.get(entity).filter(|anchor| anchor.has_transform)?;
        let is_decided = self.anchors.carriers(anchor).all(|carrier| !self.undecided.contains(&carrier));
        is_decided.then(|| &self.anchors.spaces[anchor.space as usize])
    }

    /// Where `target` is for a tracker with this state and origin, if that is known.
    pub fn find(&self, target: Entity, tracker: &Playback, origin: Option<&PathOrigin>) -> Option<DVec3> {
        let space = tracker.own_path().map_or(Some(&Space::WORLD), |path| self.space_of(path))?;
        on_path(self.space_of(target)?.origin, tracker, space, origin)
    }
}

/// The world point `place` among the keys of `tracker`'s path, which lies in `space`. `None` unless that is made of numbers.
pub(super) fn on_path(place: DVec3, tracker: &Playback, space: &Space, origin: Option<&PathOrigin>) -> Option<DVec3> {
    let timetable = tracker.timetable()?;
    let origin = origin.copied().unwrap_or_default();
    let point = origin.undo_point(space, place) - origin.advance_by(timetable, tracker.lap(timetable));
    point.is_finite().then_some(point)
}
