//! Advancing every clock: sharing the followers out among threads.

use super::{
    Behind, DrivenDistance, FollowerPose, LookAt, Placement, Playback,
    batch::{Batch, Step},
    events::Notice,
    tracks::{Ticket, Tracks, changed_indices},
};
use bevy::{
    ecs::change_detection::ContiguousMut,
    prelude::*,
    tasks::{ComputeTaskPool, TaskPool},
};

/// Fewer followers than this are done sooner on one thread than shared out.
const LEAST_BATCH: usize = 8_192;

/// What one batch of followers leaves for the later systems.
#[derive(Default)]
pub(super) struct Tray {
    pub notices: Vec<Notice>,
    /// Followers that need more than a look-up to be placed.
    pub unplaced: Vec<Entity>,
    /// Followers that need a full step, by their index in the batch, with their time before it.
    pub eventful: Vec<(usize, f64)>,
}

/// A tray for each batch, so that the order of events does not depend on which thread ran first. Never empty.
#[derive(Resource)]
pub(super) struct Outbox(pub Vec<Tray>);

impl Default for Outbox {
    fn default() -> Self {
        Self(vec![Tray::default()])
    }
}

type Extras = (Has<ChildOf>, Has<Placement>, Has<LookAt>, Has<FollowerPose>);
type Clocked<'a> = (Entity, &'a mut Playback, &'a Ticket, &'a mut Transform, Extras);

pub(super) fn advance(
    mut followers: Query<Clocked, (Without<Behind>, Without<DrivenDistance>)>,
    tracks: Res<Tracks>,
    mut outbox: ResMut<Outbox>,
    time: Res<Time>,
) {
    let step = Step { tracks: &tracks, seconds: time.delta_secs_f64() };
    let Ok(tables) = followers.contiguous_iter_mut() else {
        for (entity, mut playback, ticket, _, _) in &mut followers {
            step.in_full(entity, &mut playback, ticket, &mut outbox.0[0]);
            outbox.0[0].unplaced.push(entity);
        }
        return;
    };
    let pool = ComputeTaskPool::get_or_init(TaskPool::default);
    for (entities, playbacks, tickets, transforms, extras) in tables {
        let (playbacks, mut playback_ticks) = ContiguousMut::bypass_change_detection_split(playbacks);
        let (transforms, mut transform_ticks) = ContiguousMut::bypass_change_detection_split(transforms);
        let now = transform_ticks.this_run();
        // An inspector, or assigning a whole `Playback`, goes round the methods that would say so.
        for index in changed_indices(playback_ticks.changed(), playback_ticks.last_run(), now) {
            playbacks[index].disturb();
        }
        let (playback_ticks, transform_ticks) = (playback_ticks.changed_mut(), transform_ticks.changed_mut());
        let is_plain = extras == (false, false, false, false);
        let mut rest = Batch { entities, playbacks, playback_ticks, tickets, transforms, transform_ticks, is_plain };

        let count = (entities.len() / LEAST_BATCH).min(4 * pool.thread_num());
        if count < 2 || pool.thread_num() < 2 {
            step.batch(rest, now, &mut outbox.0[0]);
            continue;
        }
        let trays = outbox.0.len().max(count);
        outbox.0.resize_with(trays, Tray::default);
        pool.scope(|scope| {
            for tray in &mut outbox.0[..count] {
                let batch = rest.split_off(entities.len().div_ceil(count));
                scope.spawn(async move { step.batch(batch, now, tray) });
            }
        });
    }
}
