//! A sequence with entities in place of its names.

use crate::{
    follow::{Plan, Playback, SavedEntity, Step},
    hash::mix,
    motion::Motion,
    sequence::{Role, Sequence},
};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, fmt::Debug, sync::Arc};

/// It is made anew whenever the sequence or the bindings change.
pub(super) struct Cast {
    pub sequence: Sequence,
    /// In the order of the sequence's own lists.
    pub waves: Vec<CastWave>,
    pub actors: Vec<CastActor>,
}

pub(super) struct CastWave {
    pub part: Part,
    pub name: Arc<str>,
    pub kind: Arc<str>,
    pub values: Arc<BTreeMap<String, f64>>,
}

pub(super) struct CastActor {
    pub part: Part,
    /// `None` while the game has not bound it.
    pub entity: Option<Entity>,
}

/// What a wave or an actor gives its followers.
pub(super) struct Part {
    pub motion: Motion,
    pub plan: Option<Plan>,
    pub stamp: PartStamp,
    /// Whether they would never finish by themselves.
    pub is_endless: bool,
}

/// Enough of a [`Part`] to tell what a reload has changed, even across a save.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct PartStamp {
    pub path: Option<SavedEntity>,
    pub motion: u64,
    pub plan: u64,
}

impl Cast {
    /// `entity_of` gives what the name of a path or a target stands for, and `actor_of` what that of an actor does.
    pub fn new(
        sequence: &Sequence,
        entity_of: &dyn Fn(&str) -> Option<Entity>,
        actor_of: &dyn Fn(&str) -> Option<Entity>,
    ) -> Self {
        let score = &sequence.0;
        let plans: Vec<Plan> = score.plans.iter().map(|file| file.plan(entity_of)).collect();
        let waves = score.waves.iter().map(|role| {
            let wave = &role.written;
            CastWave {
                part: Part::new(role, entity_of(&wave.path), &plans),
                name: wave.name.as_str().into(),
                kind: wave.kind.as_deref().unwrap_or(&wave.name).into(),
                values: Arc::new(wave.values.clone()),
            }
        });
        let actors = score.actors.iter().map(|role| CastActor {
            part: Part::new(role, role.written.path.as_deref().and_then(entity_of), &plans),
            entity: actor_of(&role.written.name),
        });
        Self { sequence: sequence.clone(), waves: waves.collect(), actors: actors.collect() }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.waves.iter().map(|wave| &wave.part).chain(self.actors.iter().map(|actor| &actor.part))
    }

    pub fn has_trackers(&self) -> bool {
        self.parts().filter_map(|part| part.plan.as_ref()).any(tracks)
    }

    /// Whether anything in it comes to an end. One with nothing but endless actors has no end of its own either.
    pub fn can_end(&self) -> bool {
        let has_only_actors = self.waves.is_empty() && self.sequence.0.cues.is_empty() && !self.actors.is_empty();
        !has_only_actors || self.actors.iter().any(|actor| !actor.part.is_endless)
    }
}

impl Debug for Cast {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Cast").finish_non_exhaustive()
    }
}

fn tracks(plan: &Plan) -> bool {
    plan.steps()
        .iter()
        .any(|step| matches!(step, Step::Track(_)) || matches!(step, Step::Forever(round) if tracks(round)))
}

impl Part {
    fn new<T>(role: &Role<T>, path: Option<Entity>, plans: &[Plan]) -> Self {
        let plan =
            role.plan.map(|index| if path.is_some() { plans[index].on_its_path_first() } else { plans[index].clone() });
        // Where the motion stood in its file is no part of it.
        let bare_motion = Motion { origin: default(), ..role.motion.clone() };
        let stamp = PartStamp { path: path.map(SavedEntity), motion: hash_of(&bare_motion), plan: hash_of(&plan) };
        let is_endless = match &plan {
            Some(plan) => plan.is_endless(role.motion.repeat),
            None => path.is_some() && role.motion.repeat.count().is_none(),
        };
        Self { motion: role.motion.clone(), plan, stamp, is_endless }
    }

    pub fn path(&self) -> Option<Entity> {
        self.stamp.path.map(|path| path.0)
    }

    /// It keeps its place, so that no reload makes it jump.
    pub fn playback(&self) -> Playback {
        self.plan.iter().cloned().fold(Playback::default().keeping_place(), Playback::with_plan)
    }
}

fn hash_of(value: &impl Debug) -> u64 {
    format!("{value:?}").bytes().map(u64::from).fold(0, mix)
}
