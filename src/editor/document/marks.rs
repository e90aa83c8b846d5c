//! Keeping marks on their legs while the curve is edited.

use super::{
    identity::{Ids, origins},
    numbers::{progress_at, rounded_number},
};
use crate::{path::Path, shape::Shape};
use std::mem::discriminant;

/// A mark that would move by less than this share of the path keeps its digits.
const SLACK: f64 = 1e-6;

fn unmarked(shape: &Shape) -> Option<Path> {
    let mut shape = shape.clone();
    shape.marks_mut().clear();
    shape.build().ok()
}

/// The id and the distance of each place where legs meet, in order.
fn joints(shape: &Shape, ids: &Ids, path: &Path) -> (Vec<u64>, Vec<f64>) {
    let keys = path.keys().map(|(_, key)| key.distance);
    let points = ids.points.iter().copied();
    let (mut ids, mut distances): (Vec<u64>, Vec<f64>) = match shape {
        Shape::Bezier(_) => points.step_by(3).zip(keys).unzip(),
        Shape::Tap(_) => [0].into_iter().chain(points).zip(keys).unzip(),
        // Its segments are only the same ones for as long as there are as many.
        Shape::Hierarchy(_) => {
            let count = path.segments().len();
            (0..=count).map(|index| (((count as u64) << 32) + index as u64, path.arc().before(index))).unzip()
        }
        Shape::Keyframes(_) | Shape::Helix(_) => points.zip(keys).unzip(),
    };
    if path.is_closed() {
        ids.push(u64::MAX);
        distances.push(path.length());
    }
    (ids, distances)
}

/// Gives each mark that the edit did not place its old share of its leg. If that leg was split or joined, it gets the
/// nearest place. Files count from the start, so otherwise any change of length would slide them all.
pub fn keep_in_place((old, old_ids, old_path): (&Shape, &Ids, &Path), shape: &mut Shape, ids: &Ids) {
    let has_legs = discriminant(old) == discriminant(shape) && !matches!(old, Shape::Helix(_));
    if !has_legs || old.marks().is_empty() || shape.marks().is_empty() || old_path.length() == 0.0 {
        return;
    }
    let Some(path) = unmarked(shape).filter(|path| path.length() > 0.0) else { return };
    let uncut = matches!(old, Shape::Hierarchy(_)).then(|| unmarked(old)).flatten();
    let (old_joints, from) = joints(old, old_ids, uncut.as_ref().unwrap_or(old_path));
    let (new_joints, to) = joints(shape, ids, &path);
    let kept: Vec<(usize, usize)> =
        origins(&new_joints, &old_joints).into_iter().enumerate().filter_map(|(old, new)| Some((old, new?))).collect();
    let (length, slack) = (path.length(), SLACK * path.length());
    for (mark, origin) in shape.marks_mut().iter_mut().zip(origins(&old_ids.marks, &ids.marks)) {
        let before = origin.and_then(|index| old.marks().get(index));
        let is_left = before.is_some_and(|before| (before.progress, before.distance) == (mark.progress, mark.distance));
        let on = |length: f64| mark.distance.unwrap_or(mark.progress.unwrap_or(0.0) * length);
        let (was, unmoved) = (on(old_path.length()), on(length));
        // One that lies past the end means the end, wherever that is.
        if !is_left || was > old_path.length() + slack {
            continue;
        }
        let next = kept.partition_point(|joint| from[joint.0] < was).max(1);
        let (guess, is_same_leg) = match (kept.get(next - 1), kept.get(next)) {
            (Some(&(a, new_a)), Some(&(b, new_b))) if from[b] > from[a] && was >= from[a] => {
                let share = (was - from[a]) / (from[b] - from[a]);
                (to[new_a] + share * (to[new_b] - to[new_a]), b == a + 1 && new_b == new_a + 1)
            }
            (Some(&(a, new_a)), _) => (to[new_a] + was - from[a], (was - from[a]).abs() <= slack),
            _ => (unmoved, false),
        };
        let place = old_path.position(was);
        let distance = if is_same_leg {
            guess.clamp(0.0, length)
        } else if path.position(unmoved).distance(place) <= slack {
            unmoved
        } else {
            path.confine(path.nearest_from(place, guess))
        };
        if (distance - unmoved).abs() > slack {
            mark.progress = mark.progress.map(|_| progress_at(&path, distance));
            mark.distance = mark.distance.map(|_| rounded_number(distance, slack));
        }
    }
}
