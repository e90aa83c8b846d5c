//! Bringing a sequence that is under way into line with a new cast: after a reload, a new binding, a load or a rollback.

use super::{
    actors::{hand_back, mark_again, put_at_start, stand_at},
    advance::{Advance, Manner, SLACK},
    cast::{Cast, Part, PartStamp},
    leaving::is_done,
    members::{Ledger, Member, members_of},
    player::SequencePlayer,
    progress::{ActorProgress, Progress, WaveProgress},
};
use crate::{
    follow::{Complaint, Playback, Revision, SavedEntity},
    plugin::{components::Follows, frame::Ending},
};
use bevy::{platform::collections::HashMap, prelude::*};
use std::sync::Arc;

/// How a part has changed. Followers under way get only that, and all else stays as the game has left it.
struct Change<'a> {
    old: PartStamp,
    part: &'a Part,
    revision: Revision,
    /// Whether this is a reload, rather than a saved state that is taken up.
    is_reload: bool,
}

pub(super) fn revise(world: &mut World, sequence: Entity, cast: &Arc<Cast>) -> Option<()> {
    let mut progress = world.get::<SequencePlayer>(sequence)?.progress.clone();
    revise_waves(world, sequence, &mut progress, cast);
    revise_actors(world, sequence, &mut progress, cast);
    progress.cast = Some(cast.clone());
    world.get_mut::<SequencePlayer>(sequence)?.progress = progress;
    look_for_the_done(world, sequence);
    Some(())
}

/// Lists the members that are done, whose events may have been sent before a save, or while their wave said `stays`.
pub(super) fn look_for_the_done(world: &mut World, sequence: Entity) {
    let done = members_of(world, sequence).into_iter().filter(|&member| is_done(world, member));
    let endings: Vec<Ending> = done.map(|follower| Ending { follower, seconds_ago: f64::INFINITY }).collect();
    // An ending that has a true time comes later in the list, and so wins.
    world.resource_mut::<Ledger>().0.entry(sequence).or_default().endings.splice(..0, endings);
}

/// Silently brings on those whose times now lie in the past.
pub(super) fn catch_up(world: &mut World, sequence: Entity) -> Option<()> {
    let mut advance = Advance::new(world, sequence, Manner::Seek)?;
    let entries = advance.entries_due_by(advance.from - SLACK)?;
    if !entries.is_empty() {
        advance.bring_on(&entries)?;
    }
    advance.send_all()
}

fn revise_waves(world: &mut World, sequence: Entity, progress: &mut Progress, cast: &Cast) {
    let mut indices: HashMap<String, usize> = progress.waves.iter().map(|wave| wave.name.clone()).zip(0..).collect();
    for wave in &mut progress.waves {
        wave.listed_at = None;
    }
    for (listed_at, wave) in cast.waves.iter().enumerate() {
        let index = *indices.entry(wave.name.to_string()).or_insert(progress.waves.len());
        if index == progress.waves.len() {
            progress.waves.push(WaveProgress { name: wave.name.to_string(), stamp: wave.part.stamp, ..default() });
        }
        progress.waves[index].listed_at = Some(listed_at);
    }
    let is_reload = progress.cast.is_some();
    let mut changes = Vec::new();
    for wave in &mut progress.waves {
        let after = wave.listed_at.and_then(|listed_at| cast.sequence.0.waves[listed_at].written.after.as_ref());
        wave.after = after.and_then(|name| indices.get(name)).copied();
        let part = wave.listed_at.map(|listed_at| &cast.waves[listed_at].part);
        if part.is_some_and(|part| part.stamp.path != wave.stamp.path) {
            wave.first_on_this_path = wave.born;
        }
        changes.push(part.map(|part| Change::new(&mut wave.stamp, part, is_reload)));
    }
    for entity in members_of(world, sequence) {
        let Some(&member) = world.get::<Member>(entity) else { continue };
        let Some(Some(change)) = changes.get_mut(member.wave as usize) else { continue };
        change.apply_motion(world, entity);
        // A plan means nothing on another path, and one that begins at birth nothing half-way along.
        let is_on_this_path = member.index >= progress.waves[member.wave as usize].first_on_this_path;
        if is_on_this_path && world.get::<Playback>(entity).and_then(Playback::opening_plan).is_some() {
            change.apply_plan(world, entity);
        }
    }
}

fn revise_actors(world: &mut World, sequence: Entity, progress: &mut Progress, cast: &Cast) {
    let mut kept: HashMap<String, ActorProgress> = HashMap::new();
    let bound: HashMap<&str, Option<Entity>> =
        cast.sequence.actors().zip(cast.actors.iter().map(|actor| actor.entity)).collect();
    for actor in std::mem::take(&mut progress.actors) {
        if bound.get(actor.name.as_str()) == Some(&actor.entity.map(|entity| entity.0)) {
            kept.insert(actor.name.clone(), actor);
        } else {
            let motion = progress.cast.as_ref().map(|old| &old.actors[actor.listed_at].part.motion);
            hand_back(world, sequence, &actor, motion);
        }
    }
    for (listed_at, name) in cast.sequence.actors().enumerate() {
        let actor = match kept.remove(name) {
            Some(actor) => {
                revise_actor(world, sequence, ActorProgress { listed_at, ..actor }, cast, progress.cast.is_some())
            }
            None => borrow(world, sequence, ActorProgress { name: name.into(), listed_at, ..default() }, cast),
        };
        progress.actors.push(actor);
    }
}

fn borrow(world: &mut World, sequence: Entity, mut actor: ActorProgress, cast: &Cast) -> ActorProgress {
    let cast_actor = &cast.actors[actor.listed_at];
    let transform =
        cast_actor.entity.and_then(|entity| world.get::<Transform>(entity)).filter(|transform| transform.is_finite());
    let transform = transform.copied().unwrap_or_default();
    actor.entity = cast_actor.entity.map(SavedEntity);
    actor.translation = transform.translation.into();
    actor.rotation = transform.rotation.into();
    actor.stamp = cast_actor.part.stamp;
    put_at_start(world, sequence, &actor, &cast_actor.part, cast.sequence.0.actors[actor.listed_at].written.at);
    actor
}

fn revise_actor(
    world: &mut World,
    sequence: Entity,
    mut actor: ActorProgress,
    cast: &Cast,
    is_reload: bool,
) -> ActorProgress {
    let part = &cast.actors[actor.listed_at].part;
    let at = cast.sequence.0.actors[actor.listed_at].written.at;
    let is_changed = actor.stamp != part.stamp;
    let mut change = Change::new(&mut actor.stamp, part, is_reload);
    let Some(entity) = actor.own_entity(world, sequence) else { return actor };
    mark_again(&mut world.entity_mut(entity), sequence);
    match at {
        _ if actor.is_started => {
            change.apply_path(world, entity);
            change.apply_motion(world, entity);
            change.apply_plan(world, entity);
        }
        _ if is_changed => put_at_start(world, sequence, &actor, part, at),
        Some(at) => stand_at(world, entity, sequence, at),
        None => {}
    }
    if actor.is_started && is_changed && !is_done(world, entity) {
        actor.done_at = None;
    }
    actor
}

impl<'a> Change<'a> {
    /// It brings `stamp` up to date.
    fn new(stamp: &mut PartStamp, part: &'a Part, is_reload: bool) -> Self {
        let old = std::mem::replace(stamp, part.stamp);
        Self { old, part, revision: Revision::new(part.plan.clone().unwrap_or_default()), is_reload }
    }

    fn apply_path(&self, world: &mut World, follower: Entity) {
        let follows = world.get::<Follows>(follower).map(|follows| SavedEntity(follows.0));
        if let Some(path) = self.part.stamp.path.filter(|&path| Some(path) != self.old.path && follows == self.old.path)
            && let Ok(mut follower) = world.get_entity_mut(follower)
        {
            follower.insert(Follows(path.0));
        }
    }

    fn apply_motion(&self, world: &mut World, follower: Entity) {
        if self.part.stamp.motion != self.old.motion
            && let Ok(mut follower) = world.get_entity_mut(follower)
        {
            follower.insert(self.part.motion.clone());
        }
    }

    fn apply_plan(&mut self, world: &mut World, follower: Entity) {
        let Some(mut playback) = world.get_mut::<Playback>(follower) else { return };
        let has_failed = matches!(playback.complaint(), Some(Complaint::Failed(_)));
        if self.part.stamp.plan != self.old.plan || (has_failed && self.part.plan.is_some()) {
            playback.revise_plan(&mut self.revision, self.is_reload);
        }
    }
}
