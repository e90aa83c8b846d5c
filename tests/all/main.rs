//! The integration tests, in one binary so that Bevy is linked once.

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
#[cfg(feature = "cli")]
mod levels;
mod methods;
mod model;
mod pitfalls;
mod plans;
mod properties;
mod rules;
mod saved;
mod scenes;
mod shapes;
#[cfg(feature = "svg")]
mod svg;
mod tables;
mod trains;
