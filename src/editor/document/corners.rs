//! How a path turns at its keys: corners, straights, tangents, radii and a Bézier's handles.

use super::numbers::{moved, roughly, rounded, rounded_number};
use crate::{
    error::{Error, Result},
    shape::{Bezier, Keyframes, Shape, Spline},
};
use bevy::math::DVec3;

/// Two handles within this many radians of opposite are in line.
const IN_LINE: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    Smooth,
    Sharp,
    Rounded,
    /// The leg that starts here is a line, or stops being one.
    Straight,
}

pub fn has_straight_legs(spline: Spline) -> bool {
    matches!(spline, Spline::Linear | Spline::Rounded(_))
}

/// The ways from a key to the nearest other places before and after it.
fn legs(keyframes: &Keyframes, index: usize) -> [Option<DVec3>; 2] {
    let (keys, count) = (&keyframes.keys, keyframes.keys.len());
    let steps = if keyframes.closed { [count - 1; 2] } else { [index, count - 1 - index] };
    [(count - 1, steps[0]), (1, steps[1])].map(|(stride, steps)| {
        (1..=steps)
            .map(|step| keys[(index + step * stride) % count].at - keys[index].at)
            .find(|leg| *leg != DVec3::ZERO)
    })
}

/// How far from its key the handle of a tangent of length 1 stands.
pub fn tangent_arm(keyframes: &Keyframes, index: usize) -> Option<f64> {
    let [before, after] = legs(keyframes, index).map(|leg| leg.map(DVec3::length));
    Some((before.or(after)? + after.or(before)?) / 6.0)
}

/// The line that halves a corner, on which its radius handle slides.
pub struct Bisector {
    /// Where the handle stands at radius 0, clear of the key.
    start: DVec3,
    per_radius: DVec3,
    /// The greatest radius that the legs have room for.
    most: f64,
}

impl Bisector {
    /// `None` at an end, or where the path does not turn.
    pub fn at(keyframes: &Keyframes, index: usize) -> Option<Self> {
        let [before, after] = legs(keyframes, index);
        let (before, after) = (before?, after?);
        let (half, shorter) = (before.angle_between(after) / 2.0, before.length().min(after.length()));
        let inward =
            (before.normalize() + after.normalize()).try_normalize().filter(|_| (0.01..1.56).contains(&half))?;
        let start = keyframes.keys[index].at + 0.12 * shorter * inward;
        Some(Self { start, per_radius: inward / half.sin(), most: 0.5 * shorter * half.tan() })
    }

    pub fn place(&self, radius: f64) -> DVec3 {
        self.start + self.per_radius * radius.min(self.most)
    }

    pub fn radius(&self, place: DVec3) -> f64 {
        let radius = (place - self.start).dot(self.per_radius) / self.per_radius.length_squared();
        rounded_number(radius.clamp(0.0, self.most), self.most / 100.0)
    }
}

pub fn radius_at(keyframes: &Keyframes, index: usize) -> f64 {
    match (keyframes.spline, &keyframes.keys[index]) {
        (Spline::Rounded(usual), key) if !key.corner => key.radius.unwrap_or(usual),
        _ => 0.0,
    }
}

/// Lets keys of a path of straight legs have radii, while its corners stay as they are.
pub fn allow_radii(keyframes: &mut Keyframes) {
    if keyframes.spline == Spline::Linear {
        keyframes.spline = Spline::Rounded(0.0);
    }
}

pub fn set_radius(keyframes: &mut Keyframes, index: usize, radius: f64) {
    allow_radii(keyframes);
    (keyframes.keys[index].radius, keyframes.keys[index].corner) = (Some(radius), false);
}

/// Makes the path turn in this way at each of `points`.
pub fn set_turn(shape: &mut Shape, points: &[usize], turn: Turn) -> Result<()> {
    match shape {
        Shape::Keyframes(keyframes) => {
            let straightens = !points.iter().all(|&index| keyframes.keys[index].straight);
            for &index in points {
                let key = &mut keyframes.keys[index];
                match turn {
                    Turn::Smooth => (key.corner, key.tangent) = (false, None),
                    Turn::Sharp => (key.corner, key.tangent, key.radius) = (true, None, None),
                    Turn::Straight => key.straight = straightens,
                    Turn::Rounded => {
                        let radius = Bisector::at(keyframes, index).map(|bisector| roughly(bisector.most / 2.0));
                        radius.into_iter().for_each(|radius| set_radius(keyframes, index, radius));
                    }
                }
            }
        }
        Shape::Bezier(bezier) => {
            points.iter().filter(|index| index.is_multiple_of(3)).for_each(|&anchor| turn_anchor(bezier, anchor, turn))
        }
        _ => return Err(Error::new("only keys and a Bézier's anchors have corners; convert it with To keys")),
    }
    Ok(())
}

/// The point `step` places on from `index`, round the seam of a closed chain.
pub fn beside(bezier: &Bezier, index: usize, step: isize) -> Option<usize> {
    let (points, other) = (&bezier.points, index as isize + step);
    let has_seam =
        bezier.closed && points.len() > 1 && (points.len().is_multiple_of(3) || points.first() == points.last());
    let other = if has_seam { other.rem_euclid((points.len() / 3 * 3) as isize) } else { other };
    usize::try_from(other).ok().filter(|&other| other < points.len())
}

fn turn_anchor(bezier: &mut Bezier, anchor: usize, turn: Turn) {
    let at = bezier.points[anchor];
    let [before, after] =
        [-3, 3].map(|step| beside(bezier, anchor, step).map_or(DVec3::ZERO, |to| bezier.points[to] - at));
    let way = (after.normalize_or_zero() - before.normalize_or_zero()).normalize_or_zero();
    let arms = match turn {
        Turn::Smooth | Turn::Rounded => [(-1, -way * before.length()), (1, way * after.length())],
        Turn::Sharp => [(-1, before), (1, after)],
        Turn::Straight => [(1, after), (2, 2.0 * after)],
    };
    for (step, arm) in arms {
        if let Some(handle) = beside(bezier, anchor, step) {
            bezier.points[handle] = moved(at, at + arm / 3.0, 1e-5 * arm.length());
        }
    }
}

/// After the handle at `index` has moved, turns the one across its anchor to stay in line with it, if it was before.
pub fn keep_in_line(before: &Bezier, after: &mut Bezier, index: usize) -> Option<()> {
    let step = [None, Some(-1), Some(1)][index % 3]?;
    let (anchor, other) = (before.points[beside(before, index, step)?], beside(before, index, 2 * step)?);
    let (arm, other_arm) = ((before.points[index] - anchor).try_normalize()?, before.points[other] - anchor);
    if arm.angle_between(-other_arm.try_normalize()?) < IN_LINE {
        let way = (anchor - after.points[index]).try_normalize()?;
        after.points[other] = moved(anchor, anchor + way * other_arm.length(), 1e-4 * other_arm.length());
    }
    Some(())
}

/// The tangent that puts its handle at `place`.
pub fn tangent_to(keyframes: &Keyframes, index: usize, place: DVec3) -> Option<DVec3> {
    Some(rounded((place - keyframes.keys.get(index)?.at) / tangent_arm(keyframes, index)?, 1e-3))
}
