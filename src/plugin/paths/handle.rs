//! Paths that come from files.

use super::{
    authored::set_shape,
    source::{AppliedFile, Source},
};
use crate::{hash::mix, plugin::files::Revisions, shape::Shape};
use bevy::prelude::*;

/// Makes this entity the path that a `*.path.ron` file, a table, an SVG, a level or a model holds.
///
/// Keys become [`Keyframe`](crate::Keyframe) children, and other shapes a [`Shape`] component. A reload updates them
/// in place. All but RON take [`ImportOptions`](crate::ImportOptions) as their loader settings. A label, as in
/// `"level.path.svg#guard"`, picks one of a drawing's routes by its id or its number. If another crate loads the
/// same kind of file, a [`RouteHandle`](crate::RouteHandle) suits better.
#[derive(Component, Clone, Debug, Default, FromTemplate, PartialEq, Reflect)]
#[require(Transform, Source)]
#[type_path = "bevy_keypath::plugin::assets"]
pub struct PathHandle(pub Handle<Shape>);

pub(crate) fn apply_files(
    mut commands: Commands,
    mut paths: Query<(Entity, Ref<PathHandle>, &mut Source)>,
    (shapes, revisions): (Res<Assets<Shape>>, Res<Revisions>),
) {
    for (entity, handle, mut source) in &mut paths {
        let (asset, handle_changed) = (handle.0.id(), handle.last_changed());
        if let Some(file) = source.bypass_change_detection().file.as_mut().filter(|file| file.asset == Some(asset))
            && !revisions.has_changed(asset, file.revision)
            && !(handle.is_changed() && handle_changed != file.handle_changed)
        {
            file.revision = revisions.latest;
            continue;
        }
        let Some(shape) = shapes.get(asset).cloned() else { continue };
        let name = handle.0.path().map_or_else(|| asset.to_string(), ToString::to_string);
        let hash = name.bytes().map(u64::from).fold(0, mix);
        source.file =
            Some(Box::new(AppliedFile { asset: Some(asset), revision: revisions.latest, handle_changed, hash }));
        commands.queue(move |world: &mut World| set_shape(world, entity, shape, true));
    }
}
