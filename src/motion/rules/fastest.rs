//! The `Limits` rule: the fastest motion that a vehicle's limits allow.
//!
//! It works on speed², which even acceleration makes linear in distance. Each limit is then a line, and the
//! answer is the lowest line at every place.

use super::schedule::Schedule;
use crate::{
    path::{Path, Spot},
    portable::square,
};

/// The cornering limit counts as a line over a cell if it strays from one by less than a share of itself: a rough
/// share for finding where it binds, and a fine one there.
const ROUGH: f64 = 0.04;
const FINE: f64 = 1e-4;
/// The fine share grows to this on paths of very many segments, to bound the memory. The promise still holds.
const FINE_WHEN_HUGE: f64 = 1e-3;
/// The share of the path's length below which cells are not halved.
const NARROWEST: f64 = 1e-9;

pub(super) struct Vehicle {
    pub top_speed: f64,
    pub accelerate: f64,
    pub brake: f64,
    pub cornering: f64,
}

/// A stretch over which the speed² that cornering allows is linear.
struct Cell {
    end: f64,
    allowed: [f64; 2],
}

#[derive(Clone, Copy)]
struct Probe {
    t: f64,
    distance: f64,
    allowed: f64,
}

/// The index of the cornering limit among a cell's lines.
const CORNERING: usize = 3;

impl Vehicle {
    pub fn drive(&self, path: &Path, start_speed: Option<f64>, end_speed: Option<f64>) -> Schedule {
        let rough = self.survey(path, std::iter::empty());
        let squares = self.fastest_at_edges(path, &rough, start_speed, end_speed);
        let may_bind = |(index, cell): (usize, &Cell)| {
            let width = cell.end - edge(&rough, index);
            let reachable =
                (squares[index] + 2.0 * self.accelerate * width).min(squares[index + 1] + 2.0 * self.brake * width);
            cell.allowed[0].min(cell.allowed[1]) <= (1.0 + 4.0 * ROUGH) * reachable.min(self.top_speed * self.top_speed)
        };
        let binds: Vec<bool> = rough.iter().enumerate().map(may_bind).collect();
        drop((rough, squares));

        let cells = self.survey(path, binds.into_iter());
        let squares = self.fastest_at_edges(path, &cells, start_speed, end_speed);
        let mut schedule = Schedule::starting_at(squares[0].sqrt());
        let mut active = None;
        for (index, cell) in cells.iter().enumerate() {
            self.cross(edge(&cells, index), cell, [squares[index], squares[index + 1]], &mut active, &mut schedule);
        }
        schedule
    }

    /// The greatest speed² at each cell's edge: a pass forwards for accelerating, and one backwards for braking.
    fn fastest_at_edges(
        &self,
        path: &Path,
        cells: &[Cell],
        start_speed: Option<f64>,
        end_speed: Option<f64>,
    ) -> Vec<f64> {
        let last = cells.len();
        let edge = |index: usize| edge(cells, index);

        let mut squares = vec![self.top_speed * self.top_speed; last + 1];
        for (index, cell) in cells.iter().enumerate() {
            squares[index] = squares[index].min(cell.allowed[0]);
            squares[index + 1] = squares[index + 1].min(cell.allowed[1]);
        }
        let holds = path.marks().iter().filter(|mark| mark.hold > 0.0).map(|mark| mark.distance);
        for stop in path.corners().into_iter().chain(holds) {
            let before = cells.partition_point(|cell| cell.end < stop).min(last - 1);
            squares[before + usize::from(edge(before + 1) - stop < stop - edge(before))] = 0.0;
        }
        let flying = path.is_closed() && start_speed.is_none() && end_speed.is_none();
        if !flying {
            squares[0] = squares[0].min(square(start_speed.unwrap_or(0.0)));
            squares[last] = squares[last].min(square(end_speed.unwrap_or(0.0)));
        }

        // On a flying lap, the second round carries each limit across the seam.
        let join = |squares: &mut [f64]| {
            if flying {
                let lower = squares[0].min(squares[last]);
                (squares[0], squares[last]) = (lower, lower);
            }
        };
        for _ in 0..=usize::from(flying) {
            join(&mut squares);
            for index in 0..last {
                let gain = 2.0 * self.accelerate * (edge(index + 1) - edge(index));
                squares[index + 1] = squares[index + 1].min(squares[index] + gain);
            }
            join(&mut squares);
            for index in (0..last).rev() {
                let loss = 2.0 * self.brake * (edge(index + 1) - edge(index));
                squares[index] = squares[index].min(squares[index + 1] + loss);
            }
        }
        squares
    }

    /// Follows the lowest of the four lines across one cell.
    fn cross(&self, start: f64, cell: &Cell, ends: [f64; 2], active: &mut Option<usize>, schedule: &mut Schedule) {
        let width = cell.end - start;
        let lines = [
            [ends[0], ends[0] + 2.0 * self.accelerate * width],
            [ends[1] + 2.0 * self.brake * width, ends[1]],
            [self.top_speed * self.top_speed; 2],
            cell.allowed,
        ];
        let height = |line: usize, x: f64| lines[line][0] * (1.0 - x) + lines[line][1] * x;
        let lowest = |x: f64| (0..4).min_by(|&a, &b| height(a, x).total_cmp(&height(b, x))).unwrap_or(0);
        let crossing = |(a, b): (usize, usize)| {
            let (at_start, at_end) = (lines[a][0] - lines[b][0], lines[a][1] - lines[b][1]);
            if at_start * at_end < 0.0 { at_start / (at_start - at_end) } else { 1.0 }
        };
        let mut cuts = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (0, 0)].map(crossing);
        cuts.sort_by(f64::total_cmp);

        let mut from = 0.0;
        for to in cuts {
            // A limit that is met within rounding of an edge is met on it.
            let to = if to < 1.0 { to.clamp(1e-12, 1.0 - 1e-12) } else { to };
            if to <= from {
                continue;
            }
            let line = lowest(0.5 * (from + to));
            if active.replace(line) == Some(line) {
                let last = schedule.0.len() - 1;
                if line == CORNERING && from == 0.0 {
                    schedule.0[last].sharp = false;
                } else {
                    schedule.0.truncate(last);
                }
            }
            let (distance, square) =
                if to < 1.0 { (start + to * width, height(lowest(to), to)) } else { (cell.end, ends[1]) };
            schedule.ramp_to(distance.min(cell.end), square.max(0.0).sqrt());
            from = to;
        }
    }

    /// Rough cells, of which those that `refine` says so of are cut finely.
    fn survey(&self, path: &Path, mut refine: impl Iterator<Item = bool>) -> Vec<Cell> {
        let fine = (FINE * path.segments().len() as f64 / 2e4).clamp(FINE, FINE_WHEN_HUGE);
        let mut cells: Vec<Cell> = Vec::new();
        let mut reached = 0.0;
        for (index, segment) in path.segments().iter().enumerate() {
            // Watching the limit up to twice the top speed shows a bend coming before it bites.
            let ruler = Ruler {
                path,
                segment: index,
                cornering: self.cornering,
                ceiling: 4.0 * self.top_speed * self.top_speed,
            };
            let mut keep = |[from, _, to]: [Probe; 3]| {
                if to.distance > cells.last().map_or(0.0, |cell| cell.end) {
                    cells.push(Cell { end: to.distance, allowed: [from.allowed, to.allowed] });
                }
            };
            let mut from = ruler.probe(0.0);
            for to in segment.kinks().into_iter().chain([1.0]).map(|t| ruler.probe(t)) {
                ruler.divide([from, ruler.probe(0.5 * (from.t + to.t)), to], ROUGH, &mut |cell| {
                    if cell[2].distance > reached {
                        reached = cell[2].distance;
                        if refine.next() == Some(true) { ruler.divide(cell, fine, &mut keep) } else { keep(cell) }
                    }
                });
                from = to;
            }
        }
        cells
    }
}

/// The distance at which a cell starts, or with one past the last, the end.
fn edge(cells: &[Cell], index: usize) -> f64 {
    index.checked_sub(1).map_or(0.0, |cell| cells[cell].end)
}

/// Measures the cornering limit on one segment.
struct Ruler<'a> {
    path: &'a Path,
    segment: usize,
    cornering: f64,
    ceiling: f64,
}

impl Ruler<'_> {
    fn probe(&self, t: f64) -> Probe {
        let allowed = self.ceiling.min(self.cornering / self.path.segments()[self.segment].curvature(t));
        Probe { t, distance: self.path.distance_of(Spot { segment: self.segment, t }), allowed }
    }

    fn divide(&self, cell @ [from, middle, to]: [Probe; 3], share: f64, keep: &mut dyn FnMut([Probe; 3])) {
        let width = to.distance - from.distance;
        let (left, right) = (self.probe(0.5 * (from.t + middle.t)), self.probe(0.5 * (middle.t + to.t)));
        let on_the_line = |inner: &Probe| {
            let expected = from.allowed + (to.allowed - from.allowed) * (inner.distance - from.distance) / width;
            (inner.allowed - expected).abs() <= share * inner.allowed
        };
        let never_bites = [from, left, middle, right, to].iter().all(|probe| probe.allowed >= 0.5 * self.ceiling);
        let is_narrowest = width <= NARROWEST * self.path.length() || to.t - from.t < 1e-12;
        if is_narrowest || never_bites || [left, middle, right].iter().all(on_the_line) {
            keep(cell);
        } else {
            self.divide([from, left, middle], share, keep);
            self.divide([middle, right, to], share, keep);
        }
    }
}
