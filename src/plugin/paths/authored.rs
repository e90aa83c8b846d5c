//! Reading a shape from a path entity and its keys, and writing one to them.

use super::keyframe::{Keyframe, KeyframeBundle, MotionPath, PathMarks, is_turned};
use crate::{
    path::{KeyMap, KeyTraits},
    shape::{Key, Keyframes, Shape},
};
use bevy::{ecs::entity::EntityHashMap, prelude::*};

/// The shape that a path entity's components describe, if it has any keys.
pub(crate) fn shape_of<'a>(
    (shape, motion_path, marks, children): (Option<&Shape>, Option<&MotionPath>, Option<&PathMarks>, Option<&Children>),
    mut key: impl FnMut(Entity) -> Option<(&'a Keyframe, &'a Transform)>,
) -> Option<Shape> {
    let mut shape = shape.cloned().or_else(|| {
        let &MotionPath { closed, spline, ends } = motion_path?;
        let entities: Vec<(&Keyframe, &Transform)> = children?.iter().filter_map(&mut key).collect();
        let unturned = entities.iter().any(|(_, transform)| is_turned(transform)).then(|| Quat::IDENTITY.into());
        let keys = entities
            .iter()
            .map(|(keyframe, transform)| keyframe.key(transform))
            .map(|key| Key { rotation: key.rotation.or(unturned.filter(|_| key.look_at.is_none())), ..key });
        let keyframes = Keyframes { keys: keys.collect(), closed, spline, ends, marks: Vec::new() };
        (!keyframes.keys.is_empty()).then_some(Shape::Keyframes(keyframes))
    })?;
    shape.marks_mut().extend_from_slice(marks.map_or(&[], |marks| &marks.0));
    Some(shape)
}

/// Makes `entity` hold `shape`. Keys become children if `as_entities`.
pub(crate) fn set_shape(world: &mut World, entity: Entity, shape: Shape, as_entities: bool) {
    let Ok(mut path) = world.get_entity_mut(entity) else { return };
    let keys = match shape {
        Shape::Keyframes(Keyframes { keys, closed, spline, ends, marks }) if as_entities => {
            path.remove::<(Shape, PathMarks)>().insert(MotionPath { closed, spline, ends });
            if !marks.is_empty() {
                path.insert(PathMarks(marks));
            }
            keys
        }
        shape => {
            path.remove::<(MotionPath, PathMarks)>().insert(shape);
            Vec::new()
        }
    };
    set_keys(world, entity, keys);
}

/// A key that is still the same key keeps its entity, and so the game's components.
fn set_keys(world: &mut World, path: Entity, keys: Vec<Key>) {
    let key_of = |child: Entity| Some((child, world.get::<Keyframe>(child)?.key(world.get(child)?)));
    let (old_entities, old_keys): (Vec<Entity>, Vec<Key>) =
        world.get::<Children>(path).into_iter().flat_map(Children::iter).filter_map(key_of).unzip();
    let map = KeyMap::new(&traits(&old_keys), &traits(&keys));
    // From the back, since a parent finds its last child fastest.
    for old in (0..old_keys.len()).rev().filter(|&old| map.new_index(old).is_none()) {
        world.try_despawn(old_entities[old]).ok();
    }

    let mut index_of = EntityHashMap::default();
    for (index, key) in keys.into_iter().enumerate() {
        let old = map.old_index(index);
        let child = match old.and_then(|old| world.get_entity_mut(old_entities[old]).ok()) {
            Some(child) if old.is_some_and(|old| old_keys[old] == key) => child.id(),
            Some(mut child) => {
                // The way that a game has turned the entity stays, unless the key now says otherwise.
                let is_turned_anew = old.is_some_and(|old| old_keys[old].rotation != key.rotation)
                    && (key.rotation.is_some() || key.look_at.is_some());
                let KeyframeBundle { keyframe, transform } = key.into();
                let moved =
                    child.get::<Transform>().map_or(transform, |old| old.with_translation(transform.translation));
                let moved = if is_turned_anew { moved.with_rotation(Quat::IDENTITY) } else { moved };
                child.insert((keyframe, moved)).id()
            }
            None => world.spawn((KeyframeBundle::from(key), ChildOf(path))).id(),
        };
        index_of.insert(child, index);
    }
    if let Some(mut children) = world.get_mut::<Children>(path).filter(|_| !map.is_unchanged()) {
        // The other children keep their places.
        let places: Vec<usize> = (0..children.len()).filter(|&place| index_of.contains_key(&children[place])).collect();
        let place_of: EntityHashMap<usize> = children.iter().zip(0..).collect();
        children.sort_by_cached_key(|child| {
            index_of.get(child).and_then(|&index| places.get(index)).or(place_of.get(child))
        });
    }
}

fn traits(keys: &[Key]) -> Vec<KeyTraits<'_>> {
    keys.iter().map(|key| KeyTraits { id: None, name: key.name.as_deref(), position: key.at }).collect()
}
