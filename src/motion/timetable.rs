//! [`Timetable`]: where a follower is at any time.

use super::{
    Motion, Pose, Rule, Stance,
    facing::Orientation,
    pieces::{Piece, Pieces, TOLERANCE},
    timing::{Timing, Visit},
};
use crate::{Path, Result, path::newton};
use bevy::math::{
    DVec3, Quat, Vec3, Vec4Swizzles,
    curve::{Curve, Interval},
};
use bevy::reflect::Reflect;
use std::sync::Arc;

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
/// [`Rule::Limits`]), apart from `f32` rounding far from the origin and instants of infinite speed.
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
pub struct Timetable(Arc<Built>);

struct Built {
    table: Pieces,
    path: Path,
    motion: Motion,
    orientation: Orientation,
    visits: Vec<Visit>,
    only_forwards: bool,
}

impl Timetable {
    /// Solves `motion` on `path`, in time linear in the number of keys.
    pub fn new(path: &Path, motion: &Motion) -> Result<Self> {
        let timing = Timing::new(path, motion)?;
        let tolerance = if matches!(motion.rule, Rule::Limits { .. }) { LIMITS_TOLERANCE } else { TOLERANCE };
        let table = Pieces::new(&timing, tolerance).map_err(|error| motion.origin.blame(error))?;
        Ok(Self(Arc::new(Built {
            only_forwards: timing.law.only_forwards(),
            table,
            path: path.clone(),
            motion: motion.clone(),
            orientation: Orientation::new(path, motion),
            visits: timing.visits,
        })))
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
        self.0.table.duration
    }

    /// The position at `time`. This is the fast look-up.
    #[inline]
    pub fn position(&self, time: f64) -> Vec3 {
        let (index, x) = self.0.table.locate(time);
        self.0.table.pieces[index].value(x).xyz()
    }

    /// The distance along the path at `time`. An overshooting ease takes it below zero or past the length.
    pub fn distance(&self, time: f64) -> f64 {
        let pieces = &self.0.table.pieces;
        let (index, x) = self.0.table.locate(time);
        let distance = pieces[index].distance + f64::from(pieces[index].value(x).w);
        match pieces.get(index + 1) {
            Some(next) if self.0.only_forwards => distance.min(next.distance).max(pieces[index].distance),
            _ => distance,
        }
    }

    /// The speed at `time`, to about 0.1%, or 1% on a path of hundreds of keys. It is negative while an ease runs backwards.
    pub fn speed(&self, time: f64) -> f64 {
        let (index, x) = self.0.table.locate(time);
        let piece = &self.0.table.pieces[index];
        let speed = (f64::from(piece.slope(x).w) * f64::from(piece.per_second)).clamp(-1e30, 1e30);
        if self.0.only_forwards { speed.max(0.0) } else { speed }
    }

    /// When `distance` is first reached.
    pub fn time_at(&self, distance: f64) -> f64 {
        let (pieces, marks) = (&self.0.table.pieces, self.path().marks());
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
        let gained = f64::from(piece.gain());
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

    /// Everything about a follower at `time`.
    pub fn pose(&self, time: f64) -> Pose {
        self.pose_with(self.distance(time), self.speed(time))
    }

    /// Everything about a follower as it first reaches `distance`, which is clamped or wrapped as by [`Path`].
    pub fn pose_at_distance(&self, distance: f64) -> Pose {
        let distance = self.path().confine(distance);
        self.pose_with(distance, self.speed(self.time_at(distance)))
    }

    /// `count` poses at equal distances, for placing things. They include both ends of an open path.
    pub fn even_poses(&self, count: usize) -> impl ExactSizeIterator<Item = Pose> {
        let gaps = count.saturating_sub(usize::from(!self.path().is_closed())).max(1);
        (0..count).map(move |index| self.pose_at_distance(self.path().length() * (index as f64 / gaps as f64)))
    }

    /// The bytes that it takes, not counting the path, which its timetables share.
    pub fn memory_size(&self) -> usize {
        size_of::<Built>() + self.0.table.bytes() + size_of_val(&self.0.visits[..]) + self.0.orientation.bytes()
    }

    pub(crate) fn pose_with(&self, distance: f64, speed: f64) -> Pose {
        let stance = self.stance(distance, false);
        Pose {
            distance,
            position: stance.position.as_vec3(),
            rotation: stance.rotation.unwrap_or(Quat::IDENTITY),
            tangent: stance.tangent.as_vec3(),
            velocity: (stance.tangent * speed).as_vec3(),
            curvature: stance.curvature.min(1e30) as f32,
            scale: self.path().scale(distance) as f32,
        }
    }

    pub(crate) fn stance(&self, distance: f64, reversed: bool) -> Stance {
        self.0.orientation.stance(self.path(), distance, reversed)
    }

    /// The rotation that looks along `direction`, with the motion's forward axis.
    pub(crate) fn aim(&self, direction: DVec3, up: DVec3) -> Option<Quat> {
        self.0.orientation.aim(direction, up)
    }

    /// Whether `Flip2d` mirrors a follower that looks along a unit vector with this x.
    pub(crate) fn is_mirrored(&self, x: f64) -> bool {
        self.0.orientation.is_mirrored(x)
    }

    /// The pieces, for a caller that remembers which one it is in.
    #[inline]
    pub(crate) fn pieces(&self) -> &Arc<[Piece]> {
        &self.0.table.pieces
    }

    /// The index of the piece that holds `time`.
    #[inline]
    pub(crate) fn piece_at(&self, time: f64) -> usize {
        self.0.table.locate(time).0
    }

    /// The position and the `Tangent2d` rotation at `time`, which lies in `piece`.
    #[inline(always)]
    pub(crate) fn position_and_heading(&self, piece: &Piece, time: f64) -> (Vec3, Quat) {
        let x = piece.share(time);
        let rotation = if piece.is_brisk {
            self.0.orientation.flat_rotation(piece.slope(x).xy())
        } else {
            self.exact_rotation(time)
        };
        (piece.value(x).xyz(), rotation)
    }

    /// Turns the x and y of many directions into the z and w of their `Tangent2d` rotations, four at a time.
    #[inline]
    pub(crate) fn headings<const N: usize>(&self, [xs, ys]: &mut [[f32; N]; 2]) {
        for (x, y) in xs.iter_mut().zip(ys) {
            [*x, *y] = self.0.orientation.half_angle(*x, *y);
        }
    }

    #[cold]
    fn exact_rotation(&self, time: f64) -> Quat {
        self.stance(self.distance(time), false).rotation.unwrap_or(Quat::IDENTITY)
    }

    /// Whether both are handles to one built timetable.
    #[inline]
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    #[inline]
    pub(super) fn visits(&self) -> &[Visit] {
        &self.0.visits
    }

    /// The time at which a follower has the same share of the distance behind it as at `time` on `old`.
    pub(super) fn carry_over(&self, old: &Self, time: f64) -> f64 {
        let same_share_of_time = if old.duration() > 0.0 { time / old.duration() * self.duration() } else { 0.0 };
        let (distance, length) = (old.distance(time), self.path().length());
        let (old_marks, marks) = (old.path().marks(), self.path().marks());

        // One that is waiting at a key goes on waiting there, wherever the key has moved.
        let key = old.visits().partition_point(|visit| visit.arrive <= time).saturating_sub(1);
        if old_marks.len() == marks.len() && old_marks[key].distance == distance && time < old.duration() {
            let last_there = marks.partition_point(|mark| mark.distance <= marks[key].distance) - 1;
            let leave = self.visits()[last_there].leave;
            let waited = self.visits()[key].arrive + time - old.visits()[key].arrive;
            if old.visits()[key].leave > time || leave > self.visits()[key].arrive {
                return waited.clamp(0.0, leave);
            }
        }
        if old.path().length() == 0.0 || time <= 0.0 || time >= old.duration() {
            return same_share_of_time;
        }
        // Where the rule rests or doubles back, distance alone does not say how far the follower has got.
        let wanted = distance / old.path().length() * length;
        if (self.distance(same_share_of_time) - wanted).abs() <= 1e-6 * length {
            same_share_of_time
        } else {
            self.time_at(wanted)
        }
    }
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
