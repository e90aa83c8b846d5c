//! Borrowing the game's entities, and handing them back.

use super::{
    cast::Part,
    progress::{ActorProgress, Progress},
};
use crate::{
    follow::{Playback, Tempo},
    motion::Motion,
    plugin::{
        components::{Behind, Diverted, Follows, HeldFor, WaypointPath},
        frame::{give_way, transform_of},
        placing::PathOrigin,
    },
    sequence::Point,
};
use bevy::{ecs::entity::MapEntities, prelude::*};

/// Marks an entity that a sequence has borrowed, and keeps what that has taken off it.
#[derive(Component, Clone, Debug, Reflect)]
#[component(map_entities)]
#[type_path = "bevy_keypath"]
pub(crate) struct Borrowed {
    /// The one that has borrowed it last. An earlier one leaves it alone from then on.
    pub sequence: Entity,
    follows: Option<Follows>,
    behind: Option<Behind>,
    /// Only if it had one of those two.
    playback: Option<Playback>,
    motion: Option<Motion>,
    origin: Option<PathOrigin>,
}

impl MapEntities for Borrowed {
    fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
        self.sequence = mapper.get_mapped(self.sequence);
        self.follows = self.follows.map(|follows| Follows(mapper.get_mapped(follows.0)));
        self.behind = self.behind.map(|behind| Behind::new(mapper.get_mapped(behind.leader()), behind.gap()));
        if let Some(playback) = &mut self.playback {
            MapEntities::map_entities(playback, mapper);
        }
    }
}

/// Marks `actor` as borrowed by `sequence`. If no other has it, this takes off all that would move it otherwise.
pub(super) fn claim(actor: &mut EntityWorldMut, sequence: Entity) {
    if let Some(mut borrowed) = actor.get_mut::<Borrowed>() {
        borrowed.sequence = sequence;
        return;
    }
    // The path through a follower's waypoints does not outlast its plan.
    let follows = actor.get::<Follows>().copied().filter(|_| !actor.contains::<WaypointPath>());
    let behind = actor.take::<Behind>();
    let playback = actor.get::<Playback>().filter(|_| follows.is_some() || behind.is_some()).cloned();
    let motion = actor.get::<Motion>().cloned();
    let origin = actor.take::<PathOrigin>();
    actor.insert(Borrowed { sequence, follows, behind, playback, motion, origin });
}

/// Marks an actor whose mark a save or a rollback has left out. Nothing is known of what it had before.
pub(super) fn mark_again(actor: &mut EntityWorldMut, sequence: Entity) {
    actor.insert_if_new(Borrowed { sequence, follows: None, behind: None, playback: None, motion: None, origin: None });
}

impl ActorProgress {
    /// The borrowed entity, unless it has been despawned or another sequence has taken it.
    pub fn own_entity(&self, world: &World, sequence: Entity) -> Option<Entity> {
        let entity = world.get_entity(self.entity?.0).ok()?;
        entity.get::<Borrowed>().is_none_or(|borrowed| borrowed.sequence == sequence).then_some(entity.id())
    }
}

/// Puts an actor at its start, where it is held.
pub(super) fn put_at_start(world: &mut World, sequence: Entity, actor: &ActorProgress, part: &Part, at: Option<Point>) {
    let Some(entity) = actor.entity.map(|entity| entity.0) else { return };
    let Ok(mut borrowed) = world.get_entity_mut(entity) else { return };
    claim(&mut borrowed, sequence);
    give_way(world, entity);
    let Ok(mut borrowed) = world.get_entity_mut(entity) else { return };
    let mut playback = part.playback();
    playback.set_tempo(Tempo::PLAIN.held_if(true));
    let mut transform = borrowed.get::<Transform>().copied().unwrap_or_default();
    transform.translation = actor.translation.into();
    transform.rotation = Quat::from_array(actor.rotation);
    borrowed.insert((playback, part.motion.clone(), transform));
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

/// Takes back what the sequence gave an actor, such as `motion`, and gives it what it had before. What the game has
/// given it since stays.
pub(super) fn hand_back(world: &mut World, sequence: Entity, actor: &ActorProgress, motion: Option<&Motion>) {
    let Some(id) = actor.own_entity(world, sequence) else { return };
    let mut entity = world.entity_mut(id);
    let Some(before) = entity.remove::<HeldFor>().take::<Borrowed>() else { return };
    if motion.is_none_or(|motion| entity.get::<Motion>() == Some(motion)) {
        replace(&mut entity, before.motion);
    }
    if let Some(origin) = before.origin {
        entity.insert_if_new(origin);
    }
    if let Some(mut playback) = entity.get_mut::<Playback>() {
        playback.set_tempo(Tempo::PLAIN);
        playback.drop_opening_plan();
    }
    if is_taken_over(&entity, actor) {
        return;
    }
    give_way(world, id);
    let follows = before.follows.filter(|follows| world.get_entity(follows.0).is_ok());
    let behind = before.behind.filter(|behind| world.get_entity(behind.leader()).is_ok());
    let Ok(mut entity) = world.get_entity_mut(id) else { return };
    entity.insert(before.playback.filter(|_| follows.is_some() || behind.is_some()).unwrap_or_default());
    replace(&mut entity, follows);
    replace(&mut entity, behind);
}

impl Progress {
    pub fn hand_actors_back(&self, world: &mut World, sequence: Entity) {
        for actor in &self.actors {
            hand_back(world, sequence, actor, self.cast.as_ref().map(|cast| &cast.actors[actor.listed_at].part.motion));
        }
    }
}

/// Whether the game has given an actor a plan, a path or an engine of its own.
fn is_taken_over(entity: &EntityWorldMut, actor: &ActorProgress) -> bool {
    let follows = entity.get::<Follows>();
    let is_on_our_path = follows.is_none_or(|follows| actor.stamp.path.is_some_and(|path| path.0 == follows.0))
        || entity.get::<Diverted>().is_some_and(|diverted| !diverted.is_overruled_by(follows));
    !is_on_our_path || entity.contains::<Behind>() || entity.get::<Playback>().is_some_and(Playback::has_plan)
}

fn replace<C: Component>(entity: &mut EntityWorldMut, component: Option<C>) {
    match component {
        Some(component) => entity.insert(component),
        None => entity.remove::<C>(),
    };
}
