//! bevy_keypath beside its peers, with no renderer. `docs/performance.md` explains each row.
//!
//! `cargo bench --bench peers -- lookups` runs one group: `games`, `lookups`, `builds`, `frames`, `extremes` or `fits`.
//! `ROWS=doors,trains` picks rows of `games` and `frames`.

mod builds;
mod crowds;
mod fits;
mod frames;
mod games;
mod lookups;
mod scenes;
mod sequences;
mod walker;
mod work;

use bevy::tasks::{ComputeTaskPool, TaskPool};
use std::time::Instant;

/// A row's name, and our time divided by the peer's.
type Ratio = (&'static str, f64);
type Group = fn() -> Vec<Ratio>;

fn main() {
    // On a small machine Bevy would leave computing one thread, and the floor would not run in parallel.
    ComputeTaskPool::get_or_init(TaskPool::default);
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let groups: [(&str, Group); 6] = [
        ("games", games::run),
        ("lookups", lookups::run),
        ("frames", frames::run),
        ("extremes", frames::run_extremes),
        ("builds", builds::run),
        ("fits", fits::run),
    ];
    let chosen = groups.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name));
    let ratios: Vec<Ratio> = chosen.flat_map(|(_, run)| run()).collect();
    ratios.iter().for_each(|(name, value)| println!("ratio {name} {value:.3}"));
}

fn is_wanted(row: &str) -> bool {
    std::env::var("ROWS").ok().is_none_or(|wanted| wanted.split(',').any(|name| name == row))
}

/// Each contender's median seconds. They take turns, so that a busy moment slows them all alike.
fn race<const N: usize>(rounds: usize, mut contenders: [&mut dyn FnMut(); N]) -> [f64; N] {
    let mut times: [Vec<f64>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..rounds {
        for (contender, times) in contenders.iter_mut().zip(&mut times) {
            let start = Instant::now();
            contender();
            times.push(start.elapsed().as_secs_f64());
        }
    }
    times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    })
}
