//! The bound on what one follower may do in one frame.

use crate::error::Error;

/// In units of one event. A plan that needs more fails, so that no input can hang a frame or fill the memory.
pub(super) const MOST_WORK: u64 = 1_000_000;
const OF_A_STEP: u64 = 5;
const OF_AN_ORDER: u64 = 10;
const OF_A_JUNCTION: u64 = 80;
/// One slice's events count as no more than this, so that a path with a million keys can still be gone along.
const MOST_OF_ONE_SLICE: u64 = 10_000;

/// How much a follower has done in this frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work(u64);

impl Work {
    pub(super) fn units(self) -> u64 {
        self.0
    }

    pub fn is_spent(self) -> bool {
        self.0 > MOST_WORK
    }

    /// Counts a look at the step that is due or under way.
    pub(super) fn add_a_step(&mut self) {
        self.0 += OF_A_STEP;
    }

    /// Counts an observer's order that acts within the frame.
    pub fn add_an_order(&mut self) {
        self.0 += OF_AN_ORDER;
    }

    pub(super) fn add_a_junction(&mut self) {
        self.0 += OF_A_JUNCTION;
    }

    pub(super) fn add_events(&mut self, count: usize) {
        self.0 += (count as u64).min(MOST_OF_ONE_SLICE);
    }
}

pub(super) fn too_much_work() -> Error {
    Error::new(
        "it has too much to do in one frame, which is some 100,000 steps or 10,000 changes of path; make its steps take \
         longer, lower its speed, or skip fewer seconds",
    )
}
