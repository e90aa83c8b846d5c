//! Two mirrored files of ships weave down one shared pattern, and a gun leads its shots at them.
//!
//! `cargo run --features studio --example shooter_wave`

use bevy::{prelude::*, time::common_conditions::on_timer};
use bevy_keypath::{Arrived, Forecast, PathOrigin, Plan, prelude::*};
use std::time::Duration;

const GUN: Vec2 = Vec2::new(0.0, -330.0);
const SHOT_SPEED: f64 = 420.0;

#[derive(Resource)]
struct Weave(Entity);

#[derive(Component)]
struct Ship;

/// On a ship that a shot is on its way to.
#[derive(Component)]
struct Doomed;

fn main() {
    let every = |seconds: f64| on_timer(Duration::from_secs_f64(seconds));
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, (send_a_wave.run_if(run_once.or_eager(every(5.0))), fire.run_if(every(0.45))))
        .add_observer(|escaped: On<Finished>, mut commands: Commands| commands.entity(escaped.entity).despawn())
        .run();
}

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    commands.spawn((Sprite::from_color(Color::WHITE, Vec2::splat(26.0)), Transform::from_translation(GUN.extend(0.0))));
    let weave = Keyframes::through([[0.0, 0.0], [90.0, -65.0], [0.0, -130.0], [-90.0, -195.0], [0.0, -260.0]]);
    let weave = commands.spawn(Shape::from(weave)).id();
    commands.insert_resource(Weave(weave));
}

fn send_a_wave(mut commands: Commands, weave: Res<Weave>, assets: Res<AssetServer>) {
    for (place, side) in (0..6).flat_map(|place| [(place, -1.0), (place, 1.0)]) {
        commands.spawn((
            Ship,
            Sprite { custom_size: Some(Vec2::splat(40.0)), ..Sprite::from_image(assets.load("sprites/dart.png")) },
            Follows(weave.0),
            Motion::default().at_speed(230.0).repeating(Repeat::Times(3)).facing(Facing::Tangent2d),
            PathOrigin::at([260.0 * side, 390.0]).flipped(side < 0.0, false).advancing(),
            Playback::default().with_plan(Plan::new().wait(0.3 * f64::from(place))),
        ));
    }
}

fn fire(mut commands: Commands, forecast: Forecast, ships: Query<Entity, (With<Ship>, Without<Doomed>)>) {
    let chances = ships.iter().filter_map(|ship| Some((ship, forecast.intercept(ship, GUN, SHOT_SPEED, 1.2)?)));
    let Some((ship, hit)) = chances.min_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds)) else { return };
    commands.entity(ship).insert(Doomed);
    let shot = (
        Sprite::from_color(Color::srgb(1.0, 0.4, 0.3), Vec2::splat(10.0)),
        Transform::from_translation(GUN.extend(0.0)),
    );
    commands
        .spawn((shot, Motion::default().at_speed(SHOT_SPEED)))
        .queue(Plan::new().go_through([hit.pose.position]))
        .observe(move |arrived: On<Arrived>, mut commands: Commands| {
            commands.entity(arrived.entity).despawn();
            commands.entity(ship).try_despawn();
        });
}
