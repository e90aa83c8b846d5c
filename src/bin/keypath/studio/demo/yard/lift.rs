//! A lift that can be called to another floor at any time.

use super::stage::{Builder, Click, LIT, RAIL, Scenery, WALL};
use bevy::prelude::*;
use bevy_keypath::{Plan, Trip, prelude::*};

const X: f32 = 80.0;
const FLOORS: [f32; 4] = [-165.0, -55.0, 55.0, 165.0];

/// The floor that it was last called to.
#[derive(Component)]
pub struct Lift(usize);

fn to(floor: usize) -> Plan {
    Plan::new().go_to(Trip::to(Seek::KeyIndex(floor)).with_limits(160.0, 130.0, 130.0))
}

pub fn spawn(builder: &mut Builder) {
    let shaft = builder.commands.spawn(Shape::from(Keyframes::through(FLOORS.map(|y| Vec2::new(X, y))))).id();
    let cabin = Sprite::from_color(Color::srgb_u8(255, 184, 64), Vec2::new(44.0, 66.0));
    builder.follower(cabin, Vec2::ZERO, (Lift(0), Follows(shaft), Playback::default().with_plan(to(0))));
}

pub fn call(click: Res<Click>, lift: Single<(&mut Lift, &mut Playback)>) {
    let (mut lift, mut playback) = lift.into_inner();
    let is_clicked =
        |y: &f32| click.0.is_some_and(|at| (X - 45.0..X + 80.0).contains(&at.x) && (at.y - y).abs() <= 55.0);
    if let Some(floor) = FLOORS.iter().position(is_clicked) {
        lift.0 = floor;
        playback.set_plan(to(floor));
    }
}

pub fn draw(mut scenery: ResMut<Scenery>, lift: Single<(&Lift, &Playback)>) {
    scenery.0.line(&[Vec2::new(X, -206.0), Vec2::new(X, 206.0)], 56.0, WALL);
    for (floor, y) in FLOORS.into_iter().enumerate() {
        scenery.0.line(&[Vec2::new(X - 36.0, y - 35.0), Vec2::new(X + 70.0, y - 35.0)], 4.0, RAIL);
        scenery.0.dot(Vec2::new(X + 52.0, y), 11.0, if lift.0.0 == floor && lift.1.has_plan() { LIT } else { RAIL });
    }
}
