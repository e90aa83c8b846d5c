//! Where to put a key for a noisy point. A key on the point itself would make the spline chase the noise.

use bevy::math::DVec3;

/// Each point moved towards a smoothed copy of the trace by at most its `leeway`. The ends stay.
pub(super) fn denoised(points: &[DVec3], leeway: impl Fn(usize) -> f64) -> Vec<DVec3> {
    // A fourth difference cancels the shape and leaves √70 times the noise.
    let fourth =
        |five: &[DVec3]| (five[0] + five[4] - 4.0 * (five[1] + five[3]) + 6.0 * five[2]).length() / 70_f64.sqrt();
    let noise = median(points.windows(5).map(fourth).collect());

    let mut best = points.to_vec();
    for radius in (1..=7).map(|power| 1 << power).take_while(|radius| 8 * radius < points.len()) {
        // Adding the smoothed remainder back undoes the shrinking of bends.
        let once = box_mean(points, radius);
        let twice = box_mean(&once, radius);
        let smooth: Vec<DVec3> = once.iter().zip(twice).map(|(once, twice)| 2.0 * *once - twice).collect();
        let removed: Vec<f64> = smooth.iter().zip(points).map(|(smooth, point)| smooth.distance(*point)).collect();
        let distorted = removed.iter().filter(|&&removed| removed > 4.0 * noise).count();
        if distorted > points.len() / 50 || median(removed) > 1.1 * noise {
            break;
        }
        best = smooth;
    }
    let last = points.len() - 1;
    let held_back = |(index, point): (usize, &DVec3)| {
        if index == 0 || index == last {
            *point
        } else {
            *point + (best[index] - *point).clamp_length_max(leeway(index))
        }
    };
    points.iter().enumerate().map(held_back).collect()
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The mean of the points within `radius`, which narrows towards the ends so as to stay centred.
fn box_mean(points: &[DVec3], radius: usize) -> Vec<DVec3> {
    let mut sums = vec![DVec3::ZERO];
    points.iter().enumerate().for_each(|(index, point)| sums.push(sums[index] + (*point - points[0])));
    let mean = |index: usize| {
        let radius = radius.min(index).min(points.len() - 1 - index);
        points[0] + (sums[index + radius + 1] - sums[index - radius]) / (2 * radius + 1) as f64
    };
    (0..points.len()).map(mean).collect()
}
