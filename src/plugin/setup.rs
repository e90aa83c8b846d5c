//! The plugin, and the order of its systems.

use super::{
    builds::BackgroundAbove,
    errors::KeypathErrors,
    files,
    moving::{self, Amend, BetweenTicks, Run, Survey},
    paths::{self, Keyframe, MotionPath, PathHandle, PathMarks, RouteHandle},
    placing::{FollowerPose, LookAt, PathOrigin, Placement, PoseOnly},
    planning::{self, BuildLate, Diverted, FailedPlans, WaypointPath, WaypointsOf},
    playback::{Arrived, PendingEvents, PlanFailed, Trailers},
    playback::{Behind, DrivenDistance, Finished, Followers, Follows, KeyReached, LapCompleted, Playback},
    timetables::{self, MotionHandle, Timetables},
};
use crate::{motion::Motion, path::Path, shape::Shape};
use bevy::{
    app::AnimationSystems,
    asset::AssetEventSystems,
    ecs::{
        intern::Interned,
        reflect::ReflectComponent,
        schedule::{ScheduleConfigs, ScheduleLabel, SingleThreadedExecutor},
        system::ScheduleSystem,
    },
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
    /// Events such as [`KeyReached`] go to observers and message readers.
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
            .init_resource::<FailedPlans>()
            .init_resource::<Run>()
            .add_message::<KeyReached>()
            .add_message::<LapCompleted>()
            .add_message::<Finished>()
            .add_message::<Arrived>()
            .add_message::<PlanFailed>();
        add_stages(app, self.schedule);
        let tend_ways = planning::tend_ways.before(paths::apply_files).in_set(KeypathSystems::BuildPaths);
        app.add_systems(self.schedule, tend_ways).add_systems(BuildLate, build_paths());
        app.add_systems(Amend, (provide_timetables(), moving::survey, moving::move_followers).chain());
        for schedule in [Amend.intern(), BuildLate.intern()] {
            // Each is a chain, which threads would only slow down.
            app.edit_schedule(schedule, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
        }

        // It is in no stage, so no run condition and no slow tick can make it miss one of Bevy's asset messages.
        let watch = files::watch.run_if(resource_exists::<files::Loads>);
        app.add_systems(PostUpdate, watch.after(AssetEventSystems).before(KeypathSystems::BuildPaths));
        if self.schedule != PostUpdate.intern() {
            app.world_mut().resource_mut::<Run>().has_own_ticks = true;
            add_stages(app, BetweenTicks.intern());
            let show = moving::move_between_ticks
                .after(files::watch)
                .after(AnimationSystems)
                .before(TransformSystems::Propagate);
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
            build_paths().in_set(BuildPaths),
            provide_timetables().in_set(BuildTimetables),
            (survey, moving::move_followers, planning::settle_halts).chain().in_set(Move),
            planning::send_events.in_set(SendEvents),
        ),
    );
}

fn build_paths() -> ScheduleConfigs<ScheduleSystem> {
    ((paths::apply_files, paths::apply_routes).chain().run_if(resource_exists::<Assets<Shape>>), paths::build).chain()
}

fn provide_timetables() -> ScheduleConfigs<ScheduleSystem> {
    (timetables::provide, planning::keep_trails).chain()
}

fn register_types(app: &mut App) {
    macro_rules! register {
        ($($component:ty),+) => { $(app.register_type::<$component>().register_type_data::<$component, ReflectComponent>();)+ };
    }
    register!(MotionPath, Keyframe, Shape, Path, PathHandle, Motion, MotionHandle, Follows, Followers, Playback);
    register!(Placement, LookAt, DrivenDistance, Behind, Trailers, FollowerPose, PoseOnly, PathMarks);
    register!(RouteHandle, PathOrigin, Diverted, WaypointsOf, WaypointPath);
}
