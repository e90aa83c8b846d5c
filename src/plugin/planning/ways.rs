//! Keeping a follower's `Follows` in step with the path that its plan has taken it to.

use crate::{
    path::Path,
    plugin::playback::{Follows, Playback},
};
use bevy::prelude::*;

/// The path that the plugin last made this entity follow. While `Follows` still says that, the follower's state has
/// the last word, so that rolling that back is enough. Otherwise the game has taken over.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct Diverted(#[entities] pub Option<Entity>);

/// Marks the path entity of a follower's route.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[relationship(relationship_target = OwnRoute)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct RouteOf(#[entities] Entity);

/// It is despawned with the follower.
#[derive(Component, Debug, PartialEq, Reflect)]
#[relationship_target(relationship = RouteOf, linked_spawn)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct OwnRoute(Entity);

impl OwnRoute {
    pub(super) fn entity(&self) -> Entity {
        self.0
    }
}

impl Diverted {
    pub(super) fn is_overruled_by(self, follows: Option<&Follows>) -> bool {
        self.0 != follows.map(|follows| follows.0)
    }
}

/// Makes `follower` follow the path that its state is about, spawning a route if it must, and despawns any other route.
pub(super) fn align(world: &mut World, follower: Entity) {
    let Some(playback) = world.get::<Playback>(follower) else { return };
    let (follows, old_route) =
        (world.get::<Follows>(follower).map(|follows| follows.0), world.get(follower).map(OwnRoute::entity));
    let wanted = match playback.route().cloned() {
        Some(route) if old_route.and_then(|old| world.get::<Path>(old)).is_some_and(|old| old.is(&route)) => old_route,
        Some(route) => Some(world.spawn((route, RouteOf(follower))).id()),
        None => playback
            .own_path()
            .filter(|&path| world.get::<Path>(path).is_some())
            .or(follows.filter(|_| follows != old_route)),
    };
    if let Ok(mut follower) = world.get_entity_mut(follower) {
        match wanted {
            _ if wanted == follows => follower.insert(Diverted(wanted)),
            Some(path) => follower.insert((Follows(path), Diverted(wanted))),
            None => follower.remove::<Follows>().insert(Diverted(None)),
        };
    }
    despawn_route(world, old_route.filter(|&old| Some(old) != wanted));
}

/// Leaves `follower` to the game, which has changed or removed its `Follows`.
pub(super) fn give_way(world: &mut World, follower: Entity) {
    let Ok(mut follower) = world.get_entity_mut(follower) else { return };
    follower.get_mut::<Playback>().into_iter().for_each(|mut playback| playback.leave_its_way());
    let route = follower.get().map(OwnRoute::entity);
    follower.remove::<Diverted>();
    despawn_route(world, route);
}

fn despawn_route(world: &mut World, route: Option<Entity>) {
    route.into_iter().for_each(|route| _ = world.try_despawn(route));
    world.flush();
}
