mod folder;
mod game;
pub mod random;
mod stage;

pub use bevy::math::{DVec2, DVec3};
pub use bevy_keypath::{prelude::*, *};
pub use folder::*;
pub use game::*;
pub use stage::*;

#[track_caller]
pub fn close(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} is not within {within} of {expected}");
}

#[track_caller]
pub fn near(found: impl IntoPoint, expected: impl IntoPoint, within: f64) {
    let (found, expected) = (found.into_point(), expected.into_point());
    assert!(found.distance(expected) <= within, "{found} is not within {within} of {expected}");
}

#[track_caller]
pub fn refused<T>(result: Result<T>, words: &[&str]) {
    let Err(error) = result else { panic!("it was accepted, but should say {words:?}") };
    words.iter().for_each(|word| assert!(error.to_string().contains(word), "{word:?} is not in: {error}"));
}

pub fn in_project(file: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("KEYPATH_ROOT")).join(file)
}

pub fn files_in(folder: &str) -> Vec<std::path::PathBuf> {
    let mut files: Vec<_> = std::fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

pub fn through<const N: usize>(points: &[[f64; N]]) -> Path
where
    [f64; N]: IntoPoint,
{
    Keyframes::through(points.iter().copied()).build().unwrap()
}

pub fn eight() -> Path {
    PathFile::open(in_project("assets/paths/eight.path.ron"), &Default::default()).unwrap().build().unwrap()
}

/// An exact circle, as an open path from (radius, 0).
pub fn arc(radius: f64, degrees: f64) -> Path {
    Tap::new([radius, 0.0], 90.0, [TapPiece::turn(degrees, [radius])]).build().unwrap()
}

pub fn ring(radius: f64, keys: u32) -> Keyframes {
    Keyframes::through(
        (0..keys).map(|key| DVec2::from_angle(std::f64::consts::TAU * f64::from(key) / f64::from(keys)) * radius),
    )
    .closed()
}

pub fn timetable(path: &Path, motion: &str) -> Timetable {
    Timetable::new(path, &Motion::from_ron(motion).unwrap()).unwrap()
}

pub fn frames(path: &Path, motion: &Motion, count: u64) -> Vec<Frame> {
    bake(path, motion, FrameSpacing::Count(count), Method::Exact).unwrap().collect()
}

/// `steps + 1` even values from 0 to `end`.
pub fn up_to(end: f64, steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| end * (f64::from(step) / f64::from(steps)))
}
