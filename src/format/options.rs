//! What an imported file cannot say about itself.

use crate::shape::Spline;
use serde::{Deserialize, Serialize};

/// How to read a table, a drawing, a level or a model. It is also the asset loaders' settings.
/// RON files need none of it.
///
/// Each field is the command-line flag of the same name. Start from the default and set what is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Join the end to the start.
    pub closed: bool,
    /// A table's columns, separated by commas. Either pick them, as x, y and z in that order, by name or by number
    /// from 1, with `time=…` for the time; or name them all in turn, as in `t,x,y,_`.
    pub columns: Option<String>,
    /// The unit of a table's times.
    pub time_unit: Option<TimeUnit>,
    /// A table's decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Which of the file's routes to take, such as an SVG's subpaths, from 0 in file order.
    pub part: Option<usize>,
    /// The name or id of the route to take, or of its group or layer. `part` then counts within that.
    pub id: Option<String>,
    /// The curve to lay through the route's points, in place of its own.
    pub spline: Option<Spline>,
}

/// The unit of a table's times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Seconds.
    Seconds,
    /// Thousandths of a second.
    Milliseconds,
    /// Millionths of a second.
    Microseconds,
    /// Billionths of a second.
    Nanoseconds,
}

impl TimeUnit {
    pub(super) fn per_second(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Milliseconds => 1e3,
            Self::Microseconds => 1e6,
            Self::Nanoseconds => 1e9,
        }
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "ms" | "msec" | "millis" | "milliseconds" => Self::Milliseconds,
            "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => Self::Microseconds,
            "ns" | "nsec" | "nanos" | "nanoseconds" => Self::Nanoseconds,
            _ => return None,
        })
    }
}

/// What separates a number's whole part from its fraction. The other mark may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DecimalMark {
    /// As in 1.5.
    Point,
    /// As in 1,5.
    Comma,
}
