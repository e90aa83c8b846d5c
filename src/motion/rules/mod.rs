//! How speed varies along a path, and each rule's exact solution.

mod by_place;
mod by_time;
mod custom;
mod ease;
mod fastest;
mod formula;
pub(super) mod key_times;
mod law;
mod rule;
mod schedule;

pub use custom::{CustomRule, Place};
pub use rule::{CurvatureSource, Rule};

#[cfg(feature = "editor")]
pub(crate) use ease::NAMED_EASES;
pub(super) use law::{Branch, Law, Reading};
pub(crate) use schedule::{Schedule, Visit};
