//! `keypath fit`.

use crate::{
    arguments::Fit,
    output::{Failure, Outcome, deliver, note, open_path, refuse_to_overwrite},
    svg::short,
};
use bevy_keypath::{Ends, Keyframes, PathFile, Shape, fit::Recording};
use std::time::{Duration, Instant};

/// The share of the tolerance spent on turning a curve into points.
const FLATTENING: f64 = 0.02;
/// So few points are the corners of a polygon, and need no note.
const FEWEST_SMOOTH: usize = 4;
const ANIMATION_SAMPLES: usize = 2_000;
const PROGRESS_EVERY: Duration = Duration::from_secs(1);

pub fn run(fit: &Fit) -> Outcome {
    let name = fit.points.display();
    refuse_to_overwrite(fit.output.as_deref(), [fit.points.as_path()])?;
    let file = open_path(&fit.points, &fit.import)?;
    refuse_to_overwrite(fit.output.as_deref(), file.linked_files())?;
    let (mut recording, flattening) = recording(fit, &file)?;
    for (column, weight) in &fit.weight {
        recording = recording.with_channel(file.column(column)?, *weight);
    }

    let mut last_report = Instant::now();
    let progress = |share: f64| {
        if last_report.elapsed() >= PROGRESS_EVERY && share < 1.0 {
            note(format_args!("{name}: fitting, {:.0}%", 100.0 * share));
            last_report = Instant::now();
        }
    };
    let fitted = match fit.tolerance {
        Some(tolerance) => recording.fit_with_progress(tolerance - flattening, progress),
        None => recording.select(fit.keys.unwrap_or(0) as usize),
    };
    let fitted = fitted.map_err(|error| file.locate(error))?;

    let (points, keys) = (recording.points().len(), fitted.keyframes.keys.len());
    let shape = Shape::from(fitted.keyframes);
    match &fit.output {
        Some(output) => shape.save(output)?,
        None => shape
            .to_ron()
            .map_err(Failure::from)
            .and_then(|text| deliver(None, |out| out.write_all(text.as_bytes())))?,
    }
    let timed = if fit.timed { " at its own time, under KeyTimes" } else { "" };
    note(format_args!(
        "{name}: {points} points became {keys} keys; the largest error is {}{timed}",
        short(fitted.error + flattening)
    ));
    if flattening == 0.0 && fit.tolerance.is_some() && !fit.timed && points > FEWEST_SMOOTH && 2 * keys > points {
        note(format_args!(
            "{name}: the points are sparse for this tolerance, so the path has a corner at each, where the speed may dip; \
             if they lie on a smooth curve, add --smooth"
        ));
    }
    if let Shape::Keyframes(Keyframes { keys, .. }) = file.shape()
        && keys.iter().any(|key| key.name.is_some() || key.hold > 0.0 || key.speed.is_some() || key.rotation.is_some())
    {
        note(format_args!("{name}: the new keys have none of the old ones' names, holds, speeds or rotations"));
    }
    Ok(())
}

/// The points to fit, and the part of the tolerance that getting them has used.
fn recording(fit: &Fit, file: &PathFile) -> Outcome<(Recording, f64)> {
    let name = fit.points.display();
    let path = match (file.shape(), file.recording(fit.timed)) {
        (Shape::Keyframes(keyframes), _) if fit.smooth => {
            let mut smooth = Keyframes::through(keyframes.keys.iter().map(|key| key.at));
            (smooth.closed, smooth.ends) = (keyframes.closed, Ends::Bessel);
            smooth.build().map_err(|error| file.locate(error))?
        }
        (_, Some(recording)) if fit.timed || fit.import.options().spline.is_none() => return Ok((recording?, 0.0)),
        (Shape::Keyframes(keyframes), _) if fit.timed && file.is_imported() && keyframes.keys[0].time.is_some() => {
            return Ok((played(keyframes), 0.0));
        }
        _ if fit.timed => {
            return Err(Failure(format!("{name}: --timed needs a table with a time column, or an animation")));
        }
        _ => file.build()?,
    };
    Ok(match fit.tolerance {
        Some(tolerance) => (Recording::from_path(&path, FLATTENING * tolerance), FLATTENING * tolerance),
        None => (evenly_along(&path, 20 * fit.keys.unwrap_or(0).clamp(100, 50_000)), 0.0),
    })
}

/// An animation's keys, and enough points between them that a fit keeps to its straight and even legs.
fn played(animation: &Keyframes) -> Recording {
    let (keys, steps) = (&animation.keys, (ANIMATION_SAMPLES / animation.keys.len()).max(1));
    let sample = |index: usize| {
        let (from, to, share) =
            (&keys[index / steps], &keys[index.div_ceil(steps)], (index % steps) as f64 / steps as f64);
        let [start, end] = [from, to].map(|key| key.time.unwrap_or(0.0));
        (from.at.lerp(to.at, share), start + share * (end - start))
    };
    let (points, times): (Vec<_>, Vec<f64>) = (0..=steps * (keys.len() - 1)).map(sample).unzip();
    Recording::new(points).with_times(times)
}

fn evenly_along(path: &bevy_keypath::Path, steps: u32) -> Recording {
    let recording =
        Recording::new((0..=steps).map(|step| path.position(path.length() * (f64::from(step) / f64::from(steps)))));
    if path.is_closed() { recording.closed() } else { recording }
}
