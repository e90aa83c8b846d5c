//! The points of each shape that can be dragged, and what dragging them does.

use crate::{Error, Path, Result, Shape, Tap, TapPiece};
use bevy::math::{DVec2, DVec3};

/// Something on the canvas that can be selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Handle {
    /// A key, a Bézier's point, a control point of the current level, a TAP chain's joint or a helix's centre.
    Point(usize),
    /// The direction of travel at a TAP chain's joint.
    Heading(usize),
}

/// Every handle and its place. Heading handles stand `arm` away from their joints.
pub(super) fn handles(shape: &Shape, path: &Path, level: usize, arm: f64) -> Vec<(Handle, DVec3)> {
    let points: Vec<DVec3> = match shape {
        Shape::Keyframes(keyframes) => keyframes.keys.iter().map(|key| key.at).collect(),
        Shape::Bezier(bezier) => bezier.points.clone(),
        Shape::Hierarchy(hierarchy) => {
            hierarchy.control_points(level).into_iter().flatten().map(|point| point.position.extend(0.0)).collect()
        }
        Shape::Tap(_) => path.keys().map(|(_, key)| path.position(key.distance)).collect(),
        Shape::Helix(helix) => vec![helix.center],
    };
    let mut handles: Vec<(Handle, DVec3)> =
        points.iter().enumerate().map(|(index, &point)| (Handle::Point(index), point)).collect();
    if let Shape::Tap(tap) = shape {
        let steers = |joint: &usize| *joint == 0 || angle_of(&tap.pieces[joint - 1]).is_some();
        let tip =
            |joint: usize| points[joint] + DVec2::from_angle(heading_at(tap, joint).to_radians()).extend(0.0) * arm;
        handles.extend((0..points.len()).filter(steers).map(|joint| (Handle::Heading(joint), tip(joint))));
    }
    handles
}

pub(super) fn angle_of(piece: &TapPiece) -> Option<f64> {
    match *piece {
        TapPiece::Turn { angle, .. } | TapPiece::TurnTo { angle, .. } => Some(angle),
        TapPiece::Straight(_) => None,
    }
}

/// In degrees, counting whole turns.
pub(super) fn heading_at(tap: &Tap, joint: usize) -> f64 {
    tap.heading + tap.pieces[..joint].iter().filter_map(angle_of).sum::<f64>()
}

/// Moves handles to new places. `path` is the shape as it was built before the move.
pub(super) fn move_handles(shape: &mut Shape, path: &Path, level: usize, moves: &[(Handle, DVec3)]) -> Result<()> {
    let gone = || Error::new("that point is no longer there");
    for &(handle, to) in moves {
        match (&mut *shape, handle) {
            (Shape::Keyframes(keyframes), Handle::Point(index)) => {
                keyframes.keys.get_mut(index).ok_or_else(gone)?.at = to
            }
            (Shape::Hierarchy(hierarchy), Handle::Point(index)) => hierarchy.move_point(level, index, to)?,
            (Shape::Bezier(bezier), Handle::Point(index)) => {
                let count = bezier.points.len();
                let shift = to - *bezier.points.get(index).ok_or_else(gone)?;
                // An anchor takes its two handles along, and a closed chain's ends move as one.
                let is_joined =
                    bezier.closed && count > 1 && bezier.points[0] == bezier.points[count - 1] && count % 3 == 1;
                let period = if is_joined {
                    count - 1
                } else if bezier.closed && count.is_multiple_of(3) {
                    count
                } else {
                    usize::MAX
                };
                let is_near = |other: usize| {
                    [index.abs_diff(other), period - index.abs_diff(other)]
                        .iter()
                        .any(|&gap| gap <= usize::from(index.is_multiple_of(3)))
                };
                let is_moved_itself =
                    |other: usize| other != index && moves.iter().any(|(handle, _)| *handle == Handle::Point(other));
                (0..count)
                    .filter(|&other| is_near(other) && !is_moved_itself(other))
                    .for_each(|other| bezier.points[other] += shift);
                bezier.points[index] = to;
            }
            (Shape::Helix(helix), Handle::Point(_)) => helix.center = to,
            (Shape::Tap(tap), _) => move_joint(tap, path, handle, to.truncate()).ok_or_else(gone)?,
            (_, Handle::Heading(_)) => return Err(gone()),
        }
    }
    Ok(())
}

/// A turn whose end is dragged or steered becomes a `TurnTo`, which is the piece that is given by its end.
fn move_joint(tap: &mut Tap, path: &Path, handle: Handle, to: DVec2) -> Option<()> {
    let (Handle::Point(joint) | Handle::Heading(joint)) = handle;
    let place_of = |joint: usize| Some(path.position(path.keys().nth(joint)?.1.distance).truncate());
    let (place, heading) = (place_of(joint)?, heading_at(tap, joint));
    let (at, steered) = match handle {
        Handle::Point(_) => (to, 0.0),
        Handle::Heading(_) => {
            let turn = DVec2::from_angle(heading.to_radians()).angle_to((to - place).try_normalize()?).to_degrees();
            (place, ((heading + turn) * 10.0).round() / 10.0 - heading)
        }
    };
    let Some(index) = joint.checked_sub(1) else {
        (tap.start, tap.heading) = (at, heading + steered);
        return Some(());
    };
    tap.pieces[index] = match tap.pieces[index] {
        TapPiece::Straight(_) => {
            TapPiece::Straight((at - place_of(index)?).dot(DVec2::from_angle(heading.to_radians())).max(0.0))
        }
        TapPiece::Turn { angle, .. } => TapPiece::turn_to(at, angle + steered, None, None),
        TapPiece::TurnTo { angle, start_radius, end_radius, .. } => {
            TapPiece::turn_to(at, angle + steered, start_radius, end_radius)
        }
    };
    Some(())
}
