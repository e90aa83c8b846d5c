//! Keeping a document and its entities the same.

use crate::{
    editor::document::{
        Document, Sender,
        stored::{Disk, Stored},
    },
    motion::Motion,
    plugin::{Followers, Follows, Keyframe, MotionHandle, MotionPath, PathHandle, Source, set_shape, shape_of},
    shape::Shape,
};
use bevy::prelude::*;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

/// A crowd is looked at, and drawn, only this far.
pub const MOST_FOLLOWERS: usize = 200;

/// A document, and the path entity that shows it.
pub struct Link {
    pub entity: Entity,
    pub document: Document,
    /// The entity's shape when it was last looked at or written.
    shape_there: Option<Arc<Shape>>,
    /// What the plugin last built from. While that is the same, nothing has changed.
    built_from: Option<Arc<Shape>>,
    /// The document's revision when it was last written to the entity.
    pushed: u64,
    /// The asset that the entity had when the document was made, and its file.
    asset: Option<AssetId<Shape>>,
    asset_file: Option<PathBuf>,
    /// Whether keys go back as child entities.
    has_key_entities: bool,
    rider: Option<Rider>,
    /// Whether the document's motion came first, so that a follower gets it rather than gives it.
    pub owns_motion: bool,
}

/// The follower whose motion is being edited. It may be gone.
struct Rider {
    entity: Entity,
    asset: Option<AssetId<Motion>>,
    /// Its motion when that was last looked at or written.
    motion: Motion,
}

fn shape_there(world: &World, entity: Entity) -> Option<Shape> {
    let authored = (world.get(entity), world.get(entity), world.get(entity), world.get(entity));
    shape_of(authored, |child| world.get::<Keyframe>(child).zip(world.get::<Transform>(child)))
}

pub fn followers(world: &World, path: Entity) -> impl Iterator<Item = Entity> {
    world.get::<Followers>(path).into_iter().flat_map(Followers::iter)
}

/// The asset that a follower's motion comes from, unless it has one of its own.
pub fn motion_asset(world: &World, follower: Entity) -> Option<&Handle<Motion>> {
    world.get::<MotionHandle>(follower).filter(|_| world.get::<Motion>(follower).is_none()).map(|handle| &handle.0)
}

/// `None` while its asset is loading.
fn motion_of(world: &World, follower: Entity) -> Option<Motion> {
    match motion_asset(world, follower) {
        Some(handle) => world.get_resource::<Assets<Motion>>()?.get(handle).cloned(),
        None => Some(world.get::<Motion>(follower).cloned().unwrap_or_default()),
    }
}

fn is_loading(world: &World, follower: Entity) -> bool {
    let asset = motion_asset(world, follower).zip(world.get_resource::<AssetServer>());
    asset.is_some_and(|(handle, server)| server.load_state(handle).is_loading())
}

pub fn share_a_motion(world: &World, a: Entity, b: Entity) -> bool {
    motion_asset(world, a) == motion_asset(world, b) && world.get::<Motion>(a) == world.get::<Motion>(b)
}

fn disk_of<A: Asset>(handle: Option<&Handle<A>>, folder: &Path) -> Disk {
    let on_disk = handle
        .and_then(Handle::path)
        .filter(|path| path.source().as_str().is_none())
        .map(|path| folder.join(path.path()));
    on_disk.filter(|file| file.exists()).map(|file| Disk::unread(&file)).unwrap_or_default()
}

impl Link {
    pub fn to_be_pushed(entity: Entity, document: Document) -> Self {
        Self {
            entity,
            document,
            shape_there: None,
            built_from: None,
            pushed: 0,
            asset: None,
            asset_file: None,
            has_key_entities: false,
            rider: None,
            owns_motion: true,
        }
    }

    pub fn of(world: &World, entity: Entity, folder: &Path) -> Option<Self> {
        let mut document = Document::new(shape_there(world, entity)?, Motion::default()).ok()?;
        let handle = world.get::<PathHandle>(entity).map(|handle| &handle.0);
        document.path_file.disk = disk_of(handle, folder);
        Some(Self {
            shape_there: Some(document.shape().clone()),
            asset: handle.map(Handle::id),
            asset_file: document.path_file.disk.file.clone(),
            has_key_entities: handle.is_some() || world.get::<MotionPath>(entity).is_some(),
            owns_motion: false,
            ..Self::to_be_pushed(entity, document)
        })
    }

    /// Whether the game has given the entity another file, which this document knows nothing of.
    pub fn is_superseded(&self, world: &World) -> bool {
        !self.owns_motion
            && world.get::<PathHandle>(self.entity).is_some_and(|handle| Some(handle.0.id()) != self.asset)
    }

    /// The follower whose motion is being edited, while it still follows this path by that motion.
    pub fn follower(&self, world: &World) -> Option<Entity> {
        let rider =
            self.rider.as_ref().filter(|rider| motion_asset(world, rider.entity).map(Handle::id) == rider.asset)?;
        world.get::<Follows>(rider.entity).is_some_and(|follows| follows.0 == self.entity).then_some(rider.entity)
    }

    /// Unsaved edits to a motion pass only to a follower that has the same one. True if the follower was taken.
    pub fn choose_follower(&mut self, world: &World, follower: Entity, folder: &Path) -> bool {
        let (Some(motion), handle) = (motion_of(world, follower), motion_asset(world, follower)) else { return false };
        let asset = handle.map(Handle::id);
        let is_alike = |rider: &Rider| {
            rider.asset == asset
                && (asset.is_some() || [&rider.motion, &self.document.motion_file.saved].contains(&&motion))
        };
        if !self.owns_motion && !self.rider.as_ref().is_some_and(is_alike) {
            if self.document.is_motion_dirty() {
                return false;
            }
            self.document.replace_motion(motion.clone());
            self.document.motion_file = Stored::new(motion.clone(), disk_of(handle, folder));
        }
        self.rider = Some(Rider { entity: follower, asset, motion });
        true
    }

    /// Takes in what the game, or a reloaded asset, has changed.
    pub fn pull(&mut self, world: &World, folder: &Path) {
        let built_from = world.get::<Source>(self.entity).and_then(|source| source.shape.clone());
        if built_from.as_ref().map(Arc::as_ptr) != self.built_from.as_ref().map(Arc::as_ptr) {
            self.built_from = built_from;
            let is_news = |shape: &Shape| self.shape_there.as_ref().is_some_and(|known| **known != *shape);
            if let Some(shape) = shape_there(world, self.entity).filter(is_news) {
                (self.shape_there, self.pushed) = (Some(Arc::new(shape.clone())), 0);
                // Once the document is another file, a reload of the entity's old one is no concern of it.
                if self.asset_file.is_none() || self.asset_file == self.document.path_file.disk.file {
                    // A reloaded asset is the file's doing, and the file knows its comments.
                    self.document.look_at_files(false).ok();
                    self.document.offer_shape(shape, Sender::Game);
                }
            }
        }
        match (self.follower(world).and_then(|follower| motion_of(world, follower)), &mut self.rider) {
            (Some(motion), Some(rider)) if motion != rider.motion => {
                rider.motion = motion.clone();
                self.document.look_at_files(false).ok();
                self.document.offer_motion(motion, Sender::Game);
            }
            (Some(_), _) => {}
            (None, _) => {
                _ = followers(world, self.entity)
                    .take(MOST_FOLLOWERS)
                    // Waiting keeps the choice from depending on which file loads first.
                    .take_while(|&follower| !is_loading(world, follower))
                    .any(|follower| self.choose_follower(world, follower, folder))
            }
        }
    }

    /// The followers that move by the motion being edited.
    pub fn fellows(&self, world: &World) -> Vec<Entity> {
        let chosen = self.follower(world);
        followers(world, self.entity)
            .filter(|&other| chosen.is_some_and(|chosen| share_a_motion(world, chosen, other)))
            .collect()
    }

    pub fn push(&mut self, world: &mut World) {
        let document = &self.document;
        if !document.is_ahead_of_path() && std::mem::replace(&mut self.pushed, document.revision) != self.pushed {
            let shape = if document.is_blank() { Arc::new(Document::lone_key()) } else { document.shape().clone() };
            if self.shape_there.replace(shape.clone()).as_ref() != Some(&shape) {
                set_shape(world, self.entity, Shape::clone(&shape), self.has_key_entities);
            }
        }

        // While the motion has a fault, followers keep the last good one. If only the keys' times are missing, the
        // editor's own sprite goes at even speed, rather than along the path that it had.
        let stand_in = document.stand_in.as_ref().filter(|_| self.owns_motion).map(|timetable| timetable.motion());
        let Some(motion) = document.timetable.is_ok().then_some(document.motion()).or(stand_in) else { return };
        let is_due =
            !document.is_ahead_of_timetable() && self.rider.as_ref().is_some_and(|rider| rider.motion != *motion);
        let Some(follower) = self.follower(world).filter(|_| is_due) else { return };
        if let Some(handle) = motion_asset(world, follower).cloned() {
            world.resource_mut::<Assets<Motion>>().insert(&handle, motion.clone()).ok();
        } else {
            for fellow in self.fellows(world) {
                world.entity_mut(fellow).insert(motion.clone());
            }
        }
        self.rider.iter_mut().for_each(|rider| rider.motion = motion.clone());
    }
}
