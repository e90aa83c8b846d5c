//! A camera shot from keys: it pans on the spot, flies past a tower and zooms in on a chest. Space plays it again.
//!
//! `cargo run --features studio --example cutscene`

use bevy::prelude::*;
use bevy_keypath::{Key, KeyRotation, prelude::*};

const TOWER: Vec3 = Vec3::new(0.0, 9.0, 0.0);
const CHEST: Vec3 = Vec3::new(22.0, 1.0, -20.0);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (draw_set, zoom, replay))
        .run();
}

fn setup(mut commands: Commands) {
    let horizon = KeyRotation::YawPitchRoll { yaw: 30.0, pitch: 0.0, roll: 0.0 };
    let shot = Keyframes::new([
        // Two keys at one place make a pan.
        Key::new([-30.0, 4.0, 30.0]).with_rotation(horizon).with_value("fov", 70.0),
        Key::new([-30.0, 4.0, 30.0]).with_time(3.0).looking_at(TOWER).with_value("fov", 50.0),
        Key::new([6.0, 16.0, 26.0]).with_time(7.0).looking_at(TOWER).with_roll(12.0).with_value("fov", 65.0),
        Key::new([24.0, 8.0, 6.0]).with_time(11.0).looking_at(CHEST).with_value("fov", 55.0),
        Key::new([24.0, 8.0, 6.0]).with_time(13.0).with_value("fov", 14.0),
    ]);
    let shot = commands.spawn(Shape::from(shot)).id();
    commands.spawn((
        // In a game with PBR this is a `Camera3d`. Without it, Bevy draws gizmos only through a 2D camera.
        Camera2d,
        Projection::from(PerspectiveProjection::default()),
        Follows(shot),
        Motion::new(Rule::KeyTimes).facing(Facing::Keyed3d),
    ));
}

fn zoom(camera: Single<(&Playback, &mut Projection)>) -> Result {
    let (playback, mut projection) = camera.into_inner();
    if let (Some(degrees), Projection::Perspective(lens)) = (playback.value("fov")?, &mut *projection) {
        lens.fov = degrees.to_radians() as f32;
    }
    Ok(())
}

fn replay(keys: Res<ButtonInput<KeyCode>>, mut playback: Single<&mut Playback>) {
    if keys.just_pressed(KeyCode::Space) {
        playback.restart();
    }
}

fn draw_set(mut gizmos: Gizmos) {
    let floor = Quat::from_rotation_x(std::f32::consts::FRAC_PI_2);
    gizmos.grid(floor, UVec2::splat(32), Vec2::splat(5.0), Color::srgb(0.3, 0.32, 0.36));
    gizmos.cube(Transform::from_translation(TOWER).with_scale(Vec3::new(6.0, 18.0, 6.0)), Color::WHITE);
    gizmos.cube(Transform::from_translation(CHEST).with_scale(Vec3::new(3.0, 2.0, 2.0)), Color::srgb(1.0, 0.7, 0.3));
}
