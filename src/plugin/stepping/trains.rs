//! Which engine each carriage is behind in the end, and how far.

use crate::{
    hash::mix,
    plugin::{entity_table::EntityTable, playback::Behind},
};
use bevy::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// Only its own leader and gap are known.
    Direct,
    /// It lies on the way from the carriage that is being resolved to its engine.
    Open,
    ToEngine,
    /// Its leaders lead round in a circle.
    ToNowhere,
}

#[derive(Clone, Copy)]
struct Coupling {
    leader: Entity,
    gap: f64,
    link: Link,
}

#[derive(Default)]
pub(crate) struct Trains {
    couplings: EntityTable<Coupling>,
    lengths: EntityTable<f64>,
    /// A hash of the carriages that the couplings were made from.
    stamp: u64,
    open: Vec<usize>,
    /// One carriage of each circle.
    pub circles: Vec<Entity>,
}

impl Trains {
    pub fn refresh(&mut self, carriages: &Query<(Entity, Ref<Behind>)>) {
        let stamp =
            |(entity, behind): (Entity, Ref<Behind>)| mix(entity.to_bits(), u64::from(behind.last_changed().get()));
        let stamp = carriages.iter().map(stamp).fold(0, u64::wrapping_add);
        if std::mem::replace(&mut self.stamp, stamp) == stamp {
            return;
        }
        self.couplings.clear();
        self.circles.clear();
        carriages.iter().for_each(|(entity, behind)| {
            // A scene or an inspector goes round the constructor.
            let gap = if behind.gap().is_finite() { behind.gap() } else { 0.0 };
            self.couplings.push(entity, Coupling { leader: behind.leader(), gap, link: Link::Direct });
        });
        (0..self.couplings.rows.len()).for_each(|row| self.resolve(row));
        self.lengths.clear();
        for (_, coupling) in self
            .couplings
            .rows
            .iter()
            .filter(|(_, coupling)| coupling.link == Link::ToEngine && coupling.leader != Entity::PLACEHOLDER)
        {
            let row = self.lengths.row(coupling.leader).unwrap_or_else(|| self.lengths.push(coupling.leader, 0.0));
            self.lengths.rows[row].1 = self.lengths.rows[row].1.max(coupling.gap.abs());
        }
    }

    /// Walks forwards to an engine or a resolved carriage, and then adds the gaps up from there.
    fn resolve(&mut self, row: usize) {
        let mut next = Some(row);
        while let Some(row) = next.filter(|&row| self.couplings.rows[row].1.link == Link::Direct) {
            self.couplings.rows[row].1.link = Link::Open;
            self.open.push(row);
            next = self.couplings.row(self.couplings.rows[row].1.leader);
        }
        let mut ahead = next.map(|row| self.couplings.rows[row]);
        self.circles.extend(ahead.filter(|(_, coupling)| coupling.link == Link::Open).map(|(entity, _)| entity));
        while let Some(row) = self.open.pop() {
            let coupling = &mut self.couplings.rows[row].1;
            *coupling = match ahead {
                None => Coupling { link: Link::ToEngine, ..*coupling },
                Some((_, ahead)) if ahead.link == Link::ToEngine => Coupling { gap: ahead.gap + coupling.gap, ..ahead },
                Some(_) => Coupling { link: Link::ToNowhere, ..*coupling },
            };
            ahead = Some(self.couplings.rows[row]);
        }
    }

    /// How far an engine's last carriage is behind it, or ahead.
    pub fn length(&self, engine: Entity) -> Option<f64> {
        self.lengths.get(engine).copied()
    }

    /// The engine and the whole gap to it.
    #[inline]
    pub fn engine_of(&self, carriage: Entity) -> Option<(Entity, f64)> {
        let coupling = self.couplings.get(carriage).filter(|coupling| coupling.link == Link::ToEngine)?;
        Some((coupling.leader, coupling.gap))
    }
}
