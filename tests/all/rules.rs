//! Each rule against a closed form, and its faults.

use crate::support::*;
use std::f64::consts::PI;

fn line() -> Path {
    through(&[[0.0, 0.0], [30.0, 0.0], [100.0, 0.0]])
}

fn solve(path: &Path, motion: &str) -> Result<Timetable> {
    Timetable::new(path, &Motion::from_ron(motion)?)
}

#[track_caller]
fn follows(timetable: &Timetable, duration: f64, distance: impl Fn(f64) -> f64) {
    close(timetable.duration(), duration, 1e-7 * duration);
    let promise = 1e-6 * timetable.path().length();
    up_to(duration, 997)
        .for_each(|time| near(timetable.position(time), timetable.path().position(distance(time)), promise));
}

#[test]
fn formulas_match_their_differential_equations() {
    follows(&timetable(&line(), r#"(rule: Formula("10 + distance"))"#), 11_f64.ln(), |t| 10.0 * t.exp_m1());
    follows(&timetable(&line(), r#"(rule: Formula("sqrt(2 * x)"))"#), 200_f64.sqrt(), |t| t * t / 2.0);
    follows(&timetable(&line(), r#"(rule: Formula("sqrt(length - x)"))"#), 20.0, |t| 100.0 - (10.0 - t / 2.0).powi(2));
    follows(&timetable(&line(), r#"(rule: Formula("1 + 4 * floor(x / 61.7)"))"#), 69.36, |t| {
        t.max(61.7 + 5.0 * (t - 61.7))
    });
    follows(&timetable(&line(), r#"(rule: TimeFormula("sin(pi * t)"))"#), 5.0, |t| 50.0 - 50.0 * (PI * t / 5.0).cos());
}

#[test]
fn a_rhythm_that_even_samples_would_miss_is_followed() {
    let timetable = timetable(
        &through(&[[0.0, 0.0], [100.0, 0.0]]),
        r#"(rule: TimeFormula("1 + sin(128 * pi * t)"), pace: Duration(1))"#,
    );
    follows(&timetable, 1.0, |t| 100.0 * (t + (1.0 - (128.0 * PI * t).cos()) / (128.0 * PI)));
}

#[test]
fn gravity_gives_a_free_fall_and_a_pendulum() {
    let drop = through(&[[0.0, 0.0], [0.0, -45.0]]);
    follows(&timetable(&drop, "(rule: Gravity(pull: (0, -10)))"), 3.0, |t| 5.0 * t * t);
    // Half a period from the horizontal is 2·K(½)·√(r/g).
    let bowl = Tap::new([-10.0, 0.0], -90.0, [TapPiece::turn(180.0, [10.0])]).build().unwrap();
    close(timetable(&bowl, "(rule: Gravity(pull: (0, -10)))").duration(), 2.0 * 1.854_074_677_301_372, 1e-6);
}

#[test]
fn curvature_sets_the_ratio_of_speeds_between_two_arcs() {
    let path =
        Tap::new([0.0, 0.0], 0.0, [TapPiece::turn(90.0, [10.0]), TapPiece::turn(-90.0, [80.0])]).build().unwrap();
    let timetable =
        Timetable::new(&path, &Motion::new(Rule::curvature_with(1.0 / 3.0, 0.0, CurvatureSource::Implicit))).unwrap();
    close(timetable.speed(4.9) / timetable.speed(0.1), 2.0, 1e-5);
}

#[test]
fn keys_on_a_line_in_f32_still_count_as_straight() {
    let path = Keyframes::through([0.0, 0.37, 1.9, 2.2, 5.1].map(|along| bevy::math::Vec2::new(61.3, 47.7) * along))
        .build()
        .unwrap();
    for rule in ["Curvature()", "Bend(blend: 0)"] {
        follows(&timetable(&path, &format!("(rule: {rule})")), 5.0, |t| t / 5.0 * path.length());
    }
}

#[test]
fn limits_on_a_straight_are_a_trapezoid() {
    let timetable = timetable(&line(), "(rule: Limits(top_speed: 10, accelerate: 2, brake: 5, cornering: 1))");
    follows(&timetable, 13.5, |t| if t < 5.0 { t * t } else { 10.0 * t - 25.0 - 2.5 * (t - 11.5).max(0.0).powi(2) });
}

#[test]
fn limits_are_never_exceeded_and_one_is_always_active() {
    let mut random = fastrand::Rng::with_seed(20);
    for _ in 0..60 {
        let path = random::shape(&mut random).build().unwrap();
        let [top, accelerate, brake, cornering] = [(); 4].map(|()| random::between(&mut random, 10.0, 100.0));
        let frames = frames(&path, &Motion::new(Rule::limits(top, accelerate, brake, cornering)), 20_000);
        let mut idle = 0;
        for pair in frames.windows(2) {
            let (speed, gain) = (pair[0].speed, (pair[1].speed - pair[0].speed) / (pair[1].time - pair[0].time));
            let used = [speed / top, gain / accelerate, -gain / brake, speed * speed * pair[0].curvature / cornering];
            let most = used.into_iter().fold(0.0, f64::max);
            assert!(most < 1.001, "{used:?}");
            idle += usize::from(most < 0.999 && speed > 0.0);
        }
        // Only a step in which one limit hands over to another shows neither in full.
        assert!(idle < 60, "{idle}");
    }
}

#[test]
fn limits_stop_at_corners_cusps_and_holds() {
    let corner = Bezier::new([[0.0, 0.0], [3.0, 0.0], [6.0, 0.0], [9.0, 0.0], [9.0, 3.0], [9.0, 6.0], [9.0, 9.0]]);
    let held = Keyframes::new([Key::new([0.0, 0.0]), Key::new([9.0, 0.0]).with_hold(2.0), Key::new([18.0, 0.0])]);
    let paths = [corner.build().unwrap(), through(&[[0.0, 0.0], [9.0, 0.0], [0.0, 0.0]]), held.build().unwrap()];
    for (path, duration) in paths.iter().zip([12.0, 12.0, 14.0]) {
        close(
            timetable(path, "(rule: Limits(top_speed: 99, accelerate: 1, brake: 1, cornering: 99))").duration(),
            duration,
            1e-5,
        );
    }
}

#[test]
fn a_closed_path_has_no_jump_in_speed_at_the_seam() {
    let mut keyframes =
        Keyframes::through([[0.0, 0.0], [90.0, -10.0], [140.0, 60.0], [40.0, 30.0], [-20.0, 70.0], [0.0, 0.0]])
            .closed();
    for (key, scale, time) in [(1, 3.0, 0.5), (3, 1.0, 4.0), (5, 2.0, 5.0)] {
        (keyframes.keys[key].scale, keyframes.keys[key].time) = (Some(scale), Some(time));
    }
    let limits = "Limits(top_speed: 150, accelerate: 10, brake: 20, cornering: 80)";
    for rule in
        ["Curvature()", "Bend()", "Size()", "Steps([1, 5, 2, 9])", "KeyTimes", "Gravity(start_speed: 50)", limits]
    {
        let frames = frames(&keyframes.build().unwrap(), &Motion::from_ron(&format!("(rule: {rule})")).unwrap(), 2);
        assert!(frames[0].speed > 1.0);
        close(frames[1].speed, frames[0].speed, 1e-5 * frames[0].speed);
    }
}

#[test]
fn key_times_are_met_with_continuous_speed_and_never_backwards() {
    let mut random = fastrand::Rng::with_seed(21);
    for _ in 0..200 {
        let keyframes = random::keyframes(&mut random);
        let timetable = timetable(&keyframes.build().unwrap(), "(rule: KeyTimes)");
        let length = timetable.path().length();
        for (index, key) in keyframes.keys.iter().enumerate() {
            let time = timetable.key_time(index).unwrap();
            close(time, key.time.unwrap_or(time), 1e-9);
            [0.0, 0.5, 1.0]
                .into_iter()
                .for_each(|share| near(timetable.position(time + share * key.hold), key.at, 1e-6 * length));
            if time > 0.0 && time + key.hold < timetable.duration() {
                close(timetable.speed(time + key.hold + 1e-7), timetable.speed(time - 1e-7), 1e-2 * length);
            }
        }
        assert!(
            up_to(timetable.duration(), 500)
                .map(|time| timetable.distance(time))
                .is_sorted_by(|a, b| *b >= a - 1e-8 * length)
        );
    }
}

#[test]
fn a_hold_adds_its_time_under_every_rule() {
    let build = |hold: f64| {
        Keyframes::new([Key::new([0.0, 0.0]), Key::new([30.0, 20.0]).with_hold(hold), Key::new([90.0, 0.0])])
            .build()
            .unwrap()
    };
    for rule in random::rules(&mut fastrand::Rng::with_seed(22)) {
        let timetable = Timetable::new(&build(2.0), &Motion::new(rule).lasting(4.0)).unwrap();
        close(timetable.duration(), 6.0, 1e-12);
        [0.0, 1.0, 1.999]
            .into_iter()
            .for_each(|waited| near(timetable.position(timetable.key_time(1).unwrap() + waited), [30.0, 20.0], 1e-4));
    }
    let forever = timetable(&build(1e15), "(rule: Curvature())");
    near(forever.position(1e14), [30.0, 20.0], 1e-5);
    near(forever.position(f64::MAX), [90.0, 0.0], 1e-5);
}

#[test]
fn overshoot_runs_on_along_the_tangent_or_round_the_loop() {
    // BackOut peaks at 1.1.
    let (open, closed) = (timetable(&line(), "(rule: Ease(BackOut))"), ring(10.0, 30).build().unwrap());
    close(up_to(5.0, 500).map(|time| f64::from(open.position(time).x)).fold(0.0, f64::max), 110.0, 0.01);
    let round = timetable(&closed, "(rule: Ease(BackOut))");
    up_to(5.0, 500).for_each(|time| close(f64::from(round.position(time).length()), 10.0, 1e-3));
}

#[test]
fn a_rule_in_rust_works_like_a_formula_and_in_a_product() {
    let own = Rule::Product(vec![Rule::by_place(|place| 2.0 + place.slope), Rule::curvature(0.5)]);
    let (own, formula) = (
        Timetable::new(&eight(), &Motion::new(own)).unwrap(),
        timetable(&eight(), r#"(rule: Product([Formula("2 + slope"), Curvature()]))"#),
    );
    up_to(5.0, 50).for_each(|time| near(own.position(time), formula.position(time), 1e-4));
    refused(Timetable::new(&line(), &Motion::new(Rule::by_place(|_| f64::NAN))), &["not finite", "distance 0"]);
    refused(Motion::new(Rule::by_time(|t| t)).to_ron(), &["cannot be saved"]);
}

#[test]
fn bad_speeds_say_where_on_the_path() {
    let formula = |text: &str| solve(&line(), &format!("(rule: Formula({text:?}))"));
    refused(formula("0.5 - progress"), &["negative", "distance 50", "(50, 0)"]);
    refused(formula("1 - progress"), &["never arrives", "distance 100"]);
    refused(formula("abs(x - 41.3)"), &["never arrives", "distance 41.3"]);
    refused(formula("sqrt(70 - x) + 1"), &["not finite", "distance 70"]);
    refused(formula("1 / curvature"), &["not finite"]);
    refused(formula("0"), &["never arrives"]);
    refused(formula("1 - 2 * exp(-(x - 20)^2 * 100)"), &["negative", "distance 19.9"]);
    refused(formula("2 + sin(1e9 * x)"), &["too often"]);
    refused(solve(&line(), r#"(rule: TimeFormula("2 + sin(1 / (t - 0.3)^2)"))"#), &["too often"]);
    refused(solve(&line(), r#"(rule: TimeFormula("0.25 - t"))"#), &["negative", "t = 0.25"]);
    refused(
        solve(&line(), "(rule: SpeedOverDistance([(0, 1), (0.4, 0), (0.6, 0), (1, 1)]))"),
        &["never arrives", "distance 40"],
    );
    refused(
        solve(&through(&[[0.0, 0.0], [0.0, 50.0]]), "(rule: Gravity(pull: (0, -10), start_speed: 20))"),
        &["stalls", "distance 20"],
    );
    refused(solve(&line(), "(rule: Gravity())"), &["stalls", "distance 0"]);
    refused(solve(&line(), "(rule: Product([Constant, KeyTimes]))"), &["1:27", "by place"]);
    refused(solve(&line(), "(rule: KeyTimes)"), &["needs a key"]);
}
