//! Keeping each path entity's [`Path`] in step with its keys or its shape.

use super::{
    authored::shape_of,
    doubts::{Authored, Doubts},
    keyframe::{Keyframe, MotionPath, PathMarks},
    source::Source,
};
use crate::{
    error::Result,
    hash::mix,
    path::{KeyIds, Path},
    plugin::{
        builds::{BackgroundAbove, for_each_in_parallel, in_background, take_finished},
        errors::{Culprit, KeypathErrors, publish},
    },
    shape::{Key, Shape},
};
use bevy::{ecs::query::QueryData, prelude::*};
use std::sync::Arc;

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct PathEntity {
    entity: Entity,
    source: &'static mut Source,
    shape: Option<Ref<'static, Shape>>,
    motion_path: Option<Ref<'static, MotionPath>>,
    marks: Option<Ref<'static, PathMarks>>,
    children: Option<Ref<'static, Children>>,
    has_path: Has<Path>,
}

type Keys<'w, 's> = Query<'w, 's, (Ref<'static, Keyframe>, Ref<'static, Transform>)>;

struct Build {
    entity: Entity,
    shape: Arc<Shape>,
    key_ids: KeyIds,
    result: Option<Result<Path>>,
}

impl Build {
    fn run(&mut self) -> Result<Path> {
        Ok(self.shape.build()?.with_key_ids(std::mem::take(&mut self.key_ids)))
    }
}

fn differ_only_in_rotations(old: &Shape, new: &Shape) -> bool {
    let (Shape::Keyframes(old), Shape::Keyframes(new)) = (old, new) else { return false };
    let is_alike = |(old, new): (&Key, &Key)| *old == Key { rotation: old.rotation, ..new.clone() };
    (old.closed, old.spline, old.ends, &old.marks, old.keys.len())
        == (new.closed, new.spline, new.ends, &new.marks, new.keys.len())
        && old.keys.iter().zip(&new.keys).all(is_alike)
}

fn tick<T>(component: &Ref<T>) -> u64 {
    u64::from(component.last_changed().get())
}

impl PathEntityItem<'_, '_> {
    /// A hash of which components and enabled keys it has, and when they last changed.
    fn stamp(&self, keys: &Keys) -> u64 {
        match (&self.shape, &self.motion_path) {
            (Some(shape), _) => mix(mix(1, tick(shape)), self.marks.as_ref().map_or(0, tick)),
            (None, Some(motion_path)) => {
                let of_key = |key: Entity| {
                    let (keyframe, transform) = keys.get(key).ok()?;
                    Some(mix(key.to_bits(), tick(&keyframe) << 32 | tick(&transform)))
                };
                let children = self.children.as_deref().into_iter().flat_map(Children::iter);
                let keys = children.filter_map(of_key).fold(0, mix);
                let own = tick(motion_path) << 32 | self.children.as_ref().map_or(0, tick);
                mix(mix(keys, own), self.marks.as_ref().map_or(0, tick))
            }
            (None, None) => 0,
        }
    }

    /// Reads its shape again, and returns the build that it needs, if any.
    fn reread(&mut self, keys: &Keys, commands: &mut Commands) -> Option<Build> {
        let mut key_ids = KeyIds { file: self.source.file.as_ref().map_or(0, |file| file.hash), keys: Vec::new() };
        let authored =
            (self.shape.as_deref(), self.motion_path.as_deref(), self.marks.as_deref(), self.children.as_deref());
        let key = |child: Entity| {
            let (keyframe, transform) = keys.get(child).ok()?;
            key_ids.keys.push(child.to_bits());
            Some((keyframe.into_inner(), transform.into_inner()))
        };
        let Some(shape) = shape_of(authored, key) else {
            // One that the game has put there stays. One that came from keys, on this entity or its original, goes.
            let (built, is_keyed) = (self.source.built.take(), self.motion_path.is_some());
            commands.entity(self.entity).queue_silenced(move |mut entity: EntityWorldMut| {
                let is_ours = |path: &Path| {
                    built.is_some_and(|built| built.is(path)) || (is_keyed && !path.key_ids().keys.is_empty())
                };
                if entity.get::<Path>().is_some_and(is_ours) {
                    entity.remove::<Path>();
                }
            });
            (self.source.shape, self.source.fault) = (None, None);
            return None;
        };
        if self.source.shape.as_deref() == Some(&shape) {
            return None;
        }
        let is_as_built = self.source.fault.is_none() && self.shape.is_none();
        self.source.is_only_turned =
            is_as_built && self.source.shape.as_ref().is_some_and(|old| differ_only_in_rotations(old, &shape));
        let shape = self.source.shape.insert(Arc::new(shape)).clone();
        Some(Build { entity: self.entity, shape, key_ids, result: None })
    }

    fn finish(&mut self, result: Result<Path>, commands: &mut Commands) {
        self.source.fault = result.as_ref().err().cloned().map(Box::new);
        if let Ok(path) = result {
            let (path, mut entity) = (self.source.built.insert(path).clone(), commands.entity(self.entity));
            if self.source.is_only_turned && self.has_path {
                // The curve is as it was, so a game that watches for a changed `Path` is not troubled.
                entity.queue_silenced(|mut entity: EntityWorldMut| {
                    if let Some(mut old) = entity.get_mut::<Path>() {
                        *old.bypass_change_detection() = path;
                    }
                });
            } else {
                entity.try_insert(path);
            }
        }
    }

    /// Takes up a finished background build, and returns any build that is due.
    fn tend(&mut self, keys: &Keys, commands: &mut Commands) -> Option<Build> {
        if let Some(result) = take_finished(&mut self.source.bypass_change_detection().task) {
            self.finish(result, commands);
        } else if let Some(built) = self.source.built.as_ref().filter(|_| !self.has_path) {
            commands.entity(self.entity).try_insert(built.clone());
        }
        // A running build is left to finish, or a long drag would never show.
        if self.source.task.is_some() {
            return None;
        }
        let stamp = self.stamp(keys);
        if std::mem::replace(&mut self.source.stamp, stamp) == stamp {
            return None;
        }
        self.reread(keys, commands)
    }
}

pub(crate) fn build(
    mut commands: Commands,
    mut paths: Query<PathEntity>,
    keys: Keys,
    authored: Authored,
    mut doubts: ResMut<Doubts>,
    mut errors: ResMut<KeypathErrors>,
    background_above: Res<BackgroundAbove>,
) {
    let mut doubtful: Vec<Entity> = doubts.find(&authored).collect();
    let mut builds = Vec::new();
    for &entity in &doubtful {
        let Ok(mut path) = paths.get_mut(entity) else { continue };
        match path.tend(&keys, &mut commands) {
            Some(mut build) if build.shape.size() > background_above.0 => {
                path.source.task = Some(in_background(move || build.run()));
            }
            build => builds.extend(build),
        }
    }
    for_each_in_parallel(&mut builds, |build| build.result = Some(build.run()));
    for Build { entity, result, .. } in builds {
        if let (Ok(mut path), Some(result)) = (paths.get_mut(entity), result) {
            path.finish(result, &mut commands);
        }
    }

    let mut faults = Vec::new();
    doubtful.retain(|&entity| {
        let Ok(PathEntityReadOnlyItem { source, has_path, .. }) = paths.get(entity) else { return false };
        faults.extend(source.fault.as_deref().map(|fault| (Culprit::Path(entity), fault.clone())));
        source.fault.is_some() || source.task.is_some() || (source.built.is_some() && !has_path)
    });
    doubts.unsettled = doubtful;
    publish(&mut errors, Culprit::Path(Entity::PLACEHOLDER), faults);
}
