//! Running the editor once a frame: choosing the document, showing it, and doing what its panels ask.

use super::{
    camera,
    editor::Editor,
    layer,
    link::{Link, MOST_FOLLOWERS, followers, motion_asset, share_a_motion},
};
use crate::{
    editor::workspace::{EditorMode, Request, Scene},
    follow::{Playback, Seek},
    path::Path,
    plugin::{PathHandle, Source},
};
use bevy::{
    prelude::*,
    window::{PrimaryWindow, WindowCloseRequested},
};
use bevy_egui::{EguiContext, PrimaryEguiContext, egui};

fn title(world: &World, entity: Entity, asset: Option<&bevy::asset::AssetPath>, kind: &str) -> String {
    let from_file = asset.map(ToString::to_string);
    world.get::<Name>(entity).map(ToString::to_string).or(from_file).unwrap_or_else(|| format!("{kind} {entity}"))
}

fn editable_paths(world: &mut World, editor: &Editor) -> Vec<Entity> {
    let mut paths: Vec<Entity> =
        world.query_filtered::<Entity, (With<Path>, With<Source>)>().iter(world).take(1_000).collect();
    // A path that was despawned stays on the list for as long as it has edits to save.
    paths.extend(editor.links.iter().filter(|link| link.document.is_dirty()).map(|link| link.entity));
    paths.sort_by_key(|entity| entity.index());
    paths.dedup();
    paths
}

fn scene(world: &mut World, editor: &Editor, link: Option<&Link>) -> Scene {
    let paths = editable_paths(world, editor);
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
    scene.owns_motion = link.owns_motion;
    scene.follower = link.follower(world);
    scene.clock = scene
        .follower
        .and_then(|follower| world.get::<Playback>(follower))
        .map(|clock| (clock.time(), !clock.is_paused() && !clock.is_finished()));
    scene
}

pub fn run(world: &mut World) {
    let Ok(mut context) = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>().single_mut(world) else {
        return;
    };
    let context = context.get_mut().clone();
    world.resource_scope(|world, mut editor: Mut<Editor>| step(world, &mut editor, &context));
}

pub fn step(world: &mut World, editor: &mut Editor, context: &egui::Context) {
    (editor.has_pointer, editor.has_keyboard) = (false, false);
    if editor.mode() == EditorMode::Hidden && editor.closing.is_empty() {
        return;
    }
    // A superseded document is kept, like that of a despawned path, under an id that names nothing.
    for index in 0..editor.links.len() {
        if editor.links[index].is_superseded(world) {
            editor.links[index].entity = world.spawn_empty().id();
            world.despawn(editor.links[index].entity);
        }
    }
    editor.links.retain(|link| world.get_entity(link.entity).is_ok() || link.document.is_dirty());
    let is_there =
        |entity: &Entity| world.get_entity(*entity).is_ok() || editor.links.iter().any(|link| link.entity == *entity);
    let unsaved: Vec<Entity> = editor.unsaved().filter(|_| !editor.closing.is_empty()).collect();
    let wanted = editor
        .current
        .filter(|current| unsaved.is_empty() || unsaved.contains(current))
        .filter(is_there)
        .or(unsaved.first().copied());
    if let Some(path) = wanted.or_else(|| editable_paths(world, editor).first().copied()) {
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
    let is_shown = position.is_some() && editor.mode() != EditorMode::Hidden;
    let mut link = position.map(|position| &mut editor.links[position]);
    let document = link.as_mut().map(|link| &mut link.document);
    let requests = layer::show(context, area, is_shown, |ui| editor.workspace.show(ui, document, &scene));
    let is_asking =
        editor.workspace.dialog.is_some() || scene.is_closing || (is_shown && egui::Popup::is_any_open(context));
    editor.has_pointer = is_asking || (is_shown && layer::has_pointer(context));
    editor.has_keyboard = is_asking || layer::has_keyboard(context);

    let mut picked = None;
    for request in requests {
        match (request, &mut link) {
            (Request::Camera(change), _) => {
                lens.into_iter().for_each(|(camera, path)| camera::apply(world, camera, path, change))
            }
            (Request::EditPath(path), _) => picked = Some(path),
            (Request::EditMotionOf(follower), Some(link)) => {
                _ = link.choose_follower(world, follower, &editor.asset_folder)
            }
            (Request::Play(_) | Request::Scrub(_), Some(link)) => control(world, link, request),
            (Request::Discard, _) => editor.discarded.extend(editor.current),
            (Request::StayOpen, _) => (editor.closing, editor.discarded) = default(),
            (_, None) => {}
        }
    }
    link.into_iter().for_each(|link| link.push(world));
    picked.into_iter().for_each(|path| editor.edit(path));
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
    for follower in link.fellows(world) {
        let Some(mut playback) = world.get_mut::<Playback>(follower) else { continue };
        match request {
            Request::Scrub(time) => playback.seek(Seek::Time(time)),
            Request::Play(true) if playback.is_finished() => playback.restart(),
            Request::Play(true) => playback.play(),
            _ => playback.pause(),
        }
    }
}

/// Keeps a request to close the main window from Bevy while there is unsaved work, and hands it back once the user
/// has saved or given up all of it.
pub fn hold_back_closing(
    mut editor: ResMut<Editor>,
    requests: Option<ResMut<Messages<WindowCloseRequested>>>,
    lesser_windows: Query<(), (With<Window>, Without<PrimaryWindow>)>,
) {
    let Some(mut requests) = requests else { return };
    if editor.unsaved().next().is_none() {
        requests.write_batch(editor.closing.drain(..).map(|window| WindowCloseRequested { window }));
    } else if requests.get_cursor().read(&requests).any(|request| !lesser_windows.contains(request.window)) {
        editor.closing.extend(requests.drain().map(|request| request.window));
    }
}
