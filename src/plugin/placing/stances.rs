//! The one way to place followers: a look-up, an offset and a change of space. Each stage does a whole block.

use super::{
    block::{BLOCK, Block, NOWHERE, Row, Rows},
    columns::Columns,
    components::{LookAt, Placement},
    space::{Mapping, Spaces},
};
use crate::{
    follow::Playback,
    motion::{Facing, Piece, Timetable},
    portable::{compose, normalized},
};
use bevy::{
    math::{DQuat, DVec3},
    prelude::*,
};

pub(super) fn is_offset(placement: &Placement) -> bool {
    (placement.side != 0.0) | (placement.above != 0.0)
}

/// Where an offset puts a follower, in its path's space.
pub(super) struct Lane {
    pub offset: Vec3A,
    /// What takes the follower round a corner in its lane, and how that changes with distance.
    pub shift: Vec3A,
    pub slope: Vec3A,
}

/// `rotation` is the path's own at `distance`, which only a path with corners asks for.
#[inline(always)]
pub(super) fn lane_of(
    placement: &Placement,
    timetable: &Timetable,
    distance: impl FnOnce() -> f64,
    rotation: Quat,
) -> Lane {
    let orientation = timetable.orientation();
    let own = orientation.own_right * placement.side + orientation.own_up * placement.above;
    let corners = timetable.corners();
    let [shift, slope] =
        corners.map_or([Vec3A::ZERO; 2], |corners| corners.mitre(timetable.confine(distance()), rotation, own));
    Lane { offset: rotation * own, shift, slope }
}

impl<'a> Block<'a> {
    /// Brings their pieces into the cache. With a timetable each, they would wait for memory one after the other.
    #[inline(never)]
    pub(super) fn fetch_pieces(&mut self, rows: impl Rows<'a>) {
        for Row { index, timetable, .. } in rows {
            self.pieces[index].0 =
                timetable.piece_near(self.stepped[index].at, self.stepped[index].is_distance()).unwrap_or(Piece::NONE);
        }
        std::hint::black_box(self.pieces.iter().fold(0, |bits, (piece, _)| bits ^ piece.touch()));
    }

    /// Finds their places on their paths, and their 2D directions `with_headings`.
    #[inline(never)]
    pub(super) fn look_up(&mut self, rows: impl Rows<'a>, with_headings: bool) {
        let mut are_on_the_path = true;
        for Row { index, timetable, .. } in rows.clone() {
            let (at, is_distance) = (self.stepped[index].at, self.stepped[index].is_distance());
            let piece = if is_distance { timetable.piece_at_distance(at) } else { Some(timetable.piece_at(at)) };
            are_on_the_path &= piece.is_some();
            self.pieces[index].0 = piece.unwrap_or(Piece::NONE);
        }
        for Row { index, timetable, .. } in rows.clone() {
            let piece = self.pieces[index].0;
            let share = piece.share(self.stepped[index].at);
            let value = piece.value(share);
            (self.positions[index], self.gains[index], self.pieces[index].1) =
                (Vec3A::from_vec4(value), value.w, share);
            if with_headings {
                [self.headings[0][index], self.headings[1][index]] =
                    timetable.flat_turn().rotate(piece.slope(share).xy()).into();
            }
        }
        for Row { index, timetable, .. } in rows.take_while(|_| !are_on_the_path) {
            if self.is_off_the_path(index) {
                self.positions[index] = timetable.path().position_on_tangents(self.distance(index)).as_vec3a();
            }
        }
    }

    fn is_off_the_path(&self, index: usize) -> bool {
        self.pieces[index].0.is_none()
    }

    #[inline(always)]
    pub(super) fn distance(&self, index: usize) -> f64 {
        let (at, is_distance) = (self.stepped[index].at, self.stepped[index].is_distance());
        if is_distance { at } else { self.pieces[index].0.distance_at(self.gains[index]) }
    }

    /// Makes rotations of the 2D directions, with no trigonometry. True if every one of them can be relied on.
    #[inline(never)]
    pub(super) fn orient_by_heading(&mut self, rows: impl Rows<'a>) -> bool {
        let [xs, ys] = &mut self.headings;
        for (x, y) in xs.iter_mut().zip(ys) {
            // Of the two half-angle formulas this picks the one that does not cancel.
            let long = x.abs() + (*x * *x + *y * *y).sqrt();
            let unit = (long * long + *y * *y).sqrt().recip();
            (*x, *y) = if *x >= 0.0 { (*y * unit, long * unit) } else { (long * unit, *y * unit) };
        }
        rows.fold(true, |are_reliable, Row { index, .. }| {
            self.rotations[index] = Quat::from_xyzw(0.0, 0.0, self.headings[0][index], self.headings[1][index]);
            are_reliable & self.pieces[index].0.has_heading()
        })
    }

    /// Looks up their rotations by distance, but not where the heading has given one `unless_headed`.
    #[inline(never)]
    pub(super) fn orient_by_table(&mut self, rows: impl Rows<'a>, unless_headed: bool) {
        let (mut found, mut count) = ([0; BLOCK], 0);
        for Row { index, timetable, style, .. } in rows {
            if !(unless_headed && style.is_flat() && self.pieces[index].0.has_heading()) {
                self.rotation_pieces[index] = timetable.rotation_piece_at(self.distance(index));
                (found[count], count) = (index, count + 1);
            }
        }
        for &index in &found[..count] {
            let (piece, share) = self.rotation_pieces[index];
            self.rotations[index] = piece.value(share);
        }
    }

    #[inline(never)]
    pub(super) fn offset(&mut self, rows: impl Rows<'a>, placements: &[Placement]) {
        for Row { index, timetable, .. } in rows {
            let lane = lane_of(&placements[index], timetable, || self.distance(index), self.rotations[index]);
            self.offsets[index] = lane.offset;
            self.lane_slopes[index] = lane.slope;
            self.positions[index] += lane.offset + lane.shift;
        }
    }

    /// Their velocities in their paths' spaces.
    #[inline(never)]
    pub(super) fn find_velocities(&mut self, rows: impl Rows<'a>, playbacks: &[Playback], are_offset: bool) {
        for Row { index, timetable, .. } in rows {
            let ((piece, share), rate) = (self.pieces[index], playbacks[index].rate() as f32);
            if self.is_off_the_path(index) {
                self.velocities[index] = timetable.path().tangent(self.distance(index)).as_vec3a() * rate;
                self.paces[index] = rate;
                continue;
            }
            let rates = piece.slope(share) * (piece.per_second * rate);
            (self.velocities[index], self.paces[index]) = (Vec3A::from_vec4(rates), rates.w);
            if are_offset && (timetable.holds(self.distance(index)) || timetable.path().is_closed()) {
                // On the outside of a bend it goes further.
                let (piece, share) = self.rotation_pieces[index];
                let swing = piece.spin(share, self.rotations[index]).cross(self.offsets[index]);
                self.velocities[index] += (swing + self.lane_slopes[index]) * rates.w;
            }
        }
    }

    /// Takes each from its pattern's own space to its path's.
    #[inline(never)]
    pub(super) fn move_from_origins(&mut self, rows: impl Rows<'a>, columns: &Columns, is_turned: bool) {
        let Some(origins) = self.origins.as_ref().map(|origins| &origins[..]).or(columns.origins) else { return };
        for Row { index, timetable, .. } in rows.clone() {
            let origin = &origins[index];
            if origin.advance {
                let lap = columns.playbacks.values[index].lap(timetable);
                self.positions[index] += origin.advance_by(timetable, lap).as_vec3a();
            }
            self.positions[index] = origin.vector(self.positions[index]) + Vec3A::from(origin.translation);
        }
        for Row { index, timetable, .. } in rows.clone().take_while(|_| is_turned) {
            self.rotations[index] = origins[index].turn(self.rotations[index], timetable.orientation().own_right);
        }
        for Row { index, .. } in rows.take_while(|_| columns.poses.is_some()) {
            self.velocities[index] = origins[index].vector(self.velocities[index]);
            self.spins[index] = origins[index].spin(self.spins[index]);
        }
    }

    /// Moves those that are still gliding onto their paths, and notes how much that turns them.
    #[inline(never)]
    pub(super) fn glide(&mut self, rows: impl Rows<'a>, playbacks: &[Playback]) {
        for Row { index, .. } in rows {
            if self.stepped[index].is_gliding() {
                let deviation = playbacks[index].deviation().unwrap_or_default();
                self.positions[index] += deviation.offset;
                self.velocities[index] += deviation.velocity;
                self.glide_turns[index] = deviation.turn;
            }
        }
    }

    #[inline(never)]
    pub(super) fn turn_by_glides(&mut self, rows: impl Rows<'a>) {
        for Row { index, .. } in rows {
            if self.stepped[index].is_gliding() {
                self.rotations[index] = normalized(compose(self.rotations[index], self.glide_turns[index]));
            }
        }
    }

    /// Takes the velocities to the world, with their paths' own movement.
    #[inline(never)]
    pub(super) fn carry_velocities(&mut self, rows: impl Rows<'a>, spaces: Spaces) {
        let mut last = (None, Mat3A::IDENTITY, Mapping::IDENTITY);
        for Row { index, slot, .. } in rows {
            if last.0 != Some(slot) {
                last = (Some(slot), spaces.get(spaces.of_slot(slot)).to_world.matrix, spaces.drift_of_slot(slot));
            }
            self.velocities[index] = last.1 * self.velocities[index] + last.2.point(self.positions[index]);
        }
    }

    /// Turns those whose rotation is not simply their path's: by their keys, or round a corner.
    #[inline(never)]
    pub(super) fn steer(&mut self, rows: impl Rows<'a>, playbacks: &[Playback]) {
        for Row { index, timetable, style, .. } in rows {
            if style.is_keyed() {
                self.rotations[index] = timetable.keyed_rotation(playbacks[index].keyed_time().time);
            } else if style.swings() {
                self.rotations[index] = timetable.swung(self.distance(index), self.rotations[index]);
            }
        }
    }

    /// Turns round those that face the way that they go, and finds which of them `Flip2d` mirrors.
    #[inline(never)]
    pub(super) fn face(&mut self, rows: impl Rows<'a>, playbacks: &[Playback]) {
        for Row { index, timetable, style, .. } in rows {
            let orientation = timetable.orientation();
            if style.turns_around() {
                self.rotations[index] = orientation.reversed_if(playbacks[index].is_reversed(), self.rotations[index]);
            }
            if style.mirrors() {
                self.is_mirrored[index] = orientation.is_mirrored(orientation.flat_forward_x(self.rotations[index]));
            }
        }
    }

    /// Takes each from its path's space to its parent's, and turns it to its target.
    #[inline(never)]
    pub(super) fn change_space(&mut self, rows: impl Rows<'a>, columns: &Columns, spaces: Spaces) {
        let (mut last, mut parent, mut mapping) = ((NOWHERE, Entity::PLACEHOLDER), 0, Mapping::IDENTITY);
        for row @ Row { index, slot, .. } in rows {
            // Neighbours mostly share a path and a parent.
            let own = (slot, columns.parents.map_or(Entity::PLACEHOLDER, |parents| parents[index].parent()));
            if own != last {
                (last, parent) = (own, spaces.anchors.index_of(own.1));
                mapping = spaces.between(spaces.of_slot(slot), parent);
            }
            self.positions[index] = mapping.point(self.positions[index]);
            if columns.look_ats.is_some() || !mapping.is_even {
                self.turn(row, mapping, target(columns, index, spaces, parent));
            }
            self.rotations[index] = compose(mapping.rotation, self.rotations[index]);
        }
    }

    /// Turns a follower towards `target`, which is in its parent's space, or along a path that an uneven scale has bent.
    #[inline(never)]
    fn turn(&mut self, Row { index, timetable, .. }: Row, mapping: Mapping, target: Option<Vec3A>) {
        let (orientation, distance, back) =
            (timetable.orientation(), self.distance(index), mapping.rotation.conjugate());
        let (forward, up) = match target {
            Some(target) => {
                let sight = (back * (target - self.positions[index])).as_dvec3();
                let sight = sight.try_normalize().unwrap_or_else(|| timetable.path().tangent(distance));
                (sight, rolled_up(timetable, distance, sight))
            }
            None if (timetable.style().turns() || timetable.style().mirrors()) && !mapping.is_even => {
                mapping.bend(self.rotations[index], timetable)
            }
            None => return,
        };
        if timetable.style().mirrors() {
            self.is_mirrored[index] = orientation.is_mirrored(forward.normalize_or_zero().x as f32);
        } else if let Some(aimed) = orientation.aim(forward, up) {
            (self.rotations[index], self.is_aimed[index]) = (aimed.as_quat(), true);
        }
    }
}

/// Up for a follower that looks along the unit vector `sight`, with the keys' roll at `distance`.
pub(super) fn rolled_up(timetable: &Timetable, distance: f64, sight: DVec3) -> DVec3 {
    let orientation = timetable.orientation();
    let roll = if orientation.facing == Facing::Yaw { 0.0 } else { timetable.path().roll(distance).to_radians() };
    if roll == 0.0 { orientation.up } else { DQuat::from_axis_angle(sight, roll) * orientation.up }
}

/// What a follower looks at, in the space with the index `parent`.
#[inline(never)]
fn target(columns: &Columns, index: usize, spaces: Spaces, parent: u32) -> Option<Vec3A> {
    let target = match columns.look_ats?[index] {
        LookAt::Entity(target) => spaces.sights.sight(target, columns.entities[index])?,
        LookAt::Point(point) => point.as_dvec3(),
    };
    Some(spaces.get(parent).from_world.matrix * (target - spaces.get(parent).origin).as_vec3a())
}
