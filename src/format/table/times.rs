//! A table's times, in seconds from the first.

use super::{cells::Cells, number::Stamp};
use crate::{
    error::{Error, Result},
    format::{options::TimeUnit, text::quoted},
    limits,
};
use bevy::math::DVec3;
use std::ops::Range;

/// Clocks that count ten million to the second: what each is called, and its readings from about 1980 to 2100. As
/// nanoseconds since 1970, these would be before 1992.
const TICKS: [(&str, Range<f64>); 2] = [(".NET ticks", 6.24e17..6.63e17), ("Windows file times", 1.19e17..1.58e17)];
const UNIT_FLAG: &str = "give the unit with --time-unit (s, ms, us or ns)";

/// The time of every row, as written.
pub(super) struct Stamps {
    pub column: usize,
    stamps: Vec<Stamp>,
    given: Option<TimeUnit>,
}

pub(crate) struct Times {
    pub seconds: Vec<f64>,
    pub(super) unit: String,
    /// How many rows had the time of the row before, and were moved.
    pub(super) spread: usize,
}

/// Whether a column that is called ticks holds those of a clock, and not those of a game.
pub(super) fn is_clock_ticks(name: &str, first: &str) -> bool {
    name.to_lowercase().ends_with("ticks")
        && first.parse().is_ok_and(|first| TICKS.iter().any(|(_, range)| range.contains(&first)))
}

impl Stamps {
    pub fn read(cells: &Cells, candidates: &[usize], given: Option<TimeUnit>) -> Result<Self> {
        let message = match *candidates {
            [column] => return Ok(Self { column, stamps: cells.column(column, Stamp::read)?, given }),
            [] => "the table has no time column; name one with `--columns time=…`".into(),
            [a, b, ..] => {
                format!(
                    "both {} and {} could be the time; pick one with `--columns time=…`",
                    cells.title(a),
                    cells.title(b)
                )
            }
        };
        Err(cells.at_header(Error::new(message)))
    }

    pub fn rise(&self, rows: &[u32]) -> bool {
        rows.windows(2).all(|pair| self.stamps[pair[1] as usize].since(self.stamps[pair[0] as usize]) >= 0.0)
    }

    /// The times of `rows`. `offsets` and `points` are those of all rows.
    pub fn of_rows(&self, rows: &[u32], cells: &Cells, offsets: &[u32], points: &[DVec3]) -> Result<Times> {
        let first = rows.first().map(|&row| self.stamps[row as usize]);
        let mut times: Vec<f64> = Vec::with_capacity(rows.len());
        for &row in rows {
            let time = first.map_or(0.0, |first| self.stamps[row as usize].since(first));
            if times.last().is_some_and(|&last| time < last) || !time.is_finite() {
                let fault = Error::new("time runs backwards here; sort the rows by time");
                return Err(cells.at_cell(fault, offsets[row as usize] as usize, self.column));
            }
            times.push(time);
        }
        let (unit, per_second) = self.unit(cells, first, &times).map_err(|error| cells.at_header(error))?;
        times.iter_mut().for_each(|time| *time /= per_second);
        let spread = spread_over_ticks(&mut times, |index| points[rows[index] as usize]);
        limits::check_finite(times.last().copied().unwrap_or(0.0), "time")
            .map_err(|error| cells.at_header(Error::new(error.message())))?;
        Ok(Times { seconds: times, unit, spread })
    }

    /// Its name, and how many make a second.
    fn unit(&self, cells: &Cells, first: Option<Stamp>, times: &[f64]) -> Result<(String, f64)> {
        let start = first.map_or(0.0, Stamp::value);
        let ticks = TICKS.iter().find(|(_, range)| range.contains(&start));
        let stated = cells.unit(self.column).map(|unit| TimeUnit::named(&unit).ok_or(unit));
        let unit = match (self.given, stated, ticks) {
            _ if first.is_some_and(|first| first.is_clock) => TimeUnit::Seconds,
            (Some(unit), _, _) | (_, Some(Ok(unit)), _) => unit,
            (_, _, Some((name, _))) => return Ok((name.to_string(), 1e7)),
            (_, Some(Err(unit)), _) => {
                return Err(Error::new(format!(
                    "the time's unit {} is not known; convert it, or {UNIT_FLAG}",
                    quoted(&unit)
                )));
            }
            _ => {
                let title = cells.title(self.column).to_lowercase();
                match title.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).skip(1).last()
                {
                    Some("min" | "mins" | "minutes") => return Ok(("minutes".into(), 1.0 / 60.0)),
                    Some("h" | "hours") => return Ok(("hours".into(), 1.0 / 3600.0)),
                    Some("frame" | "frames") => {
                        return Err(Error::new("the time is in frames; divide it by the frame rate"));
                    }
                    _ => {}
                }
                let epochs =
                    [(1e17, TimeUnit::Nanoseconds), (1e14, TimeUnit::Microseconds), (1e11, TimeUnit::Milliseconds)];
                let unit =
                    epochs.into_iter().find(|(least, _)| start >= *least).map_or(TimeUnit::Seconds, |(_, unit)| unit);
                let step = times.last().map_or(0.0, |last| last / unit.per_second() / (times.len() - 1).max(1) as f64);
                if (unit != TimeUnit::Seconds && step < 1e-5 && times.len() > 1) || step > 1e5 {
                    return Err(Error::new(format!(
                        "the times' size suggests one unit and their steps another; {UNIT_FLAG}"
                    )));
                }
                unit
            }
        };
        Ok((format!("{unit:?}").to_lowercase(), unit.per_second()))
    }
}

/// A coarse clock gives one time to rows at different places. They get even shares of its tick, and are counted.
fn spread_over_ticks(times: &mut [f64], place: impl Fn(usize) -> DVec3) -> usize {
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > 0.0).collect();
    if steps.is_empty() {
        return 0;
    }
    let middle = (steps.len() - 1) / 2;
    let usual = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
    let (mut start, mut moved) = (0, 0);
    while let Some(&time) = times.get(start) {
        let end = start + times[start..].iter().take_while(|&&other| other == time).count();
        if (start..end).any(|index| place(index) != place(start)) {
            let tick = times.get(end).map_or(usual, |next| usual.min(next - time));
            times[start..end]
                .iter_mut()
                .enumerate()
                .for_each(|(index, time)| *time += tick * index as f64 / (end - start) as f64);
            moved += end - start - 1;
        }
        start = end;
    }
    moved
}
