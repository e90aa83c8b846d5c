//! A swarm on forty paths, showing what moving it costs each frame, apart from drawing it.
//!
//! `cargo run --release --features studio --example swarm -- 100000`

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use bevy_keypath::prelude::*;
use std::time::Instant;

const STRANDS: usize = 40;

#[derive(Resource)]
struct Cost {
    started: Instant,
    milliseconds: f64,
}

fn main() {
    let start = |mut cost: ResMut<Cost>| cost.started = Instant::now();
    let stop = |mut cost: ResMut<Cost>| {
        cost.milliseconds += 0.2 * (cost.started.elapsed().as_secs_f64() * 1e3 - cost.milliseconds)
    };
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default(), EguiPlugin::default()))
        .insert_resource(Cost { started: Instant::now(), milliseconds: 0.0 })
        .add_systems(Startup, setup)
        .add_systems(PostUpdate, start.after(KeypathSystems::BuildTimetables).before(KeypathSystems::Move))
        .add_systems(PostUpdate, stop.after(KeypathSystems::Move).before(KeypathSystems::SendEvents))
        .add_systems(EguiPrimaryContextPass, show_cost)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let count: usize = std::env::args().nth(1).and_then(|count| count.parse().ok()).unwrap_or(20_000);
    let strand = |index: usize| {
        let place = Transform::from_scale(Vec3::splat(0.9 + 0.02 * index as f32))
            .with_rotation(Quat::from_rotation_z(0.012 * index as f32 - 0.24));
        commands.spawn((PathHandle(assets.load("paths/eight.path.ron")), place)).id()
    };
    let strands: Vec<Entity> = (0..STRANDS).map(strand).collect();
    let (image, motion) = (assets.load("sprites/dart.png"), MotionHandle(assets.load("motions/curvature.motion.ron")));
    commands.spawn_batch((0..count).map(move |index| {
        let scatter = |step: f64| (index as f64 * step).fract();
        let color = Color::hsl(190.0 + 4.0 * (index % STRANDS) as f32, 0.9, 0.7);
        let playback = Playback::default()
            .starting_at(Seek::Time(6.0 * scatter(0.618_034)))
            .with_speed(0.4 + 0.3 * scatter(0.414_214));
        let sprite = Sprite { image: image.clone(), color, custom_size: Some(Vec2::splat(7.0)), ..default() };
        (sprite, Follows(strands[index % STRANDS]), motion.clone(), playback.without_key_events())
    }));
}

fn show_cost(
    mut contexts: EguiContexts,
    cost: Res<Cost>,
    followers: Query<(), With<Follows>>,
    time: Res<Time<Real>>,
) -> Result {
    egui::Window::new("Swarm").show(contexts.ctx_mut()?, |ui| {
        ui.label(format!("Moving {} followers: {:.2} ms", followers.count(), cost.milliseconds));
        ui.label(format!("The whole frame: {:.1} ms", time.delta_secs() * 1e3));
    });
    Ok(())
}
