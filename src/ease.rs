//! Bevy's easing functions in `f64` and with their slopes, which its own `f32` ones are too coarse to give.

use crate::{
    compat::curve::{Curve, EaseFunction, JumpAt},
    error::{Result, require},
    portable::{cos, exp2, powi, sin, sin_cos, square},
};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};
use std::f64::consts::{FRAC_PI_2, LN_2, TAU};

const MOST_STEPS: usize = 100_000;

/// A value and its slope.
type Graph = (f64, f64);

#[derive(Serialize, Deserialize)]
#[serde(remote = "JumpAt")]
enum StoredJump {
    Start,
    End,
    None,
    Both,
}

macro_rules! named_eases {
    ($($name:ident)+) => {
        /// The functions that take no argument.
        #[cfg(any(test, feature = "editor"))]
        pub(crate) const NAMED_EASES: &[EaseFunction] = &[$(EaseFunction::$name),+];

        #[derive(Serialize, Deserialize)]
        enum Ease {
            $($name,)+
            Steps(usize, #[serde(with = "StoredJump")] JumpAt),
            Elastic(f32),
        }

        pub(crate) fn serialize<S: Serializer>(function: &EaseFunction, out: S) -> Result<S::Ok, S::Error> {
            match *function {
                $(EaseFunction::$name => Ease::$name,)+
                EaseFunction::Steps(count, jump) => Ease::Steps(count, jump),
                EaseFunction::Elastic(rate) => Ease::Elastic(rate),
                other => return Err(ser::Error::custom(format!("{other:?} has no name in files"))),
            }
            .serialize(out)
        }

        pub(crate) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<EaseFunction, D::Error> {
            Ok(match Ease::deserialize(input)? {
                $(Ease::$name => EaseFunction::$name,)+
                Ease::Steps(count, jump) => EaseFunction::Steps(count, jump),
                Ease::Elastic(rate) => EaseFunction::Elastic(rate),
            })
        }
    };
}
named_eases! {
    Linear QuadraticIn QuadraticOut QuadraticInOut CubicIn CubicOut CubicInOut QuarticIn QuarticOut QuarticInOut
    QuinticIn QuinticOut QuinticInOut SmoothStepIn SmoothStepOut SmoothStep SmootherStepIn SmootherStepOut SmootherStep
    SineIn SineOut SineInOut CircularIn CircularOut CircularInOut ExponentialIn ExponentialOut ExponentialInOut
    ElasticIn ElasticOut ElasticInOut BackIn BackOut BackInOut BounceIn BounceOut BounceInOut
}

/// The same for a function that may be left out.
pub(crate) mod optional {
    use super::{Deserialize, Deserializer, EaseFunction, Serialize, Serializer};

    #[derive(Serialize, Deserialize)]
    #[serde(transparent)]
    struct Named(#[serde(with = "super")] EaseFunction);

    pub(crate) fn serialize<S: Serializer>(function: &Option<EaseFunction>, out: S) -> Result<S::Ok, S::Error> {
        function.map(Named).serialize(out)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Option<EaseFunction>, D::Error> {
        Ok(Option::<Named>::deserialize(input)?.map(|named| named.0))
    }
}

pub(crate) fn check(function: EaseFunction) -> Result<()> {
    match function {
        EaseFunction::Steps(count, _) => {
            require!((1..=MOST_STEPS).contains(&count), 0, "use 1 to {MOST_STEPS} steps, not {count}");
        }
        EaseFunction::Elastic(rate) => {
            require!((1e-3..=1e3).contains(&rate.abs()), 0, "Elastic's rate is {rate}; use one from 0.001 to 1000");
        }
        _ => {}
    }
    Ok(())
}

/// Whether it may overshoot or bounce.
pub(crate) fn may_run_backwards(function: EaseFunction) -> bool {
    use EaseFunction::*;
    matches!(
        function,
        ElasticIn
            | ElasticOut
            | ElasticInOut
            | Elastic(_)
            | BackIn
            | BackOut
            | BackInOut
            | BounceIn
            | BounceOut
            | BounceInOut
    )
}

/// Rising shares of time at which any approximation must be tested, since a few even samples could miss a swing.
pub(crate) fn swings(function: EaseFunction) -> Vec<f64> {
    let EaseFunction::Elastic(rate) = function else { return Vec::new() };
    let count = f64::from(rate.abs().ceil());
    // Off-centre, so that the rhythm cannot fall in step with them.
    (0..count as u32).map(|step| (f64::from(step) + 0.382) / count).collect()
}

/// The moments at which `BounceOut` hits the floor.
const LANDINGS: [f64; 4] = [4.0 / 11.0, 8.0 / 11.0, 0.9, 1.0];
const BACK: f64 = 1.70158;

/// The function at `t`. Where it has a kink or a jump, the branch that holds `side` is taken.
pub(crate) fn evaluate(function: EaseFunction, t: f64, side: f64) -> Graph {
    use EaseFunction as E;
    let ease_in = |t: f64, side: f64| -> Graph {
        let power = |n: i32| (powi(t, n), f64::from(n) * powi(t, n - 1));
        let back = |c: f64| (t * t * ((c + 1.0) * t - c), t * (3.0 * (c + 1.0) * t - 2.0 * c));
        let elastic = |period: f64| {
            let (size, (sin, cos)) = (exp2(10.0 * (t - 1.0)), sin_cos((t - 1.0) * TAU / period));
            (size * cos, size * (10.0 * LN_2 * cos - TAU / period * sin))
        };
        match function {
            E::QuadraticIn | E::QuadraticOut | E::QuadraticInOut => power(2),
            E::CubicIn | E::CubicOut | E::CubicInOut => power(3),
            E::QuarticIn | E::QuarticOut | E::QuarticInOut => power(4),
            E::QuinticIn | E::QuinticOut | E::QuinticInOut => power(5),
            E::SmoothStepIn | E::SmoothStepOut | E::SmoothStep => (t * t * (3.0 - t) / 2.0, 1.5 * t * (2.0 - t)),
            E::SmootherStepIn | E::SmootherStepOut | E::SmootherStep => {
                (powi(t, 3) * (20.0 + t * (3.0 * t - 15.0)) / 8.0, 1.875 * square(t * (t - 2.0)))
            }
            E::SineIn | E::SineOut | E::SineInOut => (1.0 - cos(t * FRAC_PI_2), FRAC_PI_2 * sin(t * FRAC_PI_2)),
            E::CircularIn | E::CircularOut | E::CircularInOut => {
                let root = ((1.0 - t) * (1.0 + t)).max(0.0).sqrt();
                (1.0 - root, t / root)
            }
            E::ExponentialIn | E::ExponentialOut | E::ExponentialInOut => {
                ((exp2(10.0 * t) - 1.0) / 1023.0, 10.0 * LN_2 * exp2(10.0 * t) / 1023.0)
            }
            E::ElasticIn | E::ElasticOut => elastic(0.3),
            E::ElasticInOut => elastic(0.45),
            E::BackIn | E::BackOut => back(BACK),
            E::BackInOut => back(BACK + 1.525),
            E::BounceIn | E::BounceOut | E::BounceInOut => {
                let (height, slope) = bounce(1.0 - t, 1.0 - side);
                (height, -slope)
            }
            _ => (t, 1.0),
        }
    };
    let ease_out = |t: f64, side: f64| {
        let (value, slope) = ease_in(1.0 - t, 1.0 - side);
        (1.0 - value, slope)
    };
    match function {
        E::Steps(count, _) => (staircase(function, (side * count as f64 + 1e-9).floor(), count as f64), 0.0),
        E::Elastic(rate) => {
            let rate = f64::from(rate);
            let (sin, cos) = sin_cos(rate * t);
            let (swing, rest) = (2.0 * sin / rate + cos, 1.0 - t);
            (1.0 - rest * rest * swing, rest * (2.0 * swing - rest * (2.0 * cos - rate * sin)))
        }
        E::Linear
        | E::QuadraticIn
        | E::CubicIn
        | E::QuarticIn
        | E::QuinticIn
        | E::SmoothStepIn
        | E::SmootherStepIn
        | E::SineIn
        | E::CircularIn
        | E::ExponentialIn
        | E::ElasticIn
        | E::BackIn
        | E::BounceIn => ease_in(t, side),
        E::QuadraticOut
        | E::CubicOut
        | E::QuarticOut
        | E::QuinticOut
        | E::SmoothStepOut
        | E::SmootherStepOut
        | E::SineOut
        | E::CircularOut
        | E::ExponentialOut
        | E::ElasticOut
        | E::BackOut
        | E::BounceOut => ease_out(t, side),
        _ if side < 0.5 => {
            let (value, slope) = ease_in(2.0 * t, 2.0 * side);
            (value / 2.0, slope)
        }
        _ => {
            let (value, slope) = ease_out(2.0 * t - 1.0, 2.0 * side - 1.0);
            (0.5 + value / 2.0, slope)
        }
    }
}

/// The height above the floor of the ball in `BounceOut`: a parabola between each two landings.
fn bounce(t: f64, side: f64) -> Graph {
    const PULLS: [f64; 4] = [121.0 / 16.0, 363.0 / 40.0, 4356.0 / 361.0, 54.0 / 5.0];
    let flight = LANDINGS[..3].partition_point(|&landing| landing <= side);
    let (up, down) = (flight.checked_sub(1).map_or(-LANDINGS[0], |before| LANDINGS[before]), LANDINGS[flight]);
    (PULLS[flight] * (t - up) * (down - t), PULLS[flight] * (up + down - 2.0 * t))
}

/// Bevy's own value in the middle of a step, where `f32` cannot pick the wrong one.
fn staircase(function: EaseFunction, step: f64, count: f64) -> f64 {
    f64::from(function.sample_clamped(((step + 0.5) / count) as f32))
}

/// The shares of time at which the function has a kink or a jump.
pub(crate) fn kinks(function: EaseFunction) -> Vec<f64> {
    let landings = LANDINGS.into_iter();
    match function {
        EaseFunction::Steps(count, _) => (1..count).map(|step| step as f64 / count as f64).collect(),
        EaseFunction::BounceOut => landings.collect(),
        EaseFunction::BounceIn => landings.map(|t| 1.0 - t).collect(),
        EaseFunction::BounceInOut => landings.flat_map(|t| [0.5 - t / 2.0, 0.5 + t / 2.0]).chain([0.5]).collect(),
        _ => vec![0.5],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_match_bevy_and_slopes_match_finite_differences() {
        let others =
            [EaseFunction::Elastic(20.0), EaseFunction::Steps(7, JumpAt::Both), EaseFunction::Steps(3, JumpAt::End)];
        for &function in NAMED_EASES.iter().chain(&others) {
            for step in 0..200 {
                let t = (f64::from(step) + 0.37) / 200.0;
                let (value, slope) = evaluate(function, t, t);
                assert!((value - f64::from(function.sample_clamped(t as f32))).abs() < 3e-6, "{function:?} at {t}");
                let difference = (evaluate(function, t + 1e-7, t).0 - evaluate(function, t - 1e-7, t).0) / 2e-7;
                assert!((slope - difference).abs() < 1e-5, "{function:?} at {t}");
            }
        }
    }
}
