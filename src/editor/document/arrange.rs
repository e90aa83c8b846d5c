//! Edits to whole runs of points: reversing, turning and scaling.

use super::{
    handles::{Handle, move_handles},
    identity::Origins,
    numbers::{moved, rounded, rounded_number, shifted, sum},
    stops,
};
use crate::{
    compat::curve::EaseFunction,
    ease::NAMED_EASES,
    error::{Error, Result},
    motion::{Motion, Rule, Timetable},
    path::Path,
    shape::{Ends, Key, Keyframes, Reach, Shape},
};
use bevy::math::{DMat3, DVec3};
use std::ops::RangeInclusive;

/// Turns, scales or mirrors points about `pivot`. Tangents, radii and a Bézier's handles go with them.
pub fn transform(
    shape: &mut Shape,
    (path, level): (&Path, usize),
    points: &[(Handle, DVec3)],
    (pivot, map): (DVec3, DMat3),
    grain: f64,
) -> Result<()> {
    let mapped = |place: DVec3| moved(place, pivot + map * (place - pivot), grain);
    let scale = map.determinant().abs().cbrt();
    let mut moves: Vec<(Handle, DVec3)> = points.iter().map(|&(handle, place)| (handle, mapped(place))).collect();
    for index in points.iter().filter_map(|(handle, _)| handle.point()) {
        match shape {
            Shape::Keyframes(keyframes) if scale > 0.0 => {
                let key = &mut keyframes.keys[index];
                key.tangent = key.tangent.map(|tangent| moved(tangent, map * tangent / scale, 1e-4));
                key.radius =
                    key.radius.map(|radius| moved(DVec3::splat(radius), DVec3::splat(radius * scale), grain).x);
            }
            Shape::Bezier(bezier) if index.is_multiple_of(3) => {
                let handles = [index.wrapping_sub(1), index + 1].into_iter().filter(|&near| near < bezier.points.len());
                moves.extend(handles.map(|near| (Handle::Point(near), mapped(bezier.points[near]))));
            }
            Shape::Helix(_) => return Err(Error::new("a helix is turned by its axis and start angle, in its panel")),
            Shape::Tap(_) => return Err(Error::new("a TAP chain is turned by the heading at its start")),
            _ => {}
        }
    }
    moves.sort_by_key(|step| step.0);
    moves.dedup_by_key(|step| step.0);
    move_handles(shape, path, level, &moves)
}

/// Reverses the order of some keys. Their times stay in order.
pub fn reverse_run(keyframes: &mut Keyframes, run: RangeInclusive<usize>) -> Origins {
    let (first, last) = run.clone().into_inner();
    let order: Vec<usize> = (0..keyframes.keys.len())
        .map(|index| if run.contains(&index) { first + last - index } else { index })
        .collect();
    let old = keyframes.keys.clone();
    for index in run {
        let leg = if index < last { flipped_leg(&old[order[index] - 1]) } else { old[last].clone() };
        keyframes.keys[index] =
            Key { time: old[index].time, ease: old[index].ease, ..backwards(&old[order[index]], &leg) };
    }
    order.into_iter().map(Some).collect()
}

fn flipped_leg(start: &Key) -> Key {
    let reach = start.reach.map(|reach| Reach { before: reach.after, after: reach.before });
    Key { reach, straight: start.straight, ..Key::default() }
}

/// `key` as it is passed the other way, with the fields about the leg after it taken from `leg`.
fn backwards(key: &Key, leg: &Key) -> Key {
    let tangent = key.tangent.map(|tangent| DVec3::ZERO - tangent);
    Key { tangent, straight: leg.straight, reach: leg.reach, ..key.clone() }
}

/// Makes the same curve run the other way. A closed one keeps its start.
pub fn reverse(shape: &mut Shape, path: &Path) -> Result<Origins> {
    mirror_times(shape, path);
    for mark in shape.marks_mut() {
        mark.progress = mark.progress.map(|progress| sum(1.0, -progress));
        mark.distance = mark.distance.map(|far| rounded_number((path.length() - far).max(0.0), 1e-7 * path.length()));
    }
    let order = |count: usize, keeps_start: bool| -> Vec<usize> {
        (0..count).map(|index| (count - usize::from(!keeps_start) - index) % count).collect()
    };
    let order = match shape {
        Shape::Keyframes(keyframes) => {
            let (old, count) = (keyframes.keys.clone(), keyframes.keys.len());
            let order = order(count, keeps_first_key(keyframes));
            let key = |&from: &usize| backwards(&old[from], &flipped_leg(&old[(from + count - 1) % count]));
            keyframes.keys = order.iter().map(key).collect();
            if let Ends::Tangents { start, end } = keyframes.ends {
                keyframes.ends = Ends::Tangents { start: DVec3::ZERO - end, end: DVec3::ZERO - start };
            }
            order
        }
        Shape::Bezier(bezier) => {
            let (first, last) = (bezier.points[0], bezier.points[bezier.points.len() - 1]);
            if bezier.closed && bezier.points.len() % 3 == 1 && first != last {
                bezier
                    .points
                    .extend([1.0, 2.0].map(|thirds| rounded(last.lerp(first, thirds / 3.0), 1e-7 * path.length())));
            }
            let order = order(bezier.points.len(), bezier.points.len().is_multiple_of(3));
            bezier.points = order.iter().map(|&from| bezier.points[from]).collect();
            order
        }
        Shape::Helix(helix) => {
            helix.center = shifted(helix.center, helix.axis.normalize_or_zero() * helix.rise);
            (helix.start_angle, helix.angle, helix.rise) =
                (sum(helix.start_angle, helix.angle) % 360.0, -helix.angle, 0.0 - helix.rise);
            Vec::new()
        }
        _ => return Err(Error::new("this shape cannot be reversed as it is; convert it with To keys or To Bézier")),
    };
    Ok(order.into_iter().map(Some).collect())
}

/// A closed path that repeats its first key at the end has the same start either way.
fn keeps_first_key(keyframes: &Keyframes) -> bool {
    keyframes.closed && keyframes.keys.first().map(|key| key.at) != keyframes.keys.last().map(|key| key.at)
}

/// Gives each timed key the time that it has in a pass played backwards, and each ease to the other end of its stretch.
fn mirror_times(shape: &mut Shape, path: &Path) {
    let Ok(timetable) = Timetable::new(path, &Motion::new(Rule::KeyTimes)) else { return };
    let keeps_first = matches!(shape, Shape::Keyframes(keyframes) if keeps_first_key(keyframes));
    let end = timetable.duration() + if keeps_first { path.marks()[0].hold } else { 0.0 };
    let mut ease_before = None;
    for (index, (handle, mark)) in stops::along(shape, path).enumerate() {
        let Some(handle) = handle.filter(|_| index == 0 || mark.time.is_some()) else { continue };
        stops::change(shape, handle, |key| {
            ease_before = std::mem::replace(&mut key.ease, ease_before.map(mirrored));
            if !(keeps_first && index == 0) {
                key.time = Some(rounded_number(end - key.time.unwrap_or(0.0) - key.hold, 1e-7 * end).max(0.0));
            }
        });
    }
}

fn mirrored(ease: EaseFunction) -> EaseFunction {
    let name = format!("{ease:?}");
    let opposite = match (name.strip_suffix("In"), name.strip_suffix("Out")) {
        (Some(family), _) => format!("{family}Out"),
        (_, Some(family)) => format!("{family}In"),
        _ => name,
    };
    NAMED_EASES.iter().copied().find(|other| format!("{other:?}") == opposite).unwrap_or(ease)
}
