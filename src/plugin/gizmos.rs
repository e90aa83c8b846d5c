//! Debug drawing of paths.

use super::timetables::Timetables;
use crate::path::Path;
use bevy::{gizmos::config::GizmoConfigStore, prelude::*};

const MOST_POINTS: usize = 20_000;
const MOST_MARKS: usize = 2_000;
const COMB_TEETH: usize = 300;

/// Draws this entity's path with Bevy's gizmos.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default)]
#[type_path = "bevy_keypath::plugin::gizmos"]
#[non_exhaustive]
pub struct PathGizmo {
    /// The colour of the curve.
    pub color: Color,
    /// Whether to draw the keys.
    pub keys: bool,
    /// Marks this many frames a second for each motion in use on the path, so that speed shows as spacing. 0 for none.
    pub frame_marks: f32,
    /// Whether to draw a comb whose teeth are as long as the curvature.
    pub comb: bool,
}

impl Default for PathGizmo {
    fn default() -> Self {
        Self { color: Color::srgb(0.55, 0.75, 1.0), keys: true, frame_marks: 0.0, comb: false }
    }
}

impl PathGizmo {
    /// Sets the colour of the curve.
    pub fn with_color(self, color: impl Into<Color>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// Marks this many frames a second.
    pub fn with_frame_marks(self, frame_marks: f32) -> Self {
        Self { frame_marks, ..self }
    }

    /// Draws the curvature comb.
    pub fn with_comb(self) -> Self {
        Self { comb: true, ..self }
    }
}

pub(super) fn register(app: &mut App) {
    let draw = draw.run_if(resource_exists::<GizmoConfigStore>).after(TransformSystems::Propagate);
    app.register_type::<PathGizmo>().add_systems(PostUpdate, draw);
}

fn draw(mut gizmos: Gizmos, paths: Query<(Entity, &Path, &PathGizmo, &GlobalTransform)>, timetables: Res<Timetables>) {
    for (entity, path, style, transform) in &paths {
        let to_world = |point: bevy::math::DVec3| transform.transform_point(point.as_vec3());
        gizmos.linestrip(path.polyline(24, MOST_POINTS).map(to_world), style.color);
        let (low, high) = path.bounds();
        let size = to_world(low).distance(to_world(high));
        for mark in path.marks().iter().take(if style.keys { MOST_MARKS } else { 0 }) {
            gizmos.sphere(to_world(path.position(mark.distance)), 0.008 * size, Color::WHITE).resolution(12);
        }

        let on_this_path =
            timetables.slots.iter().take_while(|_| style.frame_marks > 0.0).filter(|slot| slot.path == entity);
        for timetable in on_this_path.filter_map(|slot| slot.timetable.as_ref()) {
            let step = f64::from(style.frame_marks).recip().max(timetable.duration() / MOST_MARKS as f64);
            for frame in 0..=(timetable.duration() / step) as usize {
                let position = transform.transform_point(timetable.position(frame as f64 * step));
                gizmos.cross(position, 0.004 * size, Color::srgb(1.0, 0.8, 0.3));
            }
        }
        if style.comb {
            let teeth = || (0..=COMB_TEETH).map(|tooth| path.length() * tooth as f64 / COMB_TEETH as f64);
            let mean = teeth().map(|distance| path.curvature(distance)).sum::<f64>() / COMB_TEETH as f64;
            let unit = 0.04 * low.distance(high);
            for distance in teeth().filter(|_| mean > 0.0) {
                let (root, tooth) =
                    (path.position(distance), (path.curvature_vector(distance) / mean).clamp_length_max(5.0) * unit);
                gizmos.line(to_world(root), to_world(root - tooth), style.color.with_alpha(0.35));
            }
        }
    }
}
