//! Waves march down branching roads, all from `assets/sequences/siege.sequence.ron`. Save that while this runs.
//! Space pauses, F runs twice as fast while it is held, and R starts again.
//!
//! `cargo run --features studio --example tower_defence`

use bevy::prelude::*;
use bevy_keypath::{
    CueReached, Member, MemberBorn, MemberGone, SequenceFinished, SequenceHandle, SequencePath, SequencePlayer,
    WaveCleared, prelude::*,
};

const TOWERS: [Vec2; 2] = [Vec2::new(-120.0, 70.0), Vec2::new(70.0, -70.0)];
const RANGE: f32 = 190.0;
const DAMAGE_A_SECOND: f32 = 1.2;

#[derive(Component)]
struct Health(f32);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (defend, draw_roads, control))
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands
        .spawn(SequenceHandle(assets.load("sequences/siege.sequence.ron")))
        .observe(dress)
        .observe(|gone: On<MemberGone>| info!("one of the {} has got through", gone.wave))
        .observe(|cleared: On<WaveCleared>| info!("the {} are gone", cleared.wave))
        .observe(|cue: On<CueReached>| info!("{}", cue.name))
        .observe(|_: On<SequenceFinished>| info!("the siege is over"));
}

fn dress(born: On<MemberBorn>, mut commands: Commands, assets: Res<AssetServer>) {
    let image = assets.load(format!("sprites/{}.png", born.kind));
    commands.entity(born.member).insert((
        Sprite { custom_size: Some(Vec2::splat(44.0)), ..Sprite::from_image(image) },
        Health(born.value("health").unwrap_or(1.0) as f32),
    ));
}

/// Towers slow the creeps in their range, and burn the one that is nearest to the gate.
fn defend(
    mut commands: Commands,
    mut creeps: Query<(Entity, &Transform, &mut Playback, &mut Health), With<Member>>,
    level: Single<&SequencePlayer>,
    time: Res<Time>,
    mut gizmos: Gizmos,
) {
    let reaches = |tower: Vec2, creep: &Transform| creep.translation.xy().distance(tower) < RANGE;
    for (_, creep, mut playback, _) in &mut creeps {
        playback.set_speed(if TOWERS.iter().any(|&tower| reaches(tower, creep)) { 0.6 } else { 1.0 });
    }
    let seconds = if level.is_paused() { 0.0 } else { time.delta_secs() * level.speed() as f32 };
    for tower in TOWERS {
        gizmos.circle_2d(tower, RANGE, Color::srgb(0.3, 0.6, 0.5)).resolution(64);
        gizmos.rect_2d(tower, Vec2::splat(28.0), Color::WHITE);
        let in_range = creeps.iter_mut().filter(|(_, creep, _, health)| reaches(tower, creep) && health.0 > 0.0);
        let leader = in_range.max_by(|(_, _, one, _), (_, _, other, _)| one.progress().total_cmp(&other.progress()));
        let Some((entity, creep, _, mut health)) = leader else { continue };
        gizmos.line_2d(tower, creep.translation.xy(), Color::srgb(1.0, 0.4, 0.3));
        health.0 -= DAMAGE_A_SECOND * seconds;
        if health.0 <= 0.0 {
            commands.entity(entity).despawn();
        }
    }
}

fn draw_roads(mut commands: Commands, roads: Query<Entity, Added<SequencePath>>) {
    for road in &roads {
        commands.entity(road).insert(PathGizmo::default());
    }
}

fn control(keys: Res<ButtonInput<KeyCode>>, mut level: Single<&mut SequencePlayer>) {
    level.set_speed(if keys.pressed(KeyCode::KeyF) { 2.0 } else { 1.0 });
    if keys.just_pressed(KeyCode::Space) {
        if level.is_paused() { level.play() } else { level.pause() }
    }
    if keys.just_pressed(KeyCode::KeyR) {
        level.restart();
    }
}
