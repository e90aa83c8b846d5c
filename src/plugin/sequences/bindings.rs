//! [`Bindings`]: the game's entities, by the names that files have for them.

use bevy::{ecs::entity::MapEntities, prelude::*};
use std::collections::BTreeMap;

/// Says which of the game's entities the names in a file stand for: actors, targets and paths.
///
/// Put it beside a [`SequenceHandle`](crate::SequenceHandle) or a [`PlanHandle`](crate::PlanHandle). It may change at any time.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{Bindings, SequenceHandle};
/// fn roll(mut commands: Commands, assets: Res<AssetServer>, camera: Single<Entity, With<Name>>) {
///     commands.spawn((SequenceHandle(assets.load("intro.sequence.ron")), Bindings::new().with("camera", *camera)));
/// }
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Eq, Reflect)]
#[component(map_entities)]
#[reflect(Default)]
#[type_path = "bevy_keypath"]
pub struct Bindings(BTreeMap<String, Entity>);

impl Bindings {
    /// With no name bound.
    pub fn new() -> Self {
        Self::default()
    }

    /// See [`bind`](Self::bind).
    pub fn with(mut self, name: impl Into<String>, entity: Entity) -> Self {
        self.bind(name, entity);
        self
    }

    /// Has `name` stand for `entity`, in place of any other.
    pub fn bind(&mut self, name: impl Into<String>, entity: Entity) {
        self.0.insert(name.into(), entity);
    }

    /// Has `name` stand for nothing. An actor of that name is handed back to the game.
    pub fn unbind(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// The entity that `name` stands for.
    pub fn get(&self, name: &str) -> Option<Entity> {
        self.0.get(name).copied()
    }
}

impl MapEntities for Bindings {
    fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
        for entity in self.0.values_mut() {
            *entity = mapper.get_mapped(*entity);
        }
    }
}
