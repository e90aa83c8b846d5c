//! A rule solved on one path: distance as a function of the rule's own time, before pace and holds.

use super::{
    by_place::{self, TimeByPlace},
    by_time,
    custom::{CustomRule, Function},
    eased::{EASE_SAMPLES, Eased},
    fastest,
    formula::{Formula, TIME_NAMES},
    rule::Rule,
    schedule::Schedule,
};
use crate::{
    compat::curve::EaseFunction,
    ease,
    error::Result,
    path::{Integral, Path, Spot, bisect},
};

pub(crate) enum Law {
    Schedule(Schedule),
    Eased(Eased),
    /// Runs for one unit of time. `farthest` is the greatest share reached by each of many even moments.
    Ease {
        function: EaseFunction,
        farthest: Vec<f64>,
    },
    /// Runs for one unit of time. The integral of speed gives relative distance.
    OverTime(Integral),
    /// The integral of slowness gives time, segment by segment.
    OverPlace {
        time: Integral,
        kinks: Vec<f64>,
        is_wild: bool,
    },
}

/// Where a follower is, and its speed by the law's own time. The speed may be infinite.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub distance: f64,
    pub speed: f64,
    pub spot: Spot,
}

/// Which smooth branch of a law to read. It spares searches, and picks the side at a jump.
#[derive(Clone, Copy)]
pub(crate) struct Branch {
    time: f64,
    piece: usize,
    segment: Option<usize>,
}

impl Law {
    /// Solves any rule but `KeyTimes`, on a path of some length.
    pub fn new(path: &Path, rule: &Rule) -> Result<Self> {
        let length = path.length();
        Ok(Self::Schedule(match rule {
            Rule::Constant => Schedule::steady(length, 1.0),
            &Rule::Accelerate { from, to } => by_time::profile(&[(0.0, from), (1.0, to)], length)?,
            Rule::Steps(steps) => by_time::steps(steps, path),
            Rule::SpeedOverTime(points) => by_time::profile(points, length)?,
            Rule::SpeedOverDistance(points) => {
                by_place::profile(by_time::padded(points).map(|(share, speed)| (share * length, speed)), path)?
            }
            Rule::KeySpeeds => by_place::profile(by_place::key_speeds(path)?.into_iter(), path)?,
            &Rule::Limits { top_speed, accelerate, brake, cornering, start_speed, end_speed } => {
                fastest::Vehicle { top_speed, accelerate, brake, cornering }.drive(path, start_speed, end_speed)
            }
            &Rule::Ease(function) => {
                let shares = (0..=EASE_SAMPLES).map(|step| step as f64 / EASE_SAMPLES as f64);
                let farthest = shares.scan(0.0, |farthest: &mut f64, t| {
                    *farthest = farthest.max(ease::evaluate(function, t, t).0);
                    Some(*farthest)
                });
                return Ok(Self::Ease { function, farthest: farthest.collect() });
            }
            Rule::TimeFormula(text) => {
                let formula = Formula::parse(text, TIME_NAMES)?;
                return by_time::integrate(&|t| formula.evaluate(&[t])).map(Self::OverTime);
            }
            Rule::Custom(CustomRule(Function::OfTime(speed))) => {
                return by_time::integrate(&**speed).map(Self::OverTime);
            }
            _ => match by_place::integrate(path, rule)? {
                Some(TimeByPlace { time, kinks, is_wild }) => return Ok(Self::OverPlace { time, kinks, is_wild }),
                None => Schedule::steady(length, 1.0),
            },
        }))
    }

    pub fn duration(&self) -> f64 {
        match self {
            Self::Schedule(schedule) | Self::Eased(Eased { schedule, .. }) => schedule.last().time,
            Self::Ease { .. } | Self::OverTime(_) => 1.0,
            Self::OverPlace { time, .. } => time.total(),
        }
    }

    /// False for the easing functions that overshoot or bounce.
    pub fn only_forwards(&self) -> bool {
        let Self::Ease { function, farthest } = self else {
            return !matches!(self, Self::Eased(eased) if !eased.only_forwards());
        };
        let share = |step: usize| step as f64 / EASE_SAMPLES as f64;
        farthest
            .iter()
            .enumerate()
            .all(|(step, &most)| ease::evaluate(*function, share(step), share(step)).0 >= most - 1e-12)
    }

    /// The branch that holds `time`.
    pub fn branch(&self, time: f64) -> Branch {
        let piece = if let Self::Schedule(schedule) = self { schedule.piece_at(time) } else { 0 };
        Branch { time, piece, segment: None }
    }

    /// The same, for reading many times within the segment that is reached at `time`.
    pub fn narrow_branch(&self, time: f64, segment: usize) -> Branch {
        Branch { segment: Some(segment), ..self.branch(time) }
    }

    #[inline]
    pub fn read(&self, path: &Path, time: f64, branch: Branch) -> Reading {
        let (arc, length) = (path.arc(), path.length());
        let (distance, speed) = match self {
            Self::Schedule(schedule) => schedule.read(schedule.piece_near(branch.piece, time), time),
            Self::Eased(eased) => eased.read(time, branch.time),
            Self::Ease { function, .. } => {
                let (share, slope) = ease::evaluate(*function, time, branch.time);
                (share * length, slope * length)
            }
            Self::OverTime(integral) => {
                let (value, slope) = integral.at(0, time);
                (value / integral.total() * length, slope.max(0.0) / integral.total() * length)
            }
            Self::OverPlace { time: integral, .. } => {
                let (segment, t, time_per_t) = integral.invert(time, branch.segment);
                let (distance, distance_per_t) = arc.at(segment, t);
                let speed = if time_per_t > 0.0 { distance_per_t.max(0.0) / time_per_t } else { f64::INFINITY };
                return Reading { distance, speed, spot: Spot { segment, t } };
            }
        };
        // An easing function may swing out of the segment that it first reached.
        let slack = 1e-12 * length;
        let segment =
            branch.segment.filter(|&at| arc.before(at) - slack <= distance && distance <= arc.before(at + 1) + slack);
        let (segment, t, _) = arc.invert(if segment.is_some() { distance } else { path.confine(distance) }, segment);
        Reading { distance, speed, spot: Spot { segment, t } }
    }

    /// Distance and speed at both `times`, if one cubic in time gives the distance all the way between.
    pub fn as_a_cubic(&self, times: [f64; 2], branch: Branch) -> Option<[(f64, f64); 2]> {
        let Self::Schedule(schedule) = self else { return None };
        let is_one = times.iter().all(|&time| schedule.piece_near(branch.piece, time) == branch.piece);
        is_one.then(|| times.map(|time| schedule.read(branch.piece, time)))
    }

    /// When `distance`, which lies on the path, is first reached.
    pub fn time_at(&self, path: &Path, distance: f64) -> f64 {
        let share = distance / path.length();
        match self {
            Self::Schedule(schedule) => schedule.time_at(distance),
            Self::Eased(eased) => eased.time_at(distance),
            _ if share <= 0.0 => 0.0,
            _ if share >= 1.0 => self.duration(),
            Self::Ease { function, farthest } => {
                let step = farthest.partition_point(|&reached| reached < share).min(EASE_SAMPLES);
                let [low, high] = [step.saturating_sub(1), step].map(|step| step as f64 / EASE_SAMPLES as f64);
                bisect(low, high, |t| ease::evaluate(*function, t, t).0 >= share)
            }
            Self::OverTime(integral) => integral.invert(share * integral.total(), None).1,
            Self::OverPlace { time, .. } => {
                let Spot { segment, t } = path.spot(distance);
                time.at(segment, t).0
            }
        }
    }

    /// When each segment is first reached, then the end.
    pub fn segment_times(&self, path: &Path) -> Vec<f64> {
        let starts = (0..path.segments().len()).map(|segment| match self {
            Self::OverPlace { time, .. } => time.before(segment),
            _ => self.time_at(path, path.arc().before(segment)),
        });
        starts.chain([self.duration()]).collect()
    }

    /// The times at which the law itself is not smooth.
    pub fn kinks(&self) -> Vec<f64> {
        match self {
            Self::Schedule(schedule) => {
                schedule.0.iter().filter(|moment| moment.sharp).map(|moment| moment.time).collect()
            }
            Self::Eased(eased) => {
                eased.schedule.0.iter().map(|moment| moment.time).chain(eased.times_of(ease::kinks)).collect()
            }
            Self::Ease { function, .. } => ease::kinks(*function),
            Self::OverTime(_) => Vec::new(),
            Self::OverPlace { kinks, .. } => kinks.clone(),
        }
    }

    /// Rising times at which any approximation must be tested, since a few even samples could miss what happens there.
    pub fn witnesses(&self) -> Vec<f64> {
        // Off-centre, so that a rhythm in the rule cannot fall in step with them.
        let inside = |edges: Vec<f64>| edges.windows(2).map(|pair| pair[0] + 0.382 * (pair[1] - pair[0])).collect();
        match self {
            Self::OverTime(integral) => inside(integral.panel_parameters().chain([1.0]).collect()),
            Self::OverPlace { time, is_wild: true, .. } => inside(time.panel_starts().to_vec()),
            Self::Ease { function, .. } => ease::swings(*function),
            Self::Eased(eased) => eased.times_of(ease::swings).collect(),
            _ => Vec::new(),
        }
    }
}
