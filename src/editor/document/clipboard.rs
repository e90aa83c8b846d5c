//! Copying and pasting keys, or a Bézier's anchors.

use super::{corners::beside, identity::Origins, numbers::shifted};
use crate::{
    error::{Error, Result},
    shape::{Key, Shape},
};
use bevy::math::DVec3;

/// A key or an anchor. Either can be pasted as the other.
#[derive(Clone, Default)]
pub struct Copied {
    pub key: Key,
    /// The ways from an anchor to its handles, before and after it.
    pub arms: [DVec3; 2],
}

fn has_no_keys() -> Error {
    Error::new("only keys and a Bézier's anchors are copied and pasted; convert this shape with To keys")
}

/// Times are left behind, since they would be out of order anywhere else.
pub fn copy(shape: &Shape, points: &[usize]) -> Result<Vec<Copied>> {
    let copy = |&index: &usize| match shape {
        Shape::Keyframes(keyframes) => {
            Some(Copied { key: Key { time: None, ..keyframes.keys.get(index)?.clone() }, ..Copied::default() })
        }
        Shape::Bezier(bezier) if index.is_multiple_of(3) => {
            let at = *bezier.points.get(index)?;
            let [before, after] =
                [-1, 1].map(|step| beside(bezier, index, step).map(|handle| bezier.points[handle] - at));
            let arms = [before.or(after.map(|arm| -arm)), after.or(before.map(|arm| -arm))];
            Some(Copied { key: Key::new(at), arms: arms.map(Option::unwrap_or_default) })
        }
        _ => None,
    };
    Some(points.iter().filter_map(copy).collect::<Vec<_>>()).filter(|copied| !copied.is_empty()).ok_or_else(has_no_keys)
}

/// Puts `copied`, moved by `shift`, after the point at `after`, or else at the end.
pub fn paste(shape: &mut Shape, after: Option<usize>, copied: &[Copied], shift: DVec3) -> Result<Origins> {
    let (count, index, new_count) = match shape {
        Shape::Keyframes(keyframes) => {
            let count = keyframes.keys.len();
            let index = after.map_or(count, |after| after + 1);
            let keys = copied.iter().map(|Copied { key, .. }| Key { at: shifted(key.at, shift), ..key.clone() });
            keyframes.keys.splice(index..index, keys);
            (count, index, keyframes.keys.len())
        }
        Shape::Bezier(bezier) => {
            let count = bezier.points.len();
            let anchor = after.map_or(count - 1, |after| after + 1).min(count - 1) / 3 * 3;
            let with_handles =
                |Copied { key, arms }: &Copied| [arms[0], DVec3::ZERO, arms[1]].map(|arm| shifted(key.at, shift + arm));
            let mut points: Vec<DVec3> = copied.iter().flat_map(with_handles).collect();
            if anchor == count - 1 {
                // The old end needs a handle to leave by, and the new one does not.
                let (end, handle) = (bezier.points[anchor], bezier.points[anchor.saturating_sub(1)]);
                points.pop();
                points.insert(0, shifted(end, end - handle));
            }
            let index = count.min(anchor + 2);
            bezier.points.splice(index..index, points);
            (count, index, bezier.points.len())
        }
        _ => return Err(has_no_keys()),
    };
    Ok((0..index).map(Some).chain((count..new_count).map(|_| None)).chain((index..count).map(Some)).collect())
}
