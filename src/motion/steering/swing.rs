//! Keeping to a top speed while a glide swings a follower into a new direction.

use super::{glide::Glide, profile::Limits};
use bevy::math::DVec3;

/// The glide is looked at this many times.
const LOOKS: u32 = 32;
/// The share by which the top speed may be exceeded. Without it, the least swing would slow the whole start.
const LEEWAY: f64 = 1.001;

/// The greatest acceleration along `tangent`, from `speed`, at which that and `glide` together keep to the top speed.
///
/// A glide that starts with the old velocity comes back to the path later, and so adds to the speed along it.
pub(crate) fn acceleration_during(glide: &Glide, tangent: DVec3, speed: f64, limits: Limits) -> f64 {
    let first_speed = (tangent * speed + glide.velocity_at(glide.elapsed)).length();
    let most = limits.top_speed.max(first_speed) * LEEWAY;
    let mut acceleration = limits.accelerate;
    for look in 1..LOOKS {
        let seconds = glide.duration * f64::from(look) / f64::from(LOOKS);
        let extra = glide.velocity_at(seconds);
        let along = extra.dot(tangent);
        let allowed = (most * most - extra.length_squared() + along * along).sqrt() - along;
        if speed < allowed && allowed < limits.top_speed {
            acceleration = acceleration.min((allowed - speed) / seconds);
        }
    }
    // A glide that is too fast by itself must not bring the trip to a crawl.
    acceleration.max(limits.accelerate.min(0.5 * (limits.top_speed - speed) / glide.duration))
}
