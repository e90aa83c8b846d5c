//! Taking the steps of a plan that need the world: onto another path, through waypoints, and after a target.

use super::surroundings::Surroundings;
use crate::{
    error::{Error, Result},
    motion::{Timetable, steering::Blend},
    path::Path,
    plugin::{
        placing::{FollowerPose, Placement, Rig},
        plan::{Activity, Join, Located, Seek, Stand, Step, Waypoints},
        playback::{Entrance, Footing, KeyMaps, Playback, Reporter},
    },
    portable::{compose, normalized},
    shape::Keyframes,
};
use bevy::{math::DVec3, prelude::*};

/// What is left of a frame after this many changes of path is dropped.
const MOST_CROSSINGS: usize = 10_000;
/// The longest that a gap between two paths takes to close, unless the plan says otherwise.
const LONGEST_GLIDE: f64 = 1.0;

/// What came of spending some time on a plan.
#[derive(Default)]
pub(super) struct Outcome {
    pub has_crossed: bool,
    /// The seconds that were left when it began to wait for a path.
    pub unspent: Option<f64>,
}

/// What came of a step that needed the world.
#[derive(Clone, Copy, PartialEq)]
enum Served {
    OnAnotherPath,
    InPlace,
    NotYet,
}

/// A follower in the instant before it changes paths.
struct Departure {
    stand: Stand,
    /// The same without its offset.
    centre: Stand,
}

/// The instant of a crossing.
#[derive(Clone, Copy)]
struct Instant {
    /// In seconds from the last step.
    when: f64,
    /// The seconds that are still to be spent.
    left: f64,
}

impl Surroundings<'_> {
    /// Spends `seconds` on a follower's plan, which take it to `end` seconds from the last step.
    pub fn advance(
        &self,
        playback: &mut Playback,
        footing: &mut Footing<Timetable>,
        [seconds, end]: [f64; 2],
        reporter: &mut Reporter,
    ) -> Outcome {
        let (mut outcome, mut left) = (Outcome::default(), seconds);
        let key_maps = &mut KeyMaps::new(&self.scenery.timetables.retired);
        for _ in 0..MOST_CROSSINGS {
            let Some(rest) = playback.step_by_plan(footing.as_ref(), left, key_maps, reporter) else { return outcome };
            left = rest;
            let skip = playback.plan_progress().map_or(0.0, |progress| progress.skip);
            let quiet = &mut Reporter {
                entity: reporter.entity,
                events: reporter.events,
                is_quiet: reporter.is_quiet || skip > 0.0,
            };
            let step = playback.plan_progress().and_then(|progress| progress.due()).cloned();
            let instant = Instant { when: end - left, left };
            let served = match &step {
                Some(Step::Join(join)) => self.join(playback, join, instant, quiet),
                Some(Step::GoThrough(waypoints)) => self.go_through(playback, waypoints, instant, quiet),
                _ => self.sight(playback, quiet.entity, end),
            };
            match served {
                Ok(Served::OnAnotherPath) => {
                    *footing = playback.timetable().cloned().map_or(Footing::Nowhere, Footing::On);
                    outcome.has_crossed = true;
                }
                Ok(Served::InPlace) => {}
                Ok(Served::NotYet) => break,
                Err(error) => playback.fail(error, left, quiet),
            }
        }
        playback.stand_by();
        Outcome { unspent: Some(left), ..outcome }
    }

    fn sight(&self, playback: &mut Playback, follower: Entity, when: f64) -> Result<Served> {
        let tracked =
            playback.plan_progress().filter(|_| playback.timetable().is_some()).map(|progress| &progress.activity);
        let Some(Activity::Tracking { tracking, .. }) = tracked else { return Ok(Served::NotYet) };
        let target = tracking.target.0;
        let place =
            self.place_of(target, when).map(|place| self.rig(follower, playback.own_path(), when).point_on_path(place));
        let lost = || {
            Error::new(format!(
                "its target {target} has been despawned, or has no place; track an entity with a `Transform`"
            ))
        };
        playback.sight(place.filter(|place| place.is_finite()).ok_or_else(lost)?);
        Ok(Served::InPlace)
    }

    /// One that `is_flat` is to stay at its own z.
    fn departure(&self, playback: &Playback, follower: Entity, when: f64, is_flat: bool) -> Result<Departure> {
        let (rig, progress) = (self.rig(follower, playback.own_path(), when), playback.plan_progress());
        let (mut copy, Transform { translation, rotation, .. }) = (playback.on_its_way(), rig.transform);
        let is_near =
            |place: Vec3, reach: f32| place.distance(translation) <= 1.001 * reach + 1e-6 * place.abs().max_element();
        let is_loose = playback.is_waiting() || progress.is_some_and(|progress| progress.is_loose);
        let poses = rig.pose(&mut copy).zip(Rig { placement: None, ..rig }.pose(&mut copy));
        // The game may have moved one that was at rest.
        if let Some((pose, centre)) =
            poses.filter(|(pose, _)| !playback.is_new() && (!is_loose || is_near(pose.position, 0.0)))
        {
            let stand = |pose: FollowerPose| Stand {
                position: pose.position.into(),
                rotation: if is_loose { rotation } else { pose.rotation }.into(),
                velocity: if is_loose { Vec3::ZERO } else { pose.velocity }.into(),
            };
            return Ok(Departure { stand: stand(pose), centre: stand(centre) });
        }
        // One that is catching up sets off from where it did the first time.
        let first = progress
            .filter(|progress| playback.is_new() && progress.skip > 0.0)
            .and_then(|progress| progress.home.as_ref()?.stand);
        if !(translation.is_finite() && rotation.is_finite()) {
            return Err(Error::new("its `Transform` is not made of numbers; mend that first"));
        }
        let stand =
            first.unwrap_or(Stand { position: translation.into(), rotation: rotation.into(), velocity: [0.0; 3] });
        let Placement { side, above, keep_z, .. } = rig.placement.unwrap_or_default();
        let is_still_there = |end: &[f32; 3]| {
            let end = Vec3::from(*end);
            first.is_none()
                && rig.origin.is_none()
                && is_near(if keep_z { end.with_z(translation.z) } else { end }, Vec2::new(side, above).length())
        };
        let last_end = progress.and_then(|progress| progress.last_waypoint).filter(is_still_there);
        let lift = if is_flat && !keep_z { Vec3::Z * above } else { Vec3::ZERO };
        let position = last_end.unwrap_or((Vec3::from(stand.position) - lift).into());
        Ok(Departure { stand, centre: Stand { position, ..stand } })
    }

    fn join(&self, playback: &mut Playback, join: &Join, instant: Instant, reporter: &mut Reporter) -> Result<Served> {
        let (follower, path) = (reporter.entity, join.path.0);
        let Some(timetable) = self.scenery.timetable_on(path, follower, playback)? else { return Ok(Served::NotYet) };
        let (Departure { mut stand, mut centre }, rig) =
            (self.departure(playback, follower, instant.when, false)?, self.rig(follower, Some(path), instant.when));
        if let Some(velocity) = join.velocity {
            [stand.velocity, centre.velocity] = [DVec3::from(velocity).as_vec3().into(); 2];
        }
        let (point, backwards) = (rig.point_on_path(Vec3::from(centre.position).as_dvec3()), playback.speed() < 0.0);
        let slack = 1e-5 * timetable.length() + 5e-7 * point.abs().max_element();
        let nearest = || entry_near(timetable.path(), point, backwards, slack);
        let Located { times, distance, key } = join.place.clone().unwrap_or_else(nearest).locate(&timetable)?;
        // A junction that has one name on both paths is one key, with one event and one hold.
        let name = key.and_then(|key| timetable.path().marks()[key].name.as_deref());
        let is_new = name.is_none_or(|name| !stands_on(playback, name));
        let entrance = Entrance {
            time: times[usize::from(backwards == is_new)],
            pace: pace_along(&rig, stand, timetable.path().tangent(distance), playback),
            train: self.scenery.survey.trains.length(follower),
            timetable,
            is_new,
            stand,
        };
        playback.enter(entrance, instant.left, reporter);
        let (speed, slack) = (playback.speed().abs(), slack * rig.space.stretch());
        glide(playback, &rig, [stand, centre], true, |gap, fastest| {
            join.seconds.unwrap_or(if gap > slack { (2.0 * gap * speed / fastest).min(LONGEST_GLIDE) } else { 0.0 })
        });
        Ok(Served::OnAnotherPath)
    }

    fn go_through(
        &self,
        playback: &mut Playback,
        waypoints: &Waypoints,
        instant: Instant,
        reporter: &mut Reporter,
    ) -> Result<Served> {
        let (follower, rig) = (reporter.entity, self.rig(reporter.entity, None, instant.when));
        let Departure { stand, centre } = self.departure(playback, follower, instant.when, waypoints.is_2d)?;
        let start = Vec3::from(centre.position).as_dvec3();
        let level = |point: DVec3| if waypoints.is_2d { point.with_z(start.z) } else { point };
        let mut points: Vec<DVec3> =
            [start].into_iter().chain(waypoints.points.iter().map(|&point| level(point.into()))).collect();
        tidy(&mut points);
        let keys =
            Keyframes::through(points.into_iter().map(|point| rig.point_on_path(point))).with_spline(waypoints.spline);
        let path = keys.build().map_err(|error| error.within("go_through"))?;
        let would_start = playback.is_new() && self.scenery.kits.get(follower).is_ok_and(|kit| kit.follows.is_some());
        // A path of no length has no direction, and would turn it.
        if path.length() <= 1e-6 * start.abs().max_element() && !would_start {
            playback.arrive_in_place(instant.left, reporter);
            return Ok(Served::InPlace);
        }
        let Some(timetable) = self.scenery.timetable_of(&path, follower, playback)? else { return Ok(Served::NotYet) };
        let pace = pace_along(&rig, stand, path.tangent(0.0), playback).max(0.0);
        let entrance = Entrance {
            timetable,
            time: 0.0,
            is_new: false,
            pace,
            stand,
            train: self.scenery.survey.trains.length(follower),
        };
        playback.enter(entrance, instant.left, reporter);
        let seconds = waypoints.seconds.min(playback.seconds_to_go().unwrap_or(0.0));
        glide(playback, &rig, [stand, centre], false, |_, _| seconds);
        Ok(Served::OnAnotherPath)
    }
}

/// The nearest place to `point`: the path's start if that is as near as any, and a key if one lies there.
fn entry_near(path: &Path, point: DVec3, backwards: bool, slack: f64) -> Seek {
    let (nearest, start) = (path.nearest(point), if backwards { path.length() } else { 0.0 });
    if path.position(start).distance(point) <= nearest.position.distance(point) + slack {
        return Seek::Distance(start);
    }
    let key = path.marks().get(path.marks().partition_point(|mark| mark.distance < nearest.distance - slack));
    Seek::Distance(
        key.map(|key| key.distance).filter(|&key| key <= nearest.distance + slack).unwrap_or(nearest.distance),
    )
}

fn stands_on(playback: &Playback, name: &str) -> bool {
    let Some(path) = playback.timetable().map(Timetable::path).filter(|_| !playback.is_new()) else { return false };
    let (here, slack) = (playback.distance(), 1e-6 * path.length());
    let near = &path.marks()[path.marks().partition_point(|mark| mark.distance < here - slack)..];
    near.iter().take_while(|mark| mark.distance <= here + slack).any(|mark| mark.name.as_deref() == Some(name))
}

/// The part of its velocity that runs along `tangent`, before the playback's own speed.
fn pace_along(rig: &Rig, stand: Stand, tangent: DVec3, playback: &Playback) -> f64 {
    let pace = rig.vector_on_path(Vec3::from(stand.velocity).as_dvec3()).dot(tangent) / playback.speed().abs();
    if pace.is_finite() { pace } else { 0.0 }
}

/// A path finder's first point is often where the follower stands, or lies just behind it on the way to the second.
/// Such a point is moved to the start, which spares a turn and keeps the keys' indices.
fn tidy(points: &mut [DVec3]) {
    let is_just_behind = |come: DVec3, to_go: DVec3| {
        come.length() < to_go.length() && come.normalize_or_zero().dot(to_go.normalize_or_zero()) > 0.995
    };
    if let [start, first, second, ..] = *points
        && (is_just_behind(start - first, second - start) || start.distance(first) <= 1e-6 * start.abs().max_element())
    {
        points[1] = start;
    }
}

/// Makes a follower that has just entered a path start out as the first of `stands`, and its carriages as the second,
/// which has no offset. `seconds` gets a gap and the greater speed.
fn glide(
    playback: &mut Playback,
    rig: &Rig,
    stands: [Stand; 2],
    eases_from_rest: bool,
    seconds: impl Fn(f64, f64) -> f64,
) {
    let (speed, has_trail) = (playback.speed().abs(), playback.trail_mut().is_some());
    let mut widest_gap: f32 = 0.0;
    let mut blend = |rig: &Rig, stand: Stand| {
        let pose = rig.pose(playback)?;
        let (gap, velocity) = (Vec3::from(stand.position) - pose.position, Vec3::from(stand.velocity));
        widest_gap = gap.length().max(widest_gap);
        let keeps_velocity = eases_from_rest || velocity.length() > 1e-3 * pose.velocity.length();
        let change =
            if keeps_velocity && speed > 0.0 { (velocity - pose.velocity).as_dvec3() / speed } else { DVec3::ZERO };
        let [offset, change] = [gap.as_dvec3(), change].map(|vector| rig.vector_on_path(vector).as_vec3a());
        let turn = normalized(compose(pose.rotation.conjugate(), Quat::from_array(stand.rotation)));
        Blend::new(
            offset,
            change,
            turn,
            seconds(gap.length().into(), velocity.length().max(pose.velocity.length()).into()),
        )
    };
    let blends =
        [blend(rig, stands[0]), has_trail.then(|| blend(&Rig { placement: None, ..*rig }, stands[1])).flatten()];
    let gap = f64::from(widest_gap - 5e-7 * Vec3::from(stands[0].position).abs().max_element()) / rig.space.stretch();
    playback.glide(blends, playback.timetable().is_some_and(|timetable| timetable.is_a_jump(gap)));
}
