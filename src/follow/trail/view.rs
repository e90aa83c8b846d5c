//! Looking up "so far back" on a trail.

use super::parts::{Stretch, TrailPoint};

/// A trail as it was at one instant. Its stretches have indices from the oldest to the live one.
#[derive(Clone, Copy)]
pub(crate) struct TrailView<'a> {
    pub laid: &'a [Stretch],
    pub live: Stretch,
}

/// Where a carriage belongs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CarriagePlace {
    /// The index of its stretch.
    pub index: usize,
    pub point: TrailPoint,
    /// How the point changes for each unit that the train moves on along the trail.
    pub slope: Rates,
    /// The share of the live stretch that lies between the carriage and its engine, while a glide reshapes it. Otherwise 1.
    pub live_share: f64,
    /// The trail's odometer there. For a carriage ahead of its engine it is the engine's.
    pub odometer: f64,
}

/// How fast a [`TrailPoint`] changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rates {
    pub total: f64,
    pub glided: f64,
}

impl CarriagePlace {
    /// How fast the point changes while the live stretch grows at `growth`, and its end moves at the rates `of_engine`.
    pub fn rates(&self, growth: f64, of_engine: Rates) -> Rates {
        let blend = |slope: f64, own: f64| own * (1.0 - self.live_share) + slope * growth * self.live_share;
        Rates { total: blend(self.slope.total, of_engine.total), glided: blend(self.slope.glided, of_engine.glided) }
    }
}

/// How far a carriage with this gap is ahead of its engine, where there is no trail yet and it goes by the path.
pub(crate) fn lead_of(gap: f64) -> f64 {
    (-gap).max(0.0)
}

impl TrailView<'_> {
    pub fn stretch(&self, index: usize) -> &Stretch {
        self.laid.get(index).unwrap_or(&self.live)
    }

    pub fn index_of(&self, id: u64) -> Option<usize> {
        if id == self.live.id {
            return Some(self.laid.len());
        }
        self.laid.binary_search_by_key(&id, |stretch| stretch.id).ok()
    }

    /// The place `gap` behind the engine. Before the oldest stretch, the trail goes on back along that one's path.
    pub fn locate(&self, gap: f64) -> CarriagePlace {
        let back = gap.max(0.0);
        let odometer = self.live.odometer - back;
        let index = if back <= self.live.length || self.laid.is_empty() {
            self.laid.len()
        } else {
            self.laid.partition_point(|stretch| stretch.odometer <= odometer).min(self.laid.len() - 1)
        };
        let stretch = self.stretch(index);
        // The gap itself is exact, where a difference of odometers is not.
        let short_of_end = if index == self.laid.len() { back } else { stretch.odometer - odometer };

        let along_the_path = Rates { total: stretch.way, glided: 0.0 };
        let (anchor, distance, slope) = if short_of_end > stretch.length || stretch.length == 0.0 {
            let start = if short_of_end > 0.0 { stretch.from } else { stretch.to };
            (start, short_of_end - stretch.length, along_the_path)
        } else {
            (stretch.to, short_of_end, stretch.slope())
        };
        let point = TrailPoint {
            total: anchor.total - slope.total * distance + stretch.way * lead_of(gap),
            lap: anchor.lap,
            glided: anchor.glided - slope.glided * distance,
        };
        let is_within_a_glide = index == self.laid.len() && slope.glided != 0.0;
        let live_share = if is_within_a_glide { back / stretch.length } else { 1.0 };
        CarriagePlace { index, point, slope, live_share, odometer }
    }
}

impl Stretch {
    fn slope(&self) -> Rates {
        Rates {
            total: (self.to.total - self.from.total) / self.length,
            glided: (self.to.glided - self.from.glided) / self.length,
        }
    }
}
