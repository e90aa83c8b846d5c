//! [`EntityList`]: what [`Followers`](crate::Followers) and [`Trailers`](crate::Trailers) hold.

use crate::follow::SavedEntity;
use bevy::{
    ecs::{
        entity::{EntityHashMap, EntityMapper, MapEntities},
        relationship::RelationshipSourceCollection,
    },
    prelude::*,
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::{iter::Copied, ops::Deref, slice::Iter, sync::OnceLock};

/// Stands where an entity has been removed.
const GAP: Entity = Entity::PLACEHOLDER;
/// An entity is looked for among this many neighbours before an index is made.
const NEAR: usize = 32;

/// Entities in the order that they were added. It reads and saves as a `Vec<Entity>` does, but removes any of them in
/// constant time, so that despawning a crowd takes time in line with its size.
#[derive(Default, Reflect)]
#[reflect(opaque, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[type_path = "bevy_keypath::plugin::follower"]
pub struct EntityList {
    entries: Vec<Entity>,
    gaps: usize,
    /// The index after that of the last entity removed. Crowds mostly go in the order that they came.
    next_to_go: usize,
    /// Each entity's index, once one has been removed from elsewhere.
    index: Option<EntityHashMap<usize>>,
    /// The entries without the gaps, once they have been read.
    closed_up: OnceLock<Vec<Entity>>,
}

impl EntityList {
    fn find(&mut self, entity: Entity) -> Option<usize> {
        let entries = &self.entries[..];
        let among = |from: usize| {
            let offset = entries.get(from..)?.iter().take(NEAR).position(|&entry| entry == entity)?;
            Some(from + offset)
        };
        if self.index.is_none() {
            let near = among(self.next_to_go).or_else(|| among(entries.len().saturating_sub(NEAR)));
            if near.is_some() || entries.len() <= NEAR {
                return near;
            }
        }
        let index = self.index.get_or_insert_with(|| entries.iter().copied().zip(0..).collect());
        // An edited scene may list an entity twice, and the index knows only one of its places.
        index.remove(&entity).or_else(|| entries.iter().position(|&entry| entry == entity))
    }

    fn close_up(&mut self) {
        self.next_to_go = self.entries.as_slice().iter().take(self.next_to_go).filter(|&&entry| entry != GAP).count();
        self.entries.retain(|&entry| entry != GAP);
        self.gaps = 0;
        self.index = None;
        self.closed_up.take();
    }
}

impl RelationshipSourceCollection for EntityList {
    type SourceIter<'a> = Copied<Iter<'a, Entity>>;

    fn new() -> Self {
        Self::default()
    }

    fn with_capacity(capacity: usize) -> Self {
        Vec::with_capacity(capacity).into()
    }

    fn reserve(&mut self, additional: usize) {
        self.entries.reserve(additional);
    }

    fn add(&mut self, entity: Entity) -> bool {
        if entity == GAP {
            return false;
        }
        if let Some(index) = &mut self.index {
            index.insert(entity, self.entries.len());
        }
        self.entries.push(entity);
        self.closed_up.take();
        true
    }

    fn remove(&mut self, entity: Entity) -> bool {
        let Some(place) = self.find(entity).filter(|_| entity != GAP) else { return false };
        if place + 1 == self.entries.len() {
            self.entries.pop();
        } else {
            self.entries[place] = GAP;
            self.gaps += 1;
            self.next_to_go = place + 1;
        }
        self.closed_up.take();
        if 4 * self.gaps > 3 * self.entries.len() {
            self.close_up();
        }
        true
    }

    fn iter(&self) -> Self::SourceIter<'_> {
        self.as_slice().iter().copied()
    }

    fn len(&self) -> usize {
        self.entries.len() - self.gaps
    }

    fn clear(&mut self) {
        *self = Self::default();
    }

    fn shrink_to_fit(&mut self) {
        self.close_up();
        self.entries.shrink_to_fit();
    }

    fn extend_from_iter(&mut self, entities: impl IntoIterator<Item = Entity>) {
        for entity in entities {
            self.add(entity);
        }
    }
}

impl Deref for EntityList {
    type Target = Vec<Entity>;

    fn deref(&self) -> &Vec<Entity> {
        if self.gaps == 0 {
            return &self.entries;
        }
        self.closed_up.get_or_init(|| self.entries.as_slice().iter().copied().filter(|&entry| entry != GAP).collect())
    }
}

impl From<Vec<Entity>> for EntityList {
    fn from(entries: Vec<Entity>) -> Self {
        let mut list = Self { entries, ..Self::default() };
        list.close_up();
        list
    }
}

impl<'a> IntoIterator for &'a EntityList {
    type Item = &'a Entity;
    type IntoIter = Iter<'a, Entity>;

    fn into_iter(self) -> Iter<'a, Entity> {
        self.as_slice().iter()
    }
}

impl Clone for EntityList {
    fn clone(&self) -> Self {
        self.to_vec().into()
    }
}

impl<Other: AsRef<[Entity]> + ?Sized> PartialEq<Other> for EntityList {
    fn eq(&self, other: &Other) -> bool {
        self.as_slice() == other.as_ref()
    }
}

impl Eq for EntityList {}

impl AsRef<[Entity]> for EntityList {
    fn as_ref(&self) -> &[Entity] {
        self.as_slice()
    }
}

impl std::fmt::Debug for EntityList {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_slice().fmt(out)
    }
}

impl MapEntities for EntityList {
    fn map_entities<E: EntityMapper>(&mut self, mapper: &mut E) {
        *self = self.iter().map(|entity| mapper.get_mapped(entity)).collect::<Vec<Entity>>().into();
    }
}

impl Serialize for EntityList {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.iter().map(SavedEntity))
    }
}

impl<'de> Deserialize<'de> for EntityList {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let saved: Vec<SavedEntity> = Vec::deserialize(input)?;
        Ok(saved.into_iter().map(|saved| saved.0).collect::<Vec<Entity>>().into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_vec_whichever_entities_go() {
        for seed in 0..60 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut list = EntityList::default();
            let mut plain: Vec<Entity> = Vec::new();
            for turn in 0..1_500 {
                let newcomer = Entity::from_raw_u32(turn).unwrap();
                let grows = random.u32(..1_500) > turn;
                if grows || plain.is_empty() {
                    assert!(!list.remove(newcomer));
                    list.add(newcomer);
                    plain.push(newcomer);
                } else {
                    let choices = [0, plain.len() - 1, random.usize(..plain.len())];
                    let place = choices[if random.u8(..20) == 0 { 2 } else { seed as usize % 3 }];
                    assert!(list.remove(plain.remove(place)));
                }
                assert_eq!(list.len(), plain.len());
                if random.u8(..8) == 0 {
                    assert_eq!(list, plain);
                }
            }
        }
    }
}
