//! The hot loop: stepping a batch of followers, and placing the plain ones on the spot.
//!
//! Whether a follower has left its piece is as good as random in a crowd, and a branch on it would stall the stream
//! from memory. So each is first placed as if it had not, and those that had are put right afterwards.

use super::{
    Playback,
    advance::Tray,
    cursor::Cursor,
    events::Notice,
    tracks::{Lane, Route, Ticket, Tracks},
};
use crate::motion::Piece;
use bevy::{ecs::change_detection::Tick, prelude::*};
use std::hint::black_box;

/// Followers coast this many at a time, one bit each in a `u64`.
const BLOCK: usize = 64;
/// With more timetables than this, their pieces no longer stay in the cache.
const MANY_LANES: usize = 64;
/// What is out of the cache is read this many at a time in a tight loop, in which the misses overlap.
const FETCHED_TOGETHER: usize = 16;

/// What is the same for every follower in this step.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub tracks: &'a Tracks,
    pub seconds: f64,
}

/// Followers that lie side by side in memory.
pub(super) struct Batch<'a> {
    pub entities: &'a [Entity],
    pub playbacks: &'a mut [Playback],
    pub playback_ticks: &'a mut [Tick],
    pub tickets: &'a [Ticket],
    pub transforms: &'a mut [Transform],
    pub transform_ticks: &'a mut [Tick],
    pub is_plain: bool,
}

impl<'a> Batch<'a> {
    /// Takes up to `count` followers off the front.
    pub fn split_off(&mut self, count: usize) -> Self {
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

/// One block's share of a batch, and each follower's time before it coasted.
struct Block<'a> {
    playbacks: &'a mut [Playback],
    transforms: &'a mut [Transform],
    ticks: &'a mut [Tick],
    times: &'a mut [f64; BLOCK],
    is_plain: bool,
}

impl Step<'_> {
    pub fn batch(self, batch: Batch, now: Tick, tray: &mut Tray) {
        let Batch { entities, playbacks, playback_ticks, tickets, transforms, transform_ticks, is_plain } = batch;
        let lanes = &self.tracks.lanes[..];
        let lane_of = |playback: &Playback| lanes.get(playback.cursor.lane as usize);
        let mut times = [0.0; BLOCK];
        let blocks =
            playbacks.chunks_mut(BLOCK).zip(transforms.chunks_mut(BLOCK)).zip(transform_ticks.chunks_mut(BLOCK));
        for (first, ((playbacks, transforms), ticks)) in (0..).step_by(BLOCK).zip(blocks) {
            let mut block = Block { playbacks, transforms, ticks, times: &mut times, is_plain };
            let mut unsettled =
                self.coast_in_file(&mut block, now).unwrap_or_else(|| self.coast_mixed(&mut block, now));
            while unsettled != 0 {
                let index = unsettled.trailing_zeros() as usize;
                unsettled &= unsettled - 1;
                let playback = &mut block.playbacks[index];
                match lane_of(playback).filter(|lane| lane.is_steady && !playback.paused) {
                    Some(lane) if playback.cursor.find_piece(&lane.pieces) => {
                        if !is_plain || put(lane, &playback.cursor, &mut block.transforms[index]).is_none() {
                            tray.unplaced.push(entities[first + index]);
                        }
                    }
                    _ => tray.eventful.push((first + index, block.times[index])),
                }
            }
        }

        let mut eventful = std::mem::take(&mut tray.eventful);
        for group in eventful.chunks(FETCHED_TOGETHER) {
            let fetch = |&(index, _): &(usize, f64)| {
                playbacks[index].journey.touch() ^ entities[index].to_bits() ^ u64::from(tickets[index].slot)
            };
            black_box(group.iter().map(fetch).fold(0, |all, bits| all ^ bits));
            for &(index, time) in group {
                let (entity, playback) = (entities[index], &mut playbacks[index]);
                playback.cursor.time = time;
                let before =
                    (playback.disturbed || lane_of(playback).is_none_or(|lane| !lane.is_steady), tray.notices.len());
                let is_playing = self.in_full(entity, playback, &tickets[index], tray);
                if is_playing && before != (false, tray.notices.len()) {
                    playback_ticks[index] = now;
                }
                // One at rest takes the general route, which writes only what differs.
                let lane = lane_of(playback).filter(|_| is_plain && is_playing && !playback.is_resting());
                match lane.and_then(|lane| put(lane, &playback.cursor, &mut transforms[index])) {
                    Some(()) => transform_ticks[index] = now,
                    None => tray.unplaced.push(entity),
                }
            }
        }
        eventful.clear();
        tray.eventful = eventful;
    }

    /// Coasts a block whose followers are all under way on one timetable at the origin, as a crowd's mostly are.
    /// Returns a bit for each that is not settled by it, or `None` for any other block.
    #[inline]
    fn coast_in_file(self, block: &mut Block, now: Tick) -> Option<u64> {
        let slot = block.playbacks.first()?.cursor.lane;
        let lane = self.tracks.lanes.get(slot as usize)?;
        let is_simple = block.is_plain && lane.is_steady && lane.to_world.is_none() && lane.route != Route::General;
        let (timetable, pieces) = (lane.timetable.as_ref().filter(|_| is_simple)?, &lane.pieces[..]);
        if !block.playbacks.iter().all(|playback| playback.cursor.lane == slot && playback.cursor.is_coasting()) {
            return None;
        }
        let (mut unsettled, mut directions) = (0, [[1.0; BLOCK]; 2]);
        let followers = block.playbacks.iter_mut().zip(&mut *block.transforms).zip(&mut *block.times);
        for (index, ((playback, transform), time)) in followers.enumerate() {
            let piece = &pieces[playback.cursor.piece as usize];
            *time = playback.cursor.time;
            let mut is_settled = playback.cursor.coast(self.seconds);
            let x = piece.share(playback.cursor.time);
            transform.translation = piece.value(x).xyz();
            if lane.route == Route::PositionAndHeading {
                [directions[0][index], directions[1][index]] = piece.slope(x).xy().to_array();
                is_settled &= piece.is_brisk;
            }
            unsettled |= u64::from(!is_settled) << index;
        }
        if lane.route == Route::PositionAndHeading {
            timetable.headings(&mut directions);
            for ((transform, z), w) in block.transforms.iter_mut().zip(directions[0]).zip(directions[1]) {
                transform.rotation = Quat::from_xyzw(0.0, 0.0, z, w);
            }
        }
        block.ticks.fill(now);
        Some(unsettled)
    }

    /// The same for any block.
    #[inline]
    fn coast_mixed(self, block: &mut Block, now: Tick) -> u64 {
        let lanes = &self.tracks.lanes[..];
        if lanes.len() > MANY_LANES {
            let fetch =
                |cursor: &Cursor| lanes.get(cursor.lane as usize)?.pieces.get(cursor.piece as usize).map(Piece::touch);
            black_box(
                block.playbacks.iter().filter_map(|playback| fetch(&playback.cursor)).fold(0, |all, bits| all ^ bits),
            );
        }
        let mut unsettled = 0;
        let followers = block.playbacks.iter_mut().zip(&mut *block.transforms).zip(&mut *block.ticks);
        for (index, (((playback, transform), tick), time)) in followers.zip(&mut *block.times).enumerate() {
            *time = playback.cursor.time;
            let is_settled = match lanes.get(playback.cursor.lane as usize) {
                Some(lane) if lane.is_steady && playback.cursor.is_coasting() => {
                    let is_calm = playback.cursor.coast(self.seconds);
                    let is_placed = block.is_plain && put(lane, &playback.cursor, transform).is_some();
                    *tick = if is_placed { now } else { *tick };
                    is_calm & is_placed
                }
                Some(lane) => playback.is_asleep && lane.is_steady && !lane.moved && block.is_plain,
                None => false,
            };
            unsettled |= u64::from(!is_settled) << index;
        }
        unsettled
    }

    /// A step in which something may happen. False if the follower has nothing to play yet.
    #[inline(never)]
    pub fn in_full(self, entity: Entity, playback: &mut Playback, ticket: &Ticket, tray: &mut Tray) -> bool {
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
        playback.cursor.lane = ticket.slot;
        playback.step(timetable, self.seconds, |happening, clock| {
            tray.notices.push(Notice::new(entity, happening, clock, timetable))
        });
        true
    }
}

/// `None` if it takes more than a look-up.
#[inline(always)]
fn put(lane: &Lane, cursor: &Cursor, transform: &mut Transform) -> Option<()> {
    let (piece, time) = (lane.pieces.get(cursor.piece as usize)?, cursor.time);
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
