//! Frames of one pass, as a list.

use super::{marching::Marcher, settings::Motion, timetable::Timing};
use crate::{
    error::{Result, brief, require},
    limits,
    path::{Path, Spot},
};
use bevy::math::DVec3;

/// Where a follower is on one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Seconds from the start.
    pub time: f64,
    /// Distance along the path.
    pub distance: f64,
    /// Where it is.
    pub position: DVec3,
    /// Units a second.
    pub speed: f64,
    /// One over the radius of the bend.
    pub curvature: f64,
}

/// How many frames a pass gets. The first and last always lie on its ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FrameSpacing {
    /// This many, at even times. At least 2.
    Count(u64),
    /// This many a second. The last step is shorter if the duration is no whole number of them.
    PerSecond(f64),
}

/// How frames are found on the curve. The last two are Harada and Nakamae's, for comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Arc length by quadrature, inverted. It is what followers use.
    #[default]
    Exact,
    /// Equal parameter steps in each segment, whatever the rule. It shows the problem that the others solve.
    Parameter,
    /// Straight steps along the implicit form's slope. It drifts, and takes planar cubics only.
    Marching,
}

/// The frames of one pass in `f64`, computed as they are asked for.
///
/// ```
/// # use bevy_keypath::{prelude::*, bake, FrameSpacing, Method};
/// let path = Keyframes::through([[0.0, 0.0], [8.0, 0.0]]).build()?;
/// let frames: Vec<_> = bake(&path, &Motion::default(), FrameSpacing::Count(5), Method::Exact)?.collect();
/// assert!((frames[1].position.x - 2.0).abs() < 1e-12);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
pub fn bake(
    path: &Path,
    motion: &Motion,
    spacing: FrameSpacing,
    method: Method,
) -> Result<impl Iterator<Item = Frame> + use<>> {
    let timing = Timing::new(path, motion)?;
    let duration = timing.duration;
    let steps = match spacing {
        FrameSpacing::Count(count) => {
            require!(count >= 2, "frames", "both ends get a frame, so ask for at least 2, not {count}");
            (count - 1) as f64
        }
        FrameSpacing::PerSecond(rate) => {
            limits::check_positive(rate, "fps").map(|()| (duration * rate * (1.0 - 1e-9)).ceil())?
        }
    };
    require!(
        steps < limits::FRAMES as f64,
        "frames",
        "{} frames over {} s are past the limit of {}; ask for fewer frames",
        brief(steps + 1.0),
        brief(duration),
        limits::FRAMES
    );
    let times = (0..=steps as u64).map(move |frame| match spacing {
        _ if frame == steps as u64 => duration,
        FrameSpacing::Count(_) => duration * frame as f64 / steps,
        FrameSpacing::PerSecond(rate) => frame as f64 / rate,
    });
    let mut marcher = match method {
        Method::Marching => Some(Marcher::new(path, times.clone().map(|time| timing.read(time).distance))?),
        _ => None,
    };

    Ok(times.map(move |time| {
        let path = &timing.path;
        let mut reading = timing.read(time);
        if let Some(marcher) = &mut marcher {
            reading.spot = marcher.next(reading.distance);
        } else if method == Method::Parameter && duration > 0.0 {
            let count = path.segments().len();
            let passed = time / duration * count as f64;
            let segment = (passed as usize).min(count - 1);
            reading.spot = Spot { segment, t: passed - segment as f64 };
            reading.speed = path.segments()[segment].speed(reading.spot.t) * count as f64 / duration;
        }
        let distance = if method == Method::Exact { reading.distance } else { path.distance_of(reading.spot) };
        let (segment, t, overshoot) =
            (&path.segments()[reading.spot.segment], reading.spot.t, path.overshoot(distance));
        Frame {
            time,
            distance,
            position: path.position_of(reading.spot) + segment.tangent(t) * overshoot,
            speed: reading.speed,
            curvature: if overshoot == 0.0 { segment.curvature(t) } else { 0.0 },
        }
    }))
}
