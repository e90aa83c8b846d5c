//! One timetable for each path and motion in use, shared by their followers.

use super::{
    Behind, DrivenDistance, FollowerPose, Follows, KeypathErrors, LookAt, MotionHandle, Placement, Playback,
    builds::{BackgroundAbove, for_each_in_parallel, in_background, take_finished},
    errors::Culprit,
    space::Space,
};
use crate::{Error, Facing, Motion, Pace, Path, Rule, Timetable, motion::Piece};
use bevy::{
    ecs::{change_detection::Tick, entity_disabling::Disabled, query::Allow},
    math::Affine3A,
    platform::collections::HashMap,
    prelude::*,
    tasks::Task,
};
use std::{mem::Discriminant, sync::Arc};

/// A follower's claim on a track. A track with no tickets left is dropped, however they went.
#[derive(Component, Clone, Debug)]
pub(super) struct Ticket {
    pub slot: u32,
    _claim: Option<Arc<()>>,
}

impl Default for Ticket {
    fn default() -> Self {
        Self { slot: u32::MAX, _claim: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum MotionSource {
    Asset(AssetId<Motion>),
    Value(Box<Motion>),
}

/// Enough to tell most tracks apart without comparing whole motions.
type Fingerprint = (Entity, Option<AssetId<Motion>>, Option<(Discriminant<Rule>, u64)>);

pub(super) struct Track {
    pub path: Entity,
    motion: MotionSource,
    fingerprint: Fingerprint,
    claims: Arc<()>,
    /// The path of the latest build, finished or not.
    pub built_on: Option<Path>,
    motion_changed: bool,
    /// What keeps followers going while the motion is loading or broken: at first, what its first follower had before.
    last_good: Option<Motion>,
    task: Option<Task<Built>>,
    pub space: Space,
}

/// What every step needs to know of a track, packed apart from the rest.
#[derive(Clone, Default)]
pub(super) struct Lane {
    pub timetable: Option<Timetable>,
    /// The timetable's pieces, one pointer nearer.
    pub pieces: Arc<[Piece]>,
    /// The path's place in the world, unless that is the origin.
    pub to_world: Option<Box<(Affine3A, Quat)>>,
    /// Whether the path may have moved in the world since the last step.
    pub moved: bool,
    /// Whether it has the timetable that it had on the last step.
    pub is_steady: bool,
    pub route: Route,
}

/// How much it takes to place a follower that has no parent and no extra components.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Route {
    Position,
    PositionAndHeading,
    #[default]
    General,
}

#[derive(Resource, Default)]
pub(super) struct Tracks {
    pub tracks: Vec<Option<Track>>,
    pub lanes: Vec<Lane>,
    free: Vec<usize>,
    slots: HashMap<Fingerprint, Vec<usize>>,
    /// Followers whose path or motion has changed.
    unassigned: Vec<Entity>,
}

/// A timetable, and why it is not the one that was asked for.
type Built = (Option<Timetable>, Option<Error>);

impl Tracks {
    pub fn motion_changed(&mut self, motion: AssetId<Motion>) {
        let users = self.tracks.iter_mut().flatten().filter(|track| track.motion == MotionSource::Asset(motion));
        users.for_each(|track| track.motion_changed = true);
    }

    /// Only a step may do this: a game can skip steps while rebuilds go on.
    pub fn note_that_followers_have_stepped(&mut self) {
        self.lanes.iter_mut().for_each(|lane| (lane.is_steady, lane.moved) = (lane.timetable.is_some(), false));
    }

    pub fn track(&self, ticket: &Ticket) -> Option<&Track> {
        self.tracks.get(ticket.slot as usize)?.as_ref()
    }

    /// What a follower should play: its track's timetable, or its own while that is built in the background.
    pub fn timetable_for(&self, ticket: &Ticket, playback: &Playback) -> Option<Timetable> {
        let path = self.track(ticket)?.built_on.as_ref()?;
        let own = || playback.timetable().cloned().filter(|own| own.path().is(path));
        self.lanes[ticket.slot as usize].timetable.clone().or_else(own)
    }

    fn ticket(&mut self, path: Entity, value: Option<&Motion>, handle: Option<&MotionHandle>) -> Ticket {
        let asset = handle.filter(|_| value.is_none()).map(|handle| handle.0.id());
        let default = Motion::default();
        let value = asset.is_none().then(|| value.unwrap_or(&default));
        let pace =
            |motion: &Motion| motion.pace.map_or(0, |(Pace::Duration(value) | Pace::Speed(value))| value.to_bits());
        let fingerprint = (path, asset, value.map(|motion| (std::mem::discriminant(&motion.rule), pace(motion))));

        let slots = self.slots.entry(fingerprint).or_default();
        let is_same = |track: &Track| !matches!(&track.motion, MotionSource::Value(own) if Some(&**own) != value);
        let slot =
            slots.iter().copied().find(|&slot| self.tracks[slot].as_ref().is_some_and(is_same)).unwrap_or_else(|| {
                let slot = self.free.pop().unwrap_or(self.tracks.len());
                self.tracks.resize_with(self.tracks.len().max(slot + 1), || None);
                self.lanes.resize_with(self.tracks.len(), Lane::default);
                slots.push(slot);
                slot
            });
        let track = self.tracks[slot].get_or_insert_with(|| Track {
            motion: asset
                .map_or_else(|| MotionSource::Value(Box::new(value.cloned().unwrap_or_default())), MotionSource::Asset),
            claims: Arc::default(),
            built_on: None,
            motion_changed: true,
            last_good: None,
            task: None,
            space: Space::IDENTITY,
            path,
            fingerprint,
        });
        Ticket { slot: slot as u32, _claim: Some(track.claims.clone()) }
    }

    fn drop_unclaimed(&mut self, errors: &mut KeypathErrors) {
        for slot in 0..self.tracks.len() {
            let Some(track) = self.tracks[slot].take_if(|track| Arc::strong_count(&track.claims) == 1) else {
                continue;
            };
            let alike = self.slots.entry(track.fingerprint).or_default();
            alike.retain(|&other| other != slot);
            if alike.is_empty() {
                self.slots.remove(&track.fingerprint);
            }
            self.lanes[slot] = Lane::default();
            self.free.push(slot);
            errors.clear(Culprit::Track(slot));
        }
    }
}

/// Whatever a follower's track or its place depends on.
type Bearing =
    (Follows, Motion, MotionHandle, Behind, DrivenDistance, ChildOf, Placement, LookAt, FollowerPose, Disabled);

pub(super) fn notice_removal(
    removed: On<Remove, Bearing>,
    followers: Query<(), (With<Ticket>, Allow<Disabled>)>,
    mut tracks: ResMut<Tracks>,
) {
    tracks.unassigned.extend(followers.contains(removed.entity).then_some(removed.entity));
}

/// Scanning ticks as a slice is many times faster than a `Changed` filter.
pub(super) fn changed_indices(ticks: &[Tick], last_run: Tick, this_run: Tick) -> impl Iterator<Item = usize> {
    let (now, since) = (this_run.get(), this_run.get().wrapping_sub(last_run.get()));
    let is_new = move |tick: &Tick| now.wrapping_sub(tick.get()) < since;
    let any = ticks.iter().fold(false, |any, tick| any | is_new(tick));
    (0..if any { ticks.len() } else { 0 }).filter(move |&index| is_new(&ticks[index]))
}

fn extend_with_changed<T: Component>(changed: &mut Vec<Entity>, query: &Query<(Entity, Ref<T>)>) {
    let Ok(tables) = query.contiguous_iter() else {
        return changed.extend(query.iter().filter(|(_, value)| value.is_changed()).map(|(entity, _)| entity));
    };
    for (entities, values) in tables {
        let indices = changed_indices(values.changed_ticks_slice(), values.last_run_tick(), values.this_run_tick());
        changed.extend(indices.map(|index| entities[index]));
    }
}

type Wishes<'a> = (Option<&'a Follows>, Option<&'a Motion>, Option<&'a MotionHandle>, Has<Behind>, Has<DrivenDistance>);

pub(super) fn assign(
    follows: Query<(Entity, Ref<Follows>)>,
    motions: Query<(Entity, Ref<Motion>)>,
    handles: Query<(Entity, Ref<MotionHandle>)>,
    mut followers: Query<(&mut Ticket, &mut Playback, Wishes)>,
    mut tracks: ResMut<Tracks>,
) {
    let mut unassigned = std::mem::take(&mut tracks.unassigned);
    extend_with_changed(&mut unassigned, &follows);
    extend_with_changed(&mut unassigned, &motions);
    extend_with_changed(&mut unassigned, &handles);
    for entity in unassigned.drain(..) {
        let Ok((mut ticket, mut playback, (follows, motion, handle, is_behind, is_driven))) = followers.get_mut(entity)
        else {
            continue;
        };
        if !is_behind && !is_driven && playback.driven().is_some() {
            playback.stop_driving();
        }
        playback.bypass_change_detection().disturb();
        match follows {
            _ if is_behind => {}
            Some(follows) => {
                *ticket = tracks.ticket(follows.0, motion, handle);
                if let Some(track) = tracks.tracks[ticket.slot as usize]
                    .as_mut()
                    .filter(|track| track.built_on.is_none() && track.last_good.is_none())
                {
                    track.last_good = playback.timetable().map(|timetable| timetable.motion().clone());
                }
            }
            None => {
                *ticket = Ticket::default();
                playback.alight();
            }
        }
    }
    tracks.unassigned = unassigned;
}

/// While the motion is missing, or if it fails on this path, the last good one is kept going on it.
fn build_one(path: &Path, [motion, last_good]: &[Option<Motion>; 2]) -> Built {
    let error = match motion.as_ref().map(|motion| Timetable::new(path, motion)) {
        Some(Ok(timetable)) => return (Some(timetable), None),
        failed => failed.and_then(Result::err),
    };
    (last_good.as_ref().filter(|_| last_good != motion).and_then(|old| Timetable::new(path, old).ok()), error)
}

pub(super) fn build(
    mut tracks: ResMut<Tracks>,
    paths: Query<&Path>,
    lineage: Query<(&Transform, Option<&ChildOf>, Has<Ticket>)>,
    motions: Option<Res<Assets<Motion>>>,
    mut errors: ResMut<KeypathErrors>,
    background_above: Res<BackgroundAbove>,
) {
    tracks.drop_unclaimed(&mut errors);
    let Tracks { tracks, lanes, .. } = &mut *tracks;
    let mut builds: Vec<(usize, Path, [Option<Motion>; 2], Built)> = Vec::new();
    let mut settle = |slot: usize, lane: &mut Lane, (timetable, error): Built| {
        lane.is_steady = false;
        lane.timetable = timetable.or(lane.timetable.take());
        lane.pieces = lane.timetable.as_ref().map_or_else(Arc::default, |timetable| timetable.pieces().clone());
        match error {
            Some(error) => errors.report(Culprit::Track(slot), error),
            None => errors.clear(Culprit::Track(slot)),
        }
    };
    for (slot, (track, lane)) in tracks.iter_mut().zip(lanes.iter_mut()).enumerate() {
        let Some(track) = track else { continue };
        let Ok(path) = paths.get(track.path) else {
            (track.built_on, track.task, lane.timetable) = (None, None, None);
            settle(slot, lane, (None, None));
            continue;
        };
        if let Some(built) = take_finished(&mut track.task) {
            settle(slot, lane, built);
        }
        if track.task.is_some() || (!track.motion_changed && track.built_on.as_ref().is_some_and(|old| old.is(path))) {
            continue;
        }
        (track.built_on, track.motion_changed) = (Some(path.clone()), false);
        let motion = match &track.motion {
            MotionSource::Value(motion) => Some(&**motion),
            MotionSource::Asset(id) => motions.as_ref().and_then(|motions| motions.get(*id)),
        };
        if let Some(timetable) = &lane.timetable {
            track.last_good = Some(timetable.motion().clone());
        }
        let (path, motions) = (path.clone(), [motion.cloned(), track.last_good.clone()]);
        if path.segments().len() > background_above.0 {
            track.task = Some(in_background(move || build_one(&path, &motions)));
        } else {
            builds.push((slot, path, motions, (None, None)));
        }
    }
    for_each_in_parallel(&mut builds, 2, |(_, path, motions, built)| *built = build_one(path, motions));
    builds.into_iter().for_each(|(slot, _, _, built)| settle(slot, &mut lanes[slot], built));

    for (track, lane) in tracks.iter_mut().zip(lanes).filter_map(|(track, lane)| Some((track.as_mut()?, lane))) {
        let mut rides_a_follower = false;
        let space = Space::of(track.path, |entity| {
            let (transform, parent, is_follower) = lineage.get(entity).ok()?;
            rides_a_follower |= is_follower;
            Some((*transform, parent.map(ChildOf::parent)))
        });
        lane.moved |= rides_a_follower | (std::mem::replace(&mut track.space, space) != space);
        let is_displaced = space != Space::IDENTITY;
        if is_displaced {
            **lane.to_world.get_or_insert_default() = (space.affine.as_affine3a(), space.rotation.as_quat());
        } else {
            lane.to_world = None;
        }
        lane.route = match lane.timetable.as_ref().map(Timetable::motion) {
            _ if rides_a_follower || !space.affine.is_finite() => Route::General,
            Some(motion) if motion.scale_with_keys => Route::General,
            Some(motion) if motion.facing == Facing::Fixed => Route::Position,
            Some(motion) if motion.facing == Facing::Tangent2d && !motion.turn_around => {
                if is_displaced && space.distortion().is_some() { Route::General } else { Route::PositionAndHeading }
            }
            _ => Route::General,
        };
    }
}
