//! Fields that a path file gives and nothing reads.

use crate::{
    error::{Error, brief},
    motion::{Facing, Motion, Rule},
    path::{KeyRotation, Mark, Path},
    shape::{Ends, Key, Keyframes, PathMark, Shape, Spline},
};

/// An arc that misses its key by more than this many radii is warned of. That takes a turn of over 150°.
const DEEPEST_CUT: f64 = 3.0;

/// A warning for each kind of field that the shape's spline ignores, or else all of `motions`, if there are any.
pub(crate) fn unused_fields(shape: &Shape, motions: &[&Motion]) -> Vec<Error> {
    let mut warnings = if let Shape::Keyframes(keyframes) = shape { by_the_spline(keyframes) } else { Vec::new() };
    let keys = if let Shape::Keyframes(keyframes) = shape { &keyframes.keys[..] } else { &[] };
    let is_unread = |reads: fn(&Motion) -> bool| !motions.is_empty() && !motions.iter().any(|motion| reads(motion));
    let is_untimed = is_unread(|motion| motion.rule == Rule::KeyTimes);
    let has_no_speeds = is_unread(|motion| motion.rule.factors().contains(&&Rule::KeySpeeds));
    let is_unturned = is_unread(|motion| matches!(motion.facing, Facing::Keyed2d | Facing::Keyed3d));
    macro_rules! warn_of {
        ($field:ident, $is_unread:expr, $cure:expr) => {
            let (field, is_unread) = (stringify!($field), $is_unread);
            warnings.extend(warning("keys", keys, field, |key: &Key| is_unread && key.$field.is_some(), $cure));
            warnings.extend(warning(
                "marks",
                shape.marks(),
                field,
                |mark: &PathMark| is_unread && mark.$field.is_some(),
                $cure,
            ));
        };
    }
    warn_of!(time, is_untimed, "only the rule KeyTimes reads it");
    warn_of!(ease, is_untimed, "only the rule KeyTimes reads it");
    warn_of!(speed, has_no_speeds, "only the rule KeySpeeds reads it");
    warn_of!(rotation, is_unturned, "only the facings Keyed2d and Keyed3d read it");
    warn_of!(look_at, is_unturned, "only the facings Keyed2d and Keyed3d read it");

    // The first key has time 0 if it gives none.
    let lacks_a_time = |key: &Key| key.ease.is_some() && key.time.is_none() && !std::ptr::eq(key, &keys[0]);
    warnings.extend(warning("keys", keys, "ease", lacks_a_time, "it needs a `time` beside it"));
    let lacks_a_time = |mark: &PathMark| mark.ease.is_some() && mark.time.is_none();
    warnings.extend(warning("marks", shape.marks(), "ease", lacks_a_time, "it needs a `time` beside it"));
    let is_keyed_in = |facing: Facing| !motions.is_empty() && motions.iter().all(|motion| motion.facing == facing);
    let (is_flat, is_solid) = (is_keyed_in(Facing::Keyed2d), is_keyed_in(Facing::Keyed3d));
    warn_of!(roll, is_flat, "Keyed2d has no roll");
    let has_own_roll = |key: &Key| is_solid && key.roll.is_some() && key.look_at.is_none();
    warnings.extend(warning(
        "keys",
        keys,
        "roll",
        has_own_roll,
        "Keyed3d reads it only beside `look_at`; use `rotation: (roll: …)`",
    ));
    let is_tilted = |key: &Key| {
        is_flat
            && matches!(key.rotation, Some(KeyRotation::YawPitchRoll { yaw, pitch, .. }) if yaw != 0.0 || pitch != 0.0)
    };
    warnings.extend(warning(
        "keys",
        keys,
        "rotation",
        is_tilted,
        "Keyed2d has no yaw or pitch; give one angle, or use Keyed3d",
    ));
    warnings.extend(warning("keys", keys, "look_at", |key| key.look_at == Some(key.at), "it is the key's own place"));
    let is_keyed = is_flat || is_solid;
    let is_eased = keys.iter().any(|key| key.ease.is_some()) || shape.marks().iter().any(|mark| mark.ease.is_some());
    if is_keyed || is_eased || matches!(shape, Shape::Keyframes(Keyframes { spline: Spline::Rounded(_), .. })) {
        warnings.extend(shape.build().iter().flat_map(|path| along_the_path(path, shape, is_keyed)));
    }
    warnings
}

/// The warnings that depend on where keys and marks come to lie.
fn along_the_path(path: &Path, shape: &Shape, is_keyed: bool) -> Vec<Error> {
    let (marks, mut warnings) = (path.marks(), Vec::new());
    let last_timed = marks.iter().rposition(|mark| mark.time.is_some()).unwrap_or(0);
    let is_idle = |&index: &usize| {
        let next = || marks[index + 1..].iter().find(|mark| mark.time.is_some());
        let is_eased =
            marks[index].cues().is_some_and(|cues| cues.ease.is_some()) && (index == 0 || marks[index].time.is_some());
        is_eased && next().is_none_or(|next| next.distance == marks[index].distance)
    };
    warnings.extend((0..=last_timed).find(is_idle).map(|index| {
        let (kind, index) = Mark::listing(marks, index);
        Error::new("`ease` is ignored; it shapes the way to the next timed key, and there is no such way")
            .within(format!("{kind}s.{index}.ease"))
    }));
    let turns = |mark: &Mark| mark.cues().is_some_and(|cues| cues.rotation.is_some() || cues.look_at.is_some());
    if is_keyed && !marks.iter().any(turns) {
        warnings.push(Error::new("the facing is keyed, but no key has a `rotation` or a `look_at`").within("keys"));
    }
    if let Shape::Keyframes(Keyframes { keys, spline: Spline::Rounded(radius), .. }) = shape {
        let miss = |(key, (_, mark)): (&Key, (usize, &Mark))| {
            (key.at.distance(path.position(mark.distance)), key.radius.unwrap_or(*radius))
        };
        let is_far = |&(_, (miss, radius)): &(usize, (f64, f64))| radius > 0.0 && miss > DEEPEST_CUT * radius;
        warnings.extend(keys.iter().zip(path.keys()).map(miss).enumerate().find(is_far).map(|(index, (miss, _))| {
            let message = format!(
                "rounding this hairpin turns back {} short of its key; give it `corner: true` or a smaller `radius`",
                brief(miss)
            );
            Error::new(message).within(format!("keys.{index}"))
        }));
    }
    warnings
}

fn by_the_spline(&Keyframes { ref keys, closed, spline, ends, .. }: &Keyframes) -> Vec<Error> {
    let (is_rounded, is_local) = (matches!(spline, Spline::Rounded(_)), matches!(spline, Spline::S(_) | Spline::B2(_)));
    let has_legs = is_rounded || spline == Spline::Linear;
    let (smooth_only, is_last) =
        ("only Cubic, S and B2 splines have one", |key: &Key| std::ptr::eq(key, &keys[keys.len() - 1]));
    let of_ends = |why: &str| Error::new(format!("`ends` is ignored; {why}")).within("ends");
    let warnings = [
        warning(
            "keys",
            keys,
            "corner",
            |key| key.corner && spline == Spline::Linear,
            "under Linear every corner is sharp",
        ),
        warning(
            "keys",
            keys,
            "straight",
            |key| key.straight && has_legs,
            "under Linear and Rounded every leg is straight",
        ),
        warning(
            "keys",
            keys,
            "straight",
            |key| key.straight && !has_legs && !closed && is_last(key),
            "no leg starts at the last key",
        ),
        warning("keys", keys, "tangent", |key| key.tangent.is_some() && has_legs, smooth_only),
        warning("keys", keys, "radius", |key| key.radius.is_some() && !is_rounded, "only the spline Rounded has one"),
        warning(
            "keys",
            keys,
            "radius",
            |key| key.radius.is_some() && is_rounded && key.corner,
            "a `corner` stays sharp",
        ),
        warning(
            "keys",
            keys,
            "radius",
            |key| key.radius.is_some() && is_rounded && !closed && (is_last(key) || std::ptr::eq(key, &keys[0])),
            "an end has no corner",
        ),
        warning("keys", keys, "reach", |key| key.reach.is_some() && !is_local, "only S and B2 splines have one"),
        (ends != Ends::Natural && has_legs).then(|| of_ends("straight legs end as they run")),
        (ends != Ends::Natural && closed && !has_legs).then(|| of_ends("a closed path has none")),
    ];
    warnings.into_iter().flatten().collect()
}

/// One warning for all the items of a list whose `field` is ignored, placed at the first.
fn warning<T>(list: &str, items: &[T], field: &str, is_ignored: impl Fn(&T) -> bool, why: &str) -> Option<Error> {
    let first = items.iter().position(&is_ignored)?;
    let others = match items.iter().filter(|item| is_ignored(item)).count() - 1 {
        0 => String::new(),
        count => format!(" here and in {count} more"),
    };
    Some(Error::new(format!("`{field}` is ignored{others}; {why}")).within(format!("{list}.{first}.{field}")))
}
