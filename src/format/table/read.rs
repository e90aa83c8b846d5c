//! Tables of points, as spreadsheets, loggers and people write them.

use super::{
    columns::{self, Columns, FLAG, Name},
    dialect::Dialect,
    number::{Evidence, Stamp, evidence, is_number, number},
    rows::for_each_row,
};
use crate::{
    error::{Error, Result},
    format::{
        options::{DecimalMark, ImportOptions, TimeUnit},
        text::{at_offset, quoted},
    },
    limits,
};
use bevy::math::DVec3;

/// Numbers this large in a first column are more likely epoch times than places.
const EPOCH: f64 = 1e8;

pub(crate) struct Table {
    pub points: Vec<DVec3>,
    /// Seconds from the first row. A fault here matters only to those who need times.
    pub times: Result<Vec<f64>>,
    /// Where each row starts in the text.
    pub offsets: Vec<u32>,
    dialect: Dialect,
    decimal: DecimalMark,
}

impl Table {
    pub fn read(text: &str, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Self> {
        let mut dialect = Dialect::detect(text)?;
        let title = dialect.title_offset.and_then(|offset| text[offset..].lines().next());
        notes.extend(title.map(|title| format!("skipped the text above the table, which starts {}", quoted(title))));
        let header_offset = dialect.header_offset;
        let columns =
            pick_columns(&mut dialect, options, notes).map_err(|error| at_offset(error, text, header_offset))?;
        let mut table = Self {
            points: Vec::new(),
            times: Ok(Vec::new()),
            offsets: Vec::new(),
            dialect,
            decimal: DecimalMark::Point,
        };
        table.decimal = options.decimal.map_or_else(|| table.find_decimal_mark(text, &columns), Ok)?;

        let (mut points, mut offsets) = (Vec::new(), Vec::new());
        table.rows(text, |offset, cells| {
            limits::check_count(points.len() + 1, "rows").map_err(|error| at_offset(error, text, offset))?;
            let mut point = DVec3::ZERO;
            for (axis, &column) in columns.axes.iter().enumerate() {
                point[axis] = table.cell(text, offset, cells, column, number)?;
            }
            points.push(point);
            offsets.push(offset as u32);
            Ok(())
        })?;
        (table.points, table.offsets) = (points, offsets);

        let axes = columns
            .axes
            .iter()
            .zip(["x", "y", "z"])
            .map(|(&column, axis)| format!("{axis} from {}", table.title(column)));
        let mut taken: Vec<String> = axes.collect();
        table.times = table.read_times(text, &columns.times, options.time_unit).map(|(times, unit)| {
            taken.push(format!(
                "time from {} in {}",
                table.title(columns.times[0]),
                format!("{unit:?}").to_lowercase()
            ));
            times
        });
        let unit = table
            .unit(columns.axes[0])
            .map_or("lengths as written".into(), |unit| format!("lengths in {}", quoted(&unit)));
        let commas = if table.decimal == DecimalMark::Comma { ", with decimal commas" } else { "" };
        notes.push(format!("took {} rows: {}; {unit}{commas}", table.points.len(), taken.join(", ")));
        if let Err(fault) =
            table.times.as_ref().map(drop).or_else(|fault| if columns.times.is_empty() { Ok(()) } else { Err(fault) })
        {
            notes.push(format!("the times are left out: {fault}"));
        }
        Ok(table)
    }

    /// Another column's values, by its name or number.
    pub fn column(&self, text: &str, wanted: &str) -> Result<Vec<f64>> {
        let column = columns::find(&self.dialect.header, self.width(), wanted)?;
        let mut values = Vec::with_capacity(self.points.len());
        self.rows(text, |offset, cells| {
            self.cell(text, offset, cells, column, number).map(|value| values.push(value))
        })?;
        Ok(values)
    }

    fn width(&self) -> usize {
        self.dialect.first_row.len().max(self.dialect.header.len())
    }

    fn title(&self, column: usize) -> String {
        self.dialect.header.get(column).map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    fn unit(&self, column: usize) -> Option<String> {
        let in_name = self.dialect.header.get(column).and_then(|name| Name::new(name).unit);
        let in_row =
            || self.dialect.units.get(column).map(|unit| unit.trim_matches(['[', ']', '(', ')']).to_lowercase());
        in_name.or_else(in_row).filter(|unit| !unit.is_empty())
    }

    /// The data rows, skipping a header that was repeated where files were joined.
    fn rows(&self, text: &str, mut row: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<()> {
        let Dialect { separator, ref header, data_offset, .. } = self.dialect;
        for_each_row(&text[data_offset..], separator, |offset, cells| {
            let offset = data_offset + offset;
            if !header.is_empty()
                && cells.iter().zip(header).all(|(cell, name)| cell.trim_start_matches('\u{feff}') == name)
            {
                return Ok(());
            }
            // Cells that have slipped sideways would be read as the wrong coordinates.
            let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            let expected = if header.is_empty() || self.dialect.is_renamed { self.width() } else { header.len() };
            if (filled > expected && cells[expected..filled].iter().any(|cell| is_number(cell)))
                || (separator == b' ' && filled < expected && filled > 1)
            {
                let hint = if separator == b',' {
                    "; if these are decimal commas, separate the cells with semicolons"
                } else {
                    "; mend the row"
                };
                return Err(at_offset(
                    Error::new(format!("this row has {filled} cells, but the table has {expected} columns{hint}")),
                    text,
                    offset,
                ));
            }
            row(offset, cells)
        })
    }

    fn cell<T>(
        &self,
        text: &str,
        offset: usize,
        cells: &[&str],
        column: usize,
        read: fn(&str, DecimalMark) -> Option<T>,
    ) -> Result<T> {
        let cell = cells.get(column).copied().unwrap_or("");
        read(cell, self.decimal).ok_or_else(|| {
            let found = if cell.is_empty() { "is empty".into() } else { format!("holds {}", quoted(cell)) };
            let message = format!(
                "{} {found}, where a finite number is needed; mend the row, or put # before it",
                self.title(column)
            );
            at_offset(Error::new(message), text, cell_offset(text, offset, cells, column))
        })
    }

    fn find_decimal_mark(&self, text: &str, columns: &Columns) -> Result<DecimalMark> {
        let mut shown = [false; 2];
        let mut doubtful: [Option<(usize, String)>; 2] = [None, None];
        self.rows(text, |offset, cells| {
            for &column in columns.axes.iter().chain(&columns.times) {
                let cell = cells.get(column).copied().filter(|cell| !cell.contains(':')).unwrap_or("");
                match evidence(cell) {
                    Evidence::Shows(mark) => shown[mark as usize] = true,
                    Evidence::Either(mark) if doubtful[mark as usize].is_none() => {
                        doubtful[mark as usize] = Some((offset, quoted(cell)))
                    }
                    Evidence::Either(_) | Evidence::None => {}
                }
            }
            Ok(())
        })?;
        match (shown, doubtful) {
            ([true, false], _) | ([_, _], [None, None]) if shown != [false, true] => Ok(DecimalMark::Point),
            ([false, true], _) => Ok(DecimalMark::Comma),
            ([false, false], [_, None]) => Ok(DecimalMark::Point),
            // Spreadsheets use semicolons precisely where the comma is the decimal mark.
            ([false, false], [None, _]) if self.dialect.separator == b';' => Ok(DecimalMark::Comma),
            (_, [point, comma]) => {
                let (offset, cell) = comma.or(point).unwrap_or_default();
                let message = format!(
                    "{cell} could be a fraction or thousands; say which with `--decimal comma` or `--decimal point`"
                );
                Err(at_offset(Error::new(message), text, offset))
            }
        }
    }

    fn read_times(&self, text: &str, candidates: &[usize], given: Option<TimeUnit>) -> Result<(Vec<f64>, TimeUnit)> {
        let at_header = |message: String| at_offset(Error::new(message), text, self.dialect.header_offset);
        let column = match *candidates {
            [column] => column,
            [] => return Err(at_header("the table has no time column; name one with `--columns time=…`".into())),
            [a, b, ..] => {
                return Err(at_header(format!(
                    "both {} and {} could be the time; pick one with `--columns time=…`",
                    self.title(a),
                    self.title(b)
                )));
            }
        };
        let (mut first, mut times): (Option<Stamp>, Vec<f64>) = (None, Vec::with_capacity(self.points.len()));
        self.rows(text, |offset, cells| {
            let stamp = self.cell(text, offset, cells, column, Stamp::read)?;
            let time = stamp.since(*first.get_or_insert(stamp));
            if times.last().is_some_and(|&last| time < last) || !time.is_finite() {
                let fault = Error::new("time runs backwards here; sort the rows by time");
                return Err(at_offset(fault, text, cell_offset(text, offset, cells, column)));
            }
            times.push(time);
            Ok(())
        })?;

        let stated = self.unit(column).map(|unit| TimeUnit::named(&unit).ok_or(unit));
        let flag = "give the unit with --time-unit (s, ms, us or ns)";
        let unit = match (given, stated, first) {
            (_, _, Some(Stamp { is_clock: true, .. })) => TimeUnit::Seconds,
            (Some(unit), _, _) | (_, Some(Ok(unit)), _) => unit,
            (_, Some(Err(unit)), _) => {
                return Err(at_header(format!("the time's unit {} is not known; {flag}", quoted(&unit))));
            }
            _ => {
                let start = first.map_or(0.0, Stamp::value);
                let epochs =
                    [(1e17, TimeUnit::Nanoseconds), (1e14, TimeUnit::Microseconds), (1e11, TimeUnit::Milliseconds)];
                let unit =
                    epochs.into_iter().find(|(least, _)| start >= *least).map_or(TimeUnit::Seconds, |(_, unit)| unit);
                let step = times.last().map_or(0.0, |last| last / unit.per_second() / (times.len() - 1).max(1) as f64);
                if (unit != TimeUnit::Seconds && step < 1e-5 && times.len() > 1) || step > 1e5 {
                    return Err(at_header(format!(
                        "the times' size suggests one unit and their steps another; {flag}"
                    )));
                }
                unit
            }
        };
        times.iter_mut().for_each(|time| *time /= unit.per_second());
        limits::check_finite(times.last().copied().unwrap_or(0.0), "time")
            .map_err(|error| at_header(error.message().into()))?;
        Ok((times, unit))
    }
}

fn pick_columns(dialect: &mut Dialect, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Columns> {
    let width = dialect.first_row.len().max(dialect.header.len());
    if let Some(choice) = &options.columns {
        let before = dialect.header.clone();
        let columns = columns::choose(&mut dialect.header, width, choice);
        dialect.is_renamed = dialect.header != before;
        return columns;
    }
    if !dialect.header.is_empty() {
        let columns = columns::recognise(&dialect.header)?;
        if let (&[x, y], Some(z)) = (&columns.axes[..], columns::possible_height(&dialect.header)) {
            let name = quoted(&dialect.header[z]);
            notes.push(format!("{name} was passed over; if it is z, say `--columns {},{},{}`", x + 1, y + 1, z + 1));
        }
        return Ok(columns);
    }
    let axes: Vec<usize> = (0..width).filter(|&column| is_number(&dialect.first_row[column])).collect();
    let starts_with_epoch = number(&dialect.first_row[axes[0]], DecimalMark::Point).is_some_and(|first| first >= EPOCH);
    if axes.len() > 3 || (axes.len() == 3 && starts_with_epoch) {
        return Err(Error::new(format!(
            "there is no header, so it is not clear what the {} columns of numbers are; {FLAG}",
            axes.len()
        )));
    }
    if axes.len() == 3 {
        notes.push("there is no header; if one of the three columns is a time or a count, say so with --columns, as in `--columns t,x,y`".into());
    }
    Ok(Columns { axes, times: Vec::new() })
}

/// Where a cell of the row at `offset` starts, found by walking past the cells before it.
fn cell_offset(text: &str, offset: usize, cells: &[&str], column: usize) -> usize {
    let line = text[offset..].lines().next().unwrap_or("");
    let (mut start, mut end) = (0, 0);
    for cell in cells.iter().take(column + 1) {
        start = line[end..].find(cell).map_or(end, |found| end + found);
        end = line.floor_char_boundary(start + cell.len());
    }
    offset + if column < cells.len() { start } else { end }
}
