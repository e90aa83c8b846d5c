//! Which way is up at each place of a 3D path. It depends on the place alone, never on how it was reached.

use super::{Path, Segment, Spot};
use bevy::math::{DQuat, DVec3};
use std::f64::consts::{PI, TAU};

/// Between two stations the tangent turns by 4° at most.
const STATION_COSINE: f64 = 0.997_564;
/// Within 10° of the up axis, "upright" is too ill-defined to follow.
const STEEP_SINE: f64 = 0.173_648;

/// How the up direction is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UpPolicy {
    /// As near to the up axis as the tangent allows, carried without a spin through steep stretches.
    Upright,
    /// Turning as little as possible about the tangent.
    Transported,
}

#[derive(Clone, Copy, Debug)]
struct Station {
    distance: f64,
    tangent: DVec3,
    /// The rotation-minimising normal.
    normal: DVec3,
    /// The turn from that normal to the up direction.
    twist: f64,
}

/// Up directions along one path.
#[derive(Clone, Debug)]
pub(crate) struct Frames {
    stations: Vec<Station>,
    policy: UpPolicy,
    axis: DVec3,
}

impl Frames {
    /// `axis` is the unit vector that counts as up.
    pub fn new(path: &Path, policy: UpPolicy, axis: DVec3) -> Self {
        let tangent = path.tangent(0.0);
        let normal = upright(axis, tangent).unwrap_or_else(|| leaning_up(path, axis, tangent));
        let mut stations = vec![Station { distance: 0.0, tangent, normal, twist: 0.0 }];
        for (index, segment) in path.segments().iter().enumerate() {
            let mut visit = |t: f64, tangent: DVec3| {
                let last = stations[stations.len() - 1];
                let distance = path.distance_of(Spot { segment: index, t }).max(last.distance);
                stations.push(Station { distance, tangent, normal: last.carry_to(tangent), twist: 0.0 });
            };
            visit(0.0, segment.tangent(0.0));
            place_stations(segment, 0.0, 1.0, &mut visit);
        }
        let (first, last) = (stations[0], stations[stations.len() - 1]);
        let seam = path.is_closed().then(|| angle_about(first.tangent, last.carry_to(first.tangent), first.normal));

        let mut frames = Self { stations, policy, axis };
        if policy == UpPolicy::Transported || !frames.stand_upright(seam) {
            let per_distance = seam.unwrap_or(0.0) / path.length().max(f64::MIN_POSITIVE);
            frames.stations.iter_mut().for_each(|station| station.twist = per_distance * station.distance);
        }
        frames
    }

    /// The unit up direction at `distance`, where the tangent is `tangent`.
    pub fn up(&self, distance: f64, tangent: DVec3) -> DVec3 {
        let next = self.stations.partition_point(|station| station.distance <= distance).clamp(1, self.stations.len() - 1);
        let (from, to) = (self.stations[next - 1], self.stations[next]);
        let share = if to.distance > from.distance { (distance - from.distance) / (to.distance - from.distance) } else { 1.0 };
        let up = DQuat::from_axis_angle(tangent, from.twist + share * (to.twist - from.twist)) * from.carry_to(tangent);
        match upright(self.axis, tangent) {
            Some(exact) if self.policy == UpPolicy::Upright && self.is_level(&from) && self.is_level(&to) => {
                exact * exact.dot(up).signum()
            }
            _ => up,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.stations[..])
    }

    fn is_level(&self, station: &Station) -> bool {
        station.tangent.cross(self.axis).length() > STEEP_SINE
    }

    /// Sets the twists for [`UpPolicy::Upright`]. False if the path is steep everywhere.
    fn stand_upright(&mut self, seam: Option<f64>) -> bool {
        let level: Vec<usize> = (0..self.stations.len()).filter(|&index| self.is_level(&self.stations[index])).collect();
        let (Some(&first), Some(&last)) = (level.first(), level.last()) else { return false };

        // Over the top of a loop, "up" flips. Taking the nearer of it and its opposite avoids the spin.
        let mut upright_distance = 0.0;
        let mut last_steep = None;
        let mut previous: Option<(usize, f64)> = None;
        for &index in &level {
            let Station { tangent, normal, distance, .. } = self.stations[index];
            let angle = angle_about(tangent, normal, self.axis);
            let mut twist = angle;
            if let Some((before, twist_before)) = previous {
                let is_corner = self.stations[before].tangent.dot(tangent) < STATION_COSINE && before + 1 == index;
                let was_upright = angle_about(self.stations[before].tangent, self.stations[before].normal, self.axis);
                let flipped = if is_corner { twist_before - was_upright } else { 0.0 };
                twist = nearest_alias(angle + flipped, twist_before, if is_corner { TAU } else { PI });
                if before + 1 == index {
                    upright_distance += (twist - angle).cos() * (distance - self.stations[before].distance);
                } else {
                    last_steep = Some(index);
                }
            }
            self.stations[index].twist = twist;
            previous = Some((index, twist));
        }
        let mut turn_over = |from: usize| self.stations[from..].iter_mut().for_each(|station| station.twist += PI);
        if upright_distance < 0.0 {
            turn_over(0);
        }

        let end = self.stations.len() - 1;
        let mut anchors: Vec<(f64, f64)> = Vec::new();
        let anchor = |station: &Station| (station.distance, station.twist);
        if let Some(seam) = seam {
            // A lap with an odd number of flips must roll over once: it does so in a steep stretch.
            let arrives_inverted = (self.stations[first].twist + seam - self.stations[last].twist).cos() < 0.0;
            if let Some(from) = last_steep.filter(|_| arrives_inverted && first == 0 && last == end) {
                self.stations[from..].iter_mut().for_each(|station| station.twist += PI);
            }
            let ((start, start_twist), (finish, finish_twist)) = (anchor(&self.stations[first]), anchor(&self.stations[last]));
            let across = nearest_alias(start_twist + seam, finish_twist, TAU) - finish_twist;
            let length = self.stations[end].distance;
            anchors.extend([(finish - length, start_twist - across), (start + length, finish_twist + across)]);
        }
        for index in (0..=end).filter(|index| level.binary_search(index).is_err()) {
            let next = level.partition_point(|&other| other < index);
            let from = next.checked_sub(1).map(|at| anchor(&self.stations[level[at]])).or(anchors.first().copied());
            let to = level.get(next).map(|&at| anchor(&self.stations[at])).or(anchors.last().copied());
            let station = &mut self.stations[index];
            station.twist = match (from, to) {
                (Some(from), Some(to)) if to.0 > from.0 => from.1 + (to.1 - from.1) * (station.distance - from.0) / (to.0 - from.0),
                _ => from.or(to).map_or(0.0, |(_, twist)| twist),
            };
        }
        true
    }
}

impl Station {
    /// The normal after the least rotation that brings the tangent to `tangent`. A reversal keeps it.
    fn carry_to(&self, tangent: DVec3) -> DVec3 {
        let agreement = 1.0 + self.tangent.dot(tangent);
        let carried = if agreement > 1e-6 {
            self.normal - (self.tangent + tangent) * (self.normal.dot(tangent) / agreement)
        } else {
            self.normal
        };
        upright(carried, tangent).unwrap_or_else(|| tangent.any_orthonormal_vector())
    }
}

fn place_stations(segment: &Segment, from: f64, to: f64, visit: &mut impl FnMut(f64, DVec3)) {
    let (start, end) = (segment.tangent(from), segment.tangent(to));
    let is_gentle = |share: f64| start.dot(segment.tangent(from + share * (to - from))) > STATION_COSINE;
    if to - from < 1e-6 || [0.3, 0.7, 1.0].into_iter().all(is_gentle) {
        visit(to, end);
    } else {
        place_stations(segment, from, 0.5 * (from + to), visit);
        place_stations(segment, 0.5 * (from + to), to, visit);
    }
}

/// The unit vector across `tangent` that is nearest to `axis`.
fn upright(axis: DVec3, tangent: DVec3) -> Option<DVec3> {
    let across = axis.reject_from_normalized(tangent);
    (across.length() > 1e-9).then(|| across.normalize())
}

/// For a path that starts straight up or down: the up that suits the side to which it then leans.
fn leaning_up(path: &Path, axis: DVec3, tangent: DVec3) -> DVec3 {
    let mut later = path.segments().iter().map(|segment| segment.tangent(0.5));
    let lean = later.find_map(|later| upright(axis, later).and_then(|up| upright(up, tangent)));
    lean.unwrap_or_else(|| tangent.any_orthonormal_vector())
}

fn angle_about(tangent: DVec3, normal: DVec3, target: DVec3) -> f64 {
    tangent.cross(normal).dot(target).atan2(normal.dot(target))
}

/// `angle` plus the multiple of `period` that brings it nearest to `near`.
fn nearest_alias(angle: f64, near: f64, period: f64) -> f64 {
    angle + period * ((near - angle) / period).round()
}
