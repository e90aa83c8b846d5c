//! Kinematic bodies in real avian, driven by the manual's lines.

mod recipe;

use avian3d::prelude::*;
use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*};
use bevy_keypath::{Key, prelude::*};
use std::time::Duration;

const TICKS_A_SECOND: u32 = 64;

fn game() -> App {
    let mut app = crate::app(Duration::from_secs(1) / TICKS_A_SECOND);
    app.add_plugins(recipe::platforms);
    app.finish();
    // With two bodies, handing systems to threads takes far longer than running them.
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    app.update();
    app
}

/// Holds at the ends and on the way, a climb, and sharp and rounded corners.
fn ferry_line() -> Keyframes {
    let keys = [
        Key::new([5.0, 0.0, 0.0]).with_hold(1.5),
        Key::new([12.0, 0.0, 0.0]),
        Key::new([12.0, 0.0, 12.0]).with_hold(1.0),
        Key::new([12.0, 3.0, 20.0]).with_radius(3.0),
        Key::new([0.0, 3.0, 20.0]).with_hold(1.5),
    ];
    Keyframes::new(keys).with_spline(Spline::Linear)
}

fn pose_of(app: &App, body: Entity) -> (Vec3, Quat) {
    (app.world().get::<Position>(body).unwrap().0, app.world().get::<Rotation>(body).unwrap().0)
}

fn angle(a: Quat, b: Quat) -> f32 {
    2.0 * (a * b.conjugate()).xyz().length()
}

#[test]
fn a_crate_rides_a_platform_for_ten_minutes_and_the_platform_does_not_drift() {
    let mut app = game();
    let mut motion = Motion::new(Rule::limits(2.0, 2.0, 2.0, 2.0)).repeating(Repeat::PingPong).facing(Facing::Yaw);
    motion.turn_distance = 4.0;
    let timetable = Timetable::new(&ferry_line().build().unwrap(), &motion).unwrap();
    let path = app.world_mut().spawn(Shape::from(ferry_line())).id();
    let platform = app.world_mut().spawn((recipe::platform(path, motion), Friction::new(1.0))).id();
    let load =
        (RigidBody::Dynamic, Collider::cuboid(1.0, 0.5, 1.0), Friction::new(1.0), Transform::from_xyz(5.0, 0.5, 0.0));
    let load = app.world_mut().spawn(load).id();

    let (mut drift, mut twist, mut slide, mut lift) = (0.0_f32, 0.0_f32, 0.0_f32, 0.0_f32);
    // An end's hold is kept once, so each pass after the first leaves one out.
    let (first, last) = (1.5, timetable.duration());
    for tick in 1..=600 * TICKS_A_SECOND {
        app.update();
        let there_and_back = (f64::from(tick) / f64::from(TICKS_A_SECOND)) % (2.0 * last - 2.0 * first);
        let time = if there_and_back < last { there_and_back } else { 2.0 * last - first - there_and_back };
        let ((position, rotation), wanted) = (pose_of(&app, platform), timetable.pose(time));
        let on_board = rotation.inverse() * (pose_of(&app, load).0 - position);
        (drift, twist) = (drift.max(position.distance(wanted.position)), twist.max(angle(rotation, wanted.rotation)));
        (slide, lift) = (slide.max(on_board.xz().abs().max_element()), lift.max((on_board.y - 0.5).abs()));
    }
    println!("drift {drift} m and {twist} rad; the crate slid {slide} m and lifted {lift} m");
    assert!(app.world().get::<Playback>(platform).unwrap().laps() >= 18);
    assert!(drift < 1e-5 && twist < 1e-5, "the platform drifted by {drift} m and {twist} rad");
    assert!(slide < 0.1 && lift < 0.01, "the crate slid {slide} m and lifted {lift} m");
}

#[test]
fn a_seek_moves_a_platform_without_flinging_what_stands_on_it() {
    let mut app = game();
    let path = app.world_mut().spawn(Shape::from(ferry_line())).id();
    let platform = app.world_mut().spawn(recipe::platform(path, Motion::default().at_speed(1.5))).id();
    let load = app
        .world_mut()
        .spawn((RigidBody::Dynamic, Collider::cuboid(1.0, 0.5, 1.0), Transform::from_xyz(5.0, 0.5, 0.0)))
        .id();
    (0..32).for_each(|_| app.update());
    app.world_mut().get_mut::<Playback>(platform).unwrap().seek(Seek::KeyIndex(4));
    (0..4).for_each(|_| app.update());
    assert!(pose_of(&app, platform).0.distance(Vec3::new(0.0, 3.0, 20.0)) < 1e-4);
    assert!(app.world().get::<LinearVelocity>(load).unwrap().length() < 1.0);
}
