//! `Path`'s measurements and queries.

use crate::{
    compat::{
        cubic_splines::{CubicCardinalSpline, CubicGenerator, CyclicCubicGenerator},
        curve::Curve,
    },
    support::*,
};
use bevy::math::{Vec2, Vec3};
use kurbo::{ParamCurveArclen, ParamCurveExtrema, ParamCurveNearest};
use std::f64::consts::PI;

#[test]
fn length_bounds_and_nearest_point_agree_with_kurbo() {
    let mut random = fastrand::Rng::with_seed(10);
    for _ in 0..200 {
        let points = random::points(&mut random, 10, true);
        let path = Bezier::new(points.clone()).build().unwrap();
        let points: Vec<kurbo::Point> = points.iter().map(|point| (point.x, point.y).into()).collect();
        let curves: Vec<_> =
            points.windows(4).step_by(3).map(|p| kurbo::CubicBez::new(p[0], p[1], p[2], p[3])).collect();

        // Short pieces keep kurbo's own estimate sound beside a near-cusp.
        let piece = |curve: &kurbo::CubicBez, step: i32| {
            kurbo::ParamCurve::subsegment(curve, f64::from(step) / 64.0..f64::from(step + 1) / 64.0)
        };
        let length: f64 = curves.iter().flat_map(|curve| (0..64).map(|step| piece(curve, step).arclen(1e-12))).sum();
        close(path.length(), length, 1e-8 * length);

        let bounds = curves.iter().map(ParamCurveExtrema::bounding_box).reduce(|a, b| a.union(b)).unwrap();
        near(path.bounds().0, [bounds.x0, bounds.y0], 1e-9);
        near(path.bounds().1, [bounds.x1, bounds.y1], 1e-9);

        let point = random::points(&mut random, 1, true)[0];
        let gap = curves
            .iter()
            .map(|curve| curve.nearest((point.x, point.y).into(), 1e-9).distance_sq)
            .fold(f64::MAX, f64::min);
        let nearest = path.nearest(point);
        close(nearest.position.distance(point), gap.sqrt(), 1e-6);
        near(path.position(nearest.distance), nearest.position, 1e-7);
    }
}

#[test]
fn tangent_and_curvature_agree_with_finite_differences() {
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..300 {
        let path = random::shape(&mut random).build().unwrap();
        let distance = random::between(&mut random, 0.01, 0.99) * path.length();
        let step = 1e-4 / path.curvature(distance).max(0.1);
        let change = |value: &dyn Fn(f64) -> DVec3| (value(distance + step) - value(distance - step)) / (2.0 * step);
        near(path.tangent(distance), change(&|at| path.position(at)), 1e-5);
        near(path.curvature_vector(distance), change(&|at| path.tangent(at)), 1e-4 * path.curvature(distance) + 1e-8);
        close(path.curvature_vector(distance).length(), path.curvature(distance), 1e-9);
    }
}

#[test]
fn no_sample_is_nearer_than_the_nearest_point_of_any_shape() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..150 {
        let (path, point) = (random::shape(&mut random).build().unwrap(), random::points(&mut random, 1, false)[0]);
        let (gap, (low, high)) = (path.nearest(point).position.distance(point), path.bounds());
        for sample in up_to(path.length(), 500).map(|distance| path.position(distance)) {
            assert!(gap <= sample.distance(point) + 1e-9);
            near(sample.clamp(low, high), sample, 1e-9);
        }
    }
}

#[test]
fn a_ring_of_keys_is_nearly_a_circle_and_distances_wrap() {
    let path = ring(50.0, 200).build().unwrap();
    close(path.length(), 100.0 * PI, 1e-5);
    close(path.curvature(7.0), 0.02, 1e-5);
    near(path.position(-25.0 * PI), [0.0, -50.0], 1e-4);
    near(path.position(3.0 * path.length() + 5.0), path.position(5.0), 1e-9);
}

#[test]
fn odd_distances_and_points_give_finite_answers() {
    for path in [through(&[[1.0, 2.0]]), eight(), ring(5.0, 4).build().unwrap()] {
        let timetable = timetable(&path, "(facing: Upright)");
        for odd in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1.0] {
            assert!(
                path.position(odd).is_finite() && path.tangent(odd).is_normalized() && path.curvature(odd).is_finite()
            );
            assert!(path.nearest(DVec3::splat(odd)).position.is_finite());
            assert!(timetable.position(odd).is_finite() && timetable.time_at(odd).is_finite());
            assert!(
                timetable.pose(odd).rotation.is_normalized() && timetable.pose_at_distance(odd).position.is_finite()
            );
        }
    }
}

#[test]
fn a_loop_that_closes_only_within_f32_rounding_has_no_kink() {
    let keys = (0..=12).map(|key| Vec2::from_angle(std::f32::consts::TAU * key as f32 / 12.0) * 100.0);
    close(Keyframes::through(keys).closed().build().unwrap().length(), ring(100.0, 12).build().unwrap().length(), 1e-3);
}

#[test]
fn bevy_curves_become_paths_and_paths_serve_as_bevy_curves() {
    let spline = CubicCardinalSpline::new_catmull_rom([
        Vec2::ZERO,
        Vec2::new(9.0, 1.0),
        Vec2::new(7.0, 8.0),
        Vec2::new(-2.0, 5.0),
    ]);
    for (curve, closed) in [(spline.to_curve().unwrap(), false), (spline.to_curve_cyclic().unwrap(), true)] {
        let path = Path::try_from(&curve).unwrap();
        assert_eq!(path.is_closed(), closed);
        curve.iter_positions(50).for_each(|point| near(path.nearest(point.into_point()).position, point, 1e-5));
    }
    let line = through(&[[0.0, 0.0], [10.0, 0.0]]);
    assert_eq!((line.domain().end(), line.sample(4.0), line.sample(11.0)), (10.0, Some(Vec3::X * 4.0), None));
    assert_eq!(timetable(&line, "()").sample_clamped(2.5), Vec3::X * 5.0);
}

#[test]
fn even_poses_are_evenly_spaced_whatever_the_rule() {
    let poses: Vec<Pose> = timetable(&arc(10.0, 180.0), "(rule: Accelerate())").even_poses(3).collect();
    poses
        .iter()
        .zip([[10.0, 0.0], [0.0, 10.0], [-10.0, 0.0]])
        .for_each(|(pose, place)| near(pose.position, place, 1e-5));
    close(f64::from(poses[1].curvature), 0.1, 1e-6);
    near(poses[2].velocity, [0.0, -4.0 * PI], 1e-4);
    let round = timetable(&ring(10.0, 8).build().unwrap(), "()");
    near(round.even_poses(4).last().unwrap().position, [0.0, -10.0], 1e-5);
}
