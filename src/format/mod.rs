//! Reading and writing files.

// Each optional format uses only some of what they share.
#![cfg_attr(not(every_format), allow(dead_code))]

// Each module imports only from those above it.
mod atomic;
mod options;
mod text;

mod json;
mod xml;

mod kind;
mod linked;
mod routes;

mod levels;
mod ron;
#[cfg(feature = "svg")]
mod svg;
mod table;

mod contents;
mod path_file;

mod named_files;

mod sequence_file;

pub use options::{DecimalMark, ImportOptions, TimeUnit};
pub use path_file::PathFile;
pub use routes::{Route, Routes};

pub(crate) use named_files::NamedFiles;
pub(crate) use sequence_file::{plan_from_bytes, sequence_from_bytes};
#[cfg(feature = "editor")]
pub(crate) use {atomic::write_atomically, text::read_file};
pub(crate) use {contents::Contents, linked::LinkedFiles, ron::read::motion_from_bytes, routes::with_spline};
