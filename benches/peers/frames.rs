//! Whole frames of a headless `App`.

use crate::{ALLOCATOR, Ratio, race, work};
use bevy::{
    ecs::schedule::SingleThreadedExecutor,
    prelude::*,
    tasks::{ComputeTaskPool, TaskPool},
    time::TimeUpdateStrategy,
};
use bevy_keypath::prelude::*;
use bevy_tweening::{RepeatCount, Tween, TweenAnim, TweeningPlugin, lens::TransformPositionLens};
use std::time::{Duration, Instant};

const FOLLOWERS: usize = 100_000;
/// Frames in a row for each contender, so that it is timed with its own data in the cache.
const RUN: usize = 10;

#[derive(Component)]
struct Clock(f64);

#[derive(Resource, Default)]
struct KeysHeard(usize);

fn headless() -> App {
    let mut app = App::new();
    app.add_plugins(MinimalPlugins).insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    app
}

/// The least that moving anything can cost: a clock and a write, in parallel.
fn floor(count: usize) -> App {
    let mut app = headless();
    app.add_systems(Update, |time: Res<Time>, mut movers: Query<(&mut Clock, &mut Transform)>| {
        let seconds = time.delta_secs_f64();
        movers.par_iter_mut().for_each(|(mut clock, mut transform)| {
            clock.0 += seconds;
            transform.translation = Vec3::new(clock.0 as f32, 1.0, 0.0);
        });
    });
    app.world_mut().spawn_batch((0..count).map(|index| (Clock(index as f64), Transform::default())));
    app
}

fn tweening() -> App {
    let mut app = headless();
    app.add_plugins((AssetPlugin::default(), TweeningPlugin));
    app.world_mut().spawn_batch((0..FOLLOWERS).map(|index| {
        let lens = TransformPositionLens { start: Vec3::ZERO, end: Vec3::X * index as f32 };
        let tween =
            Tween::new(EaseFunction::Linear, Duration::from_secs(5), lens).with_repeat_count(RepeatCount::Infinite);
        (Transform::default(), TweenAnim::new(tween))
    }));
    app
}

/// Followers at scattered phases, dealt round the paths so that neighbours in memory are on different ones.
fn ours(count: usize, paths: usize, facing: Facing, playback: Playback) -> App {
    let mut app = headless();
    app.add_plugins(KeypathPlugin::default()).init_resource::<KeysHeard>();
    let mut random = fastrand::Rng::with_seed(3);
    let mut shape =
        || Shape::from(Keyframes::through(work::eight_points().into_iter().map(|point| point + random.f64())).closed());
    let paths: Vec<Entity> = (0..paths).map(|_| app.world_mut().spawn(shape()).id()).collect();
    let motion = Motion::new(Rule::curvature(0.5)).repeating(Repeat::Loop).facing(facing);
    let follower = |index: usize| {
        (
            Follows(paths[index % paths.len()]),
            motion.clone(),
            playback.clone().starting_at(Seek::Progress(random.f64())),
        )
    };
    app.world_mut().spawn_batch((0..count).map(follower));
    app
}

fn milliseconds<const N: usize>(mut apps: [App; N]) -> [f64; N] {
    let mut runs = apps.each_mut().map(|app| move || (0..RUN).for_each(|_| app.update()));
    runs.iter_mut().for_each(|warm_up| warm_up());
    race(21, runs.each_mut().map(|run| run as &mut dyn FnMut())).map(|seconds| seconds * 1e3 / RUN as f64)
}

pub fn run() -> Vec<Ratio> {
    // On a small machine Bevy would leave computing one thread, and nothing would run in parallel.
    ComputeTaskPool::get_or_init(TaskPool::default);
    let quiet = Playback::default().without_key_events();
    let mut facing = ours(FOLLOWERS, 1, Facing::Tangent2d, Playback::default());
    facing.add_systems(Last, |mut keys: MessageReader<KeyReached>, mut heard: ResMut<KeysHeard>| {
        heard.0 += keys.read().count()
    });
    let names =
        ["the floor", "one path", "facing and key events", "1,000 paths", "bevy_tweening", "paused", "3D facing"];
    let times @ [floor_time, one_path, with_facing, many_paths, tweens, ..] = milliseconds([
        floor(FOLLOWERS),
        ours(FOLLOWERS, 1, Facing::Fixed, quiet.clone()),
        facing,
        ours(FOLLOWERS, 1_000, Facing::Fixed, quiet.clone()),
        tweening(),
        ours(FOLLOWERS, 1, Facing::Fixed, quiet.clone().paused()),
        ours(FOLLOWERS, 1, Facing::Upright, quiet.clone()),
    ]);
    names.iter().zip(times).for_each(|(name, time)| println!("frame, 100,000 entities, {name}: {time:.3} ms"));
    let [million, million_floor] =
        milliseconds([ours(10 * FOLLOWERS, 1, Facing::Fixed, quiet.clone()), floor(10 * FOLLOWERS)]);
    let (growth, floor_growth) = (million / one_path, million_floor / floor_time);
    println!(
        "frame, 1,000,000 followers: {million:.2} ms, {growth:.1} times 100,000; the floor grows {floor_growth:.1} times"
    );
    allocations();
    rebuilds();
    vec![
        ("frame", one_path / floor_time),
        ("frame-tweening", one_path / tweens),
        ("frame-facing", with_facing / floor_time),
        ("frame-many", many_paths / floor_time),
    ]
}

/// Bevy's threaded executor allocates for every system that it runs, so the single-threaded one is used here.
fn allocations() {
    let per_frame = |mut app: App| {
        for (_, schedule) in app.world_mut().resource_mut::<Schedules>().iter_mut() {
            schedule.set_executor(SingleThreadedExecutor::new());
        }
        (0..900).for_each(|_| app.update());
        let region = stats_alloc::Region::new(ALLOCATOR);
        (0..300).for_each(|_| app.update());
        (region.change().allocations + region.change().reallocations) as f64 / 300.0
    };
    let followers = |count: usize| ours(count, 1, Facing::Tangent2d, Playback::default());
    let [empty, few, many, floor] =
        [headless(), followers(10_000), followers(FOLLOWERS), floor(FOLLOWERS)].map(per_frame);
    println!(
        "allocations a frame: empty app {empty}, 10,000 followers {few}, 100,000 followers {many}, the floor {floor}"
    );
}

fn rebuilds() {
    let nudge_keys = |app: &mut App| {
        for mut shape in app.world_mut().query::<&mut Shape>().iter_mut(app.world_mut()) {
            if let Shape::Keyframes(keyframes) = &mut *shape {
                keyframes.keys[1].at.x += 0.01;
            }
        }
    };
    let mut app = ours(1_000, 1_000, Facing::Fixed, Playback::default());
    let eight = work::eight();
    let mut in_the_plugin = || {
        nudge_keys(&mut app);
        app.update();
    };
    let mut in_turn =
        || drop((0..1_000).map(|_| work::timetable(&eight, Rule::curvature(0.5))).collect::<Vec<Timetable>>());
    let [together, alone] = race(11, [&mut in_the_plugin, &mut in_turn]);
    println!(
        "1,000 changed paths: a frame takes {:.1} ms; building them in turn {:.1} ms",
        together * 1e3,
        alone * 1e3
    );

    let mut app = headless();
    app.add_plugins(KeypathPlugin::default());
    let path = app.world_mut().spawn(Shape::from(work::winding(100_000))).id();
    let follower = app.world_mut().spawn((Follows(path), Motion::new(Rule::curvature(0.5)))).id();
    let (start, mut longest) = (Instant::now(), Duration::ZERO);
    while app.world().get::<Playback>(follower).is_some_and(|playback| playback.timetable().is_none()) {
        let frame = Instant::now();
        app.update();
        longest = longest.max(frame.elapsed());
        std::thread::sleep(Duration::from_millis(5));
    }
    println!(
        "a 100,000-key path builds in the background in {:.0?}; the longest frame meanwhile is {longest:.1?}",
        start.elapsed()
    );
}
