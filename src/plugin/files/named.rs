//! The loaders of plans and sequences, which read the files that those name too.

use super::loaders::{read, read_linked};
use crate::{
    error::{Error, Result},
    format::{NamedFiles, plan_from_bytes, sequence_from_bytes},
    sequence::{PlanFile, Sequence},
};
use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, UntypedAssetId, VisitAssetDependencies, io::Reader},
    platform::collections::HashMap,
    prelude::*,
};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

impl Asset for PlanFile {}

impl VisitAssetDependencies for PlanFile {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

impl Asset for Sequence {}

impl VisitAssetDependencies for Sequence {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

/// For each plan or sequence whose last load failed, the files that it names. Bevy watches those only after a good load.
#[derive(Resource, Clone, Default)]
pub(crate) struct FailedLoads(Arc<Mutex<HashMap<AssetPath<'static>, Vec<AssetPath<'static>>>>>);

impl FailedLoads {
    fn lock(&self) -> MutexGuard<'_, HashMap<AssetPath<'static>, Vec<AssetPath<'static>>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads a file by `parse`, and again with those that it turns out to name.
    async fn load<A>(
        &self,
        reader: &mut dyn Reader,
        context: &mut LoadContext<'_>,
        parse: fn(&str, &[u8], &mut NamedFiles) -> Result<A>,
    ) -> Result<A> {
        let (name, bytes) = read(reader, context).await?;
        let mut files = NamedFiles::wanted_by(&name);
        let mut named = Vec::new();
        loop {
            let parsed = parse(&name, &bytes, &mut files);
            let wanted = files.take_wanted();
            if wanted.is_empty() {
                let mut failed = self.lock();
                failed.remove(context.path());
                failed.extend(parsed.is_err().then(|| (context.path().clone(), named)));
                return parsed;
            }
            for link in wanted {
                let file = context.path().resolve_embed(&AssetPath::from_path(link.as_ref()));
                named.extend((!file.is_unapproved()).then(|| file.clone()));
                files.supply(link, read_linked(file, context).await);
            }
        }
    }
}

#[derive(TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
struct PlanLoader(FailedLoads);

#[derive(TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
struct SequenceLoader(FailedLoads);

impl AssetLoader for PlanLoader {
    type Asset = PlanFile;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, (): &(), context: &mut LoadContext<'_>) -> Result<PlanFile> {
        self.0.load(reader, context, plan_from_bytes).await
    }

    fn extensions(&self) -> &[&str] {
        &["plan.ron"]
    }
}

impl AssetLoader for SequenceLoader {
    type Asset = Sequence;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, (): &(), context: &mut LoadContext<'_>) -> Result<Sequence> {
        let sequence = self.0.load(reader, context, sequence_from_bytes).await?;
        sequence.likely_slips().iter().for_each(|slip| warn!("{slip}"));
        Ok(sequence)
    }

    fn extensions(&self) -> &[&str] {
        &["sequence.ron"]
    }
}

/// Any file, loaded only to hear when it is saved.
#[derive(Asset, TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
pub(crate) struct WatchedFile;

#[derive(TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
struct WatchedFileLoader;

impl AssetLoader for WatchedFileLoader {
    type Asset = WatchedFile;
    type Settings = ();
    type Error = Error;

    async fn load(&self, _: &mut dyn Reader, (): &(), _: &mut LoadContext<'_>) -> Result<WatchedFile> {
        Ok(WatchedFile)
    }
}

/// The files that failed plans and sequences name, so that mending any of them loads those again.
#[derive(Default)]
pub(super) struct Mends {
    handles: HashMap<AssetPath<'static>, Handle<WatchedFile>>,
}

impl Mends {
    /// A file's first load counts as a save too, since it may have been mended just before.
    pub fn reload_mended(
        &mut self,
        saves: &mut MessageReader<AssetEvent<WatchedFile>>,
        failed: &FailedLoads,
        server: &AssetServer,
    ) {
        let saved = |event: &AssetEvent<WatchedFile>| match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => server.get_path(id).map(AssetPath::into_owned),
            _ => None,
        };
        let saved: Vec<AssetPath> = saves.read().filter_map(saved).collect();
        let mut failed = failed.lock();
        failed.retain(|file, _| server.get_path_id(file).is_some() && server.watching_for_changes());
        let mut handles = HashMap::new();
        for (file, named) in failed.iter() {
            if named.iter().any(|named| saved.contains(named)) {
                server.reload(file.clone());
            }
            for named in named {
                let handle = || self.handles.remove(named).unwrap_or_else(|| server.load(named.clone()));
                handles.entry(named.clone()).or_insert_with(handle);
            }
        }
        self.handles = handles;
    }
}

pub(super) fn register(app: &mut App) {
    let failed = FailedLoads::default();
    app.init_asset::<PlanFile>()
        .init_asset::<Sequence>()
        .init_asset::<WatchedFile>()
        .register_asset_loader(PlanLoader(failed.clone()))
        .register_asset_loader(SequenceLoader(failed.clone()))
        .register_asset_loader(WatchedFileLoader)
        .insert_resource(failed);
}
