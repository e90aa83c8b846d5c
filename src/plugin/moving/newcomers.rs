//! Showing a follower that was spawned between two ticks at its start, rather than at the origin.

use super::query::Rehearsal;
use crate::plugin::playback::{Behind, Follows, Playback};
use bevy::{ecs::schedule::ScheduleLabel, prelude::*};

/// The plugin's first three stages, run for newcomers alone.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rehearse;

type Followers<'a> = QueryState<(Entity, &'a Playback), Or<(With<Follows>, With<Behind>)>>;

/// Their states are put back afterwards, so that what a tick does never depends on the frames between.
pub(crate) fn show_newcomers(world: &mut World, followers: &mut Followers) {
    let is_new = |(_, playback): &(Entity, &Playback)| playback.is_new();
    let (entities, playbacks): (Vec<Entity>, Vec<Playback>) =
        followers.iter(world).filter(is_new).map(|(entity, playback)| (entity, playback.clone())).unzip();
    if entities.is_empty() {
        return;
    }
    let mut cast = entities.clone();
    cast.sort_unstable();
    world.resource_mut::<Rehearsal>().0 = Some(cast);
    world.run_schedule(Rehearse);
    world.resource_mut::<Rehearsal>().0 = None;
    for (entity, saved) in entities.into_iter().zip(playbacks) {
        if let Some(mut playback) = world.get_mut::<Playback>(entity) {
            *playback.bypass_change_detection() = saved;
        }
    }
}
