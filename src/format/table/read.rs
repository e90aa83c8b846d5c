//! [`Table`]: rows as keys.

use super::{
    cells::Cells,
    columns::{self, Columns, FLAG, MOST_LISTED},
    dialect::Dialect,
    extras::Extras,
    json_lists,
    number::{is_number, number},
    rewritten::Rewritten,
    rows,
    times::{Stamps, Times, is_clock_ticks},
    vectors,
};
use crate::{
    error::{Error, Result},
    format::{
        options::{DecimalMark, ImportOptions},
        routes::{Route, Routes},
        text::{listed, quoted},
    },
    limits,
    shape::{Key, Keyframes},
};
use bevy::math::DVec3;

/// Numbers this large in a first column are more likely epoch times than places.
const EPOCH: f64 = 1e8;

pub(crate) struct Table {
    cells: Cells,
    columns: Columns,
    points: Vec<DVec3>,
    /// Where each row starts in the text.
    offsets: Vec<u32>,
    /// A fault here matters only to those who need times.
    stamps: Result<Stamps>,
    extras: Extras,
    has_separate_routes: bool,
}

impl Table {
    pub fn read(text: String, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Self> {
        let rewritten = match json_lists::rewrite(&text, notes)? {
            None => vectors::rewrite(&text, notes)?,
            lists => lists,
        };
        let Rewritten { text, origins, has_separate_routes } =
            rewritten.unwrap_or(Rewritten { text, ..Rewritten::default() });
        let dialect = if origins.is_empty() { Dialect::detect(&text, notes)? } else { Dialect::plain(&text) };
        let mut cells = Cells { text, origins, dialect, decimal: DecimalMark::Point };
        let mut columns = pick_columns(&mut cells.dialect, options, notes).map_err(|error| cells.at_header(error))?;
        if has_separate_routes {
            columns.routes = vec![cells.width() - 1];
        }
        cells.decimal = options.decimal.map_or_else(|| cells.find_decimal_mark(&columns, notes), Ok)?;

        let (mut points, mut offsets, mut long_cell) = (Vec::new(), Vec::new(), None);
        cells.rows(|offset, row| {
            limits::check_count(points.len() + 1, "rows").map_err(|error| cells.at(error, offset))?;
            let [x, y, z] =
                columns.axes.map(|column| column.map_or(Ok(0.0), |column| cells.cell(offset, row, column, number)));
            points.push(DVec3::new(x?, y?, z?));
            offsets.push(offset as u32);
            long_cell = long_cell.or(row.iter().any(|cell| cell.contains('\n')).then_some(offset));
            Ok(())
        })?;
        let stamps = Stamps::read(&cells, &columns.times, options.time_unit);
        let extras = Extras::read(&cells, &columns, has_separate_routes, notes);
        let table = Self { cells, columns, points, offsets, stamps, extras, has_separate_routes };
        notes.extend(table.passed_over());
        notes.extend(table.rows_taken_for_comments());
        notes.extend(long_cell.map(|offset| {
            format!(
                "line {}: a quoted cell runs over several lines; if those are rows, remove the quotes",
                table.line_of(offset)
            )
        }));
        Ok(table)
    }

    fn line_of(&self, offset: usize) -> usize {
        self.cells.text[..offset].matches('\n').count() + 1
    }

    /// A first cell such as `#ff0000` makes its row a comment.
    fn rows_taken_for_comments(&self) -> Option<String> {
        let is_a_row = |text: &str| {
            let row = rows::split(text, self.cells.dialect.separator);
            let has_number = |&column: &usize| column > 0 && row.get(column).is_some_and(|cell| is_number(cell));
            row.len() == self.cells.width() && self.columns.axes.iter().flatten().all(has_number)
        };
        let mut comments = rows::lines(&self.cells.text).filter(|(_, line)| rows::comment(line).is_some_and(is_a_row));
        let (first, count) = (self.line_of(comments.next()?.0), 1 + comments.count());
        Some(format!(
            "line {first}: left out as a comment, though it looks like a row ({count} in all); remove its first mark if it is one"
        ))
    }

    fn passed_over(&self) -> Option<String> {
        let Self { cells, columns, extras, .. } = self;
        let others =
            extras.taken.iter().map(|&(_, column)| column).chain(extras.groups.as_ref().map(|groups| groups.column));
        let used: Vec<usize> = columns.axes.iter().flatten().chain(&columns.times).copied().chain(others).collect();
        let titles: Vec<String> =
            (0..cells.width()).filter(|column| !used.contains(column)).map(|column| cells.title(column)).collect();
        let more = if titles.len() > MOST_LISTED {
            format!(" and {} more", titles.len() - MOST_LISTED)
        } else {
            String::new()
        };
        (!titles.is_empty())
            .then(|| format!("passed over {}{more}", titles[..titles.len().min(MOST_LISTED)].join(", ")))
    }

    /// Whether it came from JSON or printed vectors.
    pub fn was_rewritten(&self) -> bool {
        !self.cells.origins.is_empty()
    }

    pub fn has_routes(&self) -> bool {
        self.extras.groups.is_some()
    }

    fn all_rows(&self) -> Vec<u32> {
        (0..self.points.len() as u32).collect()
    }

    /// Each route that a column names, or else the whole table as one.
    pub fn routes(&self) -> Routes {
        let whole = || vec![(String::new(), self.all_rows())];
        let route = |(name, rows): (String, Vec<u32>)| {
            // Finding a fault's line for each of many routes would take quadratic time, so none is looked for.
            let is_in_order = self.stamps.as_ref().is_ok_and(|stamps| stamps.rise(&rows));
            let times = is_in_order.then(|| self.times(&rows).ok()).flatten();
            let mut route = Route::new([name], Ok(self.keys(&rows, times.as_ref()).into()));
            let is_untimed = times.is_none() && !self.columns.times.is_empty();
            route.notes.extend(is_untimed.then(|| "the times are left out; `keypath check` says why".into()));
            route
        };
        let groups = self.extras.groups.as_ref().map_or_else(whole, |groups| groups.routes.clone());
        Routes::new("route", groups.into_iter().map(route).collect())
    }

    /// The rows that the options ask for.
    pub fn choose(&self, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Vec<u32>> {
        let Some(groups) = &self.extras.groups else { return Ok(self.all_rows()) };
        let names = || groups.routes.iter().map(|(name, _)| name);
        if options.id.is_none() && options.part.is_none() && !self.has_separate_routes {
            notes.push(format!(
                "{} tells {} routes apart, which were joined into one; pick one with --part, or --id with one such as {}",
                self.cells.title(groups.column),
                groups.routes.len(),
                listed(names(), 12)
            ));
            return Ok(self.all_rows());
        }
        let named = names().map(|name| Route::new([name], Ok(Keyframes::default().into()))).collect();
        Ok(groups.routes[Routes::new("route", named).choose(options, notes)?].1.clone())
    }

    /// These rows as keys, with a note of what was taken.
    pub fn keyframes(&self, rows: &[u32], notes: &mut Vec<String>) -> Keyframes {
        let (cells, times) = (&self.cells, self.times(rows));
        let axes =
            ["x", "y", "z"].into_iter().zip(self.columns.axes).filter_map(|(axis, column)| Some((axis, column?)));
        let from = |(field, column): (&str, usize)| format!("{field} from {}", cells.title(column));
        let time = self.stamps.as_ref().ok().zip(times.as_ref().ok());
        let time = time.map(|(stamps, times)| format!("{} in {}", from(("time", stamps.column)), times.unit));
        let taken: Vec<String> =
            axes.clone().map(from).chain(time).chain(self.extras.taken.iter().copied().map(from)).collect();
        let unit = axes.take(1).find_map(|(_, column)| cells.unit(column));
        let unit = unit.map_or("lengths as written".into(), |unit| format!("lengths in {}", quoted(&unit)));
        let commas = if cells.decimal == DecimalMark::Comma { ", with decimal commas" } else { "" };
        notes.push(format!("took {} rows: {}; {unit}{commas}", rows.len(), taken.join(", ")));
        match &times {
            Err(fault) if !self.columns.times.is_empty() => notes.push(format!("the times are left out: {fault}")),
            Ok(Times { spread: spread @ 1.., .. }) => notes.push(format!(
                "rows at different places have the same time, so {spread} of them were spread over the clock's tick"
            )),
            _ => {}
        }
        self.keys(rows, times.as_ref().ok())
    }

    fn keys(&self, rows: &[u32], times: Option<&Times>) -> Keyframes {
        Keyframes::new(rows.iter().enumerate().map(|(index, &row)| {
            let key = Key { time: times.map(|times| times.seconds[index]), ..Key::new(self.points[row as usize]) };
            self.extras.onto(key, row as usize)
        }))
    }

    pub fn times(&self, rows: &[u32]) -> Result<Times> {
        self.stamps.as_ref().map_err(Error::clone)?.of_rows(rows, &self.cells, &self.offsets, &self.points)
    }

    /// Another column's values in these rows, by its name or number.
    pub fn column(&self, wanted: &str, rows: &[u32]) -> Result<Vec<f64>> {
        let values =
            self.cells.column(columns::find(&self.cells.dialect.header, self.cells.width(), wanted)?, number)?;
        Ok(rows.iter().map(|&row| values[row as usize]).collect())
    }

    pub fn at_row(&self, error: Error, row: u32) -> Error {
        self.cells.at(error, self.offsets[row as usize] as usize)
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
        let mut columns = columns::recognise(&dialect.header)?;
        if let ([Some(x), Some(y), None], Some(z)) = (columns.axes, columns::possible_height(&dialect.header)) {
            let name = quoted(&dialect.header[z]);
            notes.push(format!("{name} was passed over; if it is z, say `--columns {},{},{}`", x + 1, y + 1, z + 1));
        }
        if columns.times.is_empty() {
            columns.times.extend(
                dialect.header.iter().zip(&dialect.first_row).position(|(name, cell)| is_clock_ticks(name, cell)),
            );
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
    Ok(Columns::with_axes([0, 1, 2].map(|axis| axes.get(axis).copied()), &[]))
}
