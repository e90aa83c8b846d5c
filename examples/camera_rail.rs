//! A camera rides a closed 3D rail and banks into its bends. Space makes it watch the middle instead.
//!
//! `cargo run --features studio --example camera_rail`

use bevy::prelude::*;
use bevy_keypath::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (draw_city, switch_view))
        .run();
}

fn setup(mut commands: Commands) {
    let keys = [
        [-30.0, 4.0, 0.0],
        [-18.0, 9.0, -24.0],
        [10.0, 3.0, -14.0],
        [32.0, 12.0, -6.0],
        [20.0, 6.0, 26.0],
        [-12.0, 3.0, 18.0],
    ];
    let rail = commands
        .spawn((Shape::from(Keyframes::through(keys).closed()), PathGizmo::default().with_frame_marks(4.0)))
        .id();
    commands.spawn((
        // In a game with PBR this is a `Camera3d`. Without it, Bevy draws gizmos only through a 2D camera.
        Camera2d,
        Projection::from(PerspectiveProjection { fov: 1.1, ..default() }),
        Follows(rail),
        Motion::new(Rule::curvature(0.33)).lasting(18.0).repeating(Repeat::Loop).facing(Facing::Upright).with_bank(5.0),
        Placement::offset(0.0, 2.0),
    ));
}

fn switch_view(
    mut commands: Commands,
    keys: Res<ButtonInput<KeyCode>>,
    camera: Single<(Entity, Has<LookAt>), With<Camera>>,
) {
    let (camera, is_watching) = *camera;
    if keys.just_pressed(KeyCode::Space) && is_watching {
        commands.entity(camera).remove::<LookAt>();
    } else if keys.just_pressed(KeyCode::Space) {
        commands.entity(camera).insert(LookAt::Point(Vec3::Y * 5.0));
    }
}

fn draw_city(mut gizmos: Gizmos) {
    gizmos.grid(
        Quat::from_rotation_x(std::f32::consts::FRAC_PI_2),
        UVec2::splat(24),
        Vec2::splat(5.0),
        Color::srgb(0.3, 0.32, 0.36),
    );
    for (x, z, height) in [
        (0.0, 0.0, 14.0),
        (-14.0, -8.0, 7.0),
        (16.0, 8.0, 9.0),
        (8.0, -32.0, 16.0),
        (-40.0, 22.0, 12.0),
        (46.0, 14.0, 18.0),
    ] {
        gizmos.cube(
            Transform::from_xyz(x, height / 2.0, z).with_scale(Vec3::new(6.0, height, 6.0)),
            Color::srgb(1.0, 0.7, 0.3),
        );
    }
}
