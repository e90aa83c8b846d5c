//! Looking through a Bevy camera, and moving it.

use crate::editor::workspace::view::{CameraMove, View};
use bevy::{
    camera::RenderTarget,
    prelude::*,
    window::{PrimaryWindow, WindowRef},
};
use bevy_egui::{EguiContext, EguiGlobalSettings, EguiSchedule, PrimaryEguiContext, egui};

/// Lets the editor pan, zoom and turn this camera. Without one, it looks through yours and leaves it alone.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component)]
#[type_path = "bevy_keypath::editor"]
pub struct EditorCamera;

/// Whether it is an active camera that draws to the main window.
fn is_on_screen(world: &World, camera: Entity) -> bool {
    let has_the_window = match world.get::<RenderTarget>(camera) {
        None | Some(RenderTarget::Window(WindowRef::Primary)) => true,
        Some(RenderTarget::Window(WindowRef::Entity(window))) => world.get::<PrimaryWindow>(*window).is_some(),
        Some(_) => false,
    };
    has_the_window && world.get::<Camera>(camera).is_some_and(|camera| camera.is_active)
}

pub fn egui_host(world: &mut World) -> Option<Entity> {
    world.query_filtered::<Entity, With<PrimaryEguiContext>>().iter(world).next()
}

/// Moves egui to a camera that can show it, if it has none. A game that places egui itself is left alone, unless there
/// is a question that `must` be asked.
pub fn rehouse_egui(world: &mut World, must: bool) {
    let is_automatic = world.get_resource::<EguiGlobalSettings>().is_some_and(|egui| egui.auto_create_primary_context);
    let host = egui_host(world);
    let is_seen = |host: Entity| {
        // It may have been given a second window on purpose.
        let has_a_window = matches!(world.get::<RenderTarget>(host), None | Some(RenderTarget::Window(_)));
        has_a_window && world.get::<Camera>(host).is_some_and(|camera| camera.is_active)
    };
    if !(is_automatic || must) || host.is_some_and(is_seen) {
        return;
    }
    let mut cameras = world.query::<(Entity, &Camera)>();
    let on_top = cameras.iter(world).filter(|found| is_on_screen(world, found.0)).max_by_key(|found| found.1.order);
    let Some(camera) = on_top.map(|found| found.0).or_else(|| must.then(|| world.spawn(Camera2d).id())) else { return };
    if let Some(host) = host {
        world.entity_mut(host).remove::<(PrimaryEguiContext, EguiContext, EguiSchedule)>();
    }
    world.entity_mut(camera).insert(PrimaryEguiContext);
}

/// The editor's own camera if there is one, or else the game's.
pub fn find(world: &mut World) -> Option<Entity> {
    let mut cameras = world.query::<(Entity, &Camera, Has<EditorCamera>, Has<Camera3d>, Has<PrimaryEguiContext>)>();
    let active = cameras.iter(world).filter(|found| is_on_screen(world, found.0) || (found.1.is_active && found.4));
    // Of several, the scene's camera is the 3D one or the one that draws first; overlays come after it.
    active
        .max_by_key(|&(_, camera, is_ours, is_3d, has_egui)| {
            (is_ours, is_3d, camera.order >= 0, -camera.order, has_egui)
        })
        .map(|found| found.0)
}

pub fn view(world: &World, camera: Entity, path: Entity, points_per_logical_pixel: f32) -> Option<View> {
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

pub fn apply(world: &mut World, camera: Entity, path: Entity, change: CameraMove) {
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
