//! `keypath bake`.

use crate::{
    arguments::{self, Bake, Pass},
    output::{Failure, Outcome, deliver, note, open_path, refuse_to_overwrite},
};
use bevy::math::Quat;
use bevy_keypath::{Frame, FrameSpacing, Method, Motion, Path, PathFile, Timetable};
use std::io::Write;

/// A path and a motion, read from their files.
pub struct Loaded {
    file: PathFile,
    name: String,
    pub path: Path,
    pub motion: Motion,
    method: Method,
    pub spacing: Option<FrameSpacing>,
}

impl Loaded {
    pub fn new(pass: &Pass, output: Option<&std::path::Path>) -> Outcome<Self> {
        refuse_to_overwrite(output, pass.motion.as_deref().into_iter().chain([pass.path.as_path()]))?;
        if pass.until.is_some() {
            return Err(only_for_sequences("--until"));
        }
        let file = open_path(&pass.path, &pass.import)?;
        refuse_to_overwrite(output, file.linked_files())?;
        let motion = pass.motion.as_ref().map(Motion::open).transpose()?.unwrap_or_default();
        let method = match pass.method {
            arguments::Method::Exact => Method::Exact,
            arguments::Method::Parameter => Method::Parameter,
            arguments::Method::Marching => Method::Marching,
        };
        let spacing = pass.frames.map(FrameSpacing::Count).or(pass.fps.map(FrameSpacing::PerSecond));
        Ok(Self { path: file.build()?, name: pass.path.display().to_string(), file, motion, method, spacing })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    fn timetable(&self) -> Outcome<Timetable> {
        if self.method != Method::Exact {
            return Err(Failure("--rotation and --values follow the exact method; leave out --method".into()));
        }
        Timetable::new(&self.path, &self.motion).map_err(|error| Failure::from(self.file.locate(error)))
    }

    pub fn frames(&self, spacing: FrameSpacing) -> Outcome<impl Iterator<Item = Frame>> {
        bevy_keypath::bake(&self.path, &self.motion, spacing, self.method)
            .map_err(|error| Failure::from(self.file.locate(error)))
    }
}

fn only_for_sequences(flag: &str) -> Failure {
    Failure(format!("{flag} is for a `*.sequence.ron` file; leave it out to get one pass along a path"))
}

pub fn run(bake: &Bake) -> Outcome {
    if bake.events {
        return Err(only_for_sequences("--events"));
    }
    let loaded = Loaded::new(&bake.pass, bake.output.as_deref())?;
    let frames = loaded.frames(loaded.spacing.unwrap_or(FrameSpacing::PerSecond(60.0)))?;
    let timetable = (bake.rotation || bake.values).then(|| loaded.timetable()).transpose()?;
    let names = if bake.values { loaded.path.value_names() } else { Vec::new() };
    if bake.values && names.is_empty() {
        note(format_args!("{}: warning: no key has `values`, so --values adds no column", loaded.name));
    }
    deliver(bake.output.as_deref(), |out| {
        write!(out, "frame,time,distance,x,y,z,speed,curvature{}", if bake.rotation { ",qx,qy,qz,qw" } else { "" })?;
        names.iter().try_for_each(|name| write!(out, ",{}", value_heading(name)))?;
        writeln!(out)?;
        let mut rotation = Quat::IDENTITY;
        for (index, frame) in frames.enumerate() {
            write!(out, "{index}")?;
            let (x, y, z) = frame.position.into();
            write_numbers(out, [frame.time, frame.distance, x, y, z, frame.speed, frame.curvature])?;
            if let Some(timetable) = &timetable {
                if bake.rotation {
                    // Of a rotation's two quaternions, the one beside the last, so that the columns can be blended.
                    let next = timetable.pose(frame.time).rotation;
                    rotation = if next.dot(rotation) < 0.0 { -next } else { next };
                    write_numbers(out, rotation.to_array().map(shortest))?;
                }
                write_numbers(out, names.iter().filter_map(|name| timetable.value(name, frame.time).ok()))?;
            }
            writeln!(out)?;
        }
        Ok(())
    })
}

/// The prefix keeps a name from clashing with another column, and from being run as a formula.
fn value_heading(name: &str) -> String {
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if is_plain { format!("values.{name}") } else { format!("\"values.{}\"", name.replace('"', "\"\"")) }
}

/// The same number, without digits that an `f32` never had.
pub fn shortest(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

pub fn write_numbers(out: &mut dyn Write, numbers: impl IntoIterator<Item = f64>) -> std::io::Result<()> {
    // Adding zero turns −0 into 0. Both spellings below round-trip.
    numbers.into_iter().map(|number| number + 0.0).try_for_each(|number| {
        let is_plain = number == 0.0 || (1e-5..1e16).contains(&number.abs());
        if is_plain { write!(out, ",{number}") } else { write!(out, ",{number:e}") }
    })
}
