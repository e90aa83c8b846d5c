//! `keypath plot`: the path with its frames, beside graphs of speed and curvature.

use crate::{
    arguments::Plot,
    bake::Loaded,
    output::{Failure, Outcome, deliver},
    svg::{Chart, View, label, line, opening, short},
};
use bevy::math::{DVec2, DVec3};
use bevy_keypath::{Frame, FrameSpacing, Mark, Path};

const SIZE: DVec2 = DVec2::new(960.0, 420.0);
/// Each area's top left corner and size.
const MAP: [DVec2; 2] = [DVec2::new(36.0, 56.0), DVec2::new(490.0, 300.0)];
const GRAPHS: [[DVec2; 2]; 2] =
    [[DVec2::new(630.0, 46.0), DVec2::new(305.0, 130.0)], [DVec2::new(630.0, 244.0), DVec2::new(305.0, 130.0)]];
const GRAPH_SAMPLES: u64 = 400;
const MOST_MARKS: usize = 20_000;
/// From slow to fast. Lightness rises too, so the order survives colour blindness and grey print.
const SPEED_COLORS: [[f64; 3]; 4] =
    [[48.0, 44.0, 150.0], [170.0, 50.0, 150.0], [238.0, 110.0, 70.0], [245.0, 190.0, 30.0]];

pub fn run(plot: &Plot) -> Outcome {
    let loaded = Loaded::new(&plot.pass, Some(&plot.output))?;
    let marks: Vec<Frame> =
        loaded.frames(loaded.spacing.unwrap_or(FrameSpacing::Count(61)))?.take(MOST_MARKS + 1).collect();
    if marks.len() > MOST_MARKS {
        return Err(Failure(format!("{}: a plot holds at most {MOST_MARKS} frames; ask for fewer", loaded.name())));
    }
    let samples: Vec<Frame> = loaded.frames(FrameSpacing::Count(GRAPH_SAMPLES + 1))?.collect();
    let path = &loaded.path;
    let speeds = samples.iter().map(|frame| DVec2::new(frame.time, frame.speed)).collect();
    let distances = (0..=GRAPH_SAMPLES).map(|step| path.length() * (step as f64 / GRAPH_SAMPLES as f64));
    let curvatures = distances.map(|distance| DVec2::new(distance, path.curvature(distance))).collect();

    let file_name = |file: &std::path::Path| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let names: Vec<String> =
        [Some(&plot.pass.path), plot.pass.motion.as_ref()].into_iter().flatten().map(|file| file_name(file)).collect();
    let title =
        format!("{}: {} frames over {} s", names.join(", "), marks.len(), short(samples[samples.len() - 1].time));
    let parts = [
        opening(SIZE),
        label(DVec2::new(MAP[0].x, 30.0), "start", &title),
        map(path, &marks),
        graph(GRAPHS[0], speeds, ["time (s)", "speed (units/s)"], "#d0542e"),
        graph(GRAPHS[1], curvatures, ["distance (units)", "curvature (1/units)"], "#3456a8"),
        "</svg>\n".into(),
    ];
    deliver(Some(&plot.output), |out| out.write_all(parts.concat().as_bytes()))
}

fn speed_color(share: f64) -> String {
    let place = share.clamp(0.0, 1.0) * (SPEED_COLORS.len() - 1) as f64;
    let below = (place as usize).min(SPEED_COLORS.len() - 2);
    let color = DVec3::from(SPEED_COLORS[below]).lerp(SPEED_COLORS[below + 1].into(), place - below as f64).as_uvec3();
    format!("#{:02x}{:02x}{:02x}", color.x, color.y, color.z)
}

/// The range to show: everything, unless a brief spike would flatten the rest.
fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    let (usual, most) = (sorted[(sorted.len() - 1) * 19 / 20], sorted[sorted.len() - 1]);
    [sorted[0], if usual > 0.0 && most > 10.0 * usual { 3.0 * usual } else { most }]
}

fn map(path: &Path, marks: &[Frame]) -> String {
    let (low, high) =
        marks.iter().fold(path.bounds(), |(low, high), mark| (low.min(mark.position), high.max(mark.position)));
    let view = View::new(low, high, MAP);
    let on_page = |point: DVec3| view.on_page(point);

    let mut svg = line(path.polyline(24, MOST_MARKS).map(on_page), "#aab", 1.5);
    let corners = path.corners();
    for &corner in corners.iter().step_by(corners.len().div_ceil(MOST_MARKS).max(1)) {
        let at = on_page(path.position(corner)) - 8.0;
        svg += &format!("<path class='corner' d='M{:.1} {:.1}h16v16h-16z' fill='none' stroke='#c22'/>\n", at.x, at.y);
    }
    for mark in path.marks().iter().step_by(path.marks().len().div_ceil(MOST_MARKS)) {
        let at = on_page(path.position(mark.distance));
        svg += &if mark.is_key() {
            format!("<path d='M{:.1} {:.1}l6 6-6 6-6-6z' fill='#fff' stroke='#333'/>\n", at.x, at.y - 6.0)
        } else {
            format!("<path class='mark' d='M{:.1} {:.1}l8 14h-16z' fill='#fff' stroke='#176'/>\n", at.x, at.y - 9.0)
        };
        svg.extend(mark.name.as_ref().map(|name| label(at - DVec2::Y * 11.0, "middle", name)));
    }
    let [slowest, fastest] = range(marks.iter().map(|mark| mark.speed.abs()));
    let varies = fastest - slowest > 1e-6 * fastest;
    for mark in marks {
        let (at, share) =
            (on_page(mark.position), if varies { (mark.speed.abs() - slowest) / (fastest - slowest) } else { 0.5 });
        svg += &format!("<circle cx='{:.1}' cy='{:.1}' r='3.2' fill='{}'/>\n", at.x, at.y, speed_color(share));
    }

    let legend = DVec2::new(MAP[0].x + 100.0, SIZE.y - 24.0);
    for step in 0..20 {
        let color = speed_color(if varies { f64::from(step) / 19.0 } else { 0.5 });
        svg += &format!(
            "<rect x='{}' y='{}' width='6' height='10' fill='{color}'/>\n",
            legend.x + 5.0 * f64::from(step),
            legend.y - 9.0
        );
    }
    let corners = if corners.is_empty() { "" } else { ", □ corners" };
    let others = if path.marks().iter().all(Mark::is_key) { "" } else { ", △ marks" };
    svg + &label(legend - DVec2::X * 6.0, "end", &format!("speed {}", short(slowest)))
        + &label(legend + DVec2::X * 107.0, "start", &short(fastest))
        + &label(
            DVec2::new(MAP[0].x + MAP[1].x, legend.y),
            "end",
            &format!("● frames, ◇ keys{corners}{others}; axes {}", view.axes),
        )
}

fn graph(area: [DVec2; 2], points: Vec<DVec2>, titles: [&str; 2], color: &str) -> String {
    let heights = range(points.iter().map(|point| point.y));
    let chart = Chart::new(area, points[points.len() - 1].x, heights);
    chart.axes(titles) + &line(points.into_iter().map(|point| chart.on_page(point)), color, 1.8)
}
