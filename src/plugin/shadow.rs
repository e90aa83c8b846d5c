//! Finding the few entities of a query that are not as they were, at about the speed of reading their change ticks.

/// A copy of something small about each entity of a query, in the query's own order.
///
/// Unlike a `Changed` filter it also notices an entity that has left the query or come back, as by being disabled.
pub(crate) struct Shadow<Row> {
    tables: Vec<Vec<Row>>,
}

impl<Row> Default for Shadow<Row> {
    fn default() -> Self {
        Self { tables: Vec::new() }
    }
}

impl<Row: Copy + PartialEq> Shadow<Row> {
    /// Takes the rows of each table, and passes `doubt` those that are new and those that are gone. It also gets a row
    /// that has only moved, as one does into the place of a despawned entity.
    pub fn compare<Table: Iterator<Item = Row>>(
        &mut self,
        tables: impl IntoIterator<Item = Table>,
        mut doubt: impl FnMut(Row),
    ) {
        let mut count = 0;
        for table in tables {
            if count == self.tables.len() {
                self.tables.push(Vec::new());
            }
            compare_table(&mut self.tables[count], table, &mut doubt);
            count += 1;
        }
        self.tables.drain(count..).flatten().for_each(doubt);
    }
}

fn compare_table<Row: Copy + PartialEq>(
    known: &mut Vec<Row>,
    mut rows: impl Iterator<Item = Row>,
    doubt: &mut impl FnMut(Row),
) {
    let mut count = 0;
    for (old, new) in known.iter_mut().zip(&mut rows) {
        if *old != new {
            std::hint::cold_path();
            doubt(std::mem::replace(old, new));
            doubt(new);
        }
        count += 1;
    }
    known.drain(count..).for_each(&mut *doubt);
    known.extend(rows.inspect(|&new| doubt(new)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn every_row_that_comes_or_goes_is_doubted_and_none_while_all_stay() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut shadow = Shadow::default();
        let mut before = BTreeSet::new();
        for _ in 0..500 {
            let mut tables = vec![Vec::new(); random.usize(1..4)];
            for row in 0..random.usize(..12) {
                if random.u8(..5) != 0 {
                    let table = row % tables.len();
                    tables[table].push(row);
                }
            }
            let now: BTreeSet<usize> = tables.iter().flatten().copied().collect();
            let mut doubted = BTreeSet::new();
            shadow.compare(tables.iter().map(|table| table.iter().copied()), |row| _ = doubted.insert(row));
            assert!(doubted.is_superset(&(&now ^ &before)) && doubted.is_subset(&(&now | &before)));
            shadow.compare(tables.iter().map(|table| table.iter().copied()), |row| panic!("{row} is as it was"));
            before = now;
        }
    }
}
