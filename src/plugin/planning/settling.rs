//! Finishing, one by one, the steps that broke off or that an observer has had taken again.

use super::{
    surroundings::{Scenery, Surroundings},
    ways::{Diverted, align, give_way},
};
use crate::{
    plugin::{
        moving::{Occasion, Survey, run_for, with_carriages},
        placing::Space,
        plan::Activity,
        playback::{Follows, PendingEvent, PendingEvents, Playback, Reporter},
    },
    portable::{compose, short_turn},
};
use bevy::{
    ecs::{schedule::ScheduleLabel, system::SystemState},
    prelude::*,
};

/// A hierarchy deeper than this is taken to be a circle.
const MOST_ANCESTORS: usize = 4_096;

/// Builds the paths that observers have just spawned.
#[derive(ScheduleLabel, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BuildLate;

#[derive(Resource)]
struct SceneryState(SystemState<Scenery<'static, 'static>>);

/// Finishes the steps that broke off in the crowd's step.
pub(crate) fn settle_halts(mut commands: Commands, pending: Res<PendingEvents>) {
    if !pending.halts.is_empty() {
        commands.queue(|world: &mut World| {
            let halts = std::mem::take(&mut world.resource_mut::<PendingEvents>().halts);
            let is_tracking = |&(follower, _): &(Entity, f64)| {
                let progress = world.get::<Playback>(follower).and_then(Playback::plan_progress);
                progress.is_some_and(|progress| matches!(progress.activity, Activity::Tracking { .. }))
            };
            // Those that track come last, since their targets may be among the others.
            let (trackers, others): (Vec<_>, Vec<_>) = halts.into_iter().partition(is_tracking);
            for halts in [others, trackers] {
                let mut events = std::mem::take(&mut world.resource_mut::<PendingEvents>().events);
                halts.iter().for_each(|&(follower, seconds)| _ = settle(world, follower, seconds, &mut events));
                world.resource_mut::<PendingEvents>().events = events;
                place_again(world, halts.iter().map(|(follower, _)| *follower));
            }
        });
    }
}

/// Spends the last `seconds` of this step on a follower's plan. It returns those left, if that waits for a path.
pub(super) fn settle(world: &mut World, follower: Entity, seconds: f64, events: &mut Vec<PendingEvent>) -> Option<f64> {
    let diverted = world.get::<Diverted>(follower).copied();
    let is_overruled = diverted.is_some_and(|diverted| diverted.is_overruled_by(world.get::<Follows>(follower)));
    if is_overruled {
        give_way(world, follower);
    }
    let mut playback = std::mem::take(world.get_mut::<Playback>(follower)?.into_inner());
    let outcome = with_scenery(world, |world, scenery| {
        let (space, transform) = (&|entity, when| space_of(world, entity, when), &|entity| transform_of(world, entity));
        let (mut footing, reporter) =
            (scenery.footing(follower, &playback), &mut Reporter { entity: follower, events, is_quiet: false });
        Surroundings { scenery, space, transform }.advance(&mut playback, &mut footing, [seconds, 0.0], reporter)
    });
    let has_own_way = playback.waypoint_path().is_some() || (diverted.is_some() && !is_overruled);
    *world.get_mut::<Playback>(follower)? = playback;
    if has_own_way || outcome.as_ref()?.has_crossed {
        align(world, follower);
    }
    outcome?.unspent
}

/// Writes the transforms of followers that have been settled, and of whatever depends on them.
pub(super) fn place_again(world: &mut World, followers: impl IntoIterator<Item = Entity>) {
    let cast = with_carriages(world, followers);
    if !cast.is_empty() {
        let anchors = &world.resource::<Survey>().now.table;
        let carries_others = cast.iter().any(|&follower| anchors.get(follower).is_some());
        run_for(world, Occasion::Amends, (!carries_others).then_some(cast));
        with_scenery(world, |_, scenery| scenery.forget());
    }
}

fn with_scenery<T>(world: &mut World, work: impl FnOnce(&World, &Scenery) -> T) -> Option<T> {
    if !world.contains_resource::<SceneryState>() {
        let state = SceneryState(SystemState::new(world));
        world.insert_resource(state);
    }
    world.resource_scope(|world, mut state: Mut<SceneryState>| Some(work(world, &state.0.get(world).ok()?)))
}

/// The transforms of an entity's ancestors, the outermost first, and then its own.
fn lineage(world: &World, entity: Entity) -> impl Iterator<Item = Transform> {
    let ancestors = std::iter::successors(Some(entity), |&entity| world.get::<ChildOf>(entity).map(ChildOf::parent));
    let transforms: Vec<Transform> =
        ancestors.take(MOST_ANCESTORS).map_while(|entity| world.get::<Transform>(entity).copied()).collect();
    transforms.into_iter().rev()
}

fn transform_of(world: &World, entity: Entity) -> Transform {
    let within = |parent: Transform, child: Transform| {
        parent.mul_transform(child).with_rotation(compose(parent.rotation, child.rotation))
    };
    lineage(world, entity).reduce(within).unwrap_or_default()
}

/// Earlier in this step it was further back on its way from the last, if that is known.
fn space_of(world: &World, entity: Entity, when: f64) -> Option<Space> {
    world.get::<Transform>(entity)?;
    let space = lineage(world, entity).fold(Space::WORLD, |space, transform| space.child(&transform));
    let last_step = world.resource::<Survey>().last_step().filter(|_| when != 0.0);
    let Some((before, per_second)) =
        last_step.and_then(|(anchors, per_second)| Some((anchors.space_of(entity)?, per_second)))
    else {
        return Some(space);
    };
    let back = -when * f64::from(per_second);
    let turn = Quat::from_scaled_axis(
        (short_turn(compose(before.rotation(), space.rotation().conjugate())) * back as f32).into(),
    );
    Some(if *before == space {
        space
    } else {
        space.carried(space.origin, turn, space.origin.lerp(before.origin, back))
    })
}
