//! Where a step has left a follower.

use crate::{follow::Playback, motion::Timetable};

/// With only two fields it travels in registers. With a `bool` for each flag, copying it would stall the crowd's loop.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stepped {
    pub at: f64,
    flags: u8,
}

const IS_DISTANCE: u8 = 1;
const IS_STILL: u8 = 2;
const IS_GLIDING: u8 = 4;
const IS_ABSENT: u8 = 8;

#[inline(always)]
fn flag(flag: u8, is_set: bool) -> u8 {
    flag * u8::from(is_set)
}

impl Stepped {
    pub const ABSENT: Self = Self { at: 0.0, flags: IS_STILL | IS_ABSENT };
    /// With nothing to play, a follower waits: on its path's one key, if there is one.
    pub const WAITING: Self = Self { at: 0.0, flags: IS_STILL };

    /// A follower that plays on.
    #[inline(always)]
    pub fn at_time(at: f64) -> Self {
        Self { at, flags: 0 }
    }

    #[inline(always)]
    pub fn at_distance(at: f64, is_still: bool) -> Self {
        Self { at, flags: IS_DISTANCE | flag(IS_STILL, is_still) }
    }

    /// A follower that has nothing to do.
    #[inline(always)]
    pub fn resting(playback: &Playback, timetable: &Timetable) -> Self {
        Self { at: playback.point(timetable), flags: IS_STILL | flag(IS_DISTANCE, playback.is_by_distance()) }
    }

    /// Where any follower is on `timetable`, as it stands.
    #[inline]
    pub fn of(playback: &Playback, timetable: &Timetable) -> Self {
        let is_absent = playback.is_halted() || playback.is_new() || !playback.is_on(timetable);
        let flags = flag(IS_DISTANCE, playback.is_by_distance())
            | flag(IS_STILL, playback.is_still())
            | flag(IS_GLIDING, playback.is_gliding())
            | flag(IS_ABSENT, is_absent);
        Self { at: playback.point(timetable), flags }
    }

    /// The same place, for one that must be placed whether it has moved or not.
    pub fn moving(self) -> Self {
        Self { flags: self.flags & !IS_STILL, ..self }
    }

    /// Whether `at` is a distance rather than a time.
    #[inline(always)]
    pub fn is_distance(self) -> bool {
        self.flags & IS_DISTANCE != 0
    }

    #[inline(always)]
    pub fn is_still(self) -> bool {
        self.flags & IS_STILL != 0
    }

    /// Whether it is gliding onto its path.
    #[inline(always)]
    pub fn is_gliding(self) -> bool {
        self.flags & IS_GLIDING != 0
    }

    /// Whether it is not to be placed.
    #[inline(always)]
    pub fn is_absent(self) -> bool {
        self.flags & IS_ABSENT != 0
    }
}
