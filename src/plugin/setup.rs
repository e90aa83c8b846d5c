//! The plugin, and the order of its systems.

use super::{
    builds::BackgroundAbove,
    errors::KeypathErrors,
    files,
    moving::{self, Rehearsal, Rehearse, Survey},
    paths::{self, Keyframe, MotionPath, PathHandle, PathMarks, RouteHandle},
    placing::{FollowerPose, LookAt, Placement, PoseOnly},
    playback::{self, Behind, DrivenDistance, Finished, Followers, Follows, KeyReached, LapCompleted, Playback},
    playback::{PendingEvents, Trailers},
    timetables::{self, MotionHandle, Timetables},
};
use crate::{motion::Motion, path::Path, shape::Shape};
use bevy::{
    app::AnimationSystems,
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

/// The plugin's stages, in running order. All run after Bevy's animations and before transforms are propagated.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KeypathSystems {
    /// Loaded files become keyframe entities, and changed shapes become [`Path`]s.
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
    ///
    /// A follower that is spawned between two ticks is shown at its start meanwhile.
    pub fn in_schedule(self, schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern(), ..self }
    }

    /// Paths with more segments than this are rebuilt in the background, while followers carry on along the old
    /// path. The default is 5,000; `usize::MAX` makes every change show in the frame that made it.
    ///
    /// Without Bevy's `multi_threaded` feature there is no other thread, and such a build holds up a frame.
    pub fn in_background_above(self, segments: usize) -> Self {
        Self { background_above: segments, ..self }
    }
}

impl Plugin for KeypathPlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(BackgroundAbove(self.background_above))
            .init_resource::<KeypathErrors>()
            .init_resource::<files::Revisions>()
            .init_resource::<Timetables>()
            .init_resource::<Survey>()
            .init_resource::<PendingEvents>()
            .init_resource::<Rehearsal>()
            .add_message::<KeyReached>()
            .add_message::<LapCompleted>()
            .add_message::<Finished>();
        add_stages(app, self.schedule);
        app.add_systems(self.schedule, playback::send_events.in_set(KeypathSystems::SendEvents));

        // It is in no stage, so no run condition and no slow tick can make it miss one of Bevy's asset messages.
        let watch = files::watch.run_if(resource_exists::<files::Loads>);
        app.add_systems(PostUpdate, watch.after(AssetEventSystems).before(KeypathSystems::BuildPaths));
        if self.schedule != PostUpdate.intern() {
            add_stages(app, Rehearse.intern());
            let show =
                moving::show_newcomers.after(files::watch).after(AnimationSystems).before(TransformSystems::Propagate);
            app.add_systems(PostUpdate, show.ambiguous_with_all());
        }
        register_types(app);
        files::register(app);
        #[cfg(feature = "gizmos")]
        super::gizmos::register(app);
    }

    fn finish(&self, app: &mut App) {
        // In case `AssetPlugin` was added after this one.
        files::register(app);
    }
}

fn add_stages(app: &mut App, schedule: Interned<dyn ScheduleLabel>) {
    use KeypathSystems::{BuildPaths, BuildTimetables, Move, SendEvents};
    let stages = (BuildPaths, BuildTimetables, Move, SendEvents).chain();
    // It takes the whole world only to read the transforms of disabled entities.
    let survey = moving::survey.ambiguous_with_all();
    app.configure_sets(
        schedule,
        stages.after(AssetEventSystems).after(AnimationSystems).before(TransformSystems::Propagate),
    )
    .add_systems(
        schedule,
        (
            ((paths::apply_files, paths::apply_routes).chain().run_if(resource_exists::<Assets<Shape>>), paths::build)
                .chain()
                .in_set(BuildPaths),
            timetables::provide.in_set(BuildTimetables),
            (survey, moving::move_followers).chain().in_set(Move),
        ),
    );
}

fn register_types(app: &mut App) {
    macro_rules! register {
        ($($component:ty),+) => { $(app.register_type::<$component>().register_type_data::<$component, ReflectComponent>();)+ };
    }
    register!(MotionPath, Keyframe, Shape, Path, PathHandle, Motion, MotionHandle, Follows, Followers, Playback);
    register!(Placement, LookAt, DrivenDistance, Behind, Trailers, FollowerPose, PoseOnly, PathMarks, RouteHandle);
}
