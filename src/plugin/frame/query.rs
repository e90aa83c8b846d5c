//! Followers' components as columns, from a whole table or from one entity.

use super::batch::Leader;
use crate::{
    follow::{Assignment, Imprint, Playback},
    plugin::{
        components::{Behind, DrivenDistance, Follows},
        placing::{Column, Columns, FollowerPose, LookAt, PathOrigin, Placement, PoseOnly},
    },
};
use bevy::{
    ecs::{
        change_detection::{ContiguousComponentTicksMut, ContiguousMut, Tick},
        query::{ContiguousQueryData, QueryData, QueryItem, ROQueryItem},
    },
    prelude::*,
};
use std::slice::{from_mut, from_ref};

type Written = (&'static mut Playback, &'static mut Imprint, &'static mut Transform, Option<&'static mut FollowerPose>);
type Optional = (
    Option<&'static PathOrigin>,
    Option<&'static DrivenDistance>,
    Option<&'static Placement>,
    Option<&'static ChildOf>,
    Option<&'static LookAt>,
);
type Read = (Entity, &'static Assignment, Optional, (Has<Follows>, Has<Behind>, Has<PoseOnly>));
pub(crate) type FollowerColumns = (Written, Read);

type Split<'w, T> = (&'w mut [T], ContiguousComponentTicksMut<'w>);

/// One table's components, borrowed for as long as its columns are.
pub(super) struct Table<'w, 's> {
    playbacks: Split<'w, Playback>,
    imprints: &'w mut [Imprint],
    transforms: Split<'w, Transform>,
    poses: Option<Split<'w, FollowerPose>>,
    read: <Read as ContiguousQueryData>::Contiguous<'w, 's>,
}

impl<'w, 's> Table<'w, 's> {
    pub fn new(
        ((playbacks, imprints, transforms, poses), read): <FollowerColumns as ContiguousQueryData>::Contiguous<'w, 's>,
    ) -> Self {
        Self {
            playbacks: ContiguousMut::bypass_change_detection_split(playbacks),
            imprints: ContiguousMut::bypass_change_detection_split(imprints).0,
            transforms: ContiguousMut::bypass_change_detection_split(transforms),
            poses: poses.map(ContiguousMut::bypass_change_detection_split),
            read,
        }
    }

    pub fn columns(&mut self) -> Columns<'_> {
        let (
            entities,
            assignments,
            (origins, driven, placements, parents, look_ats),
            (follows, is_behind, is_pose_only),
        ) = self.read;
        Columns {
            playbacks: Column::of(&mut self.playbacks),
            imprints: self.imprints,
            transforms: Column::of(&mut self.transforms),
            poses: self.poses.as_mut().map(Column::of),
            entities,
            assignments,
            driven,
            placements,
            origins,
            parents,
            look_ats,
            follows,
            is_behind,
            is_pose_only,
        }
    }
}

/// As little of a follower as its carriages need, since each column makes looking it up slower.
#[derive(QueryData)]
pub(crate) struct LeaderColumns {
    playback: &'static Playback,
    assignment: &'static Assignment,
    origin: Option<&'static PathOrigin>,
    follows: Has<Follows>,
}

#[inline]
pub(super) fn leader_of<'w>(follower: LeaderColumnsItem<'w, '_>) -> Leader<'w> {
    let LeaderColumnsItem { playback, assignment, origin, follows } = follower;
    Leader { playback, slot: follows.then_some(assignment.slot.index), origin }
}

/// Calls `work` on one follower as columns of one row.
pub(super) fn with_columns(
    ((mut playback, mut imprint, mut transform, mut pose), read): QueryItem<FollowerColumns>,
    work: impl FnOnce(Columns),
) {
    let mut ticks =
        [playback.last_changed(), transform.last_changed(), pose.as_ref().map_or(default(), Mut::last_changed)];
    let [playback_tick, transform_tick, pose_tick] = &mut ticks;
    let playbacks = Column::of_one(playback.bypass_change_detection(), playback_tick);
    let transforms = Column::of_one(transform.bypass_change_detection(), transform_tick);
    let poses = pose.as_mut().map(|pose| Column::of_one(pose.bypass_change_detection(), pose_tick));
    work(Columns { poses, ..one_row(playbacks, imprint.bypass_change_detection(), transforms, &read) });
    playback.set_last_changed(ticks[0]);
    transform.set_last_changed(ticks[1]);
    if let Some(pose) = &mut pose {
        pose.set_last_changed(ticks[2]);
    }
}

/// Calls `work` on a copy of one follower, and returns what becomes of the copy's playback and transform.
pub(super) fn on_a_copy(
    ((playback, &imprint, &transform, _), read): ROQueryItem<FollowerColumns>,
    changed: Tick,
    work: impl FnOnce(Columns),
) -> (Playback, Transform) {
    let (mut playback, mut imprint, mut transform, mut ticks) = (playback.clone(), imprint, transform, [changed; 2]);
    let [playback_tick, transform_tick] = &mut ticks;
    work(one_row(
        Column::of_one(&mut playback, playback_tick),
        &mut imprint,
        Column::of_one(&mut transform, transform_tick),
        &read,
    ));
    (playback, transform)
}

fn one_row<'a>(
    playbacks: Column<'a, Playback>,
    imprint: &'a mut Imprint,
    transforms: Column<'a, Transform>,
    read: &'a QueryItem<Read>,
) -> Columns<'a> {
    let (entity, assignment, (origin, driven, placement, parent, look_at), (follows, is_behind, is_pose_only)) = read;
    Columns {
        entities: from_ref(entity),
        assignments: from_ref(assignment),
        imprints: from_mut(imprint),
        poses: None,
        driven: driven.map(from_ref),
        placements: placement.map(from_ref),
        origins: origin.map(from_ref),
        parents: parent.map(from_ref),
        look_ats: look_at.map(from_ref),
        follows: *follows,
        is_behind: *is_behind,
        is_pose_only: *is_pose_only,
        playbacks,
        transforms,
    }
}
