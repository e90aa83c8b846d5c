//! [`Forecast`]: where a follower will be.

use super::surroundings::{Scenery, Surroundings};
use crate::{
    motion::{Repeat, Timetable},
    plugin::{
        placing::{FollowerPose, Rig, Space},
        plan::Trail,
        playback::{Footing, KeyMaps, Lead, Playback, Reporter},
    },
    portable::compose,
};
use bevy::{ecs::system::SystemParam, prelude::*};

/// A path may ride on a follower whose path rides on a follower, and so on, this deep. Deeper ones count as still.
const MOST_CARRIERS: u8 = 4;
/// A carriage that has yet to enter its path is moved this many seconds at a time, but in no more strides than these.
const STRIDE: f64 = 1.0 / 64.0;
const MOST_STRIDES: f64 = 1_024.0;

/// Says where followers will be, by playing copies of them on: through holds, laps, changes of speed and plans.
///
/// Seconds are counted from the follower's last step, on its own clock. A path or a target that rides on a follower
/// moves with it. All else is taken to stay as it is, and a [driven](crate::DrivenDistance) follower to keep its speed.
///
/// It reads every [`Playback`], so put it in a `ParamSet` with a query that writes those. It reads no `Transform`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{Forecast, prelude::*};
/// fn aim(forecast: Forecast, enemy: Single<Entity, With<Follows>>, mut gun: Single<&mut Transform, With<Name>>) {
///     if let Some(hit) = forecast.intercept(*enemy, gun.translation, 400.0, 2.0) {
///         gun.look_at(hit.pose.position, Vec3::Y);
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct Forecast<'w, 's> {
    sources: Sources<'w, 's>,
}

#[derive(SystemParam)]
pub struct Sources<'w, 's> {
    scenery: Scenery<'w, 's>,
    playbacks: Query<'w, 's, &'static Playback>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
}

/// A copy of a follower, or of a carriage's engine, that has been played on.
#[derive(Clone)]
pub(super) struct Outlook {
    follower: Entity,
    carriage: Option<Carriage>,
    pub playback: Playback,
    footing: Footing<Timetable>,
    pub seconds: f64,
    /// How many followers ride on this one, in the question that was asked.
    depth: u8,
}

/// A copy of a follower that is a carriage. It may lag behind its outlook.
#[derive(Clone)]
struct Carriage {
    engine: Entity,
    gap: f64,
    playback: Playback,
}

impl Outlook {
    /// Before the start of an open loop, a carriage waits if it has only come forwards, and wraps round if it backs.
    /// So the way that a plan takes the engine matters, and not only where it ends.
    fn may_enter_and_back_out(&self) -> bool {
        let loops = |timetable: &Timetable| timetable.motion().repeat == Repeat::Loop;
        let is_entering = |own: &Playback| own.distance() < 0.0 && own.timetable().is_some_and(loops);
        self.carriage.as_ref().is_some_and(|carriage| is_entering(&carriage.playback))
            && self.playback.active_progress().is_some()
    }
}

impl Forecast<'_, '_> {
    /// The world pose of `follower` after `seconds` more, unless it has no path or that is no number of seconds.
    pub fn pose(&self, follower: Entity, seconds: f64) -> Option<FollowerPose> {
        self.pose_at_depth(follower, seconds, 0)
    }

    fn pose_at_depth(&self, follower: Entity, seconds: f64, depth: u8) -> Option<FollowerPose> {
        let now = Outlook { depth, ..self.outlook(follower).filter(|_| seconds.is_finite())? };
        self.see(&self.play(now, seconds.max(0.0))).map(|(pose, _)| pose)
    }

    pub(super) fn outlook(&self, follower: Entity) -> Option<Outlook> {
        let Sources { scenery, playbacks, .. } = &self.sources;
        let engine = scenery.survey.trains.engine_of(follower);
        let leader = engine.map_or(follower, |(engine, _)| engine);
        let playback = playbacks.get(leader).ok()?.clone();
        let carriage = match engine {
            Some((engine, gap)) => Some(Carriage { engine, gap, playback: playbacks.get(follower).ok()?.clone() }),
            None => None,
        };
        Some(Outlook {
            follower,
            carriage,
            footing: scenery.footing(leader, &playback),
            playback,
            seconds: 0.0,
            depth: 0,
        })
    }

    /// The same, `seconds` from the last step.
    pub(super) fn play(&self, mut outlook: Outlook, seconds: f64) -> Outlook {
        let (start, more) = (outlook.seconds, seconds - outlook.seconds);
        let strides = (more / STRIDE).ceil().min(MOST_STRIDES) as u32;
        for stride in 1..strides {
            if !outlook.may_enter_and_back_out() {
                break;
            }
            self.play_leader(&mut outlook, start + more * (f64::from(stride) / f64::from(strides)));
            if let Some(((playback, _), carriage)) = self.catch_up(&outlook).zip(outlook.carriage.as_mut()) {
                carriage.playback = playback;
            }
        }
        self.play_leader(&mut outlook, seconds);
        outlook
    }

    fn play_leader(&self, outlook: &mut Outlook, seconds: f64) {
        let more = seconds - std::mem::replace(&mut outlook.seconds, seconds);
        let (playback, footing) = (&mut outlook.playback, &mut outlook.footing);
        match &*footing {
            Footing::On(timetable) if playback.is_led() => {
                let lead = Lead::of_game(playback.total_and_swing().0 + playback.rate() * more, playback);
                let key_maps = &mut KeyMaps::new(&self.sources.scenery.timetables.retired);
                if more > 0.0 {
                    playback.drive(timetable, (&lead, 0.0, more.recip()), key_maps, &mut |_, _, _| {});
                }
            }
            _ => {
                let entity = outlook.carriage.as_ref().map_or(outlook.follower, |carriage| carriage.engine);
                let reporter = &mut Reporter { entity, events: &mut Vec::new(), is_quiet: true };
                self.among(outlook.depth, |around| around.advance(playback, footing, [more, seconds], reporter));
            }
        }
    }

    /// The follower's own state by then, and the path that it is on.
    fn catch_up(&self, outlook: &Outlook) -> Option<(Playback, Option<Entity>)> {
        let Outlook { carriage, playback, footing: Footing::On(timetable), .. } = outlook else { return None };
        let Some(Carriage { engine, gap, playback: mut own }) = carriage.clone() else {
            return Some((playback.clone(), playback.own_path()));
        };
        let no_trail = Trail::default();
        let trail = playback.plan_progress().map_or(&no_trail, |progress| &progress.trail);
        let lead = Lead::of_engine(engine, playback).landed();
        let key_maps = &mut KeyMaps::new(&self.sources.scenery.timetables.retired);
        let leg = trail.legs.get(own.drive_along((trail, timetable), (&lead, gap), key_maps, &mut |_, _, _| {}));
        Some((own, leg.map_or(playback.own_path(), |leg| leg.entity.map(|entity| entity.0))))
    }

    /// Its pose, and what that was found by.
    pub(super) fn see(&self, outlook: &Outlook) -> Option<(FollowerPose, Rig)> {
        let (mut own, path) = self.catch_up(outlook)?;
        let mut rig = self.among(outlook.depth, |around| around.rig(outlook.follower, path, outlook.seconds));
        let origin_of = |carriage: &Carriage| self.sources.scenery.kits.get(carriage.engine).ok()?.origin.copied();
        rig.origin = outlook.carriage.as_ref().and_then(origin_of).or(rig.origin);
        Some((rig.pose(&mut own).filter(|_| !outlook.playback.is_new())?, rig))
    }

    fn among<T>(&self, depth: u8, work: impl FnOnce(Surroundings) -> T) -> T {
        let transform =
            &|entity| self.sources.transforms.get(entity).map(GlobalTransform::compute_transform).unwrap_or_default();
        work(Surroundings {
            scenery: &self.sources.scenery,
            space: &|entity, seconds| self.space(entity, seconds, depth),
            transform,
        })
    }

    fn space(&self, entity: Entity, seconds: f64, depth: u8) -> Option<Space> {
        let anchors = &self.sources.scenery.survey.now;
        let known = || Some(Space::WORLD.child(&self.sources.transforms.get(entity).ok()?.compute_transform()));
        let space = anchors.space_of(entity).copied().or_else(known)?;
        let own = || self.sources.playbacks.contains(entity).then_some(entity);
        let carried = || {
            let carrier = anchors
                .table
                .get(entity)
                .map_or_else(own, |anchor| anchor.carrier)
                .filter(|_| depth < MOST_CARRIERS)?;
            let (now, then) =
                (anchors.space_of(carrier).unwrap_or(&space), self.pose_at_depth(carrier, seconds, depth + 1)?);
            // A glance back from the last step has nothing to play, so it goes by the velocity.
            let position = then.position.as_dvec3() + then.velocity.as_dvec3() * seconds.min(0.0);
            Some(space.carried(now.origin, compose(then.rotation, now.rotation().conjugate()), position))
        };
        Some(carried().unwrap_or(space))
    }
}
