//! A wave of bees flies through a maze. A tower slows those in its range and aims at the one furthest along.
//!
//! `cargo run --features studio --example tower_defence`

use bevy::{prelude::*, time::common_conditions::on_timer};
use bevy_keypath::prelude::*;
use std::time::Duration;

const TOWER: Vec2 = Vec2::new(-60.0, 0.0);
const RANGE: f32 = 210.0;
const CELL: f32 = 120.0;
/// The cells at which the road turns, and its two ends.
const BENDS: [[i32; 2]; 8] = [[-5, -2], [-3, -2], [-3, 1], [1, 1], [1, -2], [3, -2], [3, 2], [5, 2]];

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (send_a_bee.run_if(on_timer(Duration::from_millis(350))), defend))
        .add_observer(|escaped: On<Finished>, mut commands: Commands| commands.entity(escaped.entity).despawn())
        .run();
}

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    let centre = |cell: IVec2| cell.as_vec2() * CELL;
    let road = Keyframes::through(BENDS.map(IVec2::from).map(centre)).with_spline(Spline::Rounded(60.0));
    commands.spawn((Shape::from(road), PathGizmo::default()));
    let cells = (-5..=5).flat_map(|x| (-3..=3).map(move |y| IVec2::new(x, y)));
    let is_on = |cell: IVec2, leg: &[[i32; 2]]| IRect::from_corners(leg[0].into(), leg[1].into()).contains(cell);
    for wall in cells.filter(|&cell| !BENDS.windows(2).any(|leg| is_on(cell, leg))) {
        let block = Sprite::from_color(Color::srgb(0.1, 0.11, 0.13), Vec2::splat(CELL - 4.0));
        commands.spawn((block, Transform::from_translation(centre(wall).extend(-1.0))));
    }
}

fn send_a_bee(mut commands: Commands, road: Single<Entity, With<Path>>, assets: Res<AssetServer>, mut sent: Local<u8>) {
    *sent = (*sent + 1) % 3;
    commands.spawn((
        Sprite { custom_size: Some(Vec2::splat(44.0)), ..Sprite::from_image(assets.load("sprites/bee.png")) },
        Follows(*road),
        Motion::default().at_speed(260.0).facing(Facing::Tangent2d),
        Placement::offset(26.0 * (f32::from(*sent) - 1.0), 0.0),
    ));
}

fn defend(mut bees: Query<(&Transform, &mut Playback)>, mut gizmos: Gizmos) {
    let is_in_range = |bee: &Transform| bee.translation.truncate().distance(TOWER) < RANGE;
    for (bee, mut playback) in &mut bees {
        playback.set_speed(if is_in_range(bee) { 0.45 } else { 1.0 });
    }
    gizmos.circle_2d(TOWER, RANGE, Color::srgb(0.3, 0.6, 0.5)).resolution(64);
    gizmos.rect_2d(TOWER, Vec2::splat(28.0), Color::WHITE);
    let in_range = bees.iter().filter(|(bee, _)| is_in_range(bee));
    if let Some((leader, _)) = in_range.max_by(|a, b| a.1.distance().total_cmp(&b.1.distance())) {
        gizmos.line_2d(TOWER, leader.translation.truncate(), Color::srgb(1.0, 0.4, 0.3));
    }
}
