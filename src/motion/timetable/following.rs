//! What followers and their clocks ask of a [`Timetable`], beyond what anyone can.

use super::{
    holdless::SharedTime,
    pieces::{Piece, SLIGHTEST_JUMP, TOLERANCE},
    table::Timetable,
};
use crate::{
    error::Result,
    motion::rules::Visit,
    path::{Path, bisect},
};
use bevy::math::{DVec3, Quat, Vec2, Vec3A};
use std::sync::Arc;

impl Timetable {
    /// The piece that holds `time`, which lies within the pass.
    #[inline(always)]
    pub(crate) fn piece_at(&self, time: f64) -> &Piece {
        self.0.by_time.find(time)
    }

    /// The piece that holds `distance`, with distance in the place of time. There is none off the path.
    #[inline(always)]
    pub(crate) fn piece_at_distance(&self, distance: f64) -> Option<&Piece> {
        self.by_distance().filter(|_| self.holds(distance)).map(|table| table.find(distance))
    }

    /// Most likely the piece that holds `at`, which is a time or else a distance.
    #[inline(always)]
    pub(crate) fn piece_near(&self, at: f64, is_distance: bool) -> Option<&Piece> {
        if is_distance { self.by_distance()?.near(at) } else { self.0.by_time.near(at) }
    }

    /// [`Path::nearest_from`], which the table by distance makes quick.
    pub(crate) fn nearest_from(&self, point: DVec3, from: f64) -> f64 {
        let Some(table) = self.by_distance() else { return self.path().nearest_from(point, from) };
        let rough_point = point.as_vec3a();
        let gap = |distance: f64| {
            let distance = self.confine(distance);
            let piece = table.find(distance);
            f64::from(Vec3A::from_vec4(piece.value(piece.share(distance))).distance(rough_point))
        };
        let error = 2.0 * TOLERANCE * self.length() + 4e-7 * point.abs().max_element();
        self.path().nearest_from_by(point, from, gap, error)
    }

    pub(crate) fn is_ping_pong(&self) -> bool {
        self.motion().repeat.is_ping_pong()
    }

    /// The times at which the motion jumps, in order.
    #[inline]
    pub(crate) fn cuts(&self) -> &[f64] {
        &self.0.cuts
    }

    /// Whether a lap starts anywhere but where the last one ended.
    pub(crate) fn jumps_between_laps(&self) -> bool {
        !self.is_ping_pong() && self.is_a_jump(self.path().stride().length())
    }

    pub(crate) fn is_a_jump(&self, gap: f64) -> bool {
        gap > SLIGHTEST_JUMP * self.length()
    }

    /// The angular velocity that the keys give at `time`.
    pub(crate) fn keyed_spin(&self, time: f64) -> Vec3A {
        self.0.tracks.spin(self.0.by_time.clamp(time), self.duration(), self.orientation()).as_vec3a()
    }

    /// The time that keyed rotation goes by, for a follower that is at `time` but keeps no holds.
    pub(crate) fn keyed_time_without_holds(&self, time: f64) -> SharedTime {
        self.0.tracks.rotation_without_holds.at(time)
    }

    /// [`value`](Self::value) for a follower that keeps no holds.
    pub(crate) fn value_without_holds(&self, name: &str, time: f64) -> Result<f64> {
        self.0.tracks.value_without_holds(name, self.0.by_time.clamp(time))
    }

    /// What the swing round a corner adds to the turning of `rotation`, for each unit of distance.
    pub(crate) fn swing_spin(&self, distance: f64, rotation: Quat) -> Vec3A {
        let (distance, over) = (self.confine(distance), self.motion().turn_distance as f32);
        self.corners().map_or(Vec3A::ZERO, |corners| corners.nearest(distance).spin(distance, rotation, over))
    }

    /// Whether an ease may take it backwards.
    pub(crate) fn doubles_back(&self) -> bool {
        !self.0.only_forwards
    }

    /// Of the times at which an ease that doubles back is at `distance`, the nearest to `guess`.
    pub(crate) fn time_near(&self, distance: f64, guess: f64) -> Option<f64> {
        let pieces = if self.doubles_back() { &self.0.by_time.pieces[..] } else { &[] };
        let crossing = |piece: &Piece| {
            let is_beyond = |share: f64| piece.distance + f64::from(piece.value(share as f32).w) >= distance;
            let ends_beyond = is_beyond(1.0);
            let share =
                (is_beyond(0.0) != ends_beyond).then(|| bisect(0.0, 1.0, |share| is_beyond(share) == ends_beyond))?;
            Some(piece.start + (piece.end - piece.start) * share)
        };
        pieces.iter().filter_map(crossing).min_by(|one, other| (one - guess).abs().total_cmp(&(other - guess).abs()))
    }

    /// The furthest that it has been along the path by `time`.
    pub(crate) fn furthest(&self, time: f64) -> f64 {
        let records = self.0.records.get_or_init(|| {
            let peak = |piece: &Piece| {
                let falls = |x: f64| piece.slope(x as f32).w < 0.0;
                (!falls(0.0) && falls(1.0)).then(|| piece.start + (piece.end - piece.start) * bisect(0.0, 1.0, falls))
            };
            let times = self.0.by_time.pieces.iter().flat_map(|piece| [Some(piece.start), peak(piece)]).flatten();
            let mut record = 0.0;
            times
                .map(|time| [time, self.distance(time)])
                .filter(|&[_, distance]| (distance > record).then(|| record = distance).is_some())
                .collect()
        });
        let last = records[..records.partition_point(|record| record[0] <= time)].last();
        self.distance(time).max(last.map_or(0.0, |record| record[1])).min(self.length())
    }

    /// The cosine and sine of the turn that follows the path's own, in 2D.
    #[inline(always)]
    pub(crate) fn flat_turn(&self) -> Vec2 {
        self.0.flat_turn
    }

    /// Whether both are handles to one built timetable.
    #[inline(always)]
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    #[inline]
    pub(crate) fn visits(&self) -> &[Visit] {
        &self.0.visits
    }

    /// When a follower comes to the place of `key` and when it leaves, with any other keys that lie there.
    pub(crate) fn times_at_place_of(&self, key: usize) -> [f64; 2] {
        let marks = self.path().marks();
        let first = marks.partition_point(|mark| mark.distance < marks[key].distance);
        let last = marks.partition_point(|mark| mark.distance <= marks[key].distance) - 1;
        [self.0.visits[first].arrive, self.0.visits[last].leave]
    }

    /// One that was built for no holder serves any.
    pub(crate) fn is_built_from(&self, holder: u64, path: &Path) -> bool {
        self.path().is(path) && [0, holder].contains(&self.0.holder)
    }

    /// What it was built for, or 0.
    pub(crate) fn holder(&self) -> u64 {
        self.0.holder
    }

    /// About the greatest speed of the pass.
    pub(crate) fn top_speed(&self) -> f64 {
        let speeds = |piece: &Piece| [0.0, 0.5, 1.0].map(|share| (piece.slope(share).w * piece.per_second).abs());
        *self.0.top_speed.get_or_init(|| self.0.by_time.pieces.iter().flat_map(speeds).fold(0.0, f32::max).into())
    }

    /// Equal for timetables on versions of one path.
    pub(crate) fn owner(&self) -> u64 {
        self.0.owner
    }

    /// Equal for timetables that reach every key at the same times, and repeat alike.
    pub(crate) fn signature(&self) -> u64 {
        self.0.signature
    }
}
