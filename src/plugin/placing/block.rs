//! A few followers on their way through the stages of placing.

use super::{origin::PathOrigin, stepped::Stepped};
use crate::motion::{Piece, RotationPiece, Style, Timetable};
use bevy::prelude::*;

/// Followers are placed this many at a time, stage by stage. A short loop lets the processor work on several at once,
/// and wait for several timetables at once, where one long function would do them in turn.
pub(crate) const BLOCK: usize = 32;

/// The slot of a follower that has no place.
pub(crate) const NOWHERE: u32 = u32::MAX;

/// What the stages hand on, for each follower of a block.
pub(crate) struct Block<'a> {
    pub slots: [u32; BLOCK],
    pub stepped: [Stepped; BLOCK],
    /// The origins of carriages, if any has its engine's.
    pub origins: Option<[PathOrigin; BLOCK]>,
    /// The pieces of its timetable that it is in, and how far through them.
    pub(super) pieces: [(&'a Piece, f32); BLOCK],
    pub(super) rotation_pieces: [(&'a RotationPiece, f32); BLOCK],
    /// How far it is from the start of its piece.
    pub(super) gains: [f32; BLOCK],
    /// The x and the y of its 2D direction, side by side so that four rotations can be made of them at once.
    pub(super) headings: [[f32; BLOCK]; 2],
    /// At first in its path's space, and in the end in its parent's.
    pub(super) positions: [Vec3A; BLOCK],
    pub(super) rotations: [Quat; BLOCK],
    /// From the path to it, in the path's space.
    pub(super) offsets: [Vec3A; BLOCK],
    /// How what takes it round a corner in its lane changes with distance.
    pub(super) lane_slopes: [Vec3A; BLOCK],
    /// In the world.
    pub(super) velocities: [Vec3A; BLOCK],
    /// The distance a second at which it goes along its path.
    pub(super) paces: [f32; BLOCK],
    /// Its angular velocity: at first in its path's space, and in the end in the world.
    pub(super) spins: [Vec3A; BLOCK],
    /// What a glide adds to its rotation, about its own axes.
    pub(super) glide_turns: [Quat; BLOCK],
    /// Whether a target turns it, although its facing does not.
    pub(super) is_aimed: [bool; BLOCK],
    pub(super) is_mirrored: [bool; BLOCK],
}

impl Default for Block<'_> {
    fn default() -> Self {
        Self {
            slots: [NOWHERE; BLOCK],
            stepped: [Stepped::default(); BLOCK],
            pieces: [(Piece::NONE, 0.0); BLOCK],
            rotation_pieces: [(RotationPiece::NONE, 0.0); BLOCK],
            gains: [0.0; BLOCK],
            origins: None,
            headings: [[1.0; BLOCK]; 2],
            positions: [Vec3A::ZERO; BLOCK],
            rotations: [Quat::IDENTITY; BLOCK],
            offsets: [Vec3A::ZERO; BLOCK],
            lane_slopes: [Vec3A::ZERO; BLOCK],
            velocities: [Vec3A::ZERO; BLOCK],
            paces: [0.0; BLOCK],
            spins: [Vec3A::ZERO; BLOCK],
            glide_turns: [Quat::IDENTITY; BLOCK],
            is_aimed: [false; BLOCK],
            is_mirrored: [false; BLOCK],
        }
    }
}

impl Block<'_> {
    /// Gives a carriage its engine's origin. The others of the block keep their `own`.
    #[inline(always)]
    pub fn set_origin(&mut self, index: usize, origin: PathOrigin, own: Option<&[PathOrigin]>) {
        let own_of = |index: usize| own.and_then(|own| own.get(index).copied()).unwrap_or_default();
        self.origins.get_or_insert_with(|| std::array::from_fn(own_of))[index] = origin;
    }

    /// Carriages have their engines' origins.
    #[inline(always)]
    pub(super) fn origin(&self, index: usize, own: Option<&[PathOrigin]>) -> Option<PathOrigin> {
        self.origins.as_ref().map(|origins| origins[index]).or(own.map(|origins| origins[index]))
    }
}

/// A follower that has a place.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// In the block and in its columns.
    pub index: usize,
    pub slot: u32,
    pub timetable: &'a Timetable,
    pub style: Style,
}

/// The stages take any such iterator. Where all share a timetable, the compiler reads it once for the whole loop.
pub(super) trait Rows<'a>: Iterator<Item = Row<'a>> + Clone {}

impl<'a, T: Iterator<Item = Row<'a>> + Clone> Rows<'a> for T {}
