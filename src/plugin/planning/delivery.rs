//! Sending events, and letting an observer change a follower's plan at the very instant of one.

use super::settling::{BuildLate, place_again, settle};
use crate::{
    error::Error,
    plugin::{
        errors::{Culprit, KeypathErrors, publish},
        moving::with_carriages,
        playback::{
            Arrived, Finished, KeyReached, LapCompleted, News, PendingEvent, PendingEvents, PlanFailed, Playback,
        },
    },
};
use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};

/// Observers may change one follower's plan this often in a frame, and this often in one instant. After that the
/// new plan waits for the next frame, so that two observers cannot keep each other busy for ever.
const MOST_REPLANS: [u32; 2] = [10_000, 16];

/// The followers whose plans have failed, until they have others.
#[derive(Resource, Default)]
pub(crate) struct FailedPlans(EntityHashSet);

/// What has become of a follower's step in the course of the delivery.
#[derive(Default)]
struct Retake {
    /// Its events before this index in the queue, if not yet sent, never happened.
    void_before: usize,
    /// Whether it is a carriage that has yet to be put back to before those.
    must_undo: bool,
    left: f64,
    counts: [u32; 2],
}

#[derive(Default)]
struct Delivery {
    queue: Vec<PendingEvent>,
    stale: usize,
    retakes: EntityHashMap<Retake>,
    /// The followers that must be placed again, and those of them that wait for a path with seconds left.
    unplaced: Vec<Entity>,
    waiting: Vec<(Entity, f64)>,
}

pub(crate) fn send_events(mut commands: Commands, pending: Res<PendingEvents>, failed: Res<FailedPlans>) {
    if !pending.events.is_empty() || !failed.0.is_empty() {
        commands.queue(deliver);
    }
}

fn deliver(world: &mut World) {
    let mut pending = world.resource_mut::<PendingEvents>();
    let mut delivery =
        Delivery { queue: std::mem::take(&mut pending.events), stale: std::mem::take(&mut pending.stale), ..default() };
    let mut sent = 0;
    while sent < delivery.queue.len() {
        sent = delivery.trigger_from(world, sent);
        delivery.make_amends(world);
    }
    write_messages(world, &delivery.queue);
    delivery.queue.clear();
    world.resource_mut::<PendingEvents>().events = delivery.queue;
    list_failures(world);
}

impl Delivery {
    /// Triggers all the events from this index on, and returns how many there are by then.
    fn trigger_from(&mut self, world: &mut World, mut index: usize) -> usize {
        let mut observed = observed_kinds(world);
        while index < self.queue.len() && (observed != [false; 5] || !self.retakes.is_empty()) {
            let (first, entity) = (index, self.queue[index].entity);
            index += 1;
            if self.strike_if_void(world, first) {
                continue;
            }
            let speed = self.queue[first]
                .moment
                .whole
                .as_ref()
                .and_then(|_| world.get::<Playback>(entity))
                .map(Playback::speed);
            let mut is_heard = trigger(world, &self.queue[first], observed);
            // Keys at one place come in one instant, which there is no going back into.
            while self.queue.get(index).is_some_and(|next| is_at_one_place(&self.queue[first], next)) {
                is_heard |= trigger(world, &self.queue[index], observed);
                index += 1;
            }
            if is_heard {
                observed = observed_kinds(world);
                if first >= self.stale
                    && world.get::<Playback>(entity).is_some_and(|playback| playback.has_orders() && !playback.is_led())
                {
                    self.retake(world, first, speed);
                }
            }
        }
        self.queue.len()
    }

    fn strike_if_void(&mut self, world: &mut World, index: usize) -> bool {
        let event = &mut self.queue[index];
        let Some(retake) = self.retakes.get_mut(&event.entity).filter(|retake| index < retake.void_before) else {
            return false;
        };
        if std::mem::take(&mut retake.must_undo)
            && let Some(mut playback) = world.get_mut::<Playback>(event.entity)
        {
            playback.undo_step(event.moment.clone());
        }
        event.news = News::Halted;
        true
    }

    /// Takes the rest of a follower's step again, from the event with this index.
    fn retake(&mut self, world: &mut World, index: usize, speed: Option<f64>) {
        let (follower, moment, void_before) =
            (self.queue[index].entity, self.queue[index].moment.clone(), self.queue.len());
        let retake = self.retakes.entry(follower).or_default();
        retake.counts = [retake.counts[0] + 1, if moment.left == retake.left { retake.counts[1] + 1 } else { 0 }];
        if retake.counts[0] > MOST_REPLANS[0] || retake.counts[1] > MOST_REPLANS[1] {
            return;
        }
        let left = moment.left;
        retake.left = left;
        for member in with_carriages(world, [follower]) {
            let retake = self.retakes.entry(member).or_default();
            (retake.void_before, retake.must_undo) = (void_before, member != follower);
        }
        world
            .get_mut::<Playback>(follower)
            .into_iter()
            .zip([moment])
            .for_each(|(mut playback, moment)| playback.rewind(moment, speed));
        self.waiting.retain(|(other, _)| *other != follower);
        self.waiting.extend(settle(world, follower, left, &mut self.queue).map(|left| (follower, left)));
        self.unplaced.push(follower);
    }

    fn make_amends(&mut self, world: &mut World) {
        if !self.waiting.is_empty() {
            world.run_schedule(BuildLate);
        }
        for (follower, left) in std::mem::take(&mut self.waiting) {
            settle(world, follower, left, &mut self.queue);
        }
        if !self.unplaced.is_empty() {
            place_again(world, self.unplaced.drain(..));
            self.queue.append(&mut world.resource_mut::<PendingEvents>().events);
        }
    }
}

fn is_at_one_place(event: &PendingEvent, next: &PendingEvent) -> bool {
    let place =
        |event: &PendingEvent| (event.entity, event.moment.clock.pass, event.moment.clock.at, event.moment.left);
    matches!((&event.news, &next.news), (News::Key(..), News::Key(..))) && place(event) == place(next)
}

/// One of the kinds of event that followers send.
trait Kind: EntityEvent + Message + Sized {
    fn of(event: &PendingEvent) -> Option<Self>;
}

macro_rules! kinds {
    ($($kind:ident { $entity:ident, $laps:pat, $news:pat } => $value:expr;)+) => {
        $(impl Kind for $kind {
            #[inline]
            fn of(event: &PendingEvent) -> Option<Self> {
                let (&PendingEvent { entity: $entity, laps: $laps, .. }, $news) = (event, &event.news) else { return None };
                Some($value)
            }
        })+

        /// Triggering costs a cache miss even when nobody listens, which a crowd would feel.
        fn observed_kinds(world: &World) -> [bool; 5] {
            [$(world.event_key::<$kind>().is_some_and(|kind| world.observers().try_get_observers(kind).is_some())),+]
        }

        /// True if anybody may have heard it. A follower that an earlier observer despawned hears no more.
        fn trigger(world: &mut World, event: &PendingEvent, observed: [bool; 5]) -> bool {
            let mut observed = observed.into_iter();
            $(if observed.next() == Some(true)
                && let Some(event) = $kind::of(event).filter(|_| world.entities().contains_spawned(event.entity))
            {
                world.trigger(event);
                world.flush();
                return true;
            })+
            false
        }

        fn write_messages(world: &mut World, events: &[PendingEvent]) {
            $(write::<$kind>(world, events);)+
            let failed = events.iter().filter(|event| matches!(event.news, News::Failed(_)));
            world.resource_mut::<FailedPlans>().0.extend(failed.map(|event| event.entity));
        }
    };
}
kinds! {
    KeyReached { entity, laps, News::Key(key, name) } => Self { entity, key: *key, name: name.clone(), laps };
    LapCompleted { entity, laps, News::Laps(count) } => Self { entity, laps, count: *count };
    Finished { entity, _, News::Finished } => Self { entity };
    Arrived { entity, _, News::Arrived(key, name) } => Self { entity, key: *key, name: name.clone() };
    PlanFailed { entity, _, News::Failed(error) } => Self { entity, error: (**error).clone() };
}

fn write<K: Kind>(world: &mut World, events: &[PendingEvent]) {
    let mut messages = events.iter().filter_map(K::of).peekable();
    if messages.peek().is_some() {
        world.write_message_batch(messages);
    }
}

fn list_failures(world: &mut World) {
    if world.resource::<FailedPlans>().0.is_empty() {
        return;
    }
    let fault = |&follower: &Entity| {
        let fault = world.get::<Playback>(follower)?.plan_progress()?.fault.as_ref()?;
        Some((follower, Error::new(format!("the plan of {follower} has failed: {fault}"))))
    };
    let faults: Vec<(Entity, Error)> = world.resource::<FailedPlans>().0.iter().filter_map(fault).collect();
    world.resource_mut::<FailedPlans>().0 = faults.iter().map(|(follower, _)| *follower).collect();
    let faults = faults.into_iter().map(|(follower, fault)| (Culprit::Plan(follower), fault));
    publish(&mut world.resource_mut::<KeypathErrors>(), Culprit::Plan(Entity::PLACEHOLDER), faults);
}
