//! Keeping each path entity's [`Path`] in step with its keys or its shape.

use super::{
    KeyframeBundle, KeypathErrors, MotionPath,
    builds::{BackgroundAbove, for_each_in_parallel, in_background, take_finished},
    errors::Culprit,
    keyframe::Keyframe,
};
use crate::{Key, Keyframes, Path, Result, Shape};
use bevy::{
    ecs::{
        component::{ComponentId, Mutable, RequiredComponentsRegistrator, StorageType},
        entity::EntityHashSet,
    },
    prelude::*,
    tasks::Task,
};
use std::sync::Arc;

/// The result on every path entity. One inserted by hand makes a path too.
impl Component for Path {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn register_required_components(_: ComponentId, required: &mut RequiredComponentsRegistrator) {
        required.register_required(Transform::default);
    }
}

/// Makes its entity a path, which is rebuilt when the shape changes. It wins over a [`MotionPath`] beside it.
impl Component for Shape {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn register_required_components(_: ComponentId, required: &mut RequiredComponentsRegistrator) {
        required.register_required(Transform::default);
        required.register_required(Source::default);
    }
}

/// What a path entity was last built from, so that a change that changes nothing costs no build.
#[derive(Component, Default)]
pub(crate) struct Source {
    pub shape: Option<Arc<Shape>>,
    task: Option<Task<Result<Path>>>,
}

/// Path entities that may have changed, or whose build is still running.
#[derive(Resource, Default)]
pub(super) struct StalePaths(EntityHashSet);

/// Removals are observed rather than polled, since a fixed schedule can skip the frame that saw them.
pub(super) fn notice_removal(
    removed: On<Remove, (Keyframe, Children, Shape, MotionPath, Source)>,
    entities: Query<(Option<&ChildOf>, Has<Keyframe>, Has<Source>)>,
    mut stale: ResMut<StalePaths>,
) {
    if let Ok((parent, is_key, is_path)) = entities.get(removed.entity) {
        stale.0.extend(parent.filter(|_| is_key).map(ChildOf::parent));
        stale.0.extend(is_path.then_some(removed.entity));
    }
}

type ChangedKey = (With<Keyframe>, Or<(Changed<Transform>, Changed<Keyframe>)>);
type ChangedPath = (With<Source>, Or<(Changed<MotionPath>, Changed<Shape>, Changed<Children>)>);

pub(super) fn notice_changes(
    keys: Query<&ChildOf, ChangedKey>,
    paths: Query<Entity, ChangedPath>,
    mut stale: ResMut<StalePaths>,
) {
    stale.0.extend(keys.iter().map(ChildOf::parent).chain(&paths));
}

type Authored<'a> = (Option<&'a Shape>, Option<&'a MotionPath>, Option<&'a Children>);

/// The shape that a path entity's components describe, if it has any keys.
pub(crate) fn shape_of<'a>(
    (shape, motion_path, children): Authored,
    key: impl Fn(Entity) -> Option<(&'a Keyframe, &'a Transform)>,
) -> Option<Shape> {
    shape.cloned().or_else(|| {
        let &MotionPath { closed, spline, ends } = motion_path?;
        let keys: Vec<Key> =
            children?.iter().filter_map(key).map(|(keyframe, transform)| keyframe.key(transform)).collect();
        (!keys.is_empty()).then_some(Shape::Keyframes(Keyframes { keys, closed, spline, ends }))
    })
}

pub(super) fn build(
    mut commands: Commands,
    mut stale: ResMut<StalePaths>,
    mut paths: Query<(&mut Source, Authored)>,
    keys: Query<(&Keyframe, &Transform)>,
    mut errors: ResMut<KeypathErrors>,
    background_above: Res<BackgroundAbove>,
) {
    let mut builds: Vec<(Entity, Arc<Shape>, Option<Result<Path>>)> = Vec::new();
    let mut finished = Vec::new();
    stale.0.retain(|&entity| {
        let Ok((mut source, authored)) = paths.get_mut(entity) else {
            errors.clear(Culprit::Path(entity));
            return false;
        };
        finished.extend(take_finished(&mut source.task).map(|built| (entity, Some(built))));
        // A running build is left to finish, or a long drag would never show.
        if source.task.is_some() {
            return true;
        }
        let shape = shape_of(authored, |child| keys.get(child).ok());
        if shape.as_ref() != source.shape.as_deref() {
            source.shape = shape.map(Arc::new);
            match source.shape.clone() {
                None => finished.push((entity, None)),
                Some(shape) if shape.size() > background_above.0 => {
                    source.task = Some(in_background(move || shape.build()))
                }
                Some(shape) => builds.push((entity, shape, None)),
            }
        }
        source.task.is_some()
    });
    for_each_in_parallel(&mut builds, 2, |(_, shape, built)| *built = Some(shape.build()));

    for (entity, built) in finished.into_iter().chain(builds.into_iter().map(|(entity, _, built)| (entity, built))) {
        match built {
            Some(Err(error)) => {
                errors.report(Culprit::Path(entity), error);
                continue;
            }
            Some(Ok(path)) => commands.entity(entity).try_insert(path),
            None => commands.entity(entity).try_remove::<Path>(),
        };
        errors.clear(Culprit::Path(entity));
    }
}

/// Makes `entity` hold `shape`. Keys become children if `as_entities`, reusing those that are there.
pub(crate) fn set_shape(world: &mut World, entity: Entity, shape: Shape, as_entities: bool) {
    let children = world.get::<Children>(entity).map_or(Vec::new(), |children| children.to_vec());
    let mut old: Vec<Entity> = children.into_iter().filter(|&child| world.get::<Keyframe>(child).is_some()).collect();
    let Ok(mut path) = world.get_entity_mut(entity) else { return };
    match shape {
        Shape::Keyframes(Keyframes { keys, closed, spline, ends }) if as_entities => {
            path.remove::<Shape>().insert(MotionPath { closed, spline, ends });
            // Keys before and after an insertion or a deletion keep their entities, and so the game's components.
            let is_same = |&(&child, key): &(&Entity, &Key)| {
                world
                    .get::<Keyframe>(child)
                    .zip(world.get(child))
                    .is_some_and(|(keyframe, transform)| keyframe.key(transform) == *key)
            };
            let kept_at_end = old.iter().rev().zip(keys.iter().rev()).take_while(is_same).count();
            let tail = old.split_off(old.len() - kept_at_end);
            let changed = keys.len() - kept_at_end;
            let mut reusable = old.into_iter();
            let mut added = Vec::new();
            for KeyframeBundle { keyframe, transform } in keys.into_iter().take(changed).map(KeyframeBundle::from) {
                let Some(child) = reusable.next() else {
                    added.push(world.spawn((keyframe, transform)).id());
                    continue;
                };
                let moved =
                    world.get::<Transform>(child).map_or(transform, |old| old.with_translation(transform.translation));
                world.entity_mut(child).insert((keyframe, moved));
            }
            old = reusable.collect();
            let before_tail =
                tail.first().and_then(|first| world.get::<Children>(entity)?.iter().position(|child| child == *first));
            match before_tail {
                Some(index) => world.entity_mut(entity).insert_children(index, &added),
                None => world.entity_mut(entity).add_children(&added),
            };
        }
        shape => drop(path.remove::<MotionPath>().insert(shape)),
    }
    // From the back, since a parent finds its last child fastest.
    for child in old.into_iter().rev() {
        world.despawn(child);
    }
}
