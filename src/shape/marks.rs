//! Places that do what keys do, on any shape.

use super::{
    builders::{mark_builders, mark_of},
    is_default, point,
};
use crate::{
    compat::curve::EaseFunction,
    ease,
    error::{Result, brief, require},
    limits,
    path::{KeyRotation, Mark, Path, Segment},
};
use bevy::{
    math::DVec3,
    reflect::{Reflect, std_traits::ReflectDefault},
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A mark nearer than this to a joint or to another mark, as a share of its segment's length, lies on that.
const NEAREST: f64 = 1e-9;

/// A place on a path that does what a key does, without shaping the curve.
///
/// ```
/// # use bevy_keypath::{Helix, PathMark};
/// let path = Helix::circle(10.0).with_marks([PathMark::at_progress(0.25).named("gate").with_hold(2.0)]).build()?;
/// assert!((path.position(path.marks()[1].distance).y - 10.0).abs() < 1e-9);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(Default)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PathMark {
    /// The share of the path's length before it, from 0 to 1.
    #[serde(default, skip_serializing_if = "is_default")]
    pub progress: Option<f64>,
    /// In place of that, its distance along the path. Past the end, it lies on the end.
    #[serde(default, skip_serializing_if = "is_default")]
    pub distance: Option<f64>,
    /// What events and seeks call it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// When [`Rule::KeyTimes`](crate::Rule::KeyTimes) reaches it, in seconds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub time: Option<f64>,
    /// How long followers wait here, in seconds.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hold: f64,
    /// The follower's scale here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scale: Option<f64>,
    /// The follower's roll here, in degrees. A positive roll dips the right side.
    #[serde(default, skip_serializing_if = "is_default")]
    pub roll: Option<f64>,
    /// The speed here under [`Rule::KeySpeeds`](crate::Rule::KeySpeeds), in units a second.
    #[serde(default, skip_serializing_if = "is_default")]
    pub speed: Option<f64>,
    /// Under [`Rule::KeyTimes`](crate::Rule::KeyTimes), how it goes from here to the next timed key.
    #[serde(default, skip_serializing_if = "is_default", with = "ease::optional")]
    pub ease: Option<EaseFunction>,
    /// The follower's rotation here, under a keyed [`Facing`](crate::Facing).
    #[serde(default, skip_serializing_if = "is_default")]
    pub rotation: Option<KeyRotation>,
    /// In place of that, a point in the path's space to look at from here.
    #[serde(default, skip_serializing_if = "is_default", with = "point::optional")]
    pub look_at: Option<DVec3>,
    /// Named numbers, which [`Playback::value`](crate::Playback::value) blends by time.
    #[serde(default, skip_serializing_if = "is_default", deserialize_with = "super::values::deserialize")]
    pub values: BTreeMap<String, f64>,
}

impl PathMark {
    /// A plain mark at a share of the path's length.
    pub fn at_progress(share: f64) -> Self {
        Self { progress: Some(share), ..Self::default() }
    }

    /// A plain mark at a distance along the path.
    pub fn at_distance(distance: f64) -> Self {
        Self { distance: Some(distance), ..Self::default() }
    }

    mark_builders!();

    /// The mark that it leaves on a path of this length, if all is well with it.
    fn mark(&self, index: usize, length: f64) -> Result<Mark> {
        let is_placed = self.progress.is_some() != self.distance.is_some();
        require!(is_placed, "progress", "a mark needs one of `progress` and `distance`, such as `progress: 0.3`");
        let share = self.progress.unwrap_or(1.0);
        require!((0.0..=1.0).contains(&share), "progress", "`progress` is {}; it must be from 0 to 1", brief(share));
        limits::check_not_negative(self.distance.unwrap_or(0.0), "distance")?;
        let distance = self.distance.unwrap_or(share * length).min(length);
        let mark = Mark { distance, listed_at: Some(index as u32), ..mark_of!(self) };
        mark.check().map(|()| mark)
    }
}

/// Measures a shape, as [`Path::new`] does, and cuts its segments at `marks`, so that each lies on a joint as keys do.
pub(super) fn measure_with_marks(
    segments: Vec<Segment>,
    (end, closed): (DVec3, bool),
    keys: impl IntoIterator<Item = (usize, Mark)>,
    marks: &[PathMark],
) -> Result<Path> {
    if marks.is_empty() {
        return Path::new(segments, end, closed, keys);
    }
    limits::check_count(marks.len(), "marks")?;
    let bare = Path::new(segments, end, closed, [])?;
    let place = |(index, mark): (usize, &PathMark)| {
        mark.mark(index, bare.length()).map_err(|error| error.within(index).within("marks"))
    };
    let mut marks: Vec<Mark> = marks.iter().enumerate().map(place).collect::<Result<_>>()?;
    marks.sort_by(|a, b| a.distance.total_cmp(&b.distance));

    let (mut keys, mut marks) = (keys.into_iter().peekable(), marks.into_iter().peekable());
    let (mut parts, mut all): (Vec<Segment>, Vec<(usize, Mark)>) = (Vec::new(), Vec::new());
    for (index, segment) in bare.segments().iter().enumerate() {
        all.extend(std::iter::from_fn(|| keys.next_if(|key| key.0 <= index)).map(|(_, key)| (parts.len(), key)));
        let (mut reached, next) = (bare.arc().before(index), bare.arc().before(index + 1));
        let (mut from, slack) = (0.0, NEAREST * (next - reached));
        while let Some(mark) = marks.next_if(|mark| mark.distance < next - slack) {
            let to = bare.arc().invert(mark.distance, Some(index)).1;
            if mark.distance > reached + slack && to > from {
                parts.push(segment.part(from, to));
                (from, reached) = (to, mark.distance);
            }
            all.push((parts.len(), mark));
        }
        parts.push(segment.part(from, 1.0));
    }
    all.extend(keys.map(|(_, key)| key).chain(marks).map(|mark| (parts.len(), mark)));
    Path::new(parts, end, closed, all)
}
