//! A camera and two actors, from `assets/sequences/meeting.sequence.ron`. Enter skips to the end, and the gate opens
//! all the same. Space plays it again.
//!
//! `cargo run --features studio --example cutscene`

use bevy::prelude::*;
use bevy_keypath::{Bindings, CueReached, SequenceFinished, SequenceHandle, SequencePlayer, prelude::*};

#[derive(Component)]
struct Figure(Color);

#[derive(Resource, Default)]
struct Gate {
    is_open: bool,
}

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .init_resource::<Gate>()
        .add_systems(Startup, setup)
        .add_systems(Update, (draw_set, zoom, control))
        .add_observer(take_cue)
        .add_observer(|_: On<SequenceFinished>| info!("the end"))
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    // In a game with PBR this is a `Camera3d`. Without it, Bevy draws gizmos only through a 2D camera.
    let camera = commands.spawn((Camera2d, Projection::from(PerspectiveProjection::default()))).id();
    let visitor = commands.spawn((Figure(Color::srgb(1.0, 0.7, 0.3)), Transform::default())).id();
    let guard = commands.spawn((Figure(Color::srgb(0.4, 0.7, 1.0)), Transform::default())).id();
    commands.spawn((
        SequenceHandle(assets.load("sequences/meeting.sequence.ron")),
        Bindings::new().with("camera", camera).with("visitor", visitor).with("guard", guard),
    ));
}

/// Hears the sequence's own cues, and those of its actors' plans.
fn take_cue(cue: On<CueReached>, mut gate: ResMut<Gate>) {
    match &*cue.name {
        "open the gate" => gate.is_open = true,
        line => info!("{line}"),
    }
}

fn zoom(camera: Single<(&Playback, &mut Projection)>) -> Result {
    let (playback, mut projection) = camera.into_inner();
    if let (Some(degrees), Projection::Perspective(lens)) = (playback.value("fov")?, &mut *projection) {
        lens.fov = degrees.to_radians() as f32;
    }
    Ok(())
}

fn control(keys: Res<ButtonInput<KeyCode>>, mut scene: Single<&mut SequencePlayer>, mut gate: ResMut<Gate>) {
    if keys.just_pressed(KeyCode::Enter) {
        scene.skip_to_end();
    }
    if keys.just_pressed(KeyCode::Space) {
        scene.restart();
        gate.is_open = false;
    }
}

fn draw_set(mut gizmos: Gizmos, figures: Query<(&Transform, &Figure)>, gate: Res<Gate>) {
    let floor = Quat::from_rotation_x(std::f32::consts::FRAC_PI_2);
    gizmos.grid(floor, UVec2::splat(32), Vec2::splat(5.0), Color::srgb(0.3, 0.32, 0.36));
    for x in [-12.0, 12.0] {
        gizmos.cube(Transform::from_xyz(x, 4.0, 0.0).with_scale(Vec3::new(18.0, 8.0, 1.5)), Color::WHITE);
    }
    let (height, color) =
        if gate.is_open { (8.0, Color::srgb(0.4, 1.0, 0.5)) } else { (2.5, Color::srgb(1.0, 0.3, 0.3)) };
    gizmos.cube(Transform::from_xyz(0.0, height, 0.0).with_scale(Vec3::new(6.0, 5.0, 0.4)), color);
    for (transform, figure) in &figures {
        gizmos.cube(transform.with_scale(Vec3::new(1.4, 2.0, 0.8)), figure.0);
        gizmos.sphere(transform.translation + Vec3::Y * 1.6, 0.6, figure.0);
    }
}
