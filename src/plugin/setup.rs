//! The plugin, and the order of its systems.

use super::{
    builds::BackgroundAbove,
    components::{Behind, Diverted, DrivenDistance, Followers, Follows, Trailers, WaypointPath, WaypointsOf},
    errors::KeypathErrors,
    events::{Arrived, CueReached, Finished, KeyReached, LapCompleted, PlanFailed},
    files,
    frame::{self, Routine},
    paths::{self, Chain, Keyframe, MotionPath, PathHandle, PathMarks, RouteHandle},
    placing::{FollowerPose, LookAt, PathOrigin, Placement, PoseOnly},
    sequences::{
        self, Bindings, Borrowed, Member, MemberBorn, MemberGone, Members, PlanHandle, PlanPath, SequenceFinished,
        SequenceHandle, SequencePath, SequencePlayer, WaveCleared,
    },
    timetables::{self, MotionHandle, Timetables},
};
use crate::{follow::Playback, motion::Motion, path::Path, sequence::PlanFile, shape::Shape};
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
    /// Sequences take up reloads and controls, and each path and motion in use gets its [`Timetable`](crate::Timetable).
    BuildTimetables,
    /// Clocks advance, and followers' transforms and poses are written.
    Move,
    /// Events such as [`KeyReached`] go to observers and message readers, and sequences spawn and despawn their members.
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
            .init_resource::<paths::Doubts>()
            .init_resource::<sequences::Ledger>()
            .init_resource::<Timetables>()
            .add_message::<KeyReached>()
            .add_message::<LapCompleted>()
            .add_message::<Finished>()
            .add_message::<Arrived>()
            .add_message::<PlanFailed>()
            .add_message::<CueReached>()
            .add_message::<MemberBorn>()
            .add_message::<MemberGone>()
            .add_message::<WaveCleared>()
            .add_message::<SequenceFinished>();
        let has_own_ticks = self.schedule != PostUpdate.intern();
        frame::init_resources(app, has_own_ticks);
        add_stages(app, self.schedule);
        add_routine(app, Routine::BuildNewPaths, build_paths());
        let before_a_step = (timetables::provide, frame::tend_trails::<false>, frame::couple_trains);
        add_routine(app, Routine::BeforeAStepAside, before_a_step.chain());

        // It is in no stage, so no run condition and no slow tick can make it miss one of Bevy's asset messages.
        let watch = files::watch.run_if(resource_exists::<files::Loads>);
        app.add_systems(PostUpdate, watch.after(AssetEventSystems).before(KeypathSystems::BuildPaths));
        if has_own_ticks {
            let before_a_step = (
                frame::tend_diversions::<true>,
                build_paths(),
                timetables::provide,
                frame::tend_trails::<true>,
                frame::couple_trains,
            );
            add_routine(app, Routine::BetweenTicks, before_a_step.chain());
            let show = frame::move_between_ticks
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
    add_routine(app, Routine::BuildPaths, (frame::tend_diversions::<false>, build_paths()).chain());
    let provide = (sequences::conduct, timetables::provide, frame::tend_trails::<false>);
    add_routine(app, Routine::BuildTimetables, provide.chain());
    let step =
        (sequences::advance_clocks, frame::couple_trains, frame::survey, frame::move_followers, frame::settle_halts);
    add_routine(app, Routine::Move, step.chain());

    add_routine(app, Routine::SendEvents, (frame::deliver, sequences::play).chain());

    let run = |routine: Routine| move |world: &mut World| world.run_schedule(routine);
    let systems = (
        run(Routine::BuildPaths).in_set(BuildPaths),
        run(Routine::BuildTimetables).in_set(BuildTimetables),
        run(Routine::Move).in_set(Move),
        run(Routine::SendEvents)
            .run_if(frame::has_something_to_send.or_else(sequences::has_sequences))
            .in_set(SendEvents),
    );
    let stages = (BuildPaths, BuildTimetables, Move, SendEvents).chain();
    let stages = stages.after(AssetEventSystems).after(AnimationSystems).before(TransformSystems::Propagate);
    // They take the whole world, but touch only paths and followers.
    app.configure_sets(schedule, stages).add_systems(schedule, systems.ambiguous_with_all());
}

fn build_paths() -> ScheduleConfigs<ScheduleSystem> {
    let files = (paths::apply_files, paths::apply_routes, sequences::apply_plan_files).chain();
    (files.run_if(resource_exists::<Assets<PlanFile>>), paths::build, paths::build_chains.run_if(paths::has_chains))
        .chain()
}

fn add_routine(app: &mut App, label: Routine, systems: ScheduleConfigs<ScheduleSystem>) {
    let mut schedule = Schedule::new(label);
    // Each is a chain, which threads would only slow down.
    schedule.add_systems(systems).set_executor(SingleThreadedExecutor::new());
    app.add_schedule(schedule);
}

fn register_types(app: &mut App) {
    macro_rules! register {
        ($($component:ty),+) => { $(app.register_type::<$component>().register_type_data::<$component, ReflectComponent>();)+ };
    }
    register!(MotionPath, Keyframe, Shape, Path, PathHandle, Motion, MotionHandle, Follows, Followers, Playback);
    register!(Placement, LookAt, DrivenDistance, Behind, Trailers, FollowerPose, PoseOnly, PathMarks);
    register!(RouteHandle, PathOrigin, Diverted, WaypointsOf, WaypointPath);
    register!(
        Chain,
        Bindings,
        PlanHandle,
        PlanPath,
        SequenceHandle,
        SequencePlayer,
        SequencePath,
        Member,
        Members,
        Borrowed
    );
}
