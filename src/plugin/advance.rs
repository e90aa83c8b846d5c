//! The hot loop: advancing every clock, and placing the plain followers on the spot.

use super::{
    Behind, DrivenDistance, FollowerPose, LookAt, Placement, Playback,
    events::Notice,
    tracks::{Lane, Route, Ticket, Tracks},
};
use bevy::{
    ecs::change_detection::{ContiguousMut, Tick},
    prelude::*,
    tasks::{ComputeTaskPool, TaskPool},
};

/// Fewer followers than this are done sooner on one thread than shared out.
const LEAST_BATCH: usize = 8_192;

/// Followers are stepped this many at a time, one bit each in a `u64`.
const BLOCK: usize = 64;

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
    fn batch(self, mut batch: Batch, now: Tick, tray: &mut Tray) {
        while !batch.entities.is_empty() {
            self.block(batch.split_off(BLOCK), now, tray);
        }
    }

    /// Three short loops rather than one long one, so that the common case has no branch that could go either way.
    #[inline]
    fn block(self, block: Batch, now: Tick, tray: &mut Tray) {
        let lanes = &self.tracks.lanes[..];
        let steady_lane = |playback: &Playback| lanes.get(playback.lane as usize).filter(|lane| lane.is_steady);
        let mut eventful: u64 = 0;
        let mut times = [0.0; BLOCK];
        for (playback, time) in block.playbacks.iter_mut().zip(&mut times) {
            *time = playback.clock.time;
            eventful = (eventful >> 1) | u64::from(!playback.coast(self.seconds)) << (BLOCK - 1);
        }
        eventful >>= BLOCK - block.playbacks.len();
        if !self.tracks.all_steady {
            for (index, playback) in block.playbacks.iter().enumerate() {
                eventful |= u64::from(steady_lane(playback).is_none()) << index;
            }
        }

        let mut passed_over: u64 = 0;
        while eventful != 0 {
            let index = eventful.trailing_zeros() as usize;
            eventful &= eventful - 1;
            let playback = &mut block.playbacks[index];
            playback.clock.time = times[index];
            if let Some(lane) = steady_lane(playback) {
                if playback.coast_across(self.seconds, &lane.pieces) {
                    continue;
                }
                if playback.is_resting() && !playback.disturbed && !lane.moved && block.is_plain {
                    passed_over |= 1 << index;
                    continue;
                }
            }
            let is_news = playback.disturbed || steady_lane(playback).is_none();
            let (entity, before) = (block.entities[index], (is_news, tray.notices.len()));
            let is_playing = self.in_full(entity, playback, &block.tickets[index], tray);
            if is_playing && before != (false, tray.notices.len()) {
                block.playback_ticks[index] = now;
            }
            // One at rest takes the general route, which writes only what differs.
            if !is_playing || playback.is_resting() {
                passed_over |= 1 << index;
                tray.unplaced.push(entity);
            }
        }

        if passed_over == u64::MAX {
            return;
        }
        let followers = block.playbacks.iter().zip(block.transforms).zip(block.transform_ticks);
        for (index, ((playback, transform), tick)) in followers.enumerate() {
            if passed_over >> index & 1 == 1 {
                continue;
            }
            if block.is_plain
                && lanes.get(playback.lane as usize).and_then(|lane| put(lane, playback, transform)).is_some()
            {
                *tick = now;
            } else {
                tray.unplaced.push(block.entities[index]);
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
        let Some(timetable) = timetable.filter(|timetable| !timetable.path().is_lone_key()) else {
            playback.disturb();
            return false;
        };
        playback.lane = ticket.slot;
        playback.board(timetable);
        playback.step(timetable, self.seconds, |happening, clock| {
            tray.notices.push(Notice::new(entity, happening, clock, timetable))
        });
        true
    }
}

/// `None` if it takes more than a look-up.
#[inline(always)]
fn put(lane: &Lane, playback: &Playback, transform: &mut Transform) -> Option<()> {
    let (piece, time) = (lane.pieces.get(playback.piece as usize)?, playback.clock.time);
    let to_world = lane.to_world.as_deref();
    let position = match lane.route {
        Route::Position => piece.value(piece.share(time)).xyz(),
        Route::PositionAndHeading => {
            let (position, heading) = lane.timetable.as_ref()?.position_and_heading(piece, time);
            transform.rotation = to_world.map_or(heading, |(_, rotation)| *rotation * heading);
            position
        }
        Route::General => return None,
    };
    transform.translation = position;
    if let Some((affine, _)) = to_world {
        transform.translation = affine.transform_point3(position);
    }
    Some(())
}
