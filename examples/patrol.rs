//! A guard walks back and forth, waits at each post, and turns red at the gate. Space pauses it.
//!
//! `cargo run --features studio --example patrol`

use bevy::prelude::*;
use bevy_keypath::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (pause, count_rounds))
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let posts = children![
        Keyframe::at(-450.0, -120.0).named("barracks").with_hold(1.0),
        Keyframe::at(-180.0, 110.0),
        Keyframe::at(60.0, -40.0).named("gate").with_hold(1.5),
        Keyframe::at(450.0, 130.0).named("tower").with_hold(1.0),
    ];
    let route = commands.spawn((MotionPath::default(), PathGizmo::default(), posts)).id();
    // Under `Limits` it eases to a stop at every hold.
    let walk = Motion::new(Rule::limits(300.0, 400.0, 400.0, 500.0))
        .repeating(Repeat::PingPong)
        .facing(Facing::Tangent2d)
        .turning_around();
    commands.spawn((Sprite::from_image(assets.load("sprites/dart.png")), Follows(route), walk)).observe(report);
}

fn report(reached: On<KeyReached>, mut sprites: Query<&mut Sprite>) -> Result {
    info!("reached {}", reached.name.as_deref().unwrap_or("a bend"));
    let is_at_the_gate = reached.name.as_deref() == Some("gate");
    sprites.get_mut(reached.entity)?.color = if is_at_the_gate { Color::srgb(1.0, 0.3, 0.3) } else { Color::WHITE };
    Ok(())
}

fn count_rounds(mut laps: MessageReader<LapCompleted>) {
    laps.read().for_each(|lap| info!("{} lengths walked", lap.laps));
}

fn pause(keys: Res<ButtonInput<KeyCode>>, mut playback: Single<&mut Playback>) {
    if keys.just_pressed(KeyCode::Space) {
        if playback.is_paused() { playback.play() } else { playback.pause() }
    }
}
