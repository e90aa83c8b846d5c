//! Which parts of a follower's transform a motion sets.

use crate::motion::{facing::Facing, settings::Motion};

/// A set of flags, so that a step can compare and combine them at once. The default is that of no motion at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Style(u16);

const TURNS: u16 = 1;
const MIRRORS: u16 = 2;
const SCALES: u16 = 4;
const TURNS_AROUND: u16 = 8;
const IS_FLAT: u16 = 16;
const IS_SOLID: u16 = 32;
const IS_FRAMED: u16 = 64;
const IS_KEYED: u16 = 128;
const SWINGS: u16 = 256;

impl Style {
    pub(super) fn of(motion: &Motion, is_flat: bool) -> Self {
        let (facing, mirrors) = (motion.facing, motion.facing == Facing::Flip2d);
        let is_framed = mirrors || (facing.turns() && !facing.is_keyed());
        let flags = [
            (facing.turns(), TURNS),
            (mirrors, MIRRORS),
            (motion.scale_with_keys, SCALES),
            (motion.turn_around && is_framed, TURNS_AROUND),
            (is_flat, IS_FLAT),
            (!is_flat, IS_SOLID),
            (is_framed, IS_FRAMED),
            (facing.is_keyed(), IS_KEYED),
            (motion.turn_distance > 0.0 && is_framed, SWINGS),
        ];
        Self(flags.into_iter().filter(|(is_set, _)| *is_set).fold(0, |all, (_, flag)| all | flag))
    }

    pub fn is_keyed(self) -> bool {
        self.0 & IS_KEYED != 0
    }

    /// Whether it swings round corners.
    pub fn swings(self) -> bool {
        self.0 & SWINGS != 0
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn turns(self) -> bool {
        self.0 & TURNS != 0
    }

    pub fn mirrors(self) -> bool {
        self.0 & MIRRORS != 0
    }

    /// Whether it turns or mirrors by the path's direction.
    pub fn is_framed(self) -> bool {
        self.0 & IS_FRAMED != 0
    }

    /// Whether its directions lie in the xy plane, where a piece's own slope gives them.
    pub fn is_flat(self) -> bool {
        self.0 & IS_FLAT != 0
    }

    pub fn is_solid(self) -> bool {
        self.0 & IS_SOLID != 0
    }

    pub fn scales(self) -> bool {
        self.0 & SCALES != 0
    }

    pub fn turns_around(self) -> bool {
        self.0 & TURNS_AROUND != 0
    }
}
