//! Choosing, scoring and inserting keys, and fitting within a tolerance.

use crate::support::*;
use bevy_keypath::fit::{self, Recording};
use fastrand::Rng;

/// With x this stretched, chord-length knots are x itself, so the path is the function's natural spline.
const STRETCH: f64 = 1e6;

fn graph(points: impl IntoIterator<Item = (f64, f64)>) -> Keyframes {
    Keyframes::through(points.into_iter().map(|(x, y)| [x * STRETCH, y]))
}

#[test]
fn selection_tames_runges_function() {
    let runge = |t: f64| 1.0 / (1.0 + 25.0 * t * t);
    let chosen = fit::select(runge, -1.0..=1.0, 8).unwrap();
    chosen[4..]
        .iter()
        .zip([0.04214, 0.21065, 0.41557, 1.0])
        .for_each(|(found, expected)| close(*found, expected, 2e-5));
    for (places, error) in [(up_to(2.0, 7).map(|t| t - 1.0).collect(), 0.24608), (chosen, 0.02872)] {
        let path = graph(places.into_iter().map(|t| (t, runge(t)))).build().unwrap();
        let misses = up_to(path.length(), 4000)
            .map(|at| path.position(at))
            .map(|point| (point.y - runge(point.x / STRETCH)).abs());
        close(misses.fold(0.0, f64::max), error, 2e-5);
    }
}

#[test]
fn a_weighted_channel_draws_keys_to_where_it_changes() {
    let stroke = Recording::new(up_to(100.0, 1000).map(|x| [x, 0.0]));
    let places = |recording: Recording| -> Vec<f64> {
        recording.select(9).unwrap().keyframes.keys.iter().map(|key| key.at.x).collect()
    };
    places(stroke.clone()).into_iter().zip(up_to(100.0, 8)).for_each(|(found, even)| close(found, even, 0.06));
    let pressed =
        places(stroke.clone().with_channel(up_to(100.0, 1000).map(|x| (-(x - 70.0).powi(2) / 8.0).exp()), 5.0));
    assert!(pressed[1..8].iter().all(|x| (x - 70.0).abs() < 6.0), "{pressed:?}");
    refused(stroke.select(2000), &["only 1001"]);
}

#[test]
fn akimas_data_scores_and_mends_as_worked_out() {
    let heights = [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.5, 15.0, 50.0, 60.0, 85.0];
    let akima = graph(up_to(10.0, 10).zip(heights));
    let scores = fit::scores(&akima).unwrap();
    scores[6..].iter().zip([4.89, 5.32, 4.85, 4.13]).for_each(|(found, expected)| close(*found, expected, 0.01));
    assert!(scores[..6].iter().all(|&score| score < 2.0));
    assert_eq!(fit::insert_keys(&mut akima.clone(), 4, &[]).unwrap(), [7, 6, 8, 9]);
    let mended = fit::insert_keys(&mut akima.clone(), 99, &[7]).unwrap();
    assert!(mended.len() == 5 && !mended.contains(&7));

    let plain = Keyframes::through(up_to(10.0, 10).zip(heights).map(<[f64; 2]>::from));
    assert_eq!(fit::wobbly_segments(&plain.with_spline(Spline::Cubic(KnotSpacing::Uniform))).unwrap(), [6, 7, 8, 9]);
    assert!(fit::wobbly_segments(&ring(10.0, 7)).unwrap().is_empty());
}

fn gap_to_lines(points: &[DVec3], point: DVec3) -> f64 {
    let gap = |line: &[DVec3]| {
        let share = (point - line[0]).dot(line[1] - line[0]) / line[0].distance_squared(line[1]).max(1e-300);
        point.distance(line[0].lerp(line[1], share.clamp(0.0, 1.0)))
    };
    points.windows(2).map(gap).fold(point.distance(points[0]), f64::min)
}

/// Fits, checks both halves of the guarantee independently, and returns the number of keys.
#[track_caller]
fn fit_and_check(mut points: Vec<DVec3>, closed: bool, tolerance: f64) -> usize {
    let recording = Recording::new(points.clone());
    let fitted = if closed { recording.closed() } else { recording }.fit(tolerance).unwrap();
    let path = fitted.keyframes.build().unwrap();
    assert!(fitted.error <= tolerance);
    points.iter().for_each(|&point| near(path.nearest(point).position, point, fitted.error + 1e-9));
    points.extend(closed.then_some(points[0]));
    assert_eq!([path.position(0.0), path.position(path.length())], [points[0], points[points.len() - 1]]);
    up_to(path.length(), 3000).for_each(|at| assert!(gap_to_lines(&points, path.position(at)) <= tolerance));
    fitted.keyframes.keys.len()
}

#[test]
fn a_sampled_spline_comes_back_on_about_its_own_keys() {
    let path = eight();
    let mut random = Rng::with_seed(80);
    for noise in [0.0, 0.003] {
        let points =
            up_to(path.length(), 1500).map(|at| path.position(at) + noise * random::points(&mut random, 1, true)[0]);
        assert!(fit_and_check(points.collect(), false, 0.7) <= 19);
    }
}

#[test]
fn corners_survive_and_sparse_points_get_no_bulges() {
    let square = [[0.0, 0.0], [100.0, 0.0], [100.0, 100.0], [0.0, 100.0]].map(IntoPoint::into_point);
    assert!(fit_and_check(square.to_vec(), true, 0.5) <= 20);
    assert!(fit_and_check(square.to_vec(), false, 0.01) <= 24);
    assert_eq!(fit_and_check(up_to(9.0, 99).map(DVec3::splat).collect(), false, 0.01), 2);
    assert_eq!(fit_and_check(vec![DVec3::ONE; 5], true, 0.01), 1);
    fit_and_check([0.0, 10.0, 0.0, 10.0, 10.0, 3.0].map(|x| DVec3::X * x).to_vec(), false, 0.05);
}

#[test]
fn the_guarantee_holds_on_scribbles() {
    let mut random = Rng::with_seed(81);
    for _ in 0..24 {
        let (count, flat, tolerance) = (random.usize(2..14), random.bool(), random::between(&mut random, 1.0, 30.0));
        fit_and_check(random::points(&mut random, count, flat), random.bool(), tolerance);
    }
}

#[test]
fn a_timed_fit_keeps_every_sample_at_its_own_time_through_pauses_and_repeats() {
    let mut random = Rng::with_seed(82);
    for _ in 0..5 {
        let truth = timetable(&random::keyframes(&mut random).build().unwrap(), "(rule: Steps([1, 0, 0, 3, 1]))");
        let mut times: Vec<f64> = up_to(truth.duration(), 400).collect();
        times.insert(50, times[50]);
        let points: Vec<DVec3> = times
            .iter()
            .map(|&time| truth.position(time).as_dvec3() + 0.001 * random::points(&mut random, 1, false)[0])
            .collect();
        let fitted =
            Recording::new(points.clone()).with_times(times.iter().map(|time| time + 1000.0)).fit(0.5).unwrap();
        let replay = timetable(&fitted.keyframes.build().unwrap(), "(rule: KeyTimes)");
        times.iter().zip(points).for_each(|(&time, point)| near(replay.position(time), point, 0.5));
        assert!(fitted.keyframes.keys.len() < 80);
    }
    refused(Recording::new([[0.0, 0.0], [9.0, 0.0]]).with_times([1.0, 1.0]).fit(0.5), &["same time"]);
}

#[test]
fn a_fit_goes_back_where_the_points_do() {
    let stops = [0.0, 100.0, 30.0, 150.0];
    for steps in [1, 50] {
        let leg = |leg: &[f64]| {
            (1..=steps).map(|step| leg[0] + (leg[1] - leg[0]) * step as f64 / steps as f64).collect::<Vec<_>>()
        };
        let points = [0.0].into_iter().chain(stops.windows(2).flat_map(leg)).map(|x| [x, 0.0]);
        close(Recording::new(points).fit(0.1).unwrap().keyframes.build().unwrap().length(), 290.0, 2.0);
    }
}

#[test]
fn a_fitted_arc_is_followed_at_an_even_speed() {
    let mut random = Rng::with_seed(83);
    for round in 0..12 {
        let (radius, degrees) = (random::between(&mut random, 100.0, 400.0), random::between(&mut random, 60.0, 340.0));
        let (radius, degrees) = if round == 0 { (200.0, 270.0) } else { (radius, degrees) };
        let points = up_to(f64::to_radians(degrees), 299).map(|angle| (DVec2::from_angle(angle) * radius).extend(0.0));
        assert!(fit_and_check(points.clone().collect(), false, 1.0) <= 9);
        let path = Recording::new(points).fit(1.0).unwrap().keyframes.build().unwrap();
        let even = path.length() / 5.0;
        for frame in frames(&path, &Motion::from_ron("(rule: Curvature())").unwrap(), 200) {
            close(frame.speed, even, 0.1 * even);
        }
    }
}
