//! Taking the steps of a plan that need the world: onto another path, onto a route, and after a target.

use super::surroundings::Surroundings;
use crate::{
    error::{Error, Result},
    motion::{Timetable, steering::Blend},
    path::Path,
    plugin::{
        placing::Rig,
        plan::{Activity, Join, Located, Route, Seek, Stand, Step},
        playback::{Entrance, Footing, KeyMaps, Playback, Reporter},
    },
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

/// A follower in the instant before it changes paths.
struct Departure {
    stand: Stand,
    /// Where it would be in the world without its offset.
    centre: DVec3,
    is_at_rest: bool,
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
            let is_served = match &step {
                Some(Step::Join(join)) => self.join(playback, join, instant, quiet),
                Some(Step::Route(route)) => self.route(playback, route, instant, quiet),
                _ => self.sight(playback, quiet.entity, end),
            };
            match is_served {
                Ok(true) if step.is_some() => {
                    *footing = playback.timetable().cloned().map_or(Footing::Nowhere, Footing::On);
                    outcome.has_crossed = true;
                }
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => playback.fail(error, left, quiet),
            }
        }
        playback.stand_by();
        Outcome { unspent: Some(left), ..outcome }
    }

    fn sight(&self, playback: &mut Playback, follower: Entity, when: f64) -> Result<bool> {
        let tracked =
            playback.plan_progress().filter(|_| playback.timetable().is_some()).map(|progress| &progress.activity);
        let Some(Activity::Tracking { tracking, .. }) = tracked else { return Ok(false) };
        let target = tracking.target.0;
        let place =
            self.place_of(target, when).map(|place| self.rig(follower, playback.own_path(), when).point_on_path(place));
        let lost = || {
            Error::new(format!(
                "its target {target} has been despawned, or has no place; track an entity with a `Transform`"
            ))
        };
        playback.sight(place.filter(|place| place.is_finite()).ok_or_else(lost)?);
        Ok(true)
    }

    fn departure(&self, playback: &Playback, follower: Entity, when: f64) -> Result<Departure> {
        let (rig, progress) = (self.rig(follower, playback.own_path(), when), playback.plan_progress());
        let is_loose = playback.is_new() || playback.is_waiting() || progress.is_some_and(|progress| progress.is_loose);
        let mut copy = playback.on_its_way();
        let poses =
            (!is_loose).then(|| rig.pose(&mut copy).zip(Rig { placement: None, ..rig }.pose(&mut copy))).flatten();
        if let Some((pose, centre)) = poses {
            let stand = Stand {
                position: pose.position.into(),
                rotation: pose.rotation.into(),
                velocity: pose.velocity.into(),
            };
            return Ok(Departure {
                stand,
                centre: centre.position.as_dvec3(),
                is_at_rest: pose.velocity == Vec3::ZERO,
            });
        }
        // One that is catching up sets off from where it did the first time.
        let first = progress
            .filter(|progress| playback.is_new() && progress.skip > 0.0)
            .and_then(|progress| progress.home.as_ref()?.stand);
        let Transform { translation, rotation, .. } = rig.transform;
        if !(translation.is_finite() && rotation.is_finite()) {
            return Err(Error::new("its `Transform` is not made of numbers; mend that first"));
        }
        let stand =
            first.unwrap_or(Stand { position: translation.into(), rotation: rotation.into(), velocity: [0.0; 3] });
        Ok(Departure { stand, centre: Vec3::from(stand.position).as_dvec3(), is_at_rest: true })
    }

    fn join(&self, playback: &mut Playback, join: &Join, instant: Instant, reporter: &mut Reporter) -> Result<bool> {
        let (follower, path) = (reporter.entity, join.path.0);
        let Some(timetable) = self.scenery.timetable_on(path, follower, playback)? else { return Ok(false) };
        let (Departure { mut stand, centre, .. }, rig) =
            (self.departure(playback, follower, instant.when)?, self.rig(follower, Some(path), instant.when));
        stand.velocity = join.velocity.map_or(stand.velocity, |velocity| DVec3::from(velocity).as_vec3().into());
        let (point, backwards) = (rig.point_on_path(centre), playback.speed() < 0.0);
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
        glide(playback, &rig, stand, true, |gap, fastest| {
            join.seconds.unwrap_or(if gap > slack { (2.0 * gap * speed / fastest).min(LONGEST_GLIDE) } else { 0.0 })
        });
        Ok(true)
    }

    fn route(&self, playback: &mut Playback, route: &Route, instant: Instant, reporter: &mut Reporter) -> Result<bool> {
        let (follower, rig) = (reporter.entity, self.rig(reporter.entity, None, instant.when));
        let Departure { stand, centre, is_at_rest } = self.departure(playback, follower, instant.when)?;
        let level = |point: DVec3| if route.is_2d { point.with_z(centre.z) } else { point };
        let mut points: Vec<DVec3> =
            [centre].into_iter().chain(route.points.iter().map(|&point| level(point.into()))).collect();
        tidy(&mut points);
        let keys =
            Keyframes::through(points.into_iter().map(|point| rig.point_on_path(point))).with_spline(route.spline);
        let path = keys.build().map_err(|error| error.within("route"))?;
        let Some(timetable) = self.scenery.timetable_of(&path, follower, playback)? else { return Ok(false) };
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
        let seconds = route.seconds.min(playback.seconds_to_go().unwrap_or(0.0));
        glide(playback, &rig, stand, !is_at_rest, |_, _| seconds);
        Ok(true)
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
fn tidy(points: &mut Vec<DVec3>) {
    let is_just_behind = |come: DVec3, to_go: DVec3| {
        come.length() < to_go.length() && come.normalize_or_zero().dot(to_go.normalize_or_zero()) > 0.995
    };
    match points[..] {
        [start] => points.push(start),
        [start, first, second, ..] if is_just_behind(start - first, second - start) => points[1] = start,
        _ => {}
    }
    let [start, first] = [points[0], points[1]];
    if start.distance(first) <= 1e-6 * start.abs().max_element() && points.len() > 2 {
        points[1] = start;
    }
}

/// Makes a follower that has just entered a path start out as `stand`. `seconds` gets the gap and the greater speed.
fn glide(
    playback: &mut Playback,
    rig: &Rig,
    stand: Stand,
    keeps_velocity: bool,
    seconds: impl FnOnce(f64, f64) -> f64,
) {
    let Some(pose) = rig.pose(playback) else { return };
    let (gap, velocity, speed) =
        (Vec3::from(stand.position) - pose.position, Vec3::from(stand.velocity), playback.speed().abs());
    let change =
        if keeps_velocity && speed > 0.0 { (velocity - pose.velocity).as_dvec3() / speed } else { DVec3::ZERO };
    let [offset, change] = [gap.as_dvec3(), change].map(|vector| rig.space.vector_from_world(vector).as_vec3a());
    let turn = (pose.rotation.conjugate() * Quat::from_array(stand.rotation)).normalize();
    let seconds = seconds(gap.length().into(), velocity.length().max(pose.velocity.length()).into());
    playback.glide(Blend::new(offset, change, turn, seconds));
}
