//! The paths that everything is measured on.

use bevy::math::DVec2;
use bevy_keypath::prelude::*;
use std::f64::consts::TAU;

/// The promised accuracy, as a share of the length.
pub const PROMISE: f64 = 1e-6;

pub fn eight_points() -> Vec<DVec2> {
    (0..18)
        .map(|key| f64::from(key) * TAU / 18.0)
        .map(|angle| DVec2::new(333.0 * angle.sin(), 120.0 * (2.0 * angle).sin()))
        .collect()
}

pub fn eight() -> Keyframes {
    Keyframes::through(eight_points()).closed()
}

/// The same closed spline as Bézier curves for the peers, solved here by relaxation rather than by the crate.
pub fn eight_beziers() -> Vec<[DVec2; 4]> {
    let points = eight_points();
    let count = points.len();
    let chord = |key: usize| points[(key + 1) % count] - points[key % count];
    let mut slopes = vec![DVec2::ZERO; count];
    for key in (0..100 * count).map(|step| count + step % count) {
        let (before, after) = (chord(key - 1), chord(key));
        let pulls = after.length() * (3.0 * before.normalize() - slopes[(key - 1) % count])
            + before.length() * (3.0 * after.normalize() - slopes[(key + 1) % count]);
        slopes[key % count] = pulls / (2.0 * (before.length() + after.length()));
    }
    let bezier = |key: usize| {
        let (next, third) = ((key + 1) % count, chord(key).length() / 3.0);
        [points[key], points[key] + slopes[key] * third, points[next] - slopes[next] * third, points[next]]
    };
    (0..count).map(bezier).collect()
}

pub fn eight_in_kurbo() -> kurbo::BezPath {
    let curves = eight_beziers().into_iter().map(|points| points.map(|point| kurbo::Point::new(point.x, point.y)));
    kurbo::BezPath::from_path_segments(curves.map(|[a, b, c, d]| kurbo::CubicBez::new(a, b, c, d).into()))
}

/// A road that turns by up to 45° either way at each key, with uneven gaps.
pub fn winding(keys: usize) -> Keyframes {
    winding_from(&mut fastrand::Rng::with_seed(8), keys)
}

pub fn winding_from(random: &mut fastrand::Rng, keys: usize) -> Keyframes {
    let (mut place, mut heading) = (DVec2::ZERO, 0.0);
    Keyframes::through((0..keys).map(|_| {
        heading += (random.f64() - 0.5) * TAU / 4.0;
        place += DVec2::from_angle(heading) * (50.0 + 50.0 * random.f64());
        place
    }))
}

pub fn timetable(keyframes: &Keyframes, rule: Rule) -> Timetable {
    Timetable::new(&keyframes.build().expect("sound keys"), &Motion::new(rule)).expect("a sound rule")
}
