//! Which way is up at each place of a 3D path. It depends on the place alone, never on how it was reached.

use super::{Path, Segment, Spot};
use crate::portable::{atan2, cos};
use bevy::math::{DQuat, DVec3};
use std::f64::consts::{PI, TAU};

/// Between two stations the tangent turns by 4° at most.
const STATION_COSINE: f64 = 0.997_564;
/// Within 10° of the up axis, "upright" is too ill-defined to follow.
const STEEP_SINE: f64 = 0.173_648;

/// The share of a lap on each side of a steep stretch over which a closed path that must roll over does so.
const ROLL_OVER: f64 = 0.05;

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
    /// Whether the up direction is exactly upright here, or exactly upside down.
    is_level: bool,
}

/// Up directions along one path.
#[derive(Clone, Debug)]
pub(crate) struct Frames {
    stations: Vec<Station>,
    /// Each segment's first station, then one past the last of all.
    firsts: Vec<usize>,
    axis: DVec3,
}

impl Frames {
    /// `axis` is the unit vector that counts as up.
    pub fn new(path: &Path, policy: UpPolicy, axis: DVec3) -> Self {
        let tangent = path.tangent(0.0);
        let normal = upright(axis, tangent).unwrap_or_else(|| leaning_up(path, axis, tangent));
        let mut stations = vec![Station { distance: 0.0, tangent, normal, twist: 0.0, is_level: false }];
        let mut firsts = Vec::with_capacity(path.segments().len() + 1);
        for (index, segment) in path.segments().iter().enumerate() {
            firsts.push(stations.len());
            let mut visit = |t: f64, tangent: DVec3| {
                let last = stations[stations.len() - 1];
                let distance = path.distance_of(Spot { segment: index, t }).max(last.distance);
                stations.push(Station {
                    distance,
                    tangent,
                    normal: last.carry_to(tangent),
                    twist: 0.0,
                    is_level: false,
                });
            };
            visit(0.0, segment.tangent(0.0));
            place_stations(segment, 0.0, 1.0, &mut visit);
        }
        let (first, last) = (stations[0], stations[stations.len() - 1]);
        let seam = path.is_closed().then(|| angle_about(first.tangent, last.carry_to(first.tangent), first.normal));

        firsts.push(stations.len());
        let mut frames = Self { stations, firsts, axis };
        if policy == UpPolicy::Transported || !frames.stand_upright(seam) {
            let per_distance = seam.unwrap_or(0.0) / path.length().max(f64::MIN_POSITIVE);
            frames.stations.iter_mut().for_each(|station| station.twist = per_distance * station.distance);
        }
        frames
    }

    /// The unit up direction at `distance` in `segment`, where the tangent is `tangent`.
    pub fn up(&self, segment: usize, distance: f64, tangent: DVec3) -> DVec3 {
        let inner = self.firsts[segment] + 1..self.firsts[segment + 1] - 1;
        let next = inner.start + self.stations[inner].partition_point(|station| station.distance <= distance);
        let (from, to) = (self.stations[next - 1], self.stations[next]);
        let share =
            if to.distance > from.distance { (distance - from.distance) / (to.distance - from.distance) } else { 1.0 };
        let up = DQuat::from_axis_angle(tangent, from.twist + share * (to.twist - from.twist)) * from.carry_to(tangent);
        match upright(self.axis, tangent) {
            Some(exact) if from.is_level && to.is_level => exact * exact.dot(up).signum(),
            _ => up,
        }
    }

    fn level_stations(&self) -> Vec<usize> {
        (0..self.stations.len()).filter(|&index| self.stations[index].is_level).collect()
    }

    /// Sets the twists for [`UpPolicy::Upright`]. False if the path is steep everywhere.
    fn stand_upright(&mut self, seam: Option<f64>) -> bool {
        let axis = self.axis;
        self.stations
            .iter_mut()
            .for_each(|station| station.is_level = station.tangent.cross(axis).length() > STEEP_SINE);
        let level = self.level_stations();
        let Some(&first) = level.first() else { return false };
        let upright_twist = |station: &Station| angle_about(station.tangent, station.normal, axis);

        // Over the top of a loop, "up" flips. Taking the nearer of it and its opposite avoids the spin.
        self.stations[first].twist = upright_twist(&self.stations[first]);
        for pair in level.windows(2) {
            let (before, station) = (self.stations[pair[0]], &mut self.stations[pair[1]]);
            station.twist = if pair[0] + 1 == pair[1] {
                nearest_alias(upright_twist(station) + before.twist - upright_twist(&before), before.twist, TAU)
            } else {
                nearest_alias(upright_twist(station), before.twist, PI)
            };
        }
        if let Some(seam) = seam {
            self.roll_over_if_needed(&level, seam);
        }
        let uprightness =
            |pair: &[Station]| cos(pair[0].twist - upright_twist(&pair[0])) * (pair[1].distance - pair[0].distance);
        if self.stations.windows(2).filter(|pair| pair[0].is_level).map(uprightness).sum::<f64>() < 0.0 {
            self.stations.iter_mut().for_each(|station| station.twist += PI);
        }
        self.bridge_steep_stretches(seam)
    }

    /// A lap with an odd number of flips would end upside down, so it rolls over round one of its steep stretches.
    fn roll_over_if_needed(&mut self, level: &[usize], seam: f64) {
        let (first, last) = (self.stations[level[0]], self.stations[level[level.len() - 1]]);
        if cos(first.twist + seam - last.twist) >= 0.0 {
            return;
        }
        let length = self.stations[self.stations.len() - 1].distance;
        let after_steep = level.windows(2).find(|pair| pair[0] + 1 != pair[1]).map_or(0, |pair| pair[1]);
        let centre = self.stations[after_steep].distance;
        for (index, station) in self.stations.iter_mut().enumerate() {
            station.twist += if index >= after_steep { PI } else { 0.0 };
            let gap = (station.distance - centre).abs();
            station.is_level &= gap.min(length - gap) > ROLL_OVER * length;
        }
    }

    /// Blends the twist across each stretch that is not level, and round the seam.
    fn bridge_steep_stretches(&mut self, seam: Option<f64>) -> bool {
        let level = self.stations.iter().filter(|station| station.is_level);
        let mut anchors: Vec<(f64, f64)> = level.map(|station| (station.distance, station.twist)).collect();
        let (Some(&first), Some(&last)) = (anchors.first(), anchors.last()) else { return false };
        let mut passed = 0;
        if let Some(seam) = seam {
            let across = nearest_alias(first.1 + seam, last.1, TAU) - last.1;
            let length = self.stations[self.stations.len() - 1].distance;
            anchors.insert(0, (last.0 - length, first.1 - across));
            anchors.push((first.0 + length, last.1 + across));
            passed = 1;
        }
        for station in &mut self.stations {
            if station.is_level {
                passed += 1;
                continue;
            }
            let (from, to) = (anchors[passed.max(1) - 1], anchors[passed.min(anchors.len() - 1)]);
            let share = if to.0 > from.0 { (station.distance - from.0) / (to.0 - from.0) } else { 0.0 };
            station.twist = from.1 + share * (to.1 - from.1);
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
    atan2(tangent.cross(normal).dot(target), normal.dot(target))
}

/// `angle` plus the multiple of `period` that brings it nearest to `near`.
fn nearest_alias(angle: f64, near: f64, period: f64) -> f64 {
    angle + period * ((near - angle) / period).round()
}
