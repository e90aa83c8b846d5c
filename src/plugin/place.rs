//! Placing followers that need more than a look-up: parents, offsets, 3D facing, targets and published poses.

use super::{
    FollowerPose, LookAt, Placement, Playback, PoseOnly,
    advance::Outbox,
    builds::for_each_in_parallel,
    space::Space,
    tracks::{Ticket, Tracks},
};
use crate::{Facing, Timetable, motion::Stance};
use bevy::{
    math::{DQuat, DVec3},
    prelude::*,
};

/// A follower may ride on a path that rides on a follower, and so on, this deep without a frame of lag.
const MOST_ROUNDS: usize = 8;
const WORTH_SHARING: usize = 1024;

type Lineage<'w, 's, 'a> = Query<'w, 's, (&'a mut Transform, Option<&'a ChildOf>, Has<Ticket>)>;
type Wishes<'a> = (&'a Playback, &'a Ticket, Option<&'a Placement>, Option<&'a LookAt>, Has<PoseOnly>);

pub(super) struct Job {
    entity: Entity,
    wants_pose: bool,
    /// Whether it read the transform of another follower, which may not have been placed yet.
    leans_on_a_follower: bool,
    transform: Option<Transform>,
    pose: Option<FollowerPose>,
}

pub(super) fn place(
    mut outbox: ResMut<Outbox>,
    mut tracks: ResMut<Tracks>,
    followers: Query<Wishes>,
    mut lineage: Lineage,
    mut poses: Query<&mut FollowerPose>,
    time: Res<Time>,
    mut jobs: Local<Vec<Job>>,
) {
    let unplaced = outbox.0.iter_mut().flat_map(|tray| tray.unplaced.drain(..));
    jobs.extend(unplaced.map(|entity| Job {
        entity,
        wants_pose: poses.contains(entity),
        leans_on_a_follower: false,
        transform: None,
        pose: None,
    }));
    for round in 1..=MOST_ROUNDS {
        for_each_in_parallel(&mut jobs, WORTH_SHARING, |job| job.solve(&tracks, &followers, &lineage).unwrap_or(()));
        let mut any_moved = false;
        for job in jobs.iter_mut() {
            if let (Some(placed), Ok((mut transform, ..))) = (job.transform.take(), lineage.get_mut(job.entity)) {
                any_moved |= transform.set_if_neq(placed);
            }
        }
        jobs.retain(|job| {
            let again = job.leans_on_a_follower && any_moved && round < MOST_ROUNDS;
            if let Some(new) = job.pose.filter(|_| !again)
                && let Ok(mut pose) = poses.get_mut(job.entity)
            {
                let carried = carried_velocity(&pose, &new, time.delta_secs_f64());
                pose.set_if_neq(FollowerPose { velocity: new.velocity + carried, ..new });
            }
            again
        });
    }
    tracks.note_that_followers_have_stepped();
}

/// The velocity that the path's own movement gives to the point where the follower is.
fn carried_velocity(old: &FollowerPose, new: &FollowerPose, seconds: f64) -> Vec3 {
    let spaces = old.last_space.zip(new.last_space).filter(|(old, new)| old.0 == new.0 && old.1 != new.1);
    let position = new.position.as_dvec3();
    let was = spaces.map_or(position, |(old, new)| old.1.transform_point3(new.1.inverse().transform_point3(position)));
    Some(((position - was) / seconds).as_vec3()).filter(|velocity| velocity.is_finite()).unwrap_or_default()
}

impl Job {
    fn solve(&mut self, tracks: &Tracks, followers: &Query<Wishes>, lineage: &Lineage) -> Option<()> {
        let (playback, ticket, placement, look_at, pose_only) = followers.get(self.entity).ok()?;
        let (mut transform, parent) =
            lineage.get(self.entity).map(|(transform, parent, _)| (*transform, parent)).ok()?;
        let (track, placement) = (tracks.track(ticket)?, placement.copied().unwrap_or_default());
        let timetable = tracks.lanes[ticket.slot as usize].timetable.as_ref();
        let timetable = timetable
            .or(playback.timetable().filter(|own| track.built_on.as_ref().is_some_and(|path| path.is(own.path()))))?;
        let motion = timetable.motion();

        // A follower cannot be placed by something that it carries.
        let mut space_of = |entity: Entity| {
            let mut is_carried = false;
            let space = Space::of(entity, |ancestor| {
                let (transform, parent, is_follower) = lineage.get(ancestor).ok()?;
                self.leans_on_a_follower |= is_follower;
                is_carried |= ancestor == self.entity;
                Some((*transform, parent.map(ChildOf::parent)))
            });
            (!is_carried).then_some(space)
        };
        let path_space = if tracks.lanes[ticket.slot as usize].moved { space_of(track.path)? } else { track.space };
        let parent_space = parent.map_or(Some(Space::IDENTITY), |parent| space_of(parent.parent()))?;
        let to_local = match parent {
            _ if parent_space == path_space => Space::IDENTITY,
            Some(_) => parent_space.inverse().after(path_space),
            None => path_space,
        };
        let target = look_at.and_then(|look_at| match *look_at {
            LookAt::Entity(target) => {
                lineage.contains(target).then(|| space_of(target)).flatten().map(|space| space.affine.translation)
            }
            LookAt::Point(point) => Some(point.as_dvec3()),
        });

        let reversed = motion.turn_around && playback.is_reversed();
        let is_offset = placement.side != 0.0 || placement.above != 0.0;
        let distortion = (to_local != Space::IDENTITY).then(|| to_local.distortion()).flatten();
        let is_simple = !(is_offset || reversed || self.wants_pose || motion.scale_with_keys || target.is_some());
        let quick = match motion.facing {
            _ if !is_simple || playback.driven().is_some() => None,
            Facing::Fixed => Some((timetable.position(playback.time()), None)),
            Facing::Tangent2d if distortion.is_none() => {
                let (position, heading) = timetable
                    .position_and_heading(&timetable.pieces()[timetable.piece_at(playback.time())], playback.time());
                Some((position, Some(heading)))
            }
            _ => None,
        };
        let mut velocity = DVec3::ZERO;
        let (position, rotation) =
            quick.map(|(position, rotation)| (position.as_dvec3(), rotation)).unwrap_or_else(|| {
                let distance = playback.distance();
                let stance = timetable.stance(distance, reversed);
                let position = offset_position(&stance, &placement);
                if self.wants_pose {
                    velocity =
                        direction_of_travel(timetable, distance, &stance, &placement) * playback.distance_per_second();
                }
                if motion.scale_with_keys {
                    transform.scale = placement.base_scale * timetable.path().scale(distance) as f32;
                }
                let bent = |direction: DVec3| distortion.map_or(direction, |distortion| distortion * direction);
                let (forward, up) = match target {
                    Some(target) => {
                        let sight = parent_space.affine.inverse().transform_point3(target)
                            - to_local.affine.transform_point3(position);
                        let sight = (to_local.rotation.inverse() * sight).normalize_or(stance.tangent);
                        let roll = if motion.facing == Facing::Yaw {
                            0.0
                        } else {
                            timetable.path().roll(distance).to_radians()
                        };
                        (sight, DQuat::from_axis_angle(sight, roll) * motion.up.normalize())
                    }
                    None => (
                        bent(stance.up.cross(stance.right)) * if reversed { -1.0 } else { 1.0 },
                        bent(stance.up).normalize_or(stance.up),
                    ),
                };
                if motion.facing == Facing::Flip2d {
                    let sign = if timetable.is_mirrored(forward.normalize_or_zero().x) { -1.0 } else { 1.0 };
                    transform.scale.x = transform.scale.x.copysign(sign);
                    return (position, None);
                }
                let needs_aiming = target.is_some() || (distortion.is_some() && stance.rotation.is_some());
                (position, needs_aiming.then(|| timetable.aim(forward, up)).flatten().or(stance.rotation))
            });

        let translation = to_local.affine.transform_point3(position).as_vec3();
        transform.translation =
            if placement.keep_z { translation.with_z(transform.translation.z) } else { translation };
        transform.rotation = rotation.map_or(transform.rotation, |rotation| to_local.rotation.as_quat() * rotation);
        if !transform.is_finite() {
            return None;
        }
        self.transform = (!pose_only).then_some(transform);
        self.pose = self.wants_pose.then(|| FollowerPose {
            position: parent_space.affine.transform_point3(transform.translation.as_dvec3()).as_vec3(),
            rotation: parent_space.rotation.as_quat() * transform.rotation,
            velocity: path_space.affine.transform_vector3(velocity).clamp_length_max(1e30).as_vec3(),
            last_space: Some((track.path, path_space.affine)),
        });
        Some(())
    }
}

fn offset_position(stance: &Stance, placement: &Placement) -> DVec3 {
    stance.position + stance.right * f64::from(placement.side) + stance.up * f64::from(placement.above)
}

/// How far the follower moves for each unit of the path's distance: further, on the outside of a bend.
fn direction_of_travel(timetable: &Timetable, distance: f64, stance: &Stance, placement: &Placement) -> DVec3 {
    let path = timetable.path();
    let step = 1e-5 * path.length() / path.segments().len() as f64;
    if step == 0.0 || (placement.side == 0.0 && placement.above == 0.0) {
        return stance.tangent;
    }
    let [before, after] = [distance - step, distance + step].map(|distance| timetable.stance(distance, false));
    // Across a corner the offset jumps, which is no speed.
    if before.tangent.dot(after.tangent) < 0.999 {
        return stance.tangent;
    }
    (offset_position(&after, placement) - offset_position(&before, placement)) / (2.0 * step)
}
