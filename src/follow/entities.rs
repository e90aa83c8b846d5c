//! The entities that a follower's state names.

use crate::motion::Timetable;
use bevy::{ecs::entity::EntityMapper, prelude::Entity};
use serde::{Deserialize, Serialize};

/// An entity that can be saved without Bevy's `serialize` feature.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "u64", try_from = "u64")]
pub(crate) struct SavedEntity(pub Entity);

impl SavedEntity {
    pub fn map(&mut self, mapper: &mut impl EntityMapper) {
        self.0 = mapper.get_mapped(self.0);
    }
}

impl From<SavedEntity> for u64 {
    fn from(saved: SavedEntity) -> Self {
        saved.0.to_bits()
    }
}

impl TryFrom<u64> for SavedEntity {
    type Error = &'static str;

    fn try_from(bits: u64) -> Result<Self, Self::Error> {
        Entity::try_from_bits(bits).map(Self).ok_or("this number is no entity")
    }
}

/// The path entity that the plugin built `timetable` for.
pub(crate) fn path_entity(timetable: &Timetable) -> Option<Entity> {
    Entity::try_from_bits(timetable.holder()).filter(|_| timetable.holder() != 0)
}
