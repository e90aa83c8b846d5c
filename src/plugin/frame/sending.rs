//! Turning what steps have to tell into Bevy's events, messages and log, and into the list of faults.

use crate::{
    error::Error,
    follow::{Complaint, News, PendingEvent, Playback},
    plugin::{
        errors::{Culprit, KeypathErrors, publish},
        events::{Arrived, CueReached, Finished, KeyReached, LapCompleted, PlanFailed},
    },
};
use bevy::{ecs::entity::EntityHashMap, prelude::*};

/// The followers whose plans have failed or have dead steps, with what is listed for each, until they have other plans.
#[derive(Resource, Default)]
pub(crate) struct Complaints(EntityHashMap<Option<Error>>);

impl Complaints {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// When in the step things happened, for a sequence to go by.
#[derive(Resource, Default)]
pub(crate) struct Instants {
    /// How many seconds ago the event happened whose observers are running.
    pub of_event: Option<f64>,
    /// An observer may have sent some of these followers on again.
    pub endings: Vec<Ending>,
}

/// A follower has finished, or its plan has run out and left it standing.
#[derive(Clone, Copy)]
pub(crate) struct Ending {
    pub follower: Entity,
    pub seconds_ago: f64,
}

/// One of the kinds of event that followers send.
trait Kind: for<'a> EntityEvent<Trigger<'a>: Default> + Message + Sized {
    /// `None` if `event` is of another kind.
    fn of(event: &PendingEvent) -> Option<Self>;
}

impl Kind for KeyReached {
    #[inline]
    fn of(event: &PendingEvent) -> Option<Self> {
        let News::Key { key, name } = &event.news else { return None };
        Some(Self { entity: event.follower, key: *key, name: name.clone(), laps: event.moment.clock.laps })
    }
}

impl Kind for LapCompleted {
    #[inline]
    fn of(event: &PendingEvent) -> Option<Self> {
        let News::Laps { count } = event.news else { return None };
        Some(Self { entity: event.follower, laps: event.moment.clock.laps, count })
    }
}

impl Kind for Finished {
    #[inline]
    fn of(event: &PendingEvent) -> Option<Self> {
        matches!(event.news, News::Finished).then_some(Self { entity: event.follower })
    }
}

impl Kind for Arrived {
    #[inline]
    fn of(event: &PendingEvent) -> Option<Self> {
        let News::Arrived { key, name } = &event.news else { return None };
        Some(Self { entity: event.follower, key: *key, name: name.clone() })
    }
}

impl Kind for PlanFailed {
    #[inline]
    fn of(event: &PendingEvent) -> Option<Self> {
        let News::Failed(error) = &event.news else { return None };
        Some(Self { entity: event.follower, error: (**error).clone() })
    }
}

impl Kind for CueReached {
    #[inline]
    fn of(event: &PendingEvent) -> Option<Self> {
        let News::Cue(name) = &event.news else { return None };
        Some(Self { entity: event.follower, name: name.clone(), seconds_ago: event.moment.left })
    }
}

/// Runs the event's observers and their commands. A follower that an earlier observer has despawned hears no more.
pub(super) fn trigger(world: &mut World, event: &PendingEvent) {
    fn trigger_if<K: Kind>(world: &mut World, event: &PendingEvent) {
        if let Some(event) = K::of(event) {
            world.trigger(event);
        }
    }
    if world.entities().contains_spawned(event.follower) {
        world.resource_mut::<Instants>().of_event = Some(event.moment.left);
        trigger_if::<KeyReached>(world, event);
        trigger_if::<LapCompleted>(world, event);
        trigger_if::<Finished>(world, event);
        trigger_if::<Arrived>(world, event);
        trigger_if::<PlanFailed>(world, event);
        trigger_if::<CueReached>(world, event);
        world.flush();
        world.resource_mut::<Instants>().of_event = None;
    }
}

/// Writes the events as messages, and takes note of what is to be logged or listed.
pub(super) fn write_messages(world: &mut World, events: &[PendingEvent]) {
    fn write<K: Kind>(world: &mut World, events: &[PendingEvent]) {
        let mut messages = events.iter().filter_map(K::of).peekable();
        if messages.peek().is_some() {
            world.write_message_batch(messages);
        }
    }
    write::<KeyReached>(world, events);
    write::<LapCompleted>(world, events);
    write::<Finished>(world, events);
    write::<Arrived>(world, events);
    write::<PlanFailed>(world, events);
    write::<CueReached>(world, events);
    for event in events {
        match &event.news {
            News::Finished | News::Done => {
                let ending = Ending { follower: event.follower, seconds_ago: event.moment.left };
                world.resource_mut::<Instants>().endings.push(ending);
            }
            News::Failed(_) | News::DeadSteps => _ = world.resource_mut::<Complaints>().0.insert(event.follower, None),
            News::IgnoredSeek(error) => warn!("the seek of {} was ignored: {error}", event.follower),
            _ => {}
        }
    }
}

/// Brings the list of faults up to date with followers' plans.
pub(super) fn list_complaints(world: &mut World) {
    if world.resource::<Complaints>().is_empty() {
        return;
    }
    world.resource_scope(|world, mut complaints: Mut<Complaints>| {
        let mut has_changed = false;
        complaints.0.retain(|&follower, listed| {
            let complaint = world.get::<Playback>(follower).and_then(Playback::complaint);
            has_changed |= complaint.is_none() || listed.is_none();
            let Some(complaint) = complaint else { return false };
            listed.get_or_insert_with(|| describe(follower, complaint));
            true
        });
        if has_changed {
            let faults =
                complaints.0.iter().filter_map(|(&follower, listed)| Some((Culprit::Plan(follower), listed.clone()?)));
            publish(&mut world.resource_mut::<KeypathErrors>(), Culprit::Plan(Entity::PLACEHOLDER), faults);
        }
    });
}

fn describe(follower: Entity, complaint: Complaint) -> Error {
    Error::new(match complaint {
        Complaint::Failed(fault) => format!("the plan of {follower} has failed: {fault}"),
        Complaint::DeadSteps => format!(
            "the plan of {follower} has steps after a `forever` or a `track`, which it will never take; put them \
             before that, or give them by `set_plan` when it is to end"
        ),
    })
}
