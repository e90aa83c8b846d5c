//! The Bevy side: components, assets, systems and events.
//!
//! No system relies on having seen a change. Each compares what it built with what is there now, so disabled
//! entities, run conditions, clones, scenes and rollback need no handling of their own.

// Each module imports only from those above it.
mod builds;
mod entity_table;
mod errors;

mod files;

mod paths;

mod plan;

mod playback;

mod timetables;

mod stepping;

mod placing;

mod moving;

mod planning;

#[cfg(feature = "gizmos")]
mod gizmos;

mod setup;

pub use errors::KeypathErrors;
#[cfg(feature = "gizmos")]
pub use gizmos::PathGizmo;
pub use paths::{Keyframe, KeyframeBundle, MotionPath, PathHandle, PathMarks, RouteHandle};
pub use placing::{FollowerPose, LookAt, PathOrigin, Placement, PoseOnly};
pub use plan::{Join, Plan, Seek, Tracking, Trip, Waypoints};
pub use planning::{Forecast, Interception};
pub use playback::{
    Arrived, Behind, DrivenDistance, Finished, Followers, Follows, KeyReached, LapCompleted, PlanFailed, Playback,
    Trailers,
};
pub use setup::{KeypathPlugin, KeypathSystems};
pub use timetables::MotionHandle;

#[cfg(feature = "editor")]
pub(crate) use paths::{Source, set_shape, shape_of};
