//! Fields for numbers, which may stand for several values at once.

use crate::editor::document::numbers::{rounded_number, sum};
use bevy_egui::egui::{DragValue, Response, Ui};
use std::{cell::Cell, ops::RangeInclusive};

pub const ANY: RangeInclusive<f64> = -1e15..=1e15;
pub const NOT_NEGATIVE: RangeInclusive<f64> = 0.0..=1e15;
pub const POSITIVE: RangeInclusive<f64> = 1e-6..=1e15;

/// The values that a field takes, and the least that a pixel of dragging changes it by.
pub type Scale = (RangeInclusive<f64>, f64);
pub const FINE: f64 = 0.01;
/// For degrees, and for lengths in pixels.
pub const COARSE: f64 = 0.5;

/// What the user did to a field.
#[derive(Clone, Copy)]
pub enum Entry {
    Typed(f64),
    Dragged { from: f64, to: f64 },
}

impl Entry {
    pub fn value(self) -> f64 {
        let (Self::Typed(value) | Self::Dragged { to: value, .. }) = self;
        value
    }

    /// Typing makes all values the same, and dragging moves them together.
    pub fn applied_to(self, value: f64) -> f64 {
        match self {
            Self::Dragged { from, to } if value != from => sum(value, to - from),
            _ => self.value(),
        }
    }
}

/// Shows `value`, or that there are several. Showing a number never changes it, even if it lies outside `range`.
pub fn field(ui: &mut Ui, value: f64, is_mixed: bool, (range, least_step): Scale) -> (Response, Option<Entry>) {
    let (id, context, was_typed) = (ui.next_auto_id(), ui.ctx().clone(), Cell::new(false));
    // Leaving a field reads its text back, so that text must have every digit.
    let format = |value: f64, _| match (is_mixed, context.memory(|memory| memory.has_focus(id))) {
        (true, true) => String::new(),
        (true, false) => "mixed".into(),
        (false, true) => value.to_string(),
        (false, false) => rounded_number(value, (value.abs() * 1e-4).min(1.0)).to_string(),
    };
    // Text counts as it is typed, so what Escape has left must not be read again. Nor is a slip clamped to a limit.
    let has_focus = context.memory(|memory| memory.has_focus(id));
    let parse = |text: &str| {
        let number = text.trim().replace(',', ".").parse().ok().filter(|number| has_focus && range.contains(number));
        was_typed.set(number.is_some());
        number
    };
    let mut edited = value;
    let widget = DragValue::new(&mut edited).speed((value.abs() * 0.005).max(least_step)).range(range.clone());
    let response = ui.add(widget.clamp_existing_to_range(false).custom_formatter(format).custom_parser(parse));
    let entry = if was_typed.get() { Entry::Typed(edited) } else { Entry::Dragged { from: value, to: edited } };
    (response, (edited != value || (is_mixed && was_typed.get())).then_some(entry))
}

pub fn number(ui: &mut Ui, value: &mut f64, scale: Scale) -> Response {
    let (response, entry) = field(ui, *value, false, scale);
    *value = entry.map_or(*value, Entry::value);
    response
}
