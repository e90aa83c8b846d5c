//! What followers report. Each event is both triggered on the follower and written as a message.

use crate::motion::{Timetable, clock::Happening};
use bevy::prelude::*;
use std::sync::Arc;

/// A follower has reached a key, in either direction. The key that it starts on counts.
///
/// Each key is reported once a pass and in order, however long the frame. An ease that overshoots reports a key
/// only on first reaching it. A seek reports nothing. If an edit carries a follower past a key, that key is reported
/// as it plays on.
#[derive(EntityEvent, Message, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyReached {
    /// The follower.
    pub entity: Entity,
    /// The key's index along the path, as in [`Path::marks`](crate::Path::marks).
    pub key: usize,
    /// The key's name.
    pub name: Option<Arc<str>>,
    /// The laps completed before it.
    pub laps: u64,
}

/// A follower has completed a pass, in either direction.
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LapCompleted {
    /// The follower.
    pub entity: Entity,
    /// The laps completed so far, this one included.
    pub laps: u64,
    /// How many laps this event stands for. It is 1, except that a step of over a hundred passes or ten thousand
    /// keys reports its early laps as one event, without their keys.
    pub count: u64,
}

/// A follower has come to the end of its last pass. It comes after that pass's [`LapCompleted`].
#[derive(EntityEvent, Message, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finished {
    /// The follower.
    pub entity: Entity,
}

/// An event that is still to be sent.
pub(crate) enum PendingEvent {
    Key(KeyReached),
    Lap(LapCompleted),
    Finished(Finished),
}

impl PendingEvent {
    pub fn new(entity: Entity, timetable: &Timetable, happening: Happening, laps: u64) -> Self {
        match happening {
            Happening::Key(key) => {
                Self::Key(KeyReached { entity, key, name: timetable.path().marks()[key].name.clone(), laps })
            }
            Happening::Laps(count) => Self::Lap(LapCompleted { entity, laps, count }),
            Happening::Finished => Self::Finished(Finished { entity }),
        }
    }
}

#[derive(Resource, Default)]
pub(crate) struct PendingEvents(pub Vec<PendingEvent>);

pub(crate) fn send_events(
    mut commands: Commands,
    pending: Res<PendingEvents>,
    (mut keys, mut laps, mut finishes): (
        MessageWriter<KeyReached>,
        MessageWriter<LapCompleted>,
        MessageWriter<Finished>,
    ),
) {
    if !pending.0.is_empty() {
        commands.queue(trigger_all);
    }
    pending.0.iter().for_each(|event| match event {
        PendingEvent::Key(key) => drop(keys.write(key.clone())),
        PendingEvent::Lap(lap) => drop(laps.write(*lap)),
        PendingEvent::Finished(finish) => drop(finishes.write(*finish)),
    });
}

fn trigger_all(world: &mut World) {
    let mut events = std::mem::take(&mut world.resource_mut::<PendingEvents>().0);
    let mut observed = observed_kinds(world);
    for event in events.drain(..) {
        let triggered = match event {
            PendingEvent::Key(key) => observed[0] && trigger(world, key),
            PendingEvent::Lap(lap) => observed[1] && trigger(world, lap),
            PendingEvent::Finished(finish) => observed[2] && trigger(world, finish),
        };
        if triggered {
            observed = observed_kinds(world);
        }
    }
    world.resource_mut::<PendingEvents>().0 = events;
}

/// Triggering costs a cache miss even when nobody listens, which a crowd would feel.
fn observed_kinds(world: &World) -> [bool; 3] {
    let kinds = [world.event_key::<KeyReached>(), world.event_key::<LapCompleted>(), world.event_key::<Finished>()];
    kinds.map(|kind| kind.is_some_and(|kind| world.observers().try_get_observers(kind).is_some()))
}

/// A follower that an earlier observer despawned hears no more.
fn trigger<E: EntityEvent>(world: &mut World, event: E) -> bool
where
    for<'a> E::Trigger<'a>: Default,
{
    let is_there = world.entities().contains_spawned(event.event_target());
    if is_there {
        world.trigger(event);
        world.flush();
    }
    is_there
}
