//! Keys to timetable, and what the result weighs.

use crate::{Ratio, race, work};
use bevy_keypath::prelude::*;
use std::hint::black_box;

pub fn run() -> Vec<Ratio> {
    let build = |keyframes: &Keyframes, rule: Rule| drop(black_box(work::timetable(black_box(keyframes), rule)));
    let (eight, in_kurbo) = (work::eight(), work::eight_in_kurbo());
    let accuracy = work::PROMISE * work::timetable(&eight, Rule::Constant).path().length();
    let [ours, kurbo] = race(
        1001,
        [&mut || build(&eight, Rule::Constant), &mut || {
            drop(black_box(kurbo::MeasuredCurve::from_path(black_box(&in_kurbo), accuracy).next()))
        }],
    );
    println!("build, figure-eight, Constant: {:.1} µs; kurbo: {:.1} µs", ours * 1e6, kurbo * 1e6);

    let twelve = work::winding(12);
    let straight = twelve.clone().with_spline(Spline::Linear);
    let [linear, cubic] =
        race(2001, [&mut || build(&straight, Rule::Constant), &mut || build(&twelve, Rule::Constant)]);
    println!("build, 12 keys, Linear: {:.1} µs; Cubic: {:.1} µs", linear * 1e6, cubic * 1e6);

    let [thousand, small, large] = [1_000, 10_000, 100_000].map(work::winding);
    let [curvature] = race(51, [&mut || build(&thousand, Rule::curvature(0.5))]);
    println!("build, 1,000 keys, Curvature: {:.2} ms", curvature * 1e3);
    let [small, large] = race(11, [&mut || build(&small, Rule::Constant), &mut || build(&large, Rule::Constant)]);
    println!("build, Constant, 10,000 keys: {:.1} ms; 100,000 keys: {:.1} ms", small * 1e3, large * 1e3);

    for (name, keyframes) in [("figure-eight", &eight), ("1,000 keys", &thousand)] {
        let [constant, curvature] = [Rule::Constant, Rule::curvature(0.5)]
            .map(|rule| work::timetable(keyframes, rule).memory_size() / keyframes.keys.len());
        println!("timetable bytes a segment, {name}: Constant {constant}, Curvature {curvature}");
        let banked = Motion::new(Rule::curvature(0.5)).facing(Facing::MinimalTwist).with_bank(50.0);
        let hilly = keyframes.keys.iter().map(|key| key.at.with_z(40.0 * (key.at.x / 90.0).sin()));
        let banked =
            Timetable::new(&Keyframes::through(hilly).build().expect("sound keys"), &banked).expect("a sound rule");
        println!("timetable bytes a segment, {name} in 3D: banked {}", banked.memory_size() / keyframes.keys.len());
    }
    vec![("build", ours / kurbo), ("build-linear", linear / cubic), ("build-growth", large / small)]
}
