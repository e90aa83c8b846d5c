//! Places on a path.

use crate::{
    error::{Error, Result, suggestion},
    motion::Timetable,
    path::Path,
};
use bevy::reflect::Reflect;
use serde::{Deserialize, Serialize};

/// A place on a path, within the current lap: to jump to, or for a [`Plan`](crate::Plan) to go to.
///
/// Values past the end wrap if the motion loops, and are clamped otherwise.
#[derive(Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[type_path = "bevy_keypath::plugin::playback"]
#[non_exhaustive]
pub enum Seek {
    /// Seconds into the pass.
    Time(f64),
    /// Distance along the path.
    Distance(f64),
    /// A share of the length, from 0 to 1.
    Progress(f64),
    /// The first key with this name, with all of its hold still to come. An unknown name is logged and ignored.
    Key(String),
    /// The same for the key with this index in [`Path::marks`], as [`KeyReached`](crate::KeyReached) gives it.
    KeyIndex(usize),
}

/// A [`Seek`] as it lies on one timetable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Located {
    /// When a pass comes to it and when it leaves.
    pub times: [f64; 2],
    pub distance: f64,
    /// The key that lies there.
    pub key: Option<usize>,
}

impl From<&str> for Seek {
    fn from(name: &str) -> Self {
        Self::key(name)
    }
}

impl Seek {
    /// [`Seek::Key`].
    pub fn key(name: impl Into<String>) -> Self {
        Self::Key(name.into())
    }

    pub(crate) fn locate(&self, timetable: &Timetable) -> Result<Located> {
        let (path, loops) = (timetable.path(), timetable.motion().repeat.loops());
        let confined = |value: f64, end: f64| {
            let is_outside = value.is_finite() && end > 0.0 && !(0.0..=end).contains(&value);
            let confined = if loops && is_outside { value.rem_euclid(end) } else { value.clamp(0.0, end) };
            if value.is_nan() { Err(self.no_number()) } else { Ok(confined) }
        };
        let key_at = |distance: f64| {
            let key = path.marks().partition_point(|mark| mark.distance < distance);
            path.marks().get(key).is_some_and(|mark| mark.distance == distance).then_some(key)
        };
        let at_distance = |distance: f64| {
            let key = key_at(distance);
            let times = key.map_or_else(|| [timetable.time_at(distance); 2], |key| timetable.times_at_place_of(key));
            Located { times, distance, key }
        };
        let at_key = |key: usize| {
            let visit = timetable.visits()[key];
            Located { times: [visit.arrive, visit.leave], distance: path.marks()[key].distance, key: Some(key) }
        };
        match self {
            Self::Time(seconds) => confined(*seconds, timetable.duration()).map(|time| {
                let distance = timetable.distance(time).clamp(0.0, path.length());
                Located { times: [time; 2], distance, key: key_at(distance) }
            }),
            Self::Distance(distance) => confined(*distance, path.length()).map(at_distance),
            Self::Progress(share) => confined(*share, 1.0).map(|share| at_distance(share * path.length())),
            Self::Key(name) => path.key_named(name).map(at_key).ok_or_else(|| unknown_key(name, path)),
            Self::KeyIndex(key) if *key < path.marks().len() => Ok(at_key(*key)),
            Self::KeyIndex(key) => Err(unknown_index(*key, path)),
        }
    }

    /// The distance on a path that has no motion. Values past the end are the end.
    pub(crate) fn distance_on(&self, path: &Path) -> Result<f64> {
        let distance = match self {
            Self::Time(_) => {
                return Err(Error::new("a path has no times of its own; use a key's name, `Distance` or `Progress`"));
            }
            Self::Distance(distance) => *distance,
            Self::Progress(share) => share * path.length(),
            Self::Key(name) => path.marks()[path.key_named(name).ok_or_else(|| unknown_key(name, path))?].distance,
            Self::KeyIndex(key) => path.marks().get(*key).ok_or_else(|| unknown_index(*key, path))?.distance,
        };
        if distance.is_nan() { Err(self.no_number()) } else { Ok(distance.clamp(0.0, path.length())) }
    }

    fn no_number(&self) -> Error {
        Error::new(format!("{self:?} is no place; give it a number"))
    }

    /// The time that a jump lands on. A key's hold is still to come, whichever way the follower goes.
    pub(crate) fn time(&self, timetable: &Timetable, is_reversed: bool) -> Result<f64> {
        let is_key = matches!(self, Self::Key(_) | Self::KeyIndex(_));
        Ok(self.locate(timetable)?.times[usize::from(is_reversed && is_key)])
    }
}

fn unknown_index(key: usize, path: &Path) -> Error {
    Error::new(format!("its path has no key {key}; they run from 0 to {}", path.marks().len() - 1))
}

fn unknown_key(name: &str, path: &Path) -> Error {
    let names: Vec<&str> = path.marks().iter().filter_map(|mark| mark.name.as_deref()).collect();
    let known = match names.len() {
        0 => "name one, or use `KeyIndex`".to_owned(),
        count => format!("it has {:?}{}", &names[..count.min(12)], if count > 12 { " and more" } else { "" }),
    };
    Error::new(format!("its path has no key named {name:?};{} {known}", suggestion(name, &names)))
}
