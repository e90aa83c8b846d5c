//! Turning Bevy's asset messages, which last two frames, into facts that can be compared at any time.

use super::{
    loaders::Loads,
    named::{FailedLoads, Mends, WatchedFile},
};
use crate::{
    error::{Error, suggestion},
    format::{ImportOptions, Routes},
    motion::Motion,
    plugin::errors::{Culprit, KeypathErrors, publish},
    sequence::{PlanFile, Sequence},
    shape::Shape,
};
use bevy::{
    asset::{AssetLoadError, AssetLoadFailedEvent, AssetPath, UntypedAssetId},
    ecs::system::SystemParam,
    platform::collections::HashMap,
    prelude::*,
};

/// When each asset last got new contents, on a count of all such changes.
#[derive(Resource, Default)]
pub(crate) struct Revisions {
    pub latest: u64,
    of_asset: HashMap<UntypedAssetId, u64>,
}

impl Revisions {
    /// Whether the asset has changed since `latest` was `seen`.
    #[inline]
    pub fn has_changed(&self, asset: impl Into<UntypedAssetId>, seen: u64) -> bool {
        seen != self.latest && self.of_asset.get(&asset.into()).is_some_and(|&revision| revision > seen)
    }
}

/// What has become of one kind of asset.
#[derive(SystemParam)]
pub(crate) struct News<'w, 's, A: Asset> {
    events: MessageReader<'w, 's, AssetEvent<A>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<A>>,
}

#[derive(Default)]
pub(crate) struct Watched {
    faults: HashMap<UntypedAssetId, Error>,
    /// For each labelled route in use, its whole file.
    wholes: HashMap<UntypedAssetId, Handle<Shape>>,
    mends: Mends,
}

impl Watched {
    fn read<A: Asset>(&mut self, news: &mut News<A>, revisions: &mut Revisions, server: &AssetServer) {
        let mut loaded = Vec::new();
        for event in news.events.read() {
            match *event {
                AssetEvent::Added { id } | AssetEvent::Modified { id } => {
                    revisions.latest += 1;
                    revisions.of_asset.insert(id.untyped(), revisions.latest);
                    self.faults.remove(&id.untyped());
                    loaded.push(id);
                    server.get_path(id).into_iter().for_each(|path| _ = self.hold_whole(id.untyped(), &path, server));
                }
                AssetEvent::Removed { id } => drop(revisions.of_asset.remove(&id.untyped())),
                _ => {}
            }
        }
        for failure in news.failures.read() {
            let id = failure.id.untyped();
            if let Some(whole) = self.hold_whole(id, &failure.path, server) {
                // Loading the whole file by its type brings the route, whoever claims the file's extension.
                // A loader that lacked the label leaves its own asset marked as loading, which a reload mends too.
                let was_loaded_in_vain = matches!(
                    failure.error,
                    AssetLoadError::MissingLabel { .. } | AssetLoadError::RequestedHandleTypeMismatch { .. }
                );
                if was_loaded_in_vain || server.is_loaded(&whole) {
                    server.reload(failure.path.without_label().into_owned());
                }
            } else if !loaded.contains(&failure.id) || server.load_state(id).is_failed() {
                self.faults.insert(id, explain(failure));
            }
        }
    }

    /// Starts to hold the file that a labelled route is in, so that its reloads and their faults come to us.
    fn hold_whole(&mut self, id: UntypedAssetId, path: &AssetPath, server: &AssetServer) -> Option<Handle<Shape>> {
        let is_route = path.label().is_some() && id.type_id() == std::any::TypeId::of::<Shape>();
        let load = || server.load(path.without_label().into_owned());
        is_route.then(|| self.wholes.entry(id).or_insert_with(load).clone())
    }

    /// A fault for each route that its file, as last loaded, does not have.
    fn check_labels(&mut self, loads: &Loads, server: &AssetServer) {
        let loads = loads.lock();
        for (&id, whole) in self.wholes.iter().filter(|(_, whole)| server.is_loaded(*whole)) {
            let (Some(path), Some(load)) = (server.get_path(id), whole.path().and_then(|file| loads.get(file))) else {
                continue;
            };
            let (label, known) =
                (path.label().unwrap_or(""), load.labels.iter().map(String::as_str).collect::<Vec<&str>>());
            if !known.contains(&label) && !self.faults.contains_key(&id) {
                let cure = match known.len() {
                    0 => "this file holds only one, so leave the label out".into(),
                    _ => format!("the labels include {}", known[..known.len().min(12)].join(", ")),
                };
                let error =
                    Error::new(format!("no route has the label `{label}`;{} {cure}", suggestion(label, &known)));
                let error =
                    load.refusals.get(label).cloned().unwrap_or(error).in_file(path.without_label().to_string());
                error!("{error}");
                self.faults.insert(id, error);
            }
        }
    }
}

fn explain<A: Asset>(failure: &AssetLoadFailedEvent<A>) -> Error {
    let own = match &failure.error {
        AssetLoadError::AssetLoaderError(error) => error.error().downcast_ref::<Error>().cloned(),
        _ => None,
    };
    own.unwrap_or_else(|| Error::new(failure.error.to_string()).in_file(failure.path.to_string()))
}

pub(crate) fn watch(
    (mut shapes, mut motions, mut routes): (News<Shape>, News<Motion>, News<Routes>),
    (mut plans, mut sequences): (News<PlanFile>, News<Sequence>),
    mut saves: MessageReader<AssetEvent<WatchedFile>>,
    (server, loads, failed): (Res<AssetServer>, Res<Loads>, Res<FailedLoads>),
    mut revisions: ResMut<Revisions>,
    mut errors: ResMut<KeypathErrors>,
    mut watched: Local<Watched>,
) {
    let has_news = !(shapes.events.is_empty() && shapes.failures.is_empty());
    watched.read(&mut shapes, &mut revisions, &server);
    watched.read(&mut motions, &mut revisions, &server);
    watched.read(&mut routes, &mut revisions, &server);
    watched.read(&mut plans, &mut revisions, &server);
    watched.read(&mut sequences, &mut revisions, &server);
    watched.mends.reload_mended(&mut saves, &failed, &server);
    if has_news {
        watched.check_labels(&loads, &server);
    }

    // Bevy does not announce the end of an asset that never loaded.
    watched.faults.retain(|&id, _| server.is_managed(id));
    watched.wholes.retain(|&id, _| server.is_managed(id));
    if has_news || !watched.faults.is_empty() || !errors.is_empty() {
        loads.lock().retain(|file, load| {
            let Some(handle) = server.get_handle::<Shape>(file) else { return false };
            let is_another = load.asset.replace(handle.id()).is_some_and(|asset| asset != handle.id());
            if is_another || !crate::compat::may_have_settings(&handle.untyped()) {
                load.options = ImportOptions::default();
            }
            true
        });
    }
    let faults = watched.faults.iter().map(|(&id, error)| (Culprit::File(id), error.clone()));
    publish(&mut errors, Culprit::File(AssetId::<Shape>::default().untyped()), faults);
}
