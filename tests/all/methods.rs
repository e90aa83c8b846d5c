//! The paper's two methods beside the exact one.

use crate::support::*;

fn by(method: Method, path: &Path, motion: &Motion, count: u64) -> Vec<Frame> {
    bake(path, motion, FrameSpacing::Count(count), method).unwrap().collect()
}

fn drift(method: Method, count: u64) -> f64 {
    let (path, motion) = (eight(), Motion::default());
    let pairs = by(method, &path, &motion, count).into_iter().zip(frames(&path, &motion, count));
    pairs.map(|(rough, exact)| rough.position.distance(exact.position)).fold(0.0, f64::max)
}

#[test]
fn the_parameter_method_gives_each_segment_the_same_frames() {
    let path = eight();
    for (frame, mark) in
        by(Method::Parameter, &path, &Motion::default(), 18 * 3 + 1).iter().step_by(3).zip(path.marks())
    {
        close(frame.distance, mark.distance, 1e-9);
    }
}

#[test]
fn marching_drifts_less_with_more_frames_and_the_parameter_method_does_not() {
    let marching = [41, 401, 4001].map(|count| drift(Method::Marching, count));
    assert!(marching[0] > 0.1 && marching[1] < marching[0] / 5.0 && marching[2] < marching[1] / 5.0, "{marching:?}");
    assert!(drift(Method::Parameter, 4001) > 30.0);
}

#[test]
fn marching_is_exact_on_a_line_and_always_ends_on_the_last_key() {
    let line = through(&[[0.0, 0.0], [1.0, 3.0], [10.0, 30.0]]);
    let motion = Motion::new(Rule::accelerate(0.0, 1.0));
    by(Method::Marching, &line, &motion, 20)
        .iter()
        .zip(frames(&line, &motion, 20))
        .for_each(|(a, b)| near(a.position, b.position, 1e-9));

    let mut random = fastrand::Rng::with_seed(13);
    for count in 2..80 {
        let points = random::points(&mut random, 5, true);
        let upright = Keyframes::through(points.iter().map(|point| [point.x, 7.0, point.y])).build().unwrap();
        let frames = by(Method::Marching, &upright, &motion, count);
        assert!(frames.is_sorted_by_key(|frame| frame.distance));
        near(frames.last().unwrap().position, upright.position(f64::MAX), 1e-9);
    }
}

#[test]
fn marching_refuses_what_it_cannot_do() {
    let march = |path: &Path, motion: &str| {
        bake(path, &Motion::from_ron(motion).unwrap(), FrameSpacing::Count(30), Method::Marching)
    };
    refused(march(&arc(5.0, 90.0), "()"), &["planar cubics"]);
    refused(
        march(&through(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0]]), "()"),
        &["no one plane"],
    );
    refused(march(&eight(), "(rule: Ease(BackIn))"), &["backwards"]);
}

#[test]
fn a_frame_rate_ends_on_the_last_key() {
    let times = |seconds: f64| -> Vec<f64> {
        let frames = bake(&eight(), &Motion::default().lasting(seconds), FrameSpacing::PerSecond(2.0), Method::Exact);
        frames.unwrap().map(|frame| frame.time).collect()
    };
    assert_eq!(times(1.0), [0.0, 0.5, 1.0]);
    assert_eq!(times(1.2), [0.0, 0.5, 1.0, 1.2]);
}
