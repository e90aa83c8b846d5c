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

/// Marks the path entity that goes through a follower's waypoints.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[relationship(relationship_target = WaypointPath)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct WaypointsOf(#[entities] Entity);

/// It is despawned with the follower.
#[derive(Component, Debug, PartialEq, Reflect)]
#[relationship_target(relationship = WaypointsOf, linked_spawn)]
#[type_path = "bevy_keypath::plugin::follower"]
pub(crate) struct WaypointPath(Entity);

impl WaypointPath {
    pub(super) fn entity(&self) -> Entity {
        self.0
    }
}

impl Diverted {
    pub(super) fn is_overruled_by(self, follows: Option<&Follows>) -> bool {
        self.0 != follows.map(|follows| follows.0)
    }
}

/// Makes `follower` follow the path that its state is about, spawning one for its waypoints, and despawns an older such one.
pub(super) fn align(world: &mut World, follower: Entity) {
    let Some(playback) = world.get::<Playback>(follower) else { return };
    let (follows, old_path) =
        (world.get::<Follows>(follower).map(|follows| follows.0), world.get(follower).map(WaypointPath::entity));
    let wanted = match playback.waypoint_path().cloned() {
        Some(made) if old_path.and_then(|old| world.get::<Path>(old)).is_some_and(|old| old.is(&made)) => old_path,
        Some(made) => Some(world.spawn((made, WaypointsOf(follower))).id()),
        None => playback
            .own_path()
            .filter(|&path| world.get::<Path>(path).is_some())
            .or(follows.filter(|_| follows != old_path)),
    };
    if let Ok(mut follower) = world.get_entity_mut(follower) {
        match wanted {
            _ if wanted == follows => follower.insert(Diverted(wanted)),
            Some(path) => follower.insert((Follows(path), Diverted(wanted))),
            None => follower.remove::<Follows>().insert(Diverted(None)),
        };
    }
    despawn_path(world, old_path.filter(|&old| Some(old) != wanted));
}

/// Leaves `follower` to the game, which has changed or removed its `Follows`.
pub(super) fn give_way(world: &mut World, follower: Entity) {
    let Ok(mut follower) = world.get_entity_mut(follower) else { return };
    follower.get_mut::<Playback>().into_iter().for_each(|mut playback| playback.leave_its_way());
    let made = follower.get().map(WaypointPath::entity);
    follower.remove::<Diverted>();
    despawn_path(world, made);
}

fn despawn_path(world: &mut World, made: Option<Entity>) {
    made.into_iter().for_each(|made| _ = world.try_despawn(made));
    world.flush();
}
