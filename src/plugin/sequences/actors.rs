//! Borrowing the game's entities, and handing them back.

use super::{cast::Part, progress::ActorProgress};
use crate::{
    follow::{Playback, Tempo},
    motion::Motion,
    plugin::{
        components::Follows,
        frame::{give_way, transform_of},
    },
    sequence::Point,
};
use bevy::prelude::*;

/// Names the sequence that has borrowed this entity last. An earlier one leaves it alone from then on.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[type_path = "bevy_keypath"]
pub(crate) struct Borrowed(#[entities] pub Entity);

impl ActorProgress {
    /// The borrowed entity, unless it has been despawned or another sequence has taken it.
    pub fn own_entity(&self, world: &World, sequence: Entity) -> Option<Entity> {
        let entity = world.get_entity(self.entity?.0).ok()?;
        entity.get::<Borrowed>().is_none_or(|borrowed| borrowed.0 == sequence).then_some(entity.id())
    }
}

/// Puts an actor at its start, where it is held.
pub(super) fn put_at_start(world: &mut World, sequence: Entity, actor: &ActorProgress, part: &Part, at: Option<Point>) {
    let Some(entity) = actor.entity.map(|entity| entity.0) else { return };
    give_way(world, entity);
    let Ok(mut borrowed) = world.get_entity_mut(entity) else { return };
    let mut playback = part.playback();
    playback.set_tempo(Tempo::PLAIN.held_if(true));
    let mut transform = borrowed.get::<Transform>().copied().unwrap_or_default();
    transform.translation = actor.translation.into();
    transform.rotation = Quat::from_array(actor.rotation);
    borrowed.insert((Borrowed(sequence), playback, part.motion.clone(), transform));
    match part.path() {
        Some(path) => borrowed.insert(Follows(path)),
        None => borrowed.remove::<Follows>(),
    };
    if let Some(at) = at {
        stand_at(world, entity, sequence, at);
    }
}

/// `at` is in the sequence's space.
pub(super) fn stand_at(world: &mut World, actor: Entity, sequence: Entity, at: Point) {
    let in_the_world = transform_of(world, sequence).transform_point(at.at.as_vec3());
    let parent = world.get::<ChildOf>(actor).map(|child_of| transform_of(world, child_of.parent()));
    let local = parent.map_or(in_the_world, |parent| parent.compute_affine().inverse().transform_point3(in_the_world));
    if let Some(mut transform) = world.get_mut::<Transform>(actor).filter(|_| local.is_finite()) {
        transform.translation = if at.is_2d { local.with_z(transform.translation.z) } else { local };
    }
}

/// Takes back what the sequence gave an actor. What the game has given it since stays.
pub(super) fn hand_back(world: &mut World, sequence: Entity, actor: &ActorProgress, motion: Option<&Motion>) {
    let Some(entity) = actor.own_entity(world, sequence) else { return };
    let mut entity = world.entity_mut(entity);
    entity.remove::<Borrowed>();
    let mut is_on_its_own_way = false;
    if let Some(mut playback) = entity.get_mut::<Playback>() {
        playback.set_tempo(Tempo::PLAIN);
        playback.drop_opening_plan();
        is_on_its_own_way = playback.has_plan();
    }
    if is_on_its_own_way {
        return;
    }
    if entity.get::<Follows>().map(|follows| follows.0) == actor.stamp.path.map(|path| path.0) {
        entity.remove::<Follows>();
    }
    if entity.get::<Motion>() == motion && !entity.contains::<Follows>() {
        entity.remove::<Motion>();
    }
}
