//! Which engine each carriage is behind in the end, and how far.

use crate::{
    follow::{Playback, TrainSize},
    hash::mix,
    limits,
    plugin::{
        components::{Behind, LastCoupling, Trailers},
        entity_table::EntityTable,
        placing::Placement,
    },
};
use bevy::{
    ecs::{
        change_detection::Tick, entity::EntityHashSet, entity_disabling::Disabled, query::QueryData,
        system::SystemChangeTick,
    },
    prelude::*,
};

/// A carriage's engine, and the whole gap to it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Coupling {
    pub engine: Entity,
    pub gap: f64,
}

#[derive(Clone, Copy)]
enum Link {
    /// Only the carriage's own leader and gap are known.
    Direct(Coupling),
    /// It lies on the way from the carriage that is being resolved to its engine.
    Open(Coupling),
    ToEngine(Coupling),
    /// Its leaders lead round in a circle.
    ToNowhere,
}

#[derive(Resource, Default)]
pub(crate) struct Couplings {
    links: EntityTable<Link>,
    train_sizes: EntityTable<TrainSize>,
    /// A hash of the carriages that the links were made from.
    stamp: u64,
    /// When the crowd last took a step. A state that changed just then was changed by the step, and not by the game.
    pub stepped_at: Tick,
    /// One carriage of each circle.
    pub circles: Vec<Entity>,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct CoupledCarriage {
    entity: Entity,
    behind: Ref<'static, Behind>,
    last: &'static mut LastCoupling,
    playback: &'static mut Playback,
    placement: Option<&'static Placement>,
}

type CarriageColumns = (Entity, Ref<'static, Behind>, Ref<'static, Playback>);

/// Works the couplings out again if any `Behind` has changed, and tells the carriages and engines concerned.
pub(crate) fn couple_trains(
    mut couplings: ResMut<Couplings>,
    mut carriages: ParamSet<(Query<CoupledCarriage>, Query<CarriageColumns>)>,
    mut engines: Query<&mut Playback, (Without<Behind>, Allow<Disabled>)>,
    ticks: SystemChangeTick,
) {
    let (stamp, has_newcomers) = look_over(&carriages.p1(), couplings.stepped_at, ticks);
    if couplings.stamp == stamp && !has_newcomers {
        return;
    }
    couplings.stamp = stamp;
    let mut carriages = carriages.p0();
    couplings.link(carriages.iter().map(|carriage| (carriage.entity, *carriage.behind)));
    couplings.train_sizes.clear();
    for mut carriage in &mut carriages {
        let Some(Coupling { engine, gap }) = couplings.of(carriage.entity) else { continue };
        couplings.make_room(engine, gap, carriage.placement.map_or(0.0, Placement::lane));
        let now = LastCoupling { engine: Some(engine), gap };
        let before = std::mem::replace(&mut *carriage.last, now);
        if before.engine.is_some_and(|old| old != engine) {
            carriage.playback.bypass_change_detection().change_trains();
        }
        if (before != now || carriage.playback.is_new())
            && let Ok(mut playback) = engines.get_mut(engine)
        {
            playback.bypass_change_detection().expect_a_carriage();
        }
    }
}

/// A hash of the carriages and of when each `Behind` last changed, and whether a rollback has made any of them new again.
fn look_over(carriages: &Query<CarriageColumns>, stepped_at: Tick, ticks: SystemChangeTick) -> (u64, bool) {
    let mut stamp: u64 = 0;
    let mut has_newcomers = false;
    let mut look_at = |carriage: Entity, coupled: Tick, changed: Tick, playback: &Playback| {
        stamp = stamp.wrapping_add(mix(carriage.to_bits(), coupled.get().into()));
        let is_changed_by_the_game =
            (changed != stepped_at) & changed.is_newer_than(ticks.last_run(), ticks.this_run());
        if is_changed_by_the_game {
            // Without the hint the compiler reads every state, which is a wait for memory each.
            std::hint::cold_path();
            has_newcomers |= playback.is_new();
        }
    };
    if let Ok(tables) = carriages.contiguous_iter() {
        for (entities, behinds, playbacks) in tables {
            let changes = behinds.changed_ticks_slice().iter().zip(playbacks.changed_ticks_slice());
            for ((&carriage, playback), (&coupled, &changed)) in entities.iter().zip(playbacks.iter()).zip(changes) {
                look_at(carriage, coupled, changed, playback);
            }
        }
    } else {
        // A disabling component in a sparse set leaves gaps in the tables.
        for (carriage, behind, playback) in carriages {
            look_at(carriage, behind.last_changed(), playback.last_changed(), &playback);
        }
    }
    (stamp, has_newcomers)
}

impl Couplings {
    fn link(&mut self, carriages: impl Iterator<Item = (Entity, Behind)>) {
        self.links.clear();
        self.circles.clear();
        for (carriage, behind) in carriages {
            // A scene or an inspector goes round the constructor.
            let gap = if behind.gap().is_finite() { behind.gap() } else { 0.0 };
            let gap = gap.clamp(-limits::MAGNITUDE, limits::MAGNITUDE);
            self.links.push(carriage, Link::Direct(Coupling { engine: behind.leader(), gap }));
        }
        let mut open = Vec::new();
        for row in 0..self.links.rows.len() {
            self.resolve(row, &mut open);
        }
    }

    /// Walks forwards to an engine or a resolved carriage, and then adds the gaps up from there.
    fn resolve(&mut self, row: usize, open: &mut Vec<usize>) {
        let mut next = Some(row);
        while let Some(row) = next
            && let Link::Direct(own) = self.links.rows[row].1
        {
            self.links.rows[row].1 = Link::Open(own);
            open.push(row);
            next = self.links.row(own.engine);
        }
        if let Some((carriage, Link::Open(_))) = next.map(|row| self.links.rows[row]) {
            self.circles.push(carriage);
        }
        let mut ahead = next.map(|row| self.links.rows[row].1);
        while let Some(row) = open.pop() {
            let link = &mut self.links.rows[row].1;
            *link = match (*link, ahead) {
                (Link::Open(own), None) => Link::ToEngine(own),
                (Link::Open(own), Some(Link::ToEngine(ahead))) => {
                    Link::ToEngine(Coupling { gap: ahead.gap + own.gap, ..ahead })
                }
                _ => Link::ToNowhere,
            };
            ahead = Some(*link);
        }
    }

    /// Counts a carriage into its train's length, with the way that it needs to close a step at a junction.
    fn make_room(&mut self, engine: Entity, gap: f64, lane: f64) {
        if engine == Entity::PLACEHOLDER {
            return;
        }
        let length = gap.max(-2.0 * gap) + 4.0 * lane;
        let empty = TrainSize { length: 0.0, is_engine_in_front: true };
        let row = self.train_sizes.row(engine).unwrap_or_else(|| self.train_sizes.push(engine, empty));
        let size = &mut self.train_sizes.rows[row].1;
        size.length = size.length.max(length);
        size.is_engine_in_front &= gap > 0.0;
    }

    /// `None` if `engine` has no carriages.
    #[inline]
    pub fn train_size(&self, engine: Entity) -> Option<TrainSize> {
        self.train_sizes.get(engine).copied()
    }

    #[inline]
    pub fn of(&self, carriage: Entity) -> Option<Coupling> {
        match self.links.get(carriage)? {
            Link::ToEngine(coupling) => Some(*coupling),
            _ => None,
        }
    }
}

/// The carriages of these engines, once each. Those that have been coupled since the step began are left out.
pub(super) fn carriages_of(world: &World, engines: &[Entity]) -> Vec<Entity> {
    let couplings = world.resource::<Couplings>();
    let mut seen = EntityHashSet::default();
    let mut carriages = Vec::new();
    let mut leaders = Vec::new();
    for &engine in engines {
        leaders.push(engine);
        while let Some(leader) = leaders.pop() {
            for carriage in world.get::<Trailers>(leader).into_iter().flat_map(Trailers::iter) {
                if couplings.of(carriage).is_some_and(|coupling| coupling.engine == engine) && seen.insert(carriage) {
                    carriages.push(carriage);
                    leaders.push(carriage);
                }
            }
        }
    }
    carriages.sort_unstable_by_key(|carriage| carriage.index_u32());
    carriages
}
