//! The largest inputs that are accepted. `docs/files.md` lists them for users.

use crate::error::{Result, brief, require};
use bevy::math::DVec3;

pub(crate) const FILE_BYTES: u64 = 128 << 20;
/// Keys, table rows, Bézier anchors, control points of one level, TAP spans or profile points.
pub(crate) const KEYS: usize = 2_000_000;
pub(crate) const NESTING: usize = 32;
pub(crate) const FORMULA_CHARACTERS: usize = 1_000;
pub(crate) const PRODUCT_FACTORS: usize = 32;
pub(crate) const HIERARCHY_LEVELS: usize = 20;
pub(crate) const REACH: u32 = 1_000;
pub(crate) const TAP_DEGREE: usize = 24;
pub(crate) const TAP_DEGREES_TURNED: f64 = 360_000.0;
/// Of one plan file, those within `Times` and `Forever` included.
pub(crate) const PLAN_STEPS: usize = 10_000;
/// Of all the waves of one sequence together.
pub(crate) const MEMBERS: u32 = 1_000_000;
/// A sequence's paths, chains, motions, plans, waves, actors, files, or names for the game to bind.
pub(crate) const SEQUENCE_ENTRIES: usize = 1_000;
pub(crate) const SEQUENCE_CUES: usize = 100_000;
/// Of all the chains of one sequence together.
pub(crate) const SEQUENCE_STRETCHES: usize = 10_000;
/// The keys of the path under each of those stretches, added up.
pub(crate) const KEYS_UNDER_STRETCHES: usize = 100 * KEYS;
/// Of a name in a plan file or a sequence.
pub(crate) const NAME_BYTES: usize = 1_000;
pub(crate) const FRAMES: u64 = 100_000_000;
/// Any number's size. Its square still fits an `f32`, which transforms rely on.
pub(crate) const MAGNITUDE: f64 = 1e15;
/// The least that a positive number may be, so that dividing by it stays within bounds.
pub(crate) const SMALLEST: f64 = 1.0 / MAGNITUDE;

pub(crate) fn check_finite(value: f64, field: &str) -> Result<()> {
    require!(
        value.abs() <= MAGNITUDE,
        field,
        "`{field}` is {}; it must be a finite number within ±{MAGNITUDE:e}",
        brief(value)
    );
    Ok(())
}

pub(crate) fn check_positive(value: f64, field: &str) -> Result<()> {
    check_finite(value, field)?;
    require!(value > 0.0, field, "`{field}` is {}; it must be above zero", brief(value));
    require!(value >= SMALLEST, field, "`{field}` is {value:e}; it must be at least {SMALLEST:e}");
    Ok(())
}

pub(crate) fn check_not_negative(value: f64, field: &str) -> Result<()> {
    check_finite(value, field)?;
    require!(value >= 0.0, field, "`{field}` is negative ({}); it must be zero or more", brief(value));
    Ok(())
}

pub(crate) fn check_point(point: DVec3, field: impl std::fmt::Display) -> Result<()> {
    for coordinate in point.to_array() {
        require!(
            coordinate.abs() <= MAGNITUDE,
            field,
            "a coordinate is {}; each must be a finite number within ±{MAGNITUDE:e}",
            brief(coordinate)
        );
    }
    Ok(())
}

pub(crate) fn check_count(count: usize, field: &str) -> Result<()> {
    require!(count <= KEYS, field, "there are {count} {field}, and the limit is {KEYS}; use fewer");
    Ok(())
}
