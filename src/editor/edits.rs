//! Edits that add, remove or convert, as plain functions of a shape.

use crate::{
    Bezier, Error, Key, Keyframes, Path, Result, Shape, TapPiece,
    fit::{self, Recording},
    path::Spot,
};
use bevy::math::DVec3;

/// The size of the box round a path, or 100 for a path that is one point.
pub(super) fn size_of(path: &Path) -> f64 {
    let (low, high) = path.bounds();
    Some(low.distance(high)).filter(|&size| size > 0.0).unwrap_or(100.0)
}

/// Rounds to the power of ten below `grain`, so that files hold short numbers.
pub(super) fn rounded_number(number: f64, grain: f64) -> f64 {
    let digits = -(grain.log10().floor().clamp(-15.0, 15.0) as i32);
    let unit = 10_f64.powi(digits.abs());
    if digits >= 0 { (number * unit).round() / unit + 0.0 } else { (number / unit).round() * unit + 0.0 }
}

pub(super) fn rounded(point: DVec3, grain: f64) -> DVec3 {
    point.map(|coordinate| rounded_number(coordinate, grain))
}

/// Adds a key, or a Bézier's anchor, on the curve at `distance`. Returns its index among the points.
pub(super) fn insert_at(shape: &mut Shape, path: &Path, distance: f64) -> Result<usize> {
    let next = path.keys().take_while(|(_, key)| key.distance <= distance).count().max(1);
    match shape {
        Shape::Keyframes(keyframes) => {
            let key = Key::new(rounded(path.position(distance), 1e-5 * size_of(path)));
            keyframes.keys.insert(next, Key { straight: keyframes.keys[next - 1].straight, ..key });
            Ok(next)
        }
        Shape::Bezier(bezier) => {
            // Marks cut segments, so the parameter comes from the curve without them.
            let unmarked = Bezier { marks: Vec::new(), ..bezier.clone() }.build()?;
            let (Spot { t, .. }, first) = (unmarked.spot(distance), 3 * (next - 1));
            if first + 1 == bezier.points.len() {
                let (last, start) = (bezier.points[first], bezier.points[0]);
                bezier.points.extend([last.lerp(start, 1.0 / 3.0), last.lerp(start, 2.0 / 3.0)]);
            }
            // De Casteljau's split, which leaves the curve as it is.
            let [a, b, c, d] = [0, 1, 2, 3].map(|step| bezier.points[(first + step) % bezier.points.len()]);
            let (left, middle, right) = (a.lerp(b, t), b.lerp(c, t), c.lerp(d, t));
            let (before, after) = (left.lerp(middle, t), middle.lerp(right, t));
            bezier.points.splice(first + 1..first + 3, [left, before, before.lerp(after, t), after, right]);
            Ok(first + 3)
        }
        Shape::Hierarchy(_) => Err(Error::new("a hierarchy gets more points from Refine")),
        Shape::Tap(_) => Err(Error::new("a TAP chain gets more pieces from its panel")),
        Shape::Helix(_) => Err(Error::new("a helix has no points of its own; convert it with To keys")),
    }
}

/// Carries the path on to `point`. Returns the new end's index among the points.
pub(super) fn append(shape: &mut Shape, path: &Path, point: DVec3) -> Result<usize> {
    let (end, tangent) = (path.position(path.length()), path.tangent(path.length()));
    match shape {
        Shape::Keyframes(keyframes) => {
            keyframes.keys.push(Key::new(point));
            Ok(keyframes.keys.len() - 1)
        }
        Shape::Bezier(bezier) if !bezier.closed => {
            let handle = end + tangent * end.distance(point) / 3.0;
            bezier.points.extend([handle, handle.midpoint(point), point]);
            Ok(bezier.points.len() - 1)
        }
        Shape::Bezier(_) => Err(Error::new("a closed Bézier has no end; double-click the curve to add an anchor")),
        Shape::Tap(tap) => {
            // Twice the bearing is the turn of the circle through the point.
            let angle = 2.0 * tangent.truncate().angle_to((point - end).truncate()).to_degrees();
            let turn = TapPiece::turn_to(point, angle.round(), None, None);
            tap.pieces.push(if angle.abs() < 3.0 { TapPiece::Straight(end.distance(point)) } else { turn });
            Ok(tap.pieces.len())
        }
        Shape::Hierarchy(_) => Err(Error::new("a hierarchy gets more points from Refine")),
        Shape::Helix(_) => Err(Error::new("a helix goes further by its angle, in its panel")),
    }
}

/// Removes keys, anchors or the pieces that end at joints. A hierarchy's points are reset instead.
pub(super) fn delete(shape: &mut Shape, level: usize, rising_indices: &[usize]) -> Result<()> {
    for &index in rising_indices.iter().rev() {
        match shape {
            Shape::Keyframes(keyframes) if index < keyframes.keys.len() => drop(keyframes.keys.remove(index)),
            Shape::Hierarchy(hierarchy) => hierarchy.reset_point(level, index),
            Shape::Tap(tap) if (1..=tap.pieces.len()).contains(&index) => drop(tap.pieces.remove(index - 1)),
            Shape::Bezier(bezier)
                if index.is_multiple_of(3) && index < bezier.points.len() && bezier.points.len() > 4 =>
            {
                let first = index.saturating_sub(1).min(bezier.points.len() - 3);
                bezier.points.drain(first..first + 3);
            }
            _ => {}
        }
    }
    Ok(())
}

/// Adds a key to each segment that wobbles, and leaves the others alone.
pub(super) fn repair(keyframes: &mut Keyframes) -> Result<()> {
    let wobbly = fit::wobbly_segments(keyframes)?;
    let locked: Vec<usize> = (0..keyframes.keys.len()).filter(|key| wobbly.binary_search(key).is_err()).collect();
    fit::insert_keys(keyframes, wobbly.len().min(50), &locked).map(drop)
}

/// Keys for a freehand stroke of places and times.
pub(super) fn from_stroke(stroke: &[(DVec3, f64)], tolerance: f64, timed: bool) -> Result<Shape> {
    let recording = Recording::new(stroke.iter().map(|sample| sample.0));
    let recording = if timed { recording.with_times(stroke.iter().map(|sample| sample.1)) } else { recording };
    Ok(recording.fit(tolerance)?.keyframes.into())
}

/// A few keys that stay within `tolerance` of any path.
pub(super) fn as_few_keys(path: &Path, tolerance: f64) -> Result<Shape> {
    Ok(Recording::from_path(path, 0.05 * tolerance).fit(0.95 * tolerance)?.keyframes.into())
}
