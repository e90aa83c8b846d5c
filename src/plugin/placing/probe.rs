//! Where one follower would be placed, by the same stages, without writing to it.

use super::{
    block::Block,
    columns::{Column, Columns},
    components::{FollowerPose, LookAt, Placement},
    origin::PathOrigin,
    space::{Anchor, Anchors, Space, Spaces},
    writing::place,
};
use crate::plugin::{
    playback::{Assignment, Imprint, Playback},
    stepping::Stepped,
    timetables::Slot,
};
use bevy::{ecs::change_detection::Tick, math::DVec3, prelude::*};
use std::slice::from_ref;

/// All but its state that a follower's pose depends on.
#[derive(Clone, Copy)]
pub(crate) struct Rig {
    /// Its own transform in the world, for what the plugin does not set.
    pub transform: Transform,
    pub placement: Option<Placement>,
    pub origin: Option<PathOrigin>,
    /// The point in the world that it looks at.
    pub target: Option<Vec3>,
    /// Its path's space.
    pub space: Space,
    /// That space a little earlier, and one over the seconds since, if it moves.
    pub before: Option<(Space, f32)>,
}

impl Rig {
    /// The pose of a follower in this state, unless it has no place.
    pub fn pose(&self, playback: &mut Playback) -> Option<FollowerPose> {
        let (timetable, path) = (playback.timetable()?.clone(), Entity::from_raw_u32(0)?);
        let anchors = |space: Space| {
            let mut anchors = Anchors::default();
            anchors.spaces.push(space);
            anchors.table.push(path, Anchor { space: 1, ..Anchor::WORLD });
            anchors
        };
        let (now, before) = (anchors(self.space), self.before.map(|(space, per_second)| (anchors(space), per_second)));
        let stepped = Stepped::of(playback, &timetable).moving();
        let slot = Slot::of(timetable, path);
        let last_step = before.as_ref().map(|(anchors, per_second)| (anchors, *per_second));
        let mut block = Block::default();
        (block.slots[0], block.stepped[0]) = (0, stepped);

        let (mut pose, mut transform) = (FollowerPose { position: Vec3::NAN, ..default() }, self.transform);
        let ([playback_tick, transform_tick, pose_tick], look_at) =
            (&mut [Tick::default(); 3], self.target.map(LookAt::Point));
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
            parents: None,
            look_ats: look_at.as_ref().map(from_ref),
            follows: true,
            is_behind: false,
            is_pose_only: true,
        };
        place(
            &mut block,
            &mut columns,
            Spaces { anchors: &now, sights: &now, last_step, slots: from_ref(&slot), step: None },
            Tick::default(),
        );
        pose.position.is_finite().then_some(FollowerPose { has_jumped: false, ..pose })
    }

    /// A vector of the world in the space that its path's keys are in.
    pub fn vector_on_path(&self, vector: DVec3) -> DVec3 {
        self.origin.unwrap_or_default().undo_vector(self.space.vector_from_world(vector))
    }

    /// The same for a point.
    pub fn point_on_path(&self, point: DVec3) -> DVec3 {
        let origin = self.origin.unwrap_or_default();
        origin.undo_vector(self.space.vector_from_world(point - self.space.origin) - origin.translation.as_dvec3())
    }
}
