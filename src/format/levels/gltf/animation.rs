//! A node's motion through the scene, as timed keys.

use super::{nodes::Placed, tracks::Track};
use crate::{
    compat::curve::{EaseFunction, JumpAt},
    error::{Error, Result},
    format::levels::found::too_many,
    limits,
    shape::{Key, Keyframes, Spline},
};
use bevy::math::{DQuat, DVec3};
use gltf::json::Node;

/// How far the keys may stray from the file's motion, as a share of its length. The promise is five times this.
const ACCURACY: f64 = 2e-4;
/// Keyed rotations blend smoothly where the file's may not, so keys are at most this many degrees apart.
const WIDEST_TURN: f64 = 2.0;
/// A jump starts this share of the time early, since two keys cannot have one time.
const JUMP: f64 = 1e-5;
const MOST_HALVINGS: u32 = 12;
/// Transforms worked out for one file.
const MOST_WORK: usize = 40_000_000;

/// A node, with its tracks for translation, rotation and scale.
pub(super) type Link<'a> = (&'a Node, [Option<Track>; 3]);

#[derive(Clone, Copy)]
struct Sample {
    time: f64,
    at: DVec3,
    rotation: DQuat,
    /// It stays until the next, and is then there at once.
    jumps: bool,
}

struct Sampler<'a> {
    lineage: &'a [Link<'a>],
    work: &'a mut usize,
    tolerance: f64,
    samples: Vec<Sample>,
}

/// The keys of the first node in `lineage`, which goes on with its parents.
pub(super) fn keyframes(lineage: &[Link], work: &mut usize) -> Result<Keyframes> {
    let tracks = || lineage.iter().flat_map(|(_, tracks)| tracks).flatten();
    let mut sampler = Sampler { lineage, work, tolerance: 0.0, samples: Vec::new() };
    sampler.spend(tracks().map(|track| track.times.len()).sum())?;
    // A player starts at zero, whatever comes before.
    let mut times: Vec<f64> = tracks().flat_map(|track| track.times.iter()).map(|time| time.max(0.0)).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    sampler.tolerance = ACCURACY * sampler.rough_length(&times)?;

    let mut from = sampler.sample(times[0], false)?;
    sampler.samples.push(from);
    for &time in &times[1..] {
        let (arriving, to) = (sampler.sample(time, true)?, sampler.sample(time, false)?);
        if arriving.at.distance(to.at) > sampler.tolerance || arriving.rotation.angle_between(to.rotation) > 1e-3 {
            let before = sampler.sample(time - (JUMP * time).min(0.25 * (time - from.time)), true)?;
            sampler.refine(from, Sample { jumps: true, ..before }, 0)?;
            sampler.samples.push(to);
        } else {
            sampler.refine(from, to, 0)?;
        }
        from = to;
    }

    let is_turned = sampler.samples.iter().any(|sample| sample.rotation.xyz() != DVec3::ZERO);
    let last = sampler.samples.len() - 1;
    let key = |(index, sample): (usize, &Sample)| Key {
        time: Some(sample.time),
        ease: (index < last).then_some(if sample.jumps {
            EaseFunction::Steps(1, JumpAt::End)
        } else {
            EaseFunction::Linear
        }),
        rotation: is_turned.then(|| sample.rotation.as_quat().into()),
        ..Key::new(sample.at)
    };
    Ok(Keyframes::new(sampler.samples.iter().enumerate().map(key)).with_spline(Spline::Linear))
}

impl Sampler<'_> {
    fn spend(&mut self, work: usize) -> Result<()> {
        *self.work += work;
        if *self.work > MOST_WORK {
            return Err(Error::new("the file has more animation than the limit; export only the nodes that you need"));
        }
        if self.samples.len() > limits::KEYS { Err(too_many()) } else { Ok(()) }
    }

    fn sample(&mut self, time: f64, is_arriving: bool) -> Result<Sample> {
        self.spend(self.lineage.len())?;
        let local =
            |(node, tracks): &Link| Placed::of(node, |index| Some(tracks[index].as_ref()?.value(time, is_arriving)));
        let placed = self.lineage.iter().map(local).fold(Placed::IDENTITY, Placed::inside);
        let at = placed.matrix.translation + 0.0;
        limits::check_point(at, "at")?;
        Ok(Sample { time, at, rotation: placed.rotation, jumps: false })
    }

    /// A little short of the true length, but never so small that rounding counts as motion.
    fn rough_length(&mut self, times: &[f64]) -> Result<f64> {
        let (mut length, mut last) = (0.0, self.sample(times[0], false)?.at);
        for pair in times.windows(2) {
            for share in [1.0 / 3.0, 2.0 / 3.0, 1.0] {
                let at = self.sample(pair[0] + share * (pair[1] - pair[0]), false)?.at;
                length += at.distance(std::mem::replace(&mut last, at));
            }
        }
        Ok(length.max(1e-8 * last.length()))
    }

    /// Adds samples after `from` and up to `to`, so that even motion between them is true enough.
    fn refine(&mut self, from: Sample, to: Sample, halvings: u32) -> Result<()> {
        let time_at = |share: f64| from.time + share * (to.time - from.time);
        let mut is_true = true;
        for share in [0.25, 0.5, 0.75] {
            let between = self.sample(time_at(share), false)?;
            let turned = from.rotation.angle_between(between.rotation) + between.rotation.angle_between(to.rotation);
            is_true = is_true
                && between.at.distance(from.at.lerp(to.at, share)) <= self.tolerance
                && turned.to_degrees() <= WIDEST_TURN;
        }
        if is_true || halvings == MOST_HALVINGS {
            self.samples.push(to);
            return Ok(());
        }
        let middle = self.sample(time_at(0.5), false)?;
        self.refine(from, middle, halvings + 1)?;
        self.refine(middle, to, halvings + 1)
    }
}
