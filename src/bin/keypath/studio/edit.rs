//! `keypath edit`: the editor on one path, with a sprite that never stops.

use crate::{arguments::Edit, output::Outcome};
use bevy::prelude::*;
use bevy_keypath::{editor::Editor, prelude::*};

const SPRITE_PIXELS: f32 = 40.0;

/// Reads the files into the editor, and returns the entity that will show the path.
pub fn open(app: &mut App, edit: &Edit) -> Outcome<Entity> {
    let (path, mut editor) = (app.world_mut().spawn_empty().id(), Editor::default());
    let notes = editor.open(path, edit.file.as_deref(), edit.motion.as_deref(), &edit.import.options())?;
    notes.into_iter().for_each(crate::output::note);
    app.insert_resource(editor);
    Ok(path)
}

pub fn install(app: &mut App, path: Entity) {
    let spawn_sprite = move |mut commands: Commands, assets: Res<AssetServer>| {
        let restart = |finish: On<Finished>, mut followers: Query<&mut Playback>| {
            followers.get_mut(finish.entity).into_iter().for_each(|mut playback| playback.restart());
        };
        commands.entity(path).insert(Transform::IDENTITY);
        commands.spawn(Follows(path)).observe(restart);
        commands.spawn(Sprite::from_image(assets.load("embedded://sprites/bee.png")));
    };
    let placing = show_follower.after(KeypathSystems::Move).before(TransformSystems::Propagate);
    app.add_systems(Startup, spawn_sprite).add_systems(PostUpdate, placing);
}

/// The sprite stands in for the follower. It faces the camera, so that no view shows it edge on, and it is sized on
/// screen, since paths come in metres and in pixels.
fn show_follower(
    camera: Single<(&Projection, &Transform), Without<Sprite>>,
    follower: Single<(&Playback, &Transform), Without<Sprite>>,
    path: Single<&Path>,
    sprite: Single<(&mut Sprite, &mut Transform, &mut Visibility)>,
) {
    let ((lens, eye), (playback, follower), (mut sprite, mut place, mut visibility)) =
        (*camera, *follower, sprite.into_inner());
    let timetable = playback.timetable().filter(|_| path.length() > 0.0);
    visibility.set_if_neq(if timetable.is_some() { Visibility::Visible } else { Visibility::Hidden });
    let is_3d = timetable.is_some_and(|timetable| {
        matches!(timetable.motion().facing, Facing::Upright | Facing::Yaw | Facing::MinimalTwist | Facing::Keyed3d)
    });
    let ahead = eye.rotation.inverse() * follower.rotation * if is_3d { Vec3::NEG_Z } else { Vec3::X };
    *place = follower.with_rotation(eye.rotation * Quat::from_rotation_z(ahead.truncate().to_angle()));
    sprite.custom_size = Some(Vec2::splat(SPRITE_PIXELS * super::pixel(lens)));
}
