//! What can be known to be wrong with a plan file before any follower has it.

use super::{
    names::check_length,
    plan_file::PlanFile,
    written::Place,
    written_steps::{WrittenLimits, WrittenStep, WrittenWay},
};
use crate::{
    error::{Error, Result, require},
    follow::Seek,
    limits::{self, check_finite, check_not_negative, check_point, check_positive},
    path::Path,
    shape::Keyframes,
};

/// The path that a follower is on at some step.
#[derive(Clone, Copy)]
pub(super) enum Whereabouts<'a> {
    NoPath,
    /// One that only the game knows.
    Unknown,
    On(&'a Path),
}

/// Finds the path that a name stands for, unless only the game knows it.
type Paths<'a, 'f> = &'f dyn Fn(&str) -> Option<&'a Path>;

impl PlanFile {
    /// Checks all that does not depend on a path.
    pub(crate) fn check(&self) -> Result<()> {
        let count = count_steps(&self.steps);
        if count > limits::PLAN_STEPS {
            let limit = limits::PLAN_STEPS;
            return Err(Error::new(format!(
                "the plan has {count} steps, and the limit is {limit}; repeat some by `Times`"
            )));
        }
        self.made.iter().try_for_each(|plan| plan.check())?;
        check_steps(&self.steps).map(drop)
    }

    /// Checks the places that the plan names on `start`, if that is known, and on the path files that it names.
    pub(crate) fn check_from(&self, start: Option<&Path>) -> Result<()> {
        let paths = |wanted: &str| self.paths.iter().find(|(name, _)| name == wanted).map(|(_, path)| path);
        self.check_places(start.map_or(Whereabouts::Unknown, Whereabouts::On), &paths)
    }

    /// Checks the places that the plan names, for a follower that starts so.
    pub(super) fn check_places<'a>(&self, start: Whereabouts<'a>, paths: Paths<'a, '_>) -> Result<()> {
        walk(&self.steps, start, paths).map(drop)
    }
}

fn count_steps(steps: &[WrittenStep]) -> usize {
    steps.iter().map(|step| 1 + step.round().map_or(0, |(round, _)| count_steps(round))).sum()
}

/// Returns the name of the step that keeps these from ever ending, if there is one.
fn check_steps(steps: &[WrittenStep]) -> Result<Option<&'static str>> {
    let mut endless = None;
    for (index, step) in steps.iter().enumerate() {
        if let Some(name) = endless {
            let message =
                format!("this step can never run, since the `{name}` before it never ends; move it before that");
            return Err(Error::new(message).within(index));
        }
        endless = check_step(step).map_err(|error| error.within(index))?;
    }
    Ok(endless)
}

fn check_step(step: &WrittenStep) -> Result<Option<&'static str>> {
    check_numbers(step)?;
    let Some((round, place)) = step.round() else {
        return Ok(matches!(step, WrittenStep::Track { .. }).then_some("Track"));
    };
    let within = check_steps(round).map_err(|error| error.within(place))?;
    match (step, within) {
        (WrittenStep::Times(..), Some(name)) => Err(Error::new(format!(
            "this `Times` can never repeat, since the `{name}` in it never ends; leave out one of them"
        ))),
        (WrittenStep::Forever(_), _) if !round.iter().any(may_take_time) || goes_to_one_place(round) => {
            Err(Error::new("a round of this `Forever` takes no time; add a `Wait`, or a second place to go to"))
        }
        (WrittenStep::Forever(_), _) => Ok(Some("Forever")),
        _ => Ok(None),
    }
}

/// Whether all that a round does is to go to one place, where the next round finds the follower already.
fn goes_to_one_place(round: &[WrittenStep]) -> bool {
    let is_plain_trip =
        |step: &WrittenStep| matches!(step, WrittenStep::GoTo(_) | WrittenStep::Trip { way: WrittenWay::Shortest, .. });
    let mut moves = round.iter().filter(|step| !matches!(step, WrittenStep::Cue(_)));
    let first = moves.clone().next().and_then(place_of);
    moves.all(|step| is_plain_trip(step) && place_of(step) == first)
}

fn may_take_time(step: &WrittenStep) -> bool {
    use WrittenStep::{ChangeSpeed, Cue, Forever, Join, PlayOn, Seek, Stop, Times, Wait};
    match step {
        Wait(seconds) => *seconds > 0.0,
        Stop | PlayOn | Seek(_) | ChangeSpeed { .. } | Join { .. } | Cue(_) | Times(0, _) => false,
        Times(_, round) | Forever(round) => round.iter().any(may_take_time),
        _ => true,
    }
}

fn check_numbers(step: &WrittenStep) -> Result<()> {
    let check_seconds = |seconds: Option<f64>, field: &str| check_not_negative(seconds.unwrap_or(0.0), field);
    if let Some(Place(Seek::Time(number) | Seek::Distance(number) | Seek::Progress(number))) = place_of(step) {
        check_finite(*number, "the place")?;
    }
    place_of(step).map_or(Ok(()), Place::check_share)?;
    step.name().map_or(Ok(()), |(name, _)| check_length(name))?;
    match step {
        &WrittenStep::Wait(seconds) => check_not_negative(seconds, "Wait"),
        &WrittenStep::Trip { limits, .. } => check_limits(limits),
        &WrittenStep::ChangeSpeed { to, over } => check_finite(to, "to").and(check_not_negative(over, "over")),
        &WrittenStep::Join { over, .. } => check_seconds(over, "over"),
        WrittenStep::GoThrough { points, spline, limits, over } => {
            require!(!points.is_empty(), "points", "there are no points; give at least one");
            for (index, point) in points.iter().enumerate() {
                check_point(point.at, format_args!("points.{index}"))?;
            }
            if let &Some(spline) = spline {
                Keyframes { spline, ..Keyframes::through([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]) }.build()?;
            }
            check_limits(*limits).and(check_seconds(*over, "over"))
        }
        &WrittenStep::Track { lag, ahead, .. } => check_seconds(lag, "lag").and(check_finite(ahead, "ahead")),
        WrittenStep::Cue(name) => check_length(name),
        _ => Ok(()),
    }
}

fn check_limits(limits: Option<WrittenLimits>) -> Result<()> {
    let Some(WrittenLimits { top_speed, accelerate, brake }) = limits else { return Ok(()) };
    let checked = check_positive(top_speed, "top_speed").and(check_positive(accelerate, "accelerate"));
    checked.and(check_positive(brake, "brake")).map_err(|error| error.within("limits"))
}

fn place_of(step: &WrittenStep) -> Option<&Place> {
    match step {
        WrittenStep::PlayTo(place) | WrittenStep::GoTo(place) | WrittenStep::Seek(place) => Some(place),
        WrittenStep::Trip { to, .. } => Some(to),
        WrittenStep::Join { at, .. } => at.as_ref(),
        _ => None,
    }
}

/// Follows the steps from path to path, and returns the path that they end on.
fn walk<'a>(steps: &[WrittenStep], mut on: Whereabouts<'a>, paths: Paths<'a, '_>) -> Result<Whereabouts<'a>> {
    for (index, step) in steps.iter().enumerate() {
        on = take_step(step, on, paths).map_err(|error| error.within(index))?;
    }
    Ok(on)
}

fn take_step<'a>(step: &WrittenStep, on: Whereabouts<'a>, paths: Paths<'a, '_>) -> Result<Whereabouts<'a>> {
    let after = match step {
        WrittenStep::Join { path, .. } => paths(path).map_or(Whereabouts::Unknown, Whereabouts::On),
        WrittenStep::GoThrough { .. } => Whereabouts::Unknown,
        WrittenStep::Times(0, _) => return Ok(on),
        _ => on,
    };
    let Some((round, place)) = step.round() else { return check_on(step, after).map(|()| after) };
    let after = walk(round, on, paths).map_err(|error| error.within(place))?;
    if !matches!(step, WrittenStep::Times(1, _)) {
        // A later round starts where the first has ended.
        check_until_a_junction(round, after).map_err(|error| error.within(place))?;
    }
    Ok(after)
}

/// True if a step takes the follower to another path.
fn check_until_a_junction(steps: &[WrittenStep], on: Whereabouts) -> Result<bool> {
    for (index, step) in steps.iter().enumerate() {
        let has_left = match (step, step.round()) {
            (WrittenStep::Join { .. } | WrittenStep::GoThrough { .. }, _) => Ok(true),
            (WrittenStep::Times(0, _), _) => Ok(false),
            (_, Some((round, place))) => check_until_a_junction(round, on).map_err(|error| error.within(place)),
            (_, None) => check_on(step, on).map(|()| false),
        };
        if has_left.map_err(|error| error.within(index))? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn check_on(step: &WrittenStep, on: Whereabouts) -> Result<()> {
    let place = place_of(step);
    let needs_path = place.is_some() || matches!(step, WrittenStep::PlayToEnd | WrittenStep::Track { .. });
    match (on, place) {
        (Whereabouts::NoPath, _) if needs_path => {
            Err(Error::new("this step needs a path; give the actor one, or put a `Join` or a `GoThrough` first"))
        }
        (Whereabouts::On(path), Some(Place(key @ (Seek::Key(_) | Seek::KeyIndex(_))))) => {
            key.distance_on(path).map(drop)
        }
        _ => Ok(()),
    }
}
