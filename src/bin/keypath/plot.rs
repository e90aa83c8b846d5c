//! `keypath plot`: the path with its frames, beside graphs of speed and curvature.

use crate::{
    arguments::Plot,
    bake::Loaded,
    output::{Failure, Outcome, deliver},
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
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{0}' height='{1}' viewBox='0 0 {0} {1}' font-family='sans-serif' \
             font-size='12' fill='#333'>\n<rect width='{0}' height='{1}' fill='#fff'/>\n",
            SIZE.x, SIZE.y
        ),
        label(DVec2::new(MAP[0].x, 30.0), "start", &title),
        map(path, &marks),
        graph(GRAPHS[0], speeds, ["time (s)", "speed (units/s)"], "#d0542e"),
        graph(GRAPHS[1], curvatures, ["distance (units)", "curvature (1/units)"], "#3456a8"),
        "</svg>\n".into(),
    ];
    deliver(Some(&plot.output), |out| out.write_all(parts.concat().as_bytes()))
}

/// A number to four significant digits.
pub fn short(number: f64) -> String {
    let rounded: f64 = format!("{number:.3e}").parse().unwrap_or(number) + 0.0;
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// Users' text stays text: markup is escaped, and what XML cannot hold is replaced.
fn label(at: DVec2, anchor: &str, text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => "\u{fffd}".into(),
        _ => letter.to_string(),
    };
    format!(
        "<text x='{:.1}' y='{:.1}' text-anchor='{anchor}'>{}</text>\n",
        at.x,
        at.y,
        text.chars().map(escape).collect::<String>()
    )
}

fn line(points: impl IntoIterator<Item = DVec2>, color: &str, width: f64) -> String {
    let points: Vec<String> = points.into_iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect();
    format!(
        "<polyline points='{}' fill='none' stroke='{color}' stroke-width='{width}' stroke-linejoin='round'/>\n",
        points.join(" ")
    )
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
    // A 3D path is seen along its thinnest axis; from above, −z is up the page.
    let extent = high - low;
    let (view, flatten): (&str, fn(DVec3) -> DVec2) = match extent.min_element() {
        thinnest if thinnest == extent.z => ("x and y", |point| DVec2::new(point.x, -point.y)),
        thinnest if thinnest == extent.y => ("x and z", |point| DVec2::new(point.x, point.z)),
        _ => ("z and y", |point| DVec2::new(point.z, -point.y)),
    };
    let zoom = Some((MAP[1] / flatten(extent).abs()).min_element()).filter(|zoom| zoom.is_finite()).unwrap_or(1.0);
    let on_page = |point: DVec3| MAP[0] + MAP[1] / 2.0 + flatten(point - low.midpoint(high)) * zoom;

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
            &format!("● frames, ◇ keys{corners}{others}; axes {view}"),
        )
}

/// The first of 1, 2 and 5 times a power of ten that is at least `least`.
pub fn round_step(least: f64) -> f64 {
    let magnitude = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * magnitude).into_iter().find(|&step| step >= least).unwrap_or(10.0 * magnitude)
}

/// Round values that cover the range, about four steps of them.
fn ticks(low: f64, high: f64) -> Vec<f64> {
    let span = if high - low > 1e-200 { high - low } else { 1.0 };
    let step = round_step(span / 5.0);
    ((low / step).floor() as i32..=((low + span) / step - 1e-9).ceil() as i32)
        .map(|tick| f64::from(tick) * step)
        .collect()
}

fn graph([corner, size]: [DVec2; 2], points: Vec<DVec2>, [across, up]: [&str; 2], color: &str) -> String {
    let [least, most] = range(points.iter().map(|point| point.y));
    let end = Some(points[points.len() - 1].x).filter(|&end| end > 0.0).unwrap_or(1.0);
    let heights = ticks(least.min(0.0), most);
    let (low, high) = (DVec2::new(0.0, heights[0]), DVec2::new(end, heights[heights.len() - 1]));
    let on_page = |point: DVec2| {
        let share = (point.min(high) - low) / (high - low);
        corner + size * DVec2::new(share.x, 1.0 - share.y)
    };
    let mut svg = String::new();
    for height in heights {
        let left = on_page(DVec2::new(0.0, height));
        svg += &(line([left, left + DVec2::X * size.x], "#e4e4ea", 1.0)
            + &label(left + DVec2::new(-6.0, 4.0), "end", &short(height)));
    }
    for place in ticks(0.0, end).into_iter().filter(|&place| place <= end * (1.0 + 1e-9)) {
        let foot = on_page(DVec2::new(place, low.y));
        svg += &(line([foot, foot + DVec2::Y * 4.0], "#333", 1.0)
            + &label(foot + DVec2::Y * 16.0, "middle", &short(place)));
    }
    svg + &line([corner, corner + DVec2::Y * size.y, corner + size], "#333", 1.0)
        + &line(points.into_iter().map(on_page), color, 1.8)
        + &label(corner - DVec2::Y * 12.0, "start", up)
        + &label(corner + size + DVec2::Y * 32.0, "end", across)
}
