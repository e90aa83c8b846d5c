//! What a table's rows say beside their places and times: holds, speeds, names, and which route each is in.

use super::{cells::Cells, columns::Columns, number::number};
use crate::{
    error::{Error, Result},
    format::options::{DecimalMark, TimeUnit},
    limits,
    shape::Key,
};
use std::collections::HashMap;

const MOST_ROUTES: usize = 100_000;

/// The rows of each route that a column names, in the order in which they first come.
pub(super) struct Groups {
    pub column: usize,
    pub routes: Vec<(String, Vec<u32>)>,
}

/// Each list is empty, or has an entry for every row.
#[derive(Default)]
pub(super) struct Extras {
    holds: Vec<Option<f64>>,
    speeds: Vec<Option<f64>>,
    names: Vec<String>,
    pub groups: Option<Groups>,
    /// The key fields that are filled, and from which columns.
    pub taken: Vec<(&'static str, usize)>,
}

fn word(cell: &str, _: DecimalMark) -> Option<String> {
    Some(cell.into())
}

/// An empty cell gives none.
fn amount(cell: &str, decimal: DecimalMark) -> Option<Option<f64>> {
    if cell.is_empty() { Some(None) } else { number(cell, decimal).map(Some) }
}

impl Groups {
    /// `None` if the column has one value, or if it numbers points and not routes, unless it `is_certain`.
    fn read(cells: &Cells, column: usize, is_certain: bool) -> Option<Self> {
        let labels = cells.column(column, word).ok()?;
        let (mut routes, mut index_of) = (Vec::new(), HashMap::new());
        for (row, label) in labels.iter().enumerate() {
            let index = *index_of.entry(label).or_insert(routes.len());
            if index == MOST_ROUTES || (label.is_empty() && !is_certain) {
                return None;
            }
            routes.extend((index == routes.len()).then(|| (label.clone(), Vec::new())));
            routes[index].1.push(row as u32);
        }
        (routes.len() > 1 && (is_certain || 2 * routes.len() <= labels.len())).then_some(Self { column, routes })
    }
}

impl Extras {
    /// A column that is damaged is left out with a note, since the path does not need it.
    pub fn read(cells: &Cells, columns: &Columns, routes_are_certain: bool, notes: &mut Vec<String>) -> Self {
        let groups = columns.routes.iter().take(8).find_map(|&column| Groups::read(cells, column, routes_are_certain));
        let mut extras = Self { groups, ..Self::default() };
        for (field, column, values) in
            [("hold", columns.hold, &mut extras.holds), ("speed", columns.speed, &mut extras.speeds)]
        {
            let Some(column) = column else { continue };
            match amounts(cells, column) {
                Ok(read) => {
                    *values = read;
                    extras.taken.push((field, column));
                }
                Err(fault) => notes.push(format!("the {field}s are left out: {fault}")),
            }
        }
        if let Some(column) =
            columns.name.filter(|&column| extras.groups.as_ref().is_none_or(|groups| groups.column != column))
        {
            extras.names = cells.column(column, word).unwrap_or_default();
            extras.taken.push(("name", column));
        }
        extras
    }

    pub fn onto(&self, key: Key, row: usize) -> Key {
        Key {
            hold: self.holds.get(row).copied().flatten().unwrap_or(0.0),
            speed: self.speeds.get(row).copied().flatten(),
            name: self.names.get(row).filter(|name| !name.is_empty()).cloned(),
            ..key
        }
    }
}

/// Numbers that are not negative. Those in a unit of time become seconds.
fn amounts(cells: &Cells, column: usize) -> Result<Vec<Option<f64>>> {
    let per_second = cells.unit(column).map_or(Some(1.0), |unit| TimeUnit::named(&unit).map(TimeUnit::per_second));
    let per_second = per_second.ok_or_else(|| {
        cells.at_header(Error::new(format!(
            "the unit of {} is not known; use seconds, or the path's units a second",
            cells.title(column)
        )))
    })?;
    let mut values = Vec::new();
    cells.rows(|offset, row| {
        let value = cells.cell(offset, row, column, amount)?;
        if value.is_some_and(|value| !(0.0..=limits::MAGNITUDE).contains(&value)) {
            let fault =
                Error::new(format!("{} must be from 0 to {:e}; mend the row", cells.title(column), limits::MAGNITUDE));
            return Err(cells.at_cell(fault, offset, column));
        }
        values.push(value.map(|value| value / per_second));
        Ok(())
    })?;
    Ok(values)
}
