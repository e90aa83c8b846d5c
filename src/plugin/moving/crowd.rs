//! Sharing the followers out among threads: first those that go by themselves, then the carriages.

use super::{
    batch::{Engine, Mover},
    occasion::{Occasion, Step},
    query::{Follower, Table, with_columns},
    survey::Survey,
};
use crate::plugin::{
    placing::{BLOCK, Block, FollowerPose},
    playback::{Behind, News, PendingEvent, PendingEvents, Playback},
    timetables::Timetables,
};
use bevy::{
    ecs::{
        query::{ArchetypeFilter, QueryItem},
        system::SystemChangeTick,
    },
    prelude::*,
    tasks::ComputeTaskPool,
};

/// Fewer followers than this are done sooner on one thread than shared out.
const LEAST_BATCH: usize = 8_192;
/// A follower with a timetable to itself waits for memory, and takes about this many times as long.
const COST_OF_A_TIMETABLE: usize = 8;

pub(crate) fn move_followers(
    (step, ticks): (Step, SystemChangeTick),
    (mut leaders, mut carriages): (Query<Follower, Without<Behind>>, Query<Follower, With<Behind>>),
    mut bystanders: Query<Bystander, Without<Playback>>,
    (mut timetables, survey): (ResMut<Timetables>, Res<Survey>),
    mut pending: ResMut<PendingEvents>,
    mut lists: Local<Vec<Vec<PendingEvent>>>,
) {
    let (mover, earlier) = (survey.mover(&step, &timetables, ticks.this_run()), pending.events.len());
    move_all(mover, &step, &mut leaders, &|_| None, (&mut pending.events, &mut lists));
    let of_leaders = pending.events.len();
    let find_engine = |engine: Entity| {
        let ((playback, ..), (_, assignment, (origin, ..), (follows, ..))) = leaders.get(engine).ok()?;
        Engine::new(engine, playback, follows.then_some(assignment.slot.index), origin)
    };
    move_all(mover, &step, &mut carriages, &find_engine, (&mut pending.events, &mut lists));
    bystanders.iter_mut().for_each(stand_still);
    let PendingEvents { events, stale, halts } = &mut *pending;
    if cfg!(feature = "libm") {
        // Bevy visits tables in an order that differs between platforms.
        let (of_leaders, of_carriages) = events[earlier..].split_at_mut(of_leaders - earlier);
        [of_leaders, of_carriages].into_iter().for_each(|list| list.sort_by_key(|event| event.entity.index_u32()));
    }
    let halted = events.extract_if(earlier.., |event| matches!(event.news, News::Halted));
    halts.extend(halted.map(|halt| (halt.entity, halt.moment.left)));
    match step.occasion() {
        Occasion::Tick | Occasion::RealTime => *stale = earlier,
        Occasion::Newcomers => events.truncate(earlier),
        Occasion::Amends => {}
    }
    match step.occasion() {
        Occasion::Tick => timetables.retired.clear(),
        Occasion::RealTime => {}
        Occasion::Newcomers | Occasion::Amends => halts.clear(),
    }
}

type Bystander<'a> = (&'a mut FollowerPose, Option<(&'a Transform, &'a GlobalTransform)>, Has<ChildOf>);

/// One that follows no more stays where it was left, and one that has yet to follow is where it was put.
fn stand_still((mut pose, transforms, has_parent): QueryItem<Bystander>) {
    let put = transforms.filter(|_| *pose == FollowerPose::default());
    let put = put.map(|(own, global)| if has_parent { global.compute_transform() } else { *own });
    pose.set_if_neq(match put.filter(Transform::is_finite) {
        Some(Transform { translation, rotation, .. }) => FollowerPose { position: translation, rotation, ..default() },
        None => pose.at_rest(),
    });
}

/// Each batch has a list of its own for events, so that their order does not depend on the threads.
fn move_all<F: ArchetypeFilter>(
    mover: Mover,
    step: &Step,
    followers: &mut Query<Follower, F>,
    find_engine: &(dyn Fn(Entity) -> Option<Engine> + Sync),
    (events, lists): (&mut Vec<PendingEvent>, &mut Vec<Vec<PendingEvent>>),
) {
    let (count, block) = (followers.iter().len(), &mut Block::default());
    if let Some(cast) = step.cast() {
        for &entity in cast {
            let Ok(follower) = followers.get_mut(entity) else { continue };
            with_columns(follower, |columns| mover.run(columns, block, find_engine, events));
        }
        return;
    }
    let Ok(tables) = followers.contiguous_iter_mut() else {
        // A disabling component in a sparse set leaves gaps in the tables.
        return followers
            .iter_mut()
            .for_each(|follower| with_columns(follower, |columns| mover.run(columns, block, find_engine, events)));
    };
    let cost = count + COST_OF_A_TIMETABLE * count.min(mover.timetables.slots.len());
    let Some(pool) = ComputeTaskPool::try_get().filter(|pool| pool.thread_num() > 1 && cost >= 2 * LEAST_BATCH) else {
        return tables.map(Table::new).for_each(|mut table| mover.run(table.columns(), block, find_engine, events));
    };
    // Whole blocks, so that each follower has the same neighbours with any number of threads.
    let size = count.div_ceil((cost / LEAST_BATCH).min(4 * pool.thread_num())).next_multiple_of(BLOCK);
    let mut tables: Vec<Table> = tables.map(Table::new).collect();
    lists.resize_with(lists.len().max(count / size + tables.len()), Vec::new);
    pool.scope(|scope| {
        let batches =
            tables.iter_mut().map(Table::columns).flat_map(|mut rest| std::iter::from_fn(move || rest.split_off(size)));
        for (batch, list) in batches.zip(lists.iter_mut()) {
            scope.spawn(async move { mover.run(batch, &mut Block::default(), find_engine, list) });
        }
    });
    lists.iter_mut().for_each(|list| events.append(list));
}
