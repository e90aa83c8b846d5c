//! The library beside avian and bevy_transform_interpolation, and against itself in wasm. `checks/run` runs them.

#[path = "../../../src/compat.rs"]
#[allow(unused)]
mod compat;
mod inputs;
#[path = "../../../tests/all/support/random.rs"]
mod random;

mod interpolation;
mod lockstep;
mod physics;

use bevy::{math::DVec3, prelude::*, time::TimeUpdateStrategy};
use bevy_keypath::{Bezier, Ends, Hierarchy, Key, KnotSpacing, Offset, Reach, Tap, TapPiece, prelude::*};
use std::time::Duration;

/// An app that ticks 64 times a second, with frames of this length.
fn app(frame: Duration) -> App {
    let mut app = App::new();
    let pools = TaskPoolPlugin { task_pool_options: TaskPoolOptions::with_num_threads(1) };
    app.add_plugins((MinimalPlugins.set(pools), TransformPlugin, AssetPlugin::default()));
    app.insert_resource(TimeUpdateStrategy::ManualDuration(frame));
    app
}

#[test]
fn the_manual_gives_the_lines_that_are_tested() {
    for recipe in [include_str!("physics/recipe.rs"), include_str!("interpolation/recipe.rs")] {
        assert!(include_str!("../../../docs/physics.md").contains(recipe), "docs/physics.md should have:\n{recipe}");
    }
}
