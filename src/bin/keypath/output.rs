//! Results, notes and failures.

use crate::{arguments::Import, atomic::write_atomically};
use bevy_keypath::PathFile;
use std::{
    fmt::Display,
    io::{self, BufWriter, Write},
    path::Path,
};

/// What to tell the user before leaving with status 1.
pub struct Failure(pub String);

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<bevy_keypath::Error> for Failure {
    fn from(error: bevy_keypath::Error) -> Self {
        Self(error.to_string())
    }
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if nobody is reading.
pub fn note(message: impl Display) {
    writeln!(io::stderr(), "{message}").ok();
}

/// Reads a path of any kind, and says how it was read.
pub fn open_path(file: &Path, import: &Import) -> Outcome<PathFile> {
    let path_file = PathFile::open(file, &import.options())?;
    path_file.notes().iter().for_each(|text| note(format_args!("{}: {text}", file.display())));
    Ok(path_file)
}

pub fn refuse_to_overwrite<'a>(output: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>) -> Outcome {
    let real = output.and_then(|output| output.canonicalize().ok()).filter(|output| output.is_file());
    match inputs.into_iter().find(|input| real.is_some() && input.canonicalize().ok() == real) {
        Some(input) => {
            Err(Failure(format!("{}: the output would overwrite this input; give -o another name", input.display())))
        }
        None => Ok(()),
    }
}

/// Writes to the file if there is one, or else to standard output. A reader that has had enough is no failure.
pub fn deliver(file: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let written = match file {
        Some(file) => write_atomically(file, write),
        None => {
            let mut out = BufWriter::new(io::stdout().lock());
            write(&mut out).and_then(|()| out.flush())
        }
    };
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            let name = file.map_or("standard output".into(), |file| file.display().to_string());
            Err(Failure(format!("{name}: cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}
