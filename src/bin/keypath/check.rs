//! `keypath check`.

use crate::{
    arguments::Check,
    kinds::Kind,
    output::{Failure, Outcome, deliver, note, open_path},
    sequences::open_sequence,
};
use bevy_keypath::{ImportOptions, Motion, Path, PathFile, PlanFile, Route, Routes, Shape, Timetable, fit};

const MOST_WARNINGS: usize = 20;

pub fn run(check: &Check) -> Outcome {
    let (mut paths, mut motions) = (Vec::new(), Vec::new());
    let mut plans = Vec::new();
    let (mut report, mut faults) = (Vec::new(), 0);
    let mut record = |outcome: Outcome<String>| match outcome {
        Ok(line) => report.push(line),
        Err(Failure(message)) => {
            faults += 1;
            note(message);
        }
    };
    for file in &check.files {
        let name = file.display().to_string();
        let kind = Kind::of(file);
        if kind == Kind::Sequence {
            record(check_sequence(file));
        } else if kind == Kind::Plan {
            record(PlanFile::open(file).map_err(Failure::from).map(|plan| {
                plans.push((name.clone(), plan));
                format!("{name}: ok, a plan")
            }));
        } else if kind == Kind::Motion {
            record(Motion::open(file).map_err(Failure::from).map(|motion| {
                motions.push((name.clone(), motion));
                format!("{name}: ok, a motion")
            }));
        } else {
            let opened = open_path(file, &check.import);
            if opened.as_ref().is_ok_and(|file| file.is_imported() && file.build().is_ok()) {
                faults_of_other_routes(file, &check.import.options()).into_iter().for_each(|fault| record(Err(fault)));
            }
            record(opened.and_then(|file| {
                let path = file.build()?;
                warn_of_wobbles(&name, &file)?;
                let line = format!("{name}: ok, {}", describe(&path));
                paths.push((name, file, path));
                Ok(line)
            }));
        }
    }
    if let [(path_name, file, path)] = &paths[..] {
        for (name, motion) in &motions {
            let timetable = Timetable::new(path, motion).map_err(|error| Failure::from(file.locate(error)));
            record(timetable.map(|timetable| format!("{name}: takes {:.3} s on {path_name}", timetable.duration())));
        }
        for (name, plan) in &plans {
            record(
                plan.check_on(path).map_err(Failure::from).map(|()| format!("{name}: finds its keys on {path_name}")),
            );
        }
    }
    // With several paths, nothing says which motion is meant for which.
    let meant: Vec<&Motion> = motions.iter().map(|(_, motion)| motion).filter(|_| paths.len() == 1).collect();
    for (name, file, _) in &paths {
        for warning in file.warnings(&meant) {
            let (line, column) = warning.line_and_column().unwrap_or((1, 1));
            note(format_args!("{name}:{line}:{column}: warning: {}", warning.message()));
        }
    }
    deliver(None, |out| report.iter().try_for_each(|line| writeln!(out, "{line}")))?;
    if faults == 0 {
        Ok(())
    } else {
        Err(Failure(format!("{faults} {} found", if faults == 1 { "fault" } else { "faults" })))
    }
}

/// There are none if one route is asked for.
fn faults_of_other_routes(file: &std::path::Path, options: &ImportOptions) -> Vec<Failure> {
    let routes = (options.id.is_none() && options.part.is_none()).then(|| Routes::open(file, options).ok()).flatten();
    let fault = |route: &Route| {
        let fault = route.shape().and_then(Shape::build).err()?;
        Some(Failure(format!("{}: the route {:?} cannot be read: {}", file.display(), route.name(), fault.message())))
    };
    routes.iter().flat_map(Routes::iter).filter(|route| route.part().is_some()).filter_map(fault).collect()
}

fn check_sequence(file: &std::path::Path) -> Outcome<String> {
    let sequence = open_sequence(file)?;
    let names = sequence.actors().chain(sequence.paths_to_bind()).chain(sequence.targets_to_bind());
    let names: Vec<String> = names.map(|name| format!("{name:?}")).collect();
    let needs =
        if names.is_empty() { String::new() } else { format!(", for which the game must bind {}", names.join(", ")) };
    Ok(format!("{}: ok, a sequence{needs}", file.display()))
}

pub fn describe(path: &Path) -> String {
    let (kind, keys) = (
        if path.is_closed() { "a closed" } else { "an open" },
        path.marks().iter().filter(|mark| mark.is_key()).count(),
    );
    format!(
        "{kind} path of {keys} {} and length {}",
        if keys == 1 { "key" } else { "keys" },
        crate::svg::short(path.length())
    )
}

fn warn_of_wobbles(name: &str, file: &PathFile) -> Outcome {
    let Shape::Keyframes(keyframes) = file.shape() else { return Ok(()) };
    let wobbly = fit::wobbly_segments(keyframes)?;
    let scores = if wobbly.is_empty() { Vec::new() } else { fit::scores(keyframes)? };
    for &key in wobbly.iter().take(MOST_WARNINGS) {
        let (line, column) = file.place_of_key(key).unwrap_or((1, 1));
        note(format_args!(
            "{name}:{line}:{column}: warning: the segment from key {key} to the next may wobble (score {:.2}); add a key in it",
            scores[key]
        ));
    }
    if wobbly.len() > MOST_WARNINGS {
        note(format_args!("{name}: warning: {} more segments may wobble", wobbly.len() - MOST_WARNINGS));
    }
    Ok(())
}
