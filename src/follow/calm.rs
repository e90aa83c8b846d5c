//! The stretch within which a follower can be moved on with nothing to report. Most steps stay within it.

/// Calm stretches end this far short of a stop, in the clock's units.
const MARGIN: f64 = 1e-6;

/// An open interval of the clock's point. It only saves looking: a full step gives the same bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Calm {
    from: f32,
    to: f32,
}

/// Which kind of quick step a [`Calm`] was found for, and whether keys were among the things to report.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CalmFor {
    Clock,
    ClockWithKeys,
    /// A wait, a glide or a trip within limits keeps time beside the clock.
    Plan,
    PlanWithKeys,
}

impl CalmFor {
    #[inline(always)]
    pub fn clock(with_keys: bool) -> Self {
        if with_keys { Self::ClockWithKeys } else { Self::Clock }
    }

    #[inline(always)]
    pub fn plan(with_keys: bool) -> Self {
        if with_keys { Self::PlanWithKeys } else { Self::Plan }
    }
}

impl Calm {
    /// Holds no point at all.
    pub const NONE: Self = Self { from: f32::NAN, to: f32::NAN };

    pub fn new([from, to]: [f32; 2]) -> Self {
        Self { from, to }
    }

    pub fn is_none(self) -> bool {
        self.from.is_nan()
    }

    #[inline(always)]
    pub fn holds(self, at: f64) -> bool {
        f64::from(self.from) < at && at < f64::from(self.to)
    }

    /// The part that lies on the same side of `stop` as `at` does.
    pub fn short_of(self, stop: f64, at: f64) -> Self {
        if stop >= at {
            Self { to: self.to.min(((stop - MARGIN) as f32).next_down()), ..self }
        } else {
            Self { from: self.from.max(((stop + MARGIN) as f32).next_up()), ..self }
        }
    }

    /// The part that lies between the same two of these rising `cuts` as `at` does.
    #[inline]
    pub fn between(self, cuts: &[f64], at: f64) -> Self {
        let next = cuts.partition_point(|&cut| cut <= at);
        let neighbours = &cuts[next.saturating_sub(1)..cuts.len().min(next + 1)];
        neighbours.iter().fold(self, |calm, &cut| calm.short_of(cut, at))
    }
}
