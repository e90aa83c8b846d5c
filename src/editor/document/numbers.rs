//! Keeping the numbers that edits write short.

use crate::path::Path;
use bevy::math::DVec3;

/// The size of the box round a path, or 100 for a path that is one point.
pub fn size_of(path: &Path) -> f64 {
    let (low, high) = path.bounds();
    Some(low.distance(high)).filter(|&size| size > 0.0).unwrap_or(100.0)
}

/// Rounds to the power of ten below `grain`.
pub fn rounded_number(number: f64, grain: f64) -> f64 {
    let digits = -(grain.log10().floor().clamp(-15.0, 15.0) as i32);
    let unit = 10_f64.powi(digits.abs());
    if digits >= 0 { (number * unit).round() / unit + 0.0 } else { (number / unit).round() * unit + 0.0 }
}

pub fn rounded(point: DVec3, grain: f64) -> DVec3 {
    point.map(|coordinate| rounded_number(coordinate, grain))
}

/// Rounds to three significant digits.
pub fn roughly(number: f64) -> f64 {
    rounded_number(number, number.abs() / 100.0)
}

/// The sum, without the stray last digits that 0.1 + 0.2 has. Adding nothing changes nothing.
pub fn sum(a: f64, b: f64) -> f64 {
    if b == 0.0 { a } else { rounded_number(a + b, 1e-13 * a.abs().max(b.abs())) }
}

pub fn shifted(point: DVec3, shift: DVec3) -> DVec3 {
    [0, 1, 2].map(|axis| sum(point[axis], shift[axis])).into()
}

/// `to`, rounded. A coordinate that has not moved from `from` keeps every digit.
pub fn moved(from: DVec3, to: DVec3, grain: f64) -> DVec3 {
    DVec3::select((to - from).abs().cmple(DVec3::splat(1e-6 * grain)), from, rounded(to, grain))
}

/// The share of the path that lies before `distance`.
pub fn progress_at(path: &Path, distance: f64) -> f64 {
    if path.length() > 0.0 { rounded_number(distance / path.length(), 1e-6).clamp(0.0, 1.0) } else { 0.0 }
}
