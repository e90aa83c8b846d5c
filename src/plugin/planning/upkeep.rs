//! What plans need seen to before each step.

use super::ways::{Diverted, WaypointPath, align, give_way};
use crate::{
    motion::Timetable,
    path::Path,
    plugin::{
        moving::{Occasion, Step},
        playback::{Assignment, Behind, Follows, Playback, Trailers},
        timetables::Timetables,
    },
};
use bevy::prelude::*;

type Way<'a> = (Entity, &'a Playback, &'a Diverted, Option<&'a Follows>, Option<&'a WaypointPath>, Has<Trailers>);
type Chore = fn(&mut World, Entity);

/// Puts back on its path a follower whose state has been rolled back, and despawns the waypoint paths that are of no more use.
pub(crate) fn tend_ways(mut commands: Commands, followers: Query<Way>, paths: Query<&Path>) {
    let mut chores: Vec<(Entity, Chore)> = Vec::new();
    for (follower, playback, diverted, follows, waypoint_path, has_carriages) in &followers {
        let is_aligned = match (playback.waypoint_path(), waypoint_path) {
            (Some(made), Some(own)) => paths.get(own.entity()).is_ok_and(|path| path.is(made)),
            (None, None) => playback.own_path().is_none_or(|path| Some(path) == diverted.0 || !paths.contains(path)),
            _ => false,
        };
        if diverted.is_overruled_by(follows) {
            chores.push((follower, give_way));
        } else if playback.is_done_with_its_waypoints() && playback.timetable().is_some() && !has_carriages {
            // Carriages still stand on it.
            chores.push((follower, leave_waypoints));
        } else if !is_aligned {
            chores.push((follower, align));
        }
    }
    // The order of despawning decides later entities' ids, and a query's order differs between platforms.
    chores.sort_unstable_by_key(|(follower, _)| follower.index_u32());
    for (follower, chore) in chores {
        commands.queue(move |world: &mut World| chore(world, follower));
    }
}

fn leave_waypoints(world: &mut World, follower: Entity) {
    world.get_mut::<Playback>(follower).into_iter().for_each(|mut playback| playback.leave_its_way());
    align(world, follower);
}

type Engines<'w, 's> = Query<'w, 's, (&'static mut Playback, &'static Assignment), (With<Trailers>, Without<Behind>)>;

/// Gives a slot to each path that an engine has left and its carriages have not.
pub(crate) fn keep_trails(step: Step, mut engines: Engines, mut timetables: ResMut<Timetables>) {
    timetables.frozen.clear();
    for (mut playback, assignment) in &mut engines {
        let playback = playback.bypass_change_detection();
        playback.extend_trail();
        let Some(trail) = playback.trail_mut() else { continue };
        // Its carriages have come as far as it has only once a whole step is over.
        if step.occasion() != Occasion::Amends {
            trail.drop_first(trail.cleared);
        }
        for leg in &mut trail.legs {
            let (entity, own) = (leg.entity.map(|entity| entity.0), timetables.playable(assignment.slot.index));
            let rebuild = || Timetable::owned_by(entity.map_or(0, Entity::to_bits), &leg.path, own?.motion()).ok();
            leg.timetable = leg.timetable.take().or_else(rebuild);
            leg.slot = leg.timetable.as_ref().map_or(u32::MAX, |timetable| timetables.freeze(timetable, entity));
        }
    }
}
