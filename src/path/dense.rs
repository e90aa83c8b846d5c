//! Small dense linear systems.

/// Gaussian elimination with partial pivoting, on rows that end in their right-hand side.
pub(crate) fn eliminate(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let count = rows.len();
    for column in 0..count {
        let largest = (column..count).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))?;
        rows.swap(column, largest);
        let (pivot, below) = rows[column..].split_first_mut()?;
        for row in below.iter_mut().filter(|row| row[column] != 0.0) {
            let factor = row[column] / pivot[column];
            row.iter_mut().zip(&*pivot).skip(column).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    let mut solution = vec![0.0; count];
    for (index, row) in rows.iter().enumerate().rev() {
        let known: f64 = (index + 1..count).map(|column| row[column] * solution[column]).sum();
        solution[index] = (row[count] - known) / row[index];
    }
    solution.iter().all(|value| value.is_finite()).then_some(solution)
}
