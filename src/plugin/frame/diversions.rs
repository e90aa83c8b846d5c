//! Keeping a follower's `Follows` in step with the path that its plan has taken it to.

use crate::{
    follow::{Assignment, Belonging, Playback},
    path::Path,
    plugin::{
        components::{Diverted, Follows, Trailers, WaypointPath, WaypointsOf},
        timetables::Timetables,
    },
};
use bevy::{ecs::query::QueryData, prelude::*};

#[derive(QueryData)]
pub(crate) struct DivertedFollower {
    entity: Entity,
    playback: &'static Playback,
    assignment: &'static Assignment,
    diverted: &'static Diverted,
    follows: Option<&'static Follows>,
    waypoint_path: Option<&'static WaypointPath>,
    has_carriages: Has<Trailers>,
}

#[derive(Clone, Copy)]
enum Chore {
    GiveWay,
    LeaveWaypoints,
    Align,
}

/// Puts back on its path a follower whose state has been rolled back, and despawns the waypoint paths that are of no
/// more use. Between two ticks it does that `ONLY_ON_REAL_TIME`, so that no tick depends on the frames before it.
pub(crate) fn tend_diversions<const ONLY_ON_REAL_TIME: bool>(
    mut commands: Commands,
    followers: Query<DivertedFollower>,
    paths: Query<&Path>,
    timetables: Res<Timetables>,
) {
    let followers = followers.iter().filter(|follower| !ONLY_ON_REAL_TIME || follower.playback.is_on_real_time());
    let mut chores: Vec<(Entity, Chore)> =
        followers.filter_map(|follower| Some((follower.entity, follower.chore(&paths, &timetables)?))).collect();
    // The order of despawning decides later entities' ids, and a query's order differs between platforms.
    chores.sort_unstable_by_key(|(follower, _)| follower.index_u32());
    for (follower, chore) in chores {
        commands.queue(move |world: &mut World| match chore {
            Chore::GiveWay => give_way(world, follower),
            Chore::LeaveWaypoints => leave_waypoints(world, follower),
            Chore::Align => align(world, follower),
        });
    }
}

impl DivertedFollowerItem<'_, '_> {
    fn chore(&self, paths: &Query<&Path>, timetables: &Timetables) -> Option<Chore> {
        if self.diverted.is_overruled_by(self.follows) {
            return Some(Chore::GiveWay);
        }
        // Carriages still stand on the last waypoints.
        if self.playback.is_done_with_its_waypoints() && !self.has_carriages {
            return Some(Chore::LeaveWaypoints);
        }
        // Most followers play the timetable of the path that they follow, which takes no look into their plans to see.
        let slot = timetables.slot(self.assignment.slot.index).filter(|slot| Some(slot.path) == self.diverted.0);
        if slot.and_then(|slot| slot.timetable.as_ref()).is_some_and(|timetable| self.playback.is_on(timetable)) {
            return None;
        }
        let is_aligned = match (self.playback.belonging(), self.waypoint_path) {
            (Belonging::Waypoints(made), Some(own)) => paths.get(own.entity()).is_ok_and(|path| path.is(made)),
            (Belonging::Waypoints(_), None) | (_, Some(_)) => false,
            (Belonging::Path(path), None) => Some(path) == self.diverted.0 || !paths.contains(path),
            (Belonging::Nowhere, None) => self.follows.is_none(),
            (Belonging::Undecided, None) => true,
        };
        (!is_aligned).then_some(Chore::Align)
    }
}

fn leave_waypoints(world: &mut World, follower: Entity) {
    if let Some(mut playback) = world.get_mut::<Playback>(follower) {
        playback.leave_waypoints();
    }
    align(world, follower);
}

/// Makes `follower` follow the path that its state is about, spawning one for its waypoints, and despawns an older such one.
pub(super) fn align(world: &mut World, follower: Entity) {
    let Some(playback) = world.get::<Playback>(follower) else { return };
    let follows = world.get::<Follows>(follower).map(|follows| follows.0);
    let old_waypoints = world.get(follower).map(WaypointPath::entity);
    let wanted = match playback.belonging() {
        Belonging::Waypoints(made) => match old_waypoints.and_then(|old| world.get::<Path>(old)) {
            Some(old) if old.is(made) => old_waypoints,
            _ => Some(world.spawn((made.clone(), WaypointsOf::new(follower))).id()),
        },
        Belonging::Path(path) if world.get::<Path>(path).is_some() => Some(path),
        Belonging::Nowhere => None,
        Belonging::Path(_) | Belonging::Undecided => follows.filter(|_| follows != old_waypoints),
    };
    if let Ok(mut follower) = world.get_entity_mut(follower) {
        match wanted {
            _ if wanted == follows => follower.insert(Diverted(wanted)),
            Some(path) => follower.insert((Follows(path), Diverted(wanted))),
            None => follower.remove::<Follows>().insert(Diverted(None)),
        };
    }
    despawn_waypoints(world, old_waypoints.filter(|&old| Some(old) != wanted));
}

/// Leaves `follower` to the game, which has changed or removed its `Follows`.
pub(crate) fn give_way(world: &mut World, follower: Entity) {
    let Ok(mut follower) = world.get_entity_mut(follower) else { return };
    if let Some(mut playback) = follower.get_mut::<Playback>() {
        playback.give_way();
    }
    let waypoints = follower.get().map(WaypointPath::entity);
    follower.remove::<Diverted>();
    despawn_waypoints(world, waypoints);
}

fn despawn_waypoints(world: &mut World, path: Option<Entity>) {
    if let Some(path) = path {
        // The game may have despawned it already.
        _ = world.try_despawn(path);
    }
    world.flush();
}
