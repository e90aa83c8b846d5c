//! What a follower's plan asks of the world, for its real steps and for forecasts alike.

use super::{couplings::Couplings, survey::Survey};
use crate::{
    error::{Error, Result},
    follow::{Belonging, Playback, Readiness, path_entity},
    motion::{Motion, Timetable},
    path::Path,
    plugin::{
        components::{Behind, Diverted, DrivenDistance, Follows},
        paths::Source,
        placing::{LookAt, PathOrigin, Placement, Probe, Space},
        timetables::{MotionHandle, Timetables},
    },
};
use bevy::{
    ecs::{
        entity::EntityHashMap,
        entity_disabling::Disabled,
        query::{QueryData, QueryEntityError},
        system::SystemParam,
    },
    math::DVec3,
    prelude::*,
};
use std::sync::{Mutex, PoisonError};

/// A path's own velocity is found from where it was this many seconds earlier.
pub(super) const GLANCE: f64 = 1.0 / 256.0;
/// Timetables that no follower plays yet are kept for at most this many paths.
const MOST_PATHS_KEPT: usize = 1_024;
/// And for at most this many motions on one path.
const MOST_MOTIONS_KEPT: usize = 16;

/// A follower's components besides its state and its transform.
#[derive(QueryData)]
pub(crate) struct Settings {
    pub motion: Option<&'static Motion>,
    pub handle: Option<&'static MotionHandle>,
    pub follows: Option<&'static Follows>,
    pub diverted: Option<&'static Diverted>,
    pub placement: Option<&'static Placement>,
    pub origin: Option<&'static PathOrigin>,
    pub look_at: Option<&'static LookAt>,
    pub child_of: Option<&'static ChildOf>,
    pub is_behind: Has<Behind>,
    pub is_driven: Has<DrivenDistance>,
}

#[derive(QueryData)]
struct PathEntity {
    path: Option<&'static Path>,
    has_source: Has<Source>,
    is_disabled: Has<Disabled>,
}

/// It reads no `Transform`, so that a game's system can write those beside a forecast.
#[derive(SystemParam)]
pub(crate) struct Scenery<'w, 's> {
    pub settings: Query<'w, 's, Settings>,
    paths: Query<'w, 's, PathEntity>,
    pub survey: Res<'w, Survey>,
    pub couplings: Res<'w, Couplings>,
    pub timetables: Res<'w, Timetables>,
    motions: Option<Res<'w, Assets<Motion>>>,
    /// Timetables that no follower plays yet, by their paths.
    built: Local<'s, Mutex<EntityHashMap<Vec<Timetable>>>>,
}

/// The scenery, and where each entity in it is.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub scenery: &'a Scenery<'a, 'a>,
    /// An entity's space so many seconds from the end of the last step, unless it has none.
    pub space_at: &'a dyn Fn(Entity, f64) -> Option<Space>,
    /// A follower's transform in the world, as the last step left it.
    pub transform_of: &'a dyn Fn(Entity) -> Transform,
}

impl Scenery<'_, '_> {
    /// `None` while the motion's file is loading.
    pub(super) fn motion_of(&self, follower: Entity, playback: &Playback) -> Option<Motion> {
        let settings = self.settings.get(follower).ok()?;
        match (settings.motion, settings.handle) {
            (None, Some(handle)) => {
                let loaded = self.motions.as_ref().and_then(|motions| motions.get(&handle.0));
                loaded.or(playback.timetable().map(Timetable::motion)).cloned()
            }
            (motion, _) => Some(motion.cloned().unwrap_or_default()),
        }
    }

    /// The curve of the entity `path`; `None` while it is not ready.
    pub(super) fn curve(&self, path: Entity) -> Result<Option<&Path>> {
        match self.paths.get(path) {
            Ok(found) if found.path.is_none() && !found.has_source => {
                Err(Error::new(format!("{path} is no path; give it a `MotionPath`, a `Shape` or a `PathHandle`")))
            }
            Ok(found) => Ok(found.path.filter(|curve| !found.is_disabled && !curve.is_lone_key())),
            Err(QueryEntityError::QueryDoesNotMatch(..)) => Ok(None),
            Err(_) => {
                Err(Error::new(format!("the path {path} has been despawned; keep it until the follower has left it")))
            }
        }
    }

    /// What `follower` would play on the entity `path`; `None` while either is not ready.
    pub(super) fn timetable_on(
        &self,
        path: Entity,
        follower: Entity,
        playback: &Playback,
    ) -> Result<Option<Timetable>> {
        let Some(curve) = self.curve(path)? else { return Ok(None) };
        let Some(motion) = self.motion_of(follower, playback) else { return Ok(None) };
        let settings = self.settings.get(follower).ok();
        let file = settings.and_then(|settings| settings.handle.filter(|_| settings.motion.is_none()));
        if let Some(shared) = self.timetables.shared(path, file.map_or(Ok(&motion), |file| Err(file.0.id()))) {
            return Ok(Some(shared.clone()));
        }
        let mut built = self.built.lock().unwrap_or_else(PoisonError::into_inner);
        if built.len() >= MOST_PATHS_KEPT {
            built.clear();
        }
        let known = built.entry(path).or_default();
        known.retain(|timetable| timetable.path().is(curve));
        if let Some(timetable) = known.iter().find(|timetable| *timetable.motion() == motion) {
            return Ok(Some(timetable.clone()));
        }
        known.drain(..(known.len() + 1).saturating_sub(MOST_MOTIONS_KEPT));
        known.push(Timetable::owned_by(path.to_bits(), curve, &motion)?);
        Ok(known.last().cloned())
    }

    /// The same for the path through the waypoints that the follower is on.
    fn timetable_on_waypoints(&self, made: &Path, follower: Entity, playback: &Playback) -> Result<Option<Timetable>> {
        let Some(motion) = self.motion_of(follower, playback) else { return Ok(None) };
        match playback.timetable().filter(|own| own.path().is(made) && *own.motion() == motion) {
            Some(own) => Ok(Some(own.clone())),
            None => Timetable::whatever_the_rule(0, made, &motion).map(Some),
        }
    }

    /// What a follower in this state has to play on.
    pub fn readiness(&self, follower: Entity, playback: &Playback) -> Readiness<Timetable> {
        let Ok(settings) = self.settings.get(follower) else { return Readiness::NoPath };
        let has_the_last_word = match settings.diverted {
            Some(diverted) => !diverted.is_overruled_by(settings.follows),
            None => playback.is_sent_home(),
        };
        let path = match playback.belonging() {
            Belonging::Path(path) if has_the_last_word && self.curve(path).is_ok() => Some(path),
            Belonging::Nowhere if has_the_last_word => None,
            _ => settings.follows.map(|follows| follows.0),
        };
        let timetable = match (playback.waypoint_path(), path) {
            (Some(made), _) => self.timetable_on_waypoints(made, follower, playback),
            (None, Some(path)) => self.timetable_on(path, follower, playback),
            (None, None) => return Readiness::NoPath,
        };
        // A motion that fails on this path is reported by its slot, and the last good one goes on.
        let is_on_this_path = |own: &&Timetable| playback.waypoint_path().is_some() || path_entity(own) == path;
        let timetable = timetable.unwrap_or_else(|_| playback.timetable().filter(is_on_this_path).cloned());
        timetable.map_or(Readiness::Loading, Readiness::Ready)
    }

    /// Lets go of the timetables that it has built.
    pub(super) fn forget(&self) {
        self.built.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

impl Surroundings<'_> {
    /// How `follower` would be placed on the entity `path`, or else among its waypoints, `when` seconds from the last step.
    pub fn probe(&self, follower: Entity, path: Option<Entity>, when: f64) -> Probe {
        let space_at = |when: f64| path.and_then(|path| (self.space_at)(path, when)).unwrap_or(Space::WORLD);
        let space = space_at(when);
        let before = space_at(when - GLANCE);
        let mut probe = Probe {
            transform: (self.transform_of)(follower),
            before: (before != space).then_some((before, GLANCE.recip() as f32)),
            ..Probe::in_space(space)
        };
        if let Ok(settings) = self.scenery.settings.get(follower) {
            probe.placement = settings.placement.copied();
            probe.origin = settings.origin.copied();
            probe.target = settings.look_at.and_then(|look_at| match *look_at {
                LookAt::Entity(target) => self.place_of(target, when).map(DVec3::as_vec3),
                LookAt::Point(point) => Some(point),
            });
            let parent = settings.child_of.and_then(|child_of| (self.space_at)(child_of.parent(), when));
            probe.uneven_parent = parent.filter(|parent| !parent.is_even());
        }
        probe
    }

    pub(super) fn place_of(&self, entity: Entity, when: f64) -> Option<DVec3> {
        (self.space_at)(entity, when).map(|space| space.origin)
    }
}
