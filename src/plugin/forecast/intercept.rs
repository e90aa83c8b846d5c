//! Where a shot meets a follower.

use super::pose::{Forecast, Outlook};
use crate::{follow::Playback, plugin::placing::FollowerPose, shape::IntoPoint};
use bevy::{math::DVec3, prelude::*};

/// The search never moves on by fewer seconds than this, so it may miss a meeting that is possible for no longer.
const SHORTEST_STRIDE: f64 = 1e-3;
/// A meeting is timed to this many seconds.
const PRECISION: f64 = 1e-7;
/// After this many looks the answer is that there is none.
const MOST_LOOKS: usize = 50_000;

/// Where and when a shot meets a follower.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interception {
    /// The seconds that the shot is under way.
    pub seconds: f64,
    /// The follower's world pose by then. Aim at its position.
    pub pose: FollowerPose,
}

#[derive(Clone)]
struct Look {
    outlook: Outlook,
    pose: FollowerPose,
    /// How much further from the gun the follower is than the shot has flown.
    lead: f64,
    /// A bound on the follower's speed in the world, until its plan takes another step.
    fastest: f64,
}

impl Forecast<'_, '_> {
    /// The earliest meeting of `follower` with a straight shot that leaves the world point `from` now, at `speed`.
    ///
    /// It is `None` if there is none `within` so many seconds. A 2D point takes the follower's z.
    pub fn intercept(&self, follower: Entity, from: impl IntoPoint, speed: f64, within: f64) -> Option<Interception> {
        let (is_2d, from) = (from.is_2d(), from.into_point());
        let look = |outlook: Outlook, seconds: f64| {
            let mut outlook = self.play(outlook, seconds);
            let (pose, probe) = self.see(&mut outlook)?;
            let way = (pose.position.as_dvec3() - from) * if is_2d { DVec3::new(1.0, 1.0, 0.0) } else { DVec3::ONE };
            let fastest = outlook.leader.top_speed() * probe.space.stretch() + f64::from(pose.velocity.length());
            Some(Look { lead: way.length() - speed * seconds, outlook, pose, fastest })
        };
        let mut near =
            look(self.outlook(follower).filter(|_| from.is_finite() && (0.0..f64::INFINITY).contains(&speed))?, 0.0)?;
        let mut longest = f64::INFINITY;
        for _ in 0..MOST_LOOKS {
            let now = near.outlook.seconds;
            if near.lead == 0.0 || now >= within.min(1e15) || within.is_nan() {
                return (near.lead == 0.0).then_some(Interception { seconds: now, pose: near.pose });
            }
            // The lead cannot come to nothing sooner than this, unless the follower jumps or begins something new.
            let stride = (near.lead.abs() / (speed + near.fastest))
                .min(longest)
                .max(SHORTEST_STRIDE)
                .min(within.min(1e15) - now);
            let far = look(near.outlook.clone(), now + stride)?;
            if stride > SHORTEST_STRIDE && !goes_on_as_it_was(&near, &far) {
                longest = 0.5 * stride;
                continue;
            }
            longest *= 2.0;
            if (near.lead > 0.0) != (far.lead > 0.0) {
                let [mut before, mut after] = [near, far.clone()];
                while after.outlook.seconds - before.outlook.seconds > PRECISION.max(1e-14 * now) {
                    let middle = look(before.outlook.clone(), 0.5 * (before.outlook.seconds + after.outlook.seconds))?;
                    if (middle.lead > 0.0) == (before.lead > 0.0) { before = middle } else { after = middle }
                }
                // A follower that jumps past the shot has not met it.
                let rounding = 1e-5 * f64::from(after.pose.position.abs().max_element());
                if (after.lead - before.lead).abs() <= 100.0 * PRECISION * (speed + after.fastest) + rounding {
                    return Some(Interception { seconds: after.outlook.seconds, pose: after.pose });
                }
            }
            near = far;
        }
        None
    }
}

fn goes_on_as_it_was(near: &Look, far: &Look) -> bool {
    let stage = |playback: &Playback| {
        let may_jump =
            playback.timetable().is_some_and(|timetable| !timetable.path().is_closed() && !timetable.is_ping_pong());
        (may_jump.then_some(playback.laps()), playback.steps_begun())
    };
    let reach = near.fastest * (far.outlook.seconds - near.outlook.seconds)
        + 1e-5 * f64::from(far.pose.position.abs().max_element());
    stage(&near.outlook.leader) == stage(&far.outlook.leader)
        && f64::from(near.pose.position.distance(far.pose.position)) <= 1.01 * reach
}
