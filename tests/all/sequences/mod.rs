//! Plan files, chains and sequences.

mod actors;
mod chains;
mod clock;
#[cfg(feature = "cli")]
mod command_line;
mod plan_files;
mod refusals;
mod reloads;
mod saves;
mod waves;

use crate::support::*;
use bevy::prelude::*;

const FRAME: f64 = 1.0 / 60.0;
/// At 100 units a second it takes two seconds, and reaches "well" after one.
const ROAD: &str = r#"
    paths: {"road": Keyframes(spline: Linear, keys: [(0, 0), (at: (100, 0), name: "well"), (at: (200, 0), name: "gate")])},
    motions: {"walk": (pace: Speed(100), facing: Tangent2d), "circle": (pace: Speed(100), repeat: PingPong)},"#;

fn on_the_road(rest: &str) -> Sequence {
    Sequence::from_ron(&format!("({ROAD} {rest})")).unwrap()
}

fn bees(fields: &str) -> String {
    format!(r#"(name: "bees", path: "road", motion: "walk", {fields})"#)
}

#[track_caller]
fn at_x(stage: &mut Stage, wanted: &[(&str, f32)]) {
    let found = stage.places();
    assert_eq!(
        found.keys().map(String::as_str).collect::<Vec<_>>(),
        wanted.iter().map(|(who, _)| *who).collect::<Vec<_>>()
    );
    for (who, x) in wanted {
        assert!((found[*who].x - x).abs() < 2e-3, "{who} is at {}, not {x}", found[*who]);
    }
}
