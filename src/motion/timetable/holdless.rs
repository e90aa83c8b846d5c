//! The time that keys' rotations and values go by, for a follower that goes by distance and so keeps no holds.

use crate::motion::rules::Visit;

/// Shares out each hold's seconds over the way between the nearest keys that give something. What those give would
/// otherwise change all at once, as the follower passes the key that holds.
#[derive(Default)]
pub(super) struct Holdless(Vec<Piece>);

/// From `start` to `end` of the timetable's time, the shared-out time runs from `from` at `rate`.
struct Piece {
    start: f64,
    end: f64,
    from: f64,
    rate: f64,
}

/// A time with holds shared out, and how fast it runs beside the timetable's.
pub(crate) struct SharedTime {
    pub time: f64,
    pub rate: f64,
}

impl Holdless {
    /// `givers` are the visits to the keys that give something, and `holds` are all that take time. Both are in order.
    pub fn new(givers: impl Iterator<Item = Visit>, mut holds: &[Visit], duration: f64) -> Self {
        let mut pieces = Vec::new();
        let mut start = 0.0;
        for giver in givers.chain([Visit { arrive: duration, leave: duration }]) {
            let (between, later) = holds.split_at(holds.partition_point(|hold| hold.arrive < giver.arrive));
            let between = &between[between.partition_point(|hold| hold.arrive < start)..];
            let held: f64 = between.iter().map(|hold| hold.leave - hold.arrive).sum();
            let whole = giver.arrive - start;
            if held > 0.0 && held < whole * (1.0 - 1e-9) {
                let rate = whole / (whole - held);
                let mut from = start;
                for hold in between {
                    pieces.push(Piece { start, end: hold.arrive, from, rate });
                    from += (hold.arrive - start) * rate;
                    pieces.push(Piece { start: hold.arrive, end: hold.leave, from, rate: 0.0 });
                    start = hold.leave;
                }
                pieces.push(Piece { start, end: giver.arrive, from, rate });
            }
            start = giver.leave;
            holds = later;
        }
        Self(pieces)
    }

    pub fn at(&self, time: f64) -> SharedTime {
        match self.0.get(self.0.partition_point(|piece| piece.end < time)) {
            Some(piece) if piece.start <= time => {
                SharedTime { time: piece.from + (time - piece.start) * piece.rate, rate: piece.rate }
            }
            _ => SharedTime { time, rate: 1.0 },
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
