//! Making one kind of shape from another, from a stroke, or from fewer keys.

use super::{
    identity::Origins,
    numbers::{rounded, rounded_number},
    stops,
};
use crate::{
    error::Result,
    fit::Recording,
    motion::{Motion, Rule, Timetable},
    path::{Path, Segment},
    shape::{Bezier, Hierarchy, Key, Keyframes, Shape, Tap, TapPiece},
};
use bevy::math::DVec3;

/// Rounding may use up this share of a tolerance.
const ROUNDING: f64 = 0.02;
/// Each round halves the gaps that miss, so far fewer are needed. If they run out, every key stays.
const MOST_ROUNDS: usize = 64;
/// Only once this many keys in each gap are near enough are all of them looked at.
const FIRST_PROBES: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Keys,
    Bezier,
    Hierarchy,
    /// A new chain, since few curves are one.
    Tap,
}

/// The curve as another kind of shape. What its keys carried goes to marks.
pub fn convert(shape: &Shape, path: &Path, kind: Kind, (tolerance, size): (f64, f64)) -> Result<Shape> {
    let mut converted: Shape = match kind {
        Kind::Keys => {
            let recording = Recording::from_path(path, 0.05 * tolerance);
            shortened(recording.fit(0.9 * tolerance)?.keyframes, path.position(0.0), tolerance)
        }
        Kind::Bezier => {
            let mut unmarked = shape.clone();
            unmarked.marks_mut().clear();
            as_bezier(&unmarked.build()?, tolerance).into()
        }
        Kind::Hierarchy => Hierarchy::from_path(path, 4, tolerance)?.into(),
        Kind::Tap => {
            let unit = rounded_number(size / 10.0, size / 100.0);
            let turn = TapPiece::turn(120.0, [3.0 * unit, unit, 2.0 * unit, 2.0 * unit]);
            Tap::new(path.position(0.0), 0.0, [TapPiece::Straight(2.0 * unit), turn]).into()
        }
    };
    *converted.marks_mut() = [shape.marks(), &stops::keys_as_marks(shape, path)].concat();
    Ok(converted)
}

/// Keys for a freehand stroke of places and times.
pub fn from_stroke(stroke: &[(DVec3, f64)], tolerance: f64, timed: bool) -> Result<Shape> {
    let recording = Recording::new(stroke.iter().map(|sample| sample.0));
    let recording = if timed { recording.with_times(stroke.iter().map(|sample| sample.1)) } else { recording };
    Ok(shortened(recording.fit(tolerance)?.keyframes, stroke[0].0, tolerance))
}

/// Rounds points. A coordinate that all share with `start` is the path's plane, and keeps its digits.
fn shorten(mut points: Vec<&mut DVec3>, start: DVec3, tolerance: f64, fineness: impl Fn(usize) -> f64) {
    let spread = points.iter().fold(DVec3::ZERO, |most, point| most.max((**point - start).abs()));
    let is_level = spread.cmplt(DVec3::splat(1e-6 * tolerance));
    for (index, point) in points.iter_mut().enumerate() {
        **point = DVec3::select(is_level, start, rounded(**point, ROUNDING * tolerance * fineness(index)));
    }
}

fn shortened(mut keyframes: Keyframes, start: DVec3, tolerance: f64) -> Shape {
    // Two keys close together aim the long legs beside them, so they need more digits.
    let (keys, count) = (&keyframes.keys, keyframes.keys.len());
    let gaps: Vec<f64> = (0..count).map(|index| keys[index].at.distance(keys[(index + 1) % count].at)).collect();
    let longest = gaps[..count - usize::from(!keyframes.closed)].iter().copied().fold(tolerance, f64::max);
    let fineness =
        |index: usize| (10.0 * gaps[index].min(gaps[(index + count - 1) % count]) / longest).clamp(1e-3, 1.0);
    shorten(keyframes.keys.iter_mut().map(|key| &mut key.at).collect(), start, tolerance, fineness);
    for key in &mut keyframes.keys {
        key.time = key.time.map(|time| rounded_number(time, 1e-4));
        key.tangent = key.tangent.map(|tangent| rounded(tangent, 1e-5));
    }
    keyframes.into()
}

fn as_bezier(path: &Path, tolerance: f64) -> Bezier {
    let start = path.position(0.0);
    let mut points = vec![start];
    path.segments().iter().for_each(|segment| push_curves(segment, [0.0, 1.0], tolerance, &mut points));
    shorten(points.iter_mut().collect(), start, tolerance, |_| 1.0);
    points.truncate(points.len() - usize::from(path.is_closed() && points.len() > 1));
    Bezier { points, closed: path.is_closed(), marks: Vec::new() }
}

/// Adds the cubic through four places of a segment, or those of its halves if that strays.
fn push_curves(segment: &Segment, [from, to]: [f64; 2], tolerance: f64, points: &mut Vec<DVec3>) {
    let at = |share: f64| segment.position(from + share * (to - from));
    let [a, b, c, d] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0].map(at);
    let handles = [(18.0 * b - 5.0 * a - 9.0 * c + 2.0 * d) / 6.0, (18.0 * c - 5.0 * d - 9.0 * b + 2.0 * a) / 6.0];
    let strays = |t: f64| {
        let s = 1.0 - t;
        let cubic = a * s.powi(3) + 3.0 * s * t * (handles[0] * s + handles[1] * t) + d * t.powi(3);
        cubic.distance(at(t)) > 0.5 * tolerance
    };
    if to - from > 1e-3 && [0.13, 0.5, 0.87].into_iter().any(strays) {
        let middle = from.midpoint(to);
        [[from, middle], [middle, to]].into_iter().for_each(|half| push_curves(segment, half, tolerance, points));
    } else {
        points.extend([handles[0], handles[1], d]);
    }
}

/// Removes the keys that the curve can do without, and changes no other. A key that carries anything stays, but where
/// every key has a time, as in a recording, it is the timing that is kept within `tolerance`.
pub fn thin_out(keyframes: &mut Keyframes, tolerance: f64) -> Result<Origins> {
    let all = Keyframes { marks: Vec::new(), ..keyframes.clone() };
    let (path, keys, count) = (all.build()?, &all.keys, all.keys.len());
    let by_times = Motion::new(Rule::KeyTimes);
    let is_recording = keys.iter().all(|key| key.time.is_some()) && Timetable::new(&path, &by_times).is_ok();
    let is_plain = |key: &Key| *key == Key { time: key.time.filter(|_| is_recording), ..Key::new(key.at) };
    let ends_a_leg = |index: usize| keys[index - 1].straight || keys[index - 1].ease.is_some();
    let mut is_kept: Vec<bool> = (0..count)
        .map(|index| index == 0 || index == count - 1 || !is_plain(&keys[index]) || ends_a_leg(index))
        .collect();
    for _ in 0..MOST_ROUNDS {
        let kept: Vec<usize> = (0..count).filter(|&index| is_kept[index]).collect();
        let fewer =
            Keyframes { keys: kept.iter().map(|&index| keys[index].clone()).collect(), marks: Vec::new(), ..all };
        let thinned = fewer.build()?;
        let timetable = is_recording.then(|| Timetable::new(&thinned, &by_times)).transpose()?;
        let comparison = Comparison { whole: &path, thinned: &thinned, timetable, kept: &kept };
        let too_far = |probes: usize| -> Vec<usize> {
            let worst = (0..kept.len()).filter_map(|gap| comparison.worst_in(gap, probes));
            // Where the worst is a kept key's own leg, it is the keys beside it that are missing.
            let around = |index: usize| (0..count).flat_map(move |step| [index + step, index.wrapping_sub(step)]);
            let nearest_dropped = |index: usize| around(index).find(|&other| is_kept.get(other) == Some(&false));
            worst.filter(|worst| worst.0 > 0.9 * tolerance).filter_map(|worst| nearest_dropped(worst.1)).collect()
        };
        let wanted = Some(too_far(FIRST_PROBES)).filter(|wanted| !wanted.is_empty()).unwrap_or_else(|| too_far(count));
        if wanted.is_empty() {
            keyframes.keys = fewer.keys;
            return Ok(kept.into_iter().map(Some).collect());
        }
        wanted.into_iter().for_each(|index| is_kept[index] = true);
    }
    Ok((0..count).map(Some).collect())
}

/// A path, and the one through only the `kept` of its keys.
struct Comparison<'a> {
    whole: &'a Path,
    thinned: &'a Path,
    /// The thinned path's, if the timing counts.
    timetable: Option<Timetable>,
    kept: &'a [usize],
}

impl Comparison<'_> {
    /// The greatest miss among about `probes` of the keys from one kept key to the next, and which key has it.
    fn worst_in(&self, gap: usize, probes: usize) -> Option<(f64, usize)> {
        let distance = |path: &Path, key: usize| path.marks().get(key).map_or(path.length(), |mark| mark.distance);
        let (from, to) = (self.kept[gap], self.kept.get(gap + 1).copied().unwrap_or(self.whole.marks().len()));
        let [start, end] = [from, to].map(|key| distance(self.whole, key));
        let [low, high] = [gap, gap + 1].map(|key| distance(self.thinned, key));
        // The nearest place of all could be on another lap, or on the way back.
        let mut reached = low;
        let mut miss_at = |along: f64| {
            let place = self.whole.position(along);
            let closer = |near: f64, _| {
                (near + (place - self.thinned.position(near)).dot(self.thinned.tangent(near))).max(reached).min(high)
            };
            let guess = low + (high - low) * (along - start) / (end - start).max(f64::MIN_POSITIVE);
            reached = (0..2).fold(guess, closer);
            self.thinned.position(reached).distance(place)
        };
        let mut miss = |key: usize| {
            let (here, next) = (distance(self.whole, key), distance(self.whole, key + 1));
            let on_time =
                self.timetable.as_ref().zip(self.whole.marks()[key].time).map(|(table, time)| table.distance(time));
            let own = on_time
                .map_or_else(|| miss_at(here), |near| self.thinned.position(near).distance(self.whole.position(here)));
            // The legs of a dense path are too short to bulge.
            if to - from > FIRST_PROBES { own } else { own.max(miss_at(here.midpoint(next))) }
        };
        (from..to).step_by((to - from).div_ceil(probes)).map(|key| (miss(key), key)).max_by(|a, b| a.0.total_cmp(&b.0))
    }
}
