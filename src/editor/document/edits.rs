//! Edits that add and remove points.

use super::{
    handles::Handle,
    history::Document,
    identity::{Ids, inherit},
    numbers::{moved, roughly, rounded, size_of, sum},
    stops,
};
use crate::{
    error::{Error, Result},
    fit,
    path::{Path, Spot},
    shape::{Bezier, Key, Keyframes, Shape, TapPiece},
};
use bevy::math::DVec3;
use std::collections::BTreeSet;

/// Adds a key, or a Bézier's anchor, on the curve at `distance`. Returns its index among the points.
pub fn insert_at(shape: &mut Shape, path: &Path, distance: f64) -> Result<usize> {
    let next = path.keys().take_while(|(_, key)| key.distance <= distance).count().max(1);
    match shape {
        Shape::Keyframes(keyframes) => {
            let before = keyframes.keys.get(next - 1).ok_or_else(|| Error::new("there is no curve yet"))?;
            let key = Key::new(moved(before.at, path.position(distance), 1e-5 * size_of(path)));
            keyframes.keys.insert(next, Key { straight: before.straight, ..key });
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
            let split = [left, before, before.lerp(after, t), after, right];
            bezier.points.splice(first + 1..first + 3, split.map(|point| moved(a, point, 1e-9 * size_of(path))));
            Ok(first + 3)
        }
        Shape::Hierarchy(_) => Err(Error::new("a hierarchy gets more points from Refine")),
        Shape::Tap(_) => Err(Error::new("a TAP chain gets more pieces from its panel")),
        Shape::Helix(_) => Err(Error::new("a helix has no points of its own; convert it with To keys")),
    }
}

/// Carries the path on to `point`. Returns the new end's index among the points.
pub fn append(shape: &mut Shape, path: &Path, point: DVec3) -> Result<usize> {
    let (end, tangent) = (path.position(path.length()), path.tangent(path.length()));
    match shape {
        Shape::Keyframes(keyframes) => {
            keyframes.keys.push(Key::new(point));
            Ok(keyframes.keys.len() - 1)
        }
        Shape::Bezier(bezier) if !bezier.closed => {
            let handles = handles_between(end, (path.length() > 0.0).then_some(tangent), point);
            bezier.points.extend([handles[0], handles[1], point]);
            Ok(bezier.points.len() - 1)
        }
        Shape::Bezier(_) => Err(Error::new("a closed Bézier has no end; double-click the curve to add an anchor")),
        Shape::Tap(tap) => {
            // Twice the bearing is the turn of the circle through the point.
            let angle = 2.0 * tangent.truncate().angle_to((point - end).truncate()).to_degrees();
            let turn = TapPiece::turn_to(point, angle.round(), None, None);
            tap.pieces.push(if angle.abs() < 3.0 { TapPiece::Straight(roughly(end.distance(point))) } else { turn });
            Ok(tap.pieces.len())
        }
        Shape::Hierarchy(_) => Err(Error::new("a hierarchy gets more points from Refine")),
        Shape::Helix(_) => Err(Error::new("a helix goes further by its angle, in its panel")),
    }
}

/// The handles of a curve that leaves `from` along `way`, or else straight for `to`.
fn handles_between(from: DVec3, way: Option<DVec3>, to: DVec3) -> [DVec3; 2] {
    let handle = from + way.map_or(to - from, |way| way * from.distance(to)) / 3.0;
    [handle, handle.midpoint(to)].map(|point| moved(from, point, 1e-4 * from.distance(to)))
}

/// Makes the path start at `point`. Times move later, if that is needed to leave time for the new leg.
pub fn prepend(shape: &mut Shape, path: &Path, point: DVec3) -> Result<usize> {
    let start = path.position(0.0);
    match shape {
        Shape::Keyframes(keyframes) => keyframes.keys.insert(0, Key::new(point)),
        Shape::Bezier(bezier) if !bezier.closed => {
            let handles = handles_between(start, Some(-path.tangent(0.0)), point);
            bezier.points.splice(0..0, [point, handles[1], handles[0]]);
        }
        _ => return Err(Error::new("only keys and open Béziers grow at the start; convert it with To keys")),
    }
    let pace =
        path.marks().iter().rev().find_map(|mark| Some(mark.time? / mark.distance).filter(|pace| pace.is_normal()));
    if let Some(pace) = pace.filter(|_| path.marks()[0].time.is_none_or(|time| time == 0.0)) {
        let delay = roughly(pace * start.distance(point));
        stops::change_all(shape, |key| key.time = key.time.map(|time| sum(time, delay)));
    }
    Ok(0)
}

pub fn set_closed(shape: &mut Shape, closed: bool) -> Result<()> {
    match shape {
        Shape::Keyframes(keyframes) => keyframes.closed = closed,
        Shape::Bezier(bezier) => {
            bezier.points.extend(bezier.points.len().is_multiple_of(3).then_some(bezier.points[0]));
            bezier.closed = closed;
        }
        _ => return Err(Error::new("only keys and Béziers can be closed; convert it with To keys")),
    }
    Ok(())
}

impl Document {
    /// Removes points and marks. Without its last key, the canvas is empty.
    pub fn delete(&mut self, level: usize, handles: &BTreeSet<Handle>) -> Result<()> {
        let points: Vec<usize> = handles.iter().filter_map(|handle| handle.point()).collect();
        let mut shape = Shape::clone(self.shape());
        delete(&mut shape, level, &points)?;
        let staying = |ids: &[u64], handle: fn(usize) -> Handle| {
            inherit(ids, (0..ids.len()).filter(|&index| !handles.contains(&handle(index))).map(Some))
        };
        let mut marks = (0..).map(Handle::Mark);
        shape.marks_mut().retain(|_| marks.next().is_some_and(|mark| !handles.contains(&mark)));
        let points = match &shape {
            Shape::Keyframes(keyframes) if keyframes.keys.is_empty() => {
                return self.start_over(Keyframes { spline: keyframes.spline, ..Keyframes::default() }.into());
            }
            Shape::Keyframes(_) => staying(&self.ids().points, Handle::Point),
            _ => self.ids().edited(self.shape(), &shape).points,
        };
        let ids = Ids { points, marks: staying(&self.ids().marks, Handle::Mark) };
        self.set_shape_with(shape, ids)
    }
}

/// Removes keys, anchors or the pieces that end at joints. A hierarchy's points are reset instead.
pub fn delete(shape: &mut Shape, level: usize, rising_indices: &[usize]) -> Result<()> {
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
pub fn repair(keyframes: &mut Keyframes) -> Result<()> {
    let wobbly = fit::wobbly_segments(keyframes)?;
    let locked: Vec<usize> = (0..keyframes.keys.len()).filter(|key| wobbly.binary_search(key).is_err()).collect();
    let (old, grain) = (keyframes.keys.clone(), 1e-5 * size_of(&keyframes.build()?));
    fit::insert_keys(keyframes, wobbly.len().min(50), &locked)?;
    let mut old = old.iter().peekable();
    for key in keyframes.keys.iter_mut().filter(|key| old.next_if(|old| old.at == key.at).is_none()) {
        key.at = rounded(key.at, grain);
    }
    Ok(())
}
