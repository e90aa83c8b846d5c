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
        commands.spawn((Sprite::from_image(assets.load("embedded://sprites/bee.png")), Follows(path))).observe(restart);
    };
    app.add_systems(Startup, spawn_sprite).add_systems(Update, keep_sprite_size);
}

/// Paths come in metres and in pixels, so the sprite is sized on screen.
fn keep_sprite_size(lens: Single<&Projection>, mut sprite: Single<&mut Sprite>) {
    sprite.custom_size = Some(Vec2::splat(SPRITE_PIXELS * super::pixel(&lens)));
}
