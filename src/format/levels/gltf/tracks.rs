//! One animated property, interpolated as appendix C of the glTF specification says.

use super::accessors::{Accessors, damaged};
use crate::error::Result;
use bevy::math::{DQuat, DVec4};
use gltf::json::{
    animation::{Interpolation, Sampler},
    validation::Checked,
};
use std::rc::Rc;

pub(super) struct Track {
    pub times: Rc<[f64]>,
    values: Rc<[f64]>,
    /// 4 for a rotation, and otherwise 3.
    width: usize,
    interpolation: Interpolation,
}

impl Track {
    /// `place` is where the sampler stands in the file.
    pub fn read(sampler: &Sampler, width: usize, place: &str, accessors: &mut Accessors) -> Result<Self> {
        let Checked::Valid(interpolation) = sampler.interpolation else {
            return Err(damaged(place, "has an interpolation other than LINEAR, STEP and CUBICSPLINE"));
        };
        let (times, values) = (accessors.numbers(sampler.input, 1)?, accessors.numbers(sampler.output, width)?);
        let per_key = if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        if times.is_empty() || values.len() != times.len() * per_key * width {
            return Err(damaged(place, &format!("has {} values for {} times", values.len() / width, times.len())));
        }
        if !times.is_sorted() {
            return Err(damaged(place, "has times that run backwards"));
        }
        Ok(Self { times, values, width, interpolation })
    }

    /// The value at `time`. Where it jumps there, the one before the jump if `is_arriving`.
    pub fn value(&self, time: f64, is_arriving: bool) -> DVec4 {
        let element = |index: usize| {
            let numbers = &self.values[index * self.width..][..self.width];
            DVec4::new(numbers[0], numbers[1], numbers[2], numbers.get(3).copied().unwrap_or(0.0))
        };
        let at_key =
            |key: usize| element(if self.interpolation == Interpolation::CubicSpline { 3 * key + 1 } else { key });
        let next = self.times.partition_point(|&key| key < time || (key == time && !is_arriving));
        if next == 0 || next == self.times.len() {
            return at_key(next.saturating_sub(1));
        }
        let (from, to, seconds) = (at_key(next - 1), at_key(next), self.times[next] - self.times[next - 1]);
        let t = (time - self.times[next - 1]) / seconds;
        match self.interpolation {
            Interpolation::Step => from,
            Interpolation::CubicSpline => {
                let (leaving, arriving) = (element(3 * next - 1) * seconds, element(3 * next) * seconds);
                from.lerp(to, t * t * (3.0 - 2.0 * t)) + t * (1.0 - t) * ((1.0 - t) * leaving - t * arriving)
            }
            Interpolation::Linear if from == to => from,
            Interpolation::Linear if self.width == 3 => from.lerp(to, t),
            Interpolation::Linear => {
                let [from, to] = [from, to].map(|turn| DQuat::from_vec4(turn.normalize_or(DVec4::W)));
                from.slerp(to, t).into()
            }
        }
    }
}
