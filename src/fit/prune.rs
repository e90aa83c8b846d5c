//! The second step of a fit: removing each key that its neighbours can move to make up for.

use super::{
    ring::{MOST_STEPS, Ring},
    trace::{Knot, Trace},
};

const MOST_SWEEPS: usize = 12;
/// The work allowed for polishing, in spline evaluations: a fixed part, and a part for each sample.
const BUDGET: (usize, usize) = (40_000_000, 350);

/// The thinned keys. `knots` must be within tolerance, and so is the result.
pub(super) fn thin_out(trace: &Trace, mut knots: Vec<Knot>, progress: &mut dyn FnMut(f64)) -> Vec<Knot> {
    if knots.len() < 2 {
        return knots;
    }
    let budget = BUDGET.0 + BUDGET.1 * trace.samples.len();
    let mut work = 0;
    for sweep in 0..MOST_SWEEPS {
        // The first sweep only drops keys, which is cheap. Each later one spreads most of the work left over its keys.
        let allowance = if sweep == 0 { 0 } else { budget.saturating_sub(work) * 2 / 3 };
        let mut ring = Ring::new(trace, &knots);
        let count = ring.knots.len();
        for visited in 0..count {
            let steps = if ring.work < allowance / count * (visited + 1) { MOST_STEPS } else { 0 };
            if ring.knots[0].pinned || ring.knots[0].settled || !ring.mend(true, steps) {
                ring.knots[0].settled |= steps > 0;
                ring.knots.rotate_left(1);
            }
            if visited % 256 == 0 {
                progress(((work + ring.work) as f64 / budget as f64).min(1.0));
            }
        }
        let thinned = ring.verified();
        work += ring.work;
        let Some(thinned) = thinned else { continue };
        let is_stuck = sweep > 0 && thinned.len() == knots.len();
        knots = thinned;
        if is_stuck || work > budget {
            break;
        }
    }
    knots
}
