//! Bringing a sequence that is under way into line with a new cast: after a reload, a new binding, a load or a rollback.

use super::{
    actors::{Borrowed, hand_back, put_at_start, stand_at},
    cast::{Cast, Part, PartStamp},
    leaving::is_done,
    members::{Ledger, Member, members_of},
    player::SequencePlayer,
    progress::{ActorProgress, Progress, WaveProgress},
    step::{Manner, SLACK, Step},
};
use crate::{
    follow::{Complaint, Playback, Revision, SavedEntity},
    plugin::{components::Follows, frame::Ending},
};
use bevy::{platform::collections::HashMap, prelude::*};
use std::sync::Arc;

/// How a part has changed.
struct Change<'a> {
    old: PartStamp,
    part: &'a Part,
    revision: Revision,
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
    let mut step = Step::new(world, sequence, Manner::Seek)?;
    let entries = step.entries_due_by(step.from - SLACK)?;
    if !entries.is_empty() {
        step.bring_on(&entries)?;
    }
    step.send_all()
}

fn revise_waves(world: &mut World, sequence: Entity, progress: &mut Progress, cast: &Cast) {
    let mut indices: HashMap<String, usize> = progress.waves.iter().map(|wave| wave.name.clone()).zip(0..).collect();
    for wave in &mut progress.waves {
        wave.role = None;
    }
    for (role, wave) in cast.waves.iter().enumerate() {
        let index = *indices.entry(wave.name.to_string()).or_insert(progress.waves.len());
        if index == progress.waves.len() {
            progress.waves.push(WaveProgress { name: wave.name.to_string(), stamp: wave.part.stamp, ..default() });
        }
        progress.waves[index].role = Some(role);
    }
    let mut changes = Vec::new();
    for wave in &mut progress.waves {
        let after = wave.role.and_then(|role| cast.sequence.0.waves[role].part.after.as_ref());
        wave.after = after.and_then(|name| indices.get(name)).copied();
        changes.push(wave.role.map(|role| Change::new(&mut wave.stamp, &cast.waves[role].part)));
    }
    for entity in members_of(world, sequence) {
        let wave = world.get::<Member>(entity).and_then(|member| changes.get_mut(member.wave as usize));
        if let Some(Some(change)) = wave {
            // A plan that begins at birth means nothing half-way along.
            let has_a_plan = world.get::<Playback>(entity).and_then(Playback::opening_plan).is_some();
            change.apply(world, entity, has_a_plan);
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
            let motion = progress.cast.as_ref().map(|old| &old.actors[actor.role].part.motion);
            hand_back(world, sequence, &actor, motion);
        }
    }
    for (role, name) in cast.sequence.actors().enumerate() {
        let actor = match kept.remove(name) {
            Some(actor) => revise_actor(world, sequence, ActorProgress { role, ..actor }, cast),
            None => borrow(world, sequence, ActorProgress { name: name.into(), role, ..default() }, cast),
        };
        progress.actors.push(actor);
    }
}

fn borrow(world: &mut World, sequence: Entity, mut actor: ActorProgress, cast: &Cast) -> ActorProgress {
    let cast_actor = &cast.actors[actor.role];
    let transform =
        cast_actor.entity.and_then(|entity| world.get::<Transform>(entity)).filter(|transform| transform.is_finite());
    let transform = transform.copied().unwrap_or_default();
    actor.entity = cast_actor.entity.map(SavedEntity);
    actor.translation = transform.translation.into();
    actor.rotation = transform.rotation.into();
    actor.stamp = cast_actor.part.stamp;
    put_at_start(world, sequence, &actor, &cast_actor.part, cast.sequence.0.actors[actor.role].part.at);
    actor
}

fn revise_actor(world: &mut World, sequence: Entity, mut actor: ActorProgress, cast: &Cast) -> ActorProgress {
    let part = &cast.actors[actor.role].part;
    let at = cast.sequence.0.actors[actor.role].part.at;
    let is_changed = actor.stamp != part.stamp;
    let mut change = Change::new(&mut actor.stamp, part);
    let Some(entity) = actor.own_entity(world, sequence) else { return actor };
    world.entity_mut(entity).insert(Borrowed(sequence));
    match at {
        _ if actor.is_started => change.apply(world, entity, true),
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
    fn new(stamp: &mut PartStamp, part: &'a Part) -> Self {
        let old = std::mem::replace(stamp, part.stamp);
        Self { old, part, revision: Revision::new(part.plan.clone().unwrap_or_default()) }
    }

    /// Gives a follower that is under way what has changed. All else stays as the game has left it.
    fn apply(&mut self, world: &mut World, follower: Entity, takes_plans: bool) {
        let Ok(mut follower) = world.get_entity_mut(follower) else { return };
        let new = self.part.stamp;
        let follows = follower.get::<Follows>().map(|follows| SavedEntity(follows.0));
        if let Some(path) = new.path.filter(|_| new.path != self.old.path && follows == self.old.path) {
            follower.insert(Follows(path.0));
        }
        if new.motion != self.old.motion {
            follower.insert(self.part.motion.clone());
        }
        let Some(mut playback) = follower.get_mut::<Playback>().filter(|_| takes_plans) else { return };
        let has_failed = matches!(playback.complaint(), Some(Complaint::Failed(_)));
        if new.plan != self.old.plan || (has_failed && self.part.plan.is_some()) {
            playback.revise_plan(&mut self.revision);
        }
    }
}
