//! The crowds that frames are timed on.

use crate::work;
use bevy::{math::DVec2, prelude::*, time::TimeUpdateStrategy};
use bevy_keypath::{PathOrigin, Plan, Trip, prelude::*};
use bevy_tweening::{RepeatCount, Tween, TweenAnim, TweeningPlugin, lens::TransformPositionLens};
use fastrand::Rng;
use std::time::Duration;

pub const FOLLOWERS: usize = 100_000;
const UNITS: usize = 10_000;

#[derive(Component)]
struct Clock(f64);

pub fn headless() -> App {
    let mut app = App::new();
    app.add_plugins(MinimalPlugins).insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs(1) / 60));
    app
}

/// The least that moving anything can cost: a clock and a write, in parallel.
pub fn floor(count: usize) -> App {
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

pub fn tweening() -> App {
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

/// What a crowd's followers have besides a path and a motion.
#[derive(Clone, Copy, PartialEq)]
pub enum With {
    NoKeyEvents,
    KeepingZ,
    SideOffset,
    Parent,
    /// A parent each, from among a thousand.
    ManyParents,
    ManyPaths,
    Bank,
    SetSpeed,
    PoseOnly,
    LookAt,
    Driven,
    Trains,
    Paused,
    /// An origin each, turned, with half of them mirrored.
    Origin,
    /// On the way to a place by the motion, or within limits.
    Trip,
    LimitedTrip,
}

/// Followers at scattered phases on a figure-eight, which rises and falls under the 3D facings.
pub fn crowd(count: usize, facing: Facing, features: &[With]) -> App {
    let (mut app, mut random, has) = (game(), Rng::with_seed(3), |feature: With| features.contains(&feature));
    let height = if matches!(facing, Facing::Upright | Facing::MinimalTwist) { 40.0 } else { 0.0 };
    let mut shape = || {
        let points = work::eight_points().into_iter().map(|point| point + random.f64());
        Shape::from(Keyframes::through(points.map(|point| point.extend(height * (point.x / 90.0).sin()))).closed())
    };
    let world = app.world_mut();
    let paths: Vec<Entity> =
        (0..if has(With::ManyPaths) { 1_000 } else { 1 }).map(|_| world.spawn(shape()).id()).collect();
    let parent = |index: usize| Transform::from_xyz(index as f32, 5.0, 0.0).with_rotation(Quat::from_rotation_z(0.3));
    let parents: Vec<Entity> =
        (0..if has(With::ManyParents) { 1_000 } else { 1 }).map(|index| world.spawn(parent(index)).id()).collect();
    let motion = Motion::new(Rule::curvature(0.5)).repeating(Repeat::Loop).facing(facing).with_up([0.0, 0.0, 1.0]);
    let motion = motion.with_bank(if has(With::Bank) { 50.0 } else { 0.0 });
    let target = world.spawn((Follows(paths[0]), motion.clone())).id();

    let mut leader = target;
    for index in 0..count {
        let mut playback = Playback::default().starting_at(Seek::Progress(random.f64()));
        playback = if has(With::NoKeyEvents) { playback.without_key_events() } else { playback };
        playback = if has(With::Paused) { playback.paused() } else { playback };
        if has(With::Trip) || has(With::LimitedTrip) {
            let trips = [(); 2].map(|()| Trip::to(Seek::Progress(random.f64())).forwards());
            let [there, back] =
                trips.map(|trip| if has(With::Trip) { trip } else { trip.with_limits(400.0, 200.0, 200.0) });
            playback = playback.with_plan(Plan::new().forever(Plan::new().go_to(there).go_to(back)));
        }
        let mut follower = match has(With::Trains) && index % 10 != 0 {
            true => world.spawn((Behind::new(leader, 12.0), playback)),
            // Dealt round the paths, so that neighbours in memory are on different ones.
            false => world.spawn((Follows(paths[index % paths.len()]), motion.clone(), playback)),
        };
        leader = follower.id();
        if has(With::KeepingZ) || has(With::SideOffset) {
            let placement = Placement::offset(if has(With::SideOffset) { 1.0 + 9.0 * random.f32() } else { 0.0 }, 0.0);
            follower.insert(if has(With::KeepingZ) { placement.keeping_z() } else { placement });
        }
        if has(With::Parent) || has(With::ManyParents) {
            follower.insert(ChildOf(parents[index % parents.len()]));
        }
        if has(With::Origin) {
            let origin =
                PathOrigin::at([random.f64(), random.f64()]).with_rotation(Quat::from_rotation_z(random.f32()));
            follower.insert(origin.flipped(false, random.bool()).advancing());
        }
        if has(With::PoseOnly) {
            follower.insert(PoseOnly);
        }
        if has(With::LookAt) {
            follower.insert(LookAt::Entity(target));
        }
        if has(With::Driven) && follower.contains::<Follows>() {
            follower.insert(DrivenDistance(1_700.0 * random.f64()));
        }
    }
    if has(With::SetSpeed) {
        app.add_systems(Update, |time: Res<Time>, mut playbacks: Query<&mut Playback>| {
            let speed = 1.0 + 0.5 * time.elapsed_secs_f64().sin();
            playbacks.par_iter_mut().for_each(|mut playback| playback.set_speed(speed));
        });
    }
    if has(With::Driven) {
        app.add_systems(Update, |mut distances: Query<&mut DrivenDistance>| {
            distances.par_iter_mut().for_each(|mut distance| distance.0 += 6.0);
        });
    }
    app
}

/// Units that each have a path of 12 keys, of which `replaced` get a new one on every frame.
pub fn units(replaced: usize, keys_are_entities: bool) -> App {
    let (mut app, mut random) = (game(), Rng::with_seed(4));
    let motion = Motion::default().at_speed(120.0).repeating(Repeat::Loop).facing(Facing::Tangent2d);
    let mut paths = Vec::new();
    for _ in 0..UNITS {
        let points = route(&mut random);
        let keys: Vec<_> = points.iter().map(|&point| Keyframe::at_point(point)).collect();
        paths.push(match keys_are_entities {
            true => app.world_mut().spawn((MotionPath::default(), Children::spawn(keys))).id(),
            false => app.world_mut().spawn(Shape::from(Keyframes::through(points))).id(),
        });
        let playback = Playback::default().starting_at(Seek::Progress(random.f64()));
        app.world_mut().spawn((Follows(paths[paths.len() - 1]), motion.clone(), playback));
    }
    let replace = move |mut commands: Commands, mut next: Local<usize>| {
        for _ in 0..replaced {
            *next = (*next + 1) % UNITS;
            commands.entity(paths[*next]).insert(Shape::from(Keyframes::through(route(&mut random))));
        }
    };
    app.add_systems(Update, replace);
    app
}

fn route(random: &mut Rng) -> Vec<DVec2> {
    work::winding_from(random, 12).keys.iter().map(|key| key.at.truncate()).collect()
}

/// An app with the plugin, and something that reads the key events.
fn game() -> App {
    let mut app = headless();
    let listen = |mut keys: MessageReader<KeyReached>, mut heard: Local<usize>| *heard += keys.read().count();
    app.add_plugins(KeypathPlugin::default()).add_systems(Last, listen);
    app
}
