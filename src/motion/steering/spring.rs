//! A critically damped spring.

use crate::portable::exp;

/// How far something that starts at 0 with `speed` gets in `seconds`, and its speed then, while its goal moves steadily
/// between the two `goals`. It settles `lag` seconds behind a goal that keeps moving.
pub(crate) fn chase(speed: f64, [from, to]: [f64; 2], lag: f64, seconds: f64) -> [f64; 2] {
    let goal_speed = (to - from) / seconds;
    if lag <= 1e-9 * seconds {
        return [to, goal_speed];
    }
    let (rate, miss, miss_speed) = (2.0 / lag, goal_speed * lag - from, speed - goal_speed);
    let (growth, decay) = ((miss_speed + rate * miss) * seconds, exp(-rate * seconds));
    [to - goal_speed * lag + (miss + growth) * decay, goal_speed + (miss_speed - rate * growth) * decay]
}
