//! A sequence's paths, beside a chart of who is how far along when.

use super::game::{Game, Happening};
use crate::{
    arguments::Plot,
    output::{Outcome, deliver},
    svg::{Chart, View, label, line, opening, short},
};
use bevy::{
    math::{DVec2, DVec3},
    prelude::*,
};
use bevy_keypath::{Follows, Playback, Sequence};
use std::collections::{BTreeMap, HashMap};

const SIZE: DVec2 = DVec2::new(1080.0, 440.0);
const MAP: [DVec2; 2] = [DVec2::new(36.0, 66.0), DVec2::new(380.0, 320.0)];
const CHART: [DVec2; 2] = [DVec2::new(500.0, 66.0), DVec2::new(440.0, 320.0)];
const SAMPLES: u32 = 600;
/// Of a crowd, the first of each wave are drawn.
const MOST_OF_A_WAVE: usize = 50;
const MOST_DRAWN: usize = 500;
const MOST_IN_THE_LEGEND: usize = 18;
const MOST_POINTS: usize = 20_000;
/// Okabe and Ito's, which stay apart under colour blindness.
const COLORS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// One follower's way through the sequence.
#[derive(Default)]
struct Trace {
    /// An index into the groups.
    group: usize,
    /// Times and distances, in a run for each path that it has been on.
    runs: Vec<Vec<DVec2>>,
    path: Option<Entity>,
    places: Vec<DVec3>,
}

/// A wave, or an actor.
struct Group {
    name: String,
    drawn: usize,
}

#[derive(Default)]
struct Recording {
    groups: Vec<Group>,
    group_indices: HashMap<String, usize>,
    traces: BTreeMap<String, Trace>,
    cues: Vec<Happening>,
}

pub fn plot(plot: &Plot) -> Outcome {
    let mut game = Game::open(&plot.pass, Some(&plot.output))?;
    let duration = game.duration(&plot.pass)?;
    let mut recording = Recording::default();
    for sample in 0..=SAMPLES {
        let time = duration * f64::from(sample) / f64::from(SAMPLES);
        game.play_to(time);
        game.cast().for_each(|(who, entity)| recording.add(who, entity, time));
        let own_cues =
            game.take_happenings().into_iter().filter(|happening| happening.event == "cue" && happening.who.is_empty());
        recording.cues.extend(own_cues.take(MOST_DRAWN - recording.cues.len()));
    }
    let name = plot.pass.path.file_name().unwrap_or_default().to_string_lossy();
    let parts = [
        opening(SIZE),
        label(DVec2::new(MAP[0].x, 30.0), "start", &format!("{name}: {} s", short(duration))),
        recording.map(&game.sequence),
        recording.chart(duration),
        recording.legend(),
        "</svg>\n".into(),
    ];
    deliver(Some(&plot.output), |out| out.write_all(parts.concat().as_bytes()))?;
    game.outcome()
}

impl Recording {
    fn add(&mut self, who: &str, entity: EntityRef, time: f64) {
        if !self.traces.contains_key(who) {
            let name = who.rsplit_once('/').map_or(who, |(wave, _)| wave);
            let group = self.group_indices.get(name).copied().unwrap_or(self.groups.len());
            if group == self.groups.len() {
                self.group_indices.insert(name.into(), group);
                self.groups.push(Group { name: name.into(), drawn: 0 });
            }
            let drawn = &mut self.groups[group].drawn;
            if *drawn >= MOST_OF_A_WAVE || (*drawn > 0 && self.traces.len() >= MOST_DRAWN) {
                return;
            }
            *drawn += 1;
            self.traces.insert(who.into(), Trace { group, ..default() });
        }
        let Some(trace) = self.traces.get_mut(who) else { return };
        let path = entity.get::<Follows>().map(|follows| follows.0);
        if std::mem::replace(&mut trace.path, path) != path {
            trace.runs.push(Vec::new());
        }
        if let Some((run, playback)) = trace.runs.last_mut().zip(entity.get::<Playback>()).filter(|_| path.is_some()) {
            run.push(DVec2::new(time, playback.distance()));
        }
        trace.places.extend(entity.get::<Transform>().map(|transform| transform.translation.as_dvec3()));
    }

    /// The paths in grey, and over them where everyone has been, with lanes and origins.
    fn map(&self, sequence: &Sequence) -> String {
        let corners = sequence.paths().flat_map(|(_, path)| <[DVec3; 2]>::from(path.bounds()));
        let points: Vec<DVec3> =
            corners.chain(self.traces.values().flat_map(|trace| trace.places.iter().copied())).collect();
        let bound = |pick: fn(DVec3, DVec3) -> DVec3| points.iter().copied().reduce(pick).unwrap_or_default();
        let view = View::new(bound(DVec3::min), bound(DVec3::max), MAP);
        let mut svg = String::new();
        let points_each = MOST_POINTS / sequence.paths().count().max(1);
        for (_, path) in sequence.paths() {
            svg += &line(path.polyline(24, points_each).map(|point| view.on_page(point)), "#d4d4dc", 6.0);
        }
        for trace in self.traces.values() {
            svg += &line(trace.places.iter().map(|&place| view.on_page(place)), color(trace.group), 1.0);
        }
        let mut taken: Vec<DVec2> = Vec::new();
        for (name, path) in sequence.paths().take(MOST_IN_THE_LEGEND) {
            let mut at = view.on_page(path.position(0.5 * path.length())) - DVec2::Y * 8.0;
            while taken.iter().any(|other| (other.x - at.x).abs() < 60.0 && (other.y - at.y).abs() < 12.0) {
                at.y -= 13.0;
            }
            taken.push(at);
            svg += &label(at, "middle", name);
        }
        svg + &label(DVec2::new(MAP[0].x, SIZE.y - 22.0), "start", &format!("axes {}", view.axes))
    }

    fn chart(&self, duration: f64) -> String {
        let distances = || self.traces.values().flat_map(|trace| trace.runs.iter().flatten()).map(|point| point.y);
        let chart = Chart::new(CHART, duration, [distances().fold(0.0, f64::min), distances().fold(0.0, f64::max)]);
        let mut svg = chart.axes(["time (s)", "distance along its path (units)"]);
        for (index, cue) in self.cues.iter().enumerate() {
            let top = chart.on_page(DVec2::new(cue.time, f64::INFINITY));
            svg += &line([top, top + DVec2::Y * CHART[1].y], "#999", 1.0);
            if index < MOST_IN_THE_LEGEND {
                svg += &label(top + DVec2::new(3.0, 12.0 + 13.0 * (index % 3) as f64), "start", &cue.name);
            }
        }
        for trace in self.traces.values() {
            for run in &trace.runs {
                svg += &line(run.iter().map(|&point| chart.on_page(point)), color(trace.group), 1.3);
            }
        }
        svg
    }

    fn legend(&self) -> String {
        let mut svg = String::new();
        for (index, group) in self.groups.iter().enumerate().take(MOST_IN_THE_LEGEND) {
            let at = CHART[0] + DVec2::new(CHART[1].x + 14.0, 6.0 + 18.0 * index as f64);
            svg += &line([at, at + DVec2::X * 16.0], color(index), 3.0);
            svg += &label(at + DVec2::new(22.0, 4.0), "start", &group.name);
        }
        svg
    }
}

fn color(group: usize) -> &'static str {
    COLORS[group % COLORS.len()]
}
