//! The loaders of paths, routes and motions.

use crate::{
    error::Error,
    format::{Contents, ImportOptions, LinkedFiles, PathFile, Routes, motion_from_bytes},
    limits,
    motion::Motion,
    shape::Shape,
};
use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, UntypedAssetId, VisitAssetDependencies, io::Reader},
    platform::collections::HashMap,
    prelude::*,
    tasks::futures_lite::AsyncReadExt,
};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

impl Asset for Shape {}

impl VisitAssetDependencies for Shape {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

impl Asset for Routes {}

impl VisitAssetDependencies for Routes {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

impl Asset for Motion {}

impl VisitAssetDependencies for Motion {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

/// What the loader knows of each path file that is in use.
#[derive(Resource, Clone, Default)]
pub(crate) struct Loads(Arc<Mutex<HashMap<AssetPath<'static>, Load>>>);

#[derive(Default)]
pub(super) struct Load {
    /// The settings of its handle. Bevy forgets them when it retries a failed reload, and when it loads a label.
    pub options: ImportOptions,
    /// The asset that those were given for, once that has been looked up.
    pub asset: Option<AssetId<Shape>>,
    pub labels: Vec<String>,
    /// Why each name that is no label cannot be one.
    pub refusals: HashMap<String, Error>,
}

impl Loads {
    pub(super) fn lock(&self) -> MutexGuard<'_, HashMap<AssetPath<'static>, Load>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn options_for(&self, file: &AssetPath<'static>, given: &ImportOptions) -> ImportOptions {
        let mut loads = self.lock();
        let load = loads.entry(file.clone()).or_default();
        if *given != ImportOptions::default() {
            (load.options, load.asset) = (given.clone(), None);
        }
        load.options.clone()
    }
}

// `*.meta` files name a loader by its type path.
#[derive(TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
struct PathLoader(Loads);

#[derive(TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
struct RoutesLoader;

#[derive(TypePath)]
#[type_path = "bevy_keypath::plugin::assets"]
struct MotionLoader;

/// The file's name and bytes. One byte past the limit is enough to refuse it.
pub(super) async fn read(reader: &mut dyn Reader, context: &LoadContext<'_>) -> Result<(String, Vec<u8>), Error> {
    let (name, mut bytes) = (context.path().to_string(), Vec::new());
    match reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).await {
        Ok(_) => Ok((name, bytes)),
        Err(cause) => Err(Error::new(format!("cannot be read: {cause}")).in_file(name)),
    }
}

/// The bytes of a file that another refers to, or why there are none.
pub(super) async fn read_linked(file: AssetPath<'static>, context: &mut LoadContext<'_>) -> Result<Vec<u8>, String> {
    if file.is_unapproved() {
        return Err("is outside the asset source; move it inside".into());
    }
    context.read_asset_bytes(file).await.map_err(|cause| format!("cannot be read: {cause}"))
}

/// Reads the file, and again with those that it turns out to refer to. A change to any of them then reloads it.
async fn read_contents(
    reader: &mut dyn Reader,
    options: &ImportOptions,
    context: &mut LoadContext<'_>,
) -> Result<Contents, Error> {
    let ((name, bytes), mut linked) = (read(reader, context).await?, LinkedFiles::default());
    loop {
        let (contents, wanted) = (Contents::read(&name, &bytes, options, &mut linked), linked.take_wanted());
        if wanted.is_empty() {
            return contents;
        }
        for link in wanted {
            let file = context.path().resolve_embed(&AssetPath::from_path(link.as_ref()));
            linked.supply(link, read_linked(file, context).await).map_err(|error| error.in_file(&name))?;
        }
    }
}

impl AssetLoader for PathLoader {
    type Asset = Shape;
    type Settings = ImportOptions;
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        options: &ImportOptions,
        context: &mut LoadContext<'_>,
    ) -> Result<Shape, Error> {
        let options = self.0.options_for(context.path(), options);
        let contents = read_contents(reader, &options, context).await?;
        let routes = contents.labelled_routes();
        let file = PathFile::choose(contents, &options)?;
        // A shape that cannot be built fails here, where its lines are known and the old one still stands.
        file.build()?;
        file.notes().iter().for_each(|note| info!("{}: {note}", context.path()));
        let mut labels = Vec::new();
        for (label, shape) in routes.iter().flat_map(Routes::labelled) {
            context.add_labeled_asset(label.clone(), shape.clone());
            labels.push(label);
        }
        let mut loads = self.0.lock();
        let load = loads.entry(context.path().clone()).or_default();
        (load.labels, load.refusals) = (labels, routes.iter().flat_map(Routes::refusals).collect());
        Ok(file.into_shape())
    }

    /// A `Handle<Shape>` finds this loader by type, so it need not claim `csv`, `svg` or `gltf` from other crates.
    fn extensions(&self) -> &[&str] {
        &["path.ron", "path.csv", "path.svg"]
    }
}

/// It claims no extension, and is found by its type alone.
impl AssetLoader for RoutesLoader {
    type Asset = Routes;
    type Settings = ImportOptions;
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        options: &ImportOptions,
        context: &mut LoadContext<'_>,
    ) -> Result<Routes, Error> {
        let routes = read_contents(reader, options, context).await?.into_routes(options);
        routes.notes().iter().for_each(|note| info!("{}: {note}", context.path()));
        Ok(routes)
    }
}

impl AssetLoader for MotionLoader {
    type Asset = Motion;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, (): &(), context: &mut LoadContext<'_>) -> Result<Motion, Error> {
        let (name, bytes) = read(reader, context).await?;
        motion_from_bytes(&name, &bytes)
    }

    fn extensions(&self) -> &[&str] {
        &["motion.ron"]
    }
}

pub(super) fn register(app: &mut App) {
    if !app.world().contains_resource::<Assets<Shape>>() {
        app.init_asset::<Shape>();
    }
    if !app.world().contains_resource::<Assets<Motion>>() {
        app.init_asset::<Motion>();
    }
    if !app.world().contains_resource::<Assets<Routes>>() {
        app.init_asset::<Routes>();
    }
    let loads = Loads::default();
    app.register_asset_reflect::<Shape>()
        .register_asset_reflect::<Motion>()
        .register_asset_loader(PathLoader(loads.clone()))
        .register_asset_loader(RoutesLoader)
        .register_asset_loader(MotionLoader)
        .insert_resource(loads);
}
