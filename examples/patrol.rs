//! A guard walks round a room, waits at each post, and turns red at the gate. Space pauses it.
//!
//! `cargo run --features studio --example patrol`

use bevy::prelude::*;
use bevy_keypath::{PathMark, PathMarks, prelude::*};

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
        Keyframe::at(-420.0, -220.0).named("barracks").with_hold(1.0),
        Keyframe::at(420.0, -220.0),
        Keyframe::at(420.0, 220.0).named("tower").with_hold(1.0),
        Keyframe::at(-420.0, 220.0),
    ];
    // A mark does what a key does, anywhere along a leg.
    let gate = PathMarks(vec![PathMark::at_distance(420.0).named("gate").with_hold(1.5)]);
    let room = MotionPath::closed().with_spline(Spline::Linear);
    let path = commands.spawn((room, gate, PathGizmo::default(), posts)).id();
    // Under `Limits` it eases to a stop at every hold and corner.
    let walk = Motion::new(Rule::limits(300.0, 400.0, 400.0, 500.0))
        .repeating(Repeat::Loop)
        .facing(Facing::Tangent2d)
        .with_turn_distance(60.0);
    commands.spawn((Sprite::from_image(assets.load("sprites/dart.png")), Follows(path), walk)).observe(report);
}

fn report(reached: On<KeyReached>, mut sprites: Query<&mut Sprite>) -> Result {
    info!("reached {}", reached.name.as_deref().unwrap_or("a corner"));
    let is_at_the_gate = reached.name.as_deref() == Some("gate");
    sprites.get_mut(reached.entity)?.color = if is_at_the_gate { Color::srgb(1.0, 0.3, 0.3) } else { Color::WHITE };
    Ok(())
}

fn count_rounds(mut laps: MessageReader<LapCompleted>) {
    laps.read().for_each(|lap| info!("{} rounds walked", lap.laps));
}

fn pause(keys: Res<ButtonInput<KeyCode>>, mut playback: Single<&mut Playback>) {
    if keys.just_pressed(KeyCode::Space) {
        if playback.is_paused() { playback.play() } else { playback.pause() }
    }
}
