//! The Bevy side: components, assets, systems and events.

mod advance;
mod assets;
mod batch;
mod builds;
mod cursor;
mod drive;
mod errors;
mod events;
mod follower;
#[cfg(feature = "gizmos")]
mod gizmos;
mod keyframe;
mod paths;
mod place;
mod playback;
mod space;
mod stepping;
mod tracks;

pub use assets::{MotionHandle, PathHandle};
pub use errors::KeypathErrors;
pub use events::{Finished, KeyReached, LapCompleted};
pub use follower::{Behind, DrivenDistance, FollowerPose, Followers, Follows, LookAt, Placement, PoseOnly, Trailers};
#[cfg(feature = "gizmos")]
pub use gizmos::PathGizmo;
pub use keyframe::{Keyframe, KeyframeBundle, MotionPath};
pub use playback::{Playback, Seek};

#[cfg(feature = "editor")]
pub(crate) use paths::{Source, set_shape, shape_of};

use crate::{Motion, Shape};
use bevy::{
    asset::AssetEventSystems,
    ecs::{intern::Interned, reflect::ReflectComponent, schedule::ScheduleLabel},
    prelude::*,
};

/// Builds paths and timetables, and moves followers.
///
/// It needs only `MinimalPlugins`. Path and motion files load if `AssetPlugin` is there too.
#[derive(Clone, Debug)]
pub struct KeypathPlugin {
    schedule: Interned<dyn ScheduleLabel>,
    background_above: usize,
}

/// The plugin's stages, in running order. All run before transforms are propagated.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeypathSystems {
    /// Loaded files become keyframe entities, and changed shapes become [`Path`](crate::Path)s.
    BuildPaths,
    /// Each path and motion in use gets its [`Timetable`](crate::Timetable).
    BuildTimetables,
    /// Clocks advance, and followers' transforms and poses are written.
    Move,
    /// [`KeyReached`], [`LapCompleted`] and [`Finished`] go to message readers and observers.
    SendEvents,
}

impl Default for KeypathPlugin {
    /// Runs in `PostUpdate`, so that whatever `Update` changed shows in the same frame.
    fn default() -> Self {
        Self { schedule: PostUpdate.intern(), background_above: 5_000 }
    }
}

impl KeypathPlugin {
    /// Runs in another schedule, such as `FixedUpdate`, and on that schedule's clock.
    pub fn in_schedule(self, schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern(), ..self }
    }

    /// Paths with more segments than this are rebuilt in the background, while followers carry on along the old
    /// path. The default is 5,000; `usize::MAX` makes every change show in the frame that made it.
    pub fn in_background_above(self, segments: usize) -> Self {
        Self { background_above: segments, ..self }
    }
}

impl Plugin for KeypathPlugin {
    fn build(&self, app: &mut App) {
        use KeypathSystems::{BuildPaths, BuildTimetables, Move, SendEvents};
        app.insert_resource(builds::BackgroundAbove(self.background_above))
            .init_resource::<KeypathErrors>()
            .init_resource::<paths::StalePaths>()
            .init_resource::<tracks::Tracks>()
            .init_resource::<advance::Outbox>()
            .add_message::<KeyReached>()
            .add_message::<LapCompleted>()
            .add_message::<Finished>()
            .add_observer(paths::notice_removal)
            .add_observer(tracks::notice_removal)
            .configure_sets(
                self.schedule,
                (BuildPaths, BuildTimetables, Move, SendEvents)
                    .chain()
                    .after(AssetEventSystems)
                    .before(TransformSystems::Propagate),
            )
            .add_systems(
                self.schedule,
                (
                    (assets::apply.run_if(resource_exists::<Assets<Shape>>), paths::notice_changes, paths::build)
                        .chain()
                        .in_set(BuildPaths),
                    (tracks::assign, tracks::build).chain().in_set(BuildTimetables),
                    (advance::advance, drive::drive, place::place).chain().in_set(Move),
                    events::send.in_set(SendEvents),
                ),
            );
        register_types(app);
        assets::register(app);
        #[cfg(feature = "gizmos")]
        gizmos::register(app);
    }

    fn finish(&self, app: &mut App) {
        // In case `AssetPlugin` was added after this one.
        assets::register(app);
    }
}

fn register_types(app: &mut App) {
    macro_rules! register {
        ($($component:ty),+) => { $(app.register_type::<$component>().register_type_data::<$component, ReflectComponent>();)+ };
    }
    register!(MotionPath, Keyframe, Shape, PathHandle, Motion, MotionHandle, Follows, Followers, Playback);
    register!(Placement, LookAt, DrivenDistance, Behind, Trailers, FollowerPose, PoseOnly);
}
