//! Fitting keys to long recordings.

use crate::{Ratio, race, work};
use bevy::math::DVec3;
use bevy_keypath::fit::Recording;

pub fn run() -> Vec<Ratio> {
    for (name, noise, timed) in [("clean", 0.0, false), ("noisy", 0.3, false), ("noisy and timed", 0.3, true)] {
        let results = [10_000, 100_000, 400_000].map(|points: usize| {
            let (road, mut random) =
                (work::winding(points / 50).build().expect("sound keys"), fastrand::Rng::with_seed(2));
            let mut jitter = || DVec3::new(random.f64() - 0.5, random.f64() - 0.5, 0.0) * noise;
            let recording = Recording::new(
                (0..points).map(|step| road.position(road.length() * step as f64 / points as f64) + jitter()),
            );
            let recording =
                if timed { recording.with_times((0..points).map(|step| step as f64 / 100.0)) } else { recording };
            let mut keys = 0;
            let [seconds] = race(1, [&mut || keys = recording.fit(0.5).expect("a fit").keyframes.keys.len()]);
            format!("{points} points to {keys} keys in {seconds:.2} s")
        });
        println!("fit, {name}: {}", results.join("; "));
    }
    Vec::new()
}
