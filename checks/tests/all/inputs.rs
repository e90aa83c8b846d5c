//! Files with every kind of shape, rule and facing.

use crate::{
    compat::curve::EaseFunction,
    random::{self, between},
};
use bevy::reflect::{Typed, enums::Enum};
use bevy_keypath::{Helix, Key, KnotSpacing, PathMark, prelude::*};
use fastrand::Rng;

const FACINGS: [Facing; 10] = {
    use Facing::*;
    [Fixed, Fixed2d, Fixed3d, Tangent2d, Flip2d, Upright, Yaw, MinimalTwist, Keyed2d, Keyed3d]
};

const EVERY_FUNCTION: &str = "9 + sin(x) + cos(y) + tan(progress) + asin(progress / 2) + acos(progress / 2) + atan(z) \
    + atan2(progress, 2) + sinh(progress) + cosh(progress) + tanh(slope) + exp(progress) + ln(2 + progress) + log2(2 + progress) \
    + log10(2 + progress) + cbrt(1 + distance) + (1 + progress) ^ 1.7 + pow(2, progress) + sqrt(1 + distance)";

/// So that a kind which is added later cannot be missed.
fn assert_has_every_kind<T: Typed + Enum>(all: &[T], but: &[&str]) {
    for name in T::type_info().as_enum().unwrap().variant_names().iter().filter(|name| !but.contains(name)) {
        assert!(all.iter().any(|one| one.variant_name() == *name), "no input has {name}");
    }
}

fn keyframes(random: &mut Rng, spline: Spline) -> Keyframes {
    let (flat, is_aimed) = (random.bool(), random.bool());
    let eases = [EaseFunction::SineInOut, EaseFunction::ExponentialOut, EaseFunction::ElasticOut];
    let key = |(point, index): (_, u32)| {
        let key = Key::new(point).with_time(f64::from(index)).with_speed(between(random, 40.0, 200.0));
        let key = key.with_scale(between(random, 0.5, 2.0)).with_roll(between(random, -30.0, 30.0));
        let key = key.with_value("fov", between(random, 20.0, 90.0)).with_hold(if index == 2 { 0.2 } else { 0.0 });
        let key = if index == 1 { key.with_ease(random.choice(eases).unwrap()) } else { key };
        if is_aimed { key.looking_at([5.0, 9.0, 1.0]) } else { key.with_rotation(between(random, -200.0, 200.0)) }
    };
    let points = random::points(&mut Rng::with_seed(u64::from(flat) + 2 * u64::from(is_aimed)), 5, flat);
    Keyframes::new(points.into_iter().zip(0..).map(key).collect::<Vec<Key>>()).with_spline(spline)
}

fn shapes(random: &mut Rng) -> Vec<Shape> {
    let splines =
        [Spline::Cubic(KnotSpacing::Centripetal), Spline::S(2), Spline::B2(1), Spline::Linear, Spline::Rounded(15.0)];
    assert_has_every_kind(&splines, &[]);
    let mut shapes = splines.map(|spline| Shape::from(keyframes(random, spline))).to_vec();
    shapes.extend([random::hierarchy(random).into(), random::tap(random).into(), random::bezier(random).into()]);
    shapes.push(Helix::new(30.0, 700.0, 40.0).with_marks([PathMark::at_progress(0.3).with_hold(0.1)]).into());
    shapes.push(Keyframes::through(random::points(random, 6, false)).closed().into());
    shapes.extend((0..4).map(|_| random::shape(random)));
    assert_has_every_kind(&shapes, &[]);
    shapes
}

fn rules(random: &mut Rng) -> Vec<Rule> {
    let mut rules = random::rules(random);
    rules.retain(|rule| Motion::new(rule.clone()).to_ron().is_ok());
    let more = ["KeyTimes", "KeySpeeds", "Gravity(start_speed: 80)", "Ease(Elastic(15.0))", "Ease(ExponentialInOut)"];
    rules.extend(more.map(|rule| Motion::from_ron(&format!("(rule: {rule})")).unwrap().rule));
    rules.push(Rule::Formula(EVERY_FUNCTION.into()));
    // A rule in Rust is as exact as the game makes it.
    assert_has_every_kind(&rules, &["Custom"]);
    rules
}

/// As [`Game::new`](bevy_keypath_checks::Game::new) takes them. Only one motion in `every` is kept.
pub fn files(seed: u64, every: usize) -> String {
    assert_has_every_kind(&FACINGS, &[]);
    let random = &mut Rng::with_seed(seed);
    let mut files = Vec::new();
    for (index, shape) in shapes(random).iter().enumerate() {
        files.push((format!("{}{index}.path.ron", shape.variant_name()), shape.to_ron().unwrap()));
    }
    let drawing = "<svg><path transform='rotate(17)' d='M0 0A60 40 25 0 1 90 30Q120 90 40 70'/></svg>";
    files.push(("drawing.svg".into(), drawing.into()));
    let pairs = rules(random).into_iter().enumerate().flat_map(|rule| FACINGS.map(|facing| (rule.clone(), facing)));
    for ((index, rule), facing) in pairs.step_by(every) {
        let name = format!("{}{index}-{facing:?}.motion.ron", rule.variant_name());
        let repeat = random.choice([Repeat::Once, Repeat::Loop, Repeat::PingPong]).unwrap();
        let mut motion = Motion::new(rule).lasting(between(random, 1.5, 3.0)).repeating(repeat).facing(facing);
        (motion.angle_offset, motion.turn_distance) =
            (between(random, -90.0, 90.0), between(random, -30.0, 30.0).max(0.0));
        (motion.bank, motion.turn_around) = (between(random, -20.0, 20.0).max(0.0), random.bool());
        motion.scale_with_keys = random.bool();
        files.push((name, motion.to_ron().unwrap()));
    }
    let on_one_line = |text: &str| text.lines().filter(|line| !line.starts_with("//")).collect::<String>();
    files.iter().map(|(name, text)| format!("{name}\t{}\n", on_one_line(text))).collect()
}
