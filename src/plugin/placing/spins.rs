//! The stages that find angular velocities, for followers that have a pose.

use super::{
    block::{Block, NOWHERE, Row, Rows},
    columns::Columns,
    components::LookAt,
    space::{Mapping, Space, Spaces},
    stances::rolled_up,
};
use crate::{
    follow::Playback,
    motion::{Timetable, steering::Deviation},
};
use bevy::{
    math::{DQuat, DVec3},
    prelude::*,
};

/// An aimed rotation's rate is found from what it would be this many seconds earlier and later.
const GLANCE: f64 = 1e-6;

impl<'a> Block<'a> {
    /// How fast their paths or their keys turn them. It needs their rotations before any swing round a corner.
    #[inline(never)]
    pub(super) fn find_spins(&mut self, rows: impl Rows<'a>, playbacks: &[Playback], by_heading: bool) {
        for Row { index, timetable, style, .. } in rows {
            let (playback, pace, (piece, share)) = (&playbacks[index], self.paces[index], self.pieces[index]);
            let distance = || self.distance(index);
            let spin = if playback.is_by_distance() && !timetable.holds(distance()) && !timetable.path().is_closed() {
                Vec3A::ZERO
            } else if style.is_keyed() {
                let own_speed = if playback.is_by_distance() { timetable.speed(playback.time()) } else { 1.0 };
                let keyed = playback.keyed_time();
                let rate = (keyed.rate * playback.rate() / own_speed) as f32;
                if rate.is_finite() { timetable.keyed_spin(keyed.time) * rate } else { Vec3A::ZERO }
            } else if !style.turns() {
                Vec3A::ZERO
            } else if by_heading && style.is_flat() && piece.has_heading() {
                Vec3A::Z * (piece.turning(share) * piece.per_second * playback.rate() as f32)
            } else if timetable.holds(distance()) || timetable.path().is_closed() {
                let (piece, share) = self.rotation_pieces[index];
                piece.spin(share, self.rotations[index]) * pace
            } else {
                Vec3A::ZERO
            };
            self.spins[index] = match style.swings() && style.turns() {
                true => spin + timetable.swing_spin(distance(), self.rotations[index]) * pace,
                false => spin,
            };
        }
    }

    /// Takes them to the world, with their targets' movement and their paths' own turning. It needs their velocities
    /// in the world, and their places still in their paths' spaces.
    #[inline(never)]
    pub(super) fn carry_spins(&mut self, rows: impl Rows<'a>, columns: &Columns, spaces: Spaces) {
        let (mut last, mut to_world, mut of_path) = (NOWHERE, Mapping::IDENTITY, Vec3A::ZERO);
        for row @ Row { index, slot, style, .. } in rows {
            if slot != last {
                (last, to_world) = (slot, spaces.get(spaces.of_slot(slot)).to_world);
                of_path = spaces.spin_of(spaces.path_of(slot));
            }
            let own = match self.sight(row, columns, spaces).filter(|_| !style.mirrors()) {
                Some([sight, change]) => {
                    let back = to_world.rotation.as_dquat().conjugate();
                    Some(self.spin_towards(row, back * sight, back * (change - of_path.as_dvec3().cross(sight))))
                }
                None if style.turns() && !to_world.is_even => Some(self.spin_when_bent(row, to_world)),
                None => style.turns().then_some(self.spins[index]),
            };
            // One that the plugin does not turn still turns with its parent.
            let of_parent = || columns.parents.map_or(Vec3A::ZERO, |parents| spaces.spin_of(parents[index].parent()));
            self.spins[index] = own.map_or_else(of_parent, |own| of_path + to_world.rotation * own);
        }
    }

    /// From a follower to its target in the world, and how fast that changes.
    fn sight(&self, Row { index, slot, .. }: Row, columns: &Columns, spaces: Spaces) -> Option<[DVec3; 2]> {
        let (target, velocity) = match columns.look_ats?[index] {
            LookAt::Entity(target) => {
                (spaces.sights.sight(target, columns.entities[index])?, spaces.velocity_of(target))
            }
            LookAt::Point(point) => (point.as_dvec3(), DVec3::ZERO),
        };
        let space = spaces.get(spaces.of_slot(slot));
        let place = space.origin + (space.to_world.matrix * self.positions[index]).as_dvec3();
        Some([target - place, velocity - self.velocities[index].as_dvec3()])
    }

    fn spin_towards(&self, Row { index, timetable, .. }: Row, sight: DVec3, change: DVec3) -> Vec3A {
        rate_of(|seconds| {
            let forward = (sight + change * seconds).try_normalize().filter(|_| sight != DVec3::ZERO)?;
            let distance = self.distance(index) + f64::from(self.paces[index]) * seconds;
            timetable.orientation().aim(forward, rolled_up(timetable, distance, forward))
        })
    }

    /// Under an uneven scale.
    fn spin_when_bent(&self, Row { index, timetable, .. }: Row, mapping: Mapping) -> Vec3A {
        let (orientation, rotation) = (timetable.orientation(), self.rotations[index]);
        let bent = |vector: Vec3A| (mapping.rotation.conjugate() * (mapping.matrix * vector)).as_dvec3();
        let axis =
            |own: Vec3A, seconds: f64| bent(rotation * own) + bent(self.spins[index].cross(rotation * own)) * seconds;
        rate_of(|seconds| {
            orientation.aim(axis(orientation.own_forward, seconds), axis(orientation.own_up, seconds).try_normalize()?)
        })
    }
}

/// The angular velocity in the world of a follower that glides under a parent whose uneven scale bends its rotation.
/// `rotation` is in the parent's space, and `spin` is what it would be in the world without the glide.
#[inline(never)]
pub(super) fn bent_glide_spin(
    parent: &Space,
    timetable: &Timetable,
    rotation: Quat,
    spin: Vec3A,
    glide: &Deviation,
) -> Vec3A {
    let orientation = timetable.orientation();
    let bent = |mapping: &Mapping, rotation: DQuat| {
        let back = mapping.rotation.as_dquat().conjugate();
        let axis = |own: Vec3A| back * (mapping.matrix.as_dmat3() * (rotation * own.as_dvec3()));
        let aimed = orientation.aim(axis(orientation.own_forward), axis(orientation.own_up).try_normalize()?)?;
        Some(back.conjugate() * aimed)
    };
    let turned = |spin: Vec3A, seconds: f64| DQuat::from_vec4((spin.as_dvec3() * (0.5 * seconds)).extend(1.0));
    let turn = glide.turn.as_dquat();
    let Some(on_path) = bent(&parent.to_world, rotation.as_dquat() * turn.conjugate()) else { return spin };
    rate_of(|seconds| {
        let in_parent = bent(&parent.from_world, turned(spin, seconds) * on_path)?;
        bent(&parent.to_world, in_parent * turn * turned(glide.spin, seconds))
    })
}

/// The angular velocity of a rotation that is given for any seconds from now.
fn rate_of(rotation: impl Fn(f64) -> Option<DQuat>) -> Vec3A {
    let turn = rotation(GLANCE).zip(rotation(-GLANCE)).map(|(after, before)| after * before.conjugate());
    turn.map_or(Vec3A::ZERO, |turn| (turn.xyz() / GLANCE.copysign(turn.w)).as_vec3a())
}
