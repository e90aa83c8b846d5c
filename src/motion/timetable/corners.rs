//! The places where a follower's rotation would jump, and how it and its lane get round them.

use super::index::{Indexed, Stretch};
use crate::{
    path::{Path, Spot},
    portable::{compose, dot, short_turn},
};
use bevy::math::{Quat, Vec3, Vec3A};

/// A jump of fewer radians than this is within the promise for rotations, and is no corner.
const SLIGHTEST: f32 = 6e-4;
/// Lanes meet at most this many offsets beyond a corner. At a sharper one, a follower cuts across.
const MITRE_LIMIT: f32 = 4.0;
/// No lane feels a corner from further than this many offsets.
const LANE_REACH: f32 = 2.0 * (MITRE_LIMIT + 1.0);
/// Far enough from a cusp in parameter for rounding not to decide the direction.
const BESIDE: f64 = 1e-4;

/// Each pair is for the way in and the way out.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    distance: f64,
    /// How far it may reach on each side: to an end of the path, or half-way to the next corner.
    room: [f32; 2],
    /// The same for lanes, which may be reached by the corners at both ends of a leg at once.
    legs: [f32; 2],
    rotations: [Quat; 2],
    tangents: [Vec3A; 2],
    /// The turn from the one rotation to the other, in the follower's own axes.
    turn: Vec3,
    /// Where the next corner becomes the nearest.
    end: f64,
}

impl Stretch for Corner {
    fn end(&self) -> f64 {
        self.end
    }
}

pub(crate) struct Corners(Indexed<Corner>);

impl Corners {
    /// `rotation` is asked for the rotation at a spot, and whether that is on the way in to a corner.
    pub(super) fn new(path: &Path, rotation: impl Fn(Spot, bool) -> Quat) -> Option<Self> {
        let (count, length) = (path.segments().len(), path.length());
        let joints = (usize::from(!path.is_closed())..count).map(|segment| {
            (
                Spot { segment, t: 0.0 },
                [Spot { segment: (segment + count - 1) % count, t: 1.0 }, Spot { segment, t: 0.0 }],
            )
        });
        let cusps = path
            .corner_spots()
            .into_iter()
            .filter(|spot| spot.t > 0.0)
            .map(|spot| (spot, [spot.t - BESIDE, spot.t + BESIDE].map(|t| Spot { t: t.clamp(0.0, 1.0), ..spot })));
        let corner = |(spot, sides): (Spot, [Spot; 2])| {
            let rotations = [rotation(sides[0], true), rotation(sides[1], false)];
            let turn = Vec3::from(short_turn(compose(rotations[0].conjugate(), rotations[1])));
            let tangents = sides.map(|side| path.segments()[side.segment].tangent(side.t).as_vec3a());
            let distance = path.distance_of(spot);
            (turn.length() > SLIGHTEST).then_some(Corner {
                distance,
                room: [0.0; 2],
                legs: [0.0; 2],
                rotations,
                tangents,
                turn,
                end: f64::INFINITY,
            })
        };
        let mut corners: Vec<Corner> = joints.chain(cusps).filter_map(corner).collect();
        corners.sort_by(|a, b| a.distance.total_cmp(&b.distance));

        let (&first, &last) = (corners.first()?, corners.last()?);
        let across_seam = 0.5 * (first.distance + length - last.distance);
        let outer_rooms = if path.is_closed() { [across_seam; 2] } else { [first.distance, length - last.distance] };
        let middles: Vec<f64> = corners.windows(2).map(|pair| 0.5 * (pair[1].distance - pair[0].distance)).collect();
        let rooms = [outer_rooms[0]]
            .into_iter()
            .chain(middles.iter().copied())
            .zip(middles.iter().copied().chain([outer_rooms[1]]));
        for (corner, (before, after)) in corners.iter_mut().zip(rooms) {
            (corner.room, corner.end) = ([before as f32, after as f32], corner.distance + after);
        }
        corners.iter_mut().for_each(|corner| corner.legs = corner.room.map(|room| 2.0 * room));
        let (first, last, count) = (corners[0], corners[corners.len() - 1], corners.len());
        if path.is_closed() {
            // A corner's reach goes on across the seam.
            corners.insert(0, Corner { distance: last.distance - length, end: (last.end - length).max(0.0), ..last });
            corners.push(Corner { distance: first.distance + length, ..first });
        } else {
            (corners[0].legs[0], corners[count - 1].legs[1]) = (first.room[0], last.room[1]);
        }
        corners.last_mut()?.end = f64::INFINITY;
        Some(Self(Indexed::new(corners, length)))
    }

    /// The nearest corner to `distance`, which lies on the path.
    #[inline]
    pub(super) fn nearest(&self, distance: f64) -> &Corner {
        self.0.find(distance)
    }

    /// What takes a follower along its lane to where that meets the next one, and how that changes with distance.
    /// `offset` is in its own axes, and `rotation` is the path's own at `distance`.
    #[inline]
    pub fn mitre(&self, distance: f64, rotation: Quat, offset: Vec3A) -> [Vec3A; 2] {
        if (distance - self.nearest(distance).distance).abs() as f32 >= LANE_REACH * offset.length() {
            return [Vec3A::ZERO; 2];
        }
        let (corners, nearest) = (&self.0.pieces, self.0.index_of(distance));
        let own = corners[nearest].mitre(distance, rotation, offset);
        let across_the_leg = nearest.wrapping_add_signed([-1, 1][corners[nearest].side(distance, rotation).1]);
        let other =
            corners.get(across_the_leg).map_or([Vec3A::ZERO; 2], |other| other.mitre(distance, rotation, offset));
        [own[0] + other[0], own[1] + other[1]]
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

impl Corner {
    /// How far past it a follower is, and 0 on the way in or 1 on the way out. On the very point, its rotation tells.
    #[inline]
    fn side(&self, distance: f64, rotation: Quat) -> (f32, usize) {
        let (past, [way_in, way_out]) = ((distance - self.distance) as f32, self.rotations);
        let is_on_it = past.abs() <= 1e-6 * self.room[0].min(self.room[1]);
        (
            past,
            usize::from(if is_on_it { dot(rotation, way_out).abs() > dot(rotation, way_in).abs() } else { past > 0.0 }),
        )
    }

    /// `rotation`, the path's own at `distance`, eased round the corner over `turn_distance`.
    #[inline]
    pub fn swing(&self, distance: f64, rotation: Quat, turn_distance: f32) -> Quat {
        let Some((x, side, _)) = self.share_of_swing(distance, rotation, turn_distance) else { return rotation };
        compose(rotation, Quat::from_scaled_axis(self.turn * (x * x * (3.0 - 2.0 * x) - side as f32)))
    }

    /// What that swing adds to the turning, as an axis times radians for each unit of distance.
    pub fn spin(&self, distance: f64, rotation: Quat, turn_distance: f32) -> Vec3A {
        let swing = self.share_of_swing(distance, rotation, turn_distance);
        swing.map_or(Vec3A::ZERO, |(x, _, reach)| rotation * Vec3A::from(self.turn) * (3.0 * x * (1.0 - x) / reach))
    }

    /// How far through its swing a follower is, on which side, and how far the swing reaches on each.
    #[inline]
    fn share_of_swing(&self, distance: f64, rotation: Quat, turn_distance: f32) -> Option<(f32, usize, f32)> {
        let ((past, side), reach) =
            (self.side(distance, rotation), (0.5 * turn_distance).min(self.room[0]).min(self.room[1]));
        (past.abs() < reach).then(|| (0.5 + 0.5 * past / reach, side, reach))
    }

    /// Its share of [`Corners::mitre`].
    fn mitre(&self, distance: f64, rotation: Quat, offset: Vec3A) -> [Vec3A; 2] {
        let ((past, side), size) = (self.side(distance, rotation), offset.length());
        if past.abs() >= (LANE_REACH * size).min(self.legs[side]) {
            return [Vec3A::ZERO; 2];
        }
        let ([way_in, way_out], offsets) = (self.tangents, self.rotations.map(|rotation| rotation * offset));
        let both = way_in + way_out;
        let along = (offsets[1] - offsets[0]).dot(both) / both.length_squared().max(1e-4);
        let meeting = offsets[0].midpoint(offsets[1])
            + (way_in - way_out) * (0.5 * along.min(MITRE_LIMIT * size).max(-MITRE_LIMIT * size));
        // Over twice the way that it has to make up, it neither stops on the inside nor races on the outside.
        let shift = meeting - offsets[side];
        let reach = (2.0 * shift.length()).min(self.legs[side]);
        if past.abs() >= reach {
            return [Vec3A::ZERO; 2];
        }
        [shift * (1.0 - past.abs() / reach), shift * ([1.0, -1.0][side] / reach)]
    }
}
