//! Harada's scores for segments, and his way of adding keys where they are high.

use crate::{
    Key, Keyframes, Path, Result,
    path::{Accuracy, Integral, Segment},
    portable::square,
};
use bevy::math::DVec3;

/// A segment wobbles if its score is this many times the median one…
const ABOVE_MEDIAN: f64 = 2.0;
/// …and its second derivative is at least this share of its chord, so that it is more than a gentle bend among straights.
const NOTICEABLE: f64 = 0.5;

/// For each key but an open path's last, ∫|P″|^½ du over the segment that starts at it. A high one lacks keys.
pub fn scores(keyframes: &Keyframes) -> Result<Vec<f64>> {
    let path = bare_path(keyframes)?;
    Ok(stretches(&path).map(score).collect())
}

/// The keys at which a segment starts whose [score](scores) stands out.
pub fn wobbly_segments(keyframes: &Keyframes) -> Result<Vec<usize>> {
    let scores = scores(keyframes)?;
    let keys = &keyframes.keys;
    let chord = |key: usize| keys[key].at.distance(keys[(key + 1) % keys.len()].at);
    let mut sorted: Vec<f64> =
        (0..scores.len()).filter(|&key| chord(key) > 0.0 && !keys[key].straight).map(|key| scores[key]).collect();
    sorted.sort_by(f64::total_cmp);
    let median = sorted.get(sorted.len() / 2).copied().unwrap_or(0.0);
    let wobbles = |&key: &usize| scores[key] > ABOVE_MEDIAN * median && square(scores[key]) > NOTICEABLE * chord(key);
    Ok((0..scores.len()).filter(wobbles).collect())
}

/// Calms a wobbly path by adding up to `count` keys, but no more than half as many as it has.
///
/// Each goes into the highest-scoring segment, halfway between the curve and the chord. Segments that start at a
/// key in `locked` get none. Returns, for each new key in turn, the original segment that it went into.
pub fn insert_keys(keyframes: &mut Keyframes, count: usize, locked: &[usize]) -> Result<Vec<usize>> {
    let mut original: Vec<usize> = (0..keyframes.keys.len()).collect();
    let mut mended = Vec::new();
    for _ in 0..count.min(keyframes.keys.len() / 2) {
        let path = bare_path(keyframes)?;
        let open = stretches(&path).enumerate().filter(|(key, _)| !locked.contains(&original[*key]));
        let worst = open.map(|(key, stretch)| (score(stretch), key, stretch)).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, key, stretch)) = worst.filter(|worst| worst.0 > 0.0) else { break };
        let on_curve: DVec3 =
            if let [_, second_half] = stretch { second_half.start() } else { stretch[0].position(0.5) };
        let on_chord = keyframes.keys[key].at.midpoint(keyframes.keys[(key + 1) % keyframes.keys.len()].at);
        keyframes.keys.insert(key + 1, Key::new(on_curve.midpoint(on_chord)));
        mended.push(original[key]);
        original.insert(key + 1, original[key]);
    }
    Ok(mended)
}

/// The curve without its marks, which cut its segments.
fn bare_path(keyframes: &Keyframes) -> Result<Path> {
    if keyframes.marks.is_empty() { keyframes.build() } else { keyframes.clone().with_marks([]).build() }
}

/// The path's segments between each key and the next: mostly none, one, or a B2 spline's two.
fn stretches(path: &Path) -> impl Iterator<Item = &[Segment]> {
    let ends = path.marks().iter().skip(1).map(|key| key.distance).chain(path.is_closed().then_some(path.length()));
    ends.scan(0, |next: &mut usize, end| {
        let first = *next;
        while *next < path.segments().len() && path.arc().before(*next) < end {
            *next += 1;
        }
        Some(&path.segments()[first..*next])
    })
}

/// The paper's (9). Stretching the knot parameter leaves it unchanged, so each segment's own t serves.
fn score(stretch: &[Segment]) -> f64 {
    let of_one = |segment: &Segment| {
        let curve = segment.polynomial()?;
        let mut integral = Integral::new(1, Accuracy { relative: 1e-3, budget: 1000 });
        let rounding = 1e-12 * curve.size();
        integral.push(&[], |t| (curve.second(t).length() - rounding).max(0.0).sqrt()).ok()?;
        Some(integral.total())
    };
    stretch.iter().filter_map(of_one).sum::<f64>() + 0.0
}
