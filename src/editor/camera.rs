//! Looking through a Bevy camera, and moving it.

use super::{
    EditorCamera,
    view::{CameraMove, View},
};
use bevy::prelude::*;
use bevy_egui::{PrimaryEguiContext, egui};

/// The editor's own camera if there is one, or else the game's.
pub(super) fn find(world: &mut World) -> Option<Entity> {
    let mut cameras = world.query::<(Entity, &Camera, Has<EditorCamera>, Has<Camera3d>, Has<PrimaryEguiContext>)>();
    let active = cameras.iter(world).filter(|(_, camera, ..)| camera.is_active);
    // Of several, the scene's camera is the 3D one or the one that draws first; overlays come after it.
    active
        .max_by_key(|&(_, camera, is_ours, is_3d, has_egui)| {
            (is_ours, is_3d, camera.order >= 0, -camera.order, has_egui)
        })
        .map(|found| found.0)
}

pub(super) fn view(world: &World, camera: Entity, path: Entity, points_per_logical_pixel: f32) -> Option<View> {
    let (lens, eye) = (world.get::<Camera>(camera)?, world.get::<GlobalTransform>(camera)?);
    let world_from_path = world.get::<GlobalTransform>(path).copied().unwrap_or_default().to_matrix().as_dmat4();
    let clip_from_path = lens.clip_from_view().as_dmat4() * eye.to_matrix().as_dmat4().inverse() * world_from_path;
    let Rect { min, max } = lens.logical_viewport_rect()?;
    let viewport =
        egui::Rect::from_min_max(egui::pos2(min.x, min.y), egui::pos2(max.x, max.y)) * points_per_logical_pixel;
    clip_from_path
        .determinant()
        .is_normal()
        .then(|| View::new(clip_from_path, viewport, world.get::<EditorCamera>(camera).is_some()))
}

pub(super) fn apply(world: &mut World, camera: Entity, path: Entity, change: CameraMove) {
    let to_world = world.get::<GlobalTransform>(path).copied().unwrap_or_default().affine();
    let (point, vector) = (
        |at: bevy::math::DVec3| to_world.transform_point3(at.as_vec3()),
        |way: bevy::math::DVec3| to_world.transform_vector3(way.as_vec3()),
    );
    let mut cameras = world.query_filtered::<(&mut Transform, &mut Projection), With<EditorCamera>>();
    let Ok((mut transform, mut projection)) = cameras.get_mut(world, camera) else { return };
    let mut moved = *transform;
    match change {
        CameraMove::Shift(shift) => moved.translation += vector(shift),
        CameraMove::Zoom(mut factor, fixed) => {
            if let Projection::Orthographic(lens) = &mut *projection {
                let scale = (lens.scale / factor as f32).clamp(1e-9, 1e12);
                factor = f64::from(std::mem::replace(&mut lens.scale, scale) / scale);
            }
            moved.translation = point(fixed).lerp(moved.translation, factor.recip() as f32);
        }
        CameraMove::Orbit(turn, pivot) => {
            let rotation = Quat::from_axis_angle(*moved.up(), turn.x as f32)
                * Quat::from_axis_angle(*moved.right(), turn.y as f32);
            moved.rotate_around(point(pivot), rotation);
        }
        CameraMove::Face([direction, up], pivot) => {
            let rotation = moved.looking_to(vector(direction), vector(up)).rotation;
            moved.translate_around(point(pivot), rotation * moved.rotation.inverse());
            moved.rotation = rotation;
        }
    }
    if moved.is_finite() {
        *transform = moved;
    }
}
