//! Sending events, and letting an observer's order act at the very instant of one.
//!
//! Every follower has already had its whole step. If an observer of its own event gives it an order, it is put back to
//! that event and takes the rest of the frame again. Orders from anywhere else wait for the next step, so no order acts
//! before its cause. Carriages' events are sent last, once it is settled where their engines have gone.

use super::{
    cached::Routine,
    couplings::carriages_of,
    halts::{forget_timetables, settle},
    outbox::Pending,
    placing_again::{place_meanwhile, place_these},
    sending::{Complaints, list_complaints, trigger, write_messages},
    serving::Span,
};
use crate::{
    follow::{Audience, Moment, News, PendingEvent, Playback, Requests, Work},
    motion::{clock::Clock, steering::INSTANT},
    plugin::events::audience,
};
use bevy::{
    ecs::entity::{EntityHashMap, EntityHashSet},
    prelude::*,
};
use std::mem::take;

/// After this many orders in one instant, further ones wait for the next step, so that observers cannot keep a
/// follower busy for ever.
const MOST_ORDERS_IN_AN_INSTANT: u32 = 16;

/// A follower that an observer has had take part of the frame again.
#[derive(Default)]
struct Retake {
    /// The seconds of the frame that it has yet to spend.
    unspent: f64,
    /// The seconds of the frame that were left at its last order, and how many orders it has had in that instant.
    instant: f64,
    orders_in_instant: u32,
    work: Work,
    /// What others have asked of it. That waits until it has finished the frame.
    for_next_step: Vec<Requests>,
}

struct Delivery {
    audience: Audience,
    /// The events that have really happened, in order.
    sent: Vec<PendingEvent>,
    retakes: EntityHashMap<Retake>,
    /// Followers that have time left, and wait for a path which an observer may just have spawned.
    waiting: Vec<Entity>,
}

pub(crate) fn has_something_to_send(pending: Res<Pending>, complaints: Res<Complaints>) -> bool {
    pending.has_events() || !complaints.is_empty()
}

pub(crate) fn deliver(world: &mut World) {
    let mut delivery =
        Delivery { audience: audience(world), sent: Vec::new(), retakes: default(), waiting: Vec::new() };
    let mut pending = world.resource_mut::<Pending>();
    let mut overdue = take(&mut pending.overdue);
    let mut of_leaders = take(&mut pending.of_leaders.events);
    delivery.send_as_they_are(world, &mut overdue);
    if !delivery.audience.is_empty() {
        delivery.send_and_obey(world, &mut of_leaders);
    } else {
        delivery.send_as_they_are(world, &mut of_leaders);
    }
    let mut of_carriages = take(&mut world.resource_mut::<Pending>().of_carriages.events);
    delivery.send_as_they_are(world, &mut of_carriages);

    // The lists are empty now, and their room serves again.
    let mut pending = world.resource_mut::<Pending>();
    pending.of_leaders.events = of_leaders;
    pending.of_carriages.events = of_carriages;
    list_complaints(world);
}

impl Delivery {
    /// Sends events that no order can undo.
    fn send_as_they_are(&mut self, world: &mut World, events: &mut Vec<PendingEvent>) {
        if !self.audience.is_empty() {
            for event in events.iter() {
                self.trigger(world, event);
            }
        }
        write_messages(world, events);
        events.clear();
    }

    fn trigger(&mut self, world: &mut World, event: &PendingEvent) {
        if self.audience.hears(&event.news) {
            trigger(world, event);
            // An observer may have added the first of another kind.
            self.audience = audience(world);
        }
    }

    /// Sends the events of followers that go by their own clocks, and has them obey their observers.
    fn send_and_obey(&mut self, world: &mut World, events: &mut Vec<PendingEvent>) {
        let mut sent = 0;
        let mut written = 0;
        for instant in events.chunk_by(are_simultaneous) {
            let follower = instant[0].follower;
            // What a follower met after an order never happened.
            let is_void = !self.retakes.is_empty() && self.retakes.contains_key(&follower);
            if is_void || self.hear(world, instant) {
                let end = if is_void { sent } else { sent + instant.len() };
                self.sent.extend(events[written..end].iter().map(PendingEvent::without_snapshot));
                written = sent + instant.len();
                if !is_void {
                    self.carry_on(world, follower, true);
                }
            }
            sent += instant.len();
        }
        write_messages(world, &take(&mut self.sent));
        write_messages(world, &events[written..]);
        events.clear();
        while !self.waiting.is_empty() {
            world.run_schedule(Routine::BuildNewPaths);
            for follower in take(&mut self.waiting) {
                // An order that has come from elsewhere meanwhile must not act in the seconds that are left.
                if !has_requests(world, follower) {
                    self.carry_on(world, follower, false);
                }
            }
        }
        write_messages(world, &take(&mut self.sent));
        if !self.retakes.is_empty() {
            self.finish_retakes(world);
        }
    }

    /// Triggers one follower's events of one instant. True if an observer gave it an order, and it is now at that instant.
    fn hear(&mut self, world: &mut World, instant: &[PendingEvent]) -> bool {
        let PendingEvent { follower, moment, news } = &instant[0];
        if !self.audience.hears(news) {
            return false;
        }
        let retake = self.retakes.get(follower);
        let left = moment.left;
        let may_obey = moment.can_be_recalled() && retake.is_none_or(|retake| retake.may_obey(left));
        // What others have asked of the follower is put aside, to tell it from what its own observers ask.
        let before = if may_obey { take_requests(world, *follower) } else { None };
        for event in instant {
            self.trigger(world, event);
        }
        let Some(before) = before else { return false };
        let Some(after) = take_requests(world, *follower) else { return false };

        // A state that the game has put in since the step is not to be undone.
        let was_replaced = before.clock.is_unstarted() && !before.restarts();
        if after.requests.is_none() || was_replaced {
            repeat_requests(world, *follower, before.requests.into_iter().chain(after.requests));
            return false;
        }
        if after.restarts() || after.clock == before.clock {
            rewind(world, *follower, moment, after.restarts());
        }
        repeat_requests(world, *follower, after.requests.map(Requests::in_mid_step));
        let retake = self.retakes.entry(*follower).or_default();
        retake.note_order(left);
        retake.for_next_step.extend(before.requests);
        true
    }

    /// Has a follower spend what is left of the frame, and sends what it meets. If it `may_wait` and comes to a path
    /// that is not ready, it goes on once paths have been built.
    fn carry_on(&mut self, world: &mut World, follower: Entity, mut may_wait: bool) {
        // All that lies beyond the next order is work thrown away. So after each order the follower looks less far
        // ahead, and while none comes it looks further, which keeps the work in line with the events.
        let mut horizon = f64::INFINITY;
        while let Some(retake) = self.retakes.get_mut(&follower) {
            let seconds = retake.unspent.min(horizon);
            retake.unspent -= seconds;
            let mut events = Vec::new();
            let span = Span { seconds, end: -retake.unspent };
            let waits_with = settle(world, follower, span, &mut retake.work, &mut events);
            let beyond = retake.unspent;
            for event in &mut events {
                event.moment.left += beyond;
            }
            if let Some(left) = self.send_until_an_order(world, events) {
                horizon = (2.0 * (seconds + beyond - left)).max(0.25 * seconds);
                may_wait = true;
                continue;
            }
            let Some(retake) = self.retakes.get_mut(&follower) else { return };
            if let Some(left) = waits_with {
                retake.unspent += left;
                self.waiting.extend(may_wait.then_some(follower));
                return;
            }
            // An order that it could not obey waits for the next step, and so does the follower.
            if retake.unspent <= 0.0 || has_requests(world, follower) {
                return;
            }
            horizon = if seconds > 0.0 { 2.0 * seconds } else { f64::INFINITY };
        }
    }

    /// Sends one follower's events. If an order comes, this returns how many seconds of the frame were left then.
    fn send_until_an_order(&mut self, world: &mut World, events: Vec<PendingEvent>) -> Option<f64> {
        for instant in events.chunk_by(are_simultaneous) {
            self.sent.extend(instant.iter().map(PendingEvent::without_snapshot));
            if self.hear(world, instant) {
                return Some(instant[0].moment.left);
            }
        }
        None
    }

    /// Has the carriages of all who have taken part of the frame again take their steps again, and places them all.
    fn finish_retakes(&mut self, world: &mut World) {
        let mut leaders: Vec<Entity> = self.retakes.keys().copied().collect();
        leaders.sort_unstable_by_key(|leader| leader.index_u32());
        let mut carriages: EntityHashSet = carriages_of(world, &leaders).into_iter().collect();
        let outbox = &mut world.resource_mut::<Pending>().into_inner().of_carriages;
        outbox.events.retain(|event| !carriages.contains(&event.follower));
        for checkpoint in take(&mut outbox.checkpoints) {
            if carriages.remove(&checkpoint.carriage)
                && let Some(mut playback) = world.get_mut::<Playback>(checkpoint.carriage)
            {
                playback.undo_step(checkpoint.before);
            }
        }
        place_these(world, leaders);
        forget_timetables(world);
        for (follower, retake) in self.retakes.drain() {
            let later = take_requests(world, follower).and_then(|taken| taken.requests);
            repeat_requests(world, follower, retake.for_next_step.into_iter().chain(later));
        }
    }
}

impl Retake {
    /// Whether an order may still act when `left` seconds of the frame are to go.
    fn may_obey(&self, left: f64) -> bool {
        !self.work.is_spent() && (self.is_later(left) || self.orders_in_instant < MOST_ORDERS_IN_AN_INSTANT)
    }

    /// Whether that is after the instant of the last order, by more than rounding.
    fn is_later(&self, left: f64) -> bool {
        left < self.instant * (1.0 - 1e-12) - INSTANT
    }

    fn note_order(&mut self, left: f64) {
        self.orders_in_instant = if self.is_later(left) { 1 } else { self.orders_in_instant + 1 };
        self.instant = left;
        self.unspent = left;
        self.work.add_an_order();
    }
}

/// The controls that had been used on a follower since its step, and its clock as they left it.
struct Taken {
    requests: Option<Requests>,
    clock: Clock,
}

impl Taken {
    fn restarts(&self) -> bool {
        self.requests.as_ref().is_some_and(Requests::restarts)
    }
}

fn take_requests(world: &mut World, follower: Entity) -> Option<Taken> {
    let mut playback = world.get_mut::<Playback>(follower)?;
    let requests = playback.has_requests().then(|| playback.take_requests());
    Some(Taken { requests, clock: playback.clock() })
}

fn repeat_requests(world: &mut World, follower: Entity, all: impl IntoIterator<Item = Requests>) {
    for requests in all {
        if let Some(mut playback) = world.get_mut::<Playback>(follower) {
            playback.repeat_requests(requests);
        }
    }
}

fn has_requests(world: &World, follower: Entity) -> bool {
    world.get::<Playback>(follower).is_some_and(Playback::has_requests)
}

/// A follower that `restarts` may set off from its `Transform`, so that is put back too.
fn rewind(world: &mut World, follower: Entity, moment: &Moment, restarts: bool) {
    if let Some(mut playback) = world.get_mut::<Playback>(follower) {
        playback.rewind(moment);
    }
    if restarts {
        place_meanwhile(world, follower);
    }
}

/// Keys at one place come in one instant, which there is no going back into.
fn are_simultaneous(event: &PendingEvent, next: &PendingEvent) -> bool {
    let are_keys = matches!((&event.news, &next.news), (News::Key { .. }, News::Key { .. }));
    let [clock, next_clock] = [event.moment.clock, next.moment.clock];
    let is_one_place = clock.pass == next_clock.pass && clock.at == next_clock.at;
    are_keys && event.follower == next.follower && is_one_place && event.moment.left == next.moment.left
}
