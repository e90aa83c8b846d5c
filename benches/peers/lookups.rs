//! Time to position, at random times.

use crate::{Ratio, race, work};
use bevy::math::{
    DVec2, Vec3,
    cubic_splines::{CubicBezier, CubicGenerator},
};
use bevy_keypath::{FrameSpacing, Method, bake, prelude::*};
use lyon_algorithms::{
    math::point,
    measure::{PathMeasurements, SampleType},
};
use std::hint::black_box;

const LOOKUPS: usize = 100_000;

pub fn run() -> Vec<Ratio> {
    let mut random = fastrand::Rng::with_seed(1);
    let shares: Vec<f64> = (0..LOOKUPS).map(|_| random.f64()).collect();
    let scaled = |end: f64| -> Vec<f64> { shares.iter().map(|share| share * end).collect() };
    let narrow = |values: Vec<f64>| -> Vec<f32> { values.into_iter().map(|value| value as f32).collect() };

    let [constant, curvature] =
        [Rule::Constant, Rule::curvature(0.5)].map(|rule| work::timetable(&work::eight(), rule));
    let length = constant.path().length();
    let beziers = work::eight_beziers();
    let in_bevy = CubicBezier::new(beziers.iter().map(|points| points.map(|point| point.extend(0.0).as_vec3())))
        .to_curve()
        .expect("curves");
    let measure =
        |accuracy: f64| kurbo::MeasuredCurve::from_path(work::eight_in_kurbo(), accuracy).next().expect("one subpath");
    let in_kurbo = measure(work::PROMISE * length);

    let to_lyon = |place: DVec2| point(place.x as f32, place.y as f32);
    let mut builder = lyon_algorithms::path::Path::builder();
    builder.begin(to_lyon(beziers[0][0]));
    for &[_, a, b, end] in &beziers {
        builder.cubic_bezier_to(to_lyon(a), to_lyon(b), to_lyon(end));
    }
    builder.end(false);
    let in_lyon = builder.build();
    let measurements = PathMeasurements::from_path(&in_lyon, (work::PROMISE * length) as f32);
    let mut sampler = measurements.create_sampler(&in_lyon, SampleType::Distance);

    let (times, distances) = (scaled(constant.duration()), scaled(length));
    let (parameters, narrow_distances) = (narrow(scaled(beziers.len() as f64)), narrow(scaled(length)));
    let ours = |timetable: &Timetable| each(&times, |time| timetable.position(time));
    let seconds = race(
        41,
        [
            &mut || ours(black_box(&constant)),
            &mut || ours(black_box(&curvature)),
            &mut || each(&parameters, |t| in_bevy.position(t)),
            &mut || each(&narrow_distances, |distance| sampler.sample(distance).position()),
            &mut || each(&distances, |distance| in_kurbo.frame(distance).point),
        ],
    );
    for (name, seconds) in ["Constant", "Curvature", "bevy_math (no arc length)", "lyon", "kurbo"].iter().zip(seconds) {
        println!("look-up, {name}: {:.2} ns", seconds * 1e9 / LOOKUPS as f64);
    }

    let truth = measure(1e-10);
    let miss = |share: f64, found: Vec3| {
        let exact = truth.frame(share * truth.length()).point;
        DVec2::new(exact.x, exact.y).distance(found.truncate().as_dvec2()) / length
    };
    let worst = |misses: &mut dyn Iterator<Item = f64>| misses.fold(0.0, f64::max);
    let frames =
        bake(curvature.path(), curvature.motion(), FrameSpacing::Count(LOOKUPS as u64), Method::Exact).expect("frames");
    let errors = [
        worst(&mut shares.iter().map(|&share| miss(share, constant.position(share * constant.duration())))),
        worst(&mut frames.map(|frame| curvature.position(frame.time).as_dvec3().distance(frame.position) / length)),
        worst(&mut shares.iter().map(|&share| {
            let found = sampler.sample((share * f64::from(measurements.length())) as f32).position();
            miss(share, Vec3::new(found.x, found.y, 0.0))
        })),
    ];
    for (name, error) in
        ["Constant, against kurbo", "Curvature, against bake", "lyon, against kurbo"].iter().zip(errors)
    {
        println!("worst error, {name}: {error:.1e} of the length");
    }
    assert!(errors[0].max(errors[1]) <= work::PROMISE, "the accuracy promise is broken");

    let slower = seconds[0].max(seconds[1]);
    vec![("lookup", slower / seconds[2]), ("lookup-lyon", slower / seconds[3])]
}

#[inline]
fn each<T: Copy, R>(inputs: &[T], mut look_up: impl FnMut(T) -> R) {
    for &input in inputs {
        black_box(look_up(input));
    }
}
