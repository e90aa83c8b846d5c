//! Small controls that several panels use.

pub mod colors;
pub mod forms;
pub mod numbers;
pub mod point_plot;
mod words;
