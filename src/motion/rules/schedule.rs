//! Distance as a piecewise cubic in time: the common form of most rules.

use crate::path::{Joints, MonotoneCubic, bisect};

/// A moment at which distance and speed are known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub time: f64,
    pub distance: f64,
    pub speed: f64,
    /// Whether acceleration may jump here by enough for a timetable to start a new piece.
    pub sharp: bool,
}

/// When a follower going forwards reaches a key, and when its hold there ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Visit {
    pub arrive: f64,
    pub leave: f64,
}

/// Two or more moments, joined by cubics that never run backwards. Two at one time make a jump in speed.
#[derive(Clone, Debug)]
pub(crate) struct Schedule(pub Vec<Moment>);

impl Schedule {
    /// A start, to be continued with [`ramp_to`](Self::ramp_to) or [`ramp_for`](Self::ramp_for).
    pub fn starting_at(speed: f64) -> Self {
        Self(vec![Moment { time: 0.0, distance: 0.0, speed, sharp: true }])
    }

    pub fn steady(length: f64, seconds: f64) -> Self {
        let speed = if seconds > 0.0 { length / seconds } else { 0.0 };
        let moment = |time, distance| Moment { time, distance, speed, sharp: true };
        Self(vec![moment(0.0, 0.0), moment(seconds, length)])
    }

    /// Through two or more (time, distance) points, with continuous speed.
    pub fn through(points: Vec<(f64, f64)>, closed: bool) -> Self {
        let curve = MonotoneCubic::new(points, if closed { Joints::Periodic } else { Joints::Open });
        let moment = |((time, distance), speed)| Moment { time, distance, speed, sharp: true };
        Self(curve.points.into_iter().zip(curve.slopes).map(moment).collect())
    }

    pub fn last(&self) -> Moment {
        self.0[self.0.len() - 1]
    }

    /// Accelerates evenly to `speed` at `distance`.
    pub fn ramp_to(&mut self, distance: f64, speed: f64) {
        let last = self.last();
        let seconds =
            if distance > last.distance { 2.0 * (distance - last.distance) / (last.speed + speed) } else { 0.0 };
        self.0.push(Moment { time: last.time + seconds, distance, speed, sharp: true });
    }

    /// Accelerates evenly to `speed` at `time`.
    pub fn ramp_for(&mut self, time: f64, speed: f64) {
        let last = self.last();
        let distance = last.distance + 0.5 * (last.speed + speed) * (time - last.time);
        self.0.push(Moment { time, distance, speed, sharp: true });
    }

    /// Scales distances and speeds so that it ends at exactly `length`.
    pub fn stretched_to(mut self, length: f64) -> Self {
        let reached = self.last().distance;
        for moment in &mut self.0 {
            moment.distance = moment.distance / reached * length;
            moment.speed = moment.speed / reached * length;
        }
        self
    }

    /// The index of the cubic that holds `time`.
    pub fn piece_at(&self, time: f64) -> usize {
        self.0[1..self.0.len() - 1].partition_point(|moment| moment.time <= time)
    }

    /// `hint` if that cubic holds `time`, even at its very end, or else the one that does.
    #[inline]
    pub fn piece_near(&self, hint: usize, time: f64) -> usize {
        if (self.0[hint].time..=self.0[hint + 1].time).contains(&time) { hint } else { self.piece_at(time) }
    }

    /// Distance and speed at `time` on one of the cubics.
    #[inline]
    pub fn read(&self, piece: usize, time: f64) -> (f64, f64) {
        let (from, to) = (self.0[piece], self.0[piece + 1]);
        if time >= to.time {
            return (to.distance, to.speed);
        }
        let (seconds, elapsed) = (to.time - from.time, (time - from.time).max(0.0));
        if elapsed == 0.0 {
            return (from.distance, from.speed);
        }
        let (x, mean) = (elapsed / seconds, (to.distance - from.distance) / seconds);
        let (square, cube) = (3.0 * mean - 2.0 * from.speed - to.speed, from.speed + to.speed - 2.0 * mean);
        let distance = from.distance + elapsed * (from.speed + x * (square + x * cube));
        (distance.max(from.distance).min(to.distance), (from.speed + x * (2.0 * square + 3.0 * x * cube)).max(0.0))
    }

    /// When `distance` is first reached.
    pub fn time_at(&self, distance: f64) -> f64 {
        let next = self.0.partition_point(|moment| moment.distance < distance).min(self.0.len() - 1);
        if next == 0 || self.0[next].distance <= distance {
            return self.0[next].time;
        }
        let (from, to) = (self.0[next - 1], self.0[next]);
        let even = from.time + (to.time - from.time) * (distance - from.distance) / (to.distance - from.distance);
        if (self.read(next - 1, even).0 - distance).abs() <= 1e-15 * distance {
            return even;
        }
        bisect(from.time, to.time, |time| self.read(next - 1, time).0 >= distance)
    }
}
