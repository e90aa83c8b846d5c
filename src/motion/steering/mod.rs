//! The closed forms that plans move by. Each gives the same place at a given time, however that time is cut up.

mod blend;
mod profile;
mod ramp;
mod spring;

pub(crate) use blend::Blend;
pub(crate) use profile::{Limits, Profile};
pub(crate) use ramp::{Ramp, Slice};
pub(crate) use spring::chase;
