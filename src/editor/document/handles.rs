//! The points of each shape that can be dragged, and what dragging them does.

use super::{
    corners::{self, Bisector},
    numbers::{progress_at, roughly, rounded_number, shifted},
};
use crate::{
    error::{Error, Result},
    path::Path,
    shape::{Bezier, Shape, Tap, TapPiece},
};
use bevy::math::{DVec2, DVec3};

/// Something on the canvas that can be dragged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Handle {
    /// A key, a Bézier's point, a control point of the current level, a TAP chain's joint or a helix's centre.
    Point(usize),
    /// The direction of travel at a TAP chain's joint.
    Heading(usize),
    /// One of the shape's marks, which slides along the curve.
    Mark(usize),
    /// The end of a key's tangent that lies ahead of it.
    TangentOut(usize),
    TangentIn(usize),
    /// The radius of a key's corner, or of a helix.
    Radius(usize),
    /// The point that a key looks at.
    LookAt(usize),
}

impl Handle {
    pub fn point(self) -> Option<usize> {
        if let Self::Point(index) = self { Some(index) } else { None }
    }

    /// False for those that only show beside a selected point.
    pub fn is_selectable(self) -> bool {
        matches!(self, Self::Point(_) | Self::Heading(_) | Self::Mark(_))
    }
}

/// The handles that a point has while it is selected.
pub fn details(shape: &Shape, path: &Path, index: usize) -> Vec<(Handle, DVec3)> {
    let Shape::Keyframes(keyframes) = shape else { return Vec::new() };
    let Some((key, (_, mark))) = keyframes.keys.get(index).zip(path.keys().nth(index)) else { return Vec::new() };
    let mut handles = Vec::from_iter(key.look_at.map(|target| (Handle::LookAt(index), target)));
    if corners::has_straight_legs(keyframes.spline) {
        let place = Bisector::at(keyframes, index).map(|line| line.place(corners::radius_at(keyframes, index)));
        handles.extend(place.map(|place| (Handle::Radius(index), place)));
    } else if let Some(arm) = corners::tangent_arm(keyframes, index).filter(|_| !key.corner) {
        let arm = arm * key.tangent.unwrap_or(path.tangent(mark.distance));
        handles.extend([(Handle::TangentOut(index), key.at + arm), (Handle::TangentIn(index), key.at - arm)]);
    }
    handles
}

/// Every handle that always shows, in order, and its place. Heading handles stand `arm` away from their joints.
pub fn handles(shape: &Shape, path: &Path, level: usize, arm: f64) -> Vec<(Handle, DVec3)> {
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
    let first_mark = handles.len();
    let marks = path.marks().iter().filter_map(|mark| Some((mark.listed_at? as usize, mark.distance)));
    handles.extend(marks.map(|(index, distance)| (Handle::Mark(index), path.position(distance))));
    handles[first_mark..].sort_by_key(|handle| handle.0);
    handles.extend(matches!(shape, Shape::Helix(_)).then(|| (Handle::Radius(0), path.position(0.0))));
    handles
}

pub fn angle_of(piece: &TapPiece) -> Option<f64> {
    match *piece {
        TapPiece::Turn { angle, .. } | TapPiece::TurnTo { angle, .. } => Some(angle),
        TapPiece::Straight(_) => None,
    }
}

/// In degrees, counting whole turns.
pub fn heading_at(tap: &Tap, joint: usize) -> f64 {
    tap.heading + tap.pieces[..joint].iter().filter_map(angle_of).sum::<f64>()
}

/// Moves handles, given in order, to new places. `path` is the shape as it was built before the move.
pub fn move_handles(shape: &mut Shape, path: &Path, level: usize, moves: &[(Handle, DVec3)]) -> Result<()> {
    let gone = || Error::new("that point is no longer there");
    for &(handle, to) in moves {
        match (&mut *shape, handle) {
            (Shape::Keyframes(keyframes), Handle::Point(index)) => {
                keyframes.keys.get_mut(index).ok_or_else(gone)?.at = to
            }
            (Shape::Hierarchy(hierarchy), Handle::Point(index)) => hierarchy.move_point(level, index, to)?,
            (Shape::Bezier(bezier), Handle::Point(index)) => {
                let is_moved_itself = |other| moves.binary_search_by_key(&Handle::Point(other), |step| step.0).is_ok();
                move_bezier_point(bezier, index, to, is_moved_itself).ok_or_else(gone)?
            }
            (Shape::Helix(helix), Handle::Point(_)) => helix.center = to,
            (Shape::Helix(helix), Handle::Radius(_)) => {
                helix.radius = roughly((to - helix.center).reject_from(helix.axis).length())
            }
            (Shape::Tap(tap), Handle::Point(joint) | Handle::Heading(joint)) => {
                move_joint(tap, path, (joint, handle), to.truncate()).ok_or_else(gone)?
            }
            (Shape::Keyframes(keyframes), Handle::TangentOut(index) | Handle::TangentIn(index)) => {
                let way = corners::tangent_to(keyframes, index, to).ok_or_else(gone)?;
                keyframes.keys[index].tangent =
                    Some(if handle == Handle::TangentIn(index) { DVec3::ZERO - way } else { way });
            }
            (Shape::Keyframes(keyframes), Handle::Radius(index)) if index < keyframes.keys.len() => {
                let radius = Bisector::at(keyframes, index).ok_or_else(gone)?.radius(to);
                corners::set_radius(keyframes, index, radius);
            }
            (Shape::Keyframes(keyframes), Handle::LookAt(index)) => {
                keyframes.keys.get_mut(index).ok_or_else(gone)?.look_at = Some(to)
            }
            (shape, Handle::Mark(index)) => {
                let (mark, distance) = (shape.marks_mut().get_mut(index).ok_or_else(gone)?, path.nearest(to).distance);
                mark.progress = mark.progress.map(|_| rounded_number(progress_at(path, distance), 1e-5));
                mark.distance = mark.distance.map(|_| rounded_number(distance, 1e-5 * path.length()));
            }
            _ => return Err(gone()),
        }
    }
    Ok(())
}

/// An anchor takes its two handles along, and a closed chain's ends move as one.
fn move_bezier_point(
    bezier: &mut Bezier,
    index: usize,
    to: DVec3,
    is_moved_itself: impl Fn(usize) -> bool,
) -> Option<()> {
    let (count, shift) = (bezier.points.len(), to - *bezier.points.get(index)?);
    if index.is_multiple_of(3) {
        let is_joined = bezier.closed && count > 1 && count % 3 == 1 && bezier.points[0] == bezier.points[count - 1];
        let mut near = vec![index.wrapping_sub(1), index + 1];
        match index {
            0 if is_joined => near.extend([count - 2, count - 1]),
            0 if count.is_multiple_of(3) => near.push(count - 1),
            _ if is_joined && index == count - 1 => near.extend([0, 1]),
            _ => {}
        }
        for other in near.into_iter().filter(|&other| other < count && !is_moved_itself(other)) {
            let is_twin = other.is_multiple_of(3);
            bezier.points[other] = if is_twin { to } else { shifted(bezier.points[other], shift) };
        }
    }
    bezier.points[index] = to;
    Some(())
}

/// A turn whose end is dragged or steered becomes a `TurnTo`, which is the piece that is given by its end.
fn move_joint(tap: &mut Tap, path: &Path, (joint, handle): (usize, Handle), to: DVec2) -> Option<()> {
    let place_of = |joint: usize| Some(path.position(path.keys().nth(joint)?.1.distance).truncate());
    let (place, heading) = (place_of(joint)?, heading_at(tap, joint));
    let (at, steered) = match handle {
        Handle::Point(_) => (to, 0.0),
        _ => {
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
            let length = (at - place_of(index)?).dot(DVec2::from_angle(heading.to_radians())).max(0.0);
            TapPiece::Straight(rounded_number(length, 1e-4 * length))
        }
        TapPiece::Turn { angle, .. } => TapPiece::turn_to(at, angle + steered, None, None),
        TapPiece::TurnTo { angle, start_radius, end_radius, .. } => {
            TapPiece::turn_to(at, angle + steered, start_radius, end_radius)
        }
    };
    Some(())
}
