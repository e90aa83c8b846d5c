//! A road that is laid ahead of a runner and taken up behind it, for ever, with a camera that tracks it.
//!
//! `cargo run --features studio --example endless_runner`

use bevy::prelude::*;
use bevy_keypath::{Plan, Tracking, prelude::*};

fn main() {
    App::new().add_plugins((DefaultPlugins, KeypathPlugin::default())).add_systems(Startup, setup).run();
}

fn key(index: u32) -> impl Bundle {
    Keyframe::at(200.0 * index as f32, 160.0 * (1.9 * index as f32).sin())
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    // A local spline, so that keys which come and go far away leave the road under the runner alone.
    let road = commands.spawn((MotionPath::default().with_spline(Spline::S(1)), PathGizmo::default())).id();
    (0..12).for_each(|index| _ = commands.spawn((key(index), ChildOf(road))));
    let (motion, playback) = (Motion::default().at_speed(300.0), Playback::default().keeping_place());
    let car = Sprite { custom_size: Some(Vec2::splat(56.0)), ..Sprite::from_image(assets.load("sprites/car.png")) };
    let runner = commands
        .spawn((car, Follows(road), motion.clone().facing(Facing::Tangent2d), playback.clone()))
        .observe(
            move |reached: On<KeyReached>, keys: Query<&Children>, mut commands: Commands, mut laid: Local<u32>| {
                if let (6.., Ok(keys)) = (reached.key, keys.get(road)) {
                    commands.entity(keys[0]).despawn();
                    commands.spawn((key(12 + *laid), ChildOf(road)));
                    *laid += 1;
                }
            },
        )
        .id();
    commands.spawn((
        Camera2d,
        Follows(road),
        motion,
        playback.with_plan(Plan::new().track(Tracking::of(runner).with_lag(0.4))),
    ));
}
