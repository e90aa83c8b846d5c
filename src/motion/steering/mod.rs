//! The closed forms that plans move by. Each gives the same place at a given time, however that time is cut up.

mod glide;
mod profile;
mod ramp;
mod spring;
mod swing;

pub(crate) use glide::{Deviation, Glide};
pub(crate) use profile::{Approach, Limits, Profile};
pub(crate) use ramp::{Ramp, Slice};
pub(crate) use spring::chase;
pub(crate) use swing::acceleration_during;

/// Seconds closer than this are one, so that ten steps of 0.1 s do end a step of 1 s.
pub(crate) const INSTANT: f64 = 1e-9;
