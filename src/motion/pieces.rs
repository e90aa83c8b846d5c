//! The fast form of a motion: quintics from time straight to position and distance, behind a bucket index.

use super::{
    law::Branch,
    timing::{Timing, Wait},
};
use crate::error::{Error, Result};
use bevy::math::{DVec4, Vec4, Vec4Swizzles};

/// The error allowed where a piece is tested, as a share of the path's length. The rest of the promised 1e-6 is for
/// the error between the tests and for `f32` rounding.
pub(super) const TOLERANCE: f64 = 4e-7;
/// The error allowed as a share of the piece's own length, which keeps speed and direction within about 0.1%.
const EVENNESS: f64 = 1.5e-4;
/// An error below this share of the tolerance is accepted whatever the piece's length, which ends the halving at stops.
const NEGLIGIBLE: f64 = 1e-3;
/// So many that a bucket seldom holds the start of more than one piece.
const BUCKETS_PER_PIECE: usize = 6;

/// x, y, z and the distance gained, as a polynomial in the share of the piece's time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    coefficients: [Vec4; 6],
    /// The distance at its start.
    pub distance: f64,
    /// One over its duration.
    pub per_second: f64,
}

impl Piece {
    #[inline]
    pub fn value(&self, x: f32) -> Vec4 {
        let [a, b, c, d, e, f] = self.coefficients;
        let square = x * x;
        a + (b * x + ((c + d * x) + (e + f * x) * square) * square)
    }

    /// The distance that it covers.
    #[inline]
    pub fn gain(&self) -> f32 {
        let [_, b, c, d, e, f] = self.coefficients;
        (b + c + (d + e + f)).w
    }

    /// The derivative by the share of the piece's time.
    #[inline]
    pub fn slope(&self, x: f32) -> Vec4 {
        let [_, b, c, d, e, f] = self.coefficients;
        let square = x * x;
        b + c * (2.0 * x) + (d * 3.0 + e * (4.0 * x) + f * (5.0 * square)) * square
    }
}

pub(super) struct Pieces {
    /// The last one only holds the end.
    pub pieces: Vec<Piece>,
    /// When each piece starts, then infinity twice.
    pub starts: Vec<f64>,
    /// For each even slice of time, the piece that holds its start.
    buckets: Vec<u32>,
    buckets_per_second: f64,
    pub duration: f64,
}

impl Pieces {
    pub fn new(timing: &Timing, tolerance: f64) -> Result<Self> {
        let segments = timing.path.segments().len();
        let mut fitter = Fitter {
            timing,
            tolerance: tolerance * timing.path.length(),
            negligible: NEGLIGIBLE * TOLERANCE * timing.path.length() / segments as f64,
            witnesses: timing.law.witnesses(),
            last_wait: None,
            pieces: Vec::with_capacity(3 * segments),
            starts: Vec::with_capacity(3 * segments),
            most: 0,
        };
        fitter.run()?;
        let Fitter { mut pieces, mut starts, .. } = fitter;
        starts.extend([f64::INFINITY; 2]);
        pieces.shrink_to_fit();
        starts.shrink_to_fit();

        let count = BUCKETS_PER_PIECE * pieces.len();
        let buckets_per_second = if timing.duration > 0.0 { count as f64 / timing.duration } else { 0.0 };
        let mut buckets = Vec::with_capacity(count + 2);
        for (index, start) in starts[1..pieces.len()].iter().enumerate() {
            buckets.resize(buckets.len().max((start * buckets_per_second) as usize + 1), index as u32);
        }
        buckets.resize(count + 2, pieces.len() as u32 - 1);
        Ok(Self { pieces, starts, buckets, buckets_per_second, duration: timing.duration })
    }

    /// The index of the piece that holds `time`, and the share of it that has passed.
    #[inline]
    pub fn locate(&self, time: f64) -> (usize, f32) {
        // Written as comparisons, these are one instruction each, and take NaN to the start.
        let time = if time > 0.0 { time } else { 0.0 };
        let time = if time < self.duration { time } else { self.duration };
        let bucket = (time * self.buckets_per_second) as i32 as usize;
        let first = self.buckets[bucket] as usize;
        let nearby = &self.starts[first..first + 3];
        let mut index = first + usize::from(time >= nearby[1]);
        if time >= nearby[2] {
            index = self.search(time, bucket);
        }
        (index, ((time - self.starts[index]) * self.pieces[index].per_second) as f32)
    }

    #[cold]
    fn search(&self, time: f64, bucket: usize) -> usize {
        let (first, last) = (self.buckets[bucket] as usize, self.buckets[bucket + 1] as usize);
        first + self.starts[first + 1..=last].partition_point(|&start| start <= time)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.pieces[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.buckets[..])
    }
}

/// Position and distance at one moment of the law's time, and their rates.
#[derive(Clone, Copy)]
struct Node {
    time: f64,
    value: DVec4,
    rate: DVec4,
}

struct Fitter<'a> {
    timing: &'a Timing,
    tolerance: f64,
    negligible: f64,
    witnesses: Vec<f64>,
    last_wait: Option<Wait>,
    pieces: Vec<Piece>,
    starts: Vec<f64>,
    most: usize,
}

impl Fitter<'_> {
    fn run(&mut self) -> Result<()> {
        let Timing { path, law, waits, .. } = self.timing;
        let segment_times = law.segment_times(path);
        let mut breaks = [segment_times.clone(), law.kinks(), waits.iter().map(|wait| wait.law_time).collect()].concat();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        self.most = 200_000 + (200 * breaks.len() + 4 * self.witnesses.len()).min(6_000_000);

        let start = path.position(0.0).extend(0.0);
        let mut waits = waits.iter().peekable();
        let mut segment = 0;
        for (index, &from) in breaks.iter().enumerate() {
            while let Some(&wait) = waits.next_if(|wait| wait.law_time <= from) {
                self.rest(wait.visit.arrive, path.position(wait.distance).extend(wait.distance), DVec4::ZERO);
                self.last_wait = Some(wait);
            }
            let Some(&to) = breaks.get(index + 1).filter(|&&to| self.real_time(to) > self.real_time(from)) else { continue };
            let middle = 0.5 * (from + to);
            while segment + 2 < segment_times.len() && segment_times[segment + 1] <= middle {
                segment += 1;
            }
            let branch = law.narrow_branch(middle, segment);
            let nodes = [from, middle, to].map(|time| self.node(time, branch));
            if self.pieces.is_empty() && nodes[0].value.w != 0.0 {
                // A law that sets off with a jump still starts on the first key.
                self.rest(0.0, start, DVec4::ZERO);
            }
            self.fit(nodes, branch)?;
        }
        let (length, duration) = (path.length(), self.timing.duration);
        let velocity = path.tangent(length).extend(1.0) * self.timing.read(duration).speed;
        self.rest(duration, path.position(length).extend(length), velocity);
        Ok(())
    }

    fn real_time(&self, law_time: f64) -> f64 {
        let (since, then) = self.last_wait.map_or((0.0, 0.0), |wait| (wait.law_time, wait.visit.leave));
        (then + (law_time - since) * self.timing.stretch).min(self.timing.duration)
    }

    #[inline]
    fn node(&self, time: f64, branch: Branch) -> Node {
        let path = &self.timing.path;
        let reading = self.timing.law.read(path, time, branch);
        let tangent = path.segments()[reading.spot.segment].tangent(reading.spot.t);
        let position = path.position_of(reading.spot) + tangent * path.overshoot(reading.distance);
        Node { time, value: position.extend(reading.distance), rate: tangent.extend(1.0) * reading.speed }
    }

    /// Fits the quintic that matches value and rate at three even moments, or else halves.
    fn fit(&mut self, [from, middle, to]: [Node; 3], branch: Branch) -> Result<()> {
        let width = to.time - from.time;
        let (half, whole) = (middle.value - from.value, to.value - from.value);
        let [a, b, c] = [from.rate, middle.rate, to.rate].map(|rate| rate * width);
        let quintic = [
            a,
            16.0 * half + 7.0 * whole - 6.0 * a - 8.0 * b - c,
            -32.0 * half - 34.0 * whole + 13.0 * a + 32.0 * b + 5.0 * c,
            16.0 * half + 52.0 * whole - 12.0 * a - 40.0 * b - 8.0 * c,
            -24.0 * whole + 4.0 * a + 16.0 * b + 4.0 * c,
        ];
        let quarters = [from.time + 0.25 * width, from.time + 0.75 * width].map(|time| self.node(time, branch));
        let stops = [from, quarters[0], middle, quarters[1], to].map(|node| node.value.w);
        let travelled: f64 = stops.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        let rounding = 8.0 * f64::EPSILON * from.value.abs().max_element();
        let allowed = self.tolerance.min((EVENNESS * travelled).max(self.negligible)).max(rounding);
        let fits = |node: &Node| {
            let x = (node.time - from.time) / width;
            let [a, b, c, d, e] = quintic;
            let miss = (a + (b + (c + (d + e * x) * x) * x) * x) * x - (node.value - from.value);
            let drift = a + (2.0 * b + (3.0 * c + (4.0 * d + 5.0 * e * x) * x) * x) * x - node.rate * width;
            let within = |error: DVec4, bound: f64| error.xyz().length_squared() <= bound * bound && error.w.abs() <= bound;
            within(miss, allowed) && within(drift, 5.0 * allowed)
        };
        let witnessed = || {
            let first = self.witnesses.partition_point(|&time| time <= from.time);
            self.witnesses[first..].iter().take_while(|&&time| time < to.time).all(|&time| fits(&self.node(time, branch)))
        };
        if quarters.iter().all(fits) && witnessed() {
            return self.keep(from, to.time, quintic);
        }
        // At a corner or an infinite speed no polynomial fits, and a line serves once it is short enough.
        let is_short = travelled <= 0.01 * self.tolerance.min(1e4 * self.negligible);
        if is_short || width <= 1e-14 * self.timing.law.duration() {
            return self.keep(from, to.time, [whole, DVec4::ZERO, DVec4::ZERO, DVec4::ZERO, DVec4::ZERO]);
        }
        self.fit([from, quarters[0], middle], branch)?;
        self.fit([middle, quarters[1], to], branch)
    }

    fn keep(&mut self, from: Node, to: f64, [b, c, d, e, f]: [DVec4; 5]) -> Result<()> {
        if self.pieces.len() >= self.most {
            return Err(Error::new("the motion changes too often to tabulate; smooth the rule or the path").within("rule"));
        }
        let (start, end) = (self.real_time(from.time), self.real_time(to));
        if end > start {
            let coefficients = [from.value.xyz().extend(0.0), b, c, d, e, f].map(|term| term.as_vec4());
            self.push(start, Piece { coefficients, distance: from.value.w, per_second: (end - start).recip() });
        }
        Ok(())
    }

    /// A piece that stays at `value`. Only the last, which lasts no time, has a velocity.
    fn rest(&mut self, start: f64, value: DVec4, velocity: DVec4) {
        let mut coefficients = [Vec4::ZERO; 6];
        coefficients[0] = value.xyz().as_vec3().extend(0.0);
        coefficients[1] = velocity.as_vec4().clamp(Vec4::splat(-1e30), Vec4::splat(1e30));
        self.push(start, Piece { coefficients, distance: value.w, per_second: f64::from(velocity != DVec4::ZERO) });
    }

    fn push(&mut self, start: f64, piece: Piece) {
        let earliest = self.starts.last().map_or(0.0, |&last| last.max(f64::MIN_POSITIVE));
        self.starts.push(start.max(earliest).min(self.timing.duration));
        self.pieces.push(piece);
    }
}
