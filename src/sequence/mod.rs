//! What plan files and sequences say, with names in place of entities. None of it needs a `World`.

// Each module imports only from those above it.
mod names;
mod written;

mod written_steps;

mod plan_file;

mod parts;
mod plan_checks;

mod draft;

mod chains;
mod score;

mod building;

pub use draft::SequenceBuilder;
pub use parts::{Actor, Wave};
pub use plan_file::PlanFile;
pub use score::Sequence;

pub(crate) use draft::Draft;
pub(crate) use names::is_file_name;
pub(crate) use parts::Origin;
pub(crate) use plan_file::SourceText;
pub(crate) use score::{Course, Role};
pub(crate) use written::Point;
pub(crate) use written_steps::{Use, WrittenStep};
