//! [`Sequence`]: one that has been checked, with its paths built.

use super::{
    draft::{SequenceBuilder, TimedCue, WrittenStretch},
    parts::{Actor, Wave},
    plan_file::PlanFile,
};
use crate::{error::Error, motion::Motion, path::Path};
use bevy::reflect::TypePath;
use std::sync::Arc;

/// Who moves and when: a level's waves, or a cutscene. It is what a `*.sequence.ron` file holds. Cloning it is cheap.
///
/// As a component it plays on its entity, as a [`SequenceHandle`](crate::SequenceHandle) does. Inserting another is
/// like a reload.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{Sequence, Wave, prelude::*};
/// fn start(mut commands: Commands) -> Result {
///     let level = Sequence::builder()
///         .path("road", Keyframes::through([[0.0, 0.0], [300.0, 80.0], [600.0, 0.0]]))
///         .motion("walk", Motion::default().at_speed(60.0))
///         .wave(Wave::new("scouts", "road").with_motion("walk").with_count(10, 0.5))
///         .cue(4.0, "music");
///     commands.spawn(level.build()?);
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug, TypePath)]
#[type_path = "bevy_keypath"]
pub struct Sequence(pub(crate) Arc<Score>);

#[derive(Debug)]
pub(crate) struct Score {
    pub courses: Vec<Course>,
    pub plans: Vec<PlanFile>,
    pub waves: Vec<Role<Wave>>,
    pub actors: Vec<Role<Actor>>,
    /// In order of time.
    pub cues: Vec<TimedCue>,
    pub findings: Findings,
}

/// One of a sequence's own paths.
#[derive(Debug)]
pub(crate) struct Course {
    pub name: String,
    /// A chain that needs a path of the game's has none.
    pub path: Option<Path>,
    /// Only a chain has any.
    pub stretches: Vec<WrittenStretch>,
}

/// A wave or an actor, with what its names stand for.
#[derive(Debug)]
pub(crate) struct Role<T> {
    pub written: T,
    pub motion: Motion,
    /// An index into the score's plans.
    pub plan: Option<usize>,
}

/// What is known of a sequence that is no reason to refuse it.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub paths_to_bind: Vec<String>,
    /// What to say of each of those if the game does not bind it.
    pub unbound_paths: Vec<Error>,
    pub targets_to_bind: Vec<String>,
    pub slips: Vec<Error>,
    pub files: Vec<std::path::PathBuf>,
}

impl Sequence {
    /// An empty one to add to.
    pub fn builder() -> SequenceBuilder {
        SequenceBuilder::default()
    }

    /// Its paths and chains with their names, but for chains that need a path of the game's.
    pub fn paths(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.0.courses.iter().filter_map(|course| Some((course.name.as_str(), course.path.as_ref()?)))
    }

    /// The names of its actors, which the game must [bind](crate::Bindings).
    pub fn actors(&self) -> impl Iterator<Item = &str> {
        self.0.actors.iter().map(|role| role.written.name.as_str())
    }

    /// The names of the paths that it does not have itself, which the game must bind.
    pub fn paths_to_bind(&self) -> impl Iterator<Item = &str> {
        self.0.findings.paths_to_bind.iter().map(String::as_str)
    }

    /// The same for the targets that are neither actors nor paths.
    pub fn targets_to_bind(&self) -> impl Iterator<Item = &str> {
        self.0.findings.targets_to_bind.iter().map(String::as_str)
    }

    /// An error, with its place, for the first of [those paths](Self::paths_to_bind) for which `is_bound` is false.
    pub fn check_paths(&self, is_bound: impl Fn(&str) -> bool) -> Result<(), Error> {
        let unbound = self.paths_to_bind().zip(&self.0.findings.unbound_paths).find(|(name, _)| !is_bound(name));
        unbound.map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    /// An error, with its place, for each name that is left to the game but is all but one of the sequence's own.
    pub fn likely_slips(&self) -> &[Error] {
        &self.0.findings.slips
    }

    /// The other files that [`open`](Self::open) has read for it.
    pub fn linked_files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.0.findings.files.iter().map(AsRef::as_ref)
    }

    /// Whether both are handles to one built sequence.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
