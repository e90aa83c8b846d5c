//! Steps that some followers take outside the crowd's, each for its own seconds: those born within a frame, and those
//! that a sequence's seek carries along.

use super::{
    batch::Task,
    cached::Routine,
    couplings::carriages_of,
    crowd::{Few, move_few, step_each},
    delivery::deliver,
    halts::{rehearse, settle_halts},
    outbox::Pending,
    placing_again::{anchor_surroundings, place_these},
    sending::{list_complaints, trigger, write_messages},
    survey::Survey,
};
use crate::{
    follow::{News, PendingEvent, Playback},
    plugin::events::audience,
};
use bevy::{ecs::entity::EntityHashSet, prelude::*};
use std::mem::take;

/// A quiet step drops the events that nobody wants after this many followers, which bounds its memory.
const MOST_AT_ONCE: usize = 256;
/// An end that is further off than this many seconds counts as none. That still times it to a nanosecond.
pub(crate) const FURTHEST_END: f64 = 1e6;

/// A follower, and how long a step it is to take.
#[derive(Clone, Copy)]
pub(crate) struct Stride {
    pub follower: Entity,
    pub seconds: f64,
}

/// Steps and places these followers, and sends their events. The crowd's events must have been sent.
pub(crate) fn step_aloud(world: &mut World, strides: &[Stride]) {
    if strides.is_empty() {
        return;
    }
    get_ready(world);
    let mut pending = world.resource_mut::<Pending>();
    pending.of_leaders.checkpoints.clear();
    pending.of_carriages.checkpoints.clear();
    step(world, strides);
    deliver(world);
}

/// Steps and places these followers, and returns the events that are `wanted` instead of sending any.
pub(crate) fn step_quietly(world: &mut World, strides: &[Stride], wanted: fn(&News) -> bool) -> Vec<PendingEvent> {
    if strides.is_empty() {
        return Vec::new();
    }
    get_ready(world);
    let of_the_crowd = take(&mut *world.resource_mut::<Pending>());
    let mut kept = Vec::new();
    for some in strides.chunks(MOST_AT_ONCE) {
        step(world, some);
        let events = take(&mut *world.resource_mut::<Pending>()).of_leaders.events;
        kept.extend(events.iter().filter(|event| wanted(&event.news)).map(PendingEvent::without_snapshot));
    }
    *world.resource_mut::<Pending>() = of_the_crowd;
    kept
}

/// Sends an event that [`step_quietly`] has returned.
pub(crate) fn send_late(world: &mut World, event: &PendingEvent) {
    trigger(world, event);
    write_messages(world, std::slice::from_ref(event));
    if matches!(event.news, News::Failed(_) | News::DeadSteps) {
        list_complaints(world);
    }
}

/// Places followers again, with their carriages, as having jumped in this frame.
pub(crate) fn show_as_jumped(world: &mut World, followers: Vec<Entity>) {
    let carriages = carriages_of(world, &followers);
    for &follower in followers.iter().chain(&carriages) {
        if let Some(mut playback) = world.get_mut::<Playback>(follower) {
            playback.note_leap();
        }
    }
    move_few(
        world,
        Few { leaders: &followers, leaders_task: Task::Place, carriages: &carriages, carriages_task: Task::Place },
    );
}

/// How many seconds from now `follower` will be done, if it is left alone. `None` if it never will.
pub(crate) fn seconds_to_end(world: &mut World, follower: Entity) -> Option<f64> {
    let copy = world.get::<Playback>(follower).filter(|playback| !playback.repeats_for_ever())?.clone();
    let events = rehearse(world, follower, copy.without_key_events(), FURTHEST_END);
    let end = events.iter().rfind(|event| matches!(event.news, News::Finished | News::Done))?;
    Some(FURTHEST_END - end.moment.left)
}

/// Gives timetables and couplings to followers that have been spawned or changed since those were seen to.
fn get_ready(world: &mut World) {
    world.flush();
    world.run_schedule(Routine::BeforeAStepAside);
    let audience = audience(world);
    world.resource_mut::<Survey>().audience = audience;
}

fn step(world: &mut World, strides: &[Stride]) {
    let mut followers: Vec<Entity> = strides.iter().map(|stride| stride.follower).collect();
    anchor_surroundings(world, &followers);
    step_each(world, strides.iter().map(|stride| (stride.follower, stride.seconds)));
    let halts = &world.resource::<Pending>().of_leaders.halts;
    let halted: EntityHashSet = halts.iter().map(|halted| halted.follower).collect();
    // Those that have halted are placed as they are seen to, and trackers among them need their targets in place.
    followers.retain(|follower| !halted.contains(follower));
    place_these(world, followers);
    settle_halts(world);
}
