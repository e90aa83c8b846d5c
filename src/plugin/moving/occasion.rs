//! Why the systems that move followers are running, and for whom.

use crate::plugin::playback::Trailers;
use bevy::{
    ecs::{entity::EntityHashSet, schedule::ScheduleLabel, system::SystemParam},
    prelude::*,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Occasion {
    #[default]
    Tick,
    /// Between two ticks, to show new followers. No time passes, and nothing is kept.
    Newcomers,
    /// Between two ticks, for followers on real time.
    RealTime,
    /// After a step, to place the followers whose steps have been finished or taken again one by one.
    Amends,
}

/// The plugin's first three stages, for a run between two ticks.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BetweenTicks;

/// As much of them as it takes to make amends.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Amend;

#[derive(Resource, Default)]
pub(crate) struct Run {
    occasion: Occasion,
    /// The followers that take part, sorted, unless all do.
    cast: Option<Vec<Entity>>,
    /// Whether ticks are not frames, so that real time passes between them instead.
    pub has_own_ticks: bool,
}

/// Runs the systems once more, for `cast` alone if there is one.
pub(crate) fn run_for(world: &mut World, occasion: Occasion, mut cast: Option<Vec<Entity>>) {
    cast.iter_mut().for_each(|cast| cast.sort_unstable());
    let mut run = world.resource_mut::<Run>();
    let outer = (std::mem::replace(&mut run.occasion, occasion), std::mem::replace(&mut run.cast, cast));
    world.run_schedule(if occasion == Occasion::Amends { Amend.intern() } else { BetweenTicks.intern() });
    let mut run = world.resource_mut::<Run>();
    (run.occasion, run.cast) = outer;
}

/// These followers and all that are behind them, once each.
pub(crate) fn with_carriages(world: &World, engines: impl IntoIterator<Item = Entity>) -> Vec<Entity> {
    let (mut seen, mut next) = (EntityHashSet::default(), 0);
    let mut all: Vec<Entity> = engines.into_iter().filter(|&engine| seen.insert(engine)).collect();
    while let Some(&leader) = all.get(next) {
        all.extend(
            world
                .get::<Trailers>(leader)
                .into_iter()
                .flat_map(Trailers::iter)
                .filter(|&carriage| seen.insert(carriage)),
        );
        next += 1;
    }
    all
}

/// Whom this run of the systems is for, and how long it is.
#[derive(SystemParam)]
pub(crate) struct Step<'w> {
    pub time: Res<'w, Time>,
    real_time: Option<Res<'w, Time<Real>>>,
    run: Res<'w, Run>,
}

impl Step<'_> {
    pub fn occasion(&self) -> Occasion {
        self.run.occasion
    }

    pub fn cast(&self) -> Option<&[Entity]> {
        self.run.cast.as_deref()
    }

    /// Of the game's time, and of real time.
    pub fn seconds(&self) -> [f64; 2] {
        let real = self.real_time.as_ref().map_or(self.time.delta_secs_f64(), |time| time.delta_secs_f64());
        match self.occasion() {
            Occasion::Tick => [self.time.delta_secs_f64(), if self.run.has_own_ticks { 0.0 } else { real }],
            Occasion::RealTime => [0.0, real],
            Occasion::Newcomers | Occasion::Amends => [0.0; 2],
        }
    }
}
