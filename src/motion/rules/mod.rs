//! How speed varies along a path, and each rule's exact solution.

mod by_place;
mod by_time;
mod custom;
mod eased;
mod fastest;
mod formula;
pub(super) mod key_times;
mod law;
mod rule;
mod schedule;

pub use custom::{CustomRule, Place};
pub use rule::{CurvatureSource, Rule};

pub(super) use law::{Branch, Law, Reading};
pub(crate) use schedule::{Schedule, Visit};
