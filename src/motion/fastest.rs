//! The `Limits` rule: the fastest motion that a vehicle's limits allow.
//!
//! It works on speed², which even acceleration makes linear in distance. Each limit is then a line, and the
//! answer is the lowest line at every place.

use super::schedule::Schedule;
use crate::{Path, path::Spot};

/// The cornering limit counts as a line over a cell if it strays from one by less than this share.
const LINEAR: f64 = 1e-4;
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
        let cells = self.survey(path);
        let last = cells.len();
        let edge = |index: usize| index.checked_sub(1).map_or(0.0, |cell| cells[cell].end);

        let mut squares = vec![self.top_speed * self.top_speed; last + 1];
        for (index, cell) in cells.iter().enumerate() {
            squares[index] = squares[index].min(cell.allowed[0]);
            squares[index + 1] = squares[index + 1].min(cell.allowed[1]);
        }
        let holds = path.marks().iter().filter(|mark| mark.hold > 0.0).map(|mark| mark.distance);
        for stop in path.corners().into_iter().map(|corner| path.distance_of(corner)).chain(holds) {
            let before = cells.partition_point(|cell| cell.end < stop).min(last - 1);
            squares[before + usize::from(edge(before + 1) - stop < stop - edge(before))] = 0.0;
        }
        let flying = path.is_closed() && start_speed.is_none() && end_speed.is_none();
        if !flying {
            squares[0] = squares[0].min(start_speed.unwrap_or(0.0).powi(2));
            squares[last] = squares[last].min(end_speed.unwrap_or(0.0).powi(2));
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

        let mut schedule = Schedule::starting_at(squares[0].sqrt());
        let mut active = None;
        for (index, cell) in cells.iter().enumerate() {
            self.cross(edge(index), cell, [squares[index], squares[index + 1]], &mut active, &mut schedule);
        }
        schedule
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

    fn survey(&self, path: &Path) -> Vec<Cell> {
        // Watching the limit up to twice the top speed shows a bend coming before it bites.
        let ceiling = 4.0 * self.top_speed * self.top_speed;
        let mut cells = Vec::new();
        for (index, segment) in path.segments().iter().enumerate() {
            let probe = |t: f64| Probe {
                t,
                distance: path.distance_of(Spot { segment: index, t }),
                allowed: ceiling.min(self.cornering / segment.curvature(t)),
            };
            let mut from = probe(0.0);
            for to in segment.kinks().into_iter().chain([1.0]).map(probe) {
                divide(
                    [from, probe(0.5 * (from.t + to.t)), to],
                    &probe,
                    ceiling,
                    NARROWEST * path.length(),
                    &mut cells,
                );
                from = to;
            }
        }
        cells
    }
}

fn divide(
    [from, middle, to]: [Probe; 3],
    probe: &impl Fn(f64) -> Probe,
    ceiling: f64,
    narrowest: f64,
    cells: &mut Vec<Cell>,
) {
    let width = to.distance - from.distance;
    let (left, right) = (probe(0.5 * (from.t + middle.t)), probe(0.5 * (middle.t + to.t)));
    let on_the_line = |inner: &Probe| {
        let expected = from.allowed + (to.allowed - from.allowed) * (inner.distance - from.distance) / width;
        (inner.allowed - expected).abs() <= LINEAR * inner.allowed
    };
    let never_bites = [from, left, middle, right, to].iter().all(|probe| probe.allowed >= 0.5 * ceiling);
    if width <= narrowest || to.t - from.t < 1e-12 || never_bites || [left, middle, right].iter().all(on_the_line) {
        if to.distance > cells.last().map_or(0.0, |cell| cell.end) {
            cells.push(Cell { end: to.distance, allowed: [from.allowed, to.allowed] });
        }
    } else {
        divide([from, left, middle], probe, ceiling, narrowest, cells);
        divide([middle, right, to], probe, ceiling, narrowest, cells);
    }
}
