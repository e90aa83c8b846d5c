//! A sequence's three turns in a frame: before its followers move, as they do, and after their events.

use super::{
    advance::{Advance, Manner, set_tempo},
    leaping::leap,
    members::Ledger,
    player::SequencePlayer,
    revising::{catch_up, look_for_the_done, revise},
    staging::{SequenceHandle, Staged, stage},
};
use crate::{
    error::Error,
    follow::Tempo,
    plugin::{
        components::HeldFor,
        errors::{Culprit, KeypathErrors, publish},
        frame::{Stride, show_as_jumped},
    },
};
use bevy::{ecs::entity_disabling::Disabled, prelude::*};

/// A disabled sequence counts as paused, and so must still be seen to.
type Sequences = QueryState<Entity, (With<SequencePlayer>, Allow<Disabled>)>;

/// The order of a query differs between platforms, and that of spawning decides entities' ids.
fn in_order(world: &World, sequences: &mut Sequences) -> Vec<Entity> {
    let mut entities: Vec<Entity> = sequences.iter(world).collect();
    entities.sort_unstable_by_key(|entity| entity.index_u32());
    entities
}

pub(crate) fn has_sequences(sequences: Query<(), (With<SequencePlayer>, Allow<Disabled>)>) -> bool {
    !sequences.is_empty()
}

/// Takes up reloads and the game's controls.
pub(crate) fn conduct(world: &mut World, sequences: &mut Sequences, mut had_faults: Local<bool>) {
    let mut faults = Vec::new();
    for sequence in in_order(world, sequences) {
        if let Err(error) = stage(world, sequence) {
            faults.push((Culprit::Sequence(sequence), describe(world, sequence, &error)));
        }
        let is_playable = obey(world, sequence).is_some();
        let Some(player) = world.get::<SequencePlayer>(sequence) else { continue };
        let stands = !is_playable || player.is_paused() || player.speed() == 0.0;
        let factor = if player.speed() > 0.0 { player.speed() } else { player.progress.tempo.factor };
        set_tempo(world, sequence, Tempo { factor, is_held: stands });
    }
    if *had_faults || !faults.is_empty() {
        *had_faults = !faults.is_empty();
        publish(&mut world.resource_mut::<KeypathErrors>(), Culprit::Sequence(Entity::PLACEHOLDER), faults);
    }
}

fn describe(world: &World, sequence: Entity, error: &Error) -> Error {
    if error.line_and_column().is_some() {
        return error.clone();
    }
    let error = Error::new(format!("the sequence on {sequence} cannot play in full: {}", error.message()));
    let file = world.get::<SequenceHandle>(sequence).and_then(|handle| handle.0.path());
    file.iter().map(ToString::to_string).fold(error, Error::in_file)
}

/// `None` if the sequence cannot play.
fn obey(world: &mut World, sequence: Entity) -> Option<()> {
    let cast = world.get::<Staged>(sequence)?.ready.clone().filter(|_| world.get::<Disabled>(sequence).is_none())?;
    let player = world.get::<SequencePlayer>(sequence)?;
    let restarts = player.controls.restarts;
    if !player.progress.is_in_line_with(&cast) {
        revise(world, sequence, &cast)?;
        if !restarts {
            catch_up(world, sequence)?;
        }
    } else if player.progress.settled < player.progress.time {
        // The state was saved by an observer, in the middle of a step.
        look_for_the_done(world, sequence);
    }
    if restarts {
        world.get_mut::<SequencePlayer>(sequence)?.controls.restarts = false;
        Advance::new(world, sequence, Manner::Seek)?.start_afresh()?;
    }

    // Actors set off in step, so it waits for all of them. Once it is under way, one that is bound late catches up.
    let player = world.get::<SequencePlayer>(sequence)?;
    if player.progress.reached.is_none() && cast.actors.iter().any(|actor| actor.entity.is_none()) {
        return None;
    }
    if let Some(wanted) = player.controls.leap {
        world.get_mut::<SequencePlayer>(sequence)?.controls.leap = None;
        // An observer that has put another state in has only cut the leap short.
        leap(world, sequence, wanted);
    }
    Some(())
}

/// Gives the sequences' clocks the seconds that their followers are about to get.
pub(crate) fn advance_clocks(time: Res<Time>, mut players: Query<&mut SequencePlayer>) {
    for mut player in &mut players {
        let tempo = player.progress.tempo;
        if !tempo.is_held {
            player.progress.time += time.delta_secs_f64() * tempo.factor;
        }
    }
}

/// Sees to the births, endings and cues of this step.
pub(crate) fn play(world: &mut World, sequences: &mut Sequences) {
    for sequence in in_order(world, sequences) {
        if world.get::<Disabled>(sequence).is_none() {
            play_one(world, sequence);
        }
    }
    world.resource_mut::<Ledger>().0.clear();
}

fn play_one(world: &mut World, sequence: Entity) -> Option<()> {
    let advance = &mut Advance::new(world, sequence, Manner::Play)?;
    advance.play()?;
    announce_starts(advance)?;
    if advance.progress()?.has_leapt {
        advance.progress_mut()?.has_leapt = false;
        // The actors that a loop has just put back have yet to be shown there.
        let waiting = advance.progress()?.actors.iter().filter(|actor| !actor.is_started);
        let waiting = waiting.filter_map(|actor| actor.own_entity(advance.world, sequence));
        let strides: Vec<Stride> = waiting.map(|follower| Stride { follower, seconds: 0.0 }).collect();
        advance.take_strides(&strides)?;
        let followers = advance.movers()?.into_iter().chain(strides.iter().map(|stride| stride.follower)).collect();
        show_as_jumped(advance.world, followers);
    }
    Some(())
}

/// Tells forecasts how long each actor has yet to wait.
fn announce_starts(advance: &mut Advance) -> Option<()> {
    for index in 0..advance.progress()?.actors.len() {
        let actor = &advance.progress()?.actors[index];
        let Some(entity) = actor.own_entity(advance.world, advance.sequence) else { continue };
        let seconds =
            (advance.cast.sequence.0.actors[actor.listed_at].written.start - advance.until) / advance.tempo.factor;
        let wait = (!actor.is_started && !advance.tempo.is_held).then_some(HeldFor { seconds, tempo: advance.tempo });
        let mut entity = advance.world.entity_mut(entity);
        match wait {
            Some(wait) => _ = entity.insert(wait),
            None if entity.contains::<HeldFor>() => _ = entity.remove::<HeldFor>(),
            None => {}
        }
    }
    Some(())
}
