//! Keeping each document and its entities the same, and running the editor once a frame.

use super::{
    Editor, EditorMode, camera,
    document::Document,
    files::{Disk, Stored},
    workspace::{Request, Scene},
};
use crate::{
    Followers, Keyframe, Motion, MotionHandle, Path, PathHandle, Playback, Seek, Shape,
    plugin::{Source, set_shape, shape_of},
};
use bevy::{prelude::*, window::WindowCloseRequested};
use bevy_egui::{EguiContext, PrimaryEguiContext, egui};
use std::sync::Arc;

/// A crowd is looked at, and drawn, only this far.
const MOST_FOLLOWERS: usize = 200;

/// A document, and the path entity that shows it.
pub(super) struct Link {
    pub entity: Entity,
    pub document: Document,
    /// The entity's shape when it was last looked at or written.
    shape_there: Option<Arc<Shape>>,
    /// What the plugin last built from. While that is the same, nothing has changed.
    built_from: Option<Arc<Shape>>,
    /// The follower whose motion is being edited, and its motion when last looked at or written.
    follower: Option<(Entity, Option<Motion>)>,
    /// Whether the document's motion came first, so that a follower gets it rather than gives it.
    owns_motion: bool,
}

fn shape_there(world: &World, entity: Entity) -> Option<Shape> {
    let authored = (world.get(entity), world.get(entity), world.get(entity));
    shape_of(authored, |child| world.get::<Keyframe>(child).zip(world.get::<Transform>(child)))
}

fn followers(world: &World, path: Entity) -> impl Iterator<Item = Entity> {
    world.get::<Followers>(path).into_iter().flat_map(Followers::iter)
}

/// The asset that a follower's motion comes from, unless it has one of its own.
fn motion_asset(world: &World, follower: Entity) -> Option<&Handle<Motion>> {
    world.get::<MotionHandle>(follower).filter(|_| world.get::<Motion>(follower).is_none()).map(|handle| &handle.0)
}

/// `None` while its asset is loading.
fn motion_of(world: &World, follower: Entity) -> Option<Motion> {
    match motion_asset(world, follower) {
        Some(handle) => world.get_resource::<Assets<Motion>>()?.get(handle).cloned(),
        None => Some(world.get::<Motion>(follower).cloned().unwrap_or_default()),
    }
}

fn share_a_motion(world: &World, a: Entity, b: Entity) -> bool {
    motion_asset(world, a) == motion_asset(world, b) && world.get::<Motion>(a) == world.get::<Motion>(b)
}

fn disk_of<A: Asset>(handle: Option<&Handle<A>>, folder: &std::path::Path) -> Disk {
    let on_disk = handle
        .and_then(Handle::path)
        .filter(|path| path.source().as_str().is_none())
        .map(|path| folder.join(path.path()));
    on_disk.filter(|file| file.exists()).map(|file| Disk::at(&file)).unwrap_or_default()
}

impl Link {
    pub fn to_be_pushed(entity: Entity, document: Document) -> Self {
        Self { entity, document, shape_there: None, built_from: None, follower: None, owns_motion: true }
    }

    fn of(world: &World, entity: Entity, folder: &std::path::Path) -> Option<Self> {
        let mut document = Document::new(shape_there(world, entity)?, Motion::default()).ok()?;
        document.path_file.disk = disk_of(world.get::<PathHandle>(entity).map(|handle| &handle.0), folder);
        Some(Self {
            shape_there: Some(document.shape().clone()),
            owns_motion: false,
            ..Self::to_be_pushed(entity, document)
        })
    }

    fn choose_follower(&mut self, world: &World, follower: Entity, folder: &std::path::Path) {
        let Some(motion) = motion_of(world, follower) else { return };
        if !self.owns_motion && !self.document.is_motion_dirty() {
            self.document.offer_motion(motion.clone(), true);
            self.document.motion_file =
                Stored { saved: motion.clone(), disk: disk_of(motion_asset(world, follower), folder) };
        }
        self.follower = Some((follower, Some(motion)));
    }

    /// Takes in what the game, or a reloaded asset, has changed.
    fn pull(&mut self, world: &World, folder: &std::path::Path) {
        let built_from = world.get::<Source>(self.entity).and_then(|source| source.shape.clone());
        if built_from.as_ref().map(Arc::as_ptr) != self.built_from.as_ref().map(Arc::as_ptr) {
            self.built_from = built_from;
            let is_news = |shape: &Shape| self.shape_there.as_ref().is_some_and(|known| **known != *shape);
            if let Some(shape) = shape_there(world, self.entity).filter(is_news) {
                self.shape_there = Some(Arc::new(shape.clone()));
                self.document.offer_shape(shape, false);
            }
        }
        let is_following =
            |follower: Entity| world.get::<crate::Follows>(follower).is_some_and(|follows| follows.0 == self.entity);
        match &mut self.follower {
            Some((follower, known)) if is_following(*follower) => {
                if let Some(motion) = motion_of(world, *follower).filter(|motion| known.as_ref() != Some(motion)) {
                    *known = Some(motion.clone());
                    self.document.offer_motion(motion, false);
                }
            }
            _ => {
                self.follower = None;
                followers(world, self.entity)
                    .take(1)
                    .for_each(|follower| self.choose_follower(world, follower, folder));
            }
        }
    }

    /// The followers that move by the motion being edited.
    fn fellows<'a>(&self, world: &'a World) -> impl Iterator<Item = Entity> + use<'a> {
        let chosen = self.follower.as_ref().map(|(follower, _)| *follower);
        followers(world, self.entity)
            .filter(move |&other| chosen.is_some_and(|chosen| share_a_motion(world, chosen, other)))
    }

    fn push(&mut self, world: &mut World) {
        let shape = self.document.shape();
        if self.shape_there.as_ref() != Some(shape) {
            let as_entities =
                world.get::<PathHandle>(self.entity).is_some() || world.get::<crate::MotionPath>(self.entity).is_some();
            set_shape(world, self.entity, Shape::clone(shape), as_entities);
        }
        self.shape_there = Some(shape.clone());

        // While the motion has a fault, followers keep the last good one.
        let (motion, is_sound) = (self.document.motion(), self.document.timetable.is_ok());
        let Some((follower, _)) = self.follower.clone().filter(|(_, known)| is_sound && known.as_ref() != Some(motion))
        else {
            return;
        };
        if let Some(handle) = motion_asset(world, follower).cloned() {
            world.resource_mut::<Assets<Motion>>().insert(&handle, motion.clone()).ok();
        } else {
            for fellow in self.fellows(world).collect::<Vec<Entity>>() {
                world.entity_mut(fellow).insert(motion.clone());
            }
        }
        self.follower = Some((follower, Some(motion.clone())));
    }
}

fn title(world: &World, entity: Entity, asset: Option<&bevy::asset::AssetPath>, kind: &str) -> String {
    let from_file = asset.map(ToString::to_string);
    world.get::<Name>(entity).map(ToString::to_string).or(from_file).unwrap_or_else(|| format!("{kind} {entity}"))
}

fn scene(world: &mut World, editor: &Editor, link: Option<&Link>) -> Scene {
    let mut paths: Vec<Entity> =
        world.query_filtered::<Entity, (With<Path>, With<Source>)>().iter(world).take(1_000).collect();
    // A path that was despawned stays on the list for as long as it has edits to save.
    paths.extend(editor.links.iter().filter(|link| link.document.is_dirty()).map(|link| link.entity));
    paths.sort_by_key(|entity| entity.index());
    paths.dedup();
    let path_title = |entity: Entity| {
        title(world, entity, world.get::<PathHandle>(entity).and_then(|handle| handle.0.path()), "Path")
    };
    let mut scene = Scene {
        paths: paths.into_iter().map(|entity| (entity, path_title(entity))).collect(),
        path: editor.current,
        ..default()
    };
    let Some(link) = link else { return scene };

    for follower in followers(world, link.entity).take(MOST_FOLLOWERS) {
        if scene.motions.len() < 12 && !scene.motions.iter().any(|(other, _)| share_a_motion(world, *other, follower)) {
            scene.motions.push((
                follower,
                title(world, follower, motion_asset(world, follower).and_then(Handle::path), "Follower"),
            ));
        }
        scene.poses.extend(world.get::<Playback>(follower).and_then(Playback::pose));
    }
    scene.follower = link.follower.as_ref().map(|(follower, _)| *follower);
    scene.clock = scene
        .follower
        .and_then(|follower| world.get::<Playback>(follower))
        .map(|clock| (clock.time(), !clock.is_paused() && !clock.is_finished()));
    scene
}

pub(super) fn run(world: &mut World) {
    let Ok(mut context) = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>().single_mut(world) else {
        return;
    };
    let context = context.get_mut().clone();
    world.resource_scope(|world, mut editor: Mut<Editor>| step(world, &mut editor, &context));
}

pub(super) fn step(world: &mut World, editor: &mut Editor, context: &egui::Context) {
    if editor.mode() == EditorMode::Hidden && editor.closing.is_empty() {
        return;
    }
    editor.links.retain(|link| world.get_entity(link.entity).is_ok() || link.document.is_dirty());
    let is_there =
        |entity: &Entity| world.get_entity(*entity).is_ok() || editor.links.iter().any(|link| link.entity == *entity);
    let unsaved = editor
        .links
        .iter()
        .filter(|link| link.document.is_dirty() && !editor.closing.is_empty())
        .map(|link| link.entity);
    let unsaved: Vec<Entity> = unsaved.collect();
    let wanted = editor
        .current
        .filter(|current| unsaved.is_empty() || unsaved.contains(current))
        .filter(is_there)
        .or(unsaved.first().copied());
    if let Some(path) = wanted.or_else(|| Some(scene(world, editor, None).paths.first()?.0)) {
        editor.edit(path);
        if !editor.links.iter().any(|link| link.entity == path) {
            editor.links.extend(Link::of(world, path, &editor.asset_folder));
        }
    }
    let position = editor.links.iter().position(|link| Some(link.entity) == editor.current);
    position.into_iter().for_each(|position| editor.links[position].pull(world, &editor.asset_folder));

    let lens = camera::find(world).zip(editor.current);
    let mut scene = scene(world, editor, position.map(|position| &editor.links[position]));
    scene.view = lens.and_then(|(camera, path)| camera::view(world, camera, path, context.zoom_factor().recip()));
    (scene.is_closing, scene.folder) = (!unsaved.is_empty(), editor.asset_folder.clone());
    scene.released = released_modifiers(world);
    let area = editor.area.take().unwrap_or(context.viewport_rect());
    let mut ui = egui::Ui::new(
        context.clone(),
        "keypath editor".into(),
        egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(area),
    );
    let mut link = position.map(|position| &mut editor.links[position]);
    let requests = editor.workspace.show(&mut ui, link.as_mut().map(|link| &mut link.document), &scene);

    let mut picked = None;
    let mut may_close = unsaved.is_empty();
    for request in requests {
        match (request, &mut link) {
            (Request::Camera(change), _) => {
                lens.into_iter().for_each(|(camera, path)| camera::apply(world, camera, path, change))
            }
            (Request::EditPath(path), _) => picked = Some(path),
            (Request::EditMotionOf(follower), Some(link)) => {
                link.choose_follower(world, follower, &editor.asset_folder);
                link.document.forget_history();
            }
            (Request::Play(_) | Request::Scrub(_), Some(link)) => control(world, link, request),
            (Request::CloseAnyway, _) => may_close = true,
            (Request::StayOpen, _) => editor.closing.clear(),
            (_, None) => {}
        }
    }
    link.into_iter().for_each(|link| link.push(world));
    picked.into_iter().for_each(|path| editor.edit(path));
    editor.may_close = may_close;
}

fn released_modifiers(world: &World) -> egui::Modifiers {
    let released = |keys: [KeyCode; 2]| {
        world.get_resource::<ButtonInput<KeyCode>>().is_some_and(|input| input.any_just_released(keys))
    };
    let command = if cfg!(target_os = "macos") {
        [KeyCode::SuperLeft, KeyCode::SuperRight]
    } else {
        [KeyCode::ControlLeft, KeyCode::ControlRight]
    };
    let (shift, alt) =
        (released([KeyCode::ShiftLeft, KeyCode::ShiftRight]), released([KeyCode::AltLeft, KeyCode::AltRight]));
    egui::Modifiers { command: released(command), shift, alt, ..default() }
}

fn control(world: &mut World, link: &Link, request: Request) {
    for follower in link.fellows(world).collect::<Vec<Entity>>() {
        let Some(mut playback) = world.get_mut::<Playback>(follower) else { continue };
        match request {
            Request::Scrub(time) => playback.seek(Seek::Time(time)),
            Request::Play(true) if playback.is_finished() => playback.restart(),
            Request::Play(true) => playback.play(),
            _ => playback.pause(),
        }
    }
}

/// Keeps requests to close a window from Bevy while there is unsaved work, and hands them back once the user has chosen.
pub(super) fn hold_back_closing(mut editor: ResMut<Editor>, requests: Option<ResMut<Messages<WindowCloseRequested>>>) {
    let Some(mut requests) = requests else { return };
    if editor.may_close && !editor.closing.is_empty() {
        // Without its documents, the editor lets the requests through.
        editor.links.clear();
        requests.write_batch(editor.closing.drain(..).map(|window| WindowCloseRequested { window }));
    } else if !requests.is_empty() && editor.links.iter().any(|link| link.document.is_dirty()) {
        editor.closing.extend(requests.drain().map(|request| request.window));
    }
    editor.may_close = false;
}
