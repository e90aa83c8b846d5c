//! The integration tests, in one binary so that Bevy is linked once.

mod support;

mod assets;
mod cases;
#[cfg(feature = "cli")]
mod command_line;
mod events;
mod facing;
mod files;
mod fitting;
mod followers;
mod fuzz;
mod geometry;
mod methods;
mod pitfalls;
mod properties;
mod rules;
mod shapes;
#[cfg(feature = "svg")]
mod svg;
mod tables;
