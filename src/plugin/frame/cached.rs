//! What lets code that has the whole world use queries and systems outside their turn.

use bevy::{
    ecs::{
        schedule::ScheduleLabel,
        system::{SystemParam, SystemState},
    },
    prelude::*,
};

/// The plugin's own schedules. Each stage runs one from a single system, since Bevy's threaded executor takes longer to
/// start a system than most of these take to run.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Routine {
    BuildPaths,
    BuildTimetables,
    Move,
    SendEvents,
    /// Builds the paths that observers have just spawned.
    BuildNewPaths,
    /// All that comes before a step between two ticks.
    BetweenTicks,
    /// All that comes before some followers take a step of their own.
    BeforeAStepAside,
}

/// The state is made on first use, by when the game has registered any components that disable entities.
#[derive(Resource)]
pub(super) struct Cached<P: SystemParam + 'static>(Option<SystemState<P>>);

impl<P: SystemParam> Default for Cached<P> {
    fn default() -> Self {
        Self(None)
    }
}

pub(super) fn with_state<P: SystemParam + 'static, T>(
    world: &mut World,
    work: impl FnOnce(&mut World, &mut SystemState<P>) -> T,
) -> T {
    let kept = world.resource_mut::<Cached<P>>().0.take();
    let mut state = kept.unwrap_or_else(|| SystemState::new(world));
    let result = work(world, &mut state);
    world.resource_mut::<Cached<P>>().0 = Some(state);
    result
}
