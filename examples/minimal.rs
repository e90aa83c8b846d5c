//! A bee flies through three keys, slowing in the bend.
//!
//! `cargo run --features studio --example minimal`

use bevy::prelude::*;
use bevy_keypath::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, KeypathPlugin::default())).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let keys = children![Keyframe::at(-400.0, -100.0), Keyframe::at(0.0, 200.0), Keyframe::at(400.0, -100.0)];
    let path = commands.spawn((MotionPath::default(), keys)).id();
    commands.spawn((
        Sprite::from_image(assets.load("sprites/bee.png")),
        Follows(path),
        // Save this file while the example runs, and the bee changes its ways.
        MotionHandle(assets.load("motions/curvature.motion.ron")),
    ));
}
