//! A server with no window or renderer moves a ferry on a fixed tick, and prints what it would send to clients.
//!
//! `cargo run --example headless_server`

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_keypath::prelude::*;
use std::time::Duration;

fn main() {
    App::new()
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(10))))
        .add_plugins(KeypathPlugin::default().in_schedule(FixedUpdate))
        .insert_resource(Time::<Fixed>::from_hz(4.0))
        .add_systems(Startup, setup)
        .add_systems(FixedUpdate, broadcast.after(KeypathSystems::Move))
        .run();
}

fn setup(mut commands: Commands) {
    let stops = children![
        Keyframe::at(0.0, 0.0).named("harbour").with_time(0.0),
        Keyframe::at(40.0, 30.0).named("island").with_time(1.0).with_hold(0.5),
        Keyframe::at(100.0, 0.0).named("far shore").with_time(3.0),
    ];
    let path = commands.spawn((MotionPath::default(), stops)).id();
    commands
        .spawn((Follows(path), Motion::new(Rule::KeyTimes), FollowerPose::default()))
        .observe(|reached: On<KeyReached>| println!("at the {}", reached.name.as_deref().unwrap_or("?")))
        .observe(|_: On<Finished>, mut exit: MessageWriter<AppExit>| {
            exit.write(AppExit::Success);
        });
}

fn broadcast(time: Res<Time>, ferry: Single<&FollowerPose>) {
    println!("{:.2} s: position {:.1}, velocity {:.1}", time.elapsed_secs(), ferry.position, ferry.velocity);
}
