//! Sharing the followers out among threads: first those that go by themselves, then the carriages.

use super::{
    batch::{FindLeader, StepContext, Task},
    cached::with_state,
    couplings::Couplings,
    outbox::{Outbox, Pending},
    query::{FollowerColumns, LeaderColumns, Table, leader_of, with_columns},
    sending::Instants,
    stepper::Seconds,
    survey::Survey,
};
use crate::{
    follow::Playback,
    plugin::{
        builds::{share_out, working_threads},
        components::Behind,
        placing::{BLOCK, Block, FollowerPose},
        timetables::Timetables,
    },
};
use bevy::{
    ecs::{
        query::{ArchetypeFilter, QueryData},
        system::{SystemChangeTick, SystemParam, SystemState},
    },
    prelude::*,
    tasks::ComputeTaskPool,
};

/// Fewer followers than this are done sooner on one thread than shared out.
const LEAST_BATCH: usize = 8_192;
/// A follower with a timetable to itself waits for memory, and takes about this many times as long.
const COST_OF_A_TIMETABLE: usize = 8;
/// And one that needs the runner, about this many.
const COST_OF_A_RUN: usize = 40;

type Leaders<Data> = Query<'static, 'static, Data, Without<Behind>>;

/// Every follower, and all that moving one takes.
#[derive(SystemParam)]
pub(crate) struct Crowd<'w, 's> {
    /// To move them, and to look them up afterwards.
    leaders: ParamSet<'w, 's, (Leaders<FollowerColumns>, Leaders<LeaderColumns>)>,
    carriages: Query<'w, 's, FollowerColumns, With<Behind>>,
    timetables: ResMut<'w, Timetables>,
    survey: Res<'w, Survey>,
    couplings: ResMut<'w, Couplings>,
    pending: ResMut<'w, Pending>,
    ticks: SystemChangeTick,
}

/// An entity with a pose but no `Playback`.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct Bystander {
    pose: &'static mut FollowerPose,
    transforms: Option<(&'static Transform, &'static GlobalTransform)>,
    has_parent: Has<ChildOf>,
}

/// Steps and places every follower.
pub(crate) fn move_followers(
    mut crowd: Crowd,
    mut bystanders: Query<Bystander, Without<Playback>>,
    mut instants: ResMut<Instants>,
    mut spare_outboxes: Local<Vec<Outbox>>,
) {
    let Crowd { leaders, carriages, timetables, survey, couplings, pending, ticks } = &mut crowd;
    pending.begin_step();
    instants.endings.clear();
    couplings.stepped_at = ticks.this_run();
    let context = survey.context(timetables, couplings, ticks.this_run());
    move_all(context, &mut leaders.p0(), &|_| None, &mut pending.of_leaders, &mut spare_outboxes);
    let leaders = leaders.p1();
    let find_leader = |entity: Entity| leaders.get(entity).ok().map(leader_of);
    move_all(context, carriages, &find_leader, &mut pending.of_carriages, &mut spare_outboxes);
    if cfg!(feature = "libm") {
        pending.of_leaders.sort();
        pending.of_carriages.sort();
    }
    timetables.retired.expire();
    bystanders.iter_mut().for_each(stand_still);
}

/// Some followers that are moved by themselves, outside the crowd's step.
pub(super) struct Few<'a> {
    pub leaders: &'a [Entity],
    pub leaders_task: Task,
    pub carriages: &'a [Entity],
    pub carriages_task: Task,
}

pub(super) fn move_few(world: &mut World, few: Few) {
    with_state(world, |world, state: &mut SystemState<Crowd>| {
        let Ok(mut crowd) = state.get_mut(world) else { return };
        let Crowd { leaders, carriages, timetables, survey, couplings, pending, ticks } = &mut crowd;
        let context = survey.context(timetables, couplings, ticks.this_run());
        let block = &mut Block::default();
        let mut movable = leaders.p0();
        for &entity in few.leaders {
            let Ok(leader) = movable.get_mut(entity) else { continue };
            with_columns(leader, |columns| {
                context.run(few.leaders_task, columns, block, &|_| None, &mut pending.of_leaders)
            });
        }
        let leaders = leaders.p1();
        let find_leader = |entity: Entity| leaders.get(entity).ok().map(leader_of);
        for &entity in few.carriages {
            let Ok(carriage) = carriages.get_mut(entity) else { continue };
            let outbox = &mut pending.of_carriages;
            with_columns(carriage, |columns| context.run(few.carriages_task, columns, block, &find_leader, outbox));
        }
    });
}

/// Steps and places each follower by its own seconds. The survey knows nothing of that, so trackers halt for their targets.
pub(super) fn step_each(world: &mut World, strides: impl Iterator<Item = (Entity, f64)>) {
    with_state(world, |world, state: &mut SystemState<Crowd>| {
        let Ok(mut crowd) = state.get_mut(world) else { return };
        let Crowd { leaders, timetables, survey, couplings, pending, ticks, .. } = &mut crowd;
        let shared = survey.context(timetables, couplings, ticks.this_run());
        let block = &mut Block::default();
        let mut leaders = leaders.p0();
        for (follower, seconds) in strides {
            let Ok(leader) = leaders.get_mut(follower) else { continue };
            let context = StepContext { seconds: Seconds { game: seconds, real: seconds }, targets: None, ..shared };
            with_columns(leader, |columns| {
                context.run(Task::StepAndPlace, columns, block, &|_| None, &mut pending.of_leaders)
            });
        }
    });
}

/// One that follows no more stays where it was left, and one that has yet to follow is where it was put.
fn stand_still(mut bystander: BystanderItem) {
    let transforms = bystander.transforms.filter(|_| *bystander.pose == FollowerPose::default());
    let put = transforms.map(|(own, global)| if bystander.has_parent { global.compute_transform() } else { *own });
    let pose = match put.filter(Transform::is_finite) {
        Some(Transform { translation, rotation, .. }) => FollowerPose { position: translation, rotation, ..default() },
        None => bystander.pose.at_rest(),
    };
    bystander.pose.set_if_neq(pose);
}

/// Each batch has an outbox of its own, so that the order of events does not depend on the threads.
fn move_all<F: ArchetypeFilter>(
    context: StepContext,
    followers: &mut Query<FollowerColumns, F>,
    find_leader: FindLeader,
    outbox: &mut Outbox,
    spare_outboxes: &mut Vec<Outbox>,
) {
    let count = followers.iter().len();
    // The last step is the best guess at this one.
    let runs = std::mem::take(&mut outbox.runs);
    if count == 0 {
        return;
    }
    let block = &mut Block::default();
    let Ok(tables) = followers.contiguous_iter_mut() else {
        // A disabling component in a sparse set leaves gaps in the tables.
        for follower in followers {
            with_columns(follower, |columns| context.run(Task::StepAndPlace, columns, block, find_leader, outbox));
        }
        return;
    };
    let cost = count + COST_OF_A_TIMETABLE * count.min(context.timetables.slots.len()) + COST_OF_A_RUN * runs;
    let Some(pool) = ComputeTaskPool::try_get().filter(|_| cost >= 2 * LEAST_BATCH) else {
        for mut table in tables.map(Table::new) {
            context.run(Task::StepAndPlace, table.columns(), block, find_leader, outbox);
        }
        return;
    };
    let threads = working_threads(pool);
    // Whole blocks, so that each follower has the same neighbours with any number of threads.
    let size = count.div_ceil((cost / LEAST_BATCH).min(8 * threads)).next_multiple_of(BLOCK);
    let mut tables: Vec<Table> = tables.map(Table::new).collect();
    spare_outboxes.resize_with(spare_outboxes.len().max(count / size + tables.len()), Outbox::default);
    let batches =
        tables.iter_mut().map(Table::columns).flat_map(|mut rest| std::iter::from_fn(move || rest.split_off(size)));
    share_out(pool, batches.zip(spare_outboxes.iter_mut()), |(batch, own)| {
        context.run(Task::StepAndPlace, batch, &mut Block::default(), find_leader, own);
    });
    for own in spare_outboxes {
        outbox.append(own);
    }
}
