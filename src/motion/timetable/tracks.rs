//! What keys give by time rather than by place: rotations and named values.

use super::{
    holdless::Holdless,
    orientation::{Orientation, looking},
};
use crate::{
    error::{Error, Result, suggestion},
    motion::{facing::Facing, rules::Visit},
    path::{Joints, KeyRotation, Mark, MonotoneCubic, Path},
    portable::{atan2, tan},
};
use bevy::math::{DQuat, DVec2, DVec3, Vec3Swizzles};
use std::collections::BTreeMap;

/// Of two keys that are reached at once, the first counts this share of the pass earlier.
const INSTANT: f64 = 1e-10;

#[derive(Default)]
pub(super) struct Tracks {
    /// Degrees about Z.
    angle: Option<MonotoneCubic>,
    spans: Vec<Span>,
    pub rotation_without_holds: Holdless,
    /// In order of their names.
    values: Vec<NamedValue>,
}

struct NamedValue {
    name: String,
    by_time: MonotoneCubic,
    without_holds: Holdless,
}

/// From one 3D rotation to the next, as a cubic in the turn from the first.
struct Span {
    times: [f64; 2],
    start: DQuat,
    /// Of the share of the time, from the first power up.
    coefficients: [DVec3; 3],
}

/// When the keys of one pass are reached.
#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub path: &'a Path,
    pub visits: &'a [Visit],
    pub duration: f64,
}

impl Pass<'_> {
    /// Rising moments for what keys give, by their indices. A key's holds while the follower waits there, unless the
    /// next key at the same place gives another. `lap` moves one on by a number of laps, given the first and the last.
    fn moments<T: Copy>(
        self,
        given: &[(usize, T)],
        lap: impl Fn(T, f64, [T; 2]) -> T,
        is_same: impl Fn(T, T) -> bool,
    ) -> Vec<(f64, T)> {
        let (marks, instant) = (self.path.marks(), INSTANT * self.duration.max(1e-20));
        let mut moments: Vec<(f64, T)> = Vec::with_capacity(given.len() + 4);
        for (order, &(key, value)) in given.iter().enumerate() {
            let Visit { arrive, leave } = self.visits[key];
            let changes_here =
                given.get(order + 1).is_some_and(|&(next, _)| marks[next].distance == marks[key].distance);
            moments.push((arrive, value));
            moments.extend((leave > arrive && !changes_here).then_some((leave, value)));
        }
        let (Some(&first), Some(&last)) = (moments.first(), moments.last()) else { return moments };
        let has_gap = last.0 - first.0 < self.duration - instant;
        let ends = [first.1, last.1];
        if self.path.is_closed() && self.duration > 0.0 && (has_gap || is_same(lap(first.1, 1.0, ends), last.1)) {
            // The neighbouring laps give the right slopes at the seam.
            let shifted = |laps: f64| move |&(time, value): &(f64, T)| (time + laps * self.duration, value, laps);
            let skipped = usize::from(!has_gap);
            let before =
                moments.iter().rev().skip(skipped).take(2).map(shifted(-1.0)).collect::<Vec<_>>().into_iter().rev();
            let all = before
                .chain(moments.iter().map(shifted(0.0)))
                .chain(moments.iter().skip(skipped).take(2).map(shifted(1.0)));
            moments = all.map(|(time, value, laps)| (time, lap(value, laps, ends))).collect();
        } else {
            // It eases out of the rest before the first, and into that after the last.
            moments.splice(..0, (first.0 > 0.0).then_some((0.0, first.1)));
            moments.extend((last.0 < self.duration).then_some((self.duration, last.1)));
        }
        for index in (1..moments.len()).rev() {
            moments[index - 1].0 = moments[index - 1].0.min(moments[index].0 - instant);
        }
        moments
    }

    fn given<T>(self, of: impl FnMut(&Mark) -> Option<T>) -> Vec<(usize, T)> {
        self.path.marks().iter().map(of).enumerate().filter_map(|(key, given)| Some((key, given?))).collect()
    }

    fn angle(self) -> Option<MonotoneCubic> {
        let mut last = 0.0;
        let angles = self.given(|mark| {
            let direction = match (mark.cues()?.rotation, mark.cues()?.look_at) {
                (Some(KeyRotation::Angle(angle)), _) => return Some(angle).inspect(|&angle| last = angle),
                (Some(rotation), _) => rotation.quaternion() * DVec3::X,
                (None, target) => (target? - self.path.position(mark.distance)).with_z(0.0).try_normalize()?,
            };
            // A direction has no count of turns, so it is reached the short way.
            let angle = direction.xy().to_angle().to_degrees();
            last = angle + whole_turns(last - angle);
            Some(last)
        });
        let lap = |angle: f64, laps: f64, [first, last]: [f64; 2]| angle + laps * whole_turns(last - first);
        let moments = self.moments(&angles, lap, |a, b| (a - b).abs() < 1e-4);
        (!moments.is_empty()).then(|| MonotoneCubic::new(moments, Joints::Open))
    }

    fn spans(self, up: DVec3) -> Vec<Span> {
        let rotations = self.given(|mark| {
            let look = || {
                let forward = (mark.cues()?.look_at? - self.path.position(mark.distance)).try_normalize()?;
                let level = |up: DVec3| Some(up.reject_from_normalized(forward)).filter(|up| up.length() > 1e-9);
                // Looking straight down, the top of the picture is the way ahead.
                let ahead = self.path.tangent(mark.distance) * -forward.dot(up);
                let up = level(up).or(level(ahead)).map_or(forward.any_orthonormal_vector(), DVec3::normalize);
                Some(looking(forward, up) * DQuat::from_rotation_z(-(mark.roll.unwrap_or(0.0) % 360.0).to_radians()))
            };
            mark.cues()?.rotation.map(KeyRotation::quaternion).or_else(look)
        });
        let mut moments =
            self.moments(&rotations, |rotation, _, _| rotation, |a, b| turn_between(a, b).length() < 1e-6);
        if let [(time, only)] = moments[..] {
            moments.push((time + 1.0, only));
        }
        let turns: Vec<(f64, DVec3)> =
            moments.windows(2).map(|pair| (pair[1].0 - pair[0].0, turn_between(pair[0].1, pair[1].1))).collect();
        let rate = |key: usize| rate_between(turns[key.saturating_sub(1)], turns[key.min(turns.len() - 1)]);
        let span = |(index, &(seconds, turn)): (usize, &(f64, DVec3))| {
            let (leaving, arriving) = (rate(index) * seconds, rate_of_turn(turn, rate(index + 1)) * seconds);
            let coefficients = [leaving, 3.0 * turn - 2.0 * leaving - arriving, leaving + arriving - 2.0 * turn];
            Span { times: [moments[index].0, moments[index + 1].0], start: moments[index].1, coefficients }
        };
        turns.iter().enumerate().map(span).collect()
    }

    fn without_holds<T>(self, given: &[(usize, T)], holds: &[Visit]) -> Holdless {
        Holdless::new(given.iter().map(|(key, _)| self.visits[*key]), holds, self.duration)
    }

    fn values(self, holds: &[Visit]) -> Vec<NamedValue> {
        let mut by_name: BTreeMap<&String, Vec<(usize, f64)>> = BTreeMap::new();
        for (key, cues) in self.path.marks().iter().enumerate().filter_map(|(key, mark)| Some((key, mark.cues()?))) {
            cues.values.iter().for_each(|(name, &value)| by_name.entry(name).or_default().push((key, value)));
        }
        let track = |(name, given): (&String, Vec<(usize, f64)>)| NamedValue {
            name: name.clone(),
            by_time: MonotoneCubic::new(self.moments(&given, |value, _, _| value, |a, b| a == b), Joints::Open),
            without_holds: self.without_holds(&given, holds),
        };
        by_name.into_iter().map(track).collect()
    }
}

fn whole_turns(degrees: f64) -> f64 {
    360.0 * (degrees / 360.0).round()
}

/// The short way from one rotation to another, as an axis times radians in the follower's own axes.
fn turn_between(from: DQuat, to: DQuat) -> DVec3 {
    let turn = from.conjugate() * to;
    let axis = turn.xyz() * 1.0_f64.copysign(turn.w);
    axis.normalize_or_zero() * (2.0 * atan2(axis.length(), turn.w.abs()))
}

/// The angular velocity at a key between two turns, each with its seconds. About one axis it is the slope that
/// [`MonotoneCubic`] would take, and so is zero where the turn reverses.
fn rate_between((before, left): (f64, DVec3), (after, right): (f64, DVec3)) -> DVec3 {
    let Some((first, second)) = left.try_normalize().zip(right.try_normalize()) else { return DVec3::ZERO };
    let (left_weight, right_weight) = (2.0 * after + before, after + 2.0 * before);
    let slowness = left_weight * before / left.length() + right_weight * after / right.length();
    first.midpoint(second) * ((left_weight + right_weight) / slowness)
}

/// How fast `turn` must change for the rotation that it makes to have this angular velocity.
fn rate_of_turn(turn: DVec3, velocity: DVec3) -> DVec3 {
    let half = 0.5 * turn.length();
    let factor = if half < 1e-4 { 1.0 / 12.0 } else { (1.0 - half / tan(half)) / turn.length_squared() };
    velocity + 0.5 * turn.cross(velocity) + factor * turn.cross(turn.cross(velocity))
}

impl Tracks {
    pub fn new(pass: Pass, orientation: &Orientation) -> Self {
        if pass.path.marks().iter().all(|mark| mark.cues().is_none()) {
            return Self::default();
        }
        let holds: Vec<Visit> = pass.visits.iter().copied().filter(|visit| visit.leave > visit.arrive).collect();
        let turned =
            pass.given(|mark| mark.cues().filter(|cues| cues.rotation.is_some() || cues.look_at.is_some()).map(drop));
        Self {
            rotation_without_holds: pass.without_holds(&turned, &holds),
            angle: (orientation.facing == Facing::Keyed2d).then(|| pass.angle()).flatten(),
            spans: if orientation.facing == Facing::Keyed3d { pass.spans(orientation.up) } else { Vec::new() },
            values: pass.values(&holds),
        }
    }

    /// The follower's rotation under a keyed facing. It is unturned if no key gives one.
    pub fn rotation(&self, time: f64, orientation: &Orientation) -> DQuat {
        if orientation.is_flat {
            let degrees = self.angle.as_ref().map_or(0.0, |angle| angle.value(time));
            return orientation.flat_rotation(DVec2::from_angle((degrees % 360.0).to_radians()));
        }
        let next = self.spans.partition_point(|span| span.times[0] <= time);
        let Some(&Span { times: [from, to], start, coefficients: [a, b, c] }) = self.spans.get(next.saturating_sub(1))
        else {
            return orientation.model;
        };
        let x = ((time - from) / (to - from)).clamp(0.0, 1.0);
        start * DQuat::from_scaled_axis((a + (b + c * x) * x) * x) * orientation.model
    }

    /// Its angular velocity: the lesser of those just before and just after, so that a cut does not count.
    pub fn spin(&self, time: f64, duration: f64, orientation: &Orientation) -> DVec3 {
        let (now, glance) = (self.rotation(time, orientation), 1e-8 * duration);
        let beside = [time - glance, time + glance].into_iter().filter(|then| (0.0..=duration).contains(then));
        let spins = beside.map(|then| now * turn_between(now, self.rotation(then, orientation)) / (then - time));
        spins
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .filter(|spin| spin.is_finite())
            .unwrap_or_default()
    }

    pub fn value(&self, name: &str, time: f64) -> Result<f64> {
        Ok(self.named(name)?.by_time.value(time))
    }

    pub fn value_without_holds(&self, name: &str, time: f64) -> Result<f64> {
        let value = self.named(name)?;
        Ok(value.by_time.value(value.without_holds.at(time).time))
    }

    fn named(&self, name: &str) -> Result<&NamedValue> {
        let found = self.values.binary_search_by(|value| value.name.as_str().cmp(name));
        found.map(|index| &self.values[index]).map_err(|_| {
            let known: Vec<&str> = self.values.iter().map(|value| value.name.as_str()).collect();
            let cure = match known.len() {
                0 => "give a key one, as in `values: {\"fov\": 40}`".into(),
                _ => format!("the known ones are {}", known.join(", ")),
            };
            Error::new(format!("no key has a value called {name:?};{} {cure}", suggestion(name, &known)))
        })
    }

    pub fn bytes(&self) -> usize {
        let cubics = self.angle.iter().chain(self.values.iter().map(|value| &value.by_time));
        size_of_val(&self.spans[..])
            + self.rotation_without_holds.bytes()
            + self.values.iter().map(|value| value.without_holds.bytes()).sum::<usize>()
            + cubics.map(|cubic| size_of_val(&cubic.points[..]) + size_of_val(&cubic.slopes[..])).sum::<usize>()
    }
}
