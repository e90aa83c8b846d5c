//! What a follower's plan asks of the world, for its real steps and for forecasts alike.

use super::ways::Diverted;
use crate::{
    error::{Error, Result},
    motion::{Motion, Timetable},
    path::Path,
    plugin::{
        moving::Survey,
        paths::Source,
        placing::{LookAt, PathOrigin, Placement, Rig, Space},
        plan::path_entity,
        playback::{Follows, Footing, Playback},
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
const GLANCE: f64 = 1.0 / 256.0;
/// Timetables that no follower plays yet are kept for at most this many paths.
const MOST_PATHS_KEPT: usize = 1_024;

#[derive(QueryData)]
pub(super) struct Kit {
    pub motion: Option<&'static Motion>,
    pub handle: Option<&'static MotionHandle>,
    pub follows: Option<&'static Follows>,
    pub diverted: Option<&'static Diverted>,
    pub placement: Option<&'static Placement>,
    pub origin: Option<&'static PathOrigin>,
    pub look_at: Option<&'static LookAt>,
}

/// It reads no `Transform`, so that a game's system can write those beside it.
#[derive(SystemParam)]
pub(super) struct Scenery<'w, 's> {
    pub kits: Query<'w, 's, Kit>,
    paths: Query<'w, 's, (Option<&'static Path>, Has<Source>, Has<Disabled>)>,
    pub survey: Res<'w, Survey>,
    pub timetables: Res<'w, Timetables>,
    motions: Option<Res<'w, Assets<Motion>>>,
    built: Local<'s, Mutex<EntityHashMap<Vec<Timetable>>>>,
}

/// The scenery, and where each entity in it is.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub scenery: &'a Scenery<'a, 'a>,
    /// An entity's space so many seconds from the last step, unless it has none.
    pub space: &'a dyn Fn(Entity, f64) -> Option<Space>,
    /// A follower's transform in the world, as the last step left it.
    pub transform: &'a dyn Fn(Entity) -> Transform,
}

impl Scenery<'_, '_> {
    /// `None` while its file is loading.
    fn motion_of(&self, follower: Entity, playback: &Playback) -> Option<Motion> {
        let kit = self.kits.get(follower).ok()?;
        match (kit.motion, kit.handle) {
            (None, Some(handle)) => {
                let loaded = self.motions.as_ref().and_then(|motions| motions.get(&handle.0));
                loaded.or(playback.timetable().map(Timetable::motion)).cloned()
            }
            (motion, _) => Some(motion.cloned().unwrap_or_default()),
        }
    }

    /// What `follower` would play on the entity `path`; `None` while either is not ready.
    pub fn timetable_on(&self, path: Entity, follower: Entity, playback: &Playback) -> Result<Option<Timetable>> {
        let curve = match self.paths.get(path) {
            Ok((Some(curve), _, false)) if !curve.is_lone_key() => curve,
            Ok((None, false, _)) => {
                return Err(Error::new(format!(
                    "{path} is no path; give it a `MotionPath`, a `Shape` or a `PathHandle`"
                )));
            }
            Ok(_) => return Ok(None),
            Err(QueryEntityError::QueryDoesNotMatch(..)) => return Ok(None),
            Err(_) => {
                return Err(Error::new(format!(
                    "the path {path} has been despawned; keep it until the follower has left it"
                )));
            }
        };
        let Some(motion) = self.motion_of(follower, playback) else { return Ok(None) };
        let file = self.kits.get(follower).ok().and_then(|kit| kit.handle.filter(|_| kit.motion.is_none()));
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
        known.drain(..known.len().saturating_sub(15));
        known.push(Timetable::owned_by(path.to_bits(), curve, &motion)?);
        Ok(known.last().cloned())
    }

    /// The same for the path through its waypoints.
    pub fn timetable_of(&self, made: &Path, follower: Entity, playback: &Playback) -> Result<Option<Timetable>> {
        let Some(motion) = self.motion_of(follower, playback) else { return Ok(None) };
        let own = playback.timetable().filter(|own| own.path().is(made) && *own.motion() == motion);
        own.map_or_else(|| Timetable::new(made, &motion), |own| Ok(own.clone())).map(Some)
    }

    /// What a follower in this state has to play on.
    pub fn footing(&self, follower: Entity, playback: &Playback) -> Footing<Timetable> {
        let Ok(kit) = self.kits.get(follower) else { return Footing::Nowhere };
        let has_the_last_word = kit.diverted.is_some_and(|diverted| !diverted.is_overruled_by(kit.follows));
        let path = playback.own_path().filter(|_| has_the_last_word).or(kit.follows.map(|follows| follows.0));
        let timetable = match (playback.waypoint_path(), path) {
            (Some(made), _) => self.timetable_of(made, follower, playback),
            (None, Some(path)) => self.timetable_on(path, follower, playback),
            (None, None) => return Footing::Nowhere,
        };
        // A motion that fails on this path is reported by its slot, and the last good one goes on.
        let last_good = || {
            playback.timetable().filter(|own| playback.waypoint_path().is_some() || path_entity(own) == path).cloned()
        };
        timetable.unwrap_or_else(|_| last_good()).map_or(Footing::Loading, Footing::On)
    }

    /// Lets go of the timetables that it has built.
    pub fn forget(&self) {
        self.built.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
}

impl Surroundings<'_> {
    /// How `follower` would be placed on the entity `path`, or else among its waypoints, `when` seconds from the last step.
    pub fn rig(&self, follower: Entity, path: Option<Entity>, when: f64) -> Rig {
        let space_at = |when: f64| path.and_then(|path| (self.space)(path, when)).unwrap_or(Space::WORLD);
        let (kit, space, before) = (self.scenery.kits.get(follower).ok(), space_at(when), space_at(when - GLANCE));
        let target = kit.as_ref().and_then(|kit| match *kit.look_at? {
            LookAt::Entity(target) => self.place_of(target, when).map(DVec3::as_vec3),
            LookAt::Point(point) => Some(point),
        });
        Rig {
            transform: (self.transform)(follower),
            placement: kit.as_ref().and_then(|kit| kit.placement.copied()),
            origin: kit.as_ref().and_then(|kit| kit.origin.copied()),
            before: (before != space).then_some((before, GLANCE.recip() as f32)),
            target,
            space,
        }
    }

    pub fn place_of(&self, entity: Entity, when: f64) -> Option<DVec3> {
        (self.space)(entity, when).map(|space| space.origin)
    }
}
