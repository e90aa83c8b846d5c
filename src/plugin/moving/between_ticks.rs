//! What moves on every frame, although the plugin runs on ticks of its own.

use super::occasion::{Occasion, run_for, with_carriages};
use crate::plugin::playback::{Behind, Follows, Playback};
use bevy::prelude::*;

type Followers<'a> = QueryState<(Entity, &'a Playback, Has<Follows>, Has<Behind>)>;

/// Moves the followers that go by real time, and shows new ones at their start rather than at the origin.
///
/// The newcomers' states are put back afterwards, so that what a tick does never depends on the frames between.
pub(crate) fn move_between_ticks(world: &mut World, followers: &mut Followers) {
    let (mut on_real_time, mut newcomers) = (Vec::new(), Vec::new());
    for (entity, playback, follows, is_behind) in followers.iter(world) {
        if playback.is_on_real_time() && !is_behind {
            on_real_time.push(entity);
        } else if playback.is_new() && (follows || is_behind) {
            newcomers.push((entity, playback.clone()));
        }
    }
    if !newcomers.is_empty() {
        run_for(world, Occasion::Newcomers, Some(newcomers.iter().map(|(entity, _)| *entity).collect()));
    }
    for (entity, saved) in newcomers {
        if let Some(mut playback) = world.get_mut::<Playback>(entity) {
            *playback.bypass_change_detection() = saved;
        }
    }
    if !on_real_time.is_empty() {
        run_for(world, Occasion::RealTime, Some(with_carriages(world, on_real_time)));
    }
}
