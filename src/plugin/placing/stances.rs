//! The one way to place followers: a look-up, an offset and a change of space. Each stage does a whole block.

use super::{
    block::{Block, Row, Rows},
    columns::Columns,
    components::{LookAt, Placement},
    space::{Mapping, Spaces},
};
use crate::{motion::Facing, plugin::playback::Playback};
use bevy::{
    math::{DQuat, DVec3},
    prelude::*,
};

pub(super) fn is_offset(placement: &Placement) -> bool {
    (placement.side != 0.0) | (placement.above != 0.0)
}

impl<'a> Block<'a> {
    #[inline(never)]
    pub(super) fn look_up_by_time(&mut self, rows: impl Rows<'a>, needs_distances: bool) {
        for Row { index, timetable, .. } in rows {
            let (time, piece) = (self.stepped[index].at, timetable.piece_at(self.stepped[index].at));
            let value = piece.value(piece.share(time));
            self.positions[index] = Vec3A::from_vec4(value);
            if needs_distances {
                (self.distances[index], self.pieces[index]) = (piece.distance_at(value), Some(piece));
            }
        }
    }

    #[inline(never)]
    pub(super) fn look_up_by_distance(&mut self, rows: impl Rows<'a>) {
        for Row { index, timetable, .. } in rows {
            let (distance, piece) = (self.stepped[index].at, timetable.piece_at_distance(self.stepped[index].at));
            (self.distances[index], self.pieces[index]) = (distance, piece);
            self.positions[index] = match piece {
                Some(piece) => Vec3A::from_vec4(piece.value(piece.share(distance))),
                None => timetable.path().position_on_tangents(distance).as_vec3a(),
            };
        }
    }

    /// Looks up the rotations that are needed, for facing or, if `for_all`, for offsets.
    #[inline(never)]
    pub(super) fn orient(&mut self, rows: impl Rows<'a>, for_all: bool) {
        for Row { index, timetable, .. } in rows.filter(|row| for_all || row.timetable.style().is_framed()) {
            self.rotations[index] = timetable.rotation(self.distances[index]);
        }
    }

    #[inline(never)]
    pub(super) fn offset(&mut self, rows: impl Rows<'a>, placements: &[Placement]) {
        for Row { index, timetable, .. } in rows {
            let (Placement { side, above, .. }, orientation) = (placements[index], timetable.orientation());
            self.offsets[index] = self.rotations[index] * (orientation.own_right * side + orientation.own_up * above);
            self.positions[index] += self.offsets[index];
        }
    }

    /// Their velocities in their paths' spaces.
    #[inline(never)]
    pub(super) fn find_velocities(&mut self, rows: impl Rows<'a>, playbacks: &[Playback], are_offset: bool) {
        for Row { index, timetable, .. } in rows {
            let rates = match self.pieces[index] {
                Some(piece) => piece.slope(piece.share(self.stepped[index].at)) * piece.per_second,
                None => timetable.path().tangent(self.distances[index]).as_vec3().extend(1.0),
            } * playbacks[index].rate() as f32;
            self.velocities[index] = Vec3A::from_vec4(rates);
            if are_offset {
                // On the outside of a bend it goes further.
                let spin = timetable.spin(self.distances[index], self.rotations[index]);
                self.velocities[index] += spin.cross(self.offsets[index]) * rates.w;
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

    /// Turns round those that face the way that they go, and finds which of them `Flip2d` mirrors.
    #[inline(never)]
    pub(super) fn face(&mut self, rows: impl Rows<'a>, playbacks: &[Playback]) {
        for Row { index, timetable, .. } in rows {
            let (style, orientation) = (timetable.style(), timetable.orientation());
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
        let parent_of = |row: &Row| columns.parents.map_or(Entity::PLACEHOLDER, |parents| parents[row.index].parent());
        let mut rows = rows.peekable();
        // Neighbours mostly share a path and a parent.
        while let Some(first) = rows.next() {
            let (parent, path) = (spaces.anchors.index_of(parent_of(&first)), spaces.of_slot(first.slot));
            let between;
            let mapping = match [path, parent] {
                _ if path == parent => &Mapping::IDENTITY,
                [0, _] => &spaces.get(parent).from_world,
                [_, 0] => &spaces.get(path).to_world,
                _ => {
                    between = spaces.get(path).to(spaces.get(parent));
                    &between
                }
            };
            let is_alike = |row: &Row| row.slot == first.slot && parent_of(row) == parent_of(&first);
            let needs_turning = columns.look_ats.is_some() || !mapping.is_even;
            let mut next = Some(first);
            while let Some(row @ Row { index, .. }) = next {
                self.positions[index] = mapping.point(self.positions[index]);
                if needs_turning {
                    self.turn(row, mapping, target(columns, index, spaces, parent));
                }
                self.rotations[index] = mapping.rotation * self.rotations[index];
                next = rows.next_if(is_alike);
            }
        }
    }

    /// Turns a follower towards `target`, which is in its parent's space, or along a path that an uneven scale has bent.
    #[inline(never)]
    fn turn(&mut self, Row { index, timetable, .. }: Row, mapping: &Mapping, target: Option<Vec3A>) {
        let (orientation, distance, back) = (timetable.orientation(), self.distances[index], mapping.rotation.conjugate());
        let bent = |own: Vec3A| (back * (mapping.matrix * (self.rotations[index] * own))).as_dvec3();
        let (forward, up) = match target {
            Some(target) => {
                let sight = (back * (target - self.positions[index])).as_dvec3();
                let sight = sight.try_normalize().unwrap_or_else(|| timetable.path().tangent(distance));
                let roll = if orientation.facing == Facing::Yaw { 0.0 } else { timetable.path().roll(distance).to_radians() };
                (sight, if roll == 0.0 { orientation.up } else { DQuat::from_axis_angle(sight, roll) * orientation.up })
            }
            None if timetable.style().is_framed() && !mapping.is_even => {
                (bent(orientation.own_forward), bent(orientation.own_up).normalize_or(DVec3::Y))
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

/// What a follower looks at, in the space with the index `parent`.
#[inline(never)]
fn target(columns: &Columns, index: usize, spaces: Spaces, parent: u32) -> Option<Vec3A> {
    let target = match columns.look_ats?[index] {
        LookAt::Entity(target) => spaces.sights.sight(target, columns.entities[index])?,
        LookAt::Point(point) => point.as_dvec3(),
    };
    Some(spaces.get(parent).from_world.matrix * (target - spaces.get(parent).origin).as_vec3a())
}
