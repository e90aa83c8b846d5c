//! Where a step has left a follower.

use crate::{motion::Timetable, plugin::playback::Playback};

/// With only two fields it travels in registers. With a `bool` for each flag, copying it stalls the crowd's loop.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stepped {
    pub at: f64,
    flags: u8,
}

const IS_DISTANCE: u8 = 1;
const IS_STILL: u8 = 2;
const IS_BLENDED: u8 = 4;
const IS_ABSENT: u8 = 8;

impl Stepped {
    pub const ABSENT: Self = Self { at: 0.0, flags: IS_STILL | IS_ABSENT };

    #[inline(always)]
    pub(super) fn new(at: f64, is_distance: bool, is_still: bool) -> Self {
        Self { at, flags: (u8::from(is_distance) * IS_DISTANCE) | (u8::from(is_still) * IS_STILL) }
    }

    /// With nothing to play, a follower waits: on its path's one key, if there is one.
    pub fn waiting(playback: &mut Playback) -> Self {
        playback.wait();
        Self::new(0.0, false, true)
    }

    /// Where a follower is on `timetable`, as it stands.
    pub fn of(playback: &Playback, timetable: &Timetable) -> Self {
        let (blend, is_absent) =
            (playback.blend(), playback.is_halted() || playback.is_new() || !playback.is_on(timetable));
        let is_still = playback.rate() == 0.0 && blend.is_none_or(|blend| blend.rate == 0.0);
        let Self { at, flags } = Self::new(playback.point(timetable), playback.is_driven(), is_still);
        Self { at, flags: flags | (u8::from(blend.is_some()) * IS_BLENDED) | (u8::from(is_absent) * IS_ABSENT) }
    }

    /// The same for one with no plan under way.
    #[inline(always)]
    pub(super) fn plain(playback: &Playback, timetable: &Timetable) -> Self {
        Self::new(playback.point(timetable), playback.is_driven(), playback.rate() == 0.0)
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
    pub fn is_blended(self) -> bool {
        self.flags & IS_BLENDED != 0
    }

    /// Whether it is not to be placed.
    #[inline(always)]
    pub fn is_absent(self) -> bool {
        self.flags & IS_ABSENT != 0
    }
}
