//! Where one follower would be placed, by the same stages, without writing to it.

use super::{
    block::Block,
    columns::{Column, Columns},
    components::{FollowerPose, LookAt, Placement},
    origin::PathOrigin,
    space::{Anchors, Space, Spaces},
    stepped::Stepped,
    writing::place,
};
use crate::{
    follow::{Assignment, Imprint, Playback},
    plugin::timetables::Slot,
    portable::compose,
};
use bevy::{ecs::change_detection::Tick, math::DVec3, prelude::*};
use std::slice::from_ref;

/// All but its state that a follower's pose depends on.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    /// The follower's transform in the world, for what the plugin does not set.
    pub transform: Transform,
    pub placement: Option<Placement>,
    pub origin: Option<PathOrigin>,
    /// The point in the world that the follower looks at.
    pub target: Option<Vec3>,
    /// The path's space.
    pub space: Space,
    /// That space a little earlier, and one over the seconds since, if it moves.
    pub before: Option<(Space, f32)>,
    /// The parent's space, if its scale bends directions. Any other parent makes no difference in the world.
    pub uneven_parent: Option<Space>,
}

/// What placing a follower gave.
struct Placed {
    pose: FollowerPose,
    /// What its `Transform` would hold, if the plugin turns it.
    own_rotation: Option<Quat>,
}

impl Probe {
    pub fn in_space(space: Space) -> Self {
        let transform = Transform::IDENTITY;
        Self { transform, placement: None, origin: None, target: None, space, before: None, uneven_parent: None }
    }

    /// The same for a carriage with nothing of its own.
    pub fn of_centre(&self) -> Self {
        Self { placement: None, target: None, uneven_parent: None, ..*self }
    }

    /// The pose of a follower in this state, unless it has no place.
    pub fn pose(&self, playback: &mut Playback) -> Option<FollowerPose> {
        self.place(playback).map(|placed| placed.pose)
    }

    /// The same with the rotation that the parent's scale has yet to bend. A glide turns a follower by that.
    pub fn stand(&self, playback: &mut Playback) -> Option<FollowerPose> {
        let Placed { pose, own_rotation } = self.place(playback)?;
        let unbent = self.uneven_parent.zip(own_rotation).map(|(parent, own)| compose(parent.rotation(), own));
        Some(FollowerPose { rotation: unbent.unwrap_or(pose.rotation), ..pose })
    }

    fn place(&self, playback: &mut Playback) -> Option<Placed> {
        let timetable = playback.timetable()?.clone();
        let [path, parent] = [Entity::from_raw_u32(0)?, Entity::from_raw_u32(1)?];
        let anchors_with = |space: Space| {
            let mut anchors = Anchors::default();
            anchors.insert(path, space);
            anchors.insert(parent, self.uneven_parent.unwrap_or(Space::WORLD));
            anchors
        };
        let now = anchors_with(self.space);
        let before = self.before.map(|(space, per_second)| (anchors_with(space), per_second));
        let mut block = Block::default();
        block.slots[0] = 0;
        block.stepped[0] = Stepped::of(playback, &timetable).moving();
        let is_turned = timetable.style().turns();
        let slot = Slot::of(timetable, path);

        let mut pose = FollowerPose { position: Vec3::NAN, ..default() };
        let mut transform =
            self.uneven_parent.map_or(self.transform, |parent| parent.transform_from_world(self.transform));
        let [playback_tick, transform_tick, pose_tick] = &mut [Tick::default(); 3];
        let look_at = self.target.map(LookAt::Point);
        let child_of = self.uneven_parent.map(|_| ChildOf(parent));
        let mut columns = Columns {
            entities: &[Entity::PLACEHOLDER],
            playbacks: Column::of_one(playback, playback_tick),
            assignments: &[Assignment::default()],
            imprints: &mut [Imprint::default()],
            transforms: Column::of_one(&mut transform, transform_tick),
            poses: Some(Column::of_one(&mut pose, pose_tick)),
            driven: None,
            placements: self.placement.as_ref().map(from_ref),
            origins: self.origin.as_ref().map(from_ref),
            parents: child_of.as_ref().map(from_ref),
            look_ats: look_at.as_ref().map(from_ref),
            follows: true,
            is_behind: false,
            is_pose_only: true,
        };
        let last_step = before.as_ref().map(|(anchors, per_second)| (anchors, *per_second));
        let spaces =
            Spaces { anchors: &now, sights: &now, last_step, slots: from_ref(&slot), extra_slots: &[], step: None };
        place(&mut block, &mut columns, spaces, Tick::default());
        let own_rotation = (is_turned || block.is_aimed[0]).then_some(block.rotations[0]);
        let is_sound = pose.position.is_finite() && pose.rotation.is_finite();
        is_sound.then_some(Placed { pose: FollowerPose { has_jumped: false, ..pose }, own_rotation })
    }

    /// A vector of the world in the space that the path's keys are in.
    pub fn vector_on_path(&self, vector: DVec3) -> DVec3 {
        self.origin.unwrap_or_default().undo_vector(self.space.vector_from_world(vector))
    }

    /// The same for a point.
    pub fn point_on_path(&self, point: DVec3) -> DVec3 {
        self.origin.unwrap_or_default().undo_point(&self.space, point)
    }
}
