//! Turning a path into a hierarchy, so that it can be edited coarsely.

use super::{Hierarchy, Knots, Offset, hierarchy::subdivide};
use crate::{
    Path,
    error::{Result, brief, require},
    limits,
    path::Banded,
};
use bevy::math::{DVec2, DVec3};

/// Samples for each span or path segment, whichever are more.
const SAMPLES_PER_SPAN: usize = 12;
/// The share of the tolerance allowed at the samples. The rest is for what happens between them.
const AT_SAMPLES: f64 = 0.9;

impl Hierarchy {
    /// A hierarchy on `base_points` coarse points that stays within `tolerance` of an open, flat path.
    ///
    /// Each level is the best fit at its scale and stores only the offsets that matter. Key names, times and
    /// holds do not carry over.
    pub fn from_path(path: &Path, base_points: usize, tolerance: f64) -> Result<Self> {
        require!(!path.is_closed(), "closed", "a hierarchy is an open curve; open the path first");
        require!(
            path.is_flat() && path.position(0.0).z == 0.0,
            "keys",
            "a hierarchy is flat; set every key's z to 0 first"
        );
        require!(base_points >= 4, "base", "a hierarchy needs at least four base points, not {base_points}");
        limits::check_count(base_points, "base points")?;
        limits::check_positive(tolerance, "tolerance")?;

        let mut hierarchy = Self::new(Level::new(path, base_points).best_fit());
        let mut points = hierarchy.control_points(0)?;
        for depth in 0.. {
            let level = Level::new(path, points.len());
            if depth > 0 {
                for (index, (point, best)) in points.iter_mut().zip(level.best_fit()).enumerate() {
                    let matters = point.position.distance(best) > 0.4 * tolerance;
                    if let Some(offset) = point.offset_to(best).filter(|_| matters) {
                        hierarchy.offsets.push(Offset::new(depth, index, offset.x, offset.y));
                        point.position += point.axis.rotate(offset);
                    }
                }
            }
            let worst = level.worst_miss(|index| points[index].position);
            if worst <= AT_SAMPLES * tolerance {
                break;
            }
            require!(
                hierarchy.check_level(depth + 1, "level").is_ok() && points.len() < limits::KEYS / 16,
                "tolerance",
                "the finest level is still {} from the path; allow a larger tolerance",
                brief(worst)
            );
            points = subdivide(&points, hierarchy.frame);
        }
        Ok(hierarchy)
    }
}

/// The path sampled evenly by distance, against the knots of one level.
struct Level {
    knots: Knots,
    samples: Vec<DVec3>,
}

impl Level {
    fn new(path: &Path, points: usize) -> Self {
        let count = SAMPLES_PER_SPAN * points.max(path.segments().len()).max(64);
        let samples = (0..=count).map(|step| path.position(path.length() * step as f64 / count as f64)).collect();
        Self { knots: Knots::uniform(3, points - 3), samples }
    }

    fn rows(&self) -> impl Iterator<Item = (usize, [f64; 4], DVec3)> {
        self.samples.iter().enumerate().map(|(step, &sample)| {
            let x = step as f64 / (self.samples.len() - 1) as f64;
            let first = self.knots.span_at(x);
            (first, self.knots.cubic_shares(first, [x; 3]), sample)
        })
    }

    /// The least-squares control points, with both ends on the path's.
    fn best_fit(&self) -> Vec<DVec2> {
        let count = self.knots.control_count();
        let ends = [(0, self.samples[0]), (count - 1, self.samples[self.samples.len() - 1])];
        let mut system = Banded::new(count);
        self.rows().for_each(|(first, shares, sample)| system.add(first, &shares, sample, 1.0));
        ends.iter().for_each(|&(index, end)| system.add(index, &[1.0], end, 1e12));
        let mut points = system.solve();
        ends.iter().for_each(|&(index, end)| points[index] = end);
        points.into_iter().map(DVec3::truncate).collect()
    }

    fn worst_miss(&self, control: impl Fn(usize) -> DVec2) -> f64 {
        let miss = |(first, shares, sample): (usize, [f64; 4], DVec3)| {
            (0..4).map(|at| control(first + at) * shares[at]).sum::<DVec2>().distance(sample.truncate())
        };
        self.rows().map(miss).fold(0.0, f64::max)
    }
}
