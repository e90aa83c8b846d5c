//! The few bytes of a follower that a calm step needs. A crowd's cost is the memory that it streams.

use crate::motion::Piece;
use bevy::reflect::Reflect;

/// No time is before this.
const NOT_CALM: f32 = f32::NAN;

#[derive(Clone, Copy, Debug, Reflect)]
pub(super) struct Cursor {
    /// The time in the timetable.
    pub time: f64,
    /// The playback speed, negated on a ping-pong's way back.
    pub rate: f64,
    /// Until the time reaches this, nothing happens but that it moves on.
    #[reflect(ignore)]
    calm_until: f32,
    /// The same, but no further than the end of the current piece.
    #[reflect(ignore)]
    coast_until: f32,
    /// A copy of the ticket's slot.
    #[reflect(ignore)]
    pub lane: u32,
    /// The timetable's piece that holds the time.
    #[reflect(ignore)]
    pub piece: u32,
}

impl Cursor {
    pub const START: Self =
        Self { time: 0.0, rate: 1.0, calm_until: NOT_CALM, coast_until: NOT_CALM, lane: 0, piece: 0 };

    /// Whether it may get by without a full step.
    #[inline(always)]
    pub fn is_coasting(&self) -> bool {
        !self.coast_until.is_nan()
    }

    /// Lets it coast in `piece` for up to `calm_seconds` of the timetable's time.
    pub fn release(&mut self, calm_seconds: f64, piece: usize, pieces: &[Piece]) {
        self.calm_until = match self.rate > 0.0 {
            _ if calm_seconds <= 0.0 => NOT_CALM,
            true => ((self.time + calm_seconds) as f32).next_down(),
            false => ((self.time - calm_seconds) as f32).next_up(),
        };
        self.enter(piece, pieces);
    }

    /// Makes its next step a full one.
    pub fn catch(&mut self) {
        (self.calm_until, self.coast_until) = (NOT_CALM, NOT_CALM);
    }

    #[inline(always)]
    fn is_before(&self, until: f32) -> bool {
        (f64::from(until) - self.time) * self.rate > 0.0
    }

    /// Moves the time on. False if that took it out of its piece or past something that happens.
    #[inline(always)]
    pub fn coast(&mut self, seconds: f64) -> bool {
        self.time += seconds * self.rate;
        self.is_before(self.coast_until)
    }

    /// After a [`coast`](Self::coast) that was false: true if it merely left its piece, and now has the right one.
    #[inline(always)]
    pub fn find_piece(&mut self, pieces: &[Piece]) -> bool {
        if !self.is_before(self.calm_until) {
            return false;
        }
        let mut index = self.piece as usize;
        // Mostly it is the very next one. After a longer stride, a full step searches faster.
        for _ in 0..4 {
            let Some(piece) = pieces.get(index) else { break };
            if (piece.start <= self.time) & (self.time < piece.end) {
                self.enter(index, pieces);
                return true;
            }
            index = index.wrapping_add_signed(if self.rate > 0.0 { 1 } else { -1 });
        }
        false
    }

    #[inline(always)]
    fn enter(&mut self, piece: usize, pieces: &[Piece]) {
        self.piece = piece as u32;
        // Rounding inwards, and keeping a NaN.
        self.coast_until = if self.rate > 0.0 {
            let end = pieces[piece].end as f32 * (1.0 - 2.0 * f32::EPSILON);
            if end < self.calm_until { end } else { self.calm_until }
        } else {
            let end = pieces[piece].start as f32 * (1.0 + 2.0 * f32::EPSILON);
            if end > self.calm_until { end } else { self.calm_until }
        };
    }
}
