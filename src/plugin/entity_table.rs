//! A map from entities that needs no hashing, and is emptied at no cost.

use bevy::prelude::*;

pub(crate) struct EntityTable<T> {
    /// By entity index, a row. It counts only if that row names the entity, so it is never wiped.
    row_of: Vec<u32>,
    pub rows: Vec<(Entity, T)>,
}

impl<T> Default for EntityTable<T> {
    fn default() -> Self {
        Self { row_of: Vec::new(), rows: Vec::new() }
    }
}

impl EntityTable<()> {
    /// Adds `entity` unless it is there.
    pub fn add(&mut self, entity: Entity) {
        if entity != Entity::PLACEHOLDER && self.row(entity).is_none() {
            self.push(entity, ());
        }
    }
}

impl<T> EntityTable<T> {
    pub fn clear(&mut self) {
        self.rows.clear();
    }

    #[inline]
    pub fn row(&self, entity: Entity) -> Option<usize> {
        let row = *self.row_of.get(entity.index_u32() as usize)? as usize;
        (self.rows.get(row)?.0 == entity).then_some(row)
    }

    #[inline]
    pub fn get(&self, entity: Entity) -> Option<&T> {
        self.row(entity).map(|row| &self.rows[row].1)
    }

    /// Adds a row for an entity. Any row that it had no longer counts.
    #[inline]
    pub fn push(&mut self, entity: Entity, value: T) -> usize {
        let (index, row) = (entity.index_u32() as usize, self.rows.len());
        if index >= self.row_of.len() {
            self.row_of.resize(index + 1, 0);
        }
        self.row_of[index] = row as u32;
        self.rows.push((entity, value));
        row
    }
}
