//! [`PlanHandle`]: a follower whose plan comes from a file.

use super::{actors::Borrowed, bindings::Bindings, members::Member};
use crate::{
    follow::{Plan, Playback, Revision, Tempo},
    path::Path,
    plugin::{components::Followers, files::Revisions},
    sequence::PlanFile,
};
use bevy::{
    asset::AssetPath,
    ecs::{change_detection::Tick, lifecycle::HookContext, query::QueryData, world::DeferredWorld},
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

/// Gives this follower the plan of a `*.plan.ron` file, as [`Playback::with_plan`] would. It waits until that has loaded.
///
/// When the file is saved, the follower keeps its step if that is still there, and a plan that has failed is tried
/// again. A [`Bindings`] beside it says what the file's names stand for.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_keypath::{PlanHandle, prelude::*};
/// fn post_a_guard(mut commands: Commands, assets: Res<AssetServer>) {
///     let wall = commands.spawn(PathHandle(assets.load("wall.path.ron"))).id();
///     commands.spawn((Follows(wall), PlanHandle(assets.load("patrol.plan.ron"))));
/// }
/// ```
#[derive(Component, Clone, Debug, Default, FromTemplate, PartialEq, Reflect)]
#[component(on_remove = stop_waiting)]
#[require(Playback, Transform, AppliedPlan)]
#[type_path = "bevy_keypath"]
pub struct PlanHandle(pub Handle<PlanFile>);

/// Lets a follower go whose file has never loaded.
fn stop_waiting(mut world: DeferredWorld, context: HookContext) {
    let is_in_a_sequence =
        world.get::<Member>(context.entity).is_some() || world.get::<Borrowed>(context.entity).is_some();
    if let Some(mut playback) = world.get_mut::<Playback>(context.entity).filter(|_| !is_in_a_sequence) {
        playback.set_tempo(Tempo::PLAIN);
    }
}

/// The plan that was last made for a follower, and what from. It is never saved or cloned.
#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub(crate) struct AppliedPlan(Option<MadePlan>);

struct MadePlan {
    plan: Plan,
    file: AssetId<PlanFile>,
    /// The latest revision of any asset. Mending a path may mend the plan too.
    revision: u64,
    bindings: Option<Tick>,
}

/// Marks the path entity of a file that plan files name, by its asset path. It is despawned once nothing needs it.
#[derive(Component, Clone, Debug, Reflect)]
#[type_path = "bevy_keypath"]
pub(crate) struct PlanPath(String);

#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct PlannedFollower {
    handle: &'static PlanHandle,
    bindings: Option<Ref<'static, Bindings>>,
    applied: &'static mut AppliedPlan,
    playback: &'static mut Playback,
    is_borrowed: Has<Borrowed>,
    is_member: Has<Member>,
}

type PlanPaths<'w, 's> = Query<'w, 's, (Entity, &'static PlanPath, &'static Path, Has<Followers>)>;

/// The entities of the path files that plans name, by their asset paths.
struct PathEntities<'a, 'w, 's> {
    commands: &'a mut Commands<'w, 's>,
    known: HashMap<String, (Entity, Path)>,
}

pub(crate) fn apply_plan_files(
    mut commands: Commands,
    mut followers: Query<PlannedFollower>,
    paths: PlanPaths,
    files: Res<Assets<PlanFile>>,
    revisions: Res<Revisions>,
) {
    let known = paths.iter().map(|(entity, name, path, _)| (name.0.clone(), (entity, path.clone())));
    let mut entities = PathEntities { commands: &mut commands, known: known.collect() };
    // Followers with no bindings share their file's plan.
    let mut shared: HashMap<AssetId<PlanFile>, Revision> = HashMap::new();
    for mut follower in &mut followers {
        if follower.is_borrowed || follower.is_up_to_date(revisions.latest) {
            continue;
        }
        let handle = &follower.handle.0;
        let Some(file) = files.get(handle) else {
            let is_without_plan = follower.playback.opening_plan().is_none();
            follower.hold(is_without_plan);
            continue;
        };
        let mut revise = |bindings: Option<&Bindings>| Revision::new(entities.plan(file, handle.path(), bindings));
        match follower.bindings.as_deref() {
            Some(bindings) => follower.take_up(&mut revise(Some(bindings)), revisions.latest),
            None => follower.take_up(shared.entry(handle.id()).or_insert_with(|| revise(None)), revisions.latest),
        }
    }
    if !paths.is_empty() {
        despawn_unneeded(&mut commands, &paths, &followers, &files);
    }
}

impl PlannedFollowerItem<'_, '_> {
    fn is_up_to_date(&self, revision: u64) -> bool {
        let Some(made) = &self.applied.0 else { return false };
        let is_made_from_these = made.file == self.handle.0.id()
            && made.revision == revision
            && made.bindings == self.bindings.as_ref().map(Ref::last_changed);
        // A rollback may have brought back an older plan, or none.
        is_made_from_these && self.playback.opening_plan().is_some_and(|plan| plan.is_same_as(&made.plan))
    }

    /// A member's tempo is its sequence's to set.
    fn hold(&mut self, is_held: bool) {
        let tempo = self.playback.tempo();
        if tempo.is_held != is_held && !self.is_member {
            self.playback.set_tempo(Tempo { is_held, ..tempo });
        }
    }

    fn take_up(&mut self, revision: &mut Revision, latest: u64) {
        let file = self.handle.0.id();
        let is_first = self.playback.opening_plan().is_none();
        if self.applied.0.as_ref().is_some_and(|made| made.file != file) {
            // Another file is another plan, and no edit of this one.
            self.playback.drop_opening_plan();
        }
        let has_a_file_changed = self.applied.0.as_ref().is_some_and(|made| made.revision != latest);
        self.playback.revise_plan(revision, has_a_file_changed);
        if is_first {
            self.hold(false);
        }
        let bindings = self.bindings.as_ref().map(Ref::last_changed);
        self.applied.0 = Some(MadePlan { plan: revision.plan().clone(), file, revision: latest, bindings });
    }
}

/// The same for one path file, whichever plan file names it.
fn asset_path_of(name: &str, plan_file: Option<&AssetPath>) -> String {
    let resolved = plan_file.and_then(|file| file.resolve_embed_str(name).ok());
    resolved.map_or_else(|| name.to_owned(), |path| path.to_string())
}

impl PathEntities<'_, '_, '_> {
    fn plan(&mut self, file: &PlanFile, place: Option<&AssetPath>, bindings: Option<&Bindings>) -> Plan {
        let own = file.paths.iter().map(|(name, path)| (name.as_str(), self.entity(asset_path_of(name, place), path)));
        let own: HashMap<&str, Entity> = own.collect();
        file.plan(|name| own.get(name).copied().or_else(|| bindings?.get(name)))
    }

    fn entity(&mut self, name: String, path: &Path) -> Entity {
        let entity = match self.known.get(&name) {
            Some((entity, known)) if known.is(path) => return *entity,
            Some(&(entity, _)) => self.commands.entity(entity).insert(path.clone()).id(),
            None => self.commands.spawn((PlanPath(name.clone()), path.clone())).id(),
        };
        self.known.insert(name, (entity, path.clone()));
        entity
    }
}

fn despawn_unneeded(
    commands: &mut Commands,
    paths: &PlanPaths,
    followers: &Query<PlannedFollower>,
    files: &Assets<PlanFile>,
) {
    let mut seen = HashSet::new();
    let mut last = None;
    let is_new =
        |handle: &&Handle<PlanFile>| last.replace(handle.id()) != Some(handle.id()) && seen.insert(handle.id());
    let mut needed = HashSet::new();
    for handle in followers.iter().map(|follower| &follower.handle.0).filter(is_new) {
        // A saved plan names its paths before its file has loaded.
        let Some(file) = files.get(handle) else { return };
        needed.extend(file.paths.iter().map(|(name, _)| asset_path_of(name, handle.path())));
    }
    for (entity, name, _, has_followers) in paths {
        if !has_followers && !needed.contains(&name.0) {
            commands.entity(entity).despawn();
        }
    }
}
