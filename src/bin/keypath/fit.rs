//! `keypath fit`.

use crate::{
    arguments::Fit,
    output::{Failure, Outcome, deliver, note, open_path, refuse_to_overwrite},
    plot::short,
};
use bevy_keypath::{Shape, fit::Recording};
use std::time::{Duration, Instant};

/// The share of the tolerance spent on turning a curve into points.
const FLATTENING: f64 = 0.02;
const PROGRESS_EVERY: Duration = Duration::from_secs(1);

pub fn run(fit: &Fit) -> Outcome {
    let name = fit.points.display();
    refuse_to_overwrite(fit.output.as_deref(), [fit.points.as_path()])?;
    let file = open_path(&fit.points, &fit.import)?;
    let (mut recording, flattening) = match file.recording(fit.timed) {
        Some(recording) => (recording?, 0.0),
        None if fit.timed => return Err(Failure(format!("{name}: --timed needs a table with a time column"))),
        None => {
            let path = file.build()?;
            match fit.tolerance {
                Some(tolerance) => (Recording::from_path(&path, FLATTENING * tolerance), FLATTENING * tolerance),
                None => (evenly_along(&path, 20 * fit.keys.unwrap_or(0).clamp(100, 50_000)), 0.0),
            }
        }
    };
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
    Ok(())
}

fn evenly_along(path: &bevy_keypath::Path, steps: u32) -> Recording {
    let recording =
        Recording::new((0..=steps).map(|step| path.position(path.length() * (f64::from(step) / f64::from(steps)))));
    if path.is_closed() { recording.closed() } else { recording }
}
