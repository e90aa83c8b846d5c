//! [`Chain`]: a path entity that is made of other path entities.

use super::source::Source;
use crate::{
    error::{Error, Result},
    follow::Seek,
    limits,
    path::{Excerpt, Path},
    plugin::errors::{Culprit, KeypathErrors, publish},
};
use bevy::{
    ecs::entity::{EntityHashSet, MapEntities},
    math::DAffine3,
    prelude::*,
};

/// A hierarchy deeper than this is taken to be a circle.
const MOST_ANCESTORS: usize = 4_096;

/// Makes this entity one open path along stretches of other path entities, wherever their transforms put them.
///
/// A straight leg bridges each gap. Keys keep their names and holds. It is rebuilt when a part changes or moves.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{Chain, Seek, Stretch};
/// fn west_route(commands: &mut Commands, road: Entity, keep: Entity) {
///     let back_to_the_door = Stretch::of(keep).starting_at("gate").ending_at(Seek::Progress(0.0));
///     commands.spawn(Chain::new([road.into(), back_to_the_door]));
/// }
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[require(Transform, Source, BuiltChain)]
#[reflect(Default)]
#[type_path = "bevy_keypath"]
#[non_exhaustive]
pub struct Chain {
    /// In order of travel.
    #[entities]
    pub stretches: Vec<Stretch>,
}

impl Chain {
    /// Along these stretches, or these whole path entities.
    pub fn new(stretches: impl IntoIterator<Item = Stretch>) -> Self {
        Self { stretches: stretches.into_iter().collect() }
    }
}

/// A part of a [`Chain`]. It runs backwards if it ends before it starts. A path entity makes a whole one.
#[derive(Clone, Debug, PartialEq, Reflect, MapEntities)]
#[type_path = "bevy_keypath"]
#[non_exhaustive]
pub struct Stretch {
    /// The path entity.
    #[entities]
    pub path: Entity,
    /// Where it starts, if not at the path's start. A [`Seek::Time`] will not do, since a path has no times.
    pub from: Option<Seek>,
    /// Where it ends, if not at the path's end.
    pub to: Option<Seek>,
}

impl Stretch {
    /// The whole of this path entity.
    pub fn of(path: Entity) -> Self {
        Self { path, from: None, to: None }
    }

    /// Sets where it starts.
    pub fn starting_at(self, place: impl Into<Seek>) -> Self {
        Self { from: Some(place.into()), ..self }
    }

    /// Sets where it ends.
    pub fn ending_at(self, place: impl Into<Seek>) -> Self {
        Self { to: Some(place.into()), ..self }
    }
}

impl From<Entity> for Stretch {
    fn from(path: Entity) -> Self {
        Self::of(path)
    }
}

/// What a chain was last built from, and why that failed. It is never saved or cloned.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct BuiltChain {
    stretches: Vec<Stretch>,
    parts: Vec<Part>,
    outcome: Option<Result<()>>,
}

/// A stretch's path as it is now.
struct Part {
    path: Path,
    /// From that path's space to the chain's.
    space: DAffine3,
}

/// Whether there is a chain, or a fault of one that is gone may still be listed.
pub(crate) fn has_chains(chains: Query<(), With<Chain>>, errors: Res<KeypathErrors>) -> bool {
    !chains.is_empty() || !errors.is_empty()
}

/// Rebuilds the chains whose parts are not as they were, each after those that it is made of.
pub(crate) fn build_chains(world: &mut World, chains: &mut QueryState<Entity, With<Chain>>) {
    let chains: Vec<Entity> = chains.iter(world).collect();
    let mut round = Round::default();
    for chain in chains {
        round.visit(world, chain);
    }
    publish(&mut world.resource_mut::<KeypathErrors>(), Culprit::Chain(Entity::PLACEHOLDER), round.faults);
}

#[derive(Default)]
struct Round {
    visited: EntityHashSet,
    /// The chains that wait for the one that is being built.
    open: Vec<Entity>,
    /// Those that are made of themselves, or of one that is.
    knotted: EntityHashSet,
    faults: Vec<(Culprit, Error)>,
}

impl Round {
    fn visit(&mut self, world: &mut World, chain: Entity) {
        let Some(Chain { stretches }) = world.get::<Chain>(chain).cloned() else { return };
        if self.open.contains(&chain) || self.open.len() >= limits::NESTING || self.knotted.contains(&chain) {
            self.knotted.extend(self.open.iter().copied());
            return;
        }
        if !self.visited.insert(chain) {
            return;
        }
        self.open.push(chain);
        for stretch in &stretches {
            self.visit(world, stretch.path);
        }
        self.open.pop();
        let outcome = if self.knotted.contains(&chain) {
            let limit = limits::NESTING;
            Err(Error::new(format!(
                "it is made of itself, or of chains more than {limit} deep; name plain paths in it"
            )))
        } else {
            rebuild(world, chain, stretches)
        };
        if let Err(error) = outcome {
            self.faults
                .push((Culprit::Chain(chain), Error::new(format!("the chain {chain} cannot be built: {error}"))));
        }
    }
}

/// While a part is loading, or the chain has a fault, its last good path stays.
fn rebuild(world: &mut World, chain: Entity, stretches: Vec<Stretch>) -> Result<()> {
    let parts = stretches.iter().map(|stretch| part(world, stretch.path, chain));
    let Some(parts) = parts.collect::<Result<Option<Vec<Part>>>>()? else { return Ok(()) };
    let is_same = |(old, new): (&Part, &Part)| old.path.is(&new.path) && old.space == new.space;
    let last = world
        .get::<BuiltChain>(chain)
        .filter(|last| last.stretches == stretches && last.parts.iter().zip(&parts).all(is_same));
    match last.and_then(|last| last.outcome.clone()) {
        Some(outcome) if outcome.is_err() || world.get::<Path>(chain).is_some() => return outcome,
        _ => {}
    }
    let outcome = link(&stretches, &parts).map(|path| _ = world.entity_mut(chain).insert(path));
    if let Some(mut last) = world.get_mut::<BuiltChain>(chain) {
        *last = BuiltChain { stretches, parts, outcome: Some(outcome.clone()) };
    }
    outcome
}

/// `None` while the path is loading.
fn part(world: &World, path: Entity, chain: Entity) -> Result<Option<Part>> {
    match world.get::<Path>(path) {
        Some(curve) => Ok(Some(Part { path: curve.clone(), space: space_between(world, path, chain) })),
        None if world.get::<Source>(path).is_some() => Ok(None),
        None => Err(Error::new(format!("its part {path} is no path, or has been despawned; name a path entity"))),
    }
}

fn link(stretches: &[Stretch], parts: &[Part]) -> Result<Path> {
    let mut excerpts = Vec::new();
    for (index, (stretch, Part { path, space })) in stretches.iter().zip(parts).enumerate() {
        let distance = |place: &Option<Seek>, otherwise: f64| {
            let distance = place.as_ref().map_or(Ok(otherwise), |place| place.distance_on(path));
            distance.map_err(|error| error.within(format_args!("stretches.{index}")))
        };
        let from = distance(&stretch.from, 0.0)?;
        let to = distance(&stretch.to, path.length())?;
        excerpts.push(Excerpt { path, from, to, space: *space });
    }
    Path::chained(&excerpts)
}

/// From the space of one entity to that of another. Their common ancestors play no part, so moving those changes no bit.
fn space_between(world: &World, from: Entity, to: Entity) -> DAffine3 {
    let ancestry = |entity: Entity| -> Vec<Entity> {
        let parent = |&entity: &Entity| world.get::<ChildOf>(entity).map(ChildOf::parent);
        std::iter::successors(Some(entity), parent).take(MOST_ANCESTORS).collect()
    };
    let [from, to] = [from, to].map(ancestry);
    let shared = from.iter().rev().zip(to.iter().rev()).take_while(|(one, other)| one == other).count();
    let space_of = |line: &[Entity]| {
        let transforms = line[..line.len() - shared].iter().filter_map(|&entity| world.get::<Transform>(entity));
        transforms.fold(DAffine3::IDENTITY, |inner, outer| affine(outer) * inner)
    };
    space_of(&to).inverse() * space_of(&from)
}

fn affine(transform: &Transform) -> DAffine3 {
    let rotation = transform.rotation.as_dquat().normalize();
    DAffine3::from_scale_rotation_translation(transform.scale.as_dvec3(), rotation, transform.translation.as_dvec3())
}
