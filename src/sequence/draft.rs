//! A sequence as it was written, in a file or in Rust.

use super::{
    parts::{Actor, Wave},
    plan_file::{self, PlanFile},
    written::{InlineShape, Place, Table},
    written_steps::Use,
};
use crate::{motion::Motion, path::Path, shape::Shape};
use serde::Deserialize;

/// The schema of a `*.sequence.ron` file. The files that it names are added to its tables, under those names.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename = "Sequence", default, deny_unknown_fields)]
pub(crate) struct Draft {
    pub paths: Table<InlineShape>,
    pub chains: Table<Vec<WrittenStretch>>,
    pub motions: Table<Motion>,
    #[serde(deserialize_with = "plan_file::deserialize")]
    pub plans: Table<PlanFile>,
    pub waves: Vec<Wave>,
    pub actors: Vec<Actor>,
    pub cues: Vec<TimedCue>,
    #[serde(skip)]
    pub path_files: Table<Path>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename = "Stretch", deny_unknown_fields)]
pub(crate) struct WrittenStretch {
    pub path: String,
    pub from: Option<Place>,
    pub to: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename = "Cue", deny_unknown_fields)]
pub(crate) struct TimedCue {
    pub time: f64,
    pub name: String,
}

/// A name, and the field that it stands in.
pub(crate) struct Reference {
    pub name: String,
    pub field: String,
}

impl Draft {
    /// Every mention of a path, or else of a target.
    pub fn references(&self, purpose: Use) -> Vec<Reference> {
        let mut references = Vec::new();
        if purpose == Use::Path {
            references = self.of_parts("path", |wave| Some(&wave.path), |actor| actor.path.as_ref());
            for (chain, (_, stretches)) in self.chains.0.iter().enumerate() {
                references.extend(stretches.iter().enumerate().map(|(index, stretch)| Reference {
                    name: stretch.path.clone(),
                    field: format!("chains.{chain}.{index}.path"),
                }));
            }
        }
        for (index, (_, plan)) in self.plans.0.iter().enumerate() {
            let mentions = plan.mentions().into_iter().filter(|mention| mention.purpose == purpose);
            references.extend(mentions.map(|mention| Reference {
                name: mention.name.into(),
                field: format!("plans.{index}.{}", mention.field),
            }));
        }
        references
    }

    pub fn motion_references(&self) -> Vec<Reference> {
        self.of_parts("motion", |wave| wave.motion.as_ref(), |actor| actor.motion.as_ref())
    }

    pub fn plan_references(&self) -> Vec<Reference> {
        self.of_parts("plan", |wave| wave.plan.as_ref(), |actor| actor.plan.as_ref())
    }

    fn of_parts(
        &self,
        field: &str,
        of_wave: fn(&Wave) -> Option<&String>,
        of_actor: fn(&Actor) -> Option<&String>,
    ) -> Vec<Reference> {
        let reference = |list: &str, index: usize, name: Option<&String>| {
            Some(Reference { name: name?.clone(), field: format!("{list}.{index}.{field}") })
        };
        let waves = self.waves.iter().enumerate().filter_map(|(index, wave)| reference("waves", index, of_wave(wave)));
        let actors = self.actors.iter().enumerate();
        waves.chain(actors.filter_map(|(index, actor)| reference("actors", index, of_actor(actor)))).collect()
    }
}

/// Makes a [`Sequence`](crate::Sequence) in Rust. Its parts name each other as those of a file do.
///
/// A path that it does not list is one that the game [binds](crate::Bindings), such as a [`Chain`](crate::Chain).
#[derive(Clone, Debug, Default)]
#[must_use = "call `build` for the sequence"]
pub struct SequenceBuilder(pub(super) Draft);

impl SequenceBuilder {
    /// Lists a path under this name.
    pub fn path(mut self, name: impl Into<String>, shape: impl Into<Shape>) -> Self {
        self.0.paths.0.push((name.into(), InlineShape(shape.into())));
        self
    }

    /// Lists a motion under this name.
    pub fn motion(mut self, name: impl Into<String>, motion: Motion) -> Self {
        self.0.motions.0.push((name.into(), motion));
        self
    }

    /// Lists a [`Plan`](crate::Plan) or a [`PlanFile`] under this name.
    pub fn plan(mut self, name: impl Into<String>, plan: impl Into<PlanFile>) -> Self {
        let mut plan = plan.into();
        let known = &mut self.0.path_files;
        for (file, path) in std::mem::take(&mut plan.paths) {
            if known.names().all(|other| other != file) {
                known.0.push((file, path));
            }
        }
        self.0.plans.0.push((name.into(), plan));
        self
    }

    /// Adds a wave.
    pub fn wave(mut self, wave: Wave) -> Self {
        self.0.waves.push(wave);
        self
    }

    /// Adds an actor.
    pub fn actor(mut self, actor: Actor) -> Self {
        self.0.actors.push(actor);
        self
    }

    /// Sends a [`CueReached`](crate::CueReached) from the sequence's entity at this time.
    pub fn cue(mut self, seconds: f64, name: impl Into<String>) -> Self {
        self.0.cues.push(TimedCue { time: seconds, name: name.into() });
        self
    }
}
