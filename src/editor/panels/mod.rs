//! The bars, side panels, timeline and dialogs round the canvas.

mod backdrop;
pub mod dialogs;
mod inspector;
mod key;
pub mod menu;
pub mod motion;
mod rule;
pub mod shape;
pub mod shortcuts;
mod speed_graph;
pub mod status;
mod tap;
mod time_axis;
mod timed_key;
pub mod timeline;

pub use rule::rule_ui;
