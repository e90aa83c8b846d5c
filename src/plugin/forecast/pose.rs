//! [`Forecast`]: where a follower will be.

use crate::{
    follow::{CarriageStep, DrivenStep, Engine, KeyMaps, Playback, Readiness, Reporter, Runner, strides_for_tracking},
    motion::Timetable,
    plugin::{
        components::HeldFor,
        frame::{Coupling, Scenery, Span, Surroundings},
        placing::{CarriageGround, FollowerPose, PathOrigin, Space},
    },
    portable::compose,
};
use bevy::{ecs::system::SystemParam, prelude::*};

/// A path may ride on a follower whose path rides on a follower, and so on, this deep. Deeper ones count as still.
const MOST_CARRIERS: u8 = 4;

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
    waits: Query<'w, 's, &'static HeldFor>,
}

/// A copy of a follower that has been played on.
#[derive(Clone)]
pub(super) struct Outlook {
    follower: Entity,
    /// The follower's own state, or that of its engine if it is a carriage.
    pub leader: Playback,
    readiness: Readiness<Timetable>,
    carriage: Option<CarriageCopy>,
    /// The follower that the leader's target is or rides on, which is played on beside it.
    quarry: Option<Box<Outlook>>,
    /// From the last step.
    pub seconds: f64,
    /// How many followers ride on this one, in the question that was asked.
    depth: u8,
}

/// A pose that is known already.
#[derive(Clone, Copy)]
struct Sighting {
    follower: Entity,
    seconds: f64,
    pose: FollowerPose,
}

#[derive(Clone)]
struct CarriageCopy {
    coupling: Coupling,
    playback: Playback,
}

impl Outlook {
    fn leader_entity(&self) -> Entity {
        self.carriage.as_ref().map_or(self.follower, |carriage| carriage.coupling.engine)
    }
}

impl Forecast<'_, '_> {
    /// The world pose of `follower` after `seconds` more, unless it has no path or that is no number of seconds.
    pub fn pose(&self, follower: Entity, seconds: f64) -> Option<FollowerPose> {
        self.pose_at_depth(follower, seconds, 0)
    }

    fn pose_at_depth(&self, follower: Entity, seconds: f64, depth: u8) -> Option<FollowerPose> {
        let mut outlook = self.outlook(follower, depth).filter(|_| seconds.is_finite())?;
        self.play(&mut outlook, seconds.max(0.0));
        self.see(&mut outlook).map(|(pose, _)| pose)
    }

    pub(super) fn outlook(&self, follower: Entity, depth: u8) -> Option<Outlook> {
        let Sources { scenery, playbacks, .. } = &self.sources;
        let carriage = match scenery.couplings.of(follower) {
            Some(coupling) => Some(CarriageCopy { coupling, playback: playbacks.get(follower).ok()?.clone() }),
            None => None,
        };
        let leader_entity = carriage.as_ref().map_or(follower, |carriage| carriage.coupling.engine);
        let mut leader = playbacks.get(leader_entity).ok()?.clone().without_key_events();
        if carriage.is_some() {
            scenery.tend_trail(leader_entity, &mut leader);
        }
        let readiness = scenery.readiness(leader_entity, &leader);
        let carrier = leader.target_of_plan().and_then(|target| self.carrier(target, depth));
        let quarry = carrier.and_then(|carrier| self.outlook(carrier, depth + 1)).map(Box::new);
        Some(Outlook { follower, leader, readiness, carriage, quarry, seconds: 0.0, depth })
    }

    /// Plays `outlook` on until `seconds` from the last step.
    pub(super) fn play(&self, outlook: &mut Outlook, seconds: f64) {
        let from = outlook.seconds;
        let strides = if outlook.quarry.is_some() { strides_for_tracking(seconds - from) } else { 1 };
        for strides_left in (0..strides).rev() {
            let end = seconds - (seconds - from) * f64::from(strides_left) / f64::from(strides);
            let span = Span { seconds: end - outlook.seconds, end };
            outlook.seconds = end;
            let sighting = outlook.quarry.as_mut().and_then(|quarry| {
                self.play(quarry, end);
                Some(Sighting { follower: quarry.follower, seconds: end, pose: self.see(quarry)?.0 })
            });
            self.play_leader(outlook, span, sighting);
            self.play_carriage(outlook, span);
        }
    }

    fn play_leader(&self, outlook: &mut Outlook, span: Span, sighting: Option<Sighting>) {
        let scenery = &self.sources.scenery;
        let follower = outlook.leader_entity();
        let train_size = outlook.carriage.as_ref().and_then(|_| scenery.couplings.train_size(follower));
        let mut reporter = Reporter { follower, events: &mut Vec::new(), audience: default() };
        let leader = &mut outlook.leader;
        let mut span = span;
        if let Some(wait) = self.sources.waits.get(follower).ok().filter(|wait| span.end > wait.seconds) {
            leader.set_tempo(wait.tempo);
            span.seconds = span.seconds.min(span.end - wait.seconds);
        }
        leader.begin_frame();
        match &outlook.readiness {
            Readiness::Ready(timetable) if leader.is_led() => {
                if span.seconds > 0.0 {
                    let distance = leader.total_distance() + leader.rate() * span.seconds;
                    let step = DrivenStep { distance, per_second: span.seconds.recip() };
                    leader.drive(
                        timetable,
                        step,
                        train_size,
                        &mut KeyMaps::new(&scenery.timetables.retired),
                        &mut reporter,
                    );
                }
            }
            Readiness::Ready(timetable) if train_size.is_none() && !leader.needs_runner(Some(timetable)) => {
                leader.get_ready_to_play(timetable, &mut KeyMaps::new(&scenery.timetables.retired), &mut reporter);
                if leader.play_calmly(timetable, span.seconds).is_none() {
                    leader.play_in_full(timetable, span.seconds, &mut reporter);
                }
            }
            _ => {
                let mut runner = Runner::new(leader, reporter, train_size);
                runner.is_mute = true;
                self.among(outlook.depth, sighting, |surroundings| {
                    surroundings.serve(&mut runner, &mut outlook.readiness, span)
                });
            }
        }
    }

    fn play_carriage(&self, outlook: &mut Outlook, span: Span) {
        if outlook.carriage.is_none() {
            return;
        }
        let scenery = &self.sources.scenery;
        let origin = self.origin_of(outlook);
        let Some((carriage, engine)) = outlook.carriage.as_mut().zip(Engine::new(&outlook.leader)) else { return };
        let ground = CarriageGround {
            placement: scenery.settings.get(outlook.follower).ok().and_then(|settings| settings.placement.copied()),
            origin,
            space_of: &|path| self.space(path, span.end, outlook.depth, None),
            earlier: None,
        };
        let step = CarriageStep { engine: &engine, gap: carriage.coupling.gap, seconds: span.seconds, ground: &ground };
        let reporter = &mut Reporter { follower: outlook.follower, events: &mut Vec::new(), audience: default() };
        carriage.playback.follow(step, &mut KeyMaps::new(&scenery.timetables.retired), reporter);
    }

    /// A carriage has its engine's, if that has one.
    fn origin_of(&self, outlook: &Outlook) -> Option<PathOrigin> {
        let own = |entity: Entity| self.sources.scenery.settings.get(entity).ok()?.origin.copied();
        own(outlook.leader_entity()).or_else(|| own(outlook.follower))
    }

    /// The follower's pose, and how many times longer a length on its path may be in the world.
    pub(super) fn see(&self, outlook: &mut Outlook) -> Option<(FollowerPose, f64)> {
        if outlook.leader.is_new() || !matches!(outlook.readiness, Readiness::Ready(_)) {
            return None;
        }
        let origin = self.origin_of(outlook);
        let own = outlook.carriage.as_mut().map_or(&mut outlook.leader, |carriage| &mut carriage.playback);
        let mut probe = self.among(outlook.depth, None, |surroundings| {
            surroundings.probe(outlook.follower, own.own_path(), outlook.seconds)
        });
        probe.origin = origin;
        Some((probe.pose(own)?, probe.space.stretch()))
    }

    fn among<T>(&self, depth: u8, sighting: Option<Sighting>, work: impl FnOnce(Surroundings) -> T) -> T {
        let transforms = &self.sources.transforms;
        work(Surroundings {
            scenery: &self.sources.scenery,
            space_at: &|entity, seconds| self.space(entity, seconds, depth, sighting),
            transform_of: &|entity| transforms.get(entity).map(GlobalTransform::compute_transform).unwrap_or_default(),
        })
    }

    /// The nearest follower that `entity` is or rides on.
    fn carrier(&self, entity: Entity, depth: u8) -> Option<Entity> {
        let carrier = match self.sources.scenery.survey.now.table.get(entity) {
            Some(anchor) => anchor.carrier,
            None => self.sources.playbacks.contains(entity).then_some(entity),
        };
        carrier.filter(|_| depth < MOST_CARRIERS)
    }

    /// An entity's space `seconds` from the last step, when the nearest follower that carries it has moved on.
    fn space(&self, entity: Entity, seconds: f64, depth: u8, sighting: Option<Sighting>) -> Option<Space> {
        let anchors = &self.sources.scenery.survey.now;
        let space = match anchors.space_of(entity) {
            Some(space) => *space,
            None => Space::WORLD.child(&self.sources.transforms.get(entity).ok()?.compute_transform()),
        };
        let Some(carrier) = self.carrier(entity, depth) else { return Some(space) };
        let seen = sighting.filter(|seen| seen.follower == carrier && seen.seconds == seconds).map(|seen| seen.pose);
        let Some(then) = seen.or_else(|| self.pose_at_depth(carrier, seconds, depth + 1)) else { return Some(space) };
        let now = anchors.space_of(carrier).unwrap_or(&space);
        // A glance back from the last step has nothing to play, so it goes by the velocity.
        let position = then.position.as_dvec3() + then.velocity.as_dvec3() * seconds.min(0.0);
        Some(space.carried(now.origin, compose(then.rotation, now.rotation().conjugate()), position))
    }
}
