//! Hermite interpolation with a TAP turn: the positive radii with the least ∫ρ′² that reach a point.
//!
//! The end point is linear in the radii (Yoshida et al., equation 9), so this is a small quadratic programme.

use super::{
    Knots,
    turn_profile::{Course, Profile},
};
use crate::{
    error::{Error, Result, brief},
    path::eliminate,
    portable::powi,
};
use bevy::math::DVec2;

const DEGREE: usize = 3;
const EVEN_SPANS: usize = 16;
/// How often the end spans are halved for a point near the edge of reach, where the turn crowds into one end.
const HALVINGS: [i32; 3] = [0, 6, 18];
/// The least radius, as a share of the mean one that the chord suggests.
const LEAST_RADIUS: [f64; 3] = [1e-2, 1e-4, 1e-8];

pub(super) fn solve(course: Course, to: DVec2, sweep: f64, end_radii: [Option<f64>; 2]) -> Result<Profile> {
    // Seen from the middle heading, with the sideways part scaled up, even a narrow turn is well conditioned.
    let normalise = |chord: DVec2| chord / DVec2::new(sweep.abs(), sweep.abs() * sweep.abs().min(1.0));
    let chord = DVec2::from_angle(-course.heading - 0.5 * sweep).rotate(to - course.position);
    let typical = match chord.length() / sweep.abs() {
        0.0 => end_radii[0].or(end_radii[1]).ok_or_else(|| {
            Error::new("the turn ends where it starts, so any size would reach; give it a start_radius").within("at")
        })?,
        radius => radius,
    };
    for (halvings, least) in HALVINGS.into_iter().zip(LEAST_RADIUS) {
        let knots = graded_knots(halvings);
        let count = knots.control_count();
        let columns = reach_of_each_radius(&knots, sweep).into_iter().map(normalise).collect();
        let mut floor = vec![least; count];
        let mut fixed = vec![false; count];
        for (index, radius) in [0, count - 1].into_iter().zip(end_radii) {
            if let Some(radius) = radius {
                (floor[index], fixed[index]) = (radius / typical, true);
            }
        }
        let programme =
            Programme { roughness: roughness(&knots), columns, target: normalise(chord) / typical, floor, fixed };
        if let Some(radii) = programme.solve() {
            return Ok(Profile { sweep, knots, radii: radii.into_iter().map(|radius| radius * typical).collect() });
        }
    }
    let bearing = (chord.to_angle() + 0.5 * sweep).to_degrees();
    let angle = sweep.to_degrees();
    let cause = if chord.to_angle().abs() < 0.5 * sweep.abs() {
        "it lies at the very edge of what this turn can reach, or too near for the end radii; change those, or move it"
            .into()
    } else {
        format!(
            "it lies at a bearing of {}° from the heading, and a turn of {}° reaches only bearings strictly between 0° \
             and {1}°; move the point or change the angle",
            brief(bearing),
            brief(angle)
        )
    };
    Err(Error::new(format!("({}, {}) is out of reach: {cause}", brief(to.x), brief(to.y))).within("at"))
}

fn graded_knots(halvings: i32) -> Knots {
    let even = (0..=EVEN_SPANS).map(|joint| joint as f64 / EVEN_SPANS as f64);
    let near_ends = (1..=halvings).map(|halving| powi(0.5, halving) / EVEN_SPANS as f64).flat_map(|x| [x, 1.0 - x]);
    let mut joints: Vec<f64> = even.chain(near_ends).collect();
    joints.sort_by(f64::total_cmp);
    Knots::clamped(DEGREE, joints)
}

/// How far one unit of each control radius carries the end point, seen from the middle heading.
fn reach_of_each_radius(knots: &Knots, sweep: f64) -> Vec<DVec2> {
    let mut reaches = vec![DVec2::ZERO; knots.control_count()];
    for (first, from, to) in knots.spans() {
        let course = Course { position: DVec2::ZERO, heading: sweep * (from - 0.5) };
        let local = knots.values[first..first + 2 * DEGREE + 2].iter().map(|knot| (knot - from) / (to - from));
        let knots = Knots { degree: DEGREE, values: local.collect() };
        let mut span = Profile { sweep: sweep * (to - from), knots, radii: Vec::new() };
        for control in 0..=DEGREE {
            span.radii = (0..=DEGREE).map(|other| f64::from(other == control)).collect();
            reaches[first + control] += span.turns(course).map(|turn| turn.displacement(1.0).truncate()).sum::<DVec2>();
        }
    }
    reaches
}

/// The matrix whose quadratic form in the radii is ∫ρ′². Three Gauss points a span are exact for it.
fn roughness(knots: &Knots) -> Vec<Vec<f64>> {
    let count = knots.control_count();
    let mut matrix = vec![vec![0.0; count]; count];
    for (first, from, to) in knots.spans() {
        for (node, weight) in [(-0.15_f64.sqrt(), 5.0 / 18.0), (0.0, 8.0 / 18.0), (0.15_f64.sqrt(), 5.0 / 18.0)] {
            let x = from + (0.5 + node) * (to - from);
            let (low, high) = (knots.cubic_shares(first, [x, x, from]), knots.cubic_shares(first, [x, x, to]));
            for row in 0..4 {
                for column in 0..4 {
                    let slopes = 9.0 * (high[row] - low[row]) * (high[column] - low[column]);
                    matrix[first + row][first + column] += weight * slopes / (to - from);
                }
            }
        }
    }
    matrix
}

/// Minimise xᵀ·roughness·x, where Σ xᵢ·columnsᵢ = target, x ≥ floor, and the fixed x stay on their floor.
struct Programme {
    roughness: Vec<Vec<f64>>,
    columns: Vec<DVec2>,
    target: DVec2,
    floor: Vec<f64>,
    fixed: Vec<bool>,
}

impl Programme {
    /// The primal active-set method: walk towards the best point of the current face, stopping at any floor met.
    fn solve(&self) -> Option<Vec<f64>> {
        let mut radii = self.feasible()?;
        let mut held = self.fixed.clone();
        for _ in 0..10 * radii.len() {
            let Some((best, pull)) = self.best_on_face(&held) else { break };
            if best.iter().zip(&self.floor).all(|(radius, floor)| radius >= floor) {
                radii = best;
                let slope = |index: usize| {
                    let curvature: f64 = self.roughness[index].iter().zip(&radii).map(|(entry, x)| entry * x).sum();
                    curvature + pull.dot(self.columns[index])
                };
                let releasable = (0..radii.len()).filter(|&index| held[index] && !self.fixed[index]);
                match releasable.map(|index| (index, slope(index))).min_by(|a, b| a.1.total_cmp(&b.1)) {
                    Some((index, slope)) if slope < -1e-9 => held[index] = false,
                    _ => break,
                }
            } else {
                let blocked = (0..radii.len()).filter(|&index| best[index] < self.floor[index]);
                let steps =
                    blocked.map(|index| (index, (radii[index] - self.floor[index]) / (radii[index] - best[index])));
                let (index, step) = steps.min_by(|a, b| a.1.total_cmp(&b.1))?;
                for ((radius, best), floor) in radii.iter_mut().zip(best).zip(&self.floor) {
                    *radius = (*radius + step * (best - *radius)).max(*floor);
                }
                held[index] = true;
            }
        }
        (self.shortfall(&radii).length() <= 1e-8 * self.target.length().max(1.0)).then_some(radii)
    }

    fn shortfall(&self, radii: &[f64]) -> DVec2 {
        self.target - self.columns.iter().zip(radii).map(|(column, radius)| *column * *radius).sum::<DVec2>()
    }

    /// In the plane, if any radii reach the target then two of them can do all the work.
    fn feasible(&self) -> Option<Vec<f64>> {
        let rest = self.shortfall(&self.floor);
        let free = || (0..self.floor.len()).filter(|&index| !self.fixed[index]);
        let pairs = free().flat_map(|a| free().filter(move |&b| b > a).map(move |b| (a, b)));
        let solutions = pairs.map(|(a, b)| {
            let (first, second) = (self.columns[a], self.columns[b]);
            (a, b, DVec2::new(rest.perp_dot(second), first.perp_dot(rest)) / first.perp_dot(second))
        });
        let (a, b, extra) = solutions
            .filter(|(_, _, extra)| extra.is_finite() && extra.min_element() >= 0.0)
            .min_by(|left, right| left.2.element_sum().total_cmp(&right.2.element_sum()))?;
        let mut radii = self.floor.clone();
        radii[a] += extra.x;
        radii[b] += extra.y;
        Some(radii)
    }

    /// The minimum with the `held` radii on their floors, and the Lagrange multiplier of the end point.
    fn best_on_face(&self, held: &[bool]) -> Option<(Vec<f64>, DVec2)> {
        let count = held.len();
        let stationary = |index: usize| {
            if held[index] {
                let mut row = vec![0.0; count + 3];
                (row[index], row[count + 2]) = (1.0, self.floor[index]);
                return row;
            }
            let mut row = [&self.roughness[index][..], &self.columns[index].extend(0.0).to_array()].concat();
            row.iter_mut().for_each(|entry| *entry /= self.roughness[index][index]);
            row
        };
        let reaches =
            |axis: usize| self.columns.iter().map(|column| column[axis]).chain([0.0, 0.0, self.target[axis]]).collect();
        let mut solution = eliminate((0..count).map(stationary).chain((0..2).map(reaches)).collect())?;
        let pull = DVec2::from_slice(&solution.split_off(count));
        (0..count).filter(|&index| held[index]).for_each(|index| solution[index] = self.floor[index]);
        Some((solution, pull))
    }
}
