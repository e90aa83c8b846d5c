//! What steps leave to be seen to later in the frame.

use crate::follow::{Halt, PendingEvent, Playback};
use bevy::prelude::*;

/// What some followers' steps have left.
#[derive(Default)]
pub(crate) struct Outbox {
    pub events: Vec<PendingEvent>,
    pub halts: Vec<Halted>,
    pub checkpoints: Vec<Checkpoint>,
    /// The entities that they track, for the next survey. One may be listed several times.
    pub targets: Vec<Entity>,
    /// How many of them needed the runner, which takes far longer than a quick step.
    pub runs: usize,
}

/// A follower whose step has broken off.
pub(crate) struct Halted {
    pub follower: Entity,
    pub halt: Halt,
}

/// A carriage as it was before its step, in case an observer has its engine take part of the frame again.
pub(crate) struct Checkpoint {
    pub carriage: Entity,
    pub before: Playback,
}

#[derive(Resource, Default)]
pub(crate) struct Pending {
    /// Events of earlier steps, which a run condition has held back. There is no going back to those.
    pub overdue: Vec<PendingEvent>,
    /// Of all followers but carriages. These are sent first, since their observers may change what carriages do.
    pub of_leaders: Outbox,
    pub of_carriages: Outbox,
}

impl Outbox {
    pub fn append(&mut self, other: &mut Self) {
        self.events.append(&mut other.events);
        self.halts.append(&mut other.halts);
        self.checkpoints.append(&mut other.checkpoints);
        self.targets.append(&mut other.targets);
        self.runs += std::mem::take(&mut other.runs);
    }

    /// Bevy visits tables in an order that differs between platforms.
    pub fn sort(&mut self) {
        self.events.sort_by_key(|event| event.follower.index_u32());
        self.halts.sort_by_key(|halted| halted.follower.index_u32());
    }
}

impl Pending {
    pub fn has_events(&self) -> bool {
        !(self.overdue.is_empty() && self.of_leaders.events.is_empty() && self.of_carriages.events.is_empty())
    }

    pub fn begin_step(&mut self) {
        for outbox in [&mut self.of_leaders, &mut self.of_carriages] {
            outbox.checkpoints.clear();
            outbox.targets.clear();
            for mut event in outbox.events.drain(..) {
                event.moment.forget();
                self.overdue.push(event);
            }
        }
    }
}
