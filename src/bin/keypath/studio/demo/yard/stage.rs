//! What the parts of the scene share.

use crate::studio::demo::ink::Ink;
use bevy::prelude::*;
use bevy_keypath::prelude::*;

pub const WALL: Color = Color::srgb_u8(40, 46, 66);
pub const RAIL: Color = Color::srgb_u8(104, 116, 146);
pub const LIT: Color = Color::srgb_u8(56, 214, 176);

/// Where the scene was clicked in this frame.
#[derive(Resource, Default)]
pub struct Click(pub Option<Vec2>);

/// Scenery for the scene's ink, drawn afresh on each frame.
#[derive(Resource, Default)]
pub struct Scenery(pub Ink);

/// Spawns the scene's sprites.
pub struct Builder<'a, 'w, 's> {
    pub commands: Commands<'w, 's>,
    pub picture: &'a dyn Fn(&str) -> Handle<Image>,
    pub stage: Entity,
}

impl Builder<'_, '_, '_> {
    pub fn follower(&mut self, sprite: Sprite, at: Vec2, bundle: impl Bundle) -> EntityCommands<'_> {
        let place =
            (Transform::from_translation(at.extend(1.0)), Placement::default().keeping_z(), ChildOf(self.stage));
        self.commands.spawn((sprite, place, bundle))
    }

    pub fn sprite(&self, picture: &str, size: f32) -> Sprite {
        Sprite { custom_size: Some(Vec2::splat(size)), ..Sprite::from_image((self.picture)(picture)) }
    }
}

pub fn outline(path: &Path) -> Vec<Vec2> {
    path.polyline(12, 2_000).map(|point| point.truncate().as_vec2()).collect()
}
