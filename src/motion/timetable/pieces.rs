//! The fast form of a motion: quintics from time straight to position and distance.

use super::{
    index::{Indexed, Stretch},
    timing::{Timing, Wait},
};
use crate::{
    error::{Error, Result},
    motion::rules::{Branch, Law},
    path::Path,
    portable::square,
};
use bevy::math::{DVec3, DVec4, Vec4, Vec4Swizzles};

/// The error allowed where a piece is tested, as a share of the path's length. The rest of the promised 1e-6 is for
/// the error between the tests and for `f32` rounding.
pub(super) const TOLERANCE: f64 = 4e-7;
/// The error allowed as a share of the piece's own length. It keeps directions, and steady speeds, within 0.1%.
const EVENNESS: f64 = 1.5e-4;
/// The same along the path, where the speed varies by place. Only on paths of hundreds of keys is it the tighter bound.
const VARYING_EVENNESS: f64 = 2e-3;
/// The greatest error in a piece's direction, in radians, as estimated from its tests, for it to serve as a heading.
const HEADING_TOLERANCE: f64 = 6e-4;
/// An error below this share of the tolerance is accepted whatever the piece's length, which ends the halving at stops.
const NEGLIGIBLE: f64 = 1e-3;

/// A gap of less than this share of the path's length is taken for rounding.
pub(super) const SLIGHTEST_JUMP: f64 = 1e-5;

/// x, y, z and the distance gained, as a polynomial in the share of the piece's time.
/// It fills exactly one pair of cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(128))]
pub(crate) struct Piece {
    coefficients: [Vec4; 6],
    /// When it starts.
    pub start: f64,
    /// When the next starts. The last piece only holds the end, and lasts for ever.
    pub end: f64,
    /// The distance at its start.
    pub distance: f64,
    /// One over its duration.
    pub per_second: f32,
    /// The distance that it covers, rounded down so that it stops short of a corner at its end. NaN if the motion may
    /// run backwards. Its last bit says whether the piece [has a heading](Self::has_heading).
    gain: f32,
}

impl Stretch for Piece {
    #[inline(always)]
    fn end(&self) -> f64 {
        self.end
    }
}

impl Piece {
    /// Reads a little of each of its cache lines.
    #[inline(always)]
    pub fn touch(&self) -> u32 {
        self.coefficients[0].x.to_bits() ^ self.gain.to_bits()
    }

    /// Stands for none.
    pub const NONE: &Self =
        &Self { coefficients: [Vec4::ZERO; 6], start: 0.0, end: f64::NAN, distance: 0.0, per_second: 0.0, gain: 0.0 };

    #[inline(always)]
    pub fn is_none(&self) -> bool {
        self.end.is_nan()
    }

    /// Whether the direction of its slope in x and y is that of the path, to within the promise for rotations.
    #[inline(always)]
    pub fn has_heading(&self) -> bool {
        self.gain.to_bits() & 1 == 1
    }

    /// The share of the piece's time that has passed at `time`.
    #[inline(always)]
    pub fn share(&self, time: f64) -> f32 {
        (time - self.start) as f32 * self.per_second
    }

    #[inline(always)]
    pub fn value(&self, x: f32) -> Vec4 {
        let ([a, b, c, d, e, f], x) = (self.coefficients, Vec4::splat(x));
        let square = x * x;
        a + (b * x + ((c + d * x) + (e + f * x) * square) * square)
    }

    /// The distance once it has `gained` so much. Rounding never takes that round a corner and back.
    #[inline(always)]
    pub fn distance_at(&self, gained: f32) -> f64 {
        // As comparisons, these are one instruction each, and a NaN bound leaves the value alone.
        let (least, gained) = (0.0 * self.gain, if self.gain < gained { self.gain } else { gained });
        self.distance + f64::from(if least > gained { least } else { gained })
    }

    /// The derivative by the share of the piece's time.
    #[inline(always)]
    pub fn slope(&self, x: f32) -> Vec4 {
        let [_, b, c, d, e, f] = self.coefficients;
        let square = x * x;
        b + c * (2.0 * x) + (d * 3.0 + e * (4.0 * x) + f * (5.0 * square)) * square
    }

    /// How fast its heading turns, in radians for the whole of the piece's time.
    #[inline(always)]
    pub fn turning(&self, x: f32) -> f32 {
        let ([_, _, c, d, e, f], slope) = (self.coefficients, self.slope(x).xy());
        let bend = c * 2.0 + (d * 6.0 + (e * 12.0 + f * (20.0 * x)) * x) * x;
        slope.perp_dot(bend.xy()) / slope.length_squared()
    }
}

/// Fits `timing` to within this share of the path's length.
pub(super) fn fit(timing: &Timing, tolerance: f64) -> Result<Indexed<Piece>> {
    let segments = timing.path.segments().len();
    let are_lines = timing.path.segments().iter().all(|segment| segment.as_a_line().is_some());
    let mut fitter = Fitter {
        timing,
        tolerance: tolerance * timing.path.length(),
        negligible: NEGLIGIBLE * TOLERANCE * timing.path.length() / segments as f64,
        evenness: if matches!(timing.law, Law::OverPlace { .. }) { VARYING_EVENNESS } else { EVENNESS },
        witnesses: timing.law.witnesses(),
        only_forwards: timing.law.only_forwards(),
        last_wait: None,
        pieces: Vec::with_capacity(if are_lines { segments + 1 } else { 3 * segments }),
        most: 0,
    };
    fitter.run()?;
    Ok(Indexed::new(fitter.pieces, timing.duration))
}

/// The table by distance, from the table `by_time` of a motion that keeps one speed along all of `path`.
pub(super) fn at_unit_speed(by_time: &Indexed<Piece>, path: &Path) -> Indexed<Piece> {
    let mut pieces = by_time.pieces.to_vec();
    let mut end = f64::INFINITY;
    for piece in pieces.iter_mut().rev() {
        piece.start = piece.distance.min(end);
        piece.end = std::mem::replace(&mut end, piece.start);
        piece.per_second = (piece.end - piece.start).recip().min(1e38) as f32;
    }
    if let Some(last) = pieces.last_mut() {
        last.coefficients[1] = path.tangent(path.length()).extend(1.0).as_vec4();
        last.per_second = 1.0;
    }
    Indexed::new(pieces, path.length())
}

/// Position and distance at one moment of the law's time, and their rates.
#[derive(Clone, Copy)]
struct Node {
    time: f64,
    value: DVec4,
    rate: DVec4,
    tangent: DVec3,
}

struct Fitter<'a> {
    timing: &'a Timing,
    tolerance: f64,
    negligible: f64,
    evenness: f64,
    witnesses: Vec<f64>,
    only_forwards: bool,
    last_wait: Option<Wait>,
    pieces: Vec<Piece>,
    most: usize,
}

impl Fitter<'_> {
    fn run(&mut self) -> Result<()> {
        let Timing { path, law, waits, .. } = self.timing;
        let segment_times = law.segment_times(path);
        let mut breaks =
            [segment_times.clone(), law.kinks(), waits.iter().map(|wait| wait.law_time).collect()].concat();
        breaks.sort_by(f64::total_cmp);
        // A sliver between two breaks that differ only by rounding would have a speed that is all noise.
        let sliver = 1e-10 * law.duration();
        breaks.dedup_by(|next, kept| *next - *kept <= sliver);
        breaks.last_mut().into_iter().for_each(|last| *last = law.duration());
        self.most = 200_000 + (200 * breaks.len() + 4 * self.witnesses.len()).min(6_000_000);

        let start = path.position(0.0).extend(0.0);
        let mut waits = waits.iter().peekable();
        let mut segment = 0;
        for (index, &from) in breaks.iter().enumerate() {
            while let Some(&wait) = waits.next_if(|wait| wait.law_time <= from + sliver) {
                self.rest(wait.visit.arrive, path.position(wait.distance).extend(wait.distance), DVec4::ZERO);
                self.last_wait = Some(wait);
            }
            let Some(&to) = breaks.get(index + 1).filter(|&&to| self.real_time(to) > self.real_time(from)) else {
                continue;
            };
            let middle = 0.5 * (from + to);
            while segment + 2 < segment_times.len() && segment_times[segment + 1] <= middle {
                segment += 1;
            }
            let branch = law.narrow_branch(middle, segment);
            if let Some((step, ends)) =
                path.segments()[segment].as_a_line().and_then(|step| Some((step, law.as_a_cubic([from, to], branch)?)))
            {
                self.keep_line(segment, step, [from, to], ends)?;
                continue;
            }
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
        Node { time, value: position.extend(reading.distance), rate: tangent.extend(1.0) * reading.speed, tangent }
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
        let allowed = |evenness: f64| self.tolerance.min((evenness * travelled).max(self.negligible)).max(rounding);
        let (along, across) = (allowed(self.evenness), allowed(EVENNESS));
        let errors = |node: &Node| {
            let x = (node.time - from.time) / width;
            let [a, b, c, d, e] = quintic;
            let miss = (a + (b + (c + (d + e * x) * x) * x) * x) * x - (node.value - from.value);
            [miss, a + (2.0 * b + (3.0 * c + (4.0 * d + 5.0 * e * x) * x) * x) * x - node.rate * width]
        };
        let fits = |node: &Node| {
            let [miss, drift] = errors(node);
            let within = |error: DVec4, slack: f64| {
                let sideways = error.xyz().cross(node.tangent);
                error.xyz().length_squared().max(error.w * error.w) <= square(slack * along)
                    && sideways.length_squared() <= square(slack * across)
            };
            within(miss, 1.0) && within(drift, 5.0)
        };
        let witnessed = || {
            let first = self.witnesses.partition_point(|&time| time <= from.time);
            self.witnesses[first..]
                .iter()
                .take_while(|&&time| time < to.time)
                .all(|&time| fits(&self.node(time, branch)))
        };
        if quarters.iter().all(fits) && witnessed() {
            let speeds = [from, quarters[0], middle, quarters[1], to]
                .map(|node| node.rate.xy().length_squared().copysign(node.rate.w));
            let slowest = speeds.into_iter().fold(f64::INFINITY, f64::min).max(0.0).sqrt() * width;
            // The slope's greatest error is 7.8 times a quintic's miss at a quarter, or 2.9 times its slope's there.
            let is_true = |node: &Node| {
                let [miss, drift] = errors(node).map(|error| error.xy().perp_dot(node.rate.xy()).abs());
                square(8.0 * miss + 3.0 * drift)
                    <= square(HEADING_TOLERANCE * slowest) * node.rate.xy().length_squared()
            };
            let is_brisk = slowest >= (0.5 * travelled).max(1e-15) && travelled <= 1e15;
            return self.keep(from, to.time, quintic, is_brisk && quarters.iter().all(is_true));
        }
        // At a corner or an infinite speed no polynomial fits, and a line serves once it is short enough.
        let is_short = travelled <= 0.01 * self.tolerance.min(1e4 * self.negligible);
        if is_short || width <= 1e-14 * self.timing.law.duration() {
            return self.keep(from, to.time, [whole, DVec4::ZERO, DVec4::ZERO, DVec4::ZERO, DVec4::ZERO], false);
        }
        self.fit([from, quarters[0], middle], branch)?;
        self.fit([middle, quarters[1], to], branch)
    }

    /// On a straight leg the position is a cubic in time wherever the distance is, so there is nothing to fit.
    fn keep_line(
        &mut self,
        segment: usize,
        step: DVec3,
        [from, to]: [f64; 2],
        [first, last]: [(f64, f64); 2],
    ) -> Result<()> {
        let (path, tangent) = (&self.timing.path, step.normalize_or(DVec3::X));
        let start = path.segments()[segment].start() + tangent * (first.0 - path.arc().before(segment));
        let (whole, leaving, arriving) = (last.0 - first.0, first.1 * (to - from), last.1 * (to - from));
        let cubic = [leaving, 3.0 * whole - 2.0 * leaving - arriving, leaving + arriving - 2.0 * whole, 0.0, 0.0];
        let slowest =
            leaving.min(arriving).min(1.5 * whole - 0.25 * (leaving + arriving)) * tangent.truncate().length();
        let node = Node { time: from, value: start.extend(first.0), rate: tangent.extend(1.0) * first.1, tangent };
        self.keep(
            node,
            to,
            cubic.map(|term| tangent.extend(1.0) * term),
            slowest >= (0.5 * whole).max(1e-15) && whole <= 1e15,
        )
    }

    fn keep(&mut self, from: Node, to: f64, [b, c, d, e, f]: [DVec4; 5], has_heading: bool) -> Result<()> {
        if self.pieces.len() >= self.most {
            return Err(
                Error::new("the motion changes too often to tabulate; smooth the rule or the path").within("rule")
            );
        }
        let (start, end) = (self.real_time(from.time), self.real_time(to));
        if end > start {
            let coefficients = [from.value.xyz().extend(0.0), b, c, d, e, f].map(|term| term.as_vec4());
            let per_second = (end - start).recip().min(1e38) as f32;
            let gain = (((b + c + d + e + f).w as f32) * (1.0 - 2.0 * f32::EPSILON)).max(0.0);
            let gain = if self.only_forwards { gain } else { f32::NAN };
            let gain = f32::from_bits(gain.to_bits() & !1 | u32::from(has_heading));
            self.push(Piece { coefficients, start, end, distance: from.value.w, per_second, gain });
        }
        Ok(())
    }

    /// A piece that stays at `value`. Only the last, which lasts no time, has a velocity.
    fn rest(&mut self, start: f64, value: DVec4, velocity: DVec4) {
        let mut coefficients = [Vec4::ZERO; 6];
        coefficients[0] = value.xyz().as_vec3().extend(0.0);
        coefficients[1] = velocity.as_vec4().clamp(Vec4::splat(-1e30), Vec4::splat(1e30));
        let per_second = f32::from(velocity != DVec4::ZERO);
        self.push(Piece { coefficients, start, end: start, distance: value.w, per_second, gain: 0.0 });
    }

    fn push(&mut self, mut piece: Piece) {
        match self.pieces.last_mut() {
            Some(last) => {
                piece.start = piece.start.max(last.start).max(f64::MIN_POSITIVE).min(self.timing.duration);
                last.end = piece.start;
            }
            None => piece.start = 0.0,
        }
        self.pieces.push(Piece { end: f64::INFINITY, ..piece });
    }
}

/// The times at which a motion leaps along a path of this `length`, as a stepped ease does.
pub(super) fn cuts(table: &Indexed<Piece>, length: f64) -> Box<[f64]> {
    let mut reached = 0.0;
    let lasting = table.pieces.iter().filter(|piece| piece.end - piece.start > 1e-12 * table.end);
    let is_cut = |piece: &&Piece| {
        let leap = piece.distance - std::mem::replace(&mut reached, piece.distance + f64::from(piece.value(1.0).w));
        leap.abs() > SLIGHTEST_JUMP * length
    };
    lasting.filter(is_cut).map(|piece| piece.start).collect()
}
