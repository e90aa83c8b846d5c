//! Reading and writing files.

mod atomic;
mod columns;
mod dialect;
mod layout;
mod number;
mod options;
mod outline;
mod path_file;
mod ron_read;
mod ron_write;
mod rows;
#[cfg(feature = "svg")]
mod svg;
#[cfg(feature = "svg")]
mod svg_survey;
mod table;
mod text;
mod unused;

pub use options::{DecimalMark, ImportOptions, TimeUnit};
pub use path_file::PathFile;

pub(crate) use ron_read::motion_from_bytes;
#[cfg(feature = "editor")]
pub(crate) use {atomic::write_atomically, text::read_file};
