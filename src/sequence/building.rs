//! From a draft to a [`Sequence`], with every fault that can be found without a game.

use super::{
    chains::build_chains,
    draft::{Draft, Reference, SequenceBuilder, TimedCue},
    names::{check_length, index_names, is_file_name, slip_for, unknown},
    parts::Wave,
    plan_checks::Whereabouts,
    score::{Course, Findings, Role, Score, Sequence},
    written_steps::Use,
};
use crate::{
    error::{Error, Result, require},
    limits::{self, check_not_negative},
    motion::{Motion, Timetable},
    path::Path,
};
use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

/// More than this many are not looked for.
const MOST_SLIPS: usize = 20;

impl SequenceBuilder {
    /// Checks the sequence, and builds its paths.
    pub fn build(self) -> Result<Sequence> {
        self.0.check_sizes()?;
        self.0.build().map(|score| Sequence(Arc::new(score)))
    }
}

impl Draft {
    /// Refuses what is too large, before any work is done for it.
    pub fn check_sizes(&self) -> Result<()> {
        let stretches = self.chains.0.iter().map(|(_, stretches)| stretches.len()).sum();
        let sizes = [
            ("paths", self.paths.0.len(), limits::SEQUENCE_ENTRIES),
            ("chains", self.chains.0.len(), limits::SEQUENCE_ENTRIES),
            ("motions", self.motions.0.len(), limits::SEQUENCE_ENTRIES),
            ("plans", self.plans.0.len(), limits::SEQUENCE_ENTRIES),
            ("waves", self.waves.len(), limits::SEQUENCE_ENTRIES),
            ("actors", self.actors.len(), limits::SEQUENCE_ENTRIES),
            ("cues", self.cues.len(), limits::SEQUENCE_CUES),
            ("stretches", stretches, limits::SEQUENCE_STRETCHES),
        ];
        for (field, count, limit) in sizes {
            require!(count <= limit, field, "there are {count} {field}, and the limit is {limit}; split the sequence");
        }
        let mut members = 0;
        for (index, wave) in self.waves.iter().enumerate() {
            wave.check().map_err(|error| error.within(format_args!("waves.{index}")))?;
            members += wave.count;
            require!(
                members <= limits::MEMBERS,
                format_args!("waves.{index}.count"),
                "with this `count` the waves have {members} members, and the limit is {}; use fewer",
                limits::MEMBERS
            );
        }
        Ok(())
    }

    /// Its sizes must have been [checked](Self::check_sizes).
    pub fn build(&self) -> Result<Score> {
        self.check_entries()?;
        check_order_of(&self.waves)?;
        let courses = self.build_courses()?;
        let mut casting = Casting::new(self, &courses)?;
        let mut waves = Vec::new();
        for (index, wave) in self.waves.iter().enumerate() {
            let names = Names { path: Some(&wave.path), motion: wave.motion.as_deref(), plan: wave.plan.as_deref() };
            waves.push(casting.role(wave.clone(), names, &format!("waves.{index}"))?);
        }
        let mut actors = Vec::new();
        for (index, actor) in self.actors.iter().enumerate() {
            let names =
                Names { path: actor.path.as_deref(), motion: actor.motion.as_deref(), plan: actor.plan.as_deref() };
            actors.push(casting.role(actor.clone(), names, &format!("actors.{index}"))?);
        }
        // A plan that nobody has yet is checked as far as it can be.
        (0..self.plans.0.len()).try_for_each(|plan| casting.check_plan(plan, Whereabouts::Unknown))?;

        let mut cues: Vec<TimedCue> = self.cues.clone();
        cues.sort_by(|first, second| first.time.total_cmp(&second.time));
        let plans = self.plans.0.iter().map(|(_, plan)| plan.clone()).collect();
        let findings = self.find_loose_names(&courses)?;
        Ok(Score { courses, plans, waves, actors, cues, findings })
    }

    /// Checks each entry by itself.
    fn check_entries(&self) -> Result<()> {
        index_names(self.actors.iter().map(|actor| actor.name.as_str()), "actors")?;
        for (index, actor) in self.actors.iter().enumerate() {
            actor.check().map_err(|error| error.within(format_args!("actors.{index}")))?;
        }
        for (index, (_, motion)) in self.motions.0.iter().enumerate() {
            motion.check().map_err(|error| error.within(format_args!("motions.{index}")))?;
        }
        for (index, (_, plan)) in self.plans.0.iter().enumerate() {
            plan.check().map_err(|error| error.within(format_args!("plans.{index}")))?;
        }
        for (index, cue) in self.cues.iter().enumerate() {
            let checked = check_not_negative(cue.time, "time").and(check_length(&cue.name));
            checked.map_err(|error| error.within(format_args!("cues.{index}")))?;
        }
        Ok(())
    }

    fn build_courses(&self) -> Result<Vec<Course>> {
        let path_names = index_names(self.paths.names(), "paths")?;
        index_names(self.chains.names(), "chains")?;
        for (index, name) in self.chains.names().enumerate() {
            let field = format_args!("chains.{index}");
            require!(!path_names.contains_key(name), field, "a path is named {name:?} too; rename one of them");
        }
        let mut paths = Vec::new();
        for (index, (name, shape)) in self.paths.0.iter().enumerate() {
            paths.push((name, shape.0.build().map_err(|error| error.within(format_args!("paths.{index}")))?));
        }
        paths.extend(self.path_files.0.iter().map(|(name, path)| (name, path.clone())));
        let chains = build_chains(&self.chains, &paths.iter().map(|(name, path)| (name.as_str(), path)).collect())?;

        let paths = paths.into_iter().map(|(name, path)| Course {
            name: name.clone(),
            path: Some(path),
            stretches: Vec::new(),
        });
        let chains =
            self.chains.0.iter().cloned().zip(chains).map(|((name, stretches), path)| Course { name, path, stretches });
        Ok(paths.chain(chains).collect())
    }

    /// The names that are left for the game to bind.
    fn find_loose_names(&self, courses: &[Course]) -> Result<Findings> {
        let paths = || courses.iter().map(|course| course.name.as_str());
        let actors = || self.actors.iter().map(|actor| actor.name.as_str());
        let mut findings = Findings::default();
        for purpose in [Use::Path, Use::Target] {
            let own = || paths().chain(actors().filter(move |_| purpose == Use::Target));
            let mut seen: HashSet<String> =
                own().map(String::from).chain(findings.paths_to_bind.iter().cloned()).collect();
            for Reference { name, field } in self.references(purpose) {
                if !seen.insert(name.clone()) {
                    continue;
                }
                check_loose_name(&name, purpose, &findings).map_err(|error| error.within(&field))?;
                if findings.slips.len() < MOST_SLIPS {
                    findings.slips.extend(self.slip(&name, purpose, own()).map(|slip| slip.within(&field)));
                }
                match purpose {
                    Use::Path => {
                        findings.unbound_paths.push(unbound_path(&name, paths().take(MOST_SLIPS)).within(&field));
                        findings.paths_to_bind.push(name);
                    }
                    Use::Target => findings.targets_to_bind.push(name),
                }
            }
        }
        Ok(findings)
    }

    /// An error if `name` is all but one of those that would do, or is that of something of another kind.
    fn slip<'a>(&self, name: &str, purpose: Use, would_do: impl Iterator<Item = &'a str>) -> Option<Error> {
        let kinds = [
            ("an actor", self.actors.iter().any(|actor| actor.name == name)),
            ("a wave", self.waves.iter().any(|wave| wave.name == name) && purpose == Use::Target),
            ("a motion", self.motions.names().any(|motion| motion == name)),
            ("a plan", self.plans.names().any(|plan| plan == name)),
        ];
        let wanted = if purpose == Use::Path { "a path" } else { "an actor, or one of the game's entities" };
        let cause = match kinds.into_iter().find(|(_, is_one)| *is_one) {
            Some((kind, _)) => format!("{name:?} is {kind}; name {wanted}."),
            None => format!("nothing here is named {name:?}; did you mean `{}`?", slip_for(name, would_do)?),
        };
        Some(Error::new(format!("{cause} If the game binds it, give it a name that is less alike")))
    }
}

fn unbound_path<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let unknown = unknown("path", name, known, "there are none");
    Error::new(format!(
        "{}. List it under `paths`, name a file, or have the game add it to the `Bindings`",
        unknown.message()
    ))
}

fn check_loose_name(name: &str, purpose: Use, findings: &Findings) -> Result<()> {
    check_length(name)?;
    if purpose == Use::Path && is_file_name(name) {
        return Err(Error::new(format!(
            "{name:?} is a file, which only a sequence file can name; list the path itself"
        )));
    }
    let limit = limits::SEQUENCE_ENTRIES;
    if findings.paths_to_bind.len() + findings.targets_to_bind.len() >= limit {
        return Err(Error::new(format!("more than {limit} names are left to the game, which is the limit; use fewer")));
    }
    Ok(())
}

/// Refuses an `after` that names no wave, and waves that wait for each other.
fn check_order_of(waves: &[Wave]) -> Result<()> {
    let names = || waves.iter().map(|wave| wave.name.as_str());
    let indices = index_names(names(), "waves")?;
    let mut awaited = Vec::new();
    for (index, wave) in waves.iter().enumerate() {
        let find = |name: &str| indices.get(name).copied().ok_or_else(|| unknown("wave", name, names(), ""));
        let found = wave.after.as_deref().map(find).transpose();
        awaited.push(found.map_err(|error| error.within(format_args!("waves.{index}.after")))?);
    }
    for (index, wave) in waves.iter().enumerate() {
        let line = || std::iter::successors(awaited[index], |&earlier| awaited[earlier]).take(waves.len());
        let Some(length) = line().position(|earlier| earlier == index) else { continue };
        let circle: Vec<String> =
            line().take((length + 1).min(12)).map(|earlier| format!("{:?}", waves[earlier].name)).collect();
        let message = format!(
            "the wave {:?} can never start: it waits for {}; take one `after` out",
            wave.name,
            circle.join(", which waits for ")
        );
        return Err(Error::new(message).within(format_args!("waves.{index}.after")));
    }
    Ok(())
}

/// What a wave or an actor names.
#[derive(Clone, Copy)]
struct Names<'a> {
    path: Option<&'a str>,
    motion: Option<&'a str>,
    plan: Option<&'a str>,
}

/// Looks names up, and tries each motion and plan once on each path that it is used on.
struct Casting<'a> {
    draft: &'a Draft,
    paths: HashMap<&'a str, &'a Path>,
    motions: HashMap<&'a str, usize>,
    plans: HashMap<&'a str, usize>,
    tried_motions: HashSet<(Option<&'a str>, &'a str)>,
    tried_plans: HashSet<(usize, Option<&'a str>)>,
}

impl<'a> Casting<'a> {
    fn new(draft: &'a Draft, courses: &'a [Course]) -> Result<Self> {
        Ok(Self {
            draft,
            paths: courses.iter().filter_map(|course| Some((course.name.as_str(), course.path.as_ref()?))).collect(),
            motions: index_names(draft.motions.names(), "motions")?,
            plans: index_names(draft.plans.names(), "plans")?,
            tried_motions: HashSet::new(),
            tried_plans: HashSet::new(),
        })
    }

    fn role<T>(&mut self, written: T, names: Names<'a>, field: &str) -> Result<Role<T>> {
        let draft = self.draft;
        let find = |noun: &str, name: Option<&str>, indices: &HashMap<&str, usize>, known: Vec<&str>| {
            let cure = format!("list it under `{noun}s`, or name a `*.{noun}.ron` file");
            let index =
                |name: &str| indices.get(name).copied().ok_or_else(|| unknown(noun, name, known.into_iter(), &cure));
            name.map(index).transpose().map_err(|error| error.within(format_args!("{field}.{noun}")))
        };
        let motion = find("motion", names.motion, &self.motions, draft.motions.names().collect())?;
        let motion = motion.map_or_else(Motion::default, |index| draft.motions.0[index].1.clone());
        let plan = find("plan", names.plan, &self.plans, draft.plans.names().collect())?;

        let mentions = plan.map_or(Vec::new(), |plan| draft.plans.0[plan].1.mentions());
        let joined = mentions.iter().filter(|mention| mention.purpose == Use::Path).map(|mention| mention.name);
        for name in names.path.into_iter().chain(joined) {
            self.try_motion(&motion, names.motion, name)
                .map_err(|error| error.within(format_args!("{field}.motion")))?;
        }
        if let Some(plan) = plan.filter(|&plan| self.tried_plans.insert((plan, names.path))) {
            let on = |name: &str| self.paths.get(name).map_or(Whereabouts::Unknown, |path| Whereabouts::On(path));
            self.check_plan(plan, names.path.map_or(Whereabouts::NoPath, on))?;
        }
        Ok(Role { written, motion, plan })
    }

    fn try_motion(&mut self, motion: &Motion, motion_name: Option<&'a str>, path_name: &'a str) -> Result<()> {
        let Some(path) = self.paths.get(path_name).filter(|_| self.tried_motions.insert((motion_name, path_name)))
        else {
            return Ok(());
        };
        let refusal =
            |error: Error| Error::new(format!("this motion cannot play on {path_name:?}: {}", error.message()));
        Timetable::new(path, motion).map(drop).map_err(refusal)
    }

    fn check_plan(&self, plan: usize, start: Whereabouts<'a>) -> Result<()> {
        let checked = self.draft.plans.0[plan].1.check_places(start, &|name| self.paths.get(name).copied());
        checked.map_err(|error| error.within(format_args!("plans.{plan}")))
    }
}
