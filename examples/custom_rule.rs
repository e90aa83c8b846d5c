//! A rule in Rust slows the car in a patch of mud, on top of slowing for bends. The marks show its frames.
//!
//! `cargo run --features studio --example custom_rule`

use bevy::{math::DVec3, prelude::*};
use bevy_keypath::prelude::*;

const MUD: DVec3 = DVec3::new(40.0, -150.0, 0.0);
const MUD_RADIUS: f64 = 110.0;

fn main() {
    let draw_mud = |mut gizmos: Gizmos| {
        drop(gizmos.circle_2d(MUD.as_vec3().truncate(), MUD_RADIUS as f32, Color::srgb(0.7, 0.45, 0.2)))
    };
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, draw_mud)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let track = commands
        .spawn((
            PathHandle(assets.load("paths/track.path.ron")),
            PathGizmo::default().with_frame_marks(15.0).with_comb(),
        ))
        .id();

    let mud = Rule::by_place(|place| if place.position.distance(MUD) < MUD_RADIUS { 0.2 } else { 1.0 });
    let motion = Motion::new(Rule::Product(vec![mud, Rule::curvature(0.4)]))
        .lasting(8.0)
        .repeating(Repeat::Loop)
        .facing(Facing::Tangent2d);
    commands.spawn((Sprite::from_image(assets.load("sprites/car.png")), Follows(track), motion));
}
