//! The plots of speed, curvature and a TAP curve's radius.

use bevy::color::{Color, ColorToPacked};
use bevy_egui::egui::{Color32, Ui};
use bevy_keypath::{Path, Playback};
use egui_plot::{Line, Plot, PlotUi, Points};

const SAMPLES: u32 = 240;

pub fn color32(color: Color) -> Color32 {
    let [red, green, blue] = color.to_srgba().to_u8_array_no_alpha();
    Color32::from_rgb(red, green, blue)
}

fn even(end: f64) -> impl Iterator<Item = f64> {
    (0..=SAMPLES).map(move |step| end * (f64::from(step) / f64::from(SAMPLES)))
}

fn plot<'a>(ui: &mut Ui, title: &str, least_top: f64, contents: impl FnOnce(&mut PlotUi<'a>) + 'a) {
    ui.weak(title);
    let plot = Plot::new(title).allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    let ticks = || {
        egui_plot::uniform_grid_spacer(|axis| {
            [crate::svg::round_step((axis.bounds.1 - axis.bounds.0).max(1e-12) / 4.5); 3]
        })
    };
    plot.include_y(0.0)
        .include_y(least_top)
        .y_axis_min_width(40.0)
        .x_grid_spacer(ticks())
        .y_grid_spacer(ticks())
        .x_axis_formatter(|mark, _| crate::svg::short(mark.value))
        .y_axis_formatter(|mark, _| crate::svg::short(mark.value))
        .grid_color(Color32::from_gray(70))
        .show(ui, contents);
}

/// A graph with a dot where the follower is now.
fn trace(plot: &mut PlotUi, color: Color32, end: f64, now: f64, point: impl Fn(f64) -> [f64; 2]) {
    plot.line(Line::new("", even(end).map(&point).collect::<Vec<[f64; 2]>>()).color(color).width(1.8));
    plot.points(Points::new("", vec![point(now)]).color(color).radius(4.0));
}

pub fn speed_and_curvature(ui: &mut Ui, runners: &[(Color, &Playback)]) {
    let timetables =
        || runners.iter().filter_map(|(color, playback)| Some((color32(*color), *playback, playback.timetable()?)));
    ui.columns(2, |columns| {
        plot(&mut columns[0], "Speed over time (s)", 0.0, |plot| {
            for (color, playback, timetable) in timetables() {
                // An instant of infinite speed would flatten the rest.
                let ceiling = 8.0 * timetable.path().length() / timetable.duration().max(1e-9);
                trace(plot, color, timetable.duration(), playback.time(), |time| {
                    [time, timetable.speed(time).min(ceiling)]
                });
            }
        });
        plot(&mut columns[1], "Curvature over distance", 0.0, |plot| {
            // The first is drawn last, on top.
            for (color, playback, timetable) in timetables().rev() {
                trace(plot, color, timetable.path().length(), playback.distance(), |distance| {
                    [distance, timetable.path().curvature(distance)]
                });
            }
        });
    });
}

/// The radius against the degrees turned so far, with a line for each turn. Straights turn nothing.
pub fn radius(ui: &mut Ui, path: &Path, color: Color) {
    plot(ui, "Radius over degrees turned", 300.0, |plot| {
        let mut turned = 0.0;
        for piece in path.marks().windows(2) {
            let (start, length) = (piece[0].distance, (piece[1].distance - piece[0].distance) * (1.0 - 1e-9));
            let mut heading = path.tangent(start);
            let bends = even(length).map(|along| start + along).filter(|&distance| path.curvature(distance) > 0.0);
            let points = bends.map(|distance| {
                turned += std::mem::replace(&mut heading, path.tangent(distance)).angle_between(heading).to_degrees();
                [turned, path.curvature(distance).recip()]
            });
            plot.line(Line::new("", points.collect::<Vec<[f64; 2]>>()).color(color32(color)).width(2.2));
        }
    });
}
