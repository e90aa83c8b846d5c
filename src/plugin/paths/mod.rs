//! From entities, components and files to a [`Path`](crate::Path) on each path entity.

mod authored;
mod build;
mod chain;
mod doubts;
mod handle;
mod keyframe;
mod route_handle;
mod source;

pub use chain::{Chain, Stretch};
pub use handle::PathHandle;
pub use keyframe::{Keyframe, KeyframeBundle, MotionPath, PathMarks};
pub use route_handle::RouteHandle;

#[cfg(feature = "editor")]
pub(crate) use authored::{set_shape, shape_of};
pub(super) use build::build;
pub(super) use chain::{build_chains, has_chains};
pub(super) use doubts::Doubts;
pub(super) use handle::apply_files;
pub(super) use route_handle::apply_routes;
pub(crate) use source::Source;
