//! Placing the followers whose steps were finished one by one, and whatever hangs from them.

use super::{
    batch::Task,
    couplings::carriages_of,
    crowd::{Few, move_few},
    sources::{PathsLeft, advances},
    survey::Survey,
};
use crate::{
    follow::Playback,
    plugin::{
        components::{Behind, Followers, Follows},
        placing::{Anchor, Anchors, LookAt, PoseOnly},
    },
};
use bevy::{ecs::entity::EntityHashSet, prelude::*};

/// A hierarchy deeper than this is taken to be a circle.
const MOST_ANCESTORS: usize = 4_096;
/// A follower's path may ride on a follower whose path rides on a follower, and so on, this deep.
const MOST_WAVES: usize = 64;

/// Places `leaders`, which have had their step, and gives their carriages theirs. Then it places, wave by wave, the
/// followers whose path, parent or target has moved with any of them.
pub(super) fn place_these(world: &mut World, mut leaders: Vec<Entity>) {
    let mut carriages = carriages_of(world, &leaders);
    with_anchors(world, |world, anchors| anchor_paths(world, anchors, &leaders));
    for wave in 0..MOST_WAVES {
        let carriages_task = if wave == 0 { Task::StepAndPlace } else { Task::Place };
        move_few(world, Few { leaders: &leaders, leaders_task: Task::Place, carriages: &carriages, carriages_task });
        let placed = leaders.iter().chain(&carriages).copied();
        let moved = with_anchors(world, |world, anchors| move_anchors(world, anchors, placed));
        if moved.is_empty() {
            return;
        }
        (carriages, leaders) =
            dependents(world, &moved).into_iter().partition(|&entity| world.get::<Behind>(entity).is_some());
        carriages.extend(carriages_of(world, &leaders));
    }
}

/// Places one follower alone, at an instant within the frame.
pub(super) fn place_meanwhile(world: &mut World, follower: Entity) {
    with_anchors(world, |world, anchors| anchor_paths(world, anchors, &[follower]));
    move_few(
        world,
        Few { leaders: &[follower], leaders_task: Task::Place, carriages: &[], carriages_task: Task::Place },
    );
}

/// An entity, its parent, and so on.
pub(super) fn ancestry(world: &World, entity: Entity) -> impl Iterator<Item = Entity> {
    std::iter::successors(Some(entity), |&entity| world.get::<ChildOf>(entity).map(ChildOf::parent))
        .take(MOST_ANCESTORS)
}

fn with_anchors<T>(world: &mut World, work: impl FnOnce(&World, &mut Anchors) -> T) -> T {
    world.resource_scope(|world, mut survey: Mut<Survey>| work(world, &mut survey.now))
}

/// Gives a space to each path that these followers, or their carriages, have only just come onto.
fn anchor_paths(world: &World, anchors: &mut Anchors, leaders: &[Entity]) {
    for playback in leaders.iter().filter_map(|&leader| world.get::<Playback>(leader)) {
        let paths = playback.paths_left().map(|left| left.entity).chain(playback.own_path());
        for path in paths {
            anchor_with_ancestors(world, anchors, path);
        }
    }
}

/// Gives a space to each path, parent and target of these followers and their carriages, which the survey may not have seen.
pub(super) fn anchor_surroundings(world: &mut World, leaders: &[Entity]) {
    with_anchors(world, |world, anchors| {
        let carriages = carriages_of(world, leaders);
        for follower in leaders.iter().chain(&carriages).filter_map(|&follower| world.get_entity(follower).ok()) {
            let path = follower.get::<Follows>().map(|follows| follows.0);
            let parent = follower.get().map(ChildOf::parent);
            let target = follower.get().and_then(LookAt::target_entity);
            for entity in [path, parent, target].into_iter().flatten() {
                anchor_with_ancestors(world, anchors, entity);
            }
        }
    });
}

fn anchor_with_ancestors(world: &World, anchors: &mut Anchors, entity: Entity) {
    if !world.entities().contains_spawned(entity) {
        return;
    }
    let missing: Vec<Entity> = ancestry(world, entity).take_while(|&own| anchors.table.row(own).is_none()).collect();
    for &own in missing.iter().rev() {
        anchor(world, anchors, own, false);
    }
    anchors.are_plain &= anchors.index_of(entity) == 0;
}

/// Gives `entity` the space that its transform now says.
fn anchor(world: &World, anchors: &mut Anchors, entity: Entity, has_jumped: bool) {
    let parent = world.get::<ChildOf>(entity).and_then(|child_of| anchors.table.get(child_of.parent()));
    let is_follower = world.get::<Playback>(entity).is_some();
    anchors.add(entity, parent.copied().unwrap_or(Anchor::WORLD), world.get(entity), is_follower.then_some(has_jumped));
}

/// Works out again the spaces that hang from followers which have just been placed, and returns the entities of those
/// that have changed.
fn move_anchors(world: &World, anchors: &mut Anchors, placed: impl Iterator<Item = Entity>) -> EntityHashSet {
    let mut moved = EntityHashSet::default();
    let mut due: Vec<Entity> = placed.filter(|&follower| anchors.table.row(follower).is_some()).collect();
    // Only a circle of parents could make more visits than this.
    let mut visits_left = (due.len() + anchors.table.rows.len()) * MOST_WAVES;
    while let Some(entity) = due.pop().filter(|_| visits_left > 0) {
        visits_left -= 1;
        let before = anchors.space_of(entity).copied();
        let has_jumped = match world.get::<Playback>(entity) {
            Some(_) if world.get::<PoseOnly>(entity).is_some() => before.is_some_and(|space| space.has_jumped),
            Some(playback) => playback.has_jumped(advances(world, entity)),
            None => false,
        };
        anchor(world, anchors, entity, has_jumped);
        if anchors.space_of(entity) != before.as_ref() {
            moved.insert(entity);
            anchors.are_plain = false;
            let children = world.get::<Children>(entity).into_iter().flat_map(Children::iter);
            due.extend(children.filter(|&child| anchors.table.row(child).is_some()));
        }
    }
    moved
}

/// The followers whose path, parent or target is among `moved`.
fn dependents(world: &mut World, moved: &EntityHashSet) -> Vec<Entity> {
    let mut viewers = world.query::<(Entity, &LookAt)>();
    let sees_one = |look_at: &LookAt| look_at.target_entity().is_some_and(|target| moved.contains(&target));
    let mut found: Vec<Entity> =
        viewers.iter(world).filter(|(_, look_at)| sees_one(look_at)).map(|(viewer, _)| viewer).collect();
    for &entity in moved {
        found.extend(world.get::<Followers>(entity).into_iter().flat_map(Followers::iter));
        let children = world.get::<Children>(entity).into_iter().flat_map(Children::iter);
        found.extend(children.filter(|&child| world.get::<Playback>(child).is_some()));
    }
    let paths_left = &world.resource::<PathsLeft>().0;
    found.extend(paths_left.iter().filter(|left| moved.contains(&left.path)).map(|left| left.engine));
    found.sort_unstable();
    found.dedup();
    found
}
