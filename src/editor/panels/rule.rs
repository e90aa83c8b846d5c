//! The controls for every rule.

use crate::{
    compat::curve::{EaseFunction, JumpAt},
    ease::NAMED_EASES,
    editor::{
        document::numbers::rounded_number,
        widgets::{
            colors::FAULT,
            forms::{choice, form, number_row, optional_row, point_row, row, variant_name, variant_row},
            numbers::{ANY, NOT_NEGATIVE, POSITIVE},
            point_plot::{HINT, PlotEdit, point_plot},
        },
    },
    motion::{CurvatureSource, Rule},
};
use bevy_egui::egui::{DragValue, Slider, SliderClamping, TextEdit, Ui};
use std::ops::RangeInclusive;

/// One of each rule, with values that suit a path about `size` across.
fn starters(size: f64) -> Vec<Rule> {
    let profile = vec![(0.0, 0.3), (0.5, 1.0), (1.0, 0.3)];
    let round = |value: f64| rounded_number(value, value / 10.0);
    let (speed, pull) = (round(size / 2.0), round(size / 4.0));
    vec![
        Rule::Constant,
        Rule::accelerate(0.0, 1.0),
        Rule::bend(0.1),
        Rule::curvature(0.5),
        Rule::Steps(vec![1.0, 3.0, 1.0, 0.2, 1.0, 3.0]),
        Rule::size(1.0),
        Rule::Ease(EaseFunction::SineInOut),
        Rule::SpeedOverTime(profile.clone()),
        Rule::SpeedOverDistance(profile),
        Rule::TimeFormula("1 + 0.8 * sin(6 * pi * t)".into()),
        Rule::Formula(format!("{speed} * (1 - 0.6 * slope)")),
        Rule::Product(vec![Rule::curvature(0.5), Rule::Formula("1 + progress".into())]),
        Rule::gravity([0.0, -pull], round(0.75 * size)),
        Rule::limits(speed, pull, 2.0 * speed, speed),
        Rule::KeyTimes,
        Rule::KeySpeeds,
    ]
}

/// Shows a rule's fields for editing, as the editor's motion panel does. True if the user changed one.
pub fn rule_ui(ui: &mut Ui, rule: &mut Rule) -> bool {
    let before = rule.clone();
    fields(ui, rule, 600.0);
    *rule != before
}

/// The list of rules, then the chosen one's fields.
pub fn picker_and_fields(ui: &mut Ui, rule: &mut Rule, size: f64, in_product: bool) {
    let choices = starters(size)
        .into_iter()
        .filter(|rule| !in_product || (rule.is_by_place() && !matches!(rule, Rule::Product(_))));
    form(ui, "picker", |ui| variant_row(ui, if in_product { "times" } else { "rule" }, rule, choices));
    fields(ui, rule, size);
}

fn slider_row(ui: &mut Ui, label: &str, value: &mut f64, range: RangeInclusive<f64>) {
    row(ui, label, |ui| ui.add(Slider::new(value, range).clamping(SliderClamping::Never)));
}

fn fields(ui: &mut Ui, rule: &mut Rule, size: f64) {
    form(ui, "fields", |ui| match rule {
        Rule::Accelerate { from, to } => {
            [("from", from), ("to", to)].into_iter().for_each(|(label, speed)| slider_row(ui, label, speed, 0.0..=4.0))
        }
        Rule::Bend { blend } => slider_row(ui, "blend", blend, 0.0..=1.0),
        Rule::Curvature { power, floor, source } => {
            slider_row(ui, "power", power, 0.0..=2.0);
            slider_row(ui, "floor", floor, 0.0..=1.0);
            variant_row(ui, "source", source, [CurvatureSource::Implicit, CurvatureSource::Parametric]);
        }
        Rule::Size { power } => slider_row(ui, "power", power, -2.0..=3.0),
        Rule::Ease(function) => ease(ui, function),
        Rule::Gravity { pull, start_speed } => {
            point_row(ui, "pull", pull, 3);
            number_row(ui, "start_speed", start_speed, NOT_NEGATIVE);
        }
        Rule::Limits { top_speed, accelerate, brake, cornering, start_speed, end_speed } => {
            for (label, limit) in
                [("top_speed", top_speed), ("accelerate", accelerate), ("brake", brake), ("cornering", cornering)]
            {
                number_row(ui, label, limit, POSITIVE);
            }
            optional_row(ui, "start_speed", start_speed, 0.0, NOT_NEGATIVE);
            optional_row(ui, "end_speed", end_speed, 0.0, NOT_NEGATIVE);
        }
        _ => {}
    });
    match rule {
        Rule::Steps(steps) => step_plot(ui, steps),
        Rule::SpeedOverTime(points) => profile_plot(ui, points, 1.0),
        Rule::SpeedOverDistance(points) => profile_plot(ui, points, 2.0),
        Rule::TimeFormula(text) => formula(ui, text, "From t, the share of the time."),
        Rule::Formula(text) => {
            formula(ui, text, "From progress, distance, length, curvature, slope, scale, x, y and z.")
        }
        Rule::Product(rules) => product(ui, rules, size),
        Rule::KeyTimes => drop(ui.weak("Each key that has a time is reached at that time.")),
        Rule::KeySpeeds => drop(ui.weak("Each key that has a speed is passed at that speed.")),
        Rule::Size { .. } => drop(ui.weak("It goes by the keys' scale.")),
        Rule::Custom(_) => drop(ui.weak("This rule is written in Rust.")),
        _ => {}
    }
    if let (false, Err(error)) = (matches!(rule, Rule::Product(_)), rule.check()) {
        ui.colored_label(FAULT, error.message());
    }
}

pub fn eases() -> impl Iterator<Item = EaseFunction> {
    NAMED_EASES.iter().copied().chain([EaseFunction::Steps(8, JumpAt::End), EaseFunction::Elastic(20.0)])
}

/// The spline of the same name has other words.
pub fn ease_name(function: &EaseFunction) -> String {
    if *function == EaseFunction::Linear { "Linear, steady".into() } else { variant_name(function) }
}

fn ease(ui: &mut Ui, function: &mut EaseFunction) {
    row(ui, "function", |ui| choice(ui, "function", function, eases(), ease_name));
    match function {
        EaseFunction::Steps(count, jump) => {
            row(ui, "steps", |ui| ui.add(DragValue::new(count).range(1..=100_000)));
            variant_row(ui, "jump at", jump, [JumpAt::Start, JumpAt::End, JumpAt::None, JumpAt::Both]);
        }
        EaseFunction::Elastic(rate) => row(ui, "rate", |ui| ui.add(DragValue::new(rate).range(ANY).speed(0.1))),
        _ => {}
    }
}

fn formula(ui: &mut Ui, text: &mut String, names: &str) {
    let label = ui.weak(names);
    ui.add(TextEdit::multiline(text).code_editor().lock_focus(false).desired_rows(2).desired_width(f32::INFINITY))
        .labelled_by(label.id);
}

/// Between its points, the speed to the power `linear_in` is a straight line.
fn profile_plot(ui: &mut Ui, points: &mut Vec<(f64, f64)>, linear_in: f64) {
    let between = |pair: &[(f64, f64)], share: f64| {
        let (from, to) = (pair[0], pair[1]);
        [
            from.0 + share * (to.0 - from.0),
            (from.1.powf(linear_in) * (1.0 - share) + to.1.powf(linear_in) * share).powf(linear_in.recip()),
        ]
    };
    let curve = points
        .windows(2)
        .take(300)
        .flat_map(|pair| (0..=12).map(move |step| between(pair, f64::from(step) / 12.0)))
        .collect();
    let shown: Vec<[f64; 2]> = points.iter().map(|&point| point.into()).collect();
    match point_plot(ui, "speed", 1.0, curve, &shown) {
        Some(PlotEdit::Move(index, [share, speed])) => {
            let (low, high) = (
                index.checked_sub(1).map_or(0.0, |before| points[before].0),
                points.get(index + 1).map_or(1.0, |next| next.0),
            );
            points[index] = (share.max(low).min(high), speed);
        }
        Some(PlotEdit::Add([share, speed])) => {
            points.insert(points.partition_point(|point| point.0 < share), (share, speed))
        }
        Some(PlotEdit::Remove(index)) if points.len() > 1 => drop(points.remove(index)),
        _ => {}
    }
    ui.weak(HINT);
}

fn step_plot(ui: &mut Ui, steps: &mut Vec<f64>) {
    let shown: Vec<[f64; 2]> = steps.iter().enumerate().map(|(index, &step)| [index as f64 + 0.5, step]).collect();
    let curve =
        shown.iter().take(2_000).flat_map(|&[middle, step]| [[middle - 0.5, step], [middle + 0.5, step]]).collect();
    match point_plot(ui, "step", steps.len() as f64, curve, &shown) {
        Some(PlotEdit::Move(index, [_, step])) => steps[index] = step,
        Some(PlotEdit::Add([place, step])) => steps.insert(place.round() as usize, step),
        Some(PlotEdit::Remove(index)) if steps.len() > 1 => drop(steps.remove(index)),
        _ => {}
    }
    ui.weak(HINT);
}

fn product(ui: &mut Ui, rules: &mut Vec<Rule>, size: f64) {
    let (mut removed, count) = (None, rules.len());
    for (index, rule) in rules.iter_mut().enumerate() {
        ui.push_id(index, |ui| {
            ui.separator();
            picker_and_fields(ui, rule, size, true);
            removed = removed.or((count > 1 && ui.small_button("Remove factor").clicked()).then_some(index));
        });
    }
    removed.into_iter().for_each(|index| drop(rules.remove(index)));
    rules.extend(ui.button("Add factor").clicked().then(|| Rule::curvature(0.5)));
}
