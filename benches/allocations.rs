//! How often a steady frame allocates. Counting slows threads down, so this is apart from the timed benchmark.

use bevy::{ecs::schedule::SingleThreadedExecutor, prelude::*, time::TimeUpdateStrategy};
use bevy_keypath::prelude::*;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use std::{alloc::System, time::Duration};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const FRAMES: usize = 300;

fn main() {
    println!("allocations a frame, with no plugin: {}", per_frame(headless()));
    for count in [10_000, 100_000] {
        println!("allocations a frame, {count} followers: {}", per_frame(crowd(count)));
    }
}

fn headless() -> App {
    let mut app = App::new();
    app.add_plugins(MinimalPlugins).insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    app
}

fn crowd(count: usize) -> App {
    let mut app = headless();
    let world = app.add_plugins(KeypathPlugin::default()).world_mut();
    let ring = Keyframes::through((0..18).map(|key| 300.0 * Vec2::from_angle(key as f32 / 3.0))).closed();
    let path = world.spawn(Shape::from(ring)).id();
    let parent = world.spawn(Transform::from_xyz(1.0, 5.0, 0.0)).id();
    let motion = Motion::default().repeating(Repeat::Loop).facing(Facing::Tangent2d);
    for index in 0..count {
        let playback = Playback::default().starting_at(Seek::Progress(index as f64 / count as f64));
        world.spawn((Follows(path), motion.clone(), playback, ChildOf(parent), Placement::default().keeping_z()));
    }
    app
}

fn per_frame(mut app: App) -> f64 {
    // Bevy's threaded executor allocates for every system that it runs.
    for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
        schedule.set_executor(SingleThreadedExecutor::new());
    }
    (0..3 * FRAMES).for_each(|_| app.update());
    let region = Region::new(ALLOCATOR);
    (0..FRAMES).for_each(|_| app.update());
    (region.change().allocations + region.change().reallocations) as f64 / FRAMES as f64
}
