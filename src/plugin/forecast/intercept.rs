//! Where a shot meets a follower.

use super::pose::{Forecast, Outlook};
use crate::{follow::Playback, plugin::placing::FollowerPose, shape::IntoPoint};
use bevy::{math::DVec3, prelude::*};

/// The search may miss a meeting that is possible for fewer seconds than this.
const SHORTEST_STRIDE: f64 = 1e-3;
/// A meeting is timed to this many seconds.
const PRECISION: f64 = 1e-7;
/// After this many steps of Newton's method, a meeting is found by halving.
const MOST_GUESSES: usize = 8;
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

#[derive(Clone, Copy)]
struct Shot {
    from: DVec3,
    speed: f64,
    /// Whether it takes the follower's z.
    is_2d: bool,
}

/// The follower and the shot at one instant.
#[derive(Clone)]
struct Look {
    outlook: Outlook,
    pose: FollowerPose,
    /// How much further from the gun the follower is than the shot has flown.
    lead: f64,
    /// How fast that lead is falling.
    closing: f64,
    /// A bound on the follower's speed in the world, until its plan takes another step.
    fastest: f64,
}

impl Look {
    /// Whether the lead is nothing, as nearly as a pose can tell.
    fn is_a_hit(&self) -> bool {
        let rounding = f64::from(f32::EPSILON * self.pose.position.abs().max_element());
        self.lead.abs() <= PRECISION * self.closing.abs() + rounding
    }

    /// When the lead would come to nothing if all went on as it does now.
    fn guess(&self) -> f64 {
        self.outlook.seconds + self.lead / self.closing
    }

    /// The seconds to move on by, in which at most one meeting can lie, unless the follower jumps or begins something new.
    fn stride(&self, shot: Shot) -> f64 {
        if self.lead > 0.0 && shot.speed > self.fastest {
            // The lead can only fall, so there is no harm in going too far.
            return self.lead / self.closing;
        }
        (self.lead.abs() / (shot.speed + self.fastest)).max(SHORTEST_STRIDE)
    }

    fn interception(&self) -> Interception {
        Interception { seconds: self.outlook.seconds, pose: self.pose }
    }
}

impl Forecast<'_, '_> {
    /// The earliest meeting of `follower` with a straight shot that leaves the world point `from` now, at `speed`.
    ///
    /// It is `None` if there is none `within` so many seconds. A 2D point takes the follower's z.
    pub fn intercept(&self, follower: Entity, from: impl IntoPoint, speed: f64, within: f64) -> Option<Interception> {
        let shot = Shot { is_2d: from.is_2d(), from: from.into_point(), speed };
        if !(shot.from.is_finite() && (0.0..f64::INFINITY).contains(&speed)) {
            return None;
        }
        let last = if within.is_nan() { 0.0 } else { within.min(1e15) };
        let mut near = self.look(shot, self.outlook(follower, 0)?, 0.0)?;
        let mut longest = f64::INFINITY;
        for _ in 0..MOST_LOOKS {
            if near.is_a_hit() {
                return Some(near.interception());
            }
            let now = near.outlook.seconds;
            if now >= last {
                return None;
            }
            let stride = near.stride(shot).min(longest.max(SHORTEST_STRIDE)).min(last - now);
            let far = self.look(shot, near.outlook.clone(), now + stride)?;
            if stride > SHORTEST_STRIDE && !goes_on_as_it_was(&near, &far) {
                longest = 0.5 * stride;
                continue;
            }
            longest *= 2.0;
            let has_crossed = (near.lead > 0.0) != (far.lead > 0.0) && !far.is_a_hit();
            if has_crossed && let Some(hit) = self.meeting_between(shot, near, far.clone()) {
                return Some(hit);
            }
            near = far;
        }
        None
    }

    /// Plays `outlook` on to `seconds`.
    fn look(&self, shot: Shot, mut outlook: Outlook, seconds: f64) -> Option<Look> {
        self.play(&mut outlook, seconds);
        let (pose, stretch) = self.see(&mut outlook)?;
        let way = pose.position.as_dvec3() - shot.from;
        let way = if shot.is_2d { way.with_z(0.0) } else { way };
        let velocity = pose.velocity.as_dvec3();
        Some(Look {
            lead: way.length() - shot.speed * seconds,
            closing: shot.speed - way.normalize_or_zero().dot(velocity),
            fastest: outlook.leader.top_speed() * stretch + velocity.length(),
            outlook,
            pose,
        })
    }

    /// The meeting between two looks whose leads differ in sign, unless the follower only jumps past the shot.
    fn meeting_between(&self, shot: Shot, mut before: Look, mut after: Look) -> Option<Interception> {
        let mut guess = after.guess();
        for count in 0.. {
            let [early, late] = [before.outlook.seconds, after.outlook.seconds];
            if late - early <= PRECISION.max(1e-14 * early) {
                break;
            }
            let is_guess_sound = count < MOST_GUESSES && early < guess && guess < late;
            let seconds = if is_guess_sound { guess } else { 0.5 * (early + late) };
            let middle = self.look(shot, before.outlook.clone(), seconds)?;
            if middle.is_a_hit() {
                return Some(middle.interception());
            }
            guess = middle.guess();
            if (middle.lead > 0.0) == (before.lead > 0.0) { before = middle } else { after = middle }
        }
        let rounding = 1e-5 * f64::from(after.pose.position.abs().max_element());
        let is_unbroken =
            (after.lead - before.lead).abs() <= 100.0 * PRECISION * (shot.speed + after.fastest) + rounding;
        is_unbroken.then(|| after.interception())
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
