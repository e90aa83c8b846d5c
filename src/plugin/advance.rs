//! The hot loop: advancing every clock, and placing the plain followers on the spot.

use super::{
    Behind, DrivenDistance, FollowerPose, LookAt, Placement, Playback,
    events::Notice,
    tracks::{Lane, Route, Ticket, Tracks},
};
use crate::Timetable;
use bevy::{
    ecs::change_detection::{ContiguousMut, Tick},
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

/// What is the same for every follower in this step.
#[derive(Clone, Copy)]
struct Step<'a> {
    tracks: &'a Tracks,
    seconds: f64,
}

/// Followers that lie side by side in memory.
struct Batch<'a> {
    entities: &'a [Entity],
    playbacks: &'a mut [Playback],
    playback_ticks: &'a mut [Tick],
    tickets: &'a [Ticket],
    transforms: &'a mut [Transform],
    transform_ticks: &'a mut [Tick],
    is_plain: bool,
}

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
        let (playback_ticks, transform_ticks) = (playback_ticks.changed_mut(), transform_ticks.changed_mut());
        let is_plain = extras == (false, false, false, false);
        let mut rest = Batch { entities, playbacks, playback_ticks, tickets, transforms, transform_ticks, is_plain };

        let count = (entities.len() / LEAST_BATCH).min(4 * pool.thread_num());
        if count < 2 {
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

impl<'a> Batch<'a> {
    /// Takes up to `count` followers off the front.
    fn split_off(&mut self, count: usize) -> Self {
        let front = ..count.min(self.entities.len());
        Self {
            entities: self.entities.split_off(front).unwrap_or_default(),
            playbacks: self.playbacks.split_off_mut(front).unwrap_or_default(),
            playback_ticks: self.playback_ticks.split_off_mut(front).unwrap_or_default(),
            tickets: self.tickets.split_off(front).unwrap_or_default(),
            transforms: self.transforms.split_off_mut(front).unwrap_or_default(),
            transform_ticks: self.transform_ticks.split_off_mut(front).unwrap_or_default(),
            is_plain: self.is_plain,
        }
    }
}

impl Step<'_> {
    fn batch(self, batch: Batch, now: Tick, tray: &mut Tray) {
        let lanes = &self.tracks.lanes[..];
        let followers = batch.playbacks.iter_mut().zip(batch.tickets).zip(batch.transforms.iter_mut().zip(batch.transform_ticks));
        for (index, ((playback, ticket), (transform, transform_tick))) in followers.enumerate() {
            let Some(lane) = lanes.get(ticket.slot as usize) else { continue };
            let is_on_board = matches!((&playback.timetable, &lane.timetable), (Some(own), Some(lane)) if own.is(lane));
            if !(is_on_board && playback.coast(self.seconds)) {
                if is_on_board && playback.is_resting() && !playback.disturbed && !lane.moved && batch.is_plain {
                    continue;
                }
                let (entity, before) = (batch.entities[index], (playback.disturbed, tray.notices.len()));
                let is_playing = self.in_full(entity, playback, ticket, tray);
                if before != (false, tray.notices.len()) && is_playing {
                    batch.playback_ticks[index] = now;
                }
                // One at rest takes the general route, which writes only what differs.
                if !is_playing || playback.is_resting() {
                    tray.unplaced.push(entity);
                    continue;
                }
            }
            match &lane.timetable {
                Some(timetable) if batch.is_plain && lane.route != Route::General => {
                    put(timetable, lane, playback.clock.time, transform);
                    *transform_tick = now;
                }
                _ => tray.unplaced.push(batch.entities[index]),
            }
        }
    }

    /// A step in which something may happen. False if the follower has nothing to play yet.
    #[inline(never)]
    fn in_full(self, entity: Entity, playback: &mut Playback, ticket: &Ticket, tray: &mut Tray) -> bool {
        let fallback;
        let timetable = match self.tracks.lanes.get(ticket.slot as usize).and_then(|lane| lane.timetable.as_ref()) {
            Some(timetable) => Some(timetable),
            None => {
                fallback = self.tracks.timetable_for(ticket, playback);
                fallback.as_ref()
            }
        };
        let Some(timetable) = timetable.filter(|timetable| !timetable.path().is_lone_key()) else { return false };
        playback.board(timetable);
        playback.step(timetable, self.seconds, |happening, clock| tray.notices.push(Notice::new(entity, happening, clock, timetable)));
        true
    }
}

#[inline]
fn put(timetable: &Timetable, lane: &Lane, time: f64, transform: &mut Transform) {
    let position = if lane.route == Route::Position {
        timetable.position(time)
    } else {
        let (position, heading) = timetable.position_and_heading(time);
        transform.rotation = lane.to_world.as_ref().map_or(heading, |(_, rotation)| *rotation * heading);
        position
    };
    transform.translation = lane.to_world.as_ref().map_or(position, |(affine, _)| affine.transform_point3(position));
}
