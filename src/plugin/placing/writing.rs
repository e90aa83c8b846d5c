//! Taking a block of followers through the stages, and writing the results to their components.

use super::{
    block::{BLOCK, Block, NOWHERE, Row, Rows},
    columns::Columns,
    components::{FollowerPose, Placement},
    resting::leave_out_the_unmoved,
    space::Spaces,
    spins::bent_glide_spin,
    stances::is_offset,
};
use crate::{
    follow::Imprint,
    motion::Style,
    portable::{compose, without_negative_zeros},
};
use bevy::{ecs::change_detection::Tick, math::DQuat, prelude::*};

/// Places a block of followers that have been stepped.
pub(crate) fn place<'a>(block: &mut Block<'a>, columns: &mut Columns, spaces: Spaces<'a>, now: Tick) {
    let count = columns.entities.len().min(BLOCK);
    leave_out_the_unmoved(block, columns, spaces);
    let row = |index: usize, slot: u32| {
        let timetable = spaces.slot(slot)?.timetable.as_ref()?;
        Some(Row { index, slot, timetable, style: timetable.style() })
    };
    let are_alike = block.slots[..count].iter().fold(true, |are_alike, &slot| are_alike & (slot == block.slots[0]));
    match row(0, block.slots[0]) {
        Some(first) if are_alike => {
            return run_stages(block, (0..count).map(move |index| Row { index, ..first }), columns, spaces, now);
        }
        None if are_alike && columns.poses.is_none() => return,
        _ => {}
    }
    let rows: [Option<Row>; BLOCK] =
        std::array::from_fn(|index| row(index, if index < count { block.slots[index] } else { NOWHERE }));
    if columns.poses.is_some() {
        (0..count).filter(|&index| rows[index].is_none()).for_each(|index| halt(columns, index, spaces, now));
    }
    block.fetch_pieces(rows[..count].iter().flatten().copied());
    run_stages(block, rows[..count].iter().flatten().copied(), columns, spaces, now);
}

/// The stages that none of the followers needs are left out.
#[inline(always)]
fn run_stages<'a>(block: &mut Block<'a>, rows: impl Rows<'a>, columns: &mut Columns, spaces: Spaces, now: Tick) {
    let any = rows.clone().map(|row| row.style).fold(Style::default(), Style::or);
    let offsets =
        columns.placements.filter(|placements| placements.iter().fold(false, |any, own| any | is_offset(own)));
    let are_gliding = block.stepped[..columns.entities.len().min(BLOCK)]
        .iter()
        .fold(false, |any, stepped| any | stepped.is_gliding());
    let changes_space = !spaces.are_plain() || columns.look_ats.is_some();
    let is_framed = any.is_framed() || offsets.is_some();
    // An offset's share of the velocity comes from the table of rotations.
    let by_heading = is_framed && any.is_flat() && !(columns.placements.is_some() && columns.poses.is_some());
    block.look_up(rows.clone(), by_heading);
    let are_oriented = by_heading && block.orient_by_heading(rows.clone()) && !any.is_solid();
    if is_framed && !are_oriented {
        block.orient_by_table(rows.clone().filter(|row| offsets.is_some() || row.style.is_framed()), by_heading);
    }
    if let Some(placements) = offsets {
        block.offset(rows.clone(), placements);
    }
    if columns.poses.is_some() {
        block.find_velocities(rows.clone(), columns.playbacks.values, offsets.is_some());
        block.find_spins(rows.clone(), columns.playbacks.values, by_heading);
    }
    if any.is_keyed() || any.swings() {
        block.steer(rows.clone(), columns.playbacks.values);
    }
    let has_origins = columns.origins.is_some() || block.origins.is_some();
    if are_gliding {
        block.glide(rows.clone(), columns.playbacks.values);
    }
    if has_origins {
        block.move_from_origins(rows.clone(), columns, any.is_framed() || any.is_keyed());
    }
    if columns.poses.is_some() && !spaces.are_plain() {
        block.carry_velocities(rows.clone(), spaces);
    }
    if columns.poses.is_some() && changes_space {
        block.carry_spins(rows.clone(), columns, spaces);
    }
    if any.turns_around() || any.mirrors() {
        block.face(rows.clone(), columns.playbacks.values);
    }
    block.is_aimed.fill(false);
    if changes_space {
        block.change_space(rows.clone(), columns, spaces);
    }
    if are_gliding {
        block.turn_by_glides(rows.clone());
    }
    if columns.poses.is_some() {
        block.write_poses(rows.clone(), columns, spaces, now);
    }
    if !columns.is_pose_only {
        let may_be_lost = changes_space || offsets.is_some() || has_origins || are_gliding;
        if any.scales() {
            block.write_transforms::<true>(rows, columns, may_be_lost, now);
        } else {
            block.write_transforms::<false>(rows, columns, may_be_lost, now);
        }
    }
}

/// Tells the physics that a follower which has no place does not move. One that has never had one is where it was put.
fn halt(columns: &mut Columns, index: usize, spaces: Spaces, now: Tick) {
    let Some(poses) = &mut columns.poses else { return };
    let mut pose = poses.values[index].at_rest();
    if columns.playbacks.values[index].is_new() {
        let parent = columns.parents.map_or(0, |parents| spaces.anchors.index_of(parents[index].parent()));
        let own = spaces.get(parent).child(&columns.transforms.values[index]);
        // A unit that has come to its last waypoint keeps the rotation that an uneven scale has bent, until it is moved.
        let is_untouched = !columns.transforms.changed[index].is_newer_than(poses.changed[index], now);
        let is_in_place = own.origin.distance(pose.position.as_dvec3()) <= 1e-5 * own.origin.length();
        let stays_bent = !spaces.get(parent).is_even() && is_untouched && is_in_place;
        if own.origin.is_finite() && own.rotation().is_finite() && !stays_bent {
            pose.position = own.origin.as_vec3();
            pose.rotation = own.rotation();
        }
    }
    poses.set_if_different(index, pose, now);
}

impl<'a> Block<'a> {
    /// It is false under a parent with no size, or with an offset that is no number. The rotation is then lost too.
    #[inline(always)]
    fn is_finite(&self, index: usize) -> bool {
        !(self.positions[index] * 0.0).is_nan()
    }

    #[inline(never)]
    fn write_poses(&self, rows: impl Rows<'a>, columns: &mut Columns, spaces: Spaces, now: Tick) {
        for Row { index, slot, style, timetable } in rows {
            if !self.is_finite(index) {
                halt(columns, index, spaces, now);
                continue;
            }
            let (own, mut position) = (&columns.transforms.values[index], self.positions[index]);
            if columns.placements.is_some_and(|placements| placements[index].keep_z) {
                position.z = own.translation.z;
            }
            let mut rotation = if style.turns() || self.is_aimed[index] { self.rotations[index] } else { own.rotation };
            let mut has_jumped = spaces.step.is_some_and(|step| columns.imprints[index].resumes_in(step));
            if let Some(parents) = columns.parents {
                let space = spaces.get(spaces.anchors.index_of(parents[index].parent()));
                // Its own transform, which is what gets interpolated, then jumps the other way.
                has_jumped |= space.has_jumped && !columns.is_pose_only;
                let parent = &space.to_world;
                if !parent.is_even && (style.turns() || self.is_aimed[index]) {
                    let (forward, up) = parent.bend(rotation, timetable);
                    rotation = timetable.orientation().aim(forward, up).map_or(rotation, DQuat::as_quat);
                }
                (position, rotation) = (parent.point(position), compose(parent.rotation, rotation));
            }
            let (playback, mut spin) = (&columns.playbacks.values[index], self.spins[index]);
            if self.stepped[index].is_gliding() && (style.turns() || self.is_aimed[index]) {
                let glide = playback.deviation().unwrap_or_default();
                let parent =
                    columns.parents.map(|parents| spaces.get(spaces.anchors.index_of(parents[index].parent())));
                spin = match parent.filter(|parent| !parent.is_even()) {
                    Some(parent) => bent_glide_spin(parent, timetable, self.rotations[index], spin, &glide),
                    None => spin + rotation * glide.spin,
                };
            }
            let (position, rotation) = without_negative_zeros(position, rotation);
            let finite = |rate: Vec3A| if rate.is_finite() { Vec3::from(rate + 0.0) } else { Vec3::ZERO };
            has_jumped |= playback.has_jumped(self.origin(index, columns.origins).is_some_and(|origin| origin.advance))
                || (!spaces.are_plain() && spaces.get(spaces.of_slot(slot)).has_jumped);
            let (velocity, angular_velocity) = (finite(self.velocities[index]), finite(spin));
            let pose = FollowerPose { position: position.into(), rotation, velocity, angular_velocity, has_jumped };
            columns.poses.iter_mut().for_each(|poses| poses.set_if_different(index, pose, now));
        }
    }

    #[inline(never)]
    fn write_transforms<const MAY_SCALE: bool>(
        &self,
        rows: impl Rows<'a>,
        columns: &mut Columns,
        may_be_lost: bool,
        now: Tick,
    ) {
        let count = columns.entities.len();
        let (transforms, changed) = (&mut columns.transforms.values[..count], &mut columns.transforms.changed[..count]);
        let (imprints, placements) = (&columns.imprints[..count], columns.placements);
        let mut are_done = true;
        let is_under_way = |&Row { index, style, .. }: &Row, imprint: &Imprint| {
            !self.stepped[index].is_still() && imprint.style == style && imprint.resting_place.is_none()
        };
        for row @ Row { index, .. } in rows.clone() {
            if is_under_way(&row, &imprints[index]) && (!may_be_lost || self.is_finite(index)) {
                self.write::<MAY_SCALE>(
                    row,
                    placements.map_or(&Placement::DEFAULT, |placements| &placements[index]),
                    &mut transforms[index],
                );
                changed[index] = now;
            } else {
                are_done = false;
            }
        }
        for row in rows.take_while(|_| !are_done) {
            if !is_under_way(&row, &columns.imprints[row.index]) && self.is_finite(row.index) {
                self.write_if_different(row, columns, now);
            }
        }
    }

    /// Sets the parts of `transform` that the plugin is in charge of. A loop that need not look up scales makes no
    /// calls, and so keeps its numbers in registers.
    #[inline(always)]
    fn write<const MAY_SCALE: bool>(
        &self,
        Row { index, timetable, style, .. }: Row,
        placement: &Placement,
        transform: &mut Transform,
    ) {
        let (position, rotation) = without_negative_zeros(self.positions[index], self.rotations[index]);
        let position = position.to_array();
        [transform.translation.x, transform.translation.y] = [position[0], position[1]];
        if !placement.keep_z {
            transform.translation.z = position[2];
        }
        if style.turns() || self.is_aimed[index] {
            transform.rotation = rotation;
        }
        if MAY_SCALE && style.scales() {
            let scale = placement.base_scale * timetable.path().scale(self.distance(index)) as f32;
            transform.scale = if scale.is_finite() { scale } else { transform.scale };
        }
        if style.mirrors() {
            transform.scale.x =
                f32::from_bits(transform.scale.x.abs().to_bits() | u32::from(self.is_mirrored[index]) << 31);
        }
    }

    /// For one that stands still, or has just set off or got a new style.
    #[inline(always)]
    fn write_if_different(&self, row @ Row { index, style, .. }: Row, columns: &mut Columns, now: Tick) {
        let placement = columns.placements.map_or(&Placement::DEFAULT, |placements| &placements[index]);
        let imprint = &mut columns.imprints[index];
        let old = std::mem::replace(&mut imprint.style, style);
        imprint.resting_place = imprint.resting_place.filter(|_| self.stepped[index].is_still());
        let mut transform = columns.transforms.values[index];
        // What a facing or a scaling that it no longer has did to it is undone.
        if old.scales() && !style.scales() && placement.base_scale.is_finite() {
            transform.scale = placement.base_scale;
        }
        if old.mirrors() && !style.mirrors() {
            transform.scale.x = transform.scale.x.abs();
        }
        if old.turns() && style.mirrors() {
            transform.rotation = Quat::IDENTITY;
        }
        self.write::<true>(row, placement, &mut transform);
        columns.transforms.set_if_different(index, transform, now);
    }
}
