//! [`PlanFile`]: a plan that names its paths and targets.

use super::{
    written::Table,
    written_steps::{Use, WrittenStep, to_plan},
};
use crate::{follow::Plan, path::Path};
use bevy::{prelude::Entity, reflect::TypePath};
use serde::{Deserialize, Deserializer};
use std::sync::Arc;

/// What a `*.plan.ron` file holds: steps that name their paths and targets, where a [`Plan`] has entities.
///
/// It is the asset that a [`PlanHandle`](crate::PlanHandle) names. A [`Plan`] converts into one, for a [`Sequence`](crate::Sequence).
///
/// ```
/// # use bevy_keypath::{Plan, PlanFile};
/// let file = PlanFile::from_ron(r#"[Times(3, [GoTo("tower"), Cue("look round"), Wait(2)])]"#)?;
/// let round = Plan::new().go_to("tower").cue("look round").wait(2.0);
/// assert_eq!(file.plan(|_| None), Plan::new().times(3, round));
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
#[derive(Clone, Debug, Default, TypePath)]
#[type_path = "bevy_keypath"]
pub struct PlanFile {
    pub(crate) steps: Vec<WrittenStep>,
    /// One that was made in Rust stands in for the steps.
    pub(super) made: Option<Plan>,
    /// The path files that the steps name, by those names, unless a sequence holds them.
    pub(crate) paths: Vec<(String, Path)>,
    /// The text that it was read from, unless a sequence has read it.
    pub(crate) source: Option<Arc<SourceText>>,
}

/// A file's name and text, for pointing errors at their lines.
#[derive(Debug)]
pub(crate) struct SourceText {
    /// `None` for text that came from no file.
    pub name: Option<String>,
    pub text: String,
}

/// A path or a target that a step names.
pub(crate) struct Mention<'a> {
    pub name: &'a str,
    pub purpose: Use,
    /// Where it stands in the plan, as [`Error::within`](crate::Error) has it.
    pub field: String,
}

impl PlanFile {
    /// The plan, with the entities that `bound` gives for its names. It fails at a step whose name has none.
    pub fn plan(&self, bound: impl Fn(&str) -> Option<Entity>) -> Plan {
        self.made.clone().unwrap_or_else(|| to_plan(&self.steps, &bound))
    }

    pub(crate) fn mentions(&self) -> Vec<Mention<'_>> {
        let mut mentions = Vec::new();
        list_mentions(&self.steps, "", &mut mentions);
        mentions
    }
}

fn list_mentions<'a>(steps: &'a [WrittenStep], prefix: &str, mentions: &mut Vec<Mention<'a>>) {
    for (index, step) in steps.iter().enumerate() {
        if let Some((name, purpose)) = step.name() {
            let field = format!("{prefix}{index}.{}", if purpose == Use::Path { "path" } else { "target" });
            mentions.push(Mention { name, purpose, field });
        }
        if let Some((round, place)) = step.round() {
            list_mentions(round, &format!("{prefix}{index}.{place}."), mentions);
        }
    }
}

impl From<Plan> for PlanFile {
    fn from(plan: Plan) -> Self {
        Self { made: Some(plan), ..Self::default() }
    }
}

/// A sequence's table of plans.
pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Table<PlanFile>, D::Error> {
    let written = Table::<Vec<WrittenStep>>::deserialize(input)?;
    let plans = written.0.into_iter().map(|(name, steps)| (name, PlanFile { steps, ..PlanFile::default() }));
    Ok(Table(plans.collect()))
}
