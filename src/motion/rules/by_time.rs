//! Rules that give speed by time.

use super::schedule::Schedule;
use crate::{
    error::{Error, Result, brief},
    path::{Accuracy, Fault, Integral, Path, bisect},
};

/// A user's function is looked at in at least this many stretches, so that a narrow feature is not stepped over.
pub(super) const LEAST_STRETCHES: usize = 256;
/// What integrating a user's function may cost before it counts as oscillating without end.
pub(super) const USER_ACCURACY: Accuracy = Accuracy { relative: 1e-8, budget: 100_000 };

/// The points, with the first and last speeds carried on to shares 0 and 1.
pub(super) fn padded(points: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let (before, after) = ((first.0 > 0.0).then_some((0.0, first.1)), (last.0 < 1.0).then_some((1.0, last.1)));
    before.into_iter().chain(points.iter().copied()).chain(after)
}

pub(super) fn profile(points: &[(f64, f64)], length: f64) -> Result<Schedule> {
    let mut schedule = Schedule::starting_at(points[0].1);
    padded(points).skip(1).for_each(|(time, speed)| schedule.ramp_for(time, speed));
    if schedule.last().distance > 1e-30 { Ok(schedule.stretched_to(length)) } else { Err(never_moves()) }
}

pub(super) fn steps(steps: &[f64], path: &Path) -> Schedule {
    let reached = [0.0].iter().chain(steps).scan(0.0, |sum: &mut f64, step| {
        *sum += step;
        Some(*sum)
    });
    let points = reached.enumerate().map(|(index, sum)| (index as f64, sum)).collect();
    Schedule::through(points, path.is_closed()).stretched_to(path.length())
}

pub(super) fn integrate(speed: &dyn Fn(f64) -> f64) -> Result<Integral> {
    // Rounding takes cos(π/2) and its like a hair below zero.
    let checked = |t: f64| match speed(t) {
        value if (-1e-12..1e100).contains(&value) => value.max(0.0),
        _ => f64::NAN,
    };
    let breaks: Vec<f64> = (1..LEAST_STRETCHES).map(|step| step as f64 / LEAST_STRETCHES as f64).collect();
    let mut integral = Integral::new(1, USER_ACCURACY);
    integral.push(&breaks, checked).map_err(|fault| {
        Error::new(match fault {
            Fault::Invalid(t) => {
                let onset = bisect((t - 1.0 / LEAST_STRETCHES as f64).max(0.0), t, |t| checked(t).is_nan());
                format!("the speed {} at t = {}; {SPEED_CURE}", describe_bad(speed(t)), brief(onset))
            }
            Fault::Diverges(t) => format!("the speed is not finite at t = {}; {SPEED_CURE}", brief(t)),
            Fault::Restless(t) => format!("the speed changes too often to follow near t = {}; smooth it", brief(t)),
        })
    })?;
    if integral.total() > 1e-100 { Ok(integral) } else { Err(never_moves()) }
}

pub(super) const SPEED_CURE: &str = "it must be finite and not negative everywhere";

pub(super) fn describe_bad(speed: f64) -> &'static str {
    if speed < 0.0 && speed.is_finite() { "is negative" } else { "is not finite" }
}

fn never_moves() -> Error {
    Error::new("the speed is zero all the time, so the follower never arrives; raise it somewhere")
}
