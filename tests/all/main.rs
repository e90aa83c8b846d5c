//! The integration tests, in one binary so that Bevy is linked once.

#[path = "../../src/compat.rs"]
#[allow(dead_code)]
mod compat;
mod support;

mod assets;
mod cases;
#[cfg(feature = "cli")]
mod command_line;
mod ecs;
mod edits;
mod events;
mod facing;
mod files;
mod fitting;
mod followers;
mod fuzz;
mod geometry;
mod keyed;
mod legs;
#[cfg(every_format)]
mod levels;
mod manifests;
mod methods;
mod mixed;
mod model;
mod physics;
mod pitfalls;
mod plans;
mod promises;
mod properties;
mod rules;
mod saved;
mod saves;
mod scenes;
mod sequences;
mod shapes;
#[cfg(feature = "svg")]
mod svg;
mod tables;
mod trains;
