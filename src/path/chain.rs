//! One path made of stretches of others.

use super::{Coil, Mark, Path, Polynomial, Segment};
use crate::{
    error::{Error, Result},
    limits,
};
use bevy::math::{DAffine3, DVec3};
use std::collections::HashMap;

/// A gap or a step below this share of the coordinates' size is the rounding of `f32` keys and transforms.
const ROUNDING: f64 = 5e-7;
/// An arc that is moved into another space becomes this many cubics, which stay within 3e-7 of its radius.
const CUBICS_FOR_AN_ARC: u32 = 16;

/// The stretch of `path` between two distances. It runs backwards if `to` is the lesser.
pub(crate) struct Excerpt<'a> {
    pub path: &'a Path,
    pub from: f64,
    pub to: f64,
    /// From the path's space to the chain's.
    pub space: DAffine3,
}

/// A chain as far as it has been laid.
#[derive(Default)]
struct Links {
    segments: Vec<Segment>,
    /// Each with the index of the segment that starts at it.
    marks: Vec<(usize, Mark)>,
    end: Option<DVec3>,
    /// The address of the last stretch's path, and the distance on it at which that stretch ends.
    last_place: Option<(usize, f64)>,
    /// The keys' time at the end.
    time: f64,
}

impl Path {
    /// An open path along all of `excerpts`, with a straight leg across each gap. Keys keep all that they carry.
    pub(crate) fn chained(excerpts: &[Excerpt]) -> Result<Self> {
        let mut links = Links::default();
        let mut key_times = HashMap::new();
        for excerpt in excerpts {
            let times = key_times.entry(excerpt.path.address()).or_insert_with(|| KeyTimes::of(excerpt.path));
            links.add(excerpt, times)?;
            limits::check_count(links.segments.len().max(links.marks.len()), "keys")?;
        }
        let end = links.end.ok_or_else(|| Error::new("a chain has no stretches; give it at least one"))?;
        Self::new(links.segments, end, false, links.marks)
    }
}

impl Links {
    fn add(&mut self, excerpt: &Excerpt, times: &KeyTimes) -> Result<()> {
        let marks = excerpt.marks(times);
        let place = |distance: f64| excerpt.space.transform_point3(excerpt.path.position(distance));
        let start = place(excerpt.from);
        limits::check_point(start, "transform")?;
        limits::check_point(place(excerpt.to), "transform")?;
        if let Some(end) = self.end.filter(|&end| !meet(end, start)) {
            self.segments.push(Segment::line(end, start - end));
            self.time += end.distance(start) * times.seconds_for_a_unit();
        }

        let goes_straight_on = self.last_place == Some((excerpt.path.address(), excerpt.from));
        let start_time = self.time;
        let time_on_chain = |time: f64| start_time + (time - times.at(excerpt.from)).abs();
        let mut laid_to = excerpt.from;
        for (index, mut mark) in marks.into_iter().enumerate() {
            self.segments.extend(excerpt.segments(laid_to, mark.distance));
            laid_to = mark.distance;
            mark.time = mark.time.map(time_on_chain);
            if index == 0 {
                self.add_first_mark(mark, goes_straight_on)
            } else {
                self.marks.push((self.segments.len(), mark))
            }
        }
        self.time = time_on_chain(times.at(excerpt.to));
        self.end = Some(place(excerpt.to));
        self.last_place = Some((excerpt.path.address(), excerpt.to));
        Ok(())
    }

    /// Where two stretches meet, the key that ends the one and the key that begins the other are one, unless each has
    /// a name of its own. Its hold is both of theirs, unless they are the `same_key` of one path.
    fn add_first_mark(&mut self, mark: Mark, same_key: bool) {
        let segment = self.segments.len();
        let is_twin = |(at, last): &&mut (usize, Mark)| {
            *at == segment && (last.name.is_none() || mark.name.is_none() || last.name == mark.name)
        };
        let Some((_, last)) = self.marks.last_mut().filter(is_twin) else { return self.marks.push((segment, mark)) };
        last.name = last.name.take().or(mark.name);
        last.hold += if same_key { 0.0 } else { mark.hold };
        last.time = last.time.or(mark.time);
        last.scale = last.scale.or(mark.scale);
        last.roll = last.roll.or(mark.roll);
        let Some(later) = mark.cues else { return };
        let cues = last.cues.get_or_insert_default();
        // An ease shapes the way on from its key.
        cues.ease = later.ease;
        cues.speed = cues.speed.or(later.speed);
        if cues.rotation.is_none() && cues.look_at.is_none() {
            cues.rotation = later.rotation;
            cues.look_at = later.look_at;
        }
        for (name, value) in later.values {
            cues.values.entry(name).or_insert(value);
        }
    }
}

fn meet(end: DVec3, start: DVec3) -> bool {
    end.distance(start) <= ROUNDING * end.abs().max_element()
}

impl Excerpt<'_> {
    /// Its marks in order of travel, with a key at each end. Their distances are still those on the path.
    fn marks(&self, times: &KeyTimes) -> Vec<Mark> {
        let path = self.path;
        let [low, high] = [self.from.min(self.to), self.from.max(self.to)];
        let first = path.marks().partition_point(|mark| mark.distance < low);
        let mut marks: Vec<Mark> =
            path.marks()[first..].iter().take_while(|mark| mark.distance <= high).cloned().collect();
        let end_at = |distance: f64| Mark { distance, time: times.if_any_at(distance), ..Mark::default() };
        if marks.first().is_none_or(|mark| mark.distance > low) {
            marks.insert(0, end_at(low));
        }
        if marks.last().is_some_and(|mark| mark.distance < high) {
            let is_seam = path.is_closed() && high == path.length();
            let end = end_at(high);
            marks.push(if is_seam { Mark { distance: high, time: end.time, ..path.marks()[0].clone() } } else { end });
        }
        if low == 0.0 {
            // A path's first key has the time 0 without saying so.
            marks[0].time = marks[0].time.or(end_at(0.0).time);
        }
        let last = marks.len() - 1;
        marks[0].listed_at = None;
        marks[last].listed_at = None;
        for cues in marks.iter_mut().filter_map(|mark| mark.cues.as_mut()) {
            cues.look_at = cues.look_at.map(|point| self.space.transform_point3(point));
            // An ease was drawn for the other direction.
            cues.ease = cues.ease.filter(|_| self.from <= self.to);
        }
        if self.to < self.from {
            marks.reverse();
        }
        marks
    }

    /// The segments from one distance to another, in the chain's space.
    fn segments(&self, from: f64, to: f64) -> Vec<Segment> {
        let mut segments = Vec::new();
        if from == to {
            return segments;
        }
        let [first, last] = [from.min(to), from.max(to)].map(|distance| self.path.spot(distance));
        for index in first.segment..=last.segment {
            let low = if index == first.segment { first.t } else { 0.0 };
            let high = if index == last.segment { last.t } else { 1.0 };
            // A sliver that rounding leaves beside a joint has no direction to speak of.
            if high - low > 1e-9 {
                segments.extend(self.path.segments()[index].part(low, high).moved(self.space));
            }
        }
        if to < from { segments.iter().rev().map(Segment::reversed).collect() } else { segments }
    }
}

/// The times that a path's keys give, spread evenly over the distances between them.
struct KeyTimes {
    /// Distances and times, from the start.
    points: Vec<(f64, f64)>,
}

impl KeyTimes {
    fn of(path: &Path) -> Self {
        let timed = path.marks().iter().filter_map(|mark| Some((mark.distance, mark.time?)));
        let mut points: Vec<(f64, f64)> = timed.collect();
        if path.marks()[0].time.is_none() {
            points.insert(0, (0.0, 0.0));
        }
        Self { points }
    }

    fn seconds_for_a_unit(&self) -> f64 {
        let (distance, time) = self.points[self.points.len() - 1];
        if distance > 0.0 { (time - self.points[0].1) / distance } else { 0.0 }
    }

    fn at(&self, distance: f64) -> f64 {
        let next = self.points.partition_point(|&(at, _)| at < distance);
        let (start, start_time) = self.points[next.saturating_sub(1)];
        match self.points.get(next) {
            Some(&(end, end_time)) if end == distance => end_time,
            Some(&(end, end_time)) => start_time + (end_time - start_time) * (distance - start) / (end - start),
            None => start_time + (distance - start) * self.seconds_for_a_unit(),
        }
    }

    fn if_any_at(&self, distance: f64) -> Option<f64> {
        (self.points.len() > 1).then(|| self.at(distance))
    }
}

impl Segment {
    /// The same curve from its end to its start.
    fn reversed(&self) -> Self {
        let backwards = |curve: &Polynomial| Polynomial { knot_step: curve.knot_step, ..curve.part(1.0, 0.0) };
        match self {
            Self::Curved(curve) => Self::Curved(backwards(curve)),
            Self::Straight(curve) => Self::Straight(backwards(curve)),
            Self::Turn(turn) => Self::Turn(Box::new(turn.reversed())),
            Self::Coil(coil) => {
                let end = coil.part(1.0, 0.0);
                Self::Coil(Coil { ahead: -end.ahead, sweep: coil.sweep, ..end })
            }
        }
    }

    /// The same curve in another space, where an arc need not be one.
    fn moved(self, space: DAffine3) -> Vec<Self> {
        let moved = |curve: &Polynomial| {
            let mut coefficients = curve.coefficients.map(|term| space.transform_vector3(term));
            coefficients[0] += space.translation;
            Polynomial { coefficients, ..*curve }
        };
        match &self {
            _ if space == DAffine3::IDENTITY => vec![self],
            Self::Curved(curve) => vec![moved(curve).into()],
            Self::Straight(curve) => vec![Self::Straight(moved(curve))],
            Self::Turn(_) | Self::Coil(_) => self.as_cubics().map(|cubic| moved(&cubic).into()).collect(),
        }
    }

    fn as_cubics(&self) -> impl Iterator<Item = Polynomial> {
        (0..CUBICS_FOR_AN_ARC).map(|index| {
            let ends = [index, index + 1].map(|end| f64::from(end) / f64::from(CUBICS_FOR_AN_ARC));
            let slopes = ends.map(|t| self.tangent(t) * self.speed(t));
            Polynomial::hermite(ends.map(|t| self.position(t)), slopes, ends[1] - ends[0])
        })
    }
}
