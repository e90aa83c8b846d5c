//! Rules that give speed by place. Time is the integral of slowness, one over the speed, along the path.

use super::{
    by_time::{LEAST_STRETCHES, SPEED_CURE, USER_ACCURACY, describe_bad, padded},
    custom::{CustomRule, Function, Place},
    formula::{Formula, PLACE_NAMES},
    rule::{CurvatureSource, Rule},
    schedule::Schedule,
};
use crate::{
    error::{Error, Result, brief},
    path::{Accuracy, Fault, Implicit, Integral, Mark, Path, Segment, Spot, bisect},
    portable::powf,
};
use bevy::math::DVec3;

/// A path that turns by fewer radians than this in all is straight.
const LEAST_TURNING: f64 = 1e-9;

/// One factor of the slowness.
enum Factor<'a> {
    Bend {
        per_bend: f64,
        per_distance: f64,
    },
    Curvature {
        power: f64,
        floor: f64,
        per_mean: f64,
        source: CurvatureSource,
    },
    Size {
        power: f64,
    },
    /// Points of (distance, speed²).
    Profile(Vec<(f64, f64)>),
    Gravity {
        pull: DVec3,
        start_speed: f64,
        noise: f64,
    },
    User(Box<dyn Fn(&Place) -> f64 + 'a>),
}

/// One segment, ready to be asked about.
struct Survey<'a> {
    path: &'a Path,
    index: usize,
    segment: &'a Segment,
    implicit: Option<Implicit>,
}

impl<'a> Survey<'a> {
    fn new(path: &'a Path, index: usize, source: CurvatureSource) -> Self {
        let segment = &path.segments()[index];
        let implicit = if source == CurvatureSource::Implicit { Implicit::new(segment) } else { None };
        Self { path, index, segment, implicit }
    }

    #[inline]
    fn implicit_curvature(&self, t: f64) -> Option<f64> {
        self.implicit.as_ref()?.curvature(t)
    }

    fn distance(&self, t: f64) -> f64 {
        self.path.distance_of(Spot { segment: self.index, t })
    }

    /// Where the curve stops, as at a cusp, distance hardly changes with t. This is how far in t it takes for
    /// rounding no longer to swamp it; elsewhere, zero.
    fn blur(&self, t: f64) -> f64 {
        if !self.segment.is_stopped(t) {
            return 0.0;
        }
        let resolved = (1e-9 * (self.distance(1.0) - self.distance(0.0))).max(1e-13 * self.path.length());
        let widths = (0..30).map(|doubling| 1e-9 * f64::from(1 << doubling));
        widths
            .take_while(|width| width * self.segment.speed(t + width.copysign(0.5 - t)) < 2.0 * resolved)
            .last()
            .unwrap_or(0.0)
    }

    fn place(&self, t: f64) -> Place {
        let (distance, length, tangent) = (self.distance(t), self.path.length(), self.segment.tangent(t));
        Place {
            progress: distance / length,
            curvature: self.segment.curvature(t),
            slope: tangent.y,
            scale: self.path.scale(distance),
            position: self.path.position_of(Spot { segment: self.index, t }),
            distance,
            length,
            tangent,
        }
    }
}

impl<'a> Factor<'a> {
    /// `None` where the rule comes to constant speed.
    fn new(path: &Path, rule: &'a Rule, kinks: &[Vec<f64>]) -> Result<Option<Self>> {
        let length = path.length();
        let total =
            |closed_form: fn(&Segment, &[f64]) -> Option<f64>, density: fn(&Segment, f64) -> f64| -> Result<f64> {
                let mut sum = 0.0;
                let mut integral = Integral::new(1, Accuracy { relative: 1e-6, budget: usize::MAX });
                for (segment, kinks) in path.segments().iter().zip(kinks) {
                    sum += match closed_form(segment, kinks) {
                        Some(value) => value,
                        None => {
                            integral.clear();
                            integral.push(kinks, |t| density(segment, t)).map_err(|_| too_extreme())?;
                            integral.total()
                        }
                    };
                }
                Ok(sum)
            };
        let is_straight = || path.segments().iter().all(|segment| matches!(segment, Segment::Straight(_)));
        Ok(Some(match *rule {
            Rule::Bend { .. } | Rule::Curvature { .. } if is_straight() => return Ok(None),
            Rule::Bend { blend } => Self::Bend {
                per_bend: (1.0 - blend) / total(|_, _| None, Segment::bend)?,
                per_distance: blend / length,
            },
            Rule::Curvature { power, floor, source } => match total(Segment::flat_turning, Segment::turning_rate)? {
                turning if turning < LEAST_TURNING => return Ok(None),
                turning => Self::Curvature { power, floor, per_mean: length / turning, source },
            },
            Rule::Size { power } => Self::Size { power },
            Rule::SpeedOverDistance(ref points) => {
                Self::Profile(padded(points).map(|(share, speed)| (share * length, speed * speed)).collect())
            }
            Rule::KeySpeeds => {
                Self::Profile(key_speeds(path)?.into_iter().map(|(at, speed)| (at, speed * speed)).collect())
            }
            Rule::Gravity { pull, start_speed } => {
                Self::Gravity { pull, start_speed, noise: 1e-13 * pull.length() * length }
            }
            Rule::Formula(ref text) => {
                let formula = Formula::parse(text, PLACE_NAMES)?;
                Self::User(Box::new(move |place| {
                    let &Place {
                        progress, distance, length, curvature, slope, scale, position: DVec3 { x, y, z }, ..
                    } = place;
                    formula.evaluate(&[progress, distance, length, curvature, slope, scale, x, y, z])
                }))
            }
            Rule::Custom(CustomRule(Function::OfPlace(ref speed))) => Self::User(Box::new(|place| speed(place))),
            _ => return Ok(None),
        }))
    }

    /// Infinite where the speed is zero, and NaN where the rule has no valid speed. `per_t` is distance per unit of t.
    #[inline]
    fn slowness(&self, survey: &Survey, t: f64, per_t: f64) -> f64 {
        match *self {
            Self::Bend { per_bend, per_distance } => per_bend * survey.segment.bend(t) / per_t + per_distance,
            Self::Curvature { power, floor, per_mean, .. } => {
                let curvature = survey.implicit_curvature(t).unwrap_or_else(|| survey.segment.curvature(t));
                let tightness = curvature * per_mean + floor;
                if power == 0.5 { tightness.sqrt() } else { powf(tightness, power) }
            }
            Self::Size { power } => powf(survey.path.scale(survey.distance(t)).max(0.0), power),
            Self::Profile(ref points) => {
                let distance = survey.distance(t);
                let piece = points[1..points.len() - 1].partition_point(|point| point.0 <= distance);
                let ((from, low), (to, high)) = (points[piece], points[piece + 1]);
                let share = if to > from { (distance - from) / (to - from) } else { 0.0 };
                (low * (1.0 - share) + high * share).sqrt().recip()
            }
            Self::Gravity { pull, start_speed, noise } => {
                let fallen =
                    survey.segment.start() - survey.path.segments()[0].start() + survey.segment.displacement(t);
                let squared = start_speed * start_speed + 2.0 * pull.dot(fallen);
                if squared < -noise { f64::NAN } else { squared.abs().sqrt().recip() }
            }
            Self::User(ref speed) => match speed(&survey.place(t)) {
                // Rounding takes sin(π) and its like a hair below zero.
                speed if (-1e-12..f64::INFINITY).contains(&speed) => speed.abs().recip(),
                _ => f64::NAN,
            },
        }
    }
}

/// When each place is reached.
pub(super) struct TimeByPlace {
    pub time: Integral,
    /// The times at which it is not smooth.
    pub kinks: Vec<f64>,
    /// Whether a user's function is in it, which may do anything between samples.
    pub is_wild: bool,
}

/// `None` where the rule comes to constant speed.
pub(super) fn integrate(path: &Path, rule: &Rule) -> Result<Option<TimeByPlace>> {
    let count = path.segments().len();
    let shape_kinks: Vec<Vec<f64>> = path.segments().iter().map(Segment::kinks).collect();
    let factors = rule.factors().into_iter().filter_map(|rule| Factor::new(path, rule, &shape_kinks).transpose());
    let factors: Vec<Factor> = factors.collect::<Result<_>>()?;
    if factors.is_empty() {
        return Ok(None);
    }
    let is_wild = factors.iter().any(|factor| matches!(factor, Factor::User(_)));
    let wants_implicit =
        |factor: &Factor| matches!(factor, Factor::Curvature { source: CurvatureSource::Implicit, .. });
    let source =
        if factors.iter().any(wants_implicit) { CurvatureSource::Implicit } else { CurvatureSource::Parametric };
    let mut profile_kinks: Vec<Spot> = Vec::new();
    for factor in &factors {
        if let Factor::Profile(points) = factor {
            profile_kinks.extend(points.iter().map(|point| path.spot(point.0)));
        }
    }
    profile_kinks.sort_by_key(|spot| spot.segment);

    // The promise is a share of the whole length, so each of many segments may be rougher.
    let relative = if is_wild { USER_ACCURACY.relative } else { (1e-7 * count as f64).min(1e-4) };
    let budget = USER_ACCURACY.budget + (400 * (count + profile_kinks.len())).min(8_000_000);
    let mut time = Integral::new(count, Accuracy { relative, budget });
    let mut kinks = Vec::new();
    let mut profile_kinks = profile_kinks.into_iter().peekable();
    for (index, mut sharp) in shape_kinks.into_iter().enumerate() {
        let survey = Survey::new(path, index, source);
        let stops: Vec<f64> =
            sharp.iter().chain(&[0.0, 1.0]).copied().filter(|&t| survey.segment.is_stopped(t)).collect();
        sharp.extend(std::iter::from_fn(|| profile_kinks.next_if(|spot| spot.segment == index)).map(|spot| spot.t));
        let mut breaks = sharp.clone();
        if is_wild {
            let share = (survey.distance(1.0) - survey.distance(0.0)) / path.length();
            let stretches = (share * LEAST_STRETCHES as f64).ceil();
            breaks.extend((1..stretches as usize).map(|step| step as f64 / stretches));
        }
        for &stop in &stops {
            let blur = survey.blur(stop);
            breaks.retain(|&t| t == stop || (t - stop).abs() > 4.0 * blur);
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup_by(|next, kept| *next - *kept < 1e-8);
        breaks.retain(|t| (1e-8..1.0 - 1e-8).contains(t));

        let integrand = |t: f64| {
            let per_t = survey.segment.speed(t).max(1e-100);
            let mut product = per_t;
            for factor in &factors {
                match factor.slowness(&survey, t, per_t) {
                    slowness if slowness.is_nan() => return f64::NAN,
                    slowness => product *= slowness,
                }
            }
            // One factor stops where another is infinitely fast; the neighbouring places decide.
            if product.is_nan() { f64::INFINITY } else { product }
        };
        time.push_blurred(&breaks, |t| if stops.contains(&t) { survey.blur(t) } else { 0.0 }, integrand)
            .map_err(|fault| explain(fault, &survey, &factors))?;
        kinks.extend(sharp.into_iter().map(|t| time.at(index, t).0));
    }
    if (1e-200..1e200).contains(&time.total()) {
        Ok(Some(TimeByPlace { time, kinks, is_wild }))
    } else {
        Err(too_extreme())
    }
}

/// Points of (distance, speed) from one end of the path to the other, by the keys that give a speed.
pub(super) fn key_speeds(path: &Path) -> Result<Vec<(f64, f64)>> {
    let given: Vec<(f64, f64)> =
        path.marks().iter().filter_map(|mark| Some((mark.distance, mark.cues()?.speed?))).collect();
    let (Some(&first), Some(&last)) = (given.first(), given.last()) else {
        return Err(Error::new(
            "no key on this path has a speed, which KeySpeeds needs; add one such as `speed: 120`, to a key or a mark",
        )
        .within("keys"));
    };
    if let Some(pair) = given.windows(2).find(|pair| pair[0].1 == 0.0 && pair[1].1 == 0.0 && pair[0].0 < pair[1].0) {
        let is_the_second =
            |mark: &Mark| mark.distance == pair[1].0 && mark.cues().is_some_and(|cues| cues.speed.is_some());
        let (kind, index) = Mark::listing(path.marks(), path.marks().iter().position(is_the_second).unwrap_or(0));
        let message = format!(
            "{kind} {index} and the one before both have speed 0, so it is never reached; put a faster key or mark between them"
        );
        return Err(Error::new(message).within(format!("{kind}s.{index}.speed")));
    }
    let (length, across) = (path.length(), path.length() - last.0 + first.0);
    let at_seam =
        (last.1 * last.1 + (first.1 * first.1 - last.1 * last.1) * ((length - last.0) / across)).max(0.0).sqrt();
    let [start, end] = if path.is_closed() && across > 0.0 { [at_seam; 2] } else { [first.1, last.1] };
    let (before, after) = ((first.0 > 0.0).then_some((0.0, start)), (last.0 < length).then_some((length, end)));
    Ok(before.into_iter().chain(given).chain(after).collect())
}

/// Even acceleration between points of (distance, speed), which run from one end of the path to the other.
pub(super) fn profile(mut points: impl Iterator<Item = (f64, f64)>, path: &Path) -> Result<Schedule> {
    let mut schedule = Schedule::starting_at(points.next().map_or(0.0, |(_, speed)| speed));
    for (distance, speed) in points {
        let from = schedule.last().distance;
        schedule.ramp_to(distance, speed);
        if schedule.last().time > 1e200 {
            return Err(never_arrives(path, from));
        }
    }
    Ok(schedule)
}

fn explain(fault: Fault, survey: &Survey, factors: &[Factor]) -> Error {
    let (Fault::Invalid(t) | Fault::Diverges(t) | Fault::Restless(t)) = fault;
    let stalls = |t: f64| {
        let place = describe(survey.path, survey.distance(t));
        Error::new(format!("the follower stalls {place}; raise `start_speed`, or lower the path there"))
    };
    let culprit = |t: f64| factors.iter().find(|factor| factor.slowness(survey, t, 1.0).is_nan());
    match fault {
        Fault::Invalid(_) => {
            let step = t / 64.0;
            let first_bad = (0..64).map(|at| f64::from(at) * step).find(|&t| culprit(t).is_some()).unwrap_or(t);
            let onset = bisect((first_bad - step).max(0.0), first_bad, |t| culprit(t).is_some());
            let Some(Factor::User(speed)) = culprit(first_bad) else { return stalls(onset) };
            let (what, place) =
                (describe_bad(speed(&survey.place(first_bad))), describe(survey.path, survey.distance(onset)));
            Error::new(format!("the speed {what} {place}; {SPEED_CURE}"))
        }
        // A speed that passes through zero is better described by what comes next.
        Fault::Diverges(_) if t < 1.0 - 1e-6 && culprit(t + 1e-6).is_some() => {
            explain(Fault::Invalid(t + 1e-6), survey, factors)
        }
        Fault::Diverges(_) if matches!(factors, [Factor::Gravity { .. }]) => stalls(t),
        Fault::Diverges(_) => never_arrives(survey.path, survey.distance(t)),
        Fault::Restless(_) => Error::new(format!(
            "the speed changes too often to follow {}; smooth it",
            describe(survey.path, survey.distance(t))
        )),
    }
}

fn never_arrives(path: &Path, distance: f64) -> Error {
    let place = describe(path, distance);
    Error::new(format!("the speed falls to zero {place}, so the follower never arrives; keep it above zero there"))
}

fn too_extreme() -> Error {
    Error::new("the speeds on this path are too extreme to time; bring them closer to ordinary sizes")
}

fn describe(path: &Path, distance: f64) -> String {
    let DVec3 { x, y, z } = path.position(distance);
    let depth = if z == 0.0 { String::new() } else { format!(", {}", brief(z)) };
    let percent = 100.0 * distance / path.length();
    format!("at distance {} ({percent:.1}% of the path, at ({}, {}{depth}))", brief(distance), brief(x), brief(y))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Shape;

    #[test]
    fn the_implicit_form_serves_the_default_rule_on_the_figure_eight() {
        let path = Shape::from_ron(include_str!("../../../assets/paths/eight.path.ron")).unwrap().build().unwrap();
        let Rule::Curvature { source, .. } = crate::Motion::from_ron("(rule: Curvature())").unwrap().rule else {
            panic!()
        };
        let factor = Factor::Curvature { power: 1.0, floor: 0.0, per_mean: 1.0, source };
        let mut served = 0;
        for step in 0..2000 {
            let Spot { segment, t } = path.spot(path.length() * f64::from(step) / 2000.0);
            let survey = Survey::new(&path, segment, source);
            if let Some(curvature) = survey.implicit_curvature(t) {
                assert_eq!(factor.slowness(&survey, t, 1.0), curvature);
                assert!((curvature - survey.segment.curvature(t)).abs() < 1e-11);
                served += 1;
            }
        }
        assert!(served >= 1900, "{served} of 2000");
    }
}
