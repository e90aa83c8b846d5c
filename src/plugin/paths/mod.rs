//! From entities, components and files to a [`Path`](crate::Path) on each path entity.

mod authored;
mod build;
mod handle;
mod keyframe;
mod source;

pub use handle::PathHandle;
pub use keyframe::{Keyframe, KeyframeBundle, MotionPath, PathMarks};

#[cfg(feature = "editor")]
pub(crate) use authored::{set_shape, shape_of};
pub(super) use build::build;
pub(super) use handle::apply_files;
pub(crate) use source::Source;
