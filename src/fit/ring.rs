//! Working on a path a few keys at a time, so that the work grows linearly with its length.

use super::{
    grow::USABLE,
    polish::Polish,
    trace::{Knot, Trace},
    window::Spline,
};
use crate::portable::powi;
use std::collections::VecDeque;

/// The keys on each side of the front one that may move.
pub(super) const FREE: usize = 3;
/// A run is judged without the rest of the path, so it keeps a little more in hand than the whole does.
const GOAL: f64 = 0.985;
pub(super) const MOST_STEPS: usize = 12;

/// The keys, rotated so that the one being worked on is in front. A closed trace's last key is left out.
pub(super) struct Ring<'a> {
    trace: &'a Trace,
    pub knots: VecDeque<Knot>,
    /// Every removed key, to be put back if the whole path turns out to need it.
    removed: Vec<Knot>,
    pub work: usize,
}

impl<'a> Ring<'a> {
    pub fn new(trace: &'a Trace, knots: &[Knot]) -> Self {
        let knots = knots[..knots.len() - usize::from(trace.closed)].iter().copied().collect();
        Self { trace, knots, removed: Vec::new(), work: 0 }
    }

    fn index(&self, offset: isize) -> usize {
        offset.rem_euclid(self.knots.len() as isize) as usize
    }

    /// How many keys in `direction` a change at the front can be felt.
    fn reach(&self, direction: isize) -> usize {
        let knot = |steps: usize| self.knots[self.index(direction * steps as isize)];
        let leg = |steps: usize| knot(steps).at.distance(knot(steps + 1).at);
        let shortest = (0..=FREE).map(leg).fold(f64::INFINITY, f64::min).max(self.trace.tolerance);
        // A change of slope fades by about a third a key, but a long segment makes much of it.
        let is_felt = |steps: usize| {
            steps < FREE + 4
                || (0..3).any(|on| powi(0.35, (steps + on - FREE) as i32) * leg(steps + on) > 0.04 * shortest)
        };
        (0..FREE + 12).find(|&steps| (!self.trace.closed && knot(steps).pinned) || !is_felt(steps)).unwrap_or(FREE + 12)
    }

    /// Polishes the keys round the front one, without it if `remove`. Changes nothing unless the goal is reached.
    pub fn mend(&mut self, remove: bool, steps: usize) -> bool {
        self.rework(remove, |polish| polish.reach(GOAL * polish.trace.tolerance, steps))
    }

    /// Hands `improve` the keys round the front one, without it if `remove`, and keeps its changes if it says so.
    pub fn rework(&mut self, remove: bool, improve: impl FnOnce(&mut Polish) -> bool) -> bool {
        let (count, period) = (self.knots.len(), self.trace.last() as f64);
        let is_start = self.knots[0].along == 0.0;
        let open_end = |is_this_end: bool, direction: isize| match self.knots[0].pinned && !self.trace.closed {
            true if is_this_end => 0,
            true => (count - 1).min(FREE + 8),
            false => self.reach(direction),
        };
        let (mut behind, mut ahead) = (open_end(is_start, -1), open_end(!is_start, 1));
        let is_whole_ring = self.trace.closed && behind + ahead + 1 >= count;
        if is_whole_ring {
            behind = (0..count).find(|&steps| self.knots[self.index(-(steps as isize))].pinned).unwrap_or(0);
            ahead = count - behind;
        }
        let offsets: Vec<isize> =
            (-(behind as isize)..=ahead as isize).filter(|&offset| !remove || offset != 0).collect();
        let mut knots: Vec<Knot> = offsets.iter().map(|&offset| self.knots[self.index(offset)]).collect();
        for index in 1..knots.len() {
            if knots[index].along <= knots[index - 1].along {
                knots[index].along += period;
            }
        }
        let last = knots.len() - 1;
        // The timing of a run's outermost segments depends on keys outside it.
        let unsure = |end: usize| usize::from(self.trace.is_timed() && !knots[end].pinned);
        let (scored, free) = (
            unsure(0)..last - unsure(last),
            behind.saturating_sub(FREE).max(1)..(behind + FREE + usize::from(!remove)).min(last),
        );
        let mut polish = Polish { trace: self.trace, knots, free: free.clone(), scored, work: 0 };
        let reached = improve(&mut polish);
        self.work += polish.work;
        if !reached {
            return false;
        }
        for (position, (offset, knot)) in offsets.into_iter().zip(polish.knots).enumerate() {
            let along = if self.trace.closed && knot.along >= period { knot.along - period } else { knot.along };
            let index = self.index(offset);
            self.knots[index] = Knot { along, settled: knot.settled && !free.contains(&position), ..knot };
        }
        if remove {
            self.removed.extend(self.knots.pop_front());
        }
        true
    }

    /// The keys in order, once the whole path has been measured and any miss between runs mended.
    pub fn verified(&mut self) -> Option<Vec<Knot>> {
        let allowed = USABLE * self.trace.tolerance;
        self.removed.sort_by(|a, b| a.along.total_cmp(&b.along));
        for round in 0..20 {
            let first = self.knots.iter().position(|knot| knot.along == 0.0)?;
            self.knots.rotate_left(first);
            let seam = Knot { along: self.trace.last() as f64, ..self.knots[0] };
            let mut knots: Vec<Knot> = self.knots.iter().copied().chain(self.trace.closed.then_some(seam)).collect();
            let spline = Spline::new(self.trace, &knots);
            spline.note_slopes(&mut knots);
            let misses = spline.worst_misses(self.trace, &knots, allowed);
            self.work += 4 * self.trace.samples.len();
            if misses.iter().all(|miss| miss.size <= allowed) {
                return Some(knots);
            }
            self.knots.iter_mut().zip(&knots).for_each(|(knot, solved)| knot.slope = solved.slope);
            for (miss, pair) in misses.iter().zip(knots.windows(2)) {
                let is_mended = miss.size <= allowed || (round % 2 == 0 && self.mend(false, MOST_STEPS));
                let next = self.knots[self.index(1)];
                let restored =
                    (!is_mended).then(|| self.to_restore(miss.along.max(pair[0].along), self.knots[0], next));
                self.knots.rotate_left(1);
                self.knots.extend(restored.flatten());
            }
        }
        None
    }

    /// A key for between two others: the removed one nearest to `along`, or else the trace's own point midway.
    fn to_restore(&self, along: f64, from: Knot, to: Knot) -> Option<Knot> {
        let end = if to.along > from.along { to.along } else { self.trace.last() as f64 };
        let fits = |knot: &Knot| {
            from.along < knot.along
                && knot.along < end
                && (!self.trace.is_timed() || from.time < knot.time && knot.time < to.time)
        };
        let next = self.removed.partition_point(|knot| knot.along < along);
        let nearby = self.removed[next.saturating_sub(1)..].iter().take(2).copied();
        let middle = from.along.midpoint(end);
        let midway = Knot {
            at: self.trace.point(middle),
            time: self.trace.blend(middle, |sample| sample.time),
            along: middle,
            pinned: false,
            is_aimed: false,
            ..from
        };
        nearby.chain([midway]).find(fits).map(|knot| Knot { settled: true, ..knot })
    }
}
