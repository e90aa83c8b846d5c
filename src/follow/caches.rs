//! What the plugin keeps on a follower besides its state. None of it is saved or cloned, and all is checked before use.

use crate::motion::Style;
use bevy::prelude::*;
use std::num::{NonZeroU16, NonZeroU32};

/// Names a shared timetable. Slots are used again, but serial numbers are not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SlotId {
    pub index: u32,
    pub serial: u32,
}

/// The shared timetable for a follower's path and motion.
#[derive(Component, Clone, Copy, Debug, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Assignment {
    pub slot: SlotId,
    /// When its `Follows` and its motion had last changed, when the slot was chosen.
    pub stamp: [u32; 2],
}

impl Default for Assignment {
    fn default() -> Self {
        Self { slot: SlotId { index: u32::MAX, serial: 0 }, stamp: [0; 2] }
    }
}

/// What the plugin last did to a follower's `Transform`.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Imprint {
    /// The style that it was placed in.
    pub style: Style,
    /// While it rests, a hash of all that its place depends on.
    pub resting_place: Option<NonZeroU32>,
    /// The number of the step in which its pose was last found, and whether it had none in the step before that.
    posed_in: Option<NonZeroU16>,
    has_resumed: bool,
}

impl Imprint {
    /// Notes that its pose is found in the step with this number. True if it had none in the step before.
    #[inline(always)]
    pub fn resumes_in(&mut self, step: NonZeroU16) -> bool {
        if self.posed_in != Some(step) {
            self.has_resumed = self.posed_in.replace(step).is_none_or(|last| step_after(Some(last)) != step);
        }
        self.has_resumed
    }
}

/// Steps are numbered round and round.
#[inline(always)]
pub(crate) fn step_after(step: Option<NonZeroU16>) -> NonZeroU16 {
    step.and_then(|step| step.checked_add(1)).unwrap_or(NonZeroU16::MIN)
}
