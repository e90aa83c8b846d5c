//! [`Timetable`]: where a follower is at any time.

use super::{
    corners::Corners,
    index::Indexed,
    orientation::Orientation,
    pieces::{self, Piece, TOLERANCE},
    rotations::{RotationPiece, Rotations},
    style::Style,
    timing::Timing,
    tracks::{Pass, Tracks},
};
use crate::{
    compat::curve::{Curve, Interval},
    error::Result,
    hash::mix,
    motion::{
        facing::Pose,
        rules::{Rule, Visit},
        settings::{Motion, Repeat},
    },
    path::{Path, Spot, newton},
};
use bevy::math::{Quat, Vec2, Vec3, Vec4Swizzles};
use bevy::reflect::Reflect;
use std::sync::{Arc, OnceLock};

/// `Limits` promises 5e-4 of the length, of which its grid uses about a fifth.
const LIMITS_TOLERANCE: f64 = 2e-5;

/// One pass of a [`Motion`] along a [`Path`]. It is immutable, and cloning it is cheap.
///
/// All the work is done when it is built: a look-up costs the same whatever the shape, the rule and the number of
/// keys. Times outside `0..=duration` are clamped.
///
/// # Accuracy
///
/// At any time the position is within 1e-6 of the path's length of the exact one (5e-4 under
/// [`Rule::Limits`]), apart from `f32` rounding far from the origin and instants of infinite speed. A follower's
/// rotation is within 0.05° of the exact one at its distance, apart from the very point of a cusp.
///
/// ```
/// # use bevy_keypath::prelude::*;
/// let path = Keyframes::through([[0.0, 0.0], [10.0, 0.0]]).build()?;
/// let timetable = Timetable::new(&path, &Motion::new(Rule::accelerate(0.0, 1.0)).lasting(2.0))?;
/// assert!((timetable.position(1.0).x - 2.5).abs() < 1e-5);
/// # Ok::<(), bevy_keypath::Error>(())
/// ```
///
/// As a Bevy [`Curve`] it maps seconds to position, so it can drive an `AnimationClip`.
#[derive(Clone, Reflect)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_keypath::motion::timetable"]
pub struct Timetable(pub(super) Arc<Built>);

/// What every step reads comes first, since with many paths each cache line is a wait.
#[repr(C)]
pub(super) struct Built {
    pub by_time: Indexed<Piece>,
    length: f64,
    style: Style,
    pub flat_turn: Vec2,
    /// Only a facing that turns in 3D needs it everywhere.
    rotations: OnceLock<Rotations>,
    /// Only followers that go by a distance need it. `None` inside if the path is too wild to tabulate twice.
    by_distance: OnceLock<Option<Indexed<Piece>>>,
    /// Only followers with an offset or a turning distance need them. `None` inside if there are none.
    corners: OnceLock<Option<Corners>>,
    /// Only carriages behind an ease that doubles back need them: each time and distance at which it sets a record.
    pub records: OnceLock<Vec<[f64; 2]>>,
    pub cuts: Box<[f64]>,
    pub tracks: Tracks,
    path: Path,
    pub visits: Vec<Visit>,
    orientation: Orientation,
    motion: Motion,
    pub only_forwards: bool,
    /// Only a search for an interception needs it.
    pub top_speed: OnceLock<f64>,
    /// What it was built for, as given, and that with the path's file mixed in. The first is 0 for nothing.
    pub holder: u64,
    pub owner: u64,
    pub signature: u64,
}

impl Timetable {
    /// Solves `motion` on `path`, in time linear in the number of keys.
    pub fn new(path: &Path, motion: &Motion) -> Result<Self> {
        Self::owned_by(0, path, motion)
    }

    /// Timetables with one `owner` are built on versions of one path, so their keys can be matched.
    pub(crate) fn owned_by(owner: u64, path: &Path, motion: &Motion) -> Result<Self> {
        Self::timed_by(Timing::new(path, motion)?, owner, motion)
    }

    /// For a follower that goes by distance, and so needs no rule. One that fails on `path` gives way to a steady speed.
    pub(crate) fn whatever_the_rule(owner: u64, path: &Path, motion: &Motion) -> Result<Self> {
        let steady = || Timing::new(path, &Motion { rule: Rule::Constant, ..motion.clone() });
        Self::timed_by(Timing::new(path, motion).or_else(|_| steady())?, owner, motion)
    }

    fn timed_by(timing: Timing, owner: u64, motion: &Motion) -> Result<Self> {
        let path = &timing.path;
        let tolerance = if matches!(motion.rule, Rule::Limits { .. }) { LIMITS_TOLERANCE } else { TOLERANCE };
        let times = timing.visits.iter().flat_map(|visit| [visit.arrive, visit.leave]);
        let passes = match motion.repeat {
            Repeat::Once => 1,
            Repeat::Times(count) => u64::from(count),
            Repeat::Loop => 0,
            Repeat::PingPong => u64::MAX,
            Repeat::PingPongTimes(count) => u64::MAX - u64::from(count),
        };
        let orientation = Orientation::new(path, motion);
        let by_time = pieces::fit(&timing, tolerance).map_err(|error| motion.origin.blame(error))?;
        let timetable = Self(Arc::new(Built {
            cuts: pieces::cuts(&by_time, path.length()),
            by_time,
            length: path.length(),
            style: Style::of(motion, orientation.is_flat),
            flat_turn: orientation.flat_turn.as_vec2(),
            by_distance: OnceLock::new(),
            corners: OnceLock::new(),
            records: OnceLock::new(),
            tracks: Tracks::new(Pass { path, visits: &timing.visits, duration: timing.duration }, &orientation),
            rotations: OnceLock::new(),
            only_forwards: timing.law.only_forwards(),
            path: path.clone(),
            motion: motion.clone(),
            orientation,
            top_speed: OnceLock::new(),
            holder: owner,
            owner: mix(owner, path.key_ids().file),
            signature: times.chain([timing.duration, path.length()]).map(f64::to_bits).fold(passes, mix),
            visits: timing.visits,
        }));
        if timetable.style().is_framed() && timetable.style().is_solid() {
            timetable.rotations();
        }
        Ok(timetable)
    }

    /// Builds the tables that otherwise wait for the first follower that needs them.
    pub(crate) fn complete(&self) {
        self.rotations();
        self.by_distance();
        self.corners();
    }

    #[inline(always)]
    fn rotations(&self) -> &Rotations {
        self.0.rotations.get_or_init(|| Rotations::new(self.path(), &self.0.orientation))
    }

    #[inline(always)]
    pub(super) fn by_distance(&self) -> Option<&Indexed<Piece>> {
        self.0.by_distance.get_or_init(|| self.tabulate_by_distance()).as_ref()
    }

    fn tabulate_by_distance(&self) -> Option<Indexed<Piece>> {
        let has_holds = self.0.visits.iter().any(|visit| visit.leave > visit.arrive);
        if self.motion().rule == Rule::Constant && !has_holds && self.length() > 0.0 {
            return Some(pieces::at_unit_speed(&self.0.by_time, self.path()));
        }
        pieces::fit(&Timing::at_unit_speed(self.path()), TOLERANCE).ok()
    }

    #[inline(always)]
    pub(crate) fn corners(&self) -> Option<&Corners> {
        let rotation = |spot: Spot, is_way_in: bool| {
            let distance = self.path().distance_of(spot);
            if self.style().is_flat() {
                return self.0.orientation.exact(self.path(), None, spot, distance).as_quat();
            }
            let (piece, share) =
                self.rotation_piece_at(if is_way_in { distance.next_down().max(0.0) } else { distance });
            piece.value(share)
        };
        self.0.corners.get_or_init(|| Corners::new(self.path(), rotation)).as_ref()
    }

    /// The path that it was built on.
    #[inline]
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The motion that it was built from.
    #[inline]
    pub fn motion(&self) -> &Motion {
        &self.0.motion
    }

    /// The seconds that one pass takes, holds included.
    #[inline]
    pub fn duration(&self) -> f64 {
        self.0.by_time.end
    }

    /// The position at `time`. This is the fast look-up.
    #[inline]
    pub fn position(&self, time: f64) -> Vec3 {
        let (piece, x) = read(&self.0.by_time, time);
        piece.value(x).xyz()
    }

    /// The distance along the path at `time`. An overshooting ease takes it below zero or past the length.
    #[inline]
    pub fn distance(&self, time: f64) -> f64 {
        let (pieces, time) = (&self.0.by_time.pieces, self.0.by_time.clamp(time));
        let index = self.0.by_time.index_of(time);
        let distance = pieces[index].distance + f64::from(pieces[index].value(pieces[index].share(time)).w);
        match pieces.get(index + 1) {
            Some(next) if self.0.only_forwards => distance.min(next.distance).max(pieces[index].distance),
            _ => distance,
        }
    }

    /// The speed at `time`, to about 0.1%, or 1% on a path of hundreds of keys. It is negative while an ease runs backwards.
    #[inline]
    pub fn speed(&self, time: f64) -> f64 {
        let (piece, x) = read(&self.0.by_time, time);
        let speed = (f64::from(piece.slope(x).w) * f64::from(piece.per_second)).clamp(-1e30, 1e30);
        if self.0.only_forwards { speed.max(0.0) } else { speed }
    }

    /// When `distance` is first reached.
    pub fn time_at(&self, distance: f64) -> f64 {
        let (pieces, marks) = (&self.0.by_time.pieces, self.path().marks());
        let key = marks.partition_point(|mark| mark.distance < distance);
        if marks.get(key).is_some_and(|mark| mark.distance == distance) {
            return self.0.visits[key].arrive;
        }
        let next = match distance < self.path().length() {
            false if distance.is_nan() => 0,
            false => return self.duration(),
            true if self.0.only_forwards => pieces.partition_point(|piece| piece.distance < distance),
            true => pieces.iter().take_while(|piece| piece.distance < distance).count(),
        };
        let Some(index) = next.checked_sub(1) else { return 0.0 };
        let (piece, wanted) = (&pieces[index], distance - pieces[index].distance);
        let gained = f64::from(piece.value(1.0).w);
        if wanted >= gained {
            return piece.end;
        }
        let x = newton(0.0, 1.0, wanted / gained, 1e-6, |x| {
            (f64::from(piece.value(x as f32).w) - wanted, f64::from(piece.slope(x as f32).w))
        });
        piece.start + x * (piece.end - piece.start)
    }

    /// When the key with this index in [`Path::marks`] is reached.
    pub fn key_time(&self, key: usize) -> Option<f64> {
        self.0.visits.get(key).map(|visit| visit.arrive)
    }

    /// The number that the keys call `name`, at `time`. It runs smoothly between the keys that give it, and never
    /// overshoots. The error for an unknown name lists the known ones.
    pub fn value(&self, name: &str, time: f64) -> Result<f64> {
        self.0.tracks.value(name, self.0.by_time.clamp(time))
    }

    /// Everything about a follower at `time`.
    pub fn pose(&self, time: f64) -> Pose {
        self.pose_with(time, self.distance(time), self.speed(time))
    }

    /// Everything about a follower as it first reaches `distance`, which is clamped or wrapped as by [`Path`].
    pub fn pose_at_distance(&self, distance: f64) -> Pose {
        let distance = self.path().confine(distance);
        let time = self.time_at(distance);
        self.pose_with(time, distance, self.speed(time))
    }

    /// `count` poses at equal distances, for placing things. They include both ends of an open path.
    pub fn even_poses(&self, count: usize) -> impl ExactSizeIterator<Item = Pose> {
        let gaps = count.saturating_sub(usize::from(!self.path().is_closed())).max(1);
        (0..count).map(move |index| self.pose_at_distance(self.path().length() * (index as f64 / gaps as f64)))
    }

    /// The bytes that it takes, not counting the path, which its timetables share.
    pub fn memory_size(&self) -> usize {
        let by_distance = self.0.by_distance.get().and_then(Option::as_ref).map_or(0, Indexed::bytes);
        let corners = self.0.corners.get().and_then(Option::as_ref).map_or(0, Corners::bytes);
        let rotations = self.0.rotations.get().map_or(0, Rotations::bytes);
        size_of::<Built>()
            + self.0.by_time.bytes()
            + size_of_val(&self.0.visits[..])
            + by_distance
            + rotations
            + corners
            + self.0.tracks.bytes()
    }

    pub(crate) fn pose_with(&self, time: f64, distance: f64, speed: f64) -> Pose {
        let (path, spot) = (self.path(), self.path().spot(distance));
        let segment = &path.segments()[spot.segment];
        let tangent = segment.tangent(spot.t);
        let fitted = || {
            let (piece, share) = self.rotation_piece_at(distance);
            piece.value(share)
        };
        let rotation = || match self.style().is_keyed() {
            true => self.keyed_rotation(time),
            false => self.swung(distance, self.0.orientation.sharpened(fitted, tangent).as_quat()),
        };
        Pose {
            distance,
            position: (path.position_of(spot) + tangent * path.overshoot(distance)).as_vec3(),
            rotation: if self.motion().facing.turns() { rotation() } else { Quat::IDENTITY },
            tangent: tangent.as_vec3(),
            velocity: (tangent * speed).as_vec3(),
            curvature: segment.curvature(spot.t).min(1e30) as f32,
            scale: path.scale(distance) as f32,
        }
    }

    /// The rotation that the keys give at `time`.
    pub(crate) fn keyed_rotation(&self, time: f64) -> Quat {
        self.0.tracks.rotation(self.0.by_time.clamp(time), &self.0.orientation).as_quat()
    }

    /// `rotation`, the path's own at `distance`, with any swing round a corner.
    #[inline]
    pub(crate) fn swung(&self, distance: f64, rotation: Quat) -> Quat {
        let Some(corners) = self.style().swings().then(|| self.corners()).flatten() else { return rotation };
        let distance = self.confine(distance);
        corners.nearest(distance).swing(distance, rotation, self.motion().turn_distance as f32)
    }

    /// The path's length, one pointer nearer.
    #[inline(always)]
    pub(crate) fn length(&self) -> f64 {
        self.0.length
    }

    /// Whether `distance` lies on the path.
    #[inline(always)]
    pub(crate) fn holds(&self, distance: f64) -> bool {
        (0.0 <= distance) & (distance <= self.0.length)
    }

    /// Wraps or clamps `distance` onto the path.
    #[inline(always)]
    pub(crate) fn confine(&self, distance: f64) -> f64 {
        if self.holds(distance) {
            return distance;
        }
        std::hint::cold_path();
        self.path().confine(distance)
    }

    /// The piece that holds the rotation at `distance`, and the share of it that lies before. Under a facing that does
    /// not turn, it gives only the directions of offsets.
    #[inline(always)]
    pub(crate) fn rotation_piece_at(&self, distance: f64) -> (&RotationPiece, f32) {
        let distance = self.confine(distance);
        let piece = self.rotations().piece_at(distance);
        (piece, piece.share(distance))
    }

    #[inline(always)]
    pub(crate) fn orientation(&self) -> &Orientation {
        &self.0.orientation
    }

    #[inline(always)]
    pub(crate) fn style(&self) -> Style {
        self.0.style
    }
}

#[inline(always)]
fn read(table: &Indexed<Piece>, at: f64) -> (&Piece, f32) {
    let at = table.clamp(at);
    let piece = table.find(at);
    (piece, piece.share(at))
}

impl Curve<Vec3> for Timetable {
    fn domain(&self) -> Interval {
        Interval::new(0.0, (self.duration() as f32).max(f32::MIN_POSITIVE)).unwrap_or(Interval::UNIT)
    }

    fn sample_unchecked(&self, seconds: f32) -> Vec3 {
        self.position(f64::from(seconds))
    }
}

impl std::fmt::Debug for Timetable {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Timetable")
            .field("duration", &self.duration())
            .field("path", self.path())
            .finish_non_exhaustive()
    }
}
