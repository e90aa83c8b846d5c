//! The systems that edit the hierarchy, the TAP curve and the local splines while sprites follow them.
//!
//! Each starts from the file's shape, and stands back once the user has edited the path by hand.

use super::{Demo, Exhibit, Scene};
use bevy::{
    ecs::system::SystemParam,
    math::{DVec2, DVec3},
    prelude::*,
};
use bevy_keypath::{Hierarchy, OffsetFrame, TapPiece, editor::Editor, prelude::*};

/// The local splines below the cubic, from the top.
pub const LOCAL_SPLINES: [Spline; 2] = [Spline::S(1), Spline::B2(2)];

#[derive(SystemParam)]
pub struct Director<'w, 's> {
    commands: Commands<'w, 's>,
    demo: Res<'w, Demo>,
    editor: Res<'w, Editor>,
    files: Res<'w, Assets<Shape>>,
    time: Res<'w, Time>,
    exhibits: Query<'w, 's, (Entity, &'static Exhibit, Option<&'static PathHandle>)>,
}

/// A scene's editable path, its shape in the file, and the paths derived from it.
struct Cast {
    path: Entity,
    at_rest: Shape,
    derived: Vec<Entity>,
    /// The seconds to animate by, unless the path is to be left alone.
    seconds: Option<f64>,
}

impl Director<'_, '_> {
    fn cast(&self, scene: Scene) -> Option<Cast> {
        let exhibits =
            || self.exhibits.iter().filter(|(_, exhibit, _)| exhibit.scene == scene && self.demo.scene == scene);
        let (path, handle) = exhibits().find_map(|(entity, _, handle)| Some((entity, handle?)))?;
        let mut derived: Vec<Entity> = exhibits().map(|exhibit| exhibit.0).filter(|&entity| entity != path).collect();
        derived.sort_by_key(|entity| entity.index());
        let animates = self.demo.animates && !self.editor.has_unsaved_edits(path);
        Some(Cast {
            path,
            at_rest: self.files.get(&handle.0)?.clone(),
            derived,
            seconds: animates.then(|| self.time.elapsed_secs_f64()),
        })
    }
}

pub fn hierarchy(mut director: Director, mut shapes: Query<&mut Shape>) {
    let Some(Cast { path, at_rest: Shape::Hierarchy(at_rest), derived, seconds }) = director.cast(Scene::Hierarchy)
    else {
        return;
    };
    let Ok(mut shape) = shapes.get_mut(path) else { return };
    if let Some(seconds) = seconds {
        let (size, lean) = (0.95 + 0.42 * (0.9 * seconds).sin(), 0.25 * (0.55 * seconds).sin());
        let mut moved = at_rest.clone();
        moved.base.iter_mut().for_each(|point| *point = DVec2::from_angle(lean).rotate(*point) * size);
        moved.base[1].y += 35.0 * (1.3 * seconds).sin();
        *shape = moved.into();
    }
    if let (Shape::Hierarchy(now), Ok(mut older), [beside]) = (&*shape, with_tangent_offsets(&at_rest), &derived[..])
        && now.base.len() == older.base.len()
    {
        older.base.clone_from(&now.base);
        director.commands.entity(*beside).insert(Shape::from(older));
    }
}

/// The same curve, with its offsets stored the older way.
fn with_tangent_offsets(hierarchy: &Hierarchy) -> bevy_keypath::Result<Hierarchy> {
    let mut older = Hierarchy::new(hierarchy.base.iter().copied());
    older.frame = OffsetFrame::Tangent;
    let mut offsets = hierarchy.offsets.clone();
    offsets.sort_by_key(|offset| offset.level);
    for offset in offsets {
        older.move_point(offset.level, offset.index, hierarchy.control_points(offset.level)?[offset.index].position)?;
    }
    Ok(older)
}

pub fn tap(director: Director, mut shapes: Query<&mut Shape>) {
    let Some(Cast { path, at_rest: Shape::Tap(mut tap), seconds: Some(seconds), .. }) = director.cast(Scene::Tap)
    else {
        return;
    };
    let turns = tap
        .pieces
        .iter_mut()
        .filter_map(|piece| if let TapPiece::Turn { radii, .. } = piece { Some(radii) } else { None });
    for (index, radius) in turns.flatten().enumerate() {
        *radius *= 1.0 + 0.45 * ((0.7 + 0.11 * index as f64) * seconds + 2.4 * index as f64).sin();
    }
    shapes.get_mut(path).into_iter().for_each(|mut shape| *shape = tap.clone().into());
}

pub fn locality(mut director: Director, children: Query<&Children>, mut keys: Query<&mut Transform, With<Keyframe>>) {
    let Some(Cast { path, at_rest: Shape::Keyframes(at_rest), derived, seconds }) = director.cast(Scene::Locality)
    else {
        return;
    };
    let Ok(children) = children.get(path) else { return };
    let middle = at_rest.keys.len() / 2;
    if let (Some(seconds), Some(mut key)) = (seconds, children.get(middle).and_then(|&key| keys.get_mut(key).ok())) {
        key.translation = (at_rest.keys[middle].at + DVec3::Y * (40.0 + 30.0 * (1.6 * seconds).sin())).as_vec3();
    }
    let places: Vec<Vec3> = keys.iter_many(children).map(|key| key.translation).collect();
    for (beside, spline) in derived.into_iter().zip(LOCAL_SPLINES) {
        director.commands.entity(beside).insert(Shape::from(Keyframes::through(places.clone()).with_spline(spline)));
    }
}
