//! A C¹ cubic through given points that never overshoots them.

/// How the two ends of a [`MonotoneCubic`] relate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Joints {
    Open,
    /// The end carries on into the start, so they share a slope.
    Periodic,
}

/// Fritsch and Butland's interpolant, which SciPy calls PCHIP. It is constant beyond its ends.
#[derive(Clone, Debug)]
pub(crate) struct MonotoneCubic {
    pub points: Vec<(f64, f64)>,
    pub slopes: Vec<f64>,
}

impl MonotoneCubic {
    /// `points` must not be empty, and their first coordinates must rise strictly.
    pub fn new(points: Vec<(f64, f64)>, joints: Joints) -> Self {
        let last = points.len() - 1;
        let leg = |index: usize| {
            let width = points[index + 1].0 - points[index].0;
            (width, (points[index + 1].1 - points[index].1) / width)
        };
        let slope = |index: usize| match last {
            0 => 0.0,
            1 => leg(0).1,
            _ if index != 0 && index != last => inner_slope(leg(index - 1), leg(index)),
            _ if joints == Joints::Periodic => inner_slope(leg(last - 1), leg(0)),
            _ if index == 0 => end_slope(leg(0), leg(1)),
            _ => end_slope(leg(last - 1), leg(last - 2)),
        };
        let slopes = (0..=last).map(slope).collect();
        Self { points, slopes }
    }

    pub fn value(&self, x: f64) -> f64 {
        let next = self.points.partition_point(|point| point.0 <= x);
        if next == 0 || next == self.points.len() {
            return self.points[next.saturating_sub(1)].1;
        }
        let ((from, low), (to, high)) = (self.points[next - 1], self.points[next]);
        let (width, rise) = (to - from, high - low);
        let (leaving, arriving) = (self.slopes[next - 1] * width, self.slopes[next] * width);
        let t = (x - from) / width;
        low + t * (leaving + t * (3.0 * rise - 2.0 * leaving - arriving + t * (leaving + arriving - 2.0 * rise)))
    }
}

/// Each argument is a leg's width and slope.
fn inner_slope((left_width, left): (f64, f64), (right_width, right): (f64, f64)) -> f64 {
    if left * right <= 0.0 {
        return 0.0;
    }
    let (left_weight, right_weight) = (2.0 * right_width + left_width, right_width + 2.0 * left_width);
    (left_weight + right_weight) / (left_weight / left + right_weight / right)
}

fn end_slope((width, slope): (f64, f64), (next_width, next): (f64, f64)) -> f64 {
    let parabolic = ((2.0 * width + next_width) * slope - width * next) / (width + next_width);
    if parabolic * slope <= 0.0 { 0.0 } else { parabolic.clamp(-3.0 * slope.abs(), 3.0 * slope.abs()) }
}
