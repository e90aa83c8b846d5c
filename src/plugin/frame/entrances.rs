//! Where a `join` or a `go_through` puts a follower, and the glide that takes it there.

use super::surroundings::Surroundings;
use crate::{
    error::{Error, Result},
    follow::{Closing, Entrance, Glides, Join, Playback, Readiness, Runner, Seek, Stand, Waypoints},
    motion::{
        Timetable,
        steering::{Deviation, Glide},
    },
    path::Path,
    plugin::placing::{FollowerPose, Placement, Probe},
    portable::{compose, normalized},
    shape::Keyframes,
};
use bevy::{math::DVec3, prelude::*};
use std::f32::consts::TAU;

/// The longest that a gap between two paths takes to close, unless the plan says otherwise.
const LONGEST_GLIDE: f64 = 1.0;

/// What came of a step that needed the world.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Served {
    OnAnotherPath,
    InPlace,
    /// A path or a motion is still loading.
    NotYet,
}

/// A follower in the instant before it changes paths, in the world.
struct Departure {
    own: FollowerPose,
    /// The same without its offset.
    centre: FollowerPose,
    /// The head of its trail, if it has one.
    trail: Option<FollowerPose>,
}

/// How long a step's glide lasts.
#[derive(Clone, Copy)]
enum GlideTime {
    /// As long as the gap takes at the follower's speed, unless it is no wider than `slack`.
    ByGap {
        slack: f64,
    },
    Seconds(f64),
    /// A swing into new waypoints ends by their end, and a follower at rest sets off as its motion says.
    Swing(f64),
}

impl Surroundings<'_> {
    /// Takes a `join` that is due `when` seconds from the last step.
    pub(super) fn join(&self, runner: &mut Runner, join: &Join, when: f64) -> Result<Served> {
        let follower = runner.reporter.follower;
        let playback = &mut *runner.playback;
        let Some(timetable) = self.scenery.timetable_on(join.path.0, follower, playback)? else {
            return Ok(Served::NotYet);
        };
        let mut departure = self.departure(playback, follower, when, false)?;
        if let Some(velocity) = join.velocity {
            for pose in [&mut departure.own, &mut departure.centre].into_iter().chain(&mut departure.trail) {
                pose.velocity = DVec3::from(velocity).as_vec3();
            }
        }
        let probe = self.probe(follower, Some(join.path.0), when);
        let backwards = playback.net_speed() < 0.0;
        let point = probe.point_on_path(departure.centre.position.as_dvec3());
        let slack = 1e-5 * timetable.length() + 5e-7 * point.abs().max_element();
        let nearest = || entry_near(timetable.path(), point, backwards, slack);
        let place = join.place.clone().unwrap_or_else(nearest).locate(&timetable)?;
        // A junction that has one name on both paths is one key, with one event and one hold.
        let name = place.key.and_then(|key| timetable.path().marks()[key].name.as_deref());
        let is_key_new = name.is_none_or(|name| !stands_on(playback, name));
        let entrance = Entrance {
            time: place.times[usize::from(backwards == is_key_new)],
            pace: pace_along(&probe, &departure, timetable.path().tangent(place.distance), playback),
            stand: stand_of(&departure.own),
            timetable,
            is_key_new,
        };
        let time = join.seconds.map_or(GlideTime::ByGap { slack: slack * probe.space.stretch() }, GlideTime::Seconds);
        runner.enter(entrance, |preview| glides(&departure, &probe, preview, time));
        Ok(Served::OnAnotherPath)
    }

    /// Takes a `go_through` that is due `when` seconds from the last step.
    pub(super) fn go_through(&self, runner: &mut Runner, waypoints: &Waypoints, when: f64) -> Result<Served> {
        let follower = runner.reporter.follower;
        let playback = &mut *runner.playback;
        let probe = self.probe(follower, None, when);
        let departure = self.departure(playback, follower, when, waypoints.is_2d)?;
        let start = departure.centre.position.as_dvec3();
        let path = path_through(waypoints, start, &probe).map_err(|error| error.within("go_through"))?;
        let would_start =
            || playback.is_new() && !matches!(self.scenery.readiness(follower, playback), Readiness::NoPath);
        // A path of no length has no direction, and would turn the follower. But a new one must not start on its `Follows`.
        if path.length() <= 1e-6 * start.abs().max_element() && !would_start() {
            runner.arrive_in_place();
            return Ok(Served::InPlace);
        }
        let Some(motion) = self.scenery.motion_of(follower, playback) else { return Ok(Served::NotYet) };
        let timetable = match waypoints.limits {
            Some(_) => Timetable::whatever_the_rule(0, &path, &motion)?,
            None => Timetable::new(&path, &motion)?,
        };
        let pace = pace_along(&probe, &departure, path.tangent(0.0), playback).max(0.0);
        let entrance = Entrance { timetable, time: 0.0, is_key_new: false, pace, stand: stand_of(&departure.own) };
        runner.enter(entrance, |preview| glides(&departure, &probe, preview, GlideTime::Swing(waypoints.seconds)));
        Ok(Served::OnAnotherPath)
    }

    /// A follower that `is_flat` is to stay at its own z.
    fn departure(&self, playback: &mut Playback, follower: Entity, when: f64, is_flat: bool) -> Result<Departure> {
        let probe = self.probe(follower, playback.own_path(), when);
        let mut copy = playback.on_its_way();
        let poses = probe.stand(&mut copy).zip(Probe { placement: None, ..probe }.stand(&mut copy));
        // The game may have moved a follower that was at rest.
        let is_where_it_was_left = |own: &FollowerPose| !playback.is_loose() || is_near(own.position, &probe, 0.0);
        let (own, centre) = match poses.filter(|(own, _)| !playback.is_new() && is_where_it_was_left(own)) {
            Some((own, centre)) if playback.is_loose() => {
                let at_rest = |position| FollowerPose { position, rotation: probe.transform.rotation, ..default() };
                (at_rest(own.position), at_rest(centre.position))
            }
            Some(poses) => poses,
            None => {
                let own = where_it_was_put(playback, &probe)?;
                (own, FollowerPose { position: centre_beside(own.position, playback, &probe, is_flat), ..own })
            }
        };
        let is_new = playback.is_new();
        let trail = playback.on_its_trail().map(|mut head| {
            let mut pose = probe.of_centre().stand(&mut head).filter(|_| !is_new).unwrap_or(centre);
            // Carriages that have been pushed will be drawn to the junction, and so face the other way by then.
            if let Some(timetable) = playback.timetable().filter(|timetable| timetable.style().turns_around()) {
                pose.rotation = timetable.orientation().reversed_if(playback.is_backing(), pose.rotation);
            }
            if playback.is_loose() { pose.at_rest() } else { pose }
        });
        Ok(Departure { own, centre, trail })
    }
}

fn stand_of(pose: &FollowerPose) -> Stand {
    Stand { position: pose.position.into(), rotation: pose.rotation.into(), velocity: pose.velocity.into() }
}

/// Whether the follower's transform is within `reach` of `place`.
fn is_near(place: Vec3, probe: &Probe, reach: f32) -> bool {
    place.distance(probe.transform.translation) <= 1.001 * reach + 1e-6 * place.abs().max_element()
}

/// The pose of a follower that no path has in its hands. One that is catching up sets off from where it did the first time.
fn where_it_was_put(playback: &Playback, probe: &Probe) -> Result<FollowerPose> {
    if let Some(Stand { position, rotation, velocity }) = playback.stand_to_replay_from() {
        let rotation = Quat::from_array(rotation);
        return Ok(FollowerPose { position: position.into(), rotation, velocity: velocity.into(), ..default() });
    }
    let Transform { translation, rotation, .. } = probe.transform;
    if !(translation.is_finite() && rotation.is_finite()) {
        return Err(Error::new("its `Transform` is not made of numbers; mend that first"));
    }
    Ok(FollowerPose { position: translation, rotation, ..default() })
}

/// Where the centre is of a follower that was put at `position`. If it still stands beside its last waypoint, that is
/// its centre, so that its offset is not added again with each list of waypoints.
fn centre_beside(position: Vec3, playback: &Playback, probe: &Probe, is_flat: bool) -> Vec3 {
    let Placement { side, above, keep_z, .. } = probe.placement.unwrap_or_default();
    let is_beside = |end: &Vec3| {
        let end = if keep_z { end.with_z(probe.transform.translation.z) } else { *end };
        playback.stand_to_replay_from().is_none()
            && probe.origin.is_none()
            && is_near(end, probe, Vec2::new(side, above).length())
    };
    let lift = if is_flat && !keep_z { Vec3::Z * above } else { Vec3::ZERO };
    playback.last_waypoint().map(Vec3::from).filter(is_beside).unwrap_or(position - lift)
}

/// The nearest place to `point`: the path's start if that is as near as any, and a key if one lies there.
fn entry_near(path: &Path, point: DVec3, backwards: bool, slack: f64) -> Seek {
    let nearest = path.nearest(point);
    let start = if backwards { path.length() } else { 0.0 };
    if path.position(start).distance(point) <= nearest.position.distance(point) + slack {
        return Seek::Distance(start);
    }
    let next_key = path.marks().get(path.marks().partition_point(|mark| mark.distance < nearest.distance - slack));
    let key = next_key.map(|key| key.distance).filter(|&key| key <= nearest.distance + slack);
    Seek::Distance(key.unwrap_or(nearest.distance))
}

fn stands_on(playback: &Playback, name: &str) -> bool {
    let Some(path) = playback.timetable().map(Timetable::path).filter(|_| !playback.is_new()) else { return false };
    let here = playback.distance();
    let slack = 1e-6 * path.length();
    let near = &path.marks()[path.marks().partition_point(|mark| mark.distance < here - slack)..];
    near.iter().take_while(|mark| mark.distance <= here + slack).any(|mark| mark.name.as_deref() == Some(name))
}

/// The part of the follower's velocity that runs along `tangent`, for each of its plan's seconds.
fn pace_along(probe: &Probe, departure: &Departure, tangent: DVec3, playback: &Playback) -> f64 {
    let pace = probe.vector_on_path(departure.own.velocity.as_dvec3()).dot(tangent) / playback.net_speed().abs();
    if pace.is_finite() { pace } else { 0.0 }
}

fn path_through(waypoints: &Waypoints, start: DVec3, probe: &Probe) -> Result<Path> {
    let level = |&point: &[f64; 3]| if waypoints.is_2d { DVec3::from(point).with_z(start.z) } else { point.into() };
    let mut points: Vec<DVec3> = [start].into_iter().chain(waypoints.points.iter().map(level)).collect();
    // A path finder's first point is often where the follower stands, or lies just behind it on the way to the second.
    // Such a point is moved to the start, which spares a turn and keeps the keys' indices.
    if let [_, first, second, ..] = points[..] {
        let come = start - first;
        let to_go = second - start;
        let is_just_behind =
            come.length() < to_go.length() && come.normalize_or_zero().dot(to_go.normalize_or_zero()) > 0.995;
        if is_just_behind || come.length() <= 1e-6 * start.abs().max_element() {
            points[1] = start;
        }
    }
    Keyframes::through(points.into_iter().map(|point| probe.point_on_path(point))).with_spline(waypoints.spline).build()
}

/// The glides that make a follower and its trail start out as they left, though `preview` is on the new path.
fn glides(departure: &Departure, probe: &Probe, preview: &mut Playback, time: GlideTime) -> Glides {
    let own = closing(&departure.own, probe, preview, time);
    let trail = departure.trail.and_then(|head| closing(&head, &probe.of_centre(), preview, time));
    Glides { own: own.unwrap_or_default(), trail: trail.unwrap_or_default() }
}

fn closing(from: &FollowerPose, probe: &Probe, preview: &mut Playback, time: GlideTime) -> Option<Closing> {
    let to = probe.stand(preview)?;
    let speed = preview.net_speed().abs();
    let gap = from.position - to.position;
    let width = f64::from(gap.length());
    let seconds = match time {
        GlideTime::ByGap { slack } if width <= slack => 0.0,
        GlideTime::ByGap { .. } if speed == 0.0 => LONGEST_GLIDE,
        GlideTime::ByGap { .. } => {
            let fastest = from.velocity.length().max(to.velocity.length());
            (2.0 * width * speed / f64::from(fastest)).min(LONGEST_GLIDE)
        }
        GlideTime::Seconds(seconds) => seconds,
        GlideTime::Swing(seconds) => seconds.min(preview.seconds_to_goal().unwrap_or(0.0)),
    };
    let mut deviation = Deviation {
        offset: probe.vector_on_path(gap.as_dvec3()).as_vec3a(),
        turn: normalized(compose(to.rotation.conjugate(), from.rotation)),
        ..Deviation::default()
    };
    let sets_off_from_rest =
        matches!(time, GlideTime::Swing(_)) && from.velocity.length() <= 1e-3 * to.velocity.length();
    if speed > 0.0 && !sets_off_from_rest {
        deviation.velocity = probe.vector_on_path((from.velocity - to.velocity).as_dvec3() / speed).as_vec3a();
        let spin = from.rotation.conjugate() * Vec3A::from(from.angular_velocity - to.angular_velocity) / speed as f32;
        // In a hairpin a path turns so fast that keeping that up would spin the follower round and round.
        deviation.spin = spin.clamp_length_max(TAU / seconds as f32);
    }
    let glide = Glide::new(deviation, seconds);
    let beyond_rounding = (width - f64::from(5e-7 * from.position.abs().max_element())) / probe.space.stretch();
    Some(Closing { glide, is_jump: glide.is_none() && preview.timetable()?.is_a_jump(beyond_rounding) })
}
