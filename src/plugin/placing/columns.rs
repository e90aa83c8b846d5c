//! Followers that lie side by side in memory, and so have the same components.

use super::{
    components::{FollowerPose, LookAt, Placement},
    origin::PathOrigin,
};
use crate::{
    follow::{Assignment, Imprint, Playback},
    plugin::components::DrivenDistance,
};
use bevy::{
    ecs::change_detection::{ContiguousComponentTicksMut, Tick},
    prelude::*,
};

/// Components that can be written, and when each last changed.
pub(crate) struct Column<'a, T> {
    pub values: &'a mut [T],
    pub changed: &'a mut [Tick],
}

pub(crate) struct Columns<'a> {
    pub entities: &'a [Entity],
    pub playbacks: Column<'a, Playback>,
    pub assignments: &'a [Assignment],
    pub imprints: &'a mut [Imprint],
    pub transforms: Column<'a, Transform>,
    pub poses: Option<Column<'a, FollowerPose>>,
    pub driven: Option<&'a [DrivenDistance]>,
    pub placements: Option<&'a [Placement]>,
    pub origins: Option<&'a [PathOrigin]>,
    pub parents: Option<&'a [ChildOf]>,
    pub look_ats: Option<&'a [LookAt]>,
    pub follows: bool,
    pub is_behind: bool,
    pub is_pose_only: bool,
}

impl<'a, T> Column<'a, T> {
    pub fn of(table: &'a mut (&mut [T], ContiguousComponentTicksMut)) -> Self {
        Self { values: table.0, changed: table.1.changed_mut() }
    }

    pub fn of_one(value: &'a mut T, changed: &'a mut Tick) -> Self {
        Self { values: std::slice::from_mut(value), changed: std::slice::from_mut(changed) }
    }

    fn split_off(&mut self, count: usize) -> Self {
        let (values, changed) = (self.values.split_off_mut(..count), self.changed.split_off_mut(..count));
        Self { values: values.unwrap_or_default(), changed: changed.unwrap_or_default() }
    }
}

impl<T: PartialEq> Column<'_, T> {
    #[inline(always)]
    pub(super) fn set_if_different(&mut self, index: usize, value: T, now: Tick) {
        if self.values[index] != value {
            (self.values[index], self.changed[index]) = (value, now);
        }
    }
}

impl<'a> Columns<'a> {
    /// Whether they go by a distance rather than by their clocks.
    pub fn is_driven(&self) -> bool {
        self.is_behind || self.driven.is_some()
    }

    /// Takes up to `count` followers off the front, unless there are none left.
    pub fn split_off(&mut self, count: usize) -> Option<Self> {
        fn front<'a, T>(column: &mut &'a [T], count: usize) -> &'a [T] {
            column.split_off(..count).unwrap_or_default()
        }
        let count = count.min(self.entities.len());
        (count > 0).then(|| Self {
            entities: front(&mut self.entities, count),
            playbacks: self.playbacks.split_off(count),
            assignments: front(&mut self.assignments, count),
            imprints: self.imprints.split_off_mut(..count).unwrap_or_default(),
            transforms: self.transforms.split_off(count),
            poses: self.poses.as_mut().map(|poses| poses.split_off(count)),
            driven: self.driven.as_mut().map(|column| front(column, count)),
            placements: self.placements.as_mut().map(|column| front(column, count)),
            origins: self.origins.as_mut().map(|column| front(column, count)),
            parents: self.parents.as_mut().map(|column| front(column, count)),
            look_ats: self.look_ats.as_mut().map(|column| front(column, count)),
            ..*self
        })
    }
}
