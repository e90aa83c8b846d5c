//! The followers that a sequence has spawned.

use crate::{
    follow::{Playback, Tempo},
    plugin::{
        entity_list::EntityList,
        frame::{Ending, Instants},
    },
};
use bevy::{
    ecs::{entity::EntityHashMap, lifecycle::HookContext, world::DeferredWorld},
    prelude::*,
};

/// Marks a follower that a sequence's wave has spawned. One that loses this counts as gone, and is the game's to keep.
#[derive(Component, Clone, Copy, Debug, PartialEq, Eq, Reflect)]
#[relationship(relationship_target = Members)]
#[component(on_remove = note_departure)]
#[type_path = "bevy_keypath"]
pub struct Member {
    #[relationship]
    #[entities]
    pub(super) sequence: Entity,
    /// An index into the waves of the sequence's progress, which no reload changes.
    pub(super) wave: u32,
    pub(super) index: u32,
}

impl Member {
    /// The sequence's entity.
    pub fn sequence(&self) -> Entity {
        self.sequence
    }

    /// Its number in its wave, from 0.
    pub fn index(&self) -> u32 {
        self.index
    }
}

/// A sequence's living members, in order of birth. They are despawned with it.
#[derive(Component, Debug, Default, PartialEq, Eq, Reflect)]
#[relationship_target(relationship = Member, linked_spawn)]
#[type_path = "bevy_keypath"]
pub struct Members(EntityList);

/// What has become of each sequence's followers in this step, and when. It only makes instants exact: whether a wave
/// is cleared is always seen from who is there.
#[derive(Resource, Default)]
pub(crate) struct Ledger(pub(super) EntityHashMap<Entries>);

#[derive(Default)]
pub(super) struct Entries {
    pub endings: Vec<Ending>,
    pub departures: Vec<Departure>,
}

/// An observer has despawned a member.
pub(super) struct Departure {
    pub wave: usize,
    pub seconds_ago: f64,
}

fn note_departure(mut world: DeferredWorld, context: HookContext) {
    if let Some(mut playback) = world.get_mut::<Playback>(context.entity) {
        playback.set_tempo(Tempo::PLAIN);
    }
    let seconds_ago = world.get_resource::<Instants>().and_then(|instants| instants.of_event);
    if let Some(seconds_ago) = seconds_ago
        && let Some(&member) = world.get::<Member>(context.entity)
        && let Some(mut ledger) = world.get_resource_mut::<Ledger>()
    {
        let departure = Departure { wave: member.wave as usize, seconds_ago };
        ledger.0.entry(member.sequence).or_default().departures.push(departure);
    }
}

/// In order of birth.
pub(super) fn members_of(world: &World, sequence: Entity) -> Vec<Entity> {
    world.get::<Members>(sequence).map_or(Vec::new(), |members| members.iter().collect())
}

/// The youngest member of a wave for which `counts` holds.
pub(super) fn youngest_of(
    world: &World,
    sequence: Entity,
    wave: usize,
    counts: impl Fn(Entity) -> bool,
) -> Option<Entity> {
    let is_one = |&entity: &Entity| is_member_of(world, entity, sequence, wave) && counts(entity);
    world.get::<Members>(sequence)?.iter().rev().find(is_one)
}

pub(super) fn is_member_of(world: &World, entity: Entity, sequence: Entity, wave: usize) -> bool {
    world.get::<Member>(entity).is_some_and(|member| member.sequence == sequence && member.wave as usize == wave)
}
