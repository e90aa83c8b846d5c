//! Paths that are one of a file's routes.

use super::{
    authored::set_shape,
    source::{AppliedFile, Source},
};
use crate::{
    error::{Error, Result},
    format::{Routes, with_spline},
    hash::mix,
    plugin::{
        errors::{Culprit, KeypathErrors, publish},
        files::Revisions,
    },
    shape::{Shape, Spline},
};
use bevy::prelude::*;

/// Makes this entity the path of one named route in a Tiled map, an LDtk project, a model, a drawing or a table.
///
/// It works as a [`PathHandle`](crate::PathHandle) does. The file is read once for all its routes, and other crates'
/// assets from the same file are left alone. A name that it does not have is listed in [`KeypathErrors`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{RouteHandle, Spline};
/// fn spawn_patrol(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(RouteHandle::new(assets.load("castle.tmx"), "patrol").with_spline(Spline::Rounded(16.0)));
/// }
/// ```
#[derive(Component, Clone, Debug, Default, FromTemplate, PartialEq, Reflect)]
#[require(Transform, Source, AppliedRoute)]
#[type_path = "bevy_keypath"]
#[non_exhaustive]
pub struct RouteHandle {
    /// The file.
    pub file: Handle<Routes>,
    /// The route's name, the tool's own id for it, or any other that [`Routes::get`] takes.
    pub name: String,
    /// The curve to lay through the route's points, in place of its own.
    pub spline: Option<Spline>,
}

impl RouteHandle {
    /// The route called `name`, as it was drawn.
    pub fn new(file: Handle<Routes>, name: impl Into<String>) -> Self {
        Self { file, name: name.into(), spline: None }
    }

    /// Lays another curve through its points.
    pub fn with_spline(self, spline: Spline) -> Self {
        Self { spline: Some(spline), ..self }
    }

    fn shape(&self, routes: &Routes) -> Result<Shape> {
        let route = routes.get(&self.name)?;
        let shape = self.spline.into_iter().fold(route.shape()?.clone(), with_spline);
        // A shape that cannot be built fails here, where its file is known and the old one still stands.
        shape.build().map_err(|error| routes.locate(route, error))?;
        route.notes().iter().for_each(|note| info!("route `{}`: {note}", self.name));
        Ok(shape)
    }
}

/// What was last asked of which revision of the file, and how that went. It is never saved or cloned.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct AppliedRoute {
    asked: Option<(AssetId<Routes>, String, Option<Spline>)>,
    revision: u64,
    fault: Option<Error>,
}

pub(crate) fn apply_routes(
    mut commands: Commands,
    mut paths: Query<(Entity, Ref<RouteHandle>, &mut AppliedRoute, &mut Source)>,
    (files, revisions): (Option<Res<Assets<Routes>>>, Res<Revisions>),
    mut errors: ResMut<KeypathErrors>,
) {
    let mut faults = Vec::new();
    for (entity, handle, mut applied, mut source) in &mut paths {
        let file = handle.file.id();
        // Compared as text where it is NaN, which equals nothing and would be tried on every frame.
        let is_same_spline = |spline: &Option<Spline>| {
            *spline == handle.spline || format!("{spline:?}") == format!("{:?}", handle.spline)
        };
        let is_same = applied
            .asked
            .as_ref()
            .is_some_and(|(asked, name, spline)| *asked == file && *name == handle.name && is_same_spline(spline));
        if (!is_same || revisions.has_changed(file, applied.revision))
            && let Some(routes) = files.as_ref().and_then(|files| files.get(file))
        {
            let shape = handle.shape(routes);
            let asked = Some((file, handle.name.clone(), handle.spline));
            *applied = AppliedRoute { asked, revision: revisions.latest, fault: shape.as_ref().err().cloned() };
            if let Ok(shape) = shape {
                // Another route has keys of its own, which followers have not passed.
                let file_name = handle.file.path().map_or_else(|| file.to_string(), ToString::to_string);
                let hash = file_name.bytes().chain(handle.name.bytes()).map(u64::from).fold(0, mix);
                let (revision, handle_changed) = (revisions.latest, handle.last_changed());
                source.file = Some(Box::new(AppliedFile { asset: None, revision, handle_changed, hash }));
                commands.queue(move |world: &mut World| set_shape(world, entity, shape, true));
            }
        }
        faults.extend(applied.fault.clone().map(|fault| (Culprit::Route(entity), fault)));
    }
    publish(&mut errors, Culprit::Route(Entity::PLACEHOLDER), faults);
}
