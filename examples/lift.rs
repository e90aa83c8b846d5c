//! A lift that speeds up and brakes within limits. Press 1 to 4 at any time, or hold Shift to queue a floor.
//!
//! `cargo run --features studio --example lift`

use bevy::prelude::*;
use bevy_keypath::{Arrived, Plan, Trip, prelude::*};

const BUTTONS: [KeyCode; 4] = [KeyCode::Digit1, KeyCode::Digit2, KeyCode::Digit3, KeyCode::Digit4];

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KeypathPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, call)
        .run();
}

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    let floors = Keyframes::through([-240.0, -80.0, 80.0, 240.0].map(|y| Vec2::new(0.0, y)));
    let shaft = commands.spawn((Shape::from(floors), PathGizmo::default())).id();
    let cabin = Sprite::from_color(Color::srgb(1.0, 0.7, 0.25), Vec2::new(70.0, 100.0));
    commands
        .spawn((cabin, Follows(shaft), Playback::default().with_plan(Plan::new().stop())))
        .observe(|arrived: On<Arrived>| info!("at floor {:?}", arrived.key.map(|key| key + 1)));
}

fn call(keys: Res<ButtonInput<KeyCode>>, mut lift: Single<&mut Playback>) {
    let Some(floor) = BUTTONS.iter().position(|&button| keys.just_pressed(button)) else { return };
    let plan = Plan::new().go_to(Trip::to(Seek::KeyIndex(floor)).with_limits(220.0, 160.0, 160.0)).wait(1.0);
    if keys.pressed(KeyCode::ShiftLeft) { lift.extend_plan(plan) } else { lift.set_plan(plan) }
}
