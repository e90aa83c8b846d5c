//! The Bevy side: components, assets, systems and events.
//!
//! No system relies on having seen a change. Each compares what it built with what is there now, so disabled
//! entities, run conditions, clones, scenes and rollback need no handling of their own.

// Each module imports only from those above it.
mod builds;
mod entity_list;
mod entity_table;
mod errors;

mod shadow;

mod components;
mod events;
mod files;

mod paths;

mod timetables;

mod placing;

mod frame;

mod forecast;
mod sequences;

#[cfg(feature = "gizmos")]
mod gizmos;

mod setup;

pub use components::{Behind, DrivenDistance, Followers, Follows, Trailers};
pub use errors::KeypathErrors;
pub use events::{Arrived, CueReached, Finished, KeyReached, LapCompleted, PlanFailed};
pub use forecast::{Forecast, Interception};
#[cfg(feature = "gizmos")]
pub use gizmos::PathGizmo;
pub use paths::{Chain, Keyframe, KeyframeBundle, MotionPath, PathHandle, PathMarks, RouteHandle, Stretch};
pub use placing::{FollowerPose, LookAt, PathOrigin, Placement, PoseOnly};
pub use sequences::{
    Bindings, Member, MemberBorn, MemberGone, Members, PlanHandle, SequenceFinished, SequenceHandle, SequencePath,
    SequencePlayer, WaveCleared,
};
pub use setup::{KeypathPlugin, KeypathSystems};
pub use timetables::MotionHandle;

#[cfg(feature = "editor")]
pub(crate) use paths::{Source, set_shape, shape_of};
