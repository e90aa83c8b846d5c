//! Whole games beside the loop that a game would write by hand, with Bevy's transform propagation in both.

use crate::{
    Ratio, is_wanted, race,
    scenes::{Scene, army, bullets, creeps, creeps_with_plan, doors, towers},
    sequences,
    walker::Walker,
};
use bevy::prelude::*;
use bevy_keypath::{Plan, Trip, prelude::*};
use std::time::Instant;

/// Frames in a row for each contender, so that it is timed with its own data in the cache.
const RUN: usize = 10;
/// With the warm-up, these are over before any unit has arrived.
const ROUNDS: usize = 21;
/// By then the first bullets are spent.
const WARM_UP: usize = 130;

type Row = (&'static str, fn() -> Scene);

fn rows() -> Vec<Row> {
    fn trip() -> Trip {
        Trip::to(Seek::Progress(0.9))
    }
    vec![
        ("no-followers", || creeps(0)),
        ("creeps-20", || creeps(20)),
        ("creeps-2000", || creeps(2_000)),
        ("creeps-100000", || creeps(100_000)),
        ("doors", || doors(false)),
        ("placed-doors", || doors(true)),
        ("bullets-5000", || bullets(5_000)),
        ("bullets-50000", || bullets(50_000)),
        ("army", || army(0, false)),
        ("army-1-order", || army(1, false)),
        ("army-50-orders", || army(50, false)),
        ("army-50-orders-within-limits", || army(50, true)),
        ("trips-20000", || creeps_with_plan(20_000, |_| Plan::new().go_to(trip()))),
        ("trips-20000-within-limits", || {
            creeps_with_plan(20_000, |_| Plan::new().go_to(trip().with_limits(100.0, 30.0, 30.0)))
        }),
        ("trackers-1000", || creeps_with_plan(1_000, |target| Plan::new().track(target))),
        ("towers-100", towers),
        ("sequence-100000", || sequences::marching(100_000)),
        ("sequence-streaming-100000", || sequences::streaming(100_000)),
        ("sequence-waiting", sequences::waiting),
    ]
}

pub fn run() -> Vec<Ratio> {
    let mut ratios = Vec::new();
    let mut report = |name: &'static str, [ours, by_hand]: [f64; 2]| {
        println!("game, {name}: {:.3} ms; by hand: {:.3} ms", ours * 1e3, by_hand * 1e3);
        ratios.push((name, ours / by_hand));
    };
    for (name, scene) in rows().into_iter().filter(|(name, _)| is_wanted(name)) {
        report(name, time_frames(scene()));
    }
    for (name, count) in [("despawning-20000", 20_000), ("despawning-200000", 200_000)] {
        if is_wanted(name) {
            let Scene { ours, by_hand } = creeps(count);
            report(name, [ours, by_hand].map(time_despawning));
        }
    }
    ratios
}

fn time_frames(Scene { mut ours, mut by_hand }: Scene) -> [f64; 2] {
    for _ in 0..WARM_UP {
        ours.update();
        by_hand.update();
    }
    let frames = |app: &mut App| (0..RUN).for_each(|_| app.update());
    race(ROUNDS, [&mut || frames(&mut ours), &mut || frames(&mut by_hand)]).map(|seconds| seconds / RUN as f64)
}

/// Despawning every creep, the oldest first, and the frame after that.
fn time_despawning(mut app: App) -> f64 {
    app.update();
    let world = app.world_mut();
    let creeps: Vec<Entity> = world.query_filtered::<Entity, Or<(With<Follows>, With<Walker>)>>().iter(world).collect();
    let start = Instant::now();
    for creep in creeps {
        world.despawn(creep);
    }
    app.update();
    start.elapsed().as_secs_f64()
}
