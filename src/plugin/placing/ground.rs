//! Where a point of a trail lies in the world for one carriage, which needs that at junctions.

use super::{
    components::Placement,
    origin::PathOrigin,
    space::{Space, Spaces},
    stances::lane_of,
};
use crate::{
    follow::{Ground, PointOnPath, path_entity},
    motion::Timetable,
};
use bevy::{math::DVec3, prelude::*};

pub(crate) struct CarriageGround<'a> {
    pub placement: Option<Placement>,
    pub origin: Option<PathOrigin>,
    /// A path entity's space.
    pub space_of: &'a dyn Fn(Entity) -> Option<Space>,
    /// The ground of the step before, and one over the seconds since.
    pub earlier: Option<(&'a dyn Ground, f64)>,
}

impl Spaces<'_> {
    /// Calls `work` with the ground of this step for a carriage with this offset and origin.
    pub fn with_ground(
        &self,
        placement: Option<Placement>,
        origin: Option<PathOrigin>,
        work: impl FnOnce(&dyn Ground),
    ) {
        let space_now = |path: Entity| self.anchors.space_of(path).copied();
        let space_before = |path: Entity| Some(*self.movement(path).1);
        let before = CarriageGround { placement, origin, space_of: &space_before, earlier: None };
        let per_second = self.last_step.filter(|_| !self.are_plain()).map(|(_, per_second)| f64::from(per_second));
        let earlier = per_second.map(|per_second| (&before as &dyn Ground, per_second));
        work(&CarriageGround { placement, origin, space_of: &space_now, earlier });
    }
}

impl CarriageGround<'_> {
    fn space(&self, timetable: &Timetable) -> Space {
        path_entity(timetable).and_then(self.space_of).unwrap_or(Space::WORLD)
    }
}

impl Ground for CarriageGround<'_> {
    fn lane(&self) -> f64 {
        self.placement.as_ref().map_or(0.0, Placement::lane)
    }

    fn position(&self, point: PointOnPath) -> DVec3 {
        let PointOnPath { timetable, lap, distance, offset } = point;
        let origin = self.origin.unwrap_or_default();
        let mut position = timetable.path().position_on_tangents(distance) + offset + origin.advance_by(timetable, lap);
        if let Some(placement) = self.placement.filter(|placement| placement.lane() > 0.0) {
            let (piece, share) = timetable.rotation_piece_at(distance);
            let lane = lane_of(&placement, timetable, || distance, piece.value(share));
            position += (lane.offset + lane.shift).as_dvec3();
        }
        let in_path_space = origin.vector(position.as_vec3a()) + Vec3A::from(origin.translation);
        let space = self.space(timetable);
        space.origin + (space.to_world.matrix * in_path_space).as_dvec3()
    }

    fn earlier(&self) -> Option<(&dyn Ground, f64)> {
        self.earlier
    }

    fn vector_on(&self, timetable: &Timetable, vector: DVec3) -> DVec3 {
        self.origin.unwrap_or_default().undo_vector(self.space(timetable).vector_from_world(vector))
    }
}
