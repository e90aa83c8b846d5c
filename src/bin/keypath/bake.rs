//! `keypath bake`.

use crate::{
    arguments::{self, Bake, Pass},
    output::{Failure, Outcome, deliver, open_path, refuse_to_overwrite},
};
use bevy_keypath::{Frame, FrameSpacing, Method, Motion, Path, PathFile};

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
        let file = open_path(&pass.path, &pass.import)?;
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

    pub fn frames(&self, spacing: FrameSpacing) -> Outcome<impl Iterator<Item = Frame>> {
        bevy_keypath::bake(&self.path, &self.motion, spacing, self.method)
            .map_err(|error| Failure::from(self.file.locate(error)))
    }
}

pub fn run(bake: &Bake) -> Outcome {
    let loaded = Loaded::new(&bake.pass, bake.output.as_deref())?;
    let frames = loaded.frames(loaded.spacing.unwrap_or(FrameSpacing::PerSecond(60.0)))?;
    deliver(bake.output.as_deref(), |out| {
        writeln!(out, "frame,time,distance,x,y,z,speed,curvature")?;
        for (index, frame) in frames.enumerate() {
            write!(out, "{index}")?;
            let (x, y, z) = frame.position.into();
            // Adding zero turns −0 into 0. Both spellings below round-trip.
            for number in [frame.time, frame.distance, x, y, z, frame.speed, frame.curvature].map(|number| number + 0.0)
            {
                if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
                    write!(out, ",{number}")
                } else {
                    write!(out, ",{number:e}")
                }?;
            }
            writeln!(out)?;
        }
        Ok(())
    })
}
