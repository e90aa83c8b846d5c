//! Reading and writing files.

mod atomic;
mod options;
mod path_file;
mod ron;
#[cfg(feature = "svg")]
mod svg;
mod table;
mod text;

pub use options::{DecimalMark, ImportOptions, TimeUnit};
pub use path_file::PathFile;

pub(crate) use ron::read::motion_from_bytes;
#[cfg(feature = "editor")]
pub(crate) use {atomic::write_atomically, text::read_file};
