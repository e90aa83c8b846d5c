//! Which parts of a follower's transform a motion sets.

use crate::motion::{facing::Facing, settings::Motion};

/// A set of flags, so that a step can compare and combine them at once. The default is that of no motion at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Style(u8);

const MOVES: u8 = 1;
const TURNS: u8 = 2;
const MIRRORS: u8 = 4;
const SCALES: u8 = 8;
const TURNS_AROUND: u8 = 16;
const IS_FLAT: u8 = 32;
const IS_SOLID: u8 = 64;

impl Style {
    pub(super) fn of(motion: &Motion, is_flat: bool) -> Self {
        let flags = [
            (motion.facing.turns(), TURNS),
            (motion.facing == Facing::Flip2d, MIRRORS),
            (motion.scale_with_keys, SCALES),
            (motion.turn_around, TURNS_AROUND),
            (is_flat, IS_FLAT),
            (!is_flat, IS_SOLID),
        ];
        Self(flags.into_iter().filter(|(is_set, _)| *is_set).fold(MOVES, |all, (_, flag)| all | flag))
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

    /// Whether it turns or mirrors, and so needs the path's direction.
    pub fn is_framed(self) -> bool {
        self.0 & (TURNS | MIRRORS) != 0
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
