//! x

mod error;
mod limits;

mod path;

mod shape;

mod motion;

pub mod fit;

mod format;

mod plugin;

#[cfg(feature = "editor")]
pub mod editor;

pub use error::{Error, Result};
pub use format::{DecimalMark, ImportOptions, PathFile, TimeUnit};
pub use motion::{
    CurvatureSource, CustomRule, Facing, Forward, Frame, FrameSpacing, Method, Motion, Pace, Place, Pose, Repeat, Rule,
    Timetable, bake,
};
pub use path::{Mark, Nearest, Path};
#[cfg(feature = "gizmos")]
pub use plugin::PathGizmo;
pub use plugin::{
    Behind, DrivenDistance, Finished, FollowerPose, Followers, Follows, KeyReached, Keyframe, KeyframeBundle,
    KeypathErrors, KeypathPlugin, KeypathSystems, LapCompleted, LookAt, MotionHandle, MotionPath, PathHandle,
    Placement, Playback, PoseOnly, Seek, Trailers,
};
pub use shape::{
    Bezier, ControlPoint, Ends, Hierarchy, IntoPoint, Key, Keyframes, KnotSpacing, Offset, OffsetFrame, Reach, Shape,
    Spline, Tap, TapPiece,
};

/// What a game usually needs. No name in it clashes with Bevy's prelude.
pub mod prelude {
    #[cfg(feature = "gizmos")]
    pub use crate::PathGizmo;
    pub use crate::{
        Behind, DrivenDistance, Facing, Finished, FollowerPose, Follows, Forward, KeyReached, Keyframe, Keyframes,
        KeypathPlugin, KeypathSystems, LapCompleted, LookAt, Motion, MotionHandle, MotionPath, Pace, Path, PathHandle,
        Placement, Playback, PoseOnly, Repeat, Rule, Seek, Shape, Spline, Timetable,
    };
}
