//! Games that spawn, despawn, give orders and stand still, each made twice: with the plugin, and by hand.

use crate::{
    crowds::headless,
    walker::{AreSpent, SPEED, Walker, by_hand},
};
use bevy::prelude::*;
use bevy_keypath::{Forecast, PathOrigin, Plan, Waypoints, prelude::*};
use std::sync::Arc;

const UNITS: usize = 5_000;
const BULLET_SECONDS: f32 = 2.0;

pub struct Scene {
    pub ours: App,
    pub by_hand: App,
}

impl Scene {
    fn new() -> Self {
        Self { ours: with_plugin(), by_hand: by_hand() }
    }
}

pub fn with_plugin() -> App {
    let mut app = headless();
    app.add_plugins((TransformPlugin, KeypathPlugin::default()));
    app
}

/// `count` points after `from`, `step` apart along x and scattered in y.
fn zigzag(seed: usize, from: Vec2, count: usize, step: f32) -> Vec<Vec2> {
    let point = |index: usize| vec2(index as f32, ((seed * 31 + index * 17) % 23) as f32 / 8.0) * step;
    (1..=count).map(|index| from + point(index)).collect()
}

pub fn road(legs: usize) -> Arc<[Vec2]> {
    [Vec2::ZERO].into_iter().chain(zigzag(3, Vec2::ZERO, legs, 30.0)).collect()
}

pub fn spline_through(points: &[Vec2]) -> Shape {
    Keyframes::through(points.iter().copied()).into()
}

pub fn walking() -> Motion {
    Motion::default().at_speed(SPEED.into()).facing(Facing::Tangent2d)
}

/// Creeps on the first half of a road of 200 legs.
pub fn creeps(count: usize) -> Scene {
    let mut scene = Scene::new();
    let points = road(200);
    let path = scene.ours.world_mut().spawn(spline_through(&points)).id();
    for index in 0..count {
        let start = Seek::Progress(0.5 * index as f64 / count as f64);
        scene.ours.world_mut().spawn((Follows(path), walking(), Playback::default().starting_at(start)));
        let next = 100 * index / count;
        let place = Transform::from_translation(points[next].extend(0.0));
        scene.by_hand.world_mut().spawn((place, Walker::new(points.clone(), next)));
    }
    scene
}

/// Creeps that are all given one plan, which may name a target that moves.
pub fn creeps_with_plan(count: usize, plan: impl Fn(Entity) -> Plan) -> Scene {
    let mut scene = creeps(count);
    let target = scene.ours.world_mut().spawn(Transform::from_xyz(900.0, 0.0, 0.0)).id();
    scene.ours.add_systems(Update, move |mut transforms: Query<&mut Transform>| -> Result {
        transforms.get_mut(target)?.translation.x += 1.0;
        Ok(())
    });
    scene.ours.update();
    let world = scene.ours.world_mut();
    for mut playback in world.query::<&mut Playback>().iter_mut(world) {
        playback.set_plan(plan(target));
    }
    scene
}

/// 2,000 creeps, of which every twentieth is aimed at on every frame. The walkers are not.
pub fn towers() -> Scene {
    let mut scene = creeps(2_000);
    scene.ours.add_systems(Update, |forecast: Forecast, creeps: Query<(Entity, &Transform), With<Follows>>| {
        for (creep, place) in creeps.iter().step_by(20) {
            let gun = place.translation.xy() + vec2(0.0, 200.0);
            assert!(forecast.intercept(creep, gun, 400.0, 2.0).is_some() || place.translation == Vec3::ZERO);
        }
    });
    scene
}

/// Doors that stand still, each on four key entities. With `are_placed`, each door's path has a transform of its own.
pub fn doors(are_placed: bool) -> Scene {
    let mut scene = Scene::new();
    for index in 0..UNITS {
        let keys = zigzag(index, Vec2::ZERO, 4, 30.0);
        let place = Transform::from_xyz(if are_placed { index as f32 } else { 0.0 }, 0.0, 0.0);
        let keyframes: Vec<_> = keys.iter().map(|&key| Keyframe::at_point(key)).collect();
        let path = scene.ours.world_mut().spawn((MotionPath::default(), place, Children::spawn(keyframes))).id();
        scene.ours.world_mut().spawn((Follows(path), walking(), Playback::default().paused()));
        let markers: Vec<_> = keys.iter().map(|key| Transform::from_translation(key.extend(0.0))).collect();
        scene.by_hand.world_mut().spawn((place, Children::spawn(markers)));
        scene.by_hand.world_mut().spawn((Transform::default(), Walker::new(keys, 4)));
    }
    scene
}

/// About `count` bullets in the air. Each is despawned two seconds after it was fired.
pub fn bullets(count: usize) -> Scene {
    let mut scene = Scene::new();
    let per_frame = count / (60.0 * BULLET_SECONDS) as usize;
    let points = road(6);
    let speed = points.windows(2).map(|leg| leg[0].distance(leg[1])).sum::<f32>() / BULLET_SECONDS;
    let path = scene.ours.world_mut().spawn(spline_through(&points)).id();
    let guns = move || (0..per_frame).map(|gun| vec2(gun as f32, 0.0));

    scene.ours.add_systems(Update, move |mut commands: Commands, mut finishes: MessageReader<Finished>| {
        for finished in finishes.read() {
            commands.entity(finished.entity).despawn();
        }
        let bullet = move |gun: Vec2| (Follows(path), walking().lasting(BULLET_SECONDS.into()), PathOrigin::at(gun));
        commands.spawn_batch(guns().map(bullet));
    });
    scene.by_hand.insert_resource(AreSpent).add_systems(Update, move |mut commands: Commands| {
        let points = points.clone();
        commands.spawn_batch(guns().map(move |gun| {
            (
                Transform::from_translation(gun.extend(0.0)),
                Walker { points: points.clone(), origin: gun, next: 1, speed },
            )
        }));
    });
    scene
}

/// Units on twelve waypoints with rounded corners, of which `orders` are sent elsewhere on each frame.
pub fn army(orders: usize, has_limits: bool) -> Scene {
    let mut scene = Scene::new();
    let route = |seed: usize, from: Vec2| zigzag(seed, from, 12, 60.0);
    let order = move |seed: usize, from: Vec2| {
        let waypoints = Waypoints::new(route(seed, from)).with_spline(Spline::Rounded(8.0));
        Plan::new().go_through(if has_limits { waypoints.with_limits(SPEED.into(), 300.0, 300.0) } else { waypoints })
    };
    for unit in 0..UNITS {
        let playback = Playback::default().with_plan(order(unit, Vec2::ZERO));
        scene.ours.world_mut().spawn((Transform::default(), walking(), playback));
        scene.by_hand.world_mut().spawn((Transform::default(), Walker::new(route(unit, Vec2::ZERO), 0)));
    }
    scene.ours.add_systems(Update, move |mut units: Query<(&mut Playback, &Transform)>, mut turn: Local<usize>| {
        *turn += 1;
        for (mut playback, place) in units.iter_mut().skip(*turn * orders % UNITS).take(orders) {
            playback.set_plan(order(*turn, place.translation.xy()));
        }
    });
    scene.by_hand.add_systems(Update, move |mut units: Query<(&mut Walker, &Transform)>, mut turn: Local<usize>| {
        *turn += 1;
        for (mut walker, place) in units.iter_mut().skip(*turn * orders % UNITS).take(orders) {
            *walker = Walker::new(route(*turn, place.translation.xy()), 0);
        }
    });
    scene
}
