//! What a trail is made of.

use crate::{
    follow::entities::SavedEntity,
    motion::{Repeat, Timetable, steering::Glide},
    path::Path,
};
use serde::{Deserialize, Serialize};

/// What a trail must know of the carriages that follow it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrainSize {
    /// How much of the trail the carriages take up.
    pub length: f64,
    /// Whether every carriage has a positive gap.
    pub is_engine_in_front: bool,
}

/// A point that the engine has been at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrailPoint {
    /// The distance along the path, with whole laps added.
    pub total: f64,
    /// The lap that this counts as part of, since it may lie on the edge of two.
    pub lap: i64,
    /// The seconds of the glide onto that path that had passed.
    pub glided: f64,
}

/// A piece of the trail along which the distance and the glide change steadily.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stretch {
    /// Later stretches have higher ones.
    pub id: u64,
    /// The id of the [`Section`] that the stretch lies on.
    pub section: u64,
    pub from: TrailPoint,
    pub to: TrailPoint,
    /// 1 if the stretch runs in its path's direction, and otherwise −1.
    pub way: f64,
    /// How much of a gap the stretch takes up: the greater of its lengths along the path and across a glide.
    pub length: f64,
    /// The lengths of all stretches up to this one's end.
    pub odometer: f64,
}

/// How the engine got onto a path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Junction {
    /// How the engine's centre closed any gap between the two paths.
    pub glide: Option<Glide>,
    /// False if the two paths have one key here, under one name.
    pub is_key_new: bool,
    /// Whether the engine jumped across a gap.
    pub is_jump: bool,
}

/// A path that the engine has left.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Section {
    pub id: u64,
    pub path: Path,
    /// Whose space the path lies in. Waypoints lie in the world's.
    pub entity: Option<SavedEntity>,
    /// How distances beyond the path's length were meant.
    pub repeat: Repeat,
    pub junction: Junction,
    /// Whether the exit was the end of a pass.
    pub ends_lap: bool,
    /// Built again after a load, an edit or a change of motion.
    #[serde(skip)]
    pub timetable: Option<Timetable>,
}

/// What a trail needs to know of its engine at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EngineState {
    /// The distance with whole laps added. Under an ease that doubles back, it is the furthest so far in this pass.
    pub total: f64,
    pub lap: i64,
    /// How `total` is meant beyond the path's length.
    pub repeat: Repeat,
    /// The engine's count of its jumps.
    pub jumps: u8,
    /// False on a trip, where an end of the path is a place like any other.
    pub may_finish: bool,
}

/// An engine and the trail behind it, at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct EnginePlace {
    pub state: EngineState,
    /// The id of the oldest stretch that counts.
    pub first: u64,
    pub live: Stretch,
}

/// How an engine came to a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Passage {
    /// Along the trail, without turning round.
    Moved,
    /// The same, but nothing on the way is to be reported.
    Skipped,
    /// A path has changed under the train.
    Edited,
    /// The engine has backed out of a junction, so the trail's stretches have new ids.
    Retraced,
    Started,
}

/// A place that the engine has been at in this frame, and that its carriages must therefore go by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LogEntry {
    pub place: EnginePlace,
    pub passage: Passage,
}
