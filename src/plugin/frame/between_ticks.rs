//! What moves on every frame, although the plugin runs on ticks of its own.

use super::{
    batch::Task,
    cached::Routine,
    couplings::carriages_of,
    crowd::{Few, move_few},
    delivery::deliver,
    halts::settle_halts,
    outbox::Pending,
    sources::Occasion,
    stepper::Seconds,
    survey::survey_for,
};
use crate::{
    follow::Playback,
    plugin::components::{Behind, Follows},
};
use bevy::{ecs::query::QueryData, prelude::*};

#[derive(QueryData)]
pub(crate) struct AnyFollower {
    entity: Entity,
    playback: &'static Playback,
    follows: Has<Follows>,
    is_behind: Has<Behind>,
}

/// Moves the followers that go by real time, and shows new ones at their start rather than at the origin.
pub(crate) fn move_between_ticks(world: &mut World, followers: &mut QueryState<AnyFollower>) {
    let mut on_real_time = Vec::new();
    let mut newcomers = Vec::new();
    for follower in followers.iter(world) {
        if follower.playback.is_on_real_time() && !follower.is_behind {
            on_real_time.push(follower.entity);
        } else if follower.playback.is_new() && (follower.follows || follower.is_behind) {
            newcomers.push(follower.entity);
        }
    }
    if on_real_time.is_empty() && newcomers.is_empty() {
        return;
    }
    world.run_schedule(Routine::BetweenTicks);
    if !newcomers.is_empty() {
        show(world, &newcomers);
    }
    if !on_real_time.is_empty() {
        on_real_time.sort_unstable_by_key(|follower| follower.index_u32());
        let real = world.get_resource::<Time<Real>>().map_or(world.resource::<Time>().delta(), Time::delta);
        world.resource_mut::<Pending>().begin_step();
        let carriages = carriages_of(world, &on_real_time);
        step(world, &on_real_time, &carriages, Seconds { game: 0.0, real: real.as_secs_f64() });
        settle_halts(world);
        deliver(world);
    }
}

/// Places new followers and puts their states back, so that what a tick does never depends on the frames between.
fn show(world: &mut World, newcomers: &[Entity]) {
    let state_of = |&newcomer: &Entity| Some((newcomer, world.get::<Playback>(newcomer)?.clone()));
    let states: Vec<(Entity, Playback)> = newcomers.iter().filter_map(state_of).collect();
    let pending = std::mem::take(&mut *world.resource_mut::<Pending>());
    // Each list is looked through only for those of its kind.
    step(world, newcomers, newcomers, Seconds::default());
    *world.resource_mut::<Pending>() = pending;
    for (newcomer, state) in states {
        if let Some(mut playback) = world.get_mut::<Playback>(newcomer) {
            *playback.bypass_change_detection() = state;
        }
    }
}

fn step(world: &mut World, leaders: &[Entity], carriages: &[Entity], seconds: Seconds) {
    let mut movers = [leaders, carriages].concat();
    movers.sort_unstable();
    survey_for(world, Occasion::BetweenTicks { movers: &movers, seconds });
    move_few(world, Few { leaders, leaders_task: Task::StepAndPlace, carriages, carriages_task: Task::StepAndPlace });
}
