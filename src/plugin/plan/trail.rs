//! The paths that an engine has left and its carriages are still on.

use super::entities::SavedEntity;
use crate::{
    motion::{Timetable, steering::Blend},
    path::Path,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Trail {
    /// The oldest first.
    pub legs: Vec<Leg>,
    /// How many came before those.
    pub dropped: u32,
    /// How many of them the whole train has been clear of. It does not back onto those again.
    pub cleared: usize,
    /// How far the last carriage is behind the engine.
    pub length: f64,
}

/// A path as it was when the engine left it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Leg {
    pub path: Path,
    /// Whose space it lies in. Waypoints lie in the world's.
    pub entity: Option<SavedEntity>,
    pub link: Link,
    #[serde(skip)]
    pub timetable: Option<Timetable>,
    /// That timetable's slot in this step.
    #[serde(skip)]
    pub slot: u32,
}

/// How a leg leads on to the next.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Link {
    /// The distances, with whole laps added, at which the engine left the one and entered the other.
    pub exit: f64,
    pub entry: f64,
    /// The pass that the exit counts as part of, since it may lie on the edge of two.
    pub exit_pass: i64,
    /// 1 if it set off in the new path's direction, and otherwise −1.
    pub entry_way: f64,
    /// Whether a key at the entry counts as one to report.
    pub is_entry_new: bool,
    /// How it closed any gap between them, by distance from the entry.
    pub blend: Option<Blend>,
    /// Whether there was one to close.
    pub has_gap: bool,
}

impl Link {
    /// How far `total`, on the next leg, lies beyond the entry.
    pub fn beyond(&self, total: f64) -> f64 {
        (total - self.entry) * self.entry_way
    }
}

impl Trail {
    /// Takes a distance on the engine's own path back along the trail. It returns the index of a leg, or one more than
    /// the last, and the distance there.
    pub fn locate(&self, mut total: f64) -> (usize, f64) {
        for (index, Leg { link, .. }) in self.legs.iter().enumerate().skip(self.cleared).rev() {
            if link.beyond(total) >= 0.0 {
                return (index + 1, total);
            }
            total += link.exit - link.entry;
        }
        (self.cleared.min(self.legs.len()), total)
    }

    /// Notes that the engine has been at `total`.
    pub fn reach(&mut self, total: f64) {
        let Some(last) = self.legs.last() else { return };
        let (passed, tail) = self.locate(total - self.length * last.link.entry_way);
        let is_blending = |leg: &Leg| leg.link.blend.is_some_and(|blend| leg.link.beyond(tail) < blend.duration);
        self.cleared = self.cleared.max(passed - usize::from(self.legs[..passed].last().is_some_and(is_blending)));
    }

    pub fn drop_first(&mut self, count: usize) {
        let count = self.legs.drain(..count.min(self.legs.len())).count();
        (self.dropped, self.cleared) = (self.dropped.wrapping_add(count as u32), self.cleared.saturating_sub(count));
    }

    /// Keeps it in step with an engine whose distance has changed by `shift` although it has not moved.
    pub fn shift(&mut self, shift: f64) {
        self.legs.last_mut().into_iter().for_each(|leg| leg.link.entry += shift);
    }
}
