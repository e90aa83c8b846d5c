//! Path and motion files as Bevy assets.

use super::{
    KeypathErrors,
    errors::Culprit,
    paths::{Source, set_shape},
    tracks::Tracks,
};
use crate::{Error, ImportOptions, Motion, PathFile, Shape, format::motion_from_bytes, limits};
use bevy::{
    asset::{
        AssetLoadError, AssetLoadFailedEvent, AssetLoader, LoadContext, UntypedAssetId, VisitAssetDependencies,
        io::Reader,
    },
    ecs::system::SystemParam,
    prelude::*,
    tasks::futures_lite::AsyncReadExt,
};

/// Makes this entity the path that a `*.path.ron` file, a table or an SVG holds.
///
/// Keys become [`Keyframe`](crate::Keyframe) children, and other shapes a [`Shape`] component. A reload updates them
/// in place. Tables and SVG take [`ImportOptions`] as their loader settings.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[require(Transform, Source)]
pub struct PathHandle(pub Handle<Shape>);

/// Gives a follower the motion of a `*.motion.ron` file. A [`Motion`] component on the same entity wins over it.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
pub struct MotionHandle(pub Handle<Motion>);

impl Asset for Shape {}

impl VisitAssetDependencies for Shape {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

impl Asset for Motion {}

impl VisitAssetDependencies for Motion {
    fn visit_dependencies(&self, _: &mut impl FnMut(UntypedAssetId)) {}
}

#[derive(TypePath)]
struct PathLoader;

#[derive(TypePath)]
struct MotionLoader;

/// The file's name and bytes. One byte past the limit is enough to refuse it.
async fn read(reader: &mut dyn Reader, context: &LoadContext<'_>) -> Result<(String, Vec<u8>), Error> {
    let (name, mut bytes) = (context.path().to_string(), Vec::new());
    match reader.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes).await {
        Ok(_) => Ok((name, bytes)),
        Err(cause) => Err(Error::new(format!("cannot be read: {cause}")).in_file(name)),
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
        let (name, bytes) = read(reader, context).await?;
        let file = PathFile::from_bytes(&name, &bytes, options)?;
        // A shape that cannot be built fails here, where its lines are known and the old one still stands.
        file.build()?;
        file.notes().iter().for_each(|note| info!("{name}: {note}"));
        Ok(file.into_shape())
    }

    /// A `Handle<Shape>` finds this loader by type, so it need not claim `csv` and `svg` from other crates.
    fn extensions(&self) -> &[&str] {
        &["path.ron", "path.csv", "path.svg"]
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
    if app.world().contains_resource::<AssetServer>() && !app.world().contains_resource::<Assets<Shape>>() {
        app.init_asset::<Shape>()
            .init_asset::<Motion>()
            .register_asset_loader(PathLoader)
            .register_asset_loader(MotionLoader);
    }
}

/// What has become of one kind of asset.
#[derive(SystemParam)]
pub(super) struct News<'w, 's, A: Asset> {
    events: MessageReader<'w, 's, AssetEvent<A>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<A>>,
}

impl<A: Asset> News<'_, '_, A> {
    /// Keeps the errors current, and returns the assets that have new contents.
    fn digest(&mut self, errors: &mut KeypathErrors) -> Vec<AssetId<A>> {
        let mut changed = Vec::new();
        for event in self.events.read() {
            if let AssetEvent::Added { id } | AssetEvent::Modified { id } = *event {
                changed.push(id);
                errors.clear(Culprit::File(id.untyped()));
            }
        }
        for failure in self.failures.read() {
            let own = match &failure.error {
                AssetLoadError::AssetLoaderError(error) => error.error().downcast_ref::<Error>().cloned(),
                _ => None,
            };
            let error = own.unwrap_or_else(|| Error::new(failure.error.to_string()).in_file(failure.path.to_string()));
            errors.report(Culprit::File(failure.id.untyped()), error);
        }
        changed
    }
}

pub(super) fn apply(
    mut commands: Commands,
    (mut shape_news, mut motion_news): (News<Shape>, News<Motion>),
    (shapes, server): (Res<Assets<Shape>>, Res<AssetServer>),
    paths: Query<(Entity, Ref<PathHandle>)>,
    mut errors: ResMut<KeypathErrors>,
    mut tracks: ResMut<Tracks>,
) {
    motion_news.digest(&mut errors).into_iter().for_each(|motion| tracks.motion_changed(motion));
    let changed = shape_news.digest(&mut errors);
    errors.forget_unused_files(&server);
    for (entity, handle) in &paths {
        if (handle.is_changed() || changed.contains(&handle.0.id()))
            && let Some(shape) = shapes.get(&handle.0).cloned()
        {
            commands.queue(move |world: &mut World| set_shape(world, entity, shape, true));
        }
    }
}
