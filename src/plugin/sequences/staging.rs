//! Giving a sequence's paths their entities, and finding out whether it has all that it needs.

use super::{bindings::Bindings, cast::Cast, player::SequencePlayer};
use crate::{
    error::{Error, Result},
    path::Path,
    plugin::paths::{Chain, Source, Stretch, build_chains},
    sequence::{Course, Sequence},
};
use bevy::{
    ecs::component::{ComponentCloneBehavior, ComponentId, Mutable, RequiredComponentsRegistrator, StorageType},
    platform::collections::HashMap,
    prelude::*,
};
use std::sync::Arc;

/// Plays a `*.sequence.ron` file on this entity, once that and all the files that it names have loaded.
///
/// Its paths lie in this entity's space. Its [`SequencePlayer`] is its clock, and a [`Bindings`] lends it actors.
/// Despawning the entity takes the members along. A [`Sequence`] component on the same entity wins over it, and another
/// handle starts afresh.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{MemberBorn, SequenceHandle};
/// fn start(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(SequenceHandle(assets.load("level.sequence.ron"))).observe(dress);
/// }
///
/// fn dress(born: On<MemberBorn>, mut commands: Commands) {
///     commands.entity(born.member).insert(Name::new(born.kind.to_string()));
/// }
/// ```
#[derive(Component, Clone, Debug, Default, FromTemplate, PartialEq, Reflect)]
#[require(SequencePlayer, Staged)]
#[type_path = "bevy_keypath"]
pub struct SequenceHandle(pub Handle<Sequence>);

/// Plays on its entity, as a [`SequenceHandle`]'s file does.
impl Component for Sequence {
    const STORAGE_TYPE: StorageType = StorageType::Table;
    type Mutability = Mutable;

    fn register_required_components(_: ComponentId, required: &mut RequiredComponentsRegistrator) {
        required.register_required(SequencePlayer::default);
        required.register_required(Staged::default);
    }

    fn clone_behavior() -> ComponentCloneBehavior {
        ComponentCloneBehavior::clone::<Self>()
    }
}

/// Marks one of a sequence's own paths or chains, which are children of its entity. Draw it, or have others follow it.
#[derive(Component, Clone, Debug, PartialEq, Eq, Reflect)]
#[type_path = "bevy_keypath"]
pub struct SequencePath(String);

impl SequencePath {
    /// Its name in the sequence. That of a file is the file's path from the sequence's folder.
    pub fn name(&self) -> &str {
        &self.0
    }
}

/// A sequence's casts, and what they were made from. It is never saved or cloned.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct Staged {
    file: Option<AssetId<Sequence>>,
    latest: Option<Attempt>,
    /// The latest cast that had all its paths.
    pub(super) ready: Option<Arc<Cast>>,
}

struct Attempt {
    cast: Arc<Cast>,
    bindings: Bindings,
    own_paths: Vec<Entity>,
}

/// Brings a sequence's cast up to date, and returns what keeps it from playing in full.
pub(super) fn stage(world: &mut World, entity: Entity) -> Result<()> {
    let Some(sequence) = current_sequence(world, entity) else { return Ok(()) };
    let no_bindings = Bindings::new();
    let bindings = world.get::<Bindings>(entity).unwrap_or(&no_bindings);
    let is_current = |attempt: &Attempt| {
        let has_its_paths = attempt.own_paths.iter().all(|&path| world.get::<SequencePath>(path).is_some());
        attempt.cast.sequence.is(&sequence) && attempt.bindings == *bindings && has_its_paths
    };
    if !world.get::<Staged>(entity).and_then(|staged| staged.latest.as_ref()).is_some_and(is_current) {
        let attempt = attempt(world, entity, &sequence, bindings.clone());
        if let Some(mut staged) = world.get_mut::<Staged>(entity) {
            staged.latest = Some(attempt);
        }
    }

    let Some(Staged { latest: Some(latest), ready, .. }) = world.get::<Staged>(entity) else { return Ok(()) };
    let cast = latest.cast.clone();
    if !ready.as_ref().is_some_and(|ready| Arc::ptr_eq(ready, &cast))
        && has_its_paths(world, latest)?
        && let Some(mut staged) = world.get_mut::<Staged>(entity)
    {
        staged.ready = Some(cast.clone());
    }
    match cast.sequence.actors().zip(&cast.actors).find(|(_, actor)| actor.entity.is_none()) {
        Some((name, _)) => {
            Err(Error::new(format!("nothing is bound to its actor {name:?}; add that to its `Bindings`")))
        }
        None => Ok(()),
    }
}

/// What the entity is to play, unless that is still loading.
fn current_sequence(world: &mut World, entity: Entity) -> Option<Sequence> {
    if let Some(sequence) = world.get::<Sequence>(entity) {
        return Some(sequence.clone());
    }
    let file = world.get::<SequenceHandle>(entity).map(|handle| handle.0.id());
    let staged = world.get_mut::<Staged>(entity)?.into_inner();
    let Some(file) = file else {
        // With nothing to play, everyone waits.
        staged.ready = None;
        return None;
    };
    if staged.file.replace(file).is_some_and(|last| last != file) {
        staged.ready = None;
        let player = world.get_mut::<SequencePlayer>(entity)?.into_inner();
        let progress = player.progress.clone();
        player.controls.restarts = true;
        player.progress.actors.clear();
        player.progress.cast = None;
        progress.hand_actors_back(world, entity);
    }
    world.get_resource::<Assets<Sequence>>()?.get(file).cloned()
}

fn attempt(world: &mut World, entity: Entity, sequence: &Sequence, bindings: Bindings) -> Attempt {
    let children = world.get::<Children>(entity).into_iter().flat_map(Children::iter);
    let existing: HashMap<String, Entity> =
        children.filter_map(|child| Some((world.get::<SequencePath>(child)?.0.clone(), child))).collect();
    let courses = &sequence.0.courses;
    let entity_for = |course: &Course| match existing.get(&course.name) {
        Some(&path) => path,
        None => world.spawn((SequencePath(course.name.clone()), Transform::default(), ChildOf(entity))).id(),
    };
    let own_paths: Vec<Entity> = courses.iter().map(entity_for).collect();
    let by_name: HashMap<&str, Entity> =
        courses.iter().map(|course| course.name.as_str()).zip(own_paths.iter().copied()).collect();
    let entity_of = |name: &str| by_name.get(name).copied().or_else(|| bindings.get(name));

    for (course, &path) in courses.iter().zip(&own_paths) {
        lay(world, path, course, &entity_of);
    }
    let chains = &mut world.query_filtered();
    build_chains(world, chains);
    let cast = Arc::new(Cast::new(sequence, &entity_of, &|name| bindings.get(name)));
    Attempt { cast, bindings, own_paths }
}

/// Makes the entity `path` hold `course`.
fn lay(world: &mut World, path: Entity, course: &Course, entity_of: &dyn Fn(&str) -> Option<Entity>) {
    let Ok(mut entity) = world.get_entity_mut(path) else { return };
    match &course.path {
        Some(curve) if course.stretches.is_empty() => {
            if !entity.get::<Path>().is_some_and(|old| old.is(curve)) {
                entity.remove::<Chain>().insert(curve.clone());
            }
        }
        _ => {
            let stretches = course.stretches.iter().map(|stretch| {
                let [from, to] = [&stretch.from, &stretch.to].map(|place| place.clone().map(|place| place.0));
                Some(Stretch { path: entity_of(&stretch.path)?, from, to })
            });
            if let Some(stretches) = stretches.collect::<Option<Vec<Stretch>>>() {
                entity.insert(Chain::new(stretches));
            }
        }
    }
}

/// False while one of the game's paths is loading.
fn has_its_paths(world: &World, attempt: &Attempt) -> Result<bool> {
    attempt.cast.sequence.check_paths(|name| attempt.bindings.get(name).is_some())?;
    let bound = attempt.cast.sequence.paths_to_bind().filter_map(|name| attempt.bindings.get(name));
    let mut paths = bound.chain(attempt.own_paths.iter().copied());
    match paths.find(|&path| world.get::<Path>(path).is_none()) {
        Some(path) if world.get::<Source>(path).is_none() => {
            Err(Error::new(format!("{path} is bound as a path, but is none; give it a `Shape` or a `PathHandle`")))
        }
        loading => Ok(loading.is_none()),
    }
}

/// Despawns the paths that a reload has left behind. Members may go on using them until a restart.
pub(super) fn clear_old_paths(world: &mut World, entity: Entity) {
    let Some(attempt) = world.get::<Staged>(entity).and_then(|staged| staged.latest.as_ref()) else { return };
    let children = world.get::<Children>(entity).into_iter().flat_map(Children::iter);
    let is_old = |child: &Entity| world.get::<SequencePath>(*child).is_some() && !attempt.own_paths.contains(child);
    for path in children.filter(is_old).collect::<Vec<Entity>>() {
        world.despawn(path);
    }
}
