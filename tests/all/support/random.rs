//! Seeded random shapes and motions.

use super::*;
use crate::compat::curve::{EaseFunction, JumpAt};
use fastrand::Rng;

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

pub fn points(random: &mut Rng, count: usize, flat: bool) -> Vec<DVec3> {
    let mut coordinate = || between(random, -100.0, 100.0);
    (0..count).map(|_| DVec3::new(coordinate(), coordinate(), if flat { 0.0 } else { coordinate() })).collect()
}

pub fn keyframes(random: &mut Rng) -> Keyframes {
    let (count, flat) = (random.usize(2..9), random.bool());
    let mut keys: Vec<Key> = points(random, count, flat).into_iter().map(Key::new).collect();
    if random.u8(..4) == 0 {
        let repeated = random.usize(..count);
        keys.insert(repeated, keys[repeated].clone());
    }
    let (mut time, last) = (0.0, keys.len() - 1);
    for (index, key) in keys.iter_mut().enumerate() {
        key.hold = if random.u8(..5) == 0 { random.f64() } else { 0.0 };
        key.time = (random.bool() || index == last).then_some(time);
        key.scale = random.bool().then(|| between(random, 0.5, 3.0));
        key.roll = random.bool().then(|| between(random, -40.0, 40.0));
        key.reach = (random.u8(..4) == 0).then(|| Reach { before: random.u32(..4), after: random.u32(..4) });
        time += key.hold + between(random, 0.2, 2.0);
    }
    let spacings = [KnotSpacing::Uniform, KnotSpacing::Centripetal, KnotSpacing::Chord].map(Spline::Cubic);
    let splines = [&spacings[..], &[Spline::S(random.u32(..5)), Spline::B2(random.u32(..5))]].concat();
    let tangents = points(random, 2, flat);
    let ends = [Ends::Natural, Ends::Bessel, Ends::Tangents { start: tangents[0] / 100.0, end: tangents[1] / 100.0 }];
    let keyframes =
        Keyframes::new(keys).with_spline(random.choice(splines).unwrap()).with_ends(random.choice(ends).unwrap());
    if random.u8(..3) == 0 { keyframes.closed() } else { keyframes }
}

pub fn hierarchy(random: &mut Rng) -> Hierarchy {
    let count = random.usize(4..7);
    let mut hierarchy = Hierarchy::new(points(random, count, true));
    for level in 1..random.usize(1..4) {
        let last = (count - 3) * (1 << level) + 2;
        for index in [random.usize(..3), random.usize(3..=last)] {
            hierarchy.offsets.push(Offset::new(level, index, between(random, -0.5, 0.5), between(random, -0.5, 0.5)));
        }
    }
    hierarchy
}

pub fn tap(random: &mut Rng) -> Tap {
    let piece = |random: &mut Rng| {
        if random.u8(..3) == 0 {
            return TapPiece::Straight(between(random, 1.0, 100.0));
        }
        let degree = random.usize(..6);
        let radii: Vec<f64> = (0..degree + random.usize(1..4)).map(|_| between(random, 5.0, 100.0)).collect();
        TapPiece::spline_turn(between(random, 5.0, 300.0) * if random.bool() { 1.0 } else { -1.0 }, degree, radii, [])
    };
    let pieces: Vec<TapPiece> = (0..random.usize(1..4)).map(|_| piece(random)).collect();
    Tap::new(points(random, 1, true)[0], between(random, 0.0, 360.0), pieces)
}

pub fn bezier(random: &mut Rng) -> Bezier {
    let (count, flat) = (3 * random.usize(1..4) + 1, random.bool());
    let mut points = points(random, count, flat);
    if random.bool() {
        points[1] = points[0];
    }
    if random.bool() { Bezier::new(points).closed() } else { Bezier::new(points) }
}

pub fn shape(random: &mut Rng) -> Shape {
    match random.u8(..6) {
        0 => hierarchy(random).into(),
        1 => tap(random).into(),
        2 => bezier(random).into(),
        _ => keyframes(random).into(),
    }
}

/// One of every rule that needs nothing special of the path, and that no turn or move of it affects.
pub fn rules(random: &mut Rng) -> Vec<Rule> {
    let mut some = |low: f64, high: f64| between(random, low, high);
    let profile = vec![(0.0, 0.0), (some(0.1, 0.4), some(0.5, 2.0)), (0.5, 0.0), (some(0.6, 0.9), some(0.5, 2.0))];
    let mut rules = vec![
        Rule::Constant,
        Rule::accelerate(0.0, some(0.1, 3.0)),
        Rule::bend(some(0.01, 1.0)),
        Rule::curvature(some(0.1, 1.0)),
        Rule::Steps(vec![some(0.1, 1.0), 0.0, some(0.1, 9.0), some(0.1, 1.0)]),
        Rule::size(some(-2.0, 2.0)),
        Rule::SpeedOverTime(profile.clone()),
        Rule::SpeedOverDistance(profile.clone()),
        Rule::TimeFormula(format!("abs(cos({} * t))", some(1.0, 20.0))),
        Rule::Formula(format!("50 / (1 + min(9 * curvature, 3)) + {} * progress", some(0.0, 50.0))),
        Rule::Product(vec![Rule::curvature(0.3), Rule::SpeedOverDistance(profile), Rule::size(1.0)]),
        Rule::limits(some(20.0, 200.0), some(5.0, 100.0), some(5.0, 100.0), some(5.0, 100.0)),
        Rule::by_place(|place| 10.0 + place.distance.sqrt()),
        Rule::by_time(|t| t * (1.0 - t)),
    ];
    use EaseFunction as E;
    let eases = [
        E::SineInOut,
        E::QuinticIn,
        E::CircularInOut,
        E::BackInOut,
        E::BounceOut,
        E::ElasticInOut,
        E::Elastic(15.0),
        E::Steps(7, JumpAt::End),
    ];
    rules.push(Rule::Ease(random.choice(eases).unwrap()));
    rules
}
